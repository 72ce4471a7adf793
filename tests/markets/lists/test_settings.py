"""The settings of an entry of `instruments`, and what `venue check` and `venue instruments` make of them."""

from pathlib import Path

import pytest

from tests.support.lists import shown, warned, workbook
from venue.cli import main
from venue.config.lists import ENTRY_KEYS, read_alone
from venue.config.loader import ConfigError

BOARDS = "Ticker,ชื่อ,Board,Last,Prev Close\nAAA,กข,SET,32.5,30\nBBB,คง,MAI,4,3\nCCC,จฉ,LiVE,1,1\n".encode("cp874")
ENTRY = {"file": "list.csv", "market": "TH", "encoding": "cp874", "suffix": ".BK"}


def test_a_files_own_settings(save, configured):
    save("list.csv", BOARDS)
    columns = {"symbol": "Ticker", "prev_close": "Last", "name": "ชื่อ"}
    config = configured(ENTRY | {"lot": 50, "columns": columns, "where": {"Board": ["SET", "mai"]}}, market="TH")
    assert shown(config, "lot", "prev_close", "name") == {"AAA.BK": (50, "32.5", "กข"), "BBB.BK": (50, "4", "คง")}
    assert warned(config, "'Prev Close' is not read") and not warned(config, "'Board'")


def test_settings_go_over_a_layout_which_may_be_the_users_own(save, configured):
    save("list.csv", "Ticker,Board\nAAA,SET\nBBB,mai\nCCC,SET\n")
    save("mine.yaml", "market: TH\nsuffix: BK\nwhere: {Board: SET}\n")
    nvdrs = {"suffix": "-R.BK", "derive": {"flags": "nvdr"}, "where": {"symbol": "[AB]*"}, "adds": "always"}
    entry = {"file": "list.csv", "layout": "mine.yaml"}
    config = configured(entry, entry | nvdrs, market="TH", default_lot=10)
    assert shown(config, "lot", "flags") == {"AAA.BK": (10, ()), "CCC.BK": (10, ()), "AAA-R.BK": (10, ("nvdr",))}


def test_sheets_are_chosen_by_name(save, configured):
    save("list.xlsx", workbook(Main=[["symbol"], ["A"]], Main2=[["symbol"], ["B"]], Old=[["symbol"], ["C"]]))
    assert list(configured({"file": "list.xlsx", "market": "IN", "sheets": "main*"}).instruments) == ["A", "B"]
    with pytest.raises(ConfigError, match="has no sheet 'New', only 'Sheet', 'Main'"):
        configured({"file": "list.xlsx", "market": "IN", "sheets": ["Main", "New"]})


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"encoding": "rot13"}, "is not an encoding"),
        ({"columns": {"prev_close": "Lst"}}, "no column 'Lst', for `prev_close`"),
        ({"columns": {"flags": "Flags"}}, "no column 'Flags', for `flags`"),
        ({"columns": {"close": "Last"}}, "did you mean 'prev_close'"),
        ({"where": {"Bord": "SET"}}, "no column 'Bord'; did you mean 'Board'"),
        ({"where": {"Board": None}}, "needs a value"),
        ({"code": "("}, "not a regular expression"),
        ({"layout": "hkx"}, "did you mean 'hkex'"),
        ({"layout": "circle.yaml"}, "in a circle"),
        ({"daily": "."}, "either `file` or `daily`"),
        ({"file": None, "daily": "nowhere/*.csv"}, "is not a folder"),
        ({"file": None, "daily": "nowhere"}, "cannot be read"),
    ],
)
def test_a_wrong_setting_is_a_fault(save, configured, settings, cause):
    save("list.csv", BOARDS)
    save("circle.yaml", "layout: circle.yaml")
    with pytest.raises(ConfigError, match=cause):
        configured(ENTRY | settings, market="TH")


def test_a_market_without_a_default_lot_needs_one(save):
    (fault,) = read_alone([save("list.csv", "symbol,prev_close\n0700.HK,500\n")], "HK").faults
    assert "market HK has no default" in fault.cause


def test_a_footnote_in_ones_own_list_is_warned_of_and_prose_among_the_rows_is_a_fault(save):
    note = "Source: made up for this test, as of today"
    listing = read_alone([save("list.csv", f"symbol,lot\nA,1\n{note}\n")], "HK")
    assert (list(listing.instruments), listing.faults) == (["A"], []) and warned(listing, ":3:", "footnote")
    assert read_alone([save("list.csv", f"symbol,lot\n{note}\nA,1\n")], "HK").faults


def test_check_counts_what_is_tradable_and_what_it_lacks(save, configured, capsys):
    rows = "A,1,5,9,\nB,1,,9,\nC,1,,,\nD,1,,,bond\nE,1,,,other\nF,1,,,\n"
    save("list.csv", f"symbol,lot,adv,prev_close,type\n{rows}")
    config = configured({"file": "list.csv", "market": "HK"}, market="HK", restricted=["F"])
    assert main(["check", str(config.path)]) == 0
    counts = "HK: 3 tradable, 1 of them without a close and 2 without an ADV; 1 warrants and the like; 2 restricted"
    assert capsys.readouterr().out.splitlines()[1:] == [counts]


def test_instruments_prints_a_configurations_lists_or_takes_an_encoding(save, configured, capsys):
    path = save("list.csv", "symbol,name\nAAA,กข\n".encode("cp874"))
    assert main(["instruments", "--config", str(configured(ENTRY, market="TH").path)]) == 0
    assert main(["instruments", str(path), "--market", "TH", "--encoding", "windows-874"]) == 0
    assert capsys.readouterr().out.splitlines()[1::2] == [f"{s},TH,100,,,equity,,,,,,กข" for s in ("AAA.BK", "AAA")]


def test_the_manual_names_every_setting():
    manual = (Path(__file__).parents[3] / "docs/setting-up/list-layouts.md").read_text()
    assert [key for key in ENTRY_KEYS.readers if f"`{key}`" not in manual] == []

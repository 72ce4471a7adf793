"""A restriction never fails open (MKT-10)."""

import pytest

from tests.support.lists import shown, warned
from venue.config.lists import read_alone
from venue.config.loader import ConfigError


@pytest.fixture
def flagged(save, configured):
    def flagged(text, market="IN", **settings):
        save("list.csv", f'symbol,market,lot,flags\nA,{market},1,"{text}"\n')
        return configured("list.csv", market=market, **settings)

    return flagged


@pytest.mark.parametrize(
    ("text", "market", "flags"),
    [
        ("Red Flag", "IN", ("red_flag",)),
        ("REDFLAG; derivatives", "IN", ("red_flag", "derivatives")),
        ("illiquid Trade for Trade", "IN", ("illiquid", "trade_for_trade")),
        ("Foreign Limit", "KR", ("foreign_limit",)),
        ("Pre-funding", "TW", ("prefunding",)),
        ("foreign nvdr", "TH", ("foreign", "nvdr")),
    ],
)
def test_mkt_10_a_flag_written_as_words_is_that_flag(flagged, text, market, flags):
    config = flagged(text, market)
    assert shown(config, "flags") == {"A": (flags,)} and not warned(config, "knows no flag")


def test_mkt_10_a_flag_that_its_market_does_not_know_is_a_warning_that_names_it(flagged):
    assert warned(flagged("foreign_limits", "KR"), "list.csv:2", "'foreign_limits'", "did you mean 'foreign_limit'")
    assert warned(flagged("foreign_limit", "IN"), "market IN knows no flag 'foreign_limit'")
    assert warned(flagged("watch", restricted_flags=["wach"]), "knows no flag 'watch'")
    assert not warned(flagged("watch", restricted_flags=["watch"]), "knows no flag")


def test_mkt_10_a_flag_on_a_misspelt_symbol_does_not_list_it_with_the_default_lot(save):
    files = (
        save("day.csv", "종목코드,시장구분,종가\n000010,KOSPI,5\n"),
        save("flags.csv", "symbol,flags\n00010.KS,foreign_limit\n"),
    )
    (fault,) = read_alone(files, "KR").faults
    assert fault.cause.startswith("00010.KS has no lot")


@pytest.mark.parametrize(
    ("cell", "restrictions", "flags", "is_warned"),
    [
        ("derivatives", None, ("derivatives",), True),
        ("derivatives", "lift", ("derivatives",), False),
        ("derivatives", "keep", ("trade_for_trade", "derivatives"), False),
        ("Trade for Trade; breach", None, ("trade_for_trade", "breach"), False),
        ("", None, ("trade_for_trade",), False),
        ("none", None, (), False),
        ("none", "keep", ("trade_for_trade",), False),
    ],
)
def test_mkt_10_a_flags_file_lifts_no_restriction_unasked(save, configured, cell, restrictions, flags, is_warned):
    save("nse.csv", "SYMBOL,SERIES,MARKET LOT\nA,BE,1\n")
    save("flags.csv", f"symbol,flags\nA.NS,{cell}\n")
    config = configured("nse.csv", {"file": "flags.csv", "restrictions": restrictions})
    assert shown(config, "flags") == {"A.NS": (flags,)}
    assert warned(config, "flags.csv:2", "A.NS", "lifts the restriction `trade_for_trade`") == is_warned


def test_mkt_10_an_exchanges_list_that_replaces_ones_own_flags_is_warned_of(save):
    own = save("own.csv", "symbol,lot,flags\nA.NS,1,red_flag derivatives\n")
    listing = read_alone([own, save("nse.csv", "SYMBOL,SERIES,MARKET LOT\nA,BE,1\n")], "IN")
    assert warned(listing, "nse.csv:2", "`red_flag`") and warned(listing, "nse.csv:2", "`derivatives`")


def test_mkt_10_a_later_type_lifts_no_restriction_unasked(save, configured):
    save("list.csv", "symbol,market,type\nA,TW,etf\nB,TW,bond\nC,TW,\n")
    save("later.csv", "symbol,type\nA,equity\nB,equity\nC,reit\n")
    config = configured("list.csv", "later.csv", market="TW")
    assert warned(config, "type of A from `etf`") and warned(config, "type of B") and not warned(config, "type of C")
    config = configured("list.csv", {"file": "later.csv", "restrictions": "keep"}, market="TW")
    assert shown(config, "type") == {"A": ("etf",), "B": ("bond",), "C": ("reit",)} and not warned(config, "later.csv")


@pytest.fixture(params=["market", "firm"])
def restricted(request, save, configured):
    def restricted(written):
        save("list.csv", "symbol,market,lot\nA.NS,IN,1\nB.NS,IN,1\nA & B.NS,IN,1\n")
        if request.param == "market":
            return configured("list.csv", restricted=written).setup.markets["IN"].restricted
        firm = {"role": "member", "assets_usd": 10**9, "restricted": written}
        return configured("list.csv", firms={"alpha": firm}).setup.firms["alpha"].restricted

    return restricted


@pytest.mark.parametrize("written", ["A.NS, B.NS", "a.ns;b.ns;", ["A.NS,B.NS"], "A.NS\nB.NS\n", ["A.NS", "B.NS"]])
def test_mkt_10_symbols_written_as_one_are_read_as_the_list(restricted, written):
    assert restricted(written) == ("A.NS", "B.NS")


@pytest.mark.parametrize("written", ["A.NS B.NS", ["A.NS / C.NS"], "A.NS and B.NS"])
def test_mkt_10_symbols_run_together_are_a_fault(restricted, written):
    with pytest.raises(ConfigError, match="is not one symbol"):
        restricted(written)


def test_mkt_10_a_listed_symbol_may_hold_spaces(restricted):
    assert restricted("A & B.NS") == ("A & B.NS",)

"""IND-10: which lines of a blotter are taken, and which stock each means."""

import pytest

from tests.support.core import STOCK
from tests.support.traders import Floor
from venue.core.model.commands import BlotterLine, ChangeIndication, Fault, Particulars, SweepBlotter
from venue.core.model.events import Refused, Swept
from venue.core.model.units import SCALE

TENCENT, HSBC = "KYG875721634", "GB0005405286"
STOCKS = f"""symbol,market,lot,adv,prev_close,isin,sedol,currency
0700.HK,HK,100,20000000,390,{TENCENT},BMMV2K8,
80700.HK,HK,100,20000000,360,{TENCENT},,CNY
0005.HK,HK,400,50000,80,{HSBC},6158163,
005930.KS,KR,1,9000000,70000,,,
"""


def sweep(floor, *lines):
    rows = tuple(BlotterLine(row, *line) for row, line in enumerate(lines, 2))
    return next(e for e in floor.do(SweepBlotter("alpha", "ann", rows)) if isinstance(e, Swept | Refused))


def skipped(swept):
    return [(line.row, line.symbol, line.code) for line in swept.skipped]


def on_offer(floor):
    return {view.symbol: view.available for view in floor.engine.traders.indications("alpha", "ann")}


def test_ind_10_each_line_that_cannot_be_traded_is_listed_and_the_rest_are_taken():
    floor = Floor(instruments=STOCKS, firms={"alpha": {"restricted": ["0005.HK"]}})
    swept = sweep(
        floor,
        ("7203.T", "buy", 9_000),
        ("5 HK", "buy", 8_000),
        (STOCK, "buy", 10_000),
        (STOCK, "buy", 10_000, None, 0, "ben"),
        ("BHP.AX", "buy", 0),
    )
    assert skipped(swept) == [(2, "7203.T", "unknown_symbol"), (3, "5 HK", "restricted"), (5, STOCK, "unknown_trader")]
    assert (swept.added, swept.unchanged, on_offer(floor)) == (1, 0, {STOCK: 10_000})


def test_ind_10_a_market_that_has_closed_does_not_hold_back_the_others():
    floor = Floor(instruments=STOCKS, firms={"alpha": {"investor_ids": {"KR": "K1"}}})
    assert sweep(floor, (STOCK, "buy", 10_000), ("005930.KS", "sell", 30_000)).added == 2
    floor.at("15:00")
    swept = sweep(floor, ("005930.KS", "sell", 30_000), (STOCK, "buy", 7_000))
    assert (skipped(swept), on_offer(floor)) == ([(2, "005930.KS", "market_closed")], {STOCK: 7_000})


def test_ind_10_the_earlier_indication_of_a_line_that_is_left_out_ends_and_its_match_breaks():
    floor = Floor()
    sweep(floor, (STOCK, "sell", 100_000))
    buy = floor.indicate("beta", "buy", 100_000)
    assert buy.contras == [False]
    swept = sweep(floor, (STOCK, "sell", 0, None, 0, "", None, Fault("short_sale", "short")))
    assert (skipped(swept), swept.removed, on_offer(floor), buy.contras) == ([(2, STOCK, "short_sale")], 1, {}, [])


def test_ind_10_a_firm_that_cannot_indicate_is_refused_whole():
    floor = Floor(firms={"alpha": {"qualified": False}})
    assert sweep(floor, (STOCK, "buy", 10_000)).code == "not_permitted"


@pytest.mark.parametrize(
    ("symbol", "said", "meant"),
    [
        ("TENCENT", {"codes": (TENCENT,)}, STOCK),
        ("TENCENT", {"codes": ("NOT.ONE", "0700.HK")}, STOCK),
        ("TENCENT", {"codes": ("BMMV2K8",), "exchange": "HK"}, STOCK),
        ("700", {"exchange": "XHKG", "currency": "HKD"}, STOCK),
        ("700", {"currency": "HKD"}, STOCK),
        (TENCENT, {"currency": "CNH"}, "80700.HK"),
        ("80700 HK", {"codes": (TENCENT,)}, "80700.HK"),
        ("700", {}, "unknown_symbol"),
        ("80700", {"currency": "CNY"}, "unknown_symbol"),
        ("700", {"exchange": "JP"}, "unknown_symbol"),
        ("700 HK", {"codes": (HSBC,)}, "wrong_security"),
        ("700 HK", {"codes": ("0005.HK",)}, "wrong_security"),
        ("TENCENT", {"codes": (TENCENT, "6158163")}, "wrong_security"),
        ("700 HK", {"currency": "USD"}, "wrong_security"),
        ("700 HK", {"types": ()}, "wrong_security"),
        ("HSBA LN", {"codes": (HSBC,)}, "wrong_security"),
        *((name, {"codes": (HSBC,)}, "wrong_security") for name in ("HSBA", "LON:HSBA", "HSBA-GB", "5-GB")),
        *((name, {"codes": (TENCENT,)}, "wrong_security") for name in ("TCEHY", "TENCENT ADR")),
        *((name, {"codes": (TENCENT,)}, STOCK) for name in ("700", "700-HK", "Tencent Holdings")),
        (HSBC, {"codes": ("HSBA",)}, "wrong_security"),
        (HSBC, {"codes": ("5 HK",)}, "0005.HK"),
        ("HSBA", {"codes": (HSBC,), "currency": "HKD"}, "0005.HK"),
        ("HSBA.L", {"codes": (HSBC,)}, "wrong_security"),
        ("HSBA", {"codes": (HSBC,), "exchange": "LSE"}, "wrong_security"),
        ("HSBA", {"codes": (HSBC,), "currency": "GBP"}, "wrong_security"),
    ],
)
def test_mkt_16_a_rows_other_names_are_tried_and_no_stock_is_guessed(symbol, said, meant):
    floor = Floor(instruments=STOCKS)
    swept = sweep(floor, (symbol, "buy", 8_000, None, 0, "", Particulars(**said)))
    assert [*on_offer(floor), *(line.code for line in swept.skipped)] == [meant]


@pytest.mark.parametrize(("limit", "added"), [(9, 0), (920, 0), (85, 1), (None, 1)])
def test_mkt_16_an_isin_alone_does_not_carry_a_foreign_limit(limit, added):
    assert sweep(Floor(instruments=STOCKS), (HSBC, "sell", 8_000, limit and limit * SCALE)).added == added


@pytest.mark.parametrize(
    ("before", "after", "is_outside"),
    [
        ([(100, 400), (200, 390)], [(0, 400), (190, 390)], {190: True}),
        ([(100, 400), (200, 390)], [(80, 390), (90, 400)], {80: True, 90: False}),
        ([(100, 400), (200, 390)], [(200, 380)], {200: True}),
        ([(100, 400), (200, 390)], [(90, 400)], {90: False}),
        ([(100, 400), (200, 400)], [(90, 400), (190, 400)], {90: False, 190: True}),
        ([(100, 400), (200, 400)], [(90, 400)], {90: True}),
        ([(100, 400), (200, 390)], [(90, 380)], {90: True}),
    ],
)
def test_ind_10_a_sweep_does_not_revive_an_order_set_outside(before, after, is_outside):
    floor = Floor()
    sweep(floor, *((STOCK, "buy", size * 1000, limit * SCALE) for size, limit in before))
    [second] = [view for view in floor.engine.traders.indications("alpha", "ann") if view.available == 200_000]
    floor.do(ChangeIndication("alpha", "ann", second.id, state="outside"))
    sweep(floor, *((STOCK, "buy", size * 1000, limit * SCALE) for size, limit in after))
    views = floor.engine.traders.indications("alpha", "ann")
    assert {view.available // 1000: view.state == "outside" for view in views} == is_outside


def test_ind_10_a_traders_corrected_columns_outlast_a_restart():
    floor = Floor()
    floor.settings("alpha", blotter_columns={"Cap": "limit"})
    floor.restart()
    assert floor.engine.traders.settings("alpha", "ann").blotter_columns == {"Cap": "limit"}

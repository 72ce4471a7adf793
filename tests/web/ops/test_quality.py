"""How well a firm traded (RPT-12). Each figure is worked out beside it, in the stock's currency unless it says US$."""

import csv
import io

import msgspec
import openpyxl
import pytest

from tests.support.brokers import execute
from tests.support.core import STOCK, Core, price
from tests.support.quality import quality_of
from tests.support.staffed import staffed_venue
from venue.core.model import commands
from venue.core.model.events import BrokerOrder

BENCHMARKS = ("far_side", "arrival", "vwap", "close")
A_CENT = {"commission": {"automatic": {"per_share": "0.01"}}}


def quality(core, firm="alpha", **chosen):
    return quality_of(firm, core.engine, core.history.get("trades", {}), core.events, **chosen)


def bps(group):
    return [getattr(group, name).bps for name in BENCHMARKS]


def cross(core, quantity=10_000, buyer="alpha", seller="beta", **terms):
    core.buy(buyer, quantity, **terms)
    return core.sell(seller, quantity, **terms).last.trade_id


@pytest.fixture
def core():
    core = Core(firms={"alpha": A_CENT})
    core.quote("399", "401")
    return core


@pytest.mark.parametrize("short", [False, True])
def test_rpt_12_a_sale_gains_by_a_higher_price_and_a_buy_by_a_lower(short):
    core = Core("22:00", firms={"alpha": A_CENT, "beta": A_CENT})
    core.quote("79.75", "79.85", "TD.TO")
    core.sell("beta", 10_000, symbol="TD.TO", short=short)
    core.quote("79.9", "80.1", "TD.TO")
    core.buy("alpha", 10_000, symbol="TD.TO")
    core.at("05:00", "2026-03-11")
    core.publish("TD.TO", close="80.41", vwap="79.61")
    # At 80, a cent is 1.25 bps. Less that cent, the buyer gains 10, 0, -39 and 41, and the seller 10, 20, 39 and -41.
    assert bps(quality(core, "alpha").total) == ["11.25", "-1.25", "-50.00", "50.00"]
    assert bps(quality(core, "beta").total) == ["11.25", "23.75", "47.50", "-52.50"]


def test_rpt_12_currencies_are_weighted_by_their_value_in_dollars():
    core = Core()
    core.quote("389.61", "390.39")
    core.quote("2.587", "2.613", "Z74.SI")
    cross(core, 60_000)  # US$3,000,000, saving 10 bps
    cross(core, 500_000, symbol="Z74.SI")  # US$1,000,000, saving 50
    found = quality(core)
    assert (found.total.value_usd, found.total.far_side.usd, found.total.far_side.bps) == (
        "4000000.00",
        "8000.00",
        "20.00",
    )
    assert [(group.name, group.far_side.bps) for group in found.by_stock] == [(STOCK, "10.00"), ("Z74.SI", "50.00")]

    core.engine.listing.stocks["Z74.SI"].fx = None  # as once its market has left the configuration
    found = quality(core)
    assert (found.unvalued, found.total.far_side.bps, found.total.far_side.missing) == (["SGD"], "10.00", 1)
    assert (found.by_stock[1].value_usd, found.by_stock[1].far_side.usd, found.by_stock[1].far_side.bps) == (
        None,
        None,
        "50.00",
    )


def test_rpt_12_what_was_taken_back_is_left_out_and_a_correction_counts_as_it_now_stands(core):
    for action in ("cancel", "error_account"):
        core.do(commands.ReviseTrade("olga", cross(core), action, "a test", "error"))
    core.do(commands.ReviseTrade("olga", cross(core), "correct", "a test", "error", price("400.5"), 7_800))
    found = quality(core)
    assert (found.cancelled, found.total.fills, found.total.quantity) == (2, 1, 7_800)
    assert (found.total.far_side.usd, found.total.arrival.usd) == ("490.00", "-510.00")  # 0.5 either way, less 0.01


def test_rpt_12_a_forward_fill_counts_once_it_has_its_price_and_never_against_the_far_side(core):
    cross(core, book="close")
    assert (quality(core).indicative, quality(core).total.fills) == (1, 0)
    core.at("16:11")
    core.publish(close="404")
    found = quality(core)
    assert (found.indicative, bps(found.total)) == (0, [None, "-99.01", None, "0.00"])  # 4 over 404


def test_rpt_12_a_missing_price_is_left_out_of_its_mean_alone_until_it_comes(core):
    core.quote("79.9", "80.1", "0005.HK")
    cross(core, 10_000, "beta", "gamma"), cross(core, 50_000, "beta", "gamma", symbol="0005.HK")  # 4,000,000 each
    core.at("16:11")

    def against_close():
        mean = quality(core, "beta").total.close
        return mean.bps, mean.fills, mean.missing

    assert against_close() == (None, 0, 2)
    core.publish(close="404")
    assert against_close() == ("100.00", 1, 1)
    core.publish("0005.HK", close="80")
    assert against_close() == ("50.00", 2, 0)
    core.at("08:00", "2026-03-11")
    core.do(commands.SetPrice("olga", STOCK, "close", price("408"), previous_day=True))
    assert against_close() == ("100.00", 2, 0)


def test_rpt_12_a_routed_fill_counts_as_worked(core):
    core.connect("ROUTER")
    core.buy("alpha", 3_000, routing="away")
    core.quote("400", "402")
    execute(core, core.seen(BrokerOrder)[0], 3_000, "402")
    (worked,) = quality(core).by_function
    assert (worked.name, bps(worked)[:2]) == ("worked", ["0.00", "-49.75"])  # 2 over 402


def test_rpt_12_each_indian_fill_counts_at_its_own_price_and_the_contras_change_nothing():
    core = Core("12:00")
    core.connect("MUMBAI")
    core.quote("1499", "1501", "INFY.NS")
    core.buy("alpha", 1_700, symbol="INFY.NS"), core.sell("beta", 1_700, symbol="INFY.NS")
    buy_leg, sell_leg = core.seen(BrokerOrder)
    execute(core, buy_leg, 425, "1499"), execute(core, buy_leg, 850, "1500", "done")
    found = quality(core)
    assert (found.total.fills, found.total.quantity, found.total.far_side.usd) == (2, 1_275, "20.00")  # 850 + 850
    execute(core, sell_leg, 300, "1500", "done")
    assert quality(core) == found


def test_rpt_12_a_named_client_sees_its_own_fills_and_cannot_work_out_the_desks_commission():
    core = Core(firms={"deskco": {"clients": ["alpha", "beta"], **A_CENT}})
    core.quote("399", "401")
    core.buy("deskco", 10_000, client="alpha"), core.sell("deskco", 10_000, client="beta")
    client, desk = quality(core).total, quality(core, "deskco").total
    assert (client.fills, client.far_side.bps, client.commission.bps) == (1, "25.00", None)
    assert (desk.fills, desk.far_side.bps, desk.commission.bps) == (2, "24.75", "0.25")


def test_rpt_12_a_hubs_firm_has_its_own_fills_and_the_hub_none():
    session = {"fix": "4.4", "password": "secret", "on_behalf_of": {"A": "alpha"}}
    core = Core(firms={"network": {"role": "hub", "sessions": {"HUB": session}}, "alpha": A_CENT})
    core.quote("399", "401")
    core.do(commands.NewOrder("HUB/alpha", "one", STOCK, "buy", 10_000))
    core.sell("beta", 10_000)
    assert (quality(core).total.far_side.bps, quality(core, "network").total.fills) == ("24.75", 0)


def test_rpt_12_a_fill_that_an_earlier_release_stored_has_only_the_far_side(core):
    trade = cross(core)
    stored = msgspec.json.decode(core.history["trades"][trade])
    stored[10] = [fill[:14] for fill in stored[10]]  # the fields of 0.2.0
    core.history["trades"][trade] = msgspec.json.encode(stored)
    assert bps(quality(core).total) == ["24.75", None, None, None]


@pytest.fixture(scope="module")
def v(tmp_path_factory):
    """At 400, Ann buys US$2,000,000 for 5 bps and Amy sells US$1,000,000 for nothing. The mid then goes to 404."""
    with staffed_venue(
        tmp_path_factory.mktemp("venue"), {"firms": {"alpha": {"users": {"amy": {"password": "secret"}}}}}
    ) as v:
        v.trade(39_000)
        v.amy.post("/orders", symbol=STOCK, side="sell", quantity=19_500, limit="400", book="limit")
        v.order("GAMMA", "buy", 19_500, "400", tags={100: "LIMIT"})
        v.advance(30)
        v.quote("403", "405")
        v.advance(60)
        v.quote("405", "403")
        v.move_to("2026-03-10T08:15:00Z")
        for kind, given in (("close", "500"), ("close", "402"), ("vwap", "398")):
            v.olga.post(f"/ops/stocks/{STOCK}/price", kind=kind, price=given)
        yield v


def test_rpt_12_the_call_gives_every_measure_by_trader_and_function(v):
    found = v.ann.get("/quality?from=2026-03-10&to=2026-03-10")
    figures = {
        group["name"]: [group[name]["bps"] for name in BENCHMARKS] + [mean["bps"] for mean in group["mark_outs"]]
        for group in (found["total"], *found["by_trader"])
    }
    assert figures == {
        "ann": ["20.00", "-5.00", "-55.00", "45.00", "0.00", "100.00", None],
        "amy": ["25.00", "0.00", "50.00", "-50.00", "0.00", "-100.00", None],
        None: ["21.67", "-3.33", "-20.00", "13.33", "0.00", "33.33", None],
    }
    assert found["total"]["mark_outs"][2] == {"seconds": 600, "bps": None, "usd": None, "fills": 0, "missing": 2}
    assert [group["name"] for group in found["by_function"] + found["by_day"]] == ["automatic", "limit", "2026-03-10"]


def test_rpt_12_it_narrows_by_stock_trader_function_and_day(v):
    assert v.ann.get("/quality?symbol=700+HK&trader=amy")["total"]["quantity"] == 19_500
    assert v.amy.get("/quality?function=automatic")["total"]["quantity"] == 39_000
    assert v.ann.get("/quality?from=2026-03-11")["total"]["far_side"] == {
        "bps": None,
        "usd": None,
        "fills": 0,
        "missing": 0,
    }
    for query in ("firm=beta", "function=best", "from=2026-03-11&to=2026-03-10"):
        assert v.ann.request("GET", f"/quality?{query}").refusal == (400, "bad_request")


def test_rpt_12_the_file_has_the_figures_as_numbers_each_fill_and_no_contra(v):
    book = openpyxl.load_workbook(io.BytesIO(v.export("ann", "/quality/export?format=xlsx")))
    assert book.sheetnames == ["summary", "measures", "fills"]
    assert list(book["summary"].values)[1] == ("total", None, 2, 58_500, 3_000_000, 1_000, 21.67, -3.33, -20, 13.33)
    text = v.export("ben", "/quality/export").decode("utf-8-sig")
    (fill,) = (row for row in csv.DictReader(io.StringIO(text)) if row["table"] == "fills")
    assert [fill[name] for name in ("side", *BENCHMARKS, "close_bps")] == ["sell", "399", "400", "398", "402", "-50.00"]
    assert not [word for word in ("alpha", '"ann"') if word in text]


def test_sur_3_a_scorecards_file_holds_what_its_reader_may_see(v):
    def rows(user, path):
        found = csv.DictReader(io.StringIO(v.export(user, path).decode("utf-8-sig")))
        return [
            (row["firm"], row["day"], row["value_usd"], row["matches"]) for row in found if row["table"] == "scorecards"
        ]

    assert rows("ann", "/scorecard/export") == [("alpha", "", "3000000", ""), ("alpha", "2026-03-10", "3000000", "")]
    assert rows("cora", "/ops/exports/scorecards") == []
    v.move_to("2026-03-11T02:00:00Z")
    assert [row[::2] for row in rows("cora", "/ops/exports/scorecards")][:3] == [
        ("alpha", "3000000"),
        ("beta", "2000000"),
        ("gamma", "1000000"),
    ]

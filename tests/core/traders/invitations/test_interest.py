"""What counts as supply and as a match (INV-1, RPT-8). At the mid of 390 a share is worth US$50."""

import pytest

from tests.support.traders import Floor
from venue.core.engine import RULES_VERSION
from venue.core.model.commands import Halt, RemoveIndication, Start
from venue.core.model.units import SCALE, SECOND


@pytest.fixture
def floor():
    floor = Floor()
    floor.quote("389.9", "390.1")
    return floor


def day_of(floor, firm="alpha"):
    return next(day for day in floor.engine.traders.guidelines() if day.firm == firm)


def shares(floor, firm="alpha"):
    return day_of(floor, firm).supplied_usd / SCALE / 50


def enter(floor, kind, quantity, limit=None):
    if kind == "indication":
        return floor.indicate("alpha", "buy", quantity, limit)
    return floor.buy("alpha", quantity, limit, book=kind)


def restate(interest, quantity, limit=None):
    return (interest.replace if hasattr(interest, "replace") else interest.amend)(quantity, limit)


KINDS = pytest.mark.parametrize("kind", ["block", "limit", "indication"])


@pytest.mark.parametrize("kind", ["block", "limit", "close", "indication"])
@pytest.mark.parametrize(("seconds", "counted"), [(59.999999, 0), (60, 10_000)])
def test_inv_1_interest_counts_once_it_has_been_eligible_for_a_minute(floor, kind, seconds, counted):
    interest = enter(floor, kind, 10_000)
    floor.advance(seconds)
    assert shares(floor) == counted
    interest.cancel()
    floor.advance(600)
    assert shares(floor) == counted


@KINDS
@pytest.mark.parametrize(("limit", "counted"), [("9000", 10_000), ("389", 0)])
def test_inv_1_it_counts_at_the_reference_price_and_not_at_all_while_it_is_away(floor, kind, limit, counted):
    enter(floor, kind, 10_000, limit)
    floor.at("18:00")
    assert shares(floor) == counted


@KINDS
@pytest.mark.parametrize(("spells", "counted"), [((59, 59, 59), False), ((10, 60, 10), True)])
def test_inv_1_the_minute_is_one_spell_wherever_it_falls(floor, kind, spells, counted):
    interest = enter(floor, kind, 10_000, "391")
    for seconds in spells:
        floor.quote("392", "392.2")
        floor.advance(100)
        for bid in (390, 388):
            floor.quote(bid, bid + 1)
            floor.advance(seconds / 2)
    floor.quote("392", "392.2")
    interest.cancel()
    assert bool(shares(floor)) == counted


@KINDS
def test_inv_1_more_shares_need_a_minute_of_their_own(floor, kind):
    interest = enter(floor, kind, 10_000)
    floor.advance(60)
    restate(interest, 9_000_000)
    floor.advance(59)
    restate(interest, 5_000)
    floor.advance(600)
    assert shares(floor) == 10_000


@KINDS
def test_inv_1_lowering_the_quantity_or_moving_the_limit_does_not_start_the_minute_again(floor, kind):
    interest = enter(floor, kind, 10_000, "400")
    for step in range(1, 4):
        floor.advance(19)
        restate(interest, 10_000 - 1_000 * step, 400 + step)
    floor.advance(3)
    assert shares(floor) == 7_000


@pytest.mark.parametrize("kind", ["block", "indication"])
def test_inv_1_time_before_the_open_does_not_count(kind):
    floor = Floor("07:00")
    interest = enter(floor, kind, 10_000)
    floor.at("08:00:59")
    interest.cancel()
    assert shares(floor) == 0


def test_inv_1_an_order_does_not_count_in_a_halt_with_no_quote_or_with_its_peg_held_off(floor):
    floor.buy("alpha", 10_000, symbol="0005.HK")
    floor.buy("alpha", 10_000, book="limit", peg="mid", offset=-5 * SCALE)
    floor.advance(100)
    floor.buy("alpha", 10_000)
    floor.do(Halt("olga"))
    floor.advance(100)
    assert shares(floor) == 0


@pytest.mark.parametrize(("limit", "counted"), [(None, 10_000), ("390", 10_000), ("389.99", 0)])
def test_inv_1_an_immediate_order_counts_if_its_limit_allowed_the_mid(floor, limit, counted):
    floor.buy("alpha", 10_000, limit, time_in_force="immediate_or_cancel")
    assert shares(floor) == counted


def test_inv_1_an_immediate_order_that_an_exchange_still_holds_is_not_judged_again():
    floor = Floor("12:00")
    floor.quote("1500", "1500.1", "INFY.NS")
    floor.connect("MUMBAI")
    floor.sell("beta", 50_000, symbol="INFY.NS")
    order = floor.buy("alpha", 50_000, symbol="INFY.NS", time_in_force="immediate_or_cancel")
    floor.at("12:00", "2026-03-11")
    floor.quote("1500", "1500.1", "INFY.NS")
    floor.do(Start("another seed", RULES_VERSION))
    assert order.state == "open"
    assert [day.supplied_usd > 0 for day in floor.engine.traders.guidelines() if day.firm == "alpha"] == [True, False]


def test_inv_1_what_takes_no_less_than_a_days_volume_does_not_count(floor):
    floor.buy("alpha", 20_000_100, time_in_force="fill_or_kill")
    floor.buy("alpha", 90_000_000, min_quantity=20_000_100)
    floor.advance(60)
    assert shares(floor) == 0


def test_inv_1_what_trades_counts_however_soon(floor):
    order = floor.buy("alpha", 10_000)
    floor.sell("beta", 4_000)
    order.cancel()
    buy, sell = floor.indicate("gamma", "buy", 100_000), floor.indicate("delta", "sell", 60_000, state="active")
    buy.propose(50_000)
    sell.accept()
    assert [shares(floor, firm) for firm in ("alpha", "beta", "gamma")] == [4_000, 4_000, 50_000]


def test_inv_1_a_match_counts_once_for_each_contra_firm_stock_and_day(floor):
    buy = floor.indicate("alpha", "buy", 100_000)
    floor.indicate("alpha", "buy", 100_000, symbol="9999.HK")
    for _ in range(3):
        floor.type_in("gamma", "sell", 100_000).do(RemoveIndication)
    floor.indicate("gamma", "sell", 100_000, symbol="9999.HK")
    floor.indicate("beta", "sell", 100_000)
    floor.indicate("beta", "sell", 90_000)
    assert (day_of(floor).matches, day_of(floor).acted) == (3, 0)
    buy.change(state="active")
    floor.indicate("beta", "sell", 80_000)
    assert (day_of(floor).matches, day_of(floor).acted) == (3, 1)


@pytest.mark.parametrize(("seconds", "alerted"), [(9, False), (10, True)])
def test_rpt_8_a_match_that_was_gone_at_once_raises_no_alert(floor, seconds, alerted):
    _, sell = floor.pair()
    floor.advance(seconds)
    sell.cancel()
    floor.at("17:01")
    assert ("action_rate" in floor.alerts()) == alerted


def test_rpt_8_an_order_far_from_the_market_pads_neither_a_partners_value_nor_its_resting_time(floor):
    floor.sell("partner1", 1_000_000, "500")
    quick = floor.sell("partner1", 1_000_000)
    floor.advance(20)
    quick.cancel()
    floor.at("17:01")
    assert (shares(floor, "partner1"), day_of(floor, "partner1").resting_us) == (0, 10 * SECOND)

"""INV-1 and RPT-8. A share of STOCK is worth about US$51.29."""

from datetime import date

import pytest

from tests.support.core import TODAY, at_us, member, price
from tests.support.traders import Floor, keeping
from venue.core.model.commands import ImportActivity, QuarterActivity
from venue.core.model.events import Alert

ORDER_OF_100M = 1_950_000  # shares


def qualified(floor):
    return [view.firm for view in floor.engine.traders.qualifications() if view.qualifies]


def alerts(floor, kind):
    return {alert.subject: alert.text for alert in floor.seen(Alert) if alert.kind == kind}


def test_inv_1_supply_counts_for_the_next_two_quarters():
    floor = Floor(day="2026-03-31", firms={"alpha": {"elections": {"targeted": True}}})
    market = floor.engine.markets.by_code["HK"]
    days = sum(market.trades_on(date.fromordinal(date(2026, 1, 1).toordinal() + n)) for n in range(90))
    half = ORDER_OF_100M * days // 2
    floor.indicate("alpha", "buy", half)
    floor.buy("alpha", half)
    resent = floor.indicate("beta", "buy", half)
    for quantity in (half - 100, half, half):
        resent.replace(quantity)
    assert qualified(floor) == [] and floor.indicate("alpha", "buy", 100_000).invite() == "not_permitted"
    floor.next_day("2026-04-01")
    floor.restart()
    floor.quote("400", "400.2")
    assert qualified(floor) == ["alpha"] and floor.indicate("alpha", "buy", 100_000).invite() is None
    floor.at("23:59", "2026-09-30")
    assert qualified(floor) == ["alpha"]
    floor.at("13:00", "2026-10-01")
    assert qualified(floor) == []


@pytest.mark.parametrize("action", ["active", "invite", "automate", None])
def test_inv_1_acting_on_two_matches_in_five(action):
    contras = [f"contra{number}" for number in range(5)]
    floor = Floor(day="2026-03-31", firms={name: member(name) for name in contras})
    for number, contra in enumerate(contras):
        buy, sell = floor.indicate("alpha", "buy", 100_000), floor.indicate(contra, "sell", 60_000, state="active")
        floor.advance(60)
        if number == 0 or (number == 1 and action == "active"):
            buy.change(state="active")
            buy.propose(50_000)  # one match is acted on only once
        elif number == 1 and action:
            buy.propose(50_000) if action == "invite" else buy.automate()
        buy.cancel()
        sell.cancel()
    floor.next_day("2026-04-01")
    assert ("alpha" in qualified(floor)) == bool(action)
    assert ("alpha" in alerts(floor, "action_rate")) != bool(action)


def down_until(floor, clock, day=TODAY):
    floor.now_us = at_us(clock, day)
    floor.restart()


def actions(floor):
    return {day.firm: (day.matches, day.acted) for day in floor.engine.traders.guidelines()}


def test_inv_1_a_match_that_comes_and_goes_while_the_venue_is_down_is_not_counted():
    floor = Floor("07:00", firms=keeping("alpha", "beta"))
    buy, _ = floor.pair()
    down_until(floor, "17:30")
    assert "match" in buy.notices and actions(floor) == {"alpha": (0, 0), "beta": (0, 0)}
    assert alerts(floor, "action_rate") == {}


def test_inv_1_a_match_made_while_the_venue_is_down_counts_once_it_can_be_acted_on():
    floor = Floor("07:00", firms=keeping("alpha", "beta"))
    buy, _ = floor.pair()
    for clock in ("09:00", "09:30"):
        down_until(floor, clock)
        assert actions(floor) == {"alpha": (1, 0), "beta": (1, 1)}
    buy.change(state="active")
    assert actions(floor) == {"alpha": (1, 1), "beta": (1, 1)}


@pytest.mark.parametrize("last_fill", [0, 10_000])
def test_inv_1_a_carried_order_supplies_only_what_it_had_left_that_day(last_fill):
    floor = Floor(firms={"alpha": {"carry_orders": True, **keeping("alpha")["alpha"]}})
    floor.buy("alpha", 300_000, "780", time_in_force="good_till_cancel")
    floor.quote("389.9", "390.1")  # US$50 a share
    floor.sell("deskco", 290_000)
    floor.at("10:00", "2026-03-11")
    floor.restart()
    floor.quote("389.9", "390.1")
    floor.advance(60)
    if last_fill:
        floor.sell("deskco", last_fill)
    assert [day.supplied_usd for day in floor.engine.traders.guidelines()] == [price(15_000_000), price(500_000)]
    floor.next_day("2026-03-12")
    assert [held.supplied_usd for held in floor.engine.traders.activity()] == [price(15_500_000)]


def test_inv_1_measures_move_between_nodes():
    here, there = Floor(day="2026-04-01"), Floor(day="2026-03-31")
    there.pair()
    there.next_day("2026-04-01")
    activity = there.engine.traders.activity()
    for _ in range(2):
        here.do(ImportActivity(activity))
    assert qualified(here) == ["beta"] and here.engine.traders.activity() == activity
    elsewhere = QuarterActivity("gamma", "JP", date(2025, 10, 1), price(10**8) * 70, 0, 0)
    here.do(ImportActivity((elsewhere,)))
    assert qualified(here) == ["beta", "gamma"]
    assert here.refusal(ImportActivity((QuarterActivity("gamma", "JP", date(2026, 1, 2), 1, 0, 0),))) == "bad_quantity"


@pytest.mark.parametrize(
    ("quantity", "seconds", "fault"),
    [(97_500, 60, None), (97_400, 60, "less than US$5,000,000"), (97_500, 59, "60 seconds")],
)
def test_rpt_8_partners_are_measured_once_a_day(quantity, seconds, fault):
    floor = Floor()
    order = floor.sell("partner1", quantity)
    floor.advance(seconds)
    order.cancel()
    (day,) = floor.engine.traders.guidelines()
    assert (day.firm, day.orders, day.resting_us) == ("partner1", 1, seconds * 10**6)
    floor.at("20:00")
    found = alerts(floor, "partner_guideline")
    assert fault in found["partner1"] if fault else "partner1" not in found
    assert [alert.subject for alert in floor.seen(Alert) if alert.kind == "partner_guideline"].count("partner2") == 1


@pytest.mark.parametrize(
    ("stops", "starts", "measured"), [("07:00", "20:00", 0), ("09:00", "20:00", 1), ("07:00", "16:00", 1)]
)
def test_rpt_8_partners_are_not_measured_on_a_day_that_the_venue_was_down_throughout(stops, starts, measured):
    floor = Floor(stops)
    down_until(floor, starts)
    floor.at("20:00")
    assert floor.alerts().count("partner_guideline") == 2 * measured

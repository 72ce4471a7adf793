"""COND: conditional orders and rounds."""

import pytest

from tests.support.core import STOCK, Core
from venue.core.model import commands
from venue.core.model.units import SECOND

KEEP = {name: {"sessions": {name.upper(): {"cancel_on_disconnect": False}}} for name in ("alpha", "beta")}


def in_a_round(**changes):
    core = Core(**changes)
    return core, core.buy("alpha", 50_000, conditional=True), core.sell("beta", 30_000)


@pytest.mark.parametrize("time_in_force", ["immediate_or_cancel", "fill_or_kill"])
def test_cond_1_immediate_orders_pass_over_it_and_it_cannot_be_one(time_in_force):
    core = Core()
    conditional, firm = core.buy("alpha", 50_000, conditional=True), core.buy("gamma", 50_000)
    core.sell("beta", 10_000, time_in_force=time_in_force)
    assert (conditional.state, firm.filled) == ("open", 10_000)
    assert core.buy("alpha", 2_000, conditional=True, time_in_force=time_in_force).state == "refused unsupported"


def test_cond_2_a_round_holds_every_order_with_a_share_and_tells_firm_ones_nothing():
    core = Core()
    conditional, firm = core.buy("alpha", 50_000, conditional=True), core.buy("gamma", 50_000)
    sell, later = core.sell("beta", 30_000), core.sell("delta", 10_000)
    assert (conditional.state, conditional.last.quantity) == ("cancelled firm_up", 50_000)
    assert [len(order.reports) for order in (firm, sell, later)] == [1, 1, 1]
    assert conditional.firm_up().filled == 15_000
    assert (firm.filled, later.filled) == (25_000, 10_000)


def test_cond_2_a_conditional_without_a_share_is_not_asked():
    core = Core()
    firm, conditional = core.buy("gamma", 50_000), core.buy("alpha", 50_000, conditional=True)
    core.sell("beta", 3_000)
    assert (firm.filled, conditional.state) == (3_000, "open")


@pytest.mark.parametrize(("seconds", "state"), [(0.999999, "cancelled unfilled"), (1, "refused bad_firm_up")])
def test_cond_3_the_answer_must_come_in_under_a_second(seconds, state):
    core, conditional, _ = in_a_round()
    core.advance(seconds)
    assert conditional.firm_up().state == state


@pytest.mark.parametrize("terms", [{"side": "sell"}, {"symbol": "0005.HK"}, {"firm_up_id": ""}, {"book": "limit"}])
def test_cond_3_a_mismatched_answer_is_refused_and_the_request_stays(terms):
    _, conditional, sell = in_a_round()
    assert conditional.firm_up(**terms).state == "refused bad_firm_up"
    conditional.firm_up()
    assert (sell.filled, conditional.firm_up().state) == (30_000, "refused bad_firm_up")


def test_cond_3_only_the_owner_answers_and_is_checked_like_a_new_order():
    core, conditional, _ = in_a_round()
    assert core.buy("gamma", 50_000, firm_up_id=conditional.last.firm_up_id).state == "refused bad_firm_up"
    assert conditional.firm_up(1_000).state == "refused below_minimum"


def test_cond_3_a_firm_up_order_keeps_the_conditionals_priority():
    core = Core()
    conditional, firm = core.buy("alpha", 50_000, conditional=True), core.buy("gamma", 50_000)
    core.sell("beta", 4_100)
    assert (conditional.firm_up().filled, firm.filled) == (2_100, 2_000)


def test_cond_4_an_unanswered_request_leaves_the_firm_orders_to_trade():
    core = Core()
    core.buy("alpha", 50_000, conditional=True)
    firm, _ = core.buy("gamma", 50_000), core.sell("beta", 30_000)
    core.quote("401", "402")
    core.advance(1)
    assert firm.fills == [(30_000, "401.5")]


@pytest.mark.parametrize(
    "upset",
    [lambda core: core.quote("400", "400"), lambda core: core.do(commands.StockStatus("FEED", STOCK, True))],
)
def test_cond_4_nothing_trades_if_the_stock_cannot_match_when_the_round_ends(upset):
    core, conditional, sell = in_a_round()
    upset(core)
    assert (conditional.firm_up().state, sell.state, sell.filled) == ("cancelled unfilled", "open", 0)


def test_cond_4_a_held_order_can_be_amended_and_stays_held():
    core, conditional, sell = in_a_round()
    other = core.buy("gamma", 50_000)
    assert (sell.amend(40_000), other.filled) == (None, 0)
    assert conditional.firm_up().filled == 40_000


def test_cond_4_a_firm_up_orders_small_remainder_is_unfilled():
    _, conditional, _ = in_a_round()
    assert conditional.firm_up(30_100).state == "cancelled unfilled"


def test_cond_4_a_round_survives_a_restart():
    core, conditional, sell = in_a_round(firms=KEEP)
    core.restart()
    core.quote("400", "400.2")
    conditional.firm_up()
    assert sell.state == "filled"


def test_cond_5_only_an_answer_that_could_trade_its_share_counts():
    core = Core()
    answers = [{}, {"quantity": 29_900}, {"limit": "400"}, {"min_quantity": 40_000}, {"quantity": 30_000}, None]
    for terms in answers:
        conditional, sell = core.buy("alpha", 50_000, conditional=True), core.sell("beta", 30_000)
        core.advance(1) if terms is None else conditional.firm_up(**terms)
        sell.cancel()
    assert core.engine.firm_up_rates.outcomes["alpha"] == [True, False, False, False, True, False]


def test_cond_5_a_request_that_runs_out_while_the_venue_is_down_is_left_out():
    core, _, sell = in_a_round(firms=KEEP)
    core.now_us += 60 * SECOND
    core.restart()
    assert core.engine.firm_up_rates.outcomes == {} and sell.state == "open"
    core.quote("400", "400.2")
    core.buy("alpha", 50_000, conditional=True)
    core.advance(1)
    assert core.engine.firm_up_rates.outcomes == {"alpha": [False]}


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (commands.Halt("olga", STOCK), "halted"),
        (commands.CloseEarly("olga", "HK"), "market_closed"),
        (commands.RestrictStock("olga", STOCK, True), "restricted"),
    ],
)
def test_cond_5_a_request_whose_answer_the_venue_would_not_take_is_left_out(command, code):
    core, conditional, _ = in_a_round()
    core.do(command)
    assert conditional.firm_up().state == f"refused {code}"
    core.advance(1)
    assert core.engine.firm_up_rates.outcomes == {}


def test_cond_5_a_low_rate_alerts_once_and_the_operator_can_bar_the_firm():
    core = Core()
    core.sell("beta", 30_000)
    alerts = []
    for _ in range(8):
        core.buy("alpha", 50_000, conditional=True)
        core.advance(1)
        alerts.append(core.alerts().count("firm_up_rate"))
    assert alerts == [0, 0, 0, 0, 0, 0, 1, 1]
    core.do(commands.BarConditionals("olga", "alpha", True))
    assert core.buy("alpha", 50_000, conditional=True).state == "refused not_permitted"
    assert core.buy("alpha", 30_000).state == "filled"

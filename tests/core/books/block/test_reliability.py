"""COND-5 to COND-7: conditional orders that are not honoured. Gamma is the firm that misses its requests."""

import pytest

from tests.support.core import Core
from tests.support.traders import Floor
from venue.core.model.commands import BarConditionals
from venue.core.model.events import Alert

AUTO_BAR = {"HK": {"conditionals": {"auto_bar": True}}}
FOR_GAMMA = {"deskco": {"clients": ["gamma", "delta"]}}


def miss(core, times, sender="gamma", **terms):
    for _ in range(times):
        core.buy(sender, 10_000, conditional=True, **terms)
        sell = core.sell("alpha", 10_000)
        core.advance(1)
        sell.cancel()


def warned(core):
    return [alert.subject for alert in core.seen(Alert) if alert.kind == "firm_up_rate"]


def asked(order):
    return order.last.kind == "firm_up"


@pytest.mark.parametrize(
    ("spoil", "counts"),
    [
        (lambda answer: answer.cancel(), False),
        (lambda answer: answer.amend(9_900), False),
        (lambda answer: answer.amend(10_000, "400"), False),
        (lambda answer: answer.amend(20_000, min_quantity=10_100), False),
        (lambda answer: answer.amend(20_000, "400.1"), True),
    ],
)
def test_cond_5_an_answer_is_judged_as_it_stands_when_the_round_ends(spoil, counts):
    core = Core()
    first, _ = core.buy("gamma", 10_000, conditional=True), core.buy("beta", 10_000, conditional=True)
    core.sell("alpha", 20_000)
    assert spoil(first.firm_up()) is None
    core.advance(1)
    assert core.engine.firm_up_rates.outcomes["gamma"] == [counts]


def test_cond_5_an_answer_counts_though_the_mid_has_since_left_its_limit():
    core = Core()
    first, _ = core.buy("gamma", 10_000, conditional=True), core.buy("beta", 10_000, conditional=True)
    core.sell("alpha", 20_000)
    answer = first.firm_up(limit="400.1")
    core.quote("401", "401.2")
    core.advance(1)
    assert (answer.filled, core.engine.firm_up_rates.outcomes["gamma"]) == (0, [True])


def test_cond_5_a_low_rate_is_alerted_once_on_each_day_with_a_miss():
    core = Core()
    miss(core, 6)
    assert warned(core) == []
    miss(core, 3)
    assert warned(core) == ["gamma"]
    for day, misses, alerts in (("2026-03-11", 0, 1), ("2026-03-12", 2, 2)):
        core.at("10:00", day)
        core.restart()
        core.quote("400", "400.2")
        miss(core, misses)
        assert len(warned(core)) == alerts


def test_cond_5_the_guard_bars_for_the_rest_of_the_day_and_cancels_what_rests():
    core = Core(markets=AUTO_BAR)
    resting, firm = core.buy("gamma", 10_000, "300", conditional=True), core.buy("gamma", 10_000, "300")
    miss(core, 6)
    assert resting.state == "open"
    miss(core, 1)
    assert (resting.state, firm.state) == ("cancelled not_permitted", "open")
    core.restart()
    assert core.buy("gamma", 10_000, conditional=True).state == "refused not_permitted"
    core.at("10:00", "2026-03-11")
    assert core.buy("gamma", 10_000, conditional=True).state == "open"


def test_cond_5_without_the_guard_nobody_is_barred_and_the_operator_can_lift_the_guards_bar():
    for markets in ({}, AUTO_BAR):
        core = Core(markets=markets)
        miss(core, 7)
        if markets:
            core.do(BarConditionals("olga", "gamma", False))
        assert core.buy("gamma", 10_000, conditional=True).state == "open"


def test_cond_5_the_operators_bar_cancels_conditional_orders_but_not_worked_ones_and_outlasts_the_day():
    core = Core(firms=FOR_GAMMA)
    orders = core.buy("gamma", 10_000, conditional=True), core.buy("deskco", 10_000, conditional=True, client="gamma")
    others = core.buy("gamma", 10_000, routing="worked"), core.buy("deskco", 10_000, conditional=True, client="delta")
    core.do(BarConditionals("olga", "gamma", True))
    assert [order.state for order in (*orders, *others)] == ["cancelled not_permitted"] * 2 + ["open"] * 2
    core.at("10:00", "2026-03-11")
    assert core.buy("gamma", 10_000, conditional=True).state == "refused not_permitted"


def test_cond_5_the_rate_and_the_bar_follow_a_named_client_and_its_desk():
    core = Core(markets=AUTO_BAR, firms=FOR_GAMMA)
    miss(core, 4)
    miss(core, 3, "deskco", client="gamma")
    assert warned(core) == ["gamma"] and core.engine.firm_up_rates.outcomes["deskco"] == [False] * 3
    assert core.buy("deskco", 10_000, conditional=True, client="gamma").state == "refused not_permitted"
    miss(core, 4, "deskco", client="delta")
    assert warned(core) == ["gamma", "deskco"]
    assert core.buy("deskco", 10_000, conditional=True, client="delta").state == "refused not_permitted"


@pytest.mark.parametrize("answer", [lambda _: None, lambda order: order.firm_up(limit="1")], ids=["none", "useless"])
def test_cond_6_after_a_miss_firm_orders_trade_before_another_round(answer):
    core = Core()
    sell = core.sell("alpha", 500_000)
    freezers = [core.buy("gamma", 2_000, conditional=True) for _ in range(5)]
    buy = core.buy("beta", 100_000)
    answer(freezers[0])
    core.advance(1)
    assert buy.filled == sell.filled == 100_000 and asked(freezers[1])


def test_cond_6_a_round_that_was_honoured_changes_nothing():
    core = Core()
    core.sell("alpha", 500_000)
    first, second = (core.buy("gamma", 2_000, conditional=True) for _ in range(2))
    buy = core.buy("beta", 100_000)
    first.firm_up()
    assert asked(second) and buy.filled == 0


def test_cond_6_two_rounds_cannot_keep_a_pair_apart_by_turns():
    core = Core()
    sell = core.sell("alpha", 100_000)
    for _ in range(3):
        core.buy("gamma", 2_000, conditional=True)
    core.advance(0.5)
    buy = core.buy("beta", 100_000)
    for _ in range(3):
        core.sell("gamma", 2_000, conditional=True)
    core.advance(0.5)
    assert buy.filled == 0
    core.advance(0.5)
    assert buy.filled == sell.filled == 100_000


def test_cond_6_it_waits_for_a_sound_quote_and_through_a_restart():
    keeps = {firm: {"sessions": {firm.upper(): {"cancel_on_disconnect": False}}} for firm in ("alpha", "beta", "gamma")}
    core = Core(firms=keeps)
    core.sell("alpha", 500_000)
    core.buy("gamma", 2_000, conditional=True)
    core.buy("gamma", 2_000, conditional=True)
    buy = core.buy("beta", 100_000)
    core.quote("400", "400")
    core.advance(1)
    core.restart()
    core.quote("400", "400.2")
    assert buy.filled == 100_000


@pytest.mark.parametrize("conditional_first", [True, False])
def test_cond_7_a_firm_that_turned_off_conditional_contras_never_meets_one(conditional_first):
    core = Core()
    core.elect("alpha", conditional_contras=False)
    makers = [lambda: core.buy("gamma", 5_000, conditional=True), lambda: core.sell("alpha", 9_000)]
    conditional, sell = [make() for make in makers[:: 1 if conditional_first else -1]][
        :: 1 if conditional_first else -1
    ]
    assert core.buy("beta", 4_000).filled == sell.filled == 4_000 and not asked(conditional)
    core.elect("alpha", conditional_contras=True)
    assert asked(conditional)


def test_cond_7_unreliable_contras_go_by_the_rate_as_it_stands():
    core = Core(markets={"HK": {"conditionals": {"rate_requests": 2, "rate_pct": 50}}})
    core.elect("beta", unreliable_contras=False)
    miss(core, 2)
    sell, shunned = core.sell("beta", 10_000), core.buy("gamma", 10_000, conditional=True)
    assert not asked(shunned) and core.buy("gamma", 2_000).filled == 2_000
    assert core.buy("delta", 2_000, conditional=True).firm_up().filled == 2_000
    core.quote("80", "80.1", symbol="0005.HK")
    core.sell("alpha", 4_000, symbol="0005.HK")
    core.buy("gamma", 4_000, symbol="0005.HK", conditional=True).firm_up()
    assert asked(shunned) and sell.state == "open"


def test_cond_7_the_proxy_does_not_stand_for_orders_that_the_traders_firm_passes_over():
    floor = Floor()
    floor.sell("gamma", 50_000, conditional=True)
    buy = floor.indicate("alpha", "buy", 100_000)
    assert buy.contras == [True]
    floor.elect("alpha", conditional_contras=False)
    assert buy.contras == []

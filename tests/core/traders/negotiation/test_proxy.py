"""PROXY. Alpha's indication would buy 100,000, with a tolerance of 10,000. The quote is 400 / 400.2."""

import pytest

from tests.support.traders import Floor, keeping
from venue.core.model import commands
from venue.core.model.commands import RemoveIndication
from venue.core.model.events import BrokerOrder, Notice, Report


@pytest.fixture
def floor():
    return Floor()


@pytest.fixture
def buy(floor):
    return floor.indicate("alpha", "buy", 100_000)


def test_proxy_1_orders_count_together_as_one_contra(floor, buy):
    floor.sell("beta", 5_000)
    floor.sell("deskco", 4_900)
    assert buy.contras == []
    floor.sell("gamma", 2_000)
    assert buy.contras == [True]
    floor.sell("delta", 50_000)
    assert (buy.contras, buy.notices) == ([True], ["match"])
    assert {report.kind for report in floor.seen(Report)} == {"accepted"}


@pytest.mark.parametrize(
    ("firm", "terms", "counts"),
    [
        ("beta", {"limit": "400.2"}, True),
        ("beta", {"limit": "400.21"}, False),
        ("beta", {"min_quantity": 100_000}, True),
        ("beta", {"min_quantity": 100_100}, False),
        ("beta", {"conditional": True}, True),
        ("beta", {"book": "limit", "limit": "400.2"}, False),
        ("partner1", {}, False),
        ("alpha", {}, False),
    ],
)
def test_proxy_1_which_orders_count(floor, buy, firm, terms, counts):
    floor.elect("alpha", partners=True)
    floor.sell(firm, 200_000, **terms)
    assert bool(buy.contras) == counts


def test_proxy_1_follows_the_quote_and_manual_contras(floor, buy):
    desk = floor.sell("deskco", 50_000, "400.3")
    floor.quote("400", "400.3")
    assert buy.contras == [True]
    floor.quote("400.3", "400.5")
    floor.elect("deskco", manual_contras=False)
    assert buy.contras == []
    member = floor.sell("beta", 20_000)
    buy.propose(60_000)
    assert (desk.filled, member.filled) == (0, 20_000)


def test_auto_4_an_order_meets_orders_before_indications(floor, buy):
    buy.change(state="active")
    resting = floor.buy("partner1", 50_000)
    floor.elect("beta", partners=True)
    floor.sell("beta", 50_000)
    assert (resting.filled, buy.notices) == (50_000, [])


def test_proxy_2_invites_once_and_again_only_when_active_anew_or_joined(floor, buy):
    floor.sell("beta", 50_000)
    assert buy.proposal is None
    buy.change(state="active")
    assert (buy.proposal.price, buy.proposal.mine, buy.propose(50_000, "400.2")) == (None, False, "no_counter")
    buy.decline()
    buy.change(state="active")
    floor.quote("401", "401.2")
    floor.sell("partner1", 50_000)
    assert buy.proposal is None
    buy.change(state="passive")
    buy.change(state="active")
    floor.advance(30)
    assert buy.proposal is None
    floor.sell("gamma", 2_000)
    assert buy.notices.count("invited") == 3 and buy.proposal


def test_proxy_2_waits_until_its_orders_are_eligible_and_a_flicker_is_no_joining(floor, buy):
    buy.change(state="active")
    floor.sell("beta", 50_000, "400.4")
    floor.sell("gamma", 50_000, "400.2")
    assert (buy.contras, buy.proposal) == ([True], None)
    for bid, ask, invited in (
        ("400.1", "400.3", True),
        ("400", "400.2", False),
        ("400.1", "400.3", False),
        ("400.3", "400.5", True),
    ):
        floor.quote(bid, ask)
        assert bool(buy.proposal) == invited
        buy.decline()


def test_proxy_2_a_restart_does_not_repeat_the_invitation():
    floor = Floor(firms=keeping("alpha", "beta"))
    buy = floor.indicate("alpha", "buy", 100_000, state="active")
    floor.sell("beta", 50_000)
    buy.decline()
    floor.restart()
    floor.quote("400", "400.2")
    assert (buy.contras, buy.proposal) == ([True], None)


@pytest.mark.parametrize(
    ("at", "limit", "price"),
    [
        ("mid", None, "400.1"),
        ("400.1", None, "400.1"),
        ("400.09", None, None),
        ("400.15", "400.15", "400.15"),
        ("400.14", "400.15", None),
        ("mid", "400.15", None),
    ],
)
def test_proxy_3_the_mid_or_better_and_inside_the_limits(floor, buy, at, limit, price):
    sell = floor.sell("beta", 50_000, limit)
    assert buy.propose(20_000, at) is None
    assert buy.fills == sell.fills == ([(20_000, price)] if price else [])
    assert buy.view.negotiation is None
    assert buy.notices[-1] == f"negotiation_ended {'done' if price else 'declined'}"


def test_proxy_3_a_mid_peg_with_no_quote_is_declined_and_not_refused(floor, buy):
    floor.sell("beta", 50_000)
    floor.quote("400", "400")
    assert (buy.propose(20_000), buy.notices[-1], buy.fills) == (None, "negotiation_ended declined", [])


def test_proxy_3_must_reach_the_proposers_tolerance_at_that_price(floor, buy):
    floor.sell("beta", 9_900)
    floor.sell("gamma", 50_000, "400.2")
    assert buy.propose(50_000) is None and buy.fills == []


def test_proxy_3_an_order_that_is_away_from_the_market_has_no_share_even_at_a_price_it_allows(floor, buy):
    sells = [floor.sell("beta", 50_000, "400.2"), floor.sell("gamma", 50_000, "400.3")]
    buy.propose(40_000, "400.5")
    assert [sell.filled for sell in sells] == [40_000, 0]


def test_proxy_3_orders_share_equally(floor, buy):
    sells = [floor.sell("beta", 5_000), floor.sell("gamma", 90_000), floor.sell("deskco", 50_000)]
    buy.propose(45_100)
    assert [sell.filled for sell in sells] == [5_000, 20_100, 20_000]


def test_proxy_3_in_india_orders_trade_in_time_order():
    floor = Floor("12:00")
    floor.quote("1500", "1500.1", "INFY.NS")
    buy = floor.indicate("alpha", "buy", 100_000, symbol="INFY.NS")
    for firm in ("beta", "gamma"):
        floor.sell(firm, 30_000, symbol="INFY.NS")
    assert (buy.propose(40_000), buy.notices[-1]) == (None, "negotiation_ended declined")
    floor.connect("MUMBAI")
    buy.propose(40_000)
    assert [order.quantity for order in floor.seen(BrokerOrder) if order.side == "sell"] == [30_000, 10_000]
    assert (buy.view.negotiation, buy.view.working) == (None, 60_000)


def test_neg_3_a_price_that_the_proxy_would_decline_goes_to_a_trader(floor, buy):
    floor.sell("beta", 50_000)
    sell = floor.indicate("gamma", "sell", 50_000, state="active")
    buy.propose(50_000, "400")
    assert sell.proposal


def test_neg_6_accepting_the_proxy(floor, buy):
    sell = floor.sell("beta", 50_000, "400.1", min_quantity=20_000)
    buy.change(state="active")
    floor.quote("399.9", "400.1")
    assert buy.accept() == "outside_limit"
    floor.quote("400", "400.2")
    assert [buy.accept(19_900), buy.accept(20_000)] == ["below_tolerance", None]
    assert (sell.filled, buy.view.negotiation) == (20_000, None)


def test_neg_12_the_proxy_respects_priority_and_earns_none(floor, buy):
    buy.change(state="active")
    sell = floor.indicate("beta", "sell", 50_000)
    sell.propose(50_000)
    buy.decline()
    floor.sell("gamma", 50_000)
    floor.advance(29)
    assert buy.proposal is None
    floor.advance(1)
    assert buy.decline() is None
    assert floor.indicate("delta", "sell", 50_000).propose(50_000) is None


def test_proxy_4_its_invitation_shrinks_or_is_withdrawn(floor, buy):
    buy.change(state="active")
    floor.sell("beta", 50_000)
    standing = buy.proposal.id
    floor.buy("gamma", 30_000)
    assert buy.accept(proposal=standing) is None and buy.filled == 20_000
    floor.sell("beta", 50_000)
    standing = buy.proposal.id
    floor.buy("gamma", 50_000)
    assert buy.view.negotiation is None and buy.accept(proposal=standing) == "too_late"


@pytest.mark.parametrize(("own", "orders", "bid"), [("400.1", None, "401"), (None, "400", "399")])
def test_neg_5_the_proxys_invitation_outlasts_a_broken_match(floor, own, orders, bid):
    buy = floor.indicate("alpha", "buy", 100_000, own, state="active")
    floor.sell("beta", 50_000, orders)
    floor.quote(bid, f"{bid}.2")
    assert (buy.contras, buy.accept()) == ([], "outside_limit")
    floor.quote("400", "400.2")
    assert (buy.accept(), buy.filled) == (None, 50_000)


def test_proxy_4_an_order_that_was_never_behind_its_invitation_does_not_keep_it(floor, buy):
    buy.change(state="active")
    floor.sell("gamma", 50_000, "450")
    floor.sell("beta", 50_000).cancel()
    assert buy.view.negotiation is None


def test_proxy_2_an_older_order_joins_once_the_indication_can_meet_its_minimum_quantity(floor, buy):
    floor.sell("gamma", 200_000, min_quantity=150_000)
    floor.sell("beta", 50_000)
    buy.change(state="active")
    for quantity, invited in ((100_000, 1), (150_000, 2), (160_000, 2)):
        buy.decline()
        buy.replace(quantity)
        assert buy.notices.count("invited") == invited


def test_dark_1_a_failed_round_is_not_named_to_the_trader(floor, buy):
    floor.sell("beta", 50_000, conditional=True)
    buy.propose(40_000)
    floor.advance(1)
    assert [n.text for n in floor.seen(Notice) if n.kind == "order_ended"] == ["40,000 shares did not trade."]


def test_proxy_4_conditionals_firm_up_while_the_trader_stays_firm(floor, buy):
    conditional = floor.sell("beta", 50_000, conditional=True)
    buy.propose(40_000, "400.15")
    assert buy.fills == []
    assert buy.withdraw() == buy.end() == buy.do(RemoveIndication) == "too_late"
    assert buy.propose(20_000) == "busy"
    buy.replace(70_000)
    assert conditional.firm_up(30_000).fills == buy.fills == [(30_000, "400.15")]
    assert (buy.view.negotiation, buy.view.available, buy.view.working) == (None, 40_000, 40_000)


@pytest.mark.parametrize(
    "event",
    [
        lambda floor, buy: floor.advance(1),
        lambda floor, buy: buy.cancel(),
        lambda floor, buy: floor.quote("401", "401.2"),  # the price is no longer the mid or better
        lambda floor, buy: floor.do(commands.Halt("olga")) + floor.do(commands.Resume("olga")),
    ],
)
def test_proxy_4_a_round_that_fails_frees_the_indication(floor, buy, event):
    conditional = floor.sell("beta", 50_000, conditional=True)
    buy.propose(40_000, "400.15")
    event(floor, buy)
    assert conditional.firm_up().filled == 0
    assert buy.view is None or (buy.view.negotiation, buy.view.working) == (None, 100_000)

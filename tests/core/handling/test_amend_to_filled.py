"""ORD-5 on a session with `amend_to_filled: end`."""

import pytest

from tests.support.brokers import execute, finish
from tests.support.core import Core
from venue.core.model import commands
from venue.core.model.events import BrokerOrder


@pytest.fixture
def core():
    return Core(firms={"alpha": {"sessions": {"ALPHA": {"amend_to_filled": "end"}}}})


def figures(order):
    last = order.last
    return last.kind, last.state, last.quantity, last.filled, last.left


@pytest.mark.parametrize("book", ["block", "limit", "close"])
@pytest.mark.parametrize("quantity", [3_000, 2_950, 0])
def test_ord_5_an_amendment_to_what_has_filled_or_less_ends_the_order(core, book, quantity):
    buy = core.buy("alpha", 9_000, book=book)
    core.sell("beta", 3_000, book=book)
    assert buy.amend(quantity) is None
    assert figures(buy) == ("amended", "filled", 3_000, 3_000, 0)
    assert (buy.last.client_id, buy.last.orig_client_id) == (buy.ids[1], buy.ids[0])
    assert core.sell("beta", 3_000, book=book).filled == 0
    assert (core.engine.risk.open_usd["alpha"], buy.cancel()) == (0, "too_late")


def test_ord_5_other_sessions_and_the_desktop_are_still_refused(core):
    sell, buy = core.sell("beta", 9_000), core.buy("alpha", 3_000)
    assert sell.amend(3_000) == "below_filled"
    buy = core.buy("alpha", 9_000)
    assert core.refusal(commands.AmendOrder("", "", "", 6_000, owner="alpha", order_id=buy.id)) == "below_filled"


def test_ord_5_with_nothing_filled_or_a_trade_taken_back_it_ends_cancelled(core):
    untouched = core.buy("alpha", 9_000, "300")
    untouched.amend(0, "300")
    assert figures(untouched) == ("amended", "cancelled", 9_000, 0, 0)
    buy = core.buy("alpha", 9_000)
    core.sell("beta", 4_000)
    core.do(commands.ReviseTrade("olga", buy.last.trade_id, "correct", "a slip", "error", quantity=3_000))
    buy.amend(4_000)
    assert figures(buy) == ("amended", "cancelled", 4_000, 3_000, 0)


def test_ord_5_it_is_still_an_amendment_of_the_same_order(core):
    buy = core.buy("alpha", 9_000)
    core.sell("beta", 3_000)
    assert buy.amend(3_000, side="sell") == "unsupported"
    core.do(commands.Halt("olga"))
    assert buy.amend(3_000) == "halted"


@pytest.mark.parametrize("asked", [1_000, 4_000])
def test_ord_5_it_waits_for_the_broker_and_keeps_what_filled_meanwhile(core, asked):
    core.connect("ROUTER")
    buy = core.buy("alpha", 9_000, routing="away")
    (sent,) = core.seen(BrokerOrder)
    execute(core, sent, 2_000, "400.2")
    buy.amend(asked)
    assert buy.last.kind == "fill"
    execute(core, sent, 3_000, "400.2", total=5_000)
    finish(core, sent, total=5_000)
    assert figures(buy) == ("amended", "filled", 5_000, 5_000, 0)
    assert len(core.seen(BrokerOrder)) == 1

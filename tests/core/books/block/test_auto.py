"""AUTO: crossing at the mid, which is 400.1. The minimum is 2,000 shares and a lot is 100."""

import random

import pytest

from tests.support.core import Core
from venue.core.books.block.allocation import split_equally
from venue.core.model.events import Allocation
from venue.core.model.rows import Order


def filled(*orders):
    return [order.filled for order in orders]


def frozen():
    """A core with a locked quote, in which orders gather without trading."""
    core = Core()
    core.quote("400", "400")
    return core


def test_auto_1_a_limit_at_the_mid_is_eligible_and_the_trade_is_at_the_mid():
    core = Core()
    buy, away, sell = (
        core.buy("alpha", 2_000, "400.1"),
        core.buy("gamma", 2_000, "400.09"),
        core.sell("beta", 9_000, "1"),
    )
    assert (buy.fills, away.fills) == ([(2_000, "400.1")], [])
    core.quote("399", "400")
    assert (away.fills, sell.filled) == ([(2_000, "399.5")], 4_000)


def test_auto_2_the_minimum_for_orders_and_remainders():
    core = Core()
    assert core.buy("alpha", 1_900).state == "refused below_minimum"
    exact = core.buy("alpha", 4_000)
    core.sell("beta", 2_000)
    assert exact.state == "open"
    taker = core.sell("beta", 3_900)
    assert (taker.filled, taker.state) == (2_000, "cancelled below_minimum")
    amended = core.buy("alpha", 4_000)
    assert (amended.amend(1_900), amended.state) == (None, "cancelled below_minimum")


def test_auto_2_a_carried_order_below_the_new_days_minimum_is_cancelled():
    core = Core("16:30", firms={"alpha": {"carry_orders": True}})
    buy = core.buy("alpha", 2_000, time_in_force="good_till_cancel")
    core.publish(close="380")
    core.at("07:00", "2026-03-11")
    assert buy.state == "cancelled below_minimum"


def test_auto_3_a_minimum_quantity_is_met_across_classes_or_by_all_that_is_left():
    core = Core()
    core.elect("alpha", partners=True)
    buy = core.buy("alpha", 13_000, min_quantity=10_000)
    sells = core.sell("beta", 5_000), core.sell("partner1", 5_000)
    assert filled(buy, *sells) == [10_000, 5_000, 5_000]
    assert core.sell("beta", 2_900, time_in_force="immediate_or_cancel").filled == 0
    assert core.sell("beta", 3_000).filled == 3_000


def test_auto_4_partners_get_only_what_clients_leave():
    core = Core()
    core.elect("alpha", partners=True)
    sells = (
        core.sell("partner1", 9_000),
        core.sell("partner2", 9_000),
        core.sell("deskco", 3_000),
        core.sell("beta", 3_000),
    )
    core.buy("alpha", 10_100)
    assert filled(*sells) == [2_100, 2_000, 3_000, 3_000]


@pytest.mark.parametrize(
    ("sells", "quantity", "shares"),
    [
        ([(90_000, None), (3_000, None), (90_000, None)], 20_100, [8_600, 3_000, 8_500]),
        ([(2_000, None), (9_000, None), (9_000, None)], 6_100, [2_000, 2_100, 2_000]),  # the first has no room
        ([(9_000, None), (9_000, None), (9_000, None)], 5_900, [3_000, 2_900, 0]),
        ([(9_000, 5_000), (9_000, None), (9_000, None)], 9_000, [0, 4_500, 4_500]),
        ([(9_000, 4_000), (9_000, 4_000), (9_000, None)], 9_000, [4_500, 0, 4_500]),  # only the latest short one
        ([(9_000, 9_000), (9_000, None)], 3_000, [0, 3_000]),
    ],
)
def test_auto_5_equal_shares(sells, quantity, shares):
    core = Core()
    resting = [core.sell("beta", size, min_quantity=least) for size, least in sells]
    core.buy("alpha", quantity)
    assert filled(*resting) == shares


def test_auto_5_a_keener_limit_earns_no_more():
    core = Core()
    sells = core.sell("beta", 9_000, "400.1"), core.sell("gamma", 9_000, "300"), core.sell("delta", 9_000)
    core.buy("alpha", 4_100)
    assert filled(*sells) == [2_100, 2_000, 0]


def by_the_letter(lots, orders, minimum):
    """AUTO-5 a lot at a time."""
    sharers = [order for order in orders if min(order.min_quantity, order.left) <= lots]
    while True:
        shares, spare = {order.id: 0 for order in sharers}, lots
        while spare and (room := [order for order in sharers if shares[order.id] < order.left]):
            for order in room[:spare]:
                shares[order.id] += 1
            spare -= len(room[:spare])
        short = [order for order in sharers if shares[order.id] < max(minimum, min(order.min_quantity, order.left))]
        if not short:
            return shares
        sharers.remove(short[-1])


def test_auto_5_the_split_equals_the_rule_followed_lot_by_lot():
    chance = random.Random(5)
    for _ in range(3_000):
        minimum, lots, orders = chance.randint(1, 6), chance.randint(1, 60), []
        for number in range(chance.randint(1, 9)):
            size = chance.randint(minimum, 25)
            order = Order(str(number), "", "", "", "", "", "", "", "block", "buy", size, None, size, 0, "automatic")
            order.min_quantity = chance.choice([0, 0, chance.randint(1, 30)])
            orders.append(order)
        able = [order for order in orders if min(order.min_quantity, order.left) <= lots]
        shares = {order.id: share for order, share in split_equally(lots, able, 1, minimum, [])}
        assert shares == by_the_letter(lots, orders, minimum)


def test_auto_7_the_election_works_for_takers_and_resting_orders_alike():
    core = Core()
    core.elect("gamma", partners=True)
    unwilling, willing = core.buy("alpha", 5_000), core.buy("gamma", 5_000)
    partner = core.sell("partner1", 20_000)
    assert filled(unwilling, willing, core.buy("partner2", 5_000), partner) == [0, 5_000, 5_000, 10_000]
    assert core.buy("partner1", 1_000, symbol="000660.KS").state == "refused not_permitted"


def test_auto_8_a_group_is_passed_over_and_takes_no_share():
    core = Core(firms={"alpha": {"group": "beta"}, "gamma": {"group": "beta"}})
    sells = core.sell("alpha", 9_000), core.sell("gamma", 9_000), core.sell("beta", 9_000)
    core.buy("alpha", 6_000)
    assert filled(*sells) == [0, 0, 6_000]
    assert [share.rule for share in core.seen(Allocation)[-1].shares] == ["AUTO-5", "AUTO-8", "AUTO-8"]


def test_auto_9_the_smaller_side_takes():
    core = frozen()
    sells = core.sell("beta", 9_000), core.sell("gamma", 9_000), core.sell("delta", 90_000, "500")
    buys = core.buy("alpha", 10_000), core.buy("deskco", 10_000)
    core.quote("400", "400.2")
    assert filled(*sells, *buys) == [9_000, 9_000, 0, 9_000, 9_000]


def test_auto_9_buyers_take_when_the_sides_are_equal():
    core = frozen()
    sells = core.sell("beta", 4_000), core.sell("gamma", 8_000)
    first, _ = core.buy("alpha", 6_000), core.buy("delta", 6_000)
    core.quote("400", "400.2")
    assert [quantity for quantity, _ in first.fills] == [3_000, 3_000]
    assert sells[0].state == "cancelled below_minimum"


def test_auto_9_the_larger_side_takes_when_the_smaller_cannot():
    core = frozen()
    buy = core.buy("alpha", 50_000, min_quantity=6_000)
    core.sell("beta", 3_000), core.sell("gamma", 3_000)
    core.quote("400", "400.2")
    assert buy.filled == 6_000


def test_auto_9_a_quote_that_adds_an_eligible_order_unblocks_the_book():
    core = Core()
    buy = core.buy("alpha", 50_000, min_quantity=6_000)
    core.sell("beta", 3_000), core.sell("gamma", 3_000, "401")
    core.quote("400.2", "400.4")
    assert buy.filled == 0
    core.quote("400.9", "401.1")
    assert buy.filled == 6_000

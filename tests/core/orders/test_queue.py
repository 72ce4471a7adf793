"""A queue against a plain list, deep enough to have several levels of nodes."""

import random

import pytest

from venue.core.model.rows import Order
from venue.core.orders import queue as queues
from venue.core.orders.book_side import BookSide
from venue.core.orders.queue import EMPTY


def sell(rank, limit, shares):
    return Order(str(rank), "", "", "", "", "", "", "HK", "limit", "sell", shares, limit, shares, 0, "limit", rank=rank)


def check(side, resting, chance):
    assert side.best == min((order.limit for order in resting), default=EMPTY)
    worst, cap = chance.randrange(70), chance.randrange(70)
    within = [order for order in resting if order.limit <= worst]
    for queue in side.within(worst):
        walked = [order for _, order in queue.walk(worst, cap, 0, None)]
        assert walked == sorted(within, key=lambda order: (max(order.limit, cap), order.rank))
        left = [order.left for order in within]
        assert queue.sizes_to(worst)[:3] == (min(order.min_quantity for order in within), max(left), sum(left))
        assert queue.has_key(cap, cap + 1) == any(cap <= order.limit <= cap + 1 for order in resting)
    assert bool(side.within(worst)) == bool(within)


@pytest.mark.parametrize("seed", range(4))
def test_auto_5_and_lim_5_orders_keep_their_priority_and_their_sums_at_any_depth(seed, monkeypatch):
    monkeypatch.setattr(queues, "MOST_IN_NODE", 4)
    chance, side, resting = random.Random(seed), BookSide(lambda order: (order.min_quantity, order.left)), []
    for rank in range(1, 700):
        if chance.random() < (0.7 if rank < 350 else 0.2) or not resting:
            resting.append(order := sell(rank, chance.randrange(1, 2 + seed * 20), chance.randrange(1, 99)))
            side.add(order)
        else:
            side.remove(resting.pop(chance.choice((0, chance.randrange(len(resting))))))
        if resting:
            order = chance.choice(resting)
            order.left, order.min_quantity = chance.randrange(1, 99), chance.randrange(99)
            side.changed(order)
        check(side, resting, chance)

"""ORD-10, by counting calls. The `crowds` benchmark times the same at full size."""

import sys

import pytest

from tests.support.core import Core
from tests.support.crowds import CROWDS, Crowded
from venue.core.model.events import Allocation


def calls(crowded):
    counted = []
    sys.setprofile(lambda *_: counted.append(None))
    try:
        crowded.ask()
    finally:
        sys.setprofile(None)
    return len(counted)


@pytest.mark.parametrize("name", CROWDS)
def test_ord_10_a_request_does_no_more_work_among_four_times_as_many_orders(name):
    few, many = (calls(Crowded(CROWDS[name], orders)) for orders in (300, 1_200))
    assert many < 1.5 * few


@pytest.mark.parametrize("book", ["block", "limit"])
def test_ord_10_the_one_order_that_can_trade_is_found_behind_a_crowd(book):
    core = Core()
    for number in range(300):
        core.sell("gamma", 100_000 + 100 * number, book=book, min_quantity=100_000)
    wanted = core.sell("gamma", 4_000, book=book, min_quantity=3_000)
    assert core.buy("beta", 2_000, book=book, time_in_force="immediate_or_cancel").filled == 0
    assert core.buy("alpha", 3_000, book=book).filled == 3_000 == wanted.filled
    assert len(core.seen(Allocation)[-1].shares) > 100  # the record still says whom it passed over first

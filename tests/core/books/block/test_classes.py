"""AUTO-4's classes, AUTO-5's guard and WHO-5's `proprietary_contras`. The minimum is 2,000 shares."""

import pytest

from tests.support.core import Core
from tests.support.traders import INVITABLE, Floor
from venue.core.model.events import Report

HOUSE = {"delta": {"proprietary": True}}
BY_FIRM = {"HK": {"allocation": "split_by_firm"}}


def filled(*orders):
    return [order.filled for order in orders]


def test_auto_4_the_house_comes_after_clients_and_partners():
    core = Core(firms=HOUSE | {"partner2": {"proprietary": True}})
    core.elect("beta", partners=True)
    sells = [core.sell(firm, 10_000) for firm in ("delta", "partner2", "partner1", "alpha")]
    core.buy("beta", 14_000)
    assert filled(*sells) == [0, 0, 4_000, 10_000]
    core.buy("beta", 16_000)
    assert filled(*sells) == [5_000, 5_000, 10_000, 10_000]


def test_auto_4_a_proprietary_partner_still_needs_the_election():
    core = Core(firms={"partner1": {"proprietary": True}})
    core.sell("partner1", 10_000)
    assert core.buy("beta", 10_000).filled == 0


def test_auto_4_a_reload_moves_resting_orders_to_their_new_class():
    core = Core()
    sells = core.sell("delta", 10_000), core.sell("alpha", 10_000)
    core.configure(firms=HOUSE)
    core.buy("beta", 8_000)
    assert filled(*sells) == [0, 8_000]


@pytest.mark.parametrize("book", ["block", "limit", "close"])
def test_auto_4_and_who_3_the_house_cannot_pass_for_a_client_through_a_desk(book):
    core = Core(firms=HOUSE | {"deskco": {"clients": ["delta"]}})
    sells = core.sell("deskco", 10_000, client="delta", book=book), core.sell("alpha", 10_000, book=book)
    core.buy("beta", 8_000, book=book)
    assert filled(*sells) == [0, 8_000]


def test_auto_4_and_9_resting_clients_take_before_the_house():
    core = Core(firms=HOUSE)
    core.quote("400", "400")
    buys = core.buy("delta", 4_000), core.buy("alpha", 4_000)
    core.sell("beta", 9_000, min_quantity=4_000)
    core.quote("400", "400.2")
    assert next(report.owner for report in core.seen(Report) if report.kind == "fill") == "alpha"
    assert filled(*buys) == [4_000, 4_000]


def test_auto_4_a_round_keeps_the_order_of_the_classes():
    core = Core(firms=HOUSE)
    house, client = core.sell("delta", 10_000), core.sell("alpha", 10_000)
    assert core.buy("beta", 20_000, conditional=True).firm_up(12_000).filled == 12_000
    assert filled(house, client) == [2_000, 10_000]


def test_auto_4_the_proxy_keeps_the_order_of_the_classes():
    floor = Floor(firms=HOUSE)
    house, client = floor.sell("delta", 30_000), floor.sell("beta", 30_000)
    assert floor.indicate("alpha", "buy", 100_000).propose(40_000) is None
    assert filled(house, client) == [10_000, 30_000]


def test_auto_5_a_firms_share_goes_to_its_orders_in_time_order():
    core = Core(markets=BY_FIRM)
    pieces, whole = [core.sell("gamma", 4_000) for _ in range(5)], core.sell("alpha", 50_000)
    core.buy("beta", 20_100)
    assert filled(*pieces, whole) == [4_000, 4_000, 2_100, 0, 0, 10_000]


def test_auto_5_a_group_is_one_firm():
    core = Core(markets=BY_FIRM, firms={"gamma": {"group": "one"}, "delta": {"group": "one"}})
    sells = [core.sell(firm, 20_000) for firm in ("gamma", "delta", "alpha")]
    core.buy("beta", 12_000)
    assert filled(*sells) == [6_000, 0, 6_000]


def test_auto_5_what_is_too_little_for_a_firms_next_order_goes_to_the_other_firms():
    core = Core(markets=BY_FIRM)
    pieces, whole = [core.sell("gamma", 4_000) for _ in range(3)], core.sell("alpha", 50_000)
    core.buy("beta", 10_000)
    assert filled(*pieces, whole) == [4_000, 0, 0, 6_000]


def test_auto_5_an_order_whose_minimum_its_firms_share_misses_gives_way_to_the_firms_next():
    core = Core(markets=BY_FIRM)
    sells = core.sell("gamma", 9_000, min_quantity=8_000), core.sell("alpha", 9_000), core.sell("gamma", 9_000)
    core.buy("beta", 10_000)
    assert filled(*sells) == [0, 5_000, 5_000]


def test_auto_5_with_too_little_for_every_firm_the_latest_firm_is_left_out():
    core = Core(markets=BY_FIRM)
    sells = [core.sell(firm, 9_000) for firm in ("gamma", "gamma", "alpha", "delta", "gamma")]
    core.buy("beta", 5_000)
    assert filled(*sells) == [2_500, 0, 2_500, 0, 0]


@pytest.mark.parametrize("book", ["block", "limit", "close"])
@pytest.mark.parametrize("house_first", [True, False])
def test_who_5_a_firm_can_pass_over_the_house_in_every_book(book, house_first):
    core = Core(firms=HOUSE)
    core.elect("alpha", proprietary_contras=False)
    orders = [("delta", "sell"), ("alpha", "buy")][:: 1 if house_first else -1]
    both = [core.order(firm, side, 5_000, book=book) for firm, side in orders]
    assert filled(*both) == [0, 0]
    core.elect("alpha", proprietary_contras=True)
    assert filled(*both) == [5_000, 5_000]


def test_who_5_the_house_is_no_match_no_proxy_and_no_sender_for_a_firm_that_passes_it_over():
    floor = Floor(firms={"alpha": INVITABLE, "delta": INVITABLE | {"proprietary": True}})
    floor.elect("alpha", proprietary_contras=False)
    buy, sell = floor.indicate("alpha", "buy", 100_000), floor.indicate("delta", "sell", 100_000)
    assert sell.invite() is None
    assert (buy.contras, floor.invited()) == ([], [])
    floor.elect("alpha", proprietary_contras=True)
    assert buy.contras == [True]


def test_who_5_an_election_made_during_a_negotiation_stops_its_trade():
    floor = Floor(firms={"beta": {"proprietary": True}})
    buy, sell = floor.pair()
    buy.propose(50_000)
    floor.elect("alpha", proprietary_contras=False)
    assert sell.accept() == "no_match"

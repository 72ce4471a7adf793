"""DARK-5. Gamma tries sizes against a seller. The minimum is 2,000 shares."""

import pytest

from tests.support.core import price
from tests.support.traders import Floor, keeping
from venue.core.books.block.tries import coarse
from venue.core.model.events import IndicationStep


def prober(floor, spent=4, side="buy"):
    """An indication with a tolerance of 100%, which has used so many tries."""
    floor.settings("gamma", tolerance_pct=price(100), use_adv=False)
    indication = floor.type_in("gamma", side, 9_000_000)
    for number in range(1, spent):
        indication.change(working=9_000_000 - 100 * number)
    return indication


def matches_at(indication, working):
    assert indication.change(working=working) is None
    return bool(indication.contras)


def spend(floor, tries=4):
    for number in range(tries):
        floor.buy("gamma", 9_000 + 100 * number, "1", conditional=True).cancel()


@pytest.mark.parametrize(
    ("sizes", "wanted"),
    [
        ((237_400, 23_740), (200_000, 50_000)),
        ((200_000, 20_000), (200_000, 20_000)),
        ((199_900, 20_001), (100_000, 50_000)),
        ((999_900, 500_001), (500_000, 1_000_000)),
        ((4_900, 0), (2_800, 0)),
        ((5_200, 1), (4_800, 400)),
        ((1_200, 4_800), (1_200, 5_200)),
    ],
)
def test_dark_5_offers_round_down_but_not_below_the_minimum_and_demands_round_up(sizes, wanted):
    stock = Floor().engine.listing.stocks["0005.HK"]  # in lots of 400
    assert coarse(sizes, stock, 2_800) == wanted


def test_dark_5_the_fourth_try_is_exact_and_the_fifth_is_not():
    floor = Floor()
    floor.sell("alpha", 237_400)
    indication = prober(floor, spent=3)
    assert matches_at(indication, 237_400) and not indication.view.coarse
    assert not matches_at(indication, 237_300) and indication.view.coarse
    assert matches_at(indication, 200_000)
    assert matches_at(indication, 237_400) and not indication.view.coarse  # it is no new try
    assert [step.step for step in floor.seen(IndicationStep) if step.rule == "DARK-5"] == ["coarse", "exact"]


@pytest.mark.parametrize("contra", ["indication", "order", "partner"])
def test_dark_5_two_contras_between_the_same_steps_look_alike(contra):
    def seen(quantity):
        floor = Floor(firms={"gamma": {"elections": {"broker_blocks": True}}})
        if contra == "indication":
            floor.indicate("alpha", "sell", quantity)
        else:
            floor.sell("alpha" if contra == "order" else "partner1", quantity, min_quantity=quantity // 1000 * 100)
        indication = prober(floor)
        sizes = [*range(19_000, 60_000, 1_900), *range(190_000, 520_000, 9_100)]
        return [matches_at(indication, size) or bool(indication.view.opportunity) for size in sizes]

    assert seen(211_300) == seen(499_000) != seen(500_000)


def test_dark_5_a_trade_uses_the_exact_figures_and_starts_the_tries_afresh():
    floor = Floor()
    sell = floor.sell("alpha", 237_400)
    indication = prober(floor)
    assert matches_at(indication, 150_100) and indication.view.coarse
    assert indication.propose(150_100) is None and sell.filled == 150_100
    other = floor.type_in("gamma", "buy", 87_300)
    assert other.contras == [True] and not other.view.coarse


def test_dark_5_a_standing_indication_is_exact_again_after_its_firms_trade():
    floor = Floor()
    floor.indicate("alpha", "sell", 237_400)
    indication = prober(floor)
    assert not matches_at(indication, 230_000)
    floor.sell("beta", 2_000)
    floor.buy("gamma", 2_000)
    assert indication.contras == [False]


@pytest.mark.parametrize(("side", "book"), [("buy", "limit"), ("buy", "close"), ("sell", "block")])
def test_dark_5_only_a_block_on_that_side_starts_them_afresh(side, book):
    floor = Floor()
    indication = prober(floor)
    indication.change(working=50_100)
    floor.order("gamma", side, 2_000, book=book)
    assert floor.order("beta", "sell" if side == "buy" else "buy", 2_000, book=book).filled
    assert indication.view.coarse


def test_dark_5_tries_are_the_firms_and_outlast_the_indication_and_a_restart_but_not_the_day():
    floor = Floor()
    prober(floor).change(state="outside")
    floor.restart()
    assert floor.indicate("gamma", "buy", 50_100).view.coarse
    assert not floor.indicate("gamma", "sell", 50_100).view.coarse
    assert not floor.indicate("gamma", "buy", 50_100, symbol="9999.HK").view.coarse
    assert not floor.indicate("beta", "buy", 50_100).view.coarse
    floor.next_day("2026-03-11")
    assert not floor.indicate("gamma", "buy", 50_100).view.coarse


def test_dark_5_sizes_that_could_find_no_contra_are_no_try():
    floor = Floor()
    indication = floor.indicate("gamma", "buy", 900_000, state="outside")
    for quantity in range(800_000, 100_000, -100_100):
        indication.replace(quantity)
    indication.change(state="passive")
    assert not indication.view.coarse


def test_dark_5_conditional_orders_and_indications_share_their_tries():
    floor = Floor()
    spend(floor, 3)
    assert not floor.indicate("gamma", "buy", 50_100).view.coarse
    assert floor.indicate("gamma", "buy", 50_200).view.coarse


@pytest.mark.parametrize(
    ("spent", "contra", "terms", "asked"),
    [
        (3, {}, {"quantity": 900_000, "min_quantity": 210_000}, True),
        (4, {}, {"quantity": 900_000, "min_quantity": 210_000}, False),
        (4, {}, {"quantity": 900_000, "min_quantity": 200_000}, True),
        (3, {"min_quantity": 110_000}, {"quantity": 190_000}, True),
        (4, {"min_quantity": 110_000}, {"quantity": 190_000}, False),
        (4, {"min_quantity": 100_000}, {"quantity": 190_000}, True),
        (4, {}, {"quantity": 110_000, "min_quantity": 110_000}, True),
        (4, {"min_quantity": 110_000}, {"quantity": 190_000, "min_quantity": 190_000}, False),
    ],
)
@pytest.mark.parametrize("rests", [False, True])
def test_dark_5_a_firm_up_request_is_decided_on_the_coarse_scale(spent, contra, terms, asked, rests):
    floor = Floor()
    spend(floor, spent)
    conditional = floor.buy("gamma", conditional=True, **terms) if rests else None
    floor.sell("alpha", 237_400, **contra)
    conditional = conditional or floor.buy("gamma", conditional=True, **terms)
    assert (conditional.last.kind == "firm_up") == asked


def test_dark_5_a_coarse_orders_answer_trades_and_counts_by_its_exact_figures():
    floor = Floor()
    spend(floor)
    floor.sell("alpha", 237_400)
    answer = floor.buy("gamma", 110_100, conditional=True, min_quantity=110_100).firm_up(min_quantity=110_100)
    assert answer.filled == 110_100 and floor.engine.firm_up_rates.outcomes["gamma"] == [True]


def test_dark_5_lowering_a_conditional_order_is_a_try_and_it_stays_coarse_through_a_restart():
    floor = Floor(firms=keeping("gamma"))
    conditional = floor.buy("gamma", 190_400, conditional=True)
    for quantity in (190_300, 190_200, 190_100, 190_000):
        conditional.amend(quantity)
    floor.restart()
    floor.quote("400", "400.2")
    floor.sell("alpha", 237_400, min_quantity=110_000)
    assert conditional.state == "open"
    floor.sell("beta", 100_000, min_quantity=100_000)
    assert conditional.last.kind == "firm_up"


def test_dark_5_a_named_clients_tries_are_its_own():
    floor = Floor(firms={"deskco": {"clients": ["gamma"]}})
    for number in range(4):
        floor.buy("deskco", 9_000 + 100 * number, "1", conditional=True, client="gamma")
    assert floor.indicate("gamma", "buy", 50_100).view.coarse


def test_rpt_9_an_indications_history_has_each_change_of_its_sizes():
    floor = Floor()
    indication = floor.indicate("gamma", "buy", 100_000)
    indication.change(working=50_000)
    indication.change(state="active")
    floor.settings("gamma", tolerance_pct=price(50))
    indication.replace(40_000)
    sizes = [step.sizes for step in floor.seen(IndicationStep) if step.sizes]
    assert sizes == [(100_000, 10_000), (50_000, 5_000), (50_000, 25_000), (40_000, 20_000)]

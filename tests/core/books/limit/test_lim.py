"""LIM: the quote is 400 / 400.2, where the step is 0.02."""

import pytest

from tests.support.core import Core, price
from venue.core.books.limit import book as limit_book


class Book(Core):
    def order(self, *args, **terms):
        return super().order(*args, **{"book": "limit"} | terms)


def test_lim_1_it_waits_for_its_hours_and_for_the_stock_to_open():
    core = Book("09:00", quoted=False)
    core.quote("400", "400.2", opened=False)
    buy, _ = core.buy("alpha", 100), core.sell("beta", 100)
    core.at("09:30")
    assert buy.filled == 0
    core.publish(last="400")
    assert (buy.filled, core.buy("partner1", 100).state) == (100, "refused not_permitted")


@pytest.mark.parametrize(
    ("limit", "buy", "sell"),
    [("9.9995", "9.999", "10"), ("10.001", "10", "10.002"), ("19.999", "19.998", "20"), ("199.999", "199.99", "200"),
     ("1000.05", "1000", "1000.1"), ("9994.9", "9994.5", "9995"), ("9995", "9995", "9995")],
)  # fmt: skip
def test_lim_2_buys_round_down_and_sells_up(limit, buy, sell):
    core = Book(quoted=False)
    assert (core.buy("alpha", 100, limit).last.limit, core.sell("beta", 100, limit).last.limit) == (
        price(buy),
        price(sell),
    )


@pytest.mark.parametrize("limit", ["9995.1", "0.0009"])
def test_lim_2_a_limit_beyond_the_steps_is_refused(limit):
    assert Book().buy("alpha", 100, limit).state == "refused bad_price"


@pytest.mark.parametrize(
    ("side", "peg", "offset", "limit", "traded"),
    [
        ("buy", "mid", None, None, "400.105"),
        ("buy", "mid", "0.01", None, "400.1"),
        ("sell", "mid", "0.01", None, "400.12"),
        ("sell", "primary", "-0.05", None, "400.16"),
        ("buy", "market", "-0.05", None, "400.16"),
        ("buy", "market", None, "400.04", "400.04"),
        ("buy", "primary", "5", None, "400.21"),
        ("sell", "market", "-500", None, "400"),
        ("buy", "primary", "-0.02", None, None),
    ],
)
def test_lim_3_and_4_working_prices(side, peg, offset, limit, traded):
    core = Book()
    pegged = core.order("alpha", side, 100, limit, peg=peg, offset=price(offset) or 0)
    core.quote("400", "400.21")
    core.order("beta", "sell" if side == "buy" else "buy", 100)
    assert pegged.fills == ([(100, traded)] if traded else [])


def test_lim_5_orders_capped_at_the_far_side_tie_and_go_by_class_and_time():
    core = Book(firms={"deskco": {"proprietary": True}})
    buys = [core.buy("deskco", 100, "450"), core.buy("alpha", 100, "400.2"), core.buy("gamma", 100, "500"),
            core.buy("delta", 100, peg="mid", offset=price("1")), core.buy("alpha", 100, "400.18")]  # fmt: skip
    order_of_fills = []
    for _ in buys:
        core.sell("beta", 100)
        order_of_fills += [n for n, buy in enumerate(buys) if buy.filled and n not in order_of_fills]
    assert order_of_fills == [1, 2, 3, 0, 4]


def test_lim_6_and_10_resting_orders_trade_at_the_earlier_ones_price():
    core = Book()
    early, buy, late = core.sell("beta", 100, "401"), core.buy("alpha", 200, "402"), core.sell("gamma", 100, "401.1")
    core.quote("400", "403")
    assert (early.fills, late.fills, buy.filled) == ([(100, "401")], [(100, "402")], 200)


def test_lim_6_a_new_slice_is_not_an_arrival():
    core = Book()
    core.quote("400", "400")
    core.sell("beta", 200, "400.04", slice=100)
    buy = core.buy("alpha", 200, "400.16")
    core.quote("400", "400.2")
    assert buy.fills == [(100, "400.04")] * 2


def test_lim_7_a_part_used_slice_keeps_its_place_across_a_restart():
    core = Book(firms={n: {"sessions": {n.upper(): {"cancel_on_disconnect": False}}} for n in ("beta", "gamma")})
    core.sell("beta", 1_000, "400.1", slice=300), core.sell("gamma", 1_000, "400.1", slice=200)
    assert [quantity for quantity, _ in core.buy("alpha", 400).fills] == [300, 100]
    core.restart()
    core.quote("400", "400.2")
    assert [quantity for quantity, _ in core.buy("alpha", 700).fills] == [100, 300, 200, 100]


def test_lim_7_and_10_a_buyers_new_slice_goes_behind_other_buyers():
    core = Book()
    core.quote("400", "400")
    iceberg, plain, _ = core.buy("alpha", 500, slice=100), core.buy("gamma", 200), core.sell("beta", 300)
    core.quote("400", "400.2")
    assert (iceberg.filled, plain.filled) == (100, 200)


def test_lim_7_limits_on_slices():
    core = Book()
    assert core.buy("alpha", 1_000_100, slice=100).state == "refused bad_quantity"
    assert core.buy("alpha", 1_000, slice=100, min_quantity=200).state == "refused bad_quantity"


def test_lim_8_a_contra_that_was_too_small_is_met_once_less_is_left():
    core = Book()
    core.sell("beta", 300, "400"), core.sell("gamma", 700, "400.1")
    assert core.buy("alpha", 1_000, min_quantity=500).fills == [(700, "400.1"), (300, "400")]


def test_lim_8_orders_are_not_pooled_to_meet_a_resting_minimum():
    core = Book()
    buy = core.buy("alpha", 1_000, min_quantity=500)
    core.sell("beta", 300), core.sell("gamma", 300)
    assert buy.filled == 0
    core.sell("delta", 700)
    assert [quantity for quantity, _ in buy.fills] == [700, 300]


def test_lim_9_a_firm_crosses_with_itself_unless_it_turns_that_off():
    core = Book()
    core.elect("alpha", self_cross=False)
    own, other = core.sell("alpha", 100, "400"), core.sell("beta", 100, "400.1")
    core.buy("alpha", 200)
    assert (own.filled, other.filled) == (0, 100)
    core.elect("alpha", self_cross=True)
    assert own.filled == 100


def test_lim_10_a_quote_that_crosses_nothing_looks_at_no_order(monkeypatch):
    core = Book()
    core.buy("alpha", 100, "400.02"), core.buy("alpha", 100, peg="primary"), core.sell("beta", 100, peg="primary")
    looked = []
    monkeypatch.setattr(limit_book.Queues, "within", lambda *args: looked.append(args))
    core.quote("400.1", "400.3"), core.quote("400", "400.1")
    assert looked == []

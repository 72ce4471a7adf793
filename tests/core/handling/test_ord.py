"""ORD: an order's life in every book."""

from datetime import date

import pytest

from tests.support.core import STOCK, Core, at_us
from venue.core.model import commands
from venue.core.model.events import MassCancelled, Report, RequestRefused

CARRY = {"alpha": {"carry_orders": True, "sessions": {"ALPHA": {"cancel_on_disconnect": False}}}}


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"quantity": 0}, "bad_quantity"),
        ({"quantity": -2_000}, "bad_quantity"),
        ({"quantity": 10**13}, "bad_quantity"),
        ({"quantity": 2_050}, "odd_lot"),
        ({"min_quantity": 150}, "odd_lot"),
        ({"limit": "0"}, "bad_price"),
        ({"limit": "1000000001"}, "bad_price"),
        ({"peg": "primary"}, "unsupported"),
        ({"peg": "mid", "offset": 10}, "unsupported"),
        ({"slice": 2_000}, "unsupported"),
        ({"book": "limit", "conditional": True}, "unsupported"),
        ({"book": "limit", "offset": 10}, "unsupported"),
        ({"time_in_force": "good_till_time"}, "unsupported"),
        ({"expires_us": at_us("11:00"), "time_in_force": "fill_or_kill"}, "unsupported"),
        ({"fault": commands.Fault("rate_limit", "too fast")}, "rate_limit"),
    ],
)
def test_ord_1_one_answer_that_names_the_cause(terms, code):
    order = Core().buy("alpha", **{"quantity": 10_000} | terms)
    assert [(report.kind, report.code) for report in order.reports] == [("refused", code)]


def test_ord_1_the_acknowledgement_comes_before_the_fills_which_add_up():
    core = Core()
    core.sell("beta", 100, "400", book="limit"), core.sell("gamma", 200, "400.1", book="limit")
    buy = core.buy("alpha", 300, book="limit")
    assert [(r.kind, r.filled, r.left) for r in buy.reports] == [
        ("accepted", 0, 300),
        ("fill", 100, 200),
        ("fill", 300, 0),
    ]
    assert buy.last.average == 400_066_666_667


def test_ord_2_an_order_is_valued_at_its_limit_or_else_the_reference():
    core = Core(firms={"alpha": {"limits": {"order_value_usd": 500_000}}})
    assert core.buy("alpha", 10_000, "390").state == "open"
    assert core.buy("alpha", 10_000, "390.01").state == "refused risk_limit"
    assert core.buy("alpha", 10_000).state == "refused risk_limit"
    assert core.buy("alpha", 100, symbol="9999.HK").state == "refused risk_limit"


def test_ord_2_a_sell_is_valued_at_the_higher_of_its_limit_and_the_reference():
    core = Core(firms={"alpha": {"limits": {"order_value_usd": 1_000_000}}})  # 19,495 shares at the mid
    assert core.sell("alpha", 19_500, "1").state == core.sell("alpha", 19_400, "403").state == "refused risk_limit"
    sell = core.sell("alpha", 19_400, "1")
    assert (sell.state, sell.amend(19_500, "1"), core.buy("alpha", 19_500, "399").state) == (
        "open",
        "risk_limit",
        "open",
    )


def test_ord_2_a_sell_in_a_stock_with_no_price_is_checked_again_at_its_first():
    firm = {"limits": {"order_value_usd": 1_000_000}, "sessions": {"ALPHA": {"cancel_on_disconnect": False}}}
    core = Core(firms={"alpha": firm})
    large, small = (core.sell("alpha", shares, "0.01", symbol="9999.HK") for shares in (160_000, 150_000))
    core.restart()
    core.buy("beta", 1_000_000, symbol="9999.HK")
    core.quote("49.9", "50.1", "9999.HK")
    assert (large.state, large.filled, small.filled) == ("cancelled risk_limit", 0, 150_000)


def test_ord_2_the_days_value_counts_fills_across_a_restart_and_ends_with_the_day():
    core = Core(firms={"alpha": {"limits": {"day_value_usd": 1_000_000}}})
    core.quote("389.9", "390.1")
    core.buy("alpha", 10_000), core.sell("beta", 10_000)
    core.restart()
    resting = core.buy("alpha", 10_000, "390")
    assert (resting.state, core.buy("alpha", 100, "1", book="limit").state) == ("open", "refused risk_limit")
    assert resting.amend(10_000, "391") == "risk_limit"
    assert resting.amend(20_000, "195") is None
    core.at("10:00", "2026-03-11")
    assert core.buy("alpha", 20_000, "390").state == "open"


def test_ord_2_only_a_limit_through_the_reference_is_checked():
    core = Core(firms={"alpha": {"limits": {"price_through_pct": 10}}})
    core.quote("399", "401")
    buys = [core.buy("alpha", 2_000, limit).state for limit in ("440", "440.01", "1")]
    sells = [core.sell("alpha", 2_000, limit).state for limit in ("360", "359.99", "9000")]
    assert buys == sells == ["open", "refused risk_limit", "open"]


def test_ord_3_a_repeat_leaves_the_first_alone_and_a_flagged_one_is_silent():
    core = Core()
    first = core.buy("alpha", 10_000, client_id="X")
    core.buy("alpha", 20_000, client_id="X", repeat=True)
    assert len(first.reports) == 1
    assert core.buy("alpha", 20_000, client_id="X").state == "refused duplicate_id"
    assert core.sell("beta", 30_000, client_id="X").filled == 10_000
    assert core.buy("alpha", 20_000, client_id="Y", repeat=True).filled == 20_000


def test_ord_3_refused_orders_and_requests_use_up_their_ids_until_the_day_ends():
    core = Core()
    core.buy("alpha", 1, client_id="refused"), core.buy("alpha", 1, symbol="NONE", client_id="unknown")
    cancelled = core.buy("alpha", 10_000)
    cancelled.cancel()
    core.restart()
    used = ("refused", "unknown", *cancelled.ids)
    assert {core.buy("alpha", 10_000, client_id=key).state for key in used} == {"refused duplicate_id"}
    core.at("10:00", "2026-03-11")
    assert {core.buy("alpha", 10_000, client_id=key).state for key in used} == {"open"}


def test_ord_4_cancelling():
    core = Core()
    buy = core.buy("alpha", 10_000)
    core.sell("beta", 4_000)
    (refusal,) = core.do(commands.CancelOrder("GAMMA", "g", buy.ids[0]))
    assert (refusal.code, refusal.order_id) == ("unknown_order", "")
    assert core.refusal(commands.CancelOrder("", "", "", owner="gamma", order_id=buy.id)) == "unknown_order"
    assert buy.cancel() is None
    assert (buy.state, buy.last.filled, buy.last.left, buy.last.orig_client_id) == ("cancelled", 4_000, 0, buy.ids[0])
    assert buy.cancel() == "too_late"


def test_ord_4_mass_cancel_and_status_cover_only_the_session():
    core = Core()
    orders = core.buy("alpha", 10_000), core.buy("alpha", 4_000, symbol="0005.HK"), core.buy("beta", 10_000)
    core.do(commands.MassCancel("ALPHA", "m", STOCK))
    assert core.seen(MassCancelled)[0].count == 1
    assert [order.state for order in orders] == ["cancelled requested", "open", "open"]
    reports = core.do(commands.AskMassStatus("ALPHA", "s"))
    assert [(r.state, r.report_count, r.last_report) for r in reports] == [("cancelled", 2, False), ("open", 2, True)]
    (unknown,) = core.do(commands.AskStatus("ALPHA", orders[2].ids[0], STOCK, "buy"))
    assert (unknown.code, unknown.quantity) == ("unknown_order", 0)


@pytest.mark.parametrize(
    ("amendment", "keeps_priority"),
    [
        ({"quantity": 400, "limit": "400"}, True),
        ({"quantity": 500, "limit": "400"}, True),
        ({"quantity": 600, "limit": "400"}, False),
        ({"quantity": 400, "limit": "399"}, False),
        ({"quantity": 400}, False),
        ({"quantity": 400, "limit": "400", "min_quantity": 100}, False),
    ],
)
def test_ord_5_only_a_lower_quantity_keeps_priority(amendment, keeps_priority):
    core = Core()
    first, second = core.sell("beta", 500, "400", book="limit"), core.sell("gamma", 500, "400", book="limit")
    assert first.amend(**amendment) is None
    core.buy("alpha", 100, book="limit")
    assert (first.filled, second.filled) == ((100, 0) if keeps_priority else (0, 100))


def test_ord_5_an_amended_order_takes_as_it_arrives():
    core = Core()
    buy = core.buy("alpha", 10_000, "399")
    sells = core.sell("beta", 10_000), core.sell("gamma", 10_000)
    buy.amend(10_000)
    assert [report.kind for report in buy.reports] == ["accepted", "amended", "fill", "fill"]
    assert [sell.filled for sell in sells] == [5_000, 5_000]


@pytest.mark.parametrize(
    ("amendment", "code"),
    [
        ({"quantity": 4_000}, "below_filled"),
        ({"quantity": 8_050}, "odd_lot"),
        ({"quantity": 8_000, "side": "sell"}, "unsupported"),
        ({"quantity": 8_000, "symbol": "0005.HK"}, "unsupported"),
        ({"quantity": 8_000, "expire_date": date(2026, 3, 10)}, "unsupported"),
        ({"quantity": 8_000, "book": "limit"}, "unsupported"),
        ({"quantity": 8_000, "time_in_force": "fill_or_kill"}, "unsupported"),
    ],
)
def test_ord_5_a_refused_amendment_changes_nothing(amendment, code):
    core = Core()
    buy = core.buy("alpha", 10_000)
    core.sell("beta", 4_000)
    assert buy.amend(**amendment) == code
    assert (core.seen(RequestRefused)[0].state, core.sell("beta", 10_000).filled) == ("open", 6_000)


@pytest.mark.parametrize("book", ["block", "limit"])
def test_ord_6_immediate_orders(book):
    core = Core()
    core.sell("beta", 3_000, book=book), core.sell("gamma", 3_000, book=book)
    killed = core.buy("alpha", 6_100, book=book, time_in_force="fill_or_kill")
    assert (killed.filled, killed.state) == (0, "cancelled unfilled")
    assert core.buy("alpha", 4_000, book=book, time_in_force="fill_or_kill").state == "filled"
    core.sell("beta", 2_000, book=book)
    rest = core.buy("alpha", 9_000, book=book, time_in_force="immediate_or_cancel")
    assert (rest.filled, rest.state) == (2_000 if book == "block" else 4_000, "cancelled unfilled")


def test_ord_6_good_till_time_expires_at_its_own_time():
    core = Core()
    assert core.buy("alpha", 2_000, time_in_force="good_till_time", expires_us=core.now_us).state == "refused too_late"
    buy = core.buy("alpha", 2_000, time_in_force="good_till_time", expires_us=at_us("10:05"))
    core.at("11:00")
    assert (buy.state, buy.last.time_us) == ("expired", at_us("10:05"))


@pytest.mark.parametrize(
    "terms",
    [
        {"time_in_force": "good_till_cancel"},
        {"time_in_force": "good_till_time", "expire_date": date(2026, 3, 11)},
        {"time_in_force": "good_till_time", "expire_date": date.max},
        {"time_in_force": "good_till_time", "expires_us": at_us("12:00", "2026-03-11")},
    ],
)
def test_ord_7_only_a_carrying_firm_keeps_block_orders_overnight(terms):
    core = Core(firms=CARRY)
    assert core.buy("beta", 10_000, **terms).state == "refused not_permitted"
    assert core.buy("alpha", 100, book="limit", **terms).state == "refused unsupported"
    carried, day = core.buy("alpha", 10_000, **terms), core.buy("alpha", 10_000)
    core.at("10:00", "2026-03-11")
    core.restart()
    core.quote("400", "400.2")
    core.sell("beta", 4_000)
    assert (carried.filled, day.state) == (4_000, "cancelled end_of_day")
    assert core.buy("alpha", 2_000, client_id=carried.ids[0]).state == "refused duplicate_id"


def test_ord_7_a_dated_order_expires_with_the_book_on_its_date():
    core = Core(firms=CARRY)
    buy = core.buy("alpha", 10_000, time_in_force="good_till_time", expire_date=date(2026, 3, 16))
    core.at("10:00", "2026-03-17")
    assert (buy.state, buy.last.time_us) == ("expired", at_us("17:00", "2026-03-16"))


@pytest.mark.parametrize("loss", [lambda core: [core.disconnect(s) for s in ("ALPHA", "BETA")], Core.restart])
def test_ord_8_losing_a_session_cancels_only_its_own_orders(loss):
    core = Core(firms=CARRY)
    kept, lost = core.buy("alpha", 10_000), core.buy("beta", 10_000)
    core.do(commands.NewOrder("", "", STOCK, "buy", 10_000, owner="beta"))
    loss(core)
    assert (kept.state, lost.state, core.seen(Report, "")[-1].state) == ("open", "cancelled disconnected", "open")


def test_ord_8_orders_lost_in_a_crash_take_no_part_in_a_cross_that_fell_due_since():
    core = Core("08:00")
    buy, _ = core.buy("alpha", 1_000, book="vwap"), core.sell("beta", 1_000, book="vwap")
    core.now_us = at_us("09:00")
    core.restart()
    assert (buy.filled, buy.state) == (0, "cancelled disconnected")


def test_ord_5_an_amendment_cannot_name_another_account_or_client():
    core = Core(firms={"deskco": {"clients": ["alpha", "beta"]}})
    buy = core.buy("deskco", 10_000, account="FUND 1", client="alpha")
    assert buy.amend(9_000, account="FUND 2") == buy.amend(9_000, client="beta") == "unsupported"
    assert buy.amend(9_000, account="FUND 1", client="alpha") is buy.amend(8_000) is None
    assert core.buy("gamma", 10_000, client="anything").amend(9_000, client="anything") is None


def test_ord_6_an_order_does_not_trade_at_the_moment_it_expires():
    core = Core("09:00")
    buy = core.buy("alpha", 100, book="limit", time_in_force="good_till_time", expires_us=at_us("09:30"))
    core.sell("beta", 100, book="limit")
    core.at("09:30")
    assert (buy.state, buy.filled) == ("expired", 0)


def test_ord_7_a_carried_order_expires_at_its_time_on_a_day_with_no_trading():
    core, saturday_us = Core(firms=CARRY), at_us("11:00", "2026-03-14")
    buy = core.buy("alpha", 10_000, time_in_force="good_till_time", expires_us=saturday_us)
    core.at("10:00", "2026-03-16")
    assert (buy.state, buy.last.time_us) == ("expired", saturday_us)


def test_ord_7_a_carried_order_is_stored_again_each_day_so_that_history_needs_no_old_segment_for_it():
    core = Core(firms=CARRY)
    core.buy("alpha", 10_000, time_in_force="good_till_time", expires_us=at_us("11:00", "2026-03-20"))
    for day in range(11, 17):
        core.history.clear()
        core.at("10:00", f"2026-03-{day}")
        assert len(core.history["orders"]) == 1


def test_ord_8_a_session_that_leaves_the_configuration_leaves_no_order_behind():
    core = Core(firms=CARRY)
    buy = core.buy("alpha", 10_000)
    core.configure(firms={"alpha": {"sessions": {"ALPHA": None, "NEW": {"fix": "4.4", "password": "secret"}}}})
    assert (buy.state, core.sell("beta", 10_000).filled) == ("cancelled disconnected", 0)

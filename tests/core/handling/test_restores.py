"""OPS-4: the core's part in a start from a backup."""

import pytest

from tests.core.post_trade.test_allocations import SHARES, Office
from tests.support.core import STOCK, Core, at_us, price
from tests.support.traders import Floor, keeping
from venue.core.model import commands
from venue.core.model.accounts import OrderAccounts
from venue.core.model.events import Alert, BrokerCancel, BrokerOrder, BrokerReport, HaltNotice
from venue.core.model.units import SECOND

KEPT = {"firms": keeping("alpha", "beta")}
TOMORROW = "2026-03-11"


def resume(core, **scope):
    core.do(commands.Resume("olga", **scope))


def loose_ends(core):
    return [(end.kind, end.quantity, end.filled) for end in core.engine.restores.loose_ends.values()]


def the_trade(core):
    [trade] = core.engine.trades.by_id.values()
    return trade


def test_ops_4_the_halt_lasts_until_the_whole_venue_is_resumed_and_does_not_come_back():
    core = Core(**KEPT)
    buy = core.buy("alpha", 10_000)
    core.now_us = at_us("10:30")
    core.restore()
    assert [(alert.kind, alert.time_us) for alert in core.seen(Alert)] == [("restored", core.now_us)]
    for passes in (core.restart, lambda: resume(core, market="HK"), lambda: core.configure(fx={"HKD": 7.7})):
        passes()
        core.quote("400", "400.2")
        assert core.sell("beta", 10_000).state == "refused halted" and buy.state == "open"
    core.at("10:00", TOMORROW)
    assert core.sell("beta", 10_000).state == "refused halted"
    resume(core)
    core.restart()
    assert core.sell("beta", 10_000).state == "open" and core.alerts().count("restored") == 1


def test_ops_4_a_venue_that_was_halted_in_the_backup_says_so_again():
    core = Core()
    core.do(commands.Halt("olga"))
    core.restore()
    assert [notice.halted for notice in core.seen(HaltNotice, "ALPHA")] == [True, True]
    resume(core)
    assert not core.engine.operations.halts


def test_ops_4_a_cross_that_came_due_in_the_lost_time_is_not_made():
    core = Core("08:00", **KEPT)
    orders = core.buy("alpha", 3_000, book="vwap"), core.sell("beta", 3_000, book="vwap")
    core.now_us = at_us("11:00")
    core.restore()
    assert [order.filled for order in orders] == [0, 0] and loose_ends(core) == [("order", 3_000, 0)] * 2


def test_ops_4_no_slice_goes_out_and_a_cancel_has_a_number_that_was_not_lost():
    core = Core(**KEPT)
    core.connect("ROUTER")
    core.buy("alpha", 100_000, routing="worked")
    core.advance(200)
    core.restore()
    sent, cancels = core.seen(BrokerOrder), len(core.seen(BrokerCancel))
    core.connect("ROUTER"), core.quote("400", "400.2"), core.advance(600)
    assert sent and core.seen(BrokerOrder) == sent and ("broker_order", sent[-1].quantity, 0) in loose_ends(core)
    core.do(commands.BrokerCancelRefused("ROUTER", sent[-1].order_id, done=False)), core.advance(600)
    assert all(int(cancel.cancel_id.partition("-")[2]) > 100 for cancel in core.seen(BrokerCancel)[cancels:])
    assert core.seen(BrokerCancel)[cancels:]


def test_ops_4_reports_wait_for_the_operator_who_resolves_or_retries_each_or_resumes():
    core = Core(**KEPT)
    for quantity in (2_000, 3_000, 4_000):
        core.buy("alpha", quantity), core.sell("beta", quantity)
    core.restore()
    core.connect("BROKER", "SPARE"), core.advance(600), core.restart(), core.connect("BROKER")
    assert not core.seen(BrokerReport)
    reported, missed, _ = core.engine.trades.by_id
    core.do(commands.ClearException("olga", reported, "resolve", "the broker has it"))
    core.do(commands.ClearException("olga", missed, "retry"))
    assert [report.quantity for report in core.seen(BrokerReport)] == [3_000]
    resume(core)
    assert [(each.quantity, each.maybe_again) for each in core.seen(BrokerReport)] == [(3_000, True), (4_000, True)]
    core.advance(1), core.quote("400", "400.2"), core.buy("alpha", 5_000), core.sell("beta", 5_000)
    assert not core.seen(BrokerReport)[-1].maybe_again


@pytest.mark.parametrize(("lost_s", "number"), [(0, 101), (600, 701)])
def test_ops_4_a_revision_repeats_no_id_of_the_lost_time_nor_of_an_earlier_restore_of_that_backup(lost_s, number):
    core = Core()
    core.connect("BROKER"), core.buy("alpha", 2_000), core.sell("beta", 2_000)
    core.do(commands.BrokerAnswer("BROKER", core.seen(BrokerReport)[0].report_id, True))
    core.now_us += lost_s * SECOND
    core.restore(), resume(core), core.restart(), core.connect("BROKER")
    core.do(commands.ReviseTrade("olga", the_trade(core).id, "cancel", "a mistake", "error"))
    first, cancel = core.seen(BrokerReport)
    assert (cancel.report_id, cancel.ref_report_id) == (f"{first.trade_id}-{number}", first.report_id)


def unpriced_overnight():
    core = Core(**KEPT)
    core.buy("alpha", 3_000, book="close")
    sell = core.sell("beta", 3_000, book="close")
    core.now_us = at_us("10:00", TOMORROW)
    core.restore(), core.restart(), core.connect("BROKER")
    assert the_trade(core).state == "indicative" and loose_ends(core) == [("unpriced", 3_000, 0)]
    return core, sell


def test_ops_4_a_trade_whose_price_was_lost_waits_for_the_operators():
    core, sell = unpriced_overnight()
    core.do(commands.SetPrice("olga", STOCK, "close", price("390")))  # another day's
    core.do(commands.ReviseTrade("olga", the_trade(core).id, "correct", "that day's close", price=price("401")))
    assert (sell.last.kind, sell.last.last_price, sell.last.indicative) == ("corrected", price("401"), False)
    resume(core)
    assert [report.price for report in core.seen(BrokerReport)] == [price("401")]


def test_ops_4_one_that_is_given_no_price_is_cancelled_as_the_venue_resumes():
    core, sell = unpriced_overnight()
    resume(core)
    assert sell.last.code == "no_price" and not core.seen(BrokerReport)


def test_ops_4_an_allocation_is_left_to_staff():
    office = Office()
    order = office.bought(5_000, of=10_000, accounts=OrderAccounts(SHARES))
    office.restore(), office.connect("BROKER"), order.cancel(), resume(office)
    [allotment] = office.engine.allotments.by_id.values()
    assert not office.told() and allotment.told["BROKER"].state == "export"
    assert allotment.told["BROKER"].id.endswith("-101")


def test_ops_4_loose_ends_are_as_in_the_backup_and_outlast_a_second_restore():
    floor = Floor(firms=keeping("gamma"))
    floor.buy("alpha", 10_000)  # which goes with its session
    interest = floor.indicate("gamma", "buy", 50_000)
    known_us = floor.now_us
    floor.advance(0), floor.restore(), floor.advance(60), floor.restore()
    assert loose_ends(floor) == [("order", 10_000, 0), ("indication", 50_000, 0)]
    assert floor.engine.restores.latest.known_us == known_us and floor.alerts().count("restored") == 2
    assert floor.refusal(commands.EndIndications("olga", interest.key)) is None
    assert floor.refusal(commands.EndIndications("olga", interest.key)) == "not_found"
    resume(floor), floor.advance(6 * 86_400)
    assert len(loose_ends(floor)) == 2
    floor.advance(86_400)
    assert not loose_ends(floor)

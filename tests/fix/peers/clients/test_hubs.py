"""WHO-7: every rule applies to each of a hub's firms as if the session were its own."""

import pytest

from tests.fix.rig import session
from tests.support.core import STOCK
from tests.support.fix_client import utc_now
from tests.support.process import merged
from venue.core.model.commands import AddIndication, Automate, Halt, ReviseTrade, SuspendFirm
from venue.core.model.events import Created

CARRIED = {"FUNDA": "alpha", "FUNDB": "beta"}


def hub_with(carried=CARRIED, **keys):
    return {"firms": {"network": {"role": "hub", "sessions": {"HUB": session(on_behalf_of=carried, **keys)}}}}


def order(hub, code, side, quantity=10_000, **header):
    hub.send("D", hub.order_fields(side, quantity, tags={11: header.pop("id", "same")}), {115: code})


def told(hub, *tags):
    return [(message.get(128), message.code, *message.pick(*tags)) for message in hub.sync()]


def started(rig, changes=None):
    rig.start(changes or hub_with()).open_market()
    return rig.log_on("HUB")


@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_who_7_firms_have_their_own_ids_and_trade_with_each_other(rig, version):
    hub = started(rig, hub_with(fix=version))
    for code, side in (("FUNDA", "buy"), ("FUNDA", "buy"), ("FUNDB", "sell")):
        order(hub, code, side)
    opened = [("FUNDA", "", "0"), ("FUNDA", "duplicate_id", "8"), ("FUNDB", "", "0")]
    assert told(hub, 39) == [*opened, ("FUNDB", "", "2"), ("FUNDA", "", "2")]


@pytest.mark.parametrize("code", ["NOBODY", "funda", "alpha", None])
def test_who_7_a_message_that_names_no_listed_firm_is_not_permitted_whatever_it_is(rig, code):
    hub = started(rig)
    order(hub, "FUNDA", "buy")
    hub.sync()
    requests = [
        ("D", hub.order_fields("sell", 10_000, tags={11: "same"})),
        ("G", hub.order_fields("buy", 20_000, tags={41: "same"})),
        ("F", {11: "cancel", 41: "same"}),
        ("H", {11: "same", 54: 1}),
        ("q", {11: "sweep", 530: 7}),
        ("AF", {584: "all", 585: 7}),
        ("6", {23: "i", 28: "N", 55: STOCK, 54: 1, 27: 50_000}),
        ("J", {70: "one", 71: 2, 72: "none"}),
    ]
    for kind, fields in requests * 2:
        hub.send(kind, fields, {115: code})
    assert told(hub) == [(code, "not_permitted")] * 16


@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_who_7_the_reject_of_any_type_of_message_goes_back_the_way_that_it_came(rig, version):
    hub = started(rig, hub_with(fix=version))
    kinds = ("AB", "E", "R", "W", "ZZ")
    for kind in kinds:
        hub.send(kind, {58: "text"}, {115: "FUNDB", 116: "DESK", 50: "HUBDESK"})
    assert [each.pick(372, 128, 129, 57) for each in hub.sync()] == [(k, "FUNDB", "DESK", "HUBDESK") for k in kinds]


def test_who_7_one_firm_cannot_see_or_touch_anothers_orders_nor_its_own_sessions(rig):
    hub, alpha = started(rig), rig.log_on("ALPHA")
    alpha.order("buy", 10_000, tags={11: "same"})
    alpha.sync()
    order(hub, "FUNDA", "buy")
    hub.sync()
    for kind, fields in (("F", {11: "c", 41: "same"}), ("H", {11: "same", 54: 1}), ("AF", {584: "all", 585: 7})):
        hub.send(kind, fields, {115: "FUNDB"})
    assert told(hub) == [("FUNDB", "unknown_order")] * 3
    for code in ("FUNDB", "FUNDA"):
        hub.send("q", {11: "sweep", 530: 7, 60: utc_now()}, {115: code})
    assert told(hub, 533) == [("FUNDB", "", "0"), ("FUNDA", "", "1"), ("FUNDA", "requested", None)]
    assert alpha.sync() == []


def test_who_7_limits_standing_and_the_rate_limit_are_each_firms_own(rig):
    hub = started(rig, merged(hub_with(rate_limit=2), {"firms": {"alpha": {"limits": {"order_quantity": 5_000}}}}))
    for number in range(30):
        order(hub, "FUNDA", "buy", id=number)
    order(hub, "FUNDB", "buy")
    first, *others, last = told(hub)
    assert (first, last) == (("FUNDA", "risk_limit"), ("FUNDB", "")) and ("FUNDA", "rate_limit") in others
    rig.submit(SuspendFirm("olga", "beta", True))
    assert told(hub) == [("FUNDB", "forced")]


@pytest.mark.parametrize("loss", ["logout", "crash"])
@pytest.mark.parametrize("cancels", [True, False])
def test_who_7_losing_the_hub_is_losing_each_firms_session(rig, loss, cancels):
    hub = started(rig, hub_with(cancel_on_disconnect=cancels))
    for code in CARRIED:
        order(hub, code, "buy")
        hub.send("6", {23: "i", 28: "N", 55: STOCK, 54: 1, 27: 50_000}, {115: code})
    hub.sync()
    hub.log_out() if loss == "logout" else rig.crash()
    hub.log_on(rig.port)
    assert [each for each in told(hub) if each[0]] == [(code, "disconnected") for code in CARRIED] * cancels
    indications = rig.sequencer.engine.store.tables["indications"].rows.values()
    assert [bool(indication.ended_us) for indication in indications] == [cancels] * 2


def test_who_7_each_firm_is_told_of_a_halt_in_a_market_that_it_may_trade(rig):
    hub = started(rig, merged(hub_with(), {"firms": {"beta": {"denied_markets": ["HK"]}}}))
    rig.submit(Halt("olga", STOCK))
    rig.submit(Halt("olga"))
    assert told(hub, 35) == [("FUNDA", "", "f"), ("FUNDA", "", "h"), ("FUNDB", "", "h")]


def test_who_7_trades_on_indications_reach_their_firm_through_the_hub(rig):
    hub = started(rig, merged(hub_with(), {"firms": {"beta": {"sessions": {"BETA": None}}}}))
    hub.send("6", {23: "i", 28: "N", 55: "700 HK", 54: 1, 27: 50_000}, {115: "FUNDA", 116: "ann", 50: "GATEWAY"})
    assert hub.sync() == []
    events = rig.submit(AddIndication("beta", "ben", STOCK, "sell", 50_000))
    typed = next(event.id for event in events if isinstance(event, Created))
    sent = next(iter(rig.sequencer.engine.store.tables["indications"].rows))
    rig.submit(Automate("alpha", "ann", sent))
    rig.submit(Automate("beta", "ben", typed))
    assert sorted(told(hub, 129, 57, 55)) == [
        ("FUNDA", "", "ann", "GATEWAY", "700 HK"),
        ("FUNDB", "", None, None, STOCK),
    ]


def test_who_7_drop_copies_follow_the_firm_whichever_way_it_connects(rig):
    copies = {"firms": {"alpha": {"sessions": {"COPY": session(drop_copy=True)}}}}
    copier = session(drop_copy=True, on_behalf_of={"A": "alpha"})
    hub = started(rig, merged(merged(hub_with(), copies), {"firms": {"network": {"sessions": {"HUBCOPY": copier}}}}))
    own, carried = rig.log_on("COPY"), rig.log_on("HUBCOPY")
    order(hub, "FUNDA", "buy")
    order(hub, "FUNDB", "sell")
    hub.sync()
    order(carried, "A", "buy")
    assert told(own, 54) == [(None, "", "1")]
    assert told(carried, 54) == [("A", "", "1"), ("A", "not_permitted", "1")]


@pytest.mark.parametrize(
    "carried, endings",
    [
        ({"FUNDB": "beta"}, [("FUNDA", "disconnected")]),
        ({"FUNDA": "gamma", "FUNDB": "beta"}, []),
    ],
    ids=["removed", "its name given to another"],
)
@pytest.mark.parametrize("cancels", [True, False])
def test_who_7_a_firm_taken_off_the_list_loses_its_orders_and_no_other_hears(rig, carried, endings, cancels):
    hub = started(rig, hub_with(cancel_on_disconnect=cancels))
    order(hub, "FUNDA", "buy", 30_000)
    order(hub, "FUNDB", "sell")
    order(hub, "FUNDB", "buy", id="rests")
    trade = next(message[20007] for message in hub.sync() if 20007 in message)
    rig.reconfigure(hub_with(carried, cancel_on_disconnect=cancels))
    assert told(hub) == endings
    rig.submit(ReviseTrade("olga", trade, "cancel", "a slip", "error"))
    assert told(hub) == [("FUNDB", "trade_cancelled")]
    hub.send("H", {11: "same", 54: 1}, {115: "FUNDA"})
    assert told(hub) == [("FUNDA", "not_permitted" if endings else "unknown_order")]
    assert [order.client_id for order in rig.sequencer.engine.orders.open()] == ["rests"]


def test_who_7_a_firm_that_is_renamed_or_added_needs_no_new_logon(rig):
    hub = started(rig)
    order(hub, "FUNDA", "buy")
    hub.sync()
    rig.reconfigure(hub_with({"NEW": "alpha", "FUNDC": "gamma"}))
    order(hub, "FUNDC", "sell")
    assert told(hub, 39) == [("FUNDC", "", "0"), ("FUNDC", "", "2"), ("NEW", "", "2")]


def test_ops_2_suspending_a_hub_stops_what_it_carries_and_nothing_else_of_its_firms(rig):
    hub, alpha = started(rig), rig.log_on("ALPHA")
    alpha.order("buy", 10_000)
    order(hub, "FUNDA", "buy")
    hub.send("6", {23: "i", 28: "N", 55: STOCK, 54: 1, 27: 50_000}, {115: "FUNDB"})
    alpha.sync(), hub.sync()
    rig.submit(SuspendFirm("olga", "network", True))
    order(hub, "FUNDA", "buy", id="later")
    assert (told(hub), alpha.sync()) == ([("FUNDA", "forced"), ("FUNDA", "not_permitted")], [])
    assert all(each.ended_us for each in rig.sequencer.engine.store.tables["indications"].rows.values())
    rig.submit(SuspendFirm("olga", "network", False))
    order(hub, "FUNDA", "buy", id="later")
    assert told(hub) == [("FUNDA", "")]

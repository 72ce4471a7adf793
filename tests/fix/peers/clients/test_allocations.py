"""ORD-9 on the wire: NoAllocs, J and P, for clients and brokers in both versions."""

import pytest

from tests.fix.rig import MID, settings
from tests.support.core import STOCK
from tests.support.process import merged

ACCOUNTS = [(78, 2), (79, "PENSION"), (80, 6_000), (79, "CHARITY"), (80, 4_000)]
both_versions = pytest.mark.parametrize("version", ["4.2", "4.4"])


def traded(rig, version="4.4"):
    rig.start(merged(settings("alpha", fix=version), settings("broker", fix=version, allocations=True))).open_market()
    alpha, beta, broker = map(rig.log_on, ("ALPHA", "BETA", "BROKER"))
    beta.order("sell", 100_000)
    beta.sync()
    alpha.order("buy", 10_000, tags={11: "order"})
    return alpha, broker, alpha.sync()[-1]


def allocate(client, *more, accounts=ACCOUNTS, header=(), **changes):
    fields = {70: client.new_id(), 71: 0, 54: 1, 55: STOCK, 53: 10_000, 6: MID, 75: "20260310"}
    client.send(
        "J", [*(fields | {int(tag[1:]): value for tag, value in changes.items()}).items(), *more, *accounts], header
    )
    return client.sync()


def instructions(broker):
    return [message for message in broker.sync() if message.kind == "J"]


@both_versions
def test_ord_9_an_allocation_is_received_taken_replaced_and_cancelled(rig, version):
    alpha, broker, fill = traded(rig, version)
    named = [(73, 1), (11, "order"), (37, fill[37]), (124, 1), (32, 10_000), (17, fill[17]), (31, MID)]
    (received,) = allocate(alpha, *named, t70="one", t55="700 HK", header={50: "OFFICE"})
    assert received.pick(35, 70, 87, 75, 57) == ("P", "one", "3", "20260310", "OFFICE")
    (new,) = instructions(broker)
    assert new.pick(71, 54, 55, 53, 6, 75, 64, 17) == (
        "0",
        "1",
        STOCK,
        "10000",
        MID,
        "20260310",
        "20260312",
        fill[20007],
    )
    assert (new.every(79), new.every(80)) == (["PENSION", "CHARITY"], ["6000", "4000"])
    assert new.get(109, new.get(448)) == "alpha"
    for status in (3, 0):
        broker.send("P", {70: new[70], 87: status})
    broker.sync()
    assert [answer.pick(70, 87, 57) for answer in alpha.sync()] == [("one", "0", "OFFICE")]
    allocate(alpha, accounts=[(78, 1), (79, "PENSION"), (80, 10_000)], t70="two", t71=1, t72="one")
    alpha.send("J", {70: "three", 71: 2, 72: "two"})
    assert alpha.expect("P").pick(70, 87) == ("three", "0")
    replaced, cancelled = instructions(broker)
    assert [replaced.pick(71, 72), cancelled.pick(71, 72)] == [("1", new[70]), ("2", replaced[70])]


@pytest.mark.parametrize(
    "changes, code, reason",
    [
        ({"t6": "400.10"}, "", None),
        ({"t6": "400.10000000000002"}, "", None),
        ({"t6": "400", "t74": 0}, "", None),
        ({"t6": 0, "t75": None}, "", None),
        ({"accounts": [(78, 2), (79, "A"), (80, 5_000), (79, "A"), (80, "5000.0")]}, "", None),
        ({"t6": "400"}, "bad_allocation", "2"),
        ({"t6": "400.101"}, "bad_allocation", "2"),
        ({"t53": 9_000}, "bad_allocation", "1"),
        ({"t75": "20260309"}, "bad_allocation", "1"),
        ({"accounts": [(78, 2), (79, "A"), (80, "9999.5"), (79, "B"), (80, "0.5")]}, "bad_allocation", "7"),
        ({"accounts": [(78, 2), (79, "A"), (79, "B"), (80, 10_000)]}, "bad_allocation", "7"),
        ({"accounts": [(73, 1), (11, "other"), *ACCOUNTS]}, "bad_allocation", "5"),
        ({"accounts": [(73, 1), (11, "MANUAL"), *ACCOUNTS]}, "", None),
        ({"t71": 1}, "missing_tag", "7"),
        ({"t71": 3}, "unsupported", "7"),
        ({"t626": 7}, "unsupported", "7"),
        ({"t64": "20260313"}, "unsupported", "7"),
        ({"t15": "USD"}, "wrong_security", "7"),
    ],
)
def test_ord_9_what_an_instruction_may_say(rig, changes, code, reason):
    alpha, _, _ = traded(rig)
    (answer,) = allocate(alpha, **changes)
    assert (answer[87], answer.code, answer.get(88)) == ("1" if code else "3", code, reason)


@pytest.mark.parametrize("rejection", [("P", {87: 1}), ("P", {87: 2}), ("j", {372: "J", 380: 3}), ("3", {})])
def test_ord_9_a_broker_may_reject_it_in_any_way(rig, rejection):
    alpha, broker, _ = traded(rig)
    allocate(alpha)
    (told,), (kind, fields) = instructions(broker), rejection
    broker.send(kind, fields | ({70: told[70]} if kind == "P" else {45: told.seq}) | {58: "beta sold these"})
    broker.sync()
    (answer,) = alpha.sync()
    assert (answer[87], answer.code) == ("1", "broker_rejected") and "beta" not in answer.text


@both_versions
def test_ord_9_an_instruction_that_was_lost_in_flight_is_sent_again_after_a_reset(rig, version):
    alpha, broker, _ = traded(rig, version)
    allocate(alpha)
    (lost,) = instructions(broker)
    broker.log_out()
    rig.crash()
    (again,) = instructions(broker.log_on(rig.port, reset=True))
    assert again.pick(70, 97) == (lost[70], "Y")


@both_versions
@pytest.mark.parametrize(
    "accounts, told",
    [
        (ACCOUNTS, ["6000", "4000"]),
        ([(78, 1), (79, "SOLE")], ["10000"]),
        ([(78, 0)], []),
        ([(78, 1), (79, "SOLE"), (80, 0)], "bad_allocation"),
        ([(78, 2), (79, "A"), (79, "B")], "bad_allocation"),
    ],
)
def test_ord_9_an_order_names_its_accounts(rig, version, accounts, told):
    alpha, broker, _ = traded(rig, version)
    alpha.send("D", [*alpha.order_fields("buy", 10_000).items(), *accounts])
    reports = alpha.sync()
    assert {report.kind for report in reports} == {"8"}
    assert (reports[0].code or [share for each in instructions(broker) for share in each.every(80)]) == told

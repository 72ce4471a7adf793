"""The session layer, through the door."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.fix.rig import session, settings
from tests.support.fix_client import framed, utc_now
from tests.support.process import wait_until


@pytest.fixture
def beta(rig):
    return rig.start().log_on("BETA")


def kinds(messages):
    return [message.kind for message in messages]


def again(**more):
    return {43: "Y", 122: utc_now(-1), **more}


def test_a_heartbeat_follows_the_reports_for_earlier_messages_only(beta):
    messages = [("D", beta.order_fields("buy", 10_000)), ("1", {112: "x"}), ("D", beta.order_fields("buy", 10_000))]
    beta.socket.sendall(b"".join(beta.encode(*message) for message in messages) + beta.encode("5"))
    assert kinds(beta.read_to_end()) == ["8", "0", "8", "5"]


def test_ord_8_a_logout_cancels_and_the_numbers_go_on(rig, beta):
    beta.order("buy", 10_000)
    beta.log_out()
    rig.stop()
    rig.start()
    assert [report.code for report in beta.log_on(rig.port).sync() if report.kind == "8"] == ["", "disconnected"]
    assert "2" not in kinds(beta.wire)


def test_messages_beyond_a_gap_wait_for_it_and_keep_their_order(beta):
    first, second, third = (beta.order_fields("buy", 10_000) for _ in range(3))
    beta.send("D", third, seq=5)
    beta.send("3", {45: 1}, seq=4)
    beta.send("D", second, seq=3)
    beta.send("D", first, again(), seq=2)
    beta.next_out = 6
    assert beta.read().pick(35, 7, 16) == ("2", "2", "0")
    assert [report[11] for report in beta.sync()] == [first[11], second[11], third[11]]


def test_a_logout_beyond_a_gap_skips_no_message(rig, beta):
    beta.send("5", seq=4)
    assert kinds(beta.read_to_end()) == ["5"]
    assert rig.status("BETA").next_in == 2


def test_a_number_that_is_too_low_ends_the_connection_unless_it_is_a_duplicate(rig, beta):
    beta.send("D", beta.order_fields("buy", 10_000), again(), seq=1)
    assert beta.sync() == []
    beta.send("0", seq=1)
    (logout,) = beta.read_to_end()
    assert "too low, expecting 3" in logout[58]
    beta.next_out = 1
    assert "too low, expecting 3" in beta.try_log_on(rig.port)[58]
    beta.next_out = 3
    assert beta.log_on(rig.port).sync()[-1].kind == "5"


def test_a_duplicate_needs_its_original_time(beta):
    beta.send("D", beta.order_fields("buy", 10_000), {43: "Y"}, seq=1)
    assert beta.expect("3").pick(371, 373) == ("122", "1")


def test_a_sequence_reset_may_only_raise_the_number(rig, beta):
    beta.send("4", {36: 20}, seq=0)
    beta.send("4", {36: 5}, seq=0)
    assert beta.expect("3")[373] == "5"
    assert rig.status("BETA").next_in == 20


def test_a_reset_within_a_connection(beta):
    beta.order("buy", 10_000)
    beta.sync()
    beta.next_in = beta.next_out = 1
    beta.send("A", {98: 0, 108: 30, 141: "Y", 554: "secret"})
    assert beta.read().pick(35, 34, 141) == ("A", "1", "Y")
    beta.cancel("beta1")
    assert beta.expect("8").pick(34, 39, 41) == ("2", "4", "beta1")


def test_a_reset_within_a_connection_needs_the_password(rig, beta):
    beta.sync()
    beta.send("A", {98: 0, 108: 30, 141: "Y", 554: "wrong"}, seq=1)
    assert beta.read_to_end() == []
    assert (rig.status("BETA").next_in, rig.status("BETA").next_out) == (3, 3)


@pytest.mark.parametrize("header, reason", [({52: "20000101-00:00:00"}, "10"), ({49: "ALPHA"}, "9"), ({56: "X"}, "9")])
def test_a_wrong_time_or_name_is_rejected_and_logged_out(beta, header, reason):
    beta.send("D", beta.order_fields("buy", 10_000), header)
    assert [beta.read().pick(35, 373, 56), beta.read().kind] == [("3", reason, "BETA"), "5"]
    beta.send("5")
    assert beta.read_to_end() == []


def test_a_message_with_no_number_or_another_version_is_logged_out(rig, beta):
    beta.send("0", header={34: None})
    assert kinds(beta.read_to_end()) == ["5"]
    beta.log_on(rig.port, reset=True).socket.sendall(
        framed("4.2", f"35=0\x0134=2\x0149=BETA\x0152={utc_now()}\x0156=VENUE\x01")
    )
    assert beta.read()[58] == "Incorrect BeginString: BeginString(8) is 'FIX.4.2', and must be FIX.4.4"


def test_a_message_that_breaks_the_format_is_rejected_with_its_cause(beta):
    order = list(beta.order_fields("buy", 10_000).items())
    for kind, fields, reason in [
        ("*", [], "11"),
        ("0", [(0, "x")], "0"),
        ("D", [*order, (38, 20_000)], "13"),
        ("D", [*order, ("038", 20_000)], "13"),
        ("D", [*order, (50, "late")], "14"),
        ("D", [*order, (453, 2), (448, "only")], "16"),
    ]:
        beta.send(kind, fields)
        assert beta.expect("3")[373] == reason, fields


def test_a_garbled_message_is_ignored_and_takes_no_number(beta):
    good = beta.encode("1", {112: "garbled"}, seq=2)
    for data in (
        good[:-4] + b"%03d\x01" % ((int(good[-4:-1]) + 1) % 256),
        good.replace(b"\x019=", b"\x019=1"),
        b"noise 8=FI",
        beta.encode("1", [(112, "garbled"), ("x", 1)], seq=2),
        beta.encode("1", [(112, "garbled"), (354, 9999), (355, "short")], seq=2),
        framed("4.4", "34=2\x0135=0\x01"),
    ):
        beta.socket.sendall(data)
    beta.send("1", {112: "whole"})
    assert beta.read().pick(35, 112) == ("0", "whole")


def test_a_silent_peer_is_tested_and_then_dropped(rig):
    beta = rig.start().client("BETA")
    beta.answers_test_requests = False
    beta.log_on(rig.port, fields={108: 2})
    assert "1" in kinds(beta.read_to_end())
    assert not rig.status("BETA").connected


def test_stopping_logs_out_after_the_last_report(rig, beta):
    beta.order("buy", 10_000)
    wait_until(lambda: rig.status("BETA").next_in == 3)
    with ThreadPoolExecutor() as pool:
        pool.submit(rig.stop)
        assert [beta.read().kind, beta.read().kind] == ["8", "5"]
        beta.send("5")
        assert beta.read_to_end() == []
    rig.start()
    assert beta.log_on(rig.port).sync()[-1].code == "disconnected"
    assert "2" not in kinds(beta.wire)


def test_the_operator_can_end_a_connection(rig, beta):
    status = rig.status("BETA")
    assert (status.connected, status.firm, status.next_in, status.next_out) == (True, "beta", 2, 2)
    assert rig.call(rig.gateway.disconnect, "BETA")
    assert kinds(beta.read_to_end()) == ["5"]
    assert not rig.call(rig.gateway.disconnect, "BETA")
    assert beta.log_on(rig.port).sync()[-1].kind == "5"


def test_sessions_are_added_changed_and_removed_without_disturbing_others(rig, beta):
    gamma = rig.log_on("GAMMA")
    changes = settings("beta", password="other")
    changes["firms"] |= {"gamma": None, "alpha": {"sessions": {"NEW": session()}}}
    rig.reconfigure(changes)
    assert kinds(gamma.read_to_end()) == ["5"]
    assert gamma.try_log_on(rig.port) is None
    for client in (beta, rig.log_on("NEW")):
        client.order("buy", 10_000)
        assert client.expect("8")[39] == "0"
    beta.log_out()
    assert beta.try_log_on(rig.port) is None
    beta.password = "other"
    beta.log_on(rig.port)

"""Every failed logon, Logout and Reject has its cause: for staff, in the log, and for a peer that is known."""

import pytest
from structlog.testing import capture_logs

from tests.fix.rig import settings
from tests.fix.sessions.test_dialling import dialled, listener
from tests.support.fix_client import FixClient, utc_now
from tests.support.process import wait_until
from venue.config.access.passwords import hash_password
from venue.fix.diagnosis import logbook
from venue.fix.diagnosis.discretion import tickers_of, without_orders

__all__ = ["listener"]
LOGON = {98: 0, 108: 30, 554: "secret"}


@pytest.fixture
def logs():
    with capture_logs() as lines:
        yield lines


def causes(rig, name=""):
    return [incident.cause for incident in rig.call(rig.gateway.incidents, name)]


def noted(rig, words, name=""):
    return wait_until(lambda: next((cause for cause in causes(rig, name) if words in cause), None), 10)


@pytest.mark.parametrize(
    "version, fields, header, cause",
    [
        ("4.2", {}, {}, "BeginString(8) is 'FIX.4.2', and must be FIX.4.4"),
        ("4.4", {}, {56: "VENEU"}, "TargetCompID(56) is 'VENEU', and must be VENUE"),
        ("4.4", {108: -1}, {}, "HeartBtInt(108) must be from 0"),
        ("4.4", {98: None}, {}, "Required tag missing: EncryptMethod(98)"),
        ("4.4", {141: "X"}, {}, "ResetSeqNumFlag(141)"),
        ("4.4", {789: 9}, {}, "expecting 1 but received 9"),
        ("4.4", {}, {34: None}, "MsgSeqNum(34) is missing"),
        ("4.4", {}, {52: None}, "Required tag missing: SendingTime(52)"),
        ("4.4", {}, {52: 8 * 3600 + 5}, "seconds ahead of the venue's clock"),
        ("4.4", {}, {52: -305}, "SendingTime(52) is 30"),
    ],
)
def test_a_peer_with_the_password_is_told_why_it_cannot_log_on_and_one_without_is_not(
    rig, logs, version, fields, header, cause
):
    rig.start()
    header = {tag: utc_now(value) if isinstance(value, int) else value for tag, value in header.items()}
    for password in ("wrong", "secret"):
        with FixClient("BETA", version).connect(rig.port) as client:
            client.send("A", LOGON | fields | {554: password}, header)
            answers = client.read_to_end()
        assert [cause in answer[58] and answer.kind for answer in answers] == ["5"] * (password == "secret")
    assert cause in rig.status("BETA").cause and cause in str(logs[-1].get("why") or logs[-1]["cause"])
    assert causes(rig, "BETA")[1] == "the password is wrong" and "secret" not in str(logs)
    rig.log_on("BETA").sync()


def test_a_second_connection_is_told_unless_it_would_count_the_logout(rig):
    beta = rig.start().log_on("BETA")
    assert "already logged on" in rig.client("BETA").try_log_on(rig.port)[58]
    same_engine = rig.client("BETA")
    same_engine.next_out = beta.next_out
    assert same_engine.try_log_on(rig.port) is None
    assert rig.call(rig.gateway.incidents, "BETA")[0].count == 2 and beta.sync() == []


def test_a_stranger_learns_nothing_and_staff_learn_what_it_sent(rig):
    client = rig.start({"fix": {"logon_timeout": 1}}).client("BETA")
    logon = client.encode("A", LOGON)
    for data, cause in [
        (FixClient("BTEA").encode("A", LOGON), "no session has the SenderCompID(49) 'BTEA'"),
        (client.encode("A", LOGON | {554: None}), "neither Password(554) nor RawData(96)"),
        (client.encode("A", LOGON | {95: 3, 96: "secret"}), "data field 96 is not as long"),
        (client.encode("0"), "must be a Logon, and was Heartbeat"),
        (logon[:-4] + b"999\x01", f"CheckSum(10) should be {logon[-4:-1].decode()}"),
        (logon.replace(b"\x019=7", b"\x019=4"), "BodyLength(9) is wrong"),
        (logon.replace(b"\x019=7", b"\x019=17"), "only part of a message came"),
        (b"\x16\x03\x01\x02\x00\x01", "looks like TLS"),
    ]:
        client.connect(rig.port).socket.sendall(data)
        assert client.read_to_end() == [] and cause in causes(rig)[0]


def test_strangers_fill_no_memory_and_push_out_nothing_of_a_session_s_own(rig):
    rig.start().log_on("BETA").log_out()
    for number in range(2 * logbook.MOST_INCIDENTS):
        FixClient(f"N{number}".ljust(30_000 * (number % 2), "x")).try_log_on(rig.port)
        with rig.client("BETA").connect(rig.port) as client:
            client.send(f"U{number}")
            client.read_to_end()
    assert len(causes(rig)) == logbook.MOST_INCIDENTS + logbook.MOST_UNPROVEN + 1
    assert max(map(len, causes(rig))) < 100 and causes(rig, "BETA")[-1] == "the peer logged out"
    assert [message.type for message in rig.call(rig.gateway.messages, "BETA", 0, 99, True)] == ["5", "5", "A", "A"]


@pytest.mark.parametrize(
    "kind, fields, header, cause",
    [
        ("D", {54: None}, {}, "NewOrderSingle 2: Required tag missing, in Side(54)"),
        ("D", {38: "ten"}, {}, "Incorrect data format for value, in OrderQty(38)"),
        ("D", {}, {49: "ALPHA"}, "CompID problem: SenderCompID(49) is 'ALPHA', and must be BETA"),
        ("D", {}, {52: "20000101-00:00:00"}, "seconds behind the venue's clock"),
        ("R", {}, {}, "the venue takes no messages of type R"),
        ("4", {36: 1}, {}, "NewSeqNo(36) is below"),
    ],
)
def test_the_venue_s_reject_has_its_cause_on_both_sides(rig, logs, kind, fields, header, cause):
    beta = rig.start().log_on("BETA")
    beta.send(kind, (beta.order_fields("buy", 10_000) if kind == "D" else {}) | fields, header)
    assert cause.removeprefix("NewOrderSingle 2: ") in beta.expect()[58]
    assert cause in noted(rig, "the venue rejected the peer's", "BETA")
    assert any(cause in line.get("cause", "") for line in logs)
    if header:
        beta.read_to_end()
        assert cause.rpartition(": ")[2] in beta.wire[-1][58]


def test_dark_4_a_peer_s_own_text_reaches_staff_whole_and_the_log_without_the_order(rig, logs):
    beta = rig.start(settings("beta", password=None, password_hash=hash_password("hunter"))).client("BETA")
    beta.password = "hunter"
    beta.log_on(rig.port).order("buy", 12_300, "400.2")
    text = "Invalid tag number 20007 in Buy 12,300 0700.HK at 400.2"
    beta.send("3", {45: 2, 371: 20007, 372: "8", 373: 0, 58: text})
    beta.send("5", {58: "giving up on hunter, \xe4\xb8\xad"})
    beta.read_to_end()
    assert causes(rig, "BETA") == [
        'the peer logged out: "giving up on (hidden), \u4e2d"',
        f'the peer rejected the venue\'s ExecutionReport 2 for TradeID(20007) (invalid tag number): "{text}"',
    ]
    logged = str(logs)
    assert "Invalid tag number 20007 in (withheld)" in logged and "giving up on" in logged
    assert not any(secret in logged for secret in ("Buy", "12,300", "0700", "400.2", "hunter"))


@pytest.mark.parametrize(
    "text, logged",
    [
        ("MsgSeqNum too low, expecting 500 but received 1", None),
        ("Price(44) is not allowed on all orders; see tag 18", None),
        ("expected 5000 of RELIANCE, ON or reliance.ns", "expected _ of _, _ or _"),
        ("Qty(5000) SELL side=S", "_ _ side=_"),
        ("bad: 35=8|55=RY.TO|54=1|38=100", "bad: _=_|_=_|_=_|_=_"),
    ],
)
def test_dark_4_what_a_log_keeps_of_a_text(text, logged):
    tickers = tickers_of(["RELIANCE.NS", "ON.TO", "ALL.TO", "RY.TO"])
    assert without_orders(text, tickers).replace("(withheld)", "_") == (logged or text)


def test_a_connection_that_ends_without_a_logout_has_its_cause(rig):
    beta = rig.start().log_on("BETA")
    beta.socket.sendall(beta.encode("0", seq=2)[:-4] + b"999\x01")
    noted(rig, "could not read a message: CheckSum(10) should be")
    beta.close()
    noted(rig, "the peer hung up")
    beta.log_on(rig.port).socket.sendall(b"8=FIX.4.4\x019=70000\x01")
    assert beta.read_to_end() == [] and rig.status("BETA").cause == "a message is over 64 KiB"
    beta.answers_test_requests = False
    assert "not even the answer to a TestRequest" in beta.log_on(rig.port, fields={108: 1}).read_to_end()[-1][58]
    noted(rig, "nothing came for")


@pytest.mark.parametrize(
    "kind, fields, header, cause",
    [
        ("5", {58: "secret lapsed"}, {34: None}, 'the peer refused the Logon: "(hidden) lapsed"'),
        ("3", {45: 1, 371: 553, 373: 1}, {}, "the peer refused the Logon for Username(553) (required tag missing)"),
        ("A", {98: 0, 108: 30}, {49: "VENDOR"}, "SenderCompID(49) is 'VENDOR', and must be FEED"),
        ("A", {98: 0, 108: 30}, {52: "20000101-00:00:00"}, "behind the venue's clock"),
        ("0", {}, {}, "the peer answered the Logon with Heartbeat"),
    ],
)
def test_why_a_dialled_logon_failed(rig, logs, listener, kind, fields, header, cause):
    feed = rig.start(dialled("feed", listener)).client("FEED").attach(listener.accept()[0])
    feed.read()
    feed.send(kind, fields, header)
    assert [cause in answer[58] for answer in feed.read_to_end()] == [True] * (kind == "A")
    assert cause in rig.status("FEED").cause and any(cause in line["cause"] for line in logs)


def test_why_a_peer_cannot_be_dialled(rig, listener):
    rig.start(dialled("feed", listener) | {"fix": {"logon_timeout": 1}})
    with listener.accept()[0]:
        noted(rig, "the peer did not answer the Logon")
        listener.close()
    noted(rig, "connection refused")

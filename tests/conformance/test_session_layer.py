"""The behaviours that QuickFIX's acceptance scripts ask of a FIX 4.2 or 4.4 acceptor, through the door.

Each test's docstring names the scripts whose subject it covers. tests/fix has 1b, 1c, 1d (time, version), 1e and
AlreadyLoggedOn in test_door.py, 2r in test_orders.py, and 2c, 2g, 2k, 4b, 13b and SessionReset in test_sessions.py.

| Script              | Why it does not apply                                                                      |
|---------------------|--------------------------------------------------------------------------------------------|
| 14a (unknown), 14c  | The venue ignores a tag that it does not know, or that the message's type lacks            |
| 14e (21, 167)       | It does not check the values of fields that it does not use                                |
| 14e (40)            | A type of order that it lacks is a refusal, `unsupported`, and not a Reject                |
| 2m (too long)       | How many later messages a long BodyLength swallows is QuickFIX's own: the venue loses none |
| 21 (its message)    | It takes no SecurityDefinition, so the empty group is on an order                          |
"""

import pytest

from tests.fix.rig import settings
from tests.support.fix_client import framed, utc_now


@pytest.fixture(params=["4.2", "4.4"])
def away(rig, request):
    return rig.start(settings("beta", fix=request.param)).client("BETA")


@pytest.fixture
def peer(rig, away):
    return away.log_on(rig.port)


def again(offset_s=-1):
    return {43: "Y", 122: utc_now(offset_s)}


def answers(peer, count=1):
    """The venue's next messages, with no automatic replies to them."""
    sequence, peer._sequence = peer._sequence, lambda message: None
    messages = [peer.read() for _ in range(count)]
    peer._sequence, peer.next_in = sequence, max(peer.next_in, *(message.seq + 1 for message in messages))
    return messages


def answer(peer, *tags):
    return answers(peer)[0].pick(35, *tags)


def expects(peer, seq):
    """The venue takes this number next, and has nothing else to say first."""
    peer.next_out = seq
    peer.send("1", {112: "next"})
    return answer(peer, 112) == ("0", "next")


def order(peer, **tags):
    return peer.order_fields("buy", 10_000) | {int(tag[1:]): value for tag, value in tags.items()}


def test_a_logon_that_is_too_high_is_answered_and_the_gap_asked_for(rig, away):
    """1a"""
    away.connect(rig.port).send("A", {98: 0, 108: 45, 554: "secret"}, seq=6)
    assert [message.pick(35, 108, 7, 16) for message in answers(away, 2)] == [
        ("A", "45", None, None),
        ("2", None, "1", "0"),
    ]
    away.send("4", {123: "Y", 36: 6}, again(), seq=1)
    assert expects(away, 7)


def test_a_logon_with_a_short_length_is_disconnected(rig, away):
    """1d"""
    logon = away.encode("A", {98: 0, 108: 30, 554: "secret"})
    away.connect(rig.port).socket.sendall(logon.replace(b"\x019=7", b"\x019=4"))
    assert away.read_to_end() == []


def test_heartbeats_rejects_and_duplicates_are_counted_in_silence(peer):
    """2a, 2e, 7"""
    peer.send("0")
    peer.send("0", header=again(), seq=2)
    peer.send("0", header=again())
    peer.send("3", {45: 1})
    assert expects(peer, 5)


def test_a_gap_is_asked_for_once(peer):
    """2b"""
    peer.send("0", seq=5)
    peer.send("0", seq=6)
    assert answer(peer, 7, 16) == ("2", "2", "0")
    for _ in range(3):
        peer.send("0")
    assert expects(peer, 7)


GARBLINGS = {
    "tag": lambda data, version: framed(version, data.decode().split("\x01", 2)[2][:-7].replace("\x0155=", "\x01x=")),
    "checksum": lambda data, _: data[:-4] + b"%03d\x01" % (int(data[-4:-1]) + 1),
    "short": lambda data, _: data.replace(b"\x019=1", b"\x019=", 1),
    "long": lambda data, _: data.replace(b"\x019=1", b"\x019=2", 1),
    "first": lambda data, _: data[10:20] + data[:10] + data[20:],
    "third": lambda data, version: framed(version, "1=a\x01" + data.decode().split("\x01", 2)[2][:-7]),
}


def test_a_garbled_order_leaves_a_gap_and_is_taken_when_resent(peer):
    """2d, 2m, 2t, 3b, 3c"""
    for name, garble in GARBLINGS.items():
        seq, lost, later = peer.next_out, order(peer), order(peer)
        peer.socket.sendall(garble(peer.encode("D", lost), peer.version))
        peer.send("D", later)
        assert answer(peer, 7) == ("2", str(seq)), name
        peer.send("D", lost, again(), seq)
        peer.send("D", later, again(), seq + 1)
        assert [report[11] for report in peer.sync()] == [lost[11], later[11]], name


@pytest.mark.parametrize("header", [{43: "Y", 122: "29990101-00:00:00"}, {52: "29990101-00:00:00"}])
def test_a_time_in_the_future_is_rejected_and_logged_out(peer, header):
    """2f, 2o"""
    peer.send("0", header=header, seq=1 if 43 in header else 2)
    assert [message.pick(35, 373) for message in answers(peer, 2)] == [("3", "10"), ("5", None)]


def test_after_another_version_the_connection_ends_unanswered(peer):
    """2i"""
    peer.version, version = "4.1", peer.version
    peer.send("0")
    peer.version = version
    assert [message.kind for message in peer.read_to_end()] == ["5"]


def test_a_quiet_venue_sends_a_heartbeat_and_then_a_test_request(rig, away):
    """4a, 6"""
    away.answers_test_requests = False
    away.log_on(rig.port, fields={108: 1})
    heard = set()
    while "0" not in heard:
        away.send("0")
        heard.add(away.read().kind)
    assert "1" in [message.kind for message in away.read_to_end()]


def test_a_resend_has_gap_fills_for_session_messages_only(peer):
    """8"""
    for kind in "11DD1D1":  # answered by numbers 2 to 8
        peer.send(kind, order(peer) if kind == "D" else {112: "x"})
    first = {message.seq: message for message in answers(peer, 7)}
    for begin, end, wanted in [
        (1, 3, "---"),
        (2, 2, "-"),
        (2, 5, "--88"),
        (5, 6, "8-"),
        (1, 0, "---88-8-"),
        (7, 999_999, "8-"),
    ]:
        peer.send("2", {7: begin, 16: end})
        resent, covered = [], ""
        while len(covered) < len(wanted):
            resent += answers(peer)
            assert resent[-1].seq == begin + len(covered)
            covered += "-" * (int(resent[-1][36]) - resent[-1].seq) if resent[-1].kind == "4" else resent[-1].kind
        assert covered == wanted
        for each in resent:
            assert each[43] == "Y" and each[122] <= each[52]
            assert each.get(123) == "Y" or each.pick(17, 122) == first[each.seq].pick(17, 52)
    assert expects(peer, peer.next_out)


def test_gap_fills_in_turn_early_and_late(peer):
    """10"""
    peer.send("4", {123: "Y", 36: 9}, seq=2)
    peer.send("4", {123: "Y", 36: 30}, again(), seq=3)
    assert expects(peer, 9)
    peer.send("4", {123: "Y", 36: 30}, seq=12)
    assert answer(peer, 7) == ("2", "10")
    peer.send("4", {123: "Y", 36: 12}, again(), seq=10)
    assert expects(peer, 30)
    peer.send("4", {123: "Y", 36: 40}, seq=4)
    assert "too low" in answer(peer, 58)[1]


@pytest.mark.parametrize("flag", [None, "N"])
def test_a_sequence_reset_is_judged_by_its_new_number_alone(peer, flag):
    """11"""
    peer.send("4", {123: flag, 36: 2}, seq=0)
    assert expects(peer, 2)
    peer.send("4", {123: flag, 36: 40}, seq=77)
    assert expects(peer, 40)
    peer.send("4", {123: flag, 36: 40}, seq=0)
    assert answer(peer, 372, 373) == ("3", "4", "5")
    assert expects(peer, 41)


def test_a_reject_names_the_message_and_the_tag_and_uses_the_number(peer):
    """2q, 14a, 14b, 14d, 14e, 14f, 14g, 14h, 14i"""
    good = list(order(peer).items())
    for kind, fields, header, tag, reason in [
        ("#", [], {}, None, 11),
        ("0", [(-7, "x")], {}, "-7", 0),
        ("0", [], {56: None}, "56", 1),
        ("D", good[1:], {}, "11", 1),
        ("0", [], {49: ""}, "49", 4),
        ("D", order(peer, _54="Z"), {}, "54", 5),
        ("D", order(peer, _38="+10000"), {}, "38", 6),
        ("D", [*good, (54, 2)], {}, "54", 13),
        ("D", [*good, (52, utc_now())], {52: None}, "52", 14),
        ("D", [*good, (386, 3), (336, "AM"), (336, "PM")], {}, "386", 16),
    ]:
        peer.send(kind, fields, header)
        stated = None if reason > 11 and peer.version == "4.2" else str(reason)  # the later reasons are 4.4's
        assert answer(peer, 45, 372, 371, 373) == ("3", str(peer.next_out - 1), kind, tag, stated)
    assert expects(peer, peer.next_out)


def test_fields_in_any_order_and_an_empty_group(peer):
    """15, 21"""
    pairs = [
        (52, utc_now()),
        (50, "ben"),
        (34, 2),
        (56, "VENUE"),
        (49, "BETA"),
        (386, 0),
        *reversed(order(peer).items()),
    ]
    content = "".join(f"{tag}={value}\x01" for tag, value in pairs if value is not None)
    peer.socket.sendall(framed(peer.version, f"35=D\x01{content}"))
    assert answer(peer, 39) == ("8", "0")


def test_a_possible_resend_is_taken_only_if_it_is_new(peer):
    """19a, 19b"""
    fields = order(peer)
    for _ in range(2):
        peer.send("D", fields, {97: "Y"})
    assert [report.pick(11, 39) for report in peer.sync()] == [(fields[11], "0")]


def test_both_sides_ask_for_a_resend_at_once(peer):
    """20"""
    peer.send("D", order(peer))
    peer.send("0", seq=5)
    report, request = answers(peer, 2)
    assert request.pick(35, 7) == ("2", "3")
    peer.send("2", {7: 2, 16: 2}, seq=6)
    assert answer(peer, 17, 43) == ("8", report[17], "Y")
    peer.send("4", {123: "Y", 36: 7}, again(), seq=3)
    assert expects(peer, 7)


def test_a_resent_message_that_is_rejected_still_fills_the_gap(peer):
    """RejectResentMessage"""
    peer.send("1", {112: "waiting"}, seq=3)
    assert answer(peer, 7) == ("2", "2")
    peer.send("D", order(peer, _126="tomorrow"), again(), seq=2)
    assert [message.pick(35, 371, 112) for message in answers(peer, 2)] == [("3", "126", None), ("0", None, "waiting")]
    assert expects(peer, 4)


def test_a_reject_goes_back_the_way_its_message_came(peer):
    """ReverseRoute, ReverseRouteWithEmptyRoutingTags"""
    inbound, outbound = (115, 116, 144), (128, 129, 145)
    for given, wanted in ((inbound, outbound), (outbound, inbound)):
        peer.send("D", order(peer, _54="Z"), dict(zip(given, "abc", strict=True)))
        assert answer(peer, *wanted, *given) == ("3", "a", "b", "c", None, None, None)
        peer.send("D", order(peer), dict(zip(given, ("a", "", "c"), strict=True)))
        assert answer(peer, 373, *wanted) == ("3", "4", "a", None, "c")
    peer.send("D", order(peer, _54="Z"), {50: "a", 57: "b", 142: "c"})
    assert answer(peer, 57, 50, 143) == ("3", "a", "b", "c")


@pytest.mark.parametrize("seq", [1, 9])
@pytest.mark.parametrize("fault", ["no sender", "another version"])
def test_a_faulty_message_out_of_turn_does_not_stand_in_for_the_one_expected(rig, peer, fault, seq):
    data = peer.encode("D", order(peer), {49: None} if fault == "no sender" else {}, seq)
    peer.socket.sendall(data if fault == "no sender" else framed("4.1", data.decode().split("\x01", 2)[2][:-7]))
    assert answer(peer) == ("j" if fault == "no sender" else "5",)
    assert rig.status("BETA").next_in == 2


def test_sequence_numbers_work_up_to_their_limit_and_then_need_a_reset(rig, peer):
    seq = 2**31 - 5
    peer.send("4", {36: seq}, seq=2)
    assert expects(peer, seq)
    rig.crash()
    peer.next_out += 1
    peer.connect(rig.port).send("A", {98: 0, 108: 30, 554: "secret"})
    assert [message.pick(35, 7) for message in answers(peer, 2)] == [("A", None), ("2", str(seq + 1))]
    peer.send("4", {123: "Y", 36: seq + 4}, again(), seq + 1)
    assert expects(peer, 2**31 - 1)
    peer.send("0")
    assert "141" in answer(peer, 58)[1]
    for too_high in (2**31, 2**64 + 5, "9" * 5000):
        peer.log_on(rig.port, reset=True).send("4", {36: too_high})
        assert "141" in peer.read_to_end()[-1][58]

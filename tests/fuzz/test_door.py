"""Damaged streams and senseless session messages at the door, while a bystander trades."""

from contextlib import suppress

import pytest
from structlog.testing import capture_logs

from tests.fuzz.damage import damaged
from tests.support.fix_client import Received, framed, utc_now
from venue.fix.wire.framing import Framer

TOKENS = [
    b"\x01",
    b"=",
    b"8=FIX.4.4\x01",
    b"9=",
    b"\x0110=000\x01",
    b"\x0135=A",
    b"\x0195=5\x0196=",
    b"\x01453=2",
    b"\x0143=Y",
]


def session_message(chance, peer):
    near = peer.next_out + chance.randint(-3, 6)
    kind, fields = chance.choice([
        ("D", peer.order_fields("buy", 10_000, "399")),
        ("D", peer.order_fields("buy", 10_000, "399", tags={453: 1, 448: "beta", 452: 3, 354: 3, 355: "a\x01b"})),
        ("0", {}),
        ("1", {112: "x"}),
        ("2", {7: chance.choice([0, 1, near]), 16: chance.choice([0, 1, near, 999_999])}),
        ("3", {45: near}),
        ("4", {36: near, 123: chance.choice(["Y", "N", None])}),
        ("A", {98: 0, 108: 30, 141: chance.choice(["Y", None]), 789: chance.choice([near, None]), 554: "secret"}),
    ])  # fmt: skip
    header = {43: "Y", 122: utc_now(-1)} if chance.random() < 0.5 else {}
    return peer.encode(kind, fields, header, near if chance.random() < 0.15 else None)


def spoiled(chance, peer, data):
    if chance.random() < 0.3:
        return damaged(chance, data, TOKENS)
    content = data.split(b"\x01", 2)[2][:-7]
    return framed(peer.version, damaged(chance, content, TOKENS).decode("latin-1"))


def all_answers(peer, stream):
    """Send the stream, end it, and take what comes until the venue hangs up."""
    framer = Framer()
    with suppress(ConnectionError):
        peer.socket.sendall(stream + peer.encode("5") * 2 + b"x" * 2**17)  # so much noise ends any connection
    with suppress(ConnectionError):
        while data := peer.socket.recv(2**16):
            framer.feed(data)
    return [Received(text) for text in framer]


@pytest.mark.parametrize("name", ["ALPHA", "BETA"])
def test_a_session_can_always_log_on_again_and_others_never_notice(rig, chance, name):
    bystander, peer, answered = rig.start().log_on("GAMMA"), rig.client(name), set()
    with capture_logs() as logs:
        for _ in range(25):
            peer.log_on(rig.port, reset=True).sync()
            messages = [session_message(chance, peer) for _ in range(25)]
            stream = b"".join(spoiled(chance, peer, data) if chance.random() < 0.2 else data for data in messages)
            for message in all_answers(peer, stream):
                assert all(value for _, value in message.pairs), message
                answered.add(message.kind)

            logon = peer.encode("A", {98: 0, 108: 30, 141: "Y", 554: "secret"}, seq=1)
            all_answers(peer.connect(rig.port), spoiled(chance, peer, logon))
            bystander.order("sell", 10_000, "401")
            assert [report[39] for report in bystander.sync()] == ["0"]
    assert [log for log in logs if log["log_level"] == "error"] == []
    assert answered >= set("023458")

"""A session whose messages have become routine, so that QuickFIX sees few of them, is held to the same rules."""

import time

import pytest

from tests.support.fix_client import utc_now
from venue.fix.wire.layouts import MISSES_TO_LEARN

STOCK = "0700.HK"


def order(client):
    return "D", client.order_fields("buy", 10_000, "300")


def quote(_):
    return "W", [(55, STOCK), (268, 2), (269, 0), (270, 400), (269, 1), (270, 401)]


def depth(_):
    return "W", [(55, STOCK), (268, 2), (269, 0), (270, 400), (269, 0), (270, 399)]


@pytest.fixture(params=[("ALPHA", order), ("FEED", quote), ("FEED", depth)], ids=["orders", "quotes", "depth"])
def practised(request, rig):
    name, usual = request.param
    client = rig.start().client(name).log_on(rig.port, fields={108: 1})
    client.socket.sendall(b"".join(client.encode(*usual(client)) for _ in range(2 * MISSES_TO_LEARN)))
    client.sync()
    return client, lambda **options: client.send(*usual(client), **options)


def session_level(client):
    return next(message for message in iter(client.read, None) if message.kind in "235")


def test_a_gap_is_asked_for_from_the_right_number(practised):
    client, send = practised
    send(), send()
    missing = client.next_out
    send(seq=missing + 1)
    assert session_level(client).pick(35, 7) == ("2", str(missing))


def test_a_number_that_is_used_twice_ends_the_session(practised):
    client, send = practised
    send(), send(seq=client.next_out - 1)
    assert "too low" in session_level(client)[58]


@pytest.mark.parametrize("header, reason", [({52: -130}, "10"), ({52: 130}, "10"), ({56: "OTHER"}, "9")])
def test_a_wrong_time_or_target_is_rejected(practised, header, reason):
    client, send = practised
    send(), send(header={tag: utc_now(value) if tag == 52 else value for tag, value in header.items()})
    assert session_level(client).pick(35, 45, 373) == ("3", str(client.next_out - 1), reason)


def test_routine_messages_are_counted_in_the_record(practised, rig):
    client, send = practised
    send(), send()
    client.sync()
    rig.crash()
    client.log_on(rig.port).sync()
    assert "2" not in [message.kind for message in client.wire]


def test_routine_messages_show_that_the_peer_lives(practised):
    client, send = practised
    for _ in range(13):  # a silent peer would be asked after 1.2 seconds, and dropped after 2.4
        send()
        time.sleep(0.2)
    client.answers_test_requests = False
    assert "5" not in [message.kind for message in client.sync()]


def test_a_value_that_the_dictionary_lacks_is_rejected(rig):
    alpha = rig.start().log_on("ALPHA")
    for _ in range(2 * MISSES_TO_LEARN):
        alpha.send(*order(alpha))
    alpha.sync()
    alpha.order("buy", 10_000, "300", tags={54: "Z"})
    assert alpha.expect().pick(35, 371) == ("3", "54")

"""Sessions that the venue dials."""

import socket
import ssl

import pytest

from tests.fix.certificates import certificate
from tests.fix.rig import ASK, BID, MID, settings


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(20)
        yield listener


def dialled(firm, listener, **more):
    return settings(firm, connect=f"localhost:{listener.getsockname()[1]}", reconnect=1, **more)


def answer(peer, connection, reset=False):
    """Take the venue's call, and return its Logon."""
    peer.attach(connection)
    send, peer.send = peer.send, lambda *message: held.append(message)  # nothing may precede its own Logon
    held = []
    logon = peer.read()
    peer.send = send
    if reset:
        peer.next_in, peer.next_out, held = 1, 1, []
    send("A", {98: 0, 108: 30, 141: "Y" if reset else None})
    for message in held:
        send(*message)
    return logon


def cross(alpha, beta):
    alpha.order("buy", 10_000)
    alpha.sync()
    beta.order("sell", 10_000)
    return beta.sync()[-1]


def test_a_dialled_broker_is_redialled_and_keeps_its_numbers(rig, listener):
    rig.start(dialled("broker", listener)).open_market()
    alpha, beta, broker = rig.log_on("ALPHA"), rig.log_on("BETA"), rig.client("BROKER")
    assert answer(broker, listener.accept()[0]).pick(35, 34, 554, 108) == ("A", "1", "secret", "30")
    broker.sync()
    assert rig.client("BROKER").try_log_on(rig.port) is None
    fill = cross(alpha, beta)
    broker.close()
    assert answer(broker, listener.accept()[0])[34] == "4"
    assert [report.pick(20007, 43) for report in broker.sync()] == [(fill[20007], "Y")]


def test_the_password_for_a_dialled_peer_is_not_stored(rig, listener):
    rig.start(dialled("feed", listener, password="only-on-the-wire"))
    assert answer(rig.client("FEED"), listener.accept()[0])[554] == "only-on-the-wire"
    (run,) = rig.wait(rig.record.sent_messages("FEED", 0, 1, 1, 2**16))
    assert b"\x0135=A\x01" in run.data and b"554=" not in run.data


def test_a_dialled_peer_may_answer_with_a_reset(rig, listener):
    rig.start(dialled("feed", listener))
    feed = rig.client("FEED")
    answer(feed, listener.accept()[0], reset=True)
    assert feed.read().pick(35, 34, 141) == ("A", "1", "Y")
    assert feed.expect("V")[34] == "2"


@pytest.mark.parametrize("trusted", [True, False])
def test_a_dialled_feed_over_tls(rig, listener, tmp_path, trusted):
    cert, key = certificate(tmp_path, "feed")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(cert, key)
    rig.start(dialled("feed", listener, connect_tls={"ca": cert if trusted else certificate(tmp_path, "other")[0]}))
    connection = listener.accept()[0]
    if not trusted:
        with pytest.raises(OSError):
            context.wrap_socket(connection, server_side=True)
        return
    feed = rig.client("FEED")
    answer(feed, context.wrap_socket(connection, server_side=True))
    feed.quote(BID, ASK)
    assert cross(rig.log_on("ALPHA"), rig.log_on("BETA"))[31] == MID


@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_all_that_a_dialled_peer_is_sent_has_what_it_assigned(rig, listener, version):
    assigned = {"sender_comp_id": "ACCT1", "sender_sub_id": "Q", "target_sub_id": "R", "deliver_to": "DESK"}
    rig.start(dialled("broker", listener, fix=version, username="u1", **assigned)).open_market()
    broker = rig.client("BROKER", target="ACCT1")
    assert answer(broker, listener.accept()[0]).pick(553, 554) == ("u1", "secret")
    broker.sync()
    trade_id = cross(rig.log_on("ALPHA"), rig.log_on("BETA"))[20007]
    broker.send("1", header={115: "DESK"})
    broker.send("2", {7: 1, 16: 0})
    broker.sync()
    broker.sync()
    assert {"A", "0", "3", "4"} < {message.kind for message in broker.wire}
    assert (trade_id, "Y") in [message.pick(20007, 43) for message in broker.wire]
    for message in broker.wire:
        assert [message.every(tag) for tag in (49, 50, 57, 128)] == [[value] for value in assigned.values()]

    rig.reconfigure(dialled("broker", listener, fix=version, **assigned | {"target_sub_id": "S"}))
    assert "configuration" in broker.read_to_end()[-1][58]
    assert answer(broker, listener.accept()[0]).pick(57, 553) == ("S", None)

"""Sequence numbers that the venue resets when it dials, or that an operator sets."""

import pytest

from tests.fix.rig import KEEP_ORDERS
from tests.fix.sessions.test_dialling import answer, cross, dialled, listener
from tests.support.process import wait_until

__all__ = ["listener"]


def take_call(peer, listener, first_in=1, first_out=1, flag="Y"):
    peer.attach(listener.accept()[0])
    peer.next_in, peer.next_out = first_in, first_out
    logon = peer.read()
    peer.send("A", {98: 0, 108: 30, 141: flag})
    return logon


def test_a_dialled_feed_is_asked_to_reset_each_time(rig, listener):
    feed = rig.start(dialled("feed", listener, reset_on_logon=True)).client("FEED")
    for _ in range(2):
        assert take_call(feed, listener).pick(34, 141, 554) == ("1", "Y", "secret")
        assert [message.pick(35, 34) for message in feed.sync()] == [("V", "2")]
        feed.close()


@pytest.mark.parametrize("version, kinds", [("4.4", ["AE"]), ("4.2", ["8", "8"])])
def test_reports_outlast_resets_that_are_unanswered_or_refused(rig, listener, version, kinds):
    rig.start(dialled("broker", listener, reset_on_logon=True, fix=version)).open_market()
    broker = rig.client("BROKER")
    take_call(broker, listener)
    broker.sync()
    trade_id = cross(rig.log_on("ALPHA"), rig.log_on("BETA"))[20007]
    broker.close()
    listener.accept()[0].close()
    take_call(broker, listener, first_out=8, flag=None)
    assert "asked to reset its numbers, and logged on with 8" in broker.read_to_end()[-1][58]
    take_call(broker, listener)
    assert [report.pick(35, 20007, 97) for report in broker.sync()] == [(kind, trade_id, "Y") for kind in kinds]


@pytest.mark.parametrize("next_in, next_out", [(1, 1), (700, 900), (None, 2), (50, None)])
def test_an_operators_numbers_last_and_lose_no_report(rig, next_in, next_out):
    rig.start(KEEP_ORDERS).open_market()
    alpha, beta = rig.log_on("ALPHA"), rig.log_on("BETA")
    alpha.order("buy", 20_000)
    alpha.sync()
    assert not rig.call(rig.gateway.set_numbers, "ALPHA", next_in, next_out)
    alpha.log_out()
    beta.order("sell", 10_000)
    beta.sync()
    assert rig.call(rig.gateway.set_numbers, "ALPHA", next_in, next_out)
    beta.order("sell", 10_000)
    beta.sync()
    rig.crash()
    alpha.next_out, alpha.next_in = next_in or alpha.next_out, next_out or alpha.next_in
    assert rig.status("ALPHA").next_in == alpha.next_out
    assert rig.status("ALPHA").next_out == (next_out or alpha.next_in + 2)
    fills = alpha.log_on(rig.port).sync()[-2:]
    assert [fill.pick(14, 43) for fill in fills] == [(total, None if next_out else "Y") for total in ("10000", "20000")]

    alpha.wire.clear()
    alpha.send("2", {7: 1, 16: 0})
    assert alpha.sync() == []
    assert alpha.wire[0].pick(35, 34) == ("4", "1")
    assert [message[17] for message in alpha.wire if 32 in message] == [fill[17] for fill in fills]
    alpha.log_out()
    assert [message.kind for message in alpha.log_on(rig.port).sync()] == ["5"]


def test_a_clients_own_reset_overrides_the_operators_numbers(rig):
    assert rig.start().call(rig.gateway.set_numbers, "BETA", 70, 90)
    assert rig.client("BETA").try_log_on(rig.port, reset=True).pick(34, 141) == ("1", "Y")


def test_an_operators_numbers_on_a_dialled_session_whose_peer_is_ahead(rig, listener):
    rig.start(dialled("broker", listener)).open_market()
    broker = rig.client("BROKER")
    answer(broker, listener.accept()[0])
    broker.sync()
    trade_id = cross(rig.log_on("ALPHA"), rig.log_on("BETA"))[20007]
    broker.close()
    wait_until(lambda: rig.call(rig.gateway.set_numbers, "BROKER", 30, 40))
    assert take_call(broker, listener, first_in=40, first_out=35, flag=None)[34] == "40"
    assert [report.pick(34, 20007) for report in broker.sync()] == [("41", trade_id)]

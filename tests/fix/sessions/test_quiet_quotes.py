"""When quotes reach the record, now that they cause no sync of their own."""

import pytest

from tests.fix.rig import settings
from tests.support.process import wait_until
from venue.core.model.units import SCALE
from venue.runtime import sequencer

STOCK = "0700.HK"


@pytest.fixture
def patient(monkeypatch):
    monkeypatch.setattr(sequencer, "MOST_QUIET_S", 3600)


def sale(feed, price):
    return feed.encode("W", [(55, STOCK), (268, 3), (269, 0), (270, 400), (269, 1), (270, 402), (269, 2), (270, price)])


def prices(rig):
    return rig.call(lambda: rig.sequencer.engine.listing.stocks[STOCK].prices)


def heard(rig, feed, price):
    feed.socket.sendall(sale(feed, price))
    wait_until(lambda: prices(rig).last == price * SCALE)


def test_a_quiet_quote_is_stored_by_itself_before_long(venue):
    before = venue.record.head.number
    heard(venue, venue.feed, 401)
    wait_until(lambda: venue.record.head.number > before)


def test_a_quiet_quote_waits_for_another_command(patient, venue):
    alpha = venue.log_on("ALPHA")
    before = venue.record.head.number
    heard(venue, venue.feed, 401)
    assert venue.record.head.number == before
    alpha.order("buy", 10_000)
    alpha.expect("8")
    assert venue.record.head.number == before + 1 and not venue.sequencer.batch.steps


def test_only_so_many_quiet_quotes_wait(patient, venue, monkeypatch):
    monkeypatch.setattr(sequencer, "MOST_QUIET", 3)
    before = venue.record.head.number
    for price in (401, 402, 401):
        heard(venue, venue.feed, price)
    wait_until(lambda: venue.record.head.number > before)


def test_mkt_7_a_quote_that_makes_a_trade_does_not_wait(patient, venue):
    alpha, beta = venue.log_on("ALPHA"), venue.log_on("BETA")
    for client, side in ((alpha, "buy"), (beta, "sell")):
        client.order(side, 10_000, "401")
        client.sync()
    venue.feed.socket.sendall(sale(venue.feed, 401))
    assert alpha.expect("8").pick(39, 31) == ("2", "401")


def test_mkt_9_a_suspension_in_a_burst_is_stored_with_all_before_it(patient, rig):
    feed = rig.start(settings("feed", catch_up=60)).open_market()
    before, burst = rig.record.head.number, b"".join(sale(feed, 401) for _ in range(50))
    feed.socket.sendall(burst + feed.encode("f", {55: STOCK, 326: 2}) + sale(feed, 402)[:30])
    wait_until(lambda: prices(rig).suspended and rig.record.head.number > before)
    rig.crash()
    assert (prices(rig).suspended, prices(rig).last) == (True, 401 * SCALE)


def test_mkt_15_what_has_been_read_of_a_feed_that_is_behind_is_heard_all_the_same(rig):
    feed = rig.start(settings("feed", catch_up=60)).open_market()
    feed.socket.sendall(sale(feed, 401) + sale(feed, 402)[:30])
    wait_until(lambda: prices(rig).last == 401 * SCALE)
    assert rig.status("FEED").feed.pace == "reading"


def test_mkt_15_a_quote_that_the_same_read_replaces_makes_no_trade(venue):
    alpha, beta = venue.log_on("ALPHA"), venue.log_on("BETA")
    for client, side in ((alpha, "buy"), (beta, "sell")):
        client.order(side, 10_000, "430")
        client.sync()
    quotes = ([(55, STOCK), (268, 2), (269, 0), (270, bid), (269, 1), (270, bid + 2)] for bid in (429, 400))
    venue.feed.socket.sendall(b"".join(venue.feed.encode("W", quote) for quote in quotes))
    wait_until(lambda: venue.call(lambda: venue.sequencer.engine.listing.stocks[STOCK].mid) == 401 * SCALE)
    assert alpha.sync() == []

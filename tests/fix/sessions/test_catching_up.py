"""MKT-15 on real sockets. Half a message is more of the feed for certain, so no test depends on a race."""

import ssl

import pytest

from tests.fix.certificates import certificate
from tests.fix.rig import KEEP_ORDERS, session, settings
from tests.support.fix_client import FixClient, utc_now
from tests.support.http_client import HttpClient
from tests.support.process import VenueProcess, merged, wait_until

STOCK = "0700.HK"
PATIENT = settings("feed", catch_up=60)


def quote(feed, bid):
    return feed.encode("W", [(55, STOCK), (268, 2), (269, 0), (270, bid), (269, 1), (270, bid + 1)])


def begin_quote(feed, bid=401):
    """Returns what sends the rest."""
    data = quote(feed, bid)
    feed.socket.sendall(data[:30])
    return lambda: feed.socket.sendall(data[30:])


class Waiting:
    """A seller rests, and the feed is in the middle of a quote whose mid is 401.5."""

    def __init__(self, rig, changes=PATIENT):
        self.rig, self.feed = rig, rig.start(changes).open_market()
        self.alpha, self.beta = rig.log_on("ALPHA"), rig.log_on("BETA")
        self.sell_id = self.beta.order("sell", 10_000)
        self.beta.sync()
        self.finish_quote = begin_quote(self.feed)

    def buy(self):
        """Returns once the venue holds the order."""
        client_id = self.alpha.order("buy", 10_000, tags={59: 3})
        wait_until(lambda: self.rig.call(lambda: self.rig.sequencer.feeds._waiting))
        return client_id


@pytest.mark.parametrize("secure", [False, True])
def test_mkt_15_an_order_after_a_burst_trades_at_its_last_quote(rig, tmp_path, secure):
    cert, key = certificate(tmp_path, "venue")
    rig.start(merged(PATIENT, {"fix": {"tls": {"cert": cert, "key": key}}} if secure else {}))
    tls = ssl.create_default_context(cafile=cert) if secure else None
    feed, alpha, beta = (rig.client(name).log_on(rig.port, tls=tls) for name in ("FEED", "ALPHA", "BETA"))
    beta.order("sell", 100_000)
    beta.sync()
    for last in (402, 403, 404):
        feed.socket.sendall(b"".join([quote(feed, 400 + number % 2) for number in range(700)] + [quote(feed, last)]))
        alpha.order("buy", 10_000, tags={59: 3})
        assert (alpha.expect()[39], alpha.expect()[31]) == ("0", f"{last}.5")


def test_mkt_15_what_follows_a_waiting_order_keeps_its_place(rig):
    market = Waiting(rig)
    client_id = market.buy()
    market.alpha.send("H", {11: client_id, 55: STOCK, 54: 1})
    market.finish_quote()
    assert [report.pick(39, 6) for report in market.alpha.sync()] == [("0", "0"), ("2", "401.5"), ("2", "401.5")]


def test_mkt_15_a_cancel_never_waits(rig):
    market = Waiting(rig)
    market.buy()
    market.beta.order("sell", 20_000, "500")
    market.beta.cancel(market.sell_id, "sell")
    assert market.beta.expect().pick(41, 39) == (market.sell_id, "4")
    market.finish_quote()
    assert market.alpha.sync()[-1].pick(39, 14) == ("4", "0")


def test_mkt_15_a_cancel_of_a_waiting_order_finds_it(rig):
    market = Waiting(rig)
    market.alpha.cancel(market.alpha.order("buy", 10_000))
    assert [market.alpha.expect().pick(39, 14) for _ in range(2)] == [("0", "0"), ("4", "0")]


@pytest.mark.parametrize("kind, fields", [("F", {41: "same", 55: STOCK, 54: 1}), ("q", {530: 7})])
def test_who_7_one_firm_s_cancel_hurries_no_other_firm_s_order_past_the_feed(rig, kind, fields):
    carrier = {"role": "hub", "sessions": {"HUB": session(on_behalf_of={"A": "alpha", "G": "gamma"})}}
    market = Waiting(rig, merged(PATIENT, {"firms": {"network": carrier}}))
    hub = rig.log_on("HUB")
    for firm in "AG":
        hub.send("D", hub.order_fields("buy", 10_000, tags={11: "same"}), {115: firm})
    hub.send(kind, {11: "stop", 60: utc_now()} | fields, {115: "G"})
    answers = [hub.expect() for _ in range(2 + (kind == "q"))]
    assert {answer[128] for answer in answers} == {"G"} and answers[-1][39] == "4"
    market.finish_quote()
    assert hub.sync()[-1].pick(128, 31) == ("A", "401.5")


def test_mkt_15_an_order_waits_no_longer_than_the_limit_and_then_has_no_sound_quote(rig):
    market = Waiting(rig, settings("feed", catch_up=0.05))
    market.alpha.order("buy", 10_000)
    assert [report[39] for report in market.alpha.sync()] == ["0"]
    assert rig.status("FEED").feed.pace == "late"
    market.finish_quote()
    assert market.alpha.expect()[31] == "401.5"


def test_mkt_15_a_feed_that_drops_lets_waiting_orders_go(rig):
    market = Waiting(rig)
    market.buy()
    market.feed.close()
    assert market.alpha.sync()[-1].pick(39, 14) == ("4", "0")


def test_mkt_15_an_order_that_was_waiting_at_a_crash_is_asked_for_again(rig):
    market = Waiting(rig, merged(PATIENT, KEEP_ORDERS))
    seq, alpha = market.alpha.next_out, market.alpha
    market.buy()
    rig.crash()
    alpha.log_on(rig.port)
    assert alpha.read().pick(35, 7) == ("2", str(seq))


def test_mkt_15_an_acceptance_on_the_desktop_waits_for_the_feed(tmp_path):
    with VenueProcess(tmp_path, PATIENT).start() as venue, FixClient("FEED").log_on(venue.fix_port) as feed:
        feed.quote("400", "400.2")
        ann, ben = HttpClient(venue.http_port, "ann"), HttpClient(venue.http_port, "ben")
        buy = ann.post("/indications", symbol=STOCK, side="buy", quantity=100_000)["id"]
        sell = ben.post("/indications", symbol=STOCK, side="sell", quantity=100_000)["id"]
        ann.patch(f"/indications/{buy}", state="active"), ben.patch(f"/indications/{sell}", state="active")
        ann.post(f"/indications/{buy}/propose", quantity=100_000, price="mid")
        proposal = ben.get(f"/indications/{sell}")["negotiation"]["proposal"]["id"]
        finish_quote = begin_quote(feed, 400)
        accepting = ben.send("POST", f"/api/v1/indications/{sell}/accept", {"proposal": proposal, "quantity": 100_000})
        wait_until(lambda: 'venue_feed_behind_seconds{session="FEED"} 0.0\n' not in venue.get("/metrics"))
        finish_quote()
        assert accepting.getresponse().status == 200
        accepting.close()
        assert [trade["price"] for trade in ann.get("/trades")] == ["400.5"]

import socket

import pytest

from tests.support.process import wait_until
from venue.core.model.commands import BrokerExecution, Halt, Resume
from venue.core.model.units import SCALE, SECOND
from venue.runtime import sequencer
from venue.web.http.routes import EVERYONE
from venue.web.live import screens
from venue.web.live import stream as streams

BUY = {"symbol": "0700.HK", "side": "buy", "quantity": 10_000}
SELL = BUY | {"side": "sell"}


def until_now(venue, stream):
    """Every event so far, but for quotes and keep-alives. A halt of an idle stock marks the end."""
    start = len(stream.seen)
    venue.submit(Halt("olga", symbol="0005.HK"))
    venue.submit(Resume("olga", symbol="0005.HK"))
    stream.expect("halts", lambda halts: halts == [])
    return [event for event in stream.seen[start:] if event[0] not in ("halts", "time", "quotes")]


def test_a_snapshot_has_what_the_lists_have_and_events_follow_it(venue):
    ann, ben = venue.user("ann"), venue.user("ben")
    ann.post("/orders", **BUY | {"quantity": 30_000})
    ben.post("/orders", **SELL)
    ann.post("/indications", **BUY)
    with ann.stream() as stream:
        name, snapshot = stream.next()
        assert name == "snapshot" and [quote["mid"] for quote in snapshot["quotes"]] == ["400"]
        for part in ("orders", "trades", "indications", "invitations", "halts", "elections", "settings"):
            assert snapshot[part] == ann.get(f"/{part}"), part
        ben.post("/orders", **SELL)
        assert until_now(venue, stream) == [("trade", ann.get("/trades")[1]), ("order", ann.get("/orders")[0])]


def test_ind_5_a_match_reaches_its_trader_and_not_a_colleague(venue):
    ann, ben = venue.user("ann"), venue.user("ben")
    own = ann.post("/indications", **BUY)
    with ann.stream() as stream, venue.user("amy").stream() as colleague:
        stream.expect("snapshot")
        assert colleague.expect("snapshot")["indications"] == []
        other = ben.post("/indications", **SELL)
        assert len(stream.expect("indication")["contras"]) == 1
        assert stream.expect("notice")["kind"] == "match"
        ben.delete(f"/indications/{other['id']}")
        assert stream.expect("indication")["contras"] == []
        ann.delete(f"/indications/{own['id']}")
        assert stream.expect("indication_gone") == {"id": own["id"]}
        assert until_now(venue, colleague) == []


def test_dark_1_other_firms_orders_and_rounds_cause_no_event(venue):
    dora, beta = venue.user("dora"), venue.fix("BETA")
    dora.post("/orders", **BUY)
    with dora.stream() as stream:
        before = stream.expect("snapshot")["orders"]
        venue.user("gus").post("/orders", **SELL, limit="500")
        venue.user("gus").patch("/elections", partners=True)
        beta.order("sell", 10_000, tags={23012: "C"})
        assert beta.sync()[-1][23012] == "R"
        assert dora.get("/orders") == before
        venue.user("olga").post("/sandbox/clock", advance=2)
        assert until_now(venue, stream) == []


def test_ops_3_staff_streams_carry_only_what_the_role_may_see(venue):
    with venue.user("dan").stream() as desk, venue.user("cora").stream() as compliance:
        desk.expect("snapshot"), compliance.expect("snapshot")
        venue.user("dora").post("/orders", **BUY, limit="390")
        placed = venue.user("dan").post("/orders", **BUY, firm="deskco")
        venue.user("ben").post("/orders", **SELL)
        seen = [(name, order["id"], order["state"]) for name, order in until_now(venue, desk)]
        assert seen == [("order", placed["id"], "open"), ("order", placed["id"], "filled")]
        assert until_now(venue, compliance) == []
    for name in ("olga", "cody", "cora", "seth"):
        with venue.user(name).stream() as stream:
            assert not any(value for value in stream.expect("snapshot").values() if isinstance(value, list))


def test_quotes_are_coalesced_and_only_of_the_users_stocks(venue):
    with venue.user("dora").stream("?symbols=0005.HK") as stream:
        assert [(quote["symbol"], quote["bid"]) for quote in stream.expect("snapshot")["quotes"]] == [("0005.HK", None)]
        venue.quote("398", "402")
        for cents in range(10, 60):
            venue.fix("FEED").send(
                "W", [(55, "0005.HK"), (268, 2), (269, 0), (270, f"79.{cents}"), (269, 1), (270, 81)]
            )
        stream.expect("quotes", lambda quotes: quotes[0]["bid"] == "79.59")
        sent = [quote["symbol"] for name, quotes in stream.seen if name == "quotes" for quote in quotes]
        assert set(sent) == {"0005.HK"} and len(sent) < 25
        venue.user("dora").post("/orders", **BUY)
        assert stream.expect("quotes")[0]["bid"] == "398" and stream.next()[0] == "order"
        venue.fix("FEED").log_out()
        assert [quote["mid"] for quote in stream.expect("quotes")] == [None, None]


def test_dark_1_a_quote_goes_out_on_the_beat_with_no_help_from_anyone_s_order(venue, monkeypatch):
    monkeypatch.setattr(sequencer, "MOST_QUIET_S", 3600)
    feed = venue.fix("FEED")
    with venue.user("dora").stream("?symbols=0005.HK") as stream:
        stream.expect("snapshot")
        for bid in ("79", "80"):
            feed.send("W", [(55, "0005.HK"), (268, 2), (269, 0), (270, bid), (269, 1), (270, 81)])
            assert stream.expect("quotes")[0]["bid"] == bid


def test_mkt_6_a_quote_says_when_the_book_closes(venue):
    with venue.user("dora").stream("?symbols=0700.HK") as stream:
        assert stream.expect("snapshot")["quotes"][0]["open"]
        venue.user("olga").post("/sandbox/clock", to="2026-03-10T09:00:00Z")
        assert not stream.expect("quotes")[0]["open"]


def test_mkt_7_a_quote_that_ages_is_withdrawn_whatever_command_finds_it(start_venue):
    venue = start_venue({"markets": {"HK": {"max_quote_age": 30}}})
    venue.quote()
    with venue.user("dora").stream("?symbols=0700.HK") as stream:
        assert stream.expect("snapshot")["quotes"][0]["mid"] == "400"
        clock = venue.service.sequencer.clock
        clock.move_to(clock.now_us() + 31 * SECOND)
        venue.fix("BETA").order("buy", 40_000, symbol="0005.HK")
        assert stream.expect("quotes")[0]["mid"] is None


def test_elections_reach_the_whole_firm(venue):
    with venue.user("amy").stream() as stream:
        stream.expect("snapshot")
        assert venue.user("ann").patch("/elections", partners=True) == stream.expect("elections")


def test_the_days_end_is_told_and_the_next_begins_with_a_snapshot(venue):
    order = venue.user("dora").post("/orders", **BUY)
    with venue.user("dora").stream() as stream:
        stream.expect("snapshot")
        moved = venue.user("olga").post("/sandbox/clock", advance=86_400)
        assert stream.expect("order")["state"] != "open"
        notice = stream.expect("notice")
        assert (notice["kind"], notice["id"], notice["reason"]) == ("order_cancelled", order["id"], "end_of_day")
        assert stream.expect("time") == moved
        assert stream.expect("snapshot")["orders"] == []


@pytest.mark.parametrize(("user", "terms"), [("dora", {}), ("dan", {"firm": "deskco"})])
def test_ord_5_an_amendment_that_is_refused_after_waiting_for_a_broker_is_told(start_venue, user, terms):
    venue = start_venue({"markets": {"HK": {"routing_broker": "BROKER"}}})
    venue.quote()
    broker, client = venue.fix("BROKER"), venue.user(user)
    broker.sync()
    order = client.post("/orders", **BUY, routing="away", **terms)
    (routed,) = [message for message in broker.sync() if message.kind == "D"]
    with client.stream() as stream:
        stream.expect("snapshot")
        assert client.patch(f"/orders/{order['id']}", quantity=4_000)["quantity"] == 10_000
        venue.submit(BrokerExecution("BROKER", routed[11], "fill", "done", 5_000, 400 * SCALE))
        notice = stream.expect("notice")
    assert (notice["kind"], notice["id"], notice["reason"]) == ("amendment_refused", order["id"], "below_filled")
    assert (notice["symbol"], notice["side"]) == ("0700.HK", "buy")


def test_a_quiet_stream_carries_the_venues_time(shared_venue, monkeypatch):
    monkeypatch.setattr(streams, "KEEP_ALIVE_S", 0.05)
    with shared_venue.user("dora").stream() as stream:
        assert stream.expect("time") == {"now": "2026-03-10T02:00:00Z"}


def test_a_snapshot_keeps_open_orders_before_finished_ones(venue, monkeypatch):
    monkeypatch.setattr(screens, "MOST_FINISHED_ORDERS", 1)
    dora = venue.user("dora")
    ids = [dora.post("/orders", **BUY, time_in_force=kind)["id"] for kind in ("day", "fill_or_kill", "fill_or_kill")]
    with dora.stream() as stream:
        assert [order["id"] for order in stream.expect("snapshot")["orders"]] == [ids[0], ids[2]]


def test_a_snapshot_has_the_latest_open_orders_and_trades_and_the_lists_have_all(venue, monkeypatch):
    for limit in ("MOST_OPEN_ORDERS", "MOST_TRADES"):
        monkeypatch.setattr(screens, limit, 2)
    monkeypatch.setattr(screens, "MOST_FINISHED_ORDERS", 1)
    dora, orders, quantities = venue.user("dora"), [], []
    for quantity in (10_000, 11_000, 12_000):
        dora.post("/orders", **BUY | {"quantity": quantity})
        venue.user("ben").post("/orders", **BUY | {"quantity": quantity, "side": "sell"})
        orders.append(dora.post("/orders", **BUY | {"limit": "399"})["id"])
        quantities.append(quantity)
        with dora.stream() as stream:
            shown = stream.expect("snapshot")
        assert [order["id"] for order in shown["orders"] if order["state"] == "open"] == orders[-2:]
        assert sorted(trade["quantity"] for trade in shown["trades"]) == quantities[-2:]
    assert (len(dora.get("/orders")), len(dora.get("/trades"))) == (6, 3)


def test_streams_are_limited_for_each_user_and_freed_on_hanging_up(start_venue):
    venue = start_venue({"http": {"max_streams_per_user": 1}})
    dora = venue.user("dora")
    with dora.stream() as first, venue.user("pat").stream() as other:
        first.expect("snapshot"), other.expect("snapshot")
        assert dora.request("GET", "/stream").refusal == (429, "rate_limit")
    wait_until(lambda: dora.send("GET", "/api/v1/stream").getresponse().status == 200)


def test_a_reader_that_stops_is_dropped_and_the_others_go_on(venue):
    filler = "x" * 2**20

    async def tell():
        venue.service.web._venue.streams.tell(EVERYONE, "filler", filler)
        await venue.service.sequencer.stored()

    with venue.user("dora").stream() as stalled, venue.user("pat").stream() as reading:
        stalled.expect("snapshot"), reading.expect("snapshot")
        stalled.connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**17)
        for _ in range(24):
            venue.run(tell())
            assert reading.expect("filler") == filler
        assert len(list(iter(stalled.next, None))) < 24
    with venue.user("dora").stream() as again:
        assert again.next()[0] == "snapshot"


def test_stopping_ends_open_streams(venue):
    with venue.user("dora").stream() as stream:
        stream.expect("snapshot")
        venue.stop()
        assert stream.next() is None
    venue.start()

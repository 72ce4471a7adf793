from tests.support.http_client import HttpClient
from venue.core.model.commands import Halt, ReviseTrade

BUY = {"symbol": "0700.HK", "side": "buy", "quantity": 10_000}
SELL = BUY | {"side": "sell"}


def pick(row, *names):
    return tuple(row[name] for name in names)


def cross(venue, quantity=10_000):
    venue.user("ann").post("/orders", **BUY | {"quantity": quantity})
    venue.user("ben").post("/orders", **SELL | {"quantity": quantity})


def test_an_order_keeps_all_its_terms_and_a_patch_changes_only_those_it_names(venue):
    ann = venue.user("ann")
    terms = {"book": "limit", "peg": "primary", "offset": "-0.2", "limit": "400", "min_quantity": 200, "slice": 1000}
    terms |= {"expires": "2026-03-10T03:00:00Z", "account": "FUND 1"}
    order = ann.post("/orders", **BUY, **terms)
    assert order == order | BUY | terms | {"time_in_force": "good_till_time", "state": "open", "trader": "ann"}
    path = f"/orders/{order['id']}"
    assert ann.patch(path, quantity=5000) == order | {"quantity": 5000, "left": 5000}
    assert pick(ann.patch(path, limit=None), "limit", "offset", "min_quantity", "quantity") == (None, "-0.2", 200, 5000)
    assert ann.request("PATCH", path, {"side": "sell"}).refusal == (422, "unsupported")
    venue.user("olga").post("/sandbox/clock", advance=3600)
    assert ann.get(path)["state"] == "expired"


def test_ord_1_a_term_is_never_ignored(shared_venue):
    ignored = [{"expires": "2026-03-10T03:00:00Z", "time_in_force": "day"}, {"short": True}, {"client": "beta"}]
    for terms in [*ignored, {"slice": 1000}, {"book": "close", "limit": "400"}]:
        assert shared_venue.user("ann").request("POST", "/orders", BUY | terms).refusal == (422, "unsupported"), terms


def test_ord_4_a_firms_users_share_its_orders_and_nobody_else_finds_them(venue):
    alpha = venue.fix("ALPHA")
    client_id = alpha.order("buy", 10_000)
    order_id = alpha.expect("8")[37]
    assert [pick(o, "id", "source", "client_order_id") for o in venue.user("amy").get("/orders")] == [
        (order_id, "fix", client_id)
    ]
    for name in ("ben", "dan"):
        assert venue.user(name).get("/orders") == []
        for method in ("GET", "PATCH", "DELETE"):
            real, unknown = (venue.user(name).request(method, f"/orders/{key}") for key in (order_id, "none"))
            assert (real.refusal, real.data) == ((404, "unknown_order"), unknown.data)
    assert venue.user("amy").delete(f"/orders/{order_id}")["state"] == "cancelled"
    assert alpha.expect("8")[39] == "4"
    assert venue.user("amy").request("DELETE", f"/orders/{order_id}").refusal == (409, "too_late")


def test_who_6_the_desk_handles_what_was_placed_with_it(venue):
    dan, dora = venue.user("dan"), venue.user("dora")
    own = dora.post("/orders", **BUY)
    placed = dan.post("/orders", **BUY, firm="deskco")
    assert pick(placed, "firm", "source", "trader") == ("deskco", "desk", "dan")
    assert (dan.get("/orders"), dora.get("/orders")) == ([placed], [own, placed])
    assert dan.patch(f"/orders/{placed['id']}", limit="399")["limit"] == "399"
    assert dan.delete(f"/orders/{placed['id']}")["state"] == "cancelled"
    assert venue.run(venue.service.record.history.order(placed["id"])).staff == "dan"
    statuses = [dan.request("POST", "/orders", BUY | {"firm": firm}).status for firm in (None, "nobody", "partner")]
    assert statuses == [400, 404, 403]
    assert dora.request("POST", "/orders", BUY | {"firm": "alpha"}).status == 403


def test_who_5_elections_are_those_of_the_firms_role(venue):
    ann, dora = venue.user("ann"), venue.user("dora")
    assert ann.patch("/elections", partners=True)["partners"] is venue.user("amy").get("/elections")["partners"] is True
    assert "manual_contras" in dora.get("/elections") and "manual_contras" not in ann.get("/elections")
    assert dora.request("PATCH", "/elections", {"partners": True, "targeted": True}).status == 403
    assert dora.get("/elections")["partners"] is False
    assert ann.request("PATCH", "/elections", {"partners": "yes"}).status == 400
    assert ann.request("PATCH", "/elections", {"partnres": True}).status == 422


def test_rpt_7_a_trade_shows_its_commission_and_saving_and_nothing_of_the_contra(venue):
    venue.user("ben").post("/orders", **SELL | {"quantity": 77_700, "limit": "391.23", "account": "BETAFUND"})
    venue.user("ann").post("/orders", **BUY)
    (bought,), (sold,) = venue.user("ann").get("/trades"), venue.user("ben").get("/trades")
    names = ("side", "quantity", "price", "time", "commission", "saved", "saved_bps", "saved_usd")
    assert pick(bought, *names) == ("buy", 10_000, "400", "2026-03-10T02:00:00Z", "2000", "10000", "25", "1282.05")
    assert pick(sold, "id", "key", "saved", "commission") == (bought["id"], bought["key"], "10000", "0")
    assert not any(secret in str(bought) for secret in ("beta", "'ben'", "77700", "391.23", "BETAFUND", sold["order"]))
    assert venue.user("gus").get("/trades") == []


def test_trades_outlast_the_day_and_a_restart(venue):
    cross(venue)
    venue.user("olga").post("/sandbox/clock", advance=86_400)
    venue.stop()
    venue.start()
    venue.quote()
    cross(venue, 20_000)
    queries = ("", "?since=2026-03-11", "?before=2026-03-11", "?newest_first=true", "?symbol=0005.HK")
    found = [[trade["quantity"] for trade in venue.user("ann").get(f"/trades{query}")] for query in queries]
    assert found == [[10_000, 20_000], [20_000], [10_000], [20_000, 10_000], []]


def test_rpt_5_a_cancelled_trade_is_left_out_unless_asked_for(venue):
    cross(venue)
    (trade,) = venue.user("ann").get("/trades")
    venue.submit(ReviseTrade("olga", trade["id"], "cancel", "a mistake", "error"))
    assert venue.user("ann").get("/trades") == []
    assert venue.user("ann").get("/trades?cancelled=true") == [trade | {"state": "cancelled"}]


def test_dark_2_lists_page_by_tokens_that_count_nothing(venue):
    ann = venue.user("ann")
    for quantity in (10_000, 20_000, 30_000):
        cross(venue, quantity)
    for path in ("/orders", "/trades"):
        first, again = ann.request("GET", f"{path}?limit=2"), ann.request("GET", f"{path}?limit=2")
        rest = ann.request("GET", f"{path}?limit=2&after={first.headers['X-Next']}")
        assert first.json + rest.json == ann.get(path) and len(rest.json) == 1
        assert rest.headers["X-Next"] is None and first.headers["X-Next"] != again.headers["X-Next"]
        assert ann.request("GET", f"{path}?after=1-1").refusal == (400, "bad_request")


def test_stocks_are_found_with_their_terms_and_halts(venue):
    ann = venue.user("ann")
    venue.submit(Halt("olga", symbol="0700.HK"))
    stock = ann.get("/stocks/0700.hk")
    assert pick(stock, "symbol", "lot", "minimum", "currency") == ("0700.HK", 100, 2000, "HKD")
    assert pick(stock["quote"], "bid", "ask", "mid", "last", "halted") == ("399", "401", "400", "399", True)
    assert {"book": "limit", "opens": "2026-03-10T01:30:00Z", "closes": "2026-03-10T08:00:00Z"} in stock["books"]
    assert ann.get("/stocks?q=70") == [stock | {"named": False}] and len(ann.get("/stocks?q=.hk")) == 2
    assert ann.request("GET", "/stocks/NOPE").refusal == (404, "unknown_symbol")
    assert ann.get("/halts") == [{"symbol": "0700.HK", "market": None, "since": "2026-03-10T02:00:00Z"}]
    assert HttpClient(venue.port).request("GET", "/stocks").status == 401


def test_a_finished_order_says_why_it_ended(venue):
    ann = venue.user("ann")
    ann.post("/orders", **BUY, time_in_force="immediate_or_cancel")
    ann.delete(f"/orders/{ann.post('/orders', **BUY)['id']}")
    ann.request("POST", "/orders", BUY | {"quantity": 10_001})
    cross(venue), cross(venue)
    venue.submit(ReviseTrade("olga", ann.get("/trades")[-1]["id"], "cancel", "wrong quote", "error"))
    ann.post("/orders", **BUY)
    venue.stop(), venue.start()
    ann = venue.user("ann")
    assert [order["reason"] for order in ann.get("/orders")] == ["unfilled", "requested", None, "trade_cancelled", None]
    assert [order["reason"] for order in ann.get("/orders?state=refused")] == ["odd_lot"]

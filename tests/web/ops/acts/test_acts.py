"""The operator's acts, through to what clients and brokers are told."""

import pytest

from tests.support.process import member, wait_until


@pytest.fixture
def v(cleared):
    return cleared


def refusal(v, path, **body):
    return v.olga.request("POST", path, body).refusal


def state(v, order):
    return next(row["state"] for row in v.olga.get("/ops/orders") if row["id"] == order)


def answer_reports(v, taken):
    reports = [message for message in v.fix("BROKER").sync() if message.kind == "AE"]
    for report in reports:
        v.fix("BROKER").send("AR", {571: report[571], 150: "F", 939: 0 if taken else 1, 55: report[55]})
    v.fix("BROKER").sync()
    return [report[20007] for report in reports]


def test_ops_1_a_resumption_lifts_only_its_own_scope(v):
    held = v.order("ALPHA", "buy", 10_000)
    v.olga.post("/ops/halt", symbol="0700.HK")
    v.olga.post("/ops/halt", market="HK")
    assert [market["state"] for market in v.cody.get("/ops/markets")] == ["halted", "pre_open"]
    v.olga.post("/ops/resume", market="HK")
    assert [(halt["symbol"], halt["by"]) for halt in v.olga.get("/ops/halts")] == [("0700.HK", "olga")]
    assert [stock["symbol"] for stock in v.olga.get("/ops/stocks?stopped=true")] == ["0700.HK"]
    assert state(v, held) == "open"
    v.olga.post("/ops/halt", symbol="0700.HK", orders="cancel")
    v.olga.post("/ops/resume", symbol="0700.HK")
    assert (state(v, held), v.olga.get("/ops/halts")) == ("cancelled", [])


@pytest.mark.parametrize(
    ("path", "body", "expected"),
    [
        ("/ops/halt", {"symbol": ""}, (400, "bad_request")),
        ("/ops/halt", {"symbl": "0700.HK"}, (400, "bad_request")),
        ("/ops/halt", {"symbol": "NOPE"}, (422, "unknown_symbol")),
        ("/ops/halt", {"market": "XX"}, (404, "not_found")),
        ("/ops/cancel", {}, (400, "bad_request")),
        ("/ops/cancel", {"firm": "alpha", "symbol": "0700.HK"}, (400, "bad_request")),
        ("/ops/cancel", {"order": "nope"}, (404, "unknown_order")),
        ("/ops/markets/HK/close", {"at": "2026-03-09T02:00:00Z"}, (400, "bad_request")),
        ("/ops/stocks/0700.HK/price", {"kind": "close", "price": "0"}, (422, "bad_price")),
        ("/ops/sessions/NOPE/disconnect", {}, (404, "not_found")),
        ("/ops/trades/nope/cancel", {"reason": "x", "ground": "error"}, (404, "not_found")),
        ("/ops/trades/nope/cancel", {"reason": "x", "quantity": 100}, (400, "bad_request")),
        ("/ops/exceptions/nope/resolve", {"reason": " "}, (422, "reason_required")),
    ],
)
def test_ops_1_a_slip_is_refused_and_halts_nothing(running, path, body, expected):
    assert refusal(running, path, **body) == expected
    assert running.olga.get("/ops/halts") == []


@pytest.mark.parametrize(
    "query", ["limit=0", "limit=10001", "after=1-1", "from=2026-03-11&to=2026-03-10", "to=9999-12-31"]
)
def test_a_list_refuses_bounds_that_cannot_be(running, query):
    assert running.olga.request("GET", f"/ops/trades?{query}").refusal == (400, "bad_request")


@pytest.mark.parametrize("path", ["/ops/orders?state=open", "/ops/orders?firm=gamma", "/ops/stocks?", "/ops/acts?"])
def test_pages_add_up_to_the_list(v, path):
    for _ in range(3):
        v.order("GAMMA", "buy", 10_000)
    rows, after = [], ""
    while after is not None:
        page = v.olga.request("GET", f"{path}&limit=2&after={after}")
        rows, after = rows + page.json, page.headers["X-Next"]
    assert len(rows) > 2 and rows == v.olga.get(path)


def test_ops_2_cancels_by_order_firm_and_stock(v):
    one, two = v.order("ALPHA", "buy", 10_000), v.order("ALPHA", "buy", 10_000)
    three, four = v.order("GAMMA", "buy", 10_000), v.order("GAMMA", "buy", 10_000, symbol="0005.HK")
    for body, left in (
        ({"order": one}, [four, three, two]),
        ({"firm": "alpha"}, [four, three]),
        ({"symbol": "0700.HK"}, [four]),
    ):
        v.olga.post("/ops/cancel", **body)
        assert [order["id"] for order in v.olga.get("/ops/orders?state=open")] == left
    assert refusal(v, "/ops/cancel", order=one) == (409, "too_late")


def test_cond_5_a_firm_up_rate_and_a_bar(v):
    v.order("GAMMA", "buy", 10_000, tags={23012: "C"})
    v.order("BETA", "sell", 10_000)
    v.advance(2)
    v.olga.post("/ops/firms/gamma/bar")
    gamma = next(firm for firm in v.olga.get("/ops/firms") if firm["name"] == "gamma")
    assert (gamma["barred"], gamma["firm_up_requests"], gamma["firm_up_pct"]) == (True, 1, 0)
    assert state(v, v.order("GAMMA", "sell", 10_000, tags={23012: "C"})) == "refused"
    v.olga.post("/ops/firms/gamma/unbar")
    assert state(v, v.order("GAMMA", "sell", 10_000, tags={23012: "C"})) == "open"


def test_mkt_10_restricting_a_stock(v):
    order = v.order("ALPHA", "buy", 10_000)
    v.olga.post("/ops/stocks/0700.HK/restrict")
    assert (state(v, order), v.olga.get("/ops/stocks?search=700")[0]["restricted"]) == ("cancelled", "operator")
    v.olga.post("/ops/stocks/0700.HK/unrestrict")
    assert state(v, v.order("ALPHA", "buy", 10_000)) == "open"


def test_rpt_8_a_partner_is_measured_against_its_guidelines(v):
    v.order("PARTNER", "buy", 7_800)
    v.advance(30)
    (partner,) = (row for row in v.olga.get("/ops/measures") if row["role"] == "partner")
    assert (partner["orders"], partner["resting_seconds"], partner["short_of"]) == (1, 30, ["value", "resting"])
    assert partner["supplied_usd"] == 0  # until it has been eligible for a minute (INV-1)
    v.advance(30)
    (partner,) = (row for row in v.olga.get("/ops/measures") if row["role"] == "partner")
    assert (partner["supplied_usd"], partner["short_of"]) == (pytest.approx(400_000, abs=1), ["value"])


def test_rpt_2_an_exception_is_retried_and_then_resolved(v):
    v.fix("BROKER")
    trade = v.trade()
    assert answer_reports(v, taken=False) == [trade]
    assert [(row["trade"], row["rejected_by"]) for row in v.seth.get("/ops/exceptions")] == [(trade, ["BROKER"])]
    v.olga.post(f"/ops/exceptions/{trade}/retry")
    v.advance(31)
    assert [(row["trade"], row["overdue"]) for row in v.olga.get("/ops/unreported")] == [(trade, True)]
    assert ("report_unanswered", trade) in [(alert["kind"], alert["subject"]) for alert in v.cora.get("/ops/alerts")]
    v.olga.post(f"/ops/exceptions/{trade}/resolve", reason="confirmed by telephone")
    assert v.olga.get("/ops/unreported") == v.olga.get("/ops/exceptions") == []
    last = v.cora.get(f"/ops/history/{trade}")[-1]
    assert (last["step"], last["by"]) == ("resolve", "olga") and "confirmed by telephone" in last["text"]


def test_algo_2_releasing_an_order_that_a_broker_never_answered(v):
    v.fix("ROUTER")
    order = v.order("ALPHA", "buy", 10_000, tags={20005: "A"})
    v.olga.post("/ops/cancel", order=order)
    v.advance(31)
    (piece,) = v.olga.get("/ops/broker-orders")
    assert (piece["order"], piece["overdue"], piece["cancelling"], state(v, order)) == (order, True, True, "open")
    v.olga.post(f"/ops/broker-orders/{piece['id']}/release", reason="the broker has no such order")
    assert (v.olga.get("/ops/broker-orders"), state(v, order)) == ([], "cancelled")


def test_a_session_shows_its_numbers_and_can_be_disconnected(v):
    def session():
        return next(row for row in v.olga.get("/ops/sessions") if row["name"] == "DESKCO")

    order, client = v.order("DESKCO", "buy", 10_000), v.fix("DESKCO")
    assert (session()["next_in"], session()["next_out"]) == (client.next_out, client.next_in)
    assert refusal(v, "/ops/sessions/DESKCO/numbers", next_in=1) == (409, "busy")
    v.olga.post("/ops/sessions/DESKCO/disconnect")
    wait_until(lambda: not session()["connected"] and state(v, order) == "cancelled")
    assert refusal(v, "/ops/sessions/DESKCO/disconnect") == (409, "too_late")
    v.olga.post("/ops/sessions/DESKCO/numbers", next_in=70, next_out=900)
    assert (session()["next_in"], session()["next_out"]) == (70, 900)
    assert (
        v.cora.get("/ops/acts?limit=1")[0]["text"] == "Changed: session DESKCO: set next in to 70 and next out to 900"
    )


def test_a_reload_is_refused_whole_or_recorded_with_its_user(v):
    v.rewrite({"firms": {"delta": member("DELTA", "deb"), "gamma": {"qualifed": True}}, "fx": {"HKD": "x"}})
    answer = v.olga.request("POST", "/ops/reload")
    assert (answer.refusal, len(answer.json["faults"])) == ((422, "bad_configuration"), 2)
    assert "delta" not in str(v.olga.get("/ops/firms"))
    v.rewrite({"firms": {"delta": member("DELTA", "deb")}})
    changes = v.olga.post("/ops/reload")["changes"]
    assert "delta" in str(changes) and state(v, v.order("DELTA", "buy", 10_000, "300")) == "open"
    latest, *_, first = ((row["user"], row["changes"]) for row in v.cora.get("/ops/changes"))
    assert (latest, first[0]) == (("olga", changes), None)


def test_fwd_4_mkt_5_rpt_5_a_close_by_hand_an_early_close_and_revisions_on_a_later_day(venue):
    v = venue
    corrected, taken = v.trade(10_000), v.trade(20_000)
    for session, side in (("ALPHA", "buy"), ("BETA", "sell")):
        v.order(session, side, 500, tags={100: "CLOSE"})
    v.olga.post("/ops/stocks/0700.HK/price", kind="close", price="402.5")
    assert [(row["state"], row["price"]) for row in v.olga.get("/ops/trades?limit=1")] == [("final", "402.5")]
    left = v.order("GAMMA", "buy", 10_000)
    v.olga.post("/ops/markets/HK/close")
    assert (state(v, left), v.olga.get("/ops/markets")[0]["state"]) == ("cancelled", "closed")
    assert answer_reports(v, taken=True) == [corrected, taken]
    v.advance(86_400)

    assert refusal(v, "/ops/cancel", order=left) == (409, "too_late")
    assert refusal(v, f"/ops/trades/{corrected}/cancel", reason="wrong") == (422, "ground_required")
    v.olga.post(f"/ops/trades/{corrected}/correct", reason="wrong", ground="consent", price="399.5", quantity=6_000)
    assert v.fix("BETA").sync()[-1].pick(150, 31, 32) == ("G", "399.5", "6000")
    v.olga.post(f"/ops/trades/{taken}/error-account", reason="account closed")
    positions = {(row["side"], row["quantity"], row["source"]) for row in v.seth.get("/ops/error-account")}
    assert positions == {("buy", 20_000, taken), ("sell", 20_000, taken)}
    assert [(act["text"], act["refused"]) for act in v.cora.get("/ops/acts?limit=3")] == [
        ("Moved a trade to the error account: account closed", None),
        ("Corrected a trade to 6,000 shares and price 399.5 (consent): wrong", None),
        ("Cancelled a trade: wrong", "ground_required"),
    ]

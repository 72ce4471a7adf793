"""The reasons that an operator gives, and the look at a correction before it is made."""

from tests.support.core import STOCK

REASON = "a private matter"


def test_ops_1_a_reason_reaches_staff_and_no_client(cleared):
    v, client = cleared, cleared.fix("ALPHA")
    order = v.order("ALPHA", "buy", 10_000)
    paths = ("/ops/firms/alpha/bar", "/ops/firms/alpha/suspend", f"/ops/stocks/{STOCK}/restrict")
    v.olga.post("/ops/halt", symbol=STOCK, orders="cancel", reason="at first")
    for reason in (REASON, ""):  # an act that is repeated with none keeps the last
        v.olga.post("/ops/halt", symbol=STOCK, reason=reason)
        for path in paths:
            v.olga.post(path, reason=reason)

    def standing():
        alpha, (stock,) = v.olga.get("/ops/firms")[0], v.olga.get(f"/ops/stocks?search={STOCK}")
        return [alpha["barred_for"], alpha["suspended_for"], stock["restricted_for"]]

    assert [v.dan.get("/ops/halts")[0]["reason"], *standing()] == [REASON] * 4
    assert sum(act["text"].endswith(f": {REASON}") for act in v.cora.get("/ops/acts")) == 4
    v.order("ALPHA", "buy", 10_000)
    with v.ann.stream() as stream:
        told = [stream.expect("snapshot"), client.sync()]
    told += [v.ann.get(path) for path in ("/halts", "/me", f"/stocks/{STOCK}", f"/history/{order}")]
    assert "private" not in repr(told) and "at first" not in repr(told)

    v.olga.post("/ops/resume", symbol=STOCK)
    for path in ("/ops/firms/alpha/unbar", "/ops/firms/alpha/reinstate", f"/ops/stocks/{STOCK}/unrestrict"):
        v.olga.post(path, reason="over")
    assert standing() == [None] * 3
    assert v.olga.request("POST", "/ops/halt", {"reason": "x" * 1001}).refusal == (400, "bad_request")


def test_rpt_5_a_look_at_a_correction_gives_the_change_in_value_and_changes_nothing(cleared):
    v = cleared
    path = f"/ops/trades/{v.trade(39_000)}/correct"
    v.advance(86_400)  # it has left the core for history
    before = v.olga.get("/ops/trades")
    assert v.olga.get(f"{path}?price=402&quantity=19500") == {
        "currency": "HKD",
        "sides": [
            {"side": side, "before": "15600000", "after": "7839000", "change": "-7761000"} for side in ("buy", "sell")
        ],
        "warnings": [
            "The value falls by HKD 7,761,000.00 (49.75%, or US$995,000), from HKD 15,600,000.00 to HKD 7,839,000.00."
        ],
    }
    for query, code in (("quantity=39100", "bad_quantity"), ("price=0", "bad_price"), ("", "unsupported")):
        assert v.olga.request("GET", f"{path}?{query}").refusal == (422, code)
    assert v.olga.get("/ops/trades") == before

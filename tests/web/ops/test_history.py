"""Why did I get this fill? (RPT-9)"""

from collections import Counter

import pytest

from venue.record.history.explain.shares import MOST_CANDIDATES

LIMIT = {100: "LIMIT"}


@pytest.fixture
def v(cleared):
    return cleared


def story(v, subject, user="olga"):
    return getattr(v, user).get(f"/ops/history/{subject}")


def parts(v, subject, user="olga"):
    match = [step for step in story(v, subject, user) if step["orders"]][-1]
    return [(part["order"], part["outcome"], part["quantity"], part["rule"]) for part in match["orders"]]


def test_rpt_9_a_split_names_everyone_who_was_eligible_and_each_rule(v):
    first, small = v.order("ALPHA", "buy", 30_000), v.order("GAMMA", "buy", 4_000)
    choosy, own = v.order("DESKCO", "buy", 90_000, tags={110: 80_000}), v.order("BETA", "buy", 5_000)
    partner, _away = v.order("PARTNER", "buy", 5_000), v.order("GAMMA", "buy", 5_000, "399")
    v.olga.post("/ops/cancel", order=v.order("PARTNER", "buy", 6_000))
    taker = v.order("BETA", "sell", 20_000)
    v.order("PARTNER", "buy", 7_000)  # at the same instant of a still clock, but afterwards
    expected = [
        (taker, "taker", 20_000, ""),
        (first, "share", 16_000, "AUTO-5"),
        (small, "share", 4_000, "AUTO-5"),
        (choosy, "passed_over", 0, "AUTO-3"),
        (own, "passed_over", 0, "AUTO-8"),
        (partner, "behind", 0, "AUTO-4"),
    ]
    steps = story(v, small, "cora")
    assert parts(v, taker) == parts(v, choosy) == parts(v, steps[-1]["see"]) == expected
    assert [(step["step"], step["rule"], step["bid"], step["ask"]) for step in steps] == [
        ("accepted", "ORD-1", "399", "401"),
        ("matched", "AUTO-5", "399", "401"),
        ("fill", "RPT-1", "399", "401"),
    ]
    assert steps[-1]["text"] == "Bought 4,000 at 400. 0 left."


def test_rpt_9_the_latest_order_is_behind_when_a_share_would_be_too_small(v):
    early, late = v.order("ALPHA", "buy", 5_000), v.order("GAMMA", "buy", 5_000)
    taker = v.order("BETA", "sell", 3_000)
    assert parts(v, taker)[1:] == [(early, "share", 3_000, "AUTO-5"), (late, "behind", 0, "AUTO-5")]


def test_rpt_9_orders_that_ended_earlier_at_the_same_instant_do_not_crowd_out_those_behind(v):
    for _ in range(MOST_CANDIDATES):
        v.fix("DESKCO").order("buy", 5_000, tags={59: 3})
    v.fix("DESKCO").sync()
    v.order("ALPHA", "buy", 5_000)
    late = v.order("GAMMA", "buy", 5_000)
    assert parts(v, v.order("BETA", "sell", 3_000))[-1] == (late, "behind", 0, "AUTO-5")


def test_rpt_9_a_match_names_up_to_100_passed_over_and_50_behind(v):
    for session, count, quantity, tags in (("DESKCO", 101, 90_000, {110: 80_000}), ("GAMMA", 52, 5_000, {})):
        for _ in range(count):
            v.fix(session).order("buy", quantity, tags=tags)
        assert {report[39] for report in v.fix(session).sync()[-count:]} == {"0"}
    outcomes = Counter(outcome for _, outcome, _, _ in parts(v, v.order("BETA", "sell", 3_000)))
    assert outcomes == {"taker": 1, "share": 1, "passed_over": 100, "behind": 50}


def test_rpt_9_in_the_limit_book_a_peg_that_was_out_of_reach_is_not_eligible(v):
    best, worse = v.order("ALPHA", "buy", 100, "400.5", tags=LIMIT), v.order("GAMMA", "buy", 100, "400", tags=LIMIT)
    v.order("DESKCO", "buy", 100, tags=LIMIT | {40: "P", 18: "R"})
    taker = v.order("BETA", "sell", 100, "399.5", tags=LIMIT)
    assert parts(v, taker)[1:] == [(best, "share", 100, "LIM-5"), (worse, "behind", 0, "LIM-5")]


def test_ops_3_a_live_taker_keeps_its_working_price_and_whom_it_passed_over(v):
    resting = v.order("ALPHA", "buy", 100, "400.5", tags=LIMIT)
    passed = v.order("GAMMA", "buy", 900, "400.6", tags=LIMIT | {110: 900})
    v.order("BETA", "sell", 500, "399.8", tags=LIMIT)
    v.olga.post("/ops/cancel", order=passed)
    assert "399.8" in str(story(v, resting)) and "399.8" not in str(story(v, resting, "cora"))
    assert parts(v, resting, "cora") == [(None, "taker", 100, ""), (resting, "share", 100, "LIM-5")]
    assert [step["step"] for step in story(v, passed, "cora")] == ["accepted", "cancelled"]


def test_ops_3_a_round_tells_nothing_of_a_live_taker(v):
    conditional = v.order("ALPHA", "buy", 50_000, tags={23012: "C"})
    v.order("BETA", "sell", 12_300)
    v.advance(2)
    assert [step["step"] for step in story(v, conditional)] == ["accepted", "round", "firm_up"]
    assert [step["step"] for step in story(v, conditional, "cora")] == ["accepted", "firm_up"]


def test_ops_3_the_proxy_is_hidden_until_its_orders_have_finished(v):
    order = v.order("GAMMA", "sell", 45_600)
    indication = v.ann.post("/indications", symbol="0700.HK", side="buy", quantity=100_000)["id"]
    v.ann.patch(f"/indications/{indication}", state="active")
    v.ann.delete(f"/indications/{indication}")
    assert [step["step"] for step in story(v, indication, "cora")] == ["entered", "match", "changed", "ended"]
    v.olga.post("/ops/cancel", order=order)
    assert "It was invited to trade at the mid by the proxy for resting orders." in str(story(v, indication, "cora"))


def test_inv_9_a_recipient_is_named_once_its_interest_has_ended(v):
    invites = {"invitation_exception": True, "elections": {"targeted": True}}
    v.rewrite({"firms": {"alpha": invites, "gamma": invites}})
    v.olga.post("/ops/reload")
    theirs = v.gus.post("/indications", symbol="0700.HK", side="sell", quantity=50_000)["id"]
    v.gus.patch(f"/indications/{theirs}", state="outside")
    ours = v.ann.post("/indications", symbol="0700.HK", side="buy", quantity=50_000)["id"]
    terms = {"quantity": 50_000, "minimum": 30_000, "limit": "401", "recipients": 5, "lookback_days": 0, "seconds": 60}
    v.ann.post(f"/indications/{ours}/invite", **terms)
    v.gus.post(f"/invitations/{v.gus.get('/invitations')[0]['id']}/reveal")
    v.ann.delete(f"/indications/{ours}")
    order = next(step["see"] for step in story(v, ours, "cora") if step["step"] == "invitation")
    assert "gamma" not in str(story(v, order, "cora"))
    v.gus.delete(f"/indications/{theirs}")
    assert [step["text"] for step in story(v, order, "cora")][1:3] == [
        "A targeted invitation went to gus of gamma.",
        "Its minimum execution size was shown to gus of gamma.",
    ]


def test_rpt_9_a_refusal_has_its_rule_and_code(v):
    (step,) = story(v, v.order("ALPHA", "buy", 150), "cora")
    assert (step["step"], step["rule"], step["code"], step["bid"]) == ("refused", "ORD-1", "odd_lot", "399")


def test_who_6_the_record_names_each_member_of_staff(v):
    order = v.dan.post("/orders", firm="deskco", symbol="0700.HK", side="buy", quantity=10_000)["id"]
    v.quote("398", "400")
    v.dan.patch(f"/orders/{order}", quantity=8_000)
    assert v.dan.request("PATCH", f"/orders/{order}", {"quantity": 150}).status == 422
    v.olga.post("/ops/cancel", order=order)
    assert [(step["step"], step["by"], step["code"]) for step in story(v, order, "cora")] == [
        ("accepted", "dan", None),
        ("amended", "dan", None),
        ("request_refused", "dan", "odd_lot"),
        ("cancelled", "olga", "forced"),
    ]
    assert [step["bid"] for step in story(v, order)] == ["399", "398", "398", "398"]


def test_rpt_9_a_long_history_comes_in_pages(v):
    order = v.dan.post("/orders", firm="deskco", symbol="0700.HK", side="buy", quantity=10_000)["id"]
    for quantity in (9_000, 8_000):
        v.dan.patch(f"/orders/{order}", quantity=quantity)
    first = v.olga.request("GET", f"/ops/history/{order}?limit=2")
    rest = v.olga.request("GET", f"/ops/history/{order}?limit=2&after={first.headers['X-Next']}")
    assert (first.json + rest.json, rest.headers["X-Next"]) == (story(v, order), None)


def test_ops_3_an_indian_trade_shows_what_the_exchange_gave_and_not_what_was_matched(v):
    v.move_to("2026-03-10T05:00:00Z")
    broker = v.fix("MUMBAI")
    v.quote("1400", "1401", "RELIANCE.NS")
    v.order("ALPHA", "buy", 4_321, symbol="RELIANCE.NS")
    v.order("BETA", "sell", 4_321, symbol="RELIANCE.NS")
    for sent in broker.sync():
        done = {150: "F", 39: 4, 32: 100, 31: "1400.5", 14: 100, 151: 0, 6: "1400.5"}
        broker.send("8", {37: "x", 11: sent[11], 17: sent[11], 55: sent[55], 54: sent[54], **done})
    broker.sync()
    (trade,) = v.cora.get("/ops/trades?symbol=RELIANCE.NS")
    assert trade["quantity"] == 100
    assert "4,321" in str(story(v, trade["id"]))
    assert "4321" not in str([trade, story(v, trade["id"], "cora")]).replace(",", "")

"""Working an alert to its end (SUR-2)."""

import pytest

from tests.support.conduct import STOCK, conditional, latest_alert, probe
from venue.record.history.explain.shares import MOST_CANDIDATES

NEXT_DAYS = (f"2026-03-{day}T02:00:00Z" for day in (11, 12, 13, 16, 17, 18, 19, 20, 23, 24, 25, 26, 27, 30))


@pytest.fixture
def v(cleared):
    """On a day of its own, as each alert is raised once a day."""
    cleared.move_to(next(NEXT_DAYS))
    cleared.quote()
    return cleared


def case(v, alert, user="cora"):
    return getattr(v, user).get(f"/ops/alerts/{alert['id']}")


def texts(v, alert):
    return [step["text"] for step in case(v, alert)["steps"]]


def test_sur_2_an_alert_is_taken_up_and_closed_once_with_a_finding(v):
    v.ben.post("/indications", symbol=STOCK, side="sell", quantity=20_000)
    live = probe(v)
    alert = latest_alert(v, "probing")
    path = f"/ops/alerts/{alert['id']}"
    assert (alert["subject"], alert["state"], alert["by"], alert["finding"]) == ("gamma", "open", None, None)

    def listed(query):
        return alert["id"] in [each["id"] for each in v.cora.get(f"/ops/alerts?{query}")]

    v.cora.post(f"{path}/take")
    assert [listed(f"state={state}") for state in ("open", "taken", "unclosed", "closed")] == [False, True, True, False]
    assert [listed(query) for query in ("subject=gamma&conduct=true", "subject=beta", "kind=pinging")] == [1, 0, 0]
    for blank in (" ", "\u200b", "\u3164"):
        assert v.cora.request("POST", f"{path}/close", {"finding": blank}).refusal == (422, "reason_required")
    finding = f"Warned. Is {live} live?"
    v.cora.post(f"{path}/close", finding=finding)
    assert latest_alert(v, "probing") == alert | {"state": "closed", "by": "cora", "finding": finding}
    assert [review["action"] for review in case(v, alert)["reviews"]] == ["take", "close"]
    # A finding is never redacted, as that would answer its question.
    assert [(act["text"], act["subject"]) for act in v.cora.get("/ops/acts?user=cora") if not act["refused"]][:2] == [
        (f"Closed an alert: {finding}", alert["id"]),
        ("Took up an alert", alert["id"]),
    ]
    for _ in range(2):  # by then the core has forgotten it
        v.move_to(next(NEXT_DAYS))
    for action, body in (("take", {}), ("close", {"finding": "again"})):
        assert v.cora.request("POST", f"{path}/{action}", body).refusal == (409, "too_late")
        assert v.cora.request("POST", f"/ops/alerts/nothing/{action}", body).refusal == (404, "not_found")


def test_sur_2_evidence_waits_for_the_subject_and_for_its_contra(v):
    victim = v.ben.post("/indications", symbol=STOCK, side="sell", quantity=20_000)["id"]
    own = probe(v)
    alert = latest_alert(v, "probing")
    assert len(case(v, alert, "olga")["steps"]) == 5
    withheld = case(v, alert)
    assert (withheld["evidence"], withheld["steps"]) == ("withheld", [])
    v.gus.delete(f"/indications/{own}")
    assert case(v, alert) == withheld
    v.ben.delete(f"/indications/{victim}")
    steps = case(v, alert)["steps"]
    assert [(step["step"], step["least"]) for step in steps[:2]] == [("made_match", 10_000), ("broke_match", 50_000)]
    assert {(step["see"], *step["others"], step["bid"], step["ask"]) for step in steps} == {(own, victim, "399", "401")}
    assert steps[1]["text"] == (
        "It changed or withdrew an indication to buy 100,000 0700.HK (tolerance 50,000, no limit), "
        "which broke its match with ben of beta."
    )


def test_sur_2_evidence_waits_for_the_orders_behind_a_proxy_and_for_no_others(v):
    for _ in range(MOST_CANDIDATES):  # so many, which have ended, hide nothing
        v.fix("DESKCO").order("sell", 2_000, "450")
    v.fix("DESKCO").sync()
    victim = v.order("BETA", "sell", 20_000)
    v.gus.delete(f"/indications/{probe(v)}")
    v.olga.post("/ops/cancel", firm="deskco")
    v.advance(1)
    v.order("ALPHA", "sell", 20_000)
    alert = latest_alert(v, "probing")
    assert case(v, alert)["evidence"] == "withheld"
    v.olga.post("/ops/cancel", order=victim)
    assert texts(v, alert)[0].endswith("made a match with resting block orders.")


def test_sur_2_the_evidence_of_orders_and_trades(v):
    for _ in range(20):
        v.order("ALPHA", "buy", 100, "399", tags={100: "LIMIT", 59: "3"})
    ping = "It sent an order to buy 100 0700.HK (no minimum, limit 399), to trade at once or not at all."
    assert texts(v, latest_alert(v, "pinging")) == [ping] * 20
    v.order("BETA", "buy", 500, "400", tags={100: "LIMIT", 1: "A1"})
    v.order("BETA", "sell", 500, "400", tags={100: "LIMIT"})
    assert sorted(texts(v, latest_alert(v, "self_cross"))) == [
        "beta bought 500 0700.HK at 400, on the account A1.",
        "beta sold 500 0700.HK at 400, on no account.",
    ]
    victim = v.order("BETA", "sell", 10_000)
    for _ in range(7):
        conditional(v, "GAMMA", "buy", 10_000, firms_up=False)
    low = latest_alert(v, "firm_up_rate")
    assert case(v, low)["evidence"] == "withheld"
    v.olga.post("/ops/cancel", order=victim)
    assert texts(v, low)[0].startswith("It did not honour a request to firm up a conditional order to buy 10,000")


def test_sur_2_the_evidence_of_negotiations(v):
    buys, sells = (
        f"/indications/{trader.post('/indications', symbol=STOCK, side=side, quantity=100_000)['id']}"
        for trader, side in ((v.ann, "buy"), (v.ben, "sell"))
    )
    v.ann.patch(buys, state="active")
    v.ben.patch(sells, state="active")
    for _ in range(5):
        v.ann.post(f"{buys}/propose", quantity=20_000, price="mid")
        v.ann.post(f"{buys}/end")
    took_back = latest_alert(v, "probing")

    def accept(quantity):
        proposal = v.ben.get(sells)["negotiation"]["proposal"]["id"]
        v.ben.request("POST", f"{sells}/accept", {"proposal": proposal, "quantity": quantity, "confirm": True})

    v.ann.post(f"{buys}/propose", quantity=20_000, price="400")
    for quantity in (3_000, 4_000, 5_000):
        accept(quantity)
    v.ann.post(f"{buys}/propose", quantity=20_000, price="410", confirm=True)
    accept(20_000)
    negotiated = v.cora.get("/ops/alerts?kind=off_market&subject=alpha")[0]
    assert texts(v, negotiated) == ["It bought 20,000 0700.HK at 410, a negotiated price."]
    trade = case(v, negotiated)["steps"][0]["see"]
    v.olga.post(f"/ops/trades/{trade}/correct", price="409", reason="a test", ground="consent")
    corrected = v.cora.get("/ops/alerts?kind=off_market&subject=beta")[0]
    assert texts(v, corrected) == ["Its trade was corrected: it sold 20,000 0700.HK at 409."]
    v.ann.delete(buys)
    v.ben.delete(sells)
    assert texts(v, took_back) == ["It proposed to buy 20,000 0700.HK at the mid to ben of beta, and took it back."] * 5
    assert texts(v, latest_alert(v, "probing"))[1] == (
        "It tried to accept for 4,000 0700.HK, below the tolerance of ann of alpha."
    )


def test_sur_2_the_evidence_of_pieces_sizes_sides_and_invitations(v):
    for _ in range(6):
        v.order("GAMMA", "buy", 3_000)
    v.order("BETA", "sell", 18_000)
    share = "It had an order to buy 3,000 0700.HK (no minimum, no limit), which got a share of beta's order."
    assert texts(v, latest_alert(v, "splitting")) == [share] * 6

    invites = {"invitation_exception": True, "elections": {"targeted": True}}
    v.rewrite({"firms": {"alpha": invites, "beta": invites}})
    v.olga.post("/ops/reload")
    theirs = v.ben.post("/indications", symbol=STOCK, side="sell", quantity=50_000)["id"]
    v.ben.patch(f"/indications/{theirs}", state="outside")
    ours = v.ann.post("/indications", symbol=STOCK, side="buy", quantity=50_000)["id"]
    for number in range(10):
        terms = {"quantity": 50_000, "minimum": 30_000, "recipients": 5, "lookback_days": 0, "seconds": 60}
        v.ann.post(f"/indications/{ours}/invite", limit="401", **terms)
        if number:
            v.ben.post(f"/invitations/{v.ben.get('/invitations')[0]['id']}/reveal")
        v.advance(61)
    assert case(v, latest_alert(v, "harvesting"))["evidence"] == "withheld"  # its sender still indicates
    v.ann.delete(f"/indications/{ours}")
    assert texts(v, latest_alert(v, "harvesting"))[:2] == [
        "It was invited to sell 0700.HK, and did nothing.",
        "It was invited to sell 0700.HK, asked for the size (30,000), and did no more.",
    ]

    for side, quantity in (*(("buy", 10_000 + 1_000 * n) for n in range(11)), ("sell", 10_000)):
        v.gus.post("/indications", symbol=STOCK, side=side, quantity=quantity)
    for indication in v.gus.get("/indications"):
        v.gus.delete(f"/indications/{indication['id']}")
    sizes = "10,000 0700.HK (tolerance 1,000, no limit)"
    assert texts(v, latest_alert(v, "probing"))[0] == f"It offered an indication to buy {sizes}."
    assert texts(v, latest_alert(v, "both_sides"))[1] == f"It had an indication to sell {sizes}, eligible to match."


def test_sur_2_an_alert_that_is_not_on_conduct_has_no_evidence_and_can_be_closed(v):
    v.trade()
    v.move_to(next(NEXT_DAYS))
    conduct = [alert["id"] for alert in v.cora.get("/ops/alerts?conduct=true")]
    alert = next(alert for alert in v.cora.get("/ops/alerts") if alert["id"] not in conduct)
    v.cora.post(f"/ops/alerts/{alert['id']}/close", finding="Operations dealt with it.")
    assert (case(v, alert)["evidence"], case(v, alert)["alert"]["state"]) == ("none", "closed")


def test_dark_5_an_indications_history_has_each_change_of_its_sizes(v):
    own = v.gus.post("/indications", symbol=STOCK, side="buy", quantity=100_000)["id"]
    for working in (90_000, 80_000, 70_000, 60_000):
        v.gus.patch(f"/indications/{own}", working=working)
    assert v.gus.get(f"/indications/{own}")["coarse"]
    v.gus.patch(f"/indications/{own}", working=90_000)
    steps = [step for step in v.olga.get(f"/ops/history/{own}") if step["step"] != "changed"]
    assert [step["step"] for step in steps] == ["entered", *["resized"] * 4, "coarse", "resized", "exact"]
    assert steps[0]["text"].endswith("no limit. Working 100,000, tolerance 10,000.")
    assert steps[1]["text"] == "Its sizes changed. Working 90,000, tolerance 9,000."

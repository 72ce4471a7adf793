"""Scorecards (SUR-3) and mark-outs (RPT-12)."""

import csv
import io

import pytest

from tests.support.conduct import STOCK, conditional, probe
from tests.support.staffed import staffed_venue

TOMORROW = "2026-03-11T02:00:00Z"


def marks(card):
    return {mark["seconds"]: (mark["trades"], mark["bps"]) for mark in card["contra_mark_outs"]}


def own_marks(client):
    fills = client.get("/activity/trades")
    return [[(mark["seconds"], mark["mid"], mark["move_bps"]) for mark in fill["mark_outs"]] for fill in fills]


def test_rpt_12_a_mark_out_is_the_mids_move_once_it_is_due_and_where_the_quote_was_sound(venue):
    venue.trade()
    venue.advance(0.5)
    venue.quote("401", "403")
    assert own_marks(venue.ann) == [[]]
    venue.advance(30)
    venue.quote("403", "401")
    venue.advance(60)
    venue.quote("398", "400")
    assert own_marks(venue.ann) == [[(1, "402", "50.00")]]
    venue.advance(600)
    assert own_marks(venue.ben) == [[(1, "402", "-50.00"), (600, "399", "25.00")]]
    rows = csv.DictReader(io.StringIO(venue.export("ann", "/activity/export").decode("utf-8-sig")))
    assert [(row["mid"], row["move_bps"]) for row in rows if row["table"] == "mark-outs"] == [
        ("402", "50.00"),
        ("399", "-25.00"),
    ]


def test_sur_3_contras_mark_outs_are_weighted_by_value_and_leave_out_what_was_no_trade(venue):
    venue.trade(30_000, buyer="ALPHA", seller="BETA")
    venue.trade(10_000, buyer="GAMMA", seller="ALPHA")
    cancelled = venue.trade(50_000, buyer="ALPHA", seller="BETA")
    venue.olga.post(f"/ops/trades/{cancelled}/cancel", reason="a test", ground="error")
    for side in ("buy", "sell"):
        venue.order("ALPHA", side, 5_000, "400", tags={100: "LIMIT"})
    venue.advance(30)
    venue.quote("403", "405")
    venue.advance(40)
    own = venue.ann.get("/scorecard")
    assert (own["trades"], own["value_usd"]) == (2, round(40_000 * 400 / 7.8))
    assert marks(own) == {1: (2, "0.00"), 60: (2, "-50.00")}
    assert venue.cora.get("/ops/scorecards") == []
    venue.move_to(TOMORROW)
    cards = {card["firm"]: card for card in venue.cora.get("/ops/scorecards")}
    assert [marks(cards[firm])[600][1] for firm in ("alpha", "beta", "gamma")] == ["-50.00", "100.00", "-100.00"]


def test_sur_3_today_is_for_the_firm_itself_and_tells_of_no_contra(venue):
    venue.order("BETA", "sell", 30_000)
    for firms_up in (True, False):
        conditional(venue, "GAMMA", "buy", 10_000, firms_up)
    own = probe(venue)
    venue.advance(60)
    venue.gus.patch(f"/indications/{own}", state="active")
    today = venue.gus.get("/scorecard")
    assert (today["requests"], today["firm_up_pct"], today["trades"]) == (2, 50, 1)
    for figures in (today, *today["days"]):
        assert (figures["matches"], figures["action_pct"], figures["alerts"]) == (None, None, [])
    assert venue.ben.get("/scorecard")["resting_seconds"] == 62
    assert venue.gus.get("/scorecard?to=2026-03-09")["days"] == venue.cora.get("/ops/scorecards/gamma")["days"] == []

    venue.move_to(TOMORROW)
    seen, own = venue.cora.get("/ops/scorecards/gamma?from=2026-03-10&to=2026-03-10"), venue.gus.get("/scorecard")
    assert (seen["firm_up_pct"], seen["matches"], seen["action_pct"]) == (50, 1, 100)
    assert seen["alerts"] == [{"kind": "probing", "count": 1}]
    assert own == seen | {"matches": None, "days": [seen["days"][0] | {"matches": None}]}
    assert venue.cora.get("/ops/scorecards?from=2026-03-11") == []
    assert venue.cora.request("GET", "/ops/scorecards/nobody").refusal == (404, "not_found")


def test_dark_1_a_firm_is_not_told_that_its_contra_was_of_its_group(tmp_path):
    with staffed_venue(tmp_path, {"firms": {"alpha": {"group": "one"}, "beta": {"group": "one"}}}) as venue:
        for buyer, seller in (("ALPHA", "BETA"), ("GAMMA", "GAMMA")):
            venue.order(buyer, "buy", 500, "400", tags={100: "LIMIT"})
            venue.order(seller, "sell", 500, "400", tags={100: "LIMIT"})
        venue.move_to(TOMORROW)
        crossed = [{"kind": "self_cross", "count": 1}]
        assert venue.cora.get("/ops/scorecards/alpha")["alerts"] == venue.gus.get("/scorecard")["alerts"] == crossed
        own = venue.ann.get("/scorecard")
        assert (own["alerts"], own["trades"]) == ([], 1)


def test_cond_2_a_scorecard_does_not_tell_that_firm_orders_met_a_conditional_one(venue):
    for _ in range(6):
        venue.order("ALPHA", "sell", 10_000, None)
    conditional(venue, "GAMMA", "buy", 60_000, firms_up=False)
    venue.move_to(TOMORROW)
    assert venue.cora.get("/ops/scorecards/alpha")["alerts"] == [{"kind": "splitting", "count": 1}]
    assert venue.ann.get("/scorecard")["alerts"] == []


def test_sur_3_a_day_is_past_only_in_its_own_market(tmp_path):
    changes = {"fx": {"CAD": 1.4}, "markets": {"CA": {"profile": "canada", "brokers": ["BROKER"]}}}
    stocks = f"symbol,market,lot,adv,prev_close\n{STOCK},HK,100,20000000,400\nTD.TO,CA,100,5000000,80\n"
    with staffed_venue(tmp_path, changes, stocks) as venue:
        venue.move_to("2026-03-10T15:30:00Z")
        for side in ("buy", "sell"):
            venue.gus.post("/indications", symbol="TD.TO", side=side, quantity=50_000)
        venue.move_to("2026-03-10T16:30:00Z")  # past midnight in Hong Kong
        assert venue.gus.get("/scorecard")["alerts"] == []
        venue.move_to("2026-03-11T04:30:00Z")
        (day,) = venue.gus.get("/scorecard")["days"]
        assert (day["day"], day["alerts"]) == ("2026-03-10", [{"kind": "both_sides", "count": 1}])


@pytest.mark.parametrize("query", ["from=2026-03-11&to=2026-03-10", "from=never", "firm=beta"])
def test_sur_3_a_firm_can_choose_only_sound_dates(running, query):
    assert running.ann.request("GET", f"/scorecard?{query}").refusal == (400, "bad_request")

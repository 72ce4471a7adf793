"""Why a stock has no sound quote, how far behind a feed is, and lifting a suspension."""

import re
from typing import get_args

import pytest

from tests.support.process import wait_until
from tests.support.staffed import staffed_venue
from venue.core.model.terms import Doubt
from venue.web.ops.state.doubts import label

STOCK = "0700.HK"
LIFT = f"/ops/stocks/{STOCK}/lift-suspension"


@pytest.fixture
def v(cleared):
    return cleared


def stock(v):
    return v.olga.get(f"/ops/stocks?search={STOCK}")[0]


def causes(v, user="olga"):
    return {count["cause"]: count["stocks"] for count in getattr(v, user).get("/ops/markets")[0]["unsound"]}


def quote_gauges(v):
    found = re.findall(r"(?m)^venue_((?:un)?sound_quotes|exchange_open)(\S+) (\S+)$", v.process.get("/metrics"))
    return {name + labels: float(value) for name, labels, value in found}


def send_sides(feed, bid, ask, *more):
    feed.send("W", [(55, STOCK), (268, 2), (269, 0), (270, bid), (269, 1), (270, ask), *more])


def test_mkt_7_every_cause_has_words_of_its_own():
    assert len({label(cause) for cause in get_args(Doubt)}) == len(get_args(Doubt))


@pytest.mark.parametrize(
    ("bid", "ask", "doubt", "why"),
    [
        ("401", "399", "crossed", "The bid is above the ask."),
        ("400", "400", "locked", "The bid equals the ask."),
        ("399", None, "one_sided", "The feed gives no ask."),
        (None, "401", "one_sided", "The feed gives no bid."),
        ("300", "500", "wide", "The spread is 50.00% of the mid, and the limit is 25%."),
        ("39.9", "40.1", "jump", "The mid has jumped over 10%, and no sale has confirmed it."),
    ],
)
def test_mkt_7_mkt_14_the_operator_is_told_why_and_what_the_feed_sent(v, bid, ask, doubt, why):
    assert [stock(v)[name] for name in ("sound", "doubt", "why")] == [True, None, None]
    v.fix("FEED").quote(bid, ask)
    row = stock(v)
    assert (row["sound"], row["doubt"], row["why"]) == (False, doubt, why)
    assert (row["bid"], row["ask"], row["feed"]) == (bid, ask, "FEED")
    assert causes(v, "cody") == {doubt: 1, "no_quote": 1}
    assert v.olga.get(f"/ops/stocks?doubt={doubt}") == [row]
    assert [v.ann.get(f"/stocks/{STOCK}")["quote"][name] for name in ("bid", "ask", "mid")] == [None] * 3


def test_mkt_7_stocks_are_found_by_any_cause_and_a_misspelt_one_is_refused(v):
    assert [row["symbol"] for row in v.olga.get("/ops/stocks?doubt=any&market=HK")] == ["0005.HK"]
    assert v.olga.request("GET", "/ops/stocks?doubt=wied").refusal == (400, "bad_request")


def test_dark_4_the_counts_by_cause_name_no_stock_and_do_not_move_with_orders(v):
    v.fix("FEED").quote("300", "500")
    before = quote_gauges(v)
    assert {name: value for name, value in before.items() if value} == {
        'unsound_quotes{cause="no_quote",market="HK"}': 1,
        'unsound_quotes{cause="wide",market="HK"}': 1,
        'unsound_quotes{cause="no_quote",market="IN"}': 1,
        'exchange_open{market="HK"}': 1,
    }
    v.order("ALPHA", "buy", 10_000)
    v.order("BETA", "buy", 100_000, symbol="0005.HK")
    assert quote_gauges(v) == before
    v.quote()
    after = quote_gauges(v)
    assert (after.keys(), after['sound_quotes{market="HK"}']) == (before.keys(), 1)


def test_mkt_15_a_feed_that_is_behind_shows_as_such_and_so_do_its_stocks(v):
    send_sides(v.fix("FEED"), 399, 401, (813, 5))  # it says that more is queued, and then sends none
    (feed,) = wait_until(lambda: [feed for feed in v.olga.get("/ops/feeds") if feed["pace"] == "late"])
    assert (feed["session"], feed["connected"], feed["behind"] >= 1) == ("FEED", True, True)
    assert stock(v)["why"] == "The venue is behind its feed, which may have replaced this quote."
    v.quote()
    wait_until(lambda: stock(v)["sound"])
    assert [(feed["pace"], feed["behind"]) for feed in v.olga.get("/ops/feeds")] == [("current", 0)]


def test_mkt_7_mkt_14_a_traders_stream_loses_a_quote_when_it_grows_old_or_its_feed_goes(tmp_path):
    with (
        staffed_venue(tmp_path, {"markets": {"HK": {"max_quote_age": 30}}}) as v,
        v.ann.stream(f"?symbols={STOCK}") as stream,
    ):
        assert stream.expect("snapshot")["quotes"][0]["mid"] == "400"
        for spoil, doubt in (
            (lambda: v.advance(31), "stale"),
            (lambda: (v.quote(), stream.expect("quotes"), v.fix("FEED").close()), "feed_lost"),
        ):
            spoil()
            assert (stream.expect("quotes")[0]["mid"], stock(v)["doubt"]) == (None, doubt)
        assert [(feed["connected"], feed["delay"]) for feed in v.olga.get("/ops/feeds")] == [(False, None)]


def test_mkt_9_the_operator_lifts_a_suspension_with_a_reason_which_the_record_keeps(v):
    assert v.olga.request("POST", LIFT, {"reason": "it trades"}).refusal == (409, "too_late")
    v.fix("FEED").send("f", {55: STOCK, 326: 2})
    v.fix("FEED").sync()
    bought, _ = v.order("ALPHA", "buy", 10_000), v.order("BETA", "sell", 10_000)
    untouched = v.order("GAMMA", "buy", 10_000, "300")
    assert v.olga.request("POST", LIFT, {"reason": " "}).refusal == (422, "reason_required")
    assert v.olga.request("POST", LIFT.replace("0700", "9"), {"reason": "x"}).refusal == (422, "unknown_symbol")
    assert (stock(v)["suspended"], v.olga.get("/ops/trades")) == (True, [])

    v.olga.post(LIFT, reason="the exchange resumed at 10:00")
    (trade,) = v.olga.get("/ops/trades")
    said = f"the suspension of {STOCK}: the exchange resumed at 10:00"
    act = v.cora.get("/ops/acts?limit=1")[0]
    assert (act["user"], act["action"], act["text"]) == ("olga", "lift_suspension", f"Lifted {said}")
    for subject, steps in ((bought, ["accepted"]), (trade["id"], [])):
        story = v.cora.get(f"/ops/history/{subject}")
        assert [step["step"] for step in story][: len(steps) + 3] == [*steps, "suspension_lifted", "matched", "fill"]
        assert [story[len(steps)][name] for name in ("text", "by")] == [f"The operator lifted {said}.", "olga"]
    assert "suspension_lifted" not in [step["step"] for step in v.olga.get(f"/ops/history/{untouched}")]

"""What the core records for scorecards (SUR-3) and mark-outs (RPT-12)."""

from tests.support.core import Core, price
from tests.support.traders import Floor
from venue.core.model.events import DayScore, Evidence, MidHeld
from venue.core.model.units import SECOND


def mark_outs(core, traded_us):
    held = core.seen(MidHeld)
    dues = (traded_us + seconds * SECOND for seconds in (1, 60, 600))
    return [next((each.mid for each in held if each.from_us <= due <= each.to_us), None) for due in dues]


def trade(core):
    core.buy("alpha", 2_000)
    core.sell("beta", 2_000)
    return core.now_us


def test_rpt_12_the_mid_is_recorded_a_second_a_minute_and_ten_minutes_after_each_trade():
    core = Core()
    first = trade(core)
    core.advance(0.5)
    second = trade(core)
    for seconds, bid in ((0.4, 401), (0.3, 402), (59, 403), (60, 404)):
        core.advance(seconds)
        core.quote(bid, bid + 1)
    core.advance(600)
    assert mark_outs(core, first) == [price("401.5"), price("402.5"), price("404.5")]
    assert mark_outs(core, second) == [price("402.5"), price("403.5"), price("404.5")]


def test_rpt_12_there_is_no_mark_out_without_a_sound_quote_and_later_ones_outlast_a_restart():
    core = Core()
    traded_us = trade(core)
    core.advance(30)
    core.restart()
    core.advance(60)
    core.quote("401", "401.2")
    core.advance(600)
    assert mark_outs(core, traded_us) == [price("400.1"), None, price("401.1")]


def test_rpt_12_a_busy_stock_costs_about_one_event_a_second():
    core = Core()
    for _ in range(50):
        trade(core)
        core.advance(0.02)
    core.advance(700)
    assert len(core.seen(MidHeld)) <= 8 and core.engine.next_timer_us > core.now_us + 600 * SECOND


def test_sur_3_each_firms_day_is_scored_at_midnight():
    floor = Floor()
    floor.pair()
    for answers in (True, False):
        conditional = floor.buy("deskco", 10_000, conditional=True)
        floor.advance(60)
        floor.sell("gamma", 10_000)
        conditional.firm_up() if answers else floor.advance(1)
    today = floor.engine.scores.today(floor.engine.markets.by_code["HK"])
    assert floor.seen(DayScore) == [] and [score.firm for score in today] == ["alpha", "beta", "gamma", "deskco"]
    floor.next_day("2026-03-11")
    scores = {score.firm: score for score in floor.seen(DayScore)}
    assert (scores["deskco"].requests, scores["deskco"].firmed_up) == (2, 1)
    assert (scores["deskco"].orders, scores["deskco"].resting_us) == (2, 60 * SECOND)
    assert [(scores[firm].matches, scores[firm].acted) for firm in ("alpha", "beta")] == [(2, 0), (2, 2)]
    assert floor.engine.scores.today(floor.engine.markets.by_code["HK"]) == []


def test_sur_2_a_low_firm_up_rate_has_its_misses_as_evidence():
    core = Core()
    for number in range(7):
        core.buy("gamma", 10_000 + 100 * number, conditional=True)
        sell = core.sell("alpha", 20_000)
        core.advance(1)
        sell.cancel()
    assert [clue.quantity for clue in core.seen(Evidence)[0].clues] == list(range(10_000, 10_700, 100))

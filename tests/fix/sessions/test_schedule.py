"""Numbers that start again at a time of day. The venue's clock stands at 02:00 UTC on Tuesday 10 March 2026."""

import uuid
from datetime import UTC, datetime

import pytest

from tests.conformance.test_resets import take_call
from tests.fix.rig import KEEP_ORDERS, settings
from tests.fix.sessions.test_dialling import cross, dialled, listener
from tests.support.process import merged, wait_until
from venue.config.model import FixSession
from venue.fix.sessions.schedule import next_reset_us

__all__ = ["listener"]
HOUR_S = 3600
AT_THREE = merged(KEEP_ORDERS, settings("alpha", reset_at="11:00", timezone="Asia/Hong_Kong"))


def at(time):
    return {"sandbox": {"clock": f"2026-03-10T{time}:00Z"}}


def new_day(client):
    client.next_in = client.next_out = 1
    return client


def sell(rig, quantity=10_000):
    with rig.client("BETA").log_on(rig.port, reset=True) as beta:
        beta.order("sell", quantity, tags={11: uuid.uuid4().hex})
        beta.sync()


def away_with_a_fill(rig):
    feed = rig.start(AT_THREE).open_market()
    alpha = rig.log_on("ALPHA")
    alpha.order("buy", 30_000)
    alpha.log_out()
    sell(rig)
    feed.log_out()
    return alpha


@pytest.mark.parametrize(
    "hours, weekday, zone, after, resets",
    [
        (5, "", "Asia/Hong_Kong", "03-10 21:00", ["03-11 21:00", "03-12 21:00"]),
        (17, "friday", "America/New_York", "03-01 00:00", ["03-06 22:00", "03-13 21:00"]),
        (2.5, "", "America/New_York", "03-07 00:00", ["03-07 07:30", "03-08 07:30", "03-09 06:30"]),  # skipped
        (1.5, "", "America/New_York", "10-31 12:00", ["11-01 05:30", "11-02 06:30"]),  # repeated
        (24, "friday", "UTC", "03-13 23:59", ["03-14 00:00", "03-21 00:00"]),
        (0, "monday", "Pacific/Auckland", "03-10 00:00", ["03-15 11:00"]),
    ],
)
def test_a_reset_comes_once_a_day_or_week_by_the_local_clock(hours, weekday, zone, after, resets):
    schedule = {"reset_at_s": int(hours * HOUR_S), "reset_on": weekday, "timezone": zone}
    session = FixSession(name="A", firm="a", role="desk", version="4.4", password=None, **schedule)
    time_us = int(datetime.fromisoformat(f"2026-{after}Z").timestamp()) * 10**6
    for reset in resets:
        time_us = next_reset_us(session, time_us)
        assert f"{datetime.fromtimestamp(time_us // 10**6, UTC):%m-%d %H:%M}" == reset


def test_a_session_is_logged_out_and_an_order_that_crossed_the_logout_is_answered_next_day(rig):
    alpha = rig.start(AT_THREE).log_on("ALPHA")
    rig.advance(HOUR_S - 1)
    rig.call(rig.gateway.keep_schedules)
    assert alpha.sync() == []
    rig.advance(1)
    assert "scheduled reset of 2026-03-10 11:00 Asia/Hong_Kong" in alpha.expect("5")[58]
    late = alpha.order("buy", 10_000)
    alpha.log_out()
    assert new_day(alpha).try_log_on(rig.port).pick(35, 34, 141) == ("A", "1", None)
    assert [report.pick(34, 11, 39, 43, 97) for report in alpha.sync()] == [("2", late, "0", None, None)]
    assert rig.status("ALPHA").next_reset == datetime(2026, 3, 11, 3, tzinfo=UTC)


@pytest.mark.parametrize("steps", ["pass", "crash pass", "pass crash", "pass look crash crash", "stop"])
def test_missed_reports_follow_once_whenever_the_venue_restarts(rig, steps):
    alpha = away_with_a_fill(rig)
    acts = {
        "pass": lambda: rig.advance(HOUR_S),
        "look": lambda: rig.call(rig.gateway.keep_schedules),
        "crash": rig.crash,
        "stop": lambda: rig.stop() or rig.start(AT_THREE | at("03:30")),
    }
    for step in steps.split():
        acts[step]()
    rig.client("FEED").log_on(rig.port, reset=True).quote("400", "400.2")
    sell(rig)
    fills = [report for report in new_day(alpha).log_on(rig.port).sync() if 32 in report]
    assert [fill.pick(34, 14, 43) for fill in fills] == [("2", "10000", None), ("3", "20000", None)]
    alpha.log_out()
    rig.crash()
    assert [message.kind for message in alpha.log_on(rig.port).sync()] == ["5"]  # the numbers go on


@pytest.mark.parametrize("mistake", [{"fields": {98: 1}}, {"header": {52: "20200101-00:00:00"}}])
def test_a_logon_that_is_refused_after_the_reset_is_answered_in_the_new_numbers(rig, mistake):
    alpha = new_day(away_with_a_fill(rig))
    rig.advance(HOUR_S)
    for seq in ("1", "2"):
        alpha.connect(rig.port)
        alpha.send("A", {98: 0, 108: 30, 554: "secret"} | mistake.get("fields", {}), mistake.get("header", ()))
        assert alpha.read().pick(35, 34) == ("5", seq)
        alpha.close()
        rig.crash()
    assert alpha.try_log_on(rig.port).pick(35, 34) == ("A", "3")
    assert [report.pick(34, 14, 43) for report in alpha.sync() if 32 in report] == [("4", "10000", None)]


def test_an_engine_that_did_not_count_the_refusal_gets_a_gap_fill_and_its_reports(rig):
    alpha = new_day(away_with_a_fill(rig))
    rig.advance(HOUR_S)
    assert alpha.try_log_on(rig.port, fields={98: 1}).pick(35, 34) == ("5", "1")
    assert new_day(alpha).try_log_on(rig.port).pick(35, 34) == ("A", "2")
    assert [report[14] for report in alpha.sync() if 32 in report] == ["10000"]


def test_before_the_time_a_logon_from_1_is_told_why_not(rig):
    alpha = away_with_a_fill(rig)
    assert (
        "expecting 4 but received 1: the numbers last until the session's `reset_at`"
        in (new_day(alpha).try_log_on(rig.port)[58])
    )


def test_an_engine_whose_clock_is_ahead_makes_the_reset_early_and_once(rig):
    running = merged(AT_THREE, {"sandbox": {"running": True}})
    alpha = rig.start(running).log_on("ALPHA")
    alpha.log_out()
    assert new_day(alpha).try_log_on(rig.port).kind == "5"
    rig.advance(HOUR_S - 110)
    assert new_day(alpha).try_log_on(rig.port).pick(35, 34) == ("A", "1")
    rig.reconfigure(running)
    rig.crash()
    rig.advance(120)
    assert alpha.try_log_on(rig.port).pick(35, 34) == ("A", "2")


def test_a_reload_moves_or_removes_the_next_reset_and_makes_none_of_a_time_that_has_passed(rig):
    alpha = rig.start(AT_THREE).log_on("ALPHA")
    rig.advance(HOUR_S // 2)
    for reset_at, next_reset in (("02:15", "11 02:15"), ("04:00", "10 04:00"), (None, None)):
        rig.reconfigure(settings("alpha", reset_at=reset_at))
        rig.call(rig.gateway.keep_schedules)
        due = rig.status("ALPHA").next_reset
        assert (due and f"{due:%d %H:%M}", alpha.sync()) == (next_reset, [])


def test_a_schedule_that_is_added_at_a_restart_covers_the_time_away(rig):
    alpha = rig.start().log_on("ALPHA")
    alpha.log_out()
    rig.stop()
    assert new_day(alpha).try_log_on(rig.start(AT_THREE | at("03:00")).port).pick(35, 34) == ("A", "1")


def test_an_operators_numbers_stand_over_an_earlier_reset(rig):
    alpha = away_with_a_fill(rig)
    rig.advance(HOUR_S)
    assert rig.call(rig.gateway.set_numbers, "ALPHA", 40, 50)
    alpha.next_out, alpha.next_in = 40, 50
    assert alpha.log_on(rig.port).sync()[-1].pick(34, 14) == ("51", "10000")


@pytest.mark.parametrize("version, kinds", [("4.4", ["AE"]), ("4.2", ["8", "8"])])
def test_a_dialled_broker_starts_again_and_gets_the_report_that_it_had_not_confirmed(rig, listener, version, kinds):
    rig.start(dialled("broker", listener, fix=version, reset_at="03:00")).open_market()
    broker = rig.client("BROKER")
    take_call(broker, listener, flag=None)
    broker.sync()
    trade_id = cross(rig.log_on("ALPHA"), rig.log_on("BETA"))[20007]
    broker.answers_test_requests = False
    rig.advance(HOUR_S)
    rig.call(rig.gateway.keep_schedules, True)
    assert "scheduled reset" in broker.read_to_end()[-1][58]

    broker.attach(listener.accept()[0])
    assert new_day(broker).read().pick(35, 34, 141) == ("A", "1", None)
    broker.close()  # it has counted that Logon, so the next cannot be number 1
    wait_until(lambda: "no answer to the Logon" in rig.status("BROKER").cause)
    assert take_call(broker, listener, first_in=2, flag=None).pick(34, 141) == ("2", None)
    again = [report.pick(35, 20007, 43) for report in broker.sync() if report.get(97)]
    assert again == [(kind, trade_id, None) for kind in kinds]

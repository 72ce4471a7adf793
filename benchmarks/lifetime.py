"""Memory, start-up time and idle cost, of a new venue and of one with a long history."""

import random
import time
from argparse import Namespace
from datetime import date, timedelta
from typing import Any

from benchmarks.stage import STOCKS, Stage, stage
from benchmarks.traffic import flood, percentile
from tests.support.http_client import HttpClient

EVENTS_AN_ORDER = 3  # an acknowledgement and a fill, and for each pair an allocation and a broker report
CHUNK = 50_000


def _rest_orders(venue: Stage, orders: int, book: str, more: str = "") -> None:
    chance = random.Random(5)
    for side, client in enumerate(venue.clients, 1):
        prices = (f"{400 + chance.randint(1, 40) * (1 if side == 2 else -1)}" for _ in range(orders // 2))
        client.send_many(client.order(side, book, price, chance.choice(STOCKS), more) for price in prices)


def _trade(venue: Stage, events: int) -> None:
    orders = events // EVENTS_AN_ORDER
    for done in range(0, orders, CHUNK):
        flood(venue.clients, [venue.broker], min(CHUNK, orders - done + 1) // 2 * 2, "LIMIT")
    venue.broker.sync()
    venue.broker.sync()


def idle(options: Namespace) -> dict[str, float]:
    """On a running clock, with sessions logged on and a stream open."""
    with stage(sandbox={"running": True}) as venue, HttpClient(venue.http_port, "ann").stream():
        venue.connect()
        wait_s = max(1, 20 * options.scale)
        time.sleep(wait_s / 4)
        before_s = venue.cpu_s
        time.sleep(wait_s)
        return {
            "percent_of_a_core": round((venue.cpu_s - before_s) / wait_s * 100, 2),
            "resident_mb": venue.resident_mb,
        }


def second_start(options: Namespace) -> dict[str, Any]:
    lists = [{"file": str(options.securities.resolve()), "market": "HK"}] if options.securities else ["instruments.csv"]
    with stage(instruments=lists) as venue:
        times_s = [venue.timed_restart() for _ in range(options.runs)]
    return {"list": "given" if options.securities else "5,000 made up", "ready_s": percentile(times_s, 50)}


def memory(options: Namespace) -> dict[str, int]:
    orders = int(1_000_000 * options.scale)
    with stage() as venue:
        venue.connect()
        _rest_orders(venue, orders, "LIMIT")
        return {"resting_orders": orders, "resident_mb": venue.resident_mb}


def _history(options: Namespace, days: int) -> dict[str, Any]:
    """Ten million events beside 100,000 live orders. The venue is killed as each measured day's trading ends."""
    figures: dict[str, Any] = {"events": int(10_000_000 * options.scale), "live_orders": int(100_000 * options.scale)}
    calendar = {"trading_days": [str(date(2026, 3, 10) + timedelta(days=day)) for day in range(days)]}
    with stage(markets={"HK": {"calendar": calendar}}) as venue:
        venue.connect(broker_answers=True)
        _rest_orders(venue, figures["live_orders"], "BLOCK", "59=1|")
        for day in range(1, days + 1):
            _trade(venue, figures["events"] // days)
            if day in (1, 2, 10, days):
                figures[f"day {day}"] = {"resident_mb": venue.resident_mb, "ready_s": venue.timed_restart()}
                venue.connect(broker_answers=True)
            HttpClient(venue.http_port, "olga").post("/sandbox/clock", advance=24 * 3600)
            venue.quote()
        assert f"venue_open_orders {float(figures['live_orders'])}" in venue.get("/metrics")
        return figures | {"record_mb": sum(file.stat().st_size for file in venue.data_dir.rglob("*")) // 10**6}


def twenty_days(options: Namespace) -> dict[str, Any]:
    return _history(options, 20)


def one_long_day(options: Namespace) -> dict[str, Any]:
    """The worst case, since a day's finished orders stay in memory until it ends."""
    return _history(options, 1)

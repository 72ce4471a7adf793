"""What the record costs as the days pass: the data folder's size, a night's backup, and the pauses for sealing."""

import asyncio
import random
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.stage import stage
from benchmarks.traffic import flood, percentile
from tests.support.http_client import HttpClient
from tests.support.process import wait_until
from tests.support.records import opened
from tests.support.segments import move_away
from venue.core.model.commands import Tick
from venue.record.batch import Batch, Sent
from venue.record.folder import Folder
from venue.record.journal.segments import DAY_US
from venue.record.upkeep.backup import back_up
from venue.record.upkeep.verify import verify

DAYS = 60


def _mb(folder: Path) -> float:
    return round(sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 10**6, 1)


def sixty_days(options: Namespace) -> dict[str, Any]:
    """Each evening an incremental backup is taken, and what is sealed is moved away. No session ever resets."""
    orders, days = max(2, int(5_000 * options.scale) * 2), max(3, min(DAYS, int(10 * DAYS * options.scale)))
    calendar = {"trading_days": [str(date(2026, 3, 10) + timedelta(days=day)) for day in range(days + 1)]}
    figures: dict[str, Any] = {"orders_a_day": orders}
    with stage(markets={"HK": {"calendar": calendar}}) as venue:
        venue.connect(broker_answers=True)
        folder, cold, backups = Folder(venue.data_dir), venue.folder / "cold", []
        for day in range(1, days + 1):
            flood(venue.clients, [venue.broker], orders, "LIMIT")
            venue.broker.sync()
            venue.broker.sync()
            wait_until(lambda: "venue_unsealed_segments 0.0" in venue.get("/metrics"), 600)
            destination, began_s, began_cpu_s = venue.folder / f"backup-{day}", time.perf_counter(), time.process_time()
            back_up(folder, True, destination, since=backups[-1] if backups else None)
            backup = {"backup_s": time.perf_counter() - began_s, "backup_cpu_s": time.process_time() - began_cpu_s}
            backups.append(destination)
            move_away(folder, cold)
            if day in (2, 10, 20, 40, days):
                sizes = {"backup_mb": _mb(destination), "data_dir_mb": _mb(folder.path), "moved_mb": _mb(cold)}
                figures[f"day {day}"] = {name: round(value, 2) for name, value in backup.items()} | sizes
            HttpClient(venue.http_port, "olga").post("/sandbox/clock", advance=24 * 3600)
            venue.quote()
        figures["ready_s"] = venue.timed_restart()
        verdict = verify(Folder(backups[-1], backups), True)
        assert not verdict.faults + verdict.absent, verdict
        return figures


def stalls(options: Namespace) -> dict[str, Any]:
    """All that sealing does on the thread that trades, beside an ordinary entry of 4 KB. Each includes a sync."""

    def timed_ms(act: Callable[[], object]) -> float:
        began_s = time.perf_counter()
        act()
        return (time.perf_counter() - began_s) * 1000

    async def measure(path: Path) -> dict[str, list[float]]:
        times_ms: dict[str, list[float]] = {"entry": [], "entry that closes a segment": [], "trim": []}
        chance = random.Random(1)
        async with opened(path) as record:
            journal = record._journal
            for day in range(20):
                for index in range(max(2, int(2000 * options.scale))):
                    sent = [Sent(f"S{index % 50}", 0, record.head.number + 1, 1, chance.randbytes(4000))]
                    entry = record.encode(Batch([(day * DAY_US, Tick(), [])], sent=sent))
                    kind = "entry that closes a segment" if day and not index else "entry"
                    times_ms[kind].append(timed_ms(partial(record.store, entry)))
                journal.mark_filed(journal.closed)
                while journal.holds(journal.closed):
                    times_ms["trim"].append(timed_ms(journal.trim))
        return times_ms

    with tempfile.TemporaryDirectory() as folder:
        times_ms = asyncio.run(measure(Path(folder)))
    return {
        kind: {f"p{share}_ms": round(percentile(each, share), 2) for share in (50, 99)}
        for kind, each in times_ms.items()
    }

"""A crash at each sync of a migration from format 1, and of the sealing of it and of the days after it.

The archivist's part runs in the same process, so that the syncs come in one order and can be counted.
"""

import asyncio
import itertools
import random
import shutil
import signal
from pathlib import Path

from tests.crashes.disk import Disk
from tests.crashes.session import require
from tests.support.records import eventually, opened
from tests.support.segments import message, move_away, store_days, store_in_format_1
from venue.core.model.rows import Order
from venue.fix.delivery.numbers import Numbers
from venue.record.archivist import sealing as sealing_module
from venue.record.archivist.__main__ import file_segments
from venue.record.archivist.sealing import Sealing
from venue.record.folder import Folder, sync_path
from venue.record.upkeep.verify import verify

COMMAND = "seal here"
CRASHES = (("kill", "before"), ("power cut", "before"), ("kill", "after"), ("torn power cut", "before"))
OLD_ENTRIES, DAYS = 5, 3  # each new day has one entry


def seal_here(path):
    """Carry on until all is stored and sealed. It prints the number of each entry that is durable."""

    async def run():
        async with opened(Path(path)) as record:
            sessions = record.load_table("fix_sessions", Numbers)
            for day in range(record.head.number - OLD_ENTRIES + 1, DAYS + 1):
                await store_days(record, [day], 1, sessions, away=["A"])
                print("stored", record.head.number, flush=True)

            async def file_here(last):
                file_segments(record.folder, record.head.number, last)

            def sync_both(path):
                """At the worst moment, as another of the archivist's processes may."""
                sync_path(record.folder.closed)
                sync_path(path)

            sealing_module.sync_path = sync_both
            sealing = Sealing(record._journal, file_here, print, base_in_doubt=False)
            sealing.note_indexed(record.head.number)
            tasks = [asyncio.create_task(work) for work in sealing.work()]
            await eventually(lambda: not sealing.unsealed() and not record._journal.holds(record._journal.closed))
            for task in tasks:
                task.cancel()

    asyncio.run(run())
    return 0


def crash_at_each_sync(launcher, place, crashes):
    """The `crashes` take turns. Returns how many there were."""
    store_in_format_1(place / "old", OLD_ENTRIES, away=["A"])
    log, trial = place / "log", place / "trial"
    for sync, (kind, side) in enumerate(itertools.cycle(crashes), 1):
        shutil.rmtree(trial, ignore_errors=True)
        disk = Disk(trial)
        folder = Folder(shutil.copytree(place / "old", disk.path / "data"), [trial / "cold"])
        disk.sync()
        launcher.launch([COMMAND, folder.path], log, disk.environment | {"SHIM_TRAP": f"{side} {sync}"})
        if (status := launcher.status(120)) == 0:
            break
        moment = f"a {kind} {side} sync {sync}"
        require(status == -signal.SIGKILL, "it ended by itself instead of", moment, log.read_text())
        if kind != "kill":
            disk.cut_power(random.Random(sync) if kind == "torn power cut" else None)
        if folder.sealed.exists():
            move_away(folder, trial / "cold")
        _judge_a_copy(folder, trial / "copy", OLD_ENTRIES + log.read_text().count("stored"), moment)
        launcher.launch([COMMAND, folder.path], log, {})
        require(launcher.status(120) == 0, "it cannot finish after", moment, log.read_text())
        verdict = verify(folder, sandbox=True)
        # The entries have no start of a venue to replay from.
        faults = [fault for fault in verdict.faults + verdict.absent if "before any start" not in fault]
        require(not faults and verdict.head.number == OLD_ENTRIES + DAYS, "it is not whole after", moment, *faults)
    shutil.rmtree(place)
    return sync - 1


def _judge_a_copy(folder, copy, stored, moment):
    """With no sealed segment and nothing derived, it has every order and every message that is owed."""

    async def judge():
        async with opened(copy) as record:
            last, orders = record.head.number, record.load_table("orders", Order)
            require(len(orders) == last >= stored, "orders are lost after", moment)
            for seq in range(1, last + 1):
                runs = await record.sent_messages("A", 0, seq, seq, 0)
                require(runs == [message("A", 0, seq)], "message", seq, "is lost after", moment)

    shutil.copytree(folder.path, copy, ignore=shutil.ignore_patterns("derived"))
    asyncio.run(judge())

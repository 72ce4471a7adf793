"""Records of several days, for tests of segments."""

import asyncio
import shutil

from tests.support.records import eventually, opened, order, run_sql, saving
from venue.fix.delivery.numbers import Numbers
from venue.record.batch import Sent
from venue.record.journal.segments import DAY_US

MONDAY_US = 20_521 * DAY_US  # 2026-03-09


async def store_days(record, days, entries=5, sessions=None, away=()):
    """Each entry saves an order, and has one message for each of `sessions`. Those that are `away` are owed theirs."""
    sessions = {"A": Numbers("4.2")} if sessions is None else sessions
    for day in days:
        for index in range(entries):
            batch = saving(order(f"{day}-{index}"), time_us=MONDAY_US + day * DAY_US + index)
            for name, numbers in sessions.items():
                batch.sent.append(message(name, numbers.epoch, numbers.next_out))
                if name in away:
                    numbers.owe(numbers.next_out, numbers.next_out)
                numbers.next_out += 1
            batch.changes["fix_sessions"] = sessions
            await record.append(batch)


def store_in_format_1(path, entries, **options):
    async def store():
        async with opened(path) as record:
            await store_days(record, [0], entries, **options)
        return record.folder

    folder = asyncio.run(store())
    run_sql(folder.journal, "DROP TABLE segments")
    run_sql(folder.journal, "PRAGMA user_version = 1")
    for column in ("filed", "open_bytes"):
        run_sql(folder.journal, f"ALTER TABLE venue DROP COLUMN {column}")
    for added in (folder.closed, folder.sealed, folder.base):
        added.rmdir()


def message(session, epoch, seq):
    return Sent(session, epoch, seq, 1, f"{session} {epoch} {seq}".encode())


async def seal(record):
    """Wait until every closed segment is in `sealed/`, and out of the live file."""
    record.archive.start()
    await record.archive.caught_up()
    await eventually(
        lambda: not record.archive.sealing.unsealed() and not record._journal.holds(record._journal.closed)
    )


def move_away(folder, place):
    place.mkdir(exist_ok=True)
    for path in folder.sealed.iterdir():
        shutil.move(path, place / path.name)
    return sorted(place.glob("*.segment"))

"""A bad copy of a sealed file fails the questions that need it, by its name, and no others."""

import shutil

import pytest

from tests.record.history.test_parts import MONDAY_US, TUESDAY_US, A, B, C, ids, put_back, store_a_week
from tests.support.records import opened, run_sql
from tests.support.segments import move_away
from venue.record.errors import HistoryUnavailable


async def test_a_half_copied_changed_or_misnamed_file_holds_up_no_other_day(tmp_path):
    async with opened(tmp_path / "data") as record:
        await store_a_week(record)
    monday, tuesday, _ = move_away(record.folder, tmp_path / "far")
    put_back(tmp_path / "far", record.folder, "2026-03-1*")
    segment, part = (record.folder.sealed / monday.with_suffix(ending).name for ending in (".segment", ".history"))
    segment.write_bytes(monday.read_bytes()[:9000])
    shutil.copyfile(tuesday.with_suffix(".history"), part)
    shutil.rmtree(record.folder.derived)

    async def only_monday_fails():
        with pytest.raises(HistoryUnavailable, match=f"{monday.name} is damaged"):
            await ids(history, from_us=MONDAY_US)
        assert monday.name in (await history.trades()).lacks
        assert await ids(history, from_us=TUESDAY_US) == [C]

    async with opened(tmp_path / "data") as record:
        history = record.history
        await only_monday_fails()
        shutil.copyfile(tuesday, segment)
        await only_monday_fails()
        shutil.copyfile(monday, segment)
        run_sql(segment, "UPDATE entries SET body = x'00' WHERE number = 1")
        await only_monday_fails()

        shutil.copyfile(monday.with_suffix(".history"), part)
        assert await ids(history, from_us=MONDAY_US) == [A, B, C]
        segment.write_bytes(b"")
        with pytest.raises(HistoryUnavailable, match=monday.name):
            await history.read(lambda past: past.parts.journal.entry(1))
        assert record.archive.failures == 0


async def test_a_damaged_part_that_was_never_outlined_holds_up_no_other_day(tmp_path):
    async with opened(tmp_path) as record:
        await store_a_week(record)
    monday = min(record.folder.sealed.glob("*.history"))
    monday.chmod(0o600)
    monday.write_bytes(monday.read_bytes()[:8192].ljust(monday.stat().st_size, b"\xff"))
    shutil.rmtree(record.folder.derived)
    async with opened(tmp_path) as record:
        assert await ids(record.history, from_us=TUESDAY_US) == [C]
        with pytest.raises(HistoryUnavailable, match=monday.name):
            await ids(record.history, from_us=MONDAY_US)

import asyncio
import shutil
import sqlite3
from contextlib import closing

import msgspec
import pytest

from tests.fixtures.test_records import unpack
from tests.support.records import eventually, noise, opened, order, run_sql, saving, stored_rows
from tests.support.segments import MONDAY_US, message, move_away, seal, store_days, store_in_format_1
from venue.cluster.replication.replica import Replica
from venue.config.model import RecordSettings
from venue.core.model.rows import Order
from venue.fix.delivery.numbers import Numbers
from venue.record.errors import Damaged, MissingSegment, RecordError
from venue.record.folder import Folder
from venue.record.journal.reader import Journal
from venue.record.journal.sent_index import SPAN
from venue.record.record import Record
from venue.record.recovery import kept_messages
from venue.record.recovery.recovery import recover


@pytest.fixture(scope="module")
def sealed_once(tmp_path_factory):
    async def make(path):
        async with opened(path) as record:
            await store_days(record, range(4))
            await seal(record)

    asyncio.run(make(path := tmp_path_factory.mktemp("days")))
    return path


@pytest.fixture
def folder(sealed_once, tmp_path):
    """Three sealed days of five entries, and an open one."""
    return Folder(shutil.copytree(sealed_once, tmp_path / "data"))


def all_entries(folder):
    with Journal(folder) as journal:
        return list(journal.entries(journal.origin, journal.last_number()))


def test_each_day_is_one_read_only_file_chained_to_the_one_before(folder):
    with Journal(folder) as journal:
        segments = journal.segments()
        assert [segment.before for segment in segments] == [journal.origin, *(each.head for each in segments[:2])]
    paths = sorted(folder.sealed.glob("*.segment"))
    assert [path.stem for path in paths] == [segment.name for segment in segments]
    assert paths[1].name.startswith("2026-03-10_000000000006-000000000010_")
    assert {path.stat().st_mode & 0o777 for path in paths} == {0o400}
    assert run_sql(folder.journal, "SELECT min(number), max(number) FROM entries") == [(16, 20)]
    assert [entry.number for entry in all_entries(folder)] == list(range(1, 21))


async def test_a_large_day_is_cut_at_the_same_entries_however_they_are_stored(tmp_path):
    settings, entries = RecordSettings(segment_bytes=2**16), []
    for count in (SPAN + 3, 40, SPAN):
        async with opened(tmp_path / "restarted", settings=settings) as record:
            for _ in range(count):
                entries.append(record.encode(saving(order("a", account=noise(100)))))
                record.store(entries[-1])
    async with opened(tmp_path / "mirror", settings=settings) as mirror:
        mirror._journal.store(*entries)
    with Journal(record.folder) as one, Journal(mirror.folder) as other:
        assert one.segments() == other.segments() and len(one.segments()) >= 3
        for segment in one.segments():
            sizes = [len(entry.body) for entry in entries[segment.first - 1 : segment.last]]
            assert sum(sizes[:-1]) < 2**16 <= sum(sizes)


async def test_what_needs_a_moved_segment_names_it_until_its_folder_is_listed(folder, tmp_path):
    entries, moved = all_entries(folder), move_away(folder, tmp_path / "cold")
    async with opened(folder.path) as record:
        with Journal(folder.journal) as journal:  # as another process of the venue's would
            assert journal.head_at(10) == entries[9].head
            for needing in (lambda: journal.entry(7), lambda: journal.require_files(5)):
                with pytest.raises(MissingSegment, match=moved[1].name):
                    needing()
            record.configure(RecordSettings(segment_folders=(tmp_path / "unmounted", tmp_path / "cold")))
            assert list(journal.entries(journal.origin, 20)) == entries


def test_a_half_moved_copy_is_passed_over_and_another_file_is_not_taken_for_a_segment(folder, tmp_path):
    entries, moved = all_entries(folder), move_away(folder, tmp_path / "cold")
    (folder.sealed / moved[0].name).write_bytes(moved[0].read_bytes()[:9000])
    assert all_entries(Folder(folder.path, [tmp_path / "cold"])) == entries
    shutil.copy(moved[1], folder.sealed / moved[0].name)
    with pytest.raises(Damaged, match=moved[0].name):
        all_entries(folder)


@pytest.mark.parametrize("lost", ["derived", "derived/snapshot", "base/rows", "base"])
@pytest.mark.parametrize("harm", [lambda path: path.unlink(), lambda path: path.write_bytes(path.read_bytes()[:-1])])
def test_a_start_needs_no_sealed_segment_whichever_snapshot_is_lost(folder, tmp_path, lost, harm):
    move_away(folder, tmp_path / "cold")
    path = folder.path / lost
    shutil.rmtree(path) if path.is_dir() else harm(path)
    assert len(stored_rows(folder.path, "orders", Order)) == 20


async def test_with_both_snapshots_lost_a_start_names_the_segment_and_then_makes_the_base_again(folder, tmp_path):
    moved = move_away(folder, tmp_path / "cold")
    for lost in (folder.derived, folder.base):
        shutil.rmtree(lost)
    with pytest.raises(MissingSegment, match=moved[0].name):
        Record(folder.path, True)
    async with opened(folder.path, settings=RecordSettings(segment_folders=(tmp_path / "cold",))) as record:
        record.archive.start()
        await eventually(folder.base_rows.exists)
    async with opened(folder.path) as record:
        assert len(record.load_table("orders", Order)) == 20
        assert await record.sent_messages("A", 0, 2, 2, 0) == [message("A", 0, 2)]


def test_a_lost_live_file_is_not_taken_for_a_new_venue_while_there_is_a_base(folder):
    folder.journal.unlink()
    shutil.rmtree(folder.derived)
    with pytest.raises(Damaged, match=f"cut off.* remove {folder.base_rows} to"):
        Record(folder.path, True)


async def test_a_segment_is_not_sealed_before_history_is_past_it(tmp_path):
    async with opened(tmp_path) as record:
        await store_days(record, range(2))
        sealing = record.archive.sealing
        tasks = [asyncio.create_task(work) for work in sealing.work()]
        sealing.note_indexed(5)
        await eventually(lambda: not record._journal.holds(5))
        assert sealing.unsealed() == 1 and not any(record.folder.sealed.iterdir())
        record.folder.sealed.rename(tmp_path / "cold")
        sealing.note_indexed(6)
        await eventually(lambda: any(record.folder.sealed.glob("*.segment")))
        for task in tasks:
            task.cancel()


async def read_all(record, session, epoch, first, last):
    runs = []
    while first <= last:
        runs += await record.sent_messages(session, epoch, first, last, 30)
        first = runs[-1].first_seq + 1
    return runs


async def test_all_that_is_owed_or_may_be_in_flight_is_resent_without_the_segments(tmp_path, monkeypatch):
    monkeypatch.setattr(kept_messages, "IN_FLIGHT", 7)
    monkeypatch.setattr(kept_messages, "CHUNK_BYTES", 0)
    sessions = {name: Numbers("4.2") for name in ("STEADY", "AWAY", "RESET")}
    async with opened(tmp_path / "data") as record:

        async def pass_days(days, away):
            await store_days(record, days, sessions=sessions, away=away)
            with Journal(record.folder) as journal:
                state = recover(record.folder, journal, record.head.number).state
                kept_messages.keep_messages(journal, state, record._journal.closed, record.folder)

        await pass_days(range(3), away=())
        await pass_days(range(3, 6), away=("AWAY", "RESET"))
        sessions["RESET"].reset()
        await pass_days(range(6, 9), away=("AWAY",))
        await seal(record)
        moved = move_away(record.folder, tmp_path / "cold")
        for name, first, last in (("STEADY", 39, 45), ("AWAY", 9, 45), ("RESET", 16, 30)):
            assert await read_all(record, name, 0, first, last) == [message(name, 0, n) for n in range(first, last + 1)]
        for name, seq in (("STEADY", 1), ("STEADY", 17), ("AWAY", 8)):
            with pytest.raises(MissingSegment, match=moved[(seq - 1) // 5].name):
                await record.sent_messages(name, 0, seq, 45, 10**6)
        record.configure(RecordSettings(segment_folders=(tmp_path / "cold",)))
        record.folder.base_messages.write_bytes(b"damaged")
        assert await read_all(record, "STEADY", 0, 1, 45) == [message("STEADY", 0, seq) for seq in range(1, 46)]


async def test_a_wrong_index_leaves_no_gap_in_a_resend(tmp_path):
    async with opened(tmp_path) as record:
        await store_days(record, range(2))
        run_sql(record.folder.journal, "UPDATE sent_index SET runs = ?", msgspec.msgpack.encode([(1, 2, 1), (3, 5, 3)]))
        assert await record.sent_messages("A", 0, 1, 5, 10**6) == [message("A", 0, 1)]


async def test_a_move_into_a_cluster_is_refused_at_once_without_every_segment(folder):
    missing = max(folder.sealed.glob("*.segment"))
    missing.unlink()
    record = Replica(folder.path, True, "stream")
    with pytest.raises(MissingSegment, match=missing.name):
        record.chunks(record.head_at(0))
    await record.close()


def test_the_record_reads_the_fields_that_the_gateway_stores():
    fields = kept_messages.Session.__struct_fields__
    assert Numbers.__struct_fields__[: len(fields)] == fields


@pytest.fixture
def old(tmp_path):
    unpack("0.2.0", tmp_path / "old")
    return Folder(tmp_path / "old/data")


async def test_a_journal_of_format_1_becomes_the_first_segment_without_being_copied(old):
    entries, inode = all_entries(old), old.journal.stat().st_ino
    async with opened(old.path) as record:
        assert (record.head, record.time_us) == (entries[-1].head, entries[-1].time_us)
        await record.append(saving(time_us=max(record.time_us, MONDAY_US)))
        await seal(record)
    [path] = old.sealed.glob("*.segment")
    assert path.stat().st_ino == inode and all_entries(old)[:-1] == entries
    assert run_sql(old.journal, "PRAGMA user_version") == [(2,)]


async def test_messages_past_the_index_of_a_journal_of_format_1_are_resent(tmp_path):
    await asyncio.to_thread(store_in_format_1, tmp_path, SPAN + 9)
    async with opened(tmp_path) as record:
        await store_days(record, [0], sessions={"A": Numbers("4.2", next_out=SPAN + 10)})
        assert await read_all(record, "A", 0, SPAN - 2, SPAN + 14) == [message("A", 0, SPAN + n) for n in range(-2, 15)]


def test_a_journal_that_is_open_elsewhere_or_of_the_other_kind_is_not_migrated(old):
    with pytest.raises(RecordError, match="its own data_dir"):
        Record(old.path, sandbox=False)
    with closing(sqlite3.connect(old.journal)) as reader:
        reader.execute("SELECT * FROM venue").fetchall()
        with pytest.raises(RecordError, match="cannot be migrated while"):
            Record(old.path, True)
    assert run_sql(old.journal, "PRAGMA user_version") == [(1,)] and not any(old.closed.iterdir())

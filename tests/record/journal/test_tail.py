"""The tail: small entries are stored there first, and every reader must find them."""

import os
import shutil
import sqlite3
import threading
from contextlib import closing

import pytest

from tests.record.journal.test_journal import files_limited_to
from tests.support.records import eventually, noise, opened, order, run_sql, saving, stored_rows
from venue.core.model.rows import Order
from venue.record.batch import Batch, Sent
from venue.record.errors import Damaged, WriteFailed
from venue.record.folder import Folder
from venue.record.journal import tail_file
from venue.record.journal.entry import Entry, Head, encode_body
from venue.record.journal.reader import Journal
from venue.record.journal.sent_index import SPAN
from venue.record.journal.tail_file import BLOCK_BYTES, MOST_BODY_BYTES, TAIL_BYTES, TailWriter, entries_in, read_tail
from venue.record.journal.writer import Writer
from venue.record.record import Record
from venue.record.upkeep.backup import back_up
from venue.record.upkeep.verify import verify

BLOCKS = TAIL_BYTES // BLOCK_BYTES
TAIL = "journal.sqlite-tail"


def writing(path, segment_bytes=2**30):
    folder = Folder(path)
    os.close(folder.claim())
    return Writer(folder, True, segment_bytes)


def add(writer, count=1, account=""):
    for _ in range(count):
        batch = saving(order(str(writer.head.number + 1), account=account))
        writer.store(Entry.after(writer.head, encode_body(batch, 0)))


def killed_after(tmp_path, count):
    with writing(tmp_path / "running") as writer:
        add(writer, count)
        return shutil.copytree(tmp_path / "running", tmp_path / "killed")


def committed(path):
    with closing(sqlite3.connect(path / "journal.sqlite")) as db:
        return db.execute("SELECT count(*) FROM entries").fetchone()[0]


def change_byte(path, offset):
    data = bytearray(path.read_bytes())
    data[offset] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("direct", [tail_file._DIRECT, 0], ids=["direct", "through the cache"])
@pytest.mark.parametrize("size", [0, 4018, 4019, 4020, 8114, 8115, MOST_BODY_BYTES])
def test_entries_of_any_size_come_back_and_share_no_block(tmp_path, monkeypatch, direct, size):
    monkeypatch.setattr(tail_file, "_DIRECT", direct)
    entries, head = [], Head(0, bytes(32))
    with closing(TailWriter(tmp_path / TAIL)) as tail:
        before = read_tail(tmp_path / TAIL)
        while tail.add(entry := Entry.after(head, os.urandom(size))):
            entries.append(entry)
            head, now = entry.head, read_tail(tmp_path / TAIL)
            used = len(before.rstrip(b"\0"))
            used += -used % BLOCK_BYTES
            assert now[:used] == before[:used] and len(now) == TAIL_BYTES
            before = now
    assert list(entries_in(before, 0).values()) == entries and len(entries) > 10


def test_a_file_system_that_refuses_direct_reads_is_written_through_the_cache(tmp_path, monkeypatch):
    aligned = tail_file._aligned
    monkeypatch.setattr(tail_file, "_aligned", lambda size: aligned(size + 1)[1:])  # which the kernel refuses
    assert list(stored_rows(killed_after(tmp_path, 2), "orders", Order)) == ["1", "2"]


def test_nothing_in_a_body_passes_for_an_entry(tmp_path):
    head = Head(0, bytes(32))
    with closing(TailWriter(tmp_path / TAIL)) as tail:
        tail.add(Entry.after(Head(98, bytes(32)), b"forged"))
        forged = read_tail(tmp_path / TAIL)[:100]
        for padding in range(BLOCK_BYTES - 100, BLOCK_BYTES):
            tail.start_over()
            tail.add(Entry.after(head, bytes(padding) + forged))
            assert list(entries_in(read_tail(tmp_path / TAIL), 0)) == [1]


def test_entries_are_committed_when_it_is_full_before_a_large_one_and_at_a_stop(tmp_path):
    with writing(tmp_path) as writer:
        add(writer, BLOCKS)
        assert committed(tmp_path) == 0
        add(writer, 3)
        assert committed(tmp_path) == BLOCKS + 1
        add(writer, account=noise(2**17))
        assert committed(tmp_path) == BLOCKS + 4
        add(writer)
    assert committed(tmp_path) == BLOCKS + 5 and not (tmp_path / TAIL).exists()


async def test_entries_are_committed_once_the_venue_is_idle(tmp_path):
    async with opened(tmp_path) as record:
        for count in (1, 2):
            await record.append(saving(order("a")))
            await eventually(lambda: committed(tmp_path) == count)  # noqa: B023


@pytest.mark.parametrize("count", [1, BLOCKS, BLOCKS + 1, BLOCKS + 5, SPAN, SPAN + 1])
async def test_every_reader_finds_all_that_a_killed_venue_stored(tmp_path, count):
    async with opened(tmp_path / "running") as record:
        for number in range(1, count + 1):
            await record.append(Batch(sent=[Sent("A", 0, number, 1, b"8=FIX.4.2")]))
        killed = Folder(shutil.copytree(tmp_path / "running", tmp_path / "killed"))
    verdict = verify(killed, True)
    assert verdict.head == record.head and all("before any start" in fault for fault in verdict.faults)
    assert back_up(killed, True, tmp_path / "backup").head == record.head
    async with opened(killed.path) as restarted:
        assert restarted.head == record.head and committed(killed.path) == count
        assert len(await restarted.sent_messages("A", 0, 1, count, 10**9)) == count
    assert verify(killed, True).faults == verdict.faults


def test_a_read_only_folder_is_read_with_its_tail_and_left_alone(tmp_path):
    killed = killed_after(tmp_path, 3)
    before = {path: path.read_bytes() for path in killed.glob("journal*")}
    for path in before:
        path.chmod(0o400)
    with Journal(Folder(killed)) as journal:
        assert [entry.number for entry in journal.entries(journal.origin, journal.last_number())] == [1, 2, 3]
    assert {path: path.read_bytes() for path in killed.glob("journal*")} == before


def test_a_reader_beside_the_writer_misses_nothing_and_finds_no_damage(tmp_path):
    ready, writers = threading.Event(), []

    def write():
        with writing(tmp_path, segment_bytes=2**16) as writer:
            writers.append(writer)
            ready.set()
            add(writer, 1500)

    (thread := threading.Thread(target=write)).start()
    assert ready.wait(60)
    with Journal(Folder(tmp_path)) as journal:
        head = journal.origin
        while thread.is_alive() or head != writers[0].head:
            stored = writers[0].head.number
            journal.check_tail()
            for entry in journal.entries(head, stored):
                head = entry.head
            assert journal.last_number() >= stored
    assert head.number == 1500


@pytest.mark.parametrize("offset", [0, 1, 20, 50, 73, 76, 90], ids="at {}".format)
def test_a_changed_byte_is_a_torn_write_only_in_the_last_entry(tmp_path, offset):
    killed = killed_after(tmp_path, 3)
    change_byte(killed / TAIL, BLOCK_BYTES + offset)
    damaged = (killed / TAIL).read_bytes()
    with pytest.raises(Damaged, match=f"{TAIL} is damaged.*entry 2 is in neither") as refusal:
        Record(killed, True)
    with pytest.raises(Damaged, match="entry 2 is in neither"):
        back_up(Folder(killed), True, tmp_path / "backup")
    assert str(refusal.value) in verify(Folder(killed), True).faults
    assert (killed / TAIL).read_bytes() == damaged
    change_byte(killed / TAIL, BLOCK_BYTES + offset)
    change_byte(killed / TAIL, 2 * BLOCK_BYTES + offset)
    assert list(stored_rows(killed, "orders", Order)) == ["1", "2"]


def test_the_tail_shows_that_the_live_file_lost_its_last_commit(tmp_path):
    killed = killed_after(tmp_path, BLOCKS + 2)
    log = killed / "journal.sqlite-wal"
    log.write_bytes(log.read_bytes()[:-100])
    with pytest.raises(Damaged, match="entry 1 is in neither"):
        Record(killed, True)


@pytest.mark.parametrize("size", [0, BLOCK_BYTES, TAIL_BYTES - 1])
def test_a_tail_that_is_cut_short_is_refused(tmp_path, size):
    killed = killed_after(tmp_path, 5)
    os.truncate(killed / TAIL, size)
    assert f"it has {size:,} bytes" in verify(Folder(killed), True).faults[0]
    for use in (lambda: writing(killed), lambda: back_up(Folder(killed), True, tmp_path / "copy")):
        with pytest.raises(Damaged, match="entries may be lost"):
            use()


async def test_a_missing_tail_is_warned_of_unless_the_venue_stopped_in_order(tmp_path):
    async with opened(tmp_path / "stopped") as record:
        await record.append(saving(order("a")))
        await eventually(lambda: committed(tmp_path / "stopped"))
        await record.append(saving(order("b")))
        killed = shutil.copytree(tmp_path / "stopped", tmp_path / "killed", ignore=shutil.ignore_patterns("derived"))
    assert [verify(Folder(path), True).warning for path in (tmp_path / "stopped", killed)] == ["", ""]
    (killed / TAIL).unlink()
    assert "is missing, and no orderly stop is recorded at entry 1" in verify(Folder(killed), True).warning
    with writing(killed) as writer:
        assert writer.tail_warning


def test_another_records_tail_is_refused(tmp_path):
    killed = killed_after(tmp_path, 2)
    with writing(tmp_path / "other") as writer:
        add(writer, account="another")
    shutil.copy(killed / TAIL, tmp_path / "other")
    with pytest.raises(Damaged, match="entry 2 does not follow"):
        Record(tmp_path / "other", True)
    assert run_sql(tmp_path / "other/journal.sqlite", "SELECT number FROM entries") == [(1,)]


@pytest.mark.parametrize("room", [0, 512], ids=["refused", "cut short"])
def test_after_a_failed_write_nothing_more_is_stored_and_the_tail_stays(tmp_path, room):
    with writing(tmp_path) as writer:
        add(writer, 2)
        with files_limited_to(2 * BLOCK_BYTES + room), pytest.raises(WriteFailed, match=f"entry 3 in .*{TAIL}"):
            add(writer, account=noise(1000))
        with pytest.raises(WriteFailed):
            add(writer)
    assert committed(tmp_path) == 0
    assert list(stored_rows(tmp_path, "orders", Order)) == ["1", "2"]


async def test_a_failed_commit_while_idle_fails_the_next_batch_and_loses_nothing(tmp_path):
    async with opened(tmp_path) as record:
        await record.append(saving(order("a")))
        with files_limited_to(0):
            await eventually(lambda: record._journal._failure)
        with pytest.raises(WriteFailed):
            await record.append(saving(order("b")))
    async with opened(tmp_path) as record:
        assert list(record.load_table("orders", Order)) == ["a"]

import resource
import shutil
import signal
import sqlite3
from contextlib import closing, contextmanager

import pytest

from tests.support.records import noise, opened, order, run_sql, saving, store, stored_rows
from venue.core.model.rows import Order
from venue.record.batch import Batch, Sent
from venue.record.errors import Damaged, RecordError, WriteFailed
from venue.record.journal.schema import kind_of
from venue.record.journal.sent_index import SPAN
from venue.record.record import Record


@contextmanager
def files_limited_to(size):
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_rows_come_back_as_last_saved_in_the_order_first_saved(tmp_path):
    huge = order("b", value=10**30)
    dropping = Batch(changes={"orders": {"a": None, "never saved": None}})
    store(tmp_path, saving(order("c"), order("a"), order("b")), saving(huge, order("c", left=7)), dropping)
    store(tmp_path, saving(order("a", account='":null')))
    rows = stored_rows(tmp_path, "orders", Order)
    assert list(rows.values()) == [order("c", left=7), huge, order("a", account='":null')]
    assert stored_rows(tmp_path, "fix_sessions", int) == {}


async def test_the_latest_time_survives_a_batch_without_commands(tmp_path):
    async with opened(tmp_path) as record:
        await record.append(saving(time_us=99))
        await record.append(Batch(changes={"fix_sessions": {"A": 1}}))
    async with opened(tmp_path) as record:
        assert record.time_us == 99


async def test_a_second_venue_is_refused_until_the_first_closes(tmp_path):
    async with opened(tmp_path):
        with pytest.raises(RecordError, match="in use by another venue"):
            Record(tmp_path, True)
    async with opened(tmp_path) as record:
        assert record.head.number == 0


@pytest.mark.parametrize("sandbox", [True, False])
async def test_a_sandbox_and_a_live_venue_refuse_each_others_data(tmp_path, sandbox):
    async with opened(tmp_path, sandbox) as record:
        await record.append(saving())
    with pytest.raises(RecordError, match="give each its own data_dir"):
        Record(tmp_path, not sandbox)
    run_sql(tmp_path / "journal.sqlite", "UPDATE venue SET kind = ?", kind_of(not sandbox))
    with pytest.raises(Damaged, match="entry 1 does not follow"):
        Record(tmp_path, not sandbox)


def test_a_newer_format_is_refused(tmp_path):
    store(tmp_path, saving())
    run_sql(tmp_path / "journal.sqlite", "PRAGMA user_version = 99")
    with pytest.raises(RecordError, match=r"has format 99.*newer release"):
        Record(tmp_path, True)


def test_files_that_are_not_a_journal_are_refused_and_left_alone(tmp_path):
    path = tmp_path / "journal.sqlite"
    path.write_bytes(b"not a database" * 100)
    with pytest.raises(Damaged, match="is damaged"):
        Record(tmp_path, True)
    assert path.read_bytes() == b"not a database" * 100
    with pytest.raises(RecordError, match="cannot use the data folder"):
        Record(path, True)
    path.unlink()
    run_sql(path, "CREATE TABLE recipes (name)")
    with pytest.raises(Damaged, match="not a venue's journal"):
        Record(tmp_path, True)


async def test_dark_every_file_is_private(tmp_path):
    async with opened(tmp_path / "odd ?#% name") as record:
        await record.append(saving(order("a")))
        assert await record.history.order("a")
        modes = {path.name: path.stat().st_mode & 0o077 for path in tmp_path.rglob("*")}
    assert {"journal.sqlite-wal", "journal.sqlite-tail", "history.sqlite"} <= modes.keys()
    assert set(modes.values()) == {0}


async def test_after_a_failed_write_nothing_more_is_stored_and_nothing_is_lost(tmp_path):
    async with opened(tmp_path) as record:
        await record.append(saving(order("a")))
        with files_limited_to(2**20), pytest.raises(WriteFailed, match="cannot store entry 2"):
            await record.append(saving(order("b", account=noise(2**21))))
        with pytest.raises(WriteFailed):
            await record.append(saving(order("c")))
    async with opened(tmp_path) as record:
        assert list(record.load_table("orders", Order)) == ["a"]


async def test_a_torn_last_commit_loses_only_that_entry(tmp_path):
    async with opened(tmp_path / "data") as record:
        await record.append(saving(order("a")))
        await record.append(saving(order("b", account=noise(2**17))))
        shutil.copytree(tmp_path / "data", tmp_path / "cut")
    log = tmp_path / "cut/journal.sqlite-wal"
    log.write_bytes(log.read_bytes()[:-100])
    async with opened(tmp_path / "cut") as record:
        assert list(record.load_table("orders", Order)) == ["a"]


async def test_what_a_dead_venue_left_in_the_log_is_moved_to_the_file_before_use(tmp_path):
    async with opened(tmp_path / "data") as record:
        await record.append(saving(order("a", account=noise(2**17))))
        shutil.copytree(tmp_path / "data", tmp_path / "killed")
    async with opened(tmp_path / "killed") as record:
        shutil.copy(record.folder.journal, tmp_path / "without-log")
    with closing(sqlite3.connect(tmp_path / "without-log")) as db:
        assert db.execute("SELECT count(*) FROM entries").fetchone() == (1,)


async def test_an_entry_can_be_mirrored_into_another_journal_but_only_in_turn(tmp_path):
    async with opened(tmp_path / "leader") as leader, opened(tmp_path / "mirror") as mirror:
        entries = []
        for name in "ab":
            entries.append(leader.encode(saving(order(name))))
            leader.store(entries[-1])
        with pytest.raises(RecordError, match="entry 2 does not follow entry 0"):
            mirror.store(entries[1])
        for entry in entries:
            mirror.store(entry)
        assert mirror.head == leader.head


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("UPDATE entries SET body = CAST(body || 'x' AS BLOB) WHERE number = 2", "entry 2 does not match its hash"),
        ("UPDATE entries SET body = NULL WHERE number = 2", "entry 2 does not match its hash"),
        ("DELETE FROM entries WHERE number = 2", "entry 2 is missing"),
        ("DELETE FROM entries WHERE number = 3", "cut off: it ends at entry 2"),
    ],
)
def test_the_venue_does_not_start_on_a_damaged_journal(tmp_path, statement, fault):
    store(tmp_path, saving(), saving(), saving())
    run_sql(tmp_path / "journal.sqlite", statement)
    with pytest.raises(Damaged, match=fault):
        Record(tmp_path, True)


def test_a_lost_journal_is_not_taken_for_a_new_venue(tmp_path):
    store(tmp_path, saving())
    (tmp_path / "journal.sqlite").unlink()
    with pytest.raises(Damaged, match="remembers entry 1"):
        Record(tmp_path, True)
    shutil.rmtree(tmp_path / "derived")
    assert stored_rows(tmp_path, "orders", Order) == {}


async def test_sent_messages_are_found_at_once_and_after_a_restart(tmp_path):
    runs = [Sent("A", 1, 3 * index + 1, 3, b"%9d\xff" % index) for index in range(2 * SPAN + 20)]

    async def check(record):
        for first, last in ((1, 1), (3, 4), (3 * SPAN - 1, 3 * SPAN + 2), (5, 10**9), (6 * SPAN + 7, 6 * SPAN + 30)):
            expected = [run for run in runs if run.first_seq <= last and run.first_seq + 2 >= first]
            assert await record.sent_messages("A", 1, first, last, 10**9) == expected
        assert await record.sent_messages("A", 1, 4, 10**9, 25) == runs[1:4]
        assert await record.sent_messages("A", 1, 4, 10**9, 0) == runs[1:2]
        assert await record.sent_messages("A", 1, 10**6, 10**30, 10**9) == []
        assert await record.sent_messages("A", 1, 10**30, 10**31, 10**9) == []
        assert await record.sent_messages("A", 2, 1, 10**9, 10**9) == []
        assert await record.sent_messages("A", 0, 1, 9, 10**9) == [Sent("A", 0, 1, 1, b"before the reset")]

    async with opened(tmp_path) as record:
        await record.append(Batch(sent=[Sent("A", 0, 1, 1, b"before the reset")]))
        for index, run in enumerate(runs):
            await record.append(Batch(sent=[Sent("B", 1, index + 1, 1, b"another session's"), run]))
        await check(record)
    async with opened(tmp_path) as record:
        await check(record)

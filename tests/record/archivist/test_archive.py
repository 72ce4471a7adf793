import asyncio
import os
import random
import signal
from contextlib import asynccontextmanager

import pytest

from tests.support.records import eventually, opened, order, run_sql, saving
from venue.core.model.rows import Order
from venue.record.archivist import archive
from venue.record.archivist.child import Child, can_give_way
from venue.record.batch import Batch
from venue.record.errors import HistoryUnavailable
from venue.record.folder import lock
from venue.record.recovery.snapshot import read_snapshot


@pytest.fixture
def eager_snapshots(monkeypatch):
    monkeypatch.setattr(archive, "LEAST_TAIL_WEIGHT", 0)


async def test_start_up_reads_the_snapshot_and_the_tail_and_gets_the_same_rows(tmp_path, eager_snapshots):
    chance, expected = random.Random(7), {}

    async def churn(record, batches):
        for _ in range(batches):
            keys = chance.sample("abcdefghijkl", 3)
            rows = {key: chance.choice([None, order(key, left=chance.randrange(100))]) for key in keys}
            await record.append(Batch(changes={"orders": rows}))
            expected.update(rows)
            for key in [key for key, row in rows.items() if row is None]:
                del expected[key]

    async with opened(tmp_path) as record:
        await churn(record, 300)
        record.archive.start()
        await eventually(lambda: record.archive.tail_weight == 0)
        await record.archive.stop()
        await churn(record, 5)
    assert read_snapshot(record.folder.snapshot).head.number == 300
    run_sql(record.folder.journal, "UPDATE entries SET body = x'00' WHERE number < 256")
    async with opened(tmp_path) as record:
        assert list(record.load_table("orders", Order).items()) == list(expected.items())


@pytest.mark.parametrize("harm", [lambda data: data[:-50] + b"?" + data[-49:], lambda data: b""])
async def test_a_damaged_snapshot_is_ignored_and_rebuilt(tmp_path, monkeypatch, harm):
    with monkeypatch.context() as patch:
        patch.setattr(archive, "LEAST_TAIL_WEIGHT", 0)
        async with opened(tmp_path) as record:
            await record.append(saving(order("a")))
            record.archive.start()
            await eventually(lambda: record.archive.tail_weight == 0)
    whole = record.folder.snapshot.read_bytes()
    record.folder.snapshot.write_bytes(harm(whole))
    async with opened(tmp_path) as record:
        assert record.load_table("orders", Order) == {"a": order("a")}
        record.archive.start()
        await eventually(lambda: record.folder.snapshot.read_bytes() == whole)


async def test_a_days_roll_brings_a_snapshot_however_few_its_bytes(tmp_path):
    async with opened(tmp_path) as record:
        await record.append(Batch(changes={"ids": dict.fromkeys(map(str, range(60_000)))}))
        record.archive.start()
        await eventually(record.folder.snapshot.exists)


async def test_snapshots_and_resends_do_not_wait_for_history(tmp_path, eager_snapshots, monkeypatch):
    async with opened(tmp_path) as record:
        record.archive.start()
        await eventually(lambda: record.archive.indexer)
        os.kill(record.archive.indexer.process.pid, signal.SIGSTOP)
        await record.append(saving(order("a")))
        await eventually(record.folder.snapshot.exists)
        assert await record.sent_messages("A", 0, 1, 9, 1000) == []
        monkeypatch.setattr(archive, "MOST_WAIT_S", 0.05)
        with pytest.raises(HistoryUnavailable, match="1 entries behind"):
            await record.history.order("a")


gives_way = pytest.mark.skipif(not can_give_way(), reason="this process could not take a child out of the idle class")


def policies(child):
    return {os.sched_getscheduler(int(thread)) for thread in os.listdir(f"/proc/{child.process.pid}/task")}


@asynccontextmanager
async def busy(record):
    async def keep_noting():
        while True:
            record.archive.note(record.archive.stored, archive.BUSY_WEIGHT)
            await asyncio.sleep(0)

    task = asyncio.create_task(keep_noting())
    try:
        yield
    finally:
        task.cancel()


@gives_way
async def test_history_gives_way_to_a_busy_venue_unless_a_query_waits(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "GATHER_S", 0.01)
    monkeypatch.setattr(archive, "LEAST_TAIL_WEIGHT", 2**62)
    async with opened(tmp_path) as record:
        await record.archive.caught_up()
        indexer = record.archive.indexer
        os.kill(indexer.process.pid, signal.SIGSTOP)
        async with busy(record):
            await eventually(lambda: policies(indexer) == {os.SCHED_IDLE})
            await record.append(saving(order("a")))
            query = asyncio.create_task(record.history.order("a"))
            await eventually(lambda: policies(indexer) == {os.SCHED_OTHER})
            os.kill(indexer.process.pid, signal.SIGCONT)
            assert await query == order("a")
            await eventually(lambda: policies(indexer) == {os.SCHED_IDLE})
        await eventually(lambda: policies(indexer) == {os.SCHED_OTHER})


@gives_way
async def test_a_snapshot_gives_way_to_a_busy_venue_until_it_is_overdue(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "GATHER_S", 0.01)
    monkeypatch.setattr(archive, "LEAST_TAIL_WEIGHT", 2**50)
    async with opened(tmp_path) as record, busy(record):
        held = lock(record.folder.derived / "snapshot.lock", wait=False)
        record.archive.start()
        record.archive.note(0, 2**50)
        await eventually(lambda: record.archive.snapshotter)
        await eventually(lambda: policies(record.archive.snapshotter) == {os.SCHED_IDLE})
        record.archive.note(0, 2**50)
        await eventually(lambda: policies(record.archive.snapshotter) == {os.SCHED_OTHER})
    os.close(held)


@pytest.mark.parametrize("release", ["the burst ends", "a query", "the limit"])
async def test_history_waits_for_a_burst_to_end_but_not_for_ever(tmp_path, monkeypatch, release):
    monkeypatch.setattr(archive, "GATHER_S", 0.01)
    monkeypatch.setattr(archive, "LEAST_TAIL_WEIGHT", 2**62)
    monkeypatch.setattr(archive, "BURST_WEIGHT", archive.BUSY_WEIGHT)
    monkeypatch.setattr(archive, "MOST_PUT_OFF", 10**9)
    async with opened(tmp_path) as record:
        await record.archive.caught_up()
        async with busy(record):
            await eventually(lambda: record.archive._put_off)
            await record.append(saving(order("a")))
            await asyncio.sleep(0.2)
            assert record.archive.lag == 1
            if release == "a query":
                assert await record.history.order("a") == order("a")
            elif release == "the limit":
                monkeypatch.setattr(archive, "MOST_PUT_OFF", 3)
                monkeypatch.setattr(record.archive.indexer, "give_way", lambda _: None)
                Child.give_way(record.archive.indexer, False)  # or the other tests would starve it
                await eventually(lambda: not record.archive.lag)
        await eventually(lambda: not record.archive.lag)


async def test_an_archivist_that_dies_is_replaced(tmp_path):
    async with opened(tmp_path) as record:
        await record.append(saving(order("a")))
        assert await record.history.order("a")
        first = record.archive.indexer.process
        assert os.getpriority(os.PRIO_PROCESS, first.pid) > os.getpriority(os.PRIO_PROCESS, 0)
        first.kill()
        await record.append(saving(order("b")))
        assert (await record.history.orders()).items == [order("a"), order("b")]
        second = record.archive.indexer.process
    assert record.archive.failures == 1
    assert second.poll() is not None


@pytest.mark.parametrize(
    "harm",
    [
        lambda path: path.write_bytes(b"rubbish" * 1000),
        lambda path: run_sql(path, "PRAGMA user_version = 0"),
        lambda path: run_sql(path, "UPDATE progress SET head = x'01'"),
    ],
)
async def test_a_history_that_is_of_no_use_is_built_afresh(tmp_path, harm):
    async with opened(tmp_path) as record:
        await record.append(saving(order("a")))
        assert await record.history.order("a")
    run_sql(record.folder.history, "PRAGMA wal_checkpoint(TRUNCATE)")
    harm(record.folder.history)
    async with opened(tmp_path) as record:
        assert (await record.history.orders()).items == [order("a")]


async def test_damage_that_a_query_finds_has_history_rebuilt(tmp_path):
    async with opened(tmp_path) as record:
        await record.append(saving(order("a")))
        assert await record.history.order("a")
        run_sql(record.folder.history, "UPDATE orders SET data = x'7b'")
        with pytest.raises(HistoryUnavailable, match="being rebuilt"):
            await record.history.order("a")
        assert await record.history.order("a") == order("a")

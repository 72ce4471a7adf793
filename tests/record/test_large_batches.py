"""A large batch is stored by a thread, while the loop goes on."""

import asyncio
import threading

import pytest

from tests.support.records import noise, opened, order, saving
from venue.core.model.rows import Order
from venue.record.batch import Sent
from venue.record.journal.sent_index import SPAN
from venue.record.record import LARGE_BATCH_BYTES


def large(*orders):
    return saving(*orders, order("ballast", account=noise(2 * LARGE_BATCH_BYTES)))


async def held_before_its_commit(record, batch):
    """Returns the task that appends it, and what lets it go on."""
    reached, go_on = threading.Event(), threading.Event()

    def hold(statement):
        if statement == "COMMIT":
            reached.set()
            go_on.wait(60)

    record._journal.db.set_trace_callback(hold)
    appending = asyncio.create_task(record.append(batch))
    assert await asyncio.to_thread(reached.wait, 60)
    return appending, go_on


def soon(go_on):
    """From another thread, as the loop is about to wait."""
    threading.Timer(0.05, go_on.set).start()


async def test_the_loop_runs_meanwhile_and_what_it_changes_is_not_stored(tmp_path):
    live = order("a", left=5)
    async with opened(tmp_path) as record:
        appending = asyncio.create_task(record.append(large(live)))
        with record._journal.lock:
            await asyncio.sleep(0)
            live.left = 0
            assert not appending.done() and record.head.number == record.archive.stored == 0
        await appending
        assert record.head.number == record.archive.stored == 1
        assert record.archive.tail_weight > record._journal.entry(1).size
    async with opened(tmp_path) as record:
        assert record.load_table("orders", Order)["a"].left == 5


@pytest.mark.parametrize("use", ["last_number", "trim", "empty_tail", "closed"])
async def test_other_uses_of_the_journal_wait_for_it(tmp_path, use):
    async with opened(tmp_path) as record:
        await record.append(saving(order("a")))
        appending, go_on = await held_before_its_commit(record, large())
        soon(go_on)
        if callable(found := getattr(record._journal, use)):
            found()
        assert record.head.number == 2
        await appending


async def test_a_resend_misses_nothing_while_the_index_is_being_stored(tmp_path):
    runs = [Sent("A", 0, seq, 1, b"%d" % seq) for seq in range(1, SPAN + 1)]
    batches = [*(saving() for _ in range(SPAN - 1)), large()]
    async with opened(tmp_path) as record:
        for batch, run in zip(batches, runs, strict=True):
            batch.sent = [run]
        for batch in batches[:-1]:
            await record.append(batch)
        appending, go_on = await held_before_its_commit(record, batches[-1])
        soon(go_on)
        assert await record.sent_messages("A", 0, 1, SPAN - 1, 10**9) == runs[:-1]
        await appending


async def test_one_that_is_cancelled_is_finished_before_the_next(tmp_path):
    async with opened(tmp_path) as record:
        appending, go_on = await held_before_its_commit(record, large(order("a")))
        soon(go_on)
        appending.cancel()
        with pytest.raises(asyncio.CancelledError):
            await appending
        await record.append(saving(order("b")))
        assert record.archive.stored == 2
    async with opened(tmp_path) as record:
        assert list(record.load_table("orders", Order)) == ["a", "ballast", "b"]


async def test_closing_waits_for_it(tmp_path):
    async with opened(tmp_path) as record:
        appending, go_on = await held_before_its_commit(record, large(order("a")))
        soon(go_on)
    await appending
    async with opened(tmp_path) as record:
        assert "a" in record.load_table("orders", Order)

"""The venue's side of the archivist: starting its processes, telling them how far the journal is durable, waiting.

History, snapshots and sealing have a process each, so that none waits for another. Only history's stays.
"""

import asyncio

import structlog

from venue.record.archivist.child import FIRST_RETRY_S, LAST_RETRY_S, Child
from venue.record.archivist.sealing import Sealing
from venue.record.errors import HistoryUnavailable
from venue.record.journal.writer import Writer

log = structlog.get_logger()

GATHER_S = 0.5  # with no query waiting, entries are left to gather, as many are indexed more cheaply than one
BUSY_WEIGHT = 128 * 2**10  # gathered in that time, which is about 50 orders
BURST_WEIGHT = 2 * 2**20  # even in the idle class, indexing shares the disk and the caches, so it waits for this to end
MOST_PUT_OFF = 20  # times in a row
MOST_WAIT_S = 30
LEAST_TAIL_WEIGHT = 192 * 2**20  # about half a second of a start
TAIL_TO_SNAPSHOT = 1  # so snapshots write at most as much again as the journal does
NOT_OPEN = -1  # how far history is indexed, until the archivist has opened it


class Archive:
    def __init__(self, journal: Writer, tail_weight: int, snapshot_damaged: bool) -> None:
        self.stored, self.indexed = journal.head.number, NOT_OPEN
        self.sealing = Sealing(journal, self._file_segments, self._note_failure, base_in_doubt=snapshot_damaged)
        self.tail_weight = tail_weight
        self.failures = 0
        self.indexer: Child | None = None
        self._jobs: dict[str, Child] = {}
        self._folder = journal.folder
        self._most_tail_weight = 0 if snapshot_damaged else self._allowed_tail_weight()
        self._snapshot_due = asyncio.Event()
        self._advanced = asyncio.Event()
        self._rebuild = False
        self._gathering: asyncio.TimerHandle | None = None
        self._gathered_weight = self._put_off = 0
        self._busy = False
        self._queries = 0  # that wait for history
        self._tasks: list[asyncio.Task[None]] = []

    @property
    def lag(self) -> int:
        return self.stored - max(self.indexed, 0)

    @property
    def snapshotter(self) -> Child | None:
        return self._jobs.get("snapshot")

    def start(self) -> None:
        if not self._tasks:
            work = (self._keep_history(), self._keep_snapshots(), *self.sealing.work())
            self._tasks = [asyncio.create_task(each) for each in work]
            self.note(self.stored, 0)

    async def stop(self) -> None:
        if self._gathering:
            self._gathering.cancel()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def note(self, number: int, weight: int) -> None:
        """An entry has become durable."""
        self.stored = number
        self.sealing.note_stored()
        self.tail_weight += weight
        self._gathered_weight += weight
        if self.tail_weight > self._most_tail_weight:
            self._snapshot_due.set()
        if self.indexer and self._gathering is None:
            self._gather()

    async def caught_up(self) -> None:
        """Wait until history holds all that is stored now."""
        self.start()
        wanted = self.stored
        if self.indexed >= wanted:
            return
        self._queries += 1
        self._set_priorities()
        if self.indexer:
            self.indexer.tell(wanted)
        try:
            async with asyncio.timeout(MOST_WAIT_S):
                while self.indexed < wanted:
                    await self._advanced.wait()
        except TimeoutError:
            raise HistoryUnavailable(f"history is {self.lag} entries behind the journal; try again later") from None
        finally:
            self._queries -= 1

    def rebuild_history(self) -> None:
        self._rebuild, self.indexed = True, NOT_OPEN
        self.sealing.note_indexed(NOT_OPEN)
        if self.indexer:
            self.indexer.process.kill()

    def _gather(self) -> None:
        self._gathering = asyncio.get_running_loop().call_later(GATHER_S, self._tell_gathered)

    def _tell_gathered(self) -> None:
        waits = self._gathered_weight >= BURST_WEIGHT and self._put_off < MOST_PUT_OFF
        self._put_off = self._put_off + 1 if waits else 0
        self._busy, self._gathered_weight, self._gathering = self._gathered_weight >= BUSY_WEIGHT, 0, None
        if self._busy:
            self._gather()  # to notice when it no longer is
        self._set_priorities()
        if self.indexer and not waits:
            self.indexer.tell(self.stored)

    def _set_priorities(self) -> None:
        """All give way to a busy venue, unless their work is needed. A machine with no idle core must still do it."""
        if self.indexer:
            self.indexer.give_way(self._busy and not self._queries)
        if self.snapshotter:
            self.snapshotter.give_way(self._busy and self.tail_weight < 2 * self._most_tail_weight)
        if sealer := self._jobs.get("seal"):
            sealer.give_way(self._busy and not self.sealing.overdue)

    async def _keep_history(self) -> None:
        retry_s = FIRST_RETRY_S
        while True:
            indexed = self.indexed
            cause = await self._run_indexer()
            self._note_failure("history", cause)
            retry_s = FIRST_RETRY_S if self.indexed > indexed else min(2 * retry_s, LAST_RETRY_S)
            await asyncio.sleep(retry_s)

    async def _run_indexer(self) -> str:
        """Returns why it ended."""
        try:
            self.indexer = child = Child("rebuild" if self._rebuild else "history", str(self._folder.path))
        except OSError as error:
            return f"cannot start: {error.strerror}"
        self._rebuild = False
        try:
            child.tell(self.stored)
            while (line := await child.line()).isdigit() and not self._rebuild:
                self.indexed = int(line)
                self.sealing.note_indexed(self.indexed)
                advanced, self._advanced = self._advanced, asyncio.Event()
                advanced.set()
            return "history is damaged" if self._rebuild else line or "its process ended"
        finally:
            self.indexer = None
            await child.end()

    async def _keep_snapshots(self) -> None:
        retry_s = FIRST_RETRY_S
        while True:
            await self._snapshot_due.wait()
            covered_weight = self.tail_weight
            if cause := await self._run_job("snapshot"):
                self._note_failure("snapshot", cause)
                await asyncio.sleep(retry_s := min(2 * retry_s, LAST_RETRY_S))
                continue
            retry_s = FIRST_RETRY_S
            self.tail_weight -= covered_weight
            self._most_tail_weight = self._allowed_tail_weight()
            if self.tail_weight <= self._most_tail_weight:
                self._snapshot_due.clear()

    async def _file_segments(self, last: int) -> str:
        return await self._run_job("seal", str(last))

    async def _run_job(self, job: str, *arguments: str) -> str:
        """Returns why it failed, if it did."""
        try:
            self._jobs[job] = child = Child(job, str(self._folder.path), *arguments)
        except OSError as error:
            return f"cannot start: {error.strerror}"
        try:
            self._set_priorities()
            child.tell(self.stored)
            line = await child.line()
            return "" if line.isdigit() else line or "its process ended"
        finally:
            del self._jobs[job]
            await child.end()

    def _allowed_tail_weight(self) -> int:
        try:
            return max(LEAST_TAIL_WEIGHT, TAIL_TO_SNAPSHOT * self._folder.snapshot.stat().st_size)
        except OSError:
            return LEAST_TAIL_WEIGHT

    def _note_failure(self, job: str, cause: str) -> None:
        self.failures += 1
        log.warning("archivist_failed", job=job, cause=cause)

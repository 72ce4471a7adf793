"""Writes a session's stored messages to one connection, in order.

Usually that is one write a batch. Behind a resend or a slow reader only the numbers queue up, and the messages
are read back from the record a chunk at a time, as fast as the peer takes them.
"""

import asyncio
from collections import deque
from collections.abc import Callable

import structlog
from msgspec import Struct

from venue.fix.delivery.replay import History, Source, replay
from venue.fix.door.connection import Connection
from venue.record.batch import Sent
from venue.record.errors import MissingSegment

log = structlog.get_logger()

MOST_BUFFERED_BYTES = 2**20
MOST_RESENDS = 100  # waiting to be served
STALLED_TICKS = 2  # with no progress, for a peer that is over its limit
STUCK_TICKS = 60  # with no progress, for any peer


class _Job(Struct):
    epoch: int
    first: int
    last: int
    resend: bool
    size: int = 0  # of its messages, where that is known


class Delivery:
    def __init__(self, connection: Connection, source: Source, history: History, may_send: Callable[[], bool]) -> None:
        self.connection = connection
        self._source, self._history, self._may_send = source, history, may_send
        self._jobs: deque[_Job] = deque()
        self._task: asyncio.Task[None] | None = None
        self._closing = False
        self._read_bytes = self._idle_ticks = 0

    @property
    def unread_bytes(self) -> int:
        return self.connection.unread_bytes + sum(job.size for job in self._jobs)

    def send(self, run: Sent) -> None:
        connection = self.connection
        if not self._jobs and connection.unread_bytes < MOST_BUFFERED_BYTES and connection.write(run.data):
            return
        if run.epoch == self._source.numbers.epoch:
            last = run.first_seq + run.count - 1
            self._source.numbers.owe(run.first_seq, last)
            self._source.changed()
            self._queue(_Job(run.epoch, run.first_seq, last, False, len(run.data)))

    def send_stored(self, epoch: int, first: int, last: int, resend: bool) -> None:
        if sum(job.resend for job in self._jobs) < MOST_RESENDS:
            self._queue(_Job(epoch, first, last, resend))
        else:
            self.connection.abort(f"more than {MOST_RESENDS} ResendRequests were waiting")

    def close(self) -> None:
        """Close once all that came before has been written."""
        self._closing = True
        if not self._jobs:
            self.connection.close()

    def abort(self, cause: str) -> None:
        self.connection.abort(cause)
        if self._task:
            self._task.cancel()

    def is_stalled(self, most_unread_bytes: int) -> bool:
        """Call this once a second."""
        read_bytes, unread_bytes = self.connection.written_bytes - self.connection.unread_bytes, self.unread_bytes
        waiting = read_bytes == self._read_bytes and self.connection.unread_bytes > 0
        self._read_bytes, self._idle_ticks = read_bytes, self._idle_ticks + 1 if waiting else 0
        return self._idle_ticks >= (STALLED_TICKS if unread_bytes > most_unread_bytes else STUCK_TICKS)

    def _queue(self, job: _Job) -> None:
        if self.connection.closed:
            return
        tail = self._jobs[-1] if self._jobs else None
        if tail and not tail.resend and not job.resend and (tail.epoch, tail.last + 1) == (job.epoch, job.first):
            tail.last, tail.size = job.last, tail.size + job.size
        else:
            self._jobs.append(job)
        if self._task is None:
            self._task = asyncio.create_task(self._work())

    async def _work(self) -> None:
        try:
            while self._jobs and not self.connection.closed:
                job = self._jobs[0]
                if job.first > job.last or job.epoch != self._source.numbers.epoch:
                    self._jobs.popleft()
                else:
                    await self._send_chunk(job)
                    await self.connection.drained()
                    await asyncio.sleep(0)
            if self._closing:
                self.connection.close()
        except MissingSegment:  # whose name is for staff alone, as it counts the venue's entries
            self.connection.abort("it asked for messages that are in an archived part of the venue's record")
        except Exception:
            log.exception("could not read a session's messages from the record", session=self._source.name)
            self.connection.abort("the venue could not read the session's messages from its record")
        finally:
            self._task = None

    async def _send_chunk(self, job: _Job) -> None:
        source = self._source
        data, last = await replay(self._history, source, job.first, job.last, job.resend)
        if job.epoch != source.numbers.epoch:
            return
        if not self._may_send() or not self.connection.write(data):
            self.connection.abort()
            return
        if source.numbers.owed:
            source.numbers.settle(job.first, last)
            source.changed()
        job.first, job.size = last + 1, max(0, job.size - len(data))

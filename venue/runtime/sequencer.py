"""The one way through: command, core, record, and only then the outside world."""

import asyncio
import time
from collections.abc import Callable
from typing import Protocol

from venue.core.engine import Engine
from venue.core.kernel.store import Changes
from venue.core.model.commands import Command, FeedPace, MarketData, Tick
from venue.core.model.events import Event
from venue.core.model.units import SECOND
from venue.record.batch import Batch
from venue.runtime.clock import Clock
from venue.runtime.feeds import Feeds
from venue.runtime.stopped import Stopped

# Once this many commands wait for the disk, adapters stop reading until they are stored.
MOST_UNSTORED = 2000
# A quote from which nothing follows is owed no sync of its own. So many wait so long for another command's.
MOST_QUIET, MOST_QUIET_S = 400, 0.1


class Journal(Protocol):
    async def append(self, batch: Batch) -> None:
        """Return once the batch is durable. Encode it before first yielding, as its rows are live."""


class Outlet(Protocol):
    """Something that tells the outside world what happened."""

    def seal(self, batch: Batch) -> Callable[[], None] | None:
        """Prepare what the batch will send, and add to it what must be stored too. Returns what sends it."""


class Sequencer:
    """Runs commands as they come, and stores them in batches: all that arrived while the last was being synced."""

    def __init__(self, engine: Engine, journal: Journal, clock: Clock) -> None:
        self.engine, self.clock = engine, clock
        self.feeds = Feeds(self.submit, engine.listing)
        self.outlets: list[Outlet] = []
        self.batch = Batch()
        self.began_s = 0.0  # when the batch became due, by `time.perf_counter`
        self.fatal_command: Command | None = None  # the one on which the core failed
        self.last_words: Changes = {}  # an outlet's rows about that command: all that is stored after it
        self._journal = journal
        self._due = asyncio.Event()
        self._waiters: list[asyncio.Future[None]] = []
        self._storing = False
        self._failure: BaseException | None = None
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_us: int | None = None
        self._lingering: asyncio.TimerHandle | None = None

    @property
    def full(self) -> bool:
        return len(self.batch.steps) >= MOST_UNSTORED

    @property
    def stopped(self) -> bool:
        return self._failure is not None

    def submit(self, command: Command) -> list[Event]:
        """Give the command its place in the order of events. Nothing that it returns may leave before `stored`."""
        if self._failure:
            raise Stopped from self._failure
        is_first = not self._due.is_set()
        began_s, now_us = time.perf_counter() if is_first else 0, self.clock.now_us()
        try:
            events = self.engine.handle(command, now_us)
        except Exception as error:
            # The core may be half way through a change, so its state must never reach the record.
            self._failure, self.fatal_command = error, command
            self._due.set()
            raise Stopped from error
        self.batch.steps.append((now_us, command, events))
        if is_first:
            self.began_s = began_s
            if events or type(command) not in (MarketData, FeedPace) or len(self.batch.steps) >= MOST_QUIET:
                self._due.set()
            elif self._lingering is None:
                self._lingering = asyncio.get_running_loop().call_later(MOST_QUIET_S, self._lingered)
        return events

    def wake(self) -> None:
        """Have a batch sealed soon, for an outlet that has something of its own to store."""
        if not self._due.is_set():
            self.began_s = time.perf_counter()
            self._due.set()

    async def stored(self) -> None:
        """Wait until all that has been submitted is durable and handed to the outlets."""
        if self._failure:
            raise Stopped from self._failure
        if self._storing or self._due.is_set() or self.batch.steps:
            self._waiters.append(waiter := asyncio.get_running_loop().create_future())
            self.wake()
            await waiter

    async def run(self) -> None:
        """Store batches until cancelled. Raises whatever stopped the core or the disk."""
        waiters: list[asyncio.Future[None]] = []
        try:
            while True:
                await self._due.wait()
                if self._failure:
                    if self.last_words:
                        await self._journal.append(Batch(changes=self.last_words))
                    raise self._failure
                self._due.clear()
                waiters, self._waiters = self._waiters, []
                await self._store()
                for waiter in waiters:
                    if not waiter.done():
                        waiter.set_result(None)
                self._set_alarm()
                await asyncio.sleep(0)
        except BaseException as error:
            self._failure = error
            for waiter in waiters + self._waiters:
                if not waiter.done():
                    waiter.set_exception(Stopped())
            raise

    async def _store(self) -> None:
        batch, self.batch = self.batch, Batch()
        batch.changes = self.engine.take_changes()
        releases = [outlet.seal(batch) for outlet in self.outlets]
        if batch.steps or batch.changes or batch.sent:
            self._storing = True
            await self._journal.append(batch)
            self._storing = False
        for release in releases:
            if release:
                release()

    def _lingered(self) -> None:
        self._lingering = None
        if self.batch.steps:
            self.wake()

    def _set_alarm(self) -> None:
        due_us = self.engine.next_timer_us
        if self.clock.still or due_us is None or (self._alarm_us is not None and self._alarm_us <= due_us):
            return
        if self._alarm:
            self._alarm.cancel()
        # At most a second ahead, so that a step of the clock is noticed.
        now_us = self.clock.now_us()
        self._alarm_us = min(due_us, now_us + SECOND)
        self._alarm = asyncio.get_running_loop().call_later((self._alarm_us - now_us) / SECOND, self._ring)

    def _ring(self) -> None:
        self._alarm = self._alarm_us = None
        due_us = self.engine.next_timer_us
        if self._failure is None and due_us is not None and due_us <= self.clock.now_us():
            self.feeds.look()
            self.submit(Tick())
        elif self._failure is None:
            self._set_alarm()

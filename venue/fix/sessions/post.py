"""The sessions' side of a batch: commands go in, and numbered messages come out once they are stored."""

import asyncio
from collections.abc import Callable, Iterable
from typing import Any, Protocol

from venue.core.kernel.store import Table
from venue.core.model.events import Message
from venue.core.views.audience import session_messages
from venue.fix.delivery.numbers import Numbers
from venue.fix.delivery.outbox import Outbox
from venue.fix.delivery.replay import History
from venue.fix.door.turns import Turns
from venue.fix.peers.brokers.awaited import Awaited
from venue.fix.sessions.fatal import FATAL_TABLE, Fatal, FatalMessages
from venue.fix.sessions.resends import Resends
from venue.record.batch import Batch, Sent, Step
from venue.runtime.sequencer import MOST_UNSTORED, Sequencer

SESSIONS_TABLE = "fix_sessions"
AWAITED_TABLE = "fix_awaited"


class Record(History, Protocol):
    @property
    def time_us(self) -> int:
        """Of its latest command."""

    def load_table(self, name: str, row_type: Any) -> dict[str, Any]: ...


class Post:
    def __init__(self, comp_id: str, sequencer: Sequencer, record: Record) -> None:
        self.comp_id, self.sequencer, self.history = comp_id, sequencer, Resends(record, sequencer)
        self.writers: dict[str, Callable[[Message], None]] = {}  # by session
        self.awaited: Table[Awaited] = Table(record.load_table(AWAITED_TABLE, Awaited))
        self.fatal = FatalMessages(sequencer, record.load_table(FATAL_TABLE, Fatal))
        self.turns = Turns()
        self.sent: list[Sent] = []
        self.planned: list[Callable[[], object]] = []
        self._actions: list[tuple[int, Callable[[], object]]] = []  # each after so many of the batch's steps
        self._touched: dict[str, Outbox] = {}
        self._waiting: list[Callable[[], None]] = []
        stored: dict[str, Numbers] = record.load_table(SESSIONS_TABLE, Numbers)
        self._batch = max((numbers.batch for numbers in stored.values()), default=0)
        self._outboxes = {name: Outbox(comp_id, name, numbers, self) for name, numbers in stored.items()}
        for outbox in self._outboxes.values():
            if outbox.numbers.connected:
                outbox.numbers.recover(self._batch)
                self.touch(outbox)

    def outbox(self, name: str, version: str) -> Outbox:
        if name not in self._outboxes:
            self._outboxes[name] = Outbox(self.comp_id, name, Numbers(version), self)
        return self._outboxes[name]

    def in_turn(self, action: Callable[[], object]) -> None:
        """Act on an outbox after the reports for all commands so far, and before those for any later one."""
        self._actions.append((len(self.sequencer.batch.steps), action))
        self.sequencer.wake()

    def touch(self, outbox: Outbox) -> None:
        self._touched[outbox.name] = outbox

    def wake(self) -> None:
        self.sequencer.wake()

    def may_send(self) -> bool:
        return not self.sequencer.stopped

    def has_room(self, resume: Callable[[], None]) -> bool:
        if self.sequencer.full or len(self._actions) >= MOST_UNSTORED:
            self._waiting.append(resume)
            return False
        return True

    def seal(self, batch: Batch) -> Callable[[], None] | None:
        self.sent, self.planned = batch.sent, []
        actions, self._actions = self._actions, []
        done = 0
        for position, action in actions:
            if position > done:
                self._write(batch.steps[done:position])
                done = position
            action()
        self._write(batch.steps[done:])
        self._add_rows(batch)
        self._resume_reading()
        planned = self.planned

        def release() -> None:
            for send in planned:
                send()

        return release if planned else None

    def _write(self, steps: Iterable[Step]) -> None:
        writers = self.writers
        events = [event for _, _, events in steps for event in events]
        for name, message in session_messages(events, self.sequencer.engine.participants):
            if write := writers.get(name):
                write(message)

    def _add_rows(self, batch: Batch) -> None:
        if self._touched:
            self._batch += 1
            batch.changes[SESSIONS_TABLE] = {name: box.finish(self._batch) for name, box in self._touched.items()}
            self._touched = {}
        if self.awaited.changed:
            batch.changes[AWAITED_TABLE], self.awaited.changed = self.awaited.changed, {}
        if self.fatal.table.changed:
            batch.changes[FATAL_TABLE], self.fatal.table.changed = self.fatal.table.changed, {}

    def _resume_reading(self) -> None:
        if self._waiting:
            waiting, self._waiting = self._waiting, []
            for resume in waiting:
                asyncio.get_running_loop().call_soon(resume)

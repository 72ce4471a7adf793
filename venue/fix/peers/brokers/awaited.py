"""What a broker has been sent and has not answered, so that a rejection that names only a number can be traced."""

from collections import OrderedDict
from typing import Literal

import structlog

from venue.core.kernel.store import Table
from venue.core.model.events import BrokerAllocation, BrokerReport
from venue.core.model.rows import Row

log = structlog.get_logger()

MOST_AWAITED = 100_000  # a session; beyond it the oldest is forgotten here, though never by the core


class Awaited(Row):
    session: str
    id: str
    kind: Literal["report", "order", "cancel", "allocation"]
    first_seq: int
    last_seq: int
    report: BrokerReport | None = None  # kept to be sent again after a reset
    allocation: BrokerAllocation | None = None  # likewise


class AwaitedMessages:
    """One session's share of the table, in the order of sending."""

    def __init__(self, session: str, table: Table[Awaited]) -> None:
        self._session, self._table = session, table
        own = sorted((row for row in table.rows.values() if row.session == session), key=lambda row: row.first_seq)
        self.rows = OrderedDict((row.id, row) for row in own)  # a dict is slow to find its first after removals
        self._by_seq = {seq: row for row in own for seq in (row.first_seq, row.last_seq)}

    def add(self, row: Awaited) -> None:
        if row.id in self.rows:
            self.remove(row.id)
        self.rows[row.id] = self._by_seq[row.first_seq] = self._by_seq[row.last_seq] = row
        self._table.save(f"{self._session} {row.id}", row)
        if len(self.rows) > MOST_AWAITED:
            self.remove(oldest := next(iter(self.rows)))
            log.warning("a broker has too many unanswered messages to trace", session=self._session, id=oldest)

    def remove(self, id: str) -> None:
        if row := self.rows.pop(id, None):
            self._by_seq.pop(row.first_seq, None)
            self._by_seq.pop(row.last_seq, None)
            self._table.drop(f"{self._session} {id}")

    def numbered(self, seq: int) -> Awaited | None:
        return self._by_seq.get(seq)

"""History's parts as of one moment: which of them speak of a time, and opening those that are at hand."""

import heapq
import sqlite3
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from venue.record.archivist.keeper import open_part
from venue.record.archivist.outline import Span, read_spans
from venue.record.errors import HistoryUnavailable, MissingSegment, RecordError
from venue.record.folder import Folder
from venue.record.journal.reader import Journal, connect
from venue.record.journal.segments import ENDING, Segment

END_OF_TIME_US = 10**18 - 1
_KEPT_OPEN = 64


class NotIndexed(HistoryUnavailable):
    """A segment has come back without its part of history."""


class Parts:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._live = connect(folder.history)
        try:
            self._live.execute("PRAGMA query_only = ON")
            self._live.execute("BEGIN")  # one moment for all of its tables
            self.live, self.live_since_us = self._live.execute("SELECT part, since_us FROM progress").fetchone()
        except BaseException:
            self._live.close()
            raise
        self._journal: Journal | None = None
        self._segments: list[Segment] = []
        self._opened: OrderedDict[int, sqlite3.Connection] = OrderedDict()
        self._scanning: set[sqlite3.Connection] = set()
        self._absent: set[int] = set()
        self._spans: dict[str, list[Span]] = {}

    def close(self) -> None:
        for opened in (self._live, self._journal, *self._opened.values(), *self._scanning):
            if opened:
                opened.close()

    @property
    def journal(self) -> Journal:
        self._journal = self._journal or Journal(self._folder)
        return self._journal

    def spans(self, what: str, from_us: int = 0, to_us: int = END_OF_TIME_US) -> list[Span]:
        """The parts that have any of `what` in that time, oldest first. The live one always may."""
        if what not in self._spans:
            self._spans[what] = read_spans(self._folder.history_outline, what, self.live) if self.live > 1 else []
        sealed = [span for span in self._spans[what] if span.last_us >= from_us and span.first_us < to_us]
        return [*sealed, Span(self.live, 0, END_OF_TIME_US)]

    def likeliest_first(self) -> list[int]:
        return list(dict.fromkeys([self.live, *reversed(self._opened), *range(self.live - 1, 0, -1)]))

    def at_hand(self, part: int) -> bool:
        return self._open(part) is not None

    def query(self, part: int, query: str, values: Any = ()) -> list[Any]:
        """Raises if the part is not at hand."""
        if (db := self._open(part)) is None:
            raise self.lack([part])
        try:
            return db.execute(query, values).fetchall()
        except sqlite3.DatabaseError:
            self._blame(part)
            raise

    def scan(self, part: int, query: str, values: Any) -> Iterator[Any]:
        """On a connection of its own, which no lookup meanwhile can close."""
        if (db := self._live if part == self.live else open_part(self.journal, self.segment(part))) is None:
            raise self.lack([part])
        self._scanning.add(db)  # a scan that is given up may be collected on another thread, so it closes nothing
        try:
            yield from iter(db.execute(query, values).fetchone, None)
        except sqlite3.DatabaseError:
            self._blame(part)
            raise
        if db is not self._live:
            self._scanning.remove(db)
            db.close()

    def segment(self, part: int) -> Segment:
        self._segments = self._segments or self.journal.segments()
        return self._segments[part - 1]

    def lack(self, parts: Iterable[int]) -> Exception:
        """Why these cannot be read."""
        segments = [self.segment(part) for part in sorted(parts)]
        for segment in segments:
            try:
                # Read through, as each try to build its part begins the live one again.
                deque(self.journal.chunks(segment.before, segment.last), maxlen=0)
            except RecordError as error:
                if len(segments) == 1 and not isinstance(error, MissingSegment):
                    cause = "is damaged or unreadable (see `venue verify`): put back a whole copy"
                    return HistoryUnavailable(f"{segment.name}{ENDING} {cause}")
            else:
                return NotIndexed(f"the history of {segment.name}{ENDING} is being built; try again later")
        first, last = segments[0].name + ENDING, segments[-1].name + ENDING
        return MissingSegment(first if first == last else f"Each of {len(segments)} segments from {first} to {last}")

    def _blame(self, part: int) -> None:
        if part != self.live:
            name = self.segment(part).name
            raise HistoryUnavailable(f"{name}.history is damaged: delete it, and it is built again") from None

    def _open(self, part: int) -> sqlite3.Connection | None:
        if part == self.live:
            return self._live
        if part in self._absent:
            return None
        if (db := self._opened.pop(part, None) or open_part(self.journal, self.segment(part))) is None:
            self._absent.add(part)
            return None
        self._opened[part] = db
        if len(self._opened) > _KEPT_OPEN:
            self._opened.popitem(last=False)[1].close()
        return db


def merged(spans: list[Span], scan: Callable[[int], Iterator[Any]], newest_first: bool) -> Iterator[Any]:
    """The parts' rows by their first two fields, a time and a number. No part is opened before its time comes."""
    sign = -1 if newest_first else 1
    heap: list[tuple[int, int, int, Any, Iterator[Any]]] = [
        (-span.last_us if newest_first else span.first_us, -END_OF_TIME_US, span.part, None, scan(span.part))
        for span in spans
    ]
    heapq.heapify(heap)
    while len(heap) > 1:
        _, _, part, row, rows = heap[0]
        if row is not None:
            yield row
        if (row := next(rows, None)) is None:
            heapq.heappop(heap)
        else:
            heapq.heapreplace(heap, (sign * row[0], sign * row[1], part, row, rows))
    if (row := heap[0][3]) is not None:
        yield row
    yield from heap[0][4]

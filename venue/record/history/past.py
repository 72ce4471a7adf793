"""History as of one moment, with scans of any length that hold one row at a time.

Everything here blocks, so it runs on a thread (`History.read`) or in a report's own process. A row that changed in
several segments is in the part of each. It has its place from the first of them, and its image from the last.
"""

import functools
import itertools
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from typing import Any

from msgspec import Struct

from venue.core.market.day import moment_us
from venue.record.archivist.outline import note_topic
from venue.record.folder import Folder
from venue.record.history.lookup import Lookup, row_decoder
from venue.record.history.lookup import Table as Table
from venue.record.history.parts import END_OF_TIME_US, merged

Place = tuple[int, int]  # a row's time, and its number
Stored = tuple[int, int, str, bytes]  # its place, its ID and its image
_ROWS_IN_A_PART = 10**10  # at most, so that numbers rise from part to part


class Days(Struct, frozen=True):
    """From `first` to `last` inclusive. A row's day is its own market's; what has no market goes by the first."""

    zones: dict[str, str]  # by market
    first: date | None = None
    last: date | None = None

    def zone(self, market: str = "") -> str:
        return self.zones.get(market) or next(iter(self.zones.values()), "UTC")

    def span_us(self, market: str = "") -> tuple[int, int]:
        return _span_us(self.first, self.last, self.zone(market))

    def widest_us(self) -> tuple[int, int]:
        spans = [self.span_us(market) for market in ("", *self.zones)]
        return min(start for start, _ in spans), max(end for _, end in spans)

    def holds(self, time_us: int, market: str) -> bool:
        start_us, end_us = self.span_us(market)
        return start_us <= time_us < end_us


@functools.lru_cache(maxsize=256)
def _span_us(first: date | None, last: date | None, zone: str) -> tuple[int, int]:
    start_us = moment_us(first, 0, zone) if first else 0
    return start_us, moment_us(last + timedelta(days=1), 0, zone) if last else END_OF_TIME_US


class Scan(Struct, frozen=True):
    days: Days
    firm: str = ""  # the sender or the named client, of either side
    symbol: str = ""
    after: Place | None = None
    newest_first: bool = False


class Past(Lookup):
    """`on_row` is called for each row that a scan passes, which is how a report measures its progress."""

    def __init__(self, folder: Folder, on_row: Callable[[], None] = lambda: None, lenient: bool = False) -> None:
        super().__init__(folder, lenient)
        self._on_row = on_row

    def rows(self, table: Table, scan: Scan, span_us: tuple[int, int] | None = None) -> Iterator[tuple[Place, Any]]:
        span_us = span_us or scan.days.widest_us()
        source, key, terms = _row_terms(table, scan)
        for time_us, number, _, data in self._scan(table, f"id, data FROM {source}", key, terms, scan, span_us):
            row = row_decoder(table)(data)
            if scan.days.holds(time_us, row.market):
                yield (time_us, number), row

    def count(self, table: Table, scan: Scan) -> int:
        """About how many rows `rows` will pass. It includes live ones, so it is for no one's eyes."""
        return self._count(table, *_row_terms(table, scan), scan, scan.days.widest_us())

    def notes(
        self, kind: str, scan: Scan, span_us: tuple[int, int] | None = None, about: str = ""
    ) -> Iterator[tuple[Place, bytes]]:
        """Alerts, error positions, looks, acts, scores or a firm's matches, still encoded."""
        span_us = span_us or scan.days.span_us()
        terms = {"kind = ?": kind} | ({"about = ?": about} if about else {})
        found = self._scan(note_topic(kind), "NULL, data FROM notes", "notes", terms, scan, span_us)
        for time_us, number, _, data in found:
            yield (time_us, number), data

    def last_note(self, kind: str, about: str, by_us: int) -> bytes | None:
        """The latest at or before that time, of those that could still hold then."""
        query = """SELECT time_us, data FROM notes WHERE kind = ? AND about = ? AND time_us <= ?
            ORDER BY time_us DESC LIMIT 1"""
        spans = self.parts.spans(note_topic(kind), by_us, by_us + 1)
        found = [row for span in reversed(spans) for row in self.parts.query(span.part, query, (kind, about, by_us))]
        return max(found, key=lambda row: row[0])[1] if found else None

    def count_notes(self, kind: str, scan: Scan) -> int:
        return self._count(note_topic(kind), "notes", "notes", {"kind = ?": kind}, scan, scan.days.span_us())

    def _count(
        self, what: str, source: str, key: str, terms: dict[str, Any], scan: Scan, span_us: tuple[int, int]
    ) -> int:
        where, values = _where(key, scan, span_us, terms)
        query = f"SELECT count(*) FROM {source} WHERE {where}"
        return sum(self.parts.query(span.part, query, values)[0][0] for span in self.parts.spans(what, *span_us))

    def _scan(
        self, what: str, select: str, key: str, terms: dict[str, Any], scan: Scan, span_us: tuple[int, int]
    ) -> Iterator[Stored]:
        lenient, after, backward = self._lenient and not span_us[0], scan.after, scan.newest_first
        start_us, end_us = span_us
        if after:
            start_us, end_us = (start_us, min(end_us, after[0] + 1)) if backward else (max(start_us, after[0]), end_us)
        where, values = _where(key, scan, (start_us, end_us), terms)
        spans = self.parts.spans(what, start_us, end_us)
        repeats = len(spans) > 1 and key != "notes"
        direction, beyond = ("DESC", "<") if backward else ("ASC", ">")
        order = f"ORDER BY {key}.time_us {direction}, {key}.n {direction}"

        def of_part(part: int) -> Iterator[Stored]:
            if self._does_without(part, lenient):
                return
            base, onward, place = (part - 1) * _ROWS_IN_A_PART, "", []
            if after and not repeats:  # only the first image of a row can tell which side of the cursor it is on
                onward, place = f"AND ({key}.time_us, {key}.n) {beyond} (?, ?)", [after[0], after[1] - base]
            query = f"SELECT {key}.time_us, {key}.n + {base}, {select} WHERE {where} {onward} {order}"
            yield from self.parts.scan(part, query, values + place)

        rows = merged(spans, of_part, backward)
        for row in _once_each(rows, backward) if repeats else rows:
            if not after or (row[:2] < after if backward else row[:2] > after):
                self._on_row()
                yield row


def _once_each(rows: Iterator[Stored], newest_first: bool) -> Iterator[Stored]:
    """A row's time never changes, so its images are among the rows of one time."""
    for _, tied in itertools.groupby(rows, key=lambda row: row[0]):
        images: dict[str, Stored] = {}
        for row in reversed(list(tied)) if newest_first else tied:
            images[row[2]] = (*images.get(row[2], row)[:3], row[3])
        yield from reversed(images.values()) if newest_first else images.values()


def _row_terms(table: Table, scan: Scan) -> tuple[str, str, dict[str, Any]]:
    """What to select from, the table whose time and number give the order, and the conditions."""
    if not scan.firm:
        return table, table, {}
    return f"{table}_firms AS party CROSS JOIN {table} USING (n)", "party", {"firm = ?": scan.firm}


def _where(key: str, scan: Scan, span_us: tuple[int, int], terms: dict[str, Any]) -> tuple[str, list[Any]]:
    terms = terms | {f"{key}.time_us >= ?": span_us[0], f"{key}.time_us < ?": span_us[1]}
    if scan.symbol:
        terms["symbol = ?"] = scan.symbol
    return " AND ".join(terms), list(terms.values())

"""History on one connection, for reports: rows by ID, and scans of any length that hold one row at a time.

Everything here blocks, so it runs on a thread (`History.read`) or in a report's own process.
"""

import functools
import sqlite3
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from typing import Any, Literal

import msgspec
from msgspec import Struct

from venue.core.market.day import moment_us
from venue.core.model.rows import Indication, Order, Trade
from venue.record.history.history import END_OF_TIME_US
from venue.record.journal.steps import row_types

Table = Literal["orders", "trades", "indications"]
Place = tuple[int, int]  # a row's time, and its number
_REMEMBERED_ROWS = 4096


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


@functools.cache
def _decoder(table: Table) -> Callable[[bytes], Any]:
    return msgspec.json.Decoder(row_types()[table]).decode


class Past:
    """`on_row` is called for each row that a scan passes, which is how a report measures its progress."""

    def __init__(self, db: sqlite3.Connection, on_row: Callable[[], None] = lambda: None) -> None:
        self.db, self._on_row = db, on_row
        self._find = functools.lru_cache(_REMEMBERED_ROWS)(self._read_row)

    def order(self, order_id: str) -> Order | None:
        order: Order | None = self._find("orders", order_id)
        return order

    def trade(self, trade_id: str) -> Trade | None:
        trade: Trade | None = self._find("trades", trade_id)
        return trade

    def indication(self, indication_id: str) -> Indication | None:
        indication: Indication | None = self._find("indications", indication_id)
        return indication

    def rows(self, table: Table, scan: Scan) -> Iterator[tuple[Place, Any]]:
        source, key, terms, values = _row_terms(table, scan)
        query = f"SELECT {key}.time_us, {key}.n, data FROM {source} WHERE {terms} {_order_by(key, scan)}"
        for time_us, number, data in self.db.execute(query, values):
            self._on_row()
            row = _decoder(table)(data)
            if scan.days.holds(time_us, row.market):
                yield (time_us, number), row

    def count(self, table: Table, scan: Scan) -> int:
        """How many rows `rows` will pass. It includes live ones, so it is for no one's eyes."""
        source, _, terms, values = _row_terms(table, scan)
        return int(self.db.execute(f"SELECT count(*) FROM {source} WHERE {terms}", values).fetchone()[0])

    def notes(
        self, kind: str, scan: Scan, span_us: tuple[int, int] | None = None, about: str = ""
    ) -> Iterator[tuple[Place, bytes]]:
        """Alerts, error positions, looks, acts, scores or a firm's matches, still encoded."""
        wanted = {"kind = ?": kind} | ({"about = ?": about} if about else {})
        terms, values = _terms("notes", scan, span_us or scan.days.span_us(), wanted)
        query = f"SELECT time_us, n, data FROM notes WHERE {terms} {_order_by('notes', scan)}"
        for time_us, number, data in self.db.execute(query, values):
            self._on_row()
            yield (time_us, number), data

    def about(self, kind: str, subject: str) -> list[bytes]:
        """An alert, its evidence or its reviews, oldest first and still encoded."""
        query = "SELECT data FROM notes WHERE kind = ? AND about = ? ORDER BY time_us, n"
        return [data for (data,) in self.db.execute(query, (kind, subject))]

    def count_notes(self, kind: str, scan: Scan) -> int:
        terms, values = _terms("notes", scan, scan.days.span_us(), {"kind = ?": kind})
        return int(self.db.execute(f"SELECT count(*) FROM notes WHERE {terms}", values).fetchone()[0])

    def _read_row(self, table: Table, row_id: str) -> Any:
        found = self.db.execute(f"SELECT data FROM {table} WHERE id = ?", (row_id,)).fetchone()
        return _decoder(table)(found[0]) if found else None


def _row_terms(table: Table, scan: Scan) -> tuple[str, str, str, list[Any]]:
    span_us = scan.days.widest_us()
    if not scan.firm:
        return table, table, *_terms(table, scan, span_us, {})
    source = f"{table}_firms AS party CROSS JOIN {table} USING (n)"
    return source, "party", *_terms("party", scan, span_us, {"firm = ?": scan.firm})


def _terms(key: str, scan: Scan, span_us: tuple[int, int], terms: dict[str, Any]) -> tuple[str, list[Any]]:
    start_us, end_us = span_us
    if scan.after and scan.newest_first:
        end_us = min(end_us, scan.after[0] + 1)
    elif scan.after:
        start_us = max(start_us, scan.after[0])
    terms = terms | {f"{key}.time_us >= ?": start_us, f"{key}.time_us < ?": end_us}
    if scan.symbol:
        terms["symbol = ?"] = scan.symbol
    conditions, values = list(terms), list(terms.values())
    if scan.after:
        conditions.append(f"({key}.time_us, {key}.n) {'<' if scan.newest_first else '>'} (?, ?)")
        values += scan.after
    return " AND ".join(conditions), values


def _order_by(key: str, scan: Scan) -> str:
    direction = "DESC" if scan.newest_first else "ASC"
    return f"ORDER BY {key}.time_us {direction}, {key}.n {direction}"

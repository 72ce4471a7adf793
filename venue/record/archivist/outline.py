"""The times that each sealed part of history speaks of, so that a question opens only the parts that it needs."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from venue.core.model.rows import Indication, Order
from venue.core.model.units import SECOND
from venue.record.archivist.indexer import KEPT_TABLES
from venue.record.folder import create_private
from venue.record.journal.reader import connect

# The core saves every live row at least once a market day, of which the longest has 25 hours.
RENEWED_US = 25 * 3600 * SECOND
ANYTHING = "*"  # in a part that was gone before it could be outlined
_SCHEMA = """CREATE TABLE IF NOT EXISTS spans (
    what TEXT, part INTEGER, first_us INTEGER, last_us INTEGER, PRIMARY KEY (what, part)
) WITHOUT ROWID;
CREATE INDEX IF NOT EXISTS spans_by_part ON spans (part);"""
_ALERTS_OWN = ("evidence", "review")


class Span(NamedTuple):
    part: int  # its segment's number
    first_us: int
    last_us: int


def field_sql(row: type[Order | Indication], name: str) -> str:
    """Rows are arrays that leave off their last defaults, so it may be null."""
    return f"json_extract(CAST(data AS TEXT), '$[{row.__struct_fields__.index(name)}]')"


def note_topic(kind: str, about: str = "") -> str:
    """All firms' matches are one topic. An alert's reviews are their own, as they can come at any time after it."""
    return f"{kind} {about}" if kind in _ALERTS_OWN else kind.partition(" ")[0]


def spans_of(part: sqlite3.Connection, ended_us: int) -> Iterator[tuple[str, int, int]]:
    """Each topic of a part whose last entry is of `ended_us`, with its first and last time."""
    for table in KEPT_TABLES:
        yield from part.execute(f"SELECT ?, min(time_us), max(time_us) FROM {table} HAVING count(*)", (table,))
    for table, row in (("orders", Order), ("indications", Indication)):
        ended = f"nullif({field_sql(row, 'ended_us')}, 0)"
        query = f"SELECT ?, min(time_us), max(coalesce({ended}, ?)) FROM {table} HAVING count(*)"
        yield from part.execute(query, (f"live {table}", ended_us + RENEWED_US))
    part.create_function("topic", 2, note_topic)
    notes = "SELECT topic(kind, about), min(time_us), max(time_us) FROM notes GROUP BY 1"
    for topic, first_us, last_us in part.execute(notes).fetchall():
        yield topic, first_us, ended_us if topic == "mid" else last_us  # a mid is filed by when it began


class Outline:
    """The indexer's side. It outlives a rebuilding of history, as the parts that it describes may be far away."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self._prepare()
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            if isinstance(error, sqlite3.OperationalError):  # which a full disk is
                raise
            path.unlink()
            self._prepare()

    def parts(self) -> set[int]:
        with closing(connect(self._path)) as db:
            query = "SELECT part FROM spans EXCEPT SELECT part FROM spans WHERE what = ?"
            return {part for (part,) in db.execute(query, (ANYTHING,))}

    def keep(self, part: int, spans: list[tuple[str, int, int]]) -> None:
        with closing(connect(self._path)) as db:
            db.execute("BEGIN IMMEDIATE")
            db.execute("DELETE FROM spans WHERE part = ?", (part,))
            db.executemany(f"INSERT INTO spans VALUES (?, {part}, ?, ?)", spans)
            db.execute("COMMIT")

    def _prepare(self) -> None:
        create_private(self._path)
        with closing(connect(self._path)) as db:
            db.executescript(_SCHEMA)
            if db.execute("PRAGMA quick_check(1)").fetchall() != [("ok",)]:
                raise sqlite3.DatabaseError


def read_spans(path: Path, what: str, before_part: int) -> list[Span]:
    query = """SELECT part, min(first_us), max(last_us) FROM spans
        WHERE what IN (?, ?) AND part < ? GROUP BY part ORDER BY part"""
    with closing(connect(path)) as db:
        return [Span(*row) for row in db.execute(query, (what, ANYTHING, before_part))]

"""One file of entries: a segment's, or the live one. Every entry that is read is checked against its hash."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Self

from venue.record.errors import Damaged, RecordError
from venue.record.journal.entry import Entry, Head, origin
from venue.record.journal.schema import kind_of, stored_version
from venue.record.journal.segments import Segment

# While a read is open the write-ahead log cannot start over, so long reads are made of many short ones.
READ_BYTES = 2**20
_ENTRIES = """
SELECT number, previous, hash, body FROM entries
WHERE number BETWEEN ?1 AND ?2 AND EXISTS (SELECT 1 FROM entries WHERE number = ?1) ORDER BY number
"""


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into the record's."""
    try:
        yield
    except (sqlite3.ProgrammingError, sqlite3.InterfaceError):  # such as another thread's use: no fault of the file
        raise
    except (sqlite3.Error, UnicodeDecodeError) as error:
        name = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
        if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
            raise Damaged(f"{path} is damaged ({name})") from None
        if name.startswith("SQLITE_CANTOPEN") and os.path.exists(path) and not os.access(path, os.R_OK):
            raise RecordError(f"cannot use {path}: Permission denied") from None
        raise RecordError(f"cannot use {path}: {error} ({name})") from None


class EntryFile:
    """A reader, for one thread."""

    def __init__(self, path: Path, connect: Callable[[Path], sqlite3.Connection]) -> None:
        self.path = self._last_read = path
        with reading(path):
            self.db = connect(path)
            try:
                self.version = stored_version(self.db, path)
                self.kind = self._read_kind()
            except BaseException:
                self.db.close()
                raise
        self.origin = origin(self.kind)

    def _read_kind(self) -> str:
        if not self.version:
            raise Damaged(f"{self.path} is empty")
        kinds = self.query("SELECT kind FROM venue")
        if kinds not in ([("sandbox",)], [("live",)]):
            raise Damaged(f"{self.path} is damaged: it is marked as neither a sandbox's nor a live venue's")
        return str(kinds[0][0])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

    def require_kind(self, sandbox: bool) -> None:
        if self.kind != kind_of(sandbox):
            raise RecordError(
                f"{self.path} is the record of a {self.kind} venue, and the configuration is for a "
                f"{kind_of(sandbox)} venue: give each its own data_dir"
            )

    def query(self, statement: str, *values: object) -> list[Any]:
        with reading(self.path):
            return self.db.execute(statement, values).fetchall()

    def last_number(self) -> int:
        return int(self.query("SELECT coalesce(max(number), 0) FROM entries")[0][0])

    def as_segment(self, number: int, first: int, last: int) -> Segment:
        """The catalogue's line for these entries."""
        oldest, newest = self.entry(first), self.entry(last)
        return Segment(number, first, last, oldest.previous, newest.hash, oldest.time_us, newest.time_us)

    def entry(self, number: int) -> Entry:
        entries = self._read(number, number)
        if not entries:
            raise self._damage(number, "is missing")
        if not entries[0].whole:
            raise self._damage(number, "does not match its hash")
        return entries[0]

    def entries(self, after: Head, last: int) -> Iterator[Entry]:
        """Follow the chain from `after` to the entry numbered `last`."""
        for entries in self.chunks(after, last):
            yield from entries

    def chunks(self, after: Head, last: int) -> Iterator[list[Entry]]:
        number, previous = after
        while number < last:
            entries = self._read(number + 1, last)
            if not entries:
                raise self._damage(number + 1, "is missing")
            for entry in entries:
                number += 1
                if entry.number != number:
                    raise self._damage(number, "is missing")
                if not entry.whole:
                    raise self._damage(number, "does not match its hash")
                if entry.previous != previous:
                    raise self._damage(number, "does not follow from the entry before it")
                previous = entry.hash
            yield entries

    def _read(self, first: int, last: int) -> list[Entry]:
        """Some entries from `first` on, or none if it is not here."""
        entries, size = [], 0
        with reading(self.path), closing(self.db.execute(_ENTRIES, (first, last))) as rows:
            for row in rows:
                entries.append(Entry._make(row))
                size += len(row[3]) if isinstance(row[3], bytes) else READ_BYTES
                if size >= READ_BYTES:
                    break
        return entries

    def _damage(self, number: int, fault: str) -> Damaged:
        return Damaged(f"{self._last_read} is damaged: entry {number} {fault}")

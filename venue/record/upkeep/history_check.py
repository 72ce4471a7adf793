"""Checking that each part of history is what its entries give, by building it again."""

import hashlib
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import msgspec

from venue.record.archivist.indexer import HISTORY_VERSION, Indexer, new_history, note_as_written_today
from venue.record.archivist.keeper import ENDING
from venue.record.errors import Damaged, MissingSegment
from venue.record.journal.entry import Entry
from venue.record.journal.reader import Journal, connect_immutable, connect_to_read
from venue.record.journal.witnesses import history_head

REBUILD = "stop the venue and delete it, and it will be rebuilt"


class _Part:
    """A stored part, and a second one that is built beside it. Both making it and `add` raise Damaged."""

    def __init__(self, path: Path, db: sqlite3.Connection, journal: Journal) -> None:
        self._path, self._journal = path, journal
        self._indexer: Indexer | None = None
        try:
            db.execute("BEGIN")
            head, (self.first,) = history_head(db), db.execute("SELECT first FROM progress").fetchone()
            if head and db.execute("PRAGMA integrity_check(1)").fetchall() == [("ok",)]:
                self._head, self._digest = head, _digest_of_history(db)
                return
        except (sqlite3.Error, ValueError, TypeError, msgspec.DecodeError):
            pass
        raise Damaged(f"{path} is damaged: {REBUILD}")

    def close(self) -> None:
        if self._indexer:
            self._indexer.db.close()
            self._indexer = None

    def add(self, entry: Entry) -> None:
        if entry.number == self.first <= self._head.number:
            # An empty name gives a private file that SQLite deletes.
            self._indexer = new_history(sqlite3.connect("", isolation_level=None), self._journal.origin)
            if entry.number > 1 and (before := self._journal.segment_of(entry.number - 1)):
                self._indexer.begin_after(before)
        if not self._indexer:
            return
        self._indexer.add(entry)
        if self._indexer.full or entry.head == self._head:
            self._indexer.write()
        if entry.head == self._head:
            digest = _digest_of_history(self._indexer.db)
            self.close()
            if digest != self._digest:
                raise Damaged(f"{self._path} is not what the journal gives: {REBUILD}")


class HistoryCheck:
    """Both making it and `add` raise Damaged."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._segments = {segment.first: segment for segment in journal.segments()}
        self._sealed: _Part | None = None
        self._live = self._read(journal.folder.history, connect_to_read)

    def close(self) -> None:
        for part in filter(None, (self._sealed, self._live)):
            part.close()

    def add(self, entry: Entry) -> None:
        """Entries come in order, with gaps where segments are not at hand."""
        if segment := self._segments.get(entry.number):
            if self._sealed:
                self._sealed.close()
            self._sealed = None
            with suppress(MissingSegment):
                self._sealed = self._read(self._journal.find(segment, ENDING), connect_immutable)
        for part in filter(None, (self._sealed, self._live)):
            part.add(entry)

    def _read(self, path: Path, connect: Callable[[Path], sqlite3.Connection]) -> _Part | None:
        """None if there is none, or it is another release's, which the venue builds afresh."""
        try:
            with closing(connect(path)) as db:
                is_ours = db.execute("PRAGMA user_version").fetchone()[0] == HISTORY_VERSION
                return _Part(path, db, self._journal) if is_ours else None
        except (sqlite3.Error, OSError):
            if path.exists():
                raise Damaged(f"{path} is damaged: {REBUILD}") from None
            return None


def _digest_of_history(db: sqlite3.Connection) -> bytes:
    digest = hashlib.sha256()
    tables: Iterable[Any] = db.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table' ORDER BY 1").fetchall()
    for name, definition in tables:
        digest.update(msgspec.msgpack.encode(definition))
        # A restored record may number its segments otherwise.
        columns = "head, first, since_us" if name == "progress" else "*"
        rows = db.execute('SELECT {} FROM "{}"'.format(columns, str(name).replace('"', '""')))
        while some := rows.fetchmany(1000):
            if name == "notes":
                some = [(n, kind, *rest, note_as_written_today(kind, data)) for n, kind, *rest, data in some]
            digest.update(msgspec.msgpack.encode(some))
    return digest.digest()

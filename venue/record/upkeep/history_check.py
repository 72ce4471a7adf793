"""Checking that history is what the journal gives, by building it again."""

import hashlib
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from typing import Any

import msgspec

from venue.record.archivist.indexer import HISTORY_VERSION, Indexer, new_history, note_as_written_today
from venue.record.errors import Damaged
from venue.record.journal.entry import Entry
from venue.record.journal.reader import Journal, connect_to_read
from venue.record.journal.witnesses import history_head

REBUILD = "stop the venue and delete it, and it will be rebuilt"


class HistoryCheck:
    """Both making it and `add` raise Damaged."""

    def __init__(self, journal: Journal) -> None:
        self._path = path = journal.folder.history
        self._indexer: Indexer | None = None
        if not path.exists():
            return
        try:
            with closing(connect_to_read(path)) as db:
                db.execute("BEGIN")
                if db.execute("PRAGMA user_version").fetchone()[0] != HISTORY_VERSION:
                    return  # the venue builds it afresh
                head = history_head(db)
                if head and db.execute("PRAGMA integrity_check(1)").fetchall() == [("ok",)]:
                    self._head, self._digest = head, _digest_of_history(db)
                    # An empty name gives a private file that SQLite deletes.
                    self._indexer = new_history(sqlite3.connect("", isolation_level=None), journal.origin)
                    return
        except (sqlite3.Error, ValueError, TypeError, msgspec.DecodeError):
            pass
        raise Damaged(f"{path} is damaged: {REBUILD}")

    def close(self) -> None:
        if self._indexer:
            self._indexer.db.close()
            self._indexer = None

    def add(self, entry: Entry) -> None:
        """Entries come in order, with gaps where segments are not at hand."""
        if self._indexer and entry.number != self._indexer.head.number + 1:
            self.close()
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


def _digest_of_history(db: sqlite3.Connection) -> bytes:
    digest = hashlib.sha256()
    tables: Iterable[Any] = db.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table' ORDER BY 1").fetchall()
    for name, definition in tables:
        digest.update(msgspec.msgpack.encode(definition))
        rows = db.execute('SELECT * FROM "{}"'.format(str(name).replace('"', '""')))
        while some := rows.fetchmany(1000):
            if name == "notes":
                some = [(n, kind, *rest, note_as_written_today(kind, data)) for n, kind, *rest, data in some]
            digest.update(msgspec.msgpack.encode(some))
    return digest.digest()

"""Storing entries in the live file, each with one sync, and closing segments.

Closing a segment only adds its line to the catalogue, with the entry that follows it. The archivist copies its entries
to a file, and then they are trimmed from this one, whose room the next entries use.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from venue.record.batch import Sent
from venue.record.errors import RecordError, WriteFailed
from venue.record.folder import Folder, sync_path
from venue.record.journal.entry import Entry
from venue.record.journal.log_file import PAGE_BYTES, check_log, rewrite_log
from venue.record.journal.migration import prepare
from venue.record.journal.reader import Journal, connect
from venue.record.journal.schema import INSERT_ENTRY, INSERT_INDEX, INSERT_SEGMENT
from venue.record.journal.segments import DAY_US
from venue.record.journal.sent_index import SPAN, SentIndex, decode_runs

# A commit waits for a checkpoint, so a short log keeps that stall short. No other connection may run one instead:
# in SQLite up to 3.51.2 a checkpoint that races with a write can corrupt the file (the "WAL-reset bug").
CHECKPOINT_PAGES = 128
KEPT_LOG_BYTES = 16 * 2**20
TRIM_BYTES, TRIM_ROWS = 2**17, 256  # at once, as an order may be waiting
TRIM_INDEX_ROWS = 16  # each may be on a page of its own


class Writer(Journal):
    """The caller holds the folder's lock."""

    _connect = staticmethod(connect)

    def __init__(self, folder: Folder, sandbox: bool, segment_bytes: int) -> None:
        check_log(folder.journal)
        rewrite_log(folder.journal)
        prepare(folder, sandbox)
        super().__init__(folder)
        self.segment_bytes = segment_bytes
        self._failure: WriteFailed | None = None
        try:
            self.require_kind(sandbox)
            self._configure()
            self._find_the_end()
        except BaseException:
            self.close()
            raise

    def _configure(self) -> None:
        if self.query("PRAGMA journal_mode = WAL") != [("wal",)]:
            raise RecordError(f"{self.path} is on a file system that cannot keep a write-ahead log: use a local disk")
        self.query("PRAGMA synchronous = FULL")
        self.query("PRAGMA wal_autocheckpoint = 0")  # SQLite would keep quiet about one that failed
        self.query("PRAGMA secure_delete = OFF")  # or trimming would write every page once more
        self.query(f"PRAGMA journal_size_limit = {KEPT_LOG_BYTES}")
        self.query("PRAGMA wal_checkpoint(PASSIVE)")
        self._logged_pages = 0  # since the last checkpoint, roughly
        try:
            sync_path(self.folder.path)
        except OSError as error:
            raise RecordError(f"cannot write {self.path}: {error.strerror}") from None

    def _find_the_end(self) -> None:
        last, closed = self.last_number(), self.last_segment()
        self.closed = closed.last if closed else 0  # the last entry of the closed segments
        self.head = self.head_at(last)
        self.time_us = self.entry(last).time_us if last > self.closed else closed.last_us if closed else 0
        self.sent_index = SentIndex()
        self._open_bytes: int = self.query("SELECT open_bytes FROM venue")[0][0]
        for entry in self.entries(self.head_at(max(last - last % SPAN, self.closed)), last):
            self.sent_index.add(entry)
            self._open_bytes += len(entry.body)

    def store(self, *entries: Entry, sent: list[Sent] | None = None) -> None:
        """Returns once they are durable. After one failure nothing more is taken: a sync cannot be retried.

        Given with a lone entry, `sent` saves unpacking its messages again.
        """
        if self._failure:
            raise self._failure
        head, body_bytes = self.head, 0
        for entry in entries:
            if (entry.number - 1, entry.previous) != head:
                raise RecordError(f"entry {entry.number} does not follow entry {head.number} of {self.path}")
            head, body_bytes = entry.head, body_bytes + len(entry.body)
        try:
            self._make_room(body_bytes)
            for entry in entries:
                self._insert(entry, sent, alone=len(entries) == 1)
            if self.db.in_transaction:
                self.db.execute("COMMIT")
        except (sqlite3.Error, RecordError) as error:
            self._failure = WriteFailed(f"cannot store entry {head.number} in {self.path}: {error}")
            raise self._failure from None
        self.head = head

    def _insert(self, entry: Entry, sent: list[Sent] | None, alone: bool) -> None:
        time_us = entry.time_us
        closes = self._open_bytes >= self.segment_bytes or (
            time_us // DAY_US > self.time_us // DAY_US and self._open_bytes
        )
        indexes = entry.number % SPAN == 0
        if (closes or indexes or not alone) and not self.db.in_transaction:
            self.db.execute("BEGIN IMMEDIATE")
        if closes:
            self._close_open_segment(entry.number - 1)
        self.db.execute(INSERT_ENTRY, entry)
        self.sent_index.add(entry, sent)
        self._open_bytes += len(entry.body)
        self.time_us = time_us
        if indexes:
            self._store_index()

    def _close_open_segment(self, last: int) -> None:
        before = self.last_segment()
        self.db.execute(INSERT_SEGMENT, self.as_segment(before.number + 1 if before else 1, self.closed + 1, last))
        self.closed, self._open_bytes = last, 0
        self._store_index()

    def _store_index(self) -> None:
        self.db.executemany(INSERT_INDEX, self.sent_index.take_rows())
        self.db.execute("UPDATE venue SET open_bytes = ?", (self._open_bytes,))

    def _make_room(self, coming_bytes: int) -> None:
        if self._logged_pages >= CHECKPOINT_PAGES:
            self.db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
            self._logged_pages = 0
        self._logged_pages += 2 + coming_bytes // PAGE_BYTES

    def mark_filed(self, last: int) -> None:
        """The segments up to this entry have their files, and the base covers them."""
        with self._changing(0):
            self.db.execute("UPDATE venue SET filed = ?", (last,))

    def trim(self) -> bool:
        """Drop a few of the rows that are filed. False if there were none."""
        filed, size, last, last_row = self.filed(), 0, 0, 0
        query = f"SELECT number, length(body) FROM entries WHERE number <= ? ORDER BY 1 LIMIT {TRIM_ROWS}"
        for number, length in self.query(query, filed):
            if size < TRIM_BYTES:
                last, size = number, size + (length or 0)
        for row, runs in self.query(f"SELECT rowid, runs FROM sent_index ORDER BY 1 LIMIT {TRIM_INDEX_ROWS}"):
            if decode_runs(runs, self.path)[-1][2] <= filed:
                last_row, size = row, size + PAGE_BYTES
        if not (last or last_row):
            return False
        with self._changing(size):
            self.db.execute("DELETE FROM entries WHERE number <= ?", (last,))
            self.db.execute("DELETE FROM sent_index WHERE rowid <= ?", (last_row,))
        return True

    @contextmanager
    def _changing(self, size: int) -> Iterator[None]:
        if self._failure:
            raise self._failure
        try:
            self._make_room(size)
            self.db.execute("BEGIN IMMEDIATE")
            yield
            self.db.execute("COMMIT")
        except sqlite3.Error as error:
            self._failure = WriteFailed(f"cannot write {self.path}: {error}")
            raise self._failure from None

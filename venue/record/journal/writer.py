"""Storing entries, each with one sync, and closing segments.

A small entry goes to the tail. Any other is committed to the live file, and takes those in the tail with it.

Closing a segment only adds its line to the catalogue, with the entry that follows it. The archivist copies its entries
to a file, and then they are trimmed from this one, whose room the next entries use.
"""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from venue.record.batch import Sent
from venue.record.errors import RecordError, WriteFailed
from venue.record.folder import Folder, sync_path
from venue.record.journal.entry import Entry
from venue.record.journal.log_file import PAGE_BYTES, check_log, rewrite_log
from venue.record.journal.migration import prepare
from venue.record.journal.reader import Journal, connect
from venue.record.journal.schema import INSERT_ENTRY, INSERT_INDEX, INSERT_SEGMENT
from venue.record.journal.segments import DAY_US
from venue.record.journal.sent_index import SPAN, Run, SentIndex, decode_runs
from venue.record.journal.tail_file import TailWriter
from venue.record.journal.witnesses import lost_tail_warning

# A commit waits for a checkpoint, so a short log keeps that stall short. No other connection may run one instead:
# in SQLite up to 3.51.2 a checkpoint that races with a write can corrupt the file (the "WAL-reset bug").
CHECKPOINT_PAGES = 128
KEPT_LOG_BYTES = 16 * 2**20
TRIM_BYTES, TRIM_ROWS = 2**17, 256  # at once, as an order may be waiting
TRIM_INDEX_ROWS = 16  # each may be on a page of its own


class Writer(Journal):
    """The caller holds the folder's lock.

    One thread may be in `store` while another uses the rest, which waits for it and so sees nothing that is unsynced.
    """

    @staticmethod
    def _connect(path: Path) -> sqlite3.Connection:
        return connect(path, one_thread=False)

    def __init__(self, folder: Folder, sandbox: bool, segment_bytes: int) -> None:
        self.lock = threading.RLock()
        check_log(folder.journal)
        rewrite_log(folder.journal)
        prepare(folder, sandbox)
        super().__init__(folder)
        self.segment_bytes = segment_bytes
        self._failure: WriteFailed | None = None
        try:
            self.require_kind(sandbox)
            self.check_tail()
            self.tail_warning = lost_tail_warning(self)
            self._configure()
            self._find_the_end()
            self._tail = self._renew_tail()
        except BaseException:
            super().close()
            raise

    def close(self) -> None:
        """The tail stays only if the live file cannot take its entries."""
        with self.lock:
            with suppress(WriteFailed, OSError):
                self.empty_tail()
                self.tail_path.unlink()
            self._failure = WriteFailed(f"{self.path} is closed")
            self._tail.close()
            super().close()

    @property
    def closed(self) -> int:
        """The last entry of the closed segments."""
        with self.lock:
            return self._closed

    def recent_runs(self, session: str, epoch: int) -> list[Run]:
        """The session's part of the index that is not stored yet."""
        with self.lock:
            return self._sent_index.recent(session, epoch)

    def query(self, statement: str, *values: object) -> list[Any]:
        with self.lock:
            return super().query(statement, *values)

    def _read(self, first: int, last: int) -> list[Entry]:
        with self.lock:
            return super()._read(first, last)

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
        last, closed = self.last_written(), self.last_segment()
        self._closed = closed.last if closed else 0
        self.head = self.head_at(last)
        self.time_us = self.entry(last).time_us if last > self._closed else closed.last_us if closed else 0
        self._sent_index = SentIndex()
        self._open_bytes: int = self.query("SELECT open_bytes FROM venue")[0][0]
        for entry in self.entries(self.head_at(max(last - last % SPAN, self._closed)), last):
            self._sent_index.add(entry)
            self._open_bytes += len(entry.body)

    def _renew_tail(self) -> TailWriter:
        """What a dead venue left there is committed first, and so is durable even if its own sync failed."""
        self._in_tail: list[Entry] = []
        if left := list(self.entries(self.head_at(self._last_committed()), self.head.number)):
            with self._changing(_body_bytes(left)):
                self.db.executemany(INSERT_ENTRY, left)
        try:
            return TailWriter(self.tail_path)
        except OSError as error:
            raise RecordError(f"cannot write {self.tail_path}: {error.strerror}") from None

    def store(self, *entries: Entry, sent: list[Sent] | None = None) -> None:
        """Returns once they are durable. After one failure nothing more is taken: a sync cannot be retried.

        Given with a lone entry, `sent` saves unpacking its messages again.
        """
        with self.lock:
            if self._failure:
                raise self._failure
            head = self.head
            for entry in entries:
                if (entry.number - 1, entry.previous) != head:
                    raise RecordError(f"entry {entry.number} does not follow entry {head.number} of {self.path}")
                head = entry.head
            try:
                if len(entries) == 1 and self._add_to_tail(entries[0]):
                    self._note(entries[0], sent)
                else:
                    self._commit(entries, sent)
            except (sqlite3.Error, RecordError, OSError) as error:
                path, cause = (self.tail_path, error.strerror) if isinstance(error, OSError) else (self.path, error)
                self._failure = WriteFailed(f"cannot store entry {head.number} in {path}: {cause}")
                raise self._failure from None
            self.head = head

    def empty_tail(self) -> None:
        """Commit the entries that only the tail has."""
        with self.lock:
            if self._in_tail or self._failure:
                self.store()

    def _add_to_tail(self, entry: Entry) -> bool:
        """Not one that changes the index or the catalogue, so that those are always as of the last entry."""
        if entry.number % SPAN == 0 or self._begins_segment(entry) or not self._tail.add(entry):
            return False
        self._in_tail.append(entry)
        return True

    def _commit(self, entries: Sequence[Entry], sent: list[Sent] | None) -> None:
        self._make_room(_body_bytes(self._in_tail) + _body_bytes(entries))
        self.db.execute("BEGIN IMMEDIATE")
        self.db.executemany(INSERT_ENTRY, self._in_tail)
        for entry in entries:
            if self._begins_segment(entry):
                self._close_open_segment(entry.number - 1)
            self.db.execute(INSERT_ENTRY, entry)
            self._note(entry, sent)
            if entry.number % SPAN == 0:
                self._store_index()
        self.db.execute("COMMIT")
        self._in_tail.clear()
        self._tail.start_over()

    def _begins_segment(self, entry: Entry) -> bool:
        is_new_day = entry.time_us // DAY_US > self.time_us // DAY_US
        return self._open_bytes >= self.segment_bytes or (is_new_day and self._open_bytes > 0)

    def _note(self, entry: Entry, sent: list[Sent] | None) -> None:
        self._sent_index.add(entry, sent)
        self._open_bytes += len(entry.body)
        self.time_us = entry.time_us

    def _close_open_segment(self, last: int) -> None:
        before = self.last_segment()
        self.db.execute(INSERT_SEGMENT, self.as_segment(before.number + 1 if before else 1, self._closed + 1, last))
        self._closed, self._open_bytes = last, 0
        self._store_index()

    def _store_index(self) -> None:
        self.db.executemany(INSERT_INDEX, self._sent_index.take_rows())
        self.db.execute("UPDATE venue SET open_bytes = ?", (self._open_bytes,))

    def _make_room(self, coming_bytes: int) -> None:
        coming_pages = 2 + coming_bytes // PAGE_BYTES
        if self._logged_pages + coming_pages > CHECKPOINT_PAGES:
            self.db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
            self._logged_pages = 0
        self._logged_pages += coming_pages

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
        with self.lock:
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


def _body_bytes(entries: Sequence[Entry]) -> int:
    return sum(len(entry.body) for entry in entries)

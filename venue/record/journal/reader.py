"""Reading the journal as one chain, whichever file an entry is in."""

import os
import sqlite3
import stat
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from venue.record.errors import Damaged, MissingSegment, RecordError
from venue.record.folder import Folder
from venue.record.journal.entry import Entry, Head
from venue.record.journal.entry_file import EntryFile
from venue.record.journal.log_file import log_of
from venue.record.journal.segments import ENDING, Segment
from venue.record.journal.tail_file import check_size, entries_in, read_tail, sync_tail, tail_of

_SEGMENT_TYPES = (int, int, int, bytes, bytes, int, int)


def connect(path: Path, options: str = "mode=rw", one_thread: bool = True) -> sqlite3.Connection:
    """Never creates the file, and leaves transactions to the caller."""
    uri = f"{path.absolute().as_uri()}?{options}"
    db = sqlite3.connect(uri, uri=True, isolation_level=None, timeout=10, check_same_thread=one_thread)
    # macOS's plain fsync stops at the drive's cache. Readers need it too: the last to close checkpoints the log.
    db.execute("PRAGMA fullfsync = ON")
    return db


def connect_immutable(path: Path) -> sqlite3.Connection:
    """For a finished file. It takes no lock and makes no file beside it."""
    return connect(path, "mode=ro&immutable=1")


def connect_to_read(path: Path) -> sqlite3.Connection:
    """Writes nothing to a read-only folder, or to one in which no venue has run, such as a backup."""
    log = log_of(path)
    writable = all(os.access(each, os.W_OK) and each.stat().st_mode & stat.S_IWUSR for each in (path, path.parent))
    if writable and any((folder / "lock").is_file() for folder in path.parents[:2]):
        return connect(path)
    if not log.exists():
        return connect_immutable(path)
    if log.with_name(log.name.removesuffix("wal") + "shm").exists():
        return connect(path, "mode=ro&readonly_shm=1")
    if not log.stat().st_size:  # which SQLite would remove
        return connect_immutable(path)
    # In exclusive mode SQLite keeps the log's index in memory. Nobody has the file open, so no lock is needed.
    db = connect(path, "mode=ro&vfs=unix-none")
    db.execute("PRAGMA locking_mode = EXCLUSIVE")
    return db


class Journal(EntryFile):
    """Entries up to `last_number` are durable. What needs a file that was moved raises MissingSegment.

    An entry goes from the tail to the live file, and from there to a segment's. Beside a running venue it must be
    looked for in that order, so as not to be missed.
    """

    def __init__(self, place: Path | Folder) -> None:
        """`place` is the data folder, or its live file."""
        self.folder = place if isinstance(place, Folder) else Folder(place.parent)
        try:
            self.folder.journal.stat()
        except (FileNotFoundError, NotADirectoryError):
            raise RecordError(f"there is no record at {self.folder.journal}") from None
        except OSError as error:
            raise RecordError(f"cannot use {self.folder.journal}: {error.strerror}") from None
        self._opened: tuple[Segment, EntryFile] | None = None
        self.tail_path = tail_of(self.folder.journal)
        self._from_tail: dict[int, Entry] = {}  # as last read
        super().__init__(self.folder.journal, self._connect)

    _connect = staticmethod(connect_to_read)

    def close(self) -> None:
        self._close_segment()
        super().close()

    def last_number(self) -> int:
        last = self.last_written()
        if last in self._from_tail:
            sync_tail(self.tail_path)
        return last

    def last_written(self) -> int:
        """It may not be durable yet."""
        return self._follow_tail(self._read_tail())

    def check_tail(self) -> None:
        """Raises Damaged. Each entry is synced before the next is written, so only the last can have been torn.

        A tail that changes while it is read is a running venue's, and is not judged.
        """
        tail = self._read_tail()
        if self.version > 1:
            check_size(self.tail_path)
        last = self._follow_tail(tail)
        if max(self._from_tail, default=0) > last and tail == self._read_tail():
            raise Damaged(f"{self.tail_path} is damaged, or {self.path} is cut off: entry {last + 1} is in neither")

    def head_at(self, number: int) -> Head:
        segment = self.segment_of(number)
        if segment and segment.last == number:
            return segment.head
        return self.entry(number).head if number else self.origin

    def filed(self) -> int:
        """The last entry of the segments that trading and start-up no longer need."""
        return int(self.query("SELECT filed FROM venue")[0][0]) if self.version > 1 else 0

    def holds(self, number: int) -> bool:
        """Whether the entry is in the live file."""
        return bool(self.query("SELECT 1 FROM entries WHERE number = ?", number))

    def segments(self, after: int = 0) -> list[Segment]:
        """The closed segments that end after this entry, oldest first."""
        return self._segments("WHERE last > ? ORDER BY last", after)

    def segment_of(self, number: int) -> Segment | None:
        """None if the entry is in the open segment."""
        return next(iter(self._segments("WHERE last >= ? ORDER BY last LIMIT 1", number)), None)

    def last_segment(self) -> Segment | None:
        return next(iter(self._segments("ORDER BY last DESC LIMIT 1")), None)

    def find(self, segment: Segment, ending: str = ENDING) -> Path:
        for path in self._candidates(segment, ending):
            return path
        raise MissingSegment(segment.name + ending)

    def require_files(self, after: int) -> None:
        """Raises MissingSegment at once, if reading on from this entry would."""
        for segment in self.segments(after):
            self.entry(max(segment.first, after + 1))

    def open_segment(self, segment: Segment) -> EntryFile:
        """The caller closes it. A copy that is only half moved is passed over if there is another."""
        fault: RecordError = MissingSegment(segment.name + ENDING)
        for path in self._candidates(segment, ENDING):
            try:
                return _open_checked(path, segment)
            except RecordError as error:
                if path.name != self.path.name and os.path.exists(path):
                    fault = error
        raise fault

    def _candidates(self, segment: Segment, ending: str) -> Iterator[Path]:
        places = self.folder.places()
        yield from filter(os.path.exists, (place / (segment.name + ending) for place in places))
        if segment.first == 1 and ending == ENDING:  # a backup of format 1 is the first segment of its increments
            yield from filter(os.path.exists, (place / self.path.name for place in places))

    def _segments(self, clauses: str, *values: int) -> list[Segment]:
        rows = self.query(f"SELECT * FROM segments {clauses}", *values) if self.version > 1 else []
        if any(tuple(map(type, row)) != _SEGMENT_TYPES for row in rows):
            raise Damaged(f"{self.path} is damaged: its catalogue of segments cannot be read")
        return [Segment._make(row) for row in rows]

    def _last_committed(self) -> int:
        live, closed = super().last_number(), self.last_segment()
        return max(live, closed.last if closed else 0)

    def _read_tail(self) -> bytes:
        return read_tail(self.tail_path) if self.version > 1 else b""

    def _follow_tail(self, tail: bytes) -> int:
        """The last entry that follows the live file's without a gap."""
        last = self._last_committed()
        self._from_tail = entries_in(tail, last)
        while last + 1 in self._from_tail:
            last += 1
        return last

    def _read_uncommitted(self, first: int, last: int) -> list[Entry]:
        if first not in self._from_tail and first > self._last_committed():
            self._from_tail = entries_in(self._read_tail(), first - 1)
        return [self._from_tail[number] for number in takewhile(self._from_tail.__contains__, range(first, last + 1))]

    def _read(self, first: int, last: int) -> list[Entry]:
        self._last_read = self.path
        # Most are in the live file, so it is tried before the tail as well as after.
        entries = super()._read(first, last) or self._read_uncommitted(first, last) or super()._read(first, last)
        segment = None if entries else self.segment_of(first)
        if self._opened and self._opened[0] != segment:
            self._close_segment()  # or else a file that was moved away would keep its room on the disk
        if segment is None:
            return entries
        self._opened = self._opened or (segment, self.open_segment(segment))
        self._last_read = self._opened[1].path
        return self._opened[1]._read(first, min(last, segment.last))

    def _close_segment(self) -> None:
        if self._opened:
            self._opened[1].close()
            self._opened = None


def _open_checked(path: Path, segment: Segment) -> EntryFile:
    file = EntryFile(path, connect_immutable)
    try:
        if file.entry(segment.last).hash != segment.hash:
            raise Damaged(f"{path} is not the segment that the catalogue lists: it has another entry {segment.last}")
    except BaseException:
        file.close()
        raise
    return file

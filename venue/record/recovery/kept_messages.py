"""The messages in sealed segments that a session may still ask for, kept in the data folder.

They are all that it is owed, and those before them and before its next number, which may have been lost on their way.
For the other messages of its epoch the file says in which entries to look.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import msgspec
import zstandard

from venue.record.batch import Sent
from venue.record.errors import Damaged, MissingSegment
from venue.record.folder import Folder
from venue.record.journal.entry import Entry, Head
from venue.record.journal.entry_file import reading
from venue.record.journal.reader import Journal, connect_immutable
from venue.record.journal.schema import new_database
from venue.record.journal.sent_index import MOST_SEQ
from venue.record.journal.witnesses import pack_head, unpack_head
from venue.record.recovery.state import State

IN_FLIGHT = 10_000  # messages
CHUNK_BYTES = 2**16
Stream = tuple[str, int]  # a session and an epoch
_SCHEMA = """
CREATE TABLE progress (head BLOB);
CREATE TABLE chunks (session TEXT, epoch INTEGER, first_seq INTEGER, last_seq INTEGER, runs BLOB);
CREATE INDEX chunks_by_seq ON chunks (session, epoch, last_seq);
CREATE TABLE places (
    session TEXT, epoch INTEGER, first_seq INTEGER, last_seq INTEGER, first_entry INTEGER, last_entry INTEGER,
    PRIMARY KEY (session, epoch, last_seq)
) WITHOUT ROWID;
"""
_HOLDING = "WHERE session = ? AND epoch = ? AND last_seq >= ? ORDER BY last_seq LIMIT 1"
_decode_runs = msgspec.msgpack.Decoder(list[Sent]).decode


class Session(msgspec.Struct, array_like=True):
    """The first fields of the gateway's `Numbers`. A span is an epoch, a first and a last number, and a flag."""

    version: str
    epoch: int = 0
    next_in: int = 1
    next_out: int = 1
    owed: tuple[tuple[int, int, int, bool], ...] = ()
    carried: tuple[tuple[int, int, int, bool], ...] = ()  # owed at its last reset, and stored under earlier epochs


class KeptMessages:
    """Raises RecordError if the file is missing or damaged."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with reading(path):
            self.db = connect_immutable(path)

    def close(self) -> None:
        self.db.close()

    def head(self) -> Head:
        """The last entry that was looked through."""
        with reading(self.path):
            rows = self.db.execute("SELECT head FROM progress").fetchall()
        if head := unpack_head(rows[0][0]) if rows else None:
            return head
        raise self._damage()

    def runs_at(self, stream: Stream, seq: int) -> list[Sent]:
        """Consecutive runs, of which one has this message. Empty if it is not kept."""
        row = self._holding("runs FROM chunks", stream, seq)
        return self.unpack(row[0]) if row else []

    def entries_around(self, stream: Stream, seq: int) -> tuple[int, int] | None:
        row = self._holding("first_entry, last_entry FROM places", stream, seq)
        return (row[0], row[1]) if row else None

    def rows(self, table: str) -> Iterator[Any]:
        with reading(self.path):
            yield from self.db.execute(f"SELECT * FROM {table}")

    def unpack(self, data: bytes) -> list[Sent]:
        try:
            return _decode_runs(zstandard.decompress(data))
        except (zstandard.ZstdError, msgspec.DecodeError, TypeError, MemoryError):
            raise self._damage() from None

    def _holding(self, columns: str, stream: Stream, seq: int) -> list[Any] | None:
        with reading(self.path):
            row = self.db.execute(f"SELECT first_seq, {columns} {_HOLDING}", (*stream, min(seq, MOST_SEQ))).fetchone()
        return row[1:] if row and row[0] <= seq else None

    def _damage(self) -> Damaged:
        return Damaged(f"{self.path} does not match its checksum")


def keep_messages(journal: Journal, state: State, last: int, into: Folder) -> None:
    """Carry forward what is still wanted of the journal's kept messages, and add those of the entries up to `last`."""
    filed = journal.filed()
    with new_database(into.base_messages, _SCHEMA) as db:
        keeper = _Keeper(db, state.load("fix_sessions", Session))
        head = keeper.carry_forward(journal.folder.base_messages) or journal.origin
        for end in [*(segment.last for segment in journal.segments(head.number) if segment.last < last), last]:
            if end <= head.number:
                continue
            try:
                for entry in journal.entries(head, end):
                    keeper.add(entry)
            except MissingSegment:
                if end > filed:  # or else the file was lost, and a resend that needs this segment will name it
                    raise
            keeper.end_segment()
            head = journal.head_at(end)
        db.execute("INSERT INTO progress VALUES (?)", (pack_head(head),))


class _Keeper:
    def __init__(self, db: sqlite3.Connection, sessions: dict[str, Session]) -> None:
        self._db = db
        self._compress = zstandard.ZstdCompressor(write_checksum=True).compress
        self._wanted: dict[Stream, list[tuple[int, int]]] = {}
        for name, session in sessions.items():
            ends = [*(span[1:3] for span in session.owed), (session.next_out, session.next_out)]
            self._wanted[name, session.epoch] = [(first - IN_FLIGHT, last) for first, last in ends]
            for epoch, first, last, _ in session.carried:
                self._wanted.setdefault((name, epoch), []).append((first, last))
        self._chunks: dict[Stream, list[Sent]] = {}
        self._chunk_bytes: dict[Stream, int] = {}
        self._places: dict[Stream, tuple[int, int, int, int]] = {}

    def carry_forward(self, path: Path) -> Head | None:
        """None, with nothing taken, if the file is missing or damaged."""
        if not path.exists():
            return None
        with suppress(Damaged), closing(KeptMessages(path)) as old:
            for row in old.rows("chunks"):
                if self._wants((row[0], row[1]), row[2], row[3]):
                    old.unpack(row[4])
                    self._db.execute("INSERT INTO chunks VALUES (?, ?, ?, ?, ?)", row)
            places = (row for row in old.rows("places") if row[:2] in self._wanted)
            self._db.executemany("INSERT INTO places VALUES (?, ?, ?, ?, ?, ?)", places)
            return old.head()
        self._db.execute("DELETE FROM chunks")
        self._db.execute("DELETE FROM places")
        return None

    def add(self, entry: Entry) -> None:
        for run in entry.sent:
            stream, last_seq = (run.session, run.epoch), run.first_seq + run.count - 1
            if stream not in self._wanted:
                continue
            first_seq, _, first_entry, _ = self._places.get(stream, (run.first_seq, 0, entry.number, 0))
            self._places[stream] = first_seq, last_seq, first_entry, entry.number
            if self._wants(stream, run.first_seq, last_seq):
                self._keep(stream, run)

    def end_segment(self) -> None:
        for stream in list(self._chunks):
            self._write_chunk(stream)
        places = [(*stream, *place) for stream, place in self._places.items()]
        self._db.executemany("INSERT OR REPLACE INTO places VALUES (?, ?, ?, ?, ?, ?)", places)
        self._places = {}

    def _wants(self, stream: Stream, first_seq: int, last_seq: int) -> bool:
        return any(first <= last_seq and first_seq <= last for first, last in self._wanted.get(stream, ()))

    def _keep(self, stream: Stream, run: Sent) -> None:
        chunk = self._chunks.get(stream)
        if chunk and (
            chunk[-1].first_seq + chunk[-1].count != run.first_seq or self._chunk_bytes[stream] > CHUNK_BYTES
        ):
            self._write_chunk(stream)
        self._chunks.setdefault(stream, []).append(run)
        self._chunk_bytes[stream] = self._chunk_bytes.get(stream, 0) + len(run.data)

    def _write_chunk(self, stream: Stream) -> None:
        runs = self._chunks.pop(stream)
        del self._chunk_bytes[stream]
        seqs, data = (runs[0].first_seq, runs[-1].first_seq + runs[-1].count - 1), msgspec.msgpack.encode(runs)
        self._db.execute("INSERT INTO chunks VALUES (?, ?, ?, ?, ?)", (*stream, *seqs, self._compress(data)))

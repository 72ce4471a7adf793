"""Writing a part of history. What it holds depends only on its segment's entries, not on how they were grouped."""

import sqlite3
from collections.abc import Iterable
from pathlib import Path
from typing import Any, get_args

import msgspec

from venue.core.kernel.store import LAST
from venue.core.market.day import moment_us
from venue.core.model.commands import Command, Configure, StaffAccess
from venue.core.model.events import (
    Alert,
    AlertReviewed,
    Created,
    DayPriceGiven,
    DayScore,
    ErrorPosition,
    Event,
    Evidence,
    MatchMade,
    MidHeld,
    Refused,
    Report,
)
from venue.core.model.rows import Order, Trade
from venue.record.folder import create_private
from venue.record.journal.entry import Entry, Head
from venue.record.journal.reader import connect
from venue.record.journal.segments import Segment
from venue.record.journal.steps import decode_step, decode_steps, ids_in, row_types
from venue.record.journal.witnesses import history_head, pack_head
from venue.record.recovery.state import DROPPED, decode_tables

# Raise it with any change to what is written here: a history of another version is built afresh.
HISTORY_VERSION = 4
KEPT_TABLES = ("orders", "trades", "indications")
# IDs are random, so a transaction rewrites much of each index: when behind, few large ones are far cheaper.
MOST_BYTES_AT_ONCE = 16 * 2**20

_SCHEMA = """
CREATE TABLE progress (head BLOB, part INTEGER, first INTEGER, since_us INTEGER);
CREATE TABLE client_ids (client_id TEXT, id TEXT, PRIMARY KEY (client_id, id)) WITHOUT ROWID;
CREATE TABLE mentions (id TEXT, entry INTEGER, PRIMARY KEY (id, entry)) WITHOUT ROWID;
CREATE TABLE notes (n INTEGER PRIMARY KEY, kind TEXT, symbol TEXT, about TEXT, time_us INTEGER, data BLOB);
CREATE INDEX notes_by_time ON notes (kind, time_us);
CREATE INDEX notes_by_subject ON notes (kind, about, time_us) WHERE about IS NOT NULL;
""" + "".join(
    f"""
CREATE TABLE {table} (n INTEGER PRIMARY KEY, id TEXT UNIQUE, symbol TEXT, time_us INTEGER, data BLOB);
CREATE INDEX {table}_by_time ON {table} (time_us);
CREATE INDEX {table}_by_symbol ON {table} (symbol, time_us);
CREATE TABLE {table}_firms (firm TEXT, time_us INTEGER, n INTEGER, PRIMARY KEY (firm, time_us, n)) WITHOUT ROWID;
"""
    for table in KEPT_TABLES
)
_encode = msgspec.json.encode
Noted = Alert | AlertReviewed | DayPriceGiven | DayScore | ErrorPosition | Evidence | MatchMade | MidHeld
_NOTED = frozenset(get_args(Noted))
_decode_noted_event = msgspec.json.Decoder(Noted).decode


class Images:
    """The rows of one table that changed in the entries at hand."""

    def __init__(self, table: str, client_ids: set[tuple[str, str]]) -> None:
        self._table, self._client_ids = table, client_ids
        self._decode = msgspec.json.Decoder(row_types()[table]).decode
        self._rows: dict[str, list[Any]] = {}
        self._firms: dict[tuple[str, str], None] = {}

    def add(self, data: bytes) -> None:
        row = self._decode(data)
        if type(row) is Trade:
            time_us = row.time_us
            for fill in row.fills:
                self._firms[fill.owner, row.id] = self._firms[fill.firm, row.id] = None
        elif type(row) is Order:
            time_us = row.entered_us
            self._firms[row.owner, row.id] = self._firms[row.firm, row.id] = None
            self._client_ids.update((name, row.id) for name in (row.client_id, row.first_client_id) if name)
        else:
            time_us = row.entered_us
            self._firms[row.firm, row.id] = None
        if known := self._rows.get(row.id):
            known[-1] = data
        else:
            self._rows[row.id] = [row.id, row.symbol, time_us, data]

    def write(self, db: sqlite3.Connection) -> None:
        db.executemany(
            f"INSERT INTO {self._table} VALUES (NULL, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET data = excluded.data",
            self._rows.values(),
        )
        db.executemany(
            f"INSERT OR IGNORE INTO {self._table}_firms SELECT ?, time_us, n FROM {self._table} WHERE id = ?",
            self._firms,
        )
        self._rows, self._firms = {}, {}


class Indexer:
    def __init__(self, db: sqlite3.Connection, head: Head) -> None:
        self.db, self.head = db, head
        self.first: int = db.execute("SELECT first FROM progress").fetchone()[0]  # the entry with which it begins
        self._client_ids: set[tuple[str, str]] = set()
        self._images = {table: Images(table, self._client_ids) for table in KEPT_TABLES if table in row_types()}
        self._mentions: list[tuple[str, int]] = []
        self._notes: list[tuple[str, str, str | None, int, bytes]] = []
        self._unwritten_bytes = 0
        db.execute("PRAGMA cache_size = -65536")

    def index_some(self, entries: Iterable[Entry]) -> None:
        """Take as many as make one transaction."""
        for entry in entries:
            self.add(entry)
            if self.full:
                break
        self.write()

    @property
    def full(self) -> bool:
        return self._unwritten_bytes >= MOST_BYTES_AT_ONCE

    def add(self, entry: Entry) -> None:
        ids: set[str] = set()
        for time_us, command, events in decode_steps(entry.steps_json):
            ids |= ids_in(command, events)
            self._note_command(time_us, command, events)
            for event in events:
                if type(event) in _NOTED:
                    self._notes.append((*_filed_under(event), _encode(event)))
                elif type(event) is Report and event.orig_client_id and event.order_id:
                    self._client_ids.add((event.orig_client_id, event.order_id))  # it may be in no stored image
        self._mentions += [(found, entry.number) for found in ids]
        changes = decode_tables(entry.changes_json)
        for table, images in self._images.items():
            # A retired row that was then recalled is in both, and the one that the core holds is the later.
            for name in (LAST + table, table):
                for row in changes.get(name, {}).values():
                    if row != DROPPED:
                        images.add(bytes(row))
        self.head = entry.head
        self._unwritten_bytes += entry.size

    def _note_command(self, time_us: int, command: Command, events: list[Event]) -> None:
        if type(command) is StaffAccess:
            kind = "access"
        elif type(command) is Configure:
            kind, command = "staff", Configure(by=command.by, changes=command.changes)
        elif getattr(command, "by", "") or getattr(command, "staff", ""):
            kind = "staff"
        else:
            return
        answers = [event for event in events if isinstance(event, Refused | Created)]
        data = _encode((time_us, command, answers))
        self._notes.append((kind, getattr(command, "symbol", ""), None, time_us, data))

    def write(self) -> None:
        self.db.execute("BEGIN IMMEDIATE")
        for images in self._images.values():
            images.write(self.db)
        self.db.executemany("INSERT INTO mentions VALUES (?, ?)", self._mentions)
        self.db.executemany("INSERT INTO notes VALUES (NULL, ?, ?, ?, ?, ?)", self._notes)
        self.db.executemany("INSERT OR IGNORE INTO client_ids VALUES (?, ?)", sorted(self._client_ids))
        self.db.execute("UPDATE progress SET head = ?", (pack_head(self.head),))
        self.db.execute("COMMIT")
        self._mentions, self._notes, self._unwritten_bytes = [], [], 0
        self._client_ids.clear()

    def begin_after(self, segment: Segment) -> None:
        """Become the empty part of the segment that follows this one."""
        self.write()
        self.db.execute("PRAGMA secure_delete = OFF")  # or else it would all be written again, as zeros
        self.db.execute("BEGIN IMMEDIATE")
        for (table,) in self.db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
            self.db.execute(f"DELETE FROM {table}")
        self.head, self.first = segment.head, segment.last + 1
        progress = (pack_head(self.head), segment.number + 1, self.first, segment.last_us)
        self.db.execute("INSERT INTO progress VALUES (?, ?, ?, ?)", progress)
        self.db.execute("COMMIT")
        self.db.execute("VACUUM")
        self.db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()


def _filed_under(event: Event) -> tuple[str, str, str | None, int]:
    """Its note's kind, stock, subject and time."""
    match event:
        case MatchMade():
            return f"match {event.firm}", event.symbol, None, event.time_us
        case MidHeld():
            return "mid", "", event.symbol, event.from_us
        case Alert():
            return "alert", "", event.id, event.time_us
        case Evidence():
            return "evidence", "", event.alert, event.time_us
        case AlertReviewed():
            return "review", "", event.alert, event.time_us
        case DayScore():
            return "score", "", event.firm, moment_us(event.day, 0, "UTC")  # by its date, whatever its market's zone
        case DayPriceGiven():
            return "day_price", "", event.symbol, moment_us(event.day, 0, "UTC")
    assert isinstance(event, ErrorPosition)
    return "error_position", event.symbol, None, event.time_us


def note_as_written_today(kind: str, data: bytes) -> bytes:
    """A note is encoded when it is indexed, so an older release's lacks the fields that were added since."""
    return _encode(decode_step(data) if kind in ("access", "staff") else _decode_noted_event(data))


def new_history(db: sqlite3.Connection, origin: Head) -> Indexer:
    db.executescript(
        f"BEGIN; {_SCHEMA} INSERT INTO progress VALUES (x'{pack_head(origin).hex()}', 1, 1, 0);"
        f"PRAGMA user_version = {HISTORY_VERSION}; COMMIT;"
    )
    return Indexer(db, origin)


def current_head(db: sqlite3.Connection) -> Head | None:
    """None unless the history is of this release's version."""
    return history_head(db) if db.execute("PRAGMA user_version").fetchone()[0] == HISTORY_VERSION else None


def open_history(path: Path, origin: Head) -> Indexer:
    """Carry on with the history that is there, or begin afresh if it is of no use."""
    create_private(path)
    db = connect(path)
    try:
        head = current_head(db)
    except (sqlite3.DatabaseError, UnicodeDecodeError):
        head = None
    if head is None:
        db.close()
        remove_history(path)
        create_private(path)
        db = connect(path)
    db.execute("PRAGMA journal_mode = WAL")
    db.execute("PRAGMA synchronous = NORMAL")  # a power cut may lose its end, which is then indexed again
    db.execute(f"PRAGMA journal_size_limit = {64 * 2**20}")
    return Indexer(db, head) if head else new_history(db, origin)


def remove_history(path: Path) -> None:
    for ending in ("-wal", "-shm", ""):
        path.with_name(path.name + ending).unlink(missing_ok=True)

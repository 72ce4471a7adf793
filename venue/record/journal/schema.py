"""The tables of the journal and of its segments."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from venue.record.errors import Damaged, RecordError
from venue.record.folder import create_private, sync_path
from venue.record.journal.log_file import PAGE_BYTES
from venue.record.journal.segments import Segment

APPLICATION_ID = 0x424C4B56
FORMAT_VERSION = 2  # format 1 had no segments, and of `venue` only `kind`
INSERT_ENTRY = "INSERT INTO entries VALUES (?, ?, ?, ?)"
INSERT_INDEX = "INSERT INTO sent_index VALUES (?, ?, ?, ?, ?)"
INSERT_SEGMENT = "INSERT INTO segments VALUES (?, ?, ?, ?, ?, ?, ?)"
# Up to the entry `filed`, segments have their files and the base covers them. `open_bytes` is the open segment's size
# when the index of sent messages was last stored.
_SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE venue (kind TEXT NOT NULL, filed INTEGER NOT NULL, open_bytes INTEGER NOT NULL);
CREATE TABLE entries (number INTEGER PRIMARY KEY, previous BLOB, hash BLOB, body BLOB);
CREATE TABLE sent_index (session TEXT, epoch INTEGER, first_seq INTEGER, last_seq INTEGER, runs BLOB);
CREATE INDEX sent_by_seq ON sent_index (session, epoch, last_seq);
CREATE TABLE segments (
    number INTEGER, first INTEGER, last INTEGER PRIMARY KEY, previous BLOB, hash BLOB, first_us INTEGER, last_us INTEGER
);
"""


def kind_of(sandbox: bool) -> str:
    return "sandbox" if sandbox else "live"


def stored_version(db: sqlite3.Connection, path: Path) -> int:
    version: int = db.execute("PRAGMA user_version").fetchone()[0]
    blank = version == 0 and db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] == 0
    if not blank and (version < 1 or db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID):
        raise Damaged(f"{path} is not a venue's journal")
    if version > FORMAT_VERSION:
        raise RecordError(
            f"{path} has format {version}, and this release reads up to {FORMAT_VERSION}: use a newer release"
        )
    return version


@contextmanager
def new_database(path: Path, schema: str, mode: int = 0o600) -> Iterator[sqlite3.Connection]:
    """One self-contained file. After a crash the path has what it had before, or the whole of this."""
    unfinished = path.with_name(f"{path.name}.part")
    try:
        unfinished.unlink(missing_ok=True)
        create_private(unfinished)
        with closing(sqlite3.connect(unfinished, isolation_level=None)) as db:
            db.executescript(f"PRAGMA page_size = {PAGE_BYTES}; PRAGMA journal_mode = OFF; PRAGMA fullfsync = ON")
            db.executescript(f"PRAGMA synchronous = FULL; BEGIN; {schema}")
            yield db
            db.execute("COMMIT")
        unfinished.chmod(mode)
        unfinished.replace(path)
        sync_path(path.parent)
    except (OSError, sqlite3.Error) as error:
        raise RecordError(f"cannot write {path}: {getattr(error, 'strerror', error)}") from None
    finally:
        unfinished.unlink(missing_ok=True)


@contextmanager
def new_journal(
    path: Path, kind: str, segments: Iterable[Segment] = (), filed: int = 0, mode: int = 0o600
) -> Iterator[sqlite3.Connection]:
    with new_database(path, _SCHEMA, mode) as db:
        db.execute("INSERT INTO venue VALUES (?, ?, 0)", (kind, filed))
        db.executemany(INSERT_SEGMENT, segments)
        yield db

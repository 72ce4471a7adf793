"""A chain cannot show that its own end was cut off. These files remember how far it once went."""

import sqlite3
import zlib
from contextlib import closing, suppress
from pathlib import Path

from venue.record.errors import Damaged
from venue.record.folder import Folder
from venue.record.journal.entry import Head
from venue.record.journal.reader import Journal, connect_to_read


def pack_head(head: Head) -> bytes:
    data = head.number.to_bytes(8, "little") + head.hash
    return data + zlib.crc32(data).to_bytes(4, "little")


def unpack_head(data: object) -> Head | None:
    """None if it is damaged, as a damaged witness says nothing about the journal."""
    if not isinstance(data, bytes):
        return None
    head = Head(int.from_bytes(data[:8], "little"), data[8:40])
    return head if pack_head(head) == data else None


def history_head(db: sqlite3.Connection) -> Head | None:
    rows = db.execute("SELECT head FROM progress").fetchall()
    return unpack_head(rows[0][0]) if rows else None


def remembered_heads(folder: Folder) -> dict[Path, Head]:
    """Beside a running venue, read these before the journal's last number."""
    heads = {}
    with suppress(OSError):
        heads[folder.last_stop] = unpack_head(folder.last_stop.read_bytes())
    with suppress(sqlite3.Error, UnicodeDecodeError, OSError), closing(connect_to_read(folder.history)) as db:
        heads[folder.history] = history_head(db)
    return {path: head for path, head in heads.items() if head}


def lost_tail_warning(journal: Journal) -> str:
    """Only an orderly stop removes the tail. Nothing says what a lost one held, so this is only a warning."""
    last, closed = journal.last_written(), journal.last_segment()
    if journal.version == 1 or journal.tail_path.exists() or last == (closed.last if closed else 0):
        return ""
    with suppress(OSError):
        if (stopped := unpack_head(journal.folder.last_stop.read_bytes())) and stopped.number == last:
            return ""
    return (
        f"{journal.tail_path} is missing, and no orderly stop is recorded at entry {last}. If the venue crashed, "
        "orders and trades of its last moments may be lost: compare them with the clients' and brokers' records"
    )


def check_witness(journal: Journal, witness: Path, head: Head) -> None:
    """One that is older than the sealed segments' end says less than the catalogue does, and they may be gone."""
    last = journal.last_written()
    if head.number > last:
        fault = f"is cut off: it ends at entry {last}, and {witness} remembers entry {head.number}"
    elif head.number >= journal.filed() and journal.head_at(head.number) != head:
        fault = f"was replaced: {witness} remembers another entry {head.number}"
    else:
        return
    remembering = witness if witness.parent == journal.folder.base else witness.parent
    raise Damaged(f"{journal.path} {fault}. Restore it, or remove {remembering} to accept it as it is")

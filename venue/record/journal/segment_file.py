"""Copying a closed segment's entries to a file of its own."""

from collections.abc import Iterable
from pathlib import Path

from venue.record.errors import Damaged
from venue.record.journal.entry import Entry
from venue.record.journal.schema import INSERT_ENTRY, INSERT_INDEX, new_journal
from venue.record.journal.segments import ENDING, Segment
from venue.record.journal.sent_index import SPAN, SentIndex

READ_ONLY = 0o400
SYNC_BYTES = 4 * 2**20  # so that the live file's syncs never queue behind a whole segment


def write_segment(kind: str, segment: Segment, chunks: Iterable[list[Entry]], place: Path) -> None:
    """`chunks` follow the chain from the entry before it."""
    index, unsynced_bytes, head = SentIndex(), 0, segment.before
    with new_journal(place / (segment.name + ENDING), kind, mode=READ_ONLY) as db:
        for entries in chunks:
            db.executemany(INSERT_ENTRY, entries)
            for entry in entries:
                index.add(entry)
                unsynced_bytes += len(entry.body)
                if entry.number % SPAN == 0 or entry.number == segment.last:
                    db.executemany(INSERT_INDEX, index.take_rows())
            if unsynced_bytes >= SYNC_BYTES:
                db.execute("COMMIT")
                db.execute("BEGIN")
                unsynced_bytes = 0
            head = entries[-1].head
        if head != segment.head:
            raise Damaged(f"the entries for {segment.name} do not end with the hash that the catalogue has")

"""Checking one file of entries by itself: SQLite's structure, the chain, and the index of sent messages."""

import hashlib
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from venue.record.errors import Damaged, RecordError
from venue.record.journal.entry import Entry, Head
from venue.record.journal.entry_file import EntryFile, reading
from venue.record.journal.segments import Segment, range_in
from venue.record.journal.sent_index import SPAN, SentIndex, decode_runs

OnProgress = Callable[[str, int, int], None]  # the stage, how much is done, and the total or 0


def check_integrity(file: EntryFile, progress: OnProgress) -> None:
    """SQLite's own check, of the pages and indexes around the entries."""
    file.db.set_progress_handler(lambda: progress("Checking the file", 0, 0), 20_000)
    try:
        findings = file.query("PRAGMA integrity_check(1)")
    finally:
        file.db.set_progress_handler(None, 0)
    if findings != [("ok",)]:
        raise Damaged(f"{file.path} is damaged: {' '.join(findings[0][0].split())}")


def digest_of_index(file: EntryFile, after: int) -> bytes:
    digest = hashlib.sha256()
    with reading(file.path):
        for row in file.db.execute("SELECT * FROM sent_index ORDER BY rowid"):
            if decode_runs(row[4], file.path)[-1][2] > after:
                digest.update(repr(row).encode())
    return digest.digest()


def indexed_entries(file: EntryFile, after: Head, last: int, ends: Collection[int], stored: bytes) -> Iterator[Entry]:
    """Follow the chain, and then compare the index that it gives with the `stored` digest. `ends` are segments'."""
    index, digest = SentIndex(), hashlib.sha256()
    for entry in file.entries(after, last):
        index.add(entry)
        if entry.number % SPAN == 0 or (entry.number in ends and file.version > 1):
            for row in index.take_rows():
                digest.update(repr(row).encode())
        yield entry
    if digest.digest() != stored:
        raise Damaged(f"{file.path} is damaged: its index of sent messages is not what its entries give")


def segment_entries(file: EntryFile, segment: Segment, progress: OnProgress) -> Iterator[Entry]:
    yield from indexed_entries(file, segment.before, segment.last, [segment.last], digest_of_index(file, 0))
    check_integrity(file, progress)
    if file.query("SELECT count(*) FROM entries") != [(segment.last - segment.first + 1,)]:
        raise Damaged(f"{file.path} is damaged: it has entries outside {segment.first} to {segment.last}")


def named_segment(file: EntryFile) -> Segment:
    """What a file is that has no catalogue with it. Only its name can show that its end was cut off."""
    segment = file.as_segment(0, *entries_named(file.path))
    if segment.name != file.path.stem:
        raise Damaged(f"{file.path} is not what its name says: its entries are those of {segment.name}")
    return segment._replace(previous=file.origin.hash) if segment.first == 1 else segment


def entries_named(path: Path) -> tuple[int, int]:
    if entries := range_in(path.stem):
        return entries
    raise RecordError(f"{path} is not named as a segment is: give it back the name that the venue gave it")

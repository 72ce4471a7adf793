"""Making a lost segment again from files that cut its entries otherwise: backups' segments, or another node's."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from venue.record.errors import RecordError
from venue.record.folder import Folder
from venue.record.journal.entry import Entry
from venue.record.journal.entry_file import EntryFile
from venue.record.journal.reader import Journal, connect_immutable
from venue.record.journal.segment_file import write_segment
from venue.record.journal.segments import ENDING, Segment, range_in


def rejoin(journal: Journal, name: str, folders: Sequence[Path]) -> Segment:
    """It is written to `closed/`, and the venue moves it on. The catalogue's hashes show that it is the same."""
    segment = next((each for each in journal.segments() if name in (each.name, each.name + ENDING)), None)
    if segment is None:
        raise RecordError(f"{journal.path} lists no segment of that name")
    journal.folder.closed.mkdir(mode=0o700, exist_ok=True)
    write_segment(journal.kind, segment, _chunks(segment, _pieces(folders)), journal.folder.closed)
    return segment


def _pieces(folders: Sequence[Path]) -> dict[Path, tuple[int, int]]:
    """Each file's first and last entries."""
    pieces: dict[Path, tuple[int, int]] = {}
    for place in (place for folder in folders for place in (folder, Folder(folder).sealed)):
        pieces |= {path: entries for path in place.glob(f"*{ENDING}") if (entries := range_in(path.stem))}
        if (old := Folder(place).journal).exists():
            with EntryFile(old, connect_immutable) as file:
                if file.version == 1:
                    pieces[old] = 1, file.last_number()
    return pieces


def _chunks(segment: Segment, pieces: dict[Path, tuple[int, int]]) -> Iterator[list[Entry]]:
    head = segment.before
    while head.number < segment.last:
        path = next((path for path, (first, last) in pieces.items() if first <= head.number + 1 <= last), None)
        if path is None:
            raise RecordError(f"entry {head.number + 1} is in none of those folders")
        with EntryFile(path, connect_immutable) as file:
            for entries in file.chunks(head, min(pieces[path][1], segment.last)):
                yield entries
                head = entries[-1].head

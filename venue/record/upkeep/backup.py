"""Copying a record, running or not, to a new data folder: all of it, or what earlier backups lack.

A backup ends a segment of its own at its last entry, and has a base there. So it starts and trades without the earlier
backups, and no entry is in two of them.
"""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import msgspec
from msgspec import Struct

from venue.record.errors import MissingSegment, RecordError
from venue.record.folder import Folder, replace_file, sync_parents, sync_path
from venue.record.journal.entry import Entry, Head
from venue.record.journal.log_file import check_log
from venue.record.journal.reader import Journal
from venue.record.journal.schema import new_journal
from venue.record.journal.segment_file import write_segment
from venue.record.journal.segments import ENDING, Segment, describe_absent
from venue.record.journal.witnesses import check_witness, pack_head, remembered_heads
from venue.record.recovery.kept_messages import keep_messages
from venue.record.recovery.recovery import collector_paused, recover
from venue.record.recovery.snapshot import write_snapshot
from venue.record.restoring import mark_backup
from venue.record.upkeep.file_check import OnProgress

CONTENTS = "contents.json"


class Backup(Struct):
    head: Head
    copied: int  # entries
    absent: list[str]  # a line for each run of segments that neither it nor the earlier backups have


class _Contents(Struct):
    """Segments by name. Any other in a backup's catalogue is in an earlier backup."""

    here: list[str] = []
    absent: list[str] = []


def back_up(
    source: Folder, sandbox: bool, destination: Path, progress: OnProgress = lambda *_: None, since: Path | None = None
) -> Backup:
    """Every entry that is copied is checked. The destination appears whole or not at all.

    SQLite's own backup would either start over with each of the venue's commits, or hold one read open throughout
    and so let the write-ahead log grow. Entries never change, so they are copied in short reads instead.
    """
    destination = destination.resolve()
    unfinished = Folder(destination.with_name(f"{destination.name}.{os.getpid()}.part"))
    check_log(source.journal)
    with Journal(source) as journal:
        journal.require_kind(sandbox)
        journal.check_tail()
        try:
            if destination.exists() and (not destination.is_dir() or any(destination.iterdir())):
                raise RecordError(f"{destination} already exists: name a new or empty folder")
            earlier = _earlier_segments(Folder(since, ()), journal) if since else {}
            destination.parent.mkdir(parents=True, exist_ok=True)
            unfinished.path.mkdir(mode=0o700)
            try:
                backup = _copy(journal, earlier, unfinished, progress)
                unfinished.path.replace(destination)
            finally:
                shutil.rmtree(unfinished.path, ignore_errors=True)
            sync_parents(destination)
        except OSError as error:
            raise RecordError(f"cannot write {destination}: {error.strerror}") from None
    return backup


def has_its_own_segments(backup: Folder) -> bool:
    """Whether whatever it lacks was left to earlier backups."""
    try:
        with Journal(backup) as journal:
            return all(_listed(journal).values())
    except RecordError:
        return False


def _copy(journal: Journal, earlier: dict[Segment, bool], copy: Folder, progress: OnProgress) -> Backup:
    source = journal.folder
    for folder in (copy.derived, copy.base, copy.sealed):
        folder.mkdir(mode=0o700)
    for witness, head in remembered_heads(source).items():
        check_witness(journal, witness, head)
    head = _write_base(journal, copy)
    segments = _continued(list(earlier), journal, head.number)
    lacking = [segment for segment in segments if not earlier.get(segment)]
    done, total = 0, _count(lacking)

    def chunks(segment: Segment) -> Iterator[list[Entry]]:
        nonlocal done
        for entries in journal.chunks(segment.before, segment.last):
            yield entries
            progress("Copying", done := done + len(entries), total)

    here: list[Segment] = []
    absent: list[Segment] = []
    for segment in reversed(lacking):  # the newest first, before it can be sealed and moved away
        try:
            write_segment(journal.kind, segment, chunks(segment), copy.sealed)
            here.append(segment)
        except MissingSegment:
            absent.insert(0, segment)
    with new_journal(copy.journal, journal.kind, segments, filed=head.number):
        pass
    contents = _Contents(sorted(each.name for each in here), [each.name for each in absent])
    replace_file(copy.path / CONTENTS, [msgspec.json.format(msgspec.json.encode(contents)), b"\n"])
    replace_file(copy.last_stop, [pack_head(head)])
    if source.stream_name():
        replace_file(copy.stream, [source.stream.read_bytes()])
    mark_backup(copy)
    sync_path(copy.path)
    return Backup(head, _count(here), describe_absent(absent))


def _count(segments: list[Segment]) -> int:
    return sum(segment.last - segment.first + 1 for segment in segments)


def _write_base(journal: Journal, copy: Folder) -> Head:
    """It begins again if the venue replaces its kept messages meanwhile, as those could be ahead of the rows."""
    while True:
        kept = _identity(journal.folder.base_messages)
        with collector_paused():
            state = recover(journal.folder, journal, journal.last_number()).state
        if not state.head.number:
            return state.head
        keep_messages(journal, state, state.head.number, copy)
        if kept == _identity(journal.folder.base_messages):
            write_snapshot(copy.base_rows, state, packed=True)
            return state.head


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_mtime_ns


def _continued(segments: list[Segment], journal: Journal, last: int) -> list[Segment]:
    """Those, and the journal's from their end up to entry `last`."""
    done = segments[-1].last if segments else 0
    for closed in [*(each for each in journal.segments(done) if each.last <= last), None]:
        end, number = closed.last if closed else last, len(segments) + 1
        if closed and closed.first == done + 1:
            segments.append(closed._replace(number=number))
        elif end > done:
            segments.append(journal.as_segment(number, done + 1, end))
        done = end
    return segments


def _earlier_segments(earlier: Folder, journal: Journal) -> dict[Segment, bool]:
    """Its segments as far as they are surely this record's, and whether it or a backup before it has each."""
    if (earlier.path / "lock").exists():
        raise RecordError(f"{earlier.path} is not a backup: a venue has run in it")
    try:
        with Journal(earlier) as theirs:
            segments = _listed(theirs)
            same = theirs.kind == journal.kind and theirs.last_number() <= journal.last_number()
    except RecordError as error:
        raise RecordError(f"{earlier.path} cannot serve as the earlier backup: {error}") from None
    if not same or not _keep_those_in_common(segments, journal):
        raise RecordError(
            f"{earlier.path} is not a backup of this record, or has entries that it lacks, as after a restore: "
            "take a full backup"
        )
    return segments


def _listed(backup: Journal) -> dict[Segment, bool]:
    folder = backup.folder
    if backup.version == 1:
        last = backup.last_number()
        return {backup.as_segment(1, 1, last): True} if last else {}
    try:
        contents = msgspec.json.decode((folder.path / CONTENTS).read_bytes(), type=_Contents)
    except (OSError, msgspec.DecodeError):
        raise RecordError(f"its {CONTENTS} cannot be read") from None
    lost = {name for name in contents.here if not (folder.sealed / (name + ENDING)).exists()}
    lacking = lost.union(contents.absent)
    return {segment: segment.name not in lacking for segment in backup.segments()}


def _keep_those_in_common(segments: dict[Segment, bool], journal: Journal) -> bool:
    """False if the chains differ. Those that end inside a missing segment cannot be compared, and are dropped."""
    for segment in reversed(list(segments)):
        try:
            return journal.head_at(segment.last) == segment.head
        except MissingSegment:
            if segment.first == 1:
                raise
            del segments[segment]
    return True

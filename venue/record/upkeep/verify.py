"""Checking a record, or some of its segments. It changes nothing, and may run beside the venue."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import msgspec
from msgspec import Struct

from venue.record.errors import Damaged, MissingSegment, RecordError
from venue.record.folder import Folder
from venue.record.journal.entry import Entry, Head, origin
from venue.record.journal.entry_file import EntryFile
from venue.record.journal.log_file import check_log
from venue.record.journal.reader import Journal, connect_immutable
from venue.record.journal.schema import kind_of
from venue.record.journal.segments import ENDING, Segment, describe_absent
from venue.record.journal.witnesses import lost_tail_warning
from venue.record.recovery.state import State
from venue.record.upkeep.derived_check import DerivedCheck
from venue.record.upkeep.file_check import (
    OnProgress,
    check_integrity,
    digest_of_index,
    entries_named,
    indexed_entries,
    named_segment,
    segment_entries,
)
from venue.record.upkeep.replay import Differs, Replay

__all__ = ["OnProgress", "Verdict", "verify"]


class Verdict(Struct):
    head: Head
    replay: Replay
    faults: list[str] = []
    absent: list[str] = []  # a line for each run of segments that are not at hand, and so were not checked
    first: int = 0  # the first entry that was checked
    warning: str = ""


def verify(
    folder: Folder, sandbox: bool, progress: OnProgress = lambda *_: None, expect: Head | None = None
) -> Verdict:
    """`folder` may also be one segment's file, or a folder of them. Raises RecordError if there is nothing to check."""
    verifier = _Verifier(sandbox, progress, expect)
    if paths := _lone_segments(folder):
        verifier.check_segments(paths)
    else:
        check_log(folder.journal)
        with Journal(folder) as journal, ExitStack() as opened:
            journal.require_kind(sandbox)
            verifier.check_record(journal, opened)
    return verifier.finish()


def _lone_segments(folder: Folder) -> list[Path]:
    try:
        if folder.path.is_file():
            return [folder.path]
        return [] if folder.journal.exists() else sorted(folder.path.glob(f"*{ENDING}"), key=entries_named)
    except OSError as error:
        raise RecordError(f"cannot use {folder.path}: {error.strerror}") from None


class _Verifier:
    def __init__(self, sandbox: bool, progress: OnProgress, expect: Head | None) -> None:
        self._sandbox, self._progress, self._expect = sandbox, progress, expect
        self._verdict = Verdict(origin(kind_of(sandbox)), Replay())
        self._state: State | None = State(self._verdict.head)  # None after a gap
        self._derived: DerivedCheck | None = None
        self._replaying = True
        self._last = 0

    def check_record(self, journal: Journal, opened: ExitStack) -> None:
        self._progress("Reading history", 0, 0)
        self._derived = DerivedCheck(journal, self._attempt, opened)
        self._attempt(lambda: self._check_tail(journal))
        self._attempt(lambda: check_integrity(journal, self._progress))
        self._attempt(lambda: self._follow_catalogue(journal))

    def check_segments(self, paths: list[Path]) -> None:
        self._last = max(entries_named(path)[1] for path in paths)
        for path in paths:
            self._attempt(partial(self._check_lone_segment, path))

    def finish(self) -> Verdict:
        if self._expect:
            self._verdict.faults.append(f"entry {self._expect.number} is not among those that were checked")
        return self._verdict

    def _attempt(self, check: Callable[[], None]) -> None:
        try:
            check()
        except Damaged as error:
            if str(error) not in self._verdict.faults:
                self._verdict.faults.append(str(error))

    def _check_tail(self, journal: Journal) -> None:
        journal.check_tail()
        self._verdict.warning = lost_tail_warning(journal)

    def _follow_catalogue(self, journal: Journal) -> None:
        journal.query("BEGIN")  # one view of a file that the venue may be trimming
        try:
            self._last, filed, segments = journal.last_number(), journal.filed(), journal.segments()
            in_files = [each for each in segments if each.last <= filed or not journal.holds(each.first)]
            live_after = in_files[-1].head if in_files else journal.origin
            live_index = digest_of_index(journal, live_after.number)
            _check_catalogue(journal, segments, filed, live_after.number)
        finally:
            journal.db.rollback()
        absent: list[Segment] = []
        for segment in in_files:
            self._attempt(partial(self._check_listed_segment, journal, segment, absent))
        self._verdict.absent = describe_absent(absent)
        ends = {segment.last for segment in segments}
        self._follow(journal.path, live_after, indexed_entries(journal, live_after, self._last, ends, live_index))

    def _check_listed_segment(self, journal: Journal, segment: Segment, absent: list[Segment]) -> None:
        try:
            with journal.open_segment(segment) as file:
                self._follow(file.path, segment.before, segment_entries(file, segment, self._progress))
                _compare_line(journal, file, segment)
        except MissingSegment:
            absent.append(segment)

    def _check_lone_segment(self, path: Path) -> None:
        with EntryFile(path, connect_immutable) as file:
            file.require_kind(self._sandbox)
            segment, reached = named_segment(file), self._verdict.head
            if self._verdict.first and segment.before.number > reached.number:
                gap = f"Entries {reached.number + 1:,} to {segment.first - 1:,}"
                self._verdict.absent.append(f"{gap} are in no whole segment of {path.parent}")
            elif segment.before.number == reached.number and segment.before != reached:
                raise Damaged(f"{path} does not follow from the segment before it")
            self._follow(path, segment.before, segment_entries(file, segment, self._progress))

    def _follow(self, path: Path, after: Head, entries: Iterable[Entry]) -> None:
        verdict, derived = self._verdict, self._derived
        if after != verdict.head:
            self._state = derived.base_at(after) if derived else None
            verdict.replay.note_gap()
        for entry in entries:
            verdict.first, verdict.head = verdict.first or entry.number, entry.head
            if self._expect:
                self._compare_expected(self._expect, entry)
            self._replay(path, entry)
            if self._state:
                self._state.apply(entry)
            if derived:
                derived.add(entry, self._state, self._replaying)
                self._state = self._state or derived.base_at(entry.head)
            self._progress("Replaying", entry.number, self._last)

    def _compare_expected(self, expect: Head, entry: Entry) -> None:
        found = {entry.number - 1: entry.previous, entry.number: entry.hash}.get(expect.number)
        if found is not None:
            self._expect = None
            if found != expect.hash:
                self._verdict.faults.append(f"entry {expect.number} has the hash {found.hex()}, not the expected one")

    def _replay(self, path: Path, entry: Entry) -> None:
        """After one difference all that follows may differ too, so only the chain is checked from there on."""
        if not self._replaying:
            return
        try:
            self._verdict.replay.check(entry, self._state)
        except (Differs, msgspec.DecodeError) as error:
            self._replaying = False
            fault = error if isinstance(error, Differs) else f"entry {entry.number} cannot be read by this release"
            self._verdict.faults.append(f"{path} does not replay: {fault}")


def _check_catalogue(journal: Journal, segments: list[Segment], filed: int, live_after: int) -> None:
    heads = [journal.origin, *(segment.head for segment in segments)]
    for number, segment in enumerate(segments, 1):
        if (segment.number, segment.before) != (number, heads[number - 1]):
            raise Damaged(f"{journal.path} is damaged: its catalogue is broken after entry {heads[number - 1].number}")
        if segment.first > live_after:
            _compare_line(journal, journal, segment)
    if filed not in (head.number for head in heads):
        raise Damaged(f"{journal.path} is damaged: its catalogue has no segment that ends at entry {filed}")


def _compare_line(journal: Journal, file: EntryFile, segment: Segment) -> None:
    if file.as_segment(segment.number, segment.first, segment.last) != segment:
        raise Damaged(
            f"{journal.path} is damaged: its catalogue is wrong about entries {segment.first} to {segment.last}"
        )

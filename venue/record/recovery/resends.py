"""Reading a session's messages back: from those that are kept, from the live file, or else from a sealed segment."""

from contextlib import closing, suppress
from typing import NamedTuple

from venue.record.batch import Sent
from venue.record.errors import MissingSegment, RecordError
from venue.record.folder import Folder
from venue.record.journal.entry_file import EntryFile
from venue.record.journal.reader import Journal
from venue.record.journal.segments import ENDING, Segment
from venue.record.journal.sent_index import Run, runs_from, unstored_index
from venue.record.recovery.kept_messages import KeptMessages


class Wanted(NamedTuple):
    session: str
    epoch: int
    first_seq: int
    last_seq: int
    most_bytes: int

    def includes(self, run: Sent) -> bool:
        overlaps = run.first_seq <= self.last_seq and run.first_seq + run.count > self.first_seq
        return overlaps and (run.session, run.epoch) == (self.session, self.epoch)

    def unbroken(self, runs: list[Sent]) -> list[Sent]:
        """Up to the first gap, which would be filled as if it had held only heartbeats. No index is trusted for it."""
        found, seq = [], self.first_seq
        for run in filter(self.includes, runs):
            if run.first_seq > seq:
                break
            found.append(run)
            seq = run.first_seq + run.count
        return found


def read_sent(folder: Folder, recent: list[Run], wanted: Wanted) -> list[Sent]:
    stream, around = (wanted.session, wanted.epoch), None
    with suppress(RecordError), closing(KeptMessages(folder.base_messages)) as kept:  # the segments have it all too
        if runs := wanted.unbroken(kept.runs_at(stream, wanted.first_seq)):
            return runs
        around = kept.entries_around(stream, wanted.first_seq)
    with Journal(folder) as journal:
        if runs := _read_indexed(journal, recent, wanted):
            return runs
        segments = journal.segments()
        if around:
            segments = [segment for segment in segments if segment.last >= around[0] and segment.first <= around[1]]
        return _search(journal, segments, wanted)


def _search(journal: Journal, segments: list[Segment], wanted: Wanted) -> list[Sent]:
    missing = None
    for segment in reversed(segments):
        try:
            with journal.open_segment(segment) as file:
                if runs := _read_indexed(file, unstored_index(file).recent(wanted.session, wanted.epoch), wanted):
                    return runs
        except RecordError:  # a half-copied file is no more at hand than an absent one
            if not journal.holds(segment.first):
                missing = missing or MissingSegment(segment.name + ENDING)
    if missing:
        raise missing
    return []


def _read_indexed(file: EntryFile, recent: list[Run], wanted: Wanted) -> list[Sent]:
    found: list[Sent] = []
    size, latest, seq = 0, 0, wanted.first_seq
    for first, last, number in runs_from(file, recent, wanted.session, wanted.epoch, seq):
        if first > min(seq, wanted.last_seq) or (found and size >= wanted.most_bytes):
            break
        seq = last + 1
        if number > latest:
            latest, runs = number, list(filter(wanted.includes, file.entry(number).sent))
            found += runs
            size += sum(len(run.data) for run in runs)
    return wanted.unbroken(found)

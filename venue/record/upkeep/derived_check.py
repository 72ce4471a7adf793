"""Checking what was made from the entries against them: the snapshot, the base and history."""

import hashlib
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import msgspec

from venue.record.batch import Sent
from venue.record.errors import Damaged
from venue.record.journal.entry import Entry, Head
from venue.record.journal.reader import Journal
from venue.record.journal.witnesses import check_witness, remembered_heads, unpack_head
from venue.record.recovery.kept_messages import KeptMessages, Stream
from venue.record.recovery.snapshot import read_snapshot
from venue.record.recovery.state import State
from venue.record.upkeep.history_check import REBUILD, HistoryCheck

Attempt = Callable[[Callable[[], None]], None]  # runs a check, and notes the fault that it raises


class DerivedCheck:
    """Make it before the journal is read, so that beside a running venue none of its files is ahead."""

    def __init__(self, journal: Journal, attempt: Attempt, opened: ExitStack) -> None:
        self._journal, self._folder, self._attempt, self._opened = journal, journal.folder, attempt, opened
        self._snapshots: dict[Path, tuple[Head, bytes]] = {}
        self._base: State | None = None
        self._history: HistoryCheck | None = None
        self._kept: KeptMessages | None = None
        self._chunks: set[tuple[str, int, int]] = set()  # where each begins
        self._expected: dict[Stream, deque[Sent]] = {}
        attempt(lambda: self._read_snapshot(self._folder.snapshot))
        attempt(lambda: self._read_snapshot(self._folder.base_rows))
        for check in (self._read_kept, self._read_history, self._check_witnesses, self._check_base_is_there):
            attempt(check)

    def base_at(self, head: Head) -> State | None:
        """The rows to go on from after a missing segment, if they are as of this entry."""
        return self._base if self._base and self._base.head == head else None

    def add(self, entry: Entry, state: State | None, replaying: bool) -> None:
        """`state` is as of the entry, if that is known."""
        for path, (head, digest) in self._snapshots.items():
            if state and head.number == entry.number and (head, digest) != (entry.head, _digest_of_state(state)):
                self._attempt(lambda: _differs(path))  # noqa: B023
        if self._kept:
            self._attempt(lambda: self._compare_kept(entry))
        if (history := self._history) and replaying:
            self._attempt(lambda: history.add(entry))

    def _read_snapshot(self, path: Path) -> None:
        if snapshot := read_snapshot(path):
            self._snapshots[path] = snapshot.head, _digest_of_state(snapshot)
            check_witness(self._journal, path, snapshot.head)
            if path == self._folder.base_rows:
                self._base = snapshot

    def _read_kept(self) -> None:
        path = self._folder.base_messages
        if not path.exists():
            return
        kept = self._opened.enter_context(closing(KeptMessages(path)))
        check_witness(self._journal, path, kept.head())
        for session, epoch, first_seq, last_seq, data in kept.rows("chunks"):
            runs = kept.unpack(data)
            found = (runs[0].session, runs[0].epoch, runs[0].first_seq, runs[-1].first_seq + runs[-1].count - 1)
            if found != (session, epoch, first_seq, last_seq) or kept.runs_at((session, epoch), first_seq) != runs:
                _differs(path)
            self._chunks.add(found[:3])
        self._kept = kept

    def _compare_kept(self, entry: Entry) -> None:
        assert self._kept
        for run in entry.sent:
            stream = run.session, run.epoch
            if (*stream, run.first_seq) in self._chunks:
                self._expected[stream] = deque(self._kept.runs_at(stream, run.first_seq))
            expected = self._expected.get(stream)
            if expected and expected[0].first_seq == run.first_seq and expected.popleft() != run:
                _differs(self._kept.path)

    def _read_history(self) -> None:
        self._history = self._opened.enter_context(closing(HistoryCheck(self._journal)))

    def _check_witnesses(self) -> None:
        for witness, head in remembered_heads(self._folder).items():
            check_witness(self._journal, witness, head)
        with suppress(OSError):
            if unpack_head(self._folder.last_stop.read_bytes()) is None:
                raise Damaged(f"{self._folder.last_stop} does not match its checksum")

    def _check_base_is_there(self) -> None:
        filed = self._journal.filed()
        for path in (self._folder.base_rows, self._folder.base_messages):
            if filed and not path.exists():
                raise Damaged(f"{path} is missing: the next start makes it again, and may need the sealed segments")


def _differs(path: Path) -> None:
    raise Damaged(f"{path} is not what the journal gives: {REBUILD}")


def _digest_of_state(state: State) -> bytes:
    return hashlib.sha256(msgspec.json.encode(state.tables)).digest()

"""Which of a file's entries hold a session's FIX messages, for resends.

Indexing each batch as it is stored would write a page for every session in it. So the index is kept in memory, and
goes into the file with every `SPAN`th entry and at a segment's end; at start-up the entries since then are read again.
"""

from collections.abc import Iterator
from pathlib import Path

import msgspec

from venue.record.batch import Sent
from venue.record.errors import Damaged
from venue.record.journal.entry import Entry
from venue.record.journal.entry_file import EntryFile

SPAN = 256
MOST_SEQ = 2**63 - 1  # a client may ask for any number, and SQLite takes no larger
Run = tuple[int, int, int]  # first and last sequence numbers, and the entry's number
IndexRow = tuple[str, int, int, int, bytes]  # session, epoch, first_seq, last_seq, runs
_decode_runs = msgspec.msgpack.Decoder(list[Run]).decode
_NEXT_ROW = "SELECT last_seq, runs FROM sent_index WHERE session = ? AND epoch = ? AND last_seq >= ? ORDER BY 1 LIMIT 1"


class SentIndex:
    """The part that is not stored yet."""

    def __init__(self) -> None:
        self._recent: dict[tuple[str, int], list[Run]] = {}

    def add(self, entry: Entry, unpacked: list[Sent] | None = None) -> None:
        """`unpacked` is `entry.sent`, if the caller has it."""
        for sent in entry.sent if unpacked is None else unpacked:
            run = (sent.first_seq, sent.first_seq + sent.count - 1, entry.number)
            self._recent.setdefault((sent.session, sent.epoch), []).append(run)

    def take_rows(self) -> list[IndexRow]:
        recent, self._recent = self._recent, {}
        return [
            (session, epoch, min(runs)[0], max(run[1] for run in runs), msgspec.msgpack.encode(runs))
            for (session, epoch), runs in recent.items()
        ]

    def recent(self, session: str, epoch: int) -> list[Run]:
        return list(self._recent.get((session, epoch), ()))


def unstored_index(segment_file: EntryFile) -> SentIndex:
    """A segment that was a journal of format 1 ends with entries that its index lacks."""
    index = SentIndex()
    if segment_file.version == 1:
        last = segment_file.last_number()
        for number in range(last - last % SPAN + 1, last + 1):
            index.add(segment_file.entry(number))
    return index


def runs_from(file: EntryFile, recent: list[Run], session: str, epoch: int, seq: int) -> Iterator[Run]:
    """Those that end at `seq` or later, ascending. Some of `recent` may have been stored since it was taken."""
    while rows := file.query(_NEXT_ROW, session, epoch, min(seq, MOST_SEQ)):
        if rows[0][0] < seq:
            break
        yield from (run for run in decode_runs(rows[0][1], file.path) if run[1] >= seq)
        seq = rows[0][0] + 1
    yield from (run for run in recent if run[1] >= seq)


def decode_runs(data: bytes, path: Path) -> list[Run]:
    try:
        if runs := _decode_runs(data):
            return runs
    except (msgspec.DecodeError, TypeError):
        pass
    raise Damaged(f"{path} is damaged: its index of sent messages cannot be read")

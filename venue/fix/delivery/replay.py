"""Stored messages, framed afresh: as a resend, or as a first delivery that had to wait."""

import re
from collections.abc import Iterator
from typing import Protocol

from msgspec import Struct

from venue.fix.delivery.numbers import Numbers, Span
from venue.fix.wire.framing import frame, sending_time
from venue.record.batch import Sent

CHUNK_BYTES = 48 * 1024
# Never sent a second time. A subscription is made again at each logon.
_PERISHABLE = frozenset("01245AV")
_POSSIBLE_RESEND = "97=Y\x01"
# As `Outbox` frames them. What the venue sends holds no data field, so a CheckSum(10) can only be the end.
_STORED = re.compile(
    r"8=[^\x01]+\x019=\d+\x0135=(\w+)\x0134=(\d+)\x01(?:[^\x01]+\x01)*?49=[^\x01]+\x01"
    r"52=([^\x01]+)\x0156=[^\x01]+\x01((?:[^\x01]+\x01)*?)10=\d{3}\x01"
)


class History(Protocol):
    async def sent_messages(
        self, session: str, epoch: int, first_seq: int, last_seq: int, most_bytes: int
    ) -> list[Sent]: ...


class Source(Protocol):
    name: str
    comp_id: str
    route: str
    numbers: Numbers

    def changed(self) -> None:
        """Have `numbers` stored soon."""


class _Stored(Struct, gc=False):
    kind: str
    sent_at: str
    body: str


async def replay(history: History, source: Source, first: int, last: int, resend: bool) -> tuple[bytes, int]:
    """The first chunk of the messages from `first` to `last`, and the last number that it covers."""
    name, numbers = source.name, source.numbers
    version, span = numbers.version, next(numbers.sources(first, last))
    carried = span.epoch != numbers.epoch
    if first < numbers.first_seq:  # the operator began this epoch above 1
        stored, last = {}, min(last, numbers.first_seq - 1)
    else:
        runs = await history.sent_messages(name, span.epoch, span.first, span.last, CHUNK_BYTES)
        stored = dict(_unpack(runs, span, first))
        if not stored:
            raise LookupError(f"message {span.first} of epoch {span.epoch} is not in the record")
        last = max(stored)
    now = sending_time()
    header = f"{source.route}49={source.comp_id}\x0152={now}\x0156={name}\x01"
    # A Reject names a number of the epoch in which it was made.
    perishable = _PERISHABLE | {"3"} if carried else _PERISHABLE
    if resend:
        contents = _again({seq: old for seq, old in stored.items() if old.kind not in perishable}, first, last, now)
    else:
        contents = (
            ("0", seq, "") if carried and old.kind in perishable else (old.kind, seq, old.body)
            for seq, old in stored.items()
        )
    return b"".join(frame(version, f"35={kind}\x0134={seq}\x01{header}{body}") for kind, seq, body in contents), last


def _unpack(runs: list[Sent], span: Span, first: int) -> Iterator[tuple[int, _Stored]]:
    for run in runs:
        for kind, seq, sent_at, body in _STORED.findall(run.data.decode("latin-1")):
            if span.first <= int(seq) <= span.last:
                flag = _POSSIBLE_RESEND if span.seen and not body.startswith(_POSSIBLE_RESEND) else ""
                yield first + int(seq) - span.first, _Stored(kind, sent_at, flag + body)


def _again(stored: dict[int, _Stored], first: int, last: int, now: str) -> Iterator[tuple[str, int, str]]:
    """Each message as a possible duplicate, with gap fills between."""
    for seq in [*stored, last + 1]:
        if seq > first:
            yield "4", first, f"43=Y\x01122={now}\x01123=Y\x0136={seq}\x01"
        if old := stored.get(seq):
            yield old.kind, seq, f"43=Y\x01122={min(old.sent_at, now)}\x01{old.body}"
        first = seq + 1

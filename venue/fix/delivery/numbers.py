"""What the record keeps of a session: its sequence numbers, and which messages it has not been handed.

A reset starts a new epoch. The messages still owed take the numbers after its Logon's, but are not stored again:
`carried` says where each of those numbers' message lies.
"""

from collections.abc import Iterator

from msgspec import Struct

from venue.core.model.rows import Row

MOST_SPANS = 64


class Span(Struct, array_like=True, frozen=True, gc=False):
    epoch: int
    first: int
    last: int
    seen: bool = False  # the peer may have had these

    def __len__(self) -> int:
        return self.last - self.first + 1


class Numbers(Row):
    version: str
    epoch: int = 0
    next_in: int = 1
    next_out: int = 1
    owed: tuple[Span, ...] = ()  # of this epoch, ascending
    carried: tuple[Span, ...] = ()  # of earlier epochs
    connected: bool = False
    batch: int = 0  # counts the batches that changed any session
    batch_first: int = 1  # from this number on, a kill may have come between storing and sending
    first_seq: int = 1  # of this epoch
    next_first_seq: int = 0  # if set, the venue's next Logon begins an epoch with this number
    firm: str = ""  # whose messages these are
    reset_due_us: int = 0  # its next scheduled reset, by the venue's clock
    reset_us: int = 0  # its schedule has been kept up to this time, which may be a little ahead
    restored: bool = False  # these came from a backup, and no Logon or operator has confirmed them since (OPS-4)

    def owe(self, first: int, last: int, seen: bool = False) -> None:
        self.settle(first, last)
        spans: list[Span] = []
        for span in sorted([*self.owed, Span(self.epoch, first, last, seen)], key=lambda span: span.first):
            if spans and spans[-1].last + 1 == span.first and spans[-1].seen == span.seen:
                span = Span(self.epoch, spans.pop().first, span.last, span.seen)
            spans.append(span)
        if len(spans) > MOST_SPANS:
            spans[:2] = [Span(self.epoch, spans[0].first, spans[1].last, seen=True)]
        self.owed = tuple(spans)

    def settle(self, first: int, last: int) -> None:
        """These have been handed to a connection."""
        left = (
            Span(span.epoch, low, high, span.seen)
            for span in self.owed
            for low, high in ((span.first, min(span.last, first - 1)), (max(span.first, last + 1), span.last))
            if low <= high
        )
        self.owed = tuple(left)

    def owes(self, seq: int) -> bool:
        return any(span.first <= seq <= span.last for span in self.owed)

    def sources(self, first: int, last: int) -> Iterator[Span]:
        """Where the messages with these numbers are stored, in order."""
        if first <= self.first_seq:
            yield Span(self.epoch, first, self.first_seq)
        seq = self.first_seq + 1
        for span in self.carried:
            low, high = max(first, seq), min(last, seq + len(span) - 1)
            if low <= high:
                yield Span(span.epoch, span.first + low - seq, span.first + high - seq, span.seen)
            seq += len(span)
        if max(first, seq) <= last:
            yield Span(self.epoch, max(first, seq), last)

    def after_reset(self, seq: int) -> int | None:
        """The number that a message would get from a reset now, if it would be carried over."""
        new_seq = (self.next_first_seq or 1) + 1
        for span in self.owed:
            if span.first <= seq <= span.last:
                return new_seq + seq - span.first
            new_seq += len(span)
        return None

    def reset(self) -> int:
        """Start a new epoch, and return how many messages it carries over."""
        self.carried = tuple(
            Span(source.epoch, source.first, source.last, source.seen or span.seen)
            for span in self.owed
            for source in self.sources(span.first, span.last)
        )
        self.epoch += 1
        self.next_out = self.batch_first = self.first_seq = self.next_first_seq or 1
        self.owed = ()
        return sum(map(len, self.carried))

    def recover(self, last_batch: int) -> None:
        """The venue died with this session connected, so it cannot know what was written to it last."""
        self.connected = False
        self.may_have_seen_all()
        if self.batch == last_batch and self.batch_first < self.next_out:
            self.owe(self.batch_first, self.next_out - 1, seen=True)

    def may_have_seen_all(self) -> None:
        self.owed = tuple(Span(span.epoch, span.first, span.last, seen=True) for span in self.owed)

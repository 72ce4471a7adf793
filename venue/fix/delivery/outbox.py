"""Numbers and frames a session's messages while a batch is sealed, and plans their delivery for once it is stored."""

import re
from collections.abc import Callable
from functools import partial
from typing import Protocol

from venue.fix.delivery.delivery import Delivery
from venue.fix.delivery.numbers import Numbers
from venue.fix.wire.framing import frame, optional, sending_time
from venue.record.batch import Sent

# A resend reads whole runs back, so they are kept short.
MOST_IN_RUN = 256


class Sealer(Protocol):
    sent: list[Sent]
    planned: list[Callable[[], object]]  # for once the batch is stored

    def touch(self, outbox: "Outbox") -> None:
        """Have the outbox finished, and its numbers stored, with the next batch."""

    def wake(self) -> None: ...


class Outbox:
    """Outlives its session's connections. Only `address` and `changed` may be called outside the sealing of a batch."""

    def __init__(self, comp_id: str, name: str, numbers: Numbers, sealer: Sealer) -> None:
        self.comp_id, self.name, self.numbers = comp_id, name, numbers
        self.live: Delivery | None = None  # where reports go, at this point of the batch
        self.before_finish: Callable[[], None] | None = None
        self.route = ""  # header fields that every message has
        self._repeats: re.Pattern[str] | None = None  # the same tags, as a Reject may have them too
        self._sealer = sealer
        self._run: list[bytes] = []
        self._header = ""  # set while the batch has messages for it

    def address(self, comp_id: str, route: dict[int, str]) -> None:
        """Send as `comp_id` from here on, with these header fields."""
        self.comp_id, self.route = comp_id, "".join(optional(tag, value) for tag, value in route.items())
        tags = "|".join(str(tag) for tag, value in route.items() if value)
        self._repeats = re.compile(rf"(?<![^\x01])(?:{tags})=[^\x01]*\x01") if tags else None

    def add(self, kind: str, body: str) -> int:
        """Number a message, whether or not the session is connected. Returns its number."""
        numbers = self.numbers
        seq = numbers.next_out
        if not self._header:
            self._header = self._new_header()
            numbers.batch_first = seq
            self._sealer.touch(self)
        elif len(self._run) >= MOST_IN_RUN:
            self.cut()
        numbers.next_out = seq + 1
        if self._repeats:
            body = self._repeats.sub("", body)
        self._run.append(frame(numbers.version, f"35={kind}\x0134={seq}\x01{self._header}{body}"))
        return seq

    def say(self, delivery: Delivery, kind: str, body: str) -> int:
        """Number a message that is meant for one connection only."""
        apart = delivery is not self.live or delivery.connection.closed
        if apart:
            self.cut()
        seq = self.add(kind, body)
        if self.numbers.batch_first == seq:
            self.numbers.batch_first += 1
        if apart:
            self._cut(delivery, owed=False)
        return seq

    def turn_away(self, delivery: Delivery, kind: str, body: str) -> None:
        """Answer a Logon that failed. The peer counts this, so with a reset pending it takes the first new number."""
        numbers = self.numbers
        if not numbers.next_first_seq:
            self.say(delivery, kind, body)
            return
        content = f"35={kind}\x0134={numbers.next_first_seq}\x01{self._new_header()}{body}"
        numbers.next_first_seq += 1
        self._sealer.touch(self)
        self._sealer.planned.append(partial(delivery.connection.write, frame(numbers.version, content)))

    def log_on(self, delivery: Delivery, body: str, secret: str) -> int:
        """Number the Logon to a dialled peer. The secret field is sent with it, and never stored."""
        self.cut()
        seq = self.add("A", body)
        self._cut(None, owed=False)
        data = frame(self.numbers.version, f"35=A\x0134={seq}\x01{self._header}{body}{secret}")
        self._sealer.planned.append(partial(delivery.connection.write, data))
        return seq

    def open(self, delivery: Delivery) -> None:
        """Send reports to this connection from here on."""
        self.cut()
        self.live = delivery
        self._sealer.touch(self)

    def shut(self, delivery: Delivery) -> None:
        """Keep reports for the session's return from here on."""
        if delivery is self.live:
            self._cut(delivery)
            self.live = None
            self._sealer.touch(self)

    def close(self, delivery: Delivery) -> None:
        self.shut(delivery)
        self._sealer.planned.append(delivery.close)

    def reset(self, say_logon: Callable[[], int]) -> int:
        """Begin an epoch with a Logon, and number after it all that the session is owed. Returns the Logon's number."""
        self.cut()
        numbers = self.numbers
        count = numbers.reset()
        seq = say_logon()
        self._cut(self.live, owed=False)
        if count:
            numbers.next_out = numbers.batch_first = seq + 1 + count
            numbers.owe(seq + 1, seq + count)
        return seq

    def catch_up(self, delivery: Delivery) -> None:
        """The peer has taken up a reset, so send it all that has been numbered since the Logon."""
        self.cut()
        numbers = self.numbers
        numbers.next_first_seq = 0
        if numbers.next_out > numbers.first_seq + 1:
            self._send_stored(delivery, numbers.first_seq + 1, numbers.next_out - 1, resend=False)

    def resend(self, delivery: Delivery, first: int, last: int) -> None:
        """A `last` of 0 is all that has been numbered."""
        self.cut()
        newest = self.numbers.next_out - 1
        self._send_stored(delivery, max(first, 1), min(last or newest, newest), resend=True)

    def change_version(self, version: str) -> None:
        """What was stored in the other version cannot be sent in this one."""
        self.cut()
        self.numbers.owed, self.numbers.next_first_seq = (), 0
        self.numbers.reset()
        self.numbers.version = version
        self._sealer.touch(self)

    def cut(self) -> None:
        """End the current run of messages, so that `numbers` says whether they are owed."""
        self._cut(self.live)

    def changed(self) -> None:
        self._sealer.touch(self)
        self._sealer.wake()

    def finish(self, batch: int) -> Numbers:
        if self.before_finish:
            self.before_finish()
        self.cut()
        numbers = self.numbers
        if not self._header:
            numbers.batch_first = numbers.next_out
        self._header = ""
        numbers.batch, numbers.connected = batch, self.live is not None
        return numbers

    def _new_header(self) -> str:
        return f"{self.route}49={self.comp_id}\x0152={sending_time()}\x0156={self.name}\x01"

    def _send_stored(self, delivery: Delivery, first: int, last: int, resend: bool) -> None:
        self._sealer.planned.append(partial(delivery.send_stored, self.numbers.epoch, first, last, resend))

    def _cut(self, delivery: Delivery | None, owed: bool = True) -> None:
        if not self._run:
            return
        numbers, count = self.numbers, len(self._run)
        run = Sent(self.name, numbers.epoch, numbers.next_out - count, count, b"".join(self._run))
        self._run = []
        self._sealer.sent.append(run)
        if delivery and not delivery.connection.closed:
            self._sealer.planned.append(partial(delivery.send, run))
        elif owed:
            numbers.owe(run.first_seq, numbers.next_out - 1)

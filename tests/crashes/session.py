"""A peer's FIX session that outlives the venue's crashes, and holds the venue to all that it has ever sent."""

import socket
from contextlib import suppress

from tests.support.fix_client import SOH, Received, framed, utc_now
from tests.support.process import PASSWORD

ADMIN_KINDS = frozenset("01245A")
_FRAMING_TAGS = frozenset((8, 9, 10, 34, 43, 52, 97, 122))


class Violation(Exception):
    """The venue broke a promise."""


def require(condition, *what):
    if not condition:
        raise Violation(" ".join(map(str, what)))


def content(message):
    return [pair for pair in message.pairs if pair[0] not in _FRAMING_TAGS]


class Session:
    """With `resends` it answers a ResendRequest with its messages, and otherwise with a gap fill."""

    def __init__(self, name, version, counts, resends=True, reset_share=0.0, scheduled=False):
        self.name, self.version, self.counts = name, version, counts
        self.resends, self.reset_share = resends, reset_share
        self.socket, self.logged_on, self.connections = None, False, 0
        self.by_id = {}  # each report, by ExecID or TradeReportID
        self.scheduled, self.new_day = scheduled, False
        self._resetting, self._early, self._is_in_step = False, {}, True
        self._start_numbers()

    def _start_numbers(self):
        self.next_out = self.next_in = 1
        self._sent, self._numbered = {}, {}

    def connect(self, port, rng):
        self.logged_on, self._probe, self._is_in_step = False, None, False
        self._unread, self._unsent, self._early = b"", b"", {}
        self.socket = socket.create_connection(("127.0.0.1", port), 60)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.setblocking(False)
        self.connections += 1
        # Until a reset is answered, the peer cannot know whether it happened.
        self._resetting = self._resetting or rng.random() < self.reset_share
        if self._resetting or self.new_day:
            self._start_numbers()
            self.counts["resets"] += self._resetting
            self.new_day = False
        self.send("A", {98: 0, 108: 600, 141: "Y" if self._resetting else None, 554: PASSWORD})

    def close(self):
        if self.socket:
            self.socket.close()
        self.socket, self.logged_on = None, False

    def fileno(self):
        return self.socket.fileno()

    def send(self, kind, fields, header=()):
        fields = list(fields.items() if isinstance(fields, dict) else fields)
        if kind not in ADMIN_KINDS:
            self._sent[self.next_out] = (kind, fields, utc_now())
        self._write(kind, self.next_out, [*header, *fields])
        self.next_out += 1

    def _write(self, kind, seq, fields):
        pairs = [(35, kind), (49, self.name), (56, "VENUE"), (34, seq), (52, utc_now()), *fields]
        self._unsent += framed(self.version, "".join(f"{t}={value}{SOH}" for t, value in pairs if value is not None))

    def flush(self):
        if self._unsent:
            with suppress(BlockingIOError, ConnectionError):
                self._unsent = self._unsent[self.socket.send(self._unsent) :]

    def probe(self):
        self._probe = f"probe-{self.next_out}"
        self.send("1", {112: self._probe})

    @property
    def settled(self):
        """The latest probe is answered, and no gap is open."""
        return self.logged_on and not self._probe and not self._early

    @property
    def has_gap(self):
        return bool(self._early) or not self._is_in_step

    def read(self):
        """Take what has come, and return how many messages that was."""
        try:
            data = self.socket.recv(16384)
        except BlockingIOError:
            return 0
        except ConnectionError:
            data = b""
        if not data:
            self.close()
        self._unread, count = self._unread + data, 0
        while 0 <= (end := self._unread.find(b"\x0110=")) <= len(self._unread) - 8:
            text, self._unread = self._unread[: end + 8].decode("latin-1"), self._unread[end + 8 :]
            self._arrive(Received(text))
            count += 1
        return count

    def _arrive(self, message):
        self.counts["messages"] += 1
        self.counts["messages resent"] += message.get(43) == "Y"
        require(message.kind != "3", self.name, "was sent a Reject:", message)
        expected = "scheduled reset" if self.new_day else "stopping"
        require(message.kind != "5" or expected in message.get(58, ""), self.name, "was logged out:", message)
        covered = range(message.seq, int(message[36]) if message.kind == "4" else message.seq + 1)
        for seq in covered:
            self._check_number(seq, message)
        if message.kind == "5":
            self.logged_on = False
        if message.kind == "2":
            self._resend(int(message[7]))
        if message.seq > self.next_in and not self._early:
            self.send("2", {7: self.next_in, 16: 0})
        self._early |= {seq: message for seq in covered if seq >= self.next_in and seq not in self._early}
        if message.kind == "A":
            self.logged_on, self._resetting, self._is_in_step = True, False, True
            self.greet()
        while due := self._early.pop(self.next_in, None):
            self.next_in += 1
            self._take(due)

    def _check_number(self, seq, message):
        first = self._numbered.setdefault(seq, message)
        if first is not message:
            skipped = message.kind == "4" and first.kind in (*ADMIN_KINDS, "V")
            same = message.get(43) == "Y" and (skipped or content(first) == content(message))
            require(same, "a sequence number was used twice:", first, "and then", message)

    def _resend(self, first):
        again = [seq for seq in range(first, self.next_out) if seq in self._sent] if self.resends else []
        for seq in [*again, self.next_out]:
            if seq > first:
                self._write("4", first, [(43, "Y"), (122, utc_now()), (123, "Y"), (36, seq)])
            if seq in self._sent:
                kind, fields, sent_at = self._sent[seq]
                self._write(kind, seq, [(43, "Y"), (122, sent_at), *fields])
                self.counts["messages that peers resent"] += 1
            first = seq + 1
        self.skipped()
        if self._probe:
            self.probe()

    def _take(self, message):
        if message.kind == "1":
            self.send("0", {112: message[112]})
        elif message.kind == "0" and message.get(112) == self._probe:
            self._probe = None
        elif message.kind not in ADMIN_KINDS:
            report_id = message.get(17) or message.get(571)
            first = self.by_id.setdefault(report_id, message) if report_id and message[35] != "V" else message
            if first is not message and not is_status(message):
                require("Y" in message.pick(43, 97), "a repeat was not flagged:", message)
                require(content(first) == content(message), "a repeat differs:", first, "and then", message)
                self.counts["flagged repeats"] += 1
            self.hear(message, first is message)

    def greet(self):
        """The venue has answered the Logon."""

    def skipped(self):
        """A ResendRequest has been answered."""

    def hear(self, message, is_new):
        """An application message, in the order of its number."""


def is_status(message):
    return message.kind == "8" and (message.get(150) == "I" or message.get(20) == "3")

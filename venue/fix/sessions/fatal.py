"""Messages on which the core failed.

Such a failure stops the venue with the message unstored, so its session sends it again. Unless it is then refused, the
venue can never come back.
"""

import hashlib

from venue.core.kernel.store import Table
from venue.core.model.commands import Command, RaiseAlert
from venue.core.model.rows import Row
from venue.core.model.units import SECOND
from venue.fix.peers.values import Unreadable
from venue.fix.wire.inbound import Inbound
from venue.runtime.sequencer import Sequencer

FATAL_TABLE = "fix_fatal"
REFUSED_FOR_US = 24 * 3600 * SECOND
# What an engine may change when it sends a message again.
_PASSING_TAGS = frozenset(("9", "10", "34", "43", "52", "60", "97", "122", "369"))


class Fatal(Row):
    session: str
    until_us: int
    alerted: bool = False


class FatalMessages:
    def __init__(self, sequencer: Sequencer, rows: dict[str, Fatal]) -> None:
        self._sequencer, self.table = sequencer, Table(rows)
        for key in [key for key, row in rows.items() if row.until_us <= sequencer.clock.now_us()]:
            self.table.drop(key)
        self.sessions = {row.session for row in self.table.rows.values()}

    def note(self, session: str, message: Inbound, command: Command) -> None:
        """The sequencer would not take this command of the message's. It may have stopped for another cause."""
        if command is self._sequencer.fatal_command:
            row = Fatal(session, self._sequencer.clock.now_us() + REFUSED_FOR_US)
            self._sequencer.last_words[FATAL_TABLE] = {_key(message): row}

    def check(self, message: Inbound) -> None:
        """Raises `Unreadable` for one that has stopped the venue."""
        row = self.table.rows.get(key := _key(message))
        if row is None or row.until_us <= self._sequencer.clock.now_us():
            return
        if not row.alerted:
            row.alerted = True
            self.table.save(key, row)
            text = f"{row.session}'s message {message.seq}, of type {message.kind}, had stopped the venue: refused."
            self._sequencer.submit(RaiseAlert("fatal_message", text, row.session))
        raise Unreadable("venue_fault", "the venue failed on this message, and has not carried it out")


def _key(message: Inbound) -> str:
    """SenderCompID is among the fields, so it is one session's."""
    fields = sorted(pair for pair in message.pairs() if pair[0] not in _PASSING_TAGS)
    return hashlib.sha256(ascii(fields).encode()).hexdigest()

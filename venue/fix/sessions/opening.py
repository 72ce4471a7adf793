"""The venue's side of a Logon: its own, any reset of the numbers, and what follows. All runs as a batch is sealed."""

from functools import partial

from venue.fix.delivery.delivery import Delivery
from venue.fix.peers.peer import Peer
from venue.fix.wire.framing import optional
from venue.fix.wire.inbound import Inbound, whole_number


class Opening:
    def __init__(self, peer: Peer, delivery: Delivery) -> None:
        self._peer, self._outbox, self._delivery = peer, peer.outbox, delivery
        self._logon_seq = 0  # of the venue's

    def send_logon(self, body: str, answering: bool) -> None:
        outbox, settings, flagged = self._outbox, self._peer.settings, "\x01141=Y\x01" in body
        if answering:
            outbox.open(self._delivery)
            say_logon = partial(outbox.say, self._delivery, "A", body)
        else:
            secret = optional(554, settings.password.plain.encode().decode("latin-1") if settings.password else "")
            say_logon = partial(outbox.log_on, self._delivery, body + optional(553, settings.username), secret)
        if flagged:
            outbox.numbers.next_first_seq = 1
        if not outbox.numbers.next_first_seq:
            self._logon_seq = say_logon()
            return
        lost = self._peer.resetting()
        self._logon_seq = outbox.reset(say_logon)
        if answering:
            outbox.catch_up(self._delivery)
        elif not flagged:  # the peer may count this Logon though its answer never comes
            outbox.numbers.next_first_seq += 1
        self._peer.write_again(lost)

    def take_up_reset(self) -> None:
        """A dialled peer has answered, so if the venue's Logon began an epoch, what it carried can follow."""
        if self._outbox.numbers.next_first_seq:
            self._outbox.open(self._delivery)
            self._outbox.catch_up(self._delivery)

    def greet(self, logon: Inbound) -> None:
        outbox = self._outbox
        if outbox.live is not self._delivery:  # it was dialled
            outbox.open(self._delivery)
            if outbox.numbers.owed:  # show it the gap now
                outbox.say(self._delivery, "0", "")
        expected = whole_number(logon.fields.get("789", ""))
        if 0 < expected < self._logon_seq and logon.fields.get("141") != "Y":
            outbox.resend(self._delivery, expected, self._logon_seq)
        self._peer.greet(self._delivery)

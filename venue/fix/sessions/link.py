"""A configured session while it has a connection: between the socket, QuickFIX, its translator and the sequencer."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import structlog

from venue.config.model import Config, FixSession
from venue.core.model.commands import Command, Connect, Disconnect
from venue.core.model.terms import CLIENT_ROLES
from venue.fix.delivery.delivery import Delivery
from venue.fix.diagnosis.logbook import Logbook
from venue.fix.diagnosis.witness import COMPLAINTS, Witness
from venue.fix.door.connection import Connection
from venue.fix.door.turns import LONG, QUOTES, Turn
from venue.fix.peers.feeds.feed import Feed
from venue.fix.peers.peer import Peer
from venue.fix.peers.routes import read_route
from venue.fix.peers.values import Unreadable
from venue.fix.sessions.held import MOST_HELD, Held
from venue.fix.sessions.opening import Opening
from venue.fix.sessions.post import Post
from venue.fix.sessions.session_layer import LOGOUT_WAIT_S, MOST_SEQ, Happening, SessionLayer
from venue.fix.wire.dictionary import checked_tags
from venue.fix.wire.framing import optional
from venue.fix.wire.inbound import Garbled, Inbound, parse, parse_leniently, whole_number
from venue.fix.wire.layouts import Layouts
from venue.fix.wire.names import names
from venue.runtime.feeds import Reading
from venue.runtime.stopped import Stopped

log = structlog.get_logger()


class Link:
    """One connection of a session, from a Logon that proves who it is, or from dialling, until it ends."""

    def __init__(self, peer: Peer, connection: Connection, post: Post, config: Config, logbook: Logbook) -> None:
        self.connection, self.has_unread = connection, connection.has_unread
        self.logged_on = self.ended = False
        self.heard_at = 0.0
        self._peer, self._outbox, self._post = peer, peer.outbox, post
        self._submit = post.sequencer.submit
        self._trades = self._settings.role in CLIENT_ROLES
        self._parse = parse if self._trades else parse_leniently
        self._feeds = post.sequencer.feeds
        self._reading: Reading | None = None  # if it is a feed
        self._held = Held(self._feeds, self._act, peer.is_urgent, self._count_received, self._settings.role == "hub")
        self._resume: Callable[[], None] | None = None
        self._tags = checked_tags(self._settings.version)
        self._layouts = Layouts(self._settings.version)
        self._has_asked = False  # in this turn
        self._most_unread_bytes = config.fix.max_unread_bytes
        own_id, numbers = self._outbox.comp_id, self._outbox.numbers
        next_in, next_out = numbers.next_in, numbers.next_first_seq or numbers.next_out
        self._asks_reset = self._settings.reset_on_logon
        if self._asks_reset:
            next_in = next_out = 1
        self._layer = SessionLayer(own_id, self._settings, next_in, next_out, config.fix.logon_timeout_s)
        self.delivery = Delivery(connection, self._outbox, post.history, post.may_send)
        self._logon: Inbound | None = None  # the peer's latest
        self._opening = Opening(peer, self.delivery)
        self._witness = Witness(logbook, own_id, connection.host)
        self._transcribe = connection.on_write = logbook.transcript.add
        self._logout_by: float | None = None
        self._log = log.bind(session=self._settings.name, peer=connection.peer)
        connection.hand_to(self)

    @property
    def _settings(self) -> FixSession:
        return self._peer.settings

    @property
    def catch_up_us(self) -> int:
        return self._settings.catch_up_us

    def is_incomplete(self) -> bool:
        return self.connection.is_mid_message or self._layer.has_gap or self._peer.has_more

    def submit(self, command: Command, message: str) -> None:
        try:
            self._submit(command)
        except Stopped:
            if message:
                self._post.fatal.note(self._settings.name, self._parse(message, self._tags), command)
            raise

    def has_room(self, resume: Callable[[], None]) -> bool:
        if len(self._held.queue) < MOST_HELD:
            return self._post.has_room(resume)
        self._resume = resume
        return False

    def next_turn(self) -> Turn:
        """A feed or a broker is never cut short, as quotes that fell behind would set wrong prices."""
        return self._post.turns.next_for(self._outbox.name) if self._trades else QUOTES if self._reading else LONG

    def receive(self, texts: list[str]) -> None:
        self._transcribe("".join(texts))
        at = 0
        try:
            while at < len(texts) and not self.ended:
                at += self._skim_quotes(texts[at:]) if self._reading else self._take_routine_requests(texts[at:])
                if at < len(texts):
                    self._receive(texts[at])
                    at += 1
            if self._reading:
                self._reading.end_turn()
        except Stopped:
            self._stop()
        if self._has_asked:
            self._has_asked = False
            self._post.turns.note(self._outbox.name, self.connection.run)

    def _take_routine_requests(self, texts: list[str]) -> int:
        """Returns how many, from the first, QuickFIX need not see."""
        messages = self._layouts.read(texts, self._layer.routine)
        for message in messages:
            if self._feeds.look() or self._held.queue:
                self._held.take(message, message)
            else:
                self._carry_out(self._read(message), message.text)
        return self._count_routine(len(messages))

    def _skim_quotes(self, texts: list[str]) -> int:
        """Likewise."""
        assert self._reading and isinstance(self._peer, Feed)
        if self._settings.name in self._post.fatal.sessions:
            return 0
        count, said = self._peer.skim(texts, self._layer.routine)
        self._reading.take(said)
        return self._count_routine(count)

    def _count_routine(self, count: int) -> int:
        if count:
            self._layer.next_in += count
            self.heard_at = time.time()
            self._count_received()
        return count

    def _receive(self, text: str) -> None:
        try:
            message = self._parse(text, self._tags)
        except Garbled as error:
            self.garbled(str(error))
            return
        self.heard_at = time.time()
        seq = message.seq
        if self._reading and message.kind not in ("W", "X"):
            self._reading.hand_over()
        if message.kind in COMPLAINTS and not (seq < self._layer.next_in and message.fields.get("43") == "Y"):
            self._witness.heard(message)
        if not self.logged_on and message.kind != "A":
            self._end(f"the peer answered the Logon with {names(self._settings.version).kind(message.kind)}")
        elif not seq and (message.kind, message.fields.get("34")) != ("4", "0"):
            self._refuse("MsgSeqNum(34) is missing, or not a number above zero")
        elif seq > MOST_SEQ or (message.kind == "4" and _is_over(message.fields.get("36", ""), MOST_SEQ)):
            self._refuse(f"sequence numbers end at {MOST_SEQ}: log on with ResetSeqNumFlag(141)=Y")
        elif message.kind != "A":
            happened = self._layer.receive(message, seq)
            if self._trades and any(each is message for each in happened):
                self._layouts.learn(message)
            self._follow(happened, message)
            self._count_received()
        else:
            self._held.flush()
            self._receive_logon(message, seq)

    def read_out(self, at_once: bool) -> None:
        if self._reading:
            with suppress(Stopped):
                self._reading.end_turn()
                self._reading.read_out(at_once)

    def garbled(self, fault: str) -> None:
        self._witness.garbled(fault)
        if self.logged_on:
            with suppress(Stopped):
                self._carry_out(self._peer.garbled(), "")

    def lost(self) -> None:
        self._end(self.connection.end_cause + ("" if self.logged_on else ", with no answer to the Logon"))

    def tick(self) -> None:
        if self.delivery.is_stalled(self._most_unread_bytes):
            self.delivery.abort(f"the peer left {self.delivery.unread_bytes:,} bytes unread")
        elif self._logout_by is not None and time.monotonic() > self._logout_by:
            self._end("the Logout was not answered")
        else:
            self._follow(self._layer.tick())

    def log_out(self, text: str) -> None:
        """Send a Logout, and end when it is answered."""
        self._held.flush()
        if self.logged_on:
            self._follow(self._layer.log_out(text))
        else:
            self._end(text)

    def drop(self, text: str) -> None:
        """Send a Logout, and take nothing more."""
        self.log_out(text)
        self._end(text)

    def _receive_logon(self, message: Inbound, seq: int) -> None:
        """Only a Logon that succeeds may change the inbound number."""
        if self._logon and self._settings.password and message.password != self._logon.password:
            self._end("a second Logon had another password")
            return
        if self._asks_reset and seq != 1:
            self._refuse(f"the peer was asked to reset its numbers, and logged on with {seq}")
            return
        happened = self._layer.receive(message, seq)
        succeeded = "logged_on" in happened
        if succeeded:
            self._logon = message
            self._outbox.numbers.next_in, self._outbox.numbers.restored = self._layer.next_in, False
            self._outbox.changed()
            if self._settings.connect:
                self._post.in_turn(self._opening.take_up_reset)
        for happening in happened:
            self._act(happening, message)
        if not succeeded:
            self._give_up(message)

    def _follow(self, happened: list[Happening], cause: Inbound | None = None) -> None:
        """What follows from a message keeps its place behind any order that waits for a feed."""
        if cause and not self._reading and cause.kind not in ("0", "1"):
            with suppress(Stopped):
                self._feeds.look()
        act = self._held.take if cause and self._trades else self._act
        for happening in happened:
            act(happening, cause)

    def _count_received(self) -> None:
        self._outbox.numbers.next_in = self._held.first_seq or self._layer.next_in
        self._post.touch(self._outbox)
        if self._resume and len(self._held.queue) < MOST_HELD:
            asyncio.get_running_loop().call_soon(self._resume)
            self._resume = None

    def _act(self, happening: Happening, cause: Inbound | None) -> None:
        try:
            if isinstance(happening, Inbound):
                self._take(happening)
            elif happening == "logged_on":
                self._begin()
            elif happening == "logged_out":
                self._give_up(cause)
            else:
                self._say(*happening, cause)
        except Stopped:
            self._stop()

    def _stop(self) -> None:
        self._held.queue.clear()
        self.connection.abort("the venue has stopped")

    def _take(self, message: Inbound) -> None:
        if message.kind == "A":
            self._peer.logging_on(message.seq)
        elif message.kind == "2":
            self._resend(whole_number(message.fields["7"]), whole_number(message.fields["16"]))
        else:
            self._carry_out(self._read(message), message.text)

    def _carry_out(self, commands: Sequence[Command], message: str) -> None:
        if self._reading:
            self._reading.take([(command, message) for command in commands])
            return
        for command in commands:
            self._has_asked = self._trades
            self.submit(command, message)

    def _read(self, message: Inbound) -> Sequence[Command]:
        fatal = self._post.fatal
        try:
            if fatal.sessions and self._settings.name in fatal.sessions:
                fatal.check(message)
            return self._peer.read(message)
        except Unreadable as error:
            fault = error
        except Exception as error:  # its number is used up, so it must be answered
            self._log.error("could not translate a message", kind=message.kind, exc_info=error)
            fault = Unreadable("malformed", "the venue could not read this message")
        self._witness.rejecting(message, fault.code, fault.text)
        self._post.in_turn(partial(self._outbox.add, "j", fault.business_reject(message)))
        return self._peer.spoiled(message, fault.text)

    def _say(self, kind: str, body: str, cause: Inbound | None) -> None:
        if kind == "A":
            self._post.in_turn(partial(self._opening.send_logon, body, self._logon is not None))
            return
        if kind in ("3", "j"):
            body, text = self._witness.explain_reject(body, cause)
            route = read_route(cause.fields) if cause and f"\x0145={cause.seq}\x01" in f"\x01{body}" else None
            body = f"{route.desks}{body}" if route else body  # QuickFIX reverses only a hub's fields
            if cause:
                self._carry_out(self._peer.spoiled(cause, text), "")
        elif kind == "5":
            body = self._witness.explain_logout(body, cause)
        say = self._outbox.say if self._logon or self._asks_reset else self._outbox.turn_away
        self._post.in_turn(partial(say, self.delivery, kind, body))
        if kind == "5":
            self._post.in_turn(partial(self._outbox.shut, self.delivery))
            self._logout_by = self._logout_by or time.monotonic() + LOGOUT_WAIT_S

    def _begin(self) -> None:
        if not self.logged_on and self._logon:
            self.logged_on = self._witness.logged_on = True
            self._log.info("fix session logged on")
            self._post.in_turn(partial(self._opening.greet, self._logon))
            self._submit(Connect(self._settings.name))
            if self._settings.role == "feed":
                self._reading = self._feeds.add(self._settings.name, self)

    def _resend(self, first: int, last: int) -> None:
        self._peer.resending()
        self._post.in_turn(partial(self._outbox.resend, self.delivery, first, last))
        self._post.touch(self._outbox)

    def _give_up(self, message: Inbound | None) -> None:
        """QuickFIX has ended the connection, over this message or a silence. If it sent no Logout, say why in one."""
        if self.ended:
            return
        if self._logout_by is None:
            self._refuse(self._witness.fault_of(message) if message else self._witness.silence(self.heard_at))
        self._end("the Logout was not answered")

    def _refuse(self, cause: str) -> None:
        """Send a Logout without QuickFIX, and end."""
        self._held.flush()
        numbers = self._outbox.numbers
        # An engine may count a Logout whatever its number, and so skip a report that it has missed.
        if self.logged_on or (self.heard_at and (numbers.next_first_seq or not numbers.owed)):
            self._say("5", optional(58, cause), None)
        self._end(cause)

    def _end(self, cause: str) -> None:
        self._held.flush()
        if self.ended:
            return
        self.ended = True
        self.connection.stop_reading()
        self._post.in_turn(partial(self._outbox.close, self.delivery))
        self._witness.ending(cause)
        if self.logged_on:
            self.logged_on = False
            with suppress(Stopped):
                if self._reading:
                    self._reading.hand_over()
                self._submit(Disconnect(self._settings.name))
            if self._reading:
                self._reading = None
                self._feeds.remove(self._settings.name)


def _is_over(text: str, most: int) -> bool:
    return text.isdecimal() and float(text) > most  # `int` refuses thousands of digits

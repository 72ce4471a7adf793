"""A configured session: its translator, its one connection at a time, and for some the dialling of it."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial

import structlog

from venue.config.model import Address, Config, FixSession
from venue.core.model.terms import CLIENT_ROLES
from venue.core.model.units import SECOND
from venue.fix.delivery.outbox import Outbox
from venue.fix.diagnosis.causes import MOST_CLOCK_DIFFERENCE_S
from venue.fix.diagnosis.discretion import as_text
from venue.fix.diagnosis.logbook import Logbook
from venue.fix.door.connection import Connection, in_words
from venue.fix.door.logons import Refused
from venue.fix.peers.brokers.broker import Broker, Broker42
from venue.fix.peers.feeds.feed import Feed
from venue.fix.peers.peer import Peer
from venue.fix.sessions import schedule
from venue.fix.sessions.link import Link
from venue.fix.sessions.post import Post
from venue.fix.wire.inbound import Inbound
from venue.runtime.sessions import FeedState, SessionState

log = structlog.get_logger()

# A client that reconnects at once may arrive before the end of its last connection has been read.
_HANDOVER_POLLS, _HANDOVER_POLL_S = 10, 0.025
_NEED_A_NEW_CONNECTION = (
    "firm", "role", "version", "drop_copy", "depth", "connect", "connect_tls",
    "username", "sender_comp_id", "sender_sub_id", "target_sub_id", "deliver_to",
)  # fmt: skip
_RESTORED = (
    "the venue was restored from a backup and has lost this session's latest messages: "
    "log on with ResetSeqNumFlag(141)=Y, and check your orders and fills with the operator"
)


class Session:
    def __init__(self, settings: FixSession, config: Config, post: Post, logbook: Logbook) -> None:
        self._config, self._post, self.logbook = config, post, logbook
        outbox = post.outbox(settings.name, settings.version)
        route = {50: settings.sender_sub_id, 57: settings.target_sub_id, 128: settings.deliver_to}
        outbox.address(settings.sender_comp_id or config.comp_id, route)
        firm, outbox.numbers.firm = outbox.numbers.firm, settings.firm
        if outbox.numbers.version != settings.version or firm not in ("", settings.firm):
            log.warning("fix session changed version or firm, so it starts again from 1", session=settings.name)
            outbox.numbers.next_in = 1
            post.in_turn(self._change_version)
        self.peer = _peer(settings, config, outbox, post)
        self.removed = False
        self._link: Link | None = None
        self._dialling: asyncio.Task[None] | None = None

    @property
    def settings(self) -> FixSession:
        return self.peer.settings

    @property
    def link(self) -> Link | None:
        return self._link if self._link and not self._link.ended else None

    @property
    def has_socket(self) -> bool:
        return self._link is not None and not self._link.connection.closed

    @property
    def reset_due_us(self) -> int:
        return self.peer.outbox.numbers.reset_due_us

    def status(self, discreet: bool = False) -> SessionState:
        """If `discreet`, it holds nothing that a peer may have said of an order."""
        latest = self.logbook.latest
        settings, numbers, link = self.settings, self.peer.outbox.numbers, self.link
        heard_at = self._link.heard_at if self._link else 0
        return SessionState(
            name=settings.name,
            firm=settings.firm,
            role=settings.role,
            version=settings.version,
            connected=link is not None and link.logged_on,
            next_in=numbers.next_in,
            next_out=numbers.next_first_seq or numbers.next_out,
            last_heard=datetime.fromtimestamp(heard_at, UTC) if heard_at else None,
            peer=link.connection.peer if link else None,
            unread_bytes=link.delivery.unread_bytes if link else 0,
            untaken=self.peer.complaints.count,
            feed=self._feed_state(),
            next_reset=datetime.fromtimestamp(self.reset_due_us // SECOND, UTC) if self.reset_due_us else None,
            cause=self.logbook.latest_logged if discreet or latest is None else latest.cause,
            cause_time=latest.time if latest else None,
            restored=numbers.restored,
        )

    def set_numbers(self, next_in: int | None, next_out: int | None) -> bool:
        """They apply from the next Logon. Returns False, and changes nothing, if the session is connected."""
        outbox = self.peer.outbox
        if self.link or outbox.live:
            return False
        self.keep_schedule()
        outbox.numbers.restored &= not next_in
        outbox.numbers.next_in = next_in or outbox.numbers.next_in
        outbox.numbers.next_first_seq = next_out or outbox.numbers.next_first_seq
        outbox.changed()
        return True

    def restored(self) -> None:
        """What the backup still owed may have been delivered since. A broker must not be given an order twice."""
        outbox = self.peer.outbox
        outbox.numbers.restored = True
        outbox.numbers.may_have_seen_all()
        if self.settings.role == "broker":
            outbox.numbers.owed = ()
        outbox.changed()

    def can_become(self, settings: FixSession) -> bool:
        """Whether new settings can apply without a new connection."""
        return all(getattr(settings, name) == getattr(self.settings, name) for name in _NEED_A_NEW_CONNECTION)

    def reconfigure(self, settings: FixSession, config: Config) -> None:
        self._config = config
        if self.peer.reconfigure(settings, config) and (link := self.link) and link.logged_on:
            self._post.in_turn(partial(self.peer.update, link.delivery))

    def follow_schedule(self, since_us: int) -> None:
        """Apply the present schedule from that time on. A reset that was due by then still stands."""
        due_us = schedule.next_reset_us(self.settings, max(since_us, self.peer.outbox.numbers.reset_us))
        if due_us != self.reset_due_us and not (due_us and 0 < self.reset_due_us <= since_us):
            self.peer.outbox.numbers.reset_due_us = due_us
            self.peer.outbox.changed()

    def keep_schedule(self, at_once: bool = False) -> None:
        """If a reset is due, log out. Once that is answered, or `at_once`, start the numbers again."""
        if not 0 < self.reset_due_us <= self._post.sequencer.clock.now_us():
            return
        if link := self.link:
            (link.drop if at_once else link.log_out)(schedule.announcement(self.settings, self.reset_due_us))
        if not self.link:
            self._reset()

    async def admit(self, connection: Connection, logon: Inbound, text: str) -> None:
        name = self.settings.name
        for _ in range(_HANDOVER_POLLS):
            if self.link:
                await asyncio.sleep(_HANDOVER_POLL_S)
        self.keep_schedule(at_once=True)
        if self.link:
            # An engine that is carrying on the session would count a Logout in place of a report that it has missed.
            told = logon if logon.seq < self.peer.outbox.numbers.next_in else None
            raise Refused("already_connected", "the session is already logged on, on another connection", name, told)
        if connection.closed or self.removed:
            raise Refused("gone", connection.end_cause or "the session has been removed", name)
        if self._has_reset_early(logon):
            self._reset()
        if self._would_resend_lost_orders(logon):
            raise Refused("restored", _RESTORED, name, logon)
        self.logbook.hide(as_text(logon.password) if self.settings.password else "")
        self._connect(connection).receive([text])

    def say(self, kind: str, body: str) -> None:
        """Send a session-level message, to try the peer."""
        if link := self.link:
            self._post.in_turn(partial(self.peer.outbox.say, link.delivery, kind, body))

    @contextmanager
    def withholding(self) -> Iterator[None]:
        """The reports for the commands of this block get their numbers and are not sent, which leaves a gap."""
        outbox, link = self.peer.outbox, self.link
        if link:
            self._post.in_turn(partial(outbox.shut, link.delivery))
        yield
        if link:
            self._post.in_turn(partial(outbox.open, link.delivery))

    def start_dialling(self) -> None:
        if self.settings.connect and self._dialling is None:
            self._dialling = asyncio.create_task(self._keep_dialling())

    def stop_dialling(self) -> None:
        if self._dialling:
            self._dialling.cancel()

    def abort(self) -> None:
        if self._link:
            self._link.delivery.abort("the venue has stopped")

    def _has_reset_early(self, logon: Inbound) -> bool:
        """Its clock may be ahead. Were it refused, it would count each Logout in place of one of the day's reports."""
        clock, starts_again = self._post.sequencer.clock, logon.seq == 1 < self.peer.outbox.numbers.next_in
        is_near = not clock.still and 0 < self.reset_due_us - clock.now_us() <= MOST_CLOCK_DIFFERENCE_S * SECOND
        return is_near and starts_again and logon.fields.get("141") != "Y"

    def _would_resend_lost_orders(self, logon: Inbound) -> bool:
        """To fill the gap its engine would repeat orders that have been answered, and perhaps filled (OPS-4)."""
        numbers, trades = self.peer.outbox.numbers, self.settings.role in CLIENT_ROLES and not self.settings.drop_copy
        return numbers.restored and trades and logon.seq > numbers.next_in and logon.fields.get("141") != "Y"

    def _reset(self) -> None:
        outbox, due_us = self.peer.outbox, self.reset_due_us
        outbox.numbers.next_in = outbox.numbers.next_first_seq = 1
        outbox.numbers.reset_us = max(due_us, self._post.sequencer.clock.now_us())
        outbox.numbers.reset_due_us = schedule.next_reset_us(self.settings, outbox.numbers.reset_us)
        outbox.changed()
        self.logbook.note("reset", schedule.announcement(self.settings, due_us))

    def _connect(self, connection: Connection) -> Link:
        self._link = Link(self.peer, connection, self._post, self._config, self.logbook)
        return self._link

    def _feed_state(self) -> FeedState | None:
        if not isinstance(self.peer, Feed):
            return None
        reading = self._post.sequencer.feeds.readings.get(self.settings.name)
        return FeedState(
            pace=reading.pace if reading else "current",
            behind=round(reading.behind_s, 3) if reading else 0,
            delay=self.peer.delay_s if reading else None,
            silent=round(time.time() - self.peer.data_at_s, 3),
        )

    def _change_version(self) -> None:
        self.peer.outbox.change_version(self.settings.version)
        self.peer.write_again(self.peer.resetting())

    async def _keep_dialling(self) -> None:
        address = self.settings.connect
        assert address is not None
        while self._post.may_send():
            try:
                connection = await self._dial(address)
            except OSError as error:
                cause = f"could not dial {address.host}:{address.port}: {in_words(error)}"
                self.logbook.note("dial_failed", cause, peer=address.host)
            else:
                closed = asyncio.Event()
                connection.on_closed = closed.set
                if connection.closed:
                    self.logbook.note("dial_failed", f"{connection.end_cause}, with no Logon", peer=address.host)
                else:
                    self.keep_schedule()
                    self._connect(connection).tick()
                    await closed.wait()
            await asyncio.sleep(self.settings.reconnect_s)

    async def _dial(self, address: Address) -> Connection:
        tls = self.settings.connect_tls
        async with asyncio.timeout(self._config.fix.logon_timeout_s):
            _, connection = await asyncio.get_running_loop().create_connection(
                Connection, address.host, address.port, ssl=tls.credentials.context if tls else None
            )
        return connection


def _peer(settings: FixSession, config: Config, outbox: Outbox, post: Post) -> Peer:
    if settings.role == "feed":
        return Feed(settings, outbox, config, post.sequencer.engine.listing.lines, post.sequencer.clock.now_us)
    if settings.role == "broker":
        return (Broker42 if settings.version == "4.2" else Broker)(settings, outbox, post.awaited)
    return Peer(settings, outbox)

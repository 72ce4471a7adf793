"""The venue's FIX side, as the service sees it."""

import asyncio
import contextlib
from collections.abc import Callable, Iterator

from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from venue.config.model import Config, FixSession
from venue.fix import metrics
from venue.fix.diagnosis.logbook import Logbooks
from venue.fix.door.connection import Connection
from venue.fix.door.door import Door
from venue.fix.door.logons import Refused, Vet
from venue.fix.sessions.post import Post, Record
from venue.fix.sessions.session import Session
from venue.fix.sessions.session_layer import LOGOUT_WAIT_S
from venue.fix.wire.inbound import Inbound
from venue.record.batch import Batch
from venue.runtime.sequencer import Sequencer
from venue.runtime.sessions import FixMessage, Incident, SessionState
from venue.runtime.stopped import Stopped

TICK_S = 1.0


class Gateway(Collector):
    """An outlet. It must be among the sequencer's before the first batch, since `Start` makes reports."""

    def __init__(self, config: Config, sequencer: Sequencer, record: Record, vet: Vet | None = None) -> None:
        self._sequencer = sequencer
        self._post = Post(config.comp_id, sequencer, record)
        self._logbooks = Logbooks()
        self._door = Door(config, self._admit, self._logbooks, vet)
        self._sessions: dict[str, Session] = {}
        self._ticking: asyncio.Task[None] | None = None
        self._set_sessions(config, record.time_us or sequencer.clock.now_us())
        for session in self._sessions.values() if sequencer.engine.restores.is_due else ():
            session.restored()

    @property
    def next_reset_us(self) -> int | None:
        return min(filter(None, (session.reset_due_us for session in self._sessions.values())), default=None)

    @property
    def incident_count(self) -> int:
        return self._logbooks.count

    async def start(self) -> int:
        """Listen and dial. Returns the port."""
        port = self._door.open()
        self.keep_schedules()
        self._ticking = asyncio.create_task(self._tick())
        for session in self._sessions.values():
            session.start_dialling()
        return port

    async def stop(self) -> None:
        """Log every session out, and wait briefly for the answers. The sequencer must still be running."""
        await self._door.shut()
        sessions = list(self._sessions.values())
        for session in sessions:
            session.stop_dialling()
            if session.link and self._post.may_send():
                session.link.log_out("the venue is stopping")
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(LOGOUT_WAIT_S):
                while self._post.may_send() and any(session.has_socket for session in sessions):
                    await asyncio.sleep(0.01)
        if self._ticking:
            self._ticking.cancel()
        for session in sessions:
            session.abort()
        with contextlib.suppress(Stopped):
            await self._sequencer.stored()

    def seal(self, batch: Batch) -> Callable[[], None] | None:
        return self._post.seal(batch)

    def reconfigure(self, config: Config) -> None:
        """Add, change and remove sessions. One is logged out only if it is removed, or is now another kind."""
        self._door.reconfigure(config)
        self._set_sessions(config, self._sequencer.clock.now_us())

    def session(self, name: str) -> Session:
        return self._sessions[name]

    def sessions(self, discreet: bool = False) -> list[SessionState]:
        return [session.status(discreet) for session in self._sessions.values()]

    def incidents(self, name: str = "") -> list[Incident]:
        return self._logbooks.incidents(name)

    def messages(self, name: str, after: int, most: int, heartbeats: bool) -> list[FixMessage]:
        return self._logbooks.by_session[name].messages(after, most, heartbeats)

    def keep_schedules(self, at_once: bool = False) -> None:
        for session in self._sessions.values():
            session.keep_schedule(at_once)

    def disconnect(self, name: str) -> bool:
        """Log a session out. It may log on again. Returns whether it was connected."""
        link = self._sessions[name].link if name in self._sessions else None
        if link:
            link.drop("the operator ended this connection")
        return link is not None

    def set_numbers(self, name: str, next_in: int | None, next_out: int | None) -> bool:
        """Set the numbers of each side's next Logon. Returns False if the session is connected."""
        return self._sessions[name].set_numbers(next_in, next_out)

    def collect(self) -> Iterator[Metric]:
        return metrics.collect(self._sessions.values(), self._door.refusals)

    def _set_sessions(self, config: Config, since_us: int) -> None:
        """The sessions' schedules apply from `since_us`, which at a start is when the venue last ran."""
        self._logbooks.configure(config)
        for name, session in list(self._sessions.items()):
            settings = config.sessions.get(name)
            if settings and session.can_become(settings):
                session.reconfigure(settings, config)
                continue
            session.stop_dialling()
            if session.link:
                session.link.drop("the session's configuration has changed")
            session.removed = True
            del self._sessions[name]
        for name, settings in config.sessions.items():
            if name not in self._sessions:
                session = self._sessions[name] = Session(settings, config, self._post, self._logbooks.by_session[name])
                self._post.writers[name] = session.peer.write
                if self._ticking:
                    session.start_dialling()
            self._sessions[name].follow_schedule(since_us)

    async def _admit(self, settings: FixSession, connection: Connection, logon: Inbound, text: str) -> None:
        if not self._post.may_send():
            raise Refused("stopped", "the venue has stopped", settings.name)
        await self._sessions[settings.name].admit(connection, logon, text)

    async def _tick(self) -> None:
        while self._post.may_send():
            for session in list(self._sessions.values()):
                if session.link:
                    session.link.tick()
            self.keep_schedules()
            await asyncio.sleep(TICK_S)
        for session in self._sessions.values():
            session.abort()

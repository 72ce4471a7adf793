"""The cluster as the back end of a leading node's service."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from prometheus_client.registry import Collector

from venue.cluster.errors import ClusterError, Deposed, Unavailable
from venue.cluster.groups.ledger import Ledger
from venue.cluster.groups.liaison import Liaison
from venue.cluster.jetstream.stream import persevere
from venue.cluster.replication.messages import digest_of
from venue.cluster.replication.replica import Replica
from venue.cluster.replication.term import Term
from venue.cluster.tasks import cancel
from venue.config.loader import ConfigError, Fault
from venue.config.model import Cluster, Config
from venue.core.engine import Engine
from venue.core.model.commands import Tick
from venue.core.model.setup import Setup
from venue.core.model.units import SECOND
from venue.record.batch import Batch
from venue.record.record import Record
from venue.runtime.backend import Backend
from venue.runtime.clock import Clock
from venue.runtime.sequencer import Journal, Sequencer
from venue.runtime.stopped import Stopped


class LeasedSequencer(Sequencer):
    """A read stores nothing, so no fence would stop it. Without the lease it is made to store something."""

    def __init__(self, engine: Engine, journal: Journal, clock: Clock, term: Term) -> None:
        super().__init__(engine, journal, clock)
        self._term = term

    async def stored(self) -> None:
        if not self._term.held and not self.batch.steps:
            self.submit(Tick())
        await super().stored()


class Leader(Backend):
    def __init__(
        self, config: Config, settings: Cluster, record: Replica, term: Term, ledger: Ledger, metrics: Collector
    ) -> None:
        self.collectors = (metrics,)
        self.term, self.liaison = term, Liaison(ledger, term, settings.group, config)
        self._record, self._most_hold_s = record, settings.most_hold_us / SECOND
        self._sequencer: Sequencer
        self._duties: list[asyncio.Task[None]] = []
        self._failure: Exception | None = None
        record.term, record.before_storing = term, self._announce_suspensions

    @property
    def leading(self) -> bool:
        return self.term.held

    def open_record(self, config: Config) -> Record:
        return self._record

    def take_up(self, record: Record) -> None:
        """A leader has all that the stream has, whatever its folder began as."""

    def sequencer(self, engine: Engine, journal: Journal, clock: Clock) -> Sequencer:
        self._sequencer = LeasedSequencer(engine, journal, clock, self.term)
        return self._sequencer

    async def prepare(self, config: Config) -> None:
        """Read the ledger and take this group's part of it, before anything is decided. Raises Deposed."""
        await self._insist(lambda: self.liaison.reserve(config))

    async def approve(self, config: Config) -> None:
        try:
            await persevere(lambda: self.liaison.reserve(config), self._most_hold_s)
        except (ClusterError, Unavailable) as error:
            raise ConfigError([Fault(str(config.path), 0, f"cluster: {error}")]) from None
        self.term.config_digest = digest_of(config)

    def setup(self, config: Config) -> Setup:
        return self.liaison.setup

    def begin(self) -> None:
        liaison, sequencer = self.liaison, self._sequencer
        liaison.apply_suspensions(sequencer)
        duties = (
            self.term.keep,
            lambda: liaison.watch_suspensions(sequencer),
            lambda: liaison.keep_accounts(sequencer),
        )
        self._duties = [asyncio.create_task(self._perform(duty)) for duty in duties]

    async def resign(self) -> None:
        """Once the service has stopped."""
        await self.term.release()
        for duty in self._duties:
            await cancel(duty)

    async def _perform(self, duty: Callable[[], Awaitable[None]]) -> None:
        """Whatever ends a duty stops the sequencer at its next batch, and sees that there is one."""
        with suppress(Stopped):
            try:
                await duty()
            except Stopped:
                raise
            except Exception as error:
                self._failure = self._failure or error
                self._sequencer.submit(Tick())

    async def _announce_suspensions(self, batch: Batch) -> None:
        """Before the batch is stored, so that a suspension that has been answered is sure to reach every group."""
        if self._failure:
            raise self._failure
        if suspensions := self.liaison.suspensions_in(batch):
            await self._insist(lambda: self.liaison.announce(suspensions))

    async def _insist(self, attempt: Callable[[], Awaitable[None]]) -> None:
        async def unless_deposed() -> None:
            if self.term.ended:
                raise self.term.ended
            await attempt()

        try:
            await persevere(unless_deposed, self._most_hold_s)
        except Unavailable as error:
            raise Deposed(f"the ledger cannot be written: {error}") from None

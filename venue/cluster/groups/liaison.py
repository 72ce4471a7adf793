"""A leader's dealings with the other groups: markets, day limits (ORD-2), suspensions (OPS-2) and activity (INV-1)."""

import asyncio
from collections import defaultdict
from contextlib import suppress

import structlog
from msgspec.structs import replace

from venue.cluster.errors import Unavailable
from venue.cluster.groups import day_limits
from venue.cluster.groups.ledger import Agreement, Holding, Ledger, Suspension
from venue.cluster.replication.term import Term
from venue.cluster.tasks import now_s
from venue.config.model import Config
from venue.core.engine import Engine
from venue.core.model.commands import ImportActivity, QuarterActivity, SuspendFirm
from venue.core.model.events import Refused
from venue.core.model.setup import Setup
from venue.record.batch import Batch
from venue.runtime.sequencer import Sequencer

log = structlog.get_logger()

POLL_S = 0.2
LIMITS_EVERY_S = 1.0
ACTIVITY_EVERY_S = 5.0
BY = "cluster"


class Liaison:
    def __init__(self, ledger: Ledger, term: Term, group: str, config: Config) -> None:
        self._ledger, self._term, self._group, self._config = ledger, term, group, config
        self._granted: dict[str, int] = {}
        self._reserving = asyncio.Lock()
        self._relayed: list[SuspendFirm] = []  # from the ledger, and not yet in a sealed batch
        self._announcing = False
        self._published: dict[str, list[QuarterActivity]] = {}

    @property
    def setup(self) -> Setup:
        return day_limits.within(self._config.setup, self._granted)

    @property
    def firms_short(self) -> int:
        """How many have less than their share, because another group still holds the rest."""
        return sum(self._granted.get(firm, 0) < share for firm, share in day_limits.shares(self._config).items())

    async def reserve(self, config: Config) -> None:
        """Take what a configuration needs, and give up nothing. Raises ClusterError if a market is another group's."""
        async with self._reserving:
            await self._hold(config, None)
            self._config = config

    def suspensions_in(self, batch: Batch) -> dict[str, Suspension]:
        """Those that an operator made here. Each batch must be shown as it is sealed."""
        relayed, self._relayed = self._relayed, []
        return _suspensions(batch, relayed)

    async def announce(self, suspensions: dict[str, Suspension]) -> None:
        self._announcing = True  # and if this fails it stays so, as the caller must try again or stop
        await self._ledger.change(lambda agreed: agreed.with_suspensions(suspensions), lambda: self._term.held)
        self._announcing = False

    def apply_suspensions(self, sequencer: Sequencer) -> None:
        """Bring the core into line with the ledger, unless an operator's word is on its way there."""
        firms = sequencer.engine.participants.firms
        due = [
            SuspendFirm(suspension.by, name, suspension.suspended)
            for name, suspension in self._ledger.agreement.suspensions.items()
            if (firm := firms.get(name)) and not firm.standing.removed
            if firm.standing.suspended != suspension.suspended
        ]
        if due and not self._announcing and not _suspensions(sequencer.batch, self._relayed):
            self._relayed += due
            for command in due:
                sequencer.submit(command)

    async def watch_suspensions(self, sequencer: Sequencer) -> None:
        while True:
            with suppress(Unavailable):
                await self._ledger.refresh()
            self.apply_suspensions(sequencer)
            await asyncio.sleep(POLL_S)

    async def keep_accounts(self, sequencer: Sequencer) -> None:
        activity_due_s = 0.0
        while True:
            with suppress(Unavailable):
                await self._settle_limits(sequencer)
                await self._enter_old_suspensions(sequencer)
                if now_s() >= activity_due_s:
                    await self._exchange_activity(sequencer)
                    activity_due_s = now_s() + ACTIVITY_EVERY_S
            await asyncio.sleep(LIMITS_EVERY_S)

    async def _settle_limits(self, sequencer: Sequencer) -> None:
        """Give up what is no longer needed here, and take what has come free."""
        async with self._reserving:
            config, engine, agreed = self._config, sequencer.engine, self._ledger.agreement
            exposed = day_limits.exposures(engine)
            due = day_limits.grants(agreed, self._group, config)
            holding = Holding(tuple(config.setup.markets), day_limits.greater(due, exposed))
            if holding == agreed.holdings.get(self._group) and due == self._granted:
                return
            await sequencer.stored()  # or a successor could find more in use than is held
            before = self._granted
            await self._hold(config, exposed)
            if self._granted != before:
                changes = ("day limits follow the other groups' use",)
                setup = _with_users_of(engine, self.setup)
                sequencer.submit(engine.changes_to(setup, config.instruments, BY, changes))

    async def _hold(self, config: Config, exposed: dict[str, int] | None) -> None:
        """With `exposed`, the core's own needs, all else is let go."""
        group, granted = self._group, {}

        def revise(agreed: Agreement) -> Agreement:
            nonlocal granted
            markets, held = tuple(config.setup.markets), agreed.holdings.get(group, Holding())
            agreed.check_markets(group, markets)
            granted = day_limits.grants(agreed, group, config)
            if exposed is None:
                markets = tuple(dict.fromkeys(markets + held.markets))
            kept = held.day_usd if exposed is None else exposed
            return agreed.with_holding(group, Holding(markets, day_limits.greater(granted, kept)))

        await self._ledger.change(revise, lambda: self._term.held)
        self._granted = granted

    async def _enter_old_suspensions(self, sequencer: Sequencer) -> None:
        """Those that the ledger never heard of, as in a record that was moved into the cluster."""
        known, firms = self._ledger.agreement.suspensions, sequencer.engine.participants.firms
        old = {name: Suspension(True, BY) for name in firms.keys() - known.keys() if firms[name].standing.suspended}
        if old and not self._announcing and not _suspensions(sequencer.batch, self._relayed):
            await self._ledger.change(
                lambda agreed: Agreement(agreed.holdings, old | agreed.suspensions), lambda: self._term.held
            )

    async def _exchange_activity(self, sequencer: Sequencer) -> None:
        own, by_market = self._config.setup.markets, defaultdict(list)
        for measure in sequencer.engine.traders.activity():
            by_market[measure.market].append(measure)
        await sequencer.stored()
        for market, activity in by_market.items():
            if market in own and activity != self._published.get(market):
                await self._ledger.publish_activity(market, activity)
                self._published[market] = activity
        while (theirs := await self._ledger.next_activity()) is not None:
            if news := tuple(measure for measure in theirs if measure not in by_market.get(measure.market, ())):
                sequencer.submit(ImportActivity(news))


def _suspensions(batch: Batch, relayed: list[SuspendFirm]) -> dict[str, Suspension]:
    return {
        command.firm: Suspension(command.suspended, command.by)
        for _, command, events in batch.steps
        if type(command) is SuspendFirm
        and not any(command is other for other in relayed)
        and not any(type(event) is Refused for event in events)
    }


def _with_users_of(engine: Engine, setup: Setup) -> Setup:
    """The core has the record's users, who may not be the configuration's (OPS-5)."""
    held = engine.participants.configured
    firms = {name: replace(firm, users=held.get(name, firm).users) for name, firm in setup.firms.items()}
    return replace(setup, firms=firms)

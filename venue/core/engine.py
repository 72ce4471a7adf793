"""The core, as the rest of the venue uses it: a command goes in, and events and changed rows come out."""

from venue.core import wiring
from venue.core.kernel.store import Changes, Loader, Store
from venue.core.model.commands import Command, Configure, Start
from venue.core.model.events import Event, Refused
from venue.core.model.setup import Instrument, Setup
from venue.core.model.terms import Refusal
from venue.core.parts import Parts
from venue.core.settling import settle

# Raise it whenever the same commands could give other events or rows, so that `venue verify` knows not to replay.
RULES_VERSION = 3
# The fields by which a command names what it is about, and the tables that they point into.
_SUBJECTS = {"order_id": "orders", "trade_id": "trades", "indication_id": "indications", "invitation_id": "invitations"}


class Engine:
    def __init__(self, load: Loader | None = None) -> None:
        self.store = Store(load)
        self._parts = parts = Parts(self.store)
        self._context, self._handlers = parts.context, wiring.handlers(parts)
        wiring.connect(parts)
        self.store.loaded()
        # What adapters may read. They change it only through `handle`.
        self.participants, self.markets, self.listing = parts.participants, parts.markets, parts.listing
        self.risk, self.operations, self.firm_up_rates = parts.risk, parts.operations, parts.firm_up_rates
        self.scores = parts.scores
        self.orders, self.trades, self.reporting = parts.orders, parts.trades, parts.reporting
        self.broker_orders, self.traders, self.views = parts.broker_orders, parts.screens, parts.views
        self.allotments, self.revisions, self.restores = parts.allotments, parts.revisions, parts.restores
        self.forward_pricing = parts.forward_pricing

    @property
    def now_us(self) -> int:
        return self._context.now_us

    @property
    def next_timer_us(self) -> int | None:
        return self._context.timers.next_us

    def handle(self, command: Command, now_us: int) -> list[Event]:
        """Fire the timers that are due, each at its own time, then carry out the command and all that follows."""
        context = self._context
        events = context.events = []
        if type(command) is Start:
            # The sessions were lost when the last run ended, so before anything that has come due since.
            context.begin_run(command.seed, now_us)
            for part in (self._parts.silence, self._parts.interest, self._parts.mark_outs):
                part.begin_run()
            self.restores.begin_run()
            self.participants.disconnect_all()
            settle(self._parts)
        if now_us >= context.timers.none_before_us:
            self._fire_timers(now_us)
        if now_us > context.now_us:
            context.now_us = now_us
        try:
            self._handlers[type(command)](command)
        except Refusal as refusal:
            events.append(self._refused(command, refusal))
        if self.listing.stirred:
            settle(self._parts)
        if self._parts.shelf.overfull:
            self._parts.shelf.tidy()
        return events

    def take_changes(self) -> Changes:
        self._context.save_counters()
        return self.store.take_changes()

    def changes_to(
        self, setup: Setup, instruments: dict[str, Instrument], by: str = "", changes: tuple[str, ...] = ()
    ) -> Configure:
        """The command that would bring the core to this configuration."""
        held, listed = (
            Setup(self.markets.configured, self.participants.configured, self.listing.fx),
            self.listing.configured,
        )
        return Configure(
            None if setup == held else setup,
            tuple(instrument for symbol, instrument in instruments.items() if listed.get(symbol) != instrument),
            tuple(symbol for symbol in listed if symbol not in instruments),
            by,
            changes,
        )

    def symbol_of(self, command: Command) -> str:
        """The stock that a command is about, or nothing if it names none that is known."""
        for field, table in _SUBJECTS.items():
            if row := self.store.tables[table].rows.get(getattr(command, field, "")):
                return str(row.symbol)
        return str(getattr(command, "symbol", ""))

    def _refused(self, command: Command, refusal: Refusal) -> Refused:
        refused = Refused(refusal.code, refusal.text, refusal.rule, self.now_us)
        for field, table in _SUBJECTS.items():
            refused.subject = refused.subject or getattr(command, field, "")
            row = self.store.tables[table].rows.get(refused.subject)
            if row and (stock := self.listing.stocks.get(row.symbol)):
                refused.bid, refused.ask = stock.bid, stock.ask
        return refused

    def _fire_timers(self, until_us: int) -> None:
        context = self._context
        while (due_us := context.timers.next_us) is not None and due_us <= until_us:
            context.now_us = max(context.now_us, due_us)
            context.timers.fire_next()
            settle(self._parts)

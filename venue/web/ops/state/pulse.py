"""The console's pulse: health, and which lists have changed, pushed down staff's streams on a fixed beat.

Each call by staff is recorded, so a console that polled would bury the real looks. A pulse holds no order,
indication or trade. To see one the console must make a call, and that is a look.
"""

import asyncio
from collections import Counter
from typing import Final

import structlog
from msgspec import Struct

from venue.core.model.commands import Configure
from venue.core.model.events import Alert, AlertReviewed, TradeStep, ViewChanged
from venue.core.model.terms import StaffRole
from venue.record.batch import Batch
from venue.runtime.sessions import SessionState
from venue.web.call import Part, Venue
from venue.web.http.routes import STAFF, only
from venue.web.http.values import time_text
from venue.web.ops import restores
from venue.web.ops.state import status

log = structlog.get_logger()
BEAT_S = 1.0

_TOPIC_OF_TABLE: Final = {
    "orders": "orders",
    "indications": "indications",
    "trades": "trades",
    "tickets": "reports",
    "broker_orders": "reports",
    "standings": "firms",
    "firm_ups": "firms",
}
# When orders come and go is itself something of a live order.
_TOPICS: Final[dict[StaffRole, frozenset[str]]] = {
    "operator": frozenset(
        {*_TOPIC_OF_TABLE.values(), "alerts", "exceptions", "allocations", "matches", "configuration", "incidents"}
    ),
    "compliance": frozenset({"trades", "exceptions", "allocations", "alerts"}),
    "settlement": frozenset({"trades", "exceptions", "allocations"}),
    "coverage": frozenset({"matches"}),
    "desk": frozenset(),
}


class Pulse(Struct):
    now: str
    markets: list[status.MarketStatus]
    halts: list[status.StandingHalt]
    changed: list[str]  # since the last beat
    counts: dict[str, int]
    sessions: list[SessionState] | None
    backups: restores.Backups | None


class Heart(Part):
    def __init__(self, venue: Venue) -> None:
        super().__init__(venue)
        self._changed: set[str] = set()
        self._new_alerts = self._incidents = 0
        self._beating: asyncio.Task[None] | None = None

    async def start(self) -> None:
        self._beating = asyncio.create_task(self._beat_for_ever())

    async def stop(self) -> None:
        if self._beating:
            self._beating.cancel()

    def seal(self, batch: Batch) -> None:
        if not self.venue.streams.has(STAFF):
            return
        self._changed.update(_TOPIC_OF_TABLE[table] for table in batch.changes if table in _TOPIC_OF_TABLE)
        covered = {firm for user in self.venue.config.users.values() for firm in user.covers}
        for _, command, events in batch.steps:
            if type(command) is Configure:
                self._changed |= {"configuration", "firms"}
            for event in events:
                if type(event) is Alert:
                    self._changed.add("alerts")
                    self._new_alerts += 1
                elif type(event) is AlertReviewed:
                    self._changed.add("alerts")
                elif type(event) is TradeStep and event.step in ("exception", "retry", "resolve"):
                    self._changed.add("exceptions")
                elif type(event) is TradeStep and event.rule == "ORD-9":
                    self._changed.add("allocations")
                elif type(event) is ViewChanged and event.firm in covered:
                    self._changed.add("matches")

    async def _beat_for_ever(self) -> None:
        while not self.venue.sequencer.stopped:
            await asyncio.sleep(BEAT_S)
            try:
                if self.venue.streams.has(STAFF):
                    self._beat()
            except Exception as error:
                log.error("pulse_failed", exc_info=error)

    def _beat(self) -> None:
        venue = self.venue
        engine, now_us = venue.sequencer.engine, venue.sequencer.clock.now_us()
        markets, halts = status.market_statuses(engine, now_us), status.standing_halts(engine)
        if (incidents := venue.service.gateway.incident_count) != self._incidents:
            self._incidents = incidents
            self._changed.add("incidents")
        for role, topics in _TOPICS.items():
            if venue.streams.has(only(role)):
                sessions = venue.service.gateway.sessions(discreet=True) if role == "operator" else None
                backups = restores.backups(venue) if role == "operator" else None
                changed = sorted(self._changed & topics)
                pulse = Pulse(time_text(now_us), markets, halts, changed, self._counts(role), sessions, backups)
                venue.streams.tell(only(role), "pulse", pulse)
        self._changed, self._new_alerts = set(), 0

    def _counts(self, role: StaffRole) -> dict[str, int]:
        if role in ("desk", "coverage"):
            return {}
        engine = self.venue.sequencer.engine
        reports = Counter(
            "overdue" if t.overdue and t.state == "sent" else t.state for t in engine.reporting.tickets.values()
        )
        counts = {"exceptions": reports["exception"], "unanswered_reports": reports["overdue"]}
        if role != "settlement":
            counts["new_alerts"] = self._new_alerts
        if role == "operator":
            counts["open_orders"] = engine.orders.open_count
            counts["unanswered_orders"] = sum(piece.overdue for piece in engine.broker_orders.out.values())
        return counts


parts = [Heart]

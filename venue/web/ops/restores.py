"""Backups, and what the operator must reconcile after a start from one (OPS-4)."""

import time
from collections import Counter
from itertools import dropwhile, islice
from typing import Literal

from msgspec import Struct

from venue.core.engine import Engine
from venue.core.model.commands import EndIndications
from venue.core.model.rows import LooseEnd, LooseKind, Restore
from venue.core.model.terms import Side
from venue.core.model.units import SECOND
from venue.record.restoring import last_backup_s
from venue.web.call import Call, Venue
from venue.web.http.errors import ApiError
from venue.web.http.routes import Routes
from venue.web.http.values import Body, Name, decimal_text, optional_time, time_text
from venue.web.ops.asking import OPERATOR, PAGE_SIZE, Limit

routes = Routes()
# Each is a command of `venue ctl`.
Remedy = Literal["cancel", "end-indications", "release", "retry", "resolve", "correct-trade", "cancel-trade"]


class Backups(Struct):
    last_backup: str | None  # in real time, even in a sandbox
    backup_age: int | None  # seconds
    reconciling: bool  # the venue was started from a backup, and has not been resumed


class Count(Struct):
    kind: LooseKind
    count: int


class SessionAtBackup(Struct):
    name: str
    role: str
    next_in: int
    next_out: int


class Recovery(Backups):
    """All but the first three are of the latest start from a backup, if there has been one."""

    backup_made: str | None = None  # also null if the backup did not say
    backup_entry: int | None = None
    lost_from: str | None = None
    lost_until: str | None = None
    lost_seconds: int | None = None
    resumed: str | None = None
    resumed_by: str | None = None
    loose_ends: list[Count] = []
    sessions: list[SessionAtBackup] = []  # those that have not logged on since


class LooseEndNow(Struct):
    """Its figures are those in the backup."""

    kind: LooseKind
    id: str
    firms: list[str]  # of a trade, the buyer and then the seller
    symbol: str
    side: Side | None
    quantity: int
    filled: int
    price: str | None  # or the limit
    session: str | None  # its client's, or its broker's
    reference: str | None  # the ID by which that peer knows it
    now: str
    acts: list[Remedy]


class LooseEndSearch(Body):
    kind: LooseKind | None = None
    firm: Name = ""
    after: Name = ""
    limit: Limit = PAGE_SIZE


class Ending(Body):
    """Exactly one of the two."""

    indication: Name = ""
    all: bool = False


def backups(venue: Venue) -> Backups:
    made_s, restore = last_backup_s(venue.record.folder), venue.sequencer.engine.restores.latest
    return Backups(
        last_backup=None if made_s is None else time_text(int(made_s) * SECOND),
        backup_age=None if made_s is None else max(0, int(time.time() - made_s)),
        reconciling=restore is not None and not restore.resumed_us,
    )


@routes.add("GET", "/ops/recovery", OPERATOR, "The last backup, and what the latest start from a backup lost")
async def recovery(call: Call) -> Recovery:
    state = backups(call.venue)
    answer = Recovery(state.last_backup, state.backup_age, state.reconciling)
    if restore := call.engine.restores.latest:
        _describe(restore, answer)
        counts = Counter(end.kind for end in call.engine.restores.loose_ends.values())
        answer.loose_ends = [Count(kind, count) for kind, count in counts.items()]
        sessions = (each for each in call.venue.service.gateway.sessions() if each.restored)
        answer.sessions = [SessionAtBackup(each.name, each.role, each.next_in, each.next_out) for each in sessions]
    return answer


@routes.add("GET", "/ops/loose-ends", OPERATOR, "What was unfinished in the backup, and how each stands now")
async def loose_ends(call: Call, query: LooseEndSearch) -> list[LooseEndNow]:
    rows = iter(call.engine.restores.loose_ends.items())
    if after := call.resume(query.after):
        rows = islice(dropwhile(lambda row: row[0] != after, rows), 1, None)
    wanted = ((key, end) for key, end in rows if query.kind in (None, end.kind) and query.firm in ("", *end.firms))
    page = list(islice(wanted, query.limit + 1))
    call.more_after(page[-2][0] if len(page) > query.limit else None)
    return [_shown(call.engine, end) for _, end in page[: query.limit]]


@routes.add("POST", "/ops/indications/end", OPERATOR, "End an indication, or all of them")
async def end_indications(call: Call, body: Ending) -> None:
    if bool(body.indication) == body.all:
        raise ApiError("bad_request", "give exactly one of `indication` and `all`")
    call.submit(EndIndications(call.user, body.indication))


def _describe(restore: Restore, answer: Recovery) -> None:
    answer.backup_made, answer.backup_entry = optional_time(restore.made_us), restore.entry
    answer.lost_from, answer.lost_until = time_text(restore.known_us), time_text(restore.started_us)
    answer.lost_seconds = (restore.started_us - restore.known_us) // SECOND
    answer.resumed, answer.resumed_by = optional_time(restore.resumed_us), restore.resumed_by or None


def _shown(engine: Engine, end: LooseEnd) -> LooseEndNow:
    now, acts = _standing(engine, end)
    return LooseEndNow(
        kind=end.kind,
        id=end.id,
        firms=list(end.firms),
        symbol=end.symbol,
        side=end.side,
        quantity=end.quantity,
        filled=end.filled,
        price=decimal_text(end.price),
        session=end.session or None,
        reference=end.reference or None,
        now=now,
        acts=acts,
    )


def _standing(engine: Engine, end: LooseEnd) -> tuple[str, list[Remedy]]:
    if end.kind == "order":
        order = engine.orders.by_id.get(end.id)
        return ("open", ["cancel"]) if order and order.state == "open" else (order.state if order else "ended", [])
    if end.kind == "indication":
        return ("live", ["end-indications"]) if engine.restores.is_live(end.id) else ("ended", [])
    if end.kind == "broker_order":
        return ("out", ["release"]) if end.id in engine.broker_orders.out else ("done", [])
    trade, states = engine.trades.by_id.get(end.id), [ticket.state for ticket in engine.reporting.of_trade(end.id)]
    if trade and trade.state == "indicative":
        is_overdue = engine.forward_pricing.is_overdue(trade)
        return ("overdue", ["correct-trade", "cancel-trade"]) if is_overdue else ("indicative", ["cancel-trade"])
    if "exception" in states:
        return "exception", ["retry", "resolve"]
    if states:
        is_in_doubt = engine.restores.latest and not engine.restores.latest.resumed_us
        return states[0], ["resolve"] if is_in_doubt or "sent" in states else []
    return "cancelled" if trade and trade.state == "cancelled" else "done", []

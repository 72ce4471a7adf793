"""Alerts, their evidence, and compliance's work on them (SUR-2)."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from venue.core.model.commands import ReviewAlert
from venue.core.model.events import Alert, AlertReviewed
from venue.core.model.rows import Clue, Deed
from venue.core.model.terms import Side
from venue.core.views.staff import Sight
from venue.record.history.explain.evidence import clue_in_words, clues_of, is_withheld
from venue.record.history.past import Past, Scan
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import Routes, only
from venue.web.http.values import Body, Empty, Name, decimal_text, time_text
from venue.web.ops.asking import OVERSIGHT, Paged, days_of, page_of, place_after, read_past, role_of
from venue.web.ops.reports.scorecards import CONDUCT
from venue.web.ops.staff_log import redacted

routes = Routes()
COMPLIANCE = only("compliance")
_BLANK_LETTERS = "\u115f\u1160\u3164\uffa0"  # Hangul's fillers, which show nothing
State = Literal["open", "taken", "closed"]


class AlertsWanted(Paged):
    state: Literal[State, "unclosed", ""] = ""
    kind: Name = ""
    subject: Name = ""
    conduct: bool = False  # only those on a firm's conduct


class Finding(Body):
    finding: Annotated[str, Meta(max_length=4000)] = ""


class StaffAlert(Struct):
    id: str
    time: str
    kind: str
    text: str
    subject: str | None  # a firm, session, market or ID
    state: State
    by: str | None  # who last took it up, or closed it
    finding: str | None


class Review(Struct):
    time: str
    action: Literal["take", "close"]
    by: str


class EvidenceStep(Struct):
    time: str
    step: Deed
    text: str
    symbol: str
    side: Side
    quantity: int
    least: int  # a tolerance, or a minimum quantity
    price: str | None  # a limit, or a trade's price
    bid: str | None
    ask: str | None
    see: str  # the order, indication or trade
    others: list[str]  # the contras' orders and indications


class Case(Struct):
    alert: StaffAlert
    reviews: list[Review]
    evidence: Literal["shown", "withheld", "none"]  # withheld while anything in it is live
    steps: list[EvidenceStep]


@routes.add("GET", "/ops/alerts", OVERSIGHT, "Alerts, newest first")
async def alerts(call: Call, query: AlertsWanted) -> list[StaffAlert]:
    scan, role = Scan(days_of(call, query), after=place_after(call, query.after), newest_first=True), role_of(call)
    states = {"": ("open", "taken", "closed"), "unclosed": ("open", "taken")}.get(query.state, (query.state,))

    def show(data: bytes, past: Past) -> StaffAlert | None:
        alert = msgspec.json.decode(data, type=Alert)
        if query.kind not in ("", alert.kind) or (query.conduct and alert.kind not in CONDUCT):
            return None
        # By the subject as it is shown, or trying an ID would tell whether it is live.
        shown = _shown(alert, _reviews(alert.id, past), Sight(role, past))
        return shown if shown.state in states and query.subject in ("", shown.subject) else None

    return await page_of(call, lambda past: ((at, show(d, past)) for at, d in past.notes("alert", scan)), query.limit)


@routes.add("GET", "/ops/alerts/{id}", OVERSIGHT, "An alert with its evidence, once nothing in that is live")
async def case(call: Call, id: str) -> Case:
    role = role_of(call)

    def read(past: Past) -> Case:
        sight, alert, reviews, clues = Sight(role, past), _find(id, past), _reviews(id, past), clues_of(id, past)
        steps = [] if is_withheld(clues, past, sight) else [_step(clue, past) for clue in clues]
        return Case(
            _shown(alert, reviews, sight),
            [Review(time_text(review.time_us), review.action, review.by) for review in reviews],
            "shown" if steps else "withheld" if clues else "none",
            steps,
        )

    return await read_past(call, read)


@routes.add("POST", "/ops/alerts/{id}/take", COMPLIANCE, "Take up an alert, or take it over from a colleague")
async def take(call: Call, id: str, body: Empty) -> None:
    await _review(call, ReviewAlert(call.user, id, "take"))


@routes.add("POST", "/ops/alerts/{id}/close", COMPLIANCE, "Close an alert for good, with a finding")
async def close(call: Call, id: str, body: Finding) -> None:
    if not any(letter.isalnum() and letter not in _BLANK_LETTERS for letter in body.finding):
        raise ApiError("reason_required", "give a finding in words")
    await _review(call, ReviewAlert(call.user, id, "close", body.finding))


async def _review(call: Call, command: ReviewAlert) -> None:
    reviews = await read_past(call, lambda past: _reviews(_find(command.alert_id, past).id, past))
    if _state(reviews) == "closed":
        raise ApiError("too_late", "the alert is already closed")
    call.submit(command)


def _find(alert_id: str, past: Past) -> Alert:
    for data in past.about("alert", alert_id):
        return msgspec.json.decode(data, type=Alert)
    past.require_all()
    raise ApiError("not_found", "there is no such alert")


def _reviews(alert_id: str, past: Past) -> list[AlertReviewed]:
    return [msgspec.json.decode(data, type=AlertReviewed) for data in past.about("review", alert_id)]


def _state(reviews: list[AlertReviewed]) -> State:
    return "open" if not reviews else "closed" if reviews[-1].action == "close" else "taken"


def _shown(alert: Alert, reviews: list[AlertReviewed], sight: Sight) -> StaffAlert:
    return StaffAlert(
        id=alert.id,
        time=time_text(alert.time_us),
        kind=alert.kind,
        text=redacted(alert.text, sight),
        subject=sight.shown(alert.subject),
        state=_state(reviews),
        by=reviews[-1].by if reviews else None,
        finding=reviews[-1].finding or None if reviews else None,
    )


def _step(clue: Clue, past: Past) -> EvidenceStep:
    return EvidenceStep(
        time=time_text(clue.time_us),
        step=clue.deed,
        text=clue_in_words(clue, past),
        symbol=clue.symbol,
        side=clue.side,
        quantity=clue.quantity,
        least=clue.least,
        price=decimal_text(clue.price),
        bid=decimal_text(clue.bid),
        ask=decimal_text(clue.ask),
        see=clue.subject,
        others=[name for name in clue.others if name],
    )

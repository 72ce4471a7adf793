"""Firms: their standing, their matches for coverage staff, and how they measure up (COND-5, INV-1, RPT-8)."""

from collections import Counter
from datetime import date

from msgspec import Struct

from venue.core.firms.participants import Participant
from venue.core.model.commands import State
from venue.core.model.terms import ELECTIONS, TRADING_ROLES, Role, Side
from venue.core.model.trader_views import GuidelineView
from venue.core.model.units import PERCENT, SCALE, SECOND
from venue.web.call import Call
from venue.web.http.routes import Routes, only
from venue.web.http.values import time_text
from venue.web.ops.asking import OPERATOR, Bounded, role_of

routes = Routes()


class FirmState(Struct):
    name: str
    role: Role
    group: str | None
    qualified: bool
    suspended: bool
    barred: bool  # from conditional orders
    firm_up_requests: int  # the latest that COND-5 counts
    firmed_up: int
    firm_up_pct: int | None
    day_used_usd: int  # traded and open (ORD-2)
    day_limit_usd: int | None
    sessions: int
    connected: int
    elections: dict[str, bool]  # those that differ from their defaults
    suspended_for: str | None  # these two are the operator's reasons
    barred_for: str | None


class CoveredMatch(Struct):
    firm: str
    trader: str
    symbol: str
    side: Side
    state: State
    contras: int
    negotiating: bool
    since: str


class Measure(Struct):
    """One firm's day in one market, against that market's guidelines."""

    firm: str
    role: Role
    market: str
    day: date
    supplied_usd: int
    orders: int | None  # these two are a partner's
    resting_seconds: int | None
    matches: int | None  # these three are a member's
    acted: int | None
    action_pct: int | None
    short_of: list[str]  # `resting`, `action`, or `value`, which is judged over all markets


class Quarter(Struct):
    quarter: date  # its first day
    daily_usd: int
    matches: int
    acted: int


class Qualification(Struct):
    firm: str
    qualifies: bool
    exception: bool
    quarters: list[Quarter]  # the two that count, then this one so far


@routes.add("GET", "/ops/firms", OPERATOR, "Trading firms, with their standing, firm-up rate and use of limits")
async def firms(call: Call) -> list[FirmState]:
    known = call.engine.participants.firms.values()
    return [_firm_state(call, firm) for firm in known if firm.setup.role in TRADING_ROLES and not firm.standing.removed]


@routes.add("GET", "/ops/matches", only("operator", "coverage"), "Live matches of the covered firms, with no quantity")
async def matches(call: Call, query: Bounded) -> list[CoveredMatch]:
    covered = call.engine.participants.firms if role_of(call) == "operator" else call.login.user.covers
    newest = sorted(call.engine.traders.covered_matches(covered), key=lambda match: -match.since_us)[: query.limit]
    return [
        CoveredMatch(
            firm=m.firm,
            trader=m.trader,
            symbol=m.symbol,
            side=m.side,
            state=m.state,
            contras=m.contras,
            negotiating=m.negotiating,
            since=time_text(m.since_us),
        )
        for m in newest
    ]


# Today's figures count live orders and indications, so both of these are the operator's alone.
@routes.add("GET", "/ops/measures", OPERATOR, "Partners and members against the guidelines, today and the day before")
async def measures(call: Call) -> list[Measure]:
    views, supplied_usd = call.engine.traders.guidelines(), Counter[tuple[str, date]]()
    for view in views:
        supplied_usd[view.firm, view.day] += view.supplied_usd
    return [_measure(call, view, supplied_usd[view.firm, view.day]) for view in views]


@routes.add("GET", "/ops/qualifications", OPERATOR, "Which members qualify for targeted invitations, and why")
async def qualifications(call: Call) -> list[Qualification]:
    return [
        Qualification(
            view.firm,
            view.qualifies,
            view.exception,
            [Quarter(q.quarter, q.daily_usd // SCALE, q.matches, q.acted) for q in view.quarters],
        )
        for view in call.engine.traders.qualifications()
    ]


def _percent(part: int, whole: int) -> int | None:
    return 100 * part // whole if whole else None


def _firm_state(call: Call, firm: Participant) -> FirmState:
    outcomes, day_limit = call.engine.firm_up_rates.outcomes.get(firm.name, []), firm.setup.limits.day_value_usd
    return FirmState(
        name=firm.name,
        role=firm.setup.role,
        group=firm.setup.group or None,
        qualified=firm.setup.qualified,
        suspended=firm.standing.suspended,
        barred=firm.barred,
        firm_up_requests=len(outcomes),
        firmed_up=sum(outcomes),
        firm_up_pct=_percent(sum(outcomes), len(outcomes)),
        day_used_usd=call.engine.risk.used_usd(firm.name) // SCALE,
        day_limit_usd=None if day_limit is None else day_limit // SCALE,
        sessions=len(firm.setup.sessions),
        connected=len(call.engine.participants.connected.intersection(firm.setup.sessions)),
        elections={name: on for name, on in firm.elections.items() if on != ELECTIONS[name][0]},
        suspended_for=firm.standing.suspended_for or None,
        barred_for=firm.standing.barred_for or None,
    )


def _measure(call: Call, view: GuidelineView, in_all_markets_usd: int) -> Measure:
    role = call.engine.participants.firms[view.firm].setup.role
    wanted, partner = call.engine.markets.by_code[view.market].setup.guidelines, role == "partner"
    shortfalls = {
        "value": partner and in_all_markets_usd < wanted.partner_daily_usd,
        "resting": partner and view.orders > 0 and view.resting_us < wanted.partner_resting_us,
        "action": not partner and view.acted * PERCENT < view.matches * wanted.member_action_pct,
    }
    return Measure(
        firm=view.firm,
        role=role,
        market=view.market,
        day=view.day,
        supplied_usd=view.supplied_usd // SCALE,
        orders=view.orders if partner else None,
        resting_seconds=view.resting_us // SECOND if partner else None,
        matches=None if partner else view.matches,
        acted=None if partner else view.acted,
        action_pct=None if partner else _percent(view.acted, view.matches),
        short_of=[name for name, short in shortfalls.items() if short],
    )

"""How each firm has behaved, over any dates (SUR-3)."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

import msgspec
from msgspec import Struct
from msgspec.structs import asdict, astuple, replace

from venue.core.model.events import Alert, DayScore
from venue.core.model.rows import Trade
from venue.core.model.units import SCALE, SECOND
from venue.record.history.explain.evidence import clues_of
from venue.record.history.mark_outs import Horizons, in_bps
from venue.record.history.past import Past, Scan
from venue.record.history.volumes import Currency, stands
from venue.web.ops.reports.sheets import Table

# The kinds of alert whose subject is a firm, for what it did.
CONDUCT = frozenset({
    "probing", "pinging", "both_sides", "splitting", "self_cross", "off_market", "harvesting",
    "firm_up_rate", "action_rate", "partner_guideline", "invitation_cancels",
})  # fmt: skip


class Today(Struct, frozen=True):
    """What is not yet past."""

    days: dict[str, date]  # by market
    began_us: int  # the earliest of them, since an alert has no market
    own: list[DayScore] | None = None  # for a firm that asks for itself


class AlertCount(Struct):
    kind: str
    count: int


class ContraMarkOut(Struct):
    seconds: float
    trades: int
    bps: str  # below zero, the mid moved against the firm's contras


class Figures(Struct):
    requests: int  # to firm up
    firmed_up: int
    firm_up_pct: int | None
    matches: int | None  # null for the firm itself, as they are counted by contra firm (DARK-1)
    action_pct: int | None
    orders: int
    resting_seconds: int | None  # their average
    trades: int
    value_usd: int
    alerts: list[AlertCount]
    contra_mark_outs: list[ContraMarkOut]


class ScoredDay(Figures):
    day: date


class Scorecard(Figures):
    firm: str
    days: list[ScoredDay]  # those with anything in them; empty in a list of all firms


class ScoreRow(Struct):
    firm: str
    day: date | None  # null for all the days together
    requests: int
    firmed_up: int
    firm_up_pct: int | None
    matches: int | None
    action_pct: int | None
    orders: int
    resting_seconds: int | None
    trades: int
    value_usd: int


class AlertRow(Struct):
    firm: str
    day: date | None
    kind: str
    count: int


class MarkOutRow(Struct):
    firm: str
    day: date | None
    seconds: float
    trades: int
    bps: str


class _Sums:
    def __init__(self) -> None:
        self.counts, self.alerts = Counter[str](), Counter[str]()
        self.marks = defaultdict[int, list[float]](lambda: [0, 0, 0])  # by delay: trades, value, value times bps

    def figures(self, own: bool) -> dict[str, Any]:
        counts = self.counts
        return {
            "requests": counts["requests"],
            "firmed_up": counts["firmed_up"],
            "firm_up_pct": _ratio(100 * counts["firmed_up"], counts["requests"]),
            "matches": None if own else counts["matches"],
            "action_pct": _ratio(100 * counts["acted"], counts["matches"]),
            "orders": counts["orders"],
            "resting_seconds": _ratio(counts["rested_us"], counts["orders"] * SECOND),
            "trades": counts["trades"],
            "value_usd": (counts["value"] + SCALE // 2) // SCALE,
            "alerts": [AlertCount(*pair) for pair in sorted(self.alerts.items())],
            "contra_mark_outs": [
                ContraMarkOut(after_us / SECOND, int(trades), in_bps(weighted / value))
                for after_us, (trades, value, weighted) in sorted(self.marks.items())
            ],
        }


class Scorecards:
    """Of `scan.firm`, or of every firm. A firm's own is made from its own fills alone, and tells of no other."""

    def __init__(
        self, past: Past, scan: Scan, today: Today, horizons: Horizons, currencies: dict[str, Currency]
    ) -> None:
        self._past, self._scan, self._today, self._horizons, self._currencies = past, scan, today, horizons, currencies
        self._own = today.own is not None
        self._firms, self._days = defaultdict[str, _Sums](_Sums), defaultdict[date, _Sums](_Sums)

    def add_up(self) -> Scorecard | list[Scorecard]:
        for score in self._scores():
            for sums in self._sums(score.firm, score.day):
                sums.counts.update(requests=score.requests, firmed_up=score.firmed_up, orders=score.orders)
                sums.counts.update(matches=score.matches, acted=score.acted, rested_us=score.orders * score.resting_us)
        for alert in self._alerts():
            day = datetime.fromtimestamp(alert.time_us // SECOND, ZoneInfo(self._scan.days.zone())).date()
            for sums in self._sums(alert.subject, day):
                sums.alerts[alert.kind] += 1
        for _, trade in self._past.rows("trades", self._scan):
            if stands(trade) and (self._own or self._is_past(trade.market, trade.day)):
                self._add_trade(trade)
        return self._card(self._scan.firm) if self._scan.firm else [self._card(firm) for firm in sorted(self._firms)]

    def tables(self) -> list[Table]:
        scores, alerts, marks = list[ScoreRow](), list[AlertRow](), list[MarkOutRow]()
        found = self.add_up()
        for card in found if isinstance(found, list) else [found]:
            for day, figures in ((None, card), *((scored.day, scored) for scored in card.days)):
                scores.append(msgspec.convert(asdict(figures) | {"firm": card.firm, "day": day}, ScoreRow))
                alerts += [AlertRow(card.firm, day, *astuple(alert)) for alert in figures.alerts]
                marks += [MarkOutRow(card.firm, day, *astuple(mark)) for mark in figures.contra_mark_outs]
        return [
            Table("scorecards", ScoreRow, scores),
            Table("alerts", AlertRow, alerts),
            Table("contra mark-outs", MarkOutRow, marks),
        ]

    def _card(self, firm: str) -> Scorecard:
        days = [ScoredDay(day=day, **self._days[day].figures(self._own)) for day in sorted(self._days)]
        return Scorecard(firm=firm, days=days, **self._firms[firm].figures(self._own))

    def _sums(self, firm: str, day: date) -> list[_Sums]:
        if not self._scan.firm:
            return [self._firms[firm]]
        return [self._firms[firm], self._days[day]] if firm == self._scan.firm else []

    def _is_past(self, market: str, day: date) -> bool:
        return day < self._today.days.get(market, date.max)

    def _scores(self) -> Iterator[DayScore]:
        days = self._scan.days
        for _, data in self._past.notes("score", Scan(replace(days, zones={})), about=self._scan.firm):
            score = msgspec.json.decode(data, type=DayScore)
            if self._is_past(score.market, score.day):
                yield score
        for score in self._today.own or ():
            if (days.first or date.min) <= score.day <= (days.last or date.max) and (score.orders or score.requests):
                yield replace(score, matches=0, acted=0)  # they would tell of contras that are still live

    def _alerts(self) -> Iterator[Alert]:
        start_us, end_us = self._scan.days.span_us()
        for _, data in self._past.notes("alert", self._scan, (start_us, min(end_us, self._today.began_us))):
            alert = msgspec.json.decode(data, type=Alert)
            if alert.kind in CONDUCT and alert.subject and not (self._own and self._tells_of_others(alert)):
                yield alert

    def _tells_of_others(self, alert: Alert) -> bool:
        """That its contra was of its group, or that its firm orders met a conditional one (COND-2)."""
        clues = clues_of(alert.id, self._past)
        if alert.kind == "self_cross":
            trades = (self._past.trade(clue.subject) for clue in clues)
            return any(fill.firm != alert.subject for trade in trades if trade for fill in trade.fills)
        if alert.kind == "splitting":
            orders = (self._past.order(clue.subject) for clue in clues)
            return not all(order and (order.conditional or order.filled) for order in orders)
        return any(clue.deed == "left_round" for clue in clues)

    def _add_trade(self, trade: Trade) -> None:
        """It counts for the sender and for a named client (WHO-3), unless that firm is on both sides."""
        moves, per_usd = list(self._horizons.moves(trade, self._past)), self._currencies[trade.symbol].per_usd
        for firm in {name for fill in trade.fills for name in (fill.firm, fill.owner)}:
            fills = [fill for fill in trade.fills if fill.quantity and firm in (fill.firm, fill.owner)]
            if len({fill.side for fill in fills}) != 1:
                continue
            value = sum(fill.quantity * fill.price for fill in fills) * SCALE // per_usd if per_usd else 0
            for sums in self._sums(firm, trade.day):
                sums.counts.update(trades=1, value=value)
                for move in moves if value else ():
                    for place, amount in enumerate((1, value, -value * move.gain_bps(fills[0].side))):
                        sums.marks[move.after_us][place] += amount


def _ratio(part: int, whole: int) -> int | None:
    return part // whole if whole else None

"""What each report holds."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from msgspec import Struct

from venue.core.model.terms import Book, Function, Side, StaffRole, TradeState
from venue.core.views.staff import Sight
from venue.record.history import volumes
from venue.record.history.mark_outs import Horizons
from venue.record.history.past import Past, Scan
from venue.web.ops.reports.activity import Activity, MarkOut, OwnMatch, OwnTrade
from venue.web.ops.reports.benchmarks import Chosen, OwnFills
from venue.web.ops.reports.quality import QualityReport
from venue.web.ops.reports.scorecards import Scorecards, Today
from venue.web.ops.reports.sheets import Table
from venue.web.ops.shapes import StaffOrder, StoredIndication, staff_trade
from venue.web.ops.staff_log import Look, show_look

Kind = Literal["activity", "trades", "volumes", "access-log", "statistics", "scorecards", "quality"]
Format = Literal["csv", "xlsx", "json"]
NOT_INDEXED = 3  # the exit code of a report that needs a part of history to be built first


class Request(Struct):
    """All that a report's process is told."""

    folder: str  # the data folder
    kind: Kind
    format: Format
    role: StaffRole | None  # None for a firm's own user
    scan: Scan
    currencies: dict[str, volumes.Currency]  # by symbol
    closed_days: dict[str, date]  # by market
    horizons: Horizons
    today: Today
    chosen: Chosen


class TradeSide(Struct):
    trade: str
    time: str
    day: date
    symbol: str
    market: str
    book: Book
    state: TradeState
    side: Side
    firm: str
    sender: str
    trader: str | None
    account: str | None
    quantity: int
    price: str
    currency: str
    commission: str
    function: Function
    short: bool
    bid: str | None
    ask: str | None
    broker: str | None
    elsewhere: str | None
    order: str | None


class Contents:
    def __init__(self, request: Request, past: Past) -> None:
        self._request, self._past, self._scan = request, past, request.scan
        self._sight = Sight(request.role, past) if request.role else None

    def size(self) -> int:
        """How many rows will be read."""
        if self._request.kind == "activity":
            marked = 0 if self._request.format == "json" else self._past.count("trades", self._scan)
            return self._activity().size() + marked
        if self._request.kind == "access-log":
            return self._past.count_notes("access", self._scan)
        passes = 2 if self._request.kind == "quality" and self._request.format != "json" else 1
        return passes * self._past.count("trades", self._scan)

    def summary(self) -> object:
        """The answer of a call that is not an export."""
        if self._request.kind == "activity":
            return self._activity().totals()
        if self._request.kind == "scorecards":
            return self._scorecards().add_up()
        if self._request.kind == "quality":
            return self._quality().summary()
        return self._volumes() if self._request.kind == "volumes" else self._statistics()

    def tables(self) -> list[Table]:
        match self._request.kind:
            case "activity":
                activity = self._activity()
                marked = (fill for _, fills in activity.marked_trades(self._request.horizons) for fill in fills)
                return [
                    Table("trades", OwnTrade, (fill for _, fills in activity.trades() for fill in fills)),
                    Table("orders", StaffOrder, (order for _, order in activity.orders())),
                    Table("indications", StoredIndication, (row for _, row in activity.indications())),
                    Table("matches", OwnMatch, (match for _, match in activity.matches())),
                    Table("mark-outs", MarkOut, (mark for fill in marked for mark in fill.mark_outs)),
                ]
            case "volumes":
                summed = self._volumes()
                return [
                    Table("by firm and month", volumes.FirmMonth, summed.by_firm),
                    Table("ten largest", volumes.LargeUser, summed.largest),
                ]
            case "trades":
                return [Table("trades", TradeSide, self._trade_sides())]
            case "access-log":
                assert self._sight
                looks = (show_look(data, self._sight) for _, data in self._past.notes("access", self._scan))
                return [Table("access log", Look, looks)]
            case "statistics":
                return [Table("statistics", volumes.Statistic, self._statistics())]
            case "scorecards":
                return self._scorecards().tables()
            case "quality":
                return self._quality().tables()

    def _scorecards(self) -> Scorecards:
        request = self._request
        return Scorecards(self._past, self._scan, request.today, request.horizons, request.currencies)

    def _quality(self) -> QualityReport:
        request = self._request
        fills = OwnFills(self._past, self._scan, request.chosen, request.horizons)
        return QualityReport(self._scan.firm, fills, request.horizons, request.currencies)

    def _activity(self) -> Activity:
        return Activity(self._past, self._scan, self._sight, self._request.currencies)

    def _volumes(self) -> volumes.Volumes:
        return volumes.volumes((trade for _, trade in self._past.rows("trades", self._scan)), self._request.currencies)

    def _statistics(self) -> list[volumes.Statistic]:
        trades = (trade for _, trade in self._past.rows("trades", self._scan))
        return volumes.statistics(trades, self._request.currencies, self._request.closed_days)

    def _trade_sides(self) -> Iterator[TradeSide]:
        assert self._sight
        for _, row in self._past.rows("trades", self._scan):
            trade, currency = staff_trade(row, self._sight), self._request.currencies[row.symbol].code
            for fill in trade.fills:
                yield TradeSide(
                    trade=trade.id,
                    time=trade.time,
                    day=trade.day,
                    symbol=trade.symbol,
                    market=trade.market,
                    book=trade.book,
                    state=trade.state,
                    side=fill.side,
                    firm=fill.firm,
                    sender=fill.sender,
                    trader=fill.trader,
                    account=fill.account,
                    quantity=fill.quantity,
                    price=fill.price,
                    currency=currency,
                    commission=fill.commission,
                    function=fill.function,
                    short=fill.short,
                    bid=trade.bid,
                    ask=trade.ask,
                    broker=trade.broker,
                    elsewhere=trade.elsewhere,
                    order=fill.order,
                )

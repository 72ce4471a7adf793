"""One firm's own activity (RPT-7). It names no contra, and nothing of a contra's order (DARK-1)."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import msgspec
from msgspec import Struct
from msgspec.structs import asdict

from venue.core.model.events import MatchMade
from venue.core.model.rows import Fill, Trade
from venue.core.model.terms import Book, Function, Side
from venue.core.model.units import SCALE, SECOND, format_decimal
from venue.core.views.staff import Sight, is_internal
from venue.record.history.mark_outs import Horizons, Move, in_bps
from venue.record.history.past import Past, Place, Scan
from venue.record.history.volumes import Currency
from venue.web.http.values import decimal_text, time_text
from venue.web.ops.reports.benchmarks import far_side, is_cancelled
from venue.web.ops.shapes import StaffOrder, StoredIndication, staff_order, stored_indication


class OwnMatch(Struct):
    time: str
    indication: str
    symbol: str
    side: Side


class OwnTrade(Struct):
    id: str
    time: str
    symbol: str
    side: Side
    book: Book
    quantity: int
    price: str
    currency: str
    state: str  # final, indicative or cancelled
    bid: str | None
    ask: str | None
    saving: str | None  # against the far side of the quote; null with no quote, or for a price set later
    saving_bps: str | None
    commission: str | None  # the sender's, so null for the client of an outsourced desk
    function: Function
    firm: str
    trader: str | None
    account: str | None
    order: str | None
    indication: str | None


class MarkOut(Struct):
    trade: str
    symbol: str
    side: Side
    seconds: float  # after the match
    mid: str
    move_bps: str  # from the mid of the match; above zero, it went the firm's way


class MarkedTrade(OwnTrade):
    mark_outs: list[MarkOut]  # those that are due, where the quote was sound (RPT-12)


class CurrencyTotal(Struct):
    currency: str
    value: str
    saving: str
    commission: str


class ActivityTotals(Struct):
    firm: str
    orders: int
    indications: int
    matches: int
    trades: int  # fills that stand
    quantity: int
    by_currency: list[CurrencyTotal]


class Activity:
    """`sight` is None for the firm itself, and a role's when staff read the report."""

    def __init__(self, past: Past, scan: Scan, sight: Sight | None, currencies: dict[str, Currency]) -> None:
        assert scan.firm
        self._past, self._scan, self._sight, self._currencies = past, scan, sight, currencies

    def size(self) -> int:
        past, scan = self._past, self._scan
        rows = past.count("orders", scan) + past.count("indications", scan) + past.count("trades", scan)
        return rows + past.count_notes(f"match {scan.firm}", scan)

    def orders(self) -> Iterator[tuple[Place, StaffOrder]]:
        for place, order in self._past.rows("orders", self._scan):
            if not is_internal(order) and (self._sight is None or self._sight.sees_order(order)):
                yield place, staff_order(order)

    def indications(self) -> Iterator[tuple[Place, StoredIndication]]:
        for place, row in self._past.rows("indications", self._scan):
            if self._sight is None or self._sight.sees_indication(row):
                yield place, stored_indication(row)

    def matches(self) -> Iterator[tuple[Place, OwnMatch]]:
        scan = self._scan
        for place, data in self._past.notes(f"match {scan.firm}", scan, scan.days.widest_us()):
            match = msgspec.json.decode(data, type=MatchMade)
            row = self._past.indication(match.indication_id)
            if row and scan.days.holds(match.time_us, row.market) and self._shown(row.id):
                yield place, OwnMatch(time_text(match.time_us), row.id, match.symbol, match.side)

    def trades(self) -> Iterator[tuple[Place, list[OwnTrade]]]:
        """A firm that crossed with itself, or was filled in pieces on the exchange, has several fills in one."""
        for place, trade in self._past.rows("trades", self._scan):
            yield place, self._fills(trade)

    def marked_trades(self, horizons: Horizons) -> Iterator[tuple[Place, list[MarkedTrade]]]:
        for place, trade in self._past.rows("trades", self._scan):
            moves, marked = list(horizons.moves(trade, self._past)), []
            for fill in self._fills(trade):
                marks = [_mark_out(fill, move) for move in moves if fill.state != "cancelled"]
                marked.append(MarkedTrade(**asdict(fill), mark_outs=marks))
            yield place, marked

    def totals(self) -> ActivityTotals:
        sums: defaultdict[str, list[int]] = defaultdict(lambda: [0, 0, 0])
        trades = quantity = 0
        for fill in (fill for _, fills in self.trades() for fill in fills if fill.state != "cancelled"):
            trades, quantity = trades + 1, quantity + fill.quantity
            price, saving, commission = (_scaled(text) for text in (fill.price, fill.saving, fill.commission))
            for index, amount in enumerate((fill.quantity * price, saving, commission)):
                sums[fill.currency][index] += amount
        orders, indications, matches = (
            sum(1 for _ in rows) for rows in (self.orders(), self.indications(), self.matches())
        )
        by_currency = [CurrencyTotal(currency, *map(format_decimal, sums[currency])) for currency in sorted(sums)]
        return ActivityTotals(
            firm=self._scan.firm,
            orders=orders,
            indications=indications,
            matches=matches,
            trades=trades,
            quantity=quantity,
            by_currency=by_currency,
        )

    def _shown(self, name: str) -> str | None:
        return self._sight.shown(name) if self._sight else name or None

    def _fills(self, trade: Trade) -> list[OwnTrade]:
        return [self._own(trade, fill) for fill in trade.fills if self._scan.firm in (fill.firm, fill.owner)]

    def _own(self, trade: Trade, fill: Fill) -> OwnTrade:
        cancelled, far = is_cancelled(trade, fill), far_side(trade, fill)
        saving = saving_bps = None
        if far and not cancelled:
            a_share = far - fill.price if fill.side == "buy" else fill.price - far
            saving, saving_bps = format_decimal(a_share * fill.quantity), f"{10_000 * a_share / far:.2f}"
        return OwnTrade(
            id=trade.id,
            time=time_text(trade.time_us),
            symbol=trade.symbol,
            side=fill.side,
            book=trade.book,
            quantity=fill.quantity,
            price=decimal_text(fill.price),
            currency=self._currencies[trade.symbol].code,
            state="cancelled" if cancelled else trade.state,
            bid=decimal_text(trade.bid),
            ask=decimal_text(trade.ask),
            saving=saving,
            saving_bps=saving_bps,
            commission=decimal_text(fill.commission) if fill.owner == self._scan.firm else None,
            function=fill.function,
            firm=fill.firm,
            trader=fill.trader or None,
            account=fill.account or None,
            order=None if fill.indication else self._shown(fill.order_id),
            indication=self._shown(fill.indication),
        )


def _mark_out(fill: OwnTrade, move: Move) -> MarkOut:
    gain_bps = in_bps(move.gain_bps(fill.side))
    return MarkOut(fill.id, fill.symbol, fill.side, move.after_us / SECOND, format_decimal(move.mid), gain_bps)


def _scaled(text: str | None) -> int:
    return int(Fraction(text or 0) * SCALE)

"""Making trades: fills for both sides under one trade ID, with their commissions (RPT-1, RPT-6)."""

from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.market.stock import Stock
from venue.core.market.volumes import Volumes
from venue.core.model.events import Report
from venue.core.model.rows import Fill, Order, Trade
from venue.core.model.setup import Firm
from venue.core.model.terms import Function
from venue.core.model.units import SCALE
from venue.core.orders.orders import Orders

_BASIS_POINTS = 10_000 * SCALE


def commission(firm: Firm, function: Function, quantity: int, price: int) -> int:
    rate = firm.commission.get(function)
    if rate is None:
        return 0
    return quantity * rate.per_share + (2 * quantity * price * rate.bps + _BASIS_POINTS) // (2 * _BASIS_POINTS)


def describe(report: Report, trade: Trade, fill: Fill, stock: Stock) -> None:
    """Add to a report what its owner may know of a trade, which is its own fill."""
    report.trade_id, report.last_quantity, report.last_price = trade.id, fill.quantity, fill.price
    report.commission, report.elsewhere = fill.commission, trade.elsewhere
    report.indicative = trade.state == "indicative"
    if details := report.details:
        details.trade_day, details.settlement_day = trade.day, stock.market.settlement_day(trade.day, stock.currency)


class Trades:
    def __init__(
        self, store: Store, context: Context, participants: Participants, orders: Orders, volumes: Volumes
    ) -> None:
        self._context, self._firms, self._orders, self._volumes = context, participants.firms, orders, volumes
        self._table = store.table("trades", Trade)
        self.by_id = self._table.rows  # today's, and older ones that are not yet reported
        self.on_fill: Signal[Trade, Order, Stock] = Signal()  # it is the last of the trade's fills so far
        self.on_cross: Signal[Trade, Stock] = Signal()  # both of its orders have been filled here

    def save(self, trade: Trade) -> None:
        self._table.save(trade.id, trade)

    def cross(
        self, taker: Order, contra: Order, stock: Stock, quantity: int, price: int, indicative: bool = False
    ) -> Trade:
        trade = self.begin(self._context.new_id(), taker, stock, quantity, price)
        if indicative:
            trade.state = "indicative"
        self._table.save(trade.id, trade)
        self.fill(trade, taker, stock, quantity, price)
        self.fill(trade, contra, stock, quantity, price)
        self._volumes.traded(stock, trade.day, quantity)
        self.on_cross.send(trade, stock)
        self._orders.after_fill(taker)
        self._orders.after_fill(contra)
        return trade

    def begin(self, trade_id: str, order: Order, stock: Stock, quantity: int, price: int) -> Trade:
        """A trade with no fills yet."""
        return Trade(
            trade_id,  # id
            stock.symbol,
            stock.market.code,  # market
            order.book,
            quantity,
            price,
            self._context.now_us,  # time_us
            stock.market.day,
            stock.bid,
            stock.ask,
            [],  # fills
        )

    def fill(self, trade: Trade, order: Order, stock: Stock, quantity: int, price: int) -> None:
        """Fill and report one side. The caller saves the trade first, and afterwards calls `Orders.after_fill`."""
        orders, owner = self._orders, self._firms[order.owner]
        function: Function = "worked" if trade.routed else order.function
        orders.fill(order, stock, quantity, price)
        report = orders.report(order, "fill")
        fill = Fill(
            report.exec_id,
            order.id,  # order_id
            order.owner,
            order.firm,
            order.trader,
            order.side,
            quantity,
            price,
            commission(owner.setup, function, quantity, price),
            function,
            owner.elections["disclose_executions"],  # disclosed
            order.account,
            order.indication,
            order.short,
            order.arrival_mid or None,
        )
        trade.fills.append(fill)
        describe(report, trade, fill, stock)
        orders.tell(order, report)
        self.on_fill.send(trade, order, stock)

    def release(self, trades: list[Trade]) -> None:
        """Leave these to history before their day ends."""
        for trade in trades:
            self._table.retire(trade.id)

    def retire(self, market: str, needed: set[str]) -> None:
        for trade in list(self.by_id.values()):
            if trade.market == market and trade.id not in needed:
                self._table.retire(trade.id)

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
        self.on_final: Signal[Trade, Stock] = Signal()  # a cross that a broker must now be told of
        self.on_accounts_fill: Signal[Trade, Order, Stock] = Signal()  # its latest fill is of an order with accounts

    def save(self, trade: Trade) -> None:
        self._table.save(trade.id, trade)

    def cross(
        self, taker: Order, contra: Order, stock: Stock, quantity: int, price: int, indicative: bool = False
    ) -> Trade:
        trade = self.begin(self._context.new_id(), taker, stock, quantity, price)
        if indicative:
            trade.state = "indicative"
        self.fill(trade, taker, stock, quantity, price)
        self.fill(trade, contra, stock, quantity, price)
        self._volumes.traded(stock, trade.day, quantity)
        if not indicative:
            for listener in self.on_final.listeners:
                listener(trade, stock)
        self._orders.after_fill(taker)
        self._orders.after_fill(contra)
        return trade

    def begin(self, trade_id: str, order: Order, stock: Stock, quantity: int, price: int) -> Trade:
        """A trade with no fills yet. It is stored with its first."""
        market, now_us = stock.market, self._context.now_us
        return Trade(
            id=trade_id,
            symbol=stock.symbol,
            market=market.code,
            book=order.book,
            quantity=quantity,
            price=price,
            time_us=now_us,
            day=market.day,
            bid=stock.bid,
            ask=stock.ask,
            fills=[],
        )

    def fill(self, trade: Trade, order: Order, stock: Stock, quantity: int, price: int) -> None:
        """Fill and report one side. The caller then calls `Orders.after_fill`."""
        owner = self._firms[order.owner]
        function: Function = "worked" if trade.routed else order.function
        self._orders.fill(order, stock, quantity, price)
        report = self._orders.report(order, "fill")
        fill = Fill(
            exec_id=report.exec_id,
            order_id=order.id,
            owner=order.owner,
            firm=order.firm,
            trader=order.trader,
            side=order.side,
            quantity=quantity,
            price=price,
            commission=commission(owner.setup, function, quantity, price),
            function=function,
            disclosed=owner.elections["disclose_executions"],
            account=order.account,
            indication=order.indication,
            short=order.short,
            arrival_mid=order.arrival_mid or None,
        )
        trade.fills.append(fill)
        self._table.save(trade.id, trade)
        describe(report, trade, fill, stock)
        self._orders.tell(order, report)
        if order.accounts:
            self.on_accounts_fill.send(trade, order, stock)
        for listener in self.on_fill.listeners:
            listener(trade, order, stock)

    def release(self, trades: list[Trade]) -> None:
        """Leave these to history before their day ends."""
        for trade in trades:
            self._table.retire(trade.id)

    def retire(self, market: str, needed: set[str]) -> None:
        for trade in list(self.by_id.values()):
            if trade.market == market and trade.id not in needed:
                self._table.retire(trade.id)

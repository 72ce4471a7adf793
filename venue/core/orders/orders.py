"""An order in any book is entered, filled and ended here, by the moves of `life.py`, and its owner is told.

While a broker holds any of it, it cannot end: the ending waits, with the order kept from matching, until the broker
has answered. What follows an ending in other parts is listed in `following.py`.
"""

from collections.abc import Container
from typing import Protocol

from venue.core.firms.risk import Risk
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.kernel.timers import EXPIRY
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.echo import Echo, rerouted
from venue.core.model.events import Event, Report, ReportKind, RequestRefused
from venue.core.model.rows import Ending, Order
from venue.core.model.terms import Book
from venue.core.orders import life
from venue.core.orders.client_ids import ClientIds
from venue.core.orders.details import Detailing

UNFILLED = Ending("unfilled", "the rest could not trade at once", "ORD-6")
EXPIRED = Ending("expired", "the order's time is up", "ORD-6", "expired")
_PRICED_BOOKS = ("block", "limit")


class OrderBook(Protocol):
    def arrive(self, order: Order, stock: Stock) -> None:
        """Let a new or amended order take, then rest what is left."""

    def rest(self, order: Order, stock: Stock) -> None:
        """Put the order at the back of its queue, without trading."""

    def remove(self, order: Order) -> None:
        """Does nothing if the order is not resting."""

    def changed(self, order: Order) -> None:
        """Its sizes may have, or whether it is held. Likewise."""


class Orders:
    def __init__(self, store: Store, context: Context, listing: Listing, risk: Risk, detailed: Container[str]) -> None:
        self._context, self._listing, self._risk = context, listing, risk
        self._detailed, self._detailing = detailed, Detailing(context)
        self._table = store.table("orders", Order)
        self._endings = store.table("endings", Ending)
        self.by_id = self._table.rows  # open orders, and those that ended today and are not shelved
        self.client_ids = ClientIds(store, self.by_id)
        self.books: dict[Book, OrderBook] = {}
        self.open_count = 0
        self.on_recall: Signal[Order] = Signal()  # what the routing broker has is wanted back
        self.on_return: Signal[Order] = Signal()  # no broker has any of it now; it may have ended
        self.on_enter: Signal[Order, Stock] = Signal()  # before it has had its turn as the taker
        self.on_unvalued: Signal[Order] = Signal()  # a sell was checked while its stock had no price
        self.on_amending: Signal[Order, int] = Signal()  # it is about to get this quantity, and perhaps other terms
        self.on_done: Signal[Order] = Signal()
        self.on_refused: Signal[Order] = Signal()
        self.on_indication_report: Signal[Order, Report] = Signal()  # to be told in its indication's terms (IND-9)
        context.timers.on(EXPIRY, lambda order_id: self.end(self.by_id[order_id], EXPIRED))

    def restore(self) -> None:
        """Put the stored open orders back in their books, in their old order."""
        for order in sorted(self.open(), key=lambda order: order.slice_rank or order.rank):
            stock = self._listing.stocks[order.symbol]
            self._count(order, stock)
            self.books[order.book].rest(order, stock)

    def open(self) -> list[Order]:
        return [order for order in self.by_id.values() if order.state == "open"]

    def save(self, order: Order) -> None:
        self._table.save(order.id, order)
        self.books[order.book].changed(order)

    def keep(self, order: Order) -> None:
        """Hold an order for the rest of the day, whatever its state."""
        self._table.save(order.id, order)
        self.client_ids.add(order)

    def enter(self, order: Order, stock: Stock) -> None:
        """Acknowledge an order that has passed its checks. It is not yet in its book."""
        life.begin(order, "acceptance")
        order.rank = order.rank or self._context.next_rank()
        self.keep(order)
        self._count(order, stock)
        if order.side == "sell" and stock.reference is None:
            self.on_unvalued.send(order)
        if order.expires_us:
            self._context.timers.set(EXPIRY, order.id, order.expires_us)
        self.tell(order, self.report(order, "accepted"))
        self.on_enter.send(order, stock)

    def resize(self, order: Order, quantity: int, share_usd: int) -> None:
        left = order.left + quantity - order.quantity
        self._risk.open_usd[order.firm] += left * share_usd - order.left * order.share_usd
        order.quantity, order.left, order.share_usd = quantity, left, share_usd
        self.save(order)
        self._listing.stir(stock := self._listing.stocks[order.symbol])
        if order.side == "sell" and stock.reference is None:
            self.on_unvalued.send(order)

    def fill(self, order: Order, stock: Stock, quantity: int, price: int) -> None:
        """The caller reports it, and then calls `after_fill`."""
        value = quantity * price
        order.filled += quantity
        order.value += value
        order.left -= quantity
        self._risk.open_usd[order.firm] -= quantity * order.share_usd
        self._risk.traded(order.firm, stock, value)
        if order.left:
            self.save(order)
            self._listing.stir(stock)
        elif order.filled == order.quantity:
            self._close(order, stock, "last fill")
        else:
            self._close(order, stock, "last fill leaves it short", "trade_cancelled")

    def after_fill(self, order: Order) -> None:
        if order.state != "open":
            self._done(order)

    def end(self, order: Order, ending: Ending) -> None:
        """Cancel or expire an order, now or once its brokers have answered. Does nothing to one that is done."""
        if order.state != "open":
            return
        if order.out or order.routed:
            earlier = self._endings.rows.get(order.id)
            if earlier is None or (ending.client_id and not earlier.client_id):
                self._endings.save(order.id, ending)
            self.hold_for_brokers(order)
            return
        self._endings.drop(order.id)
        move: life.Move = "expiry" if ending.state == "expired" else "cancel"
        self._close(order, self._listing.stocks[order.symbol], move, ending.code or "requested")
        asked_about = order.client_id if ending.client_id else ""
        if ending.client_id:
            self.client_ids.rename(order, ending.client_id)
            order.echo = rerouted(order.echo, ending.echo)
        report = self.report(order, "expired" if ending.state == "expired" else "cancelled")
        report.orig_client_id = asked_about
        report.code, report.text, report.rule = ending.code, ending.text, ending.rule
        self.tell(order, report)
        self._done(order)

    def cut_to_fills(self, order: Order, client_id: str) -> None:
        """End an order that no broker holds, as the answer to an amendment (ORD-5)."""
        stock, done, asked_about = self._listing.stocks[order.symbol], order.quantity - order.left, order.client_id
        if order.filled == done > 0:
            self._close(order, stock, "cut to its fills")
        else:
            self._close(order, stock, "cancel", "requested")
        order.quantity = done or order.quantity
        self.client_ids.rename(order, client_id)
        report = self.report(order, "amended")
        report.orig_client_id = asked_about
        self.tell(order, report)
        self._done(order)

    def ask_to_firm_up(self, order: Order, request_id: str) -> None:
        self._close(order, self._listing.stocks[order.symbol], "firm-up request", "firm_up")
        report = self.report(order, "firm_up")
        report.code, report.text, report.rule = "firm_up", "answer with a firm-up order to trade", "COND-2"
        report.firm_up_id = request_id
        self.tell(order, report)
        self._done(order)

    def ending(self, order: Order) -> Ending | None:
        return self._endings.rows.get(order.id)

    def hold_for_brokers(self, order: Order) -> None:
        life.change_hold(order, "shares wanted back")
        self.save(order)
        self._listing.stir(self._listing.stocks[order.symbol])
        self.on_recall.send(order)

    def broker_answered(self, order: Order) -> None:
        """Call after lowering `out` or `routed`. Once both are zero, whatever waited goes ahead."""
        self.save(order)
        self._listing.stir(self._listing.stocks[order.symbol])
        if order.out or order.routed:
            return
        life.change_hold(order, "brokers have answered")
        if ending := self._endings.rows.get(order.id):
            self.end(order, ending)
        self.on_return.send(order)

    def report(self, order: Order, kind: ReportKind) -> Report:
        stock = self._listing.stocks.get(order.symbol)
        report = Report(
            order.session,
            kind,
            self._context.new_id(),  # exec_id
            order.id,  # order_id
            order.client_id,
            order.owner,
            order.trader,
            order.symbol,
            order.side,
            order.book,
            order.quantity,
            order.limit,
            order.state,
            order.filled,
            order.left,
            order.average if order.filled else 0,
            self._context.now_us,  # time_us
            stock.bid if stock else None,
            stock.ask if stock else None,
            order.account,
            order.short,
        )
        if order.echo is not None:
            report.echo = order.echo
        if order.owner in self._detailed:
            report.details = self._detailing.of(order, stock, kind)
        return report

    def tell(self, order: Order, report: Report) -> None:
        if order.indication:
            self.on_indication_report.send(order, report)
        else:
            self._context.events.append(report)

    def shelve(self, orders: list[Order]) -> None:
        self.client_ids.shelve(orders)
        self._table.retire_all([order.id for order in orders])

    def retire(self, markets: tuple[str, ...], needed: set[str]) -> None:
        """Leave the day's finished orders to history."""
        for order in list(self.by_id.values()):
            if order.state != "open" and order.market in markets and order.id not in needed:
                self._table.retire(order.id)
                self.client_ids.forget(order)
        self.client_ids.end_day(markets)

    def _count(self, order: Order, stock: Stock) -> None:
        stock.in_use = True
        stock.priced_orders += order.book in _PRICED_BOOKS
        self.open_count += 1
        self._risk.open_usd[order.firm] += order.left * order.share_usd

    def _close(self, order: Order, stock: Stock, move: life.Move, reason: str = "") -> None:
        life.advance(order, move)
        self.books[order.book].remove(order)
        if order.left:
            self._risk.open_usd[order.firm] -= order.left * order.share_usd
        stock.priced_orders -= order.book in _PRICED_BOOKS
        self.open_count -= 1
        order.reason, order.left, order.ended_us = reason, 0, self._context.now_us
        self._table.save(order.id, order)
        self._listing.stir(stock)
        if order.expires_us:
            self._context.timers.cancel(EXPIRY, order.id)

    def _done(self, order: Order) -> None:
        if order.waiting and (ending := self._endings.rows.get(order.id)):
            self._endings.drop(order.id)
            if ending.client_id:
                self._context.emit(self._too_late(order, ending.client_id, ending.echo))
        self.on_done.send(order)

    def _too_late(self, order: Order, client_id: str, echo: Echo | None) -> Event:
        text = "the order filled before it could be cancelled"
        return RequestRefused(
            session=order.session,
            request="cancel",
            client_id=client_id,
            orig_client_id=order.client_id,
            order_id=order.id,
            state=order.state,
            filled=order.filled,
            code="too_late",
            text=text,
            rule="ORD-4",
            time_us=self._context.now_us,
            echo=rerouted(order.echo, echo),
        )

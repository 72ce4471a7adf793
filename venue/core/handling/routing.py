"""Working an order elsewhere: worked, away and follow-on orders (ALGO)."""

from venue.core.firms.participants import Participants
from venue.core.handling.schedules import next_slice
from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.rows import Ending, Order, Piece
from venue.core.orders.orders import Orders
from venue.core.orders.waiting_list import WaitingList
from venue.core.post_trade.broker_orders import BrokerOrders

_CAME_BACK = Ending("unfilled", "the routing broker refused or ended the order", "ALGO-3")


class Router:
    def __init__(
        self,
        store: Store,
        context: Context,
        participants: Participants,
        listing: Listing,
        orders: Orders,
        broker_orders: BrokerOrders,
    ) -> None:
        self._context, self._connected, self._listing = context, participants.connected, listing
        self._orders, self._broker_orders = orders, broker_orders
        self._pieces = {piece.order_id: piece for piece in broker_orders.out.values() if piece.trade is None}
        self.due = WaitingList(store.table("unrouted", bool), orders.by_id)  # their turn has come, and nothing is sent
        # By symbol: what last kept orders from going, and the few that were kept for reasons of their own, or are new.
        self._stuck: dict[str, tuple[tuple[bool, bool, bool], dict[str, Order]]] = {}
        context.timers.on("slice", lambda order_id: self._next_turn(orders.by_id[order_id]))

    def start(self, order: Order) -> None:
        """Call once a new order has had its turn as the taker."""
        if order.state != "open" or order.routing not in ("worked", "away") or order.id in self._pieces:
            return
        stock = self._listing.stocks[order.symbol]
        if order.participation_pct:
            has_begun = stock.market.trading_us(0, self._context.now_us) > 0
            order.volume_before = stock.live_volume if has_begun else 0
            self._orders.save(order)
        self._next_turn(order)

    def returned(self, order: Order) -> None:
        """Carry on with an order that no broker holds any more."""
        if order.state == "open" and order.routing == "away":
            self._make_due(order)
        else:
            self.follow_on(order)

    def stir_due(self) -> None:
        for symbol in self.due.by_symbol:
            self._listing.stir(self._listing.stocks[symbol])

    def settle(self, stock: Stock) -> None:
        """Send what is due, once the books have had their look."""
        broker, now_us = stock.market.setup.routing_broker, self._context.now_us
        can_send = broker in self._connected and not stock.halted
        due, is_trading = self.due.by_symbol[stock.symbol], stock.exchange_is_trading(now_us)
        state = can_send, is_trading, stock.live_volume is None
        before, unsure = self._stuck.get(stock.symbol, (None, due))
        orders = [order for order in (unsure if state == before else due).values() if order.id in due]
        self._stuck[stock.symbol] = state, (unsure := {})
        for order in orders:
            if order.participation_pct and not self._knows_volume(order, stock):
                continue
            if not (broker and can_send and (order.routing == "away" or is_trading)):
                continue
            if order.id in self._pieces or order.round or order.waiting or order.free <= 0:
                unsure[order.id] = order
            else:
                self._send(order, stock, broker)

    def follow_on(self, order: Order) -> None:
        if order.routing == "follow_on" and order.state == "open" and order.filled and not order.out:
            self._orders.books["block"].remove(order)
            order.routing = "away"
            self._orders.save(order)
            self._next_turn(order)

    def recall(self, order: Order) -> None:
        if piece := self._pieces.get(order.id):
            self._broker_orders.cancel(piece)

    def piece_done(self, piece: Piece, order: Order) -> None:
        if piece.trade is None:
            del self._pieces[order.id]
            # Unless the venue asked for it back, an away order ends with its broker's order.
            if order.routing == "away" and not order.waiting:
                self._orders.end(order, _CAME_BACK)

    def order_done(self, order: Order) -> None:
        self._context.timers.cancel("slice", order.id)
        self.due.discard(order)
        if order.routed:
            self.recall(order)

    def _next_turn(self, order: Order) -> None:
        self._wait_a_turn(order)
        # A slice that is still out is asked back. So again is anything whose last cancel the broker refused.
        if order.routing == "worked" or order.waiting:
            self.recall(order)
        if order.routing == "worked" or order.id not in self._pieces:
            self._make_due(order)

    def _wait_a_turn(self, order: Order) -> None:
        interval_us = self._listing.stocks[order.symbol].market.setup.slice_interval_us
        self._context.timers.set("slice", order.id, self._context.now_us + interval_us)

    def _make_due(self, order: Order) -> None:
        self.due.add(order)
        if stuck := self._stuck.get(order.symbol):
            stuck[1][order.id] = order
        self._listing.stir(self._listing.stocks[order.symbol])

    def _knows_volume(self, order: Order, stock: Stock) -> bool:
        """An order that came while the feed had given no total counts from the first."""
        if order.volume_before is None and stock.live_volume is not None:
            order.volume_before = stock.live_volume
            self._orders.save(order)
        return stock.live_volume is not None

    def _send(self, order: Order, stock: Stock, broker: str) -> None:
        self.due.discard(order)
        quantity = next_slice(order, stock, self._context.now_us) if order.routing == "worked" else order.free
        if quantity:
            self._wait_a_turn(order)
            self._pieces[order.id] = self._broker_orders.send(broker, order, stock, quantity, order.limit)

"""Keeps a busy day from filling memory and slowing a restart.

A firm's latest finished orders stay whole. Older ones are *shelved*: history has them in full, and the core keeps
only enough to answer a repeated ID, a late cancel or a status request. A reported trade leaves after its orders.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from operator import attrgetter

from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.market.day import MarketDay
from venue.core.market.passing_days import Markets
from venue.core.model.rows import Order, Trade
from venue.core.orders.orders import Orders
from venue.core.post_trade.broker_orders import BrokerOrders
from venue.core.post_trade.reporting import Reporting
from venue.core.post_trade.trades import Trades

MOST_AT_ONCE = 32  # shelving more would hold up the next order
_by_turn = attrgetter("ended_rank")


class Shelf:
    """What leaves, and when, follows from the rows alone, so a restart changes nothing."""

    def __init__(
        self,
        context: Context,
        participants: Participants,
        markets: Markets,
        orders: Orders,
        trades: Trades,
        reporting: Reporting,
        broker_orders: BrokerOrders,
    ) -> None:
        self._context, self._firms, self._markets = context, participants.firms, markets
        self._orders, self._trades, self._reporting, self._broker_orders = orders, trades, reporting, broker_orders
        self.on_orders: Signal[list[Order]] = Signal()  # of one session and market, as they are shelved
        self.on_trades: Signal[list[Trade]] = Signal()  # as they leave
        self.overfull: dict[str, None] = {}  # firms, in the order in which they became so
        self.review()

    def review(self) -> None:
        """Start again from the rows, as after a restart or a day's roll."""
        self._queues: defaultdict[str, deque[Order]] = defaultdict(deque)
        self._trades_of: dict[str, list[Trade]] = {}  # by order
        for trade in self._trades.by_id.values():
            self.index(trade)
        for order in sorted((order for order in self._orders.by_id.values() if order.ended_rank), key=_by_turn):
            if not order.recalled:
                self._queues[order.owner].append(order)

    def tidy(self) -> None:
        """Call it between commands, when no part is in the middle of an order."""
        for owner in self.overfull:
            queue, kept = self._queues[owner], self._firms[owner].setup.finished_orders_kept
            while len(queue) >= kept + (count := min(kept, MOST_AT_ONCE)):
                self._shelve([queue.popleft() for _ in range(count)])
        self.overfull.clear()

    def queue(self, order: Order) -> None:
        """Only what nothing else in the core will look for again is shelved."""
        if not order.session or order.book not in ("block", "limit"):
            return
        if order.indication or order.recalled or order.out or order.routed:
            return
        order.ended_rank = self._context.next_rank()  # the order was saved as it ended
        queue, kept = self._queues[order.owner], self._firms[order.owner].setup.finished_orders_kept
        queue.append(order)
        if len(queue) >= kept + (kept if kept < MOST_AT_ONCE else MOST_AT_ONCE):
            self.overfull[order.owner] = None

    def index(self, trade: Trade) -> None:
        for fill in trade.fills:
            self._trades_of.setdefault(fill.order_id, []).append(trade)

    def release(self, trades: Iterable[Trade]) -> None:
        """Let go of today's crosses whose orders are shelved and whose reports are answered."""
        held, has_ticket = self._orders.by_id, self._reporting.has_ticket
        leaving = [
            trade
            for trade in trades
            if not trade.elsewhere
            and trade.fills[0].order_id not in held
            and trade.fills[1].order_id not in held
            and not has_ticket(trade)
            and trade.day == self._markets.by_code[trade.market].day
        ]
        if leaving:
            self.on_trades.send(leaving)
            self._trades.release(leaving)

    def end_day(self, market: MarketDay) -> None:
        """Leave the day's finished orders and reported trades to history."""
        orders, trades = self._broker_orders.needed()
        trades.update(ticket.trade_id for ticket in self._reporting.tickets.values())
        for trade in self._trades.by_id.values() if self._context.in_doubt else ():
            if trade.state == "indicative":
                trades.add(trade.id)
                orders.update(fill.order_id for fill in trade.fills)
        self._orders.retire((market.code, "") if self._markets.is_first(market) else (market.code,), orders)
        self._trades.retire(market.code, trades)
        self._broker_orders.retire(market.code)
        self.review()

    def _shelve(self, orders: list[Order]) -> None:
        groups: dict[tuple[str, str], list[Order]] = {}
        for order in orders:
            groups.setdefault((order.session, order.market), []).append(order)
        for group in groups.values():
            self.on_orders.send(group)
            self._orders.shelve(group)
        self.release({trade.id: trade for order in orders for trade in self._trades_of.pop(order.id, ())}.values())

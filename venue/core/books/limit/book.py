"""The dark limit book: when orders take, and their trades (LIM-1, LIM-10)."""

from venue.core.books.limit.planning import Plan, after_trade
from venue.core.books.limit.queues import Capped, Queues, in_priority, shape, showing, working_key
from venue.core.firms.participants import Participants, keeps_apart
from venue.core.kernel.context import Context
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.events import MOST_PASSED, Allocation, Share
from venue.core.model.rows import Order
from venue.core.model.terms import IMMEDIATE
from venue.core.orders.book_side import Misfits, merged
from venue.core.orders.orders import UNFILLED, Orders
from venue.core.orders.queue import EMPTY, Lane, Node, Queue, price_key
from venue.core.post_trade.trades import Trades


class Resting:
    __slots__ = ("buys", "sells", "settled")

    def __init__(self) -> None:
        self.buys, self.sells = Queues("buy"), Queues("sell")
        self.settled: object = None  # the circumstances in which it was last found that nothing can trade


def _may_cross(one: int, other: int) -> bool:
    """Whether the keys of a buy and a sell, in either order, meet."""
    return one + other <= 0


def _is_outside_band(stock: Stock) -> bool:
    """Whether all of the quote is (MKT-13)."""
    bid, ask = stock.bid, stock.ask
    if stock.market.setup.price_band_pct is None or not ((close := stock.prev_close) and bid and ask):
        return False
    return not stock.in_band(min(max(close, bid), ask))


class LimitBook:
    def __init__(
        self, context: Context, participants: Participants, listing: Listing, orders: Orders, trades: Trades
    ) -> None:
        self._context, self._firms, self._listing = context, participants.firms, listing
        self._orders, self._trades = orders, trades
        self.by_symbol: dict[str, Resting] = {}

    def arrive(self, order: Order, stock: Stock) -> None:
        resting = self.by_symbol.get(stock.symbol)
        contras = None if resting is None else resting.sells if order.side == "buy" else resting.buys
        if contras and _may_cross(price_key(order.side, order.limit), contras.bound) and self._can_match(stock):
            key = working_key(order, stock)
            if queues := contras.within(stock, -key):
                plan = self._plan(order, key, stock, queues)
                if plan.left and order.time_in_force == "fill_or_kill":
                    plan.passed += [Share(contra.id, 0, "ORD-6") for contra, _, _ in plan.trades[:MOST_PASSED]]
                    plan.trades = []
                self._trade(order, key, stock, plan, resting=False)
        if order.state != "open":
            return
        if order.time_in_force in IMMEDIATE:
            self._orders.end(order, UNFILLED)
        else:
            self.rest(order, stock)
            self._listing.stir(stock)

    def rest(self, order: Order, stock: Stock) -> None:
        resting = self.by_symbol.get(stock.symbol)
        if resting is None:
            resting = self.by_symbol[stock.symbol] = Resting()
        (resting.buys if order.side == "buy" else resting.sells).add(order)

    def remove(self, order: Order) -> None:
        if resting := self.by_symbol.get(order.symbol):
            (resting.buys if order.side == "buy" else resting.sells).remove(order)

    def changed(self, order: Order) -> None:
        if resting := self.by_symbol.get(order.symbol):
            (resting.buys if order.side == "buy" else resting.sells).changed(order)

    def settle(self, stock: Stock) -> None:
        resting = self.by_symbol.get(stock.symbol)
        if resting is None or stock.mid is None:
            return
        while _may_cross(resting.buys.bound, resting.sells.bound) and self._first_buyer_takes(resting, stock):
            pass

    def _can_match(self, stock: Stock) -> bool:
        quoted = stock.mid is not None and not stock.awaits_feed
        return quoted and stock.prices.opened and stock.can_match("limit", self._context.now_us)

    def _first_buyer_takes(self, resting: Resting, stock: Stock) -> bool:
        """The best buyer that can trade does so, for one slice. Most quotes get no further than the best prices."""
        buys, sells = resting.buys, resting.sells
        best_sell = sells.best_key(stock, price_key("sell", stock.ask))
        if best_sell == EMPTY or buys.best_key(stock, -best_sell) == EMPTY or not self._can_match(stock):
            return False
        circumstances = (stock.changes, stock.bid, stock.ask)
        if circumstances == resting.settled or _is_outside_band(stock):
            return False
        # Buyers that are alike fare alike, unless a price band makes their arrival times matter.
        failed: set[object] = set()
        banded = stock.market.setup.price_band_pct is not None
        for (key, _, _), buyer in self._hopeful_buyers(resting, stock, -best_sell):
            likeness = (key, buyer.owner, buyer.firm, shape(buyer))
            if banded or likeness not in failed:
                plan = self._plan(buyer, key, stock, sells.within(stock, -key), one_slice=True)
                if plan.trades:
                    self._trade(buyer, key, stock, plan, resting=True)
                    return True
                failed.add(likeness)
        resting.settled = circumstances
        return False

    def _hopeful_buyers(self, resting: Resting, stock: Stock, worst: int) -> Lane:
        """In priority, stepping over those for whom no seller could be right (ORD-10)."""
        caps = dict(resting.buys.within(stock, worst))

        def skip(queue: Queue, node: Node) -> bool:
            sizes, reach = queue.sizes(node), -max(node.key, caps[queue])
            for sellers, _ in resting.sells.within(stock, reach):
                if not keeps_apart(queue.kind, sellers.kind, self._firms):
                    theirs = sellers.sizes_to(reach)
                    if theirs.least_need <= sizes.most_free and sizes.least_need <= theirs.most_free:
                        return False
            return True

        return merged(
            [
                queue.walk(worst, cap, queue.kind.tier, None if queue.root.is_leaf else skip)
                for queue, cap in caps.items()
            ]
        )

    def _plan(self, taker: Order, key: int, stock: Stock, contras: Capped, one_slice: bool = False) -> Plan:
        firms = self._firms
        most = 0 if _is_outside_band(stock) else taker.slice or taker.left
        least = self._least_of_use(taker, -key, contras) if taker.min_quantity else 0
        misfits = Misfits(lambda kind: not most or keeps_apart(taker, kind, firms), most, least, True)
        return Plan(taker, abs(key), stock, in_priority(contras, -key, misfits.skip), firms, one_slice)

    def _least_of_use(self, taker: Order, worst: int, contras: Capped) -> int:
        """A taker's minimum can fall as it trades, so small contras are stepped over only if it cannot trade at all."""
        least = min(taker.min_quantity, taker.left)
        can_trade = any(
            queue.sizes_to(worst).most_free >= least and not keeps_apart(taker, queue.kind, self._firms)
            for queue, _ in contras
        )
        return 0 if can_trade else least

    def _trade(self, taker: Order, key: int, stock: Stock, plan: Plan, resting: bool) -> None:
        context, shares = self._context, []
        for contra, quantity, _ in plan.trades:
            shares.append(Share(contra.id, quantity, "LIM-5"))
        context.emit(
            Allocation(
                stock.symbol,
                taker.id,  # taker
                abs(key),  # price
                stock.bid,
                stock.ask,
                context.now_us,  # time_us
                shares + plan.passed,
            )
        )
        for contra, quantity, price in plan.trades:
            if taker.slice:
                self._use_slice(taker, stock, quantity, resting)
            if contra.slice:
                self._use_slice(contra, stock, quantity, True)
            self._trades.cross(taker, contra, stock, quantity, price)

    def _use_slice(self, order: Order, stock: Stock, quantity: int, resting: bool) -> None:
        _, order.slice_left, new_slice = after_trade(order, order.left, showing(order), quantity)
        if new_slice:
            order.slice_rank = self._context.next_rank()
            if resting:
                self.remove(order)
                self.rest(order, stock)

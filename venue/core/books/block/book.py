"""Resting block orders, and when they take (AUTO-1, AUTO-2, AUTO-9, COND-6)."""

from collections.abc import Iterator
from itertools import islice

from venue.core.books.block.conditionals import Rounds, must_firm_up
from venue.core.books.block.crossing import Crossing, Match
from venue.core.books.block.sizes import is_free, shape
from venue.core.books.block.sweep import Sweep
from venue.core.books.block.tries import Tries, is_tried
from venue.core.kernel.signal import Signal
from venue.core.market.exchange_rules import least_shares
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.rows import Ending, Order
from venue.core.model.terms import IMMEDIATE, OPPOSITE, Side
from venue.core.orders.book_side import BookSide, in_time_order
from venue.core.orders.orders import UNFILLED, Orders
from venue.core.orders.queue import EMPTY, Place, Queue, price_key

BELOW_MINIMUM = Ending("below_minimum", "what is left is below the minimum", "AUTO-2")
# Of one firm's conditional orders on a side, only so many are looked at again after its trade (DARK-5, ORD-10).
MOST_TRIED_AGAIN = 100


class Resting:
    """One stock's orders."""

    __slots__ = ("settled", "settled_mid", "sides")

    def __init__(self) -> None:
        self.sides: dict[Side, BookSide] = {"buy": BookSide(shape), "sell": BookSide(shape)}
        # The circumstances in which it was last found that nothing can trade.
        self.settled: object = None
        self.settled_mid = 0


class BlockBook:
    def __init__(self, listing: Listing, orders: Orders, tries: Tries, crossing: Crossing, rounds: Rounds) -> None:
        self._listing, self._orders, self._tries = listing, orders, tries
        self._crossing, self._rounds = crossing, rounds
        self.by_symbol: dict[str, Resting] = {}
        self.on_tried: Signal[str, Stock, Side] = Signal()  # a firm's conditional order rests with new sizes

    def arrive(self, order: Order, stock: Stock) -> None:
        if order.conditional:
            self.try_sizes(order, stock)
        resting, mid, side = self.by_symbol.get(stock.symbol), stock.mid, OPPOSITE[order.side]
        firm_only = stock.symbol in self._rounds.firm_first
        if (
            resting
            and mid is not None
            and resting.sides[side].best <= (key := price_key(side, mid))
            and is_free(order)
            and order.routing != "away"
            and order.allows(mid)
            and not (firm_only and order.conditional)
            and self._can_trade(stock)
        ):
            match = Match(order, mid, False, firm_only)
            if not self._take(match, stock, resting.sides[side].within(key)) and match.passed:
                self._crossing.record(match, stock)
        if order.state != "open":
            return
        if order.time_in_force in IMMEDIATE and not order.round:
            self._orders.end(order, UNFILLED)
        else:
            self.rest(order, stock)
            self.check_remainder(order, stock)
            self._listing.stir(stock)
            if order.conditional:
                self.on_tried.send(order.firm, stock, order.side)

    def lowered(self, order: Order, stock: Stock) -> None:
        """Its quantity was, which keeps its place."""
        self.check_remainder(order, stock)
        self.try_sizes(order, stock)
        if order.conditional:
            self.on_tried.send(order.firm, stock, order.side)

    def take_from(self, match: Match, stock: Stock, contras: list[Queue]) -> None:
        """Have a trader's immediate order take from these (PROXY-3). What it does not get is cancelled."""
        taker = match.taker
        if self._can_trade(stock) and taker.allows(match.price) and stock.in_band(match.price):
            self._take(match, stock, contras)
        if not taker.round:
            self._orders.end(taker, UNFILLED)

    def rest(self, order: Order, stock: Stock) -> None:
        if order.firm_up or order.time_in_force in IMMEDIATE or order.routing == "away":
            return
        resting = self.by_symbol.get(stock.symbol)
        if resting is None:
            resting = self.by_symbol[stock.symbol] = Resting()
        resting.sides[order.side].add(order)

    def remove(self, order: Order) -> None:
        if resting := self.by_symbol.get(order.symbol):
            resting.sides[order.side].remove(order)

    def changed(self, order: Order) -> None:
        if resting := self.by_symbol.get(order.symbol):
            resting.sides[order.side].changed(order)

    def queues(self, stock: Stock, side: Side, worst: int) -> list[Queue]:
        resting = self.by_symbol.get(stock.symbol)
        return resting.sides[side].within(worst) if resting and resting.sides[side].best <= worst else []

    def has_limit(self, stock: Stock, one: int, other: int) -> bool:
        """Whether any resting order's limit is at or between these prices."""
        if (resting := self.by_symbol.get(stock.symbol)) is None:
            return False
        low, high = (one, other) if one < other else (other, one)
        buys, sells = resting.sides["buy"], resting.sides["sell"]
        return (buys.best <= -low and any(queue.has_key(-high, -low) for queue in buys.queues.values())) or (
            sells.best <= high and any(queue.has_key(low, high) for queue in sells.queues.values())
        )

    def conditionals(self, firm: str, stock: Stock, side: Side) -> Iterator[Order]:
        """A firm's earliest."""
        queues = [q for q in self.queues(stock, side, EMPTY) if q.kind.conditional and q.kind.firm == firm]
        return (order for _, order in islice(in_time_order(queues, EMPTY), MOST_TRIED_AGAIN) if is_tried(order))

    def try_sizes(self, order: Order, stock: Stock) -> None:
        if order.state == "open" and is_tried(order):
            self._tries.judge(order, stock)
            self._orders.save(order)

    def try_again(self, firm: str, stock: Stock, side: Side) -> None:
        for order in list(self.conditionals(firm, stock, side)):
            self.try_sizes(order, stock)
            self._listing.stir(stock)

    def check_remainder(self, order: Order, stock: Stock) -> None:
        """Cancel an order left with less than the minimum, unless the rest of it trades elsewhere."""
        if order.state != "open" or order.left >= stock.order_minimum or order.out:
            return
        elsewhere = order.routing in ("worked", "away") or (order.routing == "follow_on" and order.filled)
        if not (elsewhere or order.firm_up or order.immediate):
            self._orders.end(order, BELOW_MINIMUM)

    def settle(self, stock: Stock) -> None:
        resting, mid = self.by_symbol.get(stock.symbol), stock.mid
        if mid is None or (stock.symbol in self._rounds.firm_first and not self._firm_orders_done(stock, mid)):
            return
        if resting is None or resting.sides["buy"].best > -mid or resting.sides["sell"].best > mid:
            return
        if not self._can_trade(stock):
            return
        # A quote that leaves the same orders eligible cannot make them trade, but for the exchange's rules.
        is_same = self._circumstances(stock, mid) == resting.settled
        if not is_same or (mid != resting.settled_mid and self.has_limit(stock, resting.settled_mid, mid)):
            while self._take_in_turn(resting, stock, mid, firm_only=False):
                pass
            resting.settled = self._circumstances(stock, mid)
        resting.settled_mid = mid

    def _can_trade(self, stock: Stock) -> bool:
        return not stock.awaits_feed and self._crossing.can_match(stock)

    def _circumstances(self, stock: Stock, mid: int) -> object:
        quote = self._crossing.price_matters(stock, mid) and (stock.bid, stock.ask)
        return stock.changes, quote, least_shares(stock, mid)

    def _firm_orders_done(self, stock: Stock, mid: int) -> bool:
        """COND-6. It lasts while another round holds a contra, or two could keep a pair apart by turns."""
        if not self._can_trade(stock):
            return False
        resting = self.by_symbol.get(stock.symbol)
        while resting and self._take_in_turn(resting, stock, mid, firm_only=True):
            pass
        if any(order.allows(mid) and self._is_awaited(order, stock, mid) for order in self._rounds.held_firm(stock)):
            return False
        self._rounds.resume(stock)
        return True

    def _is_awaited(self, held: Order, stock: Stock, mid: int) -> bool:
        key = price_key(side := OPPOSITE[held.side], mid)
        return any(
            not (queue.kind.conditional or self._crossing.keeps_apart(held, queue.kind, stock))
            and queue.sizes_to(key).total
            for queue in self.queues(stock, side, key)
        )

    def _take_in_turn(self, resting: Resting, stock: Stock, mid: int, firm_only: bool) -> bool:
        sweep, took = Sweep(self._crossing, resting.sides, stock, mid, firm_only), False
        sides: tuple[Side, Side] = ("buy", "sell") if sweep.total("buy") <= sweep.total("sell") else ("sell", "buy")
        for side in sides:
            place: Place | None = None
            while found := sweep.next_taker(side, place):
                place, taker = found
                self._take(Match(taker, mid, False, firm_only), stock, sweep.contras(side))
                sweep, took = Sweep(self._crossing, resting.sides, stock, mid, firm_only), True
        return took

    def _take(self, match: Match, stock: Stock, contras: list[Queue]) -> bool:
        if not self._crossing.allocate(match, stock, contras):
            return False
        is_conditional = must_firm_up(match.taker)
        for order, _ in match.shares:
            is_conditional = is_conditional or must_firm_up(order)
        if is_conditional:
            self._rounds.open(match, stock)
        else:
            self._crossing.trade(match, stock)
        return True

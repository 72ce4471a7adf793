"""What an order is worth as supply: its value at the reference price, once it could have traded (INV-1, RPT-8).

An order must be eligible for a whole spell. No timer waits for that, and no quote looks at each order: a stock
remembers how far its market has been and when, and an order is judged when it changes, or when the market next moves
after its spell could be over.
"""

from bisect import bisect_left
from heapq import heappop, heappush

from venue.core.books.limit.queues import peg_key
from venue.core.kernel.context import Context
from venue.core.market.day import MarketDay
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.rows import Order
from venue.core.model.terms import IMMEDIATE, Book, Side
from venue.core.orders.orders import Orders
from venue.core.orders.queue import NO_LIMIT, price_key

_SHUT = NO_LIMIT - 1  # a level that no limit reaches


def _is_held_off(order: Order, stock: Stock) -> bool:
    """Whether its offset keeps a peg outside the quote. One that does so now is taken to have done so all along."""
    near = stock.bid if order.side == "buy" else stock.ask
    return near is None or peg_key(stock, order.side, order.peg, order.offset) > price_key(order.side, near)


class _Track:
    """One side of one book. An order is eligible while its limit is as keen as the level."""

    __slots__ = ("book", "is_open", "level", "lows", "side")

    def __init__(self, book: Book, side: Side) -> None:
        self.book, self.side, self.is_open, self.level = book, side, False, _SHUT
        self.lows: list[tuple[int, int]] = []  # earlier levels, each with the last time at which it was so low

    def level_of(self, stock: Stock) -> int:
        if self.book in ("close", "vwap"):
            return _SHUT if stock.stopped else NO_LIMIT
        if not self.is_open or stock.mid is None:
            return _SHUT
        return price_key(
            self.side, stock.mid if self.book == "block" else stock.bid if self.side == "buy" else stock.ask
        )

    def move(self, level: int, now_us: int) -> None:
        while self.lows and self.lows[-1][0] >= self.level:
            self.lows.pop()
        self.lows.append((self.level, now_us))
        self.level = level

    def eligible_since(self, key: int) -> int | None:
        return self.lows[bisect_left(self.lows, (key,)) - 1][1] if key <= self.level else None


class _Watch:
    """One stock's open orders whose present size has yet to count."""

    __slots__ = ("dues", "new", "orders", "quote", "stopped", "tracks")

    def __init__(self) -> None:
        self.orders: dict[str, tuple[Order, int]] = {}  # each with the time from which its spell can run
        self.new: dict[str, None] = {}  # since the market last moved
        self.dues: list[tuple[int, str]] = []  # a heap, of the others
        self.tracks: dict[tuple[Book, Side], _Track] = {}
        # As the tracks last saw the stock. With None they look again.
        self.stopped: bool | None = None
        self.quote: tuple[int | None, int | None] | None = None


class Interest:
    def __init__(self, context: Context, listing: Listing, orders: Orders) -> None:
        self._context, self._stocks, self._orders = context, listing.stocks, orders
        self._stirred = listing.stirred
        self._watches: dict[str, _Watch] = {}

    def begin_run(self) -> None:
        """No quote outlasts a restart, so neither does a spell."""
        self._watches.clear()
        for order in self._orders.open():
            self._watch_again(order)

    def supplied_usd(self, order: Order) -> int:
        """Today's. Whatever it traded here counts, however soon that was."""
        stock = self._stocks.get(order.symbol)
        if stock is None:
            return 0
        usd, traded = order.supplied_usd, order.filled - order.filled_elsewhere - order.done_before
        if order.state == "open" and self._is_proved(order, stock):  # one that has ended was judged then
            usd = max(usd, self._worth_usd(order, stock))
        traded_usd = stock.usd(traded * order.average) if traded > 0 else None
        return traded_usd if traded_usd and traded_usd > usd else usd

    def watch(self, order: Order, stock: Stock) -> None:
        if order.indication or order.firm_up or order.routing == "away":
            return
        if order.time_in_force in IMMEDIATE:
            if stock.mid and order.allows(stock.mid) and stock.can_match(order.book, self._context.now_us):
                self._credit(order, stock)
            return
        watch = self._watches.get(order.symbol) or self._watches.setdefault(order.symbol, _Watch())
        watch.orders[order.id], watch.new[order.id] = (order, self._context.now_us), None
        if (order.book, order.side) not in watch.tracks:
            watch.tracks[order.book, order.side], watch.stopped = _Track(order.book, order.side), None
        self._stirred[order.symbol] = stock  # so that its track is brought up to date

    def amending(self, order: Order, quantity: int) -> None:
        """More shares begin a new spell, and a new limit goes on with the old one."""
        since_us = self._eligible_since(order)
        self.done(order)
        self.watch(order, self._stocks[order.symbol])
        if since_us is not None and quantity <= order.quantity and order.routing != "away":
            self._watches[order.symbol].orders[order.id] = order, since_us

    def done(self, order: Order) -> None:
        if (watch := self._watches.get(order.symbol)) and order.id in watch.orders:
            if self._is_proved(order, stock := self._stocks[order.symbol]):
                self._credit(order, stock)
            del watch.orders[order.id]
            watch.new.pop(order.id, None)

    def settle(self, stock: Stock) -> None:
        watch = self._watches.get(stock.symbol)
        if watch is None or not watch.orders:
            return
        now_us, judged, quote = self._context.now_us, False, (stock.bid, stock.ask)
        if watch.stopped is not stock.stopped:
            watch.stopped = stock.stopped
            for track in watch.tracks.values():
                track.is_open = stock.can_match(track.book, now_us)
        elif quote == watch.quote:
            return
        watch.quote = quote
        for track in watch.tracks.values():
            if (level := track.level_of(stock)) != track.level:
                if not judged:
                    judged = True
                    self._judge_due(watch, stock)
                track.move(level, now_us)

    def hours_changed(self, _: MarketDay) -> None:
        for watch in self._watches.values():
            watch.stopped = None

    def end_day(self, market: MarketDay) -> None:
        """An order that is carried overnight counts afresh, less what it has done."""
        for symbol in [symbol for symbol in self._watches if self._stocks[symbol].market is market]:
            del self._watches[symbol]
        for order in self._orders.open():
            if order.market == market.code:
                order.done_before, order.supplied_usd = order.quantity - order.left, 0
                self._orders.save(order)  # even unchanged, so that history finds each live order in its last day
                self._watch_again(order)

    def _watch_again(self, order: Order) -> None:
        """An immediate order is judged as it comes, though it may stay open while an exchange has its shares."""
        if not order.immediate:
            self.watch(order, self._stocks[order.symbol])

    def _judge_due(self, watch: _Watch, stock: Stock) -> None:
        now_us, spell_us = self._context.now_us, stock.market.setup.guidelines.eligible_us
        for key in watch.new:
            heappush(watch.dues, (watch.orders[key][1] + spell_us, key))
        watch.new.clear()
        while watch.dues and watch.dues[0][0] <= now_us:
            if entry := watch.orders.get(key := heappop(watch.dues)[1]):
                if self._is_proved(entry[0], stock):
                    self._credit(watch.orders.pop(key)[0], stock)
                else:
                    since_us = self._eligible_since(entry[0])
                    heappush(watch.dues, ((now_us if since_us is None else since_us) + spell_us, key))

    def _is_proved(self, order: Order, stock: Stock) -> bool:
        """Whether a spell is complete that has not been counted."""
        latest_us = self._context.now_us - stock.market.setup.guidelines.eligible_us
        return order.entered_us <= latest_us and (self._eligible_since(order) or latest_us + 1) <= latest_us

    def _eligible_since(self, order: Order) -> int | None:
        watch = self._watches.get(order.symbol)
        if watch is None or (entry := watch.orders.get(order.id)) is None:
            return None
        if order.offset and _is_held_off(order, self._stocks[order.symbol]):
            return None
        since_us = watch.tracks[order.book, order.side].eligible_since(price_key(order.side, order.limit))
        return None if since_us is None else max(since_us, entry[1])

    def _credit(self, order: Order, stock: Stock) -> None:
        order.supplied_usd = max(order.supplied_usd, self._worth_usd(order, stock))
        self._orders.save(order)

    def _worth_usd(self, order: Order, stock: Stock) -> int:
        shares = order.quantity - order.done_before
        return stock.worth_usd(
            shares, shares if order.time_in_force == "fill_or_kill" else min(order.min_quantity, shares)
        )

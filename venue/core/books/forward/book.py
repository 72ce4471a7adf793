"""The close and vwap books: matching by time, before the price is known (FWD-1 to FWD-3)."""

from collections.abc import Iterator

from venue.core.books.forward.pricing import ForwardPricing
from venue.core.firms.participants import Participants, keeps_apart
from venue.core.kernel.context import Context
from venue.core.market.day import MarketDay
from venue.core.market.day_prices import day_price
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.events import MOST_PASSED, Allocation, Share
from venue.core.model.rows import Ending, Order
from venue.core.model.terms import OPPOSITE, Book, Side
from venue.core.orders.book_side import BookSide, Misfits, merged
from venue.core.orders.orders import Orders
from venue.core.orders.queue import NO_LIMIT, Queue, Shape, Skip

_NOT_CROSSED = Ending("unfilled", "the cross had no contra for the rest", "FWD-2")


def _shape(_: Order) -> Shape:
    return 0, 1


def _in_turn(queues: list[Queue], skip: Skip | None = None) -> Iterator[Order]:
    return (order for _, order in merged([queue.walk(NO_LIMIT, NO_LIMIT, queue.kind.tier, skip) for queue in queues]))


class ForwardBook:
    """The close book matches as orders arrive. The vwap book matches once, as its hours end."""

    def __init__(
        self,
        book: Book,
        context: Context,
        participants: Participants,
        listing: Listing,
        orders: Orders,
        pricing: ForwardPricing,
    ) -> None:
        self._book, self._context, self._firms, self._listing = book, context, participants.firms, listing
        self._orders, self._pricing = orders, pricing
        self.by_symbol: dict[str, dict[Side, BookSide]] = {}
        self._settled: dict[str, int] = {}

    def arrive(self, order: Order, stock: Stock) -> None:
        if self._matches_now(stock):
            self._take(order, stock)
        if order.state == "open":
            self.rest(order, stock)

    def rest(self, order: Order, stock: Stock) -> None:
        if stock.symbol not in self.by_symbol:
            self.by_symbol[stock.symbol] = {side: BookSide(_shape) for side in OPPOSITE}
        self.by_symbol[stock.symbol][order.side].add(order)

    def remove(self, order: Order) -> None:
        if sides := self.by_symbol.get(order.symbol):
            sides[order.side].remove(order)

    def changed(self, order: Order) -> None:
        """No size keeps two of these orders apart."""

    def settle(self, stock: Stock) -> None:
        if stock.symbol in self.by_symbol and self._matches_now(stock):
            if self._settled.get(stock.symbol) != stock.changes:
                self._buyers_take(stock)
            self._settled[stock.symbol] = stock.changes
        elif self._settled:
            self._settled.pop(stock.symbol, None)

    def cross_once(self, market: MarketDay, book: Book) -> None:
        # A book that is closed early, or taken out of the configuration, has not reached its cross.
        if (
            book != self._book
            or book not in market.hours
            or market.hours[book][1] < market.book_end_us(book, market.day)
        ):
            return
        for stock in self._listing.of_market(market):
            if stock.symbol in self.by_symbol:
                if not stock.stopped and self._price(stock):
                    self._buyers_take(stock)
                for order in [order for side in OPPOSITE for order in _in_turn(self._queues(stock, side))]:
                    self._orders.end(order, _NOT_CROSSED)

    def _matches_now(self, stock: Stock) -> bool:
        return self._book == "close" and stock.can_match("close", self._context.now_us) and bool(self._price(stock))

    def _price(self, stock: Stock) -> int | None:
        """A stock with no previous close is shown at its reference price, which is only indicative too."""
        price = day_price(stock, self._book)
        if price is not None:
            return price if stock.in_band(price) else None
        return stock.prev_close or stock.reference

    def _queues(self, stock: Stock, side: Side) -> list[Queue]:
        return self.by_symbol[stock.symbol][side].within(NO_LIMIT) if stock.symbol in self.by_symbol else []

    def _buyers_take(self, stock: Stock) -> None:
        while sellers := self._queues(stock, "sell"):
            buyers = [
                queue
                for queue in self._queues(stock, "buy")
                if not all(keeps_apart(queue.kind, other.kind, self._firms) for other in sellers)
            ]
            if not buyers:
                return
            self._take(next(_in_turn(buyers)), stock)

    def _take(self, taker: Order, stock: Stock) -> None:
        left, price = taker.left, self._price(stock)
        assert price is not None
        trades: list[tuple[Order, int]] = []
        passed: list[Share] = []
        misfits = Misfits(lambda kind: keeps_apart(taker, kind, self._firms), left, 0, explain=True)
        for contra in _in_turn(self._queues(stock, OPPOSITE[taker.side]), misfits.skip):
            if rule := keeps_apart(taker, contra, self._firms):
                passed.append(Share(contra.id, 0, rule))
                continue
            trades.append((contra, min(left, contra.left)))
            if not (left := left - trades[-1][1]):
                break
        if trades:
            shares = [Share(contra.id, quantity, "FWD-1") for contra, quantity in trades] + passed[:MOST_PASSED]
            now_us = self._context.now_us
            self._context.emit(
                Allocation(
                    symbol=stock.symbol,
                    taker=taker.id,
                    price=price,
                    bid=stock.bid,
                    ask=stock.ask,
                    time_us=now_us,
                    shares=shares,
                )
            )
        for contra, quantity in trades:
            self._pricing.cross(taker, contra, stock, quantity, price)

"""Which resting order takes next (AUTO-9), found without a look at each of those that cannot (ORD-10)."""

from venue.core.books.block.crossing import Crossing, Match
from venue.core.books.block.sizes import is_free, shape
from venue.core.market.stock import Stock
from venue.core.model.rows import Order
from venue.core.model.terms import OPPOSITE, Side
from venue.core.orders.book_side import BookSide, merged
from venue.core.orders.queue import HELD, Kind, Node, Place, Queue, Shape, price_key


class Sweep:
    """Good until the book next changes."""

    def __init__(
        self, crossing: Crossing, sides: dict[Side, BookSide], stock: Stock, mid: int, firm_only: bool
    ) -> None:
        self._crossing, self._stock, self._mid, self._firm_only = crossing, stock, mid, firm_only
        self._queues = {
            side: [q for q in resting.within(price_key(side, mid)) if not (firm_only and q.kind.conditional)]
            for side, resting in sides.items()
        }
        # Takers that are alike fare alike, so one failure stands for all.
        self._alike_fare_alike = not crossing.price_matters(stock, mid)
        self._failed: dict[Kind, set[Shape]] = {}
        self._reach: dict[Kind, tuple[int, int]] = {}

    def total(self, side: Side) -> int:
        return sum([queue.sizes_to(price_key(side, self._mid)).total for queue in self._queues[side]])

    def contras(self, side: Side) -> list[Queue]:
        return self._queues[OPPOSITE[side]]

    def next_taker(self, side: Side, after: Place | None) -> tuple[Place, Order] | None:
        """The first that can trade, by class and then time."""
        key, crossing = price_key(side, self._mid), self._crossing
        self._failed, self._reach = {}, {}

        def skip(queue: Queue, node: Node) -> bool:
            return not (node is queue.root and node.is_leaf) and self._is_hopeless(side, queue, node)

        lanes = [
            queue.walk(key, key, crossing.class_of(queue.kind), skip)
            for queue in self._queues[side]
            if any(not crossing.keeps_apart(queue.kind, other.kind, self._stock) for other in self.contras(side))
        ]
        for place, taker in merged(lanes):
            if (after is None or place > after) and is_free(taker) and self._can_take(taker):
                return place, taker
        return None

    def _can_take(self, taker: Order) -> bool:
        kind = Kind(taker.owner, taker.firm, taker.tier, taker.conditional, taker.partners)
        failed = self._failed.setdefault(kind, {HELD})
        if shape(taker) in failed:
            return False
        match = Match(taker, self._mid, firm_only=self._firm_only)
        if self._crossing.allocate(match, self._stock, self.contras(taker.side), explain=False):
            return True
        if self._alike_fare_alike:
            failed.add(shape(taker))
        return False

    def _is_hopeless(self, side: Side, queue: Queue, node: Node) -> bool:
        sizes, kind = queue.sizes(node), queue.kind
        if kind not in self._reach:
            self._reach[kind] = self._within_reach(side, queue)
        supply, least = self._reach[kind]
        if sizes.least_need > supply or sizes.most_free < least:
            return True
        return sizes.shapes is not None and sizes.shapes <= self._failed.get(kind, {HELD})

    def _within_reach(self, side: Side, queue: Queue) -> tuple[int, int]:
        """All that the contras could give one of these takers, and the least that any of them would trade."""
        most, supply, least = queue.sizes(queue.root).most_free, 0, HELD[0]
        for other in self.contras(side):
            if not self._crossing.keeps_apart(queue.kind, other.kind, self._stock):
                sizes = other.sizes_to(price_key(OPPOSITE[side], self._mid))
                if sizes.least_need <= most:
                    supply, least = supply + sizes.total, min(least, sizes.least_need)
        return supply, max(least, self._stock.order_minimum)

"""One side of a stock's book: a queue for each kind of order, so that those whom a taker may not meet cost one look."""

from collections.abc import Callable, Iterable
from heapq import merge

from venue.core.model.rows import Order
from venue.core.orders.queue import EMPTY, Kind, Lane, Node, Queue, Shape, Skip, price_key

# A taker looks at this many nodes one order at a time, so that the record can say whom it passed over, and why.
EXPLAINED_NODES = 12


class BookSide:
    __slots__ = ("_places", "_shape_of", "best", "queues")

    def __init__(self, shape_of: Callable[[Order], Shape], orders: Iterable[Order] = ()) -> None:
        self.queues: dict[tuple[str, str, int, bool, bool | None], Queue] = {}
        self._places: dict[str, tuple[Queue, int, int]] = {}
        self._shape_of, self.best = shape_of, EMPTY
        for order in orders:
            self.add(order)

    def add(self, order: Order) -> None:
        kind = (order.owner, order.firm, order.tier, order.conditional, order.partners)
        queue = self.queues.get(kind)
        if queue is None:
            queue = self.queues[kind] = Queue(Kind(*kind), self._shape_of)
        key, rank = price_key(order.side, order.limit), order.slice_rank or order.rank
        self._places[order.id] = queue, key, rank
        queue.add(key, rank, order)
        if key < self.best:
            self.best = key

    def remove(self, order: Order) -> None:
        if place := self._places.pop(order.id, None):
            queue, key, rank = place
            queue.remove(key, rank)
            if queue.best == EMPTY:
                del self.queues[queue.kind]
            if key == self.best != queue.best:
                self.best = min([each.best for each in self.queues.values()]) if self.queues else EMPTY

    def changed(self, order: Order) -> None:
        if place := self._places.get(order.id):
            place[0].changed(place[1], place[2])

    def within(self, worst: int) -> list[Queue]:
        """Those that have an order as keen as `worst`."""
        queues = []
        for queue in self.queues.values():
            if queue.best <= worst:
                queues.append(queue)
        return queues


def merged(lanes: list[Lane]) -> Lane:
    return lanes[0] if len(lanes) == 1 else merge(*lanes)


def in_time_order(queues: list[Queue], worst: int, skip: Skip | None = None) -> Lane:
    lanes = []
    for queue in queues:
        lanes.append(queue.walk(worst, worst, 0, skip))
    return merged(lanes)


def falls_short(queues: list[Queue], worst: int, quantity: int) -> bool:
    """Whether their sums show that they do not have so much. Short queues are as quickly walked, and are not summed."""
    is_deep = not all(queue.root.is_leaf for queue in queues)
    return is_deep and sum([queue.sizes_to(worst).total for queue in queues]) < quantity


class Misfits:
    """Skips orders that a taker may not meet, that need more than it has, or that have less than it needs."""

    __slots__ = ("_is_apart", "_least_free", "_most_need", "_patience")

    def __init__(self, is_apart: Callable[[Kind], object], most_need: int, least_free: int, explain: bool) -> None:
        self._is_apart, self._most_need, self._least_free = is_apart, most_need, least_free
        self._patience = EXPLAINED_NODES if explain else 0

    def skip(self, queue: Queue, node: Node) -> bool:
        if node is queue.root and node.is_leaf:
            return False  # its few orders are as quickly looked at
        self._patience -= 1
        if self._patience >= 0:
            return False
        if self._is_apart(queue.kind):
            return True
        sizes = queue.sizes(node)
        return sizes.least_need > self._most_need or sizes.most_free < self._least_free

"""One side of a stock's limit book, in priority order at any quote (LIM-3 to LIM-5).

Orders are grouped by peg and offset, and within a group by limit. A working price is never stored:
it is the less keen of the group's price and the order's limit. So a quote changes nothing here.
"""

from collections.abc import Iterator

from sortedcontainers import SortedDict

from venue.core.books.limit.steps import to_step
from venue.core.market.stock import Stock
from venue.core.model.rows import Order
from venue.core.model.terms import Peg, Side
from venue.core.orders.book_side import BookSide, merged
from venue.core.orders.queue import EMPTY, Lane, Queue, Shape, Skip, price_key

Capped = list[tuple[Queue, int]]  # queues, each with the key of the keenest working price that it could have


def showing(order: Order) -> int:
    return min(order.slice_left or order.slice, order.left) if order.slice else order.left


def shape(order: Order) -> Shape:
    return min(order.min_quantity, order.left), showing(order)


def _far_key(stock: Stock, side: Side) -> int:
    """The key of the far side of a sound quote, which no working price goes through."""
    assert stock.bid is not None and stock.ask is not None
    return -stock.ask if side == "buy" else stock.bid


def peg_key(stock: Stock, side: Side, peg: Peg | None, offset: int) -> int:
    """The key of a peg's price, capped at the far side of a sound quote."""
    near, far = (stock.bid, stock.ask) if side == "buy" else (stock.ask, stock.bid)
    price = stock.mid if peg == "mid" else near if peg == "primary" else far
    assert price is not None
    if offset:
        price = to_step(price + offset, side, stock.market.setup.price_steps)
    return max(price_key(side, price), price_key(side, far))


def working_key(order: Order, stock: Stock) -> int:
    side = order.side
    cap = _far_key(stock, side) if order.peg is None else peg_key(stock, side, order.peg, order.offset)
    key = price_key(side, order.limit)
    return key if key > cap else cap


def in_priority(queues: Capped, worst: int, skip: Skip) -> Lane:
    """Orders whose working prices are as keen as `worst`, best first. Finish with it before changing the book."""
    lanes = []
    for queue, cap in queues:
        lanes.append(queue.walk(worst, cap, queue.kind.tier, skip))
    return merged(lanes)


class Queues:
    def __init__(self, side: Side) -> None:
        self.side = side
        self._plain = BookSide(shape)  # limit and market orders, by far the commonest
        self._pegged: dict[Peg, SortedDict[int, BookSide]] = {}  # by peg and then offset, keenest first
        # No working price is keener than this at any quote, which settles most arrivals and quotes at a glance.
        self.bound = EMPTY

    def add(self, order: Order) -> None:
        if order.peg is None or _is_market_peg(order):
            group = self._plain
        else:
            groups, key = self._pegged.setdefault(order.peg, SortedDict()), price_key(self.side, order.offset)
            group = groups.get(key) or groups.setdefault(key, BookSide(shape))
        group.add(order)
        if group.best < self.bound:
            self.bound = group.best

    def remove(self, order: Order) -> None:
        if group := self._group_of(order):
            group.remove(order)
            if order.peg and group.best == EMPTY and group is not self._plain:
                del self._pegged[order.peg][price_key(self.side, order.offset)]
                if not self._pegged[order.peg]:
                    del self._pegged[order.peg]
        if not self._pegged:
            self.bound = self._plain.best

    def changed(self, order: Order) -> None:
        if group := self._group_of(order):
            group.changed(order)

    def best_key(self, stock: Stock, worst: int) -> int:
        """The key of the keenest working price, or EMPTY if none is as keen as `worst`."""
        best = self._plain.best
        if best <= worst and best < (far := _far_key(stock, self.side)):
            best = far
        for peg, groups in self._pegged.items():
            for offset_key, group in _no_offset_first(groups):
                cap = self._cap(stock, peg, offset_key)
                if cap <= worst and cap < best:
                    best = min(best, max(cap, group.best))
                elif offset_key:
                    break
        return best if best <= worst else EMPTY

    def within(self, stock: Stock, worst: int) -> Capped:
        """The queues that have a working price as keen as `worst`."""
        groups = [(self._plain, _far_key(stock, self.side))]
        for peg, by_offset in self._pegged.items():
            for offset_key, group in _no_offset_first(by_offset):
                if (cap := self._cap(stock, peg, offset_key)) <= worst:
                    groups.append((group, cap))
                elif offset_key:
                    break
        queues = []
        for group, cap in groups:
            if cap <= worst and group.best <= worst:
                for queue in group.within(worst):
                    queues.append((queue, cap))
        return queues

    def _group_of(self, order: Order) -> BookSide | None:
        if order.peg is None or _is_market_peg(order):
            return self._plain
        groups = self._pegged.get(order.peg)
        return groups.get(price_key(self.side, order.offset)) if groups else None

    def _cap(self, stock: Stock, peg: Peg, offset_key: int) -> int:
        return peg_key(stock, self.side, peg, price_key(self.side, offset_key))


def _no_offset_first(groups: "SortedDict[int, BookSide]") -> Iterator[tuple[int, BookSide]]:
    """Only a price with an offset is rounded, so a keener offset can give a less keen price than none (LIM-3)."""
    if 0 in groups:
        yield 0, groups[0]
    yield from (item for item in groups.items() if item[0])


def _is_market_peg(order: Order) -> bool:
    """With no offset, it is a plain order by another name."""
    return order.peg == "market" and not order.offset

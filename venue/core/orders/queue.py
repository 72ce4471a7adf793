"""Resting orders of one kind, in a B-tree by limit and then time.

Each node can sum up the orders under it. So a search steps over any number that cannot trade with one look (ORD-10).
The sums are worked out only when asked for, which an ordinary book seldom does.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from heapq import heappop, heappush
from typing import Any, NamedTuple

from venue.core.model.rows import Order
from venue.core.model.terms import Side

# Prices are compared as keys, on which lower is keener for both sides: a sell's price, or a buy's negated.
NO_LIMIT = -(2**63)
EMPTY = 2**64  # too far off to meet any key of the other side, even NO_LIMIT
MOST_IN_NODE = 32
MOST_SHAPES = 64

Shape = tuple[int, ...]  # the least that an order takes in one match, the most, and any other size that matters
HELD: Shape = (EMPTY, 0)
Place = tuple[int, int, int]  # in priority: the key of a working price, a class and a time
Lane = Iterator[tuple[Place, Order]]  # orders in priority order
Skip = Callable[["Queue", "Node"], bool]  # whether no order under a node can be of use


def price_key(side: Side, price: int | None) -> int:
    if price is None:
        return NO_LIMIT
    return -price if side == "buy" else price


class Kind(NamedTuple):
    """All that decides whom an order may meet, sizes and prices apart."""

    owner: str
    firm: str
    tier: int
    conditional: bool
    partners: bool | None


class Sizes(NamedTuple):
    least_need: int
    most_free: int
    total: int
    last_key: int
    last_rank: int
    shapes: frozenset[Shape] | None  # None if there are too many to keep


def _sum_of(parts: Iterable[Sizes]) -> Sizes:
    needs, frees, totals, keys, ranks, sets = zip(*parts, strict=True)
    shapes = None if None in sets else frozenset[Shape]().union(*sets)
    kept = shapes if shapes and len(shapes) <= MOST_SHAPES else None
    return Sizes(min(needs), max(frees), sum(totals), max(keys), max(ranks), kept)


class Node:
    __slots__ = ("entries", "first_rank", "is_leaf", "sizes")

    def __init__(self, entries: list[tuple[int, int, Any]], is_leaf: bool) -> None:
        # A leaf's are a key, a rank and an order. Another's are nodes, each after a key and rank no later than its own.
        self.entries, self.is_leaf = entries, is_leaf
        self.first_rank = 0  # like `sizes`, forgotten at any change
        self.sizes: Sizes | None = None

    @property
    def key(self) -> int:
        """No order under it is keener."""
        return self.entries[0][0]


class Queue:
    """Finish with a walk before changing it. It is never read while empty."""

    __slots__ = ("_measured", "_shape_of", "best", "kind", "root")

    def __init__(self, kind: Kind, shape_of: Callable[[Order], Shape]) -> None:
        self.kind, self._shape_of = kind, shape_of
        self.root, self.best, self._measured = Node([], True), EMPTY, False

    def add(self, key: int, rank: int, order: Order) -> None:
        if half := _insert(self.root, key, rank, order):
            self.root = Node([_entry_for(self.root), _entry_for(half)], False)
        if key < self.best:
            self.best = key

    def remove(self, key: int, rank: int) -> None:
        root = self.root
        _delete(root, key, rank)
        while not root.is_leaf and len(root.entries) == 1:
            root = self.root = root.entries[0][2]
        if key == self.best:
            self.best = _edge_key(root, 0) if root.entries else EMPTY

    def changed(self, key: int, rank: int) -> None:
        """That order's shape may have."""
        node = self.root
        while self._measured:
            node.sizes = None
            if node.is_leaf:
                return
            node = node.entries[_child(node, key, rank)][2]

    def sizes(self, node: Node) -> Sizes:
        if node.sizes is None:
            self._measured = True
            node.sizes = self._sum(node, node.entries)
        return node.sizes

    def sizes_to(self, worst: int) -> Sizes:
        """Of the orders that are as keen as `worst`. There must be some."""
        parts, node = [], self.root
        while node.key <= worst:
            if (whole := self.sizes(node)).last_key <= worst:
                parts.append(whole)
                break
            within = node.entries[: bisect_left(node.entries, (worst + 1,))]
            if sure := within if node.is_leaf else within[:-1]:
                parts.append(self._sum(node, sure))
            if node.is_leaf:
                break
            node = within[-1][2]
        return parts[0] if len(parts) == 1 else _sum_of(parts)

    def has_key(self, low: int, high: int) -> bool:
        return _has_key(self.root, low, high)

    def walk(self, worst: int, cap: int, tier: int, skip: Skip | None) -> Lane:
        """The orders that are as keen as `worst`, in priority. Those keener than `cap` tie on price at it."""
        if self.best >= cap or self.best == _edge_key(self.root, -1):
            return self._in_order(worst, cap, tier, skip)
        return self._tied(worst, cap, tier, skip)

    def _in_order(self, worst: int, cap: int, tier: int, skip: Skip | None) -> Lane:
        """It does not recurse, as a walk is seldom finished, and each generator that is left costs an exception."""
        path = [iter([(NO_LIMIT, 0, self.root)])]  # at each level, the nodes that are still to come
        while path:
            for first_key, _, node in path[-1]:
                if first_key > worst:
                    return
                if skip and skip(self, node):
                    continue
                if not node.is_leaf:
                    path.append(iter(node.entries))
                    break
                for key, rank, order in node.entries:
                    if key > worst:
                        return
                    yield (key if key > cap else cap, tier, rank), order
            else:
                path.pop()

    def _tied(self, worst: int, cap: int, tier: int, skip: Skip | None) -> Lane:
        """A node waits its turn at the best place that any order under it could have."""
        waiting: list[tuple[int, int, Any]] = [(0, 0, self.root)]
        while waiting:
            working, first, item = heappop(waiting)
            if type(item) is not Node:
                yield (working, tier, first), item
            elif not (skip and skip(self, item)):
                for key, rank, below in item.entries:
                    if key > worst:
                        break
                    heappush(waiting, (key if key > cap else cap, rank if item.is_leaf else _first_rank(below), below))

    def _sum(self, node: Node, entries: list[tuple[int, int, Any]]) -> Sizes:
        if not node.is_leaf:
            return _sum_of([self.sizes(entry[2]) for entry in entries])
        shapes = [self._shape_of(entry[2]) for entry in entries]
        frees, last_rank = [shape[1] for shape in shapes], max([entry[1] for entry in entries])
        return Sizes(min(shapes)[0], max(frees), sum(frees), entries[-1][0], last_rank, frozenset(shapes))


def _entry_for(node: Node) -> tuple[int, int, Node]:
    return node.entries[0][0], node.entries[0][1], node


def _child(node: Node, key: int, rank: int) -> int:
    """-1 if it comes before them all."""
    return bisect_left(node.entries, (key, rank + 1)) - 1


def _insert(node: Node, key: int, rank: int, order: Order) -> Node | None:
    """Returns the later half of a node that had to split."""
    entries, place = node.entries, _child(node, key, rank)
    node.first_rank, node.sizes = 0, None
    if node.is_leaf:
        entries.insert(place + 1, (key, rank, order))
    else:
        if place < 0:
            place, entries[0] = 0, (key, rank, entries[0][2])
        if half := _insert(entries[place][2], key, rank, order):
            entries.insert(place + 1, _entry_for(half))
    if len(entries) <= MOST_IN_NODE:
        return None
    node.entries = entries[: MOST_IN_NODE // 2]
    return Node(entries[MOST_IN_NODE // 2 :], node.is_leaf)


def _delete(node: Node, key: int, rank: int) -> None:
    """Nodes are never merged: an empty one just goes."""
    entries = node.entries
    place = 0 if entries[0][1] == rank and entries[0][0] == key else _child(node, key, rank)  # the first trades first
    node.first_rank, node.sizes = 0, None
    if not node.is_leaf:
        below = entries[place][2]
        _delete(below, key, rank)
        if below.entries:
            return
    del entries[place]


def _edge_key(node: Node, edge: int) -> int:
    while not node.is_leaf:
        node = node.entries[edge][2]
    return node.entries[edge][0]


def _first_rank(node: Node) -> int:
    if not node.first_rank:
        node.first_rank = min([rank if node.is_leaf else _first_rank(item) for _, rank, item in node.entries])
    return node.first_rank


def _has_key(node: Node, low: int, high: int) -> bool:
    entries = node.entries
    start = bisect_left(entries, (low,))
    if node.is_leaf:
        return start < len(entries) and entries[start][0] <= high
    # Only the two nodes about `low` need a look: each has an order, so any later one's keys are higher than some.
    return any(key <= high and _has_key(below, low, high) for key, _, below in entries[max(start - 1, 0) : start + 1])

"""What one taker would get from the limit book (LIM-6 to LIM-9). Nothing here changes an order."""

from heapq import heappop, heappush

from venue.core.books.limit.queues import showing
from venue.core.firms.participants import Participant, keeps_apart
from venue.core.market.stock import Stock
from venue.core.model.events import MOST_PASSED, Share
from venue.core.model.rows import Order
from venue.core.orders.queue import Lane, Place

_NEW_SLICES = 2**62  # behind every order that is resting


def _too_few(quantity: int, order: Order, left: int) -> bool:
    """LIM-8. An order with less left than its minimum takes all of that."""
    return quantity < order.min_quantity and quantity < left


def after_trade(order: Order, left: int, shown: int, quantity: int) -> tuple[int, int, bool]:
    """What is left, what shows, and whether that is a new slice. A slice too small for the order's minimum is over."""
    left, shown = left - quantity, shown - quantity
    if left and (not shown or _too_few(shown, order, left)):
        return left, min(order.slice, left), True
    return left, shown, False


class Plan:
    """The trades of one taker, in order. Planning first is what lets fill-or-kill be all or nothing."""

    __slots__ = ("left", "passed", "trades")

    def __init__(
        self,
        taker: Order,
        price: int,
        stock: Stock,
        contras: Lane,
        firms: dict[str, Participant],
        one_slice: bool = False,
    ) -> None:
        self.trades: list[tuple[Order, int, int]] = []  # contra, quantity, price
        self.passed: list[Share] = []
        left, shown = taker.left, showing(taker)
        again: list[tuple[Place, Order, int, int]] = []  # contras to look at once more, with their left and shown
        too_small: list[tuple[Place, Order, int, int]] = []
        head = None  # the next of `contras`, once it has been fetched
        while left and ((head := head or next(contras, None)) or again):
            if head and not (again and again[0][0] < head[0]):
                place, contra = head
                entry, head = (place, contra, contra.left, showing(contra)), None
            else:
                entry = heappop(again)
            place, contra, contra_left, contra_shown = entry
            quantity = shown if shown < contra_shown else contra_shown
            trade_price = abs(place[0]) if contra.rank < taker.rank else price
            if rule := keeps_apart(taker, contra, firms):
                self._pass(contra, rule)
            elif not stock.in_band(trade_price):
                self._pass(contra, "MKT-13")
            elif _too_few(quantity, taker, left) or _too_few(quantity, contra, contra_left):
                self._pass(contra, "LIM-8")
                too_small.append(entry)
            else:
                self.trades.append((contra, quantity, trade_price))
                left, shown, new_slice = after_trade(taker, left, shown, quantity)
                if not left or (new_slice and one_slice):
                    break
                contra_left, contra_shown, requeued = after_trade(contra, contra_left, contra_shown, quantity)
                if contra_left:
                    place = (place[0], place[1], _NEW_SLICES + len(self.trades)) if requeued else place
                    heappush(again, (place, contra, contra_left, contra_shown))
                if new_slice or left < taker.min_quantity:  # the taker can now meet those that it could not
                    while too_small:
                        heappush(again, too_small.pop())
        self.left = left

    def _pass(self, contra: Order, rule: str) -> None:
        if len(self.passed) < MOST_PASSED:
            self.passed.append(Share(contra.id, 0, rule))

"""The resting orders that an indication faces: clients' behind its proxy, and partners' behind an opportunity."""

from collections.abc import Iterable, Iterator

from venue.core.books.block.book import BlockBook
from venue.core.books.block.crossing import Crossing
from venue.core.books.block.sizes import is_free, need, offer, room
from venue.core.firms.participants import Participants
from venue.core.market.stock import Stock
from venue.core.model.rows import Indication, Order
from venue.core.model.terms import OPPOSITE
from venue.core.orders.book_side import Misfits, falls_short
from venue.core.orders.queue import EMPTY, Kind, Queue, price_key
from venue.core.post_trade.completion import Completion, party
from venue.core.traders.indications.indications import sizes
from venue.core.traders.indications.matching import kind_of


def come_to(orders: Iterable[Order], quantity: int) -> bool:
    for order in orders:
        quantity -= offer(order)
        if quantity <= 0:
            return True
    return False


class Facing:
    """`tier` is 0 for clients and 1 for partners. `price` is what their limits must allow, and None is any limit."""

    def __init__(
        self, participants: Participants, completion: Completion, crossing: Crossing, block: BlockBook
    ) -> None:
        self._firms, self._completion, self._crossing, self._block = participants.firms, completion, crossing, block

    def open_to(self, indication: Indication, stock: Stock, tier: int, worst: int) -> list[Queue]:
        queues = self._block.queues(stock, OPPOSITE[indication.side], worst)
        return [q for q in queues if q.kind.tier == tier and self._firms[q.kind.owner].elections["manual_contras"]]

    def counts(self, order: Order, indication: Indication, stock: Stock) -> bool:
        """Whether the two could trade, prices aside."""
        fits = self._fits(order, indication, stock, sizes(indication, stock)[0], stock.order_minimum)
        return fits and not self._is_apart(order, indication, stock)

    def suffice(self, indication: Indication, stock: Stock, tier: int, price: int | None) -> bool:
        """Whether together they reach its tolerance and the minimum (PROXY-1, OPP-1)."""
        offered, demanded = sizes(indication, stock)
        return self.reach(indication, stock, tier, price, (offered, max(demanded, stock.minimum)), 0)

    def reach(
        self, indication: Indication, stock: Stock, tier: int, price: int | None, wanted: tuple[int, int], least: int
    ) -> bool:
        """`wanted` is what the indication offers and demands. An order must have `least`."""
        queues, worst = self._willing(indication, stock, tier, price)
        if not queues or falls_short(queues, worst, wanted[1]):
            return False
        return come_to(self._able(indication, stock, queues, worst, wanted[0], least), wanted[1])

    def orders(self, indication: Indication, stock: Stock, tier: int, price: int | None) -> Iterator[Order]:
        queues, worst = self._willing(indication, stock, tier, price)
        return self._able(indication, stock, queues, worst, sizes(indication, stock)[0], 0)

    def misfits(self, indication: Indication, stock: Stock) -> Misfits:
        """It lets the first few be looked at, so that the proxy can remember whom it passed over."""
        offered = sizes(indication, stock)[0]
        return Misfits(lambda kind: self._is_apart(kind, indication, stock), offered, stock.order_minimum, True)

    def _willing(self, indication: Indication, stock: Stock, tier: int, price: int | None) -> tuple[list[Queue], int]:
        side = OPPOSITE[indication.side]
        worst = EMPTY if price is None else price_key(side, price)
        queues = self._block.queues(stock, side, worst)
        return [q for q in queues if q.kind.tier == tier and not self._is_apart(q.kind, indication, stock)], worst

    def _able(
        self, indication: Indication, stock: Stock, queues: list[Queue], worst: int, offered: int, least: int
    ) -> Iterator[Order]:
        """In no order, as only their total matters."""
        least = max(least, stock.order_minimum)
        skip = Misfits(lambda _: False, offered, least, explain=False).skip
        for queue in queues:
            for _, order in queue.walk(worst, queue.best, 0, skip):
                if self._fits(order, indication, stock, offered, least):
                    yield order

    def _is_apart(self, order: Order | Kind, indication: Indication, stock: Stock) -> bool:
        """An opportunity's order meets partners whatever the election (OPP-3)."""
        return not self._firms[order.owner].elections["manual_contras"] or bool(
            self._crossing.keeps_apart(kind_of(indication, partners=True), order, stock)
        )

    def _fits(self, order: Order, indication: Indication, stock: Stock, offered: int, least: int) -> bool:
        return (
            is_free(order)
            and room(order) >= least
            and need(order) <= offered
            and not self._completion.is_stalled(stock, party(order), indication.id)
        )

"""An order's own accounts. Each day's fills are divided among them when the order, or that day's trading, ends."""

from msgspec.structs import replace

from venue.core.market.day import MarketDay
from venue.core.market.stock import Stock
from venue.core.model.rows import Order, Trade
from venue.core.model.terms import Book
from venue.core.orders.orders import Orders
from venue.core.post_trade.allocations.allotments import Allotments, covered
from venue.core.post_trade.allocations.shares import apportion


class OrderAllocations:
    def __init__(self, orders: Orders, allotments: Allotments) -> None:
        self._orders, self._allotments = orders, allotments
        self._collecting = {each.order_id: each for each in allotments.by_id.values() if each.state == "collecting"}

    def filled(self, trade: Trade, order: Order, stock: Stock) -> None:
        if order.id in self._collecting and self._collecting[order.id].day != trade.day:
            self.divide(order)
        if order.id not in self._collecting:
            begun = self._collecting[order.id] = self._allotments.begin(
                order.session, order.owner, stock, order.side, trade.day
            )
            begun.order_id = order.id
        self._allotments.cover(self._collecting[order.id], [covered(trade, len(trade.fills) - 1, order)])

    def divide(self, order: Order) -> None:
        """In proportion to what each account still lacks."""
        accounts = order.accounts
        if accounts is None or (allotment := self._collecting.pop(order.id, None)) is None:
            return
        quantity = sum(fill.quantity for fill in allotment.fills)
        if not quantity:
            self._allotments.abandon(allotment)
            return
        lacking = {name: max(0, shares - accounts.allocated.get(name, 0)) for name, shares in accounts.shares.items()}
        allotment.weights = lacking if any(lacking.values()) else dict.fromkeys(lacking, 1)
        allotment.accounts = apportion(quantity, allotment.weights)
        # Never the ClOrdID, as a client may count those apart from its AllocIDs.
        names = (accounts.allocation_id, f"{order.id}-{allotment.day:%Y%m%d}")
        unused = (name for name in names if name and not self._allotments.is_used(order.session, name))
        allotment.client_id, allotment.echo = next(unused, allotment.id), order.echo
        if order.state == "open":
            allocated = {name: accounts.allocated.get(name, 0) + shares for name, shares in allotment.accounts.items()}
            order.accounts = replace(accounts, allocated=accounts.allocated | allocated)
            self._orders.save(order)
        self._allotments.use_id(order.session, allotment.client_id, allotment.market, allotment.id)
        self._allotments.submit(allotment)

    def day_over(self, market: MarketDay, book: Book | None = None) -> None:
        """For the orders that are still open. One that a broker holds may yet fill, so it waits until midnight."""
        for order in [self._orders.by_id[order_id] for order_id in self._collecting]:
            if order.market == market.code and (not book or (book == order.book and not (order.out or order.routed))):
                self.divide(order)

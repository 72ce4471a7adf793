"""What follows as an order enters, fills and ends, in this order.

Most parts have nothing to do for most orders, so each is called only if it may have, as in `settling.py`.
"""

from venue.core.market.stock import Stock
from venue.core.model.rows import Order, Trade
from venue.core.model.terms import IMMEDIATE
from venue.core.parts import Parts


class Following:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts

    def entered(self, order: Order, stock: Stock) -> None:
        """It is acknowledged, and is about to have its turn as the taker."""
        p = self._parts
        if stock.doubt:
            p.quotes.note_orders(stock)
        p.arrivals.arrived(order, stock)
        if p.order_invitations.elected:
            p.order_invitations.watch(order)
        p.interest.watch(order, stock)
        if order.time_in_force in IMMEDIATE:
            p.dealing.entered_immediate(order, stock)
        if p.harvesting.unanswered or p.harvesting.ignored:
            p.harvesting.entered(order)

    def filled(self, trade: Trade, order: Order, stock: Stock) -> None:
        p = self._parts
        if order.accounts:
            p.order_allocations.filled(trade, order, stock)
        if p.tries.tried:
            p.tries.filled(trade, order)
        if p.cases.tallies:
            p.probing.filled(trade, order, stock)
        if order.function == "negotiated":
            p.dealing.negotiated(trade, order, stock)
        if len(trade.fills) == 1:
            p.mark_outs.watch(trade, stock, stock.mid)

    def crossed(self, trade: Trade, stock: Stock) -> None:
        """Both of its sides are filled, and neither order has yet been let go."""
        p = self._parts
        if trade.book != "block":
            p.dealing.crossed(trade, stock)
        if trade.state == "final":
            p.reporting.submit(trade, stock)
            p.shelf.index(trade)

    def done(self, order: Order) -> None:
        """It has left its book, and its owner has been told."""
        p = self._parts
        if order.routing != "here":
            p.router.order_done(order)  # no more slices, and one that is out is asked back
        if p.order_changes.waiting:
            p.order_changes.resume(order)  # an amendment that waited is refused
        if p.revaluing.unvalued.by_symbol:
            p.revaluing.unvalued.discard(order)
        if p.order_invitations.watched:
            p.order_invitations.forget(order)
        p.interest.done(order)
        if order.accounts:
            p.order_allocations.divide(order)  # its fills go to its accounts
        p.shelf.queue(order)  # it takes its turn to leave the core

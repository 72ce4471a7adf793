"""Block orders meeting indications, as one contra (PROXY)."""

from venue.core.books.block.book import BlockBook
from venue.core.books.block.crossing import Crossing, Match
from venue.core.kernel.store import Store
from venue.core.market.stock import Stock
from venue.core.model.rows import PROXY, Indication, Invited, Negotiation, Order, Proposal, allows, tighter
from venue.core.model.terms import OPPOSITE
from venue.core.orders.book_side import in_time_order
from venue.core.orders.orders import Orders
from venue.core.orders.queue import Node, Queue, price_key
from venue.core.traders.indications.indications import Board, Indications, market_price
from venue.core.traders.indications.matching import Matches
from venue.core.traders.negotiation.facing import Facing
from venue.core.traders.negotiation.negotiations import Negotiations

# Of the orders that an invitation could not stand for, so many are remembered, to send another when they can.
MOST_WITHOUT = 200


def threshold(indication: Indication, stock: Stock) -> int:
    return max(indication.tolerance, stock.minimum)


class Proxy:
    def __init__(
        self,
        store: Store,
        orders: Orders,
        crossing: Crossing,
        block: BlockBook,
        facing: Facing,
        indications: Indications,
        matches: Matches,
        negotiations: Negotiations,
    ) -> None:
        self._orders, self._crossing, self._block, self._facing = orders, crossing, block, facing
        self._indications, self._matches, self._negotiations = indications, matches, negotiations
        self._invited = store.table("proxy_invitations", Invited)

    def could_fill(self, indication: Indication, stock: Stock, price: int, quantity: int, least: int) -> bool:
        """Whether the orders that allow the price and have `least` come to the quantity, by the exact figures."""
        return self._facing.reach(
            indication, stock, 0, _within(indication, stock, price), (indication.working, quantity), least
        )

    def is_matched(self, order: Order, stock: Stock) -> bool:
        """Whether the order is behind any indication's proxy."""
        price = market_price(stock, order.side)
        return (price is None or order.allows(price)) and any(
            indication.side != order.side
            and PROXY in self._matches.of(indication)
            and self._facing.counts(order, indication, stock)
            for indication in self._indications.in_stock(stock.symbol)
        )

    def would_take(self, indication: Indication, order: Order, stock: Stock, price: int | None) -> bool:
        """Whether the trader's order, not yet entered, would trade at this price or the mid (PROXY-3)."""
        if stock.mid is None or not self._crossing.can_match(stock):
            return False
        match, contras = self._match(indication, order, stock, price)
        if not (order.allows(match.price) and allows(OPPOSITE[order.side], stock.mid, match.price)):
            return False
        return self._crossing.allocate(match, stock, contras, explain=False)

    def take(self, indication: Indication, order: Order, stock: Stock, price: int | None) -> None:
        """`order` has been entered, and would take."""
        match, contras = self._match(indication, order, stock, price)
        self._block.take_from(match, stock, contras)

    def settle(self, board: Board, stock: Stock, can_match: bool) -> None:
        has_orders = can_match and stock.symbol in self._block.by_symbol
        for indication in board.live.values():
            matched = (
                has_orders
                and indication.ineligible is None
                and self._facing.suffice(indication, stock, 0, _within(indication, stock, None))
            )
            if matched != (PROXY in self._matches.of(indication)):
                self._matches.flip(indication, PROXY, stock)
            if indication.negotiation:
                self._review(self._negotiations.by_id[indication.negotiation], indication, stock, matched)
            elif matched and indication.state == "active":
                self._invite(indication, stock)

    def forget(self, indication: Indication) -> None:
        """Orders that have invited it may do so again."""
        self._invited.drop(indication.id)

    def _match(
        self, indication: Indication, order: Order, stock: Stock, price: int | None
    ) -> tuple[Match, list[Queue]]:
        assert stock.mid is not None
        match = Match(order, price or stock.mid, price is not None)
        match.worst = price_key(OPPOSITE[order.side], _within(indication, stock, match.price))
        return match, self._facing.open_to(indication, stock, 0, match.worst)

    def _review(self, negotiation: Negotiation, indication: Indication, stock: Stock, matched: bool) -> None:
        """Its invitation goes with its orders (PROXY-4), but like a trader's it outlasts a broken match (NEG-5)."""
        proposal = negotiation.proposal
        if proposal is None or proposal.by != PROXY:
            return
        if not matched:
            if not self._facing.suffice(indication, stock, 0, proposal.mid):
                self._negotiations.withdraw(negotiation)
        elif stock.mid is not None and (newcomers := self._newcomers(indication, stock, stock.mid)):
            self._note(indication, stock, stock.mid, newcomers)  # the invitation that stands is theirs too

    def _invite(self, indication: Indication, stock: Stock) -> None:
        """PROXY-2."""
        mid = stock.mid
        if mid is None or not stock.in_band(mid) or self._negotiations.priority_over(indication):
            return
        if not self._facing.suffice(indication, stock, 0, _within(indication, stock, mid)):
            return
        if newcomers := self._newcomers(indication, stock, mid):
            self._note(indication, stock, mid, newcomers)
            negotiation = self._negotiations.open(indication, None, by_proxy=True)
            self._negotiations.put(negotiation, Proposal(PROXY, 0, None, invitation=True, mid=mid))

    def _newcomers(self, indication: Indication, stock: Stock, mid: int) -> list[Order]:
        """The eligible orders that have not invited the indication, or none unless one of them now could."""
        before, side = self._invited.rows.get(indication.id) or Invited([], []), OPPOSITE[indication.side]
        found = {order.id: order for order in self._passed_over(before) if order.allows(mid)}
        marks, key = [(rank, price_key(side, then)) for rank, then in before.marks], price_key(side, mid)
        misfits = self._facing.misfits(indication, stock)

        def skip(queue: Queue, node: Node) -> bool:
            sizes = queue.sizes(node)
            is_old = any(sizes.last_rank <= rank and min(sizes.last_key, key) <= then for rank, then in marks)
            return is_old or misfits.skip(queue, node)

        for _, order in in_time_order([q for q in self._block.queues(stock, side, key) if not q.kind.tier], key, skip):
            if not any(order.rank <= rank and order.allows(then) for rank, then in before.marks):
                found[order.id] = order
        return list(found.values()) if any(self._facing.counts(o, indication, stock) for o in found.values()) else []

    def _note(self, indication: Indication, stock: Stock, mid: int, newcomers: list[Order]) -> None:
        before = self._invited.rows.get(indication.id) or Invited([], [])
        rank, side = max(order.rank for order in newcomers), indication.side
        marks = [(earlier, then) for earlier, then in before.marks if earlier > rank or not allows(side, mid, then)]
        without = [order.id for order in self._passed_over(before) if not order.allows(mid)]
        without += [order.id for order in newcomers if not self._facing.counts(order, indication, stock)]
        self._invited.save(indication.id, Invited([*marks, (rank, mid)], without[-MOST_WITHOUT:]))

    def _passed_over(self, invited: Invited) -> list[Order]:
        orders = (self._orders.by_id.get(key) for key in invited.without)
        return [order for order in orders if order and order.state == "open" and order.routing != "away"]


def _within(indication: Indication, stock: Stock, price: int | None) -> int | None:
    """What an opposite order's limit must allow, so as not to be away from the market and to allow any price given."""
    return tighter(indication.side, price, market_price(stock, OPPOSITE[indication.side]))

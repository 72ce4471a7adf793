"""Turning an indication into an order for automatic execution (IND-9) or for a broker block (OPP)."""

from itertools import islice

from venue.core.books.block.book import BlockBook
from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.stock import Stock
from venue.core.model.commands import AcceptOpportunity, Automate
from venue.core.model.events import Created
from venue.core.model.rows import Indication, Opportunity
from venue.core.model.terms import Refusal
from venue.core.orders.orders import Orders
from venue.core.traders.indications.indications import Board, Indications, sizes
from venue.core.traders.indications.matching import Matches
from venue.core.traders.indications.orders import IndicationOrders
from venue.core.traders.negotiation.checks import sound_mid
from venue.core.traders.negotiation.facing import Facing, come_to

# An opportunity that is out of range rests on no more orders than this (ORD-10).
MOST_BEHIND = 200


class Opportunities:
    def __init__(
        self,
        store: Store,
        context: Context,
        participants: Participants,
        orders: Orders,
        block: BlockBook,
        indications: Indications,
        matches: Matches,
        made: IndicationOrders,
        facing: Facing,
    ) -> None:
        self._context, self._firms, self._orders, self._block = context, participants.firms, orders, block
        self._indications, self._matches, self._made, self._facing = indications, matches, made, facing
        self._table = store.table("opportunities", Opportunity)
        self.shown = self._table.rows  # by indication

    def automate(self, command: Automate) -> None:
        indication, stock = self._indications.find(command)
        self._made.check_free(indication, stock)
        if not self._matches.of(indication):
            raise Refusal("no_match", "only an indication with a match can be handed over", "IND-9")
        order = self._made.draft(indication, indication.working, indication.limit, "automatic")
        self._made.hand_over(indication, order, stock)
        self._matches.acted(indication)
        self._context.emit(Created(order.id))

    def accept(self, command: AcceptOpportunity) -> None:
        indication, stock = self._indications.find(command)
        if not self._firms[indication.firm].elections["broker_blocks"]:
            raise Refusal("not_permitted", "the firm has not elected broker blocks", "OPP-1")
        self._made.check_free(indication, stock)
        if indication.id not in self.shown:
            raise Refusal("no_opportunity", "the indication has no broker block opportunity", "OPP-3")
        if not indication.allows(mid := sound_mid(stock)):
            raise Refusal("outside_limit", "the mid is beyond the indication's limit", "OPP-3")
        order = self._made.draft(indication, indication.working, mid, "broker_block")
        order.min_quantity, order.partners, order.locked = indication.tolerance, True, True
        order.time_in_force = "good_till_time"
        order.expires_us = self._context.now_us + stock.market.setup.negotiating.opportunity_us
        self._made.hand_over(indication, order, stock)
        self._context.emit(Created(order.id))

    def settle(self, board: Board, stock: Stock, can_match: bool) -> None:
        has_orders = can_match and stock.symbol in self._block.by_symbol
        for indication in board.live.values():
            old = self.shown.get(indication.id)
            new = self._find(indication, stock, old) if has_orders else None
            # A quote that passes no limit may get no look at all, so a look must not store it either.
            if old and new and old.in_range and new.in_range and not self._block.has_limit(stock, old.mid, new.mid):
                continue
            if new == old:
                continue
            self._indications.touch(indication)
            if new is None:
                self._table.drop(indication.id)
                continue
            self._table.save(indication.id, new)
            if old is None:
                self._indications.step(indication, "opportunity", "OPP-1")
                self._indications.notify(indication, "opportunity", "There is a broker block opportunity.")

    def forget(self, indication: Indication) -> None:
        self._table.drop(indication.id)

    def _find(self, indication: Indication, stock: Stock, old: Opportunity | None) -> Opportunity | None:
        elected, facing = self._firms[indication.firm].elections["broker_blocks"], self._facing
        if not (elected and indication.eligible) or self._matches.of(indication):
            return None
        if stock.mid is not None and facing.suffice(indication, stock, 1, stock.mid):
            return Opportunity(True, [], stock.mid)
        if old is None:
            return None
        if old.in_range:
            behind = islice(facing.orders(indication, stock, 1, old.mid), MOST_BEHIND)
            old = Opportunity(False, sorted(order.id for order in behind))
        orders = (order for key in old.orders if (order := self._orders.by_id.get(key)))
        able = (order for order in orders if facing.counts(order, indication, stock))
        return old if come_to(able, max(sizes(indication, stock)[1], stock.minimum)) else None

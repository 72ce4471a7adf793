"""Who was eligible for a match, what each got, and by which rule.

The core records the orders that it looked at. Those that ranked behind them are worked out here from the stored ones.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Literal

from msgspec import Struct

from venue.core.books.block.crossing import HOUSE
from venue.core.books.limit.steps import to_step
from venue.core.model.events import Allocation, Share
from venue.core.model.rows import Order
from venue.core.model.setup import Market
from venue.core.model.terms import OPPOSITE, Book, Side
from venue.core.model.units import format_decimal
from venue.core.views.staff import Sight, is_internal
from venue.record.archivist.outline import field_sql
from venue.record.history.explain.trail import Position, Trail
from venue.record.history.past import Past

Outcome = Literal["taker", "share", "passed_over", "behind"]
MOST_BEHIND = 50
MOST_CANDIDATES = 300
MOST_SEARCHED = 100_000  # of the stock's orders, going back from the match

_GIVEN = {
    "AUTO-5": "an equal share in whole lots, up to what it had left",
    "AUTO-6": "its turn in time order",
    "LIM-5": "its turn by working price, then clients before proprietary firms, then time",
    "FWD-1": "its turn by time, clients before proprietary firms",
}
_PASSED = {
    "AUTO-2": "its share would have been below the stock's minimum",
    "AUTO-3": "a minimum quantity, its own or the taker's, could not be met",
    "AUTO-7": "a partner trades only with firms that elected to trade with partners",
    "AUTO-8": "it is of the taker's own firm or group",
    "COND-1": "an immediate order passes over conditional ones",
    "COND-2": "it was held in another round, or was waiting for a broker",
    "COND-6": "a request had just been missed, so firm orders trade before another round opens",
    "COND-7": "one of the two is conditional, and the other's firm elected not to meet such orders, or unreliable ones",
    "WHO-5": "one of the two is a proprietary firm's, and the other's firm elected not to meet those",
    "RPT-4": "no exchange tick suited both limits, or the pair had just come back unfilled",
    "ORD-6": "the taker was fill-or-kill, and could not be filled in full",
    "LIM-8": "one trade between the two could not meet a minimum quantity",
    "LIM-9": "it is the taker's own firm's, which does not cross with itself",
    "MKT-13": "the price would have been outside the price band",
}
_BEHIND = {
    "AUTO-4": "clients come first, then partners, then proprietary firms, and nothing was left for its class",
    "AUTO-5": "one more sharer would have put the shares below the minimum, and the latest is left out",
    "AUTO-6": "earlier orders used up the taker's quantity",
    "COND-4": "a round ends in a match among its own orders only",
    "LIM-5": "orders with a better price or an earlier time used up the taker's quantity",
    "FWD-1": "earlier orders used up the taker's quantity",
}
# With `allocation: split_by_firm`.
_GIVEN_BY_FIRM = "its turn, by time, in its firm's equal share"
_BEHIND_BY_FIRM = (
    "its firm's earlier orders used up the firm's share, or one more firm would have made shares too small"
)
_BOOK, _SIDE, _ENDED, _INDICATION = (field_sql(Order, name) for name in ("book", "side", "ended_us", "indication"))
_OPEN = f"""
    SELECT id FROM (
        SELECT data, id, n FROM orders WHERE symbol = :symbol AND time_us <= :to_us
        ORDER BY time_us DESC LIMIT {MOST_SEARCHED}
    )
    WHERE {_BOOK} = :book AND {_SIDE} = :side AND coalesce({_ENDED}, 0) NOT BETWEEN 1 AND :from_us - 1
"""
_MAYBE_LIVE = f"{_OPEN} AND (coalesce({_ENDED}, 0) = 0 OR coalesce({_INDICATION}, '') != '')"


def _open_between(past: Past, query: str, symbol: str, book: Book, side: Side, *times_us: int) -> Iterator[Order]:
    from_us, to_us = min(times_us), max(times_us)
    values = {"symbol": symbol, "book": book, "side": side, "from_us": from_us, "to_us": to_us}
    spans = past.parts.spans("live orders", from_us, to_us + 1)
    found = dict.fromkeys(row[0] for span in spans for row in past.parts.query(span.part, query, values))
    return (order for order in map(past.order, found) if order and not 0 < order.ended_us < from_us)


def open_at(past: Past, symbol: str, book: Book, side: Side, time_us: int, entry: int) -> list[Order]:
    """The earliest orders that were open at some point of that microsecond, and of that entry."""

    def was_there(order: Order) -> bool:
        """Where times tie, as on a still clock, entries tell the order."""
        if order.indication or time_us not in (order.entered_us, order.ended_us):
            return True
        entries = past.mentions(order.id, entry)
        return bool(entries) and entries[0] <= entry and (not order.ended_us or entries[-1] >= entry)

    orders = _open_between(past, f"{_OPEN} ORDER BY n", symbol, book, side, time_us)
    return list(islice(filter(was_there, orders), MOST_CANDIDATES))


def hides_resting(past: Past, sight: Sight, symbol: str, side: Side, times_us: list[int]) -> bool:
    """The proxy speaks for resting block orders, and any that rested at those times may have been one of them."""
    if sight.sees_all:
        return False
    return any(
        not sight.sees_order(order) and any(order.entered_us <= at <= (order.ended_us or at) for at in times_us)
        for order in _open_between(past, _MAYBE_LIVE, symbol, "block", side, *times_us)
    )


class Part(Struct):
    """One order's part in a match."""

    order: str | None  # null while the reader may not see it, as are the next three
    firm: str | None
    left: int | None  # what it had left before the match
    limit: str | None
    outcome: Outcome
    quantity: int
    rule: str
    text: str


class Sharing:
    """One allocation, as one role may see it."""

    def __init__(self, allocation: Allocation, position: Position, traded: bool, trail: Trail, sight: Sight) -> None:
        self.allocation, self._position, self._trail, self._sight = allocation, position, trail, sight
        self.traded = traded  # false if it only opened a round or sent exchange orders
        self.moved = False  # whether it traded at a tick beside its price (MKT-18)
        self.taker_hidden = sight.hides(allocation.taker)

    def tells_of(self, order_id: str) -> bool:
        """What a hidden taker did can be told only as far as its trades tell it."""
        return self.allocation.taker == order_id or any(share.order_id == order_id for share in self.shares())

    def shares(self) -> Iterator[Share]:
        for share in self.allocation.shares:
            if (self.traded and share.quantity) or not (self.taker_hidden or self._sight.hides(share.order_id)):
                yield share

    def parts(self, markets: dict[str, Market], house: frozenset[str]) -> list[Part]:
        """`house` names the proprietary firms."""
        shares, taker = list(self.shares()), self._trail.past.order(self.allocation.taker)
        market = markets.get(taker.market) if taker else None
        by_firm = market is not None and market.allocation == "split_by_firm"
        given = _GIVEN | ({"AUTO-5": _GIVEN_BY_FIRM} if by_firm else {})
        behind = _BEHIND | ({"AUTO-5": _BEHIND_BY_FIRM} if by_firm else {})
        total = sum(share.quantity for share in shares)
        parts = [self._part(self.allocation.taker, "taker", total, "", "it arrived, or its side's turn came")]
        for share in shares:
            outcome: Outcome = "share" if share.quantity else "passed_over"
            why = given.get(share.rule, "") if share.quantity else _why_passed(share.rule, market)
            parts.append(self._part(share.order_id, outcome, share.quantity, share.rule, why))
        if taker and not self.taker_hidden and any(share.quantity for share in self.allocation.shares):
            for order in islice(self._behind(taker, markets[taker.market]), MOST_BEHIND):
                rule = self._rule_behind(taker, order, markets[taker.market], house)
                parts.append(self._part(order.id, "behind", 0, rule, behind[rule]))
        return parts

    def _part(self, order_id: str, outcome: Outcome, got: int, rule: str, why: str) -> Part:
        order = self._trail.past.order(order_id)
        if order is None or not self._sight.sees_order(order):
            return Part(
                order=None, firm=None, left=None, limit=None, outcome=outcome, quantity=got, rule=rule, text=why
            )
        left, limit = self._terms_then(order) or (None, None)
        return Part(
            order=order.id,
            firm=order.firm,
            left=left,
            limit=None if limit is None else format_decimal(limit),
            outcome=outcome,
            quantity=got,
            rule=rule,
            text=why,
        )

    def _terms_then(self, order: Order) -> tuple[int, int | None] | None:
        """What was left and the limit, or None if it was not open."""
        if order.indication:  # it is reported only as its indication, so its row must do
            time_us = self.allocation.time_us
            was_open = order.entered_us <= time_us and (order.state == "open" or time_us <= order.ended_us)
            return (order.quantity, order.limit) if was_open else None
        report = self._trail.report_before(order.id, self._position)
        return (report.left, report.limit) if report and report.state == "open" else None

    def _behind(self, taker: Order, market: Market) -> Iterator[Order]:
        allocation = self.allocation
        listed = {share.order_id for share in allocation.shares}
        side, entry = OPPOSITE[taker.side], self._position[0]
        for order in open_at(self._trail.past, taker.symbol, taker.book, side, allocation.time_us, entry):
            rests = not (order.immediate or order.firm_up or order.routing == "away" or is_internal(order))
            if rests and order.id not in listed and self._sight.sees_order(order):
                terms = self._terms_then(order)
                if terms and self._in_range(order, terms[1], market):
                    yield order

    def _in_range(self, order: Order, limit: int | None, market: Market) -> bool:
        """Whether its limit allowed the match's price, and in the limit book its peg too (AUTO-1, LIM-3)."""
        price, bid, ask = self.allocation.price, self.allocation.bid, self.allocation.ask
        if order.book == "limit" and order.peg and bid and ask:
            near, far = (bid, ask) if order.side == "buy" else (ask, bid)
            pegged = {"mid": (bid + ask) // 2, "primary": near, "market": far}[order.peg]
            if order.offset:
                pegged = to_step(pegged + order.offset, order.side, market.price_steps)
            if not _allows(order.side, pegged, price):
                return False
        return _allows(order.side, limit, price)

    def _rule_behind(self, taker: Order, order: Order, market: Market, house: frozenset[str]) -> str:
        if taker.book != "block":
            return "LIM-5" if taker.book == "limit" else "FWD-1"
        sharers = [self._trail.past.order(share.order_id) for share in self.allocation.shares]
        if not self.allocation.round and any(one and one.firm_up for one in (taker, *sharers)):
            return "COND-4"
        if all(_class_of(one, house) < _class_of(order, house) for one in sharers if one):
            return "AUTO-4"
        return "AUTO-6" if market.allocation == "time" else "AUTO-5"


def _class_of(order: Order, house: frozenset[str]) -> int:
    return HOUSE if order.owner in house or order.firm in house else order.tier


def _why_passed(rule: str, market: Market | None) -> str:
    """The core records the exchange's own rules (MKT-18) under those that they extend."""
    if market and rule == "RPT-4" and market.completion == "report":
        return "the exchange does not take that price, and neither tick beside it suited both orders (MKT-18)"
    if market and rule == "AUTO-2" and market.least_block:
        return f"{_PASSED[rule]}, or below the least block that the exchange takes at that price (MKT-18)"
    return _PASSED.get(rule, "")


def _allows(side: Side, limit: int | None, price: int) -> bool:
    return limit is None or (price <= limit if side == "buy" else price >= limit)

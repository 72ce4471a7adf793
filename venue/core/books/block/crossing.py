"""One taker's match in the block book: whom it may meet, who gets what, and the trades (AUTO-3 to AUTO-8)."""

from collections.abc import Iterable, Iterator

from venue.core.books.block.allocation import Shares, fill_in_turn, split_by_firm, split_equally
from venue.core.books.block.sizes import need, offer, room
from venue.core.firms.firm_up_rates import FirmUpRates
from venue.core.firms.participants import Participants, is_house, shuns_house
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.market.exchange_rules import least_shares, tick_at
from venue.core.market.stock import Stock
from venue.core.model.events import MOST_PASSED, Allocation, Share
from venue.core.model.rows import Order
from venue.core.model.terms import OPPOSITE
from venue.core.orders.book_side import Misfits, falls_short, in_time_order
from venue.core.orders.queue import Kind, Lane, Queue, price_key
from venue.core.post_trade.completion import Completion

HOUSE = 2  # the class after clients' and partners' (AUTO-4)


class Match:
    __slots__ = ("exact", "firm_only", "passed", "price", "shares", "taker", "worst")

    def __init__(self, taker: Order, price: int, exact: bool = False, firm_only: bool = False) -> None:
        self.taker, self.price = taker, price
        self.worst = price_key(OPPOSITE[taker.side], price)  # the least keen limit that a contra may have
        self.exact = exact  # a trader's own price, which is never moved to a tick
        self.firm_only = firm_only  # COND-6
        self.shares: Shares = []
        self.passed: list[Share] = []


class Crossing:
    def __init__(
        self, context: Context, participants: Participants, rates: FirmUpRates, completion: Completion
    ) -> None:
        self._context, self._firms, self._rates, self._completion = context, participants.firms, rates, completion
        self.on_shared: Signal[Match, Stock] = Signal()  # among several orders, to trade or to open a round
        self.on_traded: Signal[Order, Stock] = Signal()  # for each order in a match, once the whole match is done

    def can_match(self, stock: Stock) -> bool:
        return (
            stock.mid is not None
            and stock.can_match("block", self._context.now_us)
            and stock.in_band(stock.mid)
            and self._completion.is_ready(stock)
        )

    def price_matters(self, stock: Stock, mid: int) -> bool:
        """Whether two eligible orders can still fail to trade at this mid, for the tick or for an earlier try."""
        setup = stock.market.setup
        return setup.completion == "exchange_orders" or bool(setup.ticks and mid % (tick_at(stock, mid) or 1))

    def class_of(self, kind: Kind) -> int:
        return HOUSE if is_house(kind, self._firms) else kind.tier

    def keeps_apart(self, one: Order | Kind, other: Order | Kind, stock: Stock) -> str:
        """The rule by which the two never meet, whatever their sizes and prices. Empty if there is none."""
        firms = self._firms
        if firms[one.firm].group == firms[other.firm].group:
            return "AUTO-8"
        if one.tier != other.tier and not self._takes_partners(one if other.tier else other):
            return "AUTO-7"
        if shuns_house(one, other, firms):
            return "WHO-5"
        if (other.conditional and self._shuns(one, other, stock)) or (
            one.conditional and self._shuns(other, one, stock)
        ):
            return "COND-7"
        return ""

    def allocate(self, match: Match, stock: Stock, contras: list[Queue], explain: bool = True) -> bool:
        """Fill in `match`, class by class. False if nothing can trade."""
        taker = match.taker
        quantity, minimum = room(taker), stock.order_minimum
        if stock.market.setup.least_block:
            minimum = max(minimum, least_shares(stock, match.price))
        if (least := need(taker)) and falls_short(self._willing(match, stock, contras), match.worst, least):
            return False
        for queues in self._classes(contras):
            if quantity < minimum:
                break
            shares = self._share_out(match, stock, queues, quantity, minimum, explain)
            match.shares += shares
            for _, share in shares:
                quantity -= share
        if least and sum([min(share, offer(order)) for order, share in match.shares]) < least:
            match.passed += [Share(order.id, 0, "AUTO-3") for order, _ in match.shares]
            match.shares = []
        return bool(match.shares)

    def record(self, match: Match, stock: Stock, round_id: str = "") -> None:
        rule = "AUTO-6" if stock.market.setup.allocation == "time" else "AUTO-5"
        context, shares = self._context, []
        for order, quantity in match.shares:
            shares.append(Share(order.id, quantity, rule))
        context.emit(
            Allocation(
                stock.symbol,
                match.taker.id,  # taker
                match.price,
                stock.bid,
                stock.ask,
                context.now_us,  # time_us
                shares + match.passed[:MOST_PASSED],
                round_id,  # round
            )
        )
        if len(match.shares) > 1:
            self.on_shared.send(match, stock)

    def trade(self, match: Match, stock: Stock) -> None:
        self.record(match, stock)
        for contra, quantity in match.shares:
            price = self._completion.price_for(match.taker, contra, stock, match.price, match.exact)
            assert price is not None
            self._completion.complete(match.taker, contra, stock, quantity, price)
        for contra, _ in match.shares:
            if contra.state == "open":
                self.on_traded.send(contra, stock)
        if match.taker.state == "open":
            self.on_traded.send(match.taker, stock)

    def _share_out(
        self, match: Match, stock: Stock, queues: list[Queue], quantity: int, minimum: int, explain: bool
    ) -> Shares:
        """Within one class."""
        method, offered = stock.market.setup.allocation, offer(match.taker)
        most = offered if offered < quantity else quantity
        skip = Misfits(lambda kind: self._passes_over(match, kind, stock), most, minimum, explain).skip
        if method == "split_by_firm":
            firms: list[Iterable[Order]] = []
            for group in self._groups(queues):
                firms.append(self._able(match, stock, in_time_order(group, match.worst, skip), most, minimum))
            return split_by_firm(quantity, firms, stock.lot, minimum, match.passed)
        share_out = split_equally if method == "split" else fill_in_turn
        able = self._able(match, stock, in_time_order(queues, match.worst, skip), most, minimum)
        return share_out(quantity, able, stock.lot, minimum, match.passed)

    def _takes_partners(self, order: Order | Kind) -> bool:
        return self._firms[order.owner].elections["partners"] if order.partners is None else order.partners

    def _shuns(self, order: Order | Kind, conditional: Order | Kind, stock: Stock) -> bool:
        elections, terms = self._firms[order.owner].elections, stock.market.setup.conditionals
        if not elections["conditional_contras"]:
            return True
        return not elections["unreliable_contras"] and (
            self._rates.is_low(conditional.owner, terms) or self._rates.is_low(conditional.firm, terms)
        )

    def _willing(self, match: Match, stock: Stock, queues: list[Queue]) -> list[Queue]:
        return [queue for queue in queues if not self._passes_over(match, queue.kind, stock)]

    def _classes(self, queues: list[Queue]) -> list[list[Queue]]:
        if len(queues) == 1:
            return [queues]
        classes: list[list[Queue]] = [[], [], []]
        for queue in queues:
            classes[self.class_of(queue.kind)].append(queue)
        return [each for each in classes if each]

    def _groups(self, queues: list[Queue]) -> list[list[Queue]]:
        groups: dict[str, list[Queue]] = {}
        for queue in queues:
            groups.setdefault(self._firms[queue.kind.firm].group, []).append(queue)
        return [groups[name] for name in sorted(groups)]

    def _passes_over(self, match: Match, contra: Order | Kind, stock: Stock) -> str:
        taker = match.taker
        if (rule := self.keeps_apart(taker, contra, stock)) or not contra.conditional:
            return rule
        # A proxy's trader stays firm through a round although its order is immediate (PROXY-4).
        if taker.immediate and not (taker.indication or taker.round):
            return "COND-1"
        return "COND-6" if match.firm_only else ""

    def _able(self, match: Match, stock: Stock, contras: Lane, most: int, minimum: int) -> Iterator[Order]:
        """Those that could trade with the taker alone, which has `most` for them."""
        taker, plain = match.taker, self._completion.is_plain(stock)
        for _, order in contras:
            if order.waiting or order.round != taker.round:
                rule = "COND-2"
            elif rule := self._passes_over(match, order, stock):
                pass
            elif not plain and self._completion.price_for(taker, order, stock, match.price, match.exact) is None:
                rule = "RPT-4"
            elif room(order) < minimum:
                rule = "AUTO-2"
            elif need(order) > most:
                rule = "AUTO-3"
            else:
                yield order
                continue
            if len(match.passed) < MOST_PASSED:
                match.passed.append(Share(order.id, 0, rule))

"""Rounds: the pause in which conditional orders firm up (COND).

A round opens when a match includes a conditional order, and holds every order in that match. It closes
when the last request is answered or its time is up. The same taker then takes afresh from those that are firm.
"""

from collections.abc import Iterator
from typing import Literal

from venue.core.books.block.crossing import Crossing, Match
from venue.core.books.block.sizes import need
from venue.core.firms.firm_up_rates import FirmUpRates
from venue.core.kernel.context import Context
from venue.core.kernel.life import Life
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.market.day import MarketDay
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.rows import Ending, Order, Request, Round
from venue.core.model.terms import OPPOSITE, Refusal
from venue.core.orders import life
from venue.core.orders.book_side import BookSide
from venue.core.orders.orders import Orders
from venue.core.orders.queue import price_key

_LEFT_OVER = Ending("unfilled", "the round has ended", "COND-4")

Stage = Literal["asking", "closed", "over"]
Move = Literal["match with a conditional order", "answer", "last answer", "time is up", "feed is read"]
ROUND: Life[Stage, Move] = Life(
    starts={"match with a conditional order": "asking"},
    moves={
        # An answer is a firm-up order, or a worked order's slice coming back (ALGO-2).
        "asking": {"answer": "asking", "last answer": "closed", "time is up": "closed"},
        "closed": {"feed is read": "over"},  # at once, unless more of the feed is waiting (MKT-15)
        "over": {},
    },
)


def must_firm_up(order: Order) -> bool:
    """A worked order with no slice out is as good as firm."""
    return order.conditional and (order.routing != "worked" or order.routed > 0)


class Rounds:
    def __init__(
        self, store: Store, context: Context, listing: Listing, rates: FirmUpRates, orders: Orders, crossing: Crossing
    ) -> None:
        self._context, self._listing, self._rates = context, listing, rates
        self._orders, self._crossing = orders, crossing
        self._rounds = store.table("rounds", Round)
        self._firm_first = store.table("firm_first", bool)
        self.firm_first = self._firm_first.rows  # stocks in which no round opens for now (COND-6)
        # The order that came last, and so brought the round about, did not stand by it.
        self.on_backed_out: Signal[Request, Stock, list[str]] = Signal()
        self._by_request = {key: round_ for round_ in self._rounds.rows.values() for key in round_.requests}
        self._stages: dict[str, Stage] = {}
        self.awaiting_feed: dict[str, list[Round]] = {}  # by symbol: those that are closed
        for round_ in self._rounds.rows.values():
            self._stages[round_.id] = "asking" if round_.requests or round_.worked else "closed"
            if self._stages[round_.id] == "closed":
                self.awaiting_feed.setdefault(round_.symbol, []).append(round_)
                listing.stir(listing.stocks[round_.symbol])
        context.timers.on("round", lambda round_id: self._move(self._rounds.rows[round_id], "time is up"))

    def open(self, match: Match, stock: Stock) -> None:
        assert stock.mid is not None
        context = self._context
        parts = [(match.taker, sum(share for _, share in match.shares)), *match.shares]
        round_ = Round(
            id=context.new_id(),
            symbol=stock.symbol,
            mid=stock.mid,
            taker=match.taker.id,
            orders=[o.id for o, _ in parts],
            requests={},
            worked=[],
        )
        round_.price = match.price if match.exact else None
        round_.latest = _request(*max(parts, key=lambda part: part[0].rank))
        self._stages[round_.id] = ROUND.starts["match with a conditional order"]
        self._rounds.save(round_.id, round_)
        context.timers.set("round", round_.id, context.now_us + stock.market.setup.conditionals.firm_up_us)
        self._crossing.record(match, stock, round_.id)
        self._listing.stir(stock)
        for order, share in parts:
            life.change_hold(order, "round takes it", round_.id)
            self._orders.save(order)
            if not must_firm_up(order):
                continue
            if order.routing == "worked":
                round_.worked.append(order.id)
                self._orders.hold_for_brokers(order)
            else:
                request_id = context.new_id()
                round_.requests[request_id] = _request(order, share)
                self._by_request[request_id] = round_
                self._orders.ask_to_firm_up(order, request_id)

    def check_answer(self, order: Order, request_id: str) -> None:
        """One refusal covers every case, so that a guessed ID teaches nothing."""
        round_ = self._by_request.get(request_id)
        request = round_.requests[request_id] if round_ else None
        asked = (request.owner, request.firm, request.side, round_.symbol, "block") if round_ and request else None
        if asked != (order.owner, order.firm, order.side, order.symbol, order.book):
            raise Refusal("bad_firm_up", "no open firm-up request has that ID, symbol and side", "COND-3")

    def firm_up(self, order: Order, stock: Stock, request_id: str) -> None:
        round_ = self._by_request.pop(request_id)
        request = round_.requests.pop(request_id)
        order.firm_up, order.rank, order.arrival_mid = True, request.rank, request.arrival_mid
        life.change_hold(order, "round takes it", round_.id)
        round_.orders[round_.orders.index(request.order_id)] = order.id
        if round_.taker == request.order_id:
            round_.taker = order.id
        round_.answers[order.id] = request
        self._orders.enter(order, stock)
        self._answered(round_)

    def slice_returned(self, order: Order) -> None:
        round_ = self._rounds.rows.get(order.round)
        if round_ and order.id in round_.worked:
            round_.worked.remove(order.id)
            self._answered(round_)

    def held_firm(self, stock: Stock) -> Iterator[Order]:
        """The firm orders that will be back in the book once their rounds are over."""
        for round_ in self._rounds.rows.values():
            for order in self._held(round_) if round_.symbol == stock.symbol else ():
                if not (order.conditional or order.firm_up or order.immediate):
                    yield order

    def resume(self, stock: Stock) -> None:
        self._firm_first.drop(stock.symbol)

    def end_day(self, market: MarketDay) -> None:
        self._firm_first.drop_all(
            [symbol for symbol in self.firm_first if self._listing.stocks[symbol].market is market]
        )

    def settle(self, stock: Stock) -> None:
        """They end in the order in which they opened, which a restart keeps."""
        if not stock.awaits_feed:
            closed = {round_.id for round_ in self.awaiting_feed.pop(stock.symbol)}
            for round_ in [round_ for round_ in self._rounds.rows.values() if round_.id in closed]:
                self._move(round_, "feed is read")

    def _answered(self, round_: Round) -> None:
        self._rounds.save(round_.id, round_)
        self._move(round_, "answer" if round_.requests or round_.worked else "last answer")

    def _move(self, round_: Round, move: Move) -> None:
        stage = self._stages[round_.id] = ROUND.after(self._stages[round_.id], move)
        if stage == "closed":
            self._close(round_, self._listing.stocks[round_.symbol])
        elif stage == "over":
            self._finish(round_, self._listing.stocks[round_.symbol])

    def _close(self, round_: Round, stock: Stock) -> None:
        self._context.timers.cancel("round", round_.id)
        for request_id, request in round_.requests.items():
            del self._by_request[request_id]
            self._score(round_, request, stock, honoured=False)
        if not stock.awaits_feed:
            self._move(round_, "feed is read")
            return
        round_.requests, round_.worked = {}, []
        self._rounds.save(round_.id, round_)
        self.awaiting_feed.setdefault(stock.symbol, []).append(round_)
        self._listing.stir(stock)

    def _finish(self, round_: Round, stock: Stock) -> None:
        self._rounds.drop(round_.id)
        del self._stages[round_.id]
        self._judge(round_, stock)
        held = self._held(round_)
        match = self._rematch(round_, stock, held)
        for order in held:
            life.change_hold(order, "round is over")
            self._orders.save(order)
        if match:
            self._crossing.trade(match, stock)
        for order in held:
            if order.firm_up or order.immediate:
                self._orders.end(order, _LEFT_OVER)
        self._listing.stir(stock)

    def _rematch(self, round_: Round, stock: Stock, held: list[Order]) -> Match | None:
        if stock.mid is None or not self._crossing.can_match(stock):
            return None
        price = round_.price or stock.mid
        here = [order for order in held if not order.waiting and order.routing != "away"]
        firm = [order for order in here if not must_firm_up(order) and order.allows(price)]
        taker = next((order for order in firm if order.id == round_.taker), None)
        if taker is None:
            return None
        side = OPPOSITE[taker.side]
        if price_key(side, price) < price_key(side, stock.mid):
            return None  # the trader's price is no longer the mid or better for the orders (PROXY-3)
        match, contras = Match(taker, price, round_.price is not None), [o for o in firm if o.side == side]
        # An index of their own, in which being held is no bar.
        queues = BookSide(lambda order: (need(order), order.free), contras).within(match.worst)
        return match if self._crossing.allocate(match, stock, queues) else None

    def _held(self, round_: Round) -> list[Order]:
        return [order for key in round_.orders if (order := self._orders.by_id.get(key)) and order.state == "open"]

    def _judge(self, round_: Round, stock: Stock) -> None:
        for order_id, request in round_.answers.items():
            self._score(round_, request, stock, self._stands_by(order_id, request, round_))
        if round_.missed:
            self._firm_first.save(stock.symbol, True)
        if (latest := round_.latest) and self._takes_answers(stock):
            # A firm order is not to blame for leaving a round that another was spoiling.
            left = not (latest.conditional or round_.missed or self._stands_by(latest.order_id, latest, round_))
            if left or latest.order_id in round_.missed:
                self.on_backed_out.send(latest, stock, round_.orders)

    def _stands_by(self, order_id: str, request: Request, round_: Round) -> bool:
        """Whether the order could still trade its share at the mid of the request (COND-5)."""
        order = self._orders.by_id.get(order_id)
        if order is None or order.state != "open":
            return False
        return need(order) <= request.share <= order.left and order.allows(round_.mid)

    def _takes_answers(self, stock: Stock) -> bool:
        """A firm is not marked down for a request that the venue itself kept it from answering (COND-5)."""
        now_us = self._context.now_us
        running = now_us >= self._context.started_us
        return running and stock.market.takes_orders("block", now_us) and not (stock.halted or stock.restricted)

    def _score(self, round_: Round, request: Request, stock: Stock, honoured: bool) -> None:
        if not honoured:
            round_.missed.append(request.order_id)
        if honoured or self._takes_answers(stock):
            self._rates.score(request, stock, honoured)


def _request(order: Order, share: int) -> Request:
    """A coarse order's share can be more than it has."""
    return Request(
        order_id=order.id,
        owner=order.owner,
        firm=order.firm,
        side=order.side,
        rank=order.rank,
        share=min(share, order.left),
        conditional=order.conditional,
        quantity=order.quantity,
        min_quantity=order.min_quantity,
        limit=order.limit,
        arrival_mid=order.arrival_mid,
    )

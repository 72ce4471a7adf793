"""Looking again at one stock's indications, and knowing when a quote makes that needless."""

from bisect import bisect_left

from venue.core.books.block.book import BlockBook
from venue.core.kernel.context import Context
from venue.core.market.stock import Stock
from venue.core.post_trade.completion import Completion
from venue.core.traders.indications.indications import Board, Indications, market_price
from venue.core.traders.indications.matching import Matches
from venue.core.traders.negotiation.bargaining import Bargaining
from venue.core.traders.negotiation.opportunities import Opportunities
from venue.core.traders.negotiation.proxy import Proxy

Prices = tuple[int | None, int | None, int | None]  # what buy limits, sell limits and mid-pegs are held against


class Seen:
    """How things stood at the last look. Losing it, as a restart does, only causes a fuller one."""

    __slots__ = ("changes", "limits", "looks", "matching", "mid", "prices", "terms")

    def __init__(self) -> None:
        self.changes, self.looks = -1, 0
        self.prices: Prices = (None, None, None)
        self.mid: tuple[bool, bool] = (False, False)  # whether there is one, and it is inside the price band
        self.terms: object = None
        self.matching: object = None
        self.limits: list[int] | None = None  # of its indications, sorted when a quote first needs them


class IndicationReview:
    def __init__(
        self,
        context: Context,
        completion: Completion,
        block: BlockBook,
        indications: Indications,
        matches: Matches,
        bargaining: Bargaining,
        proxy: Proxy,
        opportunities: Opportunities,
    ) -> None:
        self._context, self._completion, self._block, self._indications = context, completion, block, indications
        self._matches, self._bargaining, self._proxy, self._opportunities = matches, bargaining, proxy, opportunities
        self._seen: dict[str, Seen] = {}

    def settle(self, board: Board, stock: Stock) -> int:
        """Returns a count that rises with every look."""
        seen = self._seen.get(stock.symbol)
        if seen is None:
            seen = self._seen[stock.symbol] = Seen()
        prices = (market_price(stock, "buy"), market_price(stock, "sell"), stock.reference)
        mid = (False, False) if stock.mid is None else (True, stock.in_band(stock.mid))
        if seen.changes != stock.changes or mid != seen.mid or self._passed_a_limit(seen, prices, board, stock):
            seen.changes, seen.mid, seen.limits = stock.changes, mid, None
            seen.looks += 1
            self._look(seen, prices, board, stock)
        seen.prices = prices
        return seen.looks

    def _passed_a_limit(self, seen: Seen, prices: Prices, board: Board, stock: Stock) -> bool:
        if seen.limits is None:
            seen.limits = sorted({i.limit for i in board.live.values() if i.limit is not None})
        limits, has_orders = seen.limits, stock.symbol in self._block.by_symbol
        for old, new in zip(seen.prices, prices, strict=True) if limits or has_orders else ():
            if old != new:
                if old is None or new is None:
                    return True
                place = bisect_left(limits, min(old, new))
                if (place < len(limits) and limits[place] <= max(old, new)) or self._block.has_limit(stock, old, new):
                    return True
        return False

    def _look(self, seen: Seen, prices: Prices, board: Board, stock: Stock) -> None:
        can_match = stock.can_match("block", self._context.now_us)
        self._bargaining.settle(stock)
        terms = (stock.minimum, stock.adv, stock.lot)
        if (prices, terms) != (seen.prices, seen.terms):
            for indication in board.live.values():
                if self._indications.restate(indication, stock):
                    board.unmatched[indication.id] = board.stale[indication.id] = indication
        matching = (can_match, self._completion.stalled_pairs(stock))
        if matching != seen.matching:
            board.unmatched.update(board.live)
        seen.terms, seen.matching = terms, matching
        self._indications.count_tries(board, stock)
        self._matches.settle(board, stock, can_match)
        self._proxy.settle(board, stock, can_match)
        self._opportunities.settle(board, stock, can_match)

"""What a feed has said and the core has not yet heard, less the quotes that later ones have made needless.

Nothing trades at a feed's quotes while more of it is waiting (MKT-15), so news that waits here is as good as unread. A
quote is left out only if the core would come to the same state without it, whether or not anyone has an order in it.
"""

from collections.abc import Iterator, Mapping
from itertools import chain

from venue.core.market.quotes import NO_RANGE, calm_range
from venue.core.market.stock import Stock
from venue.core.model.commands import MarketData

Said = tuple[MarketData, str]  # with the message that said it


class Backlog:
    def __init__(self, stocks: Mapping[str, Stock]) -> None:
        self._stocks = stocks
        self.by_symbol: dict[str, list[Said]] = {}
        self._ranges: dict[str, tuple[int, int]] = {}  # in which all of a stock's waiting news lies, if it has repeats

    @property
    def has_replaced_news(self) -> bool:
        """Whether the core would hear of some stock twice."""
        return any(len(self.by_symbol[symbol]) > 1 for symbol in self._ranges)

    def add(self, news: MarketData, message: str) -> None:
        symbol = news.symbol
        waiting = self.by_symbol.get(symbol)
        if waiting is None:
            self.by_symbol[symbol] = [(news, message)]
            return
        if not _is_calm(news, self._ranges.get(symbol) or self._first_range(waiting[0][0])):
            self._ranges[symbol] = NO_RANGE
        elif news.bid is not None:
            while waiting and self._absorbs(news, waiting[-1][0]):
                waiting.pop()
        waiting.append((news, message))

    def take(self) -> Iterator[Said]:
        taken, self.by_symbol, self._ranges = self.by_symbol, {}, {}
        return chain.from_iterable(taken.values())

    def _first_range(self, first: MarketData) -> tuple[int, int]:
        stock = self._stocks[first.symbol]
        calm = calm_range(stock) if stock.source.session == first.session else NO_RANGE
        self._ranges[first.symbol] = calm = calm if _is_calm(first, calm) else NO_RANGE
        return calm

    def _absorbs(self, quote: MarketData, earlier: MarketData) -> bool:
        """Whether the quote can stand for both, once it has been given the earlier news's sale and volume."""
        if quote.timed_us and earlier.bid is not None and not 0 < earlier.timed_us <= quote.timed_us:
            return False  # it may be stale where the earlier one is not
        if earlier.last is None and earlier.volume is None:
            return True
        # A volume counts only from the first sale, and a zero or a fall may be a reset.
        falls = quote.volume is not None and quote.volume < (earlier.volume or 0)
        if falls or earlier.volume == 0 or not self._stocks[quote.symbol].prices.opened:
            return False
        quote.last = quote.last or earlier.last
        quote.volume = earlier.volume if quote.volume is None else quote.volume
        return True


def _is_calm(news: MarketData, calm: tuple[int, int]) -> bool:
    """Whether it has nothing but a sale, a volume, and both sides of a quote within the range."""
    if news.open or news.close or news.vwap or news.missing or news.expires_us:
        return False
    bid, ask = news.bid, news.ask
    return bid is ask if bid is None or ask is None else calm[0] <= bid < ask <= calm[1]

"""What a feed has said and the core has not yet heard, less the quotes that later ones have made needless.

Nothing trades at a feed's quotes while more of it is waiting (MKT-15), so news that waits here is as good as unread. A
quote is left out only if the core would come to the same state without it, whether or not anyone has an order in it.
"""

from collections.abc import Iterator, Mapping

from venue.core.market.quotes import NO_RANGE, calm_range
from venue.core.market.stock import Stock
from venue.core.model.commands import MarketData

Said = tuple[MarketData, str]  # with the message that said it


class _Waiting:
    __slots__ = ("high", "low", "opened", "said")

    def __init__(self, stock: Stock, session: str) -> None:
        self.low, self.high = calm_range(stock) if stock.source.session == session else NO_RANGE
        self.opened = stock.prices.opened
        self.said: list[Said] = []


class Backlog:
    def __init__(self, stocks: Mapping[str, Stock]) -> None:
        self._stocks = stocks
        self.by_symbol: dict[str, _Waiting] = {}

    @property
    def has_replaced_news(self) -> bool:
        """Whether the core would hear of some stock twice."""
        return any(len(waiting.said) > 1 for waiting in self.by_symbol.values())

    def add(self, news: MarketData, message: str) -> None:
        waiting = self.by_symbol.get(news.symbol)
        if waiting is None:
            waiting = self.by_symbol[news.symbol] = _Waiting(self._stocks[news.symbol], news.session)
        said, bid, ask = waiting.said, news.bid, news.ask
        if news.open or news.close or news.vwap or news.missing or news.expires_us:
            waiting.low, waiting.high = NO_RANGE
        elif bid is not None and ask is not None and waiting.low <= bid < ask <= waiting.high:
            while said and _absorbs(news, said[-1][0], waiting.opened):
                said.pop()
        elif bid is not None or ask is not None:
            waiting.low, waiting.high = NO_RANGE
        said.append((news, message))

    def take(self) -> Iterator[Said]:
        taken, self.by_symbol = self.by_symbol, {}
        return (said for waiting in taken.values() for said in waiting.said)


def _absorbs(quote: MarketData, earlier: MarketData, opened: bool) -> bool:
    """Whether the quote can stand for both, once it has been given the earlier news's sale and volume."""
    if quote.timed_us and earlier.bid is not None and not 0 < earlier.timed_us <= quote.timed_us:
        return False  # it may be stale where the earlier one is not
    if earlier.last is None and earlier.volume is None:
        return True
    # A volume counts only from the first sale, and a zero or a fall may be a reset.
    if not opened or earlier.volume == 0 or (quote.volume is not None and quote.volume < (earlier.volume or 0)):
        return False
    quote.last = quote.last or earlier.last
    quote.volume = earlier.volume if quote.volume is None else quote.volume
    return True

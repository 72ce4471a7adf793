"""Which streams watch which stocks, and whose quotes have changed."""

from collections import defaultdict
from collections.abc import Iterable

from venue.core.model.commands import (
    AmendOrder,
    BrokerAnswer,
    CancelOrder,
    FeedPace,
    Indicate,
    MarketData,
    NewOrder,
    StaffAccess,
    TraderCommand,
)
from venue.core.views.firms import ClientViews
from venue.core.views.markets import QuoteView
from venue.record.batch import Step
from venue.web.live.stream import Stream
from venue.web.shapes.market import Quote

_CHANGE_NO_QUOTE = (NewOrder, CancelOrder, AmendOrder, Indicate, TraderCommand, BrokerAnswer, StaffAccess)


class Quotes:
    def __init__(self, views: ClientViews) -> None:
        self._views = views
        # What each stream was last sent, so that one which joins late is neither told twice nor left stale.
        self.watched: dict[str, dict[Stream, QuoteView]] = {}
        self._sent_to_all: dict[str, QuoteView] = {}
        self._stirred: set[str] = set()
        self._all_stirred = False

    def note(self, steps: list[Step], timer_fired: bool) -> None:
        """Remember which stocks are worth another look, as looking at thousands would hold up trading."""
        if not self.watched or self._all_stirred:
            return
        self._all_stirred = timer_fired
        for _, command, _ in steps:
            if type(command) is MarketData:
                if command.symbol in self.watched:
                    self._stirred.add(command.symbol)
            elif type(command) is FeedPace:
                self._all_stirred |= "late" in (command.pace, command.before)
            elif not isinstance(command, _CHANGE_NO_QUOTE):
                self._all_stirred = True

    def watch(self, stream: Stream, symbols: Iterable[str]) -> list[Quote]:
        """Returns the quotes of those that are new to the stream."""
        quotes = []
        for symbol in sorted(symbol for symbol in symbols if symbol not in stream.symbols):
            if view := self._views.quote(symbol):
                stream.symbols.add(symbol)
                self.watched.setdefault(symbol, {})[stream] = view
                if self._sent_to_all.get(symbol) != view:
                    self._sent_to_all.pop(symbol, None)
                quotes.append(Quote.of(view))
        return quotes

    def forget(self, stream: Stream) -> None:
        for symbol in stream.symbols:
            del self.watched[symbol][stream]
            if not self.watched[symbol]:
                del self.watched[symbol]
        stream.symbols.clear()

    def changed(self) -> dict[Stream, list[Quote]]:
        quotes: defaultdict[Stream, list[Quote]] = defaultdict(list)
        symbols = list(self.watched) if self._all_stirred else self._stirred & self.watched.keys()
        self._stirred, self._all_stirred = set(), False
        for symbol in symbols:
            view, watchers = self._views.quote(symbol), self.watched[symbol]
            if view and view != self._sent_to_all.get(symbol):
                self._sent_to_all[symbol], quote = view, Quote.of(view)
                for stream, sent in watchers.items():
                    if sent != view:
                        watchers[stream] = view
                        quotes[stream].append(quote)
        # The order of `watched` shows what other users looked at first.
        return {stream: sorted(own, key=lambda quote: quote.symbol) for stream, own in quotes.items()}

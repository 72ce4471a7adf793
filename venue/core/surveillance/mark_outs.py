"""The mid at set times after each trade, for the record (RPT-12).

One event serves every such time that falls while the mid stands still, so a busy stock costs about one a second.
"""

from bisect import insort
from collections import deque

from venue.core.kernel.context import Context
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.events import MidHeld
from venue.core.model.rows import Trade
from venue.core.model.units import SECOND
from venue.core.post_trade.trades import Trades

_TIMER = "mark_outs"


class Watch:
    __slots__ = ("dues", "first_us", "mid")

    def __init__(self, mid: int | None) -> None:
        self.mid, self.first_us = mid, 0  # the earliest of the dues, if there are any
        self.dues: dict[int, deque[int]] = {}  # by how long after their trades, so that each joins the back


class MarkOuts:
    def __init__(self, context: Context, listing: Listing, trades: Trades) -> None:
        self._context, self._stocks, self._trades = context, listing.stocks, trades
        self.watched: dict[str, Watch] = {}
        context.timers.on(_TIMER, self._ring)

    def begin_run(self) -> None:
        self.watched.clear()
        for trade in self._trades.by_id.values():
            self.watch(trade, self._stocks[trade.symbol], None)

    def settle(self, stock: Stock) -> None:
        if (watch := self.watched[stock.symbol]).mid != stock.mid:
            self._record(stock.symbol, watch)
            watch.mid = stock.mid

    def watch(self, trade: Trade, stock: Stock, mid: int | None) -> None:
        now_us, watch = self._context.now_us, self.watched.get(trade.symbol)
        for after_us in stock.market.setup.mark_outs_us:
            if (due_us := trade.time_us + after_us) > now_us:
                if watch is None:
                    watch = self.watched[trade.symbol] = Watch(mid)
                    stock.in_use = True  # after a restart it may have no order, and its quotes must still be heard
                if not watch.first_us or due_us < watch.first_us:
                    if not watch.first_us or watch.first_us > now_us + SECOND:
                        self._context.timers.set(_TIMER, trade.symbol, due_us)
                    watch.first_us = due_us
                if not (dues := watch.dues.get(after_us)):
                    watch.dues[after_us] = deque((due_us,))
                elif due_us >= dues[-1]:
                    dues.append(due_us)
                else:
                    insort(dues, due_us)  # an exchange's fill may come after a later trade's

    def _ring(self, symbol: str) -> None:
        if watch := self.watched.get(symbol):
            self._record(symbol, watch)
            if watch.first_us:
                self._context.timers.set(_TIMER, symbol, max(watch.first_us, self._context.now_us + SECOND))
            else:
                del self.watched[symbol]

    def _record(self, symbol: str, watch: Watch) -> None:
        now_us, first_us, last_us = self._context.now_us, watch.first_us, 0
        if not 0 < first_us <= now_us:
            return
        for dues in watch.dues.values():
            while dues and dues[0] <= now_us:
                if (due_us := dues.popleft()) > last_us:
                    last_us = due_us
        watch.first_us = min([dues[0] for dues in watch.dues.values() if dues], default=0)
        if watch.mid:
            self._context.emit(MidHeld(symbol, first_us, last_us, watch.mid))

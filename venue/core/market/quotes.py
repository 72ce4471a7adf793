"""Whether a stock's quote is sound (MKT-7, MKT-14, MKT-15)."""

from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.kernel.timers import QUOTE_AGE
from venue.core.market.day import MarketDay
from venue.core.market.listing import Listing
from venue.core.market.stock import NO_SOURCE, Source, Stock
from venue.core.model.commands import MarketData
from venue.core.model.terms import Doubt
from venue.core.model.units import MOST_PRICE, PERCENT, is_far

_JUMP = "jump"
_HOLDING_UP: dict[Doubt | None, str] = {"wide": "is too wide", "jump": "has jumped, and no sale has confirmed it"}
NO_RANGE = (1, 0)


def calm_range(stock: Stock) -> tuple[int, int]:
    """Prices within which no run of quotes from its present feed is too wide or a jump, whichever are left out."""
    if stock.source.pace == "late":
        return 1, MOST_PRICE  # none is judged
    if stock.mid is None:
        return NO_RANGE
    setup = stock.market.setup
    limits = [pct for pct in (setup.max_spread_pct, setup.max_jump_pct) if pct is not None]
    most_pct = min(limits, default=PERCENT)
    reach = stock.mid * most_pct // (2 * PERCENT + most_pct)  # so that its top is not far from its bottom
    return stock.mid - reach, stock.mid + reach


class Quotes:
    def __init__(self, store: Store, context: Context, listing: Listing) -> None:
        self._context, self._listing = context, listing
        self._mids = store.table("sound_mids", int)  # each stock's latest of the day
        self._jumps: dict[str, tuple[int, int]] = {}  # the mid that a stock jumped to, and when
        self._alerted: dict[str, Doubt] = {}  # since the quote was last sound
        for kind in (QUOTE_AGE, _JUMP):
            context.timers.on(kind, lambda symbol: self.review(listing.stocks[symbol]))

    def take(self, stock: Stock, source: Source, data: MarketData) -> None:
        if is_first := stock.source is not source:
            stock.source, stock.feed_bid, stock.feed_ask = source, 0, 0  # one feed's bid never meets another's ask
        if data.bid is not None:
            stock.feed_bid = data.bid
        if data.ask is not None:
            stock.feed_ask = data.ask
        now_us, timers = self._context.now_us, self._context.timers
        quoted_us = data.timed_us if 0 < data.timed_us < now_us else now_us
        if is_first or data.expires_us or quoted_us < stock.quoted_us:
            timers.cancel(QUOTE_AGE, stock.symbol)  # it would ring too late, as may one from before a restart
        stock.quoted_us, stock.expires_us, stock.missing = quoted_us, data.expires_us, data.missing
        self._judge(stock)
        if stock.mid is not None:
            stock.sale = 0

    def sale(self, stock: Stock, price: int) -> None:
        stock.sale = price
        if stock.doubt == "jump":
            self._judge(stock)

    def review(self, stock: Stock) -> None:
        """Judge the quote again, after something other than the feed's news of it."""
        mid, doubt = stock.mid, stock.doubt
        self._judge(stock)
        if stock.in_use and (stock.mid != mid or stock.doubt != doubt):
            self._listing.stir(stock)

    def review_all(self) -> None:
        """The limits may have changed. The feed is not followed for a stock that is off the list."""
        for stock in self._listing.stocks.values():
            self._context.timers.cancel(QUOTE_AGE, stock.symbol)
            if stock.prices.delisted:
                self.drop(stock, "no_quote")
            elif stock.source is not NO_SOURCE:
                self.review(stock)

    def drop(self, stock: Stock, why: Doubt) -> None:
        stock.source, stock.feed_bid, stock.feed_ask, stock.missing = NO_SOURCE, 0, 0, why
        self._judge(stock)
        stock.sale, stock.live_volume = 0, None
        self._alerted.pop(stock.symbol, None)

    def note_orders(self, stock: Stock) -> None:
        """Alert if an order is held up by a quote that MKT-14 doubts. Naming the stock would tell of the order."""
        doubt, context = stock.doubt, self._context
        if doubt is None or doubt not in _HOLDING_UP or self._alerted.get(stock.symbol) == doubt:
            return
        matching = stock.can_match("block", context.now_us) or stock.can_match("limit", context.now_us)
        if stock.priced_orders and matching and context.may_alert(doubt, stock.symbol):
            self._alerted[stock.symbol], code = doubt, stock.market.code
            context.alert(f"quote_{doubt}", f"A quote in {code} {_HOLDING_UP[doubt]}, and holds up an order.", code)

    def end_day(self, market: MarketDay) -> None:
        for stock in self._listing.of_market(market):
            self.drop(stock, "no_quote")
            self._mids.drop(stock.symbol)

    def _judge(self, stock: Stock) -> None:
        bid, ask, symbol = stock.feed_bid, stock.feed_ask, stock.symbol
        mid = (bid + ask) // 2
        doubt = stock.doubt = self._doubt(stock, bid, ask, mid)
        if doubt != "jump" and symbol in self._jumps:
            del self._jumps[symbol]
            self._context.timers.cancel(_JUMP, symbol)
        if doubt:
            stock.bid = stock.ask = stock.mid = None
            return
        if mid != stock.mid:
            self._mids.save(symbol, mid)
        stock.bid, stock.ask, stock.mid = bid, ask, mid
        if self._alerted:
            self._alerted.pop(symbol, None)

    def _doubt(self, stock: Stock, bid: int, ask: int, mid: int) -> Doubt | None:
        setup = stock.market.setup
        if stock.missing:
            return stock.missing
        if stock.source.pace == "late":
            return "feed_late"
        if not 0 < bid < ask:
            return "one_sided" if bid <= 0 or ask <= 0 else "locked" if bid == ask else "crossed"
        if (setup.max_quote_age_us or stock.expires_us) and self._is_stale(stock):
            return "stale"
        if setup.max_spread_pct is not None and (ask - bid) * PERCENT > mid * setup.max_spread_pct:
            return "wide"
        if setup.max_jump_pct is not None and mid != stock.mid:
            before = self._mids.rows.get(stock.symbol)
            if before and is_far(mid, before, setup.max_jump_pct) and not bid <= stock.sale <= ask:
                return None if self._has_stood(stock, mid, setup.max_jump_pct) else "jump"
        return None

    def _is_stale(self, stock: Stock) -> bool:
        """A stock has one timer, which a newer quote puts back only when it rings."""
        age_us, timers = stock.market.setup.max_quote_age_us, self._context.timers
        stale_us = stock.quoted_us + age_us + 1 if age_us else stock.expires_us
        stale_us = min(stale_us, stock.expires_us or stale_us)
        if self._context.now_us >= stale_us:
            return True
        if not timers.is_set(QUOTE_AGE, stock.symbol):
            timers.set(QUOTE_AGE, stock.symbol, stale_us)
        return False

    def _has_stood(self, stock: Stock, mid: int, most_pct: int) -> bool:
        """A quote stands while it stays near where it jumped to, or a busy stock would never trade again."""
        now_us = self._context.now_us
        jump = self._jumps.get(stock.symbol)
        if jump is None or is_far(mid, jump[0], most_pct):
            jump = self._jumps[stock.symbol] = (mid, now_us)
        sound_us = jump[1] + stock.market.setup.jump_wait_us
        if now_us < sound_us:
            self._context.timers.set(_JUMP, stock.symbol, sound_us)
        return now_us >= sound_us

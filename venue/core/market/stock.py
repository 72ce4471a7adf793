"""One stock: its terms for the day, and what the feed says of it (MKT)."""

from math import gcd

from venue.core.market.day import CLOSED, MarketDay
from venue.core.model.rows import Prices
from venue.core.model.setup import Instrument, Minimum
from venue.core.model.terms import Book, Doubt, Pace
from venue.core.model.units import PERCENT, SCALE, divide_up, is_far, round_up


class Source:
    """A feed's connection, as its stocks know it."""

    __slots__ = ("held", "pace", "session")

    def __init__(self, session: str) -> None:
        self.session = session
        self.pace: Pace = "current"
        self.held: dict[str, Stock] = {}  # stirred while more of the feed was waiting


NO_SOURCE = Source("")


class Stock:
    __slots__ = (
        "_usd_per", "_usd_times", "ask", "bid", "changes", "currency", "doubt", "exchange", "expires_us", "feed_ask",
        "feed_bid", "fx", "halted", "in_use", "instrument", "live_volume", "lot", "market", "mid", "minimum", "missing",
        "order_minimum", "priced_orders", "prices", "quoted_us", "restricted", "sale", "source", "symbol",
        "trading_ends_s", "usd_rates",
    )  # fmt: skip

    def __init__(self, instrument: Instrument, market: MarketDay, prices: Prices, usd_rates: dict[str, int]) -> None:
        self.symbol, self.prices, self.usd_rates = instrument.symbol, prices, usd_rates
        # All three are None unless the quote is sound, and then `doubt` says why it is not.
        self.bid: int | None = None
        self.ask: int | None = None
        self.mid: int | None = None
        self.doubt: Doubt | None = "no_quote"
        # The quote as the feed gave it.
        self.source, self.feed_bid, self.feed_ask, self.quoted_us, self.expires_us = NO_SOURCE, 0, 0, 0, 0
        self.missing: Doubt | None = "no_quote"  # what is wrong with it that its prices do not show
        self.sale = 0  # the latest since the feed last sent a sound quote (MKT-14)
        self.live_volume: int | None = None  # the latest total that is surely today's and current (ALGO-4)
        self.priced_orders = 0  # open ones that need a quote
        self.halted = False
        self.in_use = False  # it has had an order or an indication
        self.changes = 0  # rises with everything but a quote that could let orders trade
        self.apply(instrument, market)

    def apply(self, instrument: Instrument, market: MarketDay) -> None:
        """Work out today's terms."""
        self.instrument, self.market, self.lot = instrument, market, instrument.lot
        setup, prices = market.setup, self.prices
        self.currency = instrument.currency or setup.currency
        self.exchange = instrument.exchange or setup.exchange
        self.fx = self.usd_rates.get(self.currency)
        common = gcd(SCALE, self.fx or 0)  # small numbers are much quicker to divide by
        self._usd_times, self._usd_per = SCALE // common, (self.fx or 0) // common
        self.minimum, self.order_minimum = prices.fixed_minimums or (
            self.shares_for(setup.minimum),
            self.shares_for(setup.order_minimum),
        )
        flags = instrument.flags
        ends_s = [end_s for flag, end_s in setup.flag_ends_s.items() if flag in flags]
        self.trading_ends_s = min(ends_s, default=None)  # if the exchange stops trading it before the others
        self.restricted = (
            prices.restricted
            or prices.capped
            or prices.delisted
            or instrument.type == "bond"
            or (instrument.type == "other" and not setup.warrant_books)
            or instrument.type in setup.restricted_types
            or self.symbol in setup.restricted
            or any(flag in setup.restricted_flags for flag in flags)
            or bool(setup.required_flags and not any(flag in setup.required_flags for flag in flags))
        )

    @property
    def prev_close(self) -> int | None:
        return self.prices.prev_close or self.instrument.prev_close

    @property
    def adv(self) -> int | None:
        return self.prices.adv or self.instrument.adv

    @property
    def reference(self) -> int | None:
        """MKT-8."""
        return self.mid or self.prices.last or self.prev_close

    def shares_for(self, minimum: Minimum, price: int | None = None) -> int:
        """The least of the terms that have data, in whole lots, at a price or else the previous close (MKT-1)."""
        terms = [] if minimum.shares is None else [minimum.shares]
        price, market_currency = price or self.prev_close, self.market.setup.currency
        if price and minimum.usd is not None and self.fx:
            terms.append(divide_up(minimum.usd * self.fx, price * SCALE))
        if price and minimum.local is not None:
            if self.currency == market_currency:
                terms.append(divide_up(minimum.local, price))
            elif self.fx and (market_fx := self.usd_rates.get(market_currency)):
                terms.append(divide_up(minimum.local * self.fx, price * market_fx))
        if self.adv and minimum.adv_pct is not None:
            terms.append(divide_up(self.adv * minimum.adv_pct, PERCENT))
        return round_up(max(min(terms, default=1), 1), self.lot)

    def usd(self, amount: int) -> int | None:
        return amount * self._usd_times // self._usd_per if self._usd_per else None

    def worth_usd(self, shares: int, least: int) -> int:
        """As supply (INV-1). What takes no less than a whole day's volume at once could not have traded."""
        if self.adv and least > self.adv:
            return 0
        return self.usd(shares * (self.reference or 0)) or 0

    def in_band(self, price: int) -> bool:
        """MKT-13."""
        band_pct = self.market.setup.price_band_pct
        return band_pct is None or (close := self.prev_close) is None or not is_far(price, close, band_pct)

    @property
    def stopped(self) -> bool:
        return self.halted or self.prices.suspended or self.restricted

    def can_match(self, book: Book, now_us: int) -> bool:
        """Whether hours, halts and suspensions allow a match. Each book says what it needs of the quote."""
        start_us, end_us = self.market.hours.get(book, CLOSED)
        return start_us <= now_us < end_us and not self.stopped and self.can_complete(now_us)

    def can_complete(self, now_us: int) -> bool:
        """A match that becomes two exchange orders needs the exchange to be open (MKT-18)."""
        return self.market.setup.completion == "report" or self.exchange_is_open(now_us)

    def exchange_is_open(self, now_us: int) -> bool:
        market, ends_s = self.market, self.trading_ends_s
        return market.exchange_is_open(now_us) and (ends_s is None or now_us < market.flag_ends_us[ends_s])

    def exchange_is_trading(self, now_us: int) -> bool:
        """MKT-9."""
        return self.prices.opened and not self.prices.suspended and self.exchange_is_open(now_us)

    @property
    def awaits_feed(self) -> bool:
        """More of its feed is waiting, which may replace the quote, so nothing is priced at it (MKT-15)."""
        return self.source.pace == "reading"

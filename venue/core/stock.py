"""One stock: its terms for the day, and what the feed says of it (MKT)."""

from venue.core.market_day import CLOSED, MarketDay
from venue.core.part_rows import Prices
from venue.core.setup import Instrument, Minimum
from venue.core.terms import Book
from venue.core.units import PERCENT, SCALE, divide_up, round_up


class Stock:
    __slots__ = (
        "ask", "bid", "changes", "currency", "exchange", "feed", "feed_ask", "feed_bid", "fx", "halted", "in_use",
        "instrument", "lot", "market", "mid", "minimum", "order_minimum", "prices", "quoted_us", "restricted",
        "symbol", "usd_rates",
    )  # fmt: skip

    def __init__(self, instrument: Instrument, market: MarketDay, prices: Prices, usd_rates: dict[str, int]) -> None:
        self.symbol, self.prices, self.usd_rates = instrument.symbol, prices, usd_rates
        # All three are None unless the quote is sound.
        self.bid: int | None = None
        self.ask: int | None = None
        self.mid: int | None = None
        self.feed, self.feed_bid, self.feed_ask, self.quoted_us = "", 0, 0, 0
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
        self.minimum, self.order_minimum = prices.fixed_minimums or (
            self.shares_for(setup.minimum),
            self.shares_for(setup.order_minimum),
        )
        flags = instrument.flags
        self.restricted = (
            prices.restricted
            or prices.capped
            or prices.delisted
            or instrument.type in ("bond", "other")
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

    def shares_for(self, minimum: Minimum) -> int:
        """The least of the terms that have data, in whole lots (MKT-1)."""
        terms = [] if minimum.shares is None else [minimum.shares]
        price, market_currency = self.prev_close, self.market.setup.currency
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
        return amount * SCALE // self.fx if self.fx else None

    def in_band(self, price: int) -> bool:
        """MKT-13."""
        band_pct = self.market.setup.price_band_pct
        if band_pct is None or (close := self.prev_close) is None:
            return True
        return abs(price - close) * PERCENT <= close * band_pct

    @property
    def stopped(self) -> bool:
        return self.halted or self.prices.suspended or self.restricted

    def can_match(self, book: Book, now_us: int) -> bool:
        """Whether hours, halts and suspensions allow a match. Each book says what it needs of the quote."""
        start_us, end_us = self.market.hours.get(book, CLOSED)
        return start_us <= now_us < end_us and not self.stopped

    def exchange_is_trading(self, now_us: int) -> bool:
        """MKT-9."""
        return self.prices.opened and not self.prices.suspended and self.market.exchange_is_open(now_us)

    def drop_quote(self) -> None:
        self.bid = self.ask = self.mid = None
        self.feed_bid = self.feed_ask = 0

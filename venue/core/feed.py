"""The feed's quotes, prices and suspensions (MKT-7 to MKT-9)."""

from venue.core.commands import MarketData, SetPrice, StockStatus
from venue.core.context import Context, Signal
from venue.core.listing import Listing
from venue.core.participants import Participants
from venue.core.stock import Stock
from venue.core.terms import Refusal
from venue.core.timers import QUOTE_AGE
from venue.core.units import MOST_PRICE


class Feed:
    def __init__(self, context: Context, participants: Participants, listing: Listing) -> None:
        self._context, self._feeds, self._listing = context, participants.feeds, listing
        self.on_final_price: Signal[Stock] = Signal()
        participants.on_disconnect.connect(self._drop_quotes)
        context.timers.on(QUOTE_AGE, self._check_age)

    def market_data(self, data: MarketData) -> None:
        stock = self._listing.lookup(data.symbol, data.isin)
        if stock is None or data.session not in self._feeds:
            return
        if data.bid is not None or data.ask is not None:
            self._quote(stock, data)
        prices = stock.prices
        if (data.open and not prices.opened) or (data.last and data.last != prices.last):
            prices.opened, prices.last = True, data.last or prices.last
            self._listing.save(stock)
        if data.volume is not None and data.volume >= 0:
            prices.volume = data.volume
            self._listing.save(stock)
        if data.close and not self._is_yesterdays(stock, data.close):
            self._final_price(stock, "close", data.close)
        if data.vwap and self._context.now_us >= stock.market.exchange_close_us:
            self._final_price(stock, "vwap", data.vwap)
        if stock.in_use:
            self._listing.stirred[stock.symbol] = stock

    def stock_status(self, command: StockStatus) -> None:
        stock = self._listing.lookup(command.symbol, command.isin)
        if stock and command.session in self._feeds:
            stock.prices.suspended = command.suspended
            self._listing.save(stock)
            self._listing.stir(stock)

    def set_price(self, command: SetPrice) -> None:
        stock = self._listing.find(command.symbol)
        if not 0 < command.price <= MOST_PRICE:
            raise Refusal("bad_price", "a price must be above zero", "ORD-1")
        if command.kind == "vwap" and self._context.now_us < stock.market.exchange_close_us:
            raise Refusal("too_early", "the day's VWAP is not known until the exchange closes", "FWD-4")
        self._final_price(stock, command.kind, command.price)

    def _quote(self, stock: Stock, data: MarketData) -> None:
        if stock.feed != data.session:
            stock.drop_quote()  # one feed's bid is never paired with another's ask
            stock.feed = data.session
        bid = stock.feed_bid = stock.feed_bid if data.bid is None else data.bid
        ask = stock.feed_ask = stock.feed_ask if data.ask is None else data.ask
        stock.quoted_us = self._context.now_us
        if 0 < bid < ask:
            stock.bid, stock.ask, stock.mid = bid, ask, (bid + ask) // 2
            if stock.market.setup.max_quote_age_us and not self._context.timers.is_set(QUOTE_AGE, stock.symbol):
                self._check_age(stock.symbol)
        else:
            stock.bid = stock.ask = stock.mid = None

    def review_ages(self) -> None:
        for stock in self._listing.stocks.values():
            self._context.timers.cancel(QUOTE_AGE, stock.symbol)  # set for the old limit, it could ring too late
            if stock.mid:
                self._check_age(stock.symbol)

    def _check_age(self, symbol: str) -> None:
        """A stock has one timer, which a newer quote puts back only when it rings."""
        stock = self._listing.stocks[symbol]
        age_us = stock.market.setup.max_quote_age_us
        if stock.mid is None or not age_us:
            return
        if self._context.now_us - stock.quoted_us > age_us:
            stock.bid = stock.ask = stock.mid = None
            self._listing.stir(stock)
        else:
            self._context.timers.set(QUOTE_AGE, symbol, stock.quoted_us + age_us + 1)

    def _is_yesterdays(self, stock: Stock, close: int) -> bool:
        """Feeds repeat the last close, undated, until there is a new one."""
        market, now_us = stock.market, self._context.now_us
        if not market.exchange_hours or now_us < market.exchange_hours[0][0]:
            return now_us < market.exchange_close_us
        return now_us < market.exchange_close_us and close == stock.prev_close

    def _final_price(self, stock: Stock, kind: str, price: int) -> None:
        if kind == "close":
            stock.prices.close = price
        else:
            stock.prices.vwap = price
        self._listing.save(stock)
        self.on_final_price.send(stock)
        self._listing.stir(stock)

    def _drop_quotes(self, session: str) -> None:
        if session in self._feeds:
            for stock in self._listing.stocks.values():
                if stock.feed == session:
                    stock.drop_quote()
                    if stock.in_use:
                        self._listing.stir(stock)

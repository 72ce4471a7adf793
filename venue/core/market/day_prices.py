"""Today's close and VWAP, from the feed or the operator (FWD-4)."""

from typing import Literal

from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.market.amounts import check_price
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.commands import SetPrice
from venue.core.model.events import DayPriceGiven
from venue.core.model.units import format_decimal, is_far

Kind = Literal["close", "vwap"]
_NAMES = {"close": "close", "vwap": "VWAP"}


def day_price(stock: Stock, kind: str) -> int | None:
    return stock.prices.close if kind == "close" else stock.prices.vwap


def cautions(stock: Stock, price: int, now_us: int) -> list[str]:
    """Why an operator's figure may be a slip, each as the rest of a sentence."""
    found = []
    if now_us < stock.market.auction_end_us:
        found.append("is early: the exchange's closing auction is not over")
    reference, most_pct = stock.reference, stock.market.setup.far_price_pct
    if reference and most_pct is not None and is_far(price, reference, most_pct):
        found.append(f"is more than {format_decimal(most_pct)}% from the reference price, {format_decimal(reference)}")
    return found


class DayPrices:
    def __init__(self, context: Context, listing: Listing) -> None:
        self._context, self._listing = context, listing
        self.on_price: Signal[Stock, Kind, bool] = (
            Signal()
        )  # the first of the day or a different one; whether the feed's

    def from_feed(self, stock: Stock, kind: Kind, price: int) -> None:
        market, prices, now_us = stock.market, stock.prices, self._context.now_us
        # Feeds repeat the last close, undated, until there is a new one.
        if now_us < market.exchange_close_us or (now_us < market.auction_end_us and price == stock.prev_close):
            return
        if price == (prices.fed_close if kind == "close" else prices.fed_vwap):
            return
        if kind == "close":
            prices.fed_close = price
        else:
            prices.fed_vwap = price
        self._listing.save(stock)
        self._set(stock, kind, price, fed=True)

    def from_operator(self, command: SetPrice) -> None:
        stock = self._listing.find(command.symbol)
        check_price(command.price)
        if command.previous_day:
            self._mend(stock, command)
            return
        if found := cautions(stock, command.price, self._context.now_us):
            figure = f"{format_decimal(command.price)} as the {_NAMES[command.kind]} of {stock.symbol}"
            self._context.alert("doubtful_price", f"{command.by} gave {figure}. It {', and '.join(found)}.", command.by)
        self._set(stock, command.kind, command.price, fed=False)

    def _mend(self, stock: Stock, command: SetPrice) -> None:
        """That day's orders have left for history, so each of its trades is corrected by a `ReviseTrade`."""
        if command.kind == "close":
            stock.prices.prev_close = command.price
            self._listing.revalue(stock)
        day = stock.market.previous_day
        self._context.emit(DayPriceGiven(stock.symbol, day, command.kind, command.price, self._context.now_us))
        figure = f"{format_decimal(command.price)} as the previous day's {_NAMES[command.kind]} of {stock.symbol}"
        self._context.alert("price_corrected", f"{command.by} gave {figure}.", stock.market.code)

    def _set(self, stock: Stock, kind: Kind, price: int, fed: bool) -> None:
        if price == day_price(stock, kind):
            return
        if kind == "close":
            stock.prices.close = price
        else:
            stock.prices.vwap = price
        self._listing.save(stock)
        self._context.emit(DayPriceGiven(stock.symbol, stock.market.day, kind, price, self._context.now_us))
        self.on_price.send(stock, kind, fed)
        self._listing.stir(stock)

"""What any user may read of markets and stocks."""

from datetime import date
from typing import Literal

from msgspec import Struct

from venue.core.market.day import CLOSED, MarketDay, moment_us
from venue.core.market.exchange_rules import tick_at
from venue.core.market.stock import Stock
from venue.core.model.rows import Today
from venue.core.model.terms import Book

EarlyCause = Literal["half_day", "special_hours", "operator"]


class QuoteView(Struct, frozen=True, gc=False):
    symbol: str
    bid: int | None
    ask: int | None
    mid: int | None
    last: int | None
    prev_close: int | None
    halted: bool
    suspended: bool
    restricted: bool
    lot: int
    minimum: int
    currency: str
    open: bool  # the block book is within its hours
    market: str
    off_tick: tuple[str, ...]  # those of the bid, ask, mid and last that cannot be proposed (MKT-18)
    name: str
    adv: int | None
    fx: int | None  # of its currency to the US dollar


class EarlyCloseView(Struct, frozen=True, gc=False):
    """Only what ends sooner than it usually does."""

    market: str
    cause: EarlyCause
    name: str
    books_end_us: dict[Book, int]
    exchange_closes_us: int | None


class StockView(Struct, frozen=True, gc=False):
    quote: QuoteView
    market: str
    isin: str
    order_minimum: int
    hours: dict[Book, tuple[int, int]]
    routing: bool
    worked: bool
    most_participation_pct: int | None
    early_close: EarlyCloseView | None


class MarketView(Struct, frozen=True, gc=False):
    code: str
    currency: str
    timezone: str
    day: date
    hours: dict[Book, tuple[int, int]]
    early_close: EarlyCloseView | None


def market_view(market: MarketDay) -> MarketView:
    setup = market.setup
    return MarketView(market.code, setup.currency, setup.timezone, market.day, dict(market.hours), _early_close(market))


def stock_view(stock: Stock, now_us: int) -> StockView:
    market, setup, is_warrant = stock.market, stock.market.setup, stock.instrument.type == "other"
    hours = {book: times for book, times in market.hours.items() if not is_warrant or book in setup.warrant_books}
    routing = setup.routing_broker is not None and setup.routed_orders and setup.block_orders and "block" in hours
    worked = routing and setup.worked_orders
    return StockView(
        quote=quote_view(stock, now_us),
        market=market.code,
        isin=stock.instrument.isin,
        order_minimum=stock.order_minimum,
        hours=hours,
        routing=routing,
        worked=worked,
        most_participation_pct=(setup.most_participation_pct or None) if worked else None,
        early_close=_early_close(market),
    )


def quote_view(stock: Stock, now_us: int) -> QuoteView:
    start_us, end_us = stock.market.hours.get("block", CLOSED)
    prices = (("bid", stock.bid), ("ask", stock.ask), ("mid", stock.mid), ("last", stock.prices.last))
    return QuoteView(
        symbol=stock.symbol,
        bid=stock.bid,
        ask=stock.ask,
        mid=stock.mid,
        last=stock.prices.last,
        prev_close=stock.prev_close,
        halted=stock.halted,
        suspended=stock.prices.suspended,
        restricted=stock.restricted,
        lot=stock.lot,
        minimum=stock.minimum,
        currency=stock.currency,
        open=start_us <= now_us < end_us,
        market=stock.market.code,
        off_tick=tuple(name for name, price in prices if price and price % (tick_at(stock, price) or 1)),
        name=stock.instrument.name,
        adv=stock.adv,
        fx=stock.fx,
    )


def _early_close(market: MarketDay) -> EarlyCloseView | None:
    """MKT-5. Special hours that only open late are none."""
    setup, closed_at_us = market.setup, market.today.closed_at_us
    if not (market.trading and (closed_at_us or market.half_day or market.special)):
        return None
    ends = {
        book: end_us for book, (_, end_us) in market.hours.items() if end_us < market.at_us(setup.books[book].end_s)
    }
    usual = setup.exchange_hours[market.day.weekday()] or setup.exchange_hours[0]
    usual_us = moment_us(market.day, usual[-1].end_s, setup.exchange_timezone) if usual else 0
    # The operator's close also cuts the hours that the venue keeps for the exchange, which may itself stay open.
    exchange_us = MarketDay(setup, Today(market.day)).exchange_close_us if closed_at_us else market.exchange_close_us
    is_early = exchange_us < usual_us
    if not (ends or is_early):
        return None
    cause: EarlyCause = "half_day" if market.half_day else "special_hours"
    if closed_at_us in ends.values():
        cause = "operator"
    name = market.special.name if market.special and cause == "special_hours" else ""
    return EarlyCloseView(market.code, cause, name, ends, exchange_us if is_early else None)

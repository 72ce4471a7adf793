"""Stocks, quotes, halts and the time."""

from datetime import date
from typing import Self

from msgspec import Struct

from venue.core.model.terms import Book
from venue.core.model.trader_views import InvitingView
from venue.core.views.firms import HaltView
from venue.core.views.markets import EarlyCause, EarlyCloseView, MarketView, QuoteView, StockView
from venue.web.http.values import decimal_text, optional_time, time_text


class Now(Struct):
    now: str


class Quote(Struct):
    """The bid, ask and mid are null unless the quote is sound. `open` is whether the block book is in its hours."""

    symbol: str
    bid: str | None
    ask: str | None
    mid: str | None
    last: str | None
    prev_close: str | None
    halted: bool
    suspended: bool
    restricted: bool
    lot: int
    minimum: int
    currency: str
    open: bool
    market: str
    off_tick: list[str]
    name: str
    adv: int | None
    fx: str | None

    @classmethod
    def of(cls, view: QuoteView) -> Self:
        return cls(
            view.symbol, decimal_text(view.bid), decimal_text(view.ask), decimal_text(view.mid),
            decimal_text(view.last), decimal_text(view.prev_close), view.halted, view.suspended, view.restricted,
            view.lot, view.minimum, view.currency, view.open, view.market, list(view.off_tick), view.name, view.adv,
            decimal_text(view.fx),
        )  # fmt: skip


class BookHours(Struct):
    """Today's. Both times are null on a day with no trading."""

    book: Book
    opens: str | None
    closes: str | None


def _books(hours: dict[Book, tuple[int, int]]) -> list[BookHours]:
    return [BookHours(book, optional_time(start), optional_time(end)) for book, (start, end) in hours.items()]


class BookEnd(Struct):
    book: Book
    closes: str


class EarlyClosing(Struct):
    """What ends sooner today than it usually does. `exchange_closes` is null if the exchange keeps its hours."""

    market: str
    cause: EarlyCause
    name: str
    books: list[BookEnd]
    exchange_closes: str | None

    @classmethod
    def of(cls, view: EarlyCloseView) -> Self:
        books = [BookEnd(book, time_text(end_us)) for book, end_us in view.books_end_us.items()]
        return cls(view.market, view.cause, view.name, books, optional_time(view.exchange_closes_us))


class Market(Struct):
    code: str
    currency: str
    timezone: str
    day: date
    books: list[BookHours]
    early_close: EarlyClosing | None

    @classmethod
    def of(cls, view: MarketView) -> Self:
        early = EarlyClosing.of(view.early_close) if view.early_close else None
        return cls(view.code, view.currency, view.timezone, view.day, _books(view.hours), early)


class Stock(Struct):
    symbol: str
    market: str
    currency: str
    isin: str
    lot: int
    minimum: int
    order_minimum: int
    adv: int | None
    books: list[BookHours]
    routing: bool
    quote: Quote
    inviting: InvitingView | None
    worked: bool
    most_participation_pct: str | None
    early_close: EarlyClosing | None
    name: str
    named: bool  # what was asked for is one of its codes, and no other stock's

    @classmethod
    def of(cls, view: StockView, inviting: InvitingView | None, named: bool) -> Self:
        quote = view.quote
        books = _books(view.hours)
        return cls(
            quote.symbol, view.market, quote.currency, view.isin, quote.lot, quote.minimum, view.order_minimum,
            quote.adv, books, view.routing, Quote.of(quote), inviting, view.worked,
            decimal_text(view.most_participation_pct), EarlyClosing.of(view.early_close) if view.early_close else None,
            quote.name, named,
        )  # fmt: skip


class HaltInForce(Struct):
    """With neither a symbol nor a market, the whole venue is halted."""

    symbol: str | None
    market: str | None
    since: str

    @classmethod
    def of(cls, view: HaltView) -> Self:
        return cls(view.symbol or None, view.market or None, time_text(view.since_us))

"""The state of sessions, markets and halts, as both their calls and the console's pulse give it."""

from collections import Counter, defaultdict
from datetime import date
from typing import Literal

from msgspec import Struct

from venue.core.engine import Engine
from venue.core.market.day import MarketDay
from venue.core.market.stock import Stock
from venue.core.model.terms import Book, Doubt
from venue.web.http.values import optional_time, time_text
from venue.web.ops.state import doubts

MarketState = Literal["holiday", "pre_open", "open", "closed", "halted"]


class BookHours(Struct):
    book: Book
    opens: str
    closes: str
    open: bool


class Broker(Struct):
    session: str
    connected: bool


class Unsound(Struct):
    cause: Doubt
    label: str
    stocks: int


class MarketStatus(Struct):
    market: str
    state: MarketState
    day: date
    timezone: str
    half_day: bool
    closed_early: str | None
    books: list[BookHours]
    calendar_until: date | None
    stocks: int
    quoted: int  # stocks with a sound quote
    suspended: int
    last_quote: str | None
    brokers: list[Broker]  # in the order of their turns
    routing_broker: Broker | None
    exchange_open: bool  # within the primary exchange's continuous hours
    unsound: list[Unsound]  # the stocks without a sound quote, the commonest cause first


class StandingHalt(Struct):
    symbol: str | None
    market: str | None  # both null for the whole venue
    by: str
    since: str
    reason: str | None


def market_statuses(engine: Engine, now_us: int) -> list[MarketStatus]:
    stocks: defaultdict[str, list[Stock]] = defaultdict(list)
    for stock in engine.listing.stocks.values():
        if not stock.prices.delisted:
            stocks[stock.market.code].append(stock)
    listed = (market for market in engine.markets.by_code.values() if not market.today.removed)
    return [_market_status(engine, now_us, market, stocks[market.code]) for market in listed]


def standing_halts(engine: Engine) -> list[StandingHalt]:
    return [
        StandingHalt(halt.symbol or None, halt.market or None, halt.by, time_text(halt.since_us), halt.reason or None)
        for halt in engine.operations.halts.values()
    ]


def _market_state(engine: Engine, now_us: int, market: MarketDay) -> MarketState:
    hours = market.hours.values()
    if any(not halt.symbol and halt.market in ("", market.code) for halt in engine.operations.halts.values()):
        return "halted"
    if not market.trading:
        return "holiday"
    if any(start_us <= now_us < end_us for start_us, end_us in hours):
        return "open"
    return "pre_open" if any(now_us < start_us < end_us for start_us, end_us in hours) else "closed"


def _market_status(engine: Engine, now_us: int, market: MarketDay, stocks: list[Stock]) -> MarketStatus:
    causes = Counter([stock.doubt for stock in stocks])
    setup, connected = market.setup, engine.participants.connected
    router = setup.routing_broker
    return MarketStatus(
        market=market.code,
        state=_market_state(engine, now_us, market),
        day=market.day,
        timezone=setup.timezone,
        half_day=market.half_day,
        closed_early=optional_time(market.today.closed_at_us),
        books=[
            BookHours(book, time_text(start_us), time_text(end_us), start_us <= now_us < end_us)
            for book, (start_us, end_us) in market.hours.items()
            if start_us < end_us
        ],
        calendar_until=setup.calendar.known_until,
        stocks=len(stocks),
        quoted=causes[None],
        suspended=sum([stock.prices.suspended for stock in stocks]),
        last_quote=optional_time(max([stock.quoted_us for stock in stocks], default=0)),
        brokers=[Broker(name, name in connected) for name in setup.brokers],
        routing_broker=Broker(router, router in connected) if router else None,
        exchange_open=market.exchange_is_open(now_us),
        unsound=[Unsound(cause, doubts.label(cause), count) for cause, count in causes.most_common() if cause],
    )

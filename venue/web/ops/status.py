"""The state of sessions, markets and halts, as both their calls and the console's pulse give it."""

from collections import Counter
from datetime import date
from typing import Literal

from msgspec import Struct

from venue.core.engine import Engine
from venue.core.market_day import MarketDay
from venue.core.terms import Book
from venue.web.values import optional_time, time_text

MarketState = Literal["holiday", "pre_open", "open", "closed", "halted"]


class BookHours(Struct):
    book: Book
    opens: str
    closes: str
    open: bool


class Broker(Struct):
    session: str
    connected: bool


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


class StandingHalt(Struct):
    symbol: str | None
    market: str | None  # both null for the whole venue
    by: str
    since: str


def market_statuses(engine: Engine, now_us: int) -> list[MarketStatus]:
    counts: Counter[tuple[str, str]] = Counter()
    latest_us: dict[str, int] = {}
    for stock in engine.listing.stocks.values():
        if not stock.prices.delisted:
            code = stock.market.code
            counts[code, "stocks"] += 1
            if stock.quoted_us:
                counts[code, "quoted"] += stock.mid is not None
                latest_us[code] = max(latest_us.get(code, 0), stock.quoted_us)
            if stock.prices.suspended:
                counts[code, "suspended"] += 1
    listed = (market for market in engine.markets.by_code.values() if not market.today.removed)
    return [_market_status(engine, now_us, market, counts, latest_us.get(market.code, 0)) for market in listed]


def standing_halts(engine: Engine) -> list[StandingHalt]:
    return [
        StandingHalt(halt.symbol or None, halt.market or None, halt.by, time_text(halt.since_us))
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


def _market_status(
    engine: Engine, now_us: int, market: MarketDay, counts: Counter[tuple[str, str]], quoted_us: int
) -> MarketStatus:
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
        stocks=counts[market.code, "stocks"],
        quoted=counts[market.code, "quoted"],
        suspended=counts[market.code, "suspended"],
        last_quote=optional_time(quoted_us),
        brokers=[Broker(name, name in connected) for name in setup.brokers],
        routing_broker=Broker(router, router in connected) if router else None,
    )

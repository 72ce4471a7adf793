"""Each market's coming days, as `venue calendar` prints them (MKT-5)."""

import asyncio
from datetime import date, timedelta
from typing import Annotated, Self

from msgspec import Meta, Struct, field

from venue.core.market.day import local_day
from venue.core.model.setup import Market
from venue.markets.calendars.almanac import Almanac
from venue.markets.calendars.outlook import MOST_DAYS, ComingDay, Kind, outlook
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import STAFF, Routes
from venue.web.http.values import Body, Name, optional_time

routes = Routes()
# A running venue holds only the years around its own, and would show any other as free of holidays.
MOST_DAYS_AWAY = 731
_DAYS_BETWEEN_PAUSES = 7


class Period(Body):
    market: Name = ""
    first: date | None = field(name="from", default=None)
    days: Annotated[int, Meta(ge=1, le=MOST_DAYS)] = 90
    all: bool = False  # ordinary days too


class CalendarDay(Struct):
    """`settles` is whether anything settles on the day, and `settlement_day` is when its own trades do."""

    day: date
    kind: Kind
    name: str
    settles: bool
    settlement_day: date | None
    currency_settlement: dict[str, date]
    block_ends: str | None
    exchange_closes: str | None
    doubt: str | None

    @classmethod
    def of(cls, day: ComingDay) -> Self:
        return cls(
            day.day, day.kind, day.name, day.settles, day.settlement_day, day.currency_settlement,
            optional_time(day.block_ends_us), optional_time(day.exchange_closes_us), day.doubt or None,
        )  # fmt: skip


class MarketCalendar(Struct):
    """`known_until` is null if the calendar has no end."""

    market: str
    timezone: str
    first: date = field(name="from")
    last: date = field(name="to")
    settlement_days: int
    known_until: date | None
    days: list[CalendarDay]


@routes.add("GET", "/ops/calendar", STAFF, "Each market's coming holidays, half days and settlement dates")
async def calendar(call: Call, query: Period) -> list[MarketCalendar]:
    config = call.venue.config
    markets = config.setup.markets
    if query.market and query.market not in markets:
        raise ApiError("not_found", "there is no such market")
    codes = [query.market] if query.market else list(markets)
    return [await _calendar(markets[code], config.almanacs[code], query, call.now_us) for code in codes]


async def _calendar(market: Market, almanac: Almanac, query: Period, now_us: int) -> MarketCalendar:
    today = local_day(now_us, market.timezone)
    first, days = query.first or today, []
    if abs((first - today).days) > MOST_DAYS_AWAY:
        raise ApiError("bad_request", f"`from` must be within {MOST_DAYS_AWAY} days of today")
    for offset in range(0, query.days, _DAYS_BETWEEN_PAUSES):
        coming = outlook(market, almanac, first + timedelta(offset), min(_DAYS_BETWEEN_PAUSES, query.days - offset))
        days += [CalendarDay.of(day) for day in coming if query.all or day.doubt or not day.usual]
        await asyncio.sleep(0)
    return MarketCalendar(
        market=market.code,
        timezone=market.timezone,
        first=first,
        last=first + timedelta(query.days - 1),
        settlement_days=market.reporting.settlement_days,
        known_until=market.calendar.known_until,
        days=days,
    )

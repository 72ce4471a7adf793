"""One market's calendar, and its hours today (MKT-5, MKT-6)."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from venue.core.model.rows import Today
from venue.core.model.setup import Market, SpecialHours
from venue.core.model.terms import Book, one_currency
from venue.core.model.units import SECOND

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DAY = timedelta(days=1)
CLOSED = (0, 0)


def local_day(time_us: int, timezone: str) -> date:
    return (_EPOCH + timedelta(microseconds=time_us)).astimezone(ZoneInfo(timezone)).date()


def moment_us(day: date, seconds: int, timezone: str) -> int:
    local = datetime.combine(day, time(), ZoneInfo(timezone)) + timedelta(seconds=seconds)
    return (local - _EPOCH) // timedelta(seconds=1) * SECOND


class MarketDay:
    def __init__(self, setup: Market, today: Today) -> None:
        self.code = setup.code
        self.today = today
        self.apply(setup)

    def apply(self, setup: Market) -> None:
        """Work out today's times. Call it again whenever `today` changes."""
        self.setup, self.day, calendar = setup, self.today.day, setup.calendar
        self._holidays = frozenset(calendar.holidays)
        self._unsettled, self._settlement_only = map(frozenset, (calendar.no_settlement, calendar.settlement_only))
        self._bank_holidays = {currency: frozenset(days) for currency, days in calendar.bank_holidays.items()}
        self._settlement_days: dict[tuple[date, str], date] = {}
        self.special = self._special_on(self.day)
        self.trading = self.trades_on(self.day) and not self.today.removed
        self.half_day = self.day in calendar.half_days
        self.starts_us, self.ends_us = self.at_us(0), self.at_us(0, self.day + _DAY)
        self.prices_due_us = self.at_us(max((hours.end_s for hours in setup.books.values()), default=0))
        closes_us = self.today.closed_at_us or self.ends_us
        self.hours: dict[Book, tuple[int, int]] = {
            book: (self.at_us(hours.start_s), min(self.book_end_us(book, self.day), closes_us))
            if self.trading
            else CLOSED
            for book, hours in setup.books.items()
        }
        self.exchange_hours = self._exchange_hours(closes_us) if self.trading else []
        self.exchange_close_us = self.exchange_hours[-1][1] if self.exchange_hours else closes_us
        self.flag_ends_us = {end_s: self._exchange_us(self.day, end_s) for end_s in setup.flag_ends_s.values()}
        self.auction_end_us = self.exchange_close_us + setup.closing_auction_us
        delays = setup.reporting.half_day_delays if self.half_day else setup.reporting.delays
        self.report_delays = [
            (self.at_us(d.hours.start_s), self.at_us(d.hours.end_s), self.report_us(d.at_s, d.next_day)) for d in delays
        ]

    @property
    def previous_day(self) -> date:
        return self.add_trading_days(self.day, -1)

    def trades_on(self, day: date) -> bool:
        return day in self.setup.calendar.extra_days or (day.weekday() < 5 and day not in self._holidays)

    def add_trading_days(self, day: date, count: int) -> date:
        """`count` may be negative."""
        for _ in range(abs(count)):
            day += _DAY if count > 0 else -_DAY
            while not self.trades_on(day):
                day += _DAY if count > 0 else -_DAY
        return day

    def settles_on(self, day: date) -> bool:
        """A session at a weekend does not, as the banks are shut."""
        is_business = day.weekday() < 5 and day not in self._holidays and day not in self._unsettled
        return is_business or day in self._settlement_only

    def settlement_day(self, day: date, currency: str) -> date:
        """Of a trade on `day`."""
        if (settles := self._settlement_days.get((day, currency))) is None:
            settles = self._settlement_days[day, currency] = self._count_to_settlement(day, currency)
        return settles

    def unsettled_days(self) -> dict[date, date]:
        """Each trading day whose trades have yet to settle, with the day on which they do."""
        day, due = self.day if self.trading else self.previous_day, {}
        while (settles := self.settlement_day(day, self.setup.currency)) >= self.day:
            due[day], day = settles, self.add_trading_days(day, -1)
        return due

    def at_us(self, seconds: int, day: date | None = None) -> int:
        return moment_us(day or self.day, seconds, self.setup.timezone)

    def report_us(self, seconds: int, next_day: bool) -> int:
        return self.at_us(seconds, self.add_trading_days(self.day, 1) if next_day else self.day)

    def book_end_us(self, book: Book, day: date) -> int:
        setup, special = self.setup, self._special_on(day)
        ends_us = [self.at_us(setup.books[book].end_s, day)]
        if special and special.books_end_s is not None:
            ends_us.append(self.at_us(special.books_end_s, day))
        if day in setup.calendar.half_days:
            if book in setup.half_day_ends_s:
                ends_us.append(self.at_us(setup.half_day_ends_s[book], day))
            elif setup.exchange_half_day_end_s is not None and setup.half_day_grace_us is not None:
                ends_us.append(self._exchange_us(day, setup.exchange_half_day_end_s) + setup.half_day_grace_us)
        return min(ends_us)

    def takes_orders(self, book: Book, now_us: int) -> bool:
        return now_us < self.hours.get(book, CLOSED)[1]

    def exchange_is_open(self, now_us: int) -> bool:
        return any(start_us <= now_us < end_us for start_us, end_us in self.exchange_hours)

    def trading_us(self, start_us: int, end_us: int) -> int:
        """For how long the exchange trades continuously between these."""
        return sum(max(0, min(end_us, closes) - max(start_us, opens)) for opens, closes in self.exchange_hours)

    def after_trading_us(self, start_us: int, length_us: int) -> int | None:
        """When the exchange will have traded continuously for this long since `start_us`. None if not today."""
        for opens_us, closes_us in self.exchange_hours:
            from_us = max(start_us, opens_us)
            if from_us + length_us <= closes_us:
                return from_us + length_us
            length_us -= max(0, closes_us - from_us)
        return None

    def next_change_us(self, now_us: int) -> int:
        times = [time_us for hours in (*self.hours.values(), *self.exchange_hours) for time_us in hours]
        times += self.flag_ends_us.values()
        return min(time_us for time_us in (*times, self.prices_due_us, self.ends_us) if time_us > now_us)

    def _count_to_settlement(self, day: date, currency: str) -> date:
        """Another currency's bank holiday is counted, but nothing settles on it."""
        count, shut = self.setup.reporting.settlement_days, self._bank_holidays.get(one_currency(currency), ())
        while count:
            day += _DAY
            count -= self.settles_on(day)
        while not self.settles_on(day) or day in shut:
            day += _DAY
        return day

    def _special_on(self, day: date) -> SpecialHours | None:
        for special in reversed(self.setup.special_hours):
            if special.first <= day <= special.last and day.weekday() in special.weekdays:
                return special
        return None

    def _exchange_us(self, day: date, seconds: int) -> int:
        return moment_us(day, seconds, self.setup.exchange_timezone)

    def _exchange_hours(self, closes_us: int) -> list[tuple[int, int]]:
        setup, day = self.setup, self.day
        if self.half_day and setup.exchange_half_day_end_s is not None:
            closes_us = min(closes_us, self._exchange_us(day, setup.exchange_half_day_end_s))
        # An extra trading day at a weekend keeps Monday's hours.
        listed = (self.special and self.special.exchange_hours) or setup.exchange_hours[day.weekday()]
        spans = [
            (self._exchange_us(day, h.start_s), self._exchange_us(day, h.end_s))
            for h in listed or setup.exchange_hours[0]
        ]
        return [(start_us, min(end_us, closes_us)) for start_us, end_us in spans if start_us < closes_us]

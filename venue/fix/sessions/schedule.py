"""When a session's numbers start again."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from venue.config.model import WEEKDAYS, FixSession
from venue.core.market.day import local_day, moment_us
from venue.core.model.units import SECOND


def next_reset_us(settings: FixSession, after_us: int) -> int:
    """Or 0 if it has no schedule. A time that the clocks skip falls an hour later; one that they repeat, the first."""
    if settings.reset_at_s is None:
        return 0
    day = local_day(after_us, settings.timezone) - timedelta(days=1)
    while True:
        reset_us = moment_us(day, settings.reset_at_s, settings.timezone)
        if reset_us > after_us and settings.reset_on in ("", WEEKDAYS[day.weekday()]):
            return reset_us
        day += timedelta(days=1)


def announcement(settings: FixSession, reset_us: int) -> str:
    moment = datetime.fromtimestamp(reset_us // SECOND, ZoneInfo(settings.timezone))
    return f"the scheduled reset of {moment:%Y-%m-%d %H:%M} {settings.timezone}: both sides' numbers start from 1"

"""Which days the daily files lack, and of which they hold only a part."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise

LEAST_MISSING = 5  # fewer stocks may well not have traded
MOST_MISSING_PCT = 10
LONGEST_CLOSURE = timedelta(days=14)


def partial_days(days: Mapping[date, Collection[str]]) -> Iterator[date]:
    """Those with far fewer stocks than the fullest, or without the last rows of the whole day before."""
    most = max(map(len, days.values()), default=0)
    before: list[str] = []
    for day, symbols in days.items():
        lacking = most - len(symbols)
        lost_end = len(symbols) < len(before) and not any(symbol in symbols for symbol in before[-LEAST_MISSING:])
        if lacking >= LEAST_MISSING and (lost_end or 100 * lacking > MOST_MISSING_PCT * most):
            yield day
        else:
            before = list(symbols)


def gaps(days: Sequence[date], trades_on: Callable[[date], bool] | None) -> Iterator[str]:
    """Each run of missing trading days. With no calendar, only those that no holiday explains."""
    for earlier, later in pairwise(days):
        between = [earlier + timedelta(days=count) for count in range(1, (later - earlier).days)]
        missing = [*filter(trades_on, between)] if trades_on else between * (len(between) > LONGEST_CLOSURE.days)
        if missing:
            yield f"{missing[0]} to {missing[-1]}" if missing[1:] else str(missing[0])

"""Files of a day's prices, one or many, into each stock's previous close and ADV."""

import glob
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from venue.markets.calendars.libraries import SATURDAY
from venue.markets.faults import Fault, InputError, some
from venue.markets.lists.coverage import gaps, partial_days
from venue.markets.lists.dates import date_in
from venue.markets.lists.parsing import FIGURES, Parsed, Stated

MOST_UNDATED_FILES = 500  # whose names give no day, so that each has to be opened
SPARE_DAYS = 10  # read beyond the ADV's, in place of files that turn out to be copies or unreadable
LEAST_ROWS_OF_A_COPY = 20  # so many stocks never all repeat their figures


class Period(Struct, frozen=True):
    """Which days count in a market. Without a clock, all do."""

    adv_days: int = 30
    last_closed: date = date.max  # the latest whose trading is over
    previous: date = date.min  # the trading day before today
    trades_on: Callable[[date], bool] | None = None  # by the market's calendar


class Line(Struct, gc=False):
    file: str
    number: int
    stated: Stated


def files_of(pattern: Path, period: Period) -> list[Path]:
    """Those that may matter, the last saved first. Raises InputError."""
    folder, name = (pattern, "*") if pattern.is_dir() else (Path(pattern.anchor or "."), str(pattern))
    found = [folder / each for each in glob.glob(name, root_dir=folder)]
    days = {path: date_in(path.name) for path in found if path.is_file() and not path.name.startswith("~$")}
    if sum(day is None for day in days.values()) > MOST_UNDATED_FILES:
        cause = f"fits more than {MOST_UNDATED_FILES} files with no date in their names; remove the oldest"
        raise InputError([Fault(str(pattern), 0, cause)])
    past = sorted({day for day in days.values() if day and day <= period.last_closed})
    first = min(past[-period.adv_days - SPARE_DAYS :], default=date.min)
    wanted = [path for path, day in days.items() if day is None or day >= first]
    return sorted(wanted, key=lambda path: (path.stat().st_mtime, path), reverse=True)


class Days:
    """Lines by market, day and symbol."""

    def __init__(self, market_of: Callable[[Stated], str], warnings: list[Fault]) -> None:
        self._market_of, self._warnings = market_of, warnings
        self._markets: dict[str, dict[date, dict[str, Line]]] = defaultdict(lambda: defaultdict(dict))

    def add(self, path: Path, parsed: Parsed) -> None:
        """Of two lines for a stock and day, the first that was added counts."""
        name, usual, undated, disputed = str(path), parsed.day or date_in(path.name), [], []
        for number, stated in parsed.rows:
            if (day := date.fromisoformat(str(stated["date"])) if "date" in stated else usual) is None:
                undated.append(number)
                continue
            line = Line(name, number, stated)
            first = self._markets[self._market_of(stated)][day].setdefault(line.stated["symbol"], line)
            if first is not line and _figures(first) != _figures(line):
                disputed.append((first, day))
        if undated:
            cause = "has no date, so it is not read; give it a `date`, or name the file for its day, as 2026-03-09"
            self._warnings.append(Fault(name, undated[0] if parsed.has_dates else 0, cause))
        if disputed:
            symbols, (first, day) = some([line.stated["symbol"] for line, _ in disputed]), disputed[0]
            cause = f"differs on {symbols} from {first.file}, which is also of {day} and is used as it was saved later"
            self._warnings.append(Fault(name, 0, cause))

    def lines(self, period_of: Callable[[str], Period]) -> Iterable[Line]:
        """One for each stock, with its last close and, as `volume`, its mean volume."""
        for market, days in self._markets.items():
            yield from self._market(days, period_of(market))

    def _market(self, days: dict[date, dict[str, Line]], period: Period) -> list[Line]:
        for day in sorted(day for day in days if day > period.last_closed):
            self._warn(days[day], f"is of {day}, whose trading is not over, so its closes and volumes are not used yet")
        past = {day: days[day] for day in sorted(days) if day <= period.last_closed}
        past = self._without_copies(self._without_closed(past, period))
        if not past:
            return [replace(line, stated=_without_figures(line.stated)) for line in days[min(days)].values()]
        latest, window = max(past), list(past)[-period.adv_days :]
        if latest < period.previous:
            self._warn(past[latest], f"is stale: it is of {latest}, and the last trading day was {period.previous}")
        counted = [day for day in window if any("volume" in line.stated for line in past[day].values())]
        partial = self._check_coverage({day: past[day] for day in window}, period)
        lines, old_closes = [], []
        for symbol in dict.fromkeys(symbol for day in reversed(window) for symbol in past[day]):
            own = {day: past[day][symbol] for day in past if symbol in past[day]}
            first, last = min(own), own[max(own)]
            stated = dict(last.stated)
            if closed := [day for day, line in own.items() if "prev_close" in line.stated]:
                stated["prev_close"] = own[closed[-1]].stated["prev_close"]
                old_closes += [symbol] * (closed[-1] < latest)
            # On a day without the stock it did not trade, unless it was yet to be listed or rows are lost.
            known = [day for day in counted if day in own or (day > first and day not in partial)]
            if volumes := [own[day].stated.get("volume", 0) if day in own else 0 for day in known]:
                stated["volume"] = (2 * sum(volumes) + len(volumes)) // (2 * len(volumes))
            lines.append(replace(last, stated=stated))
        if old_closes:
            self._warn(past[latest], f"has no close for {some(old_closes)}, so each keeps its last before {latest}")
        return lines

    def _check_coverage(self, days: dict[date, dict[str, Line]], period: Period) -> set[date]:
        """Returns the days that have only some of their rows."""
        if missing := list(gaps(list(days), period.trades_on)):
            cause = (
                f"follows a gap: no file counts for {some(missing)}, so ADVs are of {len(days)} days since {min(days)}"
            )
            self._warn(days[max(days)], cause)
        partial = list(partial_days(days))
        for day in partial:
            counts = f"{len(days[day]):,} stocks for {day}, where another day has {max(map(len, days.values())):,}"
            self._warn(days[day], f"has {counts}; was it cut short? The day is left out of the ADVs of those it lacks")
        return set(partial)

    def _without_closed(self, days: dict[date, dict[str, Line]], period: Period) -> dict[date, dict[str, Line]]:
        """With no calendar, a weekend's file is taken for a special session unless it is partial."""
        if period.trades_on:
            closed = [day for day in days if not period.trades_on(day)]
        else:
            closed = [day for day in partial_days(days) if day.weekday() >= SATURDAY]
        kept = {day: lines for day, lines in days.items() if day not in closed}
        for day in closed:
            outcome = "so it is not counted" if kept else "but is used for want of another"
            advice = "correct its date, or list the day under `calendar` in `trading_days`"
            self._warn(days[day], f"is of {day}, which is not a trading day, {outcome}; {advice}")
        return kept or days

    def _without_copies(self, days: dict[date, dict[str, Line]]) -> dict[date, dict[str, Line]]:
        """On a holiday, a download may give the last day's file again under a new name."""
        kept: dict[date, dict[str, Line]] = {}
        before: dict[str, Line] = {}
        for day, lines in days.items():
            is_alike = len(lines) >= LEAST_ROWS_OF_A_COPY and lines.keys() == before.keys()
            if is_alike and all(_figures(line) == _figures(before[symbol]) for symbol, line in lines.items()):
                self._warn(lines, f"has the same figures as the file of {max(kept)}, so it is not counted as a day")
            else:
                kept[day] = before = lines
        return kept

    def _warn(self, lines: dict[str, Line], cause: str) -> None:
        self._warnings.append(Fault(next(iter(lines.values())).file, 0, cause))


def _figures(line: Line) -> list[int | None]:
    return [line.stated.get(column) for column in FIGURES]


def _without_figures(stated: Stated) -> Stated:
    return {column: value for column, value in stated.items() if column not in FIGURES}

"""Instrument lists and daily files, each laid over those before it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from venue.core.model.setup import Instrument
from venue.markets.faults import Fault, InputError, quoted, some, suggestion
from venue.markets.lists import flags
from venue.markets.lists.daily import Days, Line, Period, files_of
from venue.markets.lists.dates import date_in
from venue.markets.lists.facts import Homes, MarketFacts
from venue.markets.lists.layout import ListFile
from venue.markets.lists.parsing import Layouts, Parsed, Stated, parse
from venue.markets.lists.revising import lifted, revised


class Listing(Struct):
    instruments: dict[str, Instrument] = {}  # in the files' order
    faults: list[Fault] = []
    warnings: list[Fault] = []


def read_lists(
    files: Iterable[ListFile], markets: Mapping[str, MarketFacts], layouts: Layouts, homes: Homes
) -> Listing:
    lists = _Lists(markets, layouts, homes)
    for entry in files:
        try:
            (lists.add_folder if entry.daily else lists.add_file)(entry)
        except InputError as error:
            lists.listing.faults += error.faults
    return lists.finish()


class _Lists:
    def __init__(self, markets: Mapping[str, MarketFacts], layouts: Layouts, homes: Homes) -> None:
        self._markets, self._layouts, self._homes = markets, layouts, homes
        self.listing = Listing()
        self._instruments, self._warnings = self.listing.instruments, self.listing.warnings
        self._stocked: set[str] = set()  # the markets in which earlier files have stocks
        self._listed: set[str] = set()  # those of them that have a list, and not only an exchange's prices
        self._guessed_lots: dict[str, str] = {}  # by symbol, the file that has no lot for it
        self._lifted: dict[tuple[str, str], list[Line]] = defaultdict(list)  # by file and cause
        self._unknown_flags: dict[tuple[str, str, str], list[Line]] = defaultdict(list)  # by file, market and flag

    def add_file(self, entry: ListFile) -> None:
        name, parsed = str(entry.file), self._parse(entry.file, entry)
        self._warnings += [Fault(name, *warning) for warning in parsed.warnings]
        lines: Iterable[Line] = [Line(name, number, stated) for number, stated in parsed.rows]
        if parsed.has_dates or parsed.day or (parsed.adds == "alone" and date_in(entry.file.name)):
            days = Days(self._market_of, self._warnings)
            days.add(entry.file, parsed)
            lines = days.lines(self._period_of)
        faults = [Fault(name, *fault) for fault in parsed.faults] + self._lay_over(entry, parsed, lines)
        self.listing.faults += sorted(faults)

    def add_folder(self, entry: ListFile) -> None:
        """A bad row or file is a warning, so that the morning's load goes on. If none can be read, that is a fault."""
        days = Days(self._market_of, self._warnings)
        faults: list[Fault] = []
        readable: list[Parsed] = []
        periods = [facts.period for facts in self._markets.values()] or [Period()]
        widest = Period(max(each.adv_days for each in periods), min(each.last_closed for each in periods))
        for path in files_of(entry.file, widest):
            try:
                parsed = self._parse(path, entry)
                if not parsed.has_figures:
                    raise InputError([Fault(str(path), 0, "has no close or volume; name them in `columns`")])
                if parsed.faults and not parsed.rows:
                    raise InputError([Fault(str(path), *min(parsed.faults))])
            except InputError as error:
                faults += error.faults
                continue
            # The files are alike, so what holds for all is said of one.
            said = {cause for earlier in readable for _, cause in earlier.warnings}
            self._warnings += [Fault(str(path), line, cause) for line, cause in parsed.warnings if cause not in said]
            for line, cause in sorted(parsed.faults)[:1]:
                more = f", as are {len(parsed.faults) - 1:,} more" if parsed.faults[1:] else ""
                self._warnings.append(Fault(str(path), line, f"{cause}; the row is left out{more}"))
            days.add(path, parsed)
            readable.append(parsed)
        if readable:
            self._warnings += [replace(fault, cause=f"{fault.cause}; the file is left out") for fault in faults]
            self.listing.faults += self._lay_over(entry, readable[0], days.lines(self._period_of))
        elif faults:
            raise InputError(faults)
        else:
            self._warnings.append(Fault(str(entry.file), 0, "has no daily files"))

    def finish(self) -> Listing:
        for (name, market, flag), lines in self._unknown_flags.items():
            symbols = some([line.stated["symbol"] for line in lines])
            hint = suggestion(flag, self._markets[market].flags)
            cause = f"market {market} knows no flag {quoted(flag)}, so it does not restrict {symbols} (MKT-10){hint}"
            self._warnings.append(Fault(name, lines[0].number, cause))
        for (name, cause), lines in self._lifted.items():
            symbols = some([line.stated["symbol"] for line in lines])
            self._warnings.append(Fault(name, lines[0].number, cause.replace("{}", symbols, 1)))
        if guessed := list(self._guessed_lots):
            cause = f"has no lots, and the market's default may be wrong for {some(guessed)}; give them in a later file"
            self._warnings.append(Fault(self._guessed_lots[guessed[0]], 0, cause))
        return self.listing

    def _parse(self, path: Path, entry: ListFile) -> Parsed:
        """Raises InputError, also for an exchange's file in another exchange's market."""
        parsed = parse(path, entry, self._layouts)
        code = entry.settings.market or parsed.home
        if not parsed.home or code not in self._markets:
            return parsed
        home, market = self._homes()[parsed.home], self._markets[code]
        if market.is_like(home):
            return parsed
        cause = (
            f"is laid out as a file of {home}, but market {code} is {market}, with other lots and restrictions;"
            " correct the market, or name the file's `layout` if this is meant"
        )
        if entry.daily or not parsed.loads_anywhere:
            raise InputError([Fault(str(path), 0, cause)])
        return replace(parsed, warnings=[(0, cause), *parsed.warnings])

    def _market_of(self, stated: Stated) -> str:
        listed = self._instruments.get(stated["symbol"])
        return listed.market if listed else str(stated.get("market", ""))

    def _period_of(self, market: str) -> Period:
        return self._markets.get(market, MarketFacts()).period

    def _lay_over(self, entry: ListFile, parsed: Parsed, lines: Iterable[Line]) -> list[Fault]:
        faults, unlisted, added, of_one_day = [], [], set(), False
        for line in lines:
            stated = line.stated
            listed = self._instruments.get(symbol := stated["symbol"])
            if parsed.has_dates or entry.daily:
                stated.pop("date", None)
            # One day's volume is a poor ADV, so it only fills a gap.
            if "volume" in stated:
                volume = stated.pop("volume")
                if "adv" not in stated and (entry.daily or not (listed and listed.adv)):
                    stated["adv"], of_one_day = volume, not entry.daily
            if "flags" in stated:
                self._check_flags(line, stated.get("market") or self._market_of(stated))
            if listed:
                self._revise(listed, line, parsed)
            elif not (cause := self._add(line, parsed)):
                added.add(stated["market"])
            elif parsed.adds == "never" or (parsed.has_figures and self._is_stray(stated)):
                unlisted.append(line)
            else:
                faults.append(Fault(line.file, line.number, f"{symbol} {cause}"))
        self._stocked |= added
        if parsed.adds != "alone":
            self._listed |= added
        if unlisted:
            symbols = some([line.stated["symbol"] for line in unlisted])
            cause = (
                f"no earlier list has {symbols}, so {'their rows are' if unlisted[1:] else 'its row is'} passed over"
            )
            self._warnings.append(Fault(unlisted[0].file, unlisted[0].number, cause))
        if of_one_day:
            cause = "gives one file's volume as the ADV; keep a folder of these and name it with `daily`"
            self._warnings.append(Fault(str(entry.file), 0, cause))
        return faults

    def _is_stray(self, stated: Stated) -> bool:
        """Else the row is more likely part of a list that lacks a column."""
        return stated["market"] in self._stocked if "market" in stated else bool(self._stocked)

    def _check_flags(self, line: Line, market: str) -> None:
        facts = self._markets.get(market)
        line.stated["flags"] = flags.as_known(line.stated["flags"], facts.flags if facts else ())
        for flag in line.stated["flags"]:
            if facts and flag not in facts.flags:
                self._unknown_flags[line.file, market, flag].append(line)

    def _revise(self, listed: Instrument, line: Line, parsed: Parsed) -> None:
        if "lot" in line.stated:
            self._guessed_lots.pop(listed.symbol, None)
        new = self._instruments[listed.symbol] = revised(listed, line.stated, parsed, self._markets)
        if parsed.restrictions is None:
            for cause in lifted(listed, new, self._markets):
                self._lifted[line.file, cause].append(line)

    def _add(self, line: Line, parsed: Parsed) -> str:
        """List a new stock, or say why not."""
        stated, market = line.stated, line.stated.get("market")
        if market is None:
            lacking = "market" if "lot" in stated else "market and no lot"
            return f"has no {lacking}, here or in an earlier file; add the column, or name the file's market"
        # Without a lot of its own, a new symbol in a market that has its stocks is more likely a slip than a stock.
        is_slip = parsed.adds is None and "lot" not in stated and market in self._stocked
        if is_slip or parsed.adds == "never" or (parsed.adds == "alone" and market in self._listed):
            return "has no lot, here or in an earlier file; to list it, give its lot or set `adds: always`"
        if "lot" not in stated:
            if not (lot := self._markets.get(market, MarketFacts()).lot):
                return f"has no lot, here or in an earlier file, and market {market} has no default"
            stated["lot"] = lot
            if parsed.lots_vary:
                self._guessed_lots[stated["symbol"]] = line.file
        self._instruments[stated["symbol"]] = Instrument(**stated)
        return ""

"""`venue calendar`: each market's coming holidays, half days and settlement dates."""

import argparse
import sys
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from venue.config.excerpts import load_markets
from venue.core.market.day import local_day
from venue.core.model.setup import Market
from venue.core.model.units import SECOND
from venue.markets.calendars.outlook import MOST_DAYS, ComingDay, outlook
from venue.markets.faults import quoted, suggestion


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="the configuration file")
    parser.add_argument("--market", action="append", type=str.upper, metavar="CODE", help="only this one; may repeat")
    parser.add_argument("--from", dest="first", type=_date, metavar="DATE", help="by default today")
    parser.add_argument("--days", type=_days, default=90, help=f"how many, up to {MOST_DAYS}; by default 90")
    parser.add_argument("--all", action="store_true", help="ordinary days too")


def run(arguments: argparse.Namespace) -> int:
    config = load_markets(arguments.config, around=arguments.first)
    markets = config.markets
    for code in arguments.market or ():
        if code not in markets:
            print(f"venue calendar: there is no market {quoted(code)}{suggestion(code, markets)}", file=sys.stderr)
            return 2
    now_us = (config.sandbox and config.sandbox.clock_us) or int(datetime.now(UTC).timestamp()) * SECOND
    for code in arguments.market or markets:
        market = markets[code]
        first = arguments.first or local_day(now_us, market.timezone)
        days = outlook(market, config.almanacs[code], first, arguments.days)
        last = first + timedelta(arguments.days - 1)
        print(f"{code}: {first} to {last}. T+{market.reporting.settlement_days}. Times are in {market.timezone}.")
        shown = [day for day in days if arguments.all or not day.usual]
        print(
            "\n".join(f"  {line}" for day in shown for line in _lines(market, day)) or "  Nothing out of the ordinary."
        )
        if (known := market.calendar.known_until) and known < last:
            print(f"  Its holidays are known only until {known}.")
        print()
    return 0


def _lines(market: Market, day: ComingDay) -> Iterator[str]:
    notes = [day.name] if day.name else []
    if day.kind in ("half_day", "special_hours"):
        ends = (("the block book ends", day.block_ends_us), ("the exchange closes", day.exchange_closes_us))
        notes += [f"{what} at {_clock(market, at_us)}" for what, at_us in ends if at_us]
    if day.settlement_day and not day.settles:
        notes.append("nothing settles")
    notes += [f"{currency} lines settle {due}" for currency, due in day.currency_settlement.items()]
    settles = f"trades settle {day.settlement_day}" if day.settlement_day else ""
    yield f"{day.day:%a %Y-%m-%d}  {day.kind.replace('_', ' '):15}  {settles:24}  {'; '.join(notes)}".rstrip()
    if day.doubt:
        yield f"{'':16}To be checked: {day.doubt}."


def _clock(market: Market, time_us: int) -> str:
    zones = (market.timezone, market.exchange_timezone)
    own, local = (f"{datetime.fromtimestamp(time_us // SECOND, ZoneInfo(zone)):%H:%M}" for zone in zones)
    return own if own == local else f"{own} ({local} local)"


def _date(text: str) -> date:
    try:
        if 2000 <= (day := date.fromisoformat(text)).year < 2100:
            return day
    except ValueError:
        pass
    raise argparse.ArgumentTypeError("must be a date in the years 2000 to 2099, such as 2027-01-01")


def _days(text: str) -> int:
    if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= MOST_DAYS):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 to {MOST_DAYS}")
    return int(text)

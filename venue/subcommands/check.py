"""`venue check`: load a configuration without running it."""

import argparse
import sys
from datetime import UTC, datetime
from pathlib import Path

from venue.config.certificates.expiry import expiry_faults
from venue.config.loader import ConfigError, load
from venue.core.market.day import MarketDay
from venue.core.market.stock import Stock
from venue.core.model.rows import Prices, Today
from venue.core.model.setup import Instrument, Market
from venue.logins.preview import login_warnings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="the configuration file")


def run(arguments: argparse.Namespace) -> int:
    config = load(arguments.config)
    if faults := expiry_faults(config):  # `venue run` only warns of these, since its other ports may still work
        raise ConfigError(faults)
    for warning in (*config.warnings, *login_warnings(config)):
        print(f"warning: {warning}", file=sys.stderr)
    counts = {
        "market": len(config.setup.markets),
        "instrument": len(config.instruments),
        "firm": len(config.setup.firms),
        "session": len(config.sessions),
        "user": len(config.users),
    }
    summary = ", ".join(f"{count:,} {noun}{'' if count == 1 else 's'}" for noun, count in counts.items())
    print(f"{arguments.config} is a valid {'sandbox' if config.sandbox else 'live venue'}: {summary}")
    for code, market in config.setup.markets.items():
        print(f"{code}: {_coverage(market, [each for each in config.instruments.values() if each.market == code])}")
    return 0


def _coverage(market: Market, listed: list[Instrument]) -> str:
    day = MarketDay(market, Today(datetime.now(UTC).date()))
    allowed = [each for each in listed if not Stock(each, day, Prices(), {}).restricted]
    stocks = [each for each in allowed if each.type != "other"]
    no_close, no_adv = sum(not each.prev_close for each in stocks), sum(not each.adv for each in stocks)
    warrants = f"; {len(allowed) - len(stocks):,} warrants and the like" if len(allowed) > len(stocks) else ""
    return (
        f"{len(stocks):,} tradable, {no_close:,} of them without a close and {no_adv:,} without an ADV"
        f"{warrants}; {len(listed) - len(allowed):,} restricted"
    )

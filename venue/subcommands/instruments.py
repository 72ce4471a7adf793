"""`venue instruments`: print instrument lists as the venue reads them."""

import argparse
import csv
import io
import sys
from collections.abc import Collection, Iterable
from pathlib import Path

from venue.config.lists import encoding, read_alone
from venue.core.model.setup import Instrument
from venue.core.model.units import format_decimal
from venue.markets.faults import InputError
from venue.markets.lists.cells import COLUMNS
from venue.markets.names import market_code
from venue.markets.tables import as_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    about = "a list, or a folder of daily files; later ones override earlier"
    source.add_argument("files", type=Path, nargs="*", default=[], metavar="FILE", help=about)
    source.add_argument("--config", type=Path, help="read this configuration's lists, with their settings")
    parser.add_argument("--market", type=market_code, metavar="M", help="the market of rows that name none")
    parser.add_argument("--encoding", type=encoding, metavar="E", help="of files that are not Unicode, such as big5")


def _read(arguments: argparse.Namespace) -> Collection[Instrument]:
    if arguments.config:
        from venue.config.excerpts import load_markets  # slow to import

        config = load_markets(arguments.config)
        _warn(config.warnings)
        return config.instruments.values()
    listing = read_alone(arguments.files, arguments.market or "", arguments.encoding or "")
    _warn(listing.warnings)
    if listing.faults:
        raise InputError(listing.faults)
    return listing.instruments.values()


def _warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def run(arguments: argparse.Namespace) -> int:
    instruments = _read(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # for names, whatever the locale
    writer = csv.writer(sys.stdout, lineterminator="\n")
    shown = [each.name for each in COLUMNS if not each.spare or any(getattr(row, each.name) for row in instruments)]
    writer.writerow(shown)
    writer.writerows([_cell(listed, column) for column in shown] for listed in instruments)
    return 0


def _cell(instrument: Instrument, column: str) -> str:
    value = getattr(instrument, column)
    if value is None:
        return ""
    if column in ("prev_close", "tick"):
        return format_decimal(value)
    return as_text(" ".join(value) if column == "flags" else str(value))

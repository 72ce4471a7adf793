"""`venue instruments`: print instrument lists as the venue reads them."""

import argparse
import csv
import io
import sys
from pathlib import Path

from venue.core.model.setup import Instrument
from venue.core.model.units import format_decimal
from venue.markets.faults import InputError
from venue.markets.instruments import COLUMNS, ListFile, read_lists
from venue.markets.names import market_code
from venue.markets.tables import as_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="CSV or xlsx; later files override earlier")
    parser.add_argument("--market", type=market_code, metavar="M", help="the market of rows that name none")


def run(arguments: argparse.Namespace) -> int:
    listing = read_lists(ListFile(file, arguments.market or "") for file in arguments.files)
    for warning in listing.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if listing.faults:
        raise InputError(listing.faults)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # for names, whatever the locale
    writer = csv.writer(sys.stdout, lineterminator="\n")
    instruments = listing.instruments.values()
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

"""Copy the record to a new folder, whether or not the venue is running."""

import argparse
import sys
from pathlib import Path

from venue.config.loader import ConfigError, load
from venue.record.errors import Damaged, RecordError
from venue.record.folder import Folder
from venue.record.upkeep.backup import back_up
from venue.runtime.progress import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="the configuration file")
    parser.add_argument("destination", type=Path, metavar="DEST", help="a new or empty folder")


def run(arguments: argparse.Namespace) -> int:
    """0 if the copy is made, 1 if the record is damaged, and 2 for any other refusal."""
    try:
        config = load(arguments.config)
        with Progress() as progress:
            head = back_up(Folder(config.data_dir), config.sandbox is not None, arguments.destination, progress).head
    except (ConfigError, RecordError) as error:
        print(error, file=sys.stderr)
        return 1 if isinstance(error, Damaged) else 2
    print(f"Copied the record to {arguments.destination}. To restore it, make that folder the data_dir.")
    print(f"Hash of entry {head.number}: {head.hash.hex()}")
    return 0

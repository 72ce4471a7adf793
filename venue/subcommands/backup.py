"""Copy the record to a new folder, whether or not the venue is running."""

import argparse
import sys
import time
from pathlib import Path

from venue.config.excerpts import load_record_place
from venue.record.errors import Damaged, RecordError
from venue.record.folder import Folder
from venue.record.restoring import note_backed_up
from venue.record.upkeep.backup import back_up
from venue.runtime.progress import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="the configuration file")
    parser.add_argument("destination", type=Path, metavar="DEST", help="a new or empty folder")
    parser.add_argument("--since", type=Path, metavar="EARLIER", help="copy only what this earlier backup lacks")


def run(arguments: argparse.Namespace) -> int:
    """0 if the copy is made, 1 if the record is damaged, and 2 for any other refusal."""
    place, began_s = load_record_place(arguments.config), time.time()
    source = Folder(place.data_dir, place.segment_folders)
    try:
        with Progress() as progress:
            backup = back_up(source, place.sandbox, arguments.destination, progress, arguments.since)
    except RecordError as error:
        print(error, file=sys.stderr)
        return 1 if isinstance(error, Damaged) else 2
    if arguments.destination.resolve().is_relative_to(source.path.resolve()):
        print("warning: the backup is inside the data folder, and would be lost with it", file=sys.stderr)
    for line in backup.absent:
        print(f"warning: not copied: {line}", file=sys.stderr)
    try:
        note_backed_up(source, began_s)
    except OSError as error:
        print(f"warning: the venue will not know of this backup: {error.filename}: {error.strerror}", file=sys.stderr)
    copied = f"the {backup.copied:,} entries that {arguments.since} lacks" if arguments.since else "the record"
    print(f"Copied {copied} to {arguments.destination}. To restore it, copy that folder to the data_dir.")
    print(f"Hash of entry {backup.head.number}: {backup.head.hash.hex()}")
    return 0

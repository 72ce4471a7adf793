"""List the record's closed segments and where each is, or make a lost one again from backups."""

import argparse
import sys
from pathlib import Path

from venue.config.loader import ConfigError, load
from venue.record.errors import Damaged, MissingSegment, RecordError
from venue.record.folder import Folder
from venue.record.journal.reader import Journal
from venue.record.journal.segments import ENDING, Segment
from venue.record.upkeep.rejoin import rejoin


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="the configuration file")
    parser.add_argument("--rejoin", metavar="NAME", help="make this segment again, from the folders after --from")
    parser.add_argument("--from", type=Path, nargs="+", dest="folders", metavar="FOLDER", help="such as backups")


def run(arguments: argparse.Namespace) -> int:
    """0 if it is done, 1 if something is damaged, and 2 for any other refusal."""
    try:
        if bool(arguments.rejoin) != bool(arguments.folders):
            raise RecordError("--rejoin and --from go together")
        config = load(arguments.config)
        with Journal(Folder(config.data_dir, config.record.segment_folders)) as journal:
            segments = (
                [rejoin(journal, arguments.rejoin, arguments.folders)] if arguments.rejoin else journal.segments()
            )
            for segment in segments:
                print(f"{segment.name}{ENDING}  {segment.last}:{segment.hash.hex()}  {_place(journal, segment)}")
    except (ConfigError, RecordError) as error:
        print(error, file=sys.stderr)
        return 1 if isinstance(error, Damaged) else 2
    return 0


def _place(journal: Journal, segment: Segment) -> str:
    try:
        with journal.open_segment(segment) as file:
            return str(file.path.parent)
    except MissingSegment:
        return "in the live file" if journal.holds(segment.first) else "not at hand"
    except RecordError as error:
        return str(error)

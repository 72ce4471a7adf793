"""Check that the stored record is whole, and that replaying it gives the same results."""

import argparse
import os
import re
import sys
from pathlib import Path

from venue.config.excerpts import load_record_place
from venue.record.errors import Damaged, RecordError
from venue.record.folder import Folder
from venue.record.journal.entry import Head
from venue.record.restoring import is_backup
from venue.record.upkeep.backup import has_its_own_segments
from venue.record.upkeep.verify import Verdict, verify
from venue.runtime.progress import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="the configuration file")
    parser.add_argument(
        "--data-dir", type=Path, metavar="PATH", help="check this instead: a backup, a segment or a folder of segments"
    )
    parser.add_argument("--expect", type=_head, metavar="NUMBER:HASH", help="also fail unless that entry has that hash")
    parser.add_argument(
        "--segments", type=Path, nargs="+", action="extend", default=[], metavar="FOLDER",
        help="look for sealed segments in these folders or backups too",
    )  # fmt: skip
    parser.add_argument("--allow-missing", action="store_true", help="pass though some segments are not at hand")


def run(arguments: argparse.Namespace) -> int:
    """0 if the record is whole, 1 if it is not, and 2 if it could not be checked."""
    place = load_record_place(arguments.config)
    folder = Folder(arguments.data_dir or place.data_dir, (*place.segment_folders, *arguments.segments))
    for named in arguments.segments:
        if not os.path.isdir(named):
            print(f"warning: --segments: {named} is not a folder", file=sys.stderr)
    try:
        with Progress() as progress:
            verdict = verify(folder, place.sandbox, progress, arguments.expect)
    except RecordError as error:
        print(error, file=sys.stderr)
        return 1 if isinstance(error, Damaged) else 2
    if verdict.warning:
        print(f"warning: {verdict.warning}", file=sys.stderr)
    if verdict.faults:
        print(*verdict.faults, *verdict.absent, sep="\n", file=sys.stderr)
        return 1
    # An increment lacks what came before it by design, unless the earlier backups were named.
    is_increment = not arguments.segments and is_backup(folder) and has_its_own_segments(folder)
    if verdict.absent and not (arguments.allow_missing or is_increment):
        advice = "Say where they are with --segments, or check the rest alone with --allow-missing."
        print(*verdict.absent, advice, sep="\n", file=sys.stderr)
        return 2
    _report(verdict)
    return 0


def _report(verdict: Verdict) -> None:
    head, replay = verdict.head, verdict.replay
    if verdict.absent or verdict.first > 1:
        print("What is at hand is whole.", *(f"Not checked: {line}" for line in verdict.absent), sep="\n")
    else:
        print(f"The record is whole. Entries: {head.number:,}. Runs: {replay.runs:,}.")
    print(f"Commands replayed with the same results: {replay.commands:,}.")
    for version, entries in replay.other_rules.items():
        print(f"Entries decided by version {version} of the rules, so checked by hash and not replayed: {entries:,}.")
    if replay.unreplayed:
        print(f"Entries whose run began in an absent segment, so checked by hash alone: {replay.unreplayed:,}.")
    print(f"Hash of entry {head.number}: {head.hash.hex()}")


def _head(text: str) -> Head:
    if not (found := re.fullmatch(r"([0-9]{1,18}): ?([0-9a-fA-F]{64})", text.strip())):
        raise argparse.ArgumentTypeError("must be an entry's number, a colon, and its hash of 64 hexadecimal digits")
    return Head(int(found[1]), bytes.fromhex(found[2]))

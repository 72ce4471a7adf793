"""Lead a client's engine through a checklist on a sandbox, and report."""

import argparse
import logging
import os
import sys
import tempfile
from pathlib import Path

import uvloop

from venue.config.loader import load
from venue.ctl.output import harmless
from venue.runtime.logs import configure_logs

_OPTIONAL_STEPS = ("amend", "conditional", "daily-reset")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "config", type=Path, metavar="CONFIG", help="a sandbox's configuration; its data is not touched"
    )
    parser.add_argument("session", metavar="SESSION", help="the client's SenderCompID")
    parser.add_argument("--report", type=Path, metavar="FILE", help="by default certify-SESSION.txt")
    parser.add_argument("--symbol", help="the stock; by default the first that the session may trade")
    parser.add_argument("--wait", type=_seconds, default=600, metavar="SECONDS", help="for each message (600)")
    parser.add_argument("--skip", action="append", default=[], choices=_OPTIONAL_STEPS, help="a step; may be repeated")


def run(arguments: argparse.Namespace) -> int:
    """0 if every step passed, 1 if not, and 2 if it could not begin or write its report."""
    from venue.certify.certification import Certification  # here, as `--help` need not load QuickFIX
    from venue.certify.stage import check_fit, staged
    from venue.service import CannotListen

    config = load(arguments.config)
    settings = check_fit(config, arguments.session)
    configure_logs(level=logging.ERROR)
    path: Path = arguments.report or Path(f"certify-{settings.name}.txt")
    if cause := _obstacle(path):
        print(harmless(f"the report cannot be written to {path}: {cause}; choose another --report"), file=sys.stderr)
        return 2
    with tempfile.TemporaryDirectory(prefix="venue-certify-") as folder:
        certification = Certification(staged(config, settings, Path(folder) / "data"), settings, _tell)
        try:
            uvloop.run(certification.run(arguments.symbol, arguments.wait, arguments.skip))
        except CannotListen as error:
            print(error, file=sys.stderr)
            return 2
    report = "".join(f"{harmless(line)}\n" for line in certification.report())
    print(f"\n{report}", flush=True)  # first, in case it cannot be written
    try:
        path.write_text(report, encoding="utf-8")
    except OSError as error:
        print(harmless(f"the report above could not be written to {path}: {error.strerror}"), file=sys.stderr)
        return 2
    _tell(f"The report is in {path}")
    return 0 if certification.passed else 1


def _obstacle(path: Path) -> str | None:
    """Why the report could not be written. An earlier report is left as it is."""
    try:
        if path.is_dir():
            return "it is a folder"
        if path.exists():
            return None if os.access(path, os.W_OK) else "it is read-only"
        tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))).close()
    except FileNotFoundError:
        return "its folder does not exist"
    except OSError as error:
        return error.strerror
    return None


def _tell(text: str) -> None:
    print(harmless(text), flush=True)


def _seconds(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= 86_400:
        raise argparse.ArgumentTypeError("must be a whole number of seconds, from 1 to 86400")
    return int(text)

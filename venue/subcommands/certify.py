"""Lead a client's engine through a checklist on a sandbox, and report."""

import argparse
import logging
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
    """0 if every step passed, 1 if not, and 2 if it could not begin."""
    from venue.certify.certification import Certification  # here, as `--help` need not load QuickFIX
    from venue.certify.stage import check_fit, staged
    from venue.service import CannotListen

    config = load(arguments.config)
    settings = check_fit(config, arguments.session)
    configure_logs(level=logging.ERROR)
    path: Path = arguments.report or Path(f"certify-{settings.name}.txt")
    with tempfile.TemporaryDirectory(prefix="venue-certify-") as folder:
        certification = Certification(staged(config, settings, Path(folder) / "data"), settings, _tell)
        try:
            uvloop.run(certification.run(arguments.symbol, arguments.wait, arguments.skip))
        except CannotListen as error:
            print(error, file=sys.stderr)
            return 2
    report = "".join(f"{harmless(line)}\n" for line in certification.report())
    print(f"\n{report}", flush=True)  # first, in case it cannot be written
    path.write_text(report, encoding="utf-8")
    _tell(f"The report is in {path}")
    return 0 if certification.passed else 1


def _tell(text: str) -> None:
    print(harmless(text), flush=True)


def _seconds(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= 86_400:
        raise argparse.ArgumentTypeError("must be a whole number of seconds, from 1 to 86400")
    return int(text)

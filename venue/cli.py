"""The `venue` command. A subcommand's module is imported only when it is chosen, which keeps start-up short."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence

from venue import __version__
from venue.markets.faults import InputError

FAILED, BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 1, 2, 130, 141

# Each module has `add_arguments(parser)` and `run(arguments) -> int`.
COMMANDS = {
    "demo": ("venue.subcommands.demo", "run a sandbox with a moving market, brokers and other firms"),
    "init": ("venue.subcommands.init", "write a starter configuration"),
    "check": ("venue.subcommands.check", "list every fault in a configuration"),
    "calendar": ("venue.subcommands.calendar", "print each market's coming holidays, half days and settlement dates"),
    "instruments": ("venue.subcommands.instruments", "print an instrument list as the venue reads it"),
    "password": ("venue.subcommands.password", "hash a password for the configuration"),
    "run": ("venue.subcommands.run", "run the venue until SIGTERM"),
    "verify": ("venue.subcommands.verify", "replay the stored record and check that it is whole"),
    "backup": ("venue.subcommands.backup", "copy the record of a running or stopped venue"),
    "segments": ("venue.subcommands.segments", "list the record's segments, or make a lost one again"),
    "certify": ("venue.subcommands.certify", "lead a client's FIX engine through a checklist on a sandbox"),
    "cluster": ("venue.subcommands.cluster", "set up, inspect or try out a replicated venue"),
    "ctl": ("venue.subcommands.ctl", "make the operator's HTTP calls"),
}


def main(argv: Sequence[str] | None = None) -> int:
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except InputError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails again
        return BROKEN_PIPE
    except OSError as error:
        print(f"venue: {error}", file=sys.stderr)
        return FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    return status


def _dispatch(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="venue", description="An open block-trading venue.")
    parser.add_argument("--version", action="version", version=f"block-venue {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    run = None
    for name, (module_name, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if words[:1] == [name]:
            module = importlib.import_module(module_name)
            module.add_arguments(command)
            run = module.run
    arguments = parser.parse_args(words or ["--help"])
    if run is None:
        parser.error("the command must come first")
    return int(run(arguments))

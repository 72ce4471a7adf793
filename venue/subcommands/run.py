"""Run the venue until SIGTERM."""

import argparse
import gc
import signal
import sys
from pathlib import Path

import structlog
import uvloop

from venue.config.loader import ConfigError, load
from venue.record.errors import RecordError, WriteFailed
from venue.runtime.logs import configure_logs
from venue.subcommands.cluster import require_extra

# The thread that stores a large batch waits this long for the interpreter after each call. Python's own is 5 ms.
SWITCH_INTERVAL_S = 0.0002


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="the configuration file")


def run(arguments: argparse.Namespace) -> int:
    """0 after a clean stop, 2 if it could not start, and 1 if it failed."""
    gc.disable()  # from here on the service says when to collect
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    # Until the service takes the signals over, nothing is open.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    signal.signal(signal.SIGINT, lambda *_: sys.exit(0))
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    configure_logs()
    from venue.service import CannotListen, Service  # here, as `venue --help` need not load QuickFIX

    try:
        config = load(arguments.config)
        if config.cluster:
            require_extra()
            from venue.cluster.node import Node

            uvloop.run(Node(config, Service).run())
        else:
            uvloop.run(Service(config).run())
    except WriteFailed as error:
        structlog.get_logger().critical("record_failed", cause=str(error))
        return 1
    except (ConfigError, RecordError, CannotListen) as error:
        print(error, file=sys.stderr)
        return 2
    except Exception as error:
        structlog.get_logger().critical("venue_failed", exc_info=error)
        return 1
    return 0

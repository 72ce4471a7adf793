"""Set up, inspect or try out a replicated venue."""

import argparse
import asyncio
import logging
import sys
from pathlib import Path

from venue.config.excerpts import load_cluster_access
from venue.config.loader import load
from venue.record.errors import RecordError
from venue.runtime.logs import configure_logs
from venue.runtime.progress import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    for name, summary in (
        ("init", "make this node's group's stream, and move its data_dir's record into it"),
        ("status", "show the group's stream, its last writer, and what all groups share"),
        ("retire", "free the markets and day limits of a group that has stopped for good"),
    ):
        action = actions.add_parser(name, help=summary)
        action.add_argument("config", type=Path, metavar="CONFIG", help="a node's configuration file")
        if name == "retire":
            action.add_argument("group", metavar="GROUP")
    actions.add_parser("local", help="run three NATS servers and two sandbox venues on this machine, until Ctrl-C")


def run(arguments: argparse.Namespace) -> int:
    """0 if it worked, 1 if NATS was not available, and 2 for any refusal."""
    configure_logs(level=logging.ERROR)
    try:
        require_extra()
        from venue.cluster.errors import Unavailable

        try:
            _act(arguments)
        except Unavailable as error:
            print(error, file=sys.stderr)
            return 1
    except RecordError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


def require_extra() -> None:
    try:
        import venue.cluster.replication.follower  # noqa: F401
    except ModuleNotFoundError as error:
        raise RecordError(f"a cluster needs {error.name}: pip install 'block-venue[cluster]'") from None


def _act(arguments: argparse.Namespace) -> None:
    from venue.cluster.founding import found, retire
    from venue.cluster.status import status

    if arguments.action == "local":
        from venue.sandbox.pair import run_pair

        run_pair()
        return
    cluster = load_cluster_access(arguments.config)
    if cluster is None:
        raise RecordError(f"{arguments.config} has no `cluster` section")
    if arguments.action == "status":
        print(*asyncio.run(status(cluster)), sep="\n")
        return
    if arguments.action == "retire":
        asyncio.run(retire(cluster, arguments.group))
        print(f"Group {arguments.group} is retired.")
        return
    with Progress() as progress:
        moved = asyncio.run(found(load(arguments.config), cluster, progress))
    print(f"Group {cluster.group} is ready for its nodes. Entries moved into it: {moved:,}.")

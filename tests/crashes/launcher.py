"""Runs `venue` commands, each in a process forked from one that has done the imports, as they take most of a start."""

import gc
import importlib
import json
import os
import select
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from tests.support.paths import ROOT
from tests.support.process import wait_until

FATAL_ACCOUNT = "FATAL"


class Launcher:
    """One command at a time. `wrapper` is a command that runs the rest of its line."""

    def __init__(self, shim, wrapper=()):
        self.process = subprocess.Popen(
            [*wrapper, sys.executable, "-m", __name__],
            cwd=ROOT,
            env=os.environ | {"LD_PRELOAD": str(shim)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self.pid, self._status = 0, None
        self._sessions = set()  # of the commands whose archivists may still be running

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill_all()
        self.process.communicate(timeout=60)

    def launch(self, arguments, log, environment, sabotage=""):
        log.write_bytes(b"")
        request = [list(map(str, arguments)), str(log), environment, sabotage]
        self.process.stdin.write(json.dumps(request).encode() + b"\n")
        self.pid, self._status = int(self.process.stdout.readline()), None
        self._sessions.add(self.pid)

    def status(self, timeout_s=0):
        """None while it runs, and the signal's negative if one ended it."""
        if self._status is None and select.select([self.process.stdout], [], [], timeout_s)[0]:
            self._status = int(self.process.stdout.readline())
        return self._status

    def kill(self, signal_number=signal.SIGKILL):
        os.kill(self.pid, signal_number)
        return self.status(60)

    def kill_all(self):
        """The command, and every command's archivists."""
        if self._sessions:
            self.kill()
            wait_until(lambda: not self._kill_archivists())
            self._sessions.clear()

    def _kill_archivists(self):
        found = False
        for pid in (int(name) for name in os.listdir("/proc") if name.isdigit()):
            with suppress(ProcessLookupError, FileNotFoundError, PermissionError):
                if os.getsid(pid) in self._sessions and _is_running(pid):
                    os.kill(pid, signal.SIGKILL)
                    found = True
        return found


def _is_running(pid):
    state = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0]
    return state != "Z" or len(os.listdir(f"/proc/{pid}/task")) > 1


def _never_sync():
    from venue.record.journal import tail_file
    from venue.record.journal.writer import Writer

    tail_file._SYNC_EACH_WRITE = 0
    configure = Writer._configure
    Writer._configure = lambda writer: (configure(writer), writer.db.execute("PRAGMA synchronous = OFF"))


def _commit_each_entry():
    """As if all were too large for the tail, so that the log gets many commits."""
    from venue.record.journal import tail_file, writer

    tail_file.TailWriter.add = lambda *_: False
    writer.CHECKPOINT_PAGES = 128


def _fail_in_the_core():
    """An order for `FATAL_ACCOUNT` raises, once it has changed the core."""
    from venue.core.handling.entry import OrderEntry

    new_order = OrderEntry.new_order

    def faulty(entry, command):
        new_order(entry, command)
        if command.account == FATAL_ACCOUNT:
            raise ZeroDivisionError

    OrderEntry.new_order = faulty


_SABOTAGES = {"never sync": _never_sync, "commit each entry": _commit_each_entry, "fail in the core": _fail_in_the_core}


def _run(arguments, log, environment, sabotage):
    from tests.crashes import steps
    from venue.cli import main

    os.setsid()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for descriptor in (1, 2):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), descriptor)
    os.environ.update(environment)
    if sabotage:
        _SABOTAGES[sabotage]()
    status = steps.seal_here(*arguments[1:]) if arguments[0] == steps.COMMAND else main(arguments)
    sys.stdout.flush()
    os._exit(status)


def _serve():
    for module in ("service", "subcommands.run", "subcommands.verify"):
        importlib.import_module(f"venue.{module}")
    importlib.import_module("tests.crashes.steps")
    from venue.record import record
    from venue.record.archivist import archive
    from venue.record.journal import tail_file, writer

    # Snapshots and history are written far more often than usual, so that crashes meet them.
    archive.LEAST_TAIL_WEIGHT, archive.TAIL_TO_SNAPSHOT, archive.GATHER_S = 100_000, 0, 0.02
    # Likewise the tail fills, the log is checkpointed, and a batch is large enough for the thread.
    tail_file.TailWriter.most_bytes, writer.CHECKPOINT_PAGES = 2**17, 32
    record.LARGE_BATCH_BYTES = 2**14
    gc.freeze()
    for line in sys.stdin:
        if not (pid := os.fork()):
            _run(*json.loads(line))
        os.write(1, b"%d\n" % pid)
        # It is never reaped, so that its number is nobody else's for as long as it may be signalled.
        ended = os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
        os.write(1, b"%d\n" % (ended.si_status if ended.si_code == os.CLD_EXITED else -ended.si_status))


if __name__ == "__main__":
    _serve()

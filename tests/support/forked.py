"""`venue` commands, each in a process of its own. Under pytest it is forked from one that has done the imports.

Those take most of a start, and the tests make hundreds. Benchmarks and the black-box cases start Python afresh.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from multiprocessing.reduction import DupFd

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["venue.cli", "venue.service", __name__])


def launch(arguments, stdout, stderr, **popen_options):
    """Both outputs are open files. What comes back is a Popen, or serves as one."""
    arguments = list(map(str, arguments))
    if popen_options or "PYTEST_CURRENT_TEST" not in os.environ:
        command = [sys.executable, "-m", "venue", *arguments]
        return subprocess.Popen(command, stdout=stdout, stderr=stderr, **popen_options)
    return _Forked(arguments, stdout, stderr)


def run(*arguments):
    """To its end, with its outputs as text."""
    with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
        process = launch(arguments, stdout, stderr)
        try:
            status = process.wait(120)
        finally:
            process.kill()
        stdout.seek(0)
        stderr.seek(0)
        return subprocess.CompletedProcess(arguments, status, stdout.read(), stderr.read())


class _Forked:
    def __init__(self, arguments, *outputs):
        self._arguments = arguments
        given = (arguments, dict(os.environ), *map(_Passed, outputs))
        self._process = _CONTEXT.Process(target=_main, args=given, daemon=True)
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self._arguments, timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)


class _Passed:
    """An open file, which arrives in the new process as a descriptor."""

    def __init__(self, file):
        self._file = file

    def __reduce__(self):
        return _detach, (DupFd(self._file.fileno()),)


def _detach(passed):
    return passed.detach()


def _main(arguments, environment, stdout, stderr):
    from venue.cli import main

    os.environ.clear()
    os.environ.update(environment)
    for given, standard in ((stdout, 1), (stderr, 2)):
        os.dup2(given, standard)
        os.close(given)
    sys.exit(main(arguments))

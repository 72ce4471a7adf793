"""One archivist process, as the venue sees it."""

import asyncio
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path

FIRST_RETRY_S, LAST_RETRY_S = 0.1, 30.0  # of a job that failed


@cache
def can_give_way() -> bool:
    """Linux lets a process leave the idle class only if it may raise a priority. One that stayed there could starve."""
    if not hasattr(os, "SCHED_IDLE"):
        return False
    with ThreadPoolExecutor(1) as throwaway:
        return throwaway.submit(_can_regain_priority).result()


def _can_regain_priority() -> bool:
    thread = threading.get_native_id()
    try:
        niceness = os.getpriority(os.PRIO_PROCESS, thread)
        os.setpriority(os.PRIO_PROCESS, thread, niceness + 1)
        lowered = os.getpriority(os.PRIO_PROCESS, thread) > niceness
        os.setpriority(os.PRIO_PROCESS, thread, niceness)
    except OSError:
        return False
    return lowered


class Child:
    """It ends when its input closes, which the kernel sees to if the venue is killed."""

    def __init__(self, *arguments: str) -> None:
        package_parent = str(Path(__file__).parents[3])
        search_path = os.pathsep.join(filter(None, (package_parent, os.environ.get("PYTHONPATH"))))
        # Popen and not the event loop's way, which forks the whole venue and stalls it meanwhile.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "venue.record.archivist", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env=os.environ | {"PYTHONPATH": search_path},
            process_group=0,  # out of the way of the terminal's Ctrl-C
        )
        assert self.process.stdin and self.process.stdout
        self._input, self._output = self.process.stdin, self.process.stdout
        os.set_blocking(self._input.fileno(), False)
        self._unread = b""
        self._giving_way = False

    def tell(self, number: int) -> None:
        with suppress(OSError):
            self._input.write(b"%d\n" % number)

    def give_way(self, wanted: bool) -> None:
        """Let it run only on a core that nothing else wants, or as usual again.

        Being nice is not enough: the kernel lets a process finish its slice of some milliseconds while the venue waits.
        """
        if wanted == self._giving_way or not can_give_way():
            return
        self._giving_way = wanted
        policy, pid = os.SCHED_IDLE if wanted else os.SCHED_OTHER, self.process.pid
        with suppress(OSError):  # it has ended
            os.sched_setscheduler(pid, policy, os.sched_param(0))  # first, as a new thread inherits it
            for thread in os.listdir(f"/proc/{pid}/task"):
                os.sched_setscheduler(int(thread), policy, os.sched_param(0))

    async def line(self) -> str:
        """Empty once the process has ended."""
        loop, readable = asyncio.get_running_loop(), asyncio.Event()
        while b"\n" not in self._unread:
            readable.clear()
            loop.add_reader(self._output.fileno(), readable.set)
            try:
                await readable.wait()
            finally:
                loop.remove_reader(self._output.fileno())
            if not (data := self._output.read(4096)):
                return ""
            self._unread += data
        line, _, self._unread = self._unread.partition(b"\n")
        return line.decode()

    async def end(self) -> None:
        """All that it writes is atomic, so there is nothing to let it finish."""
        self.process.kill()
        self._input.close()
        self._output.close()
        await asyncio.to_thread(self.process.wait)

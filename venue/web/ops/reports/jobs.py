"""Running reports' processes, and keeping their files until they are fetched.

A file has no name on disk, so nothing is left behind however the venue ends.
"""

import asyncio
import io
import os
import secrets
import subprocess
import sys
import tempfile
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path
from typing import Literal

import msgspec
import structlog

import venue as package
from venue.config.model import User
from venue.web.call import Part, Venue
from venue.web.http.errors import ApiError, slow_down
from venue.web.ops.reports.contents import NOT_INDEXED, Request
from venue.web.shapes.archived import as_told_to

log = structlog.get_logger()
MOST_FILE_BYTES = 2**30
MOST_RUNNING_S = 1800
KEPT_S = 900
MOST_PER_USER = 3
MOST_PER_QUEUE = 16  # staff have one queue and firms another, so neither can starve the other
_CHUNK_BYTES = 256 * 1024


class Job:
    def __init__(self, user: User, request: Request, name: str) -> None:
        self.id, self.user, self.request, self.name = secrets.token_hex(12), user, request, name
        self.state: Literal["waiting", "running", "done", "failed"] = "waiting"
        self.percent, self.failure = 0, ""
        self.file = tempfile.TemporaryFile()  # noqa: SIM115  (closed by `Jobs`)
        self.task: asyncio.Task[None] | None = None
        self._moved = asyncio.Event()

    @property
    def finished(self) -> bool:
        return self.state in ("done", "failed")

    @property
    def size_bytes(self) -> int:
        return os.fstat(self.file.fileno()).st_size

    def move(self, state: Literal["running", "done", "failed"], percent: int) -> None:
        self.state, self.percent = state, percent
        moved, self._moved = self._moved, asyncio.Event()
        moved.set()

    async def reach(self, percent: int) -> None:
        while not self.finished and self.percent < percent:
            await self._moved.wait()

    def chunks(self) -> AsyncIterator[bytes]:
        """Through a descriptor of its own, so that a download outlasts the job."""
        return _read(io.FileIO(os.dup(self.file.fileno())))

    async def run(self) -> int:
        """Returns the exit code of its process."""
        descriptor = self.file.fileno()
        search_path = os.pathsep.join(filter(None, (str(Path(package.__file__).parents[1]), os.getenv("PYTHONPATH"))))
        # Popen and not the event loop's way, which forks the whole venue and stalls it meanwhile.
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "venue.web.ops.reports.worker", str(descriptor), str(MOST_FILE_BYTES)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pass_fds=(descriptor,),
            env=os.environ | {"PYTHONPATH": search_path},
            process_group=0,
        )
        loop, lines, pipe = asyncio.get_running_loop(), asyncio.StreamReader(), None
        try:
            self.move("running", 0)
            pipe, _ = await loop.connect_read_pipe(lambda: asyncio.StreamReaderProtocol(lines), process.stdout)
            await asyncio.to_thread(_tell, process, msgspec.json.encode(self.request))
            while line := (await lines.readline()).decode().strip():
                if line.isdigit():
                    self.move("running", int(line))
                else:
                    self.failure = as_told_to(self.user, line)
            if code := await asyncio.to_thread(process.wait):
                self.failure = self.failure or "the report's process ended"
            return code
        finally:
            process.terminate()
            if pipe:
                pipe.close()
            loop.run_in_executor(None, _reap, process)


class Jobs(Part):
    def __init__(self, venue: Venue) -> None:
        super().__init__(venue)
        self._jobs: dict[str, Job] = {}
        self._turns = {is_staff: asyncio.Lock() for is_staff in (True, False)}

    async def stop(self) -> None:
        tasks = [job.task for job in self._jobs.values() if job.task]
        for job in list(self._jobs.values()):
            self.drop(job)
        await asyncio.gather(*tasks, return_exceptions=True)

    def begin(self, user: User, request: Request, name: str) -> Job:
        queue = [job for job in self._jobs.values() if _is_staff(job.user) == _is_staff(user)]
        self._make_room([job for job in queue if job.user.name == user.name], MOST_PER_USER, "you have")
        self._make_room([job for job in queue if job.id in self._jobs], MOST_PER_QUEUE, "the venue has")
        try:
            job = Job(user, request, name)
        except OSError as error:
            raise ApiError("unavailable", f"there is no room for a report: {error.strerror}") from None
        self._jobs[job.id] = job
        job.task = asyncio.create_task(self._see_through(job))
        return job

    def find(self, user: User, job_id: str) -> Job:
        """A report was made for one role, so a user whose role or firm has changed loses it."""
        job = self._jobs.get(job_id)
        if job is None or (job.user.name, job.user.firm, job.user.staff_role) != (
            user.name,
            user.firm,
            user.staff_role,
        ):
            raise ApiError("not_found", f"there is no such export; one is kept for {KEPT_S // 60} minutes")
        return job

    def drop(self, job: Job) -> None:
        if self._jobs.pop(job.id, None):
            if not job.finished:
                job.failure = "the report was stopped"
                job.move("failed", job.percent)
            if job.task:
                job.task.cancel()
            job.file.close()

    def _make_room(self, jobs: list[Job], most: int, who: str) -> None:
        if len(jobs) >= most:
            if (oldest := next((job for job in jobs if job.finished), None)) is None:
                raise slow_down(f"{who} too many reports under way; wait for one to finish", 10)
            self.drop(oldest)

    async def _see_through(self, job: Job) -> None:
        try:
            async with self._turns[_is_staff(job.user)], asyncio.timeout(MOST_RUNNING_S):
                if await job.run() == NOT_INDEXED:
                    self.venue.record.archive.rebuild_history()
        except TimeoutError:
            job.failure = f"the report took over {MOST_RUNNING_S // 60} minutes; choose fewer days"
        except OSError as error:
            job.failure = f"the report's process failed: {error.strerror}"
        if job.failure:
            log.warning("report_failed", kind=job.request.kind, cause=job.failure)
            job.file.close()  # nobody can fetch what was written, and it may be what filled the disk
        job.move("failed" if job.failure else "done", job.percent if job.failure else 100)
        await asyncio.sleep(KEPT_S)
        self.drop(job)


def _is_staff(user: User) -> bool:
    return user.staff_role is not None


async def _read(file: io.FileIO) -> AsyncIterator[bytes]:
    with file:
        offset = 0
        while chunk := await asyncio.to_thread(os.pread, file.fileno(), _CHUNK_BYTES, offset):
            offset += len(chunk)
            yield chunk


def _tell(process: subprocess.Popen[bytes], request: bytes) -> None:
    assert process.stdin
    with suppress(BrokenPipeError), process.stdin:
        process.stdin.write(request)


def _reap(process: subprocess.Popen[bytes]) -> None:
    try:
        process.wait(5)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()

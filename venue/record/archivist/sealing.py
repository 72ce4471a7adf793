"""A closed segment's way to `sealed/`. Each step can be done again, so a crash between two costs nothing.

1. The archivist writes its file in `closed/`, and a base that covers it.
2. The live file notes that it is filed, and drops its entries a few at a time.
3. Once history is past it too, it moves to `sealed/` with its companions.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Coroutine
from pathlib import Path

import structlog

from venue.record.archivist.child import FIRST_RETRY_S, LAST_RETRY_S
from venue.record.errors import RecordError
from venue.record.folder import Folder, sync_path
from venue.record.journal.segment_file import READ_ONLY
from venue.record.journal.segments import ENDING, range_in
from venue.record.journal.writer import Writer

log = structlog.get_logger()

REST_TO_TRIM = 9  # so trimming takes at most a tenth of the venue's time


class Sealing:
    def __init__(
        self,
        journal: Writer,
        file_segments: Callable[[int], Awaitable[str]],  # up to that entry; returns why it failed, if it did
        note_failure: Callable[[str, str], None],
        base_in_doubt: bool,
    ) -> None:
        self.filed = journal.filed()
        self._journal, self._folder = journal, journal.folder
        self._file_segments, self._note_failure = file_segments, note_failure
        has_base = self._folder.base_rows.exists() and self._folder.base_messages.exists()
        self._base_wanted = bool(self.filed) and (base_in_doubt or not has_base)
        self._filing = self._closed = journal.closed
        self._indexed = 0
        self._may_file, self._may_trim, self._may_move = asyncio.Event(), asyncio.Event(), asyncio.Event()

    @property
    def overdue(self) -> bool:
        """Another segment has been closed while one is being filed."""
        return self._closed > self._filing

    def unsealed(self) -> int:
        """How many closed segments may not be moved away yet."""
        waiting = {path.stem for path in self._folder.closed.glob(f"*{ENDING}")}
        return len(waiting | {segment.name for segment in self._journal.segments(self.filed)})

    def work(self) -> list[Coroutine[None, None, None]]:
        steps = ((self._may_file, self._file), (self._may_trim, self._trim), (self._may_move, self._move))
        return [self._keep_doing(due, step) for due, step in steps]

    def note_stored(self) -> None:
        if (closed := self._journal.closed) != self._closed:
            self._closed = closed
            self._may_file.set()

    def note_indexed(self, number: int) -> None:
        self._indexed = number
        self._may_move.set()

    async def _keep_doing(self, due: asyncio.Event, step: Callable[[], Awaitable[None]]) -> None:
        retry_s = FIRST_RETRY_S
        while True:
            due.clear()
            try:
                await step()
            except (RecordError, OSError) as error:
                self._note_failure("seal", str(error))
                await asyncio.sleep(retry_s := min(2 * retry_s, LAST_RETRY_S))
            else:
                retry_s = FIRST_RETRY_S
                await due.wait()

    async def _file(self) -> None:
        self._filing = last = self._closed
        if last == self.filed and not self._base_wanted:
            return
        if cause := await self._file_segments(last):
            raise RecordError(cause)
        self._journal.mark_filed(last)
        self.filed, self._base_wanted = last, False
        self._may_trim.set()
        self._may_move.set()

    async def _trim(self) -> None:
        while self.filed:
            with self._journal.lock:  # first, as waiting for a batch is not trimming
                began_s = time.perf_counter()
                if not self._journal.trim():
                    return
            await asyncio.sleep(REST_TO_TRIM * (time.perf_counter() - began_s))

    async def _move(self) -> None:
        last = min(self.filed, self._indexed - 1)
        if last > 0 and (ready := _files_up_to(self._folder.closed, last)):
            await asyncio.to_thread(_move_to_sealed, self._folder, ready)


def _files_up_to(place: Path, last: int) -> list[Path]:
    """A segment comes after its companions, so that whoever sees it arrive finds them too."""
    paths = [path for path in place.iterdir() if (entries := range_in(path.stem)) and entries[1] <= last]
    return sorted(paths, key=lambda path: (path.stem, path.suffix == ENDING))


def _move_to_sealed(folder: Folder, paths: list[Path]) -> None:
    """Not a rename: the archivist syncs `closed/` too, which could make the old name's end durable before the new."""
    if not folder.sealed.exists():  # it was moved away whole
        folder.sealed.mkdir(mode=0o700)
        sync_path(folder.path)
    for path in paths:
        path.chmod(READ_ONLY)
        (folder.sealed / path.name).unlink(missing_ok=True)  # from an earlier try, or a damaged one
        (folder.sealed / path.name).hardlink_to(path)
    sync_path(folder.sealed)
    for path in paths:
        path.unlink()
        if path.suffix == ENDING:
            log.info("segment_sealed", name=path.name)
    sync_path(folder.closed)

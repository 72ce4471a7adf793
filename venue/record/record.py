"""The record as a running venue uses it."""

import asyncio
import os
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import structlog

from venue.config.model import RecordSettings
from venue.core.kernel.store import Changes
from venue.record.archivist.archive import Archive
from venue.record.batch import Batch, Sent
from venue.record.errors import RecordError, WriteFailed
from venue.record.folder import Folder, replace_file
from venue.record.history.history import History
from venue.record.journal.entry import Entry, Head, Sections, encode_body, encode_sections, pack_body
from venue.record.journal.witnesses import check_witness, pack_head, remembered_heads
from venue.record.journal.writer import Writer
from venue.record.recovery.recovery import collector_paused, recover, weight
from venue.record.recovery.resends import Wanted, read_sent
from venue.record.recovery.state import State

log = structlog.get_logger()
_MASS_CHANGE_ROWS = 5000
LARGE_BATCH_BYTES = 2**16  # before it is packed, which is about 20 orders
IDLE_S = 0.25  # with no entry for so long, the journal's tail is emptied


class Record:
    """Opening it locks the folder and recovers the rows, or raises RecordError."""

    def __init__(self, data_dir: Path, sandbox: bool, settings: RecordSettings | None = None) -> None:
        self.folder = Folder(data_dir)
        settings = settings or RecordSettings()
        with ExitStack() as opened, collector_paused():
            opened.callback(os.close, self.folder.claim())
            self._journal = opened.enter_context(Writer(self.folder, sandbox, settings.segment_bytes))
            self.configure(settings)
            for witness, head in remembered_heads(self.folder).items():
                check_witness(self._journal, witness, head)
            recovered = recover(self.folder, self._journal, self.head.number)
            self._opened: ExitStack | None = opened.pop_all()
        if self._journal.tail_warning:
            log.warning("tail_missing", cause=self._journal.tail_warning)
        if recovered.snapshot_fault:
            log.warning("snapshot_ignored", cause=recovered.snapshot_fault)
        self._state: State | None = recovered.state
        self.archive = Archive(self._journal, recovered.tail_weight, bool(recovered.snapshot_fault))
        self.history = History(self.folder, self.archive)
        self._storer = ThreadPoolExecutor(1, "record")
        self._idle_check: asyncio.TimerHandle | None = None

    @property
    def head(self) -> Head:
        return self._journal.head

    @property
    def time_us(self) -> int:
        return self._journal.time_us

    def configure(self, settings: RecordSettings) -> None:
        self._journal.segment_bytes = settings.segment_bytes
        try:
            self.folder.note_segment_folders(settings.segment_folders)
        except OSError as error:  # trading does not depend on it
            log.warning("segment_folders_not_stored", cause=error.strerror)

    def load_table(self, name: str, row_type: Any) -> dict[str, Any]:
        """A table as it was when the record was opened."""
        if self._state is None:
            raise RecordError(f"table {name!r} was asked for after start-up")
        with collector_paused():
            return self._state.load(name, row_type)

    def loaded(self) -> None:
        """Let go of the recovered rows, once every table has been loaded."""
        self._state = None

    async def append(self, batch: Batch) -> None:
        """One at a time. A large batch is packed and stored by a thread, while the loop goes on to the next.

        A small one is stored here: nothing may leave before the sync, and a thread would only add its hops.
        """
        sections, time_us, dropped_rows = encode_sections(batch), self._time_of(batch), mass_drops(batch.changes)
        size = sum(map(len, sections))
        if size < LARGE_BATCH_BYTES:
            self._pack_and_store(sections, time_us, batch.sent)
        else:
            storing = self._storer.submit(self._pack_and_store, sections, time_us, batch.sent)
            try:
                await asyncio.wrap_future(storing)
            except asyncio.CancelledError:
                wait([storing])  # so that whatever comes next finds it stored or not, and never half way
                raise
        self._note(self.head.number, weight(size, dropped_rows))

    def _pack_and_store(self, sections: Sections, time_us: int, sent: list[Sent]) -> None:
        self._journal.store(Entry.after(self.head, pack_body(sections, time_us)), sent=sent)

    def _time_of(self, batch: Batch) -> int:
        return batch.steps[-1][0] if batch.steps else self.time_us

    def encode(self, batch: Batch) -> Entry:
        """The entry that would come next."""
        return Entry.after(self.head, encode_body(batch, self._time_of(batch)))

    def store(self, entry: Entry, dropped_rows: int = 0, sent: list[Sent] | None = None) -> None:
        self._journal.store(entry, sent=sent)
        self._note(entry.number, weight(entry.size, dropped_rows))

    def mirror(self, entries: list[Entry]) -> None:
        """Store entries that the core did not make, such as another node's, and keep the rows ready to be loaded."""
        assert self._state is not None
        self._journal.store(*entries)
        for entry in entries:
            self._note(entry.number, weight(entry.size, self._state.apply(entry)))

    def _note(self, number: int, its_weight: int) -> None:
        self.archive.note(number, its_weight)
        if self._idle_check is None:
            self._check_idle_later()

    def _check_idle_later(self) -> None:
        self._idle_check = asyncio.get_running_loop().call_later(IDLE_S, self._check_idle, self.head)

    def _check_idle(self, head_before: Head) -> None:
        self._idle_check = None
        if self.head != head_before:
            self._check_idle_later()
            return
        with suppress(WriteFailed):  # the next batch raises it
            self._journal.empty_tail()

    async def sent_messages(
        self, session: str, epoch: int, first_seq: int, last_seq: int, most_bytes: int
    ) -> list[Sent]:
        """Consecutive runs from the one that has `first_seq`, up to about `most_bytes`. Raises MissingSegment."""
        recent = self._journal.recent_runs(session, epoch)
        return await asyncio.to_thread(
            read_sent, self.folder, recent, Wanted(session, epoch, first_seq, last_seq, most_bytes)
        )

    async def close(self) -> None:
        opened, self._opened = self._opened, None
        if opened is None:
            return
        with opened:
            self.history.close()
            await self.archive.stop()
            self._storer.shutdown()
            if self._idle_check:
                self._idle_check.cancel()
            if self.head.number:
                with suppress(OSError):  # a full disk may be why the venue is stopping
                    replace_file(self.folder.last_stop, [pack_head(self.head)])


def mass_drops(changes: Changes) -> int:
    """Rows dropped by the thousand, as at a day's roll. Smaller batches are not worth the look."""
    large = (rows for rows in changes.values() if len(rows) > _MASS_CHANGE_ROWS)
    return sum(row is None for rows in large for row in rows.values())

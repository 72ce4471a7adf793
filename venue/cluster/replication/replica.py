"""A node's own copy of the record. It gets only what the cluster already has, so it never takes anything back."""

from collections.abc import Awaitable, Callable, Iterator
from pathlib import Path

from venue.cluster.errors import ClusterError
from venue.cluster.replication.term import Term
from venue.config.model import RecordSettings
from venue.record.batch import Batch
from venue.record.folder import Folder, replace_file
from venue.record.journal.entry import Entry, Head
from venue.record.record import Record, mass_drops
from venue.record.restoring import mark_older_backup


class Replica(Record):
    """Follows the stream until it is given a `term`, and then writes to it."""

    term: Term

    def __init__(self, data_dir: Path, sandbox: bool, stream_name: str, settings: RecordSettings | None = None) -> None:
        check_folder(Folder(data_dir), stream_name)
        mark_older_backup(Folder(data_dir))
        super().__init__(data_dir, sandbox, settings)
        self.before_storing: Callable[[Batch], Awaitable[None]] = _nothing

    def chunks(self, after: Head) -> Iterator[list[Entry]]:
        """Raises MissingSegment before it gives any."""
        self._journal.require_files(after.number)
        return self._journal.chunks(after, self.head.number)

    @property
    def rows(self) -> int:
        """How many a takeover would load."""
        return sum(map(len, self._state.tables.values())) if self._state else 0

    def head_at(self, number: int) -> Head:
        return self._journal.head_at(number)

    async def append(self, batch: Batch) -> None:
        entry, dropped_rows = self.encode(batch), mass_drops(batch.changes)
        await self.before_storing(batch)
        await self.term.store([entry])
        self.store(entry, dropped_rows, batch.sent)
        # A node that was paused just now leaves the sending of this batch to its successor.
        await self.term.confirm()


async def _nothing(_: Batch) -> None:
    pass


def check_folder(folder: Folder, stream_name: str) -> None:
    if (named := folder.stream_name()) not in (None, stream_name):
        raise ClusterError(f"{folder.path} belongs to stream {named}, and the configuration is for {stream_name}")


def mark_folder(folder: Folder, stream_name: str) -> None:
    """From here on the folder is refused by an embedded venue, and by any other group."""
    if folder.stream_name() is None:
        replace_file(folder.stream, [f"{stream_name}\n".encode()])

"""The data folder: what lives where, readable only by the venue's user."""

import errno
import fcntl
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from venue.record.errors import RecordError


class Folder:
    """`elsewhere` has the other folders in which sealed segments lie. By default they are the venue's latest."""

    def __init__(self, path: Path, elsewhere: Sequence[Path] | None = None) -> None:
        self.path = path.absolute()
        self._elsewhere = elsewhere
        self.journal = self.path / "journal.sqlite"
        self.stream = self.path / "stream"  # only in a cluster's node
        self.closed = self.path / "closed"  # segments that the venue still needs
        self.sealed = self.path / "sealed"  # segments that may be moved away
        self.segment_folders = self.path / "segment-folders"  # the setting, for the venue's other processes
        # What trading and start-up need of the sealed segments.
        self.base = self.path / "base"
        self.base_rows = self.base / "rows"
        self.base_messages = self.base / "messages.sqlite"
        # All that is below can be rebuilt from the journal.
        self.derived = self.path / "derived"
        self.snapshot = self.derived / "snapshot"
        self.history = self.derived / "history.sqlite"
        self.history_outline = self.derived / "history-outline.sqlite"
        self.last_stop = self.derived / "last-stop"

    def places(self) -> list[Path]:
        """Where a segment's files may be, in the order in which they move, so that a search cannot miss one."""
        elsewhere = self._elsewhere
        if elsewhere is None:
            try:
                elsewhere = [Path(os.fsdecode(line)) for line in self.segment_folders.read_bytes().splitlines()]
            except OSError:
                elsewhere = []
        return [self.closed, self.sealed, *(place for other in elsewhere for place in (other, other / "sealed"))]

    def note_segment_folders(self, folders: Sequence[Path]) -> None:
        lines = b"".join(bytes(folder) + b"\n" for folder in folders)
        if lines != (self.segment_folders.read_bytes() if self.segment_folders.exists() else b""):
            replace_file(self.segment_folders, [lines])

    def stream_name(self) -> str | None:
        """The cluster's stream of which this record is a copy, if it is one."""
        try:
            return self.stream.read_text(errors="replace").strip() or "with no name"
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise RecordError(f"cannot use the data folder {self.path}: {error.strerror}") from None

    def claim(self) -> int:
        """Make the folder and lock it against a second venue, until the returned descriptor is closed."""
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            for folder in (self.derived, self.closed, self.sealed, self.base):
                folder.mkdir(mode=0o700, exist_ok=True)
            sync_parents(self.path)
            return lock(self.path / "lock", wait=False)
        except BlockingIOError:
            raise RecordError(f"{self.path} is in use by another venue that is running") from None
        except OSError as error:
            raise RecordError(f"cannot use the data folder {self.path}: {error.strerror}") from None


def lock(path: Path, *, wait: bool) -> int:
    """The kernel lets go of the lock however the process ends."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def create_private(path: Path) -> None:
    """Never opens a file that exists: closing it would drop the locks that SQLite holds on it in this process."""
    if not path.exists():
        os.close(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600))


def sync_path(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def sync_parents(path: Path) -> None:
    """A name is durable once its folder is synced, and any folder above may be new, if only to a run that died."""
    for parent in path.resolve().parents:
        try:
            sync_path(parent)
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EINVAL, errno.EROFS):  # not a folder that the venue made
                raise


def replace_file(path: Path, parts: Iterable[bytes]) -> None:
    """After a crash the file is the old one or the new one, whole."""
    unfinished = path.with_name(path.name + ".part")
    try:
        with open(os.open(unfinished, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            for part in parts:
                file.write(part)
                file.flush()
                # Synced piece by piece, so that the journal's own syncs never queue behind the whole file.
                os.fsync(file.fileno())
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
    sync_path(path.parent)

"""Telling a backup from a live data folder, and putting that into the record so that the venue starts halted (OPS-4).

A backup has the file `backup`. It goes only once the journal has an entry that says the same, or once a cluster's node
has caught up with its stream and so has lost nothing.
"""

import os
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Protocol

from venue.core.model.rows import RESTORES, Restore
from venue.core.model.units import SECOND
from venue.record.batch import Batch
from venue.record.errors import RecordError
from venue.record.folder import Folder, replace_file, sync_path
from venue.record.journal.entry import Entry, Head

_MARK, _LAST_BACKUP = "backup", "last-backup"


class Opened(Protocol):
    folder: Folder

    @property
    def head(self) -> Head: ...
    def load_table(self, name: str, row_type: Any) -> dict[str, Any]: ...
    def encode(self, batch: Batch) -> Entry: ...
    def mirror(self, entries: list[Entry]) -> None: ...


def mark_backup(copy: Folder) -> None:
    replace_file(copy.path / _MARK, [f"{datetime.now(UTC).isoformat(timespec='seconds')}\n".encode()])


def is_backup(folder: Folder) -> bool:
    return (folder.path / _MARK).exists()


def mark_older_backup(folder: Folder) -> None:
    """Releases up to 0.2.0 marked nothing, but no venue has locked their backups or kept history in them.

    Call it before the folder is claimed, which makes the lock.
    """
    signs = (folder.path / _MARK, folder.path / "lock", folder.derived / "history.lock", folder.history)
    try:
        if folder.journal.exists() and not any(sign.exists() for sign in signs):
            replace_file(folder.path / _MARK, [])
    except OSError as error:
        raise RecordError(f"cannot use the data folder {folder.path}: {error.strerror}") from None


def take_up_backup(record: Opened) -> None:
    """If the folder is a backup, go on from it, and give up whatever came after."""
    if not is_backup(record.folder):
        return
    noted = any(not restore.started_us for restore in record.load_table(RESTORES, Restore).values())
    if record.head.number and not noted:
        restore = Restore(record.head.number, _made_us(record.folder.path / _MARK))
        record.mirror([record.encode(Batch(changes={RESTORES: {str(restore.entry): restore}}))])
    unmark_backup(record.folder)


def unmark_backup(folder: Folder) -> None:
    try:
        (folder.path / _MARK).unlink()
        sync_path(folder.path)
    except FileNotFoundError:
        return
    except OSError as error:
        raise RecordError(f"cannot remove {folder.path / _MARK}: {error.strerror}") from None


def note_backed_up(source: Folder, began_s: float) -> None:
    """In a file's time, which the venue can see whichever user made the file. A copy of a backup is not noted."""
    if not is_backup(source):
        (source.path / _LAST_BACKUP).touch(0o600)
        os.utime(source.path / _LAST_BACKUP, (began_s, began_s))


def last_backup_s(folder: Folder) -> float | None:
    """When the latest whole backup of this folder began."""
    try:
        return (folder.path / _LAST_BACKUP).stat().st_mtime
    except OSError:
        return None


def _made_us(mark: Path) -> int:
    try:
        return int(datetime.fromisoformat(mark.read_text().strip()).timestamp()) * SECOND
    except (OSError, ValueError):
        return 0

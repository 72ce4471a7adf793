"""Making the live file, or taking over a journal of format 1. The caller holds the folder's lock.

The old file becomes the first segment as it is, so nothing is copied. Until the one rename that puts a new live file
in its place, the folder is still a whole record of format 1, and the next start begins again.
"""

import os
from contextlib import closing

from venue.record.errors import RecordError
from venue.record.folder import Folder, sync_path
from venue.record.journal.entry_file import reading
from venue.record.journal.log_file import log_of
from venue.record.journal.reader import Journal, connect
from venue.record.journal.schema import FORMAT_VERSION, kind_of, new_journal, stored_version
from venue.record.journal.segments import ENDING, Segment
from venue.record.journal.tail_file import tail_of
from venue.record.journal.witnesses import check_witness, remembered_heads


def prepare(folder: Folder, sandbox: bool) -> None:
    path, version = folder.journal, 0
    if path.exists():
        with reading(path), closing(connect(path)) as db:
            version = stored_version(db, path)
    if version == FORMAT_VERSION:
        return
    try:
        segments = _set_aside(folder, sandbox) if version else []
        for companion in (log_of(path), tail_of(path)):  # another file's must never be read as the new one's
            companion.unlink(missing_ok=True)
        sync_path(folder.path)
    except OSError as error:
        raise RecordError(f"cannot make {path} in format {FORMAT_VERSION}: {error.strerror}") from None
    with new_journal(path, kind_of(sandbox), segments):
        pass


def _set_aside(folder: Folder, sandbox: bool) -> list[Segment]:
    with Journal(folder) as old:
        old.require_kind(sandbox)
        for witness, head in remembered_heads(folder).items():
            check_witness(old, witness, head)
        last = old.last_number()
        segments = [old.as_segment(1, 1, last)] if last else []
        try:
            # This moves the log into the file, and is refused while any other process has it open.
            alone = old.query("PRAGMA journal_mode = DELETE") == [("delete",)]
        except RecordError as error:
            if "SQLITE_BUSY" not in str(error):
                raise
            alone = False
    if not alone:
        raise RecordError(f"{old.path} cannot be migrated while a backup, a verify or another program has it open")
    for link in folder.closed.glob(f"*{ENDING}"):
        if link.samefile(old.path) or link.stem in (segment.name for segment in segments):
            link.unlink()  # from an earlier try, after which an older release may have run
    for segment in segments:
        os.link(old.path.resolve(), folder.closed / (segment.name + ENDING))
    sync_path(folder.closed)
    return segments

"""The archivist's process: `python -m venue.record.archivist history|rebuild|snapshot FOLDER`, or `seal FOLDER LAST`.

Each line of input is the number of an entry that is durable; it never reads past that. Each line of output is the
number that it has reached, or why it is ending.
"""

import gc
import os
import sqlite3
import sys
import threading
import traceback
from pathlib import Path

from venue.record.errors import RecordError
from venue.record.folder import Folder, lock, sync_path
from venue.record.journal.reader import Journal
from venue.record.journal.segment_file import write_segment
from venue.record.journal.segments import ENDING
from venue.record.recovery.recovery import recover
from venue.record.recovery.snapshot import write_snapshot

NICENESS = 10  # lower still would starve queries on a busy machine


class Durable:
    """Follows the venue's word of how far the journal goes, and ends the process when the venue is gone."""

    def __init__(self) -> None:
        self._number = -1
        self._changed = threading.Condition()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with open(0, "rb", closefd=False) as lines:
            for line in lines:
                with self._changed:
                    self._number = max(self._number, int(line))
                    self._changed.notify()
        os._exit(0)

    def wait_past(self, number: int) -> int:
        with self._changed:
            self._changed.wait_for(lambda: self._number > number)
            return self._number


def say(line: object) -> None:
    os.write(1, f"{line}\n".encode())


def take_snapshot(folder: Folder, durable: Durable) -> None:
    lock(folder.derived / "snapshot.lock", wait=True)
    os.nice(NICENESS)
    with Journal(folder.journal) as journal:
        state = recover(folder, journal, durable.wait_past(-1)).state
    write_snapshot(folder.snapshot, state)
    say(state.head.number)


def file_segments(folder: Folder, durable: int, last: int) -> None:
    """Give the segments up to entry `last` their files, and put all that the venue needs of them in the base."""
    from venue.record.recovery.kept_messages import keep_messages

    lock(folder.derived / "seal.lock", wait=True)
    os.nice(NICENESS)
    with Journal(folder) as journal:
        for segment in journal.segments(journal.filed()):
            if segment.last <= last and not (folder.closed / (segment.name + ENDING)).exists():
                write_segment(journal.kind, segment, journal.chunks(segment.before, segment.last), folder.closed)
        sync_path(folder.closed)  # a try that was killed may have left a name that is not durable
        state = recover(folder, journal, durable).state
        keep_messages(journal, state, last, folder)
    write_snapshot(folder.base_rows, state, packed=True)
    # So that either can be lost.
    lock(folder.derived / "snapshot.lock", wait=True)
    write_snapshot(folder.snapshot, state)
    say(last)


def keep_history(folder: Folder, durable: Durable, rebuild: bool) -> None:
    from venue.record.archivist.indexer import remove_history  # a snapshot needs none of the core's types
    from venue.record.archivist.keeper import Keeper

    lock(folder.derived / "history.lock", wait=True)
    if rebuild:
        remove_history(folder.history)
    with Journal(folder.journal) as journal:
        keeper = Keeper(journal)
        os.nice(NICENESS)
        try:
            while True:
                say(reached := keeper.indexer.head.number)
                keeper.advance(durable.wait_past(reached))
                gc.collect(0)
        except sqlite3.DatabaseError as error:
            if not isinstance(error, sqlite3.OperationalError):  # which a full disk is
                remove_history(folder.history)
            raise


def main(job: str, path: str, last: str = "") -> None:
    gc.disable()
    folder, durable = Folder(Path(path)), Durable()
    folder.derived.mkdir(mode=0o700, exist_ok=True)
    if job == "snapshot":
        take_snapshot(folder, durable)
    elif job == "seal":
        file_segments(folder, durable.wait_past(-1), int(last))
    else:
        keep_history(folder, durable, rebuild=job == "rebuild")


def _cause(error: Exception) -> str:
    """Other exceptions' text could quote an order (DARK-4)."""
    if isinstance(error, RecordError | OSError):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{getattr(error, 'sqlite_errorname', type(error).__name__)} at {Path(frame.filename).name}:{frame.lineno}"


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except BrokenPipeError:
        pass
    except Exception as error:
        say(_cause(error))
    os._exit(0)

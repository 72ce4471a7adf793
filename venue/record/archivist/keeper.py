"""Keeping history in parts: one beside each closed segment, which moves with it, and the live one."""

import sqlite3
from contextlib import closing, suppress

from venue.record.archivist.indexer import HISTORY_VERSION, open_history
from venue.record.archivist.outline import ANYTHING, RENEWED_US, Outline, spans_of
from venue.record.errors import MissingSegment
from venue.record.folder import create_private, sync_path
from venue.record.journal.reader import Journal, connect_immutable
from venue.record.journal.segments import Segment

ENDING = ".history"


def open_part(journal: Journal, segment: Segment) -> sqlite3.Connection | None:
    """None unless this release's part for the segment is at hand. One that is half moved counts as absent."""
    for place in journal.folder.places():
        with suppress(sqlite3.Error):
            db = connect_immutable(place / (segment.name + ENDING))
            with suppress(sqlite3.Error):
                if db.execute("PRAGMA user_version").fetchone()[0] == HISTORY_VERSION:
                    return db
            db.close()
    return None


class Keeper:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._outline = Outline(journal.folder.history_outline)
        self._outlined = self._outline.parts()
        self.indexer = open_history(journal.folder.history, journal.origin)

    def advance(self, last: int) -> None:
        """One transaction's worth, toward the durable entry `last`."""
        journal, indexer = self._journal, self.indexer
        segment = journal.segment_of(indexer.first)
        if segment is None:
            indexer.index_some(journal.entries(indexer.head, last))
        elif part := open_part(journal, segment):
            with closing(part):
                self._pass(segment, part)
        elif indexer.head == segment.head:
            self._set_aside(segment)
        else:
            try:
                indexer.index_some(journal.entries(indexer.head, segment.last))
            except MissingSegment:
                self._pass(segment, None)

    def _set_aside(self, segment: Segment) -> None:
        path = self._journal.folder.closed / (segment.name + ENDING)
        unfinished = path.with_name(path.name + ".part")
        unfinished.unlink(missing_ok=True)
        create_private(unfinished)
        self.indexer.db.execute("VACUUM INTO ?", (str(unfinished),))
        sync_path(unfinished)
        unfinished.replace(path)
        sync_path(path.parent)
        self._pass(segment, self.indexer.db)

    def _pass(self, segment: Segment, part: sqlite3.Connection | None) -> None:
        """The outline is written first, so a reader that finds the live part empty also finds where its rows went."""
        if segment.number not in self._outlined:
            unknown = [(ANYTHING, 0, segment.last_us)]
            unknown += [(f"live {table}", 0, segment.last_us + RENEWED_US) for table in ("orders", "indications")]
            self._outline.keep(segment.number, list(spans_of(part, segment.last_us)) if part else unknown)
        self.indexer.begin_after(segment)

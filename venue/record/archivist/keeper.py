"""Keeping history in parts: one beside each closed segment, which moves with it, and the live one."""

import sqlite3
from contextlib import closing, suppress

from venue.record.archivist.indexer import current_head, open_history
from venue.record.archivist.outline import ANYTHING, RENEWED_US, Outline, spans_of
from venue.record.errors import RecordError
from venue.record.folder import create_private, sync_path
from venue.record.journal.reader import Journal, connect_immutable
from venue.record.journal.segments import Segment

ENDING = ".history"
Spans = list[tuple[str, int, int]]


def open_part(journal: Journal, segment: Segment) -> sqlite3.Connection | None:
    """None unless this release's part for the segment is at hand. A half-moved or misnamed one counts as absent."""
    for place in journal.folder.places():
        with suppress(sqlite3.Error):
            db = connect_immutable(place / (segment.name + ENDING))
            with suppress(sqlite3.Error, UnicodeDecodeError):
                if current_head(db) == segment.head and _first_entry(db) == segment.first:
                    return db
            db.close()
    return None


def _first_entry(part: sqlite3.Connection) -> int:
    return int(part.execute("SELECT first FROM progress").fetchone()[0])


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
                try:
                    spans = self._spans(segment, part)
                except sqlite3.DatabaseError:  # a question that needs this part will name it
                    spans = _unknown_spans(segment)
            self._pass(segment, spans)
        elif indexer.head == segment.head:
            self._set_aside(segment)
        else:
            try:
                indexer.index_some(journal.entries(indexer.head, segment.last))
            except RecordError:  # its file is absent, half copied or damaged, which must not hold up the later days
                if journal.holds(segment.first):
                    raise
                self._pass(segment, _unknown_spans(segment))

    def _set_aside(self, segment: Segment) -> None:
        path = self._journal.folder.closed / (segment.name + ENDING)
        unfinished = path.with_name(path.name + ".part")
        unfinished.unlink(missing_ok=True)
        create_private(unfinished)
        self.indexer.db.execute("VACUUM INTO ?", (str(unfinished),))
        sync_path(unfinished)
        unfinished.replace(path)
        sync_path(path.parent)
        self._pass(segment, self._spans(segment, self.indexer.db))

    def _spans(self, segment: Segment, part: sqlite3.Connection) -> Spans:
        return [] if segment.number in self._outlined else list(spans_of(part, segment.last_us))

    def _pass(self, segment: Segment, spans: Spans) -> None:
        """The outline is written first, so a reader that finds the live part empty also finds where its rows went."""
        if segment.number not in self._outlined:
            self._outline.keep(segment.number, spans)
        self.indexer.begin_after(segment)


def _unknown_spans(segment: Segment) -> Spans:
    live = [(f"live {table}", 0, segment.last_us + RENEWED_US) for table in ("orders", "indications")]
    return [(ANYTHING, 0, segment.last_us), *live]

"""Reading the journal's steps about one ID, and an order's state at any place among them."""

import functools
from collections.abc import Iterator

from venue.core.model.events import Report
from venue.record.batch import Step
from venue.record.history.past import Past
from venue.record.journal.steps import decode_steps

Position = tuple[int, int, int]  # of an event: its entry, its step in the entry, and its place in the step
_REMEMBERED_ENTRIES = 32


class Trail:
    def __init__(self, past: Past) -> None:
        self.past = past
        self._steps = functools.lru_cache(_REMEMBERED_ENTRIES)(self._read_steps)
        self._reports = functools.lru_cache(_REMEMBERED_ENTRIES)(self._index_reports)

    def steps(self, subject: str) -> Iterator[tuple[int, int, Step]]:
        """Every step of each entry that mentions the ID, with the entry's number and the step's."""
        for number in self.past.mentions(subject):
            for index, step in enumerate(self._steps(number)):
                yield number, index, step

    def report_before(self, order_id: str, position: Position) -> Report | None:
        """A still clock gives many events one time, so only their places say what came first."""
        for number in reversed([entry for entry in self.past.mentions(order_id, position[0]) if entry <= position[0]]):
            for place, report in reversed(self._reports(number).get(order_id, ())):
                if place < position:
                    return report
        return None

    def _read_steps(self, number: int) -> list[Step]:
        return decode_steps(self.past.parts.journal.entry(number).steps_json)

    def _index_reports(self, number: int) -> dict[str, list[tuple[Position, Report]]]:
        reports: dict[str, list[tuple[Position, Report]]] = {}
        for index, (_, _, events) in enumerate(self._steps(number)):
            for place, event in enumerate(events):
                if isinstance(event, Report):
                    reports.setdefault(event.order_id, []).append(((number, index, place), event))
        return reports

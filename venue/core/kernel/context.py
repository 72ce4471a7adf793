"""What every part of the core needs: the time, new IDs, timers, and somewhere to put events."""

from collections.abc import Callable

from venue.core.kernel.ids import identifiers
from venue.core.kernel.store import Store
from venue.core.kernel.timers import Timers
from venue.core.model.events import Alert, Event
from venue.core.model.units import MINUTE


class Context:
    def __init__(self, store: Store) -> None:
        self._counters = store.table("counters", int)
        self.now_us = self._counters.rows.get("now_us", 0)
        self._rank = self._counters.rows.get("rank", 0)
        self.timers = Timers(store)
        self.events: list[Event] = []
        # Set by `handling/restores.py`, for the parts below it (OPS-4).
        self.in_doubt = False
        self.restored_us = self.skipped_numbers = 0
        self.begin_run("", 0)

    def begin_run(self, seed: str, now_us: int) -> None:
        self.new_id: Callable[[], str] = identifiers(seed).__next__
        self.started_us = now_us  # while `now_us` is earlier, a start is passing over the time that the venue was down
        self._quiet_until_us: dict[tuple[str, str], int] = {}

    def next_rank(self) -> int:
        """A place in time priority. It never leaves the venue."""
        self._rank += 1
        return self._rank

    def emit(self, event: Event) -> None:
        self.events.append(event)

    def alert(self, kind: str, text: str, subject: str) -> str:
        """Returns its ID."""
        self.events.append(Alert(alert_id := self.new_id(), kind, text, subject, self.now_us))
        return alert_id

    def may_alert(self, kind: str, about: str) -> bool:
        """True at most once a minute, for a condition that comes and goes."""
        if self.now_us < self._quiet_until_us.get((kind, about), 0):
            return False
        self._quiet_until_us[kind, about] = self.now_us + MINUTE
        return True

    def save_counters(self) -> None:
        for name, value in (("now_us", self.now_us), ("rank", self._rank)):
            if self._counters.rows.get(name, 0) != value:
                self._counters.save(name, value)

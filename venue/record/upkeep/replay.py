"""Running the stored commands again, to see that the rules give what was stored. Only `verify` does this."""

import msgspec

from venue.core.engine import RULES_VERSION, Engine
from venue.core.kernel.store import LAST
from venue.core.model.commands import Start
from venue.core.model.events import Event
from venue.core.model.rows import RESTORES
from venue.record.batch import NOT_THE_CORES
from venue.record.errors import RecordError
from venue.record.journal.entry import Entry
from venue.record.journal.steps import decode_steps, row_types
from venue.record.recovery.state import DROPPED, State, decode_tables

_encode = msgspec.json.encode
_START = b',["Start",'
_decode_loosely = msgspec.json.Decoder(list[tuple[int, msgspec.Raw, msgspec.Raw]]).decode


class Differs(RecordError):
    """The entry is whole, but the rules do not give it."""


class Replay:
    def __init__(self) -> None:
        self.runs = self.commands = 0
        self.other_rules: dict[int, int] = {}  # how many entries were decided by each other version of the rules
        self.unreplayed = 0  # entries of runs that began in a segment that is not at hand
        self._after_gap = False
        self._engine: Engine | None = None
        self._rules_version = RULES_VERSION

    def note_gap(self) -> None:
        self._after_gap = True

    def check(self, entry: Entry, before: State | None) -> None:
        steps_json = entry.steps_json
        if steps_json == b"[]" and decode_tables(entry.changes_json).keys() == {RESTORES}:
            return  # the record's own note, which the next run's core is loaded with
        # Another version's commands may mean nothing to this one, so only its Start is read.
        if before and _START in steps_json[:40]:
            self._begin_run(msgspec.json.decode(_decode_loosely(steps_json)[0][1], type=Start), before)
        if self._after_gap:
            self.unreplayed += 1
            return
        if self._rules_version != RULES_VERSION:
            self.other_rules[self._rules_version] = self.other_rules.get(self._rules_version, 0) + 1
            return
        if self._engine is None:
            raise Differs(f"entry {entry.number} comes before any start of the venue")
        for index, (time_us, command, stored) in enumerate(decode_steps(steps_json), 1):
            place = f"entry {entry.number}, command {index} ({type(command).__name__})"
            try:
                events = self._engine.handle(command, time_us)
            except Exception as error:
                raise Differs(f"{place} now fails with {type(error).__name__}") from error
            if events != stored and _encode(events) != _encode(stored):
                raise Differs(f"{place} now gives {_first_difference(events, stored)}")
            self.commands += 1
        self._compare_rows(entry, self._engine)

    def _begin_run(self, start: Start, before: State) -> None:
        self.runs += 1
        self._after_gap = False
        self._rules_version = start.rules_version
        self._engine = Engine(before.load) if start.rules_version == RULES_VERSION else None

    @staticmethod
    def _compare_rows(entry: Entry, engine: Engine) -> None:
        changes = engine.take_changes()
        tables = decode_tables(entry.changes_json)
        stored = {name: rows for name, rows in tables.items() if not name.startswith(NOT_THE_CORES)}
        for name in changes.keys() | stored.keys():
            replayed, rows = _encode(changes.get(name, {})), stored.get(name, {})
            if replayed != _encode(rows) and replayed != _as_written_today(name, rows):
                raise Differs(f"entry {entry.number} now changes table {name!r} otherwise than it did")


def _as_written_today(name: str, rows: dict[str, msgspec.Raw]) -> bytes:
    """A release may add a field with a default and leave the rules as they are."""
    row_type = row_types().get(name.removeprefix(LAST), object)
    return _encode(
        {key: None if row == DROPPED else msgspec.json.decode(row, type=row_type) for key, row in rows.items()}
    )


def _first_difference(events: list[Event], stored: list[Event]) -> str:
    """Names kinds and fields, and no values: the order may still be live."""
    for event, other in zip(events, stored, strict=False):
        if type(event) is not type(other):
            return f"{type(event).__name__} in place of {type(other).__name__}"
        for field in event.__struct_fields__:
            if _encode(getattr(event, field)) != _encode(getattr(other, field)):
                return f"another `{field}` in {type(event).__name__}"
    return f"{len(events)} events in place of {len(stored)}"

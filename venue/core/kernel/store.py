"""The core's state, as named tables of rows that remember what changed.

The record stores the changed rows with each batch. Recovery loads them and decides nothing again.
Whatever is not a row is an index, which its owner rebuilds from the rows when it is made.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

RowT = TypeVar("RowT")
# Given a table's name and its row type, returns its stored rows in the order in which they were first saved.
Loader = Callable[[str, Any], dict[str, Any]]
# By table and key; None is a row that was dropped.
Changes = dict[str, dict[str, Any]]
# Prefixes a table's name for the final images of retired rows. They are history, not state.
LAST = "last:"


class Table(Generic[RowT]):
    """Read `rows` freely. After changing a row in place, `save` it."""

    __slots__ = ("_place", "_touched", "changed", "last", "rows")

    def __init__(self, rows: dict[str, RowT], touched: set[int] | None = None, place: int = 0) -> None:
        """It puts its `place` in `touched` when it changes, so that its store need not look at every table."""
        self.rows, self._touched, self._place = rows, set() if touched is None else touched, place
        self.changed: dict[str, RowT | None] = {}
        self.last: dict[str, RowT] = {}

    def save(self, key: str, row: RowT) -> None:
        if not self.changed:
            self._touched.add(self._place)
        self.rows[key] = self.changed[key] = row

    def drop(self, key: str) -> None:
        if self.rows.pop(key, None) is not None:
            self._touched.add(self._place)
            self.changed[key] = None

    def retire(self, key: str) -> None:
        """Drop a row that history keeps, without losing a change that is not yet stored."""
        if (row := self.changed.get(key)) is not None:
            self.last[key] = row
        self.drop(key)

    def drop_all(self, keys: list[str]) -> None:
        """Each must be a row's."""
        for key in keys:
            del self.rows[key]
        self._touched.add(self._place)
        self.changed.update(dict.fromkeys(keys))

    def retire_all(self, keys: list[str]) -> None:
        if changed := self.changed:
            self.last.update({key: row for key in keys if (row := changed.get(key)) is not None})
        self.drop_all(keys)


class Store:
    def __init__(self, load: Loader | None = None) -> None:
        self._load = load
        self.tables: dict[str, Table[Any]] = {}
        self._in_order: list[tuple[str, Table[Any]]] = []
        self._touched: set[int] = set()  # places in that order

    def table(self, name: str, row_type: type[RowT]) -> Table[RowT]:
        rows = self._load(name, row_type) if self._load else {}
        table: Table[RowT] = Table(rows, self._touched, len(self._in_order))
        self.tables[name] = table
        self._in_order.append((name, table))
        return table

    def loaded(self) -> None:
        """Let go of the stored rows, once every table has been made."""
        self._load = None

    def take_changes(self) -> Changes:
        """The rows are live, so encode them before the next command."""
        changes: Changes = {}
        for place in sorted(self._touched):
            name, table = self._in_order[place]
            if table.changed:
                changes[name], table.changed = table.changed, {}
                if table.last:
                    changes[LAST + name], table.last = table.last, {}
        self._touched.clear()
        return changes

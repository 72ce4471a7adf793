"""A layout's `expect`, `where` and `derive`, applied to the rows of one table."""

from functools import lru_cache
from typing import Any

from msgspec import Struct

from venue.markets.faults import quoted
from venue.markets.lists.cells import COLUMNS, DAILY_COLUMNS
from venue.markets.lists.headers import tested_by
from venue.markets.lists.layout import Condition, Layout, Rule, fitting
from venue.markets.tables import Row, Table, header_key, tidy

_OURS = frozenset(column.name for column in COLUMNS + DAILY_COLUMNS)
_ALWAYS: Condition = ((),)


class Case(Struct):
    """What is left to decide by our own columns, once a row's other cells are known."""

    unexpected: str
    where: Condition
    derive: list[tuple[Condition, dict[str, str], tuple[str, ...]]]  # each rule's condition, values and flags


class Rules:
    def __init__(self, layout: Layout, table: Table) -> None:
        self._layout = layout
        keys = [*map(header_key, table.titles)]
        tested = [header for header in tested_by(layout) if header not in _OURS or header in dict(layout.expect)]
        self._places = {header: keys.index(header_key(header)) for header in tested if header_key(header) in keys}
        # Thousands of rows have only a few categories, boards or series between them.
        self._case_of = lru_cache(maxsize=1024)(self._work_out)

    def case_of(self, row: Row) -> Case | None:
        """None if the row is passed over. Raises ValueError if it is not as expected."""
        cells = row.written
        case = self._case_of(*[cells[place] if place < len(cells) else "" for place in self._places.values()])
        if case.unexpected:
            raise ValueError(f"{quoted(row.cells.get('symbol', ''))} has {case.unexpected}")
        return case if _holds(case.where, row, {}) else None

    def _work_out(self, *written: str) -> Case:
        cells = dict(zip(self._places, map(tidy, written), strict=True))
        unexpected = [
            f"{header.lower()} {quoted(text)}, which is not as expected" if text else f"no {header.lower()}"
            for header, patterns in self._layout.expect
            if (text := cells.get(header)) is not None and not fitting(patterns).match(text)
        ]
        rules = [(_narrowed(rule.when, cells), _values(rule), rule.flags) for rule in self._layout.derive]
        where = _narrowed(self._layout.where, cells)
        return Case(" and ".join(unexpected), where, [rule for rule in rules if rule[0]])


def derive(case: Case, row: Row, stated: dict[str, Any]) -> None:
    for when, values, flags in case.derive:
        if (flags or not values.keys() <= stated.keys()) and _holds(when, row, stated):
            for column, value in values.items():
                stated.setdefault(column, value)
            if flags:
                stated["flags"] = (*stated.get("flags", ()), *flags)


def _values(rule: Rule) -> dict[str, str]:
    return {key: value for key in ("suffix", "type", "currency", "exchange") if (value := getattr(rule, key))}


def _narrowed(condition: Condition, cells: dict[str, str]) -> Condition:
    """The alternatives that these cells allow, each with only its tests of our columns. A missing cell is blank."""
    return tuple(
        tuple(test for test in tests if test[0] in _OURS)
        for tests in condition or _ALWAYS
        if all(header in _OURS or fitting(patterns).match(cells.get(header, "")) for header, patterns in tests)
    )


def _holds(condition: Condition, row: Row, stated: dict[str, Any]) -> bool:
    for tests in condition:
        for column, patterns in tests:
            text = stated.get(column)
            if not fitting(patterns).match(text if isinstance(text, str) else row.cells.get(column, "")):
                break
        else:
            return True
    return False

"""The wide rows and events that every order makes are built by position, which is quicker. This keeps them in order."""

import ast
from pathlib import Path

from msgspec import Struct

import venue.core
from venue.core.model import events, rows

MOST_UNNAMED = 6
FIELDS = {
    name: kind.__struct_fields__
    for name, kind in (vars(events) | vars(rows)).items()
    if isinstance(kind, type) and issubclass(kind, Struct)
}


def name_of(argument, line):
    """The comment on its line, or else the name of what it reads or calls."""
    if "  # " in line:
        return line.rpartition("  # ")[2]
    match argument:
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return name
        case ast.IfExp(body=inner) | ast.BoolOp(values=[inner, *_]) | ast.BinOp(left=inner) | ast.Call(func=inner):
            return name_of(inner, line)
    return None


def wide_calls():
    for path in Path(venue.core.__file__).parent.rglob("*.py"):
        lines = (source := path.read_text()).splitlines()
        for call in ast.walk(ast.parse(source)):
            kind = isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and call.func.id
            if kind in FIELDS and len(call.args) > MOST_UNNAMED:
                yield f"{path.name}:{call.lineno}", kind, [name_of(each, lines[each.lineno - 1]) for each in call.args]


def test_each_positional_argument_of_a_wide_row_or_event_is_named_for_its_field():
    calls = list(wide_calls())
    assert {"Order", "Report", "Trade", "Fill"} <= {kind for _, kind, _ in calls}
    for place, kind, names in calls:
        assert tuple(names) == FIELDS[kind][: len(names)], place

"""A YAML file as a tree that remembers its lines.

Every scalar stays text until the key that holds it says what it is. So YAML's own guesses (08:00 as 480, NO as
false, 4.2 as a float, 0005 as 5) never happen.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from venue.markets.faults import Fault, InputError, quoted
from venue.markets.files import decode_marked, read_bytes

MOST_BYTES = 16 * 2**20
MOST_VALUES = 500_000  # with every alias written out
MOST_DEPTH = 32
_NULLS = ("", "~", "null", "Null", "NULL")
_AFTER_PASSWORD = re.compile(r"(\bpassword(?:_hash)?)[\s:=].*", re.IGNORECASE | re.DOTALL)


def discreet(text: str) -> str:
    """For a message. A forgotten colon, space or comma runs a password into a key, or into the value before it."""
    return _AFTER_PASSWORD.sub(r"\1 …", text)


@dataclass(frozen=True, slots=True)
class Node:
    file: Path
    line: int
    key: str  # the way here, as `firms.alpha.role`
    value: "str | list[Node] | dict[str, Node] | None"

    @property
    def entries(self) -> "dict[str, Node]":
        """The keys that have a value."""
        if not isinstance(self.value, dict):
            return {}
        return {key: node for key, node in self.value.items() if node.value is not None}

    @property
    def items(self) -> "list[Node]":
        """A list's members. One value on its own is a list of one."""
        if self.value is None:
            return []
        return self.value if isinstance(self.value, list) else [self]

    def at(self, *keys: str) -> "Node":
        """The node that the keys lead to, or the last one on the way that is there."""
        node = self
        for key in keys:
            if not isinstance(node.value, dict) or key not in node.value:
                break
            node = node.value[key]
        return node

    def fault(self, cause: str) -> Fault:
        return Fault(str(self.file), self.line, f"{self.key}: {cause}" if self.key else cause)


def read_document(path: Path, faults: list[Fault]) -> Node:
    """Parse a file. Repeated keys are added to `faults`; a file that cannot be parsed raises InputError."""
    data = read_bytes(path, MOST_BYTES)
    try:
        text = decode_marked(data)
        events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        return _Composer(path, iter(events), faults).document()
    except UnicodeDecodeError as error:
        line, cause = data.count(b"\n", 0, error.start) + 1, "is not UTF-8 text; save the file as UTF-8"
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 0
        context = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
        tabs = "; indent with spaces, not tabs" if "\t" in "".join(text.split("\n")[line - 1 : line]) else ""
        cause = f"is not valid YAML: {error.problem}{context}{tabs}"
    except yaml.reader.ReaderError as error:
        line, cause = data.count(b"\n", 0, error.position) + 1, "holds a control character"
    raise InputError([Fault(str(path), line, cause)])


class _Composer:
    def __init__(self, path: Path, events: Iterator[Any], faults: list[Fault]) -> None:
        self._path, self._events, self._faults = path, events, faults
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._values = 0

    def document(self) -> Node:
        root = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                if root is not None:
                    raise self._error(event, "a second YAML document starts here; a file holds one")
                root = self._node(next(self._events), "", 0)
        return root or Node(self._path, 1, "", None)

    def _node(self, event: Any, key: str, depth: int) -> Node:
        line, before = event.start_mark.line + 1, self._values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, "no earlier anchor has this name; quote text that starts with *")
            node, size = self._anchors[event.anchor]
            self._count(event, size)
            return replace(node, key=key, line=line)
        self._count(event, 1)
        if depth > MOST_DEPTH:
            raise self._error(event, f"is nested more than {MOST_DEPTH} deep")
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            raise self._error(event, "YAML tags are not supported; quote text that starts with !")
        if isinstance(event, yaml.ScalarEvent):
            is_null = event.implicit[0] and event.value in _NULLS
            node = Node(self._path, line, key, None if is_null else event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node(self._path, line, key, [self._node(item, key, depth + 1) for item in self._members()])
        else:
            node = Node(self._path, line, key, self._mapping(key, depth + 1))
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _mapping(self, key: str, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        inherited: dict[str, Node] = {}
        for event in self._members():
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, "a key must be plain text")
            name = event.value
            shown = discreet(name)
            shown = shown if shown.isprintable() and len(shown) <= 64 else quoted(shown)
            node = self._node(next(self._events), f"{key}.{shown}" if key else shown, depth)
            node = replace(node, line=line)
            if name == "<<" and all(isinstance(source.value, dict) for source in node.items):
                for source in node.items:
                    inherited = source.entries | inherited
            elif name in entries:
                self._faults.append(node.fault(f"is given twice, first on line {entries[name].line}"))
            else:
                entries[name] = node
        return inherited | entries

    def _members(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _count(self, event: Any, values: int) -> None:
        self._values += values
        if self._values > MOST_VALUES:
            raise self._error(event, f"holds more than {MOST_VALUES:,} values, counting what aliases repeat")

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError([Fault(str(self._path), event.start_mark.line + 1, cause)])

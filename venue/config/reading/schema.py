"""Readers that turn a document's nodes into values, noting every fault instead of stopping at the first."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, TypeVar

import msgspec

from venue.config.reading.document import Node, discreet
from venue.markets.faults import Fault, quoted, suggestion

T = TypeVar("T")
Reader = Callable[[Node, list[Fault]], T]


class Unusable(Exception):
    """A node gave no value. Its fault has been noted already."""


def refuse(node: Node, faults: list[Fault], cause: str) -> Unusable:
    faults.append(node.fault(cause))
    return Unusable()


def attempt(read: Reader[T], node: Node, faults: list[Fault]) -> T | None:
    try:
        return read(node, faults)
    except Unusable:
        return None


def scalar(parse: Callable[[str], T], secret: bool = False) -> Reader[T]:
    """`parse` raises ValueError with the rest of a sentence that starts with the text."""

    def read(node: Node, faults: list[Fault]) -> T:
        if not isinstance(node.value, str):
            cause = "needs a value" if node.value is None else "must be one value, not a list or a set of keys"
            raise refuse(node, faults, cause)
        try:
            return parse(node.value)
        except ValueError as error:
            raise refuse(node, faults, str(error) if secret else f"{quoted(discreet(node.value))} {error}") from None

    return read


def list_of(member: Reader[T]) -> Reader[tuple[T, ...]]:
    def read(node: Node, faults: list[Fault]) -> tuple[T, ...]:
        values = (attempt(member, item, faults) for item in node.items)
        return tuple(dict.fromkeys(value for value in values if value is not None))

    return read


def map_of(key: Reader[Any], member: Reader[T]) -> Reader[dict[Any, T]]:
    def read(node: Node, faults: list[Fault]) -> dict[Any, T]:
        values = {}
        for name, entry in mapping(node, faults).items():
            read_key = attempt(key, Node(entry.file, entry.line, node.key, name), faults)
            value = None if entry.value is None else attempt(member, entry, faults)
            if read_key is not None and value is not None:
                values[read_key] = value
        return values

    return read


def mapping(node: Node, faults: list[Fault]) -> dict[str, Node]:
    if node.value is None:
        return {}
    if not isinstance(node.value, dict):
        raise refuse(node, faults, "must be a set of keys, each written as `key: value`")
    return node.value


def unread(node: Node, faults: list[Fault]) -> Node:
    """For a part that is read later, when what it depends on is known."""
    return node


@dataclass(frozen=True)
class Keys:
    """A mapping with known keys. A key whose value is null is as if it were not there."""

    readers: dict[str, Reader[Any]]
    required: Collection[str] = ()

    def __call__(self, node: Node, faults: list[Fault]) -> dict[str, Any]:
        """The values that could be read, which may lack required ones."""
        values = {}
        for key, entry in mapping(node, faults).items():
            if key not in self.readers:
                faults.append(self._unknown(key, entry, node))
            elif entry.value is not None:
                try:
                    values[key] = self.readers[key](entry, faults)
                except Unusable:
                    continue
        stated = node.entries
        faults.extend(node.at(key).fault(f"`{key}` is required") for key in self.required if key not in stated)
        return values

    def _unknown(self, key: str, entry: Node, parent: Node) -> Fault:
        if entry.value is None and "password" in self.readers:
            cause = "unknown key with no value, not shown as it may hold a password; write `key: value`"
            return Node(entry.file, entry.line, parent.key, None).fault(f"{cause}, and quote a value that has a comma")
        cause = f"unknown key {quoted(discreet(key))}{suggestion(discreet(key), self.readers)}"
        return Node(entry.file, entry.line, entry.key.rpartition(".")[0], None).fault(cause)


class Fields:
    """A mapping that becomes a struct. Keys are the struct's fields, less any `_us` or `_s`."""

    def __init__(self, struct: type[msgspec.Struct], /, **readers: Reader[Any]) -> None:
        self._struct = struct
        fields = {field.name.removesuffix("_us").removesuffix("_s"): field for field in msgspec.structs.fields(struct)}
        self._names = {key: fields[key].name for key in readers}
        self.keys = Keys(readers, [key for key in readers if fields[key].required])

    def __call__(self, node: Node, faults: list[Fault]) -> Any:
        return self.build(self.keys(node, faults))

    def build(self, values: dict[str, Any], **more: Any) -> Any:
        if any(key not in values for key in self.keys.required):
            raise Unusable
        return self._struct(**{self._names[key]: value for key, value in values.items() if key in self._names}, **more)

"""What tags and their values are called: by the venue's dictionary, or else by the standard as QuickFIX has it."""

from contextlib import suppress
from functools import cache
from xml.etree import ElementTree

import quickfix

from venue.fix.wire.dictionary import dictionary_path

_FIRST_USER_TAG = 5000


class Names:
    def __init__(self, version: str) -> None:
        tags, values = _standard()
        self._tags, self._values = dict(tags), dict(values)
        for field in ElementTree.parse(dictionary_path(version)).iterfind("fields/field"):
            tag = field.attrib["number"]
            self._tags[tag] = field.attrib["name"]
            for value in field:
                self._values.setdefault((tag, value.attrib["enum"]), _in_words(value.attrib["description"]))

    def tag(self, tag: str) -> str | None:
        return self._tags.get(tag)

    def value(self, tag: str, value: str) -> str | None:
        return self._values.get((tag, value))

    def field(self, tag: str) -> str:
        """Such as `Symbol(55)`."""
        return f"{self._tags[tag]}({tag})" if tag in self._tags else f"tag {tag}"

    def kind(self, kind: str) -> str:
        return self.value("35", kind) or f"type {kind[:10]!a}"


@cache
def names(version: str) -> Names:
    return Names(version)


@cache
def _standard() -> tuple[dict[str, str], dict[tuple[str, str], str]]:
    """QuickFIX has a class for each field, and a constant such as `Side_BUY` for each value."""
    numbers, values = {}, {}
    for name, member in vars(quickfix).items():
        if isinstance(member, type) and issubclass(member, quickfix.FieldBase):
            with suppress(TypeError, NotImplementedError):  # a base class, which has no tag
                numbers[name] = member().getTag()
    for name, member in vars(quickfix).items():
        field, _, meaning = name.partition("_")
        if field in numbers and meaning and isinstance(member, str | int):
            values[str(numbers[field]), str(member)] = meaning if field == "MsgType" else _in_words(meaning)
    return {str(tag): name for name, tag in numbers.items() if tag < _FIRST_USER_TAG}, values


def _in_words(constant: str) -> str:
    return constant.replace("_", " ").lower()

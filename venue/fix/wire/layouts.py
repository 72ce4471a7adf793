"""Messages that are laid out like one that QuickFIX has accepted, which one pattern can both check and read.

QuickFIX's verdict on a message's structure follows from its tags, their order and the sizes of its groups. What is left
to check is each value's form, and the patterns for that are narrower than its own. Whatever fits no layout is its to
judge, so none of this ever refuses a message.
"""

import re
import sys
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple
from xml.etree import ElementTree

from venue.fix.wire.dictionary import DATA_TAGS, checked_tags, dictionary_path
from venue.fix.wire.inbound import Inbound, Routine

MOST_LAYOUTS = 12
MOST_FIELDS = 80
# Compiling a layout costs as much as reading ten messages, so a peer cannot have one made for each.
MISSES_TO_LEARN = 32
_DATE = "[0-9]{4}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])"
TIMESTAMP = _DATE + r"-(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]{1,9}|)"

_REQUESTS = frozenset(("D", "F", "G", "H", "6"))
_FIXED_TAGS = ("8", "35", "49", "56")
_IRREGULAR_TAGS = frozenset(("43", "122", *DATA_TAGS, *DATA_TAGS.values()))
_FORMS = {
    **dict.fromkeys(("STRING", "CURRENCY", "EXCHANGE", "LOCALMKTDATE", "MULTIPLEVALUESTRING"), "[ -~]++"),
    **dict.fromkeys(
        ("AMT", "FLOAT", "PERCENTAGE", "PRICE", "PRICEOFFSET", "QTY"), r"-?[0-9]{1,15}+(?:\.[0-9]{1,15}+|)"
    ),
    **dict.fromkeys(("INT", "LENGTH", "SEQNUM"), "[0-9]{1,9}+"),
    "BOOLEAN": "[YN]",
    "CHAR": "[0-9A-Za-z]",
    "UTCTIMESTAMP": TIMESTAMP,
}


class _Layout(NamedTuple):
    match: Callable[[str], re.Match[str] | None]
    kind: str
    tags: list[str]
    blank: dict[str, str]  # a copy is filled faster than a new one is built


class Layouts:
    """One connection's."""

    def __init__(self, version: str) -> None:
        self._version = version
        self._known: list[_Layout] = []  # the last used first
        self._misses = 0

    def read(self, texts: Iterable[str], routine: Routine) -> list[Inbound]:
        """As many, from the first, as are routine and fit a layout."""
        (seq, earliest, latest), messages = routine, list[Inbound]()
        for text in texts:
            if not (found := self._fit(text)):
                break
            (_, kind, tags, blank), values = found
            fields = blank.copy()
            fields.update(zip(tags, values))  # noqa: B905 (the keyword costs half a microsecond)
            if int(fields["34"]) != seq + len(messages) or not earliest <= fields["52"] < latest:
                break
            messages.append(Inbound(kind, fields, tags, values, text))
        return messages

    def learn(self, accepted: Inbound) -> None:
        """From a message that QuickFIX has found valid."""
        if accepted.kind not in _REQUESTS:
            return
        self._misses += 1
        if self._misses < MISSES_TO_LEARN or len(accepted.tags) > MOST_FIELDS:
            return
        if _IRREGULAR_TAGS.isdisjoint(accepted.fields):
            self._misses, pattern = 0, re.compile(self._pattern(accepted))
            if pattern.fullmatch(accepted.text) and not self._fit(accepted.text):
                tags = [sys.intern(tag) for tag in accepted.tags]
                self._known.insert(0, _Layout(pattern.fullmatch, accepted.kind, tags, dict.fromkeys(tags, "")))
                del self._known[MOST_LAYOUTS:]

    def _fit(self, text: str) -> tuple[_Layout, tuple[str, ...]] | None:
        for layout in self._known:
            if match := layout.match(text):
                if layout is not self._known[0]:
                    self._known.remove(layout)
                    self._known.insert(0, layout)
                return layout, match.groups()
        return None

    def _pattern(self, message: Inbound) -> str:
        checked, forms = checked_tags(self._version)[message.kind], _forms(self._version)
        return "".join(
            "{}=({})\x01".format(re.escape(tag), forms.get(tag, re.escape(value)) if tag in checked else "[^\x01]*")
            for tag, value in message.pairs()
        )


@cache
def _forms(version: str) -> dict[str, str]:
    """The values that may stand in for an accepted one, by tag. A tag that is left out must keep its value."""
    root = ElementTree.parse(dictionary_path(version)).getroot()
    groups = {group.attrib["name"] for group in root.iter("group")}
    forms = {
        field.attrib["number"]: "|".join(re.escape(value.attrib["enum"]) for value in field) or form
        for field in root.iterfind("fields/field")
        if field.attrib["name"] not in groups and (form := _FORMS.get(field.attrib["type"]))
    }
    return {tag: form for tag, form in forms.items() if tag not in _FIXED_TAGS}

"""A received message: its fields for the translators, and the text that QuickFIX is to judge."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from msgspec import Struct

from venue.fix.wire.dictionary import DATA_TAGS
from venue.fix.wire.framing import SOH

_TAG = re.compile(r"-?[0-9]{1,9}")
_PLAIN_FIELDS = re.compile(r"(?:[1-9][0-9]{0,8}=[^=\x01]*+\x01)++")
_FULL_FIELDS = re.compile(r"(?:[1-9][0-9]{0,8}=[^=\x01]++\x01)++")
_POSSIBLE_TYPE = re.compile(r"[0-9A-Za-z]{1,2}|U[0-9A-Za-z]{1,8}")
_ESSENTIAL_HEADER = ("34", "43", "49", "52", "56", "122")

# What feeds and brokers tell the venue. Their translators check the fields that they need, and no others (RPT-11).
NEWS = frozenset(("W", "X", "Y", "f", "8", "9", "Q", "AR", "P"))
_JUDGED_BY_TRANSLATOR = NEWS | {"3", "j"}


class Garbled(Exception):
    """The text is not a list of fields. Its argument says why."""


class Inbound(Struct, gc=False):
    kind: str
    fields: dict[str, str]  # the last value of each tag
    tags: list[str]
    values: Sequence[str]
    text: str
    shown: str | None = None  # to QuickFIX, if that is not the whole text. If empty, it is shown a placeholder

    @property
    def checked(self) -> str:
        """What QuickFIX is shown."""
        return self.text if self.shown is None else self.shown or as_placeholder(self)

    @property
    def seq(self) -> int:
        """MsgSeqNum(34), or 0 if there is no such number."""
        return whole_number(self.fields.get("34", ""))

    @property
    def password(self) -> str:
        """Of a Logon. FIX 4.2 has no Password(554), so its engines often use RawData(96)."""
        return self.fields.get("554") or self.fields.get("96", "")

    def pairs(self) -> Iterator[tuple[str, str]]:
        return zip(self.tags, self.values, strict=True)

    def repeated(self, tags: Collection[str]) -> str | None:
        """One of these tags that has two different values."""
        if len(self.tags) == len(self.fields):
            return None
        return next((tag for tag, value in self.pairs() if tag in tags and value != self.fields[tag]), None)


class Routine(NamedTuple):
    """An application message of valid form needs no other check if it has this number, and was sent in this span."""

    seq: int
    earliest: str
    latest: str


def whole_number(text: str) -> int:
    """A sequence number or a length, or 0 if the text is not one."""
    return int(text) if text.isdecimal() and len(text) <= 18 else 0


def parse(text: str, checked_tags: dict[str, frozenset[str]]) -> Inbound:
    """Read a framed message. One with no data field and no `=` in a value is split without a look at each field."""
    parts = text.replace("=", SOH).split(SOH)
    if len(parts) == 2 * text.count(SOH) + 1:
        message = _from_parts(parts, text)
        known = checked_tags.get(message.kind)
        if known and known.issuperset(message.fields):
            return message
        if message.fields.keys().isdisjoint(DATA_TAGS) and _PLAIN_FIELDS.fullmatch(text):
            return _with_checked_tags(message, checked_tags)
    return _with_checked_tags(_from_pairs(list(pairs_of(text)), text), checked_tags)


def parse_leniently(text: str, checked_tags: dict[str, frozenset[str]]) -> Inbound:
    """For a feed or a broker. Empty fields and stray text are left out, and QuickFIX is shown only the header."""
    parts = text.replace("=", SOH).split(SOH)
    kind = parts[5]
    if kind not in _JUDGED_BY_TRANSLATOR:
        return parse(text, checked_tags)
    message = _from_parts(parts, text) if _FULL_FIELDS.fullmatch(text) else None
    if message is None or not message.fields.keys().isdisjoint(DATA_TAGS):
        message = _from_pairs([pair for pair in pairs_of(text, strict=False) if pair[1]], text)
    message.kind, message.shown = kind, ""
    return message


def _from_parts(parts: list[str], text: str) -> Inbound:
    tags, values = parts[:-1:2], parts[1::2]
    return Inbound(values[2], dict(zip(tags, values, strict=False)), tags, values, text)


def _from_pairs(pairs: list[tuple[str, str]], text: str) -> Inbound:
    return Inbound(pairs[2][1], dict(pairs), [tag for tag, _ in pairs], [value for _, value in pairs], text)


def pairs_of(text: str, strict: bool = True) -> Iterator[tuple[str, str]]:
    at, data_tag, data_length = 0, None, 0
    while at < len(text):
        end = text.index(SOH, at)
        tag, equals, _ = text[at:end].partition("=")
        if equals and _TAG.fullmatch(tag):
            start, tag = at + len(tag) + 1, str(int(tag))
            if tag == data_tag and text.startswith(SOH, start + data_length):
                end = start + data_length
            elif tag == data_tag and strict:
                raise Garbled(f"data field {tag} is not as long as the field before it says")
            if tag in DATA_TAGS:
                data_tag, data_length = DATA_TAGS[tag], whole_number(text[start:end])
            yield tag, text[start:end]
        elif strict:
            raise Garbled("a field is not a number, `=` and a value")
        at = end + 1


def as_placeholder(message: Inbound) -> str:
    """A message's header on a type that QuickFIX only counts."""
    return placeholder(message.kind, message.fields)


def placeholder(kind: str, fields: dict[str, str]) -> str:
    header = "".join([f"{tag}={fields[tag]}\x01" for tag in _ESSENTIAL_HEADER if tag in fields])
    return f"8={fields['8']}\x019=0\x0135=j\x01{header}372={kind}\x01380=3\x0110=000\x01"


def _with_checked_tags(message: Inbound, checked_tags: dict[str, frozenset[str]]) -> Inbound:
    """Leave out unknown tags, which may repeat or sit inside a group, and data, whose length QuickFIX would trust.

    A tag below 1 stays, for QuickFIX to reject.
    """
    if message.kind not in checked_tags and _POSSIBLE_TYPE.fullmatch(message.kind):
        message.shown = ""  # QuickFIX would call it invalid, and the answer must be `j`
        return message
    known = checked_tags.get(message.kind) or checked_tags["0"]
    message.shown = "".join([f"{tag}={value}\x01" for tag, value in message.pairs() if tag in known or tag < "1"])
    return message

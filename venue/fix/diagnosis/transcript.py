"""A session's latest messages as they crossed the wire. They are decoded only when someone looks."""

import time
from collections import deque
from collections.abc import Collection, Iterator
from datetime import UTC, datetime

from venue.config.model import ConditionalTags, FixSession
from venue.fix.diagnosis.discretion import HIDDEN, SECRET_TAGS, as_text, without_passwords
from venue.fix.wire.framing import Framer
from venue.fix.wire.inbound import pairs_of, whole_number
from venue.fix.wire.names import names
from venue.runtime.sessions import FixField, FixMessage

MOST_BYTES = 256 * 1024
_ENTRY_BYTES = 160  # what Python spends on keeping one
_FREE_TEXT_TAGS = ("58", "355")


class Transcript:
    def __init__(self) -> None:
        self.length = 0  # of all that it has ever held: a message's place is where it ends
        # What came in is text, and what went out is bytes. Either may be many messages.
        self._entries: deque[tuple[float, str | bytes]] = deque()
        self._bytes = 0

    def add(self, data: str | bytes) -> None:
        entries, size = self._entries, len(data)
        entries.append((time.time(), data))
        self.length += size
        self._bytes += size + _ENTRY_BYTES
        while self._bytes > MOST_BYTES and len(entries) > 1:
            self._bytes -= len(entries.popleft()[1]) + _ENTRY_BYTES

    def newest_first(self) -> Iterator[tuple[int, float, bool, str]]:
        """Each message's place, its time, whether the venue sent it, and its text."""
        place = self.length
        for time_s, data in reversed(self._entries):
            for text in reversed(_split(data.encode("latin-1") if isinstance(data, str) else data)):
                yield place, time_s, isinstance(data, bytes), text
                place -= len(text)


def decoded(entry: tuple[int, float, bool, str], settings: FixSession, passwords: Collection[str]) -> FixMessage:
    place, time_s, sent, text = entry
    known, usual, own = names(settings.version), ConditionalTags(), settings.conditional_tags
    renamed = {str(own.tag): str(usual.tag), str(own.firm_up_id_tag): str(usual.firm_up_id_tag)}
    fields, pairs = [], list(pairs_of(text, strict=False))
    for tag, wire_value in pairs:
        name, value = known.tag(renamed.get(tag, tag)), as_text(wire_value)
        if tag in SECRET_TAGS:
            value = HIDDEN
        elif tag in _FREE_TEXT_TAGS or name is None:
            value = without_passwords(value, passwords)
        fields.append(FixField(int(tag), name, value, known.value(tag, value)))
    header = dict(reversed(pairs))
    return FixMessage(
        place=place,
        time=datetime.fromtimestamp(time_s, UTC),
        direction="out" if sent else "in",
        seq=whole_number(header.get("34", "")),
        type=header.get("35", ""),
        name=known.kind(header.get("35", "")),
        fields=fields,
    )


def _split(data: bytes) -> list[str]:
    framer = Framer(most_bytes=len(data))
    framer.feed(data)
    return list(framer)

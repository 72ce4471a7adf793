"""FIX's framing. Wire text is latin-1, so that one character is one byte and any byte echoes as it came."""

import re
import time
from collections.abc import Iterator
from functools import lru_cache
from zlib import adler32

SOH = "\x01"
MOST_MESSAGE_BYTES = 64 * 1024
MOST_GARBLED = 100  # in a row, as each costs far more to pass over than to send

_START = re.compile(rb"8=FIX[^\x01]{0,8}\x019=([0-9]{1,20})\x01")
_GOOD_START = re.compile(_START.pattern + b"(?=35=)").match
_MOST_START_BYTES = 40
_TRAILERS = [b"10=%03d\x01" % total for total in range(256)]
_TRAILER_BYTES = 7


class Oversized(Exception):
    """The peer has sent, or says that it will send, more than a message may hold."""


def _trailer(data: bytes) -> bytes:
    # Adler-32's low half is the sum of the bytes while that stays under 65,521, and is ten times as fast as `sum`.
    exact = len(data) <= 256 or (len(data) <= 512 and data.isascii())
    return _TRAILERS[(adler32(data, 0) if exact else sum(data)) & 255]


def frame(version: str, content: str) -> bytes:
    """A whole message, from its fields between BodyLength(9) and CheckSum(10)."""
    data = f"8=FIX.{version}\x019={len(content)}\x01{content}".encode("latin-1", "replace")
    return data + _trailer(data)


class Framer:
    """Cuts a stream into messages. As FIX asks, it passes over garbled ones, and counts their bytes in `skipped`."""

    def __init__(self, most_bytes: int = MOST_MESSAGE_BYTES) -> None:
        self.fault = ""  # why it began to pass over input, the last time that it did
        self.skipped = 0  # since the last good message
        self.garbled = 0  # false starts that the latest message came after, or that have come since
        self._most_bytes = most_bytes
        self._data = b""
        self._at = 0

    @property
    def has_more(self) -> bool:
        return self._at < len(self._data)

    @property
    def unfinished(self) -> bool:
        return self._at < len(self._data) or bool(self.skipped and self.garbled)

    def feed(self, data: bytes) -> None:
        self._data = self._data[self._at :] + data
        self._at = 0

    def take(self, most: int = 1, most_bytes: int = MOST_MESSAGE_BYTES) -> list[str]:
        """The next messages, as far as the first that reaches either limit. After garbled input, only one."""
        while not (texts := self._take_whole(1 if self.skipped else most, most_bytes)):
            if self._at == len(self._data) or not self._pass_over():
                return []
        self.garbled, self.skipped = self.garbled if self.skipped else 0, 0
        return texts

    def __iter__(self) -> Iterator[str]:
        while texts := self.take():
            yield texts[0]

    def _take_whole(self, most: int, most_bytes: int) -> list[str]:
        data, at, texts = self._data, self._at, list[str]()
        far, longest = at + most_bytes, self._most_bytes
        while at < far and len(texts) < most and (start := _GOOD_START(data, at)):
            end = start.end() + int(start[1])
            after = end + _TRAILER_BYTES
            if not (after - at <= longest and after <= len(data) and data[end - 1] == 1):
                break
            if data[end:after] != _trailer(data[at:end]):
                break
            texts.append(data[at:after].decode("latin-1"))
            at = after
        self._at = at
        return texts

    def _pass_over(self) -> bool:
        """What comes next is no message. False if it may yet become one."""
        data, at = self._data, self._at
        if start := _START.match(data, at):
            end = start.end() + int(start[1])
            if end + _TRAILER_BYTES - at > self._most_bytes:
                raise Oversized(f"a message is over {self._most_bytes // 1024} KiB")
            if end + _TRAILER_BYTES > len(data):
                return False
            if data.startswith(b"10=", end):  # its length is right, so nothing inside it is another message
                self._skip(end, _fault_within(data[at:end], data[end : end + _TRAILER_BYTES]))
                return True
        elif len(data) - at < _MOST_START_BYTES and b"8=FIX".startswith(data[at : at + 5]):
            return False
        self._skip(at + 1, "BodyLength(9) is wrong" if start else _fault_of_start(data[at : at + 2]))
        return True

    def _skip(self, at: int, fault: str) -> None:
        data, self.fault = self._data, self.fault if self.skipped else fault
        self.garbled = (self.garbled if self.skipped else 0) + data.startswith(b"8=FIX", self._at)
        found = data.find(b"8=FIX", at)
        if found < 0:  # keep an ending that may be the start of the next message
            found = data.find(b"8", max(at, len(data) - 4))
        found = len(data) if found < 0 else found
        self.skipped += found - self._at
        self._at = found
        if self.skipped > MOST_MESSAGE_BYTES or self.garbled > MOST_GARBLED:
            raise Oversized(f"too much garbled input: {self.fault}")


def _fault_within(body: bytes, trailer: bytes) -> str:
    if trailer != (wanted := _trailer(body)):
        return f"CheckSum(10) should be {wanted[3:6].decode()}"
    return "MsgType(35) is not the third field" if body.endswith(b"\x01") else "BodyLength(9) is wrong"


def _fault_of_start(start: bytes) -> str:
    if start == b"\x16\x03":
        return "it looks like TLS, which this connection does not have"
    return "it does not begin with BeginString(8) and BodyLength(9)"


def clean(text: str) -> str:
    """Any text as a field's value: with no delimiter, and in UTF-8 if latin-1 cannot hold it."""
    if not text.isascii() and max(text) > "\xff":
        text = text.encode("utf-8", "replace").decode("latin-1")
    return text.replace(SOH, " ")


def optional(tag: int, text: str) -> str:
    """A field, or nothing, since FIX has no empty values."""
    return f"{tag}={clean(text)}\x01" if text else ""


@lru_cache(maxsize=16)
def _second(time_s: int) -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(time_s))


@lru_cache(maxsize=16)
def timestamp(time_us: int) -> str:
    """To the millisecond, which is all that FIX 4.2 and 4.4 allow."""
    return f"{_second(time_us // 1_000_000)}.{time_us // 1000 % 1000:03}"


def sending_time() -> str:
    return timestamp(time.time_ns() // 1_000_000 * 1000)

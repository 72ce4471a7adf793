"""A batch as bytes: one link of the hash chain, which can be stored or published with nothing else."""

import hashlib
import struct
import threading
from typing import NamedTuple

import msgspec
import zstandard

from venue.record.batch import Batch, Sent

Sections = tuple[bytes, bytes, bytes]  # steps, changes and sent messages
# The body begins with the venue's time and the sizes of its first two sections; the third is the rest.
_HEADER = struct.Struct("<qII")
_encode_json = msgspec.json.Encoder().encode  # amounts can exceed MessagePack's 64 bits
_encode_sent = msgspec.msgpack.Encoder().encode
_decode_sent = msgspec.msgpack.Decoder(list[Sent]).decode
# Compressing a large section costs less than writing and hashing the bytes that it saves.
_LEAST_PACKED_BYTES = 4096


class _Packer(threading.local):
    """A compressor is for one thread at a time."""

    def __init__(self) -> None:
        self.compress = zstandard.ZstdCompressor(level=1).compress


_packer = _Packer()


class Head(NamedTuple):
    """A place in the chain."""

    number: int
    hash: bytes


class Entry(NamedTuple):
    number: int  # from 1, with no gaps
    previous: bytes
    hash: bytes
    body: bytes

    @classmethod
    def after(cls, head: Head, body: bytes) -> "Entry":
        return cls(head.number + 1, head.hash, _digest(head.number + 1, head.hash, body), body)

    @property
    def head(self) -> Head:
        return Head(self.number, self.hash)

    @property
    def whole(self) -> bool:
        if not (isinstance(self.previous, bytes) and isinstance(self.body, bytes)):
            return False
        return self.hash == _digest(self.number, self.previous, self.body)

    @property
    def time_us(self) -> int:
        return int(_HEADER.unpack_from(self.body)[0])

    @property
    def size(self) -> int:
        """Of its sections once they are unpacked, which is what reading them costs."""
        if zstandard.FRAME_HEADER not in self.body:
            return len(self.body) - _HEADER.size
        sections = (self._section(number) for number in range(3))
        return sum(zstandard.frame_content_size(data) if _is_packed(data) else len(data) for data in sections)

    @property
    def steps_json(self) -> bytes:
        return _unpack(self._section(0))

    @property
    def changes_json(self) -> bytes:
        return _unpack(self._section(1))

    @property
    def sent(self) -> list[Sent]:
        return _decode_sent(_unpack(self._section(2)))

    def _section(self, number: int) -> memoryview:
        _, steps_size, changes_size = _HEADER.unpack_from(self.body)
        edges = (_HEADER.size, _HEADER.size + steps_size, _HEADER.size + steps_size + changes_size, len(self.body))
        return memoryview(self.body)[edges[number] : edges[number + 1]]


def origin(kind: str) -> Head:
    """The chain starts from the kind of venue, so that a sandbox's record cannot be relabelled as a live one's."""
    return Head(0, hashlib.sha256(f"block-venue {kind}".encode()).digest())


def encode_sections(batch: Batch) -> Sections:
    return _encode_json(batch.steps), _encode_json(batch.changes), _encode_sent(batch.sent)


def pack_body(sections: Sections, time_us: int) -> bytes:
    steps, changes, sent = map(_pack, sections)
    return b"".join((_HEADER.pack(time_us, len(steps), len(changes)), steps, changes, sent))


def encode_body(batch: Batch, time_us: int) -> bytes:
    return pack_body(encode_sections(batch), time_us)


def _pack(section: bytes) -> bytes:
    return section if len(section) < _LEAST_PACKED_BYTES else _packer.compress(section)


def _is_packed(section: memoryview) -> bool:
    """Neither JSON nor a MessagePack array can begin as a Zstandard frame does."""
    return section[:4] == zstandard.FRAME_HEADER


def _unpack(section: memoryview) -> bytes:
    return zstandard.decompress(section) if _is_packed(section) else bytes(section)


def _digest(number: int, previous: bytes, body: bytes) -> bytes:
    digest = hashlib.sha256(number.to_bytes(8, "little", signed=True) + previous)
    digest.update(body)
    return digest.digest()

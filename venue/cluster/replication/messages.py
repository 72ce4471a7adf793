"""What a group's stream holds. Every message says who wrote it, for how long it leads, and where the record stood."""

import hashlib
from typing import Literal

import msgspec
import zstandard
from msgspec import Struct

from venue.cluster.errors import ClusterError, Garbled
from venue.config.model import Config
from venue.record.journal.entry import Entry, Head

MAGIC = b"BLKV"
FORMAT = 1
PART_BYTES = 512 * 1024  # half of NATS's default `max_payload`

# A `move` carries entries of an embedded record, and nobody may lead until a `release` has followed the last.
Kind = Literal["claim", "renewal", "entries", "move", "release"]


class Message(Struct, array_like=True, frozen=True, gc=False):
    kind: Kind
    node: str
    token: bytes  # new for each attempt to lead, so that a writer knows its own messages
    lease_ms: int  # nobody else may claim until this long after seeing it
    base: Head  # the record's last entry, before any that this carries
    config_digest: str = ""
    part: int = 0  # entries count only once the last part of their parcel is stored
    parts: int = 0
    data: bytes = b""


_PREFIX = MAGIC + bytes([FORMAT])
_encode = msgspec.msgpack.Encoder().encode
_decode_message = msgspec.msgpack.Decoder(Message).decode
_decode_entries = msgspec.msgpack.Decoder(list[Entry]).decode
_compress = zstandard.ZstdCompressor(level=1).compress
_decompress = zstandard.ZstdDecompressor().decompress


def encode(message: Message) -> bytes:
    return _PREFIX + _encode(message)


def decode(data: bytes) -> Message | None:
    """None for what no venue wrote."""
    if not data.startswith(MAGIC):
        return None
    if not data.startswith(_PREFIX):
        raise ClusterError("the stream has messages in a newer format: use a newer release")
    try:
        return _decode_message(memoryview(data)[len(_PREFIX) :])
    except msgspec.DecodeError:
        raise Garbled("the stream has a damaged message") from None


def pack(entries: list[Entry]) -> list[bytes]:
    """A parcel of entries, as the `data` of its parts."""
    parcel = _compress(_encode(entries))
    return [parcel[start : start + PART_BYTES] for start in range(0, len(parcel), PART_BYTES)]


def unpack(parts: list[bytes]) -> list[Entry]:
    try:
        entries = _decode_entries(_decompress(b"".join(parts)))
        if all(entry.whole for entry in entries):
            return entries
    except (zstandard.ZstdError, msgspec.DecodeError):
        pass
    raise Garbled("the stream has a damaged entry")


def digest_of(config: Config) -> str:
    """Of what the core is given. Nodes that differ in it would change the venue by taking over."""
    return hashlib.sha256(msgspec.json.encode((config.setup, config.instruments), order="sorted")).hexdigest()[:16]

"""A snapshot: the folded rows as of one entry, so that start-up reads only the entries after it."""

import hashlib
import itertools
import struct
from pathlib import Path

import msgspec
import zstandard

from venue.record.errors import Damaged
from venue.record.folder import replace_file
from venue.record.journal.entry import Head
from venue.record.recovery.state import State, decode_tables

_MAGIC, _PACKED_MAGIC = b"BVSNAP01", b"BVSNAPZ1"
_HEADER = struct.Struct("<8sq32s")  # magic, and the head; the rows follow, and then the SHA-256 of all before it
_DIGEST_BYTES = 32
_PIECE_BYTES = 4 * 2**20


def write_snapshot(path: Path, state: State, packed: bool = False) -> None:
    """A `packed` one is far smaller, and a little slower to read."""
    header, rows = _HEADER.pack(_PACKED_MAGIC if packed else _MAGIC, *state.head), msgspec.json.encode(state.tables)
    if packed:
        rows = zstandard.compress(rows)
    digest = hashlib.sha256(header)
    digest.update(rows)
    pieces = (rows[start : start + _PIECE_BYTES] for start in range(0, len(rows), _PIECE_BYTES))
    replace_file(path, itertools.chain([header], pieces, [digest.digest()]))


def read_snapshot(path: Path) -> State | None:
    """None if there is none."""
    try:
        data = memoryview(path.read_bytes())
    except FileNotFoundError:
        return None
    except OSError as error:
        raise Damaged(f"{path} cannot be read: {error.strerror}") from None
    content, digest = data[:-_DIGEST_BYTES], data[-_DIGEST_BYTES:]
    if content[: len(_MAGIC)] not in (_MAGIC, _PACKED_MAGIC) or hashlib.sha256(content).digest() != digest:
        raise Damaged(f"{path} does not match its checksum")
    magic, number, entry_hash = _HEADER.unpack_from(content)
    rows = content[_HEADER.size :]
    return State(Head(number, entry_hash), decode_tables(rows if magic == _MAGIC else zstandard.decompress(rows)))


def claimed_number(path: Path) -> int:
    """The entry that it says it is of, unchecked, or 0."""
    try:
        with path.open("rb") as file:
            return int(_HEADER.unpack(file.read(_HEADER.size))[1])
    except (OSError, struct.error):
        return 0

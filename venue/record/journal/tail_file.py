"""The journal's tail: a small file that takes each new entry with one write, until SQLite takes many with one commit.

Its space is written beforehand, so a sync has nothing of the file system's to wait for. Each entry has whole blocks to
itself, so a torn write cannot harm an earlier one. Once SQLite has them all, the next starts at the top again. What
remains of older ones is told by its numbers, and what is torn by its hash.
"""

import errno
import fcntl
import io
import mmap
import os
import struct
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from venue.record.errors import Damaged, RecordError
from venue.record.folder import replace_file
from venue.record.journal.entry import Entry

TAIL_BYTES = 2**19
BLOCK_BYTES = 4096
MOST_BODY_BYTES = 2**15  # a larger entry gains too little to be worth writing twice
# Each block begins with a mark, so that nothing in a client's message can pass for the start of an entry.
_FIRST, _FURTHER = b"E", b"+"
_ROOM = BLOCK_BYTES - len(_FIRST)
_HEADER = struct.Struct("<q32s32sI")  # number, previous, hash, and the body's size
_WRITE_BYTES = max(BLOCK_BYTES, mmap.PAGESIZE)  # the kernel's cache writes whole pages
_SYNC_EACH_WRITE = os.O_DSYNC
_FULL_SYNC: int | None = getattr(fcntl, "F_FULLFSYNC", None)  # macOS's other syncs stop at the drive's cache
_DIRECT: int = getattr(os, "O_DIRECT", 0)


def tail_of(journal: Path) -> Path:
    real = journal.resolve()
    return real.with_name(f"{real.name}-tail")


class TailWriter:
    """Replaces the file with an empty one. Raises OSError."""

    most_bytes = TAIL_BYTES  # that it fills

    def __init__(self, path: Path) -> None:
        replace_file(path, [bytes(TAIL_BYTES)])
        self._file = _open(path, os.O_RDWR | _SYNC_EACH_WRITE)
        self._buffer = _aligned(2 * MOST_BODY_BYTES)
        self._offset = 0

    def close(self) -> None:
        self._file.close()

    def add(self, entry: Entry) -> bool:
        """Returns once it is durable, or False if there is no room for it."""
        if len(entry.body) > MOST_BODY_BYTES:
            return False
        data = _HEADER.pack(entry.number, entry.previous, entry.hash, len(entry.body)) + entry.body
        blocks = _FIRST + _FURTHER.join([data[start : start + _ROOM] for start in range(0, len(data), _ROOM)])
        size = len(blocks) + -len(blocks) % _WRITE_BYTES
        if self._offset + size > self.most_bytes:
            return False
        buffer = self._buffer[:size]
        buffer[:] = blocks.ljust(size, b"\0")
        if os.pwrite(self._file.fileno(), buffer, self._offset) != size:
            raise OSError(errno.EIO, "only a part was written")
        if _FULL_SYNC:
            _sync(self._file.fileno())
        self._offset += size
        return True

    def start_over(self) -> None:
        """All that it holds is durable elsewhere."""
        self._offset = 0


def read_tail(path: Path) -> bytes:
    """Empty if there is none, as after an orderly stop."""
    try:
        with _open(path, os.O_RDONLY) as file:
            buffer = _aligned(TAIL_BYTES)
            return bytes(buffer[: file.readinto(buffer)])
    except FileNotFoundError:
        return b""
    except OSError as error:
        raise RecordError(f"cannot use {path}: {error.strerror}") from None


def check_size(path: Path) -> None:
    """Raises Damaged. The file is whole before it gets its name, and never grows."""
    with suppress(OSError):
        if (size := path.stat().st_size) != TAIL_BYTES:
            raise Damaged(f"{path} is damaged: it has {size:,} bytes and not {TAIL_BYTES:,}, so entries may be lost")


def sync_tail(path: Path) -> None:
    """Make what was just read durable: the venue may be in the middle of its last write, or have been killed there."""
    try:
        with path.open("rb") as file:
            _sync(file.fileno())
    except OSError as error:
        if error.errno not in (errno.ENOENT, errno.EROFS, errno.EINVAL):  # SQLite has it all, or nobody writes here
            raise RecordError(f"cannot use {path}: {error.strerror}") from None


def entries_in(tail: bytes, after: int) -> dict[int, Entry]:
    """The whole ones with a higher number, wherever they lie."""
    return {entry.number: entry for entry in _candidates(tail, after) if entry.whole}


def _candidates(tail: bytes, after: int) -> Iterator[Entry]:
    for start in range(0, len(tail) - _HEADER.size, BLOCK_BYTES):
        number, previous, digest, size = _HEADER.unpack_from(tail, start + len(_FIRST))
        if tail.startswith(_FIRST, start) and number > after and size <= MOST_BODY_BYTES:
            end = _HEADER.size + size
            blocks = range(start, start + -(-end // _ROOM) * BLOCK_BYTES, BLOCK_BYTES)
            data = b"".join(tail[block + len(_FIRST) : block + BLOCK_BYTES] for block in blocks)
            yield Entry(number, previous, digest, data[_HEADER.size : end])


def _open(path: Path, flags: int) -> io.FileIO:
    """Past the kernel's cache, which is quicker, unless the file system refuses that: at once, or at the first use."""
    file = io.FileIO(os.open(path, flags))
    try:
        fcntl.fcntl(file, fcntl.F_SETFL, flags | _DIRECT)
        file.readinto(_aligned(BLOCK_BYTES))
    except OSError:
        fcntl.fcntl(file, fcntl.F_SETFL, flags)
    file.seek(0)
    return file


def _aligned(size: int) -> memoryview:
    """Memory that begins at a page, as direct reads and writes need."""
    return memoryview(mmap.mmap(-1, size, mmap.MAP_PRIVATE))


def _sync(descriptor: int) -> None:
    if _FULL_SYNC:
        fcntl.fcntl(descriptor, _FULL_SYNC)
    else:
        os.fsync(descriptor)

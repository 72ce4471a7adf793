"""Results that are slow to work out, kept between runs. Losing them costs only time."""

import contextlib
import hashlib
import os
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import msgspec

T = TypeVar("T")
MOST_ENTRIES = 512  # of one kind: enough for every market's daily files


def cached(kind: str, key: str, shape: type[T], make: Callable[[], T]) -> T:
    """Return what `make` gave for this key, calling it only if no sound copy is on disk."""
    folder = _folder(kind)
    if folder is None:
        return make()
    path = folder / hashlib.sha256(key.encode()).hexdigest()
    with contextlib.suppress(OSError, msgspec.DecodeError):
        digest, _, body = path.read_bytes().partition(b"\n")
        if digest == _digest(body):
            return msgspec.json.decode(body, type=shape)
    value = make()
    with contextlib.suppress(OSError):
        _store(path, msgspec.json.encode(value))
    return value


def _digest(body: bytes) -> bytes:
    return hashlib.sha256(body).hexdigest().encode()


def _folder(kind: str) -> Path | None:
    """The user's cache folder or, for a service account without a home, a private temporary one."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    with contextlib.suppress(OSError):
        folder = Path(os.environ.get("VENUE_CACHE_DIR") or Path(home, "block-venue"), kind)
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    with contextlib.suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"block-venue-{os.getuid()}-{kind}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o077:
            return folder
    return None


def _store(path: Path, body: bytes) -> None:
    # The rename is atomic, so venues that start together never read half an entry.
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
        file.write(_digest(body) + b"\n" + body)
    os.replace(file.name, path)
    for old in sorted(path.parent.iterdir(), key=lambda entry: entry.stat().st_mtime)[:-MOST_ENTRIES]:
        old.unlink(missing_ok=True)

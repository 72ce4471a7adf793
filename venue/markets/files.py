"""Reading a user's file: within a size, unpacked, and in the encoding that it declares."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO

from venue.markets.faults import Fault, InputError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ZIP_MARK, _GZIP_MARK = b"PK\x03\x04", b"\x1f\x8b"
_WORKBOOK_PARTS = (b"[Content_Types].xml", b"xl/workbook.", b"mimetypeapplication/vnd.oasis")
_MOST_ENTRIES = 100


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError([Fault(str(path), 0, f"cannot be read: {cause}")]) from None
    check_size(str(path), data, most_bytes)
    return data


def check_size(name: str, data: bytes, most_bytes: int) -> None:
    if len(data) > most_bytes:
        raise InputError([Fault(name, 0, f"is larger than the limit of {most_bytes:,} bytes")])


def unpacked(name: str, data: bytes, most_bytes: int) -> bytes:
    """The one file in a zip or gzip archive. Anything else, a workbook too, is returned as it is."""
    if not data.startswith((ZIP_MARK, _GZIP_MARK)) or any(part in data for part in _WORKBOOK_PARTS):
        return data
    try:
        with _zipped_file(data) if data.startswith(ZIP_MARK) else gzip.open(io.BytesIO(data)) as file:
            content = file.read(most_bytes + 1)
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        cause = str(error)[:200] or "it is damaged"
        raise InputError([Fault(name, 0, f"cannot be read as a workbook or an archive: {cause}")]) from None
    if len(content) > most_bytes:
        raise InputError([Fault(name, 0, f"unpacks to more than the limit of {most_bytes:,} bytes")])
    return content


def _zipped_file(data: bytes) -> IO[bytes]:
    if data.count(b"PK\x01\x02") > _MOST_ENTRIES:
        raise ValueError(f"it holds more than {_MOST_ENTRIES} files; an archive must hold one")
    archive = zipfile.ZipFile(io.BytesIO(data))
    files = [each for each in archive.infolist() if not re.search(r"^__MACOSX/|/$|\.DS_Store$", each.filename)]
    if len(files) != 1:
        raise ValueError(f"it holds {len(files)} files; an archive must hold one")
    if files[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # the others unpack without a limit
        raise ValueError("it is not packed by the usual method, deflate")
    return archive.open(files[0])


def decode_marked(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, or raise UnicodeDecodeError."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding).lstrip("\ufeff")
    start = data[:512]
    if start.count(0) > len(start) // 4:  # UTF-16 without a mark: every other byte of ASCII is zero
        return data.decode("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be")
    return data.decode().lstrip("\ufeff")

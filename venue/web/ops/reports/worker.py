"""A report's process: `python -m venue.web.ops.reports.worker DESCRIPTOR MOST_BYTES`.

It reads one `Request` from its input and writes the report to the descriptor. Each line of its output is a
percentage, or why it failed. When the venue is gone, its next line ends it.
"""

import errno
import os
import resource
import signal
import sqlite3
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import msgspec
from xlsxwriter.exceptions import FileCreateError

from venue.record.errors import HistoryUnavailable, MissingSegment
from venue.record.folder import Folder
from venue.record.history.parts import NotIndexed
from venue.record.history.past import Past
from venue.web.ops.reports.contents import NOT_INDEXED, Contents, Request
from venue.web.ops.reports.sheets import TooManyRows, write_csv, write_xlsx

NICENESS = 10


class Meter:
    """Only whole percentages leave, as a count of rows would count the hidden ones too."""

    def __init__(self) -> None:
        self.total = self._done = self._percent = 0

    def __call__(self) -> None:
        self._done += 1
        if (percent := min(99, 100 * self._done // max(self.total, 1))) > self._percent:
            self._percent = percent
            print(percent, flush=True)


def make(request: Request, file: BinaryIO) -> None:
    meter = Meter()
    with Past(Folder(Path(request.folder)), meter) as past:
        contents = Contents(request, past)
        meter.total = contents.size()
        if request.format == "json":
            file.write(msgspec.json.encode(contents.summary()))
        else:
            (write_csv if request.format == "csv" else write_xlsx)(contents.tables(), file)


def _not_written(error: OSError) -> str:
    if error.errno == errno.EFBIG:
        most_bytes = resource.getrlimit(resource.RLIMIT_FSIZE)[0]
        return f"the report is larger than the limit of {most_bytes:,} bytes; choose fewer days"
    return f"the report could not be written ({error.strerror}); choose fewer days"


def main() -> int:
    os.nice(NICENESS)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that its temporary folder is removed
    with suppress(ValueError):  # a lower limit already stands
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)
    try:
        with open(int(sys.argv[1]), "wb") as file:
            make(msgspec.json.decode(sys.stdin.buffer.read(), type=Request), file)
    except NotIndexed as error:
        print(error)
        return NOT_INDEXED
    except (TooManyRows, HistoryUnavailable, MissingSegment) as error:
        print(error)
    except OSError as error:
        print(_not_written(error))
    except FileCreateError as error:
        print(_not_written(error.args[0]))
    except sqlite3.Error as error:
        print(f"history cannot be read ({getattr(error, 'sqlite_errorname', 'unknown')}); try again later")
    except Exception as error:
        print(f"the report failed ({type(error).__name__})")  # its text might quote an order
    else:
        return 0
    return 1


if __name__ == "__main__":
    sys.exit(main())

"""The ways in which a file's bytes might be rows of cells: one for each sheet, web table or separator."""

import csv
import io
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import msgspec

from venue.markets import web_tables
from venue.markets.faults import Fault, InputError
from venue.markets.files import ZIP_MARK, decode_marked
from venue.markets.workbook import OUT_OF_MEMORY, TOO_LARGE

WORKBOOK_TIMEOUT_S = 60
SEPARATORS = ",;\t|"
_WORKBOOK_MARKS = (ZIP_MARK, b"\xd0\xcf\x11\xe0")
_CRASHED = "it is damaged, or its reader was stopped"
# A line of prose that TWSE puts in quotes without doubling those within it.
_QUOTING_NOTE = re.compile(r'^"("[^\x00-\x7f](?:[^"\r\n]|"(?![,;\t|\r\n]|\Z))*)"(?=,*\r?$)', re.MULTILINE)
_Sheets = dict[str, list[tuple[int, list[str | tuple[str]]]]]


class NumberCell(str):
    """A cell that the spreadsheet holds as a number, so that its point is certainly a decimal point."""


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Iterator[tuple[int, list[str]]]]  # with their line numbers
    sheet: str = ""
    separator: str = ""
    code_page: bool = False  # not Unicode, so only its ASCII is certain


def read_grids(name: str, data: bytes, most_rows: int, encoding: str = "") -> list[Grid]:
    """`encoding` is for text that is not Unicode."""
    if data.startswith(_WORKBOOK_MARKS):
        return _workbook(name, data, most_rows)
    try:
        text, code_page = decode_marked(data), False
    except UnicodeDecodeError:
        text, code_page = data.decode(encoding or "latin-1", "replace"), not encoding
    if "\0" in text:
        raise InputError([Fault(name, 0, "is not a CSV or xlsx file, or is damaged: it holds zero bytes")])
    text = text.removesuffix("\x1a")  # the end-of-file mark of DOS
    if not web_tables.is_page(text):
        return [Grid(partial(_csv_rows, name, text, mark), "", mark, code_page) for mark in SEPARATORS]
    try:
        tables = web_tables.tables_of(text)
    except ValueError as error:
        raise InputError([Fault(name, 0, str(error))]) from None
    return [Grid(rows.__iter__, f"table {number}", code_page=code_page) for number, rows in enumerate(tables, 1)]


def _csv_rows(name: str, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    # Padding after a closing quote is the one liberty to allow; a quote left open would swallow the rows after it.
    text = re.sub(rf'" +(?=[{separator}\r\n]|\Z)', '"', text)
    if text.startswith('""') or '\n""' in text:
        text = _QUOTING_NOTE.sub(lambda note: '"' + note[1].replace('"', '""') + '"', text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError([Fault(name, line, f"has a quote that is not closed, or too long a cell ({error})")]) from None


def _workbook(name: str, data: bytes, most_rows: int) -> list[Grid]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook.py")), str(most_rows)]
    answer: _Sheets | str
    try:
        child = subprocess.run(command, input=data, capture_output=True, timeout=WORKBOOK_TIMEOUT_S, check=True)
        answer = msgspec.json.decode(child.stdout, type=_Sheets | str)
    except subprocess.TimeoutExpired:
        answer = f"it takes more than {WORKBOOK_TIMEOUT_S} seconds to read"
    except subprocess.CalledProcessError as error:
        answer = TOO_LARGE if OUT_OF_MEMORY.search(error.stderr.decode("latin-1")) else _CRASHED
    except msgspec.DecodeError:
        answer = _CRASHED
    except OSError as error:
        answer = f"its reader could not start ({error.strerror})"
    if isinstance(answer, str):
        raise InputError([Fault(name, 0, f"cannot be read as a workbook: {answer}")])
    return [Grid(partial(_sheet_rows, rows), sheet) for sheet, rows in answer.items()]


def _sheet_rows(rows: list[tuple[int, list[str | tuple[str]]]]) -> Iterator[tuple[int, list[str]]]:
    for line, cells in rows:
        yield line, [cell if isinstance(cell, str) else NumberCell(cell[0]) for cell in cells]

"""Writing tables as CSV or xlsx. Text stays text: nothing that a user typed can become a formula or a link."""

import csv
import io
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO, NamedTuple

import xlsxwriter
from msgspec import Struct
from msgspec.structs import astuple

from venue.markets.tables import as_text

MOST_ROWS = 1_000_000  # in one table; a sheet has room for few more
# JSON gives these as strings. They are the venue's own figures, so a spreadsheet gets them as numbers.
_FIGURES = frozenset(
    {"ask", "average", "bid", "commission", "limit", "price", "saving", "value", "mid"}
    | {"far_side", "arrival", "vwap", "close"}
)
_UNITS = ("bps", "pct", "usd")  # likewise, any column whose name ends in one of these
_WIDE = frozenset({"id", "time", "ended", "order", "indication", "trade", "client_id"})
Cell = str | int | float | Decimal | None


class TooManyRows(Exception):
    pass


class Table(NamedTuple):
    name: str
    kind: type[Struct]
    rows: Iterable[Struct]

    @property
    def columns(self) -> tuple[str, ...]:
        return self.kind.__struct_fields__

    def cells(self) -> Iterator[list[Cell]]:
        columns = self.columns
        for count, row in enumerate(self.rows, 1):
            if count > MOST_ROWS:
                raise TooManyRows(f"there are more than {MOST_ROWS:,} rows of {self.name}; choose fewer days")
            yield [_cell(column, value) for column, value in zip(columns, astuple(row), strict=True)]


def write_csv(tables: list[Table], file: BinaryIO) -> None:
    """Several tables share one header, and a first column says which table a row is of."""
    columns = list(dict.fromkeys(column for table in tables for column in table.columns))
    # The mark at the start makes Excel read it as UTF-8. Quoted text cannot be split at a semicolon or a tab.
    text = io.TextIOWrapper(file, encoding="utf-8-sig", newline="")
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    several = len(tables) > 1
    writer.writerow(["table"] * several + columns)
    for table in tables:
        places = [columns.index(column) + several for column in table.columns]
        for cells in table.cells():
            line: list[Any] = [table.name] * several + [""] * len(columns)
            for place, cell in zip(places, cells, strict=True):
                line[place] = _csv_cell(cell)
            writer.writerow(line)
    text.detach()


def write_xlsx(tables: list[Table], file: BinaryIO) -> None:
    with TemporaryDirectory(prefix="venue-report-") as folder:
        book = xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": folder})
        bold, as_typed = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for table in tables:
            sheet = book.add_worksheet(table.name)
            sheet.freeze_panes(1, 0)
            for place, column in enumerate(table.columns):
                sheet.set_column(
                    place, place, 60 if column == "path" else 27 if column in _WIDE else max(13, len(column) + 2)
                )
                sheet.write_string(0, place, column, bold)
            for line, cells in enumerate(table.cells(), 1):
                for place, cell in enumerate(cells):
                    if isinstance(cell, str):
                        sheet.write_string(line, place, _not_markup(cell), as_typed)
                    elif cell is not None:
                        sheet.write_number(line, place, cell)
        book.close()


def _cell(column: str, value: object) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, str) and (column in _FIGURES or column.endswith(_UNITS)):
        return Decimal(value)
    assert value is None or isinstance(value, str | int | float)
    return value


class _Plain(Decimal):
    """Never in exponent form, however small."""

    def __str__(self) -> str:
        return f"{self:f}"


def _csv_cell(cell: Cell) -> object:
    if isinstance(cell, str):
        # Spreadsheets may trim a cell before they decide that it is a formula.
        return f"'{cell}" if as_text(cell.lstrip()) != cell.lstrip() else as_text(cell)
    return _Plain(cell) if isinstance(cell, Decimal) else cell


def _not_markup(text: str) -> str:
    """XlsxWriter takes a string within these two tags for rich text of its own, and writes it unescaped."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text

"""The one reader of users' tables: CSV, a workbook or a web page, with columns found by name below any title rows."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Literal

from venue.core.model.units import SCALE
from venue.markets import numerals
from venue.markets.faults import Fault, InputError, quoted
from venue.markets.files import check_size, read_bytes, unpacked
from venue.markets.grids import Grid, NumberCell, read_grids
from venue.markets.workbook import MOST_TITLE_ROWS

MOST_BYTES = 32 * 2**20
MOST_ROWS = 200_000
MOST_COLUMNS = 1000
_BLANKS = " \t\r\n\u00a0\u200b\u202f\u3000\ufeff"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# Given the cells of a row that may be the header, the places at which it has each column.
Locator = Callable[[list[str]], dict[str, list[int]]]


@dataclass(frozen=True)
class Column:
    name: str
    aliases: tuple[str, ...] = ()
    kind: Literal["text", "whole", "decimal"] = "text"
    required: bool = False  # in the header; a row may still leave it blank
    spare: bool = False  # the file is read without it if the header has it twice


@dataclass
class Table:
    name: str
    headers: dict[str, str]  # each column that was found, and its header as `header_key` gives it
    ignored: list[str]  # the other headers
    header_line: int
    grid: Grid
    titles: list[str]  # the whole header, as written
    rows: "list[Row]" = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)  # of lines that are not among the rows
    decimal_marks: set[str] = field(default_factory=set)


@dataclass(frozen=True, slots=True)
class Row:
    """A cell that is blank, or whose column is missing, is "" or None. A bad one raises ValueError."""

    table: Table
    line: int
    cells: dict[str, str]
    written: list[str]  # all of the line's cells, as they are

    def text(self, column: str) -> str:
        text = self.cells.get(column, "")
        if not text.isascii() and (self.table.grid.code_page or "\ufffd" in text):
            raise ValueError(f"{column} {quoted(text)} is in an unknown encoding; save the file as UTF-8")
        return str(text)

    def whole(self, column: str) -> int | None:
        number = self._number(column, whole=True)
        return None if number is None else number // SCALE

    def decimal(self, column: str) -> int | None:
        """Scaled by `units.SCALE`."""
        return self._number(column, whole=False)

    def _number(self, column: str, whole: bool) -> int | None:
        text = self.cells.get(column)
        if not text:
            return None
        try:
            return numerals.read_number(text, whole, self.table.decimal_marks, self.table.grid.separator)
        except ValueError as error:
            raise ValueError(f"{column} {quoted(text)} {error}") from None


@dataclass(frozen=True)
class _Header:
    grid: Grid
    line: int
    cells: list[str]
    places: dict[str, list[int]]
    rest: Iterator[tuple[int, list[str]]]


def header_key(text: str) -> str:
    return re.sub(r"[\W_]+", "", text[:200].casefold())


def as_text(cell: str) -> str:
    """Mark a CSV cell that a spreadsheet would run as a formula. `read_table` takes the mark off again."""
    return f"'{cell}" if cell.startswith(_FORMULA_STARTS) else cell


def read_table(
    source: Path | bytes,
    columns: Sequence[Column],
    name: str = "",
    most_rows: int = MOST_ROWS,
    most_bytes: int = MOST_BYTES,
    locate: Locator | None = None,
) -> Table:
    """Raises InputError if the file as a whole cannot be read. Columns are found by name, or else by `locate`."""
    name = name or (str(source) if isinstance(source, Path) else "the file")
    data = read_bytes(source, most_bytes) if isinstance(source, Path) else source
    check_size(name, data, most_bytes)
    grids = read_grids(name, unpacked(name, data, most_bytes), most_rows)
    return table_in(name, grids, columns, locate or _by_name(columns), most_rows)


def table_in(
    name: str,
    grids: Sequence[Grid],
    columns: Sequence[Column],
    locate: Locator,
    most_rows: int = MOST_ROWS,
    title_rows: int = MOST_TITLE_ROWS,
) -> Table:
    """The one table that the grids hold. Raises InputError."""
    header = _choose_header(name, grids, columns, locate, title_rows)
    places = {column: found[0] for column, found in header.places.items()}
    ignored = [cell for place, cell in enumerate(header.cells) if cell and place not in places.values()]
    headers = {column: header_key(header.cells[place]) for column, place in places.items()}
    table = Table(name, headers, ignored, header.line, header.grid, header.cells)
    body = list(islice(header.rest, most_rows + 1))
    if len(body) > most_rows:
        raise InputError([Fault(name, body[-1][0], f"has more than the limit of {most_rows:,} rows")])
    _add_rows(table, header, places, body)
    numeric = [column for column in columns if column.kind != "text" and column.name in places]
    table.decimal_marks = numerals.marks_shown(
        (row.cells.get(column.name, ""), column.kind == "whole") for column in numeric for row in table.rows
    )
    return table


def tidy(cell: str) -> str:
    if isinstance(cell, NumberCell):
        return cell
    text = cell.strip(_BLANKS)
    if text[:1] not in "='":
        return text
    if text.startswith('="') and text.endswith('"'):  # how exports keep leading zeros
        return text[2:-1]
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def _filled_rows(grid: Grid) -> Iterator[tuple[int, list[str]]]:
    for line, cells in grid.rows():
        if "".join(cells).strip(_BLANKS) and not cells[0].startswith("# "):
            yield line, cells


def _by_name(columns: Sequence[Column]) -> Locator:
    spellings = {column.name: [header_key(text) for text in (column.name, *column.aliases)] for column in columns}

    def locate(cells: list[str]) -> dict[str, list[int]]:
        keys = list(map(header_key, cells))
        return {column: places for column, names in spellings.items() if (places := places_of(names, keys))}

    return locate


def places_of(spellings: Iterable[str], keys: list[str]) -> list[int]:
    """Where a header has the earliest of these spellings that it has at all."""
    spelling = next((spelling for spelling in spellings if spelling in keys), None)
    return [] if spelling is None else [place for place, key in enumerate(keys) if key == spelling]


def _find_header(grid: Grid, locate: Locator, required: list[str], title_rows: int) -> _Header | None:
    """The row near the top that names the most columns. Further down, the first that names those required."""
    rows = _filled_rows(grid)
    top: list[tuple[int, list[str]]] = []
    problem, best, start = None, None, 0
    try:
        for line, written in islice(rows, title_rows):
            top.append((line, written))
            cells = [tidy(cell) for cell in written[:MOST_COLUMNS]]
            places = locate(cells) if len(cells) > 1 or not re.search("[,;\t|]", cells[0]) else {}
            if places and (best is None or len(places) > len(best.places)):
                best, start = _Header(grid, line, cells, places, rows), len(top)
            if len(top) >= MOST_TITLE_ROWS and best and all(column in best.places for column in required):
                break
    except InputError as error:  # perhaps only because this is not the file's separator
        problem = error
    return best and replace(best, rest=_continued(top[start:], problem, rows))


def _continued(
    read: list[tuple[int, list[str]]], problem: InputError | None, rest: Iterator[tuple[int, list[str]]]
) -> Iterator[tuple[int, list[str]]]:
    yield from read
    if problem:
        raise problem
    yield from rest


def _choose_header(
    name: str, grids: Sequence[Grid], columns: Sequence[Column], locate: Locator, title_rows: int
) -> _Header:
    required = [column.name for column in columns if column.required]
    found = [header for grid in grids if (header := _find_header(grid, locate, required, title_rows))]
    if not found:
        names = ", ".join(column.name for column in columns)
        cause = f"has no header row naming its columns ({names}) in its first {title_rows} filled rows"
        raise InputError([Fault(name, 0, cause)])
    complete = [header for header in found if all(column in header.places for column in required)]
    sheets = [quoted(header.grid.sheet) for header in complete if header.grid.sheet]
    if len(sheets) > 1:
        raise InputError([Fault(name, 0, f"has a table on each of the sheets {', '.join(sheets)}; keep one a file")])
    header = max(complete or found, key=lambda header: len(header.places))
    for column in columns:
        if column.spare and len(header.places.get(column.name, ())) > 1:
            del header.places[column.name]
    causes = [f"the header has no column `{column}`" for column in required if column not in header.places]
    causes += [f"the header has `{column}` twice" for column, places in header.places.items() if len(places) > 1]
    if causes:
        raise InputError(Fault(name, header.line, cause) for cause in causes)
    return header


def _add_rows(table: Table, header: _Header, places: dict[str, int], body: list[tuple[int, list[str]]]) -> None:
    width = len(header.cells)
    # A separator at the end of every row is harmless. One more cell in some rows is a number split in two.
    padded = len(body) > 1 and len({len(cells) for _, cells in body}) == 1
    titles = {column: header.cells[place] for column, place in places.items()}
    for line, cells in body:
        if table.grid.separator and len(cells) > width and (not padded or any(map(tidy, cells[width:]))):
            cause = f"has {len(cells)} cells, but the header has {width}; quote any value that holds the separator"
            table.faults.append(Fault(table.name, line, cause))
            continue
        named = {column: tidy(cells[place]) for column, place in places.items() if place < len(cells)}
        if named != titles:  # a header repeated, where pages or files were joined
            table.rows.append(Row(table, line, named, cells))

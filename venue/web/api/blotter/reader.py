"""A whole file into the lines of a sweep, or into every reason why it cannot be read with certainty (IND-10)."""

import email.parser
import email.policy
from collections import defaultdict
from collections.abc import Mapping
from functools import cache, partial
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from venue.core.model.commands import BlotterLine
from venue.core.model.trader_views import MOST_BLOTTER_LINES
from venue.markets.faults import Fault, InputError
from venue.markets.files import unpacked
from venue.markets.tables import Column, Row, Table, read_table
from venue.web.api.blotter.columns import AMOUNTS, ColumnReading, Contents, Layout
from venue.web.api.blotter.rows import RowReader, name_column
from venue.web.api.blotter.sheet import faults_of_looks
from venue.web.api.blotter.totals import is_total, totals_among
from venue.web.http.errors import ApiError, Error

MOST_BYTES = 8 * 2**20
MOST_CAUSES_IN_MESSAGE = 10
MOST_FORM_PARTS = 20
_COLUMNS = (
    Column("symbol", required=True),
    Column("side", required=True),
    *(Column(role, kind="whole") for role in AMOUNTS),
    Column("limit", kind="decimal"),
)


class Blotter(NamedTuple):
    lines: list[BlotterLine]
    columns: list[ColumnReading]


class BadRow(Struct):
    row: int  # 0 for the file as a whole
    message: str


class BlotterError(Error):
    faults: list[BadRow]
    columns: list[ColumnReading]


class BadBlotter(ApiError):
    def __init__(self, faults: list[Fault], columns: list[ColumnReading]) -> None:
        rows = [BadRow(f.line, f"row {f.line}: {f.cause}" if f.line else f"the file {f.cause}") for f in sorted(faults)]
        causes, rest = [row.message for row in rows[:MOST_CAUSES_IN_MESSAGE]], rows[MOST_CAUSES_IN_MESSAGE:]
        if rest:
            causes.append(f"and {len(rest)} more, in `faults`: {', '.join(f'row {each.row}' for each in rest)}")
        super().__init__("bad_blotter", "\n".join(causes))
        self.faults, self.columns = rows, columns

    def body(self) -> BlotterError:
        return BlotterError(self.code, self.message, self.faults, self.columns)


def read_blotter(data: bytes, content_type: str = "", corrections: Mapping[str, str] = {}) -> Blotter:
    """Raises ApiError with every bad row. It blocks, so call it on a thread."""
    if content_type.lower().startswith("multipart/form-data"):
        data = _uploaded_file(data, content_type)
    table, layout = _table(data, corrections)
    rows = [row for row in table.rows if not is_total(row)]
    causes = layout.review(cache(partial(_contents, rows)))
    faults = [*table.faults, *(Fault(table.name, table.header_line, cause) for cause in causes)]
    if rows and rows[-1] is table.rows[-1] and _stops_short(data, table):
        faults.append(Fault(table.name, rows.pop().line, "the file stops in the middle of this row"))
    try:
        looks = faults_of_looks(unpacked(table.name, data, MOST_BYTES), rows, layout) if table.grid.sheet else {}
    except ValueError as error:
        raise BadBlotter([Fault(table.name, 0, str(error))], layout.named_columns()) from None
    lines, reader = [], RowReader(layout)
    if layout.has_quantity:
        for row in rows:
            try:
                lines.append(reader.left_out(row, looks[row.line]) if row.line in looks else reader.line(row))
            except ValueError as error:
                faults.append(Fault(table.name, row.line, str(error)))
    if faults:
        raise BadBlotter(faults, layout.named_columns())
    totals = totals_among(rows, lines, layout)
    lines = [replace(line, quantity=0, fault=totals[line.row]) if line.row in totals else line for line in lines]
    return Blotter(lines, layout.named_columns())


def _table(data: bytes, corrections: Mapping[str, str]) -> tuple[Table, Layout]:
    likeliest = Layout([], corrections)  # shown if no header will do, so that the trader can say what its columns are

    def locate(headers: list[str]) -> dict[str, list[int]]:
        nonlocal likeliest
        layout = Layout(headers, corrections)
        likeliest = max(likeliest, layout, key=lambda each: (len(each.places), len(each.named_columns())))
        found = {name_column(number): [place] for number, place in enumerate(layout.places.get("symbol", ()))}
        return {role: rivals[:1] for role, rivals in layout.places.items()} | found

    try:
        table = read_table(data, _COLUMNS, "the blotter", MOST_BLOTTER_LINES, MOST_BYTES, locate=locate)
    except InputError as error:
        raise BadBlotter(list(error.faults), likeliest.named_columns()) from None
    return table, Layout(table.titles, corrections)


def _contents(rows: list[Row]) -> Contents:
    contents: Contents = defaultdict(list)
    for row in rows:
        for place, cell in enumerate(row.written):
            if text := cell.strip():
                contents[place].append((row.line, text))
    return contents


def _stops_short(data: bytes, table: Table) -> bool:
    """Programs leave blank cells off the end of a row, but then they end the line."""
    is_ended = not table.grid.separator or data.rstrip(b"\0\x1a").endswith((b"\n", b"\r"))
    return not is_ended and len(table.rows[-1].written) < len(table.titles)


def _uploaded_file(form: bytes, content_type: str) -> bytes:
    """The one file of a form, as `curl -F` sends it."""
    if form.lower().count(b"content-") <= 2 * MOST_FORM_PARTS and form.count(b"\n--") <= MOST_FORM_PARTS:
        head = f"Content-Type: {content_type}\r\n\r\n".encode("latin-1")
        parts = email.parser.BytesParser(policy=email.policy.compat32).parsebytes(head + form).walk()
        files = [part.get_payload(decode=True) for part in parts if part.get_filename()]
        if len(files) == 1 and isinstance(files[0], bytes):
            return files[0]
    raise ApiError("bad_blotter", "send the file itself as the body, or a form with exactly one file")

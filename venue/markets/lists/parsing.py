"""One file into what each of its rows states."""

import hashlib
import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache, partial
from itertools import islice, takewhile
from pathlib import Path
from typing import Any

from msgspec import Struct

from venue.markets import names
from venue.markets.cache import cached
from venue.markets.faults import Fault, InputError, quoted, some
from venue.markets.files import read_bytes, unpacked
from venue.markets.grids import Grid, read_grids
from venue.markets.lists import headers
from venue.markets.lists.cells import read_cells, settle_decimal_mark
from venue.markets.lists.dates import date_in
from venue.markets.lists.layout import Adds, Layout, ListFile, Restrictions, fitting
from venue.markets.lists.rules import Case, Rules, derive
from venue.markets.tables import MOST_BYTES, MOST_ROWS, Row, Table, table_in, tidy
from venue.markets.workbook import MOST_TITLE_ROWS

Stated = dict[str, Any]
Layouts = Callable[[], Sequence[Layout]]  # called only if a file has to be read anew
FIGURES = ("prev_close", "adv", "volume")
_NUMBER = re.compile(r"([0-9]+)(?:\.0+)?")  # a code that a program has taken for one
_TOTAL = re.compile(r"(?:grand |sub-?)?totals?:?", re.IGNORECASE)
_NOTE = re.compile(r"(?:\*|(?:notes?|sources?|remarks?|disclaimer)\b[^:]{0,20}:|備註|說明)", re.IGNORECASE)


class Parsed(Struct):
    """For each line, only what it states. Faults are (line, cause), as files are cached by content."""

    rows: list[tuple[int, dict[str, str | int | tuple[str, ...]]]] = []
    faults: list[tuple[int, str]] = []
    warnings: list[tuple[int, str]] = []
    adds: Adds | None = None
    restrictions: Restrictions | None = None
    has_figures: bool = False
    has_dates: bool = False
    lots_vary: bool = False
    day: date | None = None  # by its title
    home: str = ""  # the market of the layout that it was recognised as, if the entry names none
    loads_anywhere: bool = False


def parse(path: Path, entry: ListFile, layouts: Layouts) -> Parsed:
    """Raises InputError if the file as a whole cannot be read."""
    data = read_bytes(path, MOST_BYTES)
    read = partial(_parse, str(path), data, entry, layouts)
    if len(data) < 2**16 and not data.startswith(b"PK"):
        return read()
    key = f"{hashlib.sha256(data).hexdigest()} {_own_digest()} {entry.settings} {entry.layout} {entry.daily}"
    return cached("lists", key, Parsed, read)


@cache
def _own_digest() -> str:
    """The reader's source is part of a key, so that no release is given what another one read."""
    folder = Path(__file__).parent.parent
    sources = sorted(path for pattern in ("*.py", "lists/*.py", "layouts/*.yaml") for path in folder.glob(pattern))
    return hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()


def _parse(name: str, data: bytes, entry: ListFile, layouts: Layouts) -> Parsed:
    grids_in = cache(partial(read_grids, name, unpacked(name, data, MOST_BYTES), MOST_ROWS))
    known = entry.layout or headers.recognised(layouts(), entry.settings, grids_in)
    layout = entry.settings.over(known or Layout())
    is_known = known not in (None, Layout())
    parsed = Parsed(adds=layout.adds or ("alone" if entry.daily else None), lots_vary=layout.lots_vary)
    parsed.restrictions = layout.restrictions
    if known and not entry.layout:
        parsed.home, parsed.loads_anywhere = known.market, known.loads_anywhere
    reader = _Reader(parsed, layout, is_whole=is_known or entry.daily)
    is_unicode = not entry.settings.encoding and not any(grid.code_page for grid in grids_in(""))
    for table in _tables(name, grids_in("" if is_unicode else layout.encoding), layout, entry.daily, parsed):
        if causes := list(headers.lacking(table, entry.settings, layout)):
            raise InputError(Fault(name, table.header_line, cause) for cause in causes)
        parsed.warnings += [(table.header_line, cause) for cause in headers.unread(table, layout, is_known)]
        reader.read(table)
    reader.finish()
    return parsed


def _tables(name: str, grids: list[Grid], layout: Layout, daily: bool, parsed: Parsed) -> list[Table]:
    depth = headers.DEEPEST_HEADER if layout.columns else MOST_TITLE_ROWS
    columns, locate = headers.columns_of(layout, daily), headers.locator(layout, daily)
    sheets = [grid.sheet for grid in grids if grid.sheet]
    if not layout.sheets or not sheets:
        return [table_in(name, grids, columns, locate, title_rows=depth)]
    for pattern in layout.sheets:
        if not any(map(fitting((pattern,)).match, sheets)):
            raise InputError([Fault(name, 0, f"has no sheet {quoted(pattern)}, only {some([*map(quoted, sheets)])}")])
    chosen = []
    for grid in (grid for grid in grids if fitting(layout.sheets).match(grid.sheet) and any(grid.rows())):
        if any("symbol" in locate([*map(tidy, cells)]) for _, cells in islice(grid.rows(), depth)):
            chosen.append(table_in(name, [grid], columns, locate, title_rows=depth))
        else:
            parsed.warnings.append((0, f"the sheet {quoted(grid.sheet)} has no column of symbols, so it is not read"))
    if not chosen:
        raise InputError([Fault(name, 0, "has no column `symbol` on any sheet that `sheets` names")])
    return chosen


class _Reader:
    def __init__(self, parsed: Parsed, layout: Layout, is_whole: bool) -> None:
        """`is_whole`: a program wrote the file, so a short row was cut short."""
        self._parsed, self._layout, self._is_whole = parsed, layout, is_whole
        self._seen: dict[tuple[str, str], tuple[int, Stated]] = {}  # by symbol and date
        self._disputed: set[tuple[str, str]] = set()
        self._left_out: dict[str, list[tuple[int, str]]] = {}  # by column
        self._code = re.compile(layout.code) if layout.code else None

    def read(self, table: Table) -> None:
        parsed, layout = self._parsed, self._layout
        rules = Rules(layout, table)
        sheet = f"on the sheet {quoted(table.grid.sheet)}: " if layout.sheets and table.grid.sheet else ""
        width = max(place for place, title in enumerate(table.titles, 1) if title) if self._is_whole else 0
        parsed.has_figures |= any(column in table.headers for column in FIGURES)
        parsed.has_dates |= "date" in table.headers
        parsed.day = _day_in_title(table) if parsed.adds == "alone" else None
        parsed.faults += [(fault.line, sheet + fault.cause) for fault in table.faults]
        self._drop_footnotes(table)
        if table.rows and _TOTAL.fullmatch((last := table.rows[-1]).cells.get("symbol", "")):
            parsed.warnings.append((last.line, "is read as a stock, but may be a row of totals"))
        settle_decimal_mark(table)
        for row in table.rows:
            try:
                if len(row.written) < width:
                    raise ValueError(f"has {len(row.written)} of the header's {width} cells; was the file cut short?")
                if case := rules.case_of(row):
                    self._keep(row.line, self._stated(row, case))
            except ValueError as error:
                parsed.faults.append((row.line, f"{sheet}{error}"))

    def finish(self) -> None:
        parsed = self._parsed
        parsed.rows = [row for key, row in self._seen.items() if key not in self._disputed]
        for (line, cause), *more in self._left_out.values():
            parsed.warnings.append((line, f"{cause}; it is left out{f', as are {len(more):,} more' if more else ''}"))
        if not parsed.rows and not parsed.faults:
            parsed.warnings.append((0, "lists no instruments"))

    def _drop_footnotes(self, table: Table) -> None:
        """They are the lines of prose at the end. One that might be a stock is read as a row."""
        notes = [*takewhile(lambda row: len(table.titles) > 1 and _is_prose(row), reversed(table.rows))]
        if notes:
            del table.rows[-len(notes) :]
            if not self._is_whole:
                self._parsed.warnings.append((notes[-1].line, "is taken for a footnote, as is any line below it"))

    def _stated(self, row: Row, case: Case) -> Stated:
        layout, stated = self._layout, read_cells(row, self._left_out)
        if layout.market:
            stated.setdefault("market", layout.market)
        if layout.lot:
            stated.setdefault("lot", layout.lot)
        if self._code or layout.digits:
            stated["symbol"] = self._exchange_code(stated["symbol"])
        derive(case, row, stated)
        if suffix := stated.pop("suffix", layout.suffix):
            stated["symbol"] = _with_suffix(stated["symbol"], suffix)
            if "ric" in stated and _NUMBER.fullmatch(stated["ric"]):
                stated["ric"] = _with_suffix(stated["ric"], suffix)
        return stated

    def _exchange_code(self, text: str) -> str:
        if self._code:
            if (match := self._code.fullmatch(text.upper())) is None:
                raise ValueError(f"{quoted(text)} is not one of the exchange's codes; has it lost leading zeros?")
            text = match[match.lastindex or 0] or match[0]
        return text.zfill(self._layout.digits) if text.isdigit() else text

    def _keep(self, line: int, stated: Stated) -> None:
        key = stated["symbol"], stated.get("date", "")
        first_line, first = self._seen.setdefault(key, (line, stated))
        if first is not stated:
            if first | {"name": ""} != stated | {"name": ""}:
                self._disputed.add(key)
                raise ValueError(f"{key[0]} is also on line {first_line}, with other values")
            self._parsed.warnings.append((line, f"{key[0]} is also on line {first_line}, with the same values"))


def _with_suffix(code: str, suffix: str) -> str:
    code = number[1] if (number := _NUMBER.fullmatch(code)) else code
    try:
        return names.symbol(code if code.endswith(suffix) else code + suffix)
    except ValueError as error:
        raise ValueError(f"{quoted(code + suffix)} {error}") from None


def _is_prose(row: Row) -> bool:
    first, *others = [text for cell in row.written if (text := tidy(cell))] or [""]
    return bool(_NOTE.match(first)) or (not others and (not first.isascii() or len(first.split()) > 3))


def _day_in_title(table: Table) -> date | None:
    """Only as TWSE writes it. Another date above a table may be that of the download."""
    titles = takewhile(lambda row: row[0] < table.header_line, table.grid.rows())
    days = [date_in(cells[0]) for _, cells in titles if cells and "年" in cells[0]]
    return next(filter(None, reversed(days)), None)

"""The columns of an instrument list, and what each may hold."""

import contextlib
import re
from collections.abc import Callable
from typing import Any, get_args

from venue.core.model.terms import InstrumentType
from venue.core.model.units import MOST_PRICE, MOST_QUANTITY, SCALE
from venue.markets import names, numerals
from venue.markets.faults import quoted, suggestion
from venue.markets.grids import NumberCell
from venue.markets.lists.dates import date_in
from venue.markets.tables import Column, Row, Table

COLUMNS = (
    Column("symbol", ("stock code", "ticker", "ric", "code"), required=True),
    Column("market"),
    Column("lot", ("board lot", "market lot", "lot size", "board lot size"), "whole"),
    Column("adv", ("average daily volume",), "whole"),
    Column("prev_close", ("previous close", "prior close"), "decimal"),
    Column("type"),
    Column("flags"),
    Column("tick", ("tick size",), "decimal"),
    Column("isin", ("isin number", "isin code")),
    Column("currency", ("trading currency", "ccy")),
    Column("exchange", ("mic",)),
    Column("name", ("name of securities", "name of security", "name of company", "security name"), spare=True),
    Column("ric", ("reuters code",), spare=True),
    Column("sedol", ("sedol code",), spare=True),
    Column("bloomberg", ("bloomberg ticker", "bbg ticker", "bbg"), spare=True),
)
DAILY_COLUMNS = (
    Column("date", ("trade date", "trading date")),
    Column("volume", ("vol", "shares traded", "traded volume", "total volume"), "whole"),
)
CLOSES = ("close", "close price", "closing price", "px last")  # in a daily file, these come before `prev_close`
MOST_NAME_LENGTH = 120
# A stock trades without these, so a cell that cannot be read is left out with a warning.
_SPARE = frozenset(column.name for column in COLUMNS if column.spare)
_NO_DATA = ("-", "--", "---", "----", "–", "—", "n/a", "na", "null")
_TYPES = get_args(InstrumentType)


def read_cells(row: Row, left_out: dict[str, list[tuple[int, str]]]) -> dict[str, Any]:
    """What a row states. Raises ValueError. A spare cell that cannot be read is noted under its column."""
    stated: dict[str, Any] = {}
    causes = [] if row.cells.get("symbol") else ["has no symbol"]
    for column, text in row.cells.items():
        if not text or (column not in ("symbol", "market") and text.lower() in _NO_DATA):
            continue
        try:
            stated[column] = _READERS[column](row, column)
        except ValueError as error:
            if column in _SPARE:
                left_out.setdefault(column, []).append((row.line, str(error)))
            else:
                causes.append(str(error))
    if causes:
        raise ValueError("; ".join(causes))
    if stated.get("prev_close") == 0:  # how many files say that a stock did not trade
        del stated["prev_close"]
    return stated


def settle_decimal_mark(table: Table) -> None:
    """An ADV may have decimals, so `123.456` is a count only if no other number shows the file's decimal mark."""
    if "adv" in table.headers:
        cells = [
            (row.cells.get(column.name, ""), column.kind == "whole" and column.name != "adv")
            for column in COLUMNS + DAILY_COLUMNS
            if column.kind != "text" and column.name in table.headers
            for row in table.rows
        ]
        table.decimal_marks = numerals.marks_shown(cells) or table.decimal_marks


def _average(row: Row, column: str) -> int | None:
    text = row.cells[column]
    if not text.isdigit():
        shorter = re.sub(r"(?<=[.,][0-9]{4})[0-9]+\Z", "", text)  # a division can leave more decimals than a price has
        row = Row(row.table, row.line, {column: NumberCell(shorter) if isinstance(text, NumberCell) else shorter}, [])
    if re.search(r"[.,]000\Z", text):  # thousands, or else as doubtful as any count
        return row.whole(column)
    if not row.table.decimal_marks:
        with contextlib.suppress(ValueError):
            return row.whole(column)
    scaled = row.decimal(column) or 0
    return -1 if scaled < 0 else (scaled + SCALE // 2) // SCALE


def _date(text: str) -> str:
    if (day := date_in(text)) is None:
        raise ValueError("is not a date that can be read one way only, such as 2026-03-09 or 09-Mar-2026")
    return day.isoformat()


def _named(check: Callable[[str], Any]) -> Callable[[Row, str], Any]:
    def read(row: Row, column: str) -> Any:
        text = row.text(column)
        try:
            return check(text)
        except ValueError as error:
            raise ValueError(f"{column} {quoted(text)} {error}") from None

    return read


def _number(read: Callable[[Row, str], int | None], least: int, most: int) -> Callable[[Row, str], int]:
    def checked(row: Row, column: str) -> int:
        number = read(row, column) or 0
        if not least <= number <= most:
            cause = "is too large" if number > most else "must be above zero" if least else "must not be negative"
            raise ValueError(f"{column} {quoted(row.cells[column])} {cause}")
        return number

    return checked


def _no_error(check: Callable[[str], str], what: str) -> Callable[[Row, str], Any]:
    def checked(text: str) -> str:
        if text.startswith("#"):
            raise ValueError(f"is a spreadsheet's error, not {what}")
        return check(text)

    return _named(checked)


def _name(text: str) -> str:
    if not (name := " ".join(text.split())[:MOST_NAME_LENGTH]).isprintable():
        raise ValueError("has characters that cannot be shown")
    return name


def _type(text: str) -> str:
    if text.lower() not in _TYPES:
        raise ValueError(f"is not known{suggestion(text, _TYPES)}")
    return text.lower()


def _flags(text: str) -> tuple[str, ...]:
    words = [] if text.lower() == "none" else re.findall(r"[^\s,;|]+", text)
    return tuple(map(names.flag, words))


_READERS: dict[str, Callable[[Row, str], Any]] = {
    "symbol": _no_error(names.symbol, "a symbol"),
    "market": _named(names.market_code),
    "lot": _number(Row.whole, 1, MOST_QUANTITY),
    "adv": _number(_average, 0, MOST_QUANTITY),
    "volume": _number(Row.whole, 0, MOST_QUANTITY),
    "date": _named(_date),
    "prev_close": _number(Row.decimal, 0, MOST_PRICE),
    "type": _named(_type),
    "flags": _named(_flags),
    "tick": _number(Row.decimal, 1, MOST_PRICE),
    "isin": _named(names.isin),
    "currency": _named(names.currency),
    "exchange": _named(names.mic),
    "name": _no_error(_name, "a name"),
    "ric": _no_error(names.symbol, "a RIC"),
    "sedol": _named(names.sedol),
    "bloomberg": _no_error(names.ticker, "a ticker"),
}

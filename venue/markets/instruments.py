"""Instrument lists: the venue's own columns or an exchange's download, each file laid over those before it."""

import hashlib
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, get_args

from msgspec import Struct
from msgspec.structs import replace

from venue.core.model.setup import Instrument
from venue.core.model.terms import InstrumentType
from venue.core.model.units import MOST_PRICE, MOST_QUANTITY
from venue.markets import exchange_lists, names
from venue.markets.cache import cached
from venue.markets.faults import Fault, InputError, quoted, suggestion
from venue.markets.files import read_bytes
from venue.markets.tables import MOST_BYTES, Column, Row, read_table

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
MOST_NAME_LENGTH = 120
# A stock trades without these, so a cell that cannot be read is left out with a warning.
_SPARE = frozenset(column.name for column in COLUMNS if column.spare)
_NO_DATA = ("-", "–", "—", "n/a", "na", "null")
_TYPES = get_args(InstrumentType)


class ListFile(Struct, frozen=True):
    file: Path
    market: str = ""  # of the rows that name none


class Listing(Struct):
    instruments: dict[str, Instrument] = {}  # in the files' order
    faults: list[Fault] = []
    warnings: list[Fault] = []


class _Parsed(Struct):
    """One file: for each line, only what it states. Faults are (line, cause), as files are cached by content."""

    rows: list[tuple[int, dict[str, str | int | tuple[str, ...]]]] = []
    faults: list[tuple[int, str]] = []
    warnings: list[tuple[int, str]] = []


def read_lists(files: Iterable[ListFile]) -> Listing:
    listing = Listing()
    for entry in files:
        name = str(entry.file)
        try:
            parsed = _parse_once(name, read_bytes(entry.file, MOST_BYTES), entry.market)
        except InputError as error:
            listing.faults += error.faults
            continue
        faults = parsed.faults + _lay_over(listing.instruments, parsed)
        listing.faults += [Fault(name, line, cause) for line, cause in sorted(faults)]
        listing.warnings += [Fault(name, line, cause) for line, cause in parsed.warnings]
    return listing


def _lay_over(instruments: dict[str, Instrument], parsed: _Parsed) -> list[tuple[int, str]]:
    faults = []
    for line, cells in parsed.rows:
        stated: dict[str, Any] = cells
        symbol = stated["symbol"]
        if symbol in instruments:
            instruments[symbol] = replace(instruments[symbol], **stated)
        elif lacking := [column for column in ("market", "lot") if column not in stated]:
            hint = "; add the column, or name the file's market" if "market" in lacking else ""
            faults.append((line, f"{symbol} has no {' and no '.join(lacking)}, here or in an earlier file{hint}"))
        else:
            instruments[symbol] = Instrument(**stated)
    return faults


def _parse_once(name: str, data: bytes, market: str) -> _Parsed:
    if len(data) < 2**16 and not data.startswith(b"PK"):
        return _parse(name, data, market)
    # The reader's own source is part of the key, so that no release is given what another one read.
    digest = hashlib.sha256(data)
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return cached("lists", f"{digest.hexdigest()} {market}", _Parsed, lambda: _parse(name, data, market))


def _parse(name: str, data: bytes, market: str) -> _Parsed:
    table = read_table(data, COLUMNS + exchange_lists.COLUMNS, name)
    parsed = _Parsed(faults=[(fault.line, fault.cause) for fault in table.faults])
    dialect, home = exchange_lists.dialect_of(table, market) or (None, "")
    if table.headers.get("ric") == table.headers["symbol"]:  # with no other, that column is the symbol
        del table.headers["ric"]
    if dialect is None:
        for header in table.ignored + [c.name for c in exchange_lists.COLUMNS if c.name in table.headers]:
            hint = suggestion(header, [column.name for column in COLUMNS])
            parsed.warnings.append((table.header_line, f"the column {quoted(header)} is not read{hint}"))
    seen: dict[str, tuple[int, dict[str, Any]]] = {}
    left_out: dict[str, list[tuple[int, str]]] = {}  # by column
    for row in table.rows:
        try:
            stated = _read_row(row, dialect, market or home, left_out)
        except ValueError as error:
            parsed.faults.append((row.line, str(error)))
            continue
        line, first = seen.setdefault(stated["symbol"], (row.line, stated))
        if first is not stated:
            is_same = first | {"name": ""} == stated | {"name": ""}
            notes, how = (parsed.warnings, "the same") if is_same else (parsed.faults, "other")
            notes.append((row.line, f"{stated['symbol']} is also on line {line}, with {how} values"))
    parsed.rows = list(seen.values())
    for (line, cause), *more in left_out.values():
        parsed.warnings.append((line, f"{cause}; it is left out{f', as are {len(more):,} more' if more else ''}"))
    if not table.rows and not table.faults:
        parsed.warnings.append((0, "lists no instruments"))
    return parsed


def _read_row(
    row: Row, dialect: exchange_lists.Dialect | None, market: str, left_out: dict[str, list[tuple[int, str]]]
) -> dict[str, Any]:
    stated: dict[str, Any] = {"market": market} if market else {}
    causes = [] if row.cells.get("symbol") else ["has no symbol"]
    for column, text in row.cells.items():
        is_blank = not text or (column not in ("symbol", "market") and text.lower() in _NO_DATA)
        if column in _READERS and column in row.table.headers and not is_blank:
            try:
                stated[column] = _READERS[column](row, column)
            except ValueError as error:
                if column in _SPARE:
                    left_out.setdefault(column, []).append((row.line, str(error)))
                else:
                    causes.append(str(error))
    if causes:
        raise ValueError("; ".join(causes))
    if dialect:
        dialect(row, stated)
    return stated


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
    return tuple(dict.fromkeys(map(names.flag, words)))


_READERS: dict[str, Callable[[Row, str], Any]] = {
    "symbol": _no_error(names.symbol, "a symbol"),
    "market": _named(names.market_code),
    "lot": _number(Row.whole, 1, MOST_QUANTITY),
    "adv": _number(Row.whole, 0, MOST_QUANTITY),
    "prev_close": _number(Row.decimal, 1, MOST_PRICE),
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

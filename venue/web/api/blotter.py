"""A blotter file, as order systems and people save it, into the lines of a sweep (IND-1)."""

import email.parser
import email.policy
from typing import NamedTuple

from venue.core.model.commands import BlotterLine
from venue.core.model.terms import Side
from venue.core.model.trader_views import MOST_BLOTTER_LINES
from venue.markets import names
from venue.markets.faults import Fault, InputError, quoted
from venue.markets.tables import Column, Row, header_key, read_table
from venue.web.http.errors import ApiError

MOST_BYTES = 8 * 2**20
MOST_FAULTS_SHOWN = 10
MOST_FORM_PARTS = 20
# Where a file has several spellings of a column, the earliest here is taken.
_QUANTITIES = ("qty", "shares", "size", "order qty", "order quantity")
_REMAINDERS = ("available quantity", "available qty", "leaves", "leaves qty", "remaining", "remaining qty")
_LIMITS = ("limit price", "limit px", "lmt", "lmt px", "lmt price", "price", "px")
_PLACED = ("placed away qty", "placed away quantity", "placed", "placed qty", "placed elsewhere", "away")
_CODES = ("isin", "sedol", "bloomberg", "bloomberg ticker")
COLUMNS = (
    Column(
        "symbol", ("ticker", "ric", "stock", "stock code", "code", "security", "instrument", *_CODES), required=True
    ),
    Column("exchange", ("mic", "exchange code", "exch code"), spare=True),
    Column("side", ("buy/sell", "b/s", "direction", "action"), required=True),
    Column("quantity", (*_QUANTITIES, "available", *_REMAINDERS), "whole", required=True),
    Column("available", _REMAINDERS, "whole"),  # beside an order's whole quantity, it is what is left to trade
    Column("limit", _LIMITS, "decimal"),
    Column("placed away", _PLACED, "whole"),
    Column("trader", ("trader id", "trader name", "user", "dealer")),
)
_SIDES: dict[str, Side] = {
    "buy": "buy", "b": "buy", "1": "buy", "by": "buy", "buytocover": "buy", "cover": "buy",
    "sell": "sell", "s": "sell", "2": "sell", "sl": "sell", "selllong": "sell",
}  # fmt: skip
_SHORT_SALES = ("5", "6", "ss", "short", "sellshort", "shortsell", "shortsale")
_NO_LIMIT = ("mkt", "market", "none", "-")  # not n/a, which may be a limit that failed to load


class Blotter(NamedTuple):
    lines: list[BlotterLine]
    ignored_columns: list[str]
    exchanges: dict[int, str]  # by row, for a symbol that is only an exchange's code


def read_blotter(data: bytes, content_type: str = "") -> Blotter:
    """Raises ApiError with every bad row. It blocks, so call it on a thread."""
    if content_type.lower().startswith("multipart/form-data"):
        data = _uploaded_file(data, content_type)
    try:
        table = read_table(data, COLUMNS, "the blotter", MOST_BLOTTER_LINES, MOST_BYTES)
    except InputError as error:
        raise _refusal(list(error.faults)) from None
    lines, faults = [], list(table.faults)
    for row in table.rows:
        try:
            lines.append(_line(row))
        except ValueError as error:
            faults.append(Fault(table.name, row.line, str(error)))
    if faults:
        raise _refusal(faults)
    return Blotter(lines, table.ignored, {row.line: row.cells.get("exchange", "") for row in table.rows})


def _line(row: Row) -> BlotterLine:
    if not (typed := row.text("symbol")):
        raise ValueError("the symbol is blank")
    try:
        symbol = names.symbol(typed)
    except ValueError as error:
        raise ValueError(f"{quoted(typed)} {error}") from None
    side = _side(row.text("side"))
    if (quantity := row.whole("available" if "available" in row.table.headers else "quantity")) is None:
        raise ValueError("the quantity is blank")
    limit = None if row.cells.get("limit", "").lower() in _NO_LIMIT else row.decimal("limit")
    return BlotterLine(
        row=row.line,
        symbol=symbol,
        side=side,
        quantity=quantity,
        limit=limit,
        placed_away=row.whole("placed away") or 0,
        trader=row.text("trader")[:65],
    )


def _side(text: str) -> Side:
    # A sign is not noise: -1 is a sell in some systems, and 1 is FIX's buy.
    key = header_key(text) if text[:1].isalpha() else text.removesuffix(".0")
    if key in _SHORT_SALES:
        raise ValueError(f"side {quoted(text)} is a short sale, which an indication cannot be")
    if key not in _SIDES:
        raise ValueError(f"side {quoted(text)} is not buy or sell")
    return _SIDES[key]


def _uploaded_file(form: bytes, content_type: str) -> bytes:
    """The one file of a form, as `curl -F` sends it."""
    if form.lower().count(b"content-") <= 2 * MOST_FORM_PARTS and form.count(b"\n--") <= MOST_FORM_PARTS:
        head = f"Content-Type: {content_type}\r\n\r\n".encode("latin-1")
        parts = email.parser.BytesParser(policy=email.policy.compat32).parsebytes(head + form).walk()
        files = [part.get_payload(decode=True) for part in parts if part.get_filename()]
        if len(files) == 1 and isinstance(files[0], bytes):
            return files[0]
    raise ApiError("bad_blotter", "send the file itself as the body, or a form with exactly one file")


def _refusal(faults: list[Fault]) -> ApiError:
    lines = [f"row {f.line}: {f.cause}" if f.line else f"the file {f.cause}" for f in sorted(faults)]
    if len(lines) > MOST_FAULTS_SHOWN:
        lines[MOST_FAULTS_SHOWN:] = [f"and {len(lines) - MOST_FAULTS_SHOWN} more"]
    return ApiError("bad_blotter", "\n".join(lines))

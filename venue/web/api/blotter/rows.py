"""One row of a blotter into a line: what is left of its order, and at what limit (IND-10)."""

from unicodedata import normalize

from venue.core.model.commands import BlotterLine, Fault, Particulars
from venue.core.model.terms import InstrumentType, Side, one_currency
from venue.core.model.units import MOST_QUANTITY
from venue.markets import names
from venue.markets.faults import quoted
from venue.markets.tables import Row
from venue.web.api.blotter import dialects
from venue.web.api.blotter.columns import Layout
from venue.web.api.blotter.dialects import word_key

_MOST_TEXT = 65  # longer than any name, so that a cut one matches nothing
_TYPES: dict[str, tuple[InstrumentType, ...]] = {
    "shares": ("equity", "etf", "reit", "preferred"),
    "bond": ("bond",),
    "warrant": ("other",),
}
_SHORT_SALE = Fault("short_sale", "an indication cannot be a short sale")
_PARTICULAR = ("exchange", "currency", "security_type")


def name_column(number: int) -> str:
    """Several columns may name the stock."""
    return f"symbol {number}" if number else "symbol"


class RowReader:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._has = layout, layout.places.keys()
        self._names = [name_column(number) for number in range(len(layout.places["symbol"]))]
        self._is_plain = len(self._names) == 1 and not layout.limit_currency and self._has.isdisjoint(_PARTICULAR)

    def line(self, row: Row) -> BlotterLine:
        """Raises ValueError if the row cannot be read with certainty."""
        cells = row.cells
        written = [text for name in self._names if (text := cells.get(name))]
        if not written:
            raise ValueError("the symbol is blank")
        symbol, *codes = [name for name in map(_as_name, written) if name] or [written[0][:_MOST_TEXT]]
        said = dialects.SIDES.get(word_key(cells.get("side", "")))
        if said is None:
            raise ValueError(f"side {quoted(cells.get('side', ''))} is not buy or sell")
        side: Side = "buy" if said == "buy" else "sell"
        trader = row.text("trader")[:_MOST_TEXT]
        status = dialects.STATUSES.get(word_key(text)) if (text := cells.get("status")) else "open"
        if status not in ("open", "part_filled"):
            return BlotterLine(row.line, symbol, side, 0, trader=trader, fault=_status_fault(status, cells["status"]))
        if status == "part_filled" and not any(cells.get(role) for role in ("available", "filled", "idle")):
            raise ValueError("the order is partly filled, and no column says how much is left")
        quantity, placed_away = self._left(row)
        if not quantity:
            return BlotterLine(row.line, symbol, side, 0, trader=trader)
        kind = self._order_type(cells.get("order_type", ""), side)
        is_short = said == "short" or (side == "sell" and _is_flagged_short(row))
        if fault := _SHORT_SALE if is_short else self._type_fault(row, kind, side):
            return BlotterLine(row.line, symbol, side, 0, trader=trader, fault=fault)
        limit = self._limit(row, kind)
        particulars = None if self._is_plain else self._particulars(row, codes, limit)
        return BlotterLine(row.line, symbol, side, quantity, limit, placed_away, trader, particulars)

    def left_out(self, row: Row, fault: Fault) -> BlotterLine:
        """Only the names are read, as nothing else in such a row need make sense."""
        symbol = next(filter(None, map(row.cells.get, self._names)), "")[:_MOST_TEXT]
        return BlotterLine(row.line, str(symbol), "buy", 0, trader=row.text("trader")[:_MOST_TEXT], fault=fault)

    def _left(self, row: Row) -> tuple[int, int]:
        """The shares on offer, and those of them at other brokers. Of several ways to count, the least is taken."""
        placed = _shares(row, "placed_away")
        available, idle = _shares(row, "available"), _shares(row, "idle")
        counts = [] if available is None else [available]
        # Beside a count of what is left, the order's quantity says nothing unless its fills are given too.
        if "filled" in self._has or self._has.isdisjoint(("available", "idle")):
            whole, gone = _shares(row, "quantity"), (_shares(row, "filled") or 0) + (_shares(row, "cancelled") or 0)
            if whole is not None and gone > whole:
                raise ValueError("more is filled or cancelled than the quantity")
            counts += [] if whole is None else [whole - gone]
        if idle is not None and ("placed_away" in self._has or not counts):
            counts.append(idle + (placed or 0))
        if not counts:
            raise ValueError("the quantity is blank")
        left = min(counts)
        return left, (max(left - idle, 0) if placed is None and idle is not None else placed or 0)

    def _order_type(self, text: str, side: Side) -> str | None:
        """None if it is unknown. A column that is only `Type` may repeat the side, or say that these are shares."""
        key = word_key(text)
        if not text or (key == "1" and "order_type" in self._layout.fallbacks):  # not certainly FIX's market order
            return "plain"
        is_harmless = dialects.SIDES.get(key) == side or dialects.SECURITY_TYPES.get(key) == "shares"
        return dialects.ORDER_TYPES.get(key) or ("plain" if is_harmless else None)

    def _type_fault(self, row: Row, kind: str | None, side: Side) -> Fault | None:
        own = row.cells.get("order_type", "")
        others = [row.written[place].strip() for place in self._layout.other_types if place < len(row.written)]
        for text in filter(lambda text: text[:1].isalpha(), (own, *others)):
            key = word_key(text)
            if side == "sell" and dialects.SIDES.get(key) == "short":
                return _SHORT_SALE
            if key not in dialects.SIDES and dialects.ORDER_TYPES.get(key) in ("triggered", "other"):
                return Fault("unsupported", f"an indication cannot be of the type {quoted(text)}")
        if kind == "triggered" or _has_stop_price(row):
            return Fault("unsupported", "an indication cannot wait for a stop price")
        return None if kind else Fault("unsupported", f"the venue does not know the order type {quoted(own)}")

    def _limit(self, row: Row, kind: str | None) -> int | None:
        if kind == "market" and "limit" in self._layout.fallbacks:
            return None  # a market order's `Price` is some other price
        limit = None if row.cells.get("limit", "").lower() in dialects.NO_LIMIT else row.decimal("limit")
        if limit == 0 and kind == "market":
            return None
        if limit is None and kind == "limit":
            raise ValueError("it is a limit order, and has no limit")
        if limit is not None and limit <= 0:
            raise ValueError(f"limit {quoted(row.cells['limit'])} is not above zero; leave it blank or write MKT")
        return limit

    def _particulars(self, row: Row, codes: list[str], limit: int | None) -> Particulars:
        exchange, currency, kind = (
            normalize("NFKC", row.cells.get(role, "")[:_MOST_TEXT]).upper() for role in _PARTICULAR
        )
        if limit is not None and (priced_in := self._layout.limit_currency):
            if currency and one_currency(currency) != one_currency(priced_in):
                raise ValueError(f"the limit's column is in {priced_in}, and the row is in {currency}")
            currency = priced_in
        exchange = exchange.removeprefix("SMART/").removeprefix("SMART:")
        return Particulars(
            currency=currency,
            types=_TYPES.get(dialects.SECURITY_TYPES.get(word_key(kind), ""), ()) if kind else None,
            exchange=dialects.EXCHANGES.get(exchange, exchange),
            codes=tuple(codes),
        )


def _as_name(text: str) -> str:
    """Empty for what can name no stock, such as a company's name in Chinese. Programs write 700 as 700.0."""
    try:
        return str(names.symbol(text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text))
    except ValueError:
        return ""


def _shares(row: Row, column: str) -> int | None:
    text = row.cells.get(column)
    if not text:
        return None
    if text == "-" and column != "quantity":
        return 0  # as accountants write it
    shares = int(text) if len(text) < 20 and text.isascii() and text.isdigit() else row.whole(column)
    if shares is not None and not 0 <= shares <= MOST_QUANTITY:
        raise ValueError(f"{column} {quoted(text)} is not from 0 to {MOST_QUANTITY:,}")
    return shares


def _is_flagged_short(row: Row) -> bool:
    text = row.cells.get("short")
    if text and word_key(text) not in dialects.FLAGS:
        raise ValueError(f"short {quoted(text)} is not yes or no")
    return bool(text and dialects.FLAGS[word_key(text)] == "set")


def _status_fault(status: str | None, text: str) -> Fault | None:
    if status is None:
        return Fault("unknown_status", f"the venue cannot tell whether an order with status {quoted(text)} is open")
    return Fault("not_working", f"the order's status is {quoted(text)}") if status == "stopped" else None


def _has_stop_price(row: Row) -> bool:
    text = row.cells.get("stop", "").lower()
    return bool(text.strip("0.,")) and text not in dialects.NO_LIMIT and dialects.FLAGS.get(text) != "clear"

"""Which stock a row of a blotter means. It may give several names, and does not say of what kind (MKT-16)."""

import re

from msgspec.structs import replace

from venue.core.market.codes import split_ticker
from venue.core.market.lines import Lines
from venue.core.market.stock import Stock
from venue.core.model.commands import Particulars
from venue.core.model.terms import CodeKind, Refusal

_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
_SUFFIX = re.compile(r"\S+\.([A-Z]{1,2})")
_KINDS: tuple[CodeKind, ...] = ("ric", "bloomberg", "sedol")


def stock_of_row(lines: Lines, symbol: str, said: Particulars | None) -> Stock:
    """Raises Refusal unless all that the row says fits one listed line."""
    if said is None:
        return lines.typed(symbol) or stock_of_row(lines, symbol, Particulars())
    names = (symbol, *said.codes)
    isin = next(filter(_is_isin, names), "")
    if symbol == isin:
        symbol = ""
    elif named := _typed(lines, symbol, said.exchange):
        return lines.find(named.symbol, isin, said)
    coded = (replace(said, code=code, code_kind=kind) for code in said.codes for kind in _KINDS)
    if known := next((each for each in coded if lines.knows("", "", each)), None):
        said = known
    elif symbol.isdigit() and said.currency and not (isin or said.exchange):
        return _by_number(lines, symbol, said)
    stock = lines.find(symbol, isin, said)
    if not said.currency and any(_is_abroad(stock, place) for place in (said.exchange, *map(_place, names))):
        text = "the row is for another exchange's line of that security; state the currency if this one is meant"
        raise Refusal("wrong_security", text, "MKT-16")
    return stock


def _is_isin(name: str) -> bool:
    return _ISIN.fullmatch(name) is not None


def _typed(lines: Lines, symbol: str, exchange: str) -> Stock | None:
    is_bare_code = exchange and not lines.knows(symbol, "")
    return (lines.typed(f"{symbol} {exchange}") if is_bare_code else None) or lines.typed(symbol)


def _by_number(lines: Lines, number: str, said: Particulars) -> Stock:
    """A market's own currency says which exchange's number it is. Another, such as USD, says nothing."""
    stock = lines.find("", "", replace(said, code=number, code_kind="exchange"))
    return stock if stock.currency == stock.market.setup.currency else lines.find(number)


def _place(name: str) -> str:
    """The exchange in a Bloomberg ticker or a RIC."""
    suffix = _SUFFIX.fullmatch(name)
    return suffix[1] if suffix else split_ticker(name)[1]


def _is_abroad(stock: Stock, place: str) -> bool:
    """`HSBA LN` has the ISIN of `0005.HK`, but its limit is in pence. The `B` of `RCI.B` is a class, and no place."""
    market = stock.market.setup
    at_home = (stock.exchange, market.exchange, *market.exchange_aliases, market.code, *stock.symbol.split(".")[1:])
    return place not in ("", *at_home, *market.naming.bloomberg, *market.naming.suffixes)

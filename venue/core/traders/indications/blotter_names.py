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
_COMPANY = re.compile(r"[A-Za-z &]+\.?")
_RECEIPTS = frozenset(("ADR", "ADS", "GDR", "CDR", "SDR"))
_MOST_TICKER_LETTERS = 6
_MOST_AWAY_PCT = 20
_KINDS: tuple[CodeKind, ...] = ("ric", "bloomberg", "sedol")


def stock_of_row(lines: Lines, symbol: str, said: Particulars | None, limit: int | None) -> Stock:
    """Raises Refusal unless all that the row says fits one listed line."""
    if said is None:
        named = lines.typed(symbol)
        return named if named and not _is_isin(symbol) else stock_of_row(lines, symbol, Particulars(), limit)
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
    tickers = [name for name in names if not _is_isin(name)]
    if isin and not (said.currency or any(_typed(lines, name, said.exchange) is stock for name in tickers)):
        _check_isin_alone(stock, [] if said.exchange else tickers, limit)
    return stock


def _check_isin_alone(stock: Stock, tickers: list[str], limit: int | None) -> None:
    """An ISIN names a security on every exchange, so nothing else in the row may point to another of its lines."""
    if not all(_could_name(stock, ticker) for ticker in tickers):
        cause = "that ticker is not listed"
    elif limit and (price := stock.reference) and abs(limit - price) * 100 > price * _MOST_AWAY_PCT:
        cause = f"the limit is over {_MOST_AWAY_PCT}% from the listed line's price"
    else:
        return
    text = f"{cause}, and the ISIN may mean another exchange's line; state the currency if this one is meant"
    raise Refusal("wrong_security", text, "MKT-16")


def _could_name(stock: Stock, text: str) -> bool:
    """The line's own code, or a company's name. `HSBA`, `LON:HSBA` and `TCEHY` are neither."""
    words, code = _words(text), stock.symbol.split(".")[0].lstrip("0")
    if code in words:
        return all(word in (*_words(stock.symbol), "EQUITY") or not _is_abroad(stock, word) for word in words)
    is_long = _COMPANY.fullmatch(text) and any(len(word) > _MOST_TICKER_LETTERS for word in words)
    return words == _words(stock.instrument.name) or bool(is_long and _RECEIPTS.isdisjoint(words))


def _words(text: str) -> list[str]:
    return [word.lstrip("0") for word in re.findall(r"[A-Z0-9&]+", text.upper())]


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

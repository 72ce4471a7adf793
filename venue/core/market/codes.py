"""The other names of the listed lines: RICs, SEDOLs, exchanges' codes and Bloomberg tickers."""

import re
from collections.abc import Iterator
from string import ascii_lowercase

from venue.core.market.stock import Stock
from venue.core.model.setup import Naming
from venue.core.model.terms import CodeKind

_MARKS = re.compile(r"[-./ ]")
_TICKER = re.compile(r"(\S+) +([A-Z][A-Z0-9])(?: +EQUITY)?")
_CLASS = re.compile(r"(.+?)(?:[-./ ]([A-Z]{1,2})|([a-z]))")  # as in RCI.B, or a RIC's RCIb


def split_ticker(text: str) -> tuple[str, str]:
    """The root and the exchange of a Bloomberg ticker. Any other text is all root."""
    text = text.strip().upper()
    match = _TICKER.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")


def _key(kind: CodeKind, text: str) -> str:
    if kind == "bloomberg":
        return " ".join(split_ticker(text))
    if kind == "exchange":
        return _MARKS.sub(".", text.strip().upper())
    return text.strip().upper() if kind == "sedol" else text.strip()  # a RIC's case has a meaning


def _tickers(root: str, exchange: str, naming: Naming) -> list[str]:
    """One ticker stands for those of the market's other exchange codes."""
    if naming.bloomberg and exchange in ("", *naming.bloomberg):
        return [f"{root} {each}" for each in naming.bloomberg]
    return [f"{root} {exchange}"]


def _stated(stock: Stock) -> Iterator[tuple[CodeKind, str]]:
    instrument = stock.instrument
    if instrument.ric:
        yield "ric", instrument.ric
    if instrument.sedol:
        yield "sedol", instrument.sedol
    if instrument.bloomberg:
        root, exchange = split_ticker(instrument.bloomberg)
        for ticker in _tickers(root, exchange, stock.market.setup.naming):
            yield "bloomberg", ticker


def _implied(stock: Stock) -> Iterator[tuple[CodeKind, str]]:
    instrument, naming = stock.instrument, stock.market.setup.naming
    code, _, suffix = stock.symbol.rpartition(".")
    code = code if code and suffix in naming.suffixes else stock.symbol
    root, share_class = code.upper(), ""
    if not code.isdigit() and (match := _CLASS.fullmatch(code)):
        root, share_class = match[1].upper(), match[2] or match[3].upper()
    yield "exchange", _MARKS.sub(".", f"{root}.{share_class}" if share_class else root)
    if not instrument.ric:
        yield "ric", stock.symbol
    if naming.bloomberg and not instrument.bloomberg and not (root.isalpha() and len(root) < naming.least_letters):
        ending = naming.classes.get(share_class, f"/{share_class}") if share_class else ""
        for ticker in _tickers(root + ending, "", naming):
            yield "bloomberg", ticker


def _stem(name: str) -> str:
    """What a symbol and every name that follows from it begin with."""
    first = _MARKS.split(name, maxsplit=1)[0]
    return (first[:-1] if len(first) > 1 and first[-1] in ascii_lowercase else first).upper().lstrip("0")


class Codes:
    """A code that the list states for one line is never taken to follow from another's symbol.

    What follows from a symbol is worked out when it is first asked for, as a list may have tens of thousands.
    """

    def __init__(self, stocks: list[Stock]) -> None:
        self._lines: dict[str, list[Stock]] = {}
        self._unread: dict[str, list[Stock]] = {}  # by stem
        for stock in stocks:
            self._unread.setdefault(_stem(stock.symbol), []).append(stock)
            for kind, key in _stated(stock):
                self._lines.setdefault(self._place(kind, key, stock), []).append(stock)
        self._stated = set(self._lines)

    def lines(self, kind: CodeKind, text: str) -> list[Stock]:
        key = _key(kind, text)
        for stock in self._unread.pop(_stem(key), ()):
            for implied_kind, implied in _implied(stock):
                if (place := self._place(implied_kind, implied, stock)) not in self._stated:
                    self._lines.setdefault(place, []).append(stock)
        return self._lines.get(f"{kind} {key}", []) + self._lines.get(f"{kind}+ {key.lstrip('0')}", [])

    def _place(self, kind: CodeKind, key: str, stock: Stock) -> str:
        """Elsewhere leading zeros count: Taiwan has both 6201 and 006201."""
        is_number = stock.market.setup.naming.optional_zeros and kind in ("exchange", "bloomberg")
        return f"{kind}+ {key.lstrip('0')}" if is_number else f"{kind} {key}"

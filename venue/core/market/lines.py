"""Which line a request or a feed means. A line is one security in one currency (MKT-16)."""

import re
from typing import get_args

from msgspec.structs import replace

from venue.core.market.codes import Codes, split_ticker
from venue.core.market.stock import Stock
from venue.core.model.commands import Particulars
from venue.core.model.echo import Echo
from venue.core.model.terms import CodeKind, Refusal, one_currency

_NONE = Particulars()
_KINDS: tuple[CodeKind, ...] = get_args(CodeKind)
_MIC = re.compile(r"X[A-Z]{3}")
_SUFFIX_MARKS = re.compile(r"[-./ ]")


def _wrong(text: str) -> Refusal:
    return Refusal("wrong_security", text, "MKT-16")


def _root(symbol: str) -> str:
    return _SUFFIX_MARKS.split(symbol.strip().upper())[0].lstrip("0")


def _is_sibling(symbol: str, stock: Stock) -> bool:
    """As `80700.HK` or `80700 HK` is of `0700.HK`: written like a name of the line, and yet not one."""
    _, dot, suffix = stock.symbol.rpartition(".")
    root, exchange = split_ticker(symbol)
    is_ticker = exchange in stock.market.setup.naming.bloomberg and root.isdigit() and _root(stock.symbol).isdigit()
    return (is_ticker or (bool(dot) and symbol.endswith(dot + suffix))) and _root(symbol) != _root(stock.symbol)


def _has_suffix(symbol: str, suffix: str) -> bool:
    """As `RCI.B.TO` and `RCIb.TO` have `B`."""
    return suffix.upper() in _SUFFIX_MARKS.split(symbol.upper())[1:] or (
        suffix.isalpha() and f"{suffix.lower()}." in symbol
    )


def _is_on(stock: Stock, exchange: str) -> bool:
    """By its MIC or its board's, or by a suffix, which is how FIX 4.2 names exchanges."""
    market = stock.market.setup
    boards = (market.exchange, *market.exchange_aliases)
    if exchange == stock.exchange or (exchange in boards and stock.exchange in boards):
        return True
    return exchange in market.naming.suffixes and stock.symbol.endswith(f".{exchange}")


def _is_renamed(former: Stock, stock: Stock) -> bool:
    """A feed goes on quoting a line that has left the list, which must not price another with its ISIN."""
    same_currency = one_currency(former.currency) == one_currency(stock.currency)
    return same_currency and former.instrument.isin in ("", stock.instrument.isin)


class Lines:
    def __init__(self, stocks: dict[str, Stock]) -> None:
        self._stocks = stocks
        self.index()

    def index(self) -> None:
        listed = [stock for stock in self._stocks.values() if not stock.prices.delisted]
        self._by_isin: dict[str, list[Stock]] = {}
        self._exchanges: set[str] = set()
        for stock in listed:
            self._exchanges.add(stock.exchange)
            self._exchanges.update(stock.market.setup.exchange_aliases)
            if stock.instrument.isin:
                self._by_isin.setdefault(stock.instrument.isin, []).append(stock)
        self._codes = Codes(listed)

    def find(
        self, symbol: str, isin: str = "", particulars: Particulars | None = None, own: Stock | None = None
    ) -> Stock:
        """Raises Refusal unless all that is said fits one listed line. A code that lines share means `own` first."""
        stock = self._listed(symbol) or self._resolve(symbol, isin, particulars or _NONE, own)
        if isin and isin != stock.instrument.isin:
            if isin in self._by_isin:
                raise _wrong("the symbol and the ISIN are listed for different securities")
            if stock.instrument.isin:
                raise Refusal("unknown_symbol", "the venue lists that symbol with another ISIN", "MKT-10")
        if particulars:
            self._check(stock, particulars)
        return stock

    def lookup(self, symbol: str, isin: str = "", particulars: Particulars | None = None) -> Stock | None:
        try:
            return self.find(symbol, isin, particulars)
        except Refusal:
            return None

    def typed(self, text: str) -> Stock | None:
        """The line that one piece of text names, in either case: any of its names, or a code, a space and its MIC."""
        upper = text.strip().upper()
        code, _, exchange = upper.rpartition(" ")
        return (
            self.lookup(text)
            or self.lookup(upper)
            or self.lookup("", upper)
            or self.lookup("", "", Particulars(code=upper, code_kind="sedol"))
            or (self.lookup(code, "", Particulars(exchange=exchange)) if len(exchange) == 4 else None)
        )

    def echo(self, echo: Echo | None, stock: Stock, symbol: str, said: Particulars | None) -> Echo | None:
        """Reports name a stock as its order or its indication did."""
        if symbol == stock.symbol or (said and said.suffix):  # without its suffix, the symbol may be another stock's
            return echo
        is_named = stock in self.called(symbol) or stock in self._coded(said or _NONE)
        return replace(echo or Echo(), symbol=symbol, by_isin=not is_named)

    def called(self, text: str) -> list[Stock]:
        """Every line that has this among its codes, on any exchange."""
        return [line for kind in _KINDS for line in self._codes.lines(kind, text)]

    def with_isin(self, isin: str) -> list[Stock]:
        return self._by_isin.get(isin, [])

    def knows(self, symbol: str, isin: str, particulars: Particulars | None = None) -> bool:
        """Whether any of these is listed, be they at odds or not."""
        said = particulars or _NONE
        return bool(self._listed(symbol) or isin in self._by_isin or self._spelt(symbol, said) or self._coded(said))

    def contradicts(self, stock: Stock, symbol: str, isin: str, particulars: Particulars | None) -> bool:
        """For a peer that answers about a stock. It may have a symbol of its own for it, but not another line's."""
        own_isin = stock.instrument.isin
        named = [line] if (line := self._listed(symbol)) else self._spelt(symbol, particulars or _NONE)
        if (named and stock not in named) or (isin and own_isin and isin != own_isin):
            return True
        try:
            self._check(stock, particulars or _NONE)
        except Refusal:
            return True
        return isin != own_isin and isin in self._by_isin

    def is_elsewhere(self, stock: Stock, exchange: str) -> bool:
        """Vendors have their own names for exchanges, so only what is plainly another's MIC counts."""
        if exchange == stock.exchange or exchange in stock.market.setup.exchange_aliases:
            return False
        return exchange in self._exchanges or _MIC.fullmatch(exchange) is not None

    def _listed(self, symbol: str) -> Stock | None:
        stock = self._stocks.get(symbol)
        return None if stock is None or stock.prices.delisted else stock

    def _spelt(self, symbol: str, said: Particulars) -> list[Stock]:
        """The lines of a symbol that is not listed: a Bloomberg ticker, a RIC, or a code beside its exchange."""
        codes, exchange = self._codes, said.exchange or said.destination
        lines = codes.lines("bloomberg", symbol) or codes.lines("ric", symbol)
        if lines or not exchange:
            return lines
        lines = codes.lines("exchange", f"{symbol}.{said.suffix}") if said.suffix else []
        return [line for line in lines or codes.lines("exchange", symbol) if _is_on(line, exchange)]

    def _coded(self, said: Particulars) -> list[Stock]:
        lines = self._codes.lines(said.code_kind, said.code) if said.code_kind else []
        exchange = said.exchange or said.destination
        return (
            [line for line in lines if _is_on(line, exchange)] if exchange and said.code_kind == "exchange" else lines
        )

    def _resolve(self, symbol: str, isin: str, said: Particulars, own: Stock | None) -> Stock:
        spelt, coded, sharing = self._spelt(symbol, said), self._coded(said), self.with_isin(isin)
        lines = spelt or sharing or coded
        if not lines:
            name = "ISIN" if isin else "symbol" if symbol and not said.code else "code"
            raise Refusal("unknown_symbol", f"the venue does not list that {name}", "MKT-10")
        # Beside a code that lines share, `80700` is plainly `80700.HK`, and not the market's line.
        respelt = [line for line in lines if _root(line.symbol) == _root(symbol)] if len(lines) > 1 else []
        for others in (sharing, coded, respelt):
            lines = [line for line in lines if line in others] or lines
        if len(lines) == 1 and (spelt or respelt or lines[0] in coded):
            stock = lines[0]
        else:
            stock = own if own and own in lines and not said.currency else self._choose(lines, said)
        if former := self._stocks.get(symbol):
            if not _is_renamed(former, stock):
                raise Refusal("unknown_symbol", "the venue no longer lists that symbol", "MKT-10")
        elif not spelt:
            self._check_unlisted(symbol, stock, said)
        return stock

    def _check_unlisted(self, symbol: str, stock: Stock, said: Particulars) -> None:
        """A code has named the line. The symbol beside it may be the peer's own, but not another line's."""
        if _is_sibling(symbol, stock) and not said.currency:
            raise _wrong("that symbol is not listed, and may be another line of the security; state the currency")
        numbered = self._codes.lines("exchange", symbol) if symbol.isdigit() else []
        isin = stock.instrument.isin
        others = [
            line for line in numbered if line.market is stock.market and not (isin and line.instrument.isin == isin)
        ]
        if others and stock not in numbered:
            raise _wrong("the symbol and the code are listed for different securities")

    def _choose(self, lines: list[Stock], said: Particulars) -> Stock:
        lines = [
            line
            for line in lines
            if one_currency(line.currency) == one_currency(said.currency or line.market.setup.currency)
            and not (said.exchange and self.is_elsewhere(line, said.exchange))
        ]
        if not lines:
            currency = "that currency" if said.currency else "its market's currency"
            raise _wrong(f"that code has no line in {currency}{' on that exchange' if said.exchange else ''}")
        if len(lines) > 1:  # a stock on both of a market's exchanges is the main one's (MKT-1)
            one_market = all(line.market is lines[0].market for line in lines)
            lines = [line for line in lines if one_market and line.exchange == line.market.setup.exchange]
        if len(lines) != 1:
            raise _wrong("several lines have that code; give the symbol, the currency or the exchange")
        return lines[0]

    def _check(self, stock: Stock, said: Particulars) -> None:
        instrument = stock.instrument
        if said.currency and one_currency(said.currency) != one_currency(stock.currency):
            raise _wrong(f"the line is in {stock.currency}, and not in the stated currency")
        if said.types is not None and instrument.type not in said.types:
            raise _wrong(f"the line's type is {instrument.type}, which is not the stated security type")
        if said.has_terms and instrument.type not in ("other", "bond"):
            raise _wrong("the line has no strike, maturity, multiplier or underlying")
        if said.suffix and not _has_suffix(stock.symbol, said.suffix):
            raise _wrong("the stated suffix is not the line's")
        if said.destination and not (said.destination in self._exchanges or _MIC.fullmatch(said.destination)):
            raise Refusal("unsupported", "the destination must be a book or a MIC", "ORD-1")
        if said.code or said.codes:
            self._check_codes(stock, said)

    def _check_codes(self, stock: Stock, said: Particulars) -> None:
        """One that is listed for nothing may be the peer's own. Exchanges' codes recur from market to market."""
        instrument, coded = stock.instrument, self._coded(said)
        if said.code_kind == "exchange":
            coded = [line for line in coded if line.market is stock.market]
        others = said.codes if stock in coded or not said.code else (said.code, *said.codes)
        if (coded and stock not in coded) or any(self._is_anothers(code, stock) for code in others):
            raise _wrong("the symbol and the code are listed for different securities")
        if said.code_kind == "sedol" and instrument.sedol and not coded:
            raise Refusal("unknown_symbol", "the venue lists that symbol with another SEDOL", "MKT-10")

    def _is_anothers(self, code: str, stock: Stock) -> bool:
        named = [line] if (line := self._listed(code)) else self.with_isin(code)
        named = named or self._spelt(code, _NONE) or self._codes.lines("sedol", code)
        return bool(named) and stock not in named

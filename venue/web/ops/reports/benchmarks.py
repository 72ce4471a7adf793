"""Each of a firm's fills beside the prices that it is measured against (RPT-12). Nothing is read of its contra."""

import functools
from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Literal, NamedTuple

import msgspec
from msgspec import Struct

from venue.core.model.events import DayPriceGiven
from venue.core.model.rows import Fill, Trade
from venue.core.model.terms import Function
from venue.record.history.mark_outs import Horizons, Move
from venue.record.history.past import Days, Past, Scan

Benchmark = Literal["far_side", "arrival", "vwap", "close"]
LeftOut = Literal["cancelled", "indicative"]
_REMEMBERED_DAYS = 4096  # of one stock each
_decode = msgspec.json.Decoder(DayPriceGiven).decode


class Chosen(Struct, frozen=True):
    """Only one trader's fills, or one function's."""

    trader: str = ""
    function: Function | None = None

    def holds(self, fill: Fill) -> bool:
        return self.trader in ("", fill.trader) and self.function in (None, fill.function)


class Measured(NamedTuple):
    trade: Trade
    fill: Fill
    commission: int | None  # the sender's, which a named client neither pays nor learns (WHO-3)
    prices: dict[Benchmark, int | None]
    moves: list[Move]

    @property
    def value(self) -> int:
        return self.fill.quantity * self.fill.price

    def gain(self, benchmark: Benchmark) -> int | None:
        """How much better off the firm is than had it traded at that price for nothing."""
        if (price := self.prices[benchmark]) is None:
            return None
        a_share = price - self.fill.price if self.fill.side == "buy" else self.fill.price - price
        return a_share * self.fill.quantity - (self.commission or 0)


def far_side(trade: Trade, fill: Fill) -> int | None:
    """A price that is set later in the day cannot be held against the quote at the match."""
    if trade.book in ("close", "vwap"):
        return None
    return trade.ask if fill.side == "buy" else trade.bid


def is_cancelled(trade: Trade, fill: Fill) -> bool:
    return trade.state in ("cancelled", "error_account") or not fill.quantity


class OwnFills:
    """Those of `scan.firm` that stand at a final price, as last corrected."""

    def __init__(self, past: Past, scan: Scan, chosen: Chosen, horizons: Horizons) -> None:
        assert scan.firm
        self._past, self._scan, self._chosen, self._horizons = past, scan, chosen, horizons
        self._day_prices = functools.lru_cache(_REMEMBERED_DAYS)(self._read_day_prices)
        self.left_out = Counter[LeftOut]()  # by the latest pass

    def __iter__(self) -> Iterator[Measured]:
        firm = self._scan.firm
        self.left_out.clear()
        for _, trade in self._past.rows("trades", self._scan):
            own = [fill for fill in trade.fills if firm in (fill.firm, fill.owner) and self._chosen.holds(fill)]
            # A firm that crossed with itself gets its buy first, whichever side took.
            for fill in sorted(own, key=lambda fill: fill.side):
                if is_cancelled(trade, fill):
                    self.left_out["cancelled"] += 1
                elif trade.state == "indicative":
                    self.left_out["indicative"] += 1
                else:
                    yield self._measure(trade, fill)

    def _measure(self, trade: Trade, fill: Fill) -> Measured:
        given = self._day_prices(trade.symbol, trade.day)
        prices: dict[Benchmark, int | None] = {
            "far_side": far_side(trade, fill),
            "arrival": fill.arrival_mid,
            "vwap": given.get("vwap"),
            "close": given.get("close"),
        }
        commission = fill.commission if fill.owner == self._scan.firm else None
        return Measured(trade, fill, commission, prices, list(self._horizons.moves(trade, self._past)))

    def _read_day_prices(self, symbol: str, day: date) -> dict[str, int]:
        """The latest of each kind."""
        notes = self._past.notes("day_price", Scan(Days({}, day, day)), about=symbol)
        return {given.kind: given.price for given in (_decode(data) for _, data in notes)}

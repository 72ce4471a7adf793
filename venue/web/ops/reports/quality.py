"""How well a firm traded, weighted by value and after commission (RPT-12). Above zero is always good for the firm."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from typing import Literal, get_args

from msgspec import Struct

from venue.core.model.terms import Function, Side
from venue.core.model.units import SCALE, SECOND
from venue.record.history.mark_outs import Horizons, in_bps
from venue.record.history.volumes import Currency
from venue.web.http.values import decimal_text, time_text
from venue.web.ops.reports.benchmarks import Benchmark, Measured, OwnFills
from venue.web.ops.reports.sheets import Table

Grouping = Literal["total", "stock", "trader", "function", "day"]
_NAMES: dict[Grouping, Callable[[Measured], str]] = {
    "total": lambda _: "",
    "stock": lambda each: each.trade.symbol,
    "trader": lambda each: each.fill.trader,
    "function": lambda each: each.fill.function,
    "day": lambda each: each.trade.day.isoformat(),
}
_BENCHMARKS: tuple[Benchmark, ...] = get_args(Benchmark)
_BPS = 10_000


class Mean(Struct):
    bps: str | None  # of the value of the fills in it; null if there is none
    usd: str | None
    fills: int
    missing: int  # left out of it, for want of the price or of an exchange rate


class MarkOutMean(Mean):
    seconds: float  # after the match


class Group(Struct):
    name: str | None  # null for the total, and for fills with no trader
    fills: int
    quantity: int
    value_usd: str | None
    commission: Mean
    far_side: Mean
    arrival: Mean
    vwap: Mean
    close: Mean
    mark_outs: list[MarkOutMean]


class Quality(Struct):
    firm: str
    total: Group
    by_stock: list[Group]  # these three have the largest value first
    by_trader: list[Group]
    by_function: list[Group]
    by_day: list[Group]
    cancelled: int  # fills that are in no figure
    indicative: int  # likewise, until they have their price
    unvalued: list[str]  # currencies that have no exchange rate


class GroupRow(Struct):
    by: Grouping
    name: str | None
    fills: int
    quantity: int
    value_usd: str | None
    commission_usd: str | None
    far_side_bps: str | None
    arrival_bps: str | None
    vwap_bps: str | None
    close_bps: str | None


class MeanRow(Struct):
    by: Grouping
    name: str | None
    measure: str  # a benchmark, `commission` or `mark_out`
    seconds: float | None
    bps: str | None
    usd: str | None
    fills: int
    missing: int


class FillRow(Struct):
    trade: str
    time: str
    day: date
    symbol: str
    side: Side
    quantity: int
    price: str
    currency: str
    per_usd: str | None
    commission: str | None
    function: Function
    trader: str | None
    firm: str
    far_side: str | None
    arrival: str | None
    vwap: str | None
    close: str | None
    far_side_bps: str | None
    arrival_bps: str | None
    vwap_bps: str | None
    close_bps: str | None


class _Sum(Struct):
    fills: int = 0
    value: int = 0
    amount: float = 0


class _Sums:
    """One group's. Each currency is added up apart, and converted once."""

    def __init__(self) -> None:
        self.fills = self.quantity = 0
        self.values = defaultdict[Currency, int](int)
        self.delays_us: set[int] = set()
        self._sums = defaultdict[tuple[str | int, Currency], _Sum](_Sum)

    def add(self, each: Measured, currency: Currency, amounts: dict[str | int, float]) -> None:
        value = each.value
        self.fills, self.quantity = self.fills + 1, self.quantity + each.fill.quantity
        self.values[currency] += value
        for measure, amount in amounts.items():
            total = self._sums[measure, currency]
            total.fills, total.value, total.amount = total.fills + 1, total.value + value, total.amount + amount

    def value_usd(self) -> float | None:
        valued = [value / currency.per_usd for currency, value in self.values.items() if currency.per_usd]
        return sum(valued) if valued or not self.fills else None

    def mean(self, measure: str | int) -> tuple[str | None, str | None, int, int]:
        """A currency with no rate cannot be weighed against another, but alone it needs none."""
        rates = {each: each.per_usd or SCALE for each in self.values if each.per_usd or len(self.values) == 1}
        sums = [(self._sums[measure, currency], rate) for currency, rate in rates.items()]
        if not (fills := sum(total.fills for total, _ in sums)):
            return None, None, 0, self.fills
        amount = sum(total.amount / rate for total, rate in sums)
        bps = in_bps(_BPS * amount / sum(total.value / rate for total, rate in sums))
        return bps, None if self.value_usd() is None else _cents(amount), fills, self.fills - fills

    def group(self, name: str) -> Group:
        delays_us, value_usd = sorted(self.delays_us), self.value_usd()
        return Group(
            name=name or None,
            fills=self.fills,
            quantity=self.quantity,
            value_usd=None if value_usd is None else _cents(value_usd),
            commission=Mean(*self.mean("commission")),
            mark_outs=[MarkOutMean(*self.mean(after_us), after_us / SECOND) for after_us in delays_us],
            **{benchmark: Mean(*self.mean(benchmark)) for benchmark in _BENCHMARKS},
        )


class QualityReport:
    def __init__(self, firm: str, fills: OwnFills, horizons: Horizons, currencies: dict[str, Currency]) -> None:
        self._firm, self._fills, self._horizons, self._currencies = firm, fills, horizons, currencies

    def summary(self) -> Quality:
        sums = self._add_up()
        groups = {by: [named[name].group(name) for name in sorted(named)] for by, named in sums.items()}
        return Quality(
            firm=self._firm,
            total=groups["total"][0],
            by_stock=_largest_first(groups["stock"]),
            by_trader=_largest_first(groups["trader"]),
            by_function=_largest_first(groups["function"]),
            by_day=groups["day"],
            cancelled=self._fills.left_out["cancelled"],
            indicative=self._fills.left_out["indicative"],
            unvalued=sorted(currency.code for currency in sums["total"][""].values if not currency.per_usd),
        )

    def tables(self) -> list[Table]:
        found = self.summary()
        lists = [found.total], found.by_stock, found.by_trader, found.by_function, found.by_day
        groups = [(by, group) for by, listed in zip(_NAMES, lists, strict=True) for group in listed]
        return [
            Table("summary", GroupRow, (_group_row(*pair) for pair in groups)),
            Table("measures", MeanRow, (row for pair in groups for row in _mean_rows(*pair))),
            Table("fills", FillRow, map(self._fill_row, self._fills)),
        ]

    def _add_up(self) -> dict[Grouping, defaultdict[str, _Sums]]:
        sums = {by: defaultdict[str, _Sums](_Sums) for by in _NAMES}
        sums["total"][""] = _Sums()
        for each in self._fills:
            currency, amounts = self._currencies[each.trade.symbol], _amounts(each)
            for by, name_of in _NAMES.items():
                group = sums[by][name_of(each)]
                group.add(each, currency, amounts)
                group.delays_us.update(self._horizons.after_us.get(each.trade.market, ()))
        return sums

    def _fill_row(self, each: Measured) -> FillRow:
        trade, fill, currency = each.trade, each.fill, self._currencies[each.trade.symbol]
        gains = {name: each.gain(name) for name in _BENCHMARKS}
        return FillRow(
            trade=trade.id,
            time=time_text(trade.time_us),
            day=trade.day,
            symbol=trade.symbol,
            side=fill.side,
            quantity=fill.quantity,
            price=decimal_text(fill.price),
            currency=currency.code,
            per_usd=decimal_text(currency.per_usd),
            commission=decimal_text(each.commission),
            function=fill.function,
            trader=fill.trader or None,
            firm=fill.firm,
            **{str(name): decimal_text(price) for name, price in each.prices.items()},
            **{
                f"{name}_bps": None if gain is None else in_bps(_BPS * gain / each.value)
                for name, gain in gains.items()
            },
        )


def _amounts(each: Measured) -> dict[str | int, float]:
    """In the stock's currency, by measure. A mark-out goes by its delay, and one that is missing has no entry."""
    amounts: dict[str | int, float] = {name: gain for name in _BENCHMARKS if (gain := each.gain(name)) is not None}
    if each.commission is not None:
        amounts["commission"] = each.commission
    for move in each.moves:
        amounts[move.after_us] = each.value * move.gain_bps(each.fill.side) / _BPS
    return amounts


def _cents(dollars: float) -> str:
    return f"{dollars:z.2f}"


def _largest_first(groups: list[Group]) -> list[Group]:
    return sorted(groups, key=lambda group: -float(group.value_usd or 0))


def _group_row(by: Grouping, group: Group) -> GroupRow:
    means = (getattr(group, name).bps for name in _BENCHMARKS)
    return GroupRow(by, group.name, group.fills, group.quantity, group.value_usd, group.commission.usd, *means)


def _mean_rows(by: Grouping, group: Group) -> Iterator[MeanRow]:
    means = [(name, None, getattr(group, name)) for name in (*_BENCHMARKS, "commission")]
    for measure, seconds, mean in (*means, *(("mark_out", mean.seconds, mean) for mean in group.mark_outs)):
        yield MeanRow(by, group.name, measure, seconds, mean.bps, mean.usd, mean.fills, mean.missing)

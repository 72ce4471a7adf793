"""The report of RPT-12 on what a core has stored, with no history database. It has no mark-outs."""

import msgspec

from venue.core.model.events import DayPriceGiven
from venue.core.model.rows import Trade
from venue.record.history.mark_outs import Horizons
from venue.record.history.past import Days, Scan
from venue.record.history.volumes import Currency
from venue.web.ops.reports.benchmarks import Chosen, OwnFills
from venue.web.ops.reports.quality import QualityReport


class _Stored:
    def __init__(self, trades, events):
        self._trades, self._prices = trades, [event for event in events if type(event) is DayPriceGiven]

    def rows(self, table, scan):
        return ((None, msgspec.json.decode(data, type=Trade)) for data in self._trades.values())

    def notes(self, kind, scan, about):
        return ((None, msgspec.json.encode(e)) for e in self._prices if (e.symbol, e.day) == (about, scan.days.first))


def quality_of(firm, engine, trades, events, **chosen):
    """`trades` are encoded rows, by ID."""
    currencies = {symbol: Currency(stock.currency, stock.fx) for symbol, stock in engine.listing.stocks.items()}
    horizons = Horizons({}, 0)
    fills = OwnFills(_Stored(trades, events), Scan(Days({}), firm), Chosen(**chosen), horizons)
    return QualityReport(firm, fills, horizons, currencies).summary()

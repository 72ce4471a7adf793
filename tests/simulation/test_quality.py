"""The report of RPT-12 on a seeded run, against the same figures worked out exactly from the auditor's own facts."""

from collections import defaultdict
from fractions import Fraction

import msgspec
import pytest

from tests.simulation.simulator import Run
from venue.core.model.events import DayPriceGiven
from venue.core.model.rows import Trade
from venue.record.history.mark_outs import Horizons
from venue.record.history.past import Days, Scan
from venue.record.history.volumes import Currency
from venue.web.ops.reports.benchmarks import Chosen, OwnFills
from venue.web.ops.reports.quality import QualityReport

SEED, COMMANDS = 1, 3_000


class Stored:
    """What the run left in the record, as history gives it."""

    def __init__(self, run):
        self.trades, self.prices = run.runner.history["trades"], []
        run.runner.listeners.append(
            lambda _, __, events: self.prices.extend(e for e in events if type(e) is DayPriceGiven)
        )

    def rows(self, table, scan):
        return ((None, msgspec.json.decode(data, type=Trade)) for data in self.trades.values())

    def notes(self, kind, scan, about):
        return ((None, msgspec.json.encode(e)) for e in self.prices if (e.symbol, e.day) == (about, scan.days.first))


def worked_out(auditor, firm):
    """By function and benchmark: each fill's value in dollars, and its gain after commission."""
    found = defaultdict(list)
    for trade in auditor.reporting.trades.values():
        for fill in () if trade.cancelled or trade.taken_back or trade.indicative else trade.fills:
            order, rate = fill.order, auditor.facts.fx[trade.stock.currency]
            if not fill.quantity or firm not in (order.owner.name, order.firm.name):
                continue
            given = {
                kind: auditor.feed.day_prices.given.get((trade.stock.symbol, trade.day, kind))
                for kind in ("vwap", "close")
            }
            for name, price in (given | {"arrival": auditor.benchmarks.arrivals[fill]}).items():
                if price:
                    gain = (price - fill.price) * fill.quantity * (1 if order.side == "buy" else -1)
                    gain -= fill.commission * (order.owner.name == firm)
                    function = "worked" if trade.routed else order.function
                    found[function, name].append((Fraction(fill.quantity * fill.price, rate), Fraction(gain, rate)))
    return found


def test_rpt_12_every_firms_report_agrees_with_the_auditor():
    stored = Stored(run := Run(SEED))
    assert run.go(COMMANDS).violation is None
    currencies = {
        symbol: Currency(stock.currency, stock.fx) for symbol, stock in run.runner.engine.listing.stocks.items()
    }
    horizons, compared = Horizons({}, 0), set()
    for firm in run.facts.firms:
        fills = OwnFills(stored, Scan(Days({}), firm), Chosen(), horizons)
        groups = {group.name: group for group in QualityReport(firm, fills, horizons, currencies).summary().by_function}
        for (function, name), pairs in worked_out(run.auditor, firm).items():
            mean, (value, gain) = getattr(groups[function], name), map(sum, zip(*pairs, strict=True))
            assert mean.fills == len(pairs)
            assert (float(mean.bps), float(mean.usd)) == pytest.approx((10_000 * gain / value, gain), abs=0.0051)
            compared |= {function, name}
    assert compared >= {"arrival", "vwap", "close", "automatic", "negotiated", "worked", "limit"}

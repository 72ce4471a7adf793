"""The mid on arrival, as each fill must carry it (RPT-12)."""

from itertools import islice

from tests.simulation.auditor.facts import require
from venue.core.model.events import Report


def origin(order):
    """What first told the venue of the interest behind an order."""
    return order.indication or order.firms_up or order


class Benchmarks:
    def __init__(self, ledger, traders, reporting):
        self.sources, self.counts = (ledger.orders, traders.by_id), [0, 0]
        self.trades = reporting.trades
        self.mids, self.waiting = {}, {}  # by order or indication; and by stock, those that have none yet
        self.arrivals = {}  # by fill

    def check(self, events, stored_trades):
        """After each command, within which a quote does not change."""
        for place, source in enumerate(self.sources):
            for arrived in islice(reversed(source.values()), len(source) - self.counts[place]):
                self.waiting.setdefault(arrived.stock, []).append(arrived)
            self.counts[place] = len(source)
        for stock in [stock for stock in self.waiting if stock.mid()]:
            self.mids |= dict.fromkeys(self.waiting.pop(stock), stock.mid())
        for trade_id in {event.trade_id for event in events if type(event) is Report and event.kind == "fill"}:
            for fill, stored in zip(self.trades[trade_id].fills, stored_trades[trade_id].fills, strict=True):
                due = self.arrivals.setdefault(fill, self.mids.get(origin(fill.order)))
                require(stored.arrival_mid == due, "RPT-12", "the wrong mid on arrival:", fill.order, due, stored)

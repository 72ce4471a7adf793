"""The report of RPT-12 on a seeded run, against the same figures worked out exactly from the auditor's own facts."""

from collections import defaultdict
from fractions import Fraction
from itertools import accumulate

import pytest

from tests.simulation.simulator import Run
from tests.support.quality import quality_of

SEEDS, COMMANDS = range(1, 20), 2_000
TO_COMPARE = {"arrival", "vwap", "close", "automatic", "negotiated", "worked", "limit"}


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


def compare(seed):
    """Gives the functions and benchmarks that the run had."""
    run, events, compared = Run(seed), [], set()
    run.runner.listeners.append(lambda _, __, latest: events.extend(latest))
    assert run.go(COMMANDS).violation is None
    for firm in run.facts.firms:
        quality = quality_of(firm, run.runner.engine, run.runner.history["trades"], events)
        groups = {group.name: group for group in quality.by_function}
        for (function, name), pairs in worked_out(run.auditor, firm).items():
            mean, (value, gain) = getattr(groups[function], name), map(sum, zip(*pairs, strict=True))
            assert mean.fills == len(pairs)
            assert (float(mean.bps), float(mean.usd)) == pytest.approx((10_000 * gain / value, gain), abs=0.0051)
            compared |= {function, name}
    return compared


def test_rpt_12_every_firms_report_agrees_with_the_auditor():
    assert any(so_far >= TO_COMPARE for so_far in accumulate(map(compare, SEEDS), set.union))

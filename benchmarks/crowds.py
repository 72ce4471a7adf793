"""ORD-10: what other firms' requests cost in a stock that is crowded with orders that cannot trade."""

import gc
import time
from argparse import Namespace

from benchmarks.traffic import percentile
from tests.support.crowds import CROWDS, Crowded


def _cost_us(crowded: Crowded) -> float:
    gc.disable()
    began_s = time.process_time()
    requests = sum(crowded.ask() for _ in range(5))
    elapsed_s = time.process_time() - began_s
    gc.enable()
    return float(elapsed_s / requests * 1e6)


def crowds(options: Namespace) -> dict[str, list[float]]:
    """Microseconds in the core with 1,000 and with 10,000 orders, measured turn about, and their ratio."""
    figures = {}
    for name, crowd in CROWDS.items():
        stocks = [Crowded(crowd, int(orders * options.scale)) for orders in (1_000, 10_000)]
        runs = [[_cost_us(each) for each in stocks] for _ in range(3 * options.runs)]
        few, many = (percentile([run[which] for run in runs], 50) for which in (0, 1))
        figures[name] = [round(few), round(many), round(many / few, 2)]
    return figures

"""Prometheus metrics. They are taken once a batch or when scraped, and no label names a stock or an order (DARK-4)."""

import math
import shutil
import time
from bisect import bisect_left
from collections import Counter as Tally
from collections.abc import Iterator
from itertools import accumulate
from typing import get_args

import structlog
from prometheus_client import CollectorRegistry, Counter, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from venue.core.model.events import Alert
from venue.core.model.terms import Doubt
from venue.record.batch import Batch
from venue.record.record import Record
from venue.record.restoring import last_backup_s
from venue.runtime.sequencer import Sequencer

log = structlog.get_logger()
_SECONDS = (0.00025, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5)
_COMMANDS = (1, 2, 5, 10, 25, 50, 100, 250, 500, 1000, 2000)


class _Histogram(Collector):
    """Scraped as the library's is. It is used on one thread and needs no lock, which was most of that one's cost."""

    def __init__(self, name: str, meaning: str, bounds: tuple[float, ...]) -> None:
        self._name, self._meaning, self._bounds = name, meaning, (*bounds, math.inf)
        self._counts, self._sum = [0] * len(self._bounds), 0.0
        self._created_s = time.time()

    def observe(self, value: float) -> None:
        self._counts[bisect_left(self._bounds, value)] += 1
        self._sum += value

    def collect(self) -> Iterator[Metric]:
        buckets = list(zip(map(floatToGoString, self._bounds), accumulate(self._counts), strict=True))
        family = HistogramMetricFamily(self._name, self._meaning, buckets, self._sum)
        family.add_sample(f"{self._name}_created", {}, self._created_s)
        yield family


class Metrics(Collector):
    """Stands between the sequencer and the record, as its `Journal`, to time each batch."""

    def __init__(self, record: Record) -> None:
        self.registry = registry = CollectorRegistry()
        self._record = record
        self._sequencer: Sequencer | None = None
        self._answer = _Histogram(
            "venue_answer_seconds", "From a batch's first command until its answers may leave.", _SECONDS
        )
        self._sync = _Histogram("venue_sync_seconds", "Encoding, writing and syncing a batch.", _SECONDS)
        self._size = _Histogram("venue_batch_commands", "Commands in a batch.", _COMMANDS)
        for histogram in (self._answer, self._sync, self._size):
            registry.register(histogram)
        self._alerts = Counter("venue_alerts", "Alerts raised.", ["kind"], registry=registry)
        self.reloads = Counter("venue_reloads", "Reloads of the configuration.", ["result"], registry=registry)
        for result in ("applied", "refused"):
            self.reloads.labels(result)
        ProcessCollector(registry=registry)

    def watch(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        self.registry.register(self)

    def render(self) -> bytes:
        """Call it on the event loop, as it reads the core."""
        return generate_latest(self.registry)

    async def append(self, batch: Batch) -> None:
        sealed_s = time.perf_counter()
        began_s = self._sequencer.began_s if self._sequencer else sealed_s
        await self._record.append(batch)
        stored_s = time.perf_counter()
        self._sync.observe(stored_s - sealed_s)
        if batch.steps:
            self._answer.observe(stored_s - began_s)
            self._size.observe(len(batch.steps))
        for alert in [event for step in batch.steps for event in step[2] if type(event) is Alert]:
            self._alerts.labels(alert.kind).inc()
            log.warning("alert", kind=alert.kind, id=alert.id)

    def collect(self) -> Iterator[Metric]:
        archive, backup_s = self._record.archive, last_backup_s(self._record.folder)
        backup_age_s = math.inf if backup_s is None else time.time() - backup_s
        gauges: dict[str, tuple[str, float]] = {
            "history_lag_batches": ("Batches stored and not yet in history.", archive.lag),
            "recovery_tail_bytes": ("What start-up would read after the snapshot.", archive.tail_weight),
            "unsealed_segments": ("Closed segments that may not be moved away yet.", archive.sealing.unsealed()),
            "disk_free_bytes": ("Free space where the record is.", self._free_bytes()),
            "backup_age_seconds": ("Since the last backup of this data folder began.", backup_age_s),
        }
        if self._sequencer:
            gauges["unstored_commands"] = ("Commands waiting for the disk.", len(self._sequencer.batch.steps))
            for name, count in self._sequencer.engine.views.gauges().items():
                gauges[name] = (f"The core's count of {name.replace('_', ' ')}.", count)
            yield from _quote_gauges(self._sequencer)
        for name, (meaning, value) in gauges.items():
            yield GaugeMetricFamily(f"venue_{name}", meaning, value)
        yield CounterMetricFamily("venue_batches", "Batches in the journal.", archive.stored)
        yield CounterMetricFamily("venue_archivist_failures", "Archivist processes that failed.", archive.failures)

    def _free_bytes(self) -> int:
        try:
            return shutil.disk_usage(self._record.folder.path).free
        except OSError:
            return 0


def _quote_gauges(sequencer: Sequencer) -> Iterator[Metric]:
    """Every listed stock counts, with orders or without, and every cause is given, so that none comes and goes."""
    engine, now_us = sequencer.engine, sequencer.clock.now_us()
    stocks = engine.listing.stocks.values()
    counts = Tally([(stock.market.code, stock.doubt) for stock in stocks if not stock.prices.delisted])
    sound = GaugeMetricFamily("venue_sound_quotes", "Stocks with a sound quote.", labels=["market"])
    unsound = GaugeMetricFamily("venue_unsound_quotes", "Stocks without a sound quote.", labels=["market", "cause"])
    is_open = GaugeMetricFamily("venue_exchange_open", "1 in the exchange's continuous hours.", labels=["market"])
    for code in sorted({code for code, _ in counts}):
        sound.add_metric([code], counts[code, None])
        is_open.add_metric([code], engine.markets.by_code[code].exchange_is_open(now_us))
        for cause in get_args(Doubt):
            unsound.add_metric([code, cause], counts[code, cause])
    yield from (sound, unsound, is_open)

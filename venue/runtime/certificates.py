"""Tells of the certificates in use before they expire: in the log, by a metric and, given a sequencer, by an alert."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import structlog
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from venue.config.certificates.expiry import certificate_files
from venue.config.model import Config
from venue.core.model.commands import RaiseAlert
from venue.runtime.stopped import Stopped

log = structlog.get_logger()
LOOK_EVERY_S = 60
REPEAT_AFTER = timedelta(days=1)


class CertificateWatch(Collector):
    def __init__(self, config: Callable[[], Config], submit: Callable[[RaiseAlert], object] | None = None) -> None:
        self._config, self._submit = config, submit
        self._told: dict[tuple[str, str], datetime] = {}

    async def run(self) -> None:
        with suppress(Stopped):
            while True:
                self.look(datetime.now(UTC))
                await asyncio.sleep(LOOK_EVERY_S)

    def look(self, now: datetime) -> None:
        self._told = {told: then for told, then in self._told.items() if now - then < REPEAT_AFTER}
        for file in certificate_files(self._config()):
            if (doubt := file.doubt(now)) and (file.key, doubt) not in self._told:
                self._told[file.key, doubt] = now
                log.warning("certificate_expiry", key=file.key, file=str(file.path), cause=doubt)
                if self._submit:
                    self._submit(RaiseAlert("certificate_expiry", f"{file.key}: {doubt}."))

    def collect(self) -> Iterator[Metric]:
        """No label has a subject, which could name a client."""
        meaning = "When the first of a file's certificates expires, as loaded."
        ends = GaugeMetricFamily("venue_certificate_expiry_timestamp_seconds", meaning, labels=["key"])
        for file in certificate_files(self._config()):
            if file.ends:
                ends.add_metric([file.key], file.ends.timestamp())
        yield ends

"""Leadership and lag. One collector lasts through a node's changes of role."""

import asyncio
from collections.abc import Iterator

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from venue.cluster.errors import ClusterError, Unavailable
from venue.cluster.groups.ledger import Ledger
from venue.cluster.jetstream.stream import Info, Stream
from venue.cluster.roles.leader import Leader
from venue.cluster.roles.standby import Standby
from venue.cluster.tasks import now_s

SURVEY_EVERY_S = 5


class ClusterMetrics(Collector):
    def __init__(self, group: str, ledger: Ledger) -> None:
        self.role: Leader | Standby | None = None
        self.takeovers = self.depositions = 0
        self._group, self._ledger = group, ledger
        self._info: Info | None = None

    async def survey(self, stream: Stream) -> None:
        while True:
            try:
                self._info = await stream.info()
            except (Unavailable, ClusterError):
                self._info = None
            await asyncio.sleep(SURVEY_EVERY_S)

    def collect(self) -> Iterator[Metric]:
        for name, meaning, value in self._gauges():
            yield self._sample(GaugeMetricFamily, name, meaning, value)
        yield self._sample(CounterMetricFamily, "takeovers", "Times this node won the lease.", self.takeovers)
        yield self._sample(CounterMetricFamily, "depositions", "Times this node lost it.", self.depositions)

    def _gauges(self) -> Iterator[tuple[str, str, float]]:
        role, info = self.role, self._info
        yield "leader", "1 while this node holds the lease.", isinstance(role, Leader) and role.leading
        yield "current_replicas", "NATS servers with the whole stream.", info.current_replicas if info else 0
        yield "stream_bytes", "What the stream takes on each NATS server.", info.size_bytes if info else 0
        if isinstance(role, Leader):
            yield "ledger_age_seconds", "Since the ledger was last read.", now_s() - self._ledger.read_s
            yield "firms_short", "Firms with less than their share of the day limit.", role.liaison.firms_short
        elif role:
            follower = role.follower
            lag = max(follower.unread, info.last_seq - follower.seq if info else 0)
            differs = follower.last is not None and follower.last.config_digest not in ("", role.config_digest)
            if follower.last:
                yield "lag_messages", "In the stream, and not yet in this standby's record.", lag
            yield "silence_seconds", "Since this standby last read a message.", now_s() - role.heard_s
            yield "damaged_reads", "Reads in which a NATS replica lacked a message.", role.damaged_reads
            yield "config_differs", "1 if this standby's firms, markets or lists are not the leader's.", differs

    def _sample(
        self, kind: type[GaugeMetricFamily | CounterMetricFamily], name: str, meaning: str, value: float
    ) -> Metric:
        family = kind(f"venue_cluster_{name}", meaning, labels=["group"])
        family.add_metric([self._group], value)
        return family

"""Following the leader, and claiming the lease once it has run out."""

import asyncio

import structlog

from venue.cluster.errors import Deposed, Unavailable
from venue.cluster.groups.ledger import Ledger
from venue.cluster.jetstream.connection import LEAST_STAY_S
from venue.cluster.jetstream.stream import Stream
from venue.cluster.replication.follower import Follower
from venue.cluster.replication.messages import digest_of
from venue.cluster.replication.replica import Replica
from venue.cluster.replication.term import Term
from venue.cluster.tasks import now_s
from venue.config.model import Cluster, Config

log = structlog.get_logger()

POLL_S = 0.05
RETRY_S = 0.1
SUSPICIOUS_SHARE = 0.4  # of a lease with no message, after which the stream's own health is checked


class Standby:
    def __init__(self, config: Config, settings: Cluster, stream: Stream, ledger: Ledger, record: Replica) -> None:
        self.follower = Follower(stream, record)
        self.heard_s = now_s()
        self._settings, self._stream, self._ledger, self._record = settings, stream, ledger, record
        self._silent_since_s = self.heard_s
        self._own_token = b""
        self._trouble = ""
        self._markets_checked = False
        self.reconfigure(config)

    @property
    def damaged_reads(self) -> int:
        return self._stream.damaged_reads

    def reconfigure(self, config: Config) -> None:
        self.config, self.config_digest = config, digest_of(config)
        self._record.configure(config.record)

    async def until_leading(self) -> Term:
        """Raises ClusterError if this node cannot take part."""
        while True:
            try:
                if term := await self._take_turn():
                    return term
                self._trouble = ""
            except (Unavailable, Deposed) as error:
                # While NATS is in trouble the leader cannot renew, so it gets a whole lease afterwards.
                self._silent_since_s = now_s()
                if str(error) != self._trouble:
                    self._trouble = str(error)
                    log.warning("standby_waiting", cause=self._trouble)
                await asyncio.sleep(RETRY_S)

    async def _take_turn(self) -> Term | None:
        count = await self.follower.advance()
        if not self._markets_checked:
            await self._ledger.refresh()
            self._ledger.agreement.check_markets(self._settings.group, tuple(self.config.setup.markets))
            self._markets_checked = True
        if count:
            self.heard_s = self._silent_since_s = now_s()
        elif await self._lease_is_over():
            term = Term(self._settings, self._stream, self.follower.seq, self._record.head, self.config_digest)
            self._own_token = term.token
            await term.claim(self._record.rows)
            return term
        if not self.follower.unread:
            await asyncio.sleep(POLL_S)
        return None

    async def _lease_is_over(self) -> bool:
        last = self.follower.last
        if last is None:
            return False
        if last.kind == "move":
            raise Unavailable("a record is being moved in; if that was cut short, run `venue cluster init` again")
        # A claim of this node's that was stored after all has no leader behind it.
        lease_s = 0 if last.token == self._own_token else last.lease_ms / 1000
        if now_s() - self._silent_since_s < lease_s * SUSPICIOUS_SHARE:
            return False
        info = await self._stream.info()
        self.follower.check_end(info)
        if info.last_seq > self.follower.seq:
            if now_s() - self._silent_since_s > max(lease_s, LEAST_STAY_S):
                raise self._stream.connection.unavailable("this server's replica is behind")
            return False
        return now_s() - self._silent_since_s >= lease_s

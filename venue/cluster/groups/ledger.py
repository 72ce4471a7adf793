"""What a venue's groups must agree on. It is one small document, changed only by compare-and-set."""

import asyncio
from collections.abc import Callable

import msgspec
import zstandard
from msgspec import Struct

from venue.cluster.errors import ClusterError, Unavailable
from venue.cluster.jetstream.stream import Stream, if_it_lasts
from venue.cluster.tasks import now_s
from venue.core.model.commands import QuarterActivity

_KEY = "ledger"


class Holding(Struct, frozen=True):
    """What one group has taken for itself. It stands while the group is down."""

    markets: tuple[str, ...] = ()
    day_usd: dict[str, int] = {}  # by firm: the most that it can have traded and open there


class Suspension(Struct, frozen=True):
    suspended: bool
    by: str


class Agreement(Struct, frozen=True):
    holdings: dict[str, Holding] = {}  # by group
    suspensions: dict[str, Suspension] = {}  # by firm

    def others(self, group: str) -> dict[str, Holding]:
        return {name: holding for name, holding in self.holdings.items() if name != group}

    def with_holding(self, group: str, holding: Holding) -> "Agreement":
        return Agreement(self.holdings | {group: holding}, self.suspensions)

    def with_suspensions(self, suspensions: dict[str, Suspension]) -> "Agreement":
        return Agreement(self.holdings, self.suspensions | suspensions)

    def check_markets(self, group: str, markets: tuple[str, ...]) -> None:
        for name, holding in self.others(group).items():
            if taken := [code for code in markets if code in holding.markets]:
                raise ClusterError(f"group {name} still has {', '.join(taken)}: reload it without that first")


class Ledger:
    def __init__(self, stream: Stream) -> None:
        self.agreement = Agreement()
        self.read_s = now_s()
        self._stream = stream
        self._seq = self._activity_seq = 0
        self._changing = asyncio.Lock()

    async def refresh(self) -> None:
        stored = await self._stream.next_under(_KEY, self._seq)
        if stored is None and not self._seq:  # the leading server alone may have lost it
            stored = await self._stream.latest(_KEY)
        if stored and stored.seq > self._seq:
            self._seq, self.agreement = stored.seq, msgspec.json.decode(_expand(stored.data), type=Agreement)
        self.read_s = now_s()

    async def change(self, revise: Callable[[Agreement], Agreement], may_write: Callable[[], bool]) -> None:
        """Raises Unavailable if it should be tried again.

        `may_write` is asked after the read, and a new leader begins with a write, so an old leader's is refused.
        """
        async with self._changing:
            await self.refresh()
            replaced, revised = self._seq, revise(self.agreement)
            if not may_write():
                raise Unavailable("the lease is not held")
            seq = await self._stream.put(_KEY, _shrink(revised), replaced)
            if seq is None:
                raise Unavailable(f"another group changed the ledger first. {if_it_lasts(await self._stream.info())}")
            if seq > self._seq:
                self._seq, self.agreement = seq, revised

    async def publish_activity(self, market: str, activity: list[QuarterActivity]) -> None:
        await self._stream.put(f"activity.{market.encode().hex()}", _shrink(activity))

    async def next_activity(self) -> list[QuarterActivity] | None:
        """One market's measures that have not been read yet."""
        stored = await self._stream.next_under("activity.*", self._activity_seq)
        if stored is None:
            return None
        self._activity_seq = stored.seq
        return msgspec.json.decode(_expand(stored.data), type=list[QuarterActivity])


def _shrink(value: object) -> bytes:
    return zstandard.compress(msgspec.json.encode(value))


def _expand(data: bytes) -> bytes:
    return zstandard.decompress(data)

"""Negotiations, the proxy's invitations, and opportunities."""

from msgspec import field

from venue.core.model.rows.base import Row
from venue.core.model.rows.indications import PROXY


class Proposal(Row):
    by: str  # an indication, or PROXY
    quantity: int  # zero for the proxy's, which is for whatever its orders then have
    price: int | None  # None is a peg to the mid
    id: str = ""
    invitation: bool = False
    # Both are fixed when it is made, so that changing one's own tolerance teaches nothing of the contra's size.
    tolerance: int = 0  # the proposer's
    below_tolerance: bool = False  # the contra's
    worst: int | None = None  # for a mid-peg (IND-7)
    share_usd: int = 0  # what each share counts against the day's limit while it stands
    mid: int | None = None  # when the proxy made it
    limit: int | None = None  # the proposer's, as last seen (NEG-2)


class Probe(Row):
    """An acceptance that was refused `below_tolerance` (NEG-6)."""

    by: str
    quantity: int
    time_us: int
    bid: int | None
    ask: int | None


class Negotiation(Row):
    id: str
    labels: dict[str, str]  # each indication in it, and what its trader calls the contra
    traded_before: dict[str, int]
    ends_us: int = 0
    proposal: Proposal | None = None
    probes: int = 0
    firming: str = ""  # the trader's order, while a round holds it (PROXY-4)
    chat: list[tuple[str, str, int]] = field(default_factory=list)  # who, what and when
    probed: list[Probe] = field(default_factory=list)

    def contra(self, indication_id: str) -> str:
        return next((key for key in self.labels if key != indication_id), PROXY)


class Priority(Row):
    """Kept under the ID of the indication that let the invitation go."""

    sender: str
    used: bool = False


class Invited(Row):
    """The orders for which the proxy has invited an indication."""

    marks: list[tuple[int, int]]  # a rank and a mid: every order up to that rank whose limit allows that mid,
    without: list[str]  # but for these, which could not meet the indication then


class Opportunity(Row):
    in_range: bool
    orders: list[str]  # out of range: those that were behind it. It lasts no longer than they do
    mid: int = 0  # in range: one that the same orders allow as the present one

"""Indications and their matches."""

from typing import Final, Literal

from msgspec import field

from venue.core.model.echo import Echo
from venue.core.model.rows.base import Row
from venue.core.model.terms import IndicationSource, IndicationState, Ineligible, Side


class Indication(Row):
    id: str
    firm: str
    trader: str
    symbol: str
    market: str
    side: Side
    available: int
    limit: int | None
    entered_us: int
    rank: int
    source: IndicationSource
    sender: str  # the FIX session, or the trader who swept it
    ioi_id: str  # the latest; its own ID if it did not come by FIX
    state: IndicationState = "passive"
    active_rank: int = 0  # when it last went active (IND-6)
    # These three follow from the rest. They are stored so that a restart knows what the trader was last shown.
    working: int = 0
    tolerance: int = 0
    ineligible: Ineligible | None = None
    stated: int = 0  # the quantity that its source last gave
    most: int = 0  # nothing reads it, but it keeps its place in stored rows
    supplied_usd: int = 0  # the most that it stood for through an earlier spell of being eligible (INV-1)
    ended_us: int = 0
    end_code: str = ""
    placed_away: int = 0
    lowered_to: int | None = None  # the trader's own working quantity
    tolerance_pct: int | None = None
    adv_pct: int | None = None
    use_adv: bool | None = None
    awaits_limit: bool = False  # it is outside, and the price has yet to reach its limit (IND-7)
    negotiation: str = ""
    waiting_quantity: int | None = None  # NEG-11
    order: str = ""  # the live order that has taken it out of matching (IND-9)
    held: int = 0  # negotiated shares that are in a round or out at the exchange
    traded: int = 0  # unlike `filled`, not lowered when a trade is taken back
    filled: int = 0
    value: int = 0
    traded_with: tuple[str, ...] = ()  # indications (NEG-10)
    orders: dict[str, tuple[int, int]] = field(default_factory=dict)  # made from it: each one's filled and value
    echo: Echo | None = None
    eligible_us: int = 0  # from when it has been eligible with no less than its working quantity
    # Which of its source's terms have not been away from the market (INV-5).
    in_range: Literal["latest", "earlier", "never"] = "latest"
    coarse: bool = False  # its firm is past its exact tries (DARK-5)
    arrival_mid: int | None = None  # as an order's

    @property
    def eligible(self) -> bool:
        """IND-3. The `negotiation` election keeps it from matching, and from nothing else."""
        return self.ineligible in (None, "election")

    @property
    def average(self) -> int:
        return (2 * self.value + self.filled) // (2 * self.filled) if self.filled else 0

    def allows(self, price: int) -> bool:
        return allows(self.side, self.limit, price)


def allows(side: Side, limit: int | None, price: int) -> bool:
    return limit is None or (price <= limit if side == "buy" else price >= limit)


def tighter(side: Side, one: int | None, other: int | None) -> int | None:
    """Whichever limit allows less."""
    return one if other is None or (one is not None and allows(side, other, one)) else other


class IoiId(Row):
    market: str  # whose day frees it
    indication: str = ""  # empty if it was refused


PROXY: Final = ""  # stands where a contra's indication ID would


class Match(Row):
    """One indication's side of a match. Its key is the label by which its trader knows the contra."""

    label: str
    indication: str
    contra: str
    made_us: int
    acted: bool = False

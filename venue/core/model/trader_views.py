"""Exactly what one trader, or one role of staff, may see. Prices and percentages are scaled."""

from datetime import date
from typing import Final

from msgspec import Struct

from venue.core.model.commands import State
from venue.core.model.terms import Function, IndicationSource, Ineligible, Side

DECLINE_REASONS: Final = {
    "explicit_price_only": "explicit price only",
    "price": "the price",
    "quantity": "the quantity",
    "not_now": "not now",
}
MOST_CHAT_CHARACTERS: Final = 1000
MOST_CHAT_LINES: Final = 200  # in one negotiation
MOST_BLOTTER_LINES: Final = 20_000


class View(Struct, frozen=True, gc=False):
    pass


class ContraView(View, frozen=True):
    """The proxy looks like any other active contra."""

    id: str  # a label, new for each match
    active: bool


class ProposalView(View, frozen=True):
    id: str
    mine: bool
    price: int | None  # None is a peg to the mid
    below_tolerance: bool  # the contra's quantity is below this trader's tolerance; false for one's own
    expires_us: int
    quantity: int | None  # only of one's own
    can_counter: bool


class ChatLine(View, frozen=True):
    mine: bool
    text: str
    time_us: int


class NegotiationView(View, frozen=True):
    contra: str  # its label
    proposal: ProposalView | None
    chat: tuple[ChatLine, ...]
    closes_us: int | None  # with no proposal, when it ends
    traded: int  # by this trader, in this negotiation


class OpportunityView(View, frozen=True):
    in_range: bool


class OrderView(View, frozen=True):
    """The live order made from an indication. `CancelOrder` takes its ID, unless it is locked."""

    id: str
    function: Function
    left: int
    locked: bool
    expires_us: int | None


class IndicationView(View, frozen=True):
    id: str
    symbol: str
    side: Side
    state: State
    available: int
    working: int
    limit: int | None
    tolerance: int
    contras: tuple[ContraView, ...]
    negotiation: NegotiationView | None
    opportunity: OpportunityView | None
    order: OrderView | None
    ineligible: Ineligible | None
    placed_away: int
    filled: int
    average: int
    source: IndicationSource
    tolerance_pct: int  # in force, whoever set it
    adv_pct: int | None  # None once the ADV term is dropped
    waiting_quantity: int | None  # a change from the order system that waits for the negotiation to end (NEG-11)
    coarse: bool  # contras are found by its sizes on the coarse scale (DARK-5)


class ReceivedInvitationView(View, frozen=True):
    id: str  # each recipient has its own
    symbol: str
    side: Side  # the one that is wanted
    away: bool
    minimum: int | None  # once it has been asked for
    interested: bool


class SentInvitationView(View, frozen=True):
    """The sender never learns how many received or dismissed it."""

    id: str
    indication_id: str
    symbol: str
    side: Side
    quantity: int
    left: int
    minimum: int
    limit: int | None
    expires_us: int
    interested: bool  # a recipient has asked for time
    away: bool
    prompted: bool  # its limit has been away for long enough to ask the sender about it


class SettingsView(View, frozen=True):
    """None is the market's figure."""

    default_state: State | None = None
    limit_against_mid: bool = False
    tolerance_pct: int | None = None
    adv_pct: int | None = None
    use_adv: bool = True
    passive_after_missed: bool = False
    limit_alert: bool = False
    worst_mid_pct: int | None = None  # how far the mid may move against a mid-peg proposal; None is any distance
    blotter_columns: dict[str, str] = {}  # by header, what the trader said that a column of its files holds


class InvitingView(View, frozen=True):
    """What a trader's ticket for a targeted invitation needs to know of a stock."""

    permitted: bool
    minimum: int
    lookback_days: tuple[int, ...]
    least_seconds: int


class CoveredMatchView(View, frozen=True):
    """For coverage staff: one covered firm's matched indication, with no quantity, limit or contra (OPS-3)."""

    firm: str
    trader: str
    symbol: str
    side: Side
    state: State
    contras: int
    negotiating: bool
    since_us: int


class QuarterView(View, frozen=True):
    quarter: date  # its first day
    daily_usd: int
    matches: int
    acted: int


class QualificationView(View, frozen=True):
    """INV-1, for the operator."""

    firm: str
    qualifies: bool
    exception: bool
    quarters: tuple[QuarterView, ...]  # the two that count, then this one so far


class GuidelineView(View, frozen=True):
    """RPT-8, for the operator: one firm's day in one market."""

    firm: str
    market: str
    day: date
    supplied_usd: int
    orders: int  # a partner's
    resting_us: int  # their average
    matches: int  # a member's
    acted: int

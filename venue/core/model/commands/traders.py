"""What traders and their order systems do with indications, negotiations and invitations.

Prices and percentages are scaled. What is not there, or not the caller's, is refused `not_found`.
"""

from datetime import date
from typing import Literal

from msgspec import Struct

from venue.core.model.commands.base import Command, Fault, Particulars
from venue.core.model.echo import Echo
from venue.core.model.terms import IndicationState, Side

State = IndicationState
Resettable = Literal["working", "tolerance_pct", "adv_pct", "use_adv", "limit"]
ResettableSetting = Literal["default_state", "tolerance_pct", "adv_pct", "worst_mid_pct"]


class Indicate(Command):
    """An IOI from an order system."""

    session: str
    ioi_id: str
    action: Literal["new", "replace", "cancel"]
    ref_id: str
    symbol: str
    side: Side
    quantity: int
    limit: int | None = None
    placed_away: int = 0
    trader: str = ""  # by default the session's
    isin: str = ""
    repeat: bool = False
    fault: Fault | None = None
    seq: int = 0  # the message's number, which a refusal quotes
    particulars: Particulars | None = None
    echo: Echo | None = None


class TraderCommand(Command):
    """Only a base. The adapter fills in both from the login."""

    firm: str
    trader: str


class AddIndication(TraderCommand):
    """One typed on the desktop. Answered by `Created`."""

    symbol: str
    side: Side
    quantity: int
    limit: int | None = None
    placed_away: int = 0


class BlotterLine(Struct, array_like=True, frozen=True, omit_defaults=True, gc=False):
    row: int  # as the user's spreadsheet numbers it
    symbol: str  # or any other name of the stock
    side: Side
    quantity: int  # zero for a line that is finished
    limit: int | None = None
    placed_away: int = 0
    trader: str = ""  # by default the one who sweeps
    particulars: Particulars | None = None  # its `codes` are the row's other names for the stock
    fault: Fault | None = None


class SweepBlotter(TraderCommand):
    """The whole blotter. Answered by `Swept`."""

    lines: tuple[BlotterLine, ...]


class ChangeSettings(TraderCommand):
    """IND-3, IND-4 and IND-7. None leaves a setting as it is; those named in `reset` go back to the market's."""

    default_state: State | None = None
    limit_against_mid: bool | None = None
    tolerance_pct: int | None = None
    adv_pct: int | None = None
    use_adv: bool | None = None
    passive_after_missed: bool | None = None
    limit_alert: bool | None = None
    worst_mid_pct: int | None = None
    reset: tuple[ResettableSetting, ...] = ()
    blotter_columns: dict[str, str] | None = None


class IndicationCommand(TraderCommand):
    """Only a base."""

    indication_id: str


class ChangeIndication(IndicationCommand):
    """None leaves a term as it is; those named in `reset` go back to their defaults."""

    state: State | None = None
    working: int | None = None
    tolerance_pct: int | None = None
    adv_pct: int | None = None
    use_adv: bool | None = None  # false drops the ADV term
    # The last three are the order system's, so only an indication typed on the desktop takes them.
    quantity: int | None = None
    limit: int | None = None
    placed_away: int | None = None
    reset: tuple[Resettable, ...] = ()


class RemoveIndication(IndicationCommand):
    pass


class ChangeMany(TraderCommand):
    """One act, after which matches are worked out once. A refused change stops no other. Answered by `ManyChanged`."""

    changes: tuple[ChangeIndication | RemoveIndication, ...]


class Propose(IndicationCommand):
    """An invitation, or a counter."""

    quantity: int
    price: int | None  # None is a peg to the mid
    contra: str = ""  # a contra's label
    confirm: bool = False


class Accept(IndicationCommand):
    proposal: str
    quantity: int | None = None
    confirm: bool = False


class Decline(IndicationCommand):
    reason: str = ""  # one of `trader_views.DECLINE_REASONS`; any other is recorded but not shown to the contra


class Withdraw(IndicationCommand):
    pass


class EndNegotiation(IndicationCommand):
    pass


class Chat(IndicationCommand):
    text: str


class Automate(IndicationCommand):
    """IND-9. Answered by `Created`, with the order's ID."""


class AcceptOpportunity(IndicationCommand):
    """OPP-3. Answered by `Created`, with the order's ID."""


class Invite(IndicationCommand):
    """A two-way targeted invitation (INV-2). Answered by `Created`."""

    quantity: int
    minimum: int
    limit: int | None
    recipients: int
    lookback_days: int
    seconds: int
    only: tuple[Literal["traded", "invited"], ...] = ()  # narrows the recipients to INV-5's (d), (e) or both
    cancel_when_dismissed: bool = False


class AnswerInvitation(TraderCommand):
    """INV-9. `reveal` is answered by `Revealed`."""

    invitation_id: str
    answer: Literal["reveal", "interested", "dismiss"]


class ChangeInvitation(TraderCommand):
    invitation_id: str
    limit: int | None  # None is the indication's


class CancelInvitation(TraderCommand):
    invitation_id: str


class QuarterActivity(Struct, array_like=True, frozen=True, gc=False):
    """What one firm did in one market in one calendar quarter (INV-1)."""

    firm: str
    market: str
    quarter: date  # its first day
    supplied_usd: int
    matches: int
    acted: int


class ImportActivity(Command):
    """Take another node's measures. Each replaces the one held for its firm, market and quarter, if that has less."""

    activity: tuple[QuarterActivity, ...]
    by: str = ""

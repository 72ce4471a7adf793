"""What the core decided about indications, negotiations and invitations."""

from typing import Literal

from msgspec import Struct

from venue.core.model.echo import Echo
from venue.core.model.events.base import Event, Message
from venue.core.model.terms import Side


class IndicationRefused(Message):
    ioi_id: str
    code: str
    text: str
    rule: str
    time_us: int
    seq: int = 0
    echo: Echo | None = None


# The answers to commands over HTTP, beside `Refused` and `Created`


class SkippedLine(Struct, array_like=True, frozen=True, gc=False):
    row: int
    symbol: str  # as the blotter had it
    code: str
    text: str


class Swept(Event):
    added: int
    changed: int
    removed: int
    unchanged: int
    skipped: tuple[SkippedLine, ...] = ()  # IND-10


class RefusedChange(Struct, array_like=True, frozen=True, gc=False):
    indication_id: str
    code: str
    text: str


class ManyChanged(Event):
    refused: tuple[RefusedChange, ...]


class Revealed(Event):
    invitation_id: str
    firm: str
    trader: str
    minimum: int
    time_us: int


# For one trader's desktop


class ForTrader(Event):
    """Only a base. It is written for the one trader that it names."""

    firm: str
    trader: str


class ViewChanged(ForTrader):
    """One of this trader's views is new, different or gone. It is never sent otherwise."""

    view: Literal["indication", "invitation", "sent_invitation", "settings"]
    id: str = ""


NoticeKind = Literal[
    "match",
    "match_broken",
    "invited",  # a contra opened a negotiation
    "proposal",  # a counter, or a new proposal
    "proposed",  # the trader's own
    "withdrawn",
    "traded",
    "negotiation_ended",  # `reason`: declined, expired, ended, done, idle, probing, halted or closed
    "turned_passive",  # IND-7
    "limit_reached",  # IND-7
    "opportunity",
    "order_ended",  # the order made from an indication; `reason` is its reason code
    "indication_ended",  # not by its trader; `reason` is a reason code
    "invitation",  # INV-9, to a recipient, as are the next two
    "invitation_away",
    "invitation_ended",
    "interested",  # INV-9, to the sender, as is the next
    "limit_away",
]


class Notice(ForTrader):
    """Something to tell a trader once."""

    kind: NoticeKind
    id: str  # of the indication, or for INV-9 of the invitation as this trader knows it
    symbol: str
    side: Side  # the trader's own
    time_us: int
    text: str  # a sentence to show
    reason: str = ""


# For the record alone


class MatchMade(Event):
    """One side of a new match (RPT-7). It names nothing of the contra."""

    indication_id: str
    firm: str
    symbol: str
    side: Side
    contra: str  # the label
    time_us: int
    bid: int | None = None
    ask: int | None = None


class IndicationStep(Event):
    """Something happened to an indication (RPT-9). It may name a contra, so it is for compliance only."""

    indication_id: str
    step: str
    rule: str
    time_us: int
    bid: int | None
    ask: int | None
    other: str = ""  # the contra's indication, or the order or invitation that was made
    quantity: int = 0
    price: int | None = None
    text: str = ""  # chat, or a reason
    sizes: tuple[int, int] | None = None  # its working quantity and tolerance, where the step set them


class InvitationSent(Event):
    """Who was sent a targeted invitation, for compliance."""

    invitation_id: str
    order_id: str
    recipients: list[tuple[str, str]]  # firm and trader
    rule: str
    time_us: int


class InvitationRevealed(Event):
    """A recipient asked for the minimum execution size (INV-9). It is kept in the history of the sender's order."""

    order_id: str
    firm: str
    trader: str
    time_us: int

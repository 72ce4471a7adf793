"""A trader's indications, invitations, settings and notices."""

from typing import Literal, Self

from msgspec import UNSET, Struct, UnsetType

from venue.core.model import events
from venue.core.model import trader_views as views
from venue.core.model.commands import State
from venue.core.model.events import Report, RequestRefused
from venue.core.model.terms import Function, IndicationSource, Ineligible, Side
from venue.web.http.values import decimal_text, optional_time, time_text


class Proposal(Struct):
    """`price` is a decimal or "mid". Only a trader's own proposal has a `quantity`."""

    id: str
    mine: bool
    price: str
    below_tolerance: bool
    expires: str
    can_counter: bool
    quantity: int | UnsetType = UNSET

    @classmethod
    def of(cls, view: views.ProposalView) -> Self:
        return cls(
            view.id, view.mine, decimal_text(view.price) or "mid", view.below_tolerance, time_text(view.expires_us),
            view.can_counter, UNSET if view.quantity is None else view.quantity,
        )  # fmt: skip


class ChatLine(Struct):
    mine: bool
    text: str
    time: str


class Negotiation(Struct):
    contra: str
    proposal: Proposal | None
    chat: list[ChatLine]
    closes: str | None
    traded: int

    @classmethod
    def of(cls, view: views.NegotiationView) -> Self:
        chat = [ChatLine(line.mine, line.text, time_text(line.time_us)) for line in view.chat]
        proposal = Proposal.of(view.proposal) if view.proposal else None
        return cls(view.contra, proposal, chat, optional_time(view.closes_us), view.traded)


class IndicationOrder(Struct):
    id: str
    function: Function
    left: int
    locked: bool
    expires: str | None

    @classmethod
    def of(cls, view: views.OrderView) -> Self:
        return cls(view.id, view.function, view.left, view.locked, optional_time(view.expires_us))


class Indication(Struct):
    id: str
    symbol: str
    side: Side
    state: State
    available: int
    working: int
    limit: str | None
    tolerance: int
    contras: tuple[views.ContraView, ...]
    negotiation: Negotiation | None
    opportunity: views.OpportunityView | None
    order: IndicationOrder | None
    ineligible: Ineligible | None
    placed_away: int
    filled: int
    average: str | None
    source: IndicationSource
    tolerance_pct: str
    adv_pct: str | None
    waiting_quantity: int | None
    coarse: bool  # its sizes are matched on the coarse scale (DARK-5)

    @classmethod
    def of(cls, view: views.IndicationView) -> Self:
        return cls(
            view.id, view.symbol, view.side, view.state, view.available, view.working, decimal_text(view.limit),
            view.tolerance, view.contras, Negotiation.of(view.negotiation) if view.negotiation else None,
            view.opportunity, IndicationOrder.of(view.order) if view.order else None, view.ineligible,
            view.placed_away, view.filled, decimal_text(view.average or None), view.source,
            decimal_text(view.tolerance_pct), decimal_text(view.adv_pct), view.waiting_quantity, view.coarse,
        )  # fmt: skip


class Invitation(Struct):
    """`side` is the one that is wanted. `minimum` is there once it has been asked for."""

    id: str
    symbol: str
    side: Side
    away: bool
    interested: bool
    minimum: int | UnsetType = UNSET

    @classmethod
    def of(cls, view: views.ReceivedInvitationView) -> Self:
        minimum = UNSET if view.minimum is None else view.minimum
        return cls(view.id, view.symbol, view.side, view.away, view.interested, minimum)


class SentInvitation(Struct):
    id: str
    indication: str
    symbol: str
    side: Side
    quantity: int
    left: int
    minimum: int
    limit: str | None
    expires: str
    interested: bool
    away: bool
    prompted: bool

    @classmethod
    def of(cls, view: views.SentInvitationView) -> Self:
        return cls(
            view.id, view.indication_id, view.symbol, view.side, view.quantity, view.left, view.minimum,
            decimal_text(view.limit), time_text(view.expires_us), view.interested, view.away, view.prompted,
        )  # fmt: skip


class Settings(Struct):
    """Null is the market's figure."""

    default_state: State | None
    limit_against_mid: bool
    tolerance_pct: str | None
    adv_pct: str | None
    use_adv: bool
    passive_after_missed: bool
    limit_alert: bool
    worst_mid_pct: str | None
    blotter_columns: dict[str, str]

    @classmethod
    def of(cls, view: views.SettingsView) -> Self:
        return cls(
            view.default_state, view.limit_against_mid, decimal_text(view.tolerance_pct), decimal_text(view.adv_pct),
            view.use_adv, view.passive_after_missed, view.limit_alert, decimal_text(view.worst_mid_pct),
            view.blotter_columns,
        )  # fmt: skip


class Notice(Struct):
    kind: events.NoticeKind | Literal["order_cancelled", "amendment_refused"]
    id: str
    symbol: str
    side: Side
    time: str
    text: str
    reason: str

    @classmethod
    def of(cls, event: events.Notice | Report | RequestRefused) -> Self:
        time = time_text(event.time_us)
        if isinstance(event, Report):
            text = f"The order ended: {event.text}."
            return cls("order_cancelled", event.order_id, event.symbol, event.side, time, text, event.code)
        if isinstance(event, RequestRefused):
            text = f"The amendment was refused: {event.text}."
            return cls("amendment_refused", event.order_id, event.symbol, event.side, time, text, event.code)
        return cls(event.kind, event.id, event.symbol, event.side, time, event.text, event.reason)

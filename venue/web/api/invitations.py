"""Targeted invitations (INV)."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from venue.core.model.commands import AnswerInvitation, CancelInvitation, ChangeInvitation, Invite
from venue.core.model.events import Revealed
from venue.web.call import Call
from venue.web.http.routes import MEMBERS, Routes
from venue.web.http.values import Body, Count, Empty, Price, Quantity, value_of
from venue.web.shapes.indications import Invitation, SentInvitation

routes = Routes()


class InvitationTicket(Body):
    quantity: Quantity
    minimum: Quantity
    recipients: Count
    lookback_days: Count
    seconds: Count
    limit: Price | None = None
    only: Annotated[tuple[Literal["traded", "invited"], ...], Meta(max_length=2)] = ()
    cancel_when_dismissed: bool = False


class NewLimit(Body):
    limit: Price | None  # null is the indication's


class InvitationId(Struct):
    id: str


class RevealedMinimum(Struct):
    minimum: int


@routes.add("POST", "/indications/{id}/invite", MEMBERS, "Send a targeted invitation")
async def invite(call: Call, id: str, body: InvitationTicket) -> InvitationId:
    command = Invite(
        firm=call.firm,
        trader=call.user,
        indication_id=id,
        quantity=body.quantity.value,
        minimum=body.minimum.value,
        limit=value_of(body.limit),
        recipients=body.recipients,
        lookback_days=body.lookback_days,
        seconds=body.seconds,
        only=body.only,
        cancel_when_dismissed=body.cancel_when_dismissed,
    )
    return InvitationId(await call.trade(command))


@routes.add("GET", "/invitations", MEMBERS, "Invitations received and still standing")
async def received(call: Call) -> list[Invitation]:
    return [Invitation.of(view) for view in call.engine.traders.invitations(call.firm, call.user)]


@routes.add("GET", "/invitations/sent", MEMBERS, "Invitations sent and still standing")
async def sent(call: Call) -> list[SentInvitation]:
    return [SentInvitation.of(view) for view in call.engine.traders.sent_invitations(call.firm, call.user)]


@routes.add("POST", "/invitations/{id}/reveal", MEMBERS, "Ask for the minimum execution size, which is recorded")
async def reveal(call: Call, id: str, body: Empty) -> RevealedMinimum:
    revealed = call.ask(AnswerInvitation(call.firm, call.user, id, "reveal"))
    assert isinstance(revealed, Revealed)
    return RevealedMinimum(revealed.minimum)


@routes.add("POST", "/invitations/{id}/interested", MEMBERS, "Tell the sender that a recipient needs time")
async def interested(call: Call, id: str, body: Empty) -> None:
    call.submit(AnswerInvitation(call.firm, call.user, id, "interested"))


@routes.add("POST", "/invitations/{id}/dismiss", MEMBERS, "Dismiss an invitation")
async def dismiss(call: Call, id: str, body: Empty) -> None:
    call.submit(AnswerInvitation(call.firm, call.user, id, "dismiss"))


@routes.add("PATCH", "/invitations/{id}", MEMBERS, "Change the limit of an invitation that one sent")
async def change(call: Call, id: str, body: NewLimit) -> None:
    await call.trade(ChangeInvitation(call.firm, call.user, id, value_of(body.limit)))


@routes.add("DELETE", "/invitations/{id}", MEMBERS, "Cancel an invitation that one sent")
async def cancel(call: Call, id: str) -> None:
    call.submit(CancelInvitation(call.firm, call.user, id))

"""An indication's steps in plain words."""

import re

from venue.core.model.commands import Command
from venue.core.model.events import IndicationStep, InvitationRevealed, InvitationSent
from venue.core.model.rows import Indication
from venue.core.model.terms import OPPOSITE
from venue.core.model.units import format_decimal
from venue.core.views.staff import Sight
from venue.record.history.explain.sentences import limit_in_words
from venue.record.history.explain.shares import hides_resting
from venue.record.history.past import Past

# A step of a match or a negotiation that names no other indication was with the proxy.
_WITH_A_CONTRA = {
    "match_broken": "Its match with {contra} broke.",
    "proposed": "It proposed {quantity:,} at {price} to {contra}.",
    "received": "It was proposed {quantity:,} at {price} by {contra}.",
    "accepted": "It accepted, for {quantity:,} at {price}, from {contra}.",
    "declined": "It declined the proposal of {contra}{because}.",
    "withdrawn": "The proposal between it and {contra} was withdrawn.",
    "negotiation_ended": "With {contra}: {text}",
    "chat_sent": "Chat to {contra}: {text}",
    "chat_received": "Chat from {contra}: {text}",
}
_ALONE = {
    "entered": "{row.trader} of {row.firm} indicated to {row.side} {quantity:,} {row.symbol}, {limit}.{sizes}",
    "resized": "Its sizes changed.{sizes}",
    "coarse": "Its firm had used its exact tries, so these sizes are matched on the coarse scale.",
    "exact": "Its sizes are matched exactly again.",
    "invitation_moved": "Its trader moved its targeted invitation to {limit}.",
    "replaced": "Its source restated it as {quantity:,}, {limit}.",
    "changed": "Its trader changed it: {text}, working {quantity:,}.",
    "automatic": "It was handed to automatic execution, as an order for {quantity:,}, {limit}.",
    "broker_block": "Its trader took the opportunity, with an order for {quantity:,}, {limit}.",
    "invitation": "Its trader sent a targeted invitation, with an order for {quantity:,}, {limit}.",
    "opportunity": "Its trader was shown a broker block opportunity.",
    "ended": "It ended ({text}).",
}


def step_in_words(step: IndicationStep, row: Indication, past: Past, sight: Sight) -> str | None:
    """None for a step that tells of a contra who is still hidden."""
    with_proxy = step.step in _WITH_A_CONTRA and not step.other
    if sight.hides(step.other):
        return None
    if with_proxy and hides_resting(past, sight, row.symbol, OPPOSITE[row.side], [step.time_us]):
        return None
    other = past.indication(step.other)
    sentence = _WITH_A_CONTRA.get(step.step) or _ALONE.get(step.step) or "{name}{because}."
    if with_proxy and step.step == "received":
        sentence = "It was invited to trade at the mid by {contra}."  # for whatever its orders then have
    return sentence.format(
        row=row,
        name=step.step.replace("_", " ").capitalize(),
        contra=f"{other.trader} of {other.firm}" if other else "the proxy for resting orders",
        quantity=step.quantity,
        price="the mid" if step.price is None else format_decimal(step.price),
        limit=limit_in_words(step.price),
        sizes=" Working {:,}, tolerance {:,}.".format(*step.sizes) if step.sizes else "",
        text=step.text,
        because=f": {step.text}" if step.text else "",
    )


def invited(sent: InvitationSent, symbol: str, past: Past, sight: Sight) -> str:
    names = [_recipient(firm, trader, symbol, past, sight) for firm, trader in sent.recipients]
    return f"A targeted invitation went to {', '.join(names) or 'nobody'}."


def revealed(asked: InvitationRevealed, symbol: str, past: Past, sight: Sight) -> str:
    return f"Its minimum execution size was shown to {_recipient(asked.firm, asked.trader, symbol, past, sight)}."


def request_in_words(command: Command) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", type(command).__name__).lower()


def _recipient(firm: str, trader: str, symbol: str, past: Past, sight: Sight) -> str:
    """A recipient is chosen for its opposite interest, so it is not named while it has any that is live."""
    named = sight.sees_all or all(map(sight.sees_indication, past.live_indications(firm, symbol)))
    return f"{trader} of {firm}" if named else "a trader who may not be named yet"

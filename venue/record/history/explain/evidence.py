"""An alert's evidence in plain words, once nothing in it is live (SUR-2)."""

from collections import defaultdict

import msgspec

from venue.core.model.events import Evidence
from venue.core.model.rows import PROXY, Clue, Deed
from venue.core.model.terms import OPPOSITE, Side
from venue.core.model.units import format_decimal
from venue.core.views.staff import Sight
from venue.record.history.explain.sentences import limit_in_words
from venue.record.history.explain.shares import hides_resting
from venue.record.history.past import Past

_MOST_NAMED = 5
_TRADE = "{sold} {clue.quantity:,} {clue.symbol} at {price}"
_SENTENCES: dict[Deed, str] = {
    "made_match": "It entered or changed {it}, which made a match with {others}.",
    "broke_match": "It changed or withdrew {it}, which broke its match with {others}.",
    "missed_request": "It did not honour a request to firm up {it}, which had matched {others}.",
    "left_round": "It did not stand by {it}, which had opened a round with {others}.",
    "took_back": "It proposed to {clue.side} {clue.quantity:,} {clue.symbol} at {price} to {others}, and took it back.",
    "below_tolerance": "It tried to accept for {clue.quantity:,} {clue.symbol}, below the tolerance of {others}.",
    "offered": "It offered {it}.",
    "indicated": "It had {it}, eligible to match.",
    "pinged": "It sent {it}, to trade at once or not at all.",
    "shared": "It had {it}, which got a share of {others}.",
    "crossed": f"{{firm}} {_TRADE}, on {{account}}.",
    "negotiated": f"It {_TRADE}, a negotiated price.",
    "corrected": f"Its trade was corrected: it {_TRADE}.",
    "ignored": "It was invited to {clue.side} {clue.symbol}, and did nothing.",
    "revealed": "It was invited to {clue.side} {clue.symbol}, asked for the size ({clue.least:,}), and did no more.",
}


def clues_of(alert_id: str, past: Past) -> list[Clue]:
    """In order of time. Only an alert on conduct has any."""
    found = (msgspec.json.decode(data, type=Evidence) for data in past.about("evidence", alert_id))
    return sorted((clue for evidence in found for clue in evidence.clues), key=lambda clue: clue.time_us)


def is_withheld(clues: list[Clue], past: Past, sight: Sight) -> bool:
    if any(sight.hides(name) for clue in clues for name in (clue.subject, *clue.others)):
        return True
    met_proxy = defaultdict[tuple[str, Side], list[int]](list)
    for clue in clues:
        if PROXY in clue.others:
            met_proxy[clue.symbol, OPPOSITE[clue.side]].append(clue.time_us)
    return any(hides_resting(past, sight, symbol, side, times) for (symbol, side), times in met_proxy.items())


def clue_in_words(clue: Clue, past: Past) -> str:
    """ "It" is the firm that the alert names."""
    trade = past.trade(clue.subject)
    fill = next((fill for fill in trade.fills if fill.side == clue.side), None) if trade else None
    return _SENTENCES[clue.deed].format(
        clue=clue,
        it=_subject(clue, past),
        others=_others(clue, past),
        sold="bought" if clue.side == "buy" else "sold",
        price="the mid" if clue.price is None else format_decimal(clue.price),
        firm=fill.firm if fill else "It",
        account=f"the account {fill.account}" if fill and fill.account else "no account",
    )


def _subject(clue: Clue, past: Past) -> str:
    if past.indication(clue.subject):
        kind, least = "an indication", f"tolerance {clue.least:,}"
    else:
        order = past.order(clue.subject)
        kind = "a conditional order" if order and order.conditional else "an order"
        least = f"at least {clue.least:,}" if clue.least else "no minimum"
    return f"{kind} to {clue.side} {clue.quantity:,} {clue.symbol} ({least}, {limit_in_words(clue.price)})"


def _others(clue: Clue, past: Past) -> str:
    names = list(dict.fromkeys(_other(name, past) for name in clue.others))
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more or "nobody else"


def _other(name: str, past: Past) -> str:
    if indication := past.indication(name):
        return f"{indication.trader} of {indication.firm}"
    order = past.order(name)
    return f"{order.firm}'s order" if order else "resting block orders"

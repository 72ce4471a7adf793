"""The terms of an order or an amendment. What asks for nothing is taken, and nothing else is passed over (ORD-1)."""

import re
from typing import TypeVar

from venue.core.model.commands import AmendOrder, NewOrder, Settlement
from venue.core.model.terms import Book, Peg, Routing, Side
from venue.fix.peers.security import NAMING_TAGS
from venue.fix.peers.values import (
    TIMES_IN_FORCE,
    Fields,
    Unreadable,
    read_date,
    read_price,
    read_quantity,
    read_time_us,
)
from venue.fix.wire.inbound import Inbound

T = TypeVar("T")

_BOOKS: dict[str, Book] = {"BLOCK": "block", "LIMIT": "limit", "CLOSE": "close", "VWAP": "vwap"}
_PEGS: dict[str, Peg] = {"M": "mid", "R": "primary", "P": "market"}
_ROUTINGS: dict[str, Routing] = {"W": "worked", "A": "away", "F": "follow_on", "N": "here"}
_SETTLEMENT_DAYS = {"0": None, "1": 0, "2": 1, "3": 2, "4": 3, "5": 4, "9": 5}  # by SettlType(63)
_MIC = re.compile(r"[A-Z0-9]{4}")
_NOT_HELD, _ON_CLOSE, _AT_THE_CLOSE, _ON_A_DATE = "1", "5", "7", "6"
# Standard instructions that no book has (ORD-1). Each is harmless as 0, or as in `_HARMLESS`.
_LACKED = {
    "99": "StopPx(99)",
    "152": "CashOrderQty(152)",
    "168": "EffectiveTime(168)",
    "192": "OrderQty2(192)",
    "210": "MaxShow(210)",
    "218": "Spread(218)",
    "236": "Yield(236)",
    "389": "DiscretionOffset(389)",
    "423": "PriceType(423)",
    "516": "OrderPercent(516)",
    "640": "Price2(640)",
    "835": "PegMoveType(835)",
    "836": "PegOffsetType(836)",
    "837": "PegLimitType(837)",
    "838": "PegRoundDirection(838)",
    "854": "QtyType(854)",
}
_HARMLESS = {"423": "2", "838": "2"}  # per share, and rounded passively
# QuickFIX refuses a repeat of the tags in the dictionaries. These are read too, and the last must not simply win.
_SINGLE = frozenset(("63", "64", "109", "847", "849", "20008", *_LACKED, *NAMING_TAGS)) - {"455"}
# An order with none of these is read without looking for each.
RARE_TAGS = (_SINGLE - {"15", "22", "48", "55", "207"}).union(
    ("18", "79", "80", "110", "111", "126", "211", "432", "453", "20001", "20005", "20006")
)
RATE_TAG = "20008"  # the venue's own, as FIX 4.2 has no ParticipationRate(849)


def choose(choices: dict[str, T], text: str, name: str) -> T:
    if text not in choices:
        raise Unreadable("unsupported", f"{name} must be one of {', '.join(choices)}")
    return choices[text]


def read_destination(fields: Fields) -> str:
    """What may be an exchange's MIC. The core knows which are."""
    destination = fields.get("100", "BLOCK")
    return destination if destination not in _BOOKS and _MIC.fullmatch(destination) else ""


def read_terms(order: NewOrder | AmendOrder, fields: Fields, side: Side | None) -> None:
    """The quantity and the limit come first, so that a refusal for anything else echoes them."""
    if "38" not in fields and "152" not in fields and "516" not in fields:
        raise Unreadable("bad_quantity", "OrderQty(38) is missing")
    order.quantity = read_quantity(fields.get("38", "0"), "OrderQty(38)")
    order_type = fields["40"]
    if "44" in fields and (order_type == "2" or fields["44"].strip("0.")):
        order.limit = read_price(fields["44"], "Price(44)")
    elif order_type == "2":
        raise Unreadable("bad_price", "a limit order needs Price(44)")
    if order_type not in ("2", "1", "P", _ON_CLOSE):
        raise Unreadable("unsupported", "OrdType(40) must be one of 1, 2, 5, P")
    if side is None:
        raise Unreadable("unsupported", "Side(54) must be one of 1, 2, 5")
    if "100" in fields:
        book = _BOOKS.get(fields["100"])
        order.book = book or (
            "block" if read_destination(fields) else choose(_BOOKS, fields["100"], "ExDestination(100)")
        )
    time_in_force = fields.get("59")
    if order_type == _ON_CLOSE or time_in_force == _AT_THE_CLOSE:
        if _BOOKS.get(fields.get("100", ""), "close") != "close":
            raise Unreadable("unsupported", "only the close book takes an order at the close")
        order.book = "close"
    if time_in_force not in (None, _AT_THE_CLOSE):
        order.time_in_force = choose(TIMES_IN_FORCE, fields["59"], "TimeInForce(59)")


def read_instructions(order: NewOrder | AmendOrder, message: Inbound, rate_tag: str) -> None:
    fields = message.fields
    if tag := message.repeated(_SINGLE):
        raise Unreadable("malformed", f"tag {tag} has two different values")
    for tag, name in _LACKED.items():
        if fields.get(tag, "0").strip("0.") and fields[tag] != _HARMLESS.get(tag):
            raise Unreadable("unsupported", f"the venue has no {name}")
    if instructions := set(fields.get("18", "").split()) - {_NOT_HELD}:
        order.peg = choose(_PEGS, " ".join(sorted(instructions)), "ExecInst(18), besides 1,")
    order.settlement = read_settlement(fields)
    if "211" in fields:
        order.offset = read_price(fields["211"], "PegOffsetValue(211)", signed=True)
    if "110" in fields:
        order.min_quantity = read_quantity(fields["110"], "MinQty(110)") or None
    if "111" in fields:
        order.slice = read_quantity(fields["111"], "MaxFloor(111)") or None
    if "126" in fields:
        order.expires_us = read_time_us(fields["126"], "ExpireTime(126)")
    if "432" in fields:
        order.expire_date = read_date(fields["432"], "ExpireDate(432)")
    if "20005" in fields:
        order.routing = choose(_ROUTINGS, fields["20005"], "Routing(20005)")
    order.participation_pct = _read_participation(fields, rate_tag)


def read_settlement(fields: Fields) -> Settlement | None:
    if "63" not in fields and "64" not in fields:
        return None
    kind = fields.get("63", "0")
    days = None if kind == _ON_A_DATE and "64" in fields else choose(_SETTLEMENT_DAYS, kind, "SettlType(63)")
    try:
        return Settlement(days, read_date(fields["64"], "SettlDate(64)") if "64" in fields else None)
    except Unreadable as fault:
        raise Unreadable("unsupported", fault.text) from None


def _read_participation(fields: Fields, rate_tag: str) -> int | None:
    """ALGO-4. Engines fill these with zeros where they do not apply."""
    tags = ("847", "849", rate_tag)
    strategy, rate, old_rate = (text if (text := fields.get(tag, "")).strip("0.") else "" for tag in tags)
    if strategy not in ("", "2"):
        raise Unreadable("unsupported", "TargetStrategy(847) must be 2, to take part in the volume")
    if rate and not strategy:
        raise Unreadable("unsupported", "ParticipationRate(849) needs TargetStrategy(847)=2")
    if strategy and not (rate or old_rate):
        raise Unreadable("unsupported", "TargetStrategy(847)=2 needs a ParticipationRate(849) above zero")
    try:
        rates = {read_price(text, "the rate of participation") for text in (rate, old_rate) if text}
    except Unreadable as fault:
        raise Unreadable("unsupported", fault.text) from None
    if len(rates) > 1:
        raise Unreadable("malformed", "tags 849 and 20008 give two different rates")
    return rates.pop() * 100 if rates else None


def implied_peg(order: NewOrder, order_type: str) -> Peg | None:
    """The peg of a market or pegged order that names none."""
    if order_type != "P":
        return "market" if order.book == "limit" else None
    if order.book == "limit":
        raise Unreadable("unsupported", "a pegged order in the limit book needs ExecInst(18)")
    return "mid"

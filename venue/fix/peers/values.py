"""Reading and writing the values of fields."""

import re
from datetime import UTC, date, datetime
from functools import lru_cache

from venue.core.model.terms import Side, TimeInForce
from venue.core.model.units import (
    MOST_DECIMALS,
    MOST_PRICE,
    MOST_QUANTITY,
    SCALE,
    SECOND,
    format_decimal,
    parse_decimal,
    without_noise,
)
from venue.fix.peers.routes import MOST_TEXT_BYTES as MOST_TEXT_BYTES
from venue.fix.peers.routes import read_route, route_fields
from venue.fix.wire.framing import clean, optional
from venue.fix.wire.inbound import Inbound

Fields = dict[str, str]
NO_SYMBOL = "[N/A]"

SIDES: dict[str, Side] = {"1": "buy", "2": "sell", "5": "sell"}
TIMES_IN_FORCE: dict[str, TimeInForce] = {
    "0": "day",
    "1": "good_till_cancel",
    "3": "immediate_or_cancel",
    "4": "fill_or_kill",
    "6": "good_till_time",
}
_TIME = re.compile(r"([0-9]{8}-[0-9]{2}:[0-9]{2}):([0-5][0-9]|60)(?:\.([0-9]{1,12}))?")
# Order systems write the year 9999 for never, and its end cannot be shown in every time zone.
_LAST_TIME_US = int(datetime(8999, 12, 31, tzinfo=UTC).timestamp()) * SECOND
# BusinessRejectReason(380), by reason code. Any other is 0.
_BUSINESS_REASONS = {"unknown_order": 1, "unknown_indication": 1, "unknown_symbol": 2, "missing_tag": 5}

decimal_text = lru_cache(maxsize=4096)(format_decimal)


class Unreadable(Exception):
    """A message asks for what the venue lacks, or has a value that it cannot use."""

    def __init__(self, code: str, text: str, reason: int | None = None) -> None:
        self.code, self.text, self.reason = code, text, reason

    def business_reject(self, message: Inbound) -> str:
        fields = message.fields
        ref_id = next((fields[tag] for tag in ("11", "23", "70", "584", "571", "262") if tag in fields), "")
        body = business_reject(message.seq, message.kind, ref_id[:MOST_TEXT_BYTES], self.code, self.text, self.reason)
        return route_fields(read_route(fields)) + body


def business_reject(seq: int, kind: str, ref_id: str, code: str, text: str, reason: int | None = None) -> str:
    reason = _BUSINESS_REASONS.get(code, 0) if reason is None else reason
    ref_seq = f"45={seq}\x01" if seq else ""
    return f"{ref_seq}372={kind}\x01{optional(379, ref_id)}380={reason}\x01{reason_text(code, text)}"


def reason_text(code: str, text: str) -> str:
    return f"58={code}: {clean(text)}\x01"


@lru_cache(maxsize=64)
def day_text(day: date) -> str:
    return f"{day:%Y%m%d}"


def side_code(side: Side, short: bool) -> str:
    return "1" if side == "buy" else "5" if short else "2"


def nearest_side(text: str) -> Side:
    """For the refusal of a side that the venue lacks, which must still name one."""
    return "sell" if text in ("2", "4", "5", "6") else "buy"


def is_repeat(fields: Fields) -> bool:
    return fields.get("43") == "Y" or fields.get("97") == "Y"


def read_quantity(text: str, name: str) -> int:
    """A whole number of shares, zero included."""
    if text.isdecimal() and len(text) <= 12:
        return int(text)
    try:
        shares, part = divmod(parse_decimal(text), SCALE)
    except ValueError:
        shares, part = -1, 0
    if part or not 0 <= shares <= MOST_QUANTITY:
        raise Unreadable("bad_quantity", f"{name} must be a whole number of shares, up to {MOST_QUANTITY:,}")
    return shares


@lru_cache(maxsize=4096)
def read_price(text: str, name: str, signed: bool = False) -> int:
    try:
        price = parse_decimal(without_noise(text))
    except ValueError as error:
        raise Unreadable("bad_price", f"{name} {error}") from None
    if price <= 0 and not signed:
        raise Unreadable("bad_price", f"{name} must be above zero")
    if abs(price) > MOST_PRICE:
        raise Unreadable("bad_price", f"{name} is over {MOST_PRICE // SCALE:,}")
    return price


def read_average(text: str, name: str) -> int:
    """A price that its sender worked out, rounded to the decimals that the venue holds. It may be zero."""
    whole, _, decimals = text.partition(".")
    dropped = decimals[MOST_DECIMALS:]
    price = read_price(f"{whole}.{decimals[:MOST_DECIMALS]}" if dropped.isdecimal() else text, name, signed=True)
    if price < 0:
        raise Unreadable("bad_price", f"{name} is below zero")
    return price + (SCALE // 10**MOST_DECIMALS if dropped.isdecimal() and dropped >= "5" else 0)


def read_time_us(text: str, name: str) -> int:
    try:
        if match := _TIME.fullmatch(text):
            time_us = (_minute_s(match[1]) + int(match[2])) * SECOND + int((match[3] or "").ljust(6, "0")[:6])
            if time_us > 0:
                return min(time_us, _LAST_TIME_US)
    except ValueError:
        pass
    raise Unreadable("malformed", f"{name} must be a time in UTC after 1970, as YYYYMMDD-HH:MM:SS")


@lru_cache(maxsize=256)
def _minute_s(text: str) -> int:
    return int(datetime.strptime(text, "%Y%m%d-%H:%M").replace(tzinfo=UTC).timestamp())


def read_date(text: str, name: str) -> date:
    try:
        if len(text) == 8 and text.isdecimal():
            return date.fromisoformat(text)
    except ValueError:
        pass
    raise Unreadable("malformed", f"{name} must be a date, as YYYYMMDD")

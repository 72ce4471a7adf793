"""What a broker is sent."""

from datetime import date
from typing import Literal

from msgspec import Struct

from venue.core.model.events.base import Message
from venue.core.model.terms import Side, TimeInForce


class ReportedSide(Struct, array_like=True, frozen=True, gc=False):
    side: Side
    order_id: str
    firm: str
    account: str
    investor_id: str
    short: bool = False


class BrokerReport(Message):
    report_id: str
    action: Literal["new", "cancel", "replace"]
    trade_id: str
    symbol: str
    isin: str
    exchange: str
    currency: str
    quantity: int
    price: int
    trade_us: int
    trade_day: date
    settlement_day: date
    sides: list[ReportedSide]
    previous_day: bool = False
    ref_report_id: str = ""  # the report that is cancelled or replaced
    time_us: int = 0  # when it was sent
    maybe_again: bool = False  # it may have been sent in the time that a restore lost


class BrokerOrder(Message):
    """An exchange order (RPT-4) or a routed order (ALGO)."""

    order_id: str
    symbol: str
    isin: str
    exchange: str
    currency: str
    side: Side
    short: bool
    quantity: int
    limit: int | None
    time_in_force: TimeInForce
    account: str  # the investor ID where the market needs one, else the firm
    time_us: int
    trade_id: str = ""  # shared by an Indian buy and sell


class BrokerCancel(Message):
    cancel_id: str
    order_id: str
    symbol: str
    side: Side
    short: bool
    quantity: int
    time_us: int

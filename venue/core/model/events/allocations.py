"""What clients and brokers are told of allocations (ORD-9)."""

from datetime import date
from typing import Literal

from venue.core.model.accounts import Shares
from venue.core.model.echo import Echo
from venue.core.model.events.base import Message
from venue.core.model.terms import Side


class AllocationAnswer(Message):
    """It names no broker, and holds none of a broker's words, which may tell of the contra."""

    client_id: str
    status: Literal["received", "taken", "rejected"]
    day: date
    time_us: int
    code: str = ""
    text: str = ""
    about: Literal["quantity", "price", "order"] | None = None  # what was wrong with one that is refused
    echo: Echo | None = None


class BrokerAllocation(Message):
    instruction_id: str
    action: Literal["new", "cancel", "replace"]
    ref_id: str
    firm: str
    investor_id: str
    symbol: str
    isin: str
    exchange: str
    currency: str
    side: Side
    quantity: int
    average: int  # of this broker's trades
    trade_day: date
    settlement_day: date
    trades: list[tuple[str, int, int]]  # each one's ID, shares and price
    accounts: Shares
    time_us: int

"""Allocations of fills among accounts (ORD-9)."""

from datetime import date
from typing import Literal

from venue.core.model.accounts import Shares
from venue.core.model.commands.base import Command, Fault, Particulars
from venue.core.model.commands.orders import Settlement
from venue.core.model.echo import Echo
from venue.core.model.terms import Side


class Allocate(Command):
    """A cancel needs only the first four."""

    session: str
    client_id: str
    action: Literal["new", "replace", "cancel"]
    ref_id: str = ""
    symbol: str = ""
    side: Side = "buy"
    day: date | None = None
    quantity: int = 0
    accounts: Shares = {}  # noqa: RUF012
    orders: tuple[tuple[str, str], ...] = ()  # the client's ID and the venue's, either of which may be empty
    fills: tuple[str, ...] = ()  # the IDs of their reports or their trades; by default all of those orders'
    average: int = 0  # zero if it is not stated
    average_error: int = 0  # how far its rounding may have moved it
    isin: str = ""
    particulars: Particulars | None = None
    settlement: Settlement | None = None
    repeat: bool = False
    fault: Fault | None = None
    echo: Echo | None = None


class AnswerInstruction(Command):
    """A broker took or rejected a `BrokerAllocation`, or staff say so for one that they passed on."""

    session: str
    instruction_id: str
    taken: bool
    text: str = ""
    by: str = ""

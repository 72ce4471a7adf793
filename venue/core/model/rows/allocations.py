"""Allocations of fills among accounts (ORD-9)."""

from datetime import date
from typing import Literal

from venue.core.model.accounts import Shares
from venue.core.model.echo import Echo
from venue.core.model.rows.base import Row
from venue.core.model.rows.trades import Action
from venue.core.model.terms import Side

# `collecting`: its order names accounts, and may yet fill more today. `waiting`: for brokers.
AllotmentState = Literal["collecting", "waiting", "taken", "rejected", "reopened", "cancelled"]


class Covered(Row):
    """A fill as it now stands. It outlasts its trade in the core."""

    trade_id: str
    place: int  # among the trade's fills
    exec_id: str
    order_id: str  # as its owner knows it, so an indication's for an order made from one
    client_id: str
    firm: str
    quantity: int
    price: int
    broker: str | None  # None until one holds the trade, and empty if it was reported by other means


class Instruction(Row):
    """The latest that one broker has been told of an allotment, or is to be told by staff."""

    id: str
    action: Action
    ref_id: str  # the one that it replaces or cancels
    trades: list[tuple[str, int, int]]  # each one's ID, shares and price
    accounts: Shares
    time_us: int
    state: Literal["sent", "export", "taken", "rejected"]
    text: str = ""  # of the answer


class Allotment(Row):
    """A firm's division of some of a day's fills among its accounts. An `Allocation` is a taker's, among contras."""

    id: str
    session: str
    client_id: str  # the latest
    owner: str
    firm: str
    symbol: str
    market: str
    side: Side
    day: date
    settlement_day: date
    state: AllotmentState
    fills: list[Covered]
    accounts: Shares
    told: dict[str, Instruction]  # by broker
    instructions: int = 0  # how many have been made
    order_id: str = ""  # set while it follows from that order's own accounts
    weights: Shares | None = None  # likewise: what each of them still lacked
    echo: Echo | None = None

    @property
    def stands(self) -> bool:
        return self.state in ("collecting", "waiting", "taken")


class AllotmentId(Row):
    market: str  # whose day frees it
    allotment: str = ""  # empty if it was refused
    is_todays: bool = True  # an earlier day's can be used again, and names its allotment until it is

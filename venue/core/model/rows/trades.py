"""Trades, and what is out with brokers."""

from datetime import date
from typing import Literal

from venue.core.model.rows.base import Row
from venue.core.model.rows.orders import Order
from venue.core.model.terms import Book, Function, Side, TradeState


class Fill(Row):
    """One order's part in a trade."""

    exec_id: str  # of the latest report about it
    order_id: str
    owner: str
    firm: str
    trader: str
    side: Side
    quantity: int
    price: int
    commission: int
    function: Function
    disclosed: bool = False  # RPT-10
    account: str = ""
    indication: str = ""
    short: bool = False
    arrival_mid: int | None = None  # its order's, if that had one by then (RPT-12)


class Trade(Row):
    """A cross has one fill a side. An Indian trade has what the exchange gave each, and a routed one a single fill."""

    id: str
    symbol: str
    market: str
    book: Book
    quantity: int
    price: int
    time_us: int
    day: date
    bid: int | None  # the sound quote at the match
    ask: int | None
    fills: list[Fill]
    broker: str = ""  # the session that has it, or was last sent it
    reports: int = 0  # how many broker reports have been made for it
    first_report: int = 0  # the number of the one that gave it to `broker`
    state: TradeState = "final"
    rejected_by: tuple[str, ...] = ()
    elsewhere: str = ""  # the MIC where it happened, if not here
    routed: bool = False  # a routing broker's fill, not a match
    resolved: bool = False  # reported by other means (`ClearException`)


def executed(trade: Trade) -> int:
    """The shares that changed hands. An Indian trade's own quantity is what was matched, so an order's size."""
    totals: dict[Side, int] = {"buy": 0, "sell": 0}
    for fill in trade.fills:
        totals[fill.side] += fill.quantity
    return max(totals.values())


class Recalled(Row):
    """A past day's trade and its orders, fetched from the record so that the core can correct them."""

    trade: Trade
    orders: list[Order]


Action = Literal["new", "cancel", "replace"]


class Ticket(Row):
    """A trade report that no broker has yet taken."""

    id: str  # the trade's, a dash, and the report's number within the trade
    trade_id: str
    action: Action
    due_us: int
    state: Literal["held", "waiting", "sent", "exception"]
    broker: str = ""  # whose turn it is, or who has it
    reason: str = ""  # why it is an exception, or last was rejected
    overdue: bool = False


class Stalled(Row):
    """Pairs whose exchange orders came back unfilled at this quote."""

    bid: int | None
    ask: int | None
    pairs: list[str]


class Piece(Row):
    """One order to a broker. It is kept after it is done, so that a late fill is understood."""

    id: str
    broker: str
    order_id: str
    symbol: str
    side: Side
    quantity: int
    limit: int | None
    sent_us: int
    exec_ids: list[str]
    trade: Trade | None = None  # of an exchange order: the match, before it has any fill
    contra: str = ""  # likewise: the other order, or its indication
    filled: int = 0
    value: int = 0
    inferred: int = 0  # shares that only a total told of, whose own reports may yet come
    done: bool = False
    rejected: bool = False
    cancels: int = 0
    cancelling: bool = False
    overdue: bool = False
    misreported: bool = False  # a fill was not booked, so the totals are not to be trusted
    shortfall: int = 0  # of its fills against its total, as last alerted

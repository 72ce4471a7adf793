"""What a client is told of its orders."""

from datetime import date
from typing import Literal

from msgspec import Struct

from venue.core.model.echo import Echo
from venue.core.model.events.base import Message
from venue.core.model.terms import Book, OrderState, Pending, Side, TimeInForce

ReportKind = Literal[
    "accepted",
    "refused",
    "fill",
    "amended",
    "cancelled",
    "expired",
    "firm_up",
    "corrected",
    "trade_cancelled",
    "status",
    "pending_cancel",
    "pending_amend",
]


class Original(Struct, array_like=True, frozen=True, gc=False):
    """How the order stands whose ID a refused one repeated."""

    order_id: str
    state: OrderState
    quantity: int
    filled: int
    left: int
    average: int


class Details(Struct, array_like=True, omit_defaults=True, gc=False):
    """What a report says besides, to a session with `reports: full`."""

    currency: str
    isin: str
    time_in_force: TimeInForce
    pegged: bool
    pending: Pending | None = None
    day_over: bool = False  # the order ended with its book's hours
    took: bool = False  # it traded as it arrived
    trade_day: date | None = None
    settlement_day: date | None = None
    original: Original | None = None


class Report(Message):
    """The state of an order after something happened to it, or of an indication after a trade."""

    kind: ReportKind
    exec_id: str
    order_id: str  # empty if there is no such order
    client_id: str
    owner: str
    trader: str
    symbol: str
    side: Side
    book: Book
    quantity: int
    limit: int | None
    state: OrderState
    filled: int
    left: int
    average: int
    time_us: int
    bid: int | None = None  # the sound quote in force, for the record
    ask: int | None = None
    account: str = ""
    short: bool = False
    trade_id: str = ""
    last_quantity: int = 0
    last_price: int = 0
    commission: int = 0
    indicative: bool = False
    elsewhere: str = ""
    ref_exec_id: str = ""  # the fill that is corrected or cancelled
    orig_client_id: str = ""  # set when the client asked for this
    code: str = ""  # a reason code; the client reads `code: text`
    text: str = ""
    rule: str = ""
    firm_up_id: str = ""
    request_id: str = ""  # of a status request
    report_count: int | None = None  # set in answers to a mass status request
    last_report: bool = False
    indication: bool = False  # `order_id` is an indication's
    echo: Echo | None = None
    details: Details | None = None


class RequestRefused(Message):
    """A cancel or an amendment was refused. With no session, it is a desktop's amendment that waited for a broker."""

    request: Literal["cancel", "amend"]
    client_id: str
    orig_client_id: str
    order_id: str  # empty if there is no such order
    state: OrderState
    filled: int
    code: str
    text: str
    rule: str
    time_us: int
    bid: int | None = None  # for the record
    ask: int | None = None
    # Set only with no session:
    owner: str = ""
    by_desk: bool = False
    symbol: str = ""
    side: Side = "buy"
    # Only with one:
    echo: Echo | None = None


class MassCancelled(Message):
    client_id: str
    report_id: str
    symbol: str
    count: int
    code: str = ""  # set if it was refused
    text: str = ""
    scope: str = ""  # as it was asked
    side: Side | None = None
    echo: Echo | None = None


class HaltNotice(Message):
    """One is sent to each affected session, and one with no session for the desktops."""

    halted: bool
    symbol: str
    market: str  # both empty for the whole venue
    time_us: int

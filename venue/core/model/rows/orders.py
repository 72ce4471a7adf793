"""Orders, their clients' IDs, and the rounds that hold them."""

from typing import Final

from msgspec import Raw, field

from venue.core.model.accounts import OrderAccounts
from venue.core.model.echo import Echo
from venue.core.model.rows.base import Row
from venue.core.model.terms import IMMEDIATE, Book, Function, OrderState, Peg, Pending, Routing, Side, TimeInForce

NO_MID_YET: Final = 0  # as an arrival mid. None is that of a row from before they were kept


class Order(Row):
    id: str
    session: str  # empty for an order from the desktop, the desk or an indication
    client_id: str  # the latest
    owner: str  # the firm that sent it
    firm: str  # the named client (WHO-3), else the owner
    trader: str
    symbol: str
    market: str
    book: Book
    side: Side
    quantity: int
    limit: int | None
    left: int  # still to be filled; zero once done
    entered_us: int
    function: Function
    share_usd: int = 0  # what each open share counts against the day's limit
    rank: int = 0  # time priority
    state: OrderState = "open"
    filled: int = 0
    value: int = 0  # of the fills
    ended_us: int = 0
    ended_rank: int = 0  # its turn to be shelved
    tier: int = 0  # 1 ranks behind 0: partners in the block book, proprietary firms in the others
    time_in_force: TimeInForce = "day"
    min_quantity: int = 0
    account: str = ""
    first_client_id: str = ""  # set once `client_id` has moved on
    peg: Peg | None = None
    offset: int = 0
    slice: int = 0
    slice_left: int = 0
    slice_rank: int = 0  # an iceberg's place in the queue; `rank` stays its arrival (LIM-6)
    conditional: bool = False
    firm_up: bool = False
    round: str = ""  # the round that holds it
    expires_us: int = 0
    short: bool = False
    routing: Routing = "here"
    out: int = 0  # the part of `left` that is matched and out at the exchange (RPT-4)
    routed: int = 0  # what the routing broker is working (ALGO)
    waiting: bool = False  # kept from matching until its brokers have answered
    indication: str = ""  # the one that it was made from (IND-9)
    partners: bool | None = None  # overrides the `partners` election (OPP-3, INV-8)
    locked: bool = False  # its owner cannot cancel or amend it (OPP-3)
    no_invitations: bool = False
    staff: str = ""  # the desk user who placed it (WHO-6)
    recalled: bool = False  # a past day's, back in the core because a trade of its was revised
    reason: str = ""  # the code with which it was refused, cancelled or expired
    done_before: int = 0  # of a carried order: the shares that earlier days used up (INV-1, RPT-8)
    participation_pct: int = 0  # of a worked order that follows the volume (ALGO-4)
    volume_before: int | None = None  # the exchange's, when that order began
    filled_elsewhere: int = 0  # by the routing broker
    echo: Echo | None = None
    pending: Pending | None = None  # what a session with full reports has been told to wait for
    supplied_usd: int = 0  # today's, once it could have traded (INV-1)
    coarse: tuple[int, int] | None = None  # what a conditional order is taken to offer and demand (DARK-5)
    accounts: OrderAccounts | None = None  # ORD-9
    arrival_mid: int | None = None  # RPT-12

    @property
    def free(self) -> int:
        return self.left - self.out

    @property
    def immediate(self) -> bool:
        return self.time_in_force in IMMEDIATE

    @property
    def average(self) -> int:
        return (self.value + self.filled // 2) // self.filled if self.filled else 0

    def allows(self, price: int) -> bool:
        limit = self.limit
        return limit is None or (price <= limit if self.side == "buy" else price >= limit)


class Ending(Row):
    """Why an order ends. It is stored while the order waits for its brokers."""

    code: str  # empty if the client asked
    text: str
    rule: str
    state: OrderState = "cancelled"
    client_id: str = ""  # of the client's request
    echo: Echo | None = None  # likewise


class RequestId(Row):
    """The ID of a cancel or an amendment. An order's first ID needs no row, as the order holds it."""

    market: str
    order_id: str = ""  # empty unless the request was carried out
    first_id: str = ""  # of that order


class Outline(Row):
    """What a status report says of a shelved order."""

    id: str
    symbol: str
    side: Side
    book: Book
    state: OrderState
    quantity: int
    limit: int | None
    filled: int
    average: int
    trader: str
    client_id: str = ""  # its latest, if that is not its first
    account: str = ""
    short: bool = False
    echo: Echo | None = None


class Shelved(Row):
    """Finished orders of one session and market. The outlines stay encoded, so loading a day's worth is quick."""

    owner: str
    session: str
    market: str
    ids: list[str]  # each order's first, and then the latest of those that have another
    outlines: Raw


class Request(Row):
    order_id: str
    owner: str
    firm: str
    side: Side
    rank: int
    share: int
    # The order as it was asked, for surveillance.
    conditional: bool = True
    quantity: int = 0
    min_quantity: int = 0
    limit: int | None = None
    arrival_mid: int | None = None  # which its firm-up order takes over


class Round(Row):
    id: str
    symbol: str
    mid: int  # when it opened
    taker: str
    orders: list[str]  # the taker too; a firm-up order replaces its conditional order
    requests: dict[str, Request]  # unanswered, by their IDs
    worked: list[str]  # worked orders whose slices are not yet back (ALGO-2)
    price: int | None = None  # a trader's price; None is the mid when it closes
    answers: dict[str, Request] = field(default_factory=dict)  # by their firm-up orders, to be judged at its end
    missed: list[str] = field(default_factory=list)  # the conditional orders whose requests were
    latest: Request | None = None  # the part of the order that came last

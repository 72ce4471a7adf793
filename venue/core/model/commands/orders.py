"""Orders. Over FIX, `session` and `client_id` say whose and which. Over HTTP, `owner` and `order_id` do."""

from datetime import date

from msgspec import Struct

from venue.core.model.accounts import OrderAccounts
from venue.core.model.commands.base import Command, Fault, Particulars
from venue.core.model.echo import Echo
from venue.core.model.terms import Book, Peg, Routing, Side, TimeInForce


class Settlement(Struct, array_like=True, frozen=True):
    """When an order asks to settle. Only the market's own cycle is offered."""

    days: int | None
    day: date | None

    def fits(self, days: int, dates: list[date]) -> bool:
        """Whether it asks for nothing but this cycle, and one of these dates."""
        return self.days in (None, days) and (self.day is None or self.day in dates)


class NewOrder(Command):
    session: str
    client_id: str
    symbol: str
    side: Side
    quantity: int
    limit: int | None = None
    book: Book = "block"
    time_in_force: TimeInForce = "day"
    peg: Peg | None = None  # None with no limit is a market order
    offset: int = 0
    min_quantity: int | None = None
    slice: int | None = None
    account: str = ""
    client: str = ""  # WHO-3
    trader: str = ""  # by default the session's
    isin: str = ""  # names the stock instead of `symbol`
    conditional: bool = False
    firm_up_id: str | None = None  # not None makes it a firm-up order
    expires_us: int = 0
    expire_date: date | None = None
    short: bool = False
    covered: bool = False
    routing: Routing | None = None  # None follows the firm's standing instruction
    no_invitations: bool = False
    repeat: bool = False  # flagged as a possible duplicate or resend
    fault: Fault | None = None
    owner: str = ""
    staff: str = ""
    particulars: Particulars | None = None
    participation_pct: int | None = None  # ALGO-4
    echo: Echo | None = None
    settlement: Settlement | None = None
    accounts: OrderAccounts | None = None  # ORD-9


class CancelOrder(Command):
    session: str
    client_id: str
    orig_client_id: str
    repeat: bool = False
    owner: str = ""
    order_id: str = ""
    staff: str = ""
    echo: Echo | None = None


class AmendOrder(Command):
    """Restates quantity, limit, minimum quantity and offset. The other terms, where given, must be unchanged."""

    session: str
    client_id: str
    orig_client_id: str
    quantity: int
    limit: int | None = None
    min_quantity: int | None = None
    offset: int = 0
    symbol: str = ""
    isin: str = ""
    side: Side | None = None
    short: bool | None = None
    book: Book | None = None
    peg: Peg | None = None
    time_in_force: TimeInForce | None = None
    slice: int | None = None
    expires_us: int = 0
    conditional: bool | None = None
    routing: Routing | None = None
    repeat: bool = False
    fault: Fault | None = None
    owner: str = ""
    order_id: str = ""
    staff: str = ""
    expire_date: date | None = None
    account: str = ""
    client: str = ""
    particulars: Particulars | None = None
    participation_pct: int | None = None
    echo: Echo | None = None
    settlement: Settlement | None = None
    accounts: OrderAccounts | None = None


class MassCancel(Command):
    """Cancel a session's open orders."""

    session: str
    client_id: str
    symbol: str = ""
    isin: str = ""
    side: Side | None = None
    repeat: bool = False
    fault: Fault | None = None
    particulars: Particulars | None = None
    echo: Echo | None = None
    scope: str = ""  # the kind of request, in the adapter's own spelling


class AskStatus(Command):
    session: str
    client_id: str
    symbol: str  # echoed if the order is unknown
    side: Side
    request_id: str = ""
    echo: Echo | None = None


class AskMassStatus(Command):
    """Report each of the session's orders that is open or ended today."""

    session: str
    request_id: str
    symbol: str = ""
    isin: str = ""
    side: Side | None = None
    particulars: Particulars | None = None
    echo: Echo | None = None


class Elect(Command):
    firm: str
    elections: dict[str, bool]
    by: str = ""

"""What staff do. `by` is the user, whose role the adapter has checked (OPS-3). No `reason` is sent to a client."""

from typing import Literal

from venue.core.model.commands.base import Command
from venue.core.model.rows.indications import Indication
from venue.core.model.rows.trades import Recalled


class Halt(Command):
    """Halt a stock, a market, or with neither the venue."""

    by: str
    symbol: str = ""
    market: str = ""
    cancel_orders: bool = False
    reason: str = ""


class Resume(Command):
    by: str
    symbol: str = ""
    market: str = ""
    reason: str = ""


class ForceCancel(Command):
    """Exactly one of the three is given."""

    by: str
    order_id: str = ""
    firm: str = ""
    symbol: str = ""


class EndIndications(Command):
    """End one indication, or with none named all of them."""

    by: str
    indication_id: str = ""


class SuspendFirm(Command):
    by: str
    firm: str
    suspended: bool
    reason: str = ""


class BarConditionals(Command):
    by: str
    firm: str
    barred: bool
    reason: str = ""


class RestrictStock(Command):
    """Restrict a stock besides those that the configuration does, or lift that."""

    by: str
    symbol: str
    restricted: bool
    reason: str = ""


class CloseEarly(Command):
    by: str
    market: str
    at_us: int = 0  # by default now


class SetPrice(Command):
    """Give today's close or VWAP in the feed's place (FWD-4)."""

    by: str
    symbol: str
    kind: Literal["close", "vwap"]
    price: int
    previous_day: bool = False  # it puts the last trading day's right


class LiftSuspension(Command):
    """End a suspension that the feed never ended (MKT-9)."""

    by: str
    symbol: str
    reason: str


class ReviseTrade(Command):
    by: str
    trade_id: str
    action: Literal["cancel", "correct", "error_account"]
    reason: str
    ground: Literal["error", "consent"] | None = None
    price: int | None = None
    quantity: int | None = None
    recalled: Recalled | None = None  # used only for rows that the core no longer holds
    indications: tuple[Indication, ...] = ()  # likewise: those that the trade's orders were made from


class ClearException(Command):
    """Offer a trade in the exception queue to its brokers afresh, or note that it was reported by other means."""

    by: str
    trade_id: str
    action: Literal["retry", "resolve"]
    reason: str = ""


class ReleaseBrokerOrder(Command):
    """Treat an order that a broker never finished answering as done."""

    by: str
    order_id: str
    reason: str = ""


class ReviewAlert(Command):
    """SUR-2."""

    by: str
    alert_id: str
    action: Literal["take", "close"]
    finding: str = ""


class StaffAccess(Command):
    """A look or an act by staff (OPS-3). It changes nothing; the record is its purpose."""

    user: str
    role: str
    method: str
    path: str
    status: int = 200

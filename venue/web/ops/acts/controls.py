"""The operator's acts on trading: halts, cancels, suspensions, restrictions and early closes."""

from typing import Literal

from venue.core.model import commands
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import Routes
from venue.web.http.values import Body, Moment, Name
from venue.web.ops.asking import OPERATOR, Reason

routes = Routes()


class Explained(Body):
    reason: Reason = ""  # for the record and for staff; no client is told it


class Scope(Explained):
    """A stock, a market, or with neither the whole venue."""

    symbol: Name | None = None
    market: Name | None = None


class Halting(Scope):
    orders: Literal["hold", "cancel"] = "hold"


class Cancelling(Body):
    """Exactly one of the three."""

    order: Name | None = None
    firm: Name | None = None
    symbol: Name | None = None


class EarlyClose(Body):
    at: Moment | None = None  # by default now


def _scope(call: Call, body: Scope) -> tuple[str, str]:
    # A script's unset variable must not halt the whole venue.
    if "" in (body.symbol, body.market):
        raise ApiError("bad_request", "`symbol` or `market` is empty; leave both out to mean the whole venue")
    return call.symbol(body.symbol or ""), body.market or ""


@routes.add("POST", "/ops/halt", OPERATOR, "Halt a stock, a market or the venue")
async def halt(call: Call, body: Halting) -> None:
    call.submit(
        commands.Halt(call.user, *_scope(call, body), cancel_orders=body.orders == "cancel", reason=body.reason)
    )


@routes.add("POST", "/ops/resume", OPERATOR, "Lift the halt of the same scope")
async def resume(call: Call, body: Scope) -> None:
    call.submit(commands.Resume(call.user, *_scope(call, body), body.reason))


@routes.add("POST", "/ops/cancel", OPERATOR, "Cancel an order, or all of a firm's or a stock's")
async def cancel(call: Call, body: Cancelling) -> None:
    given = [name for name in (body.order, body.firm, body.symbol) if name is not None]
    if len(given) != 1 or not given[0]:
        raise ApiError("bad_request", "give exactly one of `order`, `firm` and `symbol`")
    if body.order and body.order not in call.engine.orders.by_id:
        past = await call.venue.record.history.order(body.order)
        if past and past.state != "open":
            raise ApiError("too_late", f"the order is already {past.state}")
    call.submit(commands.ForceCancel(call.user, body.order or "", body.firm or "", call.symbol(body.symbol or "")))


@routes.add("POST", "/ops/firms/{name}/suspend", OPERATOR, "Cancel a firm's orders and indications, and take no more")
async def suspend(call: Call, name: str, body: Explained) -> None:
    call.submit(commands.SuspendFirm(call.user, name, True, body.reason))


@routes.add("POST", "/ops/firms/{name}/reinstate", OPERATOR, "Let a suspended firm trade again")
async def reinstate(call: Call, name: str, body: Explained) -> None:
    call.submit(commands.SuspendFirm(call.user, name, False, body.reason))


@routes.add("POST", "/ops/firms/{name}/bar", OPERATOR, "Bar a firm from conditional orders")
async def bar(call: Call, name: str, body: Explained) -> None:
    call.submit(commands.BarConditionals(call.user, name, True, body.reason))


@routes.add("POST", "/ops/firms/{name}/unbar", OPERATOR, "Let a firm send conditional orders again")
async def unbar(call: Call, name: str, body: Explained) -> None:
    call.submit(commands.BarConditionals(call.user, name, False, body.reason))


@routes.add(
    "POST", "/ops/stocks/{symbol:path}/restrict", OPERATOR, "Restrict a stock, ending its orders and indications"
)
async def restrict(call: Call, symbol: str, body: Explained) -> None:
    call.submit(commands.RestrictStock(call.user, call.symbol(symbol), True, body.reason))


@routes.add("POST", "/ops/stocks/{symbol:path}/unrestrict", OPERATOR, "Lift the operator's restriction of a stock")
async def unrestrict(call: Call, symbol: str, body: Explained) -> None:
    call.submit(commands.RestrictStock(call.user, call.symbol(symbol), False, body.reason))


@routes.add(
    "POST", "/ops/stocks/{symbol:path}/lift-suspension", OPERATOR, "Lift a suspension that the feed never ended"
)
async def lift_suspension(call: Call, symbol: str, body: Explained) -> None:
    call.submit(commands.LiftSuspension(call.user, call.symbol(symbol), body.reason))


@routes.add("POST", "/ops/markets/{code}/close", OPERATOR, "Close a market early for the day")
async def close_early(call: Call, code: str, body: EarlyClose) -> None:
    # It cannot be undone, so a mistyped day or zone must not be taken for "now".
    if body.at and body.at.value < call.now_us:
        raise ApiError("bad_request", "`at` has passed; leave it out to close now")
    call.submit(commands.CloseEarly(call.user, code, body.at.value if body.at else 0))

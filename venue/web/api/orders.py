"""Orders in every book, for a firm's users and for the desk (WHO-6), and the firm's trades."""

from datetime import date
from typing import Annotated

from msgspec import UNSET, Meta, UnsetType

from venue.core.model.commands import AmendOrder, CancelOrder, NewOrder
from venue.core.model.terms import Book, OrderState, Peg, Routing, Side, TimeInForce
from venue.core.views.firms import OrderView
from venue.record.history.history import MOST_PAGE_SIZE, Where
from venue.record.history.parts import END_OF_TIME_US
from venue.web.call import Call
from venue.web.http.cursors import bad_cursor
from venue.web.http.errors import ApiError
from venue.web.http.routes import FIRMS, Routes, only
from venue.web.http.slices import in_slices
from venue.web.http.values import Body, Moment, Name, Number, Price, Quantity, patched, value_of
from venue.web.shapes.orders import Order, Trade

routes = Routes()
HANDLERS = FIRMS | only("desk")
PageSize = Annotated[int, Meta(ge=1, le=MOST_PAGE_SIZE)]
# It goes to a broker in a FIX field.
Account = Annotated[str, Meta(max_length=64, pattern=r"^[ -~]*$(?!\n)")]


class OrderTicket(Body):
    symbol: Name
    side: Side
    quantity: Quantity
    limit: Price | None = None
    book: Book = "block"
    time_in_force: TimeInForce | None = None
    expires: Moment | None = None
    expire_date: date | None = None
    peg: Peg | None = None
    offset: Price | None = None
    min_quantity: Quantity | None = None
    slice: Quantity | None = None
    short: bool = False
    covered: bool = False
    routing: Routing | None = None
    participation_pct: Number | None = None  # a worked order's share of the volume
    no_invitations: bool = False
    account: Account = ""
    client: Name | None = None
    firm: Name | None = None  # the customer, named by desk staff


class Amendment(Body):
    """What is left out stays as it is, and null removes a term. The last three must be what they were."""

    quantity: Quantity | UnsetType = UNSET
    limit: Price | UnsetType | None = UNSET
    min_quantity: Quantity | UnsetType | None = UNSET
    offset: Price | UnsetType | None = UNSET
    symbol: Name = ""
    side: Side | None = None
    book: Book | None = None


class OrderQuery(Body):
    state: OrderState | None = None
    symbol: Name = ""
    limit: PageSize = MOST_PAGE_SIZE
    after: Name | None = None


class TradeQuery(Body):
    since: Moment | None = None
    before: Moment | None = None
    symbol: Name = ""
    cancelled: bool = False
    newest_first: bool = False
    limit: PageSize = MOST_PAGE_SIZE
    after: Name | None = None


@routes.add("GET", "/orders", HANDLERS, "The firm's, or the desk's, open orders and those that ended today")
async def list_orders(call: Call, query: OrderQuery) -> list[Order]:
    views, viewer = call.venue.views, call.viewer
    ids = views.order_ids(viewer, query.state, call.symbol(query.symbol))
    if last := call.resume(query.after):
        # The last order of the page before may have left this state since.
        every = views.order_ids(viewer, "refused" if query.state == "refused" else None)
        if last not in every:
            raise bad_cursor()
        later = set(every[every.index(last) + 1 :])
        ids = [order_id for order_id in ids if order_id in later]
    if len(ids) > query.limit:
        call.more_after(ids[query.limit - 1])
    return await in_slices(ids[: query.limit], lambda key: [Order.of(v)] if (v := views.order(viewer, key)) else [])


@routes.add("POST", "/orders", HANDLERS, "Enter an order")
async def enter_order(call: Call, body: OrderTicket) -> Order:
    owner, desk = _owner(call, body.firm), call.viewer.desk
    if body.short and body.side == "buy":
        raise ApiError("unsupported", "only a sell can be short")
    if body.client and not call.venue.config.setup.firms[owner].clients:
        raise ApiError("unsupported", "only an outsourced desk's order names a client")
    command = NewOrder(
        "", "", call.symbol(body.symbol), body.side, body.quantity.value,
        limit=value_of(body.limit), book=body.book, time_in_force=_time_in_force(body), peg=body.peg,
        offset=value_of(body.offset) or 0, min_quantity=value_of(body.min_quantity), slice=value_of(body.slice),
        account=body.account, client=body.client or "", trader="" if desk else call.user,
        expires_us=value_of(body.expires) or 0, expire_date=body.expire_date, short=body.short, covered=body.covered,
        routing=body.routing, no_invitations=body.no_invitations, owner=owner, staff=_staff(call),
        participation_pct=value_of(body.participation_pct),
    )  # fmt: skip
    return Order.of(_find(call, await call.trade(command)))


@routes.add("GET", "/orders/{id}", HANDLERS, "One order")
async def read_order(call: Call, id: str) -> Order:
    return Order.of(_find(call, id))


@routes.add("PATCH", "/orders/{id}", HANDLERS, "Amend the terms that are named")
async def amend_order(call: Call, id: str, body: Amendment) -> Order:
    order = _find(call, id)
    command = AmendOrder(
        session="",
        client_id="",
        orig_client_id="",
        quantity=order.quantity if body.quantity is UNSET else body.quantity.value,
        limit=patched(body.limit, order.limit),
        min_quantity=patched(body.min_quantity, order.min_quantity or None),
        offset=patched(body.offset, order.offset) or 0,
        symbol=call.symbol(body.symbol),
        side=body.side,
        book=body.book,
        owner=order.firm,
        order_id=id,
        staff=_staff(call),
    )
    await call.trade(command)
    return Order.of(_find(call, id))


@routes.add("DELETE", "/orders/{id}", HANDLERS, "Cancel an order, or stop an indication's automatic execution")
async def cancel_order(call: Call, id: str) -> Order | None:
    if (owner := call.venue.views.owner_for_cancel(call.viewer, id)) is None:
        raise _unknown_order()
    call.submit(CancelOrder("", "", "", owner=owner, order_id=id, staff=_staff(call)))
    return Order.of(order) if (order := call.venue.views.order(call.viewer, id)) else None


@routes.add("GET", "/trades", FIRMS, "The firm's own fills, of any day")
async def list_trades(call: Call, query: TradeQuery) -> list[Trade]:
    views, viewer = call.venue.views, call.viewer
    to_us = value_of(query.before) or END_OF_TIME_US
    where = Where(firm=viewer.firm, symbol=call.symbol(query.symbol), from_us=value_of(query.since) or 0, to_us=to_us)
    try:
        page = await call.venue.record.history.trades(where, call.resume(query.after), query.limit, query.newest_first)
    except ValueError:
        raise bad_cursor() from None
    call.more_after(page.next)
    call.lacks(page.lacks)
    return await in_slices(
        page.items,
        lambda trade: [Trade.of(f) for f in views.fills(viewer, trade) if query.cancelled or f.state != "cancelled"],
    )


def _owner(call: Call, named: str | None) -> str:
    if not call.viewer.desk:
        if named not in (None, call.firm):
            raise ApiError("not_permitted", "only the desk enters orders for another firm")
        return call.firm
    if not named:
        raise ApiError("bad_request", "name the customer in `firm`")
    if (firm := call.venue.config.setup.firms.get(named)) is None:
        raise ApiError("not_found", "there is no such firm")
    if firm.role not in ("member", "desk"):
        raise ApiError("not_permitted", "the desk acts only for members and desk customers")
    return named


def _time_in_force(ticket: OrderTicket) -> TimeInForce:
    """An expiry is never ignored: it makes the order good till then, or says how long a worked order runs."""
    if not (ticket.expires or ticket.expire_date):
        return ticket.time_in_force or "day"
    if ticket.expires and ticket.expire_date:
        raise ApiError("bad_request", "give either `expires` or `expire_date`")
    if ticket.time_in_force == "day" and ticket.routing == "worked" and ticket.expires:
        return "day"
    if ticket.time_in_force not in (None, "good_till_time"):
        raise ApiError("unsupported", "only a good-till-time or worked order has an expiry")
    return "good_till_time"


def _staff(call: Call) -> str:
    return call.user if call.viewer.desk else ""


def _find(call: Call, order_id: str) -> OrderView:
    if (order := call.venue.views.order(call.viewer, order_id)) is None:
        raise _unknown_order()
    return order


def _unknown_order() -> ApiError:
    return ApiError("unknown_order", "there is no such order")

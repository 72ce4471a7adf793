"""Trades, their cancellation and correction, and the error account (RPT-5)."""

from decimal import Decimal
from typing import Literal

import msgspec
from msgspec import Struct

from venue.core.market.stock import Stock
from venue.core.model.commands import ReviseTrade
from venue.core.model.events import ErrorPosition
from venue.core.model.terms import Side
from venue.core.model.units import SCALE, format_decimal
from venue.core.views.staff import Sight
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import Routes
from venue.web.http.values import Body, Price, Quantity, decimal_text, time_text, value_of
from venue.web.ops.asking import BACK_OFFICE, OPERATOR, Narrowed, Paged, Reason, page_of_notes, page_of_rows
from venue.web.ops.shapes import StaffTrade, staff_trade

routes = Routes()


class Grounded(Body):
    reason: Reason = ""
    ground: Literal["error", "consent"] | None = None  # needed in the block book


class Revising(Grounded):
    price: Price | None = None  # these two are for a correction
    quantity: Quantity | None = None


class Previewing(Grounded):
    """A correction as a query. It needs no reason or ground yet."""

    price: Price | None = None
    quantity: int | None = None


class ValueChange(Struct):
    side: Side
    before: str
    after: str
    change: str


class CorrectionPreview(Struct):
    currency: str
    sides: list[ValueChange]  # they differ only where the exchange filled them differently (RPT-4)
    warnings: list[str]  # the same in words, to be read before it is made


class Position(Struct):
    id: str
    time: str
    symbol: str
    side: Side
    quantity: int
    price: str
    reason: str
    source: str  # the trade, or the order to a broker


@routes.add("GET", "/ops/trades", BACK_OFFICE, "Trades with both sides, newest first")
async def trades(call: Call, query: Narrowed) -> list[StaffTrade]:
    return await page_of_rows(call, "trades", query, staff_trade)


@routes.add("POST", "/ops/trades/{id}/cancel", OPERATOR, "Cancel a trade")
async def cancel(call: Call, id: str, body: Revising) -> None:
    await _revise(call, id, "cancel", body)


@routes.add("POST", "/ops/trades/{id}/correct", OPERATOR, "Correct a trade's price, or lower its quantity")
async def correct(call: Call, id: str, body: Revising) -> None:
    await _revise(call, id, "correct", body)


@routes.add("GET", "/ops/trades/{id}/correct", OPERATOR, "What this correction would do to the trade's value")
async def preview_correction(call: Call, id: str, query: Previewing) -> CorrectionPreview:
    command = ReviseTrade(call.user, id, "correct", "a preview", "error", value_of(query.price), query.quantity)
    trade, values = call.engine.revisions.preview(await with_its_past(call, command))
    stock, sides = call.engine.listing.stocks[trade.symbol], sorted(values.items())
    if len(values) > 1 and len(set(values.values())) == 1:
        warnings = [_in_words("The value", stock, *values["buy"])]
    else:
        warnings = [_in_words(f"The {side}er's value", stock, *pair) for side, pair in sides]
    changes = [ValueChange(side, *map(format_decimal, (old, new, new - old))) for side, (old, new) in sides]
    return CorrectionPreview(stock.currency, changes, warnings)


@routes.add("POST", "/ops/trades/{id}/error-account", OPERATOR, "Release the clients, and take the trade over")
async def to_error_account(call: Call, id: str, body: Revising) -> None:
    await _revise(call, id, "error_account", body)


@routes.add("GET", "/ops/error-account", BACK_OFFICE, "The positions that the error account took, newest first")
async def error_account(call: Call, query: Paged) -> list[Position]:
    def show(data: bytes, _: Sight) -> Position:
        taken = msgspec.json.decode(data, type=ErrorPosition)
        time, price = time_text(taken.time_us), decimal_text(taken.price)
        return Position(
            id=taken.id,
            time=time,
            symbol=taken.symbol,
            side=taken.side,
            quantity=taken.quantity,
            price=price,
            reason=taken.reason,
            source=taken.source,
        )

    return await page_of_notes(call, "error_position", query, show)


def _in_words(what: str, stock: Stock, before: int, after: int) -> str:
    old, new, change = (
        f"{stock.currency} {Decimal(amount) / SCALE:,.2f}" for amount in (before, after, abs(after - before))
    )
    if before == after:
        return f"{what} stays at {old}."
    usd = stock.usd(abs(after - before))
    in_usd = "" if usd is None or stock.currency == "USD" else f", or US${usd / SCALE:,.0f}"
    verb = "rises" if after > before else "falls"
    return f"{what} {verb} by {change} ({abs(after - before) / before:.2%}{in_usd}), from {old} to {new}."


async def _revise(
    call: Call, trade_id: str, action: Literal["cancel", "correct", "error_account"], body: Revising
) -> None:
    if action != "correct" and (body.price or body.quantity):
        raise ApiError("bad_request", "only a correction takes a `price` or a `quantity`")
    command = ReviseTrade(
        by=call.user,
        trade_id=trade_id,
        action=action,
        reason=body.reason,
        ground=body.ground,
        price=value_of(body.price),
        quantity=value_of(body.quantity),
    )
    call.submit(await with_its_past(call, command))


async def with_its_past(call: Call, command: ReviseTrade) -> ReviseTrade:
    """Adds whatever of the trade has left the core for history."""
    trade_id = command.trade_id
    held, orders = call.engine.trades.by_id.get(trade_id), call.engine.orders.by_id
    if held is None or any(fill.order_id not in orders for fill in held.fills):
        await call.venue.sequencer.stored()
        history = call.venue.record.history
        command.recalled = await history.recall(trade_id)
        made_from = [order.indication for order in command.recalled.orders] if command.recalled else []
        command.indications = tuple([row for key in made_from if key and (row := await history.indication(key))])
    return command

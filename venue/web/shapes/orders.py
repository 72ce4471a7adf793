"""A firm's orders and trades."""

from typing import Literal, Self

from msgspec import Struct

from venue.core.model.terms import Book, Function, OrderState, Peg, Routing, Side, TimeInForce
from venue.core.model.units import SCALE, round_down
from venue.core.views.firms import FillView, OrderView
from venue.web.http.values import decimal_text, optional_time, time_text

_HUNDREDTHS_OF_A_BASIS_POINT = 10**6
_CENT = SCALE // 100


class Order(Struct):
    id: str
    symbol: str
    side: Side
    quantity: int
    filled: int
    left: int
    average: str | None
    limit: str | None
    book: Book
    state: OrderState
    time_in_force: TimeInForce
    expires: str | None
    peg: Peg | None
    offset: str | None
    min_quantity: int | None
    slice: int | None
    conditional: bool
    short: bool
    routing: Routing
    locked: bool
    firm: str
    client: str | None
    account: str
    trader: str
    source: Literal["fix", "desktop", "desk"]
    client_order_id: str
    entered: str
    ended: str | None
    function: Function
    reason: str | None
    participation_pct: str | None
    filled_elsewhere: int
    scheduled: int | None

    @classmethod
    def of(cls, view: OrderView) -> Self:
        return cls(
            view.id, view.symbol, view.side, view.quantity, view.filled, view.left, decimal_text(view.average or None),
            decimal_text(view.limit), view.book, view.state, view.time_in_force, optional_time(view.expires_us),
            view.peg, decimal_text(view.offset or None), view.min_quantity or None, view.slice or None,
            view.conditional, view.short, view.routing, view.locked, view.firm, view.client or None, view.account,
            view.trader, view.source, view.client_order_id, time_text(view.entered_us), optional_time(view.ended_us),
            view.function, view.reason or None, decimal_text(view.participation_pct or None), view.filled_elsewhere,
            view.scheduled,
        )  # fmt: skip


class Progress(Struct):
    """What an open worked order should have done by now."""

    id: str
    scheduled: int


class Trade(Struct):
    """One of the firm's fills. `id` is the trade's, as over FIX, and `key` is this fill's alone."""

    id: str
    key: str
    symbol: str
    side: Side
    quantity: int
    price: str
    time: str
    book: Book
    function: Function
    state: Literal["final", "indicative", "cancelled"]
    currency: str
    commission: str
    bid: str | None
    ask: str | None
    saved: str | None
    saved_bps: str | None
    order: str | None
    indication: str | None
    trader: str
    account: str
    client: str | None
    elsewhere: str | None
    saved_usd: str | None
    value_usd: str | None

    @classmethod
    def of(cls, view: FillView) -> Self:
        saved = saved_bps = None
        if view.saved is not None:
            saved = view.saved * view.quantity
            hundredths = (2 * view.saved * _HUNDREDTHS_OF_A_BASIS_POINT + view.price) // (2 * view.price)
            saved_bps = hundredths * SCALE // 100
        return cls(
            view.trade_id, f"{view.trade_id}-{view.number}", view.symbol, view.side, view.quantity,
            decimal_text(view.price), time_text(view.time_us), view.book, view.function, view.state, view.currency,
            decimal_text(view.commission), decimal_text(view.bid), decimal_text(view.ask), decimal_text(saved),
            decimal_text(saved_bps), view.order_id or None, view.indication_id or None, view.trader, view.account,
            view.client or None, view.elsewhere or None, _in_cents(view.saved_usd), _in_cents(view.value_usd),
        )  # fmt: skip


def _in_cents(usd: int | None) -> str | None:
    return None if usd is None else decimal_text(round_down(usd + _CENT // 2, _CENT))

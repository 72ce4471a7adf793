"""A firm's own order, trade or indication of any day, by its ID, with its steps."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Annotated

from msgspec import Meta, Struct

from venue.core.model.events import Event
from venue.core.model.terms import Side
from venue.core.views.steps import StepView, indication_steps, order_steps, trade_steps
from venue.record.history.history import stream
from venue.record.history.past import Past
from venue.web.api.orders import HANDLERS
from venue.web.call import Call
from venue.web.http.cursors import bad_cursor
from venue.web.http.errors import ApiError
from venue.web.http.routes import Routes
from venue.web.http.values import Body, Name, time_text
from venue.web.shapes.orders import Order, Trade

routes = Routes()
Reader = Callable[[Iterable[Event]], Iterable[StepView]]


class StepsQuery(Body):
    limit: Annotated[int, Meta(ge=1, le=1000)] = 1000
    after: Name | None = None


class Step(Struct):
    time: str
    kind: str
    text: str
    trade: str | None
    client_order_id: str | None


class Story(Struct):
    """An order has `order`, a trade has the firm's `fills`, and an indication has neither."""

    id: str
    symbol: str
    side: Side
    order: Order | None = None
    fills: list[Trade] = []
    steps: list[Step] = []


@routes.add("GET", "/history/{id}", HANDLERS, "One's own order, trade or indication of any day, with its steps")
async def read_story(call: Call, id: str, query: StepsQuery) -> Story:
    await call.venue.sequencer.stored()  # history sees only what is stored
    story, reader = await _find(call, id)
    # A page counts the firm's own steps, since a place in the record would count the contras' too.
    if not (place := call.resume(query.after) or "0").isdecimal():
        raise bad_cursor()
    start, end = int(place), int(place) + query.limit
    steps: list[StepView] = []
    async for _, _, events in stream(call.venue.record.history.steps, id):
        steps += reader(events)
        if len(steps) > end:
            call.more_after(str(end))
            break
    story.steps = [
        Step(time_text(step.time_us), step.kind, step.text, step.trade_id or None, step.client_id or None)
        for step in steps[start:end]
    ]
    return story


async def _find(call: Call, key: str) -> tuple[Story, Reader]:
    history, views, viewer = call.venue.record.history, call.venue.views, call.viewer
    if (order := await history.order(key)) and (view := views.order(viewer, key, {key: order})):
        return Story(key, view.symbol, view.side, order=Order.of(view)), partial(order_steps, order)
    if (trade := await history.trade(key)) and (fills := [Trade.of(fill) for fill in views.fills(viewer, trade)]):
        return Story(key, trade.symbol, fills[0].side, fills=fills), partial(trade_steps, viewer, key)
    if (held := await history.indication(key)) and (held.firm, held.trader) == (viewer.firm, viewer.trader):
        return Story(key, held.symbol, held.side), partial(indication_steps, viewer, key)
    await history.read(Past.require_all)
    raise ApiError("not_found", "no order, trade or indication of yours has that ID")

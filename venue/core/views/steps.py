"""The steps of a firm's own order, trade or indication: what it was told at the time, and nothing else (DARK-1)."""

from collections.abc import Iterable, Iterator

from msgspec import Struct

from venue.core.model.events import Event, Notice, Report, RequestRefused
from venue.core.model.rows import Order
from venue.core.model.units import format_decimal
from venue.core.views.firms import Viewer

_WAITS = {
    "firm_up": "Asked to firm up.",
    "pending_cancel": "The cancel waits for a broker.",
    "pending_amend": "The amendment waits for a broker.",
}


class StepView(Struct, frozen=True, gc=False):
    time_us: int
    kind: str  # a report's or a notice's, or `cancel_refused` or `amend_refused`
    text: str
    trade_id: str = ""
    client_id: str = ""  # the firm's own ID for the order then


def order_steps(order: Order, events: Iterable[Event]) -> Iterator[StepView]:
    for event in events:
        if isinstance(event, Report) and event.kind != "status":
            if (event.order_id, event.owner) == (order.id, order.owner):
                yield StepView(event.time_us, event.kind, _sentence(event), event.trade_id, event.client_id)
        elif isinstance(event, RequestRefused) and event.order_id == order.id:
            text = f"The {'cancel' if event.request == 'cancel' else 'amendment'} was refused: {event.text}."
            yield StepView(event.time_us, f"{event.request}_refused", text, client_id=event.client_id)


def trade_steps(viewer: Viewer, trade_id: str, events: Iterable[Event]) -> Iterator[StepView]:
    for event in events:
        if isinstance(event, Report) and (event.trade_id, event.owner) == (trade_id, viewer.firm):
            yield StepView(event.time_us, event.kind, _sentence(event), trade_id, event.client_id)


def indication_steps(viewer: Viewer, indication_id: str, events: Iterable[Event]) -> Iterator[StepView]:
    """A trade's report stands in for its notice, since it also names the trade."""
    for event in events:
        if isinstance(event, Notice) and event.kind != "traded":
            if (event.id, event.firm, event.trader) == (indication_id, viewer.firm, viewer.trader):
                yield StepView(event.time_us, event.kind, event.text)
        elif isinstance(event, Report) and (event.order_id, event.owner) == (indication_id, viewer.firm):
            yield StepView(event.time_us, event.kind, _sentence(event), event.trade_id)


def _sentence(report: Report) -> str:
    if report.kind in _WAITS:
        return _WAITS[report.kind]
    if report.kind in ("accepted", "amended"):
        limit = "no limit" if report.limit is None else f"limit {format_decimal(report.limit)}"
        return f"{report.kind.capitalize()}: {report.side} {report.quantity:,}, {limit}."
    if report.kind == "trade_cancelled":
        return "The trade was cancelled."
    if report.kind in ("fill", "corrected"):
        verb = "Corrected to" if report.kind == "corrected" else "Bought" if report.side == "buy" else "Sold"
        where = f" on {report.elsewhere}" if report.elsewhere else ""
        caveat = ", an indicative price" if report.indicative else ""
        return f"{verb} {report.last_quantity:,}{where} at {format_decimal(report.last_price)}{caveat}."
    return f"{report.kind.capitalize()}: {report.text}."

"""What the reports of a firm with `reports: full` say besides. Other firms' orders cost nothing here."""

from venue.core.kernel.context import Context
from venue.core.market.stock import Stock
from venue.core.model.events import Details, Event, ReportKind
from venue.core.model.rows import Order


class Detailing:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._arrival: tuple[str, list[Event]] = ("", [])  # the latest order to come or change, and its command's

    def of(self, order: Order, stock: Stock | None, kind: ReportKind) -> Details:
        """An order takes only as it arrives. Which of two resting orders took would tell the larger side (AUTO-9)."""
        events = self._context.events
        if kind in ("accepted", "amended") and not order.indication:
            self._arrival = order.id, events
        return Details(
            currency=stock.currency if stock else "",
            isin=stock.instrument.isin if stock else "",
            time_in_force=order.time_in_force,
            pegged=order.peg is not None,
            pending=order.pending if order.state == "open" else None,
            day_over=order.reason == "end_of_day",
            took=kind == "fill" and self._arrival[0] == order.id and self._arrival[1] is events,
        )

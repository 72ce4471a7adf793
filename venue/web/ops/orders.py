"""Orders, indications and matches, for each role as far as it may see them (OPS-3)."""

import asyncio
from collections.abc import Callable, Iterator
from typing import Literal

from venue.core.model.rows import Indication, Order
from venue.core.views.staff import AFTER_THE_FACT, Sight, is_internal
from venue.record.history.past import Past, Place, Scan
from venue.web.call import Call
from venue.web.http.cursors import bad_cursor
from venue.web.http.routes import Routes, only
from venue.web.http.values import Text
from venue.web.ops.asking import BACK_OFFICE, Narrowed, days_of, page_of, page_of_rows, place_after, role_of
from venue.web.ops.shapes import StaffOrder, StoredIndication, staff_order, stored_indication

routes = Routes()
_ORDERS_BETWEEN_PAUSES = 2000


class ByState(Narrowed):
    state: Literal["open", "finished"] | None = None

    def wants(self, is_open: bool) -> bool:
        return self.state is None or is_open == (self.state == "open")


class OrderSearch(ByState):
    client_id: Text = ""  # any ClOrdID that it has had, on any day


class _Held:
    """The core's own orders, as `Sight` asks for them. Only the operator and the desk are answered from these."""

    def __init__(self, orders: dict[str, Order]) -> None:
        self._orders = orders

    def order(self, order_id: str) -> Order | None:
        return self._orders.get(order_id)

    def indication(self, indication_id: str) -> None:
        return None


@routes.add("GET", "/ops/orders", BACK_OFFICE | only("desk"), "Orders that the role may see, newest first")
async def orders(call: Call, query: OrderSearch) -> list[StaffOrder]:
    def show(order: Order, sight: Sight) -> StaffOrder | None:
        wanted = query.wants(order.state == "open") and not is_internal(order)
        return staff_order(order) if wanted and sight.sees_order(order) else None

    role = role_of(call)
    if role in AFTER_THE_FACT and query.state == "open":
        return []
    if query.client_id:
        return await _known_as(call, query, show)
    today_only = role == "desk" and not (query.first or query.last)
    if today_only or (role == "operator" and query.state == "open"):
        return await _held_orders(call, query)
    return await page_of_rows(call, "orders", query, show)


async def _known_as(
    call: Call, query: OrderSearch, show: Callable[[Order, Sight], StaffOrder | None]
) -> list[StaffOrder]:
    """Few orders share an ID, so they are narrowed and paged here."""
    scan, after, role = _scan(call, query), place_after(call, query.after), role_of(call)

    def items(past: Past) -> Iterator[tuple[Place, StaffOrder | None]]:
        sight = Sight(role, past)
        found = past.orders_known_as(query.client_id, lambda order: _is_within(order, scan) and show(order, sight))
        found.sort(key=lambda order: (order.entered_us, order.rank, order.id))
        for number, order in reversed(list(enumerate(found))):
            if after is None or (order.entered_us, number) < after:
                yield (order.entered_us, number), show(order, sight)

    return await page_of(call, items, query.limit)


def _scan(call: Call, query: Narrowed) -> Scan:
    return Scan(days_of(call, query), query.firm, call.symbol(query.symbol))


def _is_within(order: Order, scan: Scan) -> bool:
    is_firms = scan.firm in ("", order.firm, order.owner)
    return is_firms and scan.symbol in ("", order.symbol) and scan.days.holds(order.entered_us, order.market)


async def _held_orders(call: Call, query: ByState) -> list[StaffOrder]:
    """Open orders and today's come from the core, so that they can be seen and cancelled while history lags."""
    by_id, scan = call.engine.orders.by_id, _scan(call, query)
    sight, held = Sight(role_of(call), _Held(by_id)), list(by_id.values())
    if (after := call.resume(query.after)) and after not in by_id:
        raise bad_cursor()
    found: list[StaffOrder] = []
    begun = not after
    for count, order in enumerate(reversed(held), 1):
        if not begun:
            begun = order.id == after
        elif (
            query.wants(order.state == "open")
            and sight.sees_order(order)
            and not is_internal(order)
            and _is_within(order, scan)
        ):
            found.append(staff_order(order))
            if len(found) > query.limit:
                break
        if not count % _ORDERS_BETWEEN_PAUSES:
            await asyncio.sleep(0)
    call.more_after(found[-2].id if len(found) > query.limit else None)
    return found[: query.limit]


@routes.add("GET", "/ops/indications", BACK_OFFICE, "Indications that the role may see, newest first")
async def indications(call: Call, query: ByState) -> list[StoredIndication]:
    def show(row: Indication, sight: Sight) -> StoredIndication | None:
        return stored_indication(row) if query.wants(not row.ended_us) and sight.sees_indication(row) else None

    if query.state == "open":  # they end with the day
        today = min(market.day for market in call.engine.markets.by_code.values())
        if query.last and query.last < today:
            return []
        query.first = max(query.first or today, today)
    return await page_of_rows(call, "indications", query, show)

"""Who may ask, and how: roles, dates, pages, and reading history off the event loop."""

import asyncio
import re
from collections.abc import Callable, Iterable
from datetime import date
from itertools import islice
from typing import Annotated, Any, TypeVar

from msgspec import Meta, field

from venue.core.model.terms import StaffRole
from venue.core.views.staff import Sight
from venue.record.history.past import Days, Past, Place, Scan, Table
from venue.web.call import Call, Part, Venue
from venue.web.http.cursors import bad_cursor
from venue.web.http.errors import ApiError
from venue.web.http.routes import only
from venue.web.http.values import Body, Name

T = TypeVar("T")

OPERATOR = only("operator")
OVERSIGHT = only("operator", "compliance")
BACK_OFFICE = only("operator", "compliance", "settlement")

PAGE_SIZE = 1000
MOST_PAGE_SIZE = 10_000
_PLACE = re.compile(r"([0-9]+)-([0-9]+)")
_YEARS = range(1971, 9000)
Limit = Annotated[int, Meta(ge=1, le=MOST_PAGE_SIZE)]
# Staff give a reason for each act that changes the past. Others may read it later, so it is bounded.
Reason = Annotated[str, Meta(max_length=1000)]


class Dated(Body):
    """Both days are included, and each market's day is in its own time."""

    first: date | None = field(name="from", default=None)
    last: date | None = field(name="to", default=None)


class Paged(Dated):
    after: Name = ""  # the X-Next header of the page before
    limit: Limit = PAGE_SIZE


class Narrowed(Paged):
    firm: Name = ""
    symbol: Name = ""


class Bounded(Body):
    limit: Limit = PAGE_SIZE


class Readers(Part):
    """Long reads share their threads with FIX resends, so only a few run at once: two of staff's, and one of firms'."""

    def __init__(self, venue: Venue) -> None:
        super().__init__(venue)
        self.turns = {False: asyncio.Semaphore(2), True: asyncio.Semaphore(1)}


parts = [Readers]


def role_of(call: Call) -> StaffRole:
    role = call.login.user.staff_role
    assert role is not None
    return role


def days_of(call: Call, query: Dated) -> Days:
    if any(day and day.year not in _YEARS for day in (query.first, query.last)):
        raise ApiError("bad_request", f"a date must be in the years {_YEARS[0]} to {_YEARS[-1]}")
    if query.first and query.last and query.first > query.last:
        raise ApiError("bad_request", "`from` is after `to`")
    zones = {code: market.setup.timezone for code, market in call.engine.markets.by_code.items()}
    return Days(zones, query.first, query.last)


async def read_past(call: Call, read: Callable[[Past], T]) -> T:
    """History sees only what is stored, so first wait for what the core has run ahead with."""
    await call.venue.sequencer.stored()
    async with call.part(Readers).turns[bool(call.firm)]:
        answer, lacks = await call.venue.record.history.read(lambda past: (read(past), past.lacks()))
    call.lacks(lacks)
    return answer


def place_after(call: Call, after: str) -> Place | None:
    if (cursor := call.resume(after)) is None:
        return None
    if not (found := _PLACE.fullmatch(cursor)):
        raise bad_cursor()
    return int(found[1]), int(found[2])


async def page_of(call: Call, items: Callable[[Past], Iterable[tuple[Place, T | None]]], limit: int) -> list[T]:
    """None is an item that is left out. A page is filled past those, so that its length does not count them."""

    def read(past: Past) -> list[tuple[Place, T]]:
        return list(islice(((place, item) for place, item in items(past) if item is not None), limit + 1))

    page = await read_past(call, read)
    call.more_after("{}-{}".format(*page[limit - 1][0]) if len(page) > limit else None)
    return [item for _, item in page[:limit]]


async def page_of_rows(call: Call, table: Table, query: Narrowed, show: Callable[[Any, Sight], T | None]) -> list[T]:
    scan = Scan(
        days_of(call, query), query.firm, call.symbol(query.symbol), place_after(call, query.after), newest_first=True
    )
    role = role_of(call)

    def items(past: Past) -> Iterable[tuple[Place, T | None]]:
        sight = Sight(role, past)
        return ((place, show(row, sight)) for place, row in past.rows(table, scan))

    return await page_of(call, items, query.limit)


async def page_of_notes(call: Call, kind: str, query: Paged, show: Callable[[bytes, Sight], T | None]) -> list[T]:
    scan, role = Scan(days_of(call, query), after=place_after(call, query.after), newest_first=True), role_of(call)

    def items(past: Past) -> Iterable[tuple[Place, T | None]]:
        sight = Sight(role, past)
        return ((place, show(data, sight)) for place, data in past.notes(kind, scan))

    return await page_of(call, items, query.limit)

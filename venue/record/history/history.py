"""Questions about the past. Each sees all that was stored before it was asked, and is answered off the event loop.

Rows come whole, with both sides and live orders too: the caller decides who may see what.
"""

import asyncio
import re
import sqlite3
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import Any, Generic, TypeVar

import msgspec
from msgspec import Struct

from venue.core.model.events import Alert, ErrorPosition
from venue.core.model.rows import Indication, Order, Recalled, Trade
from venue.record.archivist.archive import Archive
from venue.record.batch import Step
from venue.record.errors import HistoryUnavailable, MissingSegment, RecordError
from venue.record.folder import Folder
from venue.record.history.parts import END_OF_TIME_US, NotIndexed
from venue.record.history.past import Days, Past, Place, Scan, Table
from venue.record.journal.segments import days_named_in
from venue.record.journal.steps import decode_step, decode_steps, ids_in

T = TypeVar("T")
PAGE_SIZE = 1000
MOST_PAGE_SIZE = 10_000
MOST_WAITING = 200  # queries
_CURSOR = re.compile(r"([0-9]{1,18})-([0-9]{1,18})")


class Where(Struct, frozen=True, kw_only=True):
    firm: str = ""  # the sender or the named client, of either side; alerts and staff logs have none
    symbol: str = ""
    from_us: int = 0
    to_us: int = END_OF_TIME_US  # outside the range


class Page(Struct, Generic[T]):
    items: list[T]
    next: str | None  # the `after` of the next page
    lacks: str = ""  # why a listing with no start may not be whole


ANYWHERE = Where()
Items = Callable[[Past, Scan, tuple[int, int]], Iterator[tuple[Place, T]]]


class Listing(Generic[T]):
    """One kind of thing, a page at a time, in order of time and then of arrival."""

    def __init__(self, history: "History", items: Items[T]) -> None:
        self._history, self._items = history, items

    async def __call__(
        self, where: Where = ANYWHERE, after: str | None = None, limit: int = PAGE_SIZE, newest_first: bool = False
    ) -> Page[T]:
        """Raises ValueError for an `after` or a `limit` that cannot be."""
        _check_limit(limit)
        scan = Scan(Days({}), where.firm, where.symbol, _place(after) if after else None, newest_first)
        from_us, to_us = (min(max(time_us, 0), END_OF_TIME_US) for time_us in (where.from_us, where.to_us))

        def read(past: Past) -> Page[T]:
            found = list(islice(self._items(past, scan, (from_us, to_us)), limit + 1))
            following = "{}-{}".format(*found[limit - 1][0]) if len(found) > limit else None
            return Page([item for _, item in found[:limit]], following, past.lacks())

        return await self._history.read(read)


def _rows(table: Table) -> Items[Any]:
    return lambda past, scan, span_us: past.rows(table, scan, span_us)


def _notes(kind: str, decode: Callable[[bytes], T]) -> Items[T]:
    return lambda past, scan, span_us: ((place, decode(data)) for place, data in past.notes(kind, scan, span_us))


class History:
    def __init__(self, folder: Folder, archive: Archive) -> None:
        self._folder, self._archive = folder, archive
        # Its own threads, so that a slow report keeps no logon or resend waiting.
        self._threads = ThreadPoolExecutor(2, "history")
        self._waiting = 0
        self.orders: Listing[Order] = Listing(self, _rows("orders"))
        self.trades: Listing[Trade] = Listing(self, _rows("trades"))
        self.indications: Listing[Indication] = Listing(self, _rows("indications"))
        self.alerts = Listing(self, _notes("alert", msgspec.json.Decoder(Alert).decode))
        self.error_positions = Listing(self, _notes("error_position", msgspec.json.Decoder(ErrorPosition).decode))
        self.access_log = Listing(self, _notes("access", decode_step))
        # Configuration changes, and commands that name who gave them. Of the events, only the answer is kept.
        self.staff_actions = Listing(self, _notes("staff", decode_step))

    async def read(self, query: Callable[[Past], T]) -> T:
        """Run a query on a thread, once history has caught up."""
        if self._waiting >= MOST_WAITING:
            raise HistoryUnavailable(f"{MOST_WAITING} history queries are already waiting; try again later")
        self._waiting += 1
        try:
            return await self._read(query)
        finally:
            self._waiting -= 1

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    async def _read(self, query: Callable[[Past], T]) -> T:
        def run() -> T:
            with Past(self._folder, lenient=True) as past:
                return query(past)

        await self._archive.caught_up()
        try:
            return await asyncio.get_running_loop().run_in_executor(self._threads, run)
        except NotIndexed:
            self._archive.rebuild_history()
            raise
        except (HistoryUnavailable, MissingSegment, sqlite3.ProgrammingError):
            raise
        except RecordError as error:
            if days_named_in(str(error)):  # one segment's file is at fault, and not the venue
                raise HistoryUnavailable(str(error)) from None
            raise
        except (sqlite3.DatabaseError, msgspec.DecodeError) as error:
            name = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
            if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")) or not self._folder.history.exists():
                self._archive.rebuild_history()
                raise HistoryUnavailable("history was damaged and is being rebuilt; try again later") from None
            raise HistoryUnavailable(f"history cannot be read ({name})") from error

    async def order(self, order_id: str) -> Order | None:
        return await self.read(lambda past: past.order(order_id))

    async def trade(self, trade_id: str) -> Trade | None:
        return await self.read(lambda past: past.trade(trade_id))

    async def indication(self, indication_id: str) -> Indication | None:
        return await self.read(lambda past: past.indication(indication_id))

    async def orders_known_as(self, client_id: str) -> list[Order]:
        return await self.read(lambda past: past.orders_known_as(client_id))

    async def recall(self, trade_id: str) -> Recalled | None:
        """A trade with its orders, for the core to revise after it has let go of them."""

        def read(past: Past) -> Recalled | None:
            trade = past.trade(trade_id)
            orders = [past.order(key) for key in dict.fromkeys(fill.order_id for fill in trade.fills)] if trade else []
            if trade is None or None in orders:
                past.require_all()
            return Recalled(trade, list(filter(None, orders))) if trade else None

        return await self.read(read)

    async def steps(self, subject: str, after: str | None = None, limit: int = PAGE_SIZE) -> Page[Step]:
        """Every step that concerns an order, indication or trade, read from the journal itself (RPT-9)."""
        _check_limit(limit)
        start = _place(after) if after else (0, 0)

        def read(past: Past) -> Page[Step]:
            steps: list[Step] = []
            place = start
            for number in (number for number in past.mentions(subject) if number >= start[0]):
                for index, step in enumerate(decode_steps(past.parts.journal.entry(number).steps_json)):
                    if (number, index) > start and subject in ids_in(step[1], step[2]):
                        if len(steps) == limit:
                            return Page(steps, "{}-{}".format(*place))
                        steps.append(step)
                        place = (number, index)
            return Page(steps, None)

        return await self.read(read)


async def stream(pages: Callable[..., Awaitable[Page[T]]], *arguments: Any, **options: Any) -> AsyncIterator[T]:
    """Every item of a paged question, such as `stream(history.trades, where)`, with one page in memory."""
    after = None
    while True:
        page = await pages(*arguments, after=after, **options)
        for item in page.items:
            yield item
        if (after := page.next) is None:
            return


def _place(cursor: str) -> tuple[int, int]:
    if not (match := _CURSOR.fullmatch(cursor)):
        raise ValueError("`after` is not the `next` of an earlier page")
    return int(match[1]), int(match[2])


def _check_limit(limit: int) -> None:
    if not 1 <= limit <= MOST_PAGE_SIZE:
        raise ValueError(f"`limit` must be from 1 to {MOST_PAGE_SIZE}")

"""The blotter sweep: all of a file, or none of it."""

import asyncio

from msgspec import Struct
from msgspec.structs import replace

from venue.core.model.commands import BlotterLine, SweepBlotter
from venue.core.model.events import Swept
from venue.web.api.blotter import MOST_BYTES, Blotter, read_blotter
from venue.web.call import Call, Part, Venue
from venue.web.http.errors import slow_down
from venue.web.http.routes import MEMBERS, Routes

routes = Routes()
MOST_WAITING = 32


class Sweep(Struct):
    added: int
    changed: int
    removed: int
    unchanged: int
    ignored_columns: list[str]


class BlotterReader(Part):
    """One file at a time, so that sweeps apply in the order in which they came and never crowd out trading."""

    def __init__(self, venue: Venue) -> None:
        super().__init__(venue)
        self._turn = asyncio.Lock()
        self._waiting = 0

    async def read(self, data: bytes, content_type: str) -> Blotter:
        if self._waiting >= MOST_WAITING:
            raise slow_down("too many blotters are waiting to be read; try again shortly", 2)
        self._waiting += 1
        try:
            async with self._turn:
                return await asyncio.to_thread(read_blotter, data, content_type)
        finally:
            self._waiting -= 1


parts = [BlotterReader]


@routes.add("PUT", "/blotter", MEMBERS, "Sweep the whole blotter from a CSV or xlsx file", most_bytes=MOST_BYTES)
async def sweep(call: Call, body: bytes) -> Sweep:
    blotter = await call.part(BlotterReader).read(body, call.request.headers.get("content-type", ""))
    swept = call.ask(SweepBlotter(call.firm, call.user, _as_listed(call, blotter)))
    assert isinstance(swept, Swept)
    return Sweep(swept.added, swept.changed, swept.removed, swept.unchanged, blotter.ignored_columns)


def _as_listed(call: Call, blotter: Blotter) -> tuple[BlotterLine, ...]:
    """People type symbols and colleagues' names in any case."""
    users, listed = call.venue.config.setup.firms[call.firm].users, call.venue.views.symbol
    traders = {user.casefold(): user for user in users}
    return tuple(
        replace(
            line,
            symbol=listed(line.symbol) or listed(f"{line.symbol} {blotter.exchanges[line.row]}") or line.symbol,
            trader=line.trader if line.trader in users else traders.get(line.trader.casefold(), line.trader),
        )
        for line in blotter.lines
    )

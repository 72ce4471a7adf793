"""The blotter sweep: every line of a file that the venue can trade now (IND-10)."""

import asyncio

from msgspec import Struct
from msgspec.structs import replace

from venue.core.model.commands import BlotterLine, SweepBlotter
from venue.core.model.events import Swept
from venue.web.api.blotter.columns import ColumnReading
from venue.web.api.blotter.reader import MOST_BYTES, Blotter, read_blotter
from venue.web.call import Call, Part, Venue
from venue.web.http.errors import slow_down
from venue.web.http.routes import MEMBERS, Routes

routes = Routes()
MOST_WAITING = 32


class Skipped(Struct):
    row: int
    symbol: str
    code: str
    message: str


class Sweep(Struct):
    added: int
    changed: int
    removed: int
    unchanged: int
    ignored_columns: list[str]
    finished: int  # lines with nothing left
    skipped: list[Skipped]
    columns: list[ColumnReading]


class BlotterReader(Part):
    """One file at a time, so that sweeps apply in the order in which they came and never crowd out trading."""

    def __init__(self, venue: Venue) -> None:
        super().__init__(venue)
        self._turn = asyncio.Lock()
        self._waiting = 0

    async def read(self, data: bytes, content_type: str, corrections: dict[str, str]) -> Blotter:
        if self._waiting >= MOST_WAITING:
            raise slow_down("too many blotters are waiting to be read; try again shortly", 2)
        self._waiting += 1
        try:
            async with self._turn:
                return await asyncio.to_thread(read_blotter, data, content_type, corrections)
        finally:
            self._waiting -= 1


parts = [BlotterReader]


@routes.add("PUT", "/blotter", MEMBERS, "Sweep the whole blotter from a CSV or xlsx file", most_bytes=MOST_BYTES)
async def sweep(call: Call, body: bytes) -> Sweep:
    corrections = call.engine.traders.settings(call.firm, call.user).blotter_columns
    blotter = await call.part(BlotterReader).read(body, call.request.headers.get("content-type", ""), corrections)
    swept = call.ask(SweepBlotter(call.firm, call.user, _with_users(call, blotter.lines)))
    assert isinstance(swept, Swept)
    return Sweep(
        added=swept.added,
        changed=swept.changed,
        removed=swept.removed,
        unchanged=swept.unchanged,
        ignored_columns=[column.header for column in blotter.columns if not column.read_as],
        finished=sum(not (line.quantity or line.fault) for line in blotter.lines),
        skipped=[Skipped(line.row, line.symbol, line.code, line.text) for line in swept.skipped],
        columns=blotter.columns,
    )


def _with_users(call: Call, lines: list[BlotterLine]) -> tuple[BlotterLine, ...]:
    """People type colleagues' names in any case."""
    users = call.venue.config.setup.firms[call.firm].users
    traders = {user.casefold(): user for user in users}
    return tuple(
        replace(line, trader=traders.get(line.trader.casefold(), line.trader))
        if line.trader and line.trader not in users
        else line
        for line in lines
    )

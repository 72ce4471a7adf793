"""What a handler is given: who is calling, and the venue."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar, cast

from starlette.requests import Request

from venue.config.model import Config
from venue.core.engine import Engine
from venue.core.model.commands import Command
from venue.core.model.events import Created, Refused
from venue.core.views.audience import Answer, answer
from venue.core.views.firms import ClientViews, Viewer
from venue.logins.accounts import Accounts
from venue.logins.grants import place_of
from venue.record.batch import Batch
from venue.record.record import Record
from venue.runtime.sequencer import Sequencer
from venue.runtime.sessions import Sessions
from venue.web.access.logins import Login, Logins
from venue.web.access.pacing import Pacing
from venue.web.http.cursors import Cursors
from venue.web.http.errors import refusal, unauthenticated
from venue.web.http.routes import ELECTORS
from venue.web.live.streams import Streams
from venue.web.shapes.archived import as_told_to


class Service(Protocol):
    """The running venue, as far as the web layer knows it."""

    @property
    def ready(self) -> bool: ...
    @property
    def metrics(self) -> Any: ...
    @property
    def gateway(self) -> Sessions: ...
    async def reload(self, by: str) -> list[str]: ...


@dataclass(slots=True)
class Venue:
    config: Config
    sequencer: Sequencer
    record: Record
    service: Service
    accounts: Accounts
    logins: Logins
    views: ClientViews
    streams: Streams
    pacing: Pacing
    cursors: Cursors = field(default_factory=Cursors)
    parts: "dict[type[Part], Part]" = field(default_factory=dict)


class Part:
    """A helper of some routes that lives as long as the server. A module of routes lists its own as `parts`."""

    def __init__(self, venue: Venue) -> None:
        self.venue = venue

    def seal(self, batch: Batch) -> Callable[[], None] | None:
        return None

    async def start(self) -> None:
        pass

    async def stop(self) -> None:
        pass


PartT = TypeVar("PartT", bound=Part)


@dataclass(slots=True)
class Call:
    venue: Venue
    request: Request
    caller: Login | None
    headers: dict[str, str] = field(default_factory=dict)  # added to the response

    @property
    def login(self) -> Login:
        """Asked anew each time, as a login can end while a handler waits."""
        if self.caller is None or self.caller.ended:
            raise unauthenticated()
        return self.caller

    @property
    def user(self) -> str:
        return self.login.user.name

    @property
    def firm(self) -> str:
        """Empty for staff."""
        return self.login.user.firm

    @property
    def address(self) -> str:
        return self.request.client.host if self.request.client else ""

    @property
    def may_elect(self) -> bool:
        user, firms = self.login.user, self.venue.config.setup.firms
        return self.login.kind in ELECTORS and (user.administrator or firms[user.firm].elections_by == "anyone")

    @property
    def engine(self) -> Engine:
        return self.venue.sequencer.engine

    @property
    def now_us(self) -> int:
        return self.venue.sequencer.clock.now_us()

    @property
    def viewer(self) -> Viewer:
        return self.login.viewer

    def manages(self, name: str) -> bool:
        """An operator manages every user's login, and an administrator those of its firm."""
        account, caller = self.venue.accounts.account(name), self.login.user
        is_colleague = account is not None and place_of(account)[0] == caller.firm
        return caller.staff_role == "operator" or (caller.administrator and is_colleague)

    def symbol(self, name: str) -> str:
        """The listed symbol for any name of a stock. Other text is left as it is, to be refused or to match nothing."""
        return self.venue.views.symbol(name) or name

    def part(self, kind: type[PartT]) -> PartT:
        return cast(PartT, self.venue.parts[kind])

    def ask(self, command: Command) -> Answer | None:
        """Run a command, and return its answer or raise its refusal."""
        if self.caller is None or self.caller.ended:
            raise unauthenticated()
        outcome = answer(self.venue.sequencer.submit(command))
        if isinstance(outcome, Refused):
            raise refusal(outcome)
        return outcome

    def submit(self, command: Command) -> str:
        """As `ask`, but returns the ID of what the command created, if anything."""
        outcome = self.ask(command)
        return outcome.id if isinstance(outcome, Created) else ""

    async def trade(self, command: Command) -> str:
        """As `submit`, for a command that may trade. It goes in the moment that the stock's feed is read (MKT-15)."""
        feeds, symbol = self.venue.sequencer.feeds, self.engine.symbol_of(command)
        if not feeds.hold(symbol):
            return self.submit(command)
        outcome: asyncio.Future[str] = asyncio.get_running_loop().create_future()

        def go_in() -> None:
            if outcome.done():
                return
            if feeds.hold(symbol):
                feeds.when_read(go_in)
                return
            try:
                outcome.set_result(self.submit(command))
            except Exception as error:
                outcome.set_exception(error)

        feeds.when_read(go_in)
        return await outcome

    def more_after(self, cursor: str | None) -> None:
        """A list is a plain array, so the place of its next page goes in a header."""
        if cursor:
            self.headers["X-Next"] = self.venue.cursors.hide(cursor)

    def lacks(self, cause: str) -> None:
        """A list with no first day does without what has been archived, and says so."""
        if cause:
            self.headers["X-Lacks"] = as_told_to(self.login.user, cause)

    def resume(self, after: str | None) -> str | None:
        """The cursor behind an earlier page's `X-Next`."""
        return self.venue.cursors.find(after) if after else None

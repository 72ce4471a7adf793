"""A sign-on from its start to its finish. It starts with a user's name, and only that user's provider can finish it."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, TypeVar

import structlog

from venue.config.model import Provider, User
from venue.web.access.sign_on.terms import Attempt, Refused, Unavailable
from venue.web.access.throttle import Throttle
from venue.web.access.tickets import Tickets
from venue.web.http.errors import ApiError, slow_down

if TYPE_CHECKING:
    from venue.web.access.sign_on.client import Client

T = TypeVar("T")
log = structlog.get_logger()
LIFETIME_S = 600
THREADS = 4
MOST_WAITING = 32


class Line:
    """The way to one provider. It has threads of its own, so a bad provider delays only its own users."""

    def __init__(self, provider: Provider) -> None:
        self.provider = provider
        self._threads = ThreadPoolExecutor(THREADS, "sign-on")
        self._client: Client | None = None
        self._waiting = 0

    async def ask(self, question: "Callable[[Client], T]") -> T:
        if self._waiting >= MOST_WAITING:
            raise slow_down("too many logins are waiting for this provider; try again shortly", 1)
        self._waiting += 1
        try:
            return await asyncio.get_running_loop().run_in_executor(self._threads, self._ask, question)
        except Unavailable as error:
            log.warning("provider_unavailable", issuer=self.provider.issuer, cause=str(error))
            raise ApiError("unavailable", f"the provider of single sign-on cannot be used: {error}") from None
        finally:
            self._waiting -= 1

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _ask(self, question: "Callable[[Client], T]") -> T:
        from venue.web.access.sign_on.client import Client  # here, as its libraries are slow to load

        self._client = self._client or Client(self.provider)
        return question(self._client)


class SignOns:
    def __init__(self, user: Callable[[str], User | None]) -> None:
        self._user = user
        self._tickets = Tickets(LIFETIME_S)
        self._throttle = Throttle()
        self._lines: dict[str, Line] = {}  # by firm

    async def start(self, name: str, address: str) -> tuple[str, str]:
        """Where to send the browser, and the ticket that it must keep. No URL ever holds the ticket."""
        self._check_throttle(name, address)
        user = self._user(name)
        if user is None or user.provider is None:
            self._throttle.failed(name, address)
            raise ApiError("bad_login", "there is no single sign-on for this user")
        ticket = self._tickets.issue(name)
        attempt = self._attempt(ticket, user.provider)
        return await self._line(user.firm, user.provider).ask(lambda client: client.authorization_url(attempt)), ticket

    def holder(self, ticket: str) -> str:
        return self._tickets.holder(ticket) or ""

    async def finish(self, ticket: str, state: str, code: str, issuer: str | None, address: str) -> User:
        user = self._user(self.holder(ticket))
        if user is None or user.provider is None:
            raise ApiError("bad_login", "this sign-on is over, or took too long; start again")
        self._check_throttle(user.name, address)
        attempt = self._attempt(ticket, user.provider)
        try:
            if state != attempt.state:
                raise Refused("it was not started in this browser's tab")
            identity = await self._line(user.firm, user.provider).ask(
                lambda client: client.identify(attempt, code, issuer)
            )
            if not isinstance(identity, str) or user.provider.spelling(identity) != user.provider.spelling(
                user.subject
            ):
                raise Refused(f"the provider logged in somebody other than {user.name}")
            if self._user(self.holder(ticket)) != user:
                raise Refused("it ended while the provider was being asked")
        except Refused as error:
            self._throttle.failed(user.name, address)
            log.warning("sign_on_refused", user=user.name, address=address, cause=str(error))
            raise ApiError("bad_login", f"single sign-on was refused: {error}") from None
        self._tickets.spend(ticket)
        self._throttle.succeeded(user.name, address)
        return user

    def close(self) -> None:
        for line in self._lines.values():
            line.close()

    def _check_throttle(self, name: str, address: str) -> None:
        if wait_s := self._throttle.wait_s(name, address):
            raise slow_down(f"too many failed sign-ons; try again in {wait_s} seconds", wait_s)

    def _attempt(self, ticket: str, provider: Provider) -> Attempt:
        return Attempt(*(self._tickets.derive(ticket, f"{use} {provider.issuer}").hex() for use in Attempt._fields))

    def _line(self, firm: str, provider: Provider) -> Line:
        """A reload reads the provider's certificates anew, so an equal provider is not the same one."""
        if firm not in self._lines or self._lines[firm].provider is not provider:
            self._lines[firm] = Line(provider)
        return self._lines[firm]

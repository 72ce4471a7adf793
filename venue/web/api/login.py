"""Logging in: a password or single sign-on, and then a code if the user needs one."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import structlog
from msgspec import Meta, Struct

from venue.config.model import User
from venue.core.model.commands import StaffAccess, Tick
from venue.web.access.second_factor import CodeNeeded, SecondFactors
from venue.web.access.sign_on.attempts import SignOns
from venue.web.call import Call, Part, Venue
from venue.web.http.errors import ApiError
from venue.web.http.routes import NO_LOGIN, Routes
from venue.web.http.values import Body

log = structlog.get_logger()
routes = Routes()
MOST_BYTES = 16 * 1024
UserName = Annotated[str, Meta(max_length=256)]
Secret = Annotated[str, Meta(max_length=1024)]
Code = Annotated[str, Meta(max_length=16)]


class Credentials(Body):
    user: UserName
    password: Secret
    code: Code | None = None


class CodeAnswer(Body):
    ticket: Secret
    code: Code


class SignOnStart(Body):
    user: UserName


class SignOnFinish(Body):
    """The ticket, and the query with which the provider sent the browser back."""

    ticket: Secret
    state: Secret
    code: Annotated[str, Meta(max_length=8192)]
    iss: Annotated[str, Meta(max_length=2048)] | None = None


class SignOnOffer(Struct):
    offered: bool


class Redirection(Struct):
    url: str
    ticket: str


class Token(Struct):
    token: str
    expires_in: int  # seconds of real time


class Proofs(Part):
    """The ways of proving who one is, other than a password."""

    def __init__(self, venue: Venue) -> None:
        super().__init__(venue)
        self.sign_ons = SignOns(venue.accounts.user)
        self.factors = SecondFactors(venue.accounts, venue.config.comp_id)

    async def stop(self) -> None:
        self.sign_ons.close()


parts = [Proofs]


@routes.add("POST", "/login", NO_LOGIN, "Exchange a user and password for a bearer token", most_bytes=MOST_BYTES)
async def log_in(call: Call, body: Credentials) -> Token:
    with _failure_recorded(call, body.user):
        return _admit(call, await call.venue.logins.authenticate(body.user, body.password, call.address), body.code)


@routes.add("POST", "/login/code", NO_LOGIN, "Finish a login that was answered `code_needed`", most_bytes=MOST_BYTES)
async def give_code(call: Call, body: CodeAnswer) -> Token:
    factors = call.part(Proofs).factors
    user = call.venue.accounts.user(factors.holder(body.ticket, "login") or "")
    if user is None:
        raise ApiError("bad_login", "this login is over, or took too long; start again")
    with _failure_recorded(call, user.name):
        factors.answer(body.ticket, body.code)
        return _issue(call, user)


@routes.add("GET", "/sign-on", NO_LOGIN, "Whether anybody logs in here by single sign-on")
async def sign_on_offer(call: Call) -> SignOnOffer:
    return SignOnOffer(any(user.provider for user in call.venue.config.users.values()))


@routes.add("POST", "/sign-on", NO_LOGIN, "Start a user's single sign-on", most_bytes=MOST_BYTES)
async def start_sign_on(call: Call, body: SignOnStart) -> Redirection:
    return Redirection(*await call.part(Proofs).sign_ons.start(body.user, call.address))


@routes.add("POST", "/sign-on/finish", NO_LOGIN, "Exchange a provider's code for a token", most_bytes=MOST_BYTES)
async def finish_sign_on(call: Call, body: SignOnFinish) -> Token:
    sign_ons = call.part(Proofs).sign_ons
    with _failure_recorded(call, sign_ons.holder(body.ticket)):
        user = await sign_ons.finish(body.ticket, body.state, body.code, body.iss, call.address)
        return _issue(call, user) if user.provider and user.provider.checks_second_factor else _admit(call, user)


def _admit(call: Call, user: User, code: str | None = None) -> Token:
    """For a user who has passed the first factor."""
    factors, is_enrolled = call.part(Proofs).factors, call.venue.accounts.second_factor(user.name) is not None
    if is_enrolled and code:
        factors.check(user.name, code)
    elif is_enrolled or user.needs_second_factor:
        raise CodeNeeded(factors.challenge(user.name, "login", enrol=not is_enrolled))
    return _issue(call, user)


def _issue(call: Call, user: User) -> Token:
    token, call.caller = call.venue.logins.issue(user)
    log.info("logged_in", user=user.name, address=call.address, by=call.request.scope["path"])
    return Token(token, call.venue.config.http.token_lifetime_s)


@contextmanager
def _failure_recorded(call: Call, name: str) -> Iterator[None]:
    """OPS-3. Any other name waits for the disk too, so that the time taken does not show who is staff."""
    try:
        yield
    except ApiError as error:
        if error.code in ("bad_login", "code_needed", "wrong_code"):
            user, path = call.venue.accounts.user(name), call.request.scope["path"]
            role = user.staff_role if user else None
            call.venue.sequencer.submit(StaffAccess(name, role, "POST", path, error.status) if role else Tick())
        raise

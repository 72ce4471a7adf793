"""Logging in and out, and one's own password."""

from typing import Annotated

import structlog
from msgspec import Meta, Struct

from venue.config.model import Password
from venue.config.passwords import usable_as_new
from venue.core.model.commands import StaffAccess, Tick
from venue.core.model.units import SECOND
from venue.logins.rows import real_us
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import EVERYONE, NO_LOGIN, PREFIX, Kind, Routes
from venue.web.http.values import Body, Empty, time_text

log = structlog.get_logger()
routes = Routes()
Secret = Annotated[str, Meta(max_length=1024)]


class Credentials(Body):
    user: Annotated[str, Meta(max_length=256)]
    password: Secret


class PasswordChange(Body):
    old: Secret
    new: Secret


class TimeLeft(Struct):
    """In seconds of real time."""

    expires_in: int
    idle_in: int | None


class Token(Struct):
    token: str
    expires_in: int  # seconds of real time


class Me(Struct):
    user: str
    role: Kind
    firm: str | None
    staff: bool
    covers: list[str]  # the firms of a coverage user
    clients: list[str]  # those that an outsourced desk's orders must name (WHO-3)
    customers: list[str]  # those for whom desk staff can place orders (WHO-6)
    venue: str
    sandbox: bool
    now: str
    clock_still: bool
    administrator: bool
    may_elect: bool
    api_key: bool  # the caller is one
    has_password: bool
    must_change_password: bool
    second_factor: bool
    least_password_length: int
    idle_timeout: int | None  # seconds


@routes.add("POST", "/login", NO_LOGIN, "Exchange a user and password for a bearer token", most_bytes=16 * 1024)
async def log_in(call: Call, body: Credentials) -> Token:
    logins = call.venue.logins
    try:
        token, call.caller = logins.issue(await logins.authenticate(body.user, body.password, call.address))
    except ApiError as error:
        if error.code == "bad_login":
            _record_failure(call, body.user, error.status)
        raise
    log.info("logged_in", user=body.user, address=call.address)
    return Token(token, call.venue.config.http.token_lifetime_s)


@routes.add("POST", "/logout", EVERYONE, "End this login and its streams", personal=True)
async def log_out(call: Call) -> None:
    call.venue.logins.end(call.login)


@routes.add("POST", "/password", EVERYONE, "Change the caller's password, and end its other logins", personal=True)
async def change_password(call: Call, body: PasswordChange) -> None:
    logins, accounts, user = call.venue.logins, call.venue.accounts, call.login.user
    if user.password == Password():
        raise ApiError("no_password", "you do not log in with a password")
    if not await logins.passwords.check(user.name, body.old, call.address):
        raise ApiError("wrong_password", "the old password is wrong")
    try:
        usable_as_new(body.new, call.venue.config.http.least_password_length)
    except ValueError as error:
        raise ApiError("weak_password", str(error)) from None
    if not (hashed := await logins.passwords.hash_if_new(user.name, body.new)):
        raise ApiError("weak_password", "you have had this password before")
    if call.login.user != user:
        raise ApiError("too_late", "the password was changed meanwhile")
    accounts.choose_password(user.name, hashed)
    accounts.note(user.name, f"user {user.name}: own password changed")
    logins.end_all(user.name, but=call.login)


@routes.add("GET", "/idle", EVERYONE, "How long this login has left; asking is not activity", personal=True)
async def time_left(call: Call) -> TimeLeft:
    (expires_us, idle_us), now_us = call.venue.logins.ends_us(call.login), real_us()
    return TimeLeft(((expires_us or now_us) - now_us) // SECOND, idle_us and (idle_us - now_us) // SECOND)


@routes.add("POST", "/idle", EVERYONE, "Say that the user is still there", personal=True)
async def still_here(call: Call, body: Empty) -> TimeLeft:
    return await time_left(call)


@routes.add("GET", "/me", EVERYONE, "Who is logged in")
async def me(call: Call) -> Me:
    user, kind, config = call.login.user, call.login.kind, call.venue.config
    firms = config.setup.firms
    return Me(
        user=user.name,
        role=kind,
        firm=user.firm or None,
        staff=user.staff_role is not None,
        covers=list(user.covers),
        clients=list(firms[user.firm].clients) if user.firm else [],
        customers=[name for name, firm in firms.items() if kind == "desk" and firm.role in ("member", "desk")],
        venue=config.comp_id,
        sandbox=config.sandbox is not None,
        now=time_text(call.now_us),
        clock_still=call.venue.sequencer.clock.still,
        administrator=user.administrator,
        may_elect=call.may_elect,
        api_key=call.login.key is not None,
        has_password=user.password != Password(),
        must_change_password=call.login.must_change_password,
        second_factor=call.venue.accounts.second_factor(user.name) is not None,
        least_password_length=config.http.least_password_length,
        idle_timeout=config.http.idle_timeout_s,
    )


def _record_failure(call: Call, name: str, status: int) -> None:
    """Any other name waits for the disk too, so that the time taken does not show who is staff."""
    user = call.venue.accounts.user(name)
    role = user.staff_role if user else None
    call.venue.sequencer.submit(StaffAccess(name, role, "POST", f"{PREFIX}/login", status) if role else Tick())

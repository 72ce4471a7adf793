"""A login once it is made: who it is, its time left, its password, and its end."""

from msgspec import Struct

from venue.config.access.passwords import usable_as_new
from venue.config.model import Password
from venue.core.model.units import SECOND
from venue.logins.rows import real_us
from venue.web.api.login import Secret
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import EVERYONE, Kind, Routes
from venue.web.http.values import Body, Empty, time_text

routes = Routes()


class PasswordChange(Body):
    old: Secret
    new: Secret


class TimeLeft(Struct):
    """In seconds of real time."""

    expires_in: int
    idle_in: int | None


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
    single_sign_on: bool
    second_factor: bool
    second_factor_required: bool
    least_password_length: int
    idle_timeout: int | None  # seconds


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
        second_factor_required=user.needs_second_factor,
        single_sign_on=user.provider is not None,
        least_password_length=config.http.least_password_length,
        idle_timeout=config.http.idle_timeout_s,
    )

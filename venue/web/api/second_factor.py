"""One's own second factor. A screen may be left open, so a token alone can neither change it nor get around it."""

from venue.config.model import Password
from venue.core.model.units import SECOND
from venue.logins.rows import real_us
from venue.web.access.second_factor import Challenge
from venue.web.api.login import Code, CodeAnswer, Proofs, Secret
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import EVERYONE, Routes
from venue.web.http.values import Body

routes = Routes()
VOUCHED_FOR_S = 120


class PresentProofs(Body):
    """Each is needed if the user has it."""

    password: Secret = ""
    code: Code = ""


class PresentCode(Body):
    code: Code


class Vouched(Body):
    code: Code = ""  # needed if the caller has a second factor


def demand_code(call: Call, code: str) -> None:
    if not code and call.venue.accounts.second_factor(call.user):
        raise ApiError("code_needed", "this takes a code from your second factor", 403)
    call.part(Proofs).factors.check(call.user, code)


def demand_recent_code(call: Call, code: str) -> None:
    """For acts that come in runs, as after a restore: there is only one code in 30 seconds."""
    if real_us() >= call.login.vouched_until_us:
        demand_code(call, code)
        if call.venue.accounts.second_factor(call.user):
            call.login.vouched_until_us = real_us() + VOUCHED_FOR_S * SECOND


@routes.add("POST", "/second-factor/start", EVERYONE, "Get a new secret for an authenticator app", personal=True)
async def start_enrolment(call: Call, body: PresentProofs) -> Challenge:
    factors, passwords = call.part(Proofs).factors, call.venue.logins.passwords
    if call.login.user.password != Password() and not await passwords.check(call.user, body.password, call.address):
        raise ApiError("wrong_password", "the password is wrong")
    factors.check(call.user, body.code)
    return factors.challenge(call.user, "change", enrol=True)


@routes.add("POST", "/second-factor", EVERYONE, "Turn the new secret on, and end other logins", personal=True)
async def enrol(call: Call, body: CodeAnswer) -> None:
    factors = call.part(Proofs).factors
    if factors.holder(body.ticket, "change") != call.user:
        raise ApiError("too_late", "this secret is no longer on offer; start again")
    factors.answer(body.ticket, body.code)
    call.venue.logins.end_all(call.user, but=call.login)


@routes.add("POST", "/second-factor/remove", EVERYONE, "Turn the caller's second factor off", personal=True)
async def remove(call: Call, body: PresentCode) -> None:
    accounts = call.venue.accounts
    if call.login.user.needs_second_factor:
        raise ApiError("not_permitted", "your firm or the venue requires a second factor")
    if accounts.second_factor(call.user):
        call.part(Proofs).factors.check(call.user, body.code)
        accounts.set_second_factor(call.user, None)
        accounts.note(call.user, f"user {call.user}: second factor turned off")

"""Managing users' logins: a firm's administrator its own firm's, and an operator everyone's."""

import secrets
from collections import defaultdict
from functools import partial
from typing import Literal

from msgspec import Struct

from venue.config.model import Password
from venue.core.model.terms import StaffRole
from venue.logins.grants import ADMINISTRATOR, LOGIN, ONE_FACTOR, SUBJECT, place_of
from venue.logins.rows import Account
from venue.web.api.keys import ApiKey
from venue.web.api.second_factor import Vouched, demand_recent_code
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import FIRMS, Routes, only
from venue.web.http.values import Empty

routes = Routes()
for_managers = partial(routes.add, who=FIRMS | only("supplier", "operator"), personal=True, managing=True)


class ManagedUser(Struct):
    name: str
    firm: str | None
    role: StaffRole | None
    administrator: bool
    state: Literal["active", "barred", "withdrawn"]  # barred: not under this node's configuration
    logins: int
    has_password: bool
    own_password: bool  # set through the API, and not in the configuration
    single_sign_on: bool
    second_factor: bool
    second_factor_required: bool
    keys: list[ApiKey]


class Reset(Struct):
    password: str  # shown only this once


class Differences(Struct):
    differences: list[str]


@for_managers("GET", "/users", summary="The users whom the caller manages")
async def users(call: Call) -> list[ManagedUser]:
    accounts, keys = call.venue.accounts, defaultdict(list)
    for key in accounts.keys.rows.values():
        keys[key.user].append(key)

    def show(name: str, account: Account) -> ManagedUser:
        firm, role = place_of(account)
        return ManagedUser(
            name=name,
            firm=firm or None,
            role=role,
            administrator=bool(account.value(ADMINISTRATOR)),
            state="active" if accounts.can_log_in(name) else "barred" if account.value(LOGIN) else "withdrawn",
            logins=len(call.venue.logins.of(name)),
            has_password=bool(account.password),
            own_password=account.has_own_password,
            second_factor=account.second_factor is not None,
            second_factor_required=bool(account.value(LOGIN)) and not account.value(ONE_FACTOR),
            single_sign_on=bool(account.value(SUBJECT)),
            keys=[ApiKey.of(key) for key in keys[name]],
        )

    return [show(name, managed(call, name)) for name in sorted(accounts.user_names()) if call.manages(name)]


@for_managers("DELETE", "/users/{name}/logins", summary="End every login of a user, who may log in again")
async def end_logins(call: Call, name: str) -> None:
    managed(call, name)
    call.venue.accounts.note(call.user, f"user {name}: logins ended")
    call.venue.logins.end_all(name)


@for_managers("POST", "/users/{name}/password", summary="Give a user a password that it must change")
async def reset_password(call: Call, name: str, body: Vouched) -> Reset:
    accounts = call.venue.accounts
    _check_other(call, name)
    demand_recent_code(call, body.code)
    password = secrets.token_hex(12)
    hashed = await call.venue.logins.passwords.hash(name, password)
    _check_other(call, name)  # again, as a reload may have come between
    if not (user := accounts.user(name)) or user.password == Password():
        raise ApiError("no_password", f"{name} does not log in with a password")
    accounts.choose_password(name, hashed, must_change=True)
    accounts.hold_keys(name)  # whoever had the old password may have made one
    accounts.note(call.user, f"user {name}: password reset")
    call.venue.logins.end_all(name)
    return Reset(password)


@for_managers("DELETE", "/users/{name}/second-factor", summary="Take away a user's second factor")
async def reset_second_factor(call: Call, name: str, body: Vouched) -> None:
    _check_other(call, name)
    demand_recent_code(call, body.code)
    call.venue.accounts.set_second_factor(name, None)
    call.venue.accounts.note(call.user, f"user {name}: second factor reset")
    call.venue.logins.end_all(name)


@routes.add("POST", "/users/{name}/withdraw", only("operator"), "Withdraw a user's login for good", personal=True)
async def withdraw(call: Call, name: str, body: Empty) -> None:
    _check_other(call, name)
    if managed(call, name).value(LOGIN):
        call.venue.accounts.withdraw(name, call.user)


@routes.add("GET", "/ops/logins", only("operator", "compliance"), "How the configuration differs from the record")
async def differences(call: Call) -> Differences:
    return Differences(call.venue.accounts.differences)


def managed(call: Call, name: str) -> Account:
    """Another firm's user is answered like one who does not exist."""
    if not ((account := call.venue.accounts.account(name)) and call.manages(name)):
        raise ApiError("not_found", "there is no such user")
    return account


def _check_other(call: Call, name: str) -> None:
    """Or a stolen token would do in place of the password and the code."""
    managed(call, name)
    if name == call.user:
        raise ApiError("not_permitted", "another administrator or operator must do this for you")

"""API keys, with which a program acts as a user."""

import secrets
from ipaddress import ip_network
from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import asdict, replace

from venue.logins.rows import Key, Scope, real_us
from venue.web.access.keys import MOST_PER_USER, PREFIX
from venue.web.access.logins import digest_of
from venue.web.api.login import Code
from venue.web.api.second_factor import Vouched, demand_code, demand_recent_code
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import EVERYONE, Routes
from venue.web.http.values import Body, Moment, Name, optional_time, time_text, value_of

routes = Routes()


class KeysWanted(Body):
    all: bool = False  # with those of the users whom the caller manages


class KeyWanted(Body):
    label: Name
    may: Annotated[list[Scope], Meta(min_length=1, max_length=3)]
    networks: Annotated[tuple[Name, ...], Meta(max_length=20)] = ()  # by default anywhere
    expires: Moment | None = None  # in real time; by default never
    code: Code = ""  # needed if the caller has a second factor


class ApiKey(Struct):
    id: str
    user: str
    label: str
    may: tuple[Scope, ...]
    networks: tuple[str, ...]
    created: str
    expires: str | None
    state: Literal["active", "held", "expired"]

    @staticmethod
    def of(key: Key) -> "ApiKey":
        has_expired = key.expires_us is not None and key.expires_us <= real_us()
        return ApiKey(
            id=key.id,
            user=key.user,
            label=key.label,
            may=key.may,
            networks=key.networks,
            created=time_text(key.created_us),
            expires=optional_time(key.expires_us),
            state="expired" if has_expired else "held" if key.held else "active",
        )


class NewApiKey(ApiKey):
    key: str  # shown only this once


@routes.add("GET", "/keys", EVERYONE, "The caller's API keys", personal=True)
async def keys(call: Call, query: KeysWanted) -> list[ApiKey]:
    held = call.venue.accounts.keys.rows.values()
    return [ApiKey.of(key) for key in held if key.user == call.user or (query.all and call.manages(key.user))]


@routes.add("POST", "/keys", EVERYONE, "Make an API key, which is shown only once", personal=True)
async def make_key(call: Call, body: KeyWanted) -> NewApiKey:
    if len(await keys(call, KeysWanted())) >= MOST_PER_USER:
        raise ApiError("too_many_keys", f"a user may have {MOST_PER_USER} keys; withdraw one first")
    if not (body.label.strip() and body.label.isprintable()):
        raise ApiError("bad_request", "give the key a `label` in printable text, which says what it is for")
    if body.expires and body.expires.value <= real_us():
        raise ApiError("bad_request", "`expires` has passed; it is in real time, whatever a sandbox's clock says")
    key = Key(
        id=secrets.token_hex(6),
        user=call.user,
        label=body.label,
        may=tuple(dict.fromkeys(body.may)),
        networks=tuple(map(_network, body.networks)),
        created_us=real_us(),
        expires_us=value_of(body.expires),
    )
    demand_code(call, body.code)  # last, so that a slip in the rest does not use the code up
    secret = PREFIX + secrets.token_urlsafe(32)
    call.venue.accounts.keys.save(digest_of(secret), key)
    call.venue.accounts.note(call.user, f"user {key.user}: key {key.id} made, to {' and '.join(key.may)}")
    return NewApiKey(**asdict(ApiKey.of(key)), key=secret)


@routes.add("DELETE", "/keys/{id}", EVERYONE, "Withdraw an API key for good", personal=True)
async def withdraw_key(call: Call, id: str) -> None:
    digest, key = _find(call, id)
    call.venue.accounts.note(call.user, f"user {key.user}: key {key.id} withdrawn")
    call.venue.logins.withdraw_key(digest)


@routes.add("POST", "/keys/{id}/confirm", EVERYONE, "Let a key that is held work again", personal=True)
async def confirm_key(call: Call, id: str, body: Vouched) -> ApiKey:
    digest, key = _find(call, id)
    if key.held:
        demand_recent_code(call, body.code)
        call.venue.accounts.keys.save(digest, key := replace(key, held=False))
        call.venue.accounts.note(call.user, f"user {key.user}: key {key.id} confirmed")
    return ApiKey.of(key)


def _find(call: Call, key_id: str) -> tuple[str, Key]:
    for digest, key in call.venue.accounts.keys.rows.items():
        if key.id == key_id and (key.user == call.user or call.manages(key.user)):
            return digest, key
    raise ApiError("not_found", "there is no such key")


def _network(text: str) -> str:
    try:
        return str(ip_network(text))
    except ValueError:
        raise ApiError("bad_request", f"{text!r} is not an address, or a network such as 192.0.2.0/24") from None

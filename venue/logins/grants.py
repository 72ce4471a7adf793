"""A configuration's users and sessions as grants, and grants as users and sessions again."""

import re
from ipaddress import ip_network
from typing import cast

from msgspec.structs import replace

from venue.config.access.sessions import subject_parts
from venue.config.model import Config, FixSession, Password, Provider, User
from venue.core.model.terms import StaffRole
from venue.logins.rows import Account

# The facets of a login. Each has one value, or none.
LOGIN = "login"
PLACE = "firm or role"
PASSWORD = "password"
CERTIFICATE = "certificate"
SUBJECT = "sso"
PROVIDER = "single_sign_on"
ONE_FACTOR = "second_factor"  # leave to do without one, so that requiring one is a withdrawal
NETWORKS = "allow_from"
ADMINISTRATOR = "administrator"
COVERS = "coverage of "  # and a firm
REINSTATED = "reinstated"
SECRETS = (PASSWORD, CERTIFICATE, SUBJECT)  # these prove who is calling, so no edit brings a withdrawn one back

OPERATOR = "role operator"
_YES = "yes"
_ANYWHERE = "anywhere"


def user_login(name: str) -> str:
    return f"user {name}"


def session_login(name: str) -> str:
    return f"session {name}"


def entries(config: Config) -> dict[str, User | FixSession]:
    """A dialled session is not among them: there it is the venue that logs in."""
    sessions = {session_login(name): session for name, session in config.sessions.items() if not session.connect}
    return {user_login(name): user for name, user in config.users.items()} | sessions


def grants_of(entry: User | FixSession, password_hash: str) -> dict[str, str]:
    grants = {LOGIN: _YES, PLACE: f"firm {entry.firm}", PASSWORD: password_hash, REINSTATED: entry.reinstated}
    if isinstance(entry, FixSession):
        grants[CERTIFICATE] = _in_one_spelling(entry.certificate)
        grants[NETWORKS] = " ".join(sorted(map(str, entry.allow_from))) or _ANYWHERE
    else:
        if entry.staff_role:
            grants[PLACE] = f"role {entry.staff_role}"
        grants[ADMINISTRATOR] = _YES if entry.administrator else ""
        grants[SUBJECT], grants[PROVIDER] = entry.subject, _trust_in(entry.provider)
        grants[ONE_FACTOR] = "" if entry.needs_second_factor else _YES
        grants |= {COVERS + firm: _YES for firm in entry.covers}
    return {facet: value for facet, value in grants.items() if value}


def place_of(account: Account) -> tuple[str, StaffRole | None]:
    """Its firm or its role as staff. For a withdrawn login, the last that it had."""
    place = account.grants[PLACE]
    kind, _, name = (place.value or place.former[-1]).partition(" ")
    return (name, None) if kind == "firm" else ("", cast(StaffRole, name))


def as_user(name: str, account: Account, password: Password, configured: User | None) -> User:
    firm, role = place_of(account)
    covers = [facet.removeprefix(COVERS) for facet in account.grants if facet.startswith(COVERS)]
    provider = configured.provider if configured and configured.firm == firm else None
    return replace(
        configured or User(name=name, password=password),
        password=password,
        firm=firm,
        staff_role=role,
        covers=tuple(firm for firm in covers if role == "coverage" and account.value(COVERS + firm)),
        administrator=bool(firm and account.value(ADMINISTRATOR)),
        reinstated="",
        provider=provider if account.value(SUBJECT) and _trust_in(provider) == account.value(PROVIDER) else None,
        subject=account.value(SUBJECT),
        needs_second_factor=not account.value(ONE_FACTOR) or bool(configured and configured.needs_second_factor),
    )


def as_session(account: Account, password: Password, configured: FixSession) -> FixSession:
    has_password, certificate = password != Password(), account.value(CERTIFICATE)
    return replace(
        configured,
        password=password if has_password else None,
        certificate=configured.certificate if _in_one_spelling(configured.certificate) == certificate else certificate,
        allow_from=tuple(ip_network(network) for network in account.value(NETWORKS).split() if network != _ANYWHERE),
        withdrawn=place_of(account)[0] != configured.firm or not (has_password or certificate),
    )


def _trust_in(provider: Provider | None) -> str:
    return f"{provider.issuer} {provider.claim} {provider.checks_second_factor}" if provider else ""


def _in_one_spelling(subject: str) -> str:
    parts = [name + "=" + re.sub(r'[,"\\]', r"\\\g<0>", value) for name, value in sorted(subject_parts(subject))]
    return ",".join(parts) or subject

"""Who can log on: FIX sessions, firms' users and staff."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from msgspec import structs

from venue.config.access import passwords
from venue.config.access.sessions import SETTINGS, build_session, misplaced_keys, reason
from venue.config.access.sign_on import identifier, read_provider
from venue.config.model import FixSession, Password, User
from venue.config.reading import values
from venue.config.reading.document import Node
from venue.config.reading.schema import Keys, Reader, Unusable, attempt, list_of, mapping, scalar
from venue.config.reading.values import one_of, truth
from venue.core.model.setup import Session
from venue.core.model.terms import Role, StaffRole
from venue.markets.faults import Fault

PASSWORDS: dict[str, Reader[Any]] = {
    "password": scalar(lambda text: Password(plain=passwords.usable(text), in_the_file=True), secret=True),
    "password_hash": scalar(lambda text: Password(hashed=passwords.usable_hash(text)), secret=True),
    "password_env": scalar(passwords.from_environment),
}
SESSION_KEYS = Keys({**SETTINGS, **PASSWORDS}, required=["fix"])
_ANY_USERS = {"sso": identifier, "reinstated": reason, **PASSWORDS}
USER_KEYS = Keys({"administrator": truth, **_ANY_USERS})
STAFF_KEYS = Keys({"role": one_of(StaffRole), "firms": list_of(values.name), **_ANY_USERS}, required=["role"])


class Logins:
    """Gathers sessions and users, whose names are unique across the venue."""

    def __init__(self, sandbox: bool, second_factor: str, faults: list[Fault]) -> None:
        self._sandbox, self._second_factor, self._faults = sandbox, second_factor, faults
        self.sessions: dict[str, FixSession] = {}
        self.users: dict[str, User] = {}
        # These include the ones with faults, so that one mistake is not reported again wherever it is named.
        self.session_nodes: dict[str, Node] = {}
        self.user_nodes: dict[str, Node] = {}

    def add_sessions(self, section: Node, firm: str, role: Role) -> dict[str, Session]:
        sessions = {}
        for name, node, stated in self._read(section, values.comp_id, SESSION_KEYS, self.session_nodes):
            self._faults.extend(misplaced_keys(node, stated, role))
            password = self._password(node, stated, needed=node.entries.keys().isdisjoint(("connect", "certificate")))
            sessions[name], self.sessions[name] = build_session(name, firm, role, stated, password)
        return sessions

    def add_users(self, section: Node, firm: str, sign_on: Node | None, second_factor: str) -> tuple[str, ...]:
        needs_second_factor = "required" in (second_factor, self._second_factor)
        for name, node, stated in self._read(section, values.name, USER_KEYS, self.user_nodes):
            self.users[name] = self._user(name, node, stated, firm=firm, needs_second_factor=needs_second_factor)
        self._link_provider(section, sign_on, "the firm's `single_sign_on`")
        return tuple(section.value) if isinstance(section.value, dict) else ()

    def add_staff(self, section: Node, sign_on: Node | None) -> None:
        needs_second_factor = self._second_factor != "optional"
        for name, node, stated in self._read(section, values.name, STAFF_KEYS, self.user_nodes):
            role = stated.get("role")
            if stated.get("firms") and role not in (None, "coverage"):
                self._faults.append(node.at("firms").fault("only coverage staff have a list of firms (OPS-3)"))
            place = {"staff_role": role, "covers": stated.get("firms", ())}
            self.users[name] = self._user(name, node, stated, **place, needs_second_factor=needs_second_factor)
        self._link_provider(section, sign_on, "`staff_single_sign_on`")

    def _user(self, name: str, node: Node, stated: dict[str, Any], **place: Any) -> User:
        settings = {key: stated[key] for key in ("administrator", "reinstated") if key in stated}
        password = self._password(node, stated, needed="sso" not in node.entries) or Password()
        return User(name=name, password=password, subject=stated.get("sso", ""), **settings, **place)

    def _link_provider(self, section: Node, sign_on: Node | None, lacking: str) -> None:
        provider = sign_on and attempt(partial(read_provider, sandbox=self._sandbox), sign_on, self._faults)
        names: dict[str, str] = {}
        for name, node in section.entries.items():
            if not (user := self.users.get(name)) or not user.subject:
                continue
            if sign_on is None:
                self._faults.append(node.at("sso").fault(f"needs {lacking}"))
            elif provider:
                self.users[name] = structs.replace(user, provider=provider)
                if (first := names.setdefault(provider.spelling(user.subject), name)) != name:
                    self._faults.append(node.at("sso").fault(f"{first} has the same, and a login is one person's"))

    def _read(
        self, section: Node, read_name: Reader[str], keys: Keys, taken: dict[str, Node]
    ) -> Iterator[tuple[str, Node, dict[str, Any]]]:
        for name, node in (attempt(mapping, section, self._faults) or {}).items():
            attempt(read_name, replace(node, value=name), self._faults)
            if (first := taken.setdefault(name, node)) is not node:
                self._faults.append(node.fault(f"the name is already taken, at {first.file}:{first.line}"))
            try:
                yield name, node, keys(node, self._faults)
            except Unusable:
                continue

    def _password(self, node: Node, stated: dict[str, Any], needed: bool = True) -> Password | None:
        given = [key for key in PASSWORDS if key in node.entries]
        if len(given) > 1:
            self._faults.append(node.fault(f"give only one of {' and '.join(given)}"))
        elif needed and not given:
            self._faults.append(node.fault("needs `password_hash` or `password_env` (or, in a sandbox, `password`)"))
        if "password" in given and not self._sandbox:
            cause = "a plain password is allowed only in a sandbox; use `password_hash` or `password_env`"
            self._faults.append(node.at("password").fault(cause))
        return stated.get(given[0]) if given else None

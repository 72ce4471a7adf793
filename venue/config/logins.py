"""Who can log on: FIX sessions, firms' users and staff."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from venue.config import passwords
from venue.config.model import FixSession, Password, User
from venue.config.reading import values
from venue.config.reading.document import Node
from venue.config.reading.schema import Keys, Reader, Unusable, attempt, list_of, mapping, scalar
from venue.config.reading.values import one_of, truth
from venue.config.sessions import SETTINGS, build_session, misplaced_keys, reason
from venue.core.model.setup import Session
from venue.core.model.terms import Role, StaffRole
from venue.markets.faults import Fault


def _from_environment(variable: str) -> Password:
    if not os.environ.get(variable):
        raise ValueError("is not set in the environment")
    try:
        return Password(plain=passwords.usable(os.environ[variable]))
    except ValueError as error:
        raise ValueError(f"cannot be used: {error}") from None


PASSWORDS: dict[str, Reader[Any]] = {
    "password": scalar(lambda text: Password(plain=passwords.usable(text)), secret=True),
    "password_hash": scalar(lambda text: Password(hashed=passwords.usable_hash(text)), secret=True),
    "password_env": scalar(_from_environment),
}
SESSION_KEYS = Keys({**SETTINGS, **PASSWORDS}, required=["fix"])
USER_KEYS = Keys({"administrator": truth, "reinstated": reason, **PASSWORDS})
STAFF_KEYS = Keys(
    {"role": one_of(StaffRole), "firms": list_of(values.name), "reinstated": reason, **PASSWORDS}, required=["role"]
)


class Logins:
    """Gathers sessions and users, whose names are unique across the venue."""

    def __init__(self, sandbox: bool, faults: list[Fault]) -> None:
        self._sandbox, self._faults = sandbox, faults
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

    def add_users(self, section: Node, firm: str) -> tuple[str, ...]:
        for name, node, stated in self._read(section, values.name, USER_KEYS, self.user_nodes):
            self.users[name] = self._user(name, node, stated, firm=firm)
        return tuple(section.value) if isinstance(section.value, dict) else ()

    def add_staff(self, section: Node) -> None:
        for name, node, stated in self._read(section, values.name, STAFF_KEYS, self.user_nodes):
            role = stated.get("role")
            if stated.get("firms") and role not in (None, "coverage"):
                self._faults.append(node.at("firms").fault("only coverage staff have a list of firms (OPS-3)"))
            self.users[name] = self._user(name, node, stated, staff_role=role, covers=stated.get("firms", ()))

    def _user(self, name: str, node: Node, stated: dict[str, Any], **place: Any) -> User:
        settings = {key: stated[key] for key in ("administrator", "reinstated") if key in stated}
        return User(name=name, password=self._password(node, stated) or Password(), **settings, **place)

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

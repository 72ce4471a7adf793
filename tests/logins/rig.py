"""Nodes that share one record's rows, each with its own configuration and folder. No socket or journal is opened."""

import asyncio
from types import SimpleNamespace

import msgspec
from msgspec.structs import replace

from venue.config.access.passwords import hash_repeatably, matches
from venue.config.model import Cluster, FixSession, Password, User
from venue.core.engine import Engine
from venue.logins.accounts import Accounts
from venue.logins.grants import session_login, user_login
from venue.logins.watch import LoginWatch
from venue.record.batch import Batch


def hashed(text, salt="one"):
    return Password(hashed=hash_repeatably(text, salt, light=True))


def _password(given):
    return Password(plain=given, in_the_file=True) if isinstance(given, str) else given


def user(password="secret", firm="alpha", **settings):
    return User(name="", password=_password(password), firm=firm, **settings)


def staff(role, password="secret", **settings):
    return user(password, "", staff_role=role, **settings)


def session(password="secret", firm="alpha", **settings):
    return FixSession(name="", firm=firm, role="member", version="4.4", password=_password(password), **settings)


class Rows:
    """As much of a record as logins use."""

    def __init__(self, entries=0):
        self.head, self.tables = SimpleNamespace(number=entries), {}

    def load_table(self, name, row_type):
        return {key: msgspec.json.decode(row, type=row_type) for key, row in self.tables.get(name, {}).items()}

    def store(self, changes):
        for name, rows in changes.items():
            table = self.tables.get(name, {}) | {key: msgspec.json.encode(row) for key, row in rows.items()}
            self.tables[name] = {key: row for key, row in table.items() if row != b"null"}


class Node:
    def __init__(self, base, folder, record, name=None):
        folder.mkdir(exist_ok=True)
        self._base = replace(base, data_dir=folder, cluster=name and Cluster(node=name, servers=()))
        self.record, self.engine, self.commands = record, Engine(), []
        self.submit, self.wake = self.commands.append, lambda: None

    def stand_by(self, **entries):
        """Start or reload as a standby. Returns the metric."""
        self.watch = LoginWatch(self.write(entries), self.record)
        asyncio.run(self.watch.read(self.config))
        return self.differing()

    def differing(self):
        return next(self.watch.collect()).samples[0].value

    def start(self, restored=False, **entries):
        """With no entries, on the configuration that it has, as at a takeover."""
        self.accounts = Accounts(self.write(entries) if entries else self.config, self, self.record)
        if restored:
            self.accounts.after_restore()
        return self._configure(reloading=False)

    def reload(self, **entries):
        self.write(entries)
        return self._configure(reloading=True)

    def store(self):
        self.accounts.seal(batch := Batch())
        self.record.store(batch.changes)

    def entry(self, name):
        in_force = self.accounts.in_force()
        found = in_force.users.get(name) or in_force.sessions.get(name)
        return None if getattr(found, "withdrawn", False) else found

    def admits(self, name, password="secret"):
        entry = self.entry(name)
        if not (entry and entry.password and matches(entry.password, password)):
            return False
        login = user_login(name) if isinstance(entry, User) else session_login(name)
        return asyncio.run(self.accounts.vet(login, password))

    def write(self, entries):
        named = {name: replace(entry, name=name) for name, entry in entries.items()}
        users = {name: entry for name, entry in named.items() if isinstance(entry, User)}
        sessions = {name: entry for name, entry in named.items() if name not in users}
        self.config = replace(self._base, users=users, sessions=sessions)
        return self.config

    def _configure(self, reloading):
        words = self.accounts.configure(self.config, asyncio.run(self.accounts.prepare(self.config)), reloading)
        self.store()
        return words

"""The record's logins in a running venue. It is an outlet, so a change is stored before anyone is told of it."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import structlog
from msgspec.structs import replace
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from venue.config.access.passwords import is_revived
from venue.config.model import Config, FixSession, Password, User
from venue.core.kernel.store import Store, Table
from venue.core.model.commands import Configure, RaiseAlert
from venue.core.model.setup import Setup
from venue.logins.differences import REVIVED, differences
from venue.logins.grants import LOGIN, PASSWORD, PLACE, REINSTATED, as_session, as_user, session_login, user_login
from venue.logins.listing import Lister
from venue.logins.merge import merge
from venue.logins.rows import (
    ACCOUNTS_TABLE,
    KEYS_TABLE,
    TOKENS_TABLE,
    Account,
    Grant,
    Key,
    SecondFactor,
    Token,
    real_us,
)
from venue.logins.watch import differing_gauge
from venue.record.batch import Batch
from venue.record.record import Record
from venue.runtime.sequencer import Sequencer

log = structlog.get_logger()
BY_THE_FILE = "the configuration"
MOST_CHOSEN_KEPT = 12
MOST_NAMED = 10


class Accounts(Collector):
    def __init__(self, config: Config, sequencer: Sequencer, record: Record) -> None:
        self._config, self._sequencer = config, sequencer
        self._store = store = Store(record.load_table)
        self._accounts = store.table(ACCOUNTS_TABLE, Account)
        self.tokens, self.keys = store.table(TOKENS_TABLE, Token), store.table(KEYS_TABLE, Key)
        store.loaded()
        self._inherits = record.head.number > 0 and not self._accounts.rows
        self._restored = False
        self._lister = Lister(config)
        self._barred: set[str] = set()
        self._revived: set[tuple[str, str]] = set()  # logins and hashes that have proved to be of a withdrawn password
        self.differences: list[str] = []
        self.on_change: Callable[[str], None] = lambda name: None  # of that user's, apart from a configuration

    def seal(self, batch: Batch) -> None:
        batch.changes.update(self._store.take_changes())

    def collect(self) -> Iterator[Metric]:
        yield differing_gauge(len(self.differences))

    # The configuration

    async def prepare(self, config: Config) -> tuple[dict[str, str], str]:
        """The slow part of `configure`. It changes nothing."""
        return await self._lister.hash_passwords(config, self._accounts.rows)

    def configure(self, config: Config, prepared: tuple[dict[str, str], str], reloading: bool) -> list[str]:
        """Take what may be taken of a configuration. Returns, in words, what a comparison of files would not show."""
        rows, is_first = self._accounts.rows, not self._accounts.rows
        self._lister.take(config, *prepared, rows.values())
        listing = self._lister.listing
        outcome = merge(listing, rows, reloading, is_copy=bool(config.cluster) and not (is_first or self._restored))
        self._lister.keep()
        words = []
        for login, values in outcome.changes.items():
            is_reinstated = login in outcome.reinstated
            if is_reinstated or not (reloading or is_first):
                words.append(_in_words(login, values, is_reinstated))
            if values.get(PASSWORD) and login in rows and rows[login].has_own_password:
                words.append(f"{login}: the configuration's password replaces its own")
            self._grant(login, values, listing.read_us, is_reinstated)
        self._config, self._barred, self._inherits = config, outcome.barred, False
        self._compare()
        return words + [f"not applied: {line}" for line in self.differences if reloading]

    def announce(self) -> None:
        """Raise an alert if the configuration differs from the record."""
        if lines := self.differences:
            log.warning("logins_differ", count=len(lines), first=lines[:MOST_NAMED])  # no operator may be able to ask
            more = f"; and {len(lines) - MOST_NAMED:,} more" if len(lines) > MOST_NAMED else ""
            text = f"The configuration's logins are not the record's, which stand: {'; '.join(lines[:MOST_NAMED])}"
            self._sequencer.submit(RaiseAlert("logins_differ", f"{text}{more}."))

    def in_force(self) -> Config:
        """The configuration, with the record's logins in place of its own."""
        config = self._config
        users = {name: user for name in self.user_names() if (user := self.user(name))}
        sessions = {name: self._session(session) for name, session in config.sessions.items()}
        return replace(config, users=users, sessions=sessions, setup=self.with_users(config.setup))

    def with_users(self, setup: Setup) -> Setup:
        """The core ends the indications of a user who leaves a firm, so it too must have the record's users."""
        by_firm = defaultdict(list)
        for name in {**self._config.users, **dict.fromkeys(self.user_names())}:
            if user := self.user(name):
                by_firm[user.firm].append(name)
        return replace(setup, firms={name: replace(f, users=tuple(by_firm[name])) for name, f in setup.firms.items()})

    def after_restore(self) -> None:
        """Before `configure`. Any token or key may have been withdrawn since the backup, and the file is the newer."""
        self._restored = True
        self.tokens.drop_all(list(self.tokens.rows))
        for name in {key.user for key in self.keys.rows.values()}:
            self.hold_keys(name)

    # Users

    def user_names(self) -> list[str]:
        """Of the withdrawn too."""
        prefix = user_login("")
        return [login.removeprefix(prefix) for login in self._accounts.rows if login.startswith(prefix)]

    def account(self, name: str) -> Account | None:
        return self._accounts.rows.get(user_login(name))

    def user(self, name: str) -> User | None:
        """None if it cannot log in here."""
        login, configured = user_login(name), self._config.users.get(name)
        if not (account := self._open_account(login)):
            return None
        user = as_user(name, account, self._password(login, account, configured), configured)
        return user if user.staff_role or user.firm in self._config.setup.firms else None

    def can_log_in(self, name: str) -> bool:
        user, login = self.user(name), user_login(name)
        return bool(user and (user.provider or (login, self._accounts.rows[login].password) not in self._revived))

    def choose_password(self, name: str, hashed: str, must_change: bool = False) -> None:
        """It stands until the configuration gives the user another."""
        account = self._change(user_login(name))
        account.passwords.append(hashed)
        account.chosen.append(hashed)
        account.vetted, account.must_change = True, must_change
        if len(account.chosen) > MOST_CHOSEN_KEPT:
            account.passwords.remove(account.chosen.pop(0))
        if self._revived:
            self._compare()
        self.on_change(name)

    def must_change_password(self, name: str) -> bool:
        return self._accounts.rows[user_login(name)].must_change

    def hold_keys(self, name: str) -> None:
        for digest, key in self.keys.rows.items():
            if key.user == name:
                self.keys.save(digest, replace(key, held=True))
        self.on_change(name)

    def second_factor(self, name: str) -> SecondFactor | None:
        account = self.account(name)
        return account.second_factor if account else None

    def set_second_factor(self, name: str, second_factor: SecondFactor | None) -> None:
        self._change(user_login(name)).second_factor = second_factor

    def withdraw(self, name: str, by: str) -> None:
        login = user_login(name)
        now_us = max(real_us(), self._lister.listing.read_us + 1)
        self._grant(login, dict.fromkeys(self._accounts.rows[login].grants, ""), now_us)
        self._compare()
        engine, changes = self._sequencer.engine, (f"{login} withdrawn",)
        setup = Setup(engine.markets.configured, engine.participants.configured, engine.listing.fx)
        self._sequencer.submit(Configure(self.with_users(setup), by=by, changes=changes))
        self.on_change(name)

    def note(self, by: str, *changes: str) -> None:
        """For the staff log."""
        self._sequencer.submit(Configure(by=by, changes=changes))

    def wake(self) -> None:
        """After a change to `tokens` or `keys`."""
        self._sequencer.wake()

    async def vet(self, login: str, password: str) -> bool:
        """Whether a password that matched is not a withdrawn one, hashed afresh. Only its text can show that."""
        account = self._accounts.rows[login]
        if account.vetted:
            return True
        *earlier, hashed = account.passwords
        if (login, hashed) in self._revived:
            return False
        revived = await asyncio.to_thread(is_revived, earlier, password)
        if revived and (login, hashed) not in self._revived:
            self._revived.add((login, hashed))
            self._compare()
            self.announce()
        elif not revived and account.password == hashed:
            self._change(login).vetted = True
        return not revived

    async def vet_session(self, name: str, password: str) -> bool:
        return await self.vet(session_login(name), password)

    def _open_account(self, login: str) -> Account | None:
        account = self._accounts.rows.get(login)
        return account if account and account.value(LOGIN) and login not in self._barred else None

    def _session(self, configured: FixSession) -> FixSession:
        if configured.connect:
            return configured
        login = session_login(configured.name)
        if not (account := self._open_account(login)):
            return replace(configured, withdrawn=True)
        return as_session(account, self._password(login, account, configured), configured)

    def _password(self, login: str, account: Account, configured: User | FixSession | None) -> Password:
        """The file's own where that is the one in force, as text is far quicker to check."""
        if configured and configured.password and account.password == self._lister.listing.value(login, PASSWORD):
            return configured.password
        return Password(hashed=account.password)

    def _change(self, login: str) -> Account:
        account = self._accounts.rows.get(login) or Account(inherited=self._inherits)
        self._accounts.save(login, account)
        self._sequencer.wake()
        return account

    def _grant(self, login: str, values: dict[str, str], now_us: int, is_reinstated: bool = False) -> None:
        account = self._change(login)
        for facet, value in values.items():
            account.grants.setdefault(facet, Grant()).give(value, now_us)
        if PASSWORD in values or is_reinstated:
            hashed = account.value(PASSWORD)
            account.passwords = [*(old for old in account.passwords if not hashed or old != hashed), hashed]
            account.vetted, account.must_change = is_reinstated or len(account.passwords) == 1, False
        if LOGIN in values or is_reinstated:
            account.second_factor = None
        _drop_rows_of(login, self.tokens)
        if PLACE in values:
            _drop_rows_of(login, self.keys)

    def _compare(self) -> None:
        rows = self._accounts.rows
        self._revived = {
            (login, hashed)
            for login, hashed in self._revived
            if rows[login].password == hashed and not rows[login].vetted
        }
        revived = {login: f"{login} {REVIVED}" for login, _ in sorted(self._revived)}
        found = differences(self._lister.listing, rows, self._barred)
        self.differences = [*revived.values(), *(line for login, line in found.items() if login not in revived)]


def _drop_rows_of(login: str, table: Table[Any]) -> None:
    table.drop_all([digest for digest, row in table.rows.items() if user_login(row.user) == login])


def _in_words(login: str, values: dict[str, str], is_reinstated: bool) -> str:
    if is_reinstated:
        return f"{login} reinstated: {values[REINSTATED]}"
    if LOGIN in values:
        return f"{login} {'added' if values[LOGIN] else 'removed'}"
    return f"{login}: {', '.join(values)} changed"

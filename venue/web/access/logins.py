"""Who is logged in. The record holds each token's digest, so a login outlasts a restart. It expires on real time."""

import asyncio
import hashlib
import secrets
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import structlog

from venue.config.model import Config, User
from venue.core.model.terms import Role
from venue.core.model.units import SECOND
from venue.core.views.firms import Viewer
from venue.logins.accounts import Accounts
from venue.logins.rows import Key, Token, real_us
from venue.web.access.passwords import Passwords
from venue.web.http.errors import bad_login
from venue.web.http.routes import Kind

log = structlog.get_logger()
MOST_LOGINS_PER_USER = 32
ACTIVITY_STORED_EVERY = 0.1  # of the idle time-out
_KINDS: dict[Role, Kind] = {"member": "member", "desk": "customer", "partner": "partner"}


@dataclass(eq=False, slots=True)
class Login:
    """A token or an API key that is in use."""

    user: User
    kind: Kind
    digest: str
    key: Key | None = None
    active_us: int = 0
    must_change_password: bool = False
    vouched_until_us: int = 0  # it gave a code to manage logins
    expiry: asyncio.TimerHandle | None = None
    ended: bool = False
    on_end: set[Callable[[], None]] = field(default_factory=set)

    @property
    def viewer(self) -> Viewer:
        return Viewer(self.user.firm, self.user.name if self.kind == "member" else "", self.kind == "desk")


class Logins:
    def __init__(self, config: Config, accounts: Accounts) -> None:
        self._config, self._accounts = config, accounts
        self._in_use: dict[str, Login] = {}
        self._by_user: defaultdict[str, list[Login]] = defaultdict(list)
        self.passwords = Passwords(accounts)
        accounts.on_change = self._review_user
        self.reconfigure(config)

    def reconfigure(self, config: Config) -> None:
        self._config = config
        self.passwords.reconfigure(config)
        for digest in [*self._accounts.tokens.rows]:
            self._use(digest)
        for login in list(self._in_use.values()):
            self._review(login)

    def find(self, authorization: str) -> Login | None:
        scheme, _, token = authorization.partition(" ")
        login = self._use(digest_of(token.strip())) if scheme.lower() == "bearer" else None
        return login if login and not login.ended else None

    async def authenticate(self, name: str, password: str, address: str) -> User:
        if user := await self.passwords.check(name, password, address):
            return user
        # What was typed as a name may be a password, so only a real name is logged.
        log.warning("login_refused", user=name if self._accounts.account(name) else None, address=address)
        raise bad_login()

    def issue(self, user: User) -> tuple[str, Login]:
        """A token for one who has proved to be this user, by whatever means."""
        if self._accounts.user(user.name) != user:
            raise bad_login()
        held = self.of(user.name)
        if len(held) >= MOST_LOGINS_PER_USER:
            # The oldest with no stream open, so that a script which logs in for each call spares the desktop.
            self.end(next((old for old in held if not old.on_end), held[0]))
        token, now_us = secrets.token_urlsafe(32), real_us()
        expires_us = now_us + self._config.http.token_lifetime_s * SECOND
        self._accounts.tokens.save(digest_of(token), Token(user.name, self.kind(user), expires_us, now_us))
        self._accounts.wake()
        login = self._use(digest_of(token))
        assert login
        return token, login

    def of(self, name: str) -> list[Login]:
        """A user's tokens, oldest first."""
        return [login for login in self._by_user[name] if not login.key]

    def note_activity(self, login: Login) -> None:
        idle_s, token = self._config.http.idle_timeout_s, self._accounts.tokens.rows.get(login.digest)
        login.active_us = real_us()
        if idle_s and token and login.active_us - token.active_us > idle_s * SECOND * ACTIVITY_STORED_EVERY:
            token.active_us = login.active_us
            self._accounts.tokens.save(login.digest, token)
            self._accounts.wake()

    def ends_us(self, login: Login) -> tuple[int | None, int | None]:
        """When it expires, and when it will have been idle for too long."""
        if login.key:
            return login.key.expires_us, None
        idle_s = self._config.http.idle_timeout_s
        return self._accounts.tokens.rows[login.digest].expires_us, idle_s and login.active_us + idle_s * SECOND

    def end(self, login: Login) -> None:
        """A key can be used again, until it is withdrawn."""
        self._accounts.tokens.drop(login.digest)
        self._accounts.wake()
        self._put_down(login)

    def end_all(self, name: str, but: Login | None = None) -> None:
        for login in self.of(name):
            if login is not but:
                self.end(login)

    def withdraw_key(self, digest: str) -> None:
        self._accounts.keys.drop(digest)
        self._accounts.wake()
        if login := self._in_use.get(digest):
            self._put_down(login)

    def kind(self, user: User) -> Kind:
        return user.staff_role or _KINDS.get(self._config.setup.firms[user.firm].role, "supplier")

    def close(self) -> None:
        for login in list(self._in_use.values()):
            self._put_down(login)
        self.passwords.close()

    def _use(self, digest: str) -> Login | None:
        login = self._in_use.get(digest)
        if login:
            if self._left_s(login) <= 0:  # its timer stands still while the machine sleeps
                self.end(login)
            return login
        token, key = self._accounts.tokens.rows.get(digest), self._accounts.keys.rows.get(digest)
        row = token or key
        if row and (user := self._accounts.user(row.user)):
            login = self._in_use[digest] = Login(user, self.kind(user), digest, key, token.active_us if token else 0)
            self._by_user[user.name].append(login)
            self._review(login)
        elif token:
            self._accounts.tokens.drop(digest)
            self._accounts.wake()
        return login

    def _review_user(self, name: str) -> None:
        for login in list(self._by_user[name]):
            self._review(login)

    def _review(self, login: Login) -> None:
        """End it if it is over, and otherwise look again when it may be."""
        user, token = self._accounts.user(login.user.name), self._accounts.tokens.rows.get(login.digest)
        key = self._accounts.keys.rows.get(login.digest)
        stands = (token and token.kind == login.kind) or (key and not key.held)
        if not (user and stands and self.kind(user) == login.kind) or (left_s := self._left_s(login)) <= 0:
            self.end(login)
            return
        login.user, login.must_change_password = user, self._accounts.must_change_password(user.name)
        if login.expiry:
            login.expiry.cancel()
        login.expiry = asyncio.get_running_loop().call_later(left_s, self._review, login)

    def _left_s(self, login: Login) -> float:
        """At most a day."""
        now_us = real_us()
        return min([24 * 3600, *((end_us - now_us) / SECOND for end_us in self.ends_us(login) if end_us)])

    def _put_down(self, login: Login) -> None:
        if not login.ended:
            login.ended = True
            del self._in_use[login.digest]
            self._by_user[login.user.name].remove(login)
            if login.expiry:
                login.expiry.cancel()
            for ended in list(login.on_end):
                ended()


def digest_of(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()

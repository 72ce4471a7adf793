"""Checking users' passwords and hashing new ones, one at a time.

Hashing must never take the processor from trading, nor outrun the throttle.
"""

import asyncio
import math
import time
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from typing import TypeVar

from venue.config.access.passwords import hash_password, matches
from venue.config.model import Config, Password, User
from venue.logins.accounts import Accounts
from venue.logins.grants import user_login
from venue.web.access.throttle import Allowance, Throttle
from venue.web.http.errors import slow_down

T = TypeVar("T")
MOST_WAITING_CHECKS = 200


class Passwords:
    def __init__(self, accounts: Accounts) -> None:
        self._accounts = accounts
        self.throttle = Throttle()
        self._changes = Allowance(5, 60)  # by user, since each can cost a hash for every earlier password
        self._hasher = ThreadPoolExecutor(1, "password")
        self._turn = asyncio.Lock()
        self._waiting = 0
        self._decoy: Password | None = None

    def reconfigure(self, config: Config) -> None:
        self._decoy = next((user.password for user in config.users.values() if user.password.hashed), None)

    def close(self) -> None:
        self._hasher.shutdown(wait=False)

    async def check(self, name: str, attempt: str, address: str) -> User | None:
        """The user, if this is its password. A failure counts against the name and the address."""
        self._check_throttle(name, address)
        async with self._in_turn():
            self._check_throttle(name, address)
            user = await self._check(name, attempt)
            (self.throttle.succeeded if user else self.throttle.failed)(name, address)
        return user

    async def hash_if_new(self, name: str, text: str) -> str | None:
        """None if the user has had this password."""
        self._charge_change(name)
        account = self._accounts.account(name)
        had = [Password(hashed=hashed) for hashed in account.passwords] if account else []
        async with self._in_turn():
            return await self._run(lambda: None if any(matches(old, text) for old in had) else hash_password(text))

    async def hash(self, name: str, text: str) -> str:
        self._charge_change(name)
        async with self._in_turn():
            return await self._run(lambda: hash_password(text))

    @asynccontextmanager
    async def _in_turn(self) -> AsyncIterator[None]:
        if self._waiting >= MOST_WAITING_CHECKS:
            raise slow_down("too many logins are waiting; try again shortly", 1)
        self._waiting += 1
        try:
            async with self._turn:
                yield
        finally:
            self._waiting -= 1

    def _charge_change(self, name: str) -> None:
        now_s = time.monotonic()
        if wait_s := math.ceil(self._changes.wait_s(name, now_s)):
            raise slow_down(f"too many changes of this password; try again in {wait_s} seconds", wait_s)
        self._changes.charge(name, now_s)

    def _check_throttle(self, name: str, address: str) -> None:
        if wait_s := self.throttle.wait_s(name, address):
            raise slow_down(f"too many failed logins; try again in {wait_s} seconds", wait_s)

    async def _check(self, name: str, attempt: str) -> User | None:
        user = self._accounts.user(name)
        password, decoy = user.password if user else Password(), self._decoy

        def check() -> bool:
            # Every name costs one hash, so that the time taken does not show which are users.
            if decoy and not password.hashed:
                matches(decoy, attempt)
            return matches(password, attempt)

        right = await self._run(check) and self._accounts.user(name) == user
        right = right and await self._accounts.vet(user_login(name), attempt)
        return user if right and self._accounts.user(name) == user else None

    async def _run(self, work: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._hasher, work)

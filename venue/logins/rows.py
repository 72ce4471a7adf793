"""What the record holds of logins. Times are real ones, whatever the venue's clock says."""

import time
from typing import Literal

from msgspec import Struct

ACCOUNTS_TABLE = "login_accounts"  # by `user NAME` or `session NAME`
TOKENS_TABLE = "login_tokens"  # by the SHA-256 of the token
KEYS_TABLE = "login_keys"  # by the SHA-256 of the key

Scope = Literal["read", "blotter", "write"]


def real_us() -> int:
    return time.time_ns() // 1000


class Grant(Struct, array_like=True):
    """One thing that the configuration gives a login, such as its role or its password."""

    value: str = ""  # empty once it is withdrawn
    since_us: int = 0
    former: list[str] = []  # every value that was ever withdrawn

    def give(self, value: str, now_us: int) -> None:
        if self.value != value:
            self.former = [*(old for old in self.former if old != self.value), *filter(None, [self.value])]
            self.value, self.since_us = value, now_us

    def has_had(self, value: str) -> bool:
        return value == self.value or value in self.former


class SecondFactor(Struct, array_like=True):
    secret: str
    last_step: int = 0

    def __repr__(self) -> str:
        return "SecondFactor(...)"


class Account(Struct, array_like=True):
    """It outlives its login, so that what was withdrawn is known for good."""

    grants: dict[str, Grant] = {}
    inherited: bool = False  # from a release whose record kept no logins
    passwords: list[str] = []  # hashes, oldest first, and the last is in force; an empty one is a time without any
    chosen: list[str] = []  # those of them that were set through the API
    vetted: bool = True  # the one in force is known not to be a withdrawn one, hashed afresh
    must_change: bool = False
    second_factor: SecondFactor | None = None

    def __repr__(self) -> str:
        return "Account(...)"

    @property
    def password(self) -> str:
        return self.passwords[-1] if self.passwords else ""

    @property
    def has_own_password(self) -> bool:
        return self.password in self.chosen

    def value(self, facet: str) -> str:
        return self.grants[facet].value if facet in self.grants else ""


class Token(Struct, array_like=True):
    user: str
    kind: str  # what the user was when it logged in
    expires_us: int
    active_us: int


class Key(Struct, array_like=True):
    id: str
    user: str
    label: str
    may: tuple[Scope, ...]
    networks: tuple[str, ...]
    created_us: int
    expires_us: int | None
    held: bool = False  # since a restore, until somebody confirms that it was not withdrawn after the backup

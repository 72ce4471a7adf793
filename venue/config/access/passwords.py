"""Hashing passwords with Argon2id, and checking them. Every function may be called from any thread."""

import hashlib
import hmac
import os
from itertools import dropwhile

import argon2

from venue.config.model import Password

MOST_LENGTH = 256
MOST_MEMORY_KIB = 2**20
MOST_PASSES = 64
# Light enough that every session can log on again at once after a restart.
_HASHER = argon2.PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)
_LIGHT_HASHER = argon2.PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)


def usable(text: str) -> str:
    """Return a password that a FIX field can carry, or raise ValueError without showing it."""
    if not 0 < len(text) <= MOST_LENGTH:
        raise ValueError(f"a password must have 1 to {MOST_LENGTH} characters")
    if not text.isprintable():
        raise ValueError("a password must be printable text on one line")
    return text


def usable_as_new(text: str, least_length: int) -> str:
    if len(text) < least_length:
        raise ValueError(f"a new password must have at least {least_length} characters")
    return usable(text)


def usable_hash(text: str) -> str:
    try:
        cost = argon2.extract_parameters(text)
    except ValueError:
        cost = None
    if cost is None or not text.isascii() or cost.salt_len < 8 or cost.hash_len < 16:
        raise ValueError("is not a whole Argon2 hash; make one with `venue password`, and put it in quotes")
    if cost.memory_cost > MOST_MEMORY_KIB or cost.time_cost > MOST_PASSES:
        raise ValueError("would take too much memory or time to check; make one with `venue password`")
    return text


def from_environment(variable: str) -> Password:
    if not os.environ.get(variable):
        raise ValueError("is not set in the environment")
    try:
        return Password(plain=usable(os.environ[variable]))
    except ValueError as error:
        raise ValueError(f"cannot be used: {error}") from None


def hash_password(text: str) -> str:
    return _HASHER.hash(usable(text))


def hash_repeatably(text: str, purpose: str, light: bool) -> str:
    """The salt follows from the purpose, so that every node gets the same hash. A `light` one is quick."""
    return (_LIGHT_HASHER if light else _HASHER).hash(text, salt=hashlib.sha256(purpose.encode()).digest()[:16])


def is_revived(earlier: list[str], text: str) -> bool:
    """Whether a password was in force once and then was not. One that was only hashed afresh never lapsed."""
    same = (matches(Password(hashed=hashed), text) for hashed in reversed(earlier))
    return any(dropwhile(bool, same))


def matches(password: Password, attempt: str) -> bool:
    """Compare in constant time. A hash takes tens of milliseconds, so keep it off the event loop."""
    given = attempt.encode(errors="surrogatepass")
    if password.hashed:
        try:
            return _HASHER.verify(password.hashed, given)
        except (argon2.exceptions.VerificationError, ValueError):
            return False
    # Digests have one length, so the comparison does not show the password's.
    same = hmac.compare_digest(hashlib.sha256(given).digest(), hashlib.sha256(password.plain.encode()).digest())
    return same and bool(password.plain)

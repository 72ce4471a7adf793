"""What this node's configuration says of each login, and when it began to say so.

That is how an edit is told from a file that was merely left behind. It is the node's own, and no part of the record.
"""

import asyncio
import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import msgspec
import structlog
from msgspec import Struct
from msgspec.structs import replace

from venue.config.access.passwords import hash_repeatably, matches
from venue.config.model import Config, Password
from venue.logins.grants import PASSWORD, entries, grants_of
from venue.logins.rows import Account, real_us
from venue.record.folder import replace_file

log = structlog.get_logger()
FILE_NAME = "configured-logins"
_DIGEST_BYTES = 32
UNDATED = 0  # it was so in the first configuration that the node read


class Stated(Struct, array_like=True):
    value: str  # empty once the configuration has dropped it
    edited_us: int


class Listing(Struct):
    node: str
    logins: dict[str, dict[str, Stated]] = {}  # by login and facet
    dated: bool = False  # nothing is UNDATED any more
    read_us: int = 0
    hashes: dict[str, str] = {}  # of the passwords that were given as text
    seal: str = ""  # one slow hash of all those passwords, which shows at a start that `hashes` still hold

    def value(self, login: str, facet: str) -> str:
        stated = self.logins.get(login, {}).get(facet)
        return stated.value if stated else ""


class Lister:
    def __init__(self, config: Config) -> None:
        self._path: Path = config.data_dir / FILE_NAME
        self._hashes: dict[tuple[str, str], str] = {}  # by login and password
        node = config.cluster.node if config.cluster else ""
        self.listing = Listing(node)
        if (kept := _read(self._path)) and kept.node in (node, ""):  # a lone venue may have become a node
            self.listing = replace(kept, node=node)

    async def hash_passwords(self, config: Config, accounts: Mapping[str, Account]) -> tuple[dict[str, str], str]:
        """The slow part of reading a configuration, which changes nothing: a listing's `hashes` and `seal`."""
        grants = {login: account.grants.get(PASSWORD) for login, account in accounts.items()}
        known = {login: [grant.value, *reversed(grant.former)] for login, grant in grants.items() if grant}
        return await asyncio.to_thread(self._hash, config, known)

    def take(self, config: Config, hashes: dict[str, str], seal: str, after: Iterable[Account] = ()) -> None:
        """Date whatever differs from the last configuration, and later than `after` even if the clock went back."""
        after_us = max((grant.since_us for account in after for grant in account.grants.values()), default=0)
        listing, now_us = self.listing, max(real_us(), self.listing.read_us + 1, after_us + 1)
        edited_us = now_us if listing.read_us else UNDATED
        given = {
            login: grants_of(entry, hashes.get(login) or (entry.password.hashed if entry.password else ""))
            for login, entry in entries(config).items()
        }
        for login in {**listing.logins, **given}:
            stated, values = listing.logins.setdefault(login, {}), given.get(login, {})
            for facet in {**stated, **values}:
                if (value := values.get(facet, "")) != listing.value(login, facet):
                    stated[facet] = Stated(value, edited_us)
        listing.read_us, listing.hashes, listing.seal = now_us, hashes, seal

    def keep(self) -> None:
        content = msgspec.json.encode(self.listing)
        try:
            replace_file(self._path, [content, hashlib.sha256(content).digest()])
        except OSError as error:
            log.warning("configured_logins_not_kept", cause=error.strerror)

    def _hash(self, config: Config, known: dict[str, list[str]]) -> tuple[dict[str, str], str]:
        given = {login: entry.password for login, entry in entries(config).items()}
        texts = {login: password.plain for login, password in given.items() if password and password.plain}
        light = all(password.in_the_file for password in given.values() if password and password.plain)

        def slowly(purpose: str, text: str) -> str:
            return hash_repeatably(text, f"{config.comp_id} {purpose}", light)

        def seal_of(texts: dict[str, str]) -> str:
            if not texts:
                return ""
            whole = hashlib.sha256(msgspec.json.encode(texts, order="sorted")).hexdigest()
            if ("", whole) not in self._hashes:
                self._hashes["", whole] = slowly("seal", whole)
            return self._hashes["", whole]

        kept = self.listing.hashes
        if not self._hashes and seal_of({login: texts.get(login, "") for login in kept}) == self.listing.seal:
            self._hashes |= {(login, texts[login]): hashed for login, hashed in kept.items()}
        for login, text in texts.items():
            hashed, others = self._hashes.get((login, text)) or slowly(login, text), known.get(login, [])
            if hashed not in others:  # the record may know this password by another hash
                hashed = next((other for other in others if _is_same(other, hashed, text)), hashed)
            self._hashes[login, text] = hashed
        return {login: self._hashes[login, text] for login, text in texts.items()}, seal_of(texts)


def _read(path: Path) -> Listing | None:
    """None if it is missing or damaged, as damage could pass for an edit."""
    with suppress(OSError, msgspec.DecodeError):
        data = path.read_bytes()
        if hashlib.sha256(data[:-_DIGEST_BYTES]).digest() == data[-_DIGEST_BYTES:]:
            return msgspec.json.decode(data[:-_DIGEST_BYTES], type=Listing)
        log.warning("configured_logins_damaged")
    return None


def _is_same(other: str, hashed: str, text: str) -> bool:
    """With the same salt and cost there is no need to hash again."""
    return other.rpartition("$")[0] != hashed.rpartition("$")[0] and matches(Password(hashed=other), text)

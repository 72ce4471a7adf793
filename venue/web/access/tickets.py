"""Proof that a step of a login was taken a moment ago. The caller carries it, so no flood can crowd one out."""

import hmac
import secrets
import time
from collections.abc import Callable


class Tickets:
    """A ticket names its holder, is good until it expires or is spent, and dies with this process."""

    def __init__(self, lifetime_s: int, now_s: Callable[[], float] = time.time) -> None:
        self._lifetime_s, self._now_s = lifetime_s, now_s
        self._key = secrets.token_bytes(32)
        self._spent: dict[str, float] = {}

    def issue(self, holder: str) -> str:
        text = f"{holder.encode().hex()}.{int(self._now_s()) + self._lifetime_s}.{secrets.token_hex(16)}"
        return f"{text}.{self.derive(text, 'signature').hex()}"

    def holder(self, ticket: str) -> str | None:
        text, _, signature = ticket.rpartition(".")
        if not ticket.isascii() or not hmac.compare_digest(signature, self.derive(text, "signature").hex()):
            return None
        holder, expires_s, _ = text.split(".")
        return bytes.fromhex(holder).decode() if self._now_s() < int(expires_s) and ticket not in self._spent else None

    def spend(self, ticket: str) -> None:
        now_s = self._now_s()
        self._spent = {spent: until_s for spent, until_s in self._spent.items() if until_s > now_s}
        self._spent[ticket] = now_s + self._lifetime_s

    def derive(self, ticket: str, purpose: str) -> bytes:
        """A secret that goes with the ticket, and that even its holder cannot work out."""
        return hmac.digest(self._key, f"{purpose} {ticket}".encode(), "sha256")

"""Follows the session as an operator could, by its messages and incidents, and waits for what a step expects."""

import asyncio
import time
from collections.abc import Callable, Collection
from datetime import UTC, datetime
from itertools import count

from venue.fix.gateway import Gateway
from venue.runtime.sessions import FixMessage, Incident

_POLL_S, _SETTLE_S = 0.01, 0.25
_MOST_AT_ONCE = 1000
MOST_ENGINE_WAIT_S = 15  # for what an engine does by itself


class Failed(Exception):
    """A step has failed, for the cause in its argument."""


class Seen:
    def __init__(self, message: FixMessage) -> None:
        self.inbound, self.kind, self.seq, self.time = (
            message.direction == "in",
            message.type,
            message.seq,
            message.time,
        )
        self.fields = {field.tag: field.value for field in reversed(message.fields)}
        self.line = f"{message.direction:3} " + "|".join(f"{field.tag}={field.value}" for field in message.fields)

    @property
    def is_resent(self) -> bool:
        return self.fields.get(43) == "Y"

    def refusal(self) -> str:
        text = self.fields.get(58, "")
        if self.inbound:
            return f"your engine did not know a trade (DontKnowTrade): {text!r}" if self.kind == "Q" else ""
        refuses = self.kind == "9" or (self.kind == "8" and self.fields.get(150) == "8")
        return f"the venue refused {self.fields.get(11)!r}: {text}" if refuses and not self.is_resent else ""


class Watch:
    def __init__(self, gateway: Gateway, name: str, wait_s: float) -> None:
        self.session, self.wait_s = gateway.session(name), wait_s
        self.recent: list[Seen] = []  # since the step began
        self._gateway, self._name = gateway, name
        self._unclaimed: list[Seen] = []
        self._place, self._since = 0, datetime.now(UTC)
        self._probes = count(1)

    @property
    def is_logged_on(self) -> bool:
        return bool(self.session.link and self.session.link.logged_on)

    async def settle(self) -> None:
        """Let a failed step's last messages pass, so that they are not taken for the next one's."""
        await asyncio.sleep(_SETTLE_S)
        self.forget()

    def forget(self) -> None:
        self._read()
        self.incidents()
        self._unclaimed.clear()

    def incidents(self) -> list[Incident]:
        """Those since the last call, oldest first."""
        new = [incident for incident in self._gateway.incidents() if incident.time > self._since]
        self._since = new[0].time if new else self._since
        return new[::-1]

    async def sent(self, kinds: Collection[str], what: str, by_engine: bool = False) -> Seen:
        """The client's next new message of one of these types."""
        return await self.next(lambda seen: seen.inbound and seen.kind in kinds and not seen.is_resent, what, by_engine)

    async def report(self, wanted: Callable[[dict[int, str]], bool], what: str) -> Seen:
        """The venue's next such ExecutionReport."""
        return await self.next(lambda seen: not seen.inbound and seen.kind == "8" and wanted(seen.fields), what, True)

    async def probe(self) -> None:
        """Its answer shows that the engine has read all that came before, and rejected none of it."""
        probe_id = f"certify-{next(self._probes)}"
        self.session.say("1", f"112={probe_id}\x01")
        what = f"a Heartbeat (0) with TestReqID(112)={probe_id}, in answer to the venue's TestRequest,"
        await self.next(lambda seen: seen.inbound and (seen.kind, seen.fields.get(112)) == ("0", probe_id), what, True)

    async def next(
        self,
        wanted: Callable[[Seen], bool],
        what: str,
        by_engine: bool = False,
        on_incident: Callable[[Incident], None] | None = None,
    ) -> Seen:
        """Raises `Failed` if the time passes, or a request is refused, or by default at any incident of the session."""
        wait_s = min(self.wait_s, MOST_ENGINE_WAIT_S) if by_engine else self.wait_s
        until_s = time.monotonic() + wait_s
        while time.monotonic() < until_s:
            self._read()
            for incident in self.incidents():
                (on_incident or _fail_on)(incident)
            for seen in self._unclaimed:
                if cause := seen.refusal():
                    raise Failed(cause)
                if wanted(seen):
                    self._unclaimed.remove(seen)
                    return seen
            await asyncio.sleep(_POLL_S)
        raise Failed(f"{what} did not come within {wait_s:g} seconds")

    def _read(self) -> None:
        for message in reversed(self._gateway.messages(self._name, self._place, _MOST_AT_ONCE, heartbeats=True)):
            self._place = message.place
            self.recent.append(seen := Seen(message))
            self._unclaimed.append(seen)
        del self.recent[:-_MOST_AT_ONCE], self._unclaimed[:-_MOST_AT_ONCE]


def _fail_on(incident: Incident) -> None:
    if incident.kind not in ("refused", "reset"):  # a stranger may knock at any time
        raise Failed(incident.cause)

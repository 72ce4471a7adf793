"""A session's orders that wait for a feed to be read, and whatever it sent after them (MKT-15).

Cancels and firm-up orders never wait. The core sees to it that they trade at no quote that may have been replaced.
"""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from venue.fix.door.turns import LONG
from venue.fix.sessions.session_layer import Happening
from venue.fix.wire.inbound import Inbound
from venue.runtime.feeds import Feeds
from venue.runtime.stopped import Stopped

MOST_HELD = 2000  # beyond it the session is not read


def _trades(happening: Happening) -> bool:
    return isinstance(happening, Inbound) and happening.kind in ("D", "G")


def _firm_of(message: Inbound) -> str | None:
    return message.fields.get("115")


class Held:
    def __init__(
        self,
        feeds: Feeds,
        act: Callable[[Happening, Inbound | None], None],
        is_urgent: Callable[[Inbound], bool],
        moved: Callable[[], None],
        is_hub: bool,
    ) -> None:
        self._feeds, self._act, self._is_urgent, self._moved = feeds, act, is_urgent, moved
        self.queue: deque[tuple[Happening, Inbound | None]] = deque()  # the first is always an order or an amendment
        self._due, self._is_hub = False, is_hub

    @property
    def first_seq(self) -> int:
        """From here on nothing counts as received, so that after a crash the client sends it again."""
        first = self.queue[0][0] if self.queue else None
        return first.seq if isinstance(first, Inbound) else 0

    def take(self, happening: Happening, cause: Inbound | None) -> None:
        if not self.queue and not self._must_wait(happening):
            self._act(happening, cause)
        elif isinstance(happening, Inbound) and self._is_urgent(happening):
            self._pass_ahead(happening)
        else:
            self.queue.append((happening, cause))
            self._wait()

    def flush(self) -> None:
        """Wait no longer. An order then rests until the feed has been read, as if it had found no contra."""
        if self.queue:
            while self.queue:
                self._act(*self.queue.popleft())
            self._moved()

    def _must_wait(self, happening: Happening) -> bool:
        return (
            isinstance(happening, Inbound) and _trades(happening) and self._feeds.hold(happening.fields.get("55", ""))
        )

    def _pass_ahead(self, urgent: Inbound) -> None:
        """It takes with it the messages that it is about, which on a hub are those of its own firm (WHO-7)."""
        own, refers = ("23", "26") if urgent.kind == "6" else ("11", "41")
        ids, chain, sweeps = {urgent.fields.get(refers)} - {None}, [], urgent.kind == "q"
        if sweeps and not self._is_hub:
            self.flush()
        for held in reversed(self.queue if ids or sweeps else ()):
            message = held[0]
            if isinstance(message, Inbound) and not (self._is_hub and _firm_of(message) != _firm_of(urgent)):
                named = {message.fields.get(own), message.fields.get(refers)} - {None}
                if sweeps or (ids & named and message.kind != "H"):
                    ids |= named
                    chain.append(held)
        for held in reversed(chain):
            self.queue.remove(held)
            self._act(*held)
        self._act(urgent, None)
        while self.queue and not _trades(self.queue[0][0]):
            self._act(*self.queue.popleft())

    def _wait(self) -> None:
        if not self._due:
            self._due = True
            self._feeds.when_read(self._release)

    def _release(self) -> None:
        """A turn's worth goes on the feed as it has just been read. The rest has another look first."""
        self._due, room = False, LONG.messages
        if not self.queue:
            return
        while self.queue and not self._must_wait(first := self.queue[0][0]):
            if room <= 0 and _trades(first):
                self._due = True
                asyncio.get_running_loop().call_soon(self._look_again)
                break
            room -= 1
            self._act(*self.queue.popleft())
        if self.queue:
            self._wait()
        self._moved()

    def _look_again(self) -> None:
        with suppress(Stopped):
            self._feeds.look()
        self._release()

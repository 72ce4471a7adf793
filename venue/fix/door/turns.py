"""How many of a session's messages are read before the others get their turn.

Long turns make large batches, which cost least for each order. But whoever sends a lone order waits for the whole
batch. So turns are short for as long as some other trading session is sending lightly.
"""

import time
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple


class Turn(NamedTuple):
    messages: int
    bytes: int
    rest: int  # after a long or garbled message, which is slow to read: as a multiple of the time that the turn took


LONG, SHORT = Turn(50, 32 * 1024, 1), Turn(3, 4 * 1024, 9)
QUOTES = Turn(150, 32 * 1024, 1)
LIGHT_RUN = 10  # the most messages that a light sender has waiting at once
HEAVY_FOR_S, LIGHT_FOR_S = 1, 10


class Turns:
    def __init__(self, clock_s: Callable[[], float] = time.monotonic) -> None:
        self._clock_s = clock_s
        self._heavy_until_s: dict[str, float] = {}
        self._light_until_s: dict[str, float] = {}  # latest last

    def note(self, session: str, run: int) -> None:
        """A trading session has sent a request, the last of `run` messages that were read with no gap between."""
        now_s = self._clock_s()
        self._light_until_s.pop(session, None)
        if run > LIGHT_RUN:
            self._heavy_until_s[session] = now_s + HEAVY_FOR_S
        elif now_s >= self._heavy_until_s.get(session, 0):
            self._light_until_s[session] = now_s + LIGHT_FOR_S

    def next_for(self, session: str) -> Turn:
        for other, until_s in islice(reversed(self._light_until_s.items()), 2):
            if other != session:
                return SHORT if self._clock_s() < until_s else LONG
        return LONG

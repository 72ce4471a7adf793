"""How far each feed has been read, and what waits for that (MKT-15).

The core is told whenever more of a feed is waiting, and prices nothing at its quotes until it has been read. Orders and
acceptances wait outside the core, so that each gets its usual answer.
"""

import asyncio
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Protocol

from venue.core.market.listing import Listing
from venue.core.model.commands import Command, FeedPace, MarketData
from venue.core.model.terms import Pace
from venue.core.model.units import SECOND
from venue.runtime.backlog import Backlog
from venue.runtime.stopped import Stopped

# A busy feed always has a message on the way. After this long, one read that took all there was will do.
PATIENCE_S = 0.005
MOST_BACKLOG_S = 0.2  # for which the core may go without news of a feed that is being read
_POLL_S = 0.02


class Input(Protocol):
    """A feed's connection."""

    def is_incomplete(self) -> bool:
        """What has been read shows that more is to come."""

    @property
    def has_unread(self) -> Callable[[], bool]: ...

    def submit(self, command: Command, message: str) -> None:
        """Give the core a command that came of this message."""

    @property
    def catch_up_us(self) -> int: ...


class Reading:
    """One feed, while it is logged on."""

    def __init__(
        self,
        session: str,
        source: Input,
        backlog: Backlog,
        submit: Callable[[Command], object],
        wake: Callable[[], None],
    ) -> None:
        self.pace: Pace = "current"
        self._session, self._input, self._submit, self._wake = session, source, submit, wake
        self._backlog = backlog
        self._since_s = self._handed_s = 0.0
        self._poll: asyncio.TimerHandle | None = None

    @property
    def behind_s(self) -> float:
        return 0 if self.pace == "current" else time.monotonic() - self._since_s

    def look(self) -> None:
        """Between its turns, in which alone what has been read can change."""
        if self.pace == "current" and self._input.has_unread():
            self._fall_behind()

    def take(self, said: Iterable[tuple[Command, str]]) -> None:
        """Commands, each with its message. Quotes wait for the turn's end at least. Others go in now, after them."""
        add = self._backlog.add
        for command, message in said:
            if type(command) is MarketData:
                add(command, message)
            else:
                self._fall_behind()  # the turn may have more
                self._empty_backlog()
                self._input.submit(command, message)

    def hand_over(self) -> None:
        """Tell the core all that has been read, though more follows."""
        if self._backlog.by_symbol:
            self._fall_behind()
            self._empty_backlog()

    def end_turn(self) -> None:
        if self.pace == "current" and (self._input.is_incomplete() or self._input.has_unread()):
            self._fall_behind()
        if self.pace == "current" and self._backlog.by_symbol:
            if self._backlog.has_replaced_news:
                self._fall_behind()
            self._empty_backlog()

    def read_out(self, at_once: bool) -> None:
        """All that has come is taken. `at_once` means that it came in one read, and took one turn."""
        if self.pace == "current" or self._input.is_incomplete():
            return
        if (at_once and self.behind_s > PATIENCE_S) or not self._input.has_unread():
            self._empty_backlog()
            self._tell("current")
            self._wake()

    def close(self) -> None:
        if self._poll:
            self._poll.cancel()

    def _fall_behind(self) -> None:
        if self.pace == "current":
            self._since_s = self._handed_s = time.monotonic()
            self._tell("reading")
            self._poll = self._poll or asyncio.get_running_loop().call_later(_POLL_S, self._polled)

    def _empty_backlog(self) -> None:
        self._handed_s, submit = time.monotonic(), self._input.submit
        for news, message in self._backlog.take():
            submit(news, message)

    def _polled(self) -> None:
        self._poll = None
        with suppress(Stopped):
            self.read_out(at_once=False)
            is_late = self.pace == "reading" and self.behind_s * SECOND >= self._input.catch_up_us
            if is_late or time.monotonic() - self._handed_s >= MOST_BACKLOG_S:
                self._empty_backlog()
            if is_late:
                self._tell("late")
                self._wake()
            if self.pace != "current":
                self._poll = self._poll or asyncio.get_running_loop().call_later(_POLL_S, self._polled)

    def _tell(self, pace: Pace) -> None:
        before, self.pace = self.pace, pace
        self._submit(FeedPace(self._session, pace, before))


class Feeds:
    def __init__(self, submit: Callable[[Command], object], listing: Listing) -> None:
        self._submit, self._stocks, self._lines = submit, listing.stocks, listing.lines
        self.readings: dict[str, Reading] = {}  # by session
        self._waiting: list[Callable[[], None]] = []

    def add(self, session: str, source: Input) -> Reading:
        reading = self.readings[session] = Reading(session, source, Backlog(self._stocks), self._submit, self._wake)
        return reading

    def remove(self, session: str) -> None:
        """Call it once the core has dropped the feed's quotes."""
        self.readings.pop(session).close()
        self._wake()

    def look(self) -> bool:
        """Call it before anything that could lead to a trade is submitted. Returns whether some feed holds trades."""
        holds = False
        for reading in self.readings.values():
            reading.look()
            holds = holds or reading.pace == "reading"
        return holds

    def hold(self, symbol: str) -> bool:
        """Whether a trade in this stock must wait. One that no feed has quoted yet waits for them all."""
        for session, reading in self.readings.items():
            if reading.pace == "reading":
                stock = self._lines.lookup(symbol)
                if stock is None or stock.source.session in ("", session):
                    return True
        return False

    def when_read(self, action: Callable[[], None]) -> None:
        """Call it once, as soon as some feed stops holding trades, and before anything more is read."""
        self._waiting.append(action)

    def _wake(self) -> None:
        waiting, self._waiting = self._waiting, []
        for action in waiting:
            action()

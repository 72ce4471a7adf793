"""The outlet to the desktops. Every view is taken when a batch is sealed, and sent once that batch is stored.

A snapshot is taken at a seal like any other event, so nothing can fall between it and what follows.
"""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from typing import TypeVar

import structlog

from venue.core.views.audience import DesktopNews
from venue.core.views.firms import ClientViews, Viewer
from venue.record.batch import Batch
from venue.runtime.sequencer import Sequencer
from venue.web.access.logins import Login
from venue.web.access.pacing import Pacing
from venue.web.http.errors import slow_down
from venue.web.http.routes import Who
from venue.web.http.values import time_text
from venue.web.live.progress import Schedules
from venue.web.live.quotes import Quotes
from venue.web.live.screens import Screens, event
from venue.web.live.stream import KEEP_ALIVE_S, Stream, StreamResponse
from venue.web.shapes.market import EarlyClosing, Now

log = structlog.get_logger()
QUOTE_INTERVAL_S = 0.25
Outgoing = defaultdict[Stream, list[bytes]]
KeyT = TypeVar("KeyT")


class Streams:
    def __init__(self, sequencer: Sequencer, views: ClientViews, pacing: Pacing, most_per_user: int) -> None:
        self._sequencer, self._views, self._most_per_user = sequencer, views, most_per_user
        self._screens, self._quotes, self._pacing = Screens(sequencer, views), Quotes(views), pacing
        self._schedules = Schedules(views, sequencer.wake)
        self._by_user: dict[str, set[Stream]] = {}
        self._joining: list[Stream] = []
        self._live: set[Stream] = set()  # those that have their snapshot
        self._by_viewer: dict[Viewer, set[Stream]] = {}
        self._firms: set[str] = set()
        self._told: list[tuple[Who, bytes]] = []
        self._quote_timer: asyncio.TimerHandle | None = None
        self._next_timer_us: int | None = None  # the core's, at the last seal
        self._quotes_due = self._closed = False

    def open(self, login: Login, symbols: frozenset[str]) -> StreamResponse:
        if self._is_full(login):
            raise slow_down(f"a user may have at most {self._most_per_user} streams open", KEEP_ALIVE_S)
        return StreamResponse(Stream(login, symbols), self._join, self._leave, self._keep_alive)

    def has(self, who: Who) -> bool:
        return any(stream.login.kind in who for stream in self._live)

    def tell(self, who: Who, name: str, content: object) -> None:
        """Send an event that holds no client's data to every stream of these roles, with the next batch."""
        if self._live:
            self._told.append((who, event(name, content)))
            self._sequencer.wake()

    def close(self) -> None:
        self._closed = True
        if self._quote_timer:
            self._quote_timer.cancel()
        self._schedules.close()
        self._end_all()

    def seal(self, batch: Batch) -> Callable[[], None] | None:
        if not self._by_user:
            return None
        outgoing: Outgoing = defaultdict(list)
        try:
            self._prepare(batch, outgoing)
        except Exception as error:
            # A fault in a view must not stop trading. The desktops reconnect.
            log.error("streams_failed", exc_info=error)
            self._end_all()
            return None

        def release() -> None:
            for stream, events in outgoing.items():
                stream.put(b"".join(events))

        return release if outgoing else None

    def _prepare(self, batch: Batch, outgoing: Outgoing) -> None:
        news = DesktopNews(self._by_viewer, self._firms)
        for _, command, events in batch.steps:
            news.add(command, events)
        for viewer, changed in news.of.items():
            data, rows = self._screens.update(viewer, changed, batch.changes)
            symbols = {row.symbol for row in rows}
            for stream in self._by_viewer[viewer] if data else ():
                if quotes := self._quotes.watch(stream, symbols):
                    outgoing[stream].append(event("quotes", quotes))
                outgoing[stream].append(data)
                self._schedules.note(stream, rows)
        if news.standing_changed:
            self._restate_standing(outgoing)
        told, self._told = self._told, []
        for who, data in told:
            for stream in self._live:
                if stream.login.kind in who:
                    outgoing[stream].append(data)
        joining, self._joining = self._joining, []
        for stream in [*self._live, *joining] if news.day_started else joining:
            with self._pacing.charged_to(stream.login.user.name):
                outgoing[stream].append(self._snapshot(stream))
        self._send_quotes(batch, outgoing)
        for stream, progress in self._schedules.changed(self._live).items():
            outgoing[stream].append(event("progress", progress))

    def _snapshot(self, stream: Stream) -> bytes:
        snapshot = self._screens.snapshot(stream.viewer)
        self._quotes.forget(stream)
        snapshot.quotes = self._quotes.watch(stream, snapshot.symbols() | stream.asked)
        stream.standing, stream.scheduled = self._standing(stream.viewer, snapshot.early_closes), {}
        self._schedules.note(stream, snapshot.orders)
        self._live.add(stream)
        for viewer in _viewers(stream):
            self._by_viewer.setdefault(viewer, set()).add(stream)
        self._firms.add(stream.viewer.firm)
        return event("snapshot", snapshot)

    def _standing(self, viewer: Viewer, early_closes: list[EarlyClosing]) -> dict[str, object]:
        halts, elections = self._screens.halts(viewer), self._views.elections(viewer)
        return {"halts": halts, "elections": elections, "early_closes": early_closes}

    def _restate_standing(self, outgoing: Outgoing) -> None:
        early_closes = self._screens.early_closes()
        for stream in self._live:
            sent, stream.standing = stream.standing, self._standing(stream.viewer, early_closes)
            for name, content in stream.standing.items():
                if content != sent[name]:
                    outgoing[stream].append(event(name, content))

    def _send_quotes(self, batch: Batch, outgoing: Outgoing) -> None:
        engine = self._sequencer.engine
        self._quotes.note(batch.steps, self._next_timer_us is not None and self._next_timer_us <= engine.now_us)
        self._next_timer_us = engine.next_timer_us
        if self._quotes_due:
            self._quotes_due = False
            for stream, quotes in self._quotes.changed().items():
                outgoing[stream].append(event("quotes", quotes))
        if self._quotes.watched and self._quote_timer is None:
            # On a fixed beat, so that when a quote goes out says nothing of whose command had it stored.
            loop = asyncio.get_running_loop()
            self._quote_timer = loop.call_later(QUOTE_INTERVAL_S - loop.time() % QUOTE_INTERVAL_S, self._ring)

    def _ring(self) -> None:
        self._quote_timer, self._quotes_due = None, True
        self._sequencer.wake()

    def _is_full(self, login: Login) -> bool:
        return len(self._by_user.get(login.user.name, ())) >= self._most_per_user

    def _join(self, stream: Stream) -> None:
        if self._closed or stream.login.ended or self._is_full(stream.login):
            stream.end()
            return
        stream.login.on_end.add(stream.end)
        self._by_user.setdefault(stream.login.user.name, set()).add(stream)
        self._joining.append(stream)
        self._sequencer.wake()

    def _leave(self, stream: Stream) -> None:
        stream.end()
        stream.login.on_end.discard(stream.end)
        self._live.discard(stream)
        self._joining = [other for other in self._joining if other is not stream]
        self._quotes.forget(stream)
        _remove(self._by_user, stream.login.user.name, stream)
        for viewer in _viewers(stream):
            _remove(self._by_viewer, viewer, stream)
        if Viewer(stream.viewer.firm) not in self._by_viewer:
            self._firms.discard(stream.viewer.firm)

    def _end_all(self) -> None:
        for stream in [stream for streams in self._by_user.values() for stream in streams]:
            self._leave(stream)

    def _keep_alive(self) -> bytes | None:
        sequencer = self._sequencer
        return None if sequencer.stopped else event("time", Now(time_text(sequencer.clock.now_us())))


def _viewers(stream: Stream) -> set[Viewer]:
    """A trader's stream has the firm's news as well as the trader's own."""
    return {stream.viewer, stream.viewer._replace(trader="")}


def _remove(index: dict[KeyT, set[Stream]], key: KeyT, stream: Stream) -> None:
    if streams := index.get(key):
        streams.discard(stream)
        if not streams:
            del index[key]

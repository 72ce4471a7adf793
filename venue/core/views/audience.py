"""Who is told what (DARK). Adapters deliver what they are handed here, and see no other event."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from typing import Literal

from venue.core.firms.hubs import MARK, hub_of
from venue.core.firms.participants import Participants
from venue.core.model.commands import CloseEarly, Command, Configure, Elect
from venue.core.model.events import (
    Created,
    DayStarted,
    Event,
    ForTrader,
    HaltNotice,
    ManyChanged,
    Message,
    Notice,
    Refused,
    Relayed,
    Report,
    RequestRefused,
    Revealed,
    Swept,
    ViewChanged,
)
from venue.core.views.firms import Viewer

Answer = Created | Swept | ManyChanged | Revealed
Topic = Literal["indication", "invitation", "sent_invitation", "settings", "order", "trade"]
DESK = Viewer("", desk=True)


class News:
    """What some steps changed on one viewer's screen. Only its own events put anything here."""

    def __init__(self) -> None:
        self.changed: dict[tuple[Topic, str], None] = {}  # each view's ID, once
        self.notices: list[Notice | Report | RequestRefused] = []


class DesktopNews:
    """News by viewer: a trader, a firm's users together, or the desk. Those who are not watching get none."""

    def __init__(self, watching: Container[Viewer], firms: Container[str]) -> None:
        self._watching, self._firms, self._desk = watching, firms, DESK in watching
        self.of: defaultdict[Viewer, News] = defaultdict(News)
        self.standing_changed = False  # halts, elections or early closes may have
        self.day_started = False

    def add(self, command: Command, events: Iterable[Event]) -> None:
        if isinstance(command, Elect | Configure | CloseEarly):
            self.standing_changed = True
        for event in events:
            if type(event) is Report:
                if self._desk or event.owner in self._firms:
                    self._add_report(event)
            elif isinstance(event, ForTrader):
                if event.firm in self._firms and (viewer := Viewer(event.firm, event.trader)) in self._watching:
                    if isinstance(event, ViewChanged):
                        self.of[viewer].changed[event.view, event.id] = None
                    elif isinstance(event, Notice):
                        self.of[viewer].notices.append(event)
            elif type(event) is RequestRefused:
                if not event.session and (asker := DESK if event.by_desk else Viewer(event.owner)) in self._watching:
                    self.of[asker].notices.append(event)
            elif type(event) is HaltNotice:
                self.standing_changed = True
            elif type(event) is DayStarted:
                self.day_started = True

    def _add_report(self, report: Report) -> None:
        """A screen follows reports and not rows, as a row also changes when a round holds it (COND-2)."""
        if report.kind in ("refused", "status"):
            return
        if self._desk and not (report.session or report.indication):
            self.of[DESK].changed["order", report.order_id] = None  # its view is of the desk's orders only
        if report.owner in self._firms:
            news = self.of[Viewer(report.owner)]
            if report.trade_id:
                news.changed["trade", report.trade_id] = None
            if not report.indication:
                news.changed["order", report.order_id] = None
                if report.kind in ("cancelled", "expired") and not report.session and report.code != "requested":
                    news.notices.append(report)


def session_messages(events: Iterable[Event], participants: Participants) -> Iterator[tuple[str, Message]]:
    """Each FIX session's messages, in order. A drop copy is the report as its owner got it (RPT-1)."""
    for event in events:
        if type(event) is Report:
            session, known = event.session, participants.sessions.get(event.session)
            if MARK in session:
                yield from _relayed(session, event, participants)
            # The operator may have given the session's name to another firm since the order came (DARK-1).
            elif session and (known is None or known[0].name == event.owner):
                yield session, event
            if event.trade_id or participants.order_copies:
                for copy in _drop_copies(event, participants):
                    yield from _relayed(copy, event, participants) if MARK in copy else ((copy, event),)
        elif isinstance(event, Message):
            if MARK in event.session:
                yield from _relayed(event.session, event, participants)
            elif event.session:
                yield event.session, event


def _drop_copies(report: Report, participants: Participants) -> list[str]:
    if report.trade_id:
        return participants.firms[report.owner].drop_copies
    copies = participants.order_copies.get(report.owner, ()) if report.kind != "status" else ()
    return [session for session in copies if session != report.session]


def _relayed(session: str, message: Message, participants: Participants) -> Iterator[tuple[str, Message]]:
    """A hub that no longer carries a firm is told how that firm's orders end, and nothing later (WHO-7)."""
    hub = participants.sessions.get(hub_of(session))
    is_revision = isinstance(message, Report) and bool(message.ref_exec_id)
    if hub and hub[0].setup.role == "hub" and (session in participants.sessions or not is_revision):
        yield hub_of(session), Relayed(session, message)


def answer(events: Iterable[Event]) -> Refused | Answer | None:
    """What the caller of an HTTP command learns from the events that it caused."""
    return next((event for event in events if isinstance(event, Refused | Answer)), None)

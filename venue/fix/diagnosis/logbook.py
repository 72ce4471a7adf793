"""What staff can learn of each session in this run: its latest incidents and messages, all within fixed bounds."""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice

import structlog

from venue.config.model import Config, FixSession
from venue.fix.diagnosis.discretion import as_text, tickers_of, without_orders, without_passwords
from venue.fix.diagnosis.transcript import Transcript, decoded
from venue.runtime.sessions import FixMessage, Incident, IncidentKind

log = structlog.get_logger()

MOST_INCIDENTS = 50
MOST_UNPROVEN = 10  # kept apart, so that whoever knows a session's name cannot push its own incidents out
MOST_QUOTED = 400
_MOST_PASSWORDS = 4
_EVENTS: dict[IncidentKind, str] = {
    "refused": "fix logon refused",
    "logon_failed": "fix logon failed",
    "dial_failed": "could not dial a fix session",
    "ended": "fix session ended",
    "reject": "fix message rejected",
    "garbled": "fix message garbled",
    "reset": "fix numbers reset",
}


class Incidents:
    """The latest few. One that happens again is counted, and moves to the end."""

    def __init__(self, most: int) -> None:
        self._most = most
        self.count = 0  # of all that it has been given
        self.kept: dict[tuple[str, str | None], Incident] = {}

    def add(self, session: str | None, kind: IncidentKind, cause: str, peer: str | None) -> Incident:
        self.count += 1
        earlier = self.kept.pop((cause, peer), None)
        count = earlier.count + 1 if earlier else 1
        incident = self.kept[cause, peer] = Incident(datetime.now(UTC), session, kind, cause, peer, count)
        if len(self.kept) > self._most:
            del self.kept[next(iter(self.kept))]
        return incident


class Logbook:
    """Outlives its session's connections, and changes to its settings."""

    def __init__(self, settings: FixSession) -> None:
        self.transcript = Transcript()
        self.own, self.unproven = Incidents(MOST_INCIDENTS), Incidents(MOST_UNPROVEN)
        self.latest: Incident | None = None
        self.latest_logged: str | None = None  # its cause, with nothing of an order
        self._passwords: dict[str, None] = {}
        self.configure(settings, frozenset())

    def configure(self, settings: FixSession, tickers: frozenset[str]) -> None:
        self.settings, self._tickers = settings, tickers
        self.hide(settings.password.plain if settings.password else "")

    def hide(self, password: str) -> None:
        """Never show this, should a peer quote it. Of a hashed password only a Logon tells."""
        if password:
            self._passwords = dict.fromkeys([password, *self._passwords][:_MOST_PASSWORDS])

    def note(self, kind: IncidentKind, cause: str, quote: str = "", peer: str | None = None, code: str = "") -> None:
        """`cause` holds nothing of an order. `quote` may, so it reaches the log only in part."""
        shown = logged = cause
        if quote:
            quote = without_passwords(as_text(quote), self._passwords)[:MOST_QUOTED]
            discreet = quote if self.settings.role == "feed" else without_orders(quote, self._tickers)
            shown, logged = f'{cause}: "{quote}"', f'{cause}: "{discreet}"'
        incidents = self.unproven if kind == "refused" else self.own
        repeated = self.latest is not None and self.latest.cause == shown
        self.latest, self.latest_logged = incidents.add(self.settings.name, kind, shown, peer), logged
        if not (repeated and kind in ("dial_failed", "garbled")):
            _log(kind, logged, self.settings.name, peer, code)

    def messages(self, after: int, most: int, heartbeats: bool) -> list[FixMessage]:
        """The latest that are past the place `after`, newest first."""

        def wanted() -> Iterator[FixMessage]:
            for entry in self.transcript.newest_first():
                if entry[0] <= after:
                    return
                message = decoded(entry, self.settings, self._passwords)
                if heartbeats or message.type not in ("0", "1"):
                    yield message

        return list(islice(wanted(), most))


class Logbooks:
    def __init__(self) -> None:
        self.by_session: dict[str, Logbook] = {}
        self._strangers = Incidents(MOST_INCIDENTS)

    @property
    def count(self) -> int:
        return self._strangers.count + sum(book.own.count + book.unproven.count for book in self.by_session.values())

    def configure(self, config: Config) -> None:
        tickers, old = tickers_of(config.instruments), self.by_session
        self.by_session = {name: old.get(name) or Logbook(settings) for name, settings in config.sessions.items()}
        for name, logbook in self.by_session.items():
            logbook.configure(config.sessions[name], tickers)

    def refused(self, session: str, code: str, cause: str, host: str) -> None:
        """The door has turned a connection away."""
        if logbook := self.by_session.get(session):
            logbook.note("refused", cause, peer=host, code=code)
        else:
            self._strangers.add(None, "refused", cause, host)
            _log("refused", cause, "", host, code)

    def incidents(self, session: str = "") -> list[Incident]:
        """Of one session, or of all and of strangers. Newest first."""
        books = [self.by_session[session]] if session else self.by_session.values()
        lists = [each for book in books for each in (book.own, book.unproven)] + ([] if session else [self._strangers])
        found = [incident for each in lists for incident in each.kept.values()]
        return sorted(found, key=lambda incident: incident.time, reverse=True)


def _log(kind: IncidentKind, cause: str, session: str, peer: str | None, code: str) -> None:
    # A refusal's `cause` is the fixed word that its metric has.
    words = {"cause": code, "why": cause} if code else {"cause": cause}
    (log.info if kind in ("ended", "reset") else log.warning)(_EVENTS[kind], session=session, peer=peer, **words)

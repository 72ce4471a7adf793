"""The FIX sessions as staff see and control them, so that the web server need not know the gateway."""

from datetime import datetime
from typing import Literal, Protocol

from msgspec import Struct

from venue.core.model.terms import Pace, Role

# `refused` is by the door, before any session is touched.
IncidentKind = Literal["refused", "logon_failed", "dial_failed", "ended", "reject", "garbled", "reset"]


class FeedState(Struct):
    """In seconds of real time."""

    pace: Pace
    behind: float  # for how long more has been waiting than the venue has read (MKT-15)
    delay: float | None  # from the SendingTime of its latest market data until that was read
    silent: float  # since its latest market data, or else since the venue began to wait


class SessionState(Struct):
    name: str
    firm: str
    role: Role
    version: str
    connected: bool
    next_in: int
    next_out: int
    last_heard: datetime | None  # in this run, and in real time even in a sandbox
    peer: str | None  # its address, while it is connected
    unread_bytes: int
    untaken: int  # messages of this run that raised an alert, or would have but for the limit on those (RPT-11)
    feed: FeedState | None
    next_reset: datetime | None  # by the venue's clock
    cause: str | None  # of its latest incident
    cause_time: datetime | None
    restored: bool = False  # its numbers are a backup's, and it has not logged on since


class Incident(Struct):
    """A failed logon, the end of a connection, a Reject in either direction, or a reset."""

    time: datetime  # real, and of the latest if it has happened more than once
    session: str | None  # none if the peer gave no name that the venue knows
    kind: IncidentKind
    cause: str
    peer: str | None  # its host
    count: int


class FixField(Struct):
    tag: int
    name: str | None
    value: str
    meaning: str | None


class FixMessage(Struct):
    place: int  # rises with each of the session's messages in this run
    time: datetime  # real
    direction: Literal["in", "out"]
    seq: int
    type: str
    name: str
    fields: list[FixField]


class Sessions(Protocol):
    @property
    def next_reset_us(self) -> int | None: ...

    @property
    def incident_count(self) -> int: ...

    def sessions(self, discreet: bool = False) -> list[SessionState]: ...

    def incidents(self, name: str = "") -> list[Incident]: ...

    def messages(self, name: str, after: int, most: int, heartbeats: bool) -> list[FixMessage]: ...

    def keep_schedules(self, at_once: bool = False) -> None: ...

    def disconnect(self, name: str) -> bool: ...

    def set_numbers(self, name: str, next_in: int | None, next_out: int | None) -> bool: ...

"""The FIX sessions as staff see and control them, so that the web server need not know the gateway."""

from datetime import datetime
from typing import Protocol

from msgspec import Struct

from venue.core.terms import Role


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


class Sessions(Protocol):
    def sessions(self) -> list[SessionState]: ...

    def disconnect(self, name: str) -> bool: ...

    def set_numbers(self, name: str, next_in: int | None, next_out: int | None) -> bool: ...

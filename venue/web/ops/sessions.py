"""FIX sessions. Their messages and a peer's own words tell of live orders, so only an operator sees them (OPS-3)."""

from typing import Annotated

from msgspec import Meta

from venue.core.model.commands import Configure
from venue.runtime.sessions import FixMessage, Incident, SessionState
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import Routes
from venue.web.http.values import Body, Empty, Name
from venue.web.ops.asking import OPERATOR, PAGE_SIZE, Limit

routes = Routes()
SeqNum = Annotated[int, Meta(ge=1, le=2_000_000_000)]


class SessionNumbers(Body):
    next_in: SeqNum | None = None
    next_out: SeqNum | None = None


class IncidentSearch(Body):
    session: Name = ""
    limit: Limit = PAGE_SIZE


class MessageSearch(Body):
    heartbeats: bool = False  # and TestRequests
    after: Annotated[int, Meta(ge=0)] = 0  # the `place` of one that has been seen
    limit: Limit = 100


@routes.add("GET", "/ops/sessions", OPERATOR, "Every FIX session, with its sequence numbers and its latest incident")
async def sessions(call: Call) -> list[SessionState]:
    return call.venue.service.gateway.sessions()


@routes.add("GET", "/ops/incidents", OPERATOR, "Failed logons, Logouts and Rejects with their causes, newest first")
async def incidents(call: Call, query: IncidentSearch) -> list[Incident]:
    return call.venue.service.gateway.incidents(query.session and _session(call, query.session))[: query.limit]


@routes.add("GET", "/ops/sessions/{name}/messages", OPERATOR, "A session's latest messages, decoded, newest first")
async def messages(call: Call, name: str, query: MessageSearch) -> list[FixMessage]:
    return call.venue.service.gateway.messages(_session(call, name), query.after, query.limit, query.heartbeats)


@routes.add("POST", "/ops/sessions/{name}/disconnect", OPERATOR, "Log a session out; it may log on again")
async def disconnect(call: Call, name: str, body: Empty) -> None:
    if not call.venue.service.gateway.disconnect(_session(call, name)):
        raise ApiError("too_late", "the session is not connected")


@routes.add("POST", "/ops/sessions/{name}/numbers", OPERATOR, "Set the sequence numbers of a session's next Logon")
async def set_numbers(call: Call, name: str, body: SessionNumbers) -> None:
    if body.next_in is None and body.next_out is None:
        raise ApiError("bad_request", "give `next_in`, `next_out` or both")
    if not call.venue.service.gateway.set_numbers(_session(call, name), body.next_in, body.next_out):
        raise ApiError("busy", "the session is connected: disconnect it first")
    numbers = (("in", body.next_in), ("out", body.next_out))
    changed = " and ".join(f"next {way} to {number}" for way, number in numbers if number)
    # The core knows nothing of sequence numbers, so this is how the record learns who set them, and to what.
    call.submit(Configure(by=call.user, changes=(f"session {name}: set {changed}",)))


def _session(call: Call, name: str) -> str:
    if name not in call.venue.config.sessions:
        raise ApiError("not_found", "there is no such session")
    return name

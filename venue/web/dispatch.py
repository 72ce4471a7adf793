"""One request's way: login, permission, validation, the handler, the record, and only then the answer."""

from functools import partial
from typing import Any

import msgspec
import structlog
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from venue.core.model.commands import StaffAccess, Tick
from venue.core.model.terms import Refusal
from venue.record.errors import HistoryUnavailable, MissingSegment
from venue.runtime.stopped import Stopped
from venue.web.access.keys import check_key
from venue.web.call import Call, Venue
from venue.web.http.errors import ApiError, unauthenticated
from venue.web.http.routes import Route
from venue.web.http.upload import Upload
from venue.web.http.values import decode_body, decode_query
from venue.web.shapes.archived import as_told_to

log = structlog.get_logger()
MOST_PARAMETER_LENGTH = 128
_BEFORE_A_PASSWORD_CHANGE = ("/me", "/password", "/logout", "/idle")


class Endpoint:
    """The ASGI application of one path. With no routes it is the answer to every unknown one."""

    def __init__(self, venue: Venue, routes: list[Route]) -> None:
        self._venue = venue
        self._routes: dict[str, Route] = {route.method: route for route in routes}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request, body = Request(scope), Upload(scope, receive)
        call = Call(self._venue, request, self._venue.logins.find(request.headers.get("authorization", "")))
        try:
            response = await self._respond(call, body)
            _record_staff(call, response.status_code)
            # A read waits too: what it saw may not be stored yet.
            await self._venue.sequencer.stored()
        except Stopped:
            response = error_response(ApiError("unavailable", "the venue has stopped"))
        await body.discard()
        await response(scope, receive, send)

    async def _respond(self, call: Call, body: Upload) -> Response:
        route = self._routes.get(call.request.method)
        try:
            if route is None:
                raise self._no_route()
            if not route.who:
                return await _run(route, call, body)
            large = route.method in ("GET", "PUT")
            return await self._venue.pacing.run(call.user, large, partial(_run, route, call, body))
        except ApiError as error:
            return error_response(error)
        except Refusal as error:
            return error_response(ApiError(error.code, error.text))
        except (HistoryUnavailable, MissingSegment) as error:
            return error_response(ApiError("unavailable", as_told_to(call.login.user, str(error))))
        except Stopped:
            raise
        except Exception as error:
            log.error("request_failed", route=route and route.path, exc_info=error)
            return error_response(ApiError("internal", "the venue could not answer; the fault is in its log"))

    def _no_route(self) -> ApiError:
        if not self._routes:
            return ApiError("not_found", "there is no such call")
        allowed = ", ".join(self._routes)
        return ApiError("method_not_allowed", f"this path takes {allowed}", headers={"Allow": allowed})


def json_response(content: object, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    return Response(msgspec.json.encode(content), status, headers, "application/json")


def error_response(error: ApiError) -> Response:
    return json_response(error.body(), error.status, error.headers)


async def _run(route: Route, call: Call, body: Upload) -> Response:
    if route.who:
        _admit(route, call)
    arguments = await _arguments(route, call.request, body)
    sequencer = call.venue.sequencer
    while sequencer.full:
        await sequencer.stored()
    if route.who and call.caller and call.caller.ended:
        raise unauthenticated()
    sequencer.feeds.look()
    due_us = call.engine.next_timer_us
    if due_us is not None and due_us <= call.now_us:
        sequencer.submit(Tick())  # so that a handler reads the state that its command will meet
    result = await route.handler(call, **arguments)
    if isinstance(result, Response):
        result.headers.update(call.headers)
        return result
    return json_response({} if result is None else result, headers=call.headers)


def _admit(route: Route, call: Call) -> None:
    login = call.login
    if login.kind not in route.who:
        raise ApiError("not_permitted", "your role may not do this")
    if login.key:
        check_key(login.key, route, call.address)
    elif login.must_change_password and route.path not in _BEFORE_A_PASSWORD_CHANGE:
        raise ApiError("password_change_needed", "change your password first", 403)
    elif route.method != "GET":  # a page may poll, or hold a stream open, with nobody in front of it
        call.venue.logins.note_activity(login)
    if route.managing and not call.manages(call.user):
        raise ApiError("not_permitted", "only the firm's administrator may do this")


async def _arguments(route: Route, request: Request, body: Upload) -> dict[str, Any]:
    arguments = dict(request.path_params)
    if any(len(value) > MOST_PARAMETER_LENGTH for value in arguments.values()):
        raise ApiError("not_found", "there is no such thing")
    if route.query:
        arguments["query"] = decode_query(dict(request.query_params), route.query)
    if route.body:
        data = await body.read(route.most_bytes)
        arguments["body"] = data if route.body is bytes else decode_body(data, route.body)
    return arguments


def _record_staff(call: Call, status: int) -> None:
    """OPS-3."""
    if call.caller and (role := call.caller.user.staff_role):
        scope = call.request.scope
        target = scope["raw_path"] + (b"?" + scope["query_string"] if scope["query_string"] else b"")
        access = StaffAccess(call.caller.user.name, role, scope["method"], target.decode("latin-1"), status)
        call.venue.sequencer.submit(access)

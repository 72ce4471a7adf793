"""The record of staff's looks and acts (OPS-3), and changes of configuration."""

from msgspec import Struct
from starlette.responses import Response

from venue.config.loader import ConfigError
from venue.core.model.commands import Configure
from venue.core.views.staff import Sight
from venue.record.journal.steps import decode_step
from venue.web.call import Call
from venue.web.dispatch import json_response
from venue.web.http.routes import Routes
from venue.web.http.values import Empty, Name, time_text
from venue.web.ops.asking import OPERATOR, OVERSIGHT, Paged, page_of_notes
from venue.web.ops.staff_log import Act, Look, is_start, show_act, show_look

routes = Routes()
MOST_FAULTS = 200


class ByUser(Paged):
    user: Name = ""


class Change(Struct):
    time: str
    user: str | None  # null for a start
    changes: list[str]


class Reloaded(Struct):
    changes: list[str]
    warnings: list[str]


class ReloadRefused(Struct):
    code: str
    message: str
    faults: list[str]


@routes.add("GET", "/ops/access-log", OVERSIGHT, "Every call that staff made: who, what and when, newest first")
async def access_log(call: Call, query: ByUser) -> list[Look]:
    def show(data: bytes, sight: Sight) -> Look | None:
        look = show_look(data, sight)
        return look if query.user in ("", look.user) else None

    return await page_of_notes(call, "access", query, show)


@routes.add("GET", "/ops/acts", OVERSIGHT, "What staff did, in words, newest first")
async def acts(call: Call, query: ByUser) -> list[Act]:
    def show(data: bytes, sight: Sight) -> Act | None:
        act = show_act(data, sight)
        return act if act and query.user in ("", act.user) else None

    return await page_of_notes(call, "staff", query, show)


@routes.add("GET", "/ops/changes", OVERSIGHT, "Each start and each reload, with what changed, newest first")
async def changes(call: Call, query: Paged) -> list[Change]:
    def show(data: bytes, _: Sight) -> Change | None:
        time_us, command, _answers = decode_step(data)
        if not isinstance(command, Configure):
            return None
        return Change(time_text(time_us), None if is_start(command) else command.by, list(command.changes))

    return await page_of_notes(call, "staff", query, show)


@routes.add("POST", "/ops/reload", OPERATOR, "Read the configuration again, and apply all of it or none")
async def reload(call: Call, body: Empty) -> Reloaded | Response:
    try:
        made = await call.venue.service.reload(call.user)
    except ConfigError as error:
        faults = [line.encode(errors="replace").decode() for line in str(error).splitlines()[:MOST_FAULTS]]
        refused = ReloadRefused("bad_configuration", f"nothing was changed: {faults[0]}", faults)
        return json_response(refused, 422)
    return Reloaded(made, list(call.venue.config.warnings))

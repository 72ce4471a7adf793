"""The venue's time, which in a sandbox the operator moves."""

from venue.core.model.commands import Tick
from venue.core.model.units import SCALE, SECOND
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import EVERYONE, Routes, only
from venue.web.http.values import Body, Moment, Number, time_text
from venue.web.shapes.market import Now

routes = Routes()
# Every day that is passed is rolled in every market, while nothing else runs.
MOST_JUMP_DAYS = 1100
_DAY_US = 86_400 * SECOND


class Move(Body):
    to: Moment | None = None
    advance: Number | None = None  # seconds


@routes.add("GET", "/time", EVERYONE, "The venue's time")
async def venue_time(call: Call) -> Now:
    return Now(time_text(call.now_us))


@routes.add("POST", "/sandbox/clock", only("operator"), "Move the venue's time forward", sandbox=True)
async def move_clock(call: Call, body: Move) -> Now:
    now_us = call.now_us
    if body.to and not body.advance:
        jump_us = body.to.value - now_us
    elif body.advance and not body.to:
        jump_us = body.advance.value * SECOND // SCALE
    else:
        raise ApiError("bad_request", "give either `to` or `advance`")
    if jump_us < 0:
        raise ApiError("bad_request", f"the clock never goes back, and it is {time_text(now_us)}")
    if jump_us > MOST_JUMP_DAYS * _DAY_US:
        raise ApiError("bad_request", f"the clock moves at most {MOST_JUMP_DAYS} days at a time")
    clock, gateway = call.venue.sequencer.clock, call.venue.service.gateway
    while (reset_us := gateway.next_reset_us) and reset_us <= now_us + jump_us:
        clock.move_to(reset_us)
        call.submit(Tick())
        gateway.keep_schedules(at_once=True)
    clock.move_to(now_us + jump_us)
    call.submit(Tick())
    call.venue.streams.tell(EVERYONE, "time", Now(time_text(call.engine.now_us)))
    return Now(time_text(call.engine.now_us))

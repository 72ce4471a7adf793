"""Why did I get this fill? The steps of any order, indication or trade (RPT-9)."""

from itertools import islice
from typing import Annotated

from msgspec import Meta, Struct

from venue.core.model.setup import Market
from venue.core.views.staff import Sight
from venue.record.history.explain.shares import Part
from venue.record.history.explain.story import Told, story
from venue.record.history.explain.trail import Trail
from venue.record.history.past import Past
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import Routes
from venue.web.http.values import Body, Name, decimal_text, time_text
from venue.web.ops.asking import BACK_OFFICE, place_after, read_past, role_of

routes = Routes()


class StepsWanted(Body):
    after: Name = ""
    limit: Annotated[int, Meta(ge=1, le=1000)] = 200


class HistoryStep(Struct):
    time: str
    step: str
    text: str
    rule: str | None
    code: str | None  # a reason code
    bid: str | None  # the sound quote in force; null if there was none
    ask: str | None
    by: str | None  # the member of staff who did it
    see: str | None  # a related order, indication or trade
    orders: list[Part]  # for a match: who was eligible, and what each got


@routes.add("GET", "/ops/history/{id}", BACK_OFFICE, "Each step of an order, indication or trade, oldest first")
async def history(call: Call, id: str, query: StepsWanted) -> list[HistoryStep]:
    role = role_of(call)
    markets = {code: market.setup for code, market in call.engine.markets.by_code.items()}
    house = frozenset(name for name, firm in call.engine.participants.firms.items() if firm.setup.proprietary)
    _, start = place_after(call, query.after) or (0, 0)

    def read(past: Past) -> tuple[list[HistoryStep], bool]:
        steps = story(id, Trail(past), Sight(role, past))
        if steps is None:
            past.require_all()
            raise ApiError("not_found", "there is no such order, indication or trade, or your role may not see it")
        page = list(islice(steps, start, start + query.limit + 1))
        return [_step(told, markets, house) for told in page[: query.limit]], len(page) > query.limit

    steps, more = await read_past(call, read)
    call.more_after(f"0-{start + query.limit}" if more else None)
    return steps


def _step(told: Told, markets: dict[str, Market], house: frozenset[str]) -> HistoryStep:
    return HistoryStep(
        time=time_text(told.time_us),
        step=told.step,
        text=told.text,
        rule=told.rule or None,
        code=told.code or None,
        bid=decimal_text(told.bid),
        ask=decimal_text(told.ask),
        by=told.by or None,
        see=told.see or None,
        orders=told.sharing.parts(markets, house) if told.sharing else [],
    )

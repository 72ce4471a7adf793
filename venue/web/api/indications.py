"""A trader's indications, and what can be done with one. Each action answers with the indication as it then is."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar

from msgspec import UNSET, Meta, Struct, UnsetType
from msgspec.structs import replace

from venue.core.model import commands
from venue.core.model.commands import IndicationCommand, Resettable, State
from venue.core.model.events import ManyChanged
from venue.core.model.terms import Side
from venue.core.model.trader_views import MOST_BLOTTER_LINES
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import MEMBERS, Routes
from venue.web.http.slices import in_slices
from venue.web.http.values import Body, Empty, Name, Number, Price, Quantity, given, patched, value_of
from venue.web.shapes.indications import Indication

routes = Routes()
_RESETTABLE: tuple[Resettable, ...] = ("working", "tolerance_pct", "limit")
_MOST_LIST_BYTES = 1024 * 1024
Ids = Annotated[list[Name], Meta(min_length=1, max_length=MOST_BLOTTER_LINES)]


class NewIndication(Body):
    symbol: Name
    side: Side
    quantity: Quantity
    limit: Price | None = None
    placed_away: Quantity | None = None


class IndicationChange(Body):
    """What is left out stays as it is. Null resets a term, but drops `adv_pct`."""

    state: State | UnsetType = UNSET
    working: Quantity | UnsetType | None = UNSET
    tolerance_pct: Number | UnsetType | None = UNSET
    adv_pct: Number | UnsetType | None = UNSET
    quantity: Quantity | UnsetType = UNSET
    limit: Price | UnsetType | None = UNSET
    placed_away: Quantity | UnsetType = UNSET


class ChangeToMany(IndicationChange, kw_only=True):
    ids: Ids


class Removal(Body):
    ids: Ids


class RefusedLine(Struct):
    id: str
    code: str
    message: str


class Outcome(Struct):
    """Every line that is not listed as refused was changed."""

    changed: int
    refused: list[RefusedLine]


class PriceOrMid(Price):
    schema: ClassVar[dict[str, Any]] = {"anyOf": [{"const": "mid"}, Price.schema]}

    def __init__(self, given: object) -> None:
        self.mid = given == "mid"
        super().__init__(0 if self.mid else given)


class NewProposal(Body):
    quantity: Quantity
    price: PriceOrMid
    contra: Name | None = None
    confirm: bool = False


class Acceptance(Body):
    proposal: Name
    quantity: Quantity | None = None
    confirm: bool = False


class Declining(Body):
    reason: Annotated[str, Meta(max_length=200)] | None = None


class ChatText(Body):
    text: str


@routes.add("GET", "/indications", MEMBERS, "The trader's own indications")
async def list_indications(call: Call) -> list[Indication]:
    return await in_slices(call.engine.traders.indications(call.firm, call.user), lambda view: [Indication.of(view)])


@routes.add("POST", "/indications", MEMBERS, "Type an indication")
async def add(call: Call, body: NewIndication) -> Indication:
    symbol = call.symbol(body.symbol)
    terms = (body.quantity.value, value_of(body.limit), value_of(body.placed_away) or 0)
    return await read(call, call.submit(commands.AddIndication(call.firm, call.user, symbol, body.side, *terms)))


@routes.add("PATCH", "/indications", MEMBERS, "Make one change to many", most_bytes=_MOST_LIST_BYTES)
async def change_many(call: Call, body: ChangeToMany) -> Outcome:
    terms = _change(call, "", body)
    return await _to_many(call, body.ids, lambda id: replace(terms, indication_id=id))


@routes.add("POST", "/indications/remove", MEMBERS, "Remove many", most_bytes=_MOST_LIST_BYTES)
async def remove_many(call: Call, body: Removal) -> Outcome:
    return await _to_many(call, body.ids, lambda id: commands.RemoveIndication(call.firm, call.user, id))


@routes.add("GET", "/indications/{id}", MEMBERS, "One indication")
async def read(call: Call, id: str) -> Indication:
    if (view := call.engine.traders.indication(call.firm, call.user, id)) is None:
        raise ApiError("not_found", "there is no such indication")
    return Indication.of(view)


@routes.add("PATCH", "/indications/{id}", MEMBERS, "Change the terms that are named")
async def change(call: Call, id: str, body: IndicationChange) -> Indication | None:
    return _act(call, _change(call, id, body))


@routes.add("DELETE", "/indications/{id}", MEMBERS, "Remove an indication")
async def remove(call: Call, id: str) -> None:
    call.submit(commands.RemoveIndication(call.firm, call.user, id))


@routes.add("POST", "/indications/{id}/propose", MEMBERS, "Invite a contra, or counter")
async def propose(call: Call, id: str, body: NewProposal) -> Indication | None:
    terms = (body.quantity.value, None if body.price.mid else body.price.value, body.contra or "", body.confirm)
    return await _trade(call, commands.Propose(call.firm, call.user, id, *terms))


@routes.add("POST", "/indications/{id}/accept", MEMBERS, "Accept the proposal that is named")
async def accept(call: Call, id: str, body: Acceptance) -> Indication | None:
    return await _trade(
        call, commands.Accept(call.firm, call.user, id, body.proposal, value_of(body.quantity), body.confirm)
    )


@routes.add("POST", "/indications/{id}/decline", MEMBERS, "Decline the contra's proposal")
async def decline(call: Call, id: str, body: Declining) -> Indication | None:
    return _act(call, commands.Decline(call.firm, call.user, id, body.reason or ""))


@routes.add("POST", "/indications/{id}/withdraw", MEMBERS, "Withdraw one's own proposal")
async def withdraw(call: Call, id: str, body: Empty) -> Indication | None:
    return _act(call, commands.Withdraw(call.firm, call.user, id))


@routes.add("POST", "/indications/{id}/end", MEMBERS, "End the negotiation")
async def end(call: Call, id: str, body: Empty) -> Indication | None:
    return _act(call, commands.EndNegotiation(call.firm, call.user, id))


@routes.add("POST", "/indications/{id}/chat", MEMBERS, "Say something to the contra")
async def chat(call: Call, id: str, body: ChatText) -> Indication | None:
    return _act(call, commands.Chat(call.firm, call.user, id, body.text))


@routes.add("POST", "/indications/{id}/automate", MEMBERS, "Hand the indication to automatic execution")
async def automate(call: Call, id: str, body: Empty) -> Indication | None:
    return await _trade(call, commands.Automate(call.firm, call.user, id))


@routes.add("POST", "/indications/{id}/accept-opportunity", MEMBERS, "Accept a broker block opportunity")
async def accept_opportunity(call: Call, id: str, body: Empty) -> Indication | None:
    return await _trade(call, commands.AcceptOpportunity(call.firm, call.user, id))


def _change(call: Call, id: str, body: IndicationChange) -> commands.ChangeIndication:
    return commands.ChangeIndication(
        call.firm,
        call.user,
        id,
        state=given(body.state),
        working=patched(body.working, None),
        tolerance_pct=patched(body.tolerance_pct, None),
        adv_pct=patched(body.adv_pct, None),
        use_adv=None if body.adv_pct is UNSET else body.adv_pct is not None,
        quantity=patched(body.quantity, None),
        limit=patched(body.limit, None),
        placed_away=patched(body.placed_away, None),
        reset=tuple(name for name in _RESETTABLE if getattr(body, name) is None),
    )


async def _to_many(
    call: Call, ids: list[str], change: Callable[[str], commands.ChangeIndication | commands.RemoveIndication]
) -> Outcome:
    """It may be as large as a sweep, so it is paced like one."""

    async def run() -> Outcome:
        changes = tuple(map(change, dict.fromkeys(ids)))
        answer = call.ask(commands.ChangeMany(call.firm, call.user, changes))
        assert isinstance(answer, ManyChanged)
        if len(answer.refused) == len(changes):
            raise ApiError(answer.refused[0].code, answer.refused[0].text)
        refused = [RefusedLine(line.indication_id, line.code, line.text) for line in answer.refused]
        return Outcome(len(changes) - len(refused), refused)

    return await call.venue.pacing.run(call.user, True, run)


def _act(call: Call, command: IndicationCommand) -> Indication | None:
    call.submit(command)
    return _afterwards(call, command)


async def _trade(call: Call, command: IndicationCommand) -> Indication | None:
    await call.trade(command)
    return _afterwards(call, command)


def _afterwards(call: Call, command: IndicationCommand) -> Indication | None:
    view = call.engine.traders.indication(command.firm, command.trader, command.indication_id)
    return Indication.of(view) if view else None

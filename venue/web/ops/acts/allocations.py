"""Allocations, for settlement staff to follow, and to pass on to brokers that take none by FIX (ORD-9)."""

import asyncio
import io
from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import Literal

from msgspec import Struct
from starlette.responses import Response

from venue.core.model.commands import AnswerInstruction
from venue.core.model.rows import Action, Allotment
from venue.core.model.terms import Side
from venue.core.post_trade.allocations.instructing import is_placed
from venue.core.post_trade.allocations.shares import average_price
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import Routes, only
from venue.web.http.values import Body, Name, decimal_text, time_text
from venue.web.ops.acts.brokers import Explained
from venue.web.ops.asking import BACK_OFFICE, PAGE_SIZE, Limit
from venue.web.ops.reporting import MEDIA
from venue.web.ops.reports.sheets import Table, write_csv, write_xlsx

routes = Routes()
SETTLERS = only("operator", "settlement")
# `export`: for staff to pass on. `unplaced`: one of its trades has no broker yet.
State = Literal["export", "sent", "unplaced", "taken", "rejected"]


class Which(Body):
    state: State | None = None
    firm: Name = ""
    broker: Name = ""


class Listed(Which):
    limit: Limit = PAGE_SIZE


class Filed(Which):
    format: Literal["csv", "xlsx"] = "csv"


class AccountLine(Struct):
    """One account's part of what one broker is told."""

    id: str  # the instruction's
    action: Action
    replaces: str | None
    state: State
    broker: str | None
    firm: str
    investor_id: str | None
    symbol: str
    isin: str | None
    side: Side
    account: str
    quantity: int
    average: str
    currency: str
    trade_date: date
    settlement_date: date
    trades: str  # their IDs, with spaces between
    time: str | None
    answer: str | None


@routes.add("GET", "/ops/allocations", BACK_OFFICE, "Unsettled allocations, newest first, with a row for each account")
async def allocations(call: Call, query: Listed) -> list[AccountLine]:
    return list(islice(_lines(call, query), query.limit))


@routes.add("GET", "/ops/allocations/file", BACK_OFFICE, "The same as a file", media=tuple(MEDIA.values()))
async def file(call: Call, query: Filed) -> Response:
    tables, written = [Table("allocations", AccountLine, list(_lines(call, query)))], io.BytesIO()
    await asyncio.to_thread(write_csv if query.format == "csv" else write_xlsx, tables, written)
    headers = {"Content-Disposition": f'attachment; filename="allocations.{query.format}"'}
    return Response(written.getvalue(), headers=headers, media_type=MEDIA[query.format])


@routes.add("POST", "/ops/allocations/{id}/taken", SETTLERS, "Note that the broker took an instruction to allocate")
async def taken(call: Call, id: str, body: Explained) -> None:
    call.submit(AnswerInstruction("", id, True, body.reason, call.user))


@routes.add("POST", "/ops/allocations/{id}/rejected", SETTLERS, "Note that the broker rejected it")
async def rejected(call: Call, id: str, body: Explained) -> None:
    if not body.reason.strip():
        raise ApiError("reason_required", "give a reason: what the broker said")
    call.submit(AnswerInstruction("", id, False, body.reason, call.user))


def _lines(call: Call, query: Which) -> Iterator[AccountLine]:
    for allotment in reversed(call.engine.allotments.by_id.values()):
        if query.firm in ("", allotment.firm, allotment.owner):
            for line in _lines_of(call, allotment):
                if query.state in (None, line.state) and query.broker in ("", line.broker):
                    yield line


def _lines_of(call: Call, allotment: Allotment) -> Iterator[AccountLine]:
    stock, investor_ids = (
        call.engine.listing.stocks[allotment.symbol],
        call.engine.participants.firms[allotment.firm].setup.investor_ids,
    )
    parts = [(broker, told, told.trades, told.accounts) for broker, told in allotment.told.items()]
    unplaced = [(fill.trade_id, fill.quantity, fill.price) for fill in allotment.fills]
    waits = allotment.state == "waiting" and not is_placed(allotment)
    for broker, told, trades, accounts in [*parts, *([("", None, unplaced, allotment.accounts)] if waits else [])]:
        average = decimal_text(average_price((quantity, price) for _, quantity, price in trades))
        trade_ids = " ".join(dict.fromkeys(trade_id for trade_id, _, _ in trades))
        for account, quantity in accounts.items():
            yield AccountLine(
                id=told.id if told else allotment.id,
                action=told.action if told else "new",
                replaces=(told and told.ref_id) or None,
                state=told.state if told else "unplaced",
                broker=broker or None,
                firm=allotment.firm,
                investor_id=investor_ids.get(allotment.market),
                symbol=allotment.symbol,
                isin=stock.instrument.isin or None,
                side=allotment.side,
                account=account,
                quantity=quantity,
                average=average,
                currency=stock.currency,
                trade_date=allotment.day,
                settlement_date=allotment.settlement_day,
                trades=trade_ids,
                time=time_text(told.time_us) if told else None,
                answer=(told and told.text) or None,
            )

"""Activity, trading quality, volumes, statistics and scorecards, and their exports (RPT-7 to RPT-12, SUR-3)."""

import asyncio
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from typing import Literal, TypeVar

from msgspec import Struct
from msgspec.structs import replace
from starlette.responses import Response, StreamingResponse

from venue.core.market.day import MarketDay
from venue.core.model.terms import Function
from venue.record.history.mark_outs import Horizons
from venue.record.history.past import Place, Scan
from venue.record.history.volumes import Currency, Statistic, Volumes
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import EVERYONE, FIRMS, Routes
from venue.web.http.values import Body, Name
from venue.web.ops.asking import BACK_OFFICE, OVERSIGHT, Dated, Paged, days_of, page_of, place_after
from venue.web.ops.reports.activity import Activity, ActivityTotals, MarkedTrade, OwnMatch
from venue.web.ops.reports.benchmarks import Chosen
from venue.web.ops.reports.contents import Format, Kind, Request
from venue.web.ops.reports.jobs import Job, Jobs
from venue.web.ops.reports.quality import Quality
from venue.web.ops.reports.scorecards import Scorecard, Today
from venue.web.ops.shapes import StaffOrder, StoredIndication

T = TypeVar("T")
routes = Routes()
parts = [Jobs]

MOST_STATISTICS_DAYS = 31
PROGRESS_STEP_PCT = 10
MOST_WAIT_S = 20
ALL_FILLS = Chosen()
MEDIA = {"csv": "text/csv", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}


class Exporting(Dated):
    format: Literal["csv", "xlsx"] = "csv"


class ExportingTrades(Exporting):
    firm: Name = ""
    symbol: Name = ""


class ExportingScorecards(Exporting):
    firm: Name = ""  # its own, day by day; otherwise a row for each firm


class Measuring(Dated):
    symbol: Name = ""
    trader: Name = ""
    function: Function | None = None


class ExportingQuality(Measuring):
    format: Literal["csv", "xlsx"] = "csv"


class Following(Body):
    wait: bool = False  # answer once it has moved on, so that following it takes few calls


class Export(Struct):
    id: str
    state: Literal["waiting", "running", "done", "failed"]
    percent: int
    name: str  # for the file
    bytes: int | None
    message: str | None  # why it failed


@routes.add("GET", "/activity", FIRMS, "The totals of the firm's activity, with what it saved")
async def own_totals(call: Call, query: Dated) -> ActivityTotals | Response:
    return await _summary(call, "activity", Scan(days_of(call, query), call.firm))


@routes.add("GET", "/activity/orders", FIRMS, "The firm's orders of any days, oldest first")
async def own_orders(call: Call, query: Paged) -> list[StaffOrder]:
    return await _own_page(call, query, Activity.orders)


@routes.add("GET", "/activity/indications", FIRMS, "The firm's indications of any days, oldest first")
async def own_indications(call: Call, query: Paged) -> list[StoredIndication]:
    return await _own_page(call, query, Activity.indications)


@routes.add("GET", "/activity/matches", FIRMS, "The firm's matches of any days, oldest first")
async def own_matches(call: Call, query: Paged) -> list[OwnMatch]:
    return await _own_page(call, query, Activity.matches)


@routes.add("GET", "/activity/trades", FIRMS, "The firm's fills of any days, with savings and mark-outs, oldest first")
async def own_trades(call: Call, query: Paged) -> list[MarkedTrade]:
    page = await _own_page(call, query, partial(Activity.marked_trades, horizons=_horizons(call)))
    return [fill for fills in page for fill in fills]


@routes.add("GET", "/quality", FIRMS, "How well the firm traded, in all and by stock, trader, function and day")
async def own_quality(call: Call, query: Measuring) -> Quality | Response:
    return await _summary(call, "quality", *_measured(call, query))


@routes.add("POST", "/quality/export", FIRMS, "Begin a file of how well the firm traded, with a row for each fill")
async def export_quality(call: Call, query: ExportingQuality) -> Export:
    return _export(await _begin(call, "quality", query.format, *_measured(call, query)))


@routes.add("POST", "/scorecard/export", FIRMS, "Begin a file of the firm's own scorecard")
async def export_own_scorecard(call: Call, query: Exporting) -> Export:
    return _export(await _begin(call, "scorecards", query.format, Scan(days_of(call, query), call.firm)))


@routes.add("GET", "/scorecard", FIRMS, "The firm's own scorecard")
async def own_scorecard(call: Call, query: Dated) -> Scorecard | Response:
    return await _summary(call, "scorecards", Scan(days_of(call, query), call.firm))


@routes.add("GET", "/ops/scorecards", OVERSIGHT, "Every firm's scorecard, for past days")
async def scorecards(call: Call, query: Dated) -> list[Scorecard] | Response:
    return await _summary(call, "scorecards", Scan(days_of(call, query)))


@routes.add("GET", "/ops/scorecards/{name}", OVERSIGHT, "One firm's scorecard, day by day, for past days")
async def scorecard(call: Call, name: str, query: Dated) -> Scorecard | Response:
    return await _summary(call, "scorecards", Scan(days_of(call, query), _known(call, name)))


@routes.add("POST", "/activity/export", FIRMS, "Begin the firm's activity report as a file")
async def export_own(call: Call, query: Exporting) -> Export:
    return _export(await _begin(call, "activity", query.format, Scan(days_of(call, query), call.firm)))


@routes.add("GET", "/statistics", EVERYONE, "Published volume by day and stock, after the close")
async def statistics(call: Call, query: Dated) -> list[Statistic] | Response:
    days = days_of(call, query)
    span = timedelta(days=MOST_STATISTICS_DAYS - 1)
    last = days.last or (days.first + span if days.first else max(m.day for m in call.engine.markets.by_code.values()))
    first = days.first or last - span
    if last - first > span:
        raise ApiError("bad_request", f"ask for at most {MOST_STATISTICS_DAYS} days at a time")
    return await _summary(call, "statistics", Scan(replace(days, first=first, last=last)))


@routes.add("GET", "/ops/volumes", OVERSIGHT, "Volume by firm and month, with the ten largest users")
async def volumes(call: Call, query: Dated) -> Volumes | Response:
    return await _summary(call, "volumes", Scan(days_of(call, query)))


@routes.add("GET", "/ops/firms/{name}/activity", BACK_OFFICE, "The totals of a firm's activity that the role may see")
async def firm_totals(call: Call, name: str, query: Dated) -> ActivityTotals | Response:
    return await _summary(call, "activity", Scan(days_of(call, query), _known(call, name)))


@routes.add("POST", "/ops/exports/activity/{name}", BACK_OFFICE, "Begin a firm's activity report as a file")
async def export_activity(call: Call, name: str, query: Exporting) -> Export:
    return _export(await _begin(call, "activity", query.format, Scan(days_of(call, query), _known(call, name))))


@routes.add("POST", "/ops/exports/trades", BACK_OFFICE, "Begin a file of trades, with a row for each side")
async def export_trades(call: Call, query: ExportingTrades) -> Export:
    return _export(
        await _begin(call, "trades", query.format, Scan(days_of(call, query), query.firm, call.symbol(query.symbol)))
    )


@routes.add("POST", "/ops/exports/volumes", OVERSIGHT, "Begin a file of volumes by firm and month")
async def export_volumes(call: Call, query: Exporting) -> Export:
    return _export(await _begin(call, "volumes", query.format, Scan(days_of(call, query))))


@routes.add("POST", "/ops/exports/scorecards", OVERSIGHT, "Begin a file of scorecards, for past days")
async def export_scorecards(call: Call, query: ExportingScorecards) -> Export:
    scan = Scan(days_of(call, query), query.firm and _known(call, query.firm))
    return _export(await _begin(call, "scorecards", query.format, scan))


@routes.add("POST", "/ops/exports/access-log", OVERSIGHT, "Begin a file of the staff access log")
async def export_access_log(call: Call, query: Exporting) -> Export:
    return _export(await _begin(call, "access-log", query.format, Scan(days_of(call, query))))


@routes.add("POST", "/ops/exports/statistics", OVERSIGHT, "Begin a file of the statistics that may be published")
async def export_statistics(call: Call, query: Exporting) -> Export:
    return _export(await _begin(call, "statistics", query.format, Scan(days_of(call, query))))


@routes.add("GET", "/exports/{id}", FIRMS | BACK_OFFICE, "How far one of the user's exports has come")
async def progress(call: Call, id: str, query: Following) -> Export:
    job = call.part(Jobs).find(call.login.user, id)
    with suppress(TimeoutError):
        async with asyncio.timeout(MOST_WAIT_S if query.wait else 0):
            await job.reach(job.percent + PROGRESS_STEP_PCT)
    return _export(call.part(Jobs).find(call.login.user, id))


@routes.add("GET", "/exports/{id}/file", FIRMS | BACK_OFFICE, "A finished export", media=tuple(MEDIA.values()))
async def file(call: Call, id: str) -> Response:
    job = call.part(Jobs).find(call.login.user, id)
    if job.state != "done":
        raise ApiError("not_ready", job.failure or "the export is not finished", 409)
    headers = {"Content-Disposition": f'attachment; filename="{job.name}"', "Content-Length": str(job.size_bytes)}
    return StreamingResponse(job.chunks(), headers=headers, media_type=MEDIA[job.request.format])


@routes.add("DELETE", "/exports/{id}", FIRMS | BACK_OFFICE, "Stop an export, or discard its file")
async def discard(call: Call, id: str) -> None:
    call.part(Jobs).drop(call.part(Jobs).find(call.login.user, id))


def _known(call: Call, firm: str) -> str:
    """One that has left the configuration still has a past."""
    if firm not in call.engine.participants.firms:
        raise ApiError("not_found", "there is no such firm")
    return firm


def _measured(call: Call, query: Measuring) -> tuple[Scan, Chosen]:
    return Scan(days_of(call, query), call.firm, call.symbol(query.symbol)), Chosen(query.trader, query.function)


def _currencies(call: Call) -> dict[str, Currency]:
    return {symbol: Currency(stock.currency, stock.fx) for symbol, stock in call.engine.listing.stocks.items()}


def _horizons(call: Call) -> Horizons:
    return Horizons({code: m.setup.mark_outs_us for code, m in call.engine.markets.by_code.items()}, call.now_us)


def _today(call: Call, with_own: bool) -> Today:
    """A market that has left the configuration has only past days."""
    markets = [market for market in call.engine.markets.by_code.values() if not market.today.removed]
    scores = (score for market in markets for score in call.engine.scores.today(market, call.firm))
    began_us = min((market.at_us(0) for market in markets), default=call.now_us)
    return Today({market.code: market.day for market in markets}, began_us, list(scores) if with_own else None)


def _closed_day(market: MarketDay, now_us: int) -> date:
    return market.day if all(now_us >= end_us for _, end_us in market.hours.values()) else market.day - timedelta(1)


async def _own_page(call: Call, query: Paged, rows: Callable[[Activity], Iterable[tuple[Place, T]]]) -> list[T]:
    scan, currencies = Scan(days_of(call, query), call.firm, after=place_after(call, query.after)), _currencies(call)
    return await page_of(call, lambda past: rows(Activity(past, scan, None, currencies)), query.limit)


async def _begin(call: Call, kind: Kind, format: Format, scan: Scan, chosen: Chosen = ALL_FILLS) -> Job:
    closed_days = {code: _closed_day(market, call.now_us) for code, market in call.engine.markets.by_code.items()}
    record, horizons, today = call.venue.record, _horizons(call), _today(call, kind == "scorecards" and bool(call.firm))
    await call.venue.sequencer.stored()
    await record.archive.caught_up()
    user = call.login.user
    request = Request(
        folder=str(record.folder.path),
        kind=kind,
        format=format,
        role=user.staff_role,
        scan=scan,
        currencies=_currencies(call),
        closed_days=closed_days,
        horizons=horizons,
        today=today,
        chosen=chosen,
    )
    words = (kind, scan.firm, scan.symbol, chosen.trader, chosen.function, scan.days.first, scan.days.last)
    name = re.sub(r"[^A-Za-z0-9.-]+", "_", "_".join(str(word) for word in words if word))
    return call.part(Jobs).begin(user, request, f"{name}.{format}")


async def _summary(call: Call, kind: Kind, scan: Scan, chosen: Chosen = ALL_FILLS) -> Response:
    job = await _begin(call, kind, "json", scan, chosen)
    try:
        await job.reach(100)
        if job.state != "done":
            raise ApiError("unavailable", job.failure)
        return Response(b"".join([chunk async for chunk in job.chunks()]), media_type="application/json")
    finally:
        call.part(Jobs).drop(job)


def _export(job: Job) -> Export:
    size_bytes = job.size_bytes if job.state == "done" else None
    return Export(job.id, job.state, job.percent, job.name, size_bytes, job.failure or None)

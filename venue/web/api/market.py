"""Stocks, halts and the event stream."""

from itertools import islice
from typing import Annotated

from msgspec import Meta
from starlette.responses import Response

from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import EVERYONE, FIRMS, STAFF, Routes
from venue.web.http.values import Body, Name
from venue.web.shapes.market import HaltInForce, Market, Stock

routes = Routes()
MOST_WATCHED = 200


class StockSearch(Body):
    q: Name = ""
    limit: Annotated[int, Meta(ge=1, le=200)] = 20


class Watch(Body):
    symbols: str = ""  # separated by commas


@routes.add(
    "GET", "/stocks", FIRMS | STAFF, "Search the listed stocks by any code, or part of a symbol, an ISIN or a name"
)
async def search(call: Call, query: StockSearch) -> list[Stock]:
    named, found = call.venue.views.symbol(query.q), call.venue.views.search(query.q.strip())
    return [_stock(call, symbol, symbol == named) for symbol in islice(found, query.limit)]


@routes.add("GET", "/stocks/{symbol:path}", FIRMS | STAFF, "One stock's terms, hours and quote")
async def stock(call: Call, symbol: str) -> Stock:
    if (listed := call.venue.views.symbol(symbol)) is None:
        raise ApiError("unknown_symbol", "the venue does not list that symbol", 404)
    return _stock(call, listed, named=True)


@routes.add("GET", "/markets", EVERYONE, "The markets, with each book's hours today")
async def markets(call: Call) -> list[Market]:
    return [Market.of(market) for market in call.venue.views.markets()]


@routes.add("GET", "/halts", EVERYONE, "The halts in force")
async def halts(call: Call) -> list[HaltInForce]:
    return [HaltInForce.of(halt) for halt in call.venue.views.halts(call.viewer)]


@routes.add("GET", "/stream", EVERYONE, "A snapshot, then whatever changes for this user", media=("text/event-stream",))
async def stream(call: Call, query: Watch) -> Response:
    typed = [symbol.strip() for symbol in query.symbols.split(",") if symbol.strip()]
    if typed and call.login.kind not in FIRMS | STAFF:
        raise ApiError("not_permitted", "your role gets no quotes")
    if len(typed) > MOST_WATCHED:
        raise ApiError("bad_request", f"`symbols` may name at most {MOST_WATCHED} stocks")
    symbols = [call.venue.views.symbol(symbol) for symbol in typed]
    if None in symbols:
        raise ApiError("unknown_symbol", f"the venue does not list {typed[symbols.index(None)]}")
    return call.venue.streams.open(call.login, frozenset(filter(None, symbols)))


def _stock(call: Call, symbol: str, named: bool) -> Stock:
    inviting = call.engine.traders.inviting(call.firm, symbol) if call.viewer.trader else None
    return Stock.of(call.venue.views.stock(symbol), inviting, named)

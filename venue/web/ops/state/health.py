"""The state of the venue: markets, feeds, halts and stocks. None of it tells of anyone's orders."""

from heapq import nsmallest
from typing import Literal

from msgspec import Struct

from venue.core.market.stock import Stock
from venue.core.model.terms import Doubt, Pace
from venue.web.call import Call
from venue.web.http.routes import STAFF, Routes
from venue.web.http.values import Body, Name, decimal_text, optional_time
from venue.web.ops.asking import OPERATOR, Limit
from venue.web.ops.state import doubts, status

routes = Routes()
Restriction = Literal["operator", "volume_cap", "configuration"]


class StockSearch(Body):
    search: Name = ""  # part of a symbol or a name, or an ISIN
    market: Name = ""
    stopped: bool = False  # only those that are halted, suspended or restricted
    doubt: Literal["any", Doubt] | None = None  # only those without a sound quote, for this cause
    after: Name = ""
    limit: Limit = 200


class StockState(Struct):
    symbol: str
    market: str
    lot: int
    minimum: int
    bid: str | None  # as the feed gave them, sound or not
    ask: str | None
    sound: bool
    quoted: str | None
    last: str | None
    prev_close: str | None
    close: str | None
    vwap: str | None
    halted: bool
    suspended: bool
    restricted: Restriction | None
    doubt: Doubt | None  # why the quote is not sound
    why: str | None  # the same in words
    feed: str | None  # the session that sent the quote
    restricted_for: str | None  # the operator's reason
    name: str | None


class FeedStatus(Struct):
    """The figures are in seconds of real time."""

    session: str
    connected: bool
    pace: Pace
    behind: float
    delay: float | None
    silent: float
    untaken: int


@routes.add("GET", "/ops/feeds", OPERATOR, "How far behind each feed is")
async def feeds(call: Call) -> list[FeedStatus]:
    return [
        FeedStatus(
            session=session.name,
            connected=session.connected,
            pace=feed.pace,
            behind=feed.behind,
            delay=feed.delay,
            silent=feed.silent,
            untaken=session.untaken,
        )
        for session in call.venue.service.gateway.sessions()
        if (feed := session.feed)
    ]


@routes.add("GET", "/ops/markets", STAFF, "Each market's day, hours, feed and brokers")
async def markets(call: Call) -> list[status.MarketStatus]:
    return status.market_statuses(call.engine, call.now_us)


@routes.add("GET", "/ops/halts", STAFF, "The halts that stand")
async def halts(call: Call) -> list[status.StandingHalt]:
    return status.standing_halts(call.engine)


@routes.add("GET", "/ops/stock-names", STAFF, "The name of each stock that has one, by symbol")
async def stock_names(call: Call) -> dict[str, str]:
    return {symbol: name for symbol, stock in call.engine.listing.stocks.items() if (name := stock.instrument.name)}


@routes.add("GET", "/ops/stocks", OPERATOR, "Listed stocks with their quotes, by symbol")
async def stocks(call: Call, query: StockSearch) -> list[StockState]:
    search, after = query.search.upper(), call.resume(query.after) or ""
    named = call.symbol(query.search)
    wanted = (
        stock
        for symbol, stock in call.engine.listing.stocks.items()
        if symbol > after
        and not stock.prices.delisted
        and query.market in ("", stock.market.code)
        and (stock.stopped or not query.stopped)
        and (query.doubt is None or (stock.doubt and query.doubt in ("any", stock.doubt)))
        and (symbol == named or _is_found_by(search, stock))
    )
    page = nsmallest(query.limit + 1, wanted, key=lambda stock: stock.symbol)
    call.more_after(page[-2].symbol if len(page) > query.limit else None)
    return [_stock_state(stock) for stock in page[: query.limit]]


def _is_found_by(search: str, stock: Stock) -> bool:
    return search in stock.symbol.upper() or search in stock.instrument.name.upper() or search == stock.instrument.isin


def _restriction(stock: Stock) -> Restriction | None:
    if stock.prices.restricted:
        return "operator"
    if stock.prices.capped:
        return "volume_cap"
    return "configuration" if stock.restricted else None


def _stock_state(stock: Stock) -> StockState:
    return StockState(
        symbol=stock.symbol,
        market=stock.market.code,
        lot=stock.lot,
        minimum=stock.minimum,
        bid=decimal_text(stock.feed_bid or None),
        ask=decimal_text(stock.feed_ask or None),
        sound=stock.mid is not None,
        quoted=optional_time(stock.quoted_us),
        last=decimal_text(stock.prices.last),
        prev_close=decimal_text(stock.prev_close),
        close=decimal_text(stock.prices.close),
        vwap=decimal_text(stock.prices.vwap),
        halted=stock.halted,
        suspended=stock.prices.suspended,
        restricted=_restriction(stock),
        doubt=stock.doubt,
        why=doubts.why_unsound(stock),
        feed=stock.source.session or None,
        restricted_for=stock.prices.restricted_for or None,
        name=stock.instrument.name or None,
    )

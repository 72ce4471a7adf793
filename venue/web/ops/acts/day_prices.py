"""The operator's close or VWAP, and a look at what giving it would do (FWD-4)."""

from datetime import date

from msgspec import Struct

from venue.core.market.amounts import check_price
from venue.core.market.day_prices import Kind, cautions, day_price
from venue.core.market.stock import Stock
from venue.core.model.commands import ReviseTrade, SetPrice
from venue.core.model.rows import Trade
from venue.core.model.units import format_decimal
from venue.web.call import Call
from venue.web.http.routes import Routes
from venue.web.http.values import Body, Price, decimal_text
from venue.web.ops.acts.trades import with_its_past
from venue.web.ops.asking import OPERATOR

routes = Routes()
_PATH = "/ops/stocks/{symbol:path}/price"


class DayPrice(Body):
    kind: Kind
    price: Price
    previous_day: bool = False  # put the last trading day's right, for its trades that are not yet reported


class PricePreview(Struct):
    symbol: str
    kind: Kind
    price: str
    current: str | None  # the figure already given for that day
    reference: str | None
    indicative: int  # trades that would become final at it
    corrected: int  # final ones that would move to it
    reported: int  # those that would stay at another price
    warnings: list[str]  # each a reason to ask before giving it


@routes.add("POST", _PATH, OPERATOR, "Give today's close or VWAP in the feed's place, or put it right")
async def give_price(call: Call, symbol: str, body: DayPrice) -> None:
    symbol, price, corrections = call.symbol(symbol), body.price.value, []
    if body.previous_day:
        stock, reason = call.engine.listing.find(symbol), f"the day's {body.kind} price was corrected"
        for trade in _trades(call, stock, body.kind, stock.market.previous_day):
            command = ReviseTrade(call.user, trade.id, "correct", reason, price=price)
            corrections.append((trade, await with_its_past(call, command)))
    call.submit(SetPrice(call.user, symbol, body.kind, price, body.previous_day))
    for trade, command in corrections:
        if trade.state == "final" and trade.price != price and not (trade.broker or trade.resolved):
            call.submit(command)


@routes.add("GET", _PATH, OPERATOR, "What giving this close or VWAP would do, and why it may be a slip")
async def preview_price(call: Call, symbol: str, query: DayPrice) -> PricePreview:
    stock, kind, price = call.engine.listing.find(call.symbol(symbol)), query.kind, query.price.value
    check_price(price)
    market = stock.market
    past = _trades(call, stock, kind, market.previous_day)
    if query.previous_day:
        trades, current = past, next((trade.price for trade in past if trade.state == "final"), None)
        current = stock.prev_close if kind == "close" else current
    else:
        current = day_price(stock, kind)
        trades = _trades(call, stock, kind, market.day) if price != current else []
    at_another_price = [trade for trade in trades if trade.state == "final" and trade.price != price]
    reported = sum(bool(trade.broker or trade.resolved) for trade in at_another_price)
    figure = f"{format_decimal(price)} as the {'close' if kind == 'close' else 'VWAP'} of {stock.symbol}"
    warnings = [] if query.previous_day else [f"{figure} {caution}." for caution in cautions(stock, price, call.now_us)]
    if past and not query.previous_day and call.now_us < market.exchange_close_us:
        warnings.append(f"{figure} is for today. To correct the last trading day's trades, give it for that day.")
    if current not in (None, price):
        warnings.append(
            f"{figure} replaces {decimal_text(current)}. Trades to be corrected: {len(at_another_price) - reported}. "
            f"Already reported, and left as they are: {reported}."
        )
    return PricePreview(
        symbol=stock.symbol,
        kind=kind,
        price=decimal_text(price),
        current=decimal_text(current),
        reference=decimal_text(stock.reference),
        indicative=sum(trade.state == "indicative" for trade in trades),
        corrected=len(at_another_price) - reported,
        reported=reported,
        warnings=warnings,
    )


def _trades(call: Call, stock: Stock, kind: Kind, day: date) -> list[Trade]:
    trades = call.engine.trades.by_id.values()
    return [trade for trade in trades if (trade.symbol, trade.book, trade.day) == (stock.symbol, kind, day)]

"""What a firm's users may read of the core's state. Nothing here changes it, or names another firm."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from msgspec import Struct

from venue.core.firms.participants import Participants
from venue.core.handling.operations import Operations
from venue.core.handling.schedules import scheduled
from venue.core.market.listing import Listing
from venue.core.market.passing_days import Markets
from venue.core.model.rows import Order, Trade
from venue.core.model.terms import ELECTIONS, Book, Function, OrderState, Peg, Routing, Side, TimeInForce
from venue.core.orders.orders import Orders
from venue.core.post_trade.broker_orders import BrokerOrders
from venue.core.post_trade.reporting import Reporting
from venue.core.post_trade.trades import Trades
from venue.core.views.markets import MarketView, QuoteView, StockView, market_view, quote_view, stock_view


class Viewer(NamedTuple):
    firm: str  # empty for staff
    trader: str = ""  # set for a member's user, who alone has indications
    desk: bool = False  # desk staff, who see only what was placed with the desk (OPS-3)


class OrderView(Struct, frozen=True, gc=False):
    """It shows no round, rank or exchange order, which would tell of a contra before any trade (COND-2)."""

    id: str
    symbol: str
    side: Side
    quantity: int
    filled: int
    left: int
    average: int
    limit: int | None
    book: Book
    state: OrderState
    time_in_force: TimeInForce
    expires_us: int
    peg: Peg | None
    offset: int
    min_quantity: int
    slice: int
    conditional: bool
    short: bool
    routing: Routing
    locked: bool
    firm: str
    client: str
    account: str
    trader: str
    source: Literal["fix", "desktop", "desk"]
    client_order_id: str
    entered_us: int
    ended_us: int
    function: Function
    reason: str
    participation_pct: int
    filled_elsewhere: int
    scheduled: int | None  # of an open worked order: what should be done by now


class FillView(Struct, frozen=True, gc=False):
    trade_id: str
    number: int  # among the firm's own fills of this trade, so that it does not show who took
    symbol: str
    side: Side
    quantity: int
    price: int
    time_us: int
    book: Book
    function: Function
    state: Literal["final", "indicative", "cancelled"]
    currency: str
    commission: int
    bid: int | None
    ask: int | None
    saved: int | None  # for each share, against the far side of the quote (RPT-7)
    order_id: str
    indication_id: str
    trader: str
    account: str
    client: str
    elsewhere: str
    saved_usd: int | None  # on the whole fill, at today's rate
    value_usd: int | None  # likewise


class HaltView(Struct, frozen=True, gc=False):
    symbol: str
    market: str
    since_us: int


class ClientViews:
    def __init__(
        self,
        participants: Participants,
        markets: Markets,
        listing: Listing,
        operations: Operations,
        orders: Orders,
        trades: Trades,
        now_us: Callable[[], int],
        clock_us: Callable[[], int] | None = None,
    ) -> None:
        # A schedule runs on the clock. The core's time is that of anyone's last command, which it would give away.
        self._now_us, self._clock_us = now_us, clock_us or now_us
        self._firms, self._listing, self._halts = participants.firms, listing, operations.halts
        self._markets, self._orders, self._trades = markets.by_code, orders.by_id, trades.by_id

    def order_ids(self, viewer: Viewer, state: OrderState | None = None, symbol: str = "") -> list[str]:
        """Oldest first. Refused orders are listed only when asked for, and those made from indications never."""
        if viewer.desk:
            own = [order for order in self._orders.values() if order.staff]
        else:
            own = [order for order in self._orders.values() if order.owner == viewer.firm] if viewer.firm else []
        return [
            order.id
            for order in own
            if (order.state == state if state else order.state != "refused")
            and symbol in ("", order.symbol)
            and not order.indication
        ]

    def order(self, viewer: Viewer, order_id: str, retired: dict[str, Order] | None = None) -> OrderView | None:
        """`retired` has the last images of orders that the core has just let go of."""
        order = self._orders.get(order_id) or (retired or {}).get(order_id)
        if not order or order.indication or not _may_see(viewer, order):
            return None
        return _order_view(order, self._scheduled(order))

    def scheduled(self, viewer: Viewer, order_id: str) -> int | None:
        """None unless it is an open worked order of the viewer's."""
        order = self._orders.get(order_id)
        return self._scheduled(order) if order and _may_see(viewer, order) else None

    def _scheduled(self, order: Order) -> int | None:
        is_worked = order.routing == "worked" and order.state == "open"
        return scheduled(order, self._listing.stocks[order.symbol], self._clock_us()) if is_worked else None

    def owner_for_cancel(self, viewer: Viewer, order_id: str) -> str | None:
        """A trader may also cancel the order made from an indication of its own, but not a colleague's."""
        order = self._orders.get(order_id)
        if order is None or not _may_see(viewer, order) or (order.indication and order.trader != viewer.trader):
            return None
        return order.owner

    def fills(self, viewer: Viewer, trade: Trade) -> list[FillView]:
        """The firm's own part in a trade. One that went to the error account is, for its clients, cancelled."""
        stock = self._listing.stocks.get(trade.symbol)
        views = []
        for number, fill in enumerate((fill for fill in trade.fills if fill.owner == viewer.firm), 1):
            far = trade.ask if fill.side == "buy" else trade.bid
            saved = None if far is None else far - fill.price if fill.side == "buy" else fill.price - far
            state = "cancelled" if trade.state == "error_account" or not fill.quantity else trade.state
            views.append(
                FillView(
                    trade_id=trade.id,
                    number=number,
                    symbol=trade.symbol,
                    side=fill.side,
                    quantity=fill.quantity,
                    price=fill.price,
                    time_us=trade.time_us,
                    book=trade.book,
                    function=fill.function,
                    state=state,
                    currency=stock.currency if stock else "",
                    commission=fill.commission,
                    bid=trade.bid,
                    ask=trade.ask,
                    saved=saved,
                    order_id="" if fill.indication else fill.order_id,
                    indication_id=fill.indication,
                    trader=fill.trader,
                    account=fill.account,
                    client="" if fill.firm == fill.owner else fill.firm,
                    elsewhere=trade.elsewhere,
                    saved_usd=stock.usd(saved * fill.quantity) if stock and saved is not None else None,
                    value_usd=stock.usd(fill.quantity * fill.price) if stock else None,
                )
            )
        return views

    def fills_of(self, viewer: Viewer, trade_id: str, retired: dict[str, Trade]) -> list[FillView]:
        trade = self._trades.get(trade_id) or retired.get(trade_id)
        return self.fills(viewer, trade) if trade else []

    def fills_today(self, viewer: Viewer, most_trades: int) -> list[FillView]:
        """The latest, oldest first."""
        stocks, own = self._listing.stocks, list[Trade]()
        for trade in reversed(self._trades.values()) if viewer.firm else ():
            for fill in trade.fills:
                # An older trade is held only while a broker has not answered, which is not the client's to know.
                # Nor is whether a trade of a shelved order is still held, which depends on the contra,
                # even once a revision has recalled that order.
                today = fill.owner == viewer.firm and trade.day == stocks[trade.symbol].market.day
                if today and (order := self._orders.get(fill.order_id)) and not order.recalled:
                    own.append(trade)
                    break
            if len(own) == most_trades:
                break
        return [fill for trade in reversed(own) for fill in self.fills(viewer, trade)]

    def elections(self, viewer: Viewer) -> dict[str, bool]:
        """Those that the firm's role may make (WHO-5)."""
        firm = self._firms.get(viewer.firm)
        if firm is None:
            return {}
        return {name: firm.elections[name] for name, (_, roles) in ELECTIONS.items() if firm.setup.role in roles}

    def halts(self, viewer: Viewer) -> list[HaltView]:
        firm, stocks = self._firms.get(viewer.firm), self._listing.stocks
        denied = firm.setup.denied_markets if firm else ()
        return [
            HaltView(halt.symbol, halt.market, halt.since_us)
            for halt in self._halts.values()
            if (stocks[halt.symbol].market.code if halt.symbol else halt.market) not in denied
        ]

    def markets(self) -> list[MarketView]:
        return [market_view(market) for market in self._markets.values() if not market.today.removed]

    def quote(self, symbol: str) -> QuoteView | None:
        stock = self._listing.stocks.get(symbol)
        return quote_view(stock, self._now_us()) if stock else None

    def symbol(self, typed: str) -> str | None:
        """The listed symbol that was meant by any of a stock's names, in either case."""
        stock = self._listing.lines.typed(typed)
        return stock.symbol if stock else None

    def stock(self, symbol: str) -> StockView:
        return stock_view(self._listing.stocks[symbol], self._now_us())

    def search(self, text: str) -> Iterator[str]:
        """The stock that the text names, symbols that begin with it, then symbols, ISINs and names that have it."""
        named = self._listing.lines.typed(text)
        text, later = text.upper(), []
        if named:
            yield named.symbol
        for symbol, stock in self._listing.stocks.items():
            if stock.prices.delisted or stock is named:
                continue
            if (name := symbol.upper()).startswith(text) or name.lstrip("0").startswith(text):
                yield symbol
            elif text in name or text in stock.instrument.isin or text in stock.instrument.name.upper():
                later.append(symbol)
        yield from later


def _may_see(viewer: Viewer, order: Order) -> bool:
    return bool(order.staff) if viewer.desk else order.owner == viewer.firm


def _order_view(order: Order, due: int | None) -> OrderView:
    return OrderView(
        id=order.id,
        symbol=order.symbol,
        side=order.side,
        quantity=order.quantity,
        filled=order.filled,
        left=order.left,
        average=order.average,
        limit=order.limit,
        book=order.book,
        state=order.state,
        time_in_force=order.time_in_force,
        expires_us=order.expires_us,
        peg=order.peg,
        offset=order.offset,
        min_quantity=order.min_quantity,
        slice=order.slice,
        conditional=order.conditional,
        short=order.short,
        routing=order.routing,
        locked=order.locked,
        firm=order.owner,
        client="" if order.firm == order.owner else order.firm,
        account=order.account,
        trader=order.trader or order.staff,
        source="desk" if order.staff else "fix" if order.session else "desktop",
        client_order_id=order.client_id,
        entered_us=order.entered_us,
        ended_us=order.ended_us,
        function=order.function,
        reason=order.reason,
        participation_pct=order.participation_pct,
        filled_elsewhere=order.filled_elsewhere,
        scheduled=due,
    )


class Views:
    def __init__(self, orders: Orders, reporting: Reporting, broker_orders: BrokerOrders) -> None:
        self._orders, self._reporting, self._broker_orders = orders, reporting, broker_orders

    def gauges(self) -> dict[str, int]:
        """Counts for the metrics. A trade held until its reporting time is not yet unreported."""
        states = [ticket.state for ticket in self._reporting.tickets.values()]
        return {
            "open_orders": self._orders.open_count,
            "unreported_trades": len(states) - states.count("held"),
            "exceptions": states.count("exception"),
            "broker_orders": len(self._broker_orders.out),
        }

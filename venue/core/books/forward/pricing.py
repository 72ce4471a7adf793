"""Indicative trades, and their correction to the day's price or their cancellation (FWD-3, FWD-4)."""

from venue.core.kernel.context import Context
from venue.core.market.day import MarketDay
from venue.core.market.day_prices import Kind, day_price
from venue.core.market.listing import Listing
from venue.core.market.passing_days import Markets
from venue.core.market.stock import Stock
from venue.core.model.commands import ReviseTrade
from venue.core.model.rows import Order, Trade
from venue.core.model.units import MINUTE, format_decimal, is_far
from venue.core.post_trade.reporting import Reporting
from venue.core.post_trade.revisions import Revisions
from venue.core.post_trade.trades import Trades

REMINDER_US = 30 * MINUTE


class ForwardPricing:
    def __init__(
        self,
        context: Context,
        markets: Markets,
        listing: Listing,
        trades: Trades,
        reporting: Reporting,
        revisions: Revisions,
    ) -> None:
        self._context, self._trades, self._reporting, self._revisions = context, trades, reporting, revisions
        self._markets, self._listing = markets, listing
        self._todays: dict[str, list[Trade]] = {}  # by symbol
        for trade in trades.by_id.values():
            if trade.book in ("close", "vwap") and trade.day == markets.by_code[trade.market].day:
                self._todays.setdefault(trade.symbol, []).append(trade)
        context.timers.on("unpriced", self._remind)

    def cross(self, taker: Order, contra: Order, stock: Stock, quantity: int, price: int) -> None:
        indicative = day_price(stock, taker.book) is None
        trade = self._trades.cross(taker, contra, stock, quantity, price, indicative)
        self._todays.setdefault(stock.symbol, []).append(trade)
        timers, remind_us = self._context.timers, stock.market.prices_due_us - REMINDER_US
        if indicative and self._context.now_us < remind_us and not timers.is_set("unpriced", stock.market.code):
            timers.set("unpriced", stock.market.code, remind_us)

    def correct(self, stock: Stock, kind: Kind, fed: bool) -> None:
        price = day_price(stock, kind)
        assert price is not None
        trades = [trade for trade in self._todays.get(stock.symbol, ()) if trade.book == kind]
        reference, most_pct = stock.mid or stock.prices.last, stock.market.setup.max_jump_pct
        if fed and trades and kind == "close" and reference and most_pct and is_far(price, reference, most_pct):
            text = f"The feed gave {format_decimal(price)} as the close of {stock.symbol}, far from its last price."
            self._context.alert("doubtful_price", text, stock.market.code)
        again = reported = 0
        for trade in trades:
            if trade.state == "indicative":
                trade.state = "final"
                self._revisions.correct(trade, trade.quantity, price, f"the day's {kind} price is known", "FWD-4")
                self._reporting.submit(trade, stock)
            elif trade.state != "final" or trade.price == price:
                continue
            elif trade.broker or trade.resolved:
                reported += 1
            else:
                again += 1
                text = f"the day's {kind} price was corrected"
                self._reporting.note(trade, "correct", text, "FWD-4")
                self._revisions.correct(trade, trade.quantity, price, text, "FWD-4")
        if again or reported:
            text = (
                f"The {kind} price of {stock.symbol} changed to {format_decimal(price)}. "
                f"Trades corrected again: {again}. Already reported at the old price: {reported}."
            )
            self._context.alert("price_corrected", text, stock.market.code)

    def give_up(self, market: MarketDay) -> None:
        """By the trade's market, which its orders leave with, as a reload may since have moved its stock."""
        if self._context.in_doubt:  # the price may have come in the time that the restore lost (OPS-4)
            return
        for symbol in sorted(self._todays):
            for trade in self._todays[symbol]:
                if trade.market == market.code and trade.state == "indicative":
                    self._cancel(trade)

    def give_up_overdue(self) -> None:
        for trade in [trade for trade in self._trades.by_id.values() if self.is_overdue(trade)]:
            self._cancel(trade)

    def is_overdue(self, trade: Trade) -> bool:
        """Only while a restored venue is in doubt does an indicative trade outlast its time."""
        market = self._markets.by_code[trade.market]
        return trade.state == "indicative" and (trade.day < market.day or self._context.now_us >= market.prices_due_us)

    def price_overdue(self, command: ReviseTrade) -> None:
        """No day's price will reach it now, so the one that the operator gives is final."""
        trade = self._trades.by_id.get(command.trade_id)
        if trade and command.action == "correct" and command.price and self.is_overdue(trade):
            trade.state = "final"
            self._reporting.submit(trade, self._listing.stocks[trade.symbol])

    def end_day(self, market: MarketDay) -> None:
        self.give_up(market)
        others = {symbol: [t for t in trades if t.market != market.code] for symbol, trades in self._todays.items()}
        self._todays = {symbol: trades for symbol, trades in others.items() if trades}

    def _cancel(self, trade: Trade) -> None:
        self._revisions.cancel(trade, "no_price", f"no {trade.book} price came in time", "FWD-4")

    def _remind(self, code: str) -> None:
        """A feed that sends its close once, during the auction and unchanged, has given none."""
        todays = (trade for trades in self._todays.values() for trade in trades)
        if count := sum(trade.market == code and trade.state == "indicative" for trade in todays):
            text = f"Trades in {code} that have no close or VWAP yet: {count}. They are cancelled in 30 minutes."
            self._context.alert("price_missing", text, code)

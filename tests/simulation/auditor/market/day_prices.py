"""Which close and VWAP count (FWD-4), and that each is recorded (RPT-12)."""

from tests.simulation.auditor.facts import require
from tests.simulation.auditor.market.days import SECOND
from tests.simulation.auditor.market.quotes import is_far

WARNING_US = 1_800 * SECOND


def auction_end_us(market):
    return market.exchange_close_us + market.spec.closing_auction_us


class DayPrices:
    def __init__(self, facts, reporting, alerts):
        self.facts, self.reporting, self.alerts = facts, reporting, alerts
        self.given, self.unrecorded = {}, []  # the latest by symbol, day and kind
        facts.on_day_start.append(self._day_started)

    def recorded(self, event):
        figure = (event.symbol, event.day, event.kind), event.price
        require(figure in self.unrecorded, "RPT-12", "a figure that does not count was recorded:", event)
        self.unrecorded.remove(figure)

    def check(self):
        require(not self.unrecorded, "RPT-12", "a day's price was not recorded:", self.unrecorded)

    def _give(self, stock, day, kind, price):
        self.given[stock.symbol, day, kind] = price
        self.unrecorded.append(((stock.symbol, day, kind), price))

    def _day_started(self, market):
        if hours := market.spec.books.get("close"):
            self.facts.when(market.at(market.day, hours.end_s) - WARNING_US, self._warn, market)

    def _warn(self, market):
        if any(t.stock.market is market and not t.overdue for t in self.reporting.indicative.values()):
            self.alerts.must("price_missing")

    def from_feed(self, stock, kind, price):
        now, market = self.facts.now, stock.market
        too_early = now < (auction_end_us(market) if price == stock.prev_close else market.exchange_close_us)
        if not too_early and stock.fed_today.get(kind) != price:  # a repeat does not undo the operator's figure
            stock.fed_today[kind] = price
            most_pct = market.spec.max_jump_pct
            if kind == "close" and most_pct and stock.reference() and is_far(price, stock.reference(), most_pct):
                self.alerts.may("doubtful_price")  # if it prices a trade
            self._set(stock, kind, price)

    def from_operator(self, command):
        stock = self.facts.stocks[command.symbol]
        if command.previous_day:
            self._correct_last_day(stock, command.kind, command.price)
            return
        far = stock.reference() and is_far(command.price, stock.reference(), stock.market.spec.far_price_pct)
        if far or self.facts.now < auction_end_us(stock.market):
            self.alerts.must("doubtful_price")
        self._set(stock, command.kind, command.price)

    def _correct_last_day(self, stock, kind, price):
        """That day's trades are left to the operator's revisions."""
        market, facts = stock.market, self.facts
        self.alerts.must("price_corrected")
        self._give(stock, market.trading_day(market.day, -1), kind, price)
        if kind == "close":
            stock.fed_close = price
            stock.work_out_terms(facts.fx, minimums=not market.trading or facts.now < market.hours["block"][0])
            facts.touch(stock)

    def _set(self, stock, kind, price):
        if getattr(stock, kind) == price:
            return
        setattr(stock, kind, price)
        self._give(stock, stock.market.day, kind, price)
        if self.reporting.priced(stock, kind, price):
            self.alerts.must("price_corrected")
        self.facts.touch(stock)

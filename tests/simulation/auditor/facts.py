"""What the inputs alone establish: the time, calendars, stocks, halts, firms and their elections."""

import heapq
import itertools
from collections import deque
from datetime import timedelta
from fractions import Fraction
from math import ceil

from tests.simulation.auditor.market.days import MarketFacts

ONE = 10**9
HUNDRED = 100 * ONE
BOOKS = ("block", "limit", "close", "vwap")
OTHER = {"buy": "sell", "sell": "buy"}
CONTRAS = {"proprietary_contras", "conditional_contras", "unreliable_contras"}
ON_BY_DEFAULT = {"manual_contras", "negotiation", "self_cross"} | CONTRAS
MAY_ELECT = {
    "member": {"partners", "broker_blocks", "targeted", "algo_invitations", "disclose_executions", "negotiation"}
    | {"self_cross", *CONTRAS},
    "desk": {"partners", "algo_invitations", "disclose_executions", "manual_contras", "self_cross", *CONTRAS},
}


class Violation(Exception):
    def __init__(self, rule, text):
        super().__init__(f"{rule}: {text}")
        self.rule, self.text = rule, text


def require(condition, rule, text, *details):
    if not condition:
        raise Violation(rule, " ".join([text, *map(repr, details)]))


def within(side, limit, price):
    return limit is None or (price <= limit if side == "buy" else price >= limit)


def shunned(one, other):
    """WHO-5, for two orders or indications."""
    return any(
        (theirs.owner.spec.proprietary or theirs.firm.spec.proprietary) and not mine.owner.elects("proprietary_contras")
        for mine, theirs in ((one, other), (other, one))
    )


class StockFacts:
    def __init__(self, instrument, market):
        self.symbol, self.instrument, self.market = instrument.symbol, instrument, market
        self.listed, self.suspended, self.barred = True, False, False
        self.bid = self.ask = self.last = self.close = self.vwap = self.volume = self.fed_close = None
        self.next_close = self.month_close = None  # an evening list's (MKT-17), and the last month's (MKT-18)
        self.live_volume = None  # given since the stock opened, on this connection
        self.opened, self.volumes, self.fed_today = False, [], {}
        self.currency = instrument.currency or market.spec.currency
        # Kept by `market.quotes`. `doubt` is None for a sound quote. It `waits` while more of the feed is unread.
        self.doubt, self.bests, self.sale, self.sound_mid, self.jumped = "unsound", None, None, None, None
        self.has_book = self.quoted = self.lost = self.silenced = self.waits = False
        self.quoted_us = self.doubted_us = self.review_us = 0
        self.firm_first = False  # COND-6
        self.paused = []  # rounds that are over, and wait for the feed
        self.orders = {book: [] for book in BOOKS}
        self.indications = []
        # By book: the naive matching that is under way, and what it has decided but the venue has yet to show.
        self.tasks = {book: deque() for book in BOOKS}
        self.expected = {book: [] for book in BOOKS}
        self.kept_apart, self.apart_at = set(), None  # RPT-4: the pairs, and the quote
        self.timed = self.timed_us = 0  # how many of its deadlines fell at that moment

    def work_out_terms(self, fx, minimums=True):
        spec, instrument = self.market.spec, self.instrument
        self.lot, self.prev_close = instrument.lot, self.fed_close or instrument.prev_close
        recent = self.volumes[-spec.adv_days :]
        self.adv = int(sum(recent) / len(recent) + 0.5) if len(recent) == spec.adv_days else instrument.adv
        if minimums:
            self.minimum, self.order_minimum = self.shares(spec.minimum, fx), self.shares(spec.order_minimum, fx)
        self.invitation_minimum = None
        if inviting := spec.inviting:
            lacks_adv = inviting.needs_adv and not self.adv
            self.invitation_minimum = self.minimum if lacks_adv else self.shares(inviting.minimum, fx)

    def shares(self, minimum, fx):
        """MKT-1."""
        terms = [minimum.shares] if minimum.shares else []
        if minimum.usd and self.prev_close:
            terms.append(Fraction(minimum.usd * fx[self.currency], ONE * self.prev_close))
        if minimum.local and self.prev_close:
            terms.append(Fraction(minimum.local, self.prev_close))
        if minimum.adv_pct and self.adv:
            terms.append(Fraction(self.adv * minimum.adv_pct, HUNDRED))
        return max(1, ceil(Fraction(min(terms, default=1)) / self.lot)) * self.lot

    def mid(self):
        """None without a sound quote (MKT-7)."""
        return None if self.doubt else (self.bid + self.ask) // 2

    def read_mid(self):
        """None too while the feed may already have replaced it (MKT-15)."""
        return None if self.waits else self.mid()

    def reference(self):
        return self.mid() or self.last or self.prev_close

    def valued_at(self, side, limit):
        """ORD-2. Zero if nothing says."""
        reference = self.reference() or 0
        return max(limit or 0, reference) if side == "sell" else limit or reference

    def unsettled(self, now):
        """Whether it has just passed through states that no view shows any more."""
        return self.timed > 1 and self.timed_us == now

    def in_band(self, price):
        band = self.market.spec.price_band_pct
        return not band or not self.prev_close or abs(price - self.prev_close) * HUNDRED <= band * self.prev_close

    @property
    def exchange_hours(self):
        market = self.market
        ends = [end_us for flag, end_us in market.flag_ends_us.items() if flag in self.instrument.flags]
        return [(start, min([end, *ends])) for start, end in market.exchange_hours]

    def in_exchange_hours(self, now):
        return any(start <= now < end for start, end in self.exchange_hours)

    def primary_trading(self, now):
        return self.opened and not self.suspended and self.in_exchange_hours(now)

    def can_complete(self, now):
        """MKT-18: exchange orders need an exchange that is open."""
        return self.market.spec.completion == "report" or self.in_exchange_hours(now)

    @property
    def restricted(self):
        spec, instrument = self.market.spec, self.instrument
        return (
            self.barred
            or self.symbol in spec.restricted
            or instrument.type in spec.restricted_types
            or any(flag in spec.restricted_flags for flag in instrument.flags)
            or bool(spec.required_flags and not set(spec.required_flags) & set(instrument.flags))
        )


class FirmFacts:
    def __init__(self, spec):
        self.name, self.spec, self.elected, self.suspended, self.barred = spec.name, spec, {}, False, False
        self.requests, self.barred_in = [], None  # COND-5: whether it honoured each, and whose day its bar lasts
        self.fewest_kept = spec.finished_orders_kept  # under any configuration so far
        self.orders = []  # as the named client; today's and open ones
        self.indications = []

    def elects(self, election):
        return self.elected.get(election, self.spec.elections.get(election, election in ON_BY_DEFAULT))

    def related(self, other):
        return self is other or (self.spec.group != "" and self.spec.group == other.spec.group)


class Facts:
    def __init__(self):
        self.now, self.started_us, self.fx = 0, 0, {}
        self.markets, self.stocks, self.firms, self.sessions = {}, {}, {}, {}
        self.connected, self.halts = set(), set()
        self.in_doubt = False  # from a restore until the venue resumes (OPS-4)
        self.touched = {}  # the stocks to check once the command is over
        self.on_book_end, self.on_day_end, self.on_day_start = [], [], []
        self.deadlines, self.numbers = [], itertools.count(1)

    def touch(self, stock):
        self.touched[stock.symbol] = stock

    def touch_all(self, stocks=None):
        for stock in self.stocks.values() if stocks is None else stocks:
            self.touched[stock.symbol] = stock

    def when(self, time_us, action, *arguments):
        place = (arguments[-1:] != ("expired",), next(self.numbers))  # an expiry comes before all else at its time
        heapq.heappush(self.deadlines, (time_us, place, action, arguments))

    def advance(self, now):
        deadlines = self.deadlines
        while deadlines and deadlines[0][0] <= now:
            time_us, _, action, arguments = heapq.heappop(deadlines)
            self.now = max(self.now, time_us)
            action(*arguments)
        self.now = now

    def halted(self, stock):
        halts = self.halts
        return bool(halts) and (
            ("", "") in halts or (stock.symbol, "") in halts or ("", stock.market.spec.code) in halts
        )

    def matches(self, stock, book):
        is_open = stock.market.is_open(book, self.now) and stock.can_complete(self.now)
        return is_open and not stock.suspended and not self.halted(stock)

    def has_broker(self, stock):
        spec = stock.market.spec
        return spec.completion == "report" or not self.connected.isdisjoint(spec.brokers)

    def usd(self, stock, amount):
        return amount * ONE // self.fx[stock.currency]

    def configure(self, command):
        if setup := command.setup:
            self.fx, self.sessions = setup.fx, {}
            for name, spec in setup.firms.items():
                firm = self.firms.setdefault(name, FirmFacts(spec))
                for election in list(firm.elected):
                    if spec.elections.get(election) != firm.spec.elections.get(election):
                        del firm.elected[election]
                firm.spec, firm.fewest_kept = spec, min(firm.fewest_kept, spec.finished_orders_kept)
                self.sessions |= dict.fromkeys(spec.sessions, firm)
            for code, spec in setup.markets.items():
                market = self.markets.setdefault(code, MarketFacts(spec))
                market.spec = spec
                if market.day is None:
                    self._begin_day(market)
        for instrument in command.listed:
            market = self.markets[instrument.market]
            if (stock := self.stocks.get(instrument.symbol)) is None:
                stock = self.stocks[instrument.symbol] = StockFacts(instrument, market)
                market.stocks.append(stock)
                stock.work_out_terms(self.fx)
            stock.instrument, stock.listed = instrument, True
            early = not market.trading or self.now < market.hours["block"][0]
            stock.work_out_terms(self.fx, minimums=early or instrument.lot != stock.lot)
        for symbol in command.delisted:
            self.stocks[symbol].listed = False
        self.touch_all()

    def close_early(self, market, at_us):
        open_books = [book for book in market.hours if market.takes(book, self.now)]
        market.set_hours(at_us)
        for book in open_books:
            self.when(market.hours[book][1], self._end_book, market, book)
        self.advance(self.now)

    def _begin_day(self, market):
        if market.day is not None:
            for stock in market.stocks:
                if market.trading:
                    stock.fed_close = stock.next_close or stock.close or stock.fed_close
                    if stock.volume is not None:
                        stock.volumes.append(stock.volume)
                stock.last = stock.close = stock.vwap = stock.volume = stock.next_close = None
                stock.opened, stock.fed_today, stock.live_volume = False, {}, None
                stock.kept_apart.clear()
                stock.work_out_terms(self.fx)
                if (market.day + timedelta(1)).day == 1:
                    stock.month_close = stock.prev_close
            for listener in self.on_day_end:
                listener(market)
        market.begin(self.now)
        self.touch_all(market.stocks)
        for listener in self.on_day_start:
            listener(market)
        self.when(market.midnight_us, self._begin_day, market)
        for book, (start, end) in market.hours.items():
            if end > self.now:
                self.when(start, self.touch_all, market.stocks)
                self.when(end, self._end_book, market, book)
        for time_us in itertools.chain(*market.exchange_hours, market.flag_ends_us.values()):
            self.when(time_us, self.touch_all, market.stocks)

    def _end_book(self, market, book):
        if market.hours.get(book, (0, 0))[1] == self.now:
            self.touch_all(market.stocks)
            for listener in self.on_book_end:
                listener(market, book)

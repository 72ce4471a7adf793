"""One seeded run: bursts of trading spread over about a week, many of them across the edge of some book's hours."""

import heapq
import itertools
import random
from collections import Counter

from tests.simulation.actors.brokers import Brokers
from tests.simulation.actors.clients import Clients
from tests.simulation.actors.feed import Feed
from tests.simulation.actors.offices import Offices
from tests.simulation.actors.operations import Network, Operator
from tests.simulation.actors.traders import Traders
from tests.simulation.auditor.facts import Violation
from tests.simulation.auditor.market.days import moment
from tests.simulation.runner import Restart, Runner, watchdog
from tests.simulation.world import BROKERS, FEED
from venue.core.model.commands import Tick
from venue.core.model.events import BrokerCancel, BrokerOrder, BrokerReport, Report
from venue.core.model.units import SECOND

GAPS_US = (0, 0, 1, 700, 700, 30_000, 30_000, 200_000, 200_000, 200_000, 999_983, 999_983, 3_999_971)
BURST_STEPS = 150


class Run:
    """`steps` holds each (time, action) so far, and `violation` what ended the run, if anything did."""

    def __init__(self, seed):
        self.seed, self.rng, self.runner = seed, random.Random(seed), Runner(seed)
        self.world, self.auditor, self.facts = self.runner.world, self.runner.auditor, self.runner.auditor.facts
        self.now = moment("Asia/Hong_Kong", self.world.first_day, 0)
        self.middles = {symbol: price for symbol, (price, _) in self.world.ticks.items()}
        self.steps, self.agenda, self.numbers, self.violation = [], [], itertools.count(1), None
        self.favourite_book, self.busy = "block", []
        clients, brokers = Clients(self), Brokers(self)
        self.feed, self.network, operator = Feed(self), Network(self), Operator(self)
        self.operator, self.clients = operator, clients
        self.hearers = {
            Report: clients.hear,
            BrokerReport: brokers.hear_report,
            BrokerOrder: brokers.hear_order,
            BrokerCancel: brokers.hear_cancel,
        }
        self.runner.listeners.append(self._hear)
        self.offices = Offices(self)
        usual = {clients.order: 400, self.feed.quote: 150, clients.amend: 70, clients.cancel: 25}
        rare = {
            clients.ask: 5,
            clients.elect: 10,
            clients.repeat: 4,
            self.feed.summary: 12,
            self.feed.volume: 30,
            self.feed.suspend: 2,
            self.feed.stray: 3,
            self.feed.mishap: 3,
            self.feed.burst: 10,
            self.feed.fall_silent: 0.3,
            self.network.drop: 6,
            self.network.restart: 1,
            operator.halt: 2,
            operator.act: 4,
            operator.give_price: 3,
            operator.revise: 8,
            operator.clear: 2,
            operator.reload: 1,
            operator.relist: 1,
            operator.correct_yesterday: 0.7,
            operator.close_early: 0.1,
            Tick: 5,
        }
        # Each seed leaves out some kinds of trouble and has far more of others.
        weights = usual | {actor: weight * self.pick((0, 1, 1, 1, 3)) for actor, weight in rare.items()}
        traders = Traders(self)
        on_desktops = weights | {clients.order: 110, clients.amend: 20} | traders.weights
        self.casts = [(list(cast), list(itertools.accumulate(cast.values()))) for cast in (weights, on_desktops)]

    def go(self, commands):
        with watchdog(self.runner):
            try:
                self.do(Restart())
                while len(self.steps) < commands:
                    self._burst()
                self.runner.compare_rows()
            except Violation as violation:
                self.violation = violation
        return self

    def coverage(self):
        """Counts by section and name."""
        runner, trades = self.runner, self.auditor.reporting.trades.values()
        counts = Counter({("totals", "commands"): runner.commands - runner.timer_ticks})
        counts["totals", "ticks for timers"] = runner.timer_ticks
        for key, count in runner.covered.items():
            if isinstance(key, type):
                counts["commands", key.__name__] += count
                continue
            event_type, kind, code = key
            counts["events", f"{event_type.__name__} {kind}".strip()] += count
            if code:
                counts["reason codes", code] += count
        for _, action in self.steps:
            if fault := getattr(action, "mishap", "") or getattr(action, "flaw", ""):
                counts["faults of the feed and brokers", f"{type(action).__name__} {fault}"] += 1
        counts["seeds by the feed's dialect", self.world.feed_habits.dialect] += 1
        for trade in trades:
            counts["trades by currency", trade.stock.currency] += 1
            counts["trades by market", trade.stock.market.spec.code] += 1
            counts.update(("fills by function", fill.order.function) for fill in trade.fills)
        return counts

    def _burst(self):
        rng = self.rng
        market, edge = self._choose_moment()
        self.busy = [stock for stock in market.stocks if stock.symbol in self.middles]
        self.busy = [self.pick(self.busy)] * 6 + self.busy
        books = [book for book in market.hours if market.takes(book, self.now)]
        self.favourite_book = self.pick(["block", "block", "block", *books, *["limit"] * 3 * ("limit" in books)])
        if (turning := [book for book in books if edge in market.hours[book]]) and rng.random() < 0.7:
            self.favourite_book = turning[0]
        if self.favourite_book == "block" and self.busy[0].instrument.type == "other":
            self.busy[:6] = [self.busy[6]] * 6  # that book takes no warrants
        for session in (FEED, *BROKERS):
            self.do(self.network.connect(session))
        self.do(self.feed.quote(self.busy[0]))
        self.do(self.operator.relist_overnight(market))
        actors, weights = self.casts[self.favourite_book == "block" and rng.random() < 0.55]
        for actor in rng.choices(actors, cum_weights=weights, k=rng.randrange(20, 2 * BURST_STEPS)):
            self._wait(self.now + self.pick(GAPS_US))
            self.do(actor())
            if rng.random() < 0.04 and not market.takes(self.favourite_book, self.now):
                return
        self.do(self.clients.leave_overnight())

    def _choose_moment(self):
        """Move on to a market's next edge or some time in its hours, and now and then to any time at all."""
        rng, markets = self.rng, list(self.facts.markets.values())
        market = markets[0] if rng.random() < 0.25 else self.pick(markets)
        if markets[0].takes("vwap", self.now + 30 * SECOND) and rng.random() < 0.3:
            crosses_us = markets[0].hours["vwap"][1]  # it has only this one moment in a day
            self._wait(crosses_us - 30 * SECOND)
            if rng.random() < 0.3:
                self.later(crosses_us - SECOND - self.facts.now, self.feed.suspend)
            return markets[0], crosses_us
        if rng.random() < 0.04:
            self._wait(self.now + rng.randrange(20_000 * SECOND))
            return market, None
        while not market.takes("close" if "close" in market.hours and rng.random() < 0.3 else "block", self.now):
            if rng.random() < 0.7 and (others := [m for m in markets if m.takes("block", self.now)]):
                market = self.pick(others)
            else:
                self._pass_night(market)
        edges = [edge for hours in (*market.hours.values(), *market.exchange_hours) for edge in hours]
        edges += market.flag_ends_us.values()
        edge = self.pick(sorted({edge for edge in edges if edge > self.now})[:3])
        if rng.random() < 0.45 or not any(market.is_open(book, self.now) for book in market.hours):
            self._wait(max(self.now, edge - self.pick((0, 1, 5 * SECOND, 30 * SECOND, 60 * SECOND))))
        else:
            self._wait(self.now + rng.randrange(edge - self.now) // 2)
        return market, edge

    def _pass_night(self, market):
        """A new list may come before midnight, or after it."""
        for each in self.facts.markets.values():
            self.do(self.operator.relist_overnight(each))
        self._wait(market.midnight_us)
        self.do(Tick())
        self.do(self.operator.relist_overnight(market))
        if self.rng.random() < 0.2 and self.busy:
            self.do(self.operator.correct_yesterday())

    def _wait(self, until_us):
        agenda = self.agenda
        while agenda and agenda[0][0] <= until_us:
            time_us, _, make, arguments = heapq.heappop(agenda)
            self.now = max(self.now, time_us)
            self.do(make(*arguments))
        self.now = max(self.now, until_us)

    def do(self, action):
        if (action := self.offices.adapt(action)) is not None:
            self.steps.append((self.now, action))
            self.runner.step(self.now, action)

    def _hear(self, commands, now, events):
        for event in events:
            if hear := self.hearers.get(type(event)):
                hear(event)

    # For the actors

    def pick(self, choices):
        return choices[int(self.rng.random() * len(choices))]

    def later(self, delay_us, make, *arguments):
        heapq.heappush(self.agenda, (self.facts.now + delay_us, next(self.numbers), make, arguments))

    def mend(self, action):
        self.later(self.pick((1, 2, 5, 10, 20, 60)) * SECOND + self.now - self.facts.now, lambda: action)

    def soon(self, seconds):
        return self.now + 1 + self.rng.randrange(seconds * SECOND)

    def new_id(self):
        return f"c{next(self.numbers)}"

    def manner(self):
        return self.rng.randrange(10_000)

    def stock(self):
        if self.rng.random() < 0.02:
            return self.facts.stocks[self.pick(list(self.middles))]
        return self.pick(self.busy)

    def quantity(self, stock, book):
        """Whole lots, mostly a small multiple of the minimum, so that shares fall on either side of it."""
        least = max(stock.order_minimum, stock.minimum * (self.rng.random() < 0.5)) if book == "block" else stock.lot
        if book == "block" and self.rng.random() < 0.08:
            least = stock.invitation_minimum or least
        return least * self.pick((1, 1, 2, 2, 3, 4, 7)) + stock.lot * self.pick((0, 0, 0, 1, 2, 5))

    def limit(self, stock, side):
        tick = self.world.ticks[stock.symbol][1]
        through = self.pick((-40, -8, -4, -2, -1, 0, 0, 1, 2, 2, 4, 4, 4, 8, 8, 12, 40)) * tick // 4
        return self.middles[stock.symbol] + (through if side == "buy" else tick - through)

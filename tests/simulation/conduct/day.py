"""One day in Hong Kong under the auditor. Each firm follows scripts: generators that yield how many seconds to wait."""

import heapq
import itertools
import random
from functools import partial

from msgspec.structs import replace

from tests.simulation.auditor.market.days import moment
from tests.simulation.auditor.market.news import FeedSays, Level, News
from tests.simulation.runner import Restart, Runner
from tests.simulation.world import BROKERS, FEED, World, profile_market
from venue.core.model import commands
from venue.core.model.events import Alert, Created, Notice, Report
from venue.core.model.setup import Firm, Instrument, Session, Setup
from venue.core.model.units import SCALE, SECOND

MEMBERS = ("alpha", "beta", "gamma", "delta", "omega", "sigma")
HONEST = {**dict.fromkeys(MEMBERS, "member"), "deskco": "desk", "partner1": "partner"}
ADVERSARIES = ("prober", "freezer", "splitter", "harvester")
BUSY = [f"B{number}.HK" for number in range(4)]
QUIET = {name: f"Q{number}.HK" for number, name in enumerate(ADVERSARIES)}  # where each has only its victims
LOT, MINIMUM, PRICE, TICK = 100, 2_000, 390 * SCALE, SCALE // 5


class PlainWorld(World):
    """The profile as it is shipped. Even seeds have the guards on."""

    def __init__(self, seed, **changes):
        super().__init__(seed)
        self.first_day, self.is_guarded = self.first_day.replace(2026, 3, 10), seed % 2 == 0
        market = replace(profile_market("asia", "HK"), brokers=("BROKER",), **changes)
        if self.is_guarded:
            conditionals = replace(market.conditionals, auto_bar=True)
            market = replace(market, allocation="split_by_firm", conditionals=conditionals)
        firms = [_firm(name, role) for name, role in (HONEST | dict.fromkeys(ADVERSARIES, "member")).items()]
        firms += [Firm(name=name.lower(), role="broker", sessions={name: Session()}) for name in BROKERS]
        firms.append(Firm(name="feed", role="feed", sessions={FEED: Session()}))
        self.setup = Setup({"HK": market}, {firm.name: firm for firm in firms}, {"HKD": 78 * SCALE // 10})
        self.instruments = {
            symbol: Instrument(symbol, "HK", LOT, 20_000_000, PRICE, isin=f"HK{number:010}")
            for number, symbol in enumerate((*BUSY, *QUIET.values()))
        }
        self.ticks = dict.fromkeys(self.instruments, (PRICE, TICK))

    def variant(self, number):
        return self.setup, self.instruments


def _firm(name, role):
    elections = {"partners": True, "algo_invitations": True, "targeted": True, "broker_blocks": True}
    return Firm(
        name=name,
        role=role,
        qualified=True,
        invitation_exception=True,
        elections={"member": elections, "desk": {"partners": True}, "partner": {}}[role],
        sessions={name.upper(): Session(name if role == "member" else "")},
        users=(name,) if role == "member" else (),
    )


class Day:
    def __init__(self, seed, **changes):
        self.rng, self.runner = random.Random(f"day {seed}"), Runner(seed, world=partial(PlainWorld, **changes))
        self.world, self.auditor = self.runner.world, self.runner.auditor
        self.now = moment("Asia/Hong_Kong", self.world.first_day, 9 * 3600 + 1800)
        self.closes_us = self.now + 6 * 3600 * SECOND
        self.events, self.alerts, self.bids = [], [], dict.fromkeys(self.world.ticks, PRICE)
        self.on_request, self.on_notice = {}, {}  # by order, and by firm
        self._agenda, self._numbers = [], itertools.count(1)
        self.runner.listeners.append(self._hear)

    def open(self):
        self.do(Restart())
        for session in (FEED, *(name.upper() for name in (*HONEST, *ADVERSARIES))):
            self.do(commands.Connect(session))
        for symbol in self.bids:
            self.quote(symbol)

    def start(self, script, after_s=0):
        heapq.heappush(self._agenda, (self.now + int(after_s * SECOND), next(self._numbers), script))

    def run(self):
        while self._agenda and self._agenda[0][0] < self.closes_us:
            self.now, _, script = heapq.heappop(self._agenda)
            self.do(commands.Tick())
            if (wait_s := next(script, None)) is not None:
                self.start(script, wait_s)
        self.now = self.closes_us + 3 * 3600 * SECOND
        self.do(commands.Tick())

    def do(self, action):
        self.events = []
        self.runner.step(self.now, action)
        return self.events

    def quote(self, symbol):
        bid = self.bids[symbol]
        self.do(FeedSays((News(symbol, ((Level(bid),), (Level(bid + TICK),)), {"last": bid}, whole=True),)))

    def order(self, firm, symbol, side, quantity, answer=None, **terms):
        """The auditor's copy, which is as its reports describe it. `answer` makes a script of a firm-up request."""
        command = commands.NewOrder(firm.upper(), self.new_id(), symbol, side, quantity, **terms)
        if answer:
            command.conditional, self.on_request[command.session, command.client_id] = True, answer
        self.do(command)
        return self.auditor.ledger.by_client_id.get((command.session, command.client_id))

    def amend(self, order, quantity):
        new_id, least = self.new_id(), order.min_quantity or None
        if answer := self.on_request.get((order.session, order.client_id)):
            self.on_request[order.session, new_id] = answer
        self.do(commands.AmendOrder(order.session, new_id, order.client_id, quantity, order.limit, least))

    def cancel(self, order):
        if order and order.state == "open":
            self.do(commands.CancelOrder(order.session, self.new_id(), order.client_id))

    def firm_up(self, request, **terms):
        terms = {"limit": request.limit, "firm_up_id": request.firm_up_id} | terms
        return self.order(request.owner, request.symbol, request.side, request.quantity, **terms)

    def indicate(self, firm, symbol, side, quantity, limit=None):
        """As the firm's order system does. Returns the auditor's copy, whose `view` is what its trader sees."""
        self.do(commands.Indicate(firm.upper(), key := self.new_id(), "new", "", symbol, side, quantity, limit))
        return self.auditor.traders.by_ioi_id[firm.upper(), key]

    def restate(self, indication, quantity, action="replace"):
        i = indication
        self.do(
            commands.Indicate(i.session, self.new_id(), action, i.ioi_id, i.stock.symbol, i.side, quantity, i.limit)
        )

    def type_in(self, firm, symbol, side, quantity):
        events = self.do(commands.AddIndication(firm, firm, symbol, side, quantity))
        return self.auditor.traders.by_id[next(event.id for event in events if type(event) is Created)]

    def act(self, kind, indication, *terms, **named):
        self.do(kind(indication.firm.name, indication.trader, indication.id, *terms, **named))

    def new_id(self):
        return f"c{next(self._numbers)}"

    def _hear(self, _, __, events):
        self.events += events
        for event in events:
            if type(event) is Alert:
                self.alerts.append(event)
            elif type(event) is Report and event.kind == "firm_up":
                if answer := self.on_request.get((event.session, event.client_id)):
                    self.start(answer(event))
            elif type(event) is Notice and event.firm in self.on_notice:
                self.start(self.on_notice[event.firm](event))

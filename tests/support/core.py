"""Drive the core alone, as its clients would, on a configuration read by the real loader.

    core = Core(firms={"alpha": {"group": "one"}})     # changes are merged into CONFIG
    buy = core.buy("alpha", 10_000, "500.3", min_quantity=2_000)

After every command the rows that the record would hold are compared with the live ones, so a
change that was not saved fails the test that made it.
"""

import functools
import itertools
import json
import tempfile
from datetime import datetime
from pathlib import Path

import msgspec

from tests.support.process import merged, write_config
from venue.config.loader import load
from venue.core.engine import RULES_VERSION, Engine
from venue.core.kernel.store import LAST
from venue.core.model import commands
from venue.core.model.events import Alert, Refused, Report, RequestRefused
from venue.core.model.rows import RESTORES, Restore
from venue.core.model.units import SECOND, format_decimal, parse_decimal

STOCK = "0700.HK"  # lot 100, minimum 2,000 shares (US$100,000 at 390), invitation minimum 30,000
TODAY = "2026-03-10"  # a Tuesday
INSTRUMENTS = """symbol,market,lot,adv,prev_close,type,flags,tick,isin
0700.HK,HK,100,20000000,390,,,,KYG875721634
0005.HK,HK,400,50000,80,,,,
9999.HK,HK,100,,,,,,
4000.HK,HK,100,,100,bond,,,
INFY.NS,IN,1,8000000,1500,,,0.05,
000660.KS,KR,1,4000000,200000,,,,
Z74.SI,SG,100,30000000,3,,,,
2317.TW,TW,1000,40000000,150,,,,
AOT-R.BK,TH,100,20000000,40,,nvdr,,
TD.TO,CA,100,5000000,80,,,,
"""


def _firm(role, name, user=None):
    firm = {"role": role, "sessions": {name.upper(): {"fix": "4.4", "password": "secret"}}}
    if role in ("member", "desk", "partner"):
        firm |= {"qualified": True}
    if role in ("member", "desk"):
        firm |= {"investor_ids": {market: f"{market}-{name}" for market in ("IN", "KR", "TW")}}
        firm |= {"users": {user: {"password": "secret"}}}
    if role == "member":
        firm |= {"assets_usd": 10**9}
        firm["sessions"][name.upper()]["trader"] = user
    return firm


def member(name):
    """One more, whose trader has its name."""
    return _firm("member", name, name)


# A firm's session is its name in capitals.
TRADERS = {"alpha": "ann", "beta": "ben", "gamma": "gus", "delta": "dee"}
CONFIG = {
    "fx": {"HKD": 7.8, "INR": 85, "KRW": 1400, "SGD": 1.3, "TWD": 32, "THB": 33, "CAD": 1.4},
    "markets": {
        "HK": {"profile": "asia", "brokers": ["BROKER", "SPARE"], "routing_broker": "ROUTER"},
        "IN": {"profile": "asia", "brokers": ["MUMBAI"]},
        **{code: {"profile": "asia", "brokers": ["BROKER", "SPARE"]} for code in ("KR", "SG", "TW", "TH")},
        "CA": {"profile": "canada", "brokers": ["BROKER"]},
    },
    "firms": {
        **{name: _firm("member", name, user) for name, user in TRADERS.items()},
        "deskco": _firm("desk", "deskco", "don"),
        **{name: _firm("partner", name) for name in ("partner1", "partner2")},
        **{name: _firm("broker", name) for name in ("broker", "spare", "mumbai", "router")},
    },
}
CONFIG["firms"]["alpha"]["limits"] = CONFIG["firms"]["beta"]["limits"] = None  # drops those of the base configuration


def price(text):
    return None if text is None else parse_decimal(str(text))


def at_us(clock, day=TODAY):
    """A time in Hong Kong."""
    return int(datetime.fromisoformat(f"{day}T{clock}+08:00").timestamp()) * SECOND


@functools.cache
def _load(changes, instruments):
    with tempfile.TemporaryDirectory() as folder:
        path = write_config(Path(folder), CONFIG, instruments)
        path.write_text(json.dumps(functools.reduce(merged, json.loads(changes), json.loads(path.read_text()))))
        return load(path)


class Sent:
    """An order or an indication, as its owner's reports describe it."""

    def __init__(self, core, command, client_id):
        self.core, self.command, self.ids = core, command, [client_id]

    @property
    def reports(self):
        session = self.command.session
        return [r for r in self.core.seen(Report) if r.session == session and r.client_id in self.ids]

    @property
    def last(self):
        return self.reports[-1]

    @property
    def id(self):
        return self.reports[0].order_id

    @property
    def fills(self):
        return [(r.last_quantity, format_decimal(r.last_price)) for r in self.reports if r.kind == "fill"]

    @property
    def filled(self):
        return self.last.filled if self.reports else 0

    @property
    def state(self):
        """Such as `open`, `filled` or `cancelled unfilled`."""
        last = self.last
        return f"{last.state} {last.code}".strip() if last.state in ("refused", "cancelled") else last.state

    def cancel(self):
        """None, or the reason code of a refusal."""
        return self._request(commands.CancelOrder(self.command.session, self.core.new_id(), self.ids[0]))

    def amend(self, quantity, limit=None, **terms):
        session, request_id = self.command.session, self.core.new_id()
        return self._request(commands.AmendOrder(session, request_id, self.ids[0], quantity, price(limit), **terms))

    def firm_up(self, quantity=None, limit=None, **terms):
        assert self.last.kind == "firm_up", self.reports
        asked = self.command
        terms = {"symbol": asked.symbol, "firm_up_id": self.last.firm_up_id} | terms
        return self.core.order(asked.session, terms.pop("side", asked.side), quantity or asked.quantity, limit, **terms)

    def _request(self, command):
        self.ids.append(command.client_id)
        events = self.core.do(command)
        return next(
            (e.code for e in events if isinstance(e, RequestRefused) and e.client_id == command.client_id), None
        )


class Core:
    """A running core. It starts at 10:00 in Hong Kong, with only the feed connected and STOCK at 400 / 400.2."""

    def __init__(self, clock="10:00", day=TODAY, instruments=INSTRUMENTS, quoted=True, **changes):
        self.now_us, self.events, self.stored, self.history = at_us(clock, day), [], {}, {}
        self._numbers, self._changes, self._instruments = itertools.count(1), [changes], instruments
        self.restart()
        if quoted:
            self.quote("400", "400.2")

    def restart(self):
        """Start again from the stored rows. Every session but the feed stays disconnected, and there is no quote."""
        self.engine = Engine(self._load_table)
        self.do(commands.Start(f"seed {self.new_id()}", RULES_VERSION))
        self.configure()
        self.connect("FEED")

    def restore(self):
        """Restart, with the stored rows as a backup."""
        entry = len(self.events)
        self.stored.setdefault(RESTORES, {})[str(entry)] = msgspec.json.encode(Restore(entry, 0))
        self.restart()

    def configure(self, instruments=None, **changes):
        self._changes += [changes] if changes else []
        self._instruments = instruments or self._instruments
        self.config = _load(json.dumps(self._changes), self._instruments)
        return self.do(self.engine.changes_to(self.config.setup, self.config.instruments))

    def do(self, command):
        events = self.engine.handle(command, self.now_us)
        msgspec.json.encode([command, events])  # as the record must be able to
        self.events += events
        self._store()
        return events

    def refusal(self, command):
        """Carry out an HTTP caller's command. Returns None, or the reason code of its refusal."""
        return next((event.code for event in self.do(command) if isinstance(event, Refused)), None)

    def seen(self, kind, session=None):
        return [e for e in self.events if isinstance(e, kind) and (session is None or e.session == session)]

    def alerts(self):
        return [alert.kind for alert in self.seen(Alert)]

    def new_id(self):
        return f"c{next(self._numbers)}"

    def order(self, firm, side, quantity, limit=None, symbol=STOCK, **terms):
        client_id = terms.pop("client_id", None) or self.new_id()
        command = commands.NewOrder(firm.upper(), client_id, symbol, side, quantity, price(limit), **terms)
        self.do(command)
        return Sent(self, command, client_id)

    def buy(self, firm, *args, **terms):
        return self.order(firm, "buy", *args, **terms)

    def sell(self, firm, *args, **terms):
        return self.order(firm, "sell", *args, **terms)

    def quote(self, bid, ask, symbol=STOCK, opened=True):
        opening = price(bid or ask) if opened else None
        self.do(commands.MarketData("FEED", symbol, price(bid) or 0, price(ask) or 0, open=opening))

    def publish(self, symbol=STOCK, volume=None, **prices):
        self.do(commands.MarketData("FEED", symbol, volume=volume, **{k: price(v) for k, v in prices.items()}))

    def elect(self, firm, **elections):
        return self.refusal(commands.Elect(firm, elections))

    def connect(self, *sessions):
        for session in sessions:
            self.do(commands.Connect(session))

    def disconnect(self, session):
        self.do(commands.Disconnect(session))

    def advance(self, seconds):
        self.now_us += round(seconds * SECOND)
        self.do(commands.Tick())

    def at(self, clock, day=TODAY):
        assert at_us(clock, day) >= self.now_us
        self.now_us = at_us(clock, day)
        self.do(commands.Tick())

    def _load_table(self, name, row_type):
        return {key: msgspec.json.decode(row, type=row_type) for key, row in self.stored.get(name, {}).items()}

    def _store(self):
        for name, rows in self.engine.take_changes().items():
            for key, row in rows.items():
                if row is not None:
                    self.history.setdefault(name.removeprefix(LAST), {})[key] = data = msgspec.json.encode(row)
                    if not name.startswith(LAST):
                        self.stored.setdefault(name, {})[key] = data
                else:
                    self.stored.get(name, {}).pop(key, None)
        for name, table in self.engine.store.tables.items():
            live = {key: msgspec.json.encode(row) for key, row in table.rows.items()}
            assert live == self.stored.get(name, {}), f"a change to {name} was not saved"

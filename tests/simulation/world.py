"""A seed's venue: its markets, calendars, stocks and firms, and the changes that its operator makes to them."""

import functools
import random
from datetime import date, timedelta
from typing import NamedTuple

from msgspec.structs import replace

from tests.simulation import exchanges
from tests.simulation.offices import with_offices
from venue.config.markets import read_markets
from venue.config.profiles import BUILT_IN
from venue.config.reading.document import Node
from venue.core.model.setup import (
    Calendar,
    Commission,
    Firm,
    Instrument,
    Limits,
    OrderInvitations,
    Session,
    Setup,
    Surveillance,
)
from venue.core.model.terms import ELECTIONS
from venue.core.model.units import SCALE, SECOND, parse_decimal

# By market: the currency's rate, then a typical stock's price, lot and tick.
MARKETS = {
    "HK": ("7.8", "390", 100, "0.2"),
    "IN": ("85", "1500", 1, "0.05"),
    "ID": ("16000", "9000", 100, "25"),
    "KR": ("1400", "200000", 1, "500"),
    "MY": ("4.4", "9.5", 100, "0.01"),
    "PK": ("280", "220", 500, "0.01"),
    "PH": ("57", "140", 10, "0.1"),
    "SG": ("1.3", "3", 100, "0.01"),
    "TW": ("32", "150", 1000, "0.5"),
    "TH": ("33", "40", 100, "0.25"),
    "CA": ("1.4", "80", 100, "0.01"),
}
MEMBERS = ("alpha", "beta", "gamma", "delta", "omega")
DESKS = ("deskco", "fund", "outsource")
PARTNERS = ("partner1", "partner2")
BROKERS = ("BROKER", "SPARE", "MUMBAI", "ROUTER")
FEED = "FEED"
# Each way of telling a book, with the settings of `depth` that suit it.
DIALECTS = {
    "snapshots": (None, "top", "full"),
    "top": (None, "top"),
    "top_ids": ("top",),
    "id": (None, "full"),
    "position": (None, "full"),
    "price": (None, "full"),
}
CONTRAS = ("proprietary_contras", "conditional_contras", "unreliable_contras")
FUNCTIONS = ("negotiated", "automatic", "invitation", "broker_block", "worked", "limit", "close", "vwap")


STRICT = Surveillance(
    probing_changes=3,
    probing_sizes=2,
    pings=2,
    ping_lots=30,
    sharing_orders=1,
    off_market_pct=SCALE // 20,
    ignored_invitations=2,
)


@functools.cache
def profile_market(profile, code):
    """As shipped, but with no exchange's calendar: each seed has its own."""

    def node(value):
        return Node(BUILT_IN, 0, "", {k: node(v) for k, v in value.items()} if isinstance(value, dict) else value)

    faults = []
    entries = read_markets(node({code: {"profile": profile, "calendar": {"source": None}}}), None, faults)
    assert not faults, faults
    return entries[code].market


class FeedHabits(NamedTuple):
    dialect: str
    depth: str | None
    naming: str
    position_tag: int
    is_timed: bool


class World:
    def __init__(self, seed):
        self.seed, rng = seed, random.Random(f"world {seed}")
        # Some runs cross the end of a quarter, or a change of Toronto's clocks.
        first = rng.choice([date(2026, 3, 4), date(2026, 3, 26), date(2026, 10, 28), date(2026, 12, 28)])
        self.first_day = first + timedelta(rng.randrange(4))
        old = rng.random() < 0.2
        profiles = {code: "asia-2016" if old else "asia" for code in MARKETS if not (old and code == "PK")}
        profiles["CA"] = "canada-2014" if old and rng.random() < 0.5 else "canada"
        # A few markets a run keeps the books deep enough to be interesting.
        others = [code for code in profiles if code != "HK"]
        codes = dict.fromkeys(["HK", *rng.sample(others, 1), rng.choice(["IN", "IN", "CA", rng.choice(others)])])
        markets = {code: self._market(rng, profile_market(profiles[code], code)) for code in codes}
        self.ticks, self.instruments = {}, {}
        for code in codes:
            self._list(rng, code)
        fx = {market.currency: parse_decimal(MARKETS[code][0]) for code, market in markets.items()}
        firms, feed_rng = with_offices(seed, self._firms(rng, markets)), random.Random(f"feed {seed}")
        self._list_renminbi_line(fx)
        self.setup = Setup({code: self._guarded(feed_rng, market) for code, market in markets.items()}, firms, fx)
        self._police(random.Random(f"conduct {seed}"))
        self._localise(random.Random(f"exchanges {seed}"))
        dialect = feed_rng.choice([*DIALECTS, "id"])
        choices = (DIALECTS[dialect], ("symbol", "isin", "both"), (290, 1023), (False, False, True))
        self.feed_habits = FeedHabits(dialect, *map(feed_rng.choice, choices))

    def _police(self, rng):
        """Low thresholds in some seeds, so that ordinary flow reaches them."""
        markets, firms = self.setup.markets, self.setup.firms
        for name in (*MEMBERS, *DESKS):
            shunned = {election: False for election in CONTRAS if rng.random() < 0.12}
            firms[name] = replace(firms[name], elections=firms[name].elections | shunned)
        for code, market in markets.items():
            strict = rng.random() < 0.5
            markets[code] = replace(
                market,
                allocation="split_by_firm"
                if market.allocation == "split" and rng.random() < 0.4
                else market.allocation,
                conditionals=replace(market.conditionals, auto_bar=rng.random() < 0.3, rate_requests=6),
                exact_tries=rng.choice((1, 2, 4)),
                surveillance=STRICT if strict else market.surveillance,
            )

    def _localise(self, rng):
        markets = self.setup.markets
        for code, market in markets.items():
            markets[code] = exchanges.with_odd_days(rng, market, self.first_day)
            for line, price, tick in exchanges.awkward_stocks(rng, code):
                self.instruments[line.symbol], self.ticks[line.symbol] = line, (price, tick)
            if self.instruments[f"X.{code}"].type == "bond" and code != "HK" and rng.random() < 0.5:
                self.instruments[f"X.{code}"] = replace(self.instruments[f"X.{code}"], type="other")
        self.volume_habits = {symbol: rng.choice(("prompt",) * 4 + ("late", "never")) for symbol in self.ticks}

    def currency_of(self, symbol):
        line = self.instruments[symbol]
        return line.currency or self.setup.markets[line.market].currency

    def _list_renminbi_line(self, fx):
        """Its price is near enough to the other line's for neither to pass for a jump, by the usual limit."""
        price, fx["CNY"] = parse_decimal("358.6"), parse_decimal("7.17")
        self.instruments["R0.HK"] = replace(self.instruments["S0.HK"], symbol="R0.HK", prev_close=price, currency="CNY")
        self.ticks["R0.HK"] = (price, self.ticks["S0.HK"][1])

    def _guarded(self, rng, market):
        return replace(
            market,
            max_spread_pct=rng.choice([market.max_spread_pct, 3 * SCALE]),
            max_jump_pct=rng.choice([market.max_jump_pct, 3 * SCALE]),
            feed_silence_us=rng.choice([None, None, 20 * SECOND, 60 * SECOND, 90 * SECOND]),
        )

    def _market(self, rng, market):
        days = [self.first_day + timedelta(offset) for offset in range(1, 20)]
        rng.shuffle(days)
        weekdays, weekends = [d for d in days if d.weekday() < 5], [d for d in days if d.weekday() >= 5]
        calendar = Calendar(
            holidays=tuple(sorted(weekdays[:1])),
            half_days=tuple(sorted(weekdays[1:4])),
            extra_days=tuple(weekends[: rng.random() < 0.3]),
            known_until=rng.choice([None, self.first_day + timedelta(2)]),
        )
        return replace(
            market,
            calendar=calendar,
            brokers=("MUMBAI",) if market.code == "IN" else rng.choice([("BROKER", "SPARE"), ("SPARE", "BROKER")]),
            routing_broker="ROUTER" if rng.random() < 0.85 else None,
            max_quote_age_us=rng.choice([None, None, None, 30 * SECOND]),
            price_band_pct=rng.choice([None, None, None, SCALE // 2]),
            adv_days=rng.choice([market.adv_days, 2]),
        )

    def _list(self, rng, code):
        _, price, lot, tick = MARKETS[code]
        flags = ("nvdr",) if code == "TH" else ()
        stocks = [(price, lot, tick)]
        if code == "HK":
            stocks.append(rng.choice([("9.99", 500, "0.01"), ("20", 400, "0.02"), ("100", 50, "0.05")]))
        for number, (price, lot, tick) in enumerate(stocks):
            symbol = f"S{number}.{code}"
            adv = rng.choice([None, lot * 130, lot * 900, lot * 200_000])
            prev_close = parse_decimal(price) if number == 0 or rng.random() < 0.85 else None
            isin = f"{code}{number:010}"
            self.instruments[symbol] = Instrument(symbol, code, lot, adv, prev_close, flags=flags, isin=isin)
            self.ticks[symbol] = (parse_decimal(price), parse_decimal(tick))
        barred = {"KR": "foreign_limit", "IN": "red_flag", "TW": "disposal"}.get(code)
        kind = "equity" if barred or code == "TH" else "bond"
        self.instruments[f"X.{code}"] = Instrument(f"X.{code}", code, 100, type=kind, flags=(barred,) if barred else ())

    def _firms(self, rng, markets):
        firms = [self._trading_firm(rng, name, markets) for name in (*MEMBERS, *DESKS, *PARTNERS)]
        firms += [Firm(name=name.lower(), role="broker", sessions={name: Session()}) for name in BROKERS]
        firms.append(Firm(name="feed", role="feed", sessions={FEED: Session()}))
        return {firm.name: firm for firm in firms}

    def _trading_firm(self, rng, name, markets):
        role = "member" if name in MEMBERS else "desk" if name in DESKS else "partner"
        users = () if role == "partner" else (f"{name}_1", f"{name}_2")[: 2 if name in MEMBERS[:2] else 1]
        trader = users[0] if users else ""
        sessions = {name.upper(): Session(trader, cancel_on_disconnect=rng.random() < 0.4)}
        if name == "alpha":
            sessions |= {"ALPHA2": Session(users[1], cancel_on_disconnect=False), "ALPHACOPY": Session(drop_copy=True)}
        elections = [
            election for election, (_, roles) in ELECTIONS.items() if role in roles and election not in CONTRAS
        ]
        return Firm(
            name=name,
            role=role,
            finished_orders_kept=rng.choice((2, 10, 5000, 5000)),
            qualified=rng.random() < 0.99,
            group="holdings" if rng.random() < 0.25 else "",
            proprietary=rng.random() < 0.25,
            carry_orders=rng.random() < 0.5,
            invitation_exception=rng.random() < 0.8,
            clients=("fund", "deskco") if name == "outsource" else (),
            investor_ids={code: f"{code}-{name}" for code in markets if role != "partner" and rng.random() < 0.95},
            elections={
                e: rng.random() < (0.95 if e in ("negotiation", "targeted") else 0.7)
                for e in elections
                if rng.random() < 0.9
            },
            limits=self._limits(rng),
            restricted=tuple(rng.sample(list(self.ticks), rng.random() < 0.03)),
            denied_books=("limit",) if rng.random() < 0.04 else (),
            denied_markets=tuple(rng.sample(list(markets), rng.random() < 0.04)),
            routing=rng.choice(["worked", "follow_on"]) if role != "partner" and rng.random() < 0.06 else "here",
            commission={f: Commission(rng.randrange(9) * SCALE, rng.randrange(3) * SCALE // 100) for f in FUNCTIONS},
            least_tolerance=rng.choice([None, None, None, 3000]),
            most_tolerance=rng.choice([None, None, None, 5000]),
            order_invitations=OrderInvitations(recipients=rng.choice([None, 1, 2])),
            sessions=sessions,
            users=users,
        )

    def _limits(self, rng):
        def sometimes(*values):
            return rng.choice(values) if rng.random() < 0.15 else None

        million = 10**6 * SCALE
        return Limits(sometimes(40_000, 400_000), sometimes(million), sometimes(6 * million), sometimes(SCALE // 10))

    def variant(self, number):
        """The setup and instruments after a reload. Each is the first with a few changes."""
        markets, firms, instruments = dict(self.setup.markets), dict(self.setup.firms), dict(self.instruments)
        rng = random.Random(f"variant {self.seed} {number}")
        for _ in range(3 if number else 0):
            symbol, code = rng.choice(list(self.ticks)), rng.choice(list(markets))
            name = rng.choice((*MEMBERS, *DESKS, *PARTNERS))
            match rng.randrange(8):
                case 0:
                    markets[code] = replace(markets[code], restricted=(symbol,))
                case 1:
                    instruments.pop(symbol, None)
                case 2:
                    markets[code] = replace(markets[code], price_band_pct=rng.choice([None, SCALE // 10]))
                case 3:
                    markets[code] = replace(markets[code], max_quote_age_us=rng.choice([None, 5 * SECOND]))
                case 4 if symbol in instruments:
                    instruments[symbol] = replace(instruments[symbol], adv=instruments[symbol].lot * 500)
                case _:
                    firms[name] = self._trading_firm(rng, name, markets)
        return Setup(markets, with_offices(self.seed, firms, number), self.setup.fx), instruments

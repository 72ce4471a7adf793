"""A run replayed among changes that the auditor does not follow, to see that the core survives them.

The operator removes firms, sessions, stocks, books and markets, and changes lots, calendars, hours and brokers under
live orders; now and then a command carries an extreme number. The core must not raise, hang, lose a row or differ from
its reloaded self, and its reports must still add up.
"""

import random
from datetime import timedelta

from msgspec.structs import fields, replace

from tests.simulation.auditor.facts import require
from tests.simulation.auditor.market.news import BrokerSays, FeedSays
from tests.simulation.world import FEED
from venue.core.model.commands import Command, MarketData
from venue.core.model.events import BrokerReport, Report
from venue.core.model.setup import Calendar, Hours, Minimum

FIRST_VARIANT = 1_000
EXTREMES = (-1, 0, 1, 7, 10**9, 10**12, 10**12 + 1, 10**18, 10**18 + 10)


class Bookkeeper:
    """What must hold whatever the configuration. It stands in for the auditor."""

    def __init__(self):
        self.orders, self.exec_ids, self.holders = {}, set(), {}

    def observe(self, command, now, events, screens):
        command = getattr(command, "meant", command)
        if (answered := getattr(command, "report_id", "").partition("-")[0]) and not command.taken:
            self.holders.pop(answered, None)
        for event in events:
            if type(event) is BrokerReport and event.action == "new":
                require(event.trade_id not in self.holders, "RPT-2", "reported twice:", event)
                self.holders[event.trade_id] = event.session
            elif (
                type(event) is Report
                and event.kind not in ("status", "refused", "pending_cancel", "pending_amend")
                and not event.indication
            ):
                self._report(event)

    def _report(self, report):
        require(report.exec_id not in self.exec_ids, "DARK-2", "an execution's ID is not new:", report)
        self.exec_ids.add(report.exec_id)
        before, self.orders[report.order_id] = self.orders.get(report.order_id), report
        require((before is None) == (report.kind == "accepted"), "ORD-1", "not exactly one answer:", report)
        require(min(report.filled, report.left) >= 0, "ORD-1", "fewer than no shares:", report)
        require(report.filled + report.left <= report.quantity, "ALGO-2", "overfilled:", report)
        if report.kind == "fill":
            mine = (before.filled + report.last_quantity, before.left - report.last_quantity)
            require(mine == (report.filled, report.left), "ORD-1", "shares were not conserved:", before, report)


def upset(world, number):
    """The setup and instruments after a few drastic changes."""
    rng, setup = random.Random(f"upheaval {world.seed} {number}"), world.setup
    markets, firms, instruments, fx = dict(setup.markets), dict(setup.firms), dict(world.instruments), dict(setup.fx)
    for _ in range(rng.randint(1, 3)):
        code, name, symbol = (rng.choice(list(each)) for each in (markets, firms, world.ticks))
        match rng.randrange(8):
            case 0 if len(markets) > 1:
                del markets[code]
            case 1 if firms[name].role in ("member", "desk", "partner"):
                del firms[name]
            case 2:
                firms[name] = replace(firms[name], **rng.choice(_firm_changes(firms[name])))
            case 3:
                lot = world.instruments[symbol].lot
                changes = ({"lot": lot * 3}, {"lot": 1}, {"market": code}, {"prev_close": None}, {"currency": "USD"})
                instruments[symbol] = replace(instruments[symbol], **rng.choice(changes))
            case 4:
                fx[markets[code].currency] *= 2
            case _:
                markets[code] = replace(markets[code], **rng.choice(_market_changes(markets[code], world.first_day)))
    kept = {symbol: instrument for symbol, instrument in instruments.items() if instrument.market in markets}
    return replace(setup, markets=markets, firms=firms, fx=fx), kept


def _firm_changes(firm):
    role = {"member": "desk", "desk": "partner", "partner": "member"}.get(firm.role, firm.role)
    return ({"sessions": {}}, {"users": ()}, {"role": role}, {"investor_ids": {}}, {"clients": ("fund",)})


def _market_changes(market, first_day):
    days = tuple(first_day + timedelta(offset) for offset in range(12))
    by_exchange = market.completion == "exchange_orders"
    return (
        {"calendar": Calendar(holidays=days)},
        {"calendar": Calendar(extra_days=days)},
        {"calendar": Calendar(half_days=days)},
        {"books": {"block": Hours(0, 86_400)}},
        {"books": {book: Hours(hours.start_s + 3_600, hours.end_s + 3_600) for book, hours in market.books.items()}},
        {"timezone": "Pacific/Auckland"},
        {"timezone": "America/Toronto"},
        {"brokers": ()},
        {"brokers": market.brokers[::-1], "routing_broker": None},
        {"completion": "report" if by_exchange else "exchange_orders", "tick": market.tick or 10**7},
        {"minimum": Minimum(shares=100_000), "order_minimum": Minimum(shares=100_000)},
        {"minimum": Minimum(), "order_minimum": Minimum()},
        {"inviting": None},
        {"partners": "none", "worked_orders": False, "block_orders": False},
    )


def _as_command(action):
    """Past the translators, which would let few extreme numbers through."""
    if type(action) is FeedSays:
        news = action.news[-1]
        quote = [side[0].price if side else 0 for side in news.book or ()]
        return MarketData(FEED, news.symbol, *quote, **news.figures, timed_us=news.timed_us)
    return action.meant if type(action) is BrokerSays else action


def disturbed(seed, steps, reload):
    """`reload` makes the step that loads a variant."""
    rng, result = random.Random(f"disturbed {seed}"), steps[:1]
    for now, action in steps[1:]:
        chance = rng.random()
        if chance < 0.02:
            result.append((now, reload(FIRST_VARIANT + rng.randrange(1_000) if chance < 0.01 else 0)))
        elif chance < 0.04 and isinstance(action := _as_command(action), Command):
            numbers = [field.name for field in fields(action) if field.type in (int, int | None)]
            action = replace(action, **{rng.choice(numbers): rng.choice(EXTREMES)}) if numbers else action
        result.append((now, action))
    return result

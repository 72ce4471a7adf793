"""Stocks crowded with orders that cannot trade, and other firms' requests in them (ORD-10). The mid is 400.1."""

import itertools
from typing import NamedTuple

from tests.support.core import STOCK, Core, price
from venue.core.model import commands
from venue.core.model.events import Created, Report
from venue.core.model.units import SCALE

CENT = SCALE // 100


class Crowd(NamedTuple):
    order: object  # from a number, one order's firm, side, quantity, limit and other terms
    book: str = "block"
    firms: tuple = ()  # changes to the configuration, as pairs
    indications: tuple = ()  # each a firm, side and quantity
    market: tuple = ()


def _side(n):
    return ("buy", "sell")[n % 2]


def _keen(n):
    """A limit of its own that allows the mid, in no order."""
    return price("400.1") + (1 + n * 7919 % 10_007) * CENT * (1, -1)[n % 2]


def _all_or_none(firm, side, quantity, limit=None):
    return firm, side, quantity, limit, {"min_quantity": quantity}


def _elects(firm, **elections):
    return ((firm, {"elections": elections}),)


NO_SELF_CROSS = _elects("gamma", self_cross=False)
CROWDS = {
    "both sides": Crowd(lambda n: ("gamma", _side(n), 50_000 + 100 * n, None, {})),
    "both sides, each with its own limit": Crowd(lambda n: ("gamma", _side(n), 50_000, _keen(n), {})),
    "both sides, split by firm": Crowd(
        lambda n: ("gamma", _side(n), 50_000, None, {}), market=(("allocation", "split_by_firm"),)
    ),
    "unmet minimums": Crowd(lambda n: _all_or_none("gamma", "sell", 1_000_000 + 100 * n)),
    "unmet minimums, among orders that are away": Crowd(
        lambda n: ("gamma", "sell", 5_000, price(500), {}) if n % 2 else _all_or_none("gamma", "sell", 10**6 + 100 * n)
    ),
    "unmet minimums on both sides": Crowd(
        lambda n: (
            _all_or_none("gamma", "sell", 90_000 + n % 20 * 100) if n % 2 else _all_or_none("delta", "buy", 50_000)
        )
    ),
    "one minimum that the rest cannot meet": Crowd(
        lambda n: ("gamma", "sell", 50_000, None, {}) if n else _all_or_none("delta", "buy", 10**10)
    ),
    "facing their own indications": Crowd(
        lambda n: ("gamma", "sell", 50_000, None, {}), indications=(("gamma", "buy", 100_000),) * 5
    ),
    "unmet minimums, facing indications": Crowd(
        lambda n: _all_or_none("gamma", "sell", 10**6 + 100 * n), indications=(("delta", "buy", 100_000),) * 5
    ),
    "partners', not elected": Crowd(
        lambda n: ("partner1", "sell", 50_000, None, {}) if n else ("delta", "buy", 50_000, None, {}),
        firms=_elects("delta", broker_blocks=True),
        indications=(("delta", "buy", 100_000),),
    ),
    "conditional, and shunned": Crowd(
        lambda n: ("gamma", "sell", 50_000 + 100 * n, None, {"conditional": True}),
        firms=_elects("beta", conditional_contras=False),
    ),
    "away, and sending invitations": Crowd(
        lambda n: ("gamma", "sell", 50_000, price(500) + n * CENT, {}), firms=_elects("gamma", algo_invitations=True)
    ),
    "away, and waiting to be worked": Crowd(lambda n: ("gamma", "sell", 50_000, price(500), {"routing": "worked"})),
    "limit book, both sides": Crowd(lambda n: ("gamma", _side(n), 50_000, _keen(n), {}), "limit", NO_SELF_CROSS),
    "limit book, unmet minimums": Crowd(
        lambda n: _all_or_none("gamma", "buy", 10**6 + 100 * n) if n else ("delta", "sell", 100, None, {}), "limit"
    ),
    "close book, both sides": Crowd(lambda n: ("gamma", _side(n), 50_000, None, {}), "close", NO_SELF_CROSS),
}


class Crowded:
    """It goes round the test driver, whose look at every row would cost more than any request."""

    def __init__(self, crowd, orders):
        self._core = Core(firms=dict(crowd.firms), markets={"HK": dict(crowd.market)})
        self._book, self._ids = crowd.book, map(str, itertools.count())
        for firm, side, quantity in crowd.indications:
            made = self._do(commands.AddIndication(firm, self._trader(firm), STOCK, side, quantity))
            self._do(commands.ChangeIndication(firm, self._trader(firm), _created(made), state="active"))
        for number in range(orders):
            firm, side, quantity, limit, terms = crowd.order(number)
            events = self._do(
                commands.NewOrder(firm.upper(), next(self._ids), STOCK, side, quantity, limit, crowd.book, **terms)
            )
            assert [event.kind for event in events if type(event) is Report] == ["accepted"], events
        self.ask()  # the first look at a crowd sums it up, once

    def ask(self):
        """Beta's orders at the market and away, their cancels, an indication and an election. Returns how many."""
        for side, limit in itertools.product(("buy", "sell"), (None,) if self._book == "close" else (None, 1)):
            away = limit and price(300 if side == "buy" else 500)
            self._do(commands.NewOrder("BETA", key := next(self._ids), STOCK, side, 2_000, away, self._book))
            self._do(commands.CancelOrder("BETA", next(self._ids), key))
        made = self._do(commands.AddIndication("beta", "ben", STOCK, "buy", 20_000))
        self._do(commands.RemoveIndication("beta", "ben", _created(made)))
        self._do(commands.Elect("beta", {"disclose_executions": True}))
        self._core.engine.take_changes()
        return 7 if self._book == "close" else 11

    def _trader(self, firm):
        return self._core.engine.participants.firms[firm].setup.users[0]

    def _do(self, command):
        return self._core.engine.handle(command, self._core.now_us)


def _created(events):
    return next(event.id for event in events if type(event) is Created)

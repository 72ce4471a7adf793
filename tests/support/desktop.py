"""A venue for the desktop's tests, and the parts of its page. Import the fixtures `running` and `floor`."""

import re

import pytest

from tests.support.fix_client import FixClient
from tests.support.http_client import HttpClient
from tests.support.process import PASSWORD, VenueProcess, member

SYMBOLS = [f"{code:04}.HK" for code in range(1, 2101)]
INSTRUMENTS = "symbol,market,lot,adv,prev_close,name\nD05.SI,SG,100,4000000,44,DBS Group\nNEW.SI,SG,100,,,\n"
INSTRUMENTS += "".join(f"{symbol},HK,100,20000000,400,\n" for symbol in SYMBOLS)
MARKETS = {
    "HK": {"routing_broker": "BROKER", "books": {"vwap": "07:30-13:00"}},
    "SG": {"profile": "asia", "brokers": ["BROKER"]},
}
FIRMS = {
    "alpha": {"invitation_exception": True},
    "beta": {"invitation_exception": True},
    "gamma": member("GAMMA", "gus"),
    "delta": {**member("DELTA", "dee"), "role": "desk"},
    "outsourced": {**member("OUTSOURCED", "otto"), "role": "desk", "clients": ["gamma", "delta"]},
    "partner": {"role": "partner", "qualified": True, "sessions": {"PARTNER": {"fix": "4.4", "password": PASSWORD}}},
}


class Floor:
    """The venue with a feed and a broker, and the API as each user."""

    def __init__(self, venue):
        self.url, self.fix_port = venue.url, venue.fix_port
        self.feed, self.broker = (FixClient(name).log_on(venue.fix_port) for name in ("FEED", "BROKER"))
        self.ann, self.ben, self.olga = (HttpClient(venue.http_port, user) for user in ("ann", "ben", "olga"))
        self._unused = iter(SYMBOLS)

    def stock(self):
        self.feed.quote("399.8", "400.2", symbol := next(self._unused), last="400.1")
        return symbol

    def match(self):
        """Ann buys and Ben sells, both active. Gives the paths of their indications."""
        symbol = self.stock()
        return [indicate(self.ann, symbol, "buy"), indicate(self.ben, symbol, "sell")]


def indicate(trader, symbol, side, quantity=100_000):
    path = f"/indications/{trader.post('/indications', symbol=symbol, side=side, quantity=quantity)['id']}"
    trader.patch(path, state="active")
    return path


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    changes = {"firms": FIRMS, "markets": MARKETS, "fx": {"SGD": 1.3}}
    with VenueProcess(tmp_path_factory.mktemp("desktop"), changes, INSTRUMENTS) as venue:
        floor = Floor(venue.start())
        with floor.feed, floor.broker:
            yield floor


@pytest.fixture
def floor(running):
    for trader in (running.ann, running.ben):
        for indication in trader.get("/indications"):
            trader.delete(f"/indications/{indication['id']}")
    running.broker.sync()
    return running


def button(page, name):
    return page.get_by_role("button", name=name, exact=isinstance(name, str))


def rows(page, table):
    return page.get_by_role("grid", name=table).locator("tr[data-key]")


def card(page):
    return page.get_by_role("region", name="Proposal")


def accept_button(page):
    return button(page, re.compile("^Accept"))


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)

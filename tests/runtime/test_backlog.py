"""The core comes to the same state whether or not it hears the quotes that a backlog leaves out."""

import random
from copy import copy

import pytest

from tests.support.core import STOCK, Core, price
from venue.core.model.commands import FeedPace, MarketData
from venue.core.model.units import SECOND
from venue.runtime.backlog import Backlog

LIMITS = {"HK": {"max_spread_pct": 3, "max_jump_pct": 3, "max_quote_age": 30}}


def quote(bid, ask=None, **more):
    return MarketData("FEED", STOCK, price(str(bid)), price(str(ask or bid + 1)), **more)


def heard(core, *news):
    backlog = Backlog(core.engine.listing.stocks)
    for each in news:
        backlog.add(copy(each), "")
    return [each for each, _ in backlog.take()]


def state_of(core):
    stock = core.engine.listing.stocks[STOCK]
    last_sound_mid = core.engine.store.tables["sound_mids"].rows.get(STOCK)
    return stock.bid, stock.ask, stock.doubt, stock.sale, stock.live_volume, stock.prices, last_sound_mid


def random_news(chance, level, now_us):
    figures = {"last": price(str(level + chance.randrange(-2, 3)))}, {"volume": chance.randrange(5) * 100}, {}, {}, {}
    more = chance.choice(figures) | chance.choice(figures)
    if chance.random() < 0.15:
        return MarketData("FEED", STOCK, **more)
    if chance.random() < 0.2:
        more["timed_us"] = now_us + chance.choice([-40, -10, -1, 5]) * SECOND
    odd = {"missing": "not_firm"}, {"expires_us": now_us}, {"open": price("400")}, {"close": price("401")}
    more |= chance.choice(odd) if chance.random() < 0.03 else {}
    return quote(level, level + chance.choice([1] * 20 + [0, -1, 11, 13]), **more)


@pytest.mark.parametrize("seed", range(12))
def test_mkt_14_a_quote_is_left_out_only_if_it_changes_nothing(seed):
    chance, level, left_out = random.Random(seed), 400, 0
    whole, thinned = cores = [Core(quoted=False, markets=LIMITS) for _ in range(2)]
    for _ in range(150):
        burst, pace, wait_s = [], chance.choice(["reading"] * 5 + ["late"]), chance.choice([0, 1, 6])
        for _ in range(chance.randrange(1, 8)):
            level = max(100, level + chance.choice([-1, 0, 1] * 5 + [-5, 5, -11, 11, -20, 20]))
            burst.append(random_news(chance, level, whole.now_us))
        for core in cores:
            core.do(FeedPace("FEED", pace))
            for news in burst if core is whole else (kept := heard(core, *burst)):
                core.do(news)
            core.do(FeedPace("FEED", "current", pace))
        left_out += len(burst) - len(kept)
        assert state_of(thinned) == state_of(whole)
        for core in cores:
            core.advance(wait_s)
        assert state_of(thinned) == state_of(whole)
    assert left_out > 30


def test_mkt_14_a_drift_in_small_steps_does_not_become_a_jump():
    core = Core(quoted=False, markets=LIMITS)
    core.do(quote(400))
    assert heard(core, *map(quote, (401, 402, 403, 410, 418))) == [quote(403), quote(410), quote(418)]


def test_dark_1_the_same_is_left_out_whether_or_not_the_stock_has_an_order():
    core, burst = Core(), [quote(400), quote(401, last=price("401"), volume=500), quote(402)]
    before = heard(core, *burst)
    core.buy("alpha", 10_000)
    assert heard(core, *burst) == before == [quote(402, last=price("401"), volume=500)]

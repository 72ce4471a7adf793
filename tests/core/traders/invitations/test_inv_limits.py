"""Limits: an indication's that is away from the market (INV-5, INV-7), and an invitation's that moves (INV-9)."""

import pytest

from tests.support.core import price
from tests.support.traders import INVITABLE, Floor
from venue.core.model.commands import ChangeInvitation, Halt

FIRMS = dict.fromkeys(("alpha", "beta", "gamma"), INVITABLE)


@pytest.fixture
def floor():
    return Floor(firms=FIRMS)


def invited_by_alpha(floor, **terms):
    assert floor.indicate("alpha", "buy", 100_000, "405").invite(**terms) is None
    return floor.invited()


def move(floor, limit, who=("alpha", "ann")):
    return floor.refusal(ChangeInvitation(*who, floor.sent("alpha")[0].id, price(limit)))


@pytest.mark.parametrize("terms", [{"quantity": 100_000}, {"quantity": 1, "placed_away": 100_000}])
def test_inv_5_an_indication_that_was_always_away_counts_for_nothing(floor, terms):
    floor.indicate("gamma", "sell", limit="410", **terms)
    assert invited_by_alpha(floor) == []


@pytest.mark.parametrize("way", ["quote", "limit"])
def test_inv_5_one_moment_in_range_is_enough(floor, way):
    sell = floor.indicate("gamma", "sell", 100_000, "410")
    sell.change(state="outside")
    if way == "quote":
        floor.quote("409", "410")
        floor.quote("400", "400.2")
    else:
        sell.replace(100_000, "400")
        sell.replace(100_000, "410")
    assert invited_by_alpha(floor) == ["gamma"]


def test_inv_5_a_size_that_was_only_ever_stated_away_from_the_market_does_not_count(floor):
    floor.indicate("gamma", "sell", 100, "400").replace(100_000, "410")
    assert invited_by_alpha(floor) == []


def test_inv_6_an_indication_that_is_away_still_shows_its_traders_side(floor):
    floor.indicate("gamma", "sell", 100_000).cancel()
    floor.indicate("gamma", "buy", 100_000, "1")
    assert invited_by_alpha(floor) == []


def test_inv_7_one_that_was_always_away_does_not_put_its_trader_first(floor):
    floor.indicate("gamma", "sell", 100_000).cancel()
    floor.advance(1)
    floor.indicate("beta", "sell", 100_000).cancel()
    floor.advance(1)
    floor.indicate("gamma", "sell", 100_000, "410")
    assert invited_by_alpha(floor, recipients=1) == ["beta"]


def test_inv_9_a_moved_limit_brings_the_invitation_back_and_can_trade_at_once(floor):
    floor.indicate("beta", "sell", 100_000).cancel()
    invited_by_alpha(floor, limit="400")
    floor.advance(60)
    assert floor.sent("alpha")[0].prompted and floor.invitations("beta")[0].away
    sell = floor.sell("gamma", 40_000)
    assert move(floor, "401") is None and sell.fills == [(40_000, "400.1")]
    (sent,) = floor.sent("alpha")
    assert (sent.limit, sent.prompted, floor.invitations("beta")[0].away) == (price(401), False, False)
    assert move(floor, None) is None and floor.sent("alpha")[0].limit == price(405)


def test_inv_9_a_refused_limit_leaves_the_invitation_as_it_was():
    floor = Floor(firms=FIRMS | {"alpha": INVITABLE | {"limits": {"price_through_pct": 1}}})
    invited_by_alpha(floor, limit="401")
    refusals = [move(floor, "405.1"), move(floor, "404.2"), move(floor, "-1"), move(floor, "402", ("beta", "ben"))]
    assert refusals == ["outside_limit", "risk_limit", "bad_price", "not_found"]
    floor.do(Halt("olga"))
    assert move(floor, "402") == "halted" and floor.sent("alpha")[0].limit == price(401)

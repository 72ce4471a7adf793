"""One change to many indications, and what a trader is told of prices and of a full fill."""

import pytest

from tests.support.traders import Floor
from venue.core.model.commands import ChangeIndication, ChangeMany, RemoveIndication
from venue.core.model.events import ManyChanged, Notice


@pytest.fixture
def floor():
    return Floor()


def test_ind_2_a_refused_line_is_listed_and_stops_no_other(floor):
    for firm, quantity in (("alpha", 100_000), ("alpha", 20_000), ("alpha", 90_000), ("beta", 90_000)):
        floor.type_in(firm, "buy", quantity)
    traders = floor.engine.traders
    large, small, gone, bens = (
        view.id for view in (*traders.indications("alpha", "ann"), *traders.indications("beta", "ben"))
    )
    changes = [ChangeIndication("alpha", "ann", key, "outside", working=50_000) for key in (small, bens, large)]
    events = floor.do(ChangeMany("alpha", "ann", (*changes, RemoveIndication("alpha", "ann", gone))))
    [answer] = [event for event in events if isinstance(event, ManyChanged)]
    assert [(line.indication_id, line.code) for line in answer.refused] == [
        (small, "bad_quantity"),
        (bens, "not_found"),
    ]
    left = [(view.state, view.working) for view in traders.indications("alpha", "ann")]
    assert left == [("outside", 50_000), ("passive", 20_000)]
    assert traders.indication("beta", "ben", bens).state == "passive"


def test_neg_2_each_side_is_told_both_prices_and_only_its_own_quantity(floor):
    buy, sell = floor.pair()
    buy.propose(50_000, "400")
    sell.propose(40_000, "400.2")
    told = {firm: [notice.text for notice in floor.seen(Notice) if notice.firm == firm] for firm in ("alpha", "beta")}
    assert told["alpha"][1:] == ["You bid 400 for 50,000.", "The contra offers 400.2."]
    assert told["beta"][1:] == ["A contra invites you, and bids 400.", "You offer 400.2 for 40,000."]


@pytest.mark.parametrize("working", [60_000, 30_000])
def test_ind_5_only_a_side_with_shares_still_working_hears_that_the_match_broke(floor, working):
    buy, sell = floor.pair()
    sell.change(working=working)
    buy.propose(working)
    sell.accept()
    assert ("match_broken" in buy.notices, "match_broken" in sell.notices) == (True, False)
    assert not buy.contras and not sell.contras

"""Why did I get this fill, where firms are kept fair? (RPT-9)"""

import pytest

from tests.support.staffed import staffed_venue


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    changes = {"markets": {"HK": {"allocation": "split_by_firm"}}, "firms": {"deskco": {"proprietary": True}}}
    with staffed_venue(tmp_path_factory.mktemp("venue"), changes) as venue:
        yield venue


def parts(v, order):
    match = [step for step in v.olga.get(f"/ops/history/{order}") if step["orders"]][-1]
    return {part["order"]: part for part in match["orders"]}


def test_auto_5_a_split_by_firm_and_the_house_class_are_explained(cleared):
    house, first, second, other = (cleared.order(name, "buy", 10_000) for name in ("DESKCO", "ALPHA", "ALPHA", "GAMMA"))
    told = parts(cleared, cleared.order("BETA", "sell", 12_000))
    assert [(told[order]["outcome"], told[order]["rule"]) for order in (first, other, second, house)] == [
        ("share", "AUTO-5"),
        ("share", "AUTO-5"),
        ("behind", "AUTO-5"),
        ("behind", "AUTO-4"),
    ]
    assert "its firm's equal share" in told[first]["text"] and "firm's earlier orders" in told[second]["text"]


def test_cond_7_an_order_that_an_election_passed_over_is_explained(cleared):
    cleared.ben.patch("/elections", proprietary_contras=False, conditional_contras=False)
    house, conditional = (
        cleared.order("DESKCO", "buy", 10_000),
        cleared.order("GAMMA", "buy", 10_000, tags={23012: "C"}),
    )
    cleared.order("ALPHA", "buy", 4_000)
    told = parts(cleared, cleared.order("BETA", "sell", 12_000))
    assert [told[order]["rule"] for order in (house, conditional)] == ["WHO-5", "COND-7"]
    assert "proprietary" in told[house]["text"] and "conditional" in told[conditional]["text"]

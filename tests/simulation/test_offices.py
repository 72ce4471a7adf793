"""The simulator's hub, amendments to what has filled, and allocations (WHO-7, ORD-5, ORD-9)."""

from collections import Counter

import pytest

from tests.simulation import faults, leaks
from tests.simulation.office_faults import HUB_LEAK, OFFICE_FAULTS
from tests.simulation.simulator import Run
from venue.core.model.events import AllocationAnswer, BrokerAllocation, Report


def test_seeded_runs_reach_hubs_cut_orders_and_every_turn_of_an_allocation():
    seen = Counter()

    def count(commands, now, events):
        for event in events:
            if type(event) is Report:
                seen[event.kind, event.state] += 1
                seen[event.kind, event.session] += 1
            elif type(event) is AllocationAnswer:
                seen[event.status, event.code] += 1
            elif type(event) is BrokerAllocation:
                seen[event.action] += 1

    for seed in (1, 2, 3):
        run = Run(seed)
        run.runner.listeners.append(count)
        assert run.go(3_000).violation is None
    wanted = [("fill", "HUB/alpha"), ("fill", "HUB/gamma"), ("refused", "HUB"), ("amended", "filled"), ("taken", "")]
    wanted += [("rejected", code) for code in ("bad_allocation", "broker_rejected", "reopened")]
    assert [each for each in (*wanted, "new", "replace", "cancel") if not seen[each]] == []


# Where to begin looking for the rarer ones, which only saves time.
FIRST_SEEDS = {
    "WHO-7: losing a hub leaves its firms' orders": 11,
    "ORD-5: an order is cut while its broker has shares": 7,
}


@pytest.mark.parametrize("fault", OFFICE_FAULTS, ids=lambda fault: fault[0])
def test_the_auditor_catches_each_planted_fault(fault):
    first = FIRST_SEEDS.get(fault[0], 1)
    with faults.planted(faults.Fault(*fault)):
        assert any(Run(seed).go(2_000).violation for seed in range(first, first + 40))


def test_who_7_the_leak_test_finds_a_firm_that_learns_of_another_behind_its_hub():
    with faults.planted(faults.Fault(*HUB_LEAK)):
        differences = (leaks.compare(seed, 600).differences for seed in range(1, 12))
        assert any(text.startswith("alpha got") for each in differences for text in each)

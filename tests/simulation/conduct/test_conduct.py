"""Short forms of `scripts/simulate --conduct`, and of the part of `--leaks` that is about DARK-5."""

from collections import Counter
from types import SimpleNamespace

import pytest

from tests.simulation.actors import clients
from tests.simulation.conduct import measure, steps
from tests.simulation.simulator import Run
from venue.core.orders import book_side, queue
from venue.core.traders.invitations import from_orders
from venue.core.traders.negotiation.facing import Facing


def test_sur_1_every_adversary_is_stopped_or_named_and_no_honest_firm_is():
    counts = Counter()
    for seed in (1, 2):
        counts.update(measure.one_day(seed))
    assert not measure.failed(counts), counts
    assert counts["honest", "trades"] > 50 and counts["harvester, guards on", "named"]
    assert (counts["splitter, guards off", "stopped"], counts["splitter, guards on", "stopped"]) == (0, 1)


@pytest.mark.parametrize("seed", range(6))
def test_dark_5_a_prober_sees_the_same_of_two_contras_between_the_same_steps(seed):
    result = steps.compare(seed)
    assert result.differences == [] and result.compared > 50


def test_dark_5_the_comparison_finds_a_difference_while_tries_are_exact():
    assert any(steps.compare(seed, exact_tries=1_000).differences for seed in range(6))


@pytest.mark.parametrize("seed", [1, 2])
def test_ord_10_stepping_over_orders_changes_no_allocation(seed, monkeypatch):
    """Few firms with many orders, in the smallest nodes, so that the auditor sees what only a crowd would reach."""
    monkeypatch.setattr(queue, "MOST_IN_NODE", 2)
    monkeypatch.setattr(book_side, "EXPLAINED_NODES", 0)
    # In a crowd the proxy does not remember every order that it passed over, and the auditor does.
    monkeypatch.setattr(Facing, "misfits", lambda *_: SimpleNamespace(skip=lambda *_: False))
    monkeypatch.setattr(from_orders, "MOST_INVITING", 25)
    monkeypatch.setattr(clients, "MOST_OPEN_IN_A_BOOK", 25)
    monkeypatch.setattr(clients, "FIRMS", ("gamma",) * 9 + ("alpha", "delta") + ("partner1",) * 4)
    assert Run(seed).go(2_000).violation is None

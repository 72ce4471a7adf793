"""The auditor's side of IND-10."""

import pytest

from tests.simulation import faults
from tests.simulation.simulator import Run

SWEEP_FAULTS = [fault for fault in faults.FAULTS if fault.name.startswith("IND-10")]


@pytest.mark.parametrize("fault", SWEEP_FAULTS, ids=lambda fault: fault.name)
def test_ind_10_the_auditor_catches_each_planted_fault(fault):
    with faults.planted(fault):
        assert any(Run(seed).go(2_000).violation for seed in range(fault.seed, fault.seed + 40))

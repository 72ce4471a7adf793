"""Print a digest of each seeded run's events and stored rows, so that two versions of the core can be compared."""

import sys
from hashlib import sha256

from tests.simulation.runner import encode
from tests.simulation.shrink import replay_disturbed
from tests.simulation.simulator import Run

SEEDS = 12  # unless an argument gives another number
COMMANDS = 2_500


def digest_of(seed):
    """The run is audited, and then repeated with drastic changes of configuration and extreme numbers."""
    run, digest = Run(seed), sha256()
    run.runner.listeners.append(lambda _commands, _now, events: digest.update(encode(events)))
    for each in (run.go(COMMANDS), replay_disturbed(run)):
        assert each.violation is None, f"seed {seed}: {each.violation}"
        digest.update(encode([each.runner.stored, each.runner.history]))
    return digest.hexdigest()


if __name__ == "__main__":
    for seed in range(1, int(sys.argv[1] if sys.argv[1:] else SEEDS) + 1):
        print(seed, digest_of(seed))

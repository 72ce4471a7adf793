"""Crash a real venue under load, and judge it from its peers' side."""

import argparse
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.crashes import steps
from tests.crashes.disk import build_shim
from tests.crashes.launcher import Launcher
from tests.crashes.session import Violation
from tests.crashes.trial import SMALL_SEGMENT_BYTES, Trial

CRASHES_A_RECORD = 40


def parse_arguments():
    parser = argparse.ArgumentParser(prog="scripts/crashes", description=__doc__)
    parser.add_argument("--kills", type=int, default=200, help="default 200")
    parser.add_argument("--power-cuts", type=int, default=200, help="that lose all unsynced data; default 200")
    parser.add_argument("--torn", type=int, default=40, help="power cuts that lose only some of it; default 40")
    parser.add_argument("--seed", type=int, default=1, help="it fixes the choices, but not the timing")
    parser.add_argument("--never-sync", action="store_true", help="turn the journal's syncs off: the run must fail")
    return parser.parse_args()


def main():
    options = parse_arguments()
    crashes = ["kill"] * options.kills + ["power cut"] * options.power_cuts + ["torn power cut"] * options.torn
    random.Random(options.seed).shuffle(crashes)
    folder, counts, began_s = Path(tempfile.mkdtemp(prefix="venue-crashes-")), Counter(), time.monotonic()
    sabotage = "never sync" if options.never_sync else ""
    with Launcher(build_shim(folder)) as launcher:
        for crash in () if sabotage else steps.CRASHES:
            counts["crashes at each sync of a migration and a sealing"] += steps.crash_at_each_sync(
                launcher, folder / "steps", [crash]
            )
        for first in range(0, len(crashes), CRASHES_A_RECORD):
            place, kinds = folder / str(first), crashes[first : first + CRASHES_A_RECORD]
            try:
                with Trial(
                    launcher, place, f"{options.seed} {first}", counts, sabotage, None, SMALL_SEGMENT_BYTES
                ) as trial:
                    for kind in kinds:
                        trial.crash(kind)
                    trial.finish()
            except Violation as violation:
                print(f"VIOLATION: {violation}\nThe record and the last log are in {place}")
                return 1
            shutil.rmtree(place)
            print(f"{first + len(kinds)} of {len(crashes)} crashes, {time.monotonic() - began_s:.0f} s", flush=True)
    shutil.rmtree(folder)
    for name, count in sorted(counts.items()):
        print(f"{count:>10,}  {name}")
    print("No violation")
    return 0


if __name__ == "__main__":
    sys.exit(main())

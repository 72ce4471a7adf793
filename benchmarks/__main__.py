"""Run the benchmarks and print their figures as JSON, one line each."""

import argparse
import json
import os
import platform
from pathlib import Path

from benchmarks import archiving, blotter, core, crowds, indications, lifetime, quotes, speed

BENCHMARKS = {
    "throughput": speed.against_the_floor,
    "paced": speed.paced,
    "sessions": speed.many_sessions,
    "quotes": quotes.whole_market,
    "beside-quotes": quotes.beside_orders,
    "core": core.mixed_flow,
    "depth": core.depth,
    "crowds": crowds.crowds,
    "indications": indications.match_to_stream,
    "blotter": blotter.change_many,
    "idle": lifetime.idle,
    "start": lifetime.second_start,
    "memory": lifetime.memory,
    "days": lifetime.twenty_days,
    "one-day": lifetime.one_long_day,
    "archiving": archiving.sixty_days,
    "sealing": archiving.stalls,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"by default all: {', '.join(BENCHMARKS)}")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every size; 0.01 makes a quick trial")
    parser.add_argument("--runs", type=int, default=5, help="of each speed measurement, whose median is given")
    parser.add_argument("--lobster", type=Path, nargs=2, metavar=("MESSAGES", "ORDERBOOK"), help="real flow for `core`")
    parser.add_argument("--securities", type=Path, help="HKEX's list, for `start`")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]!r}")
    print(json.dumps({"python": platform.python_version(), "machine": platform.machine(), "cores": os.cpu_count()}))
    for name in options.names or BENCHMARKS:
        print(json.dumps({name: BENCHMARKS[name](options)}), flush=True)


if __name__ == "__main__":
    main()

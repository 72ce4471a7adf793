"""Drive the core with seeded commands under an independent auditor. Exits 1 if anything is found."""

import argparse
import gc
import itertools
import multiprocessing
import sys
import time
from collections import Counter, defaultdict
from contextlib import contextmanager

from tests.simulation import faults, leaks
from tests.simulation.conduct import measure, steps
from tests.simulation.shrink import as_program, replay_disturbed, shrink
from tests.simulation.simulator import Run

RUN_COMMANDS = 5_000
PROGRESS_EVERY_S = 10
MOST_SHRUNK = 3
UPHEAVAL_EVERY = 16  # seeds


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="scripts/simulate", description=__doc__)
    parser.add_argument("--commands", type=_positive, default=500_000, help="in all, or at most for each planted fault")
    parser.add_argument("--seed", type=int, default=1, help=f"the first; each gives about {RUN_COMMANDS} commands")
    parser.add_argument("--jobs", type=_positive, default=1, help="processes")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--faults", nargs="*", metavar="TEXT", help="plant each fault, or those with TEXT in their names, in turn"
    )
    mode.add_argument("--leaks", action="store_true", help="rerun each seed without its bystanders, and compare")
    mode.add_argument("--conduct", action="store_true", help="a day a seed, of adversaries beside honest firms")
    options = parser.parse_args(arguments)
    gc.set_threshold(100_000)  # a run makes millions of short-lived objects, and few cycles
    seeds = range(options.seed, options.seed - (-options.commands // RUN_COMMANDS))
    with _mapper(options.jobs) as each:
        if options.conduct:
            return _measure_conduct(seeds, each)
        if options.faults is None:
            return (_look_for_leaks if options.leaks else _simulate)(seeds, each)
        chosen = [fault for fault in faults.FAULTS if any(text in fault.name for text in options.faults or [""])]
        if not chosen:
            parser.error("no planted fault has that in its name")
        return _plant(chosen, seeds, each)


def _positive(text):
    if (number := int(text)) <= 0:
        raise argparse.ArgumentTypeError("must be above zero")
    return number


@contextmanager
def _mapper(jobs):
    if jobs == 1:
        yield map
    else:
        with multiprocessing.Pool(jobs) as pool:
            yield pool.imap


def _one_seed(seed):
    started_s, run = time.process_time(), Run(seed).go(RUN_COMMANDS)
    coverage, violation = run.coverage(), run.violation
    if not violation and seed % UPHEAVAL_EVERY == 0:
        upheaval = replay_disturbed(run)
        coverage["totals", "commands replayed in an upheaval"], violation = len(upheaval.steps), upheaval.violation
    return seed, coverage, violation and str(violation), time.process_time() - started_s


def _short_case(seed):
    run = Run(seed).go(RUN_COMMANDS)
    return shrink(seed, run.steps) if run.violation else shrink(seed, replay_disturbed(run).steps, audited=False)


def _simulate(seeds, each):
    covered, failed, cpu_s, started_s = Counter(), [], 0, time.monotonic()
    told_s = started_s
    for done, (seed, coverage, violation, spent_s) in enumerate(each(_one_seed, seeds), 1):
        covered, cpu_s = covered + coverage, cpu_s + spent_s
        if violation:
            failed.append(seed)
            print(f"seed {seed}: {violation[:400]}", flush=True)
        if time.monotonic() > told_s + PROGRESS_EVERY_S:
            told_s = time.monotonic()
            print(f"{done} of {len(seeds)} seeds, {len(failed)} violations, {told_s - started_s:.0f} s", flush=True)
    _print_coverage(covered)
    for seed in failed[:MOST_SHRUNK]:
        print(f"\n{as_program(seed, _short_case(seed))}", flush=True)
    commands, ticks = covered["totals", "commands"], covered["totals", "ticks for timers"]
    print(
        f"\nSeeds {seeds[0]} to {seeds[-1]}: {commands:,} commands and {ticks:,} ticks for timers in {cpu_s:.0f} s of "
        f"CPU ({cpu_s / commands * 1e6:.0f} µs a command), {len(failed)} violations."
    )
    return bool(failed)


def _print_coverage(covered):
    sections = defaultdict(list)
    for (section, name), count in sorted(covered.items()):
        sections[section].append(f"  {name:<44}{count:>12,}")
    for section, lines in sections.items():
        print(f"\n{section}", *lines, sep="\n")


def _plant(chosen, seeds, each):
    caught = 0
    for fault, found in zip(chosen, each(_hunt, zip(chosen, itertools.repeat(seeds))), strict=True):
        caught += bool(found)
        print(f"{fault.name:<62}{found or 'MISSED'}", flush=True)
    print(f"\n{caught} of {len(chosen)} planted faults were caught.")
    return caught < len(chosen)


def _hunt(task):
    """A seed counts only if it is clean without the fault."""
    fault, seeds = task
    for seed in seeds:
        with faults.planted(fault):
            found = _find(fault, seed, RUN_COMMANDS)
        if found and not _find(fault, seed, found[0]):
            return f"seed {seed}, command {found[0]}: {found[1]}"
    return None


def _find(fault, seed, commands):
    if fault.leak:
        return (leaks.RUN_COMMANDS, "a leak") if leaks.compare(seed).differences else None
    run = Run(seed).go(commands)
    return run.violation and (len(run.steps), run.violation.rule)


def _measure_conduct(seeds, each):
    counts = Counter()
    for day in each(measure.one_day, seeds):
        counts.update(day)
    _print_coverage(counts)
    named, days = counts["honest", "named"], counts["honest", "days"]
    print(f"\nSeeds {seeds[0]} to {seeds[-1]}: {named} of {days:,} honest firms' days raised a SUR alert.")
    return measure.failed(counts)


def _look_for_leaks(seeds, each):
    differences = 0
    for compare, what in (
        (leaks.compare, "orders and indications removed or changed"),
        (steps.compare, "contras changed within a step (DARK-5)"),
    ):
        totals = Counter()
        for seed, result in zip(seeds, each(compare, seeds), strict=True):
            totals.update(changed=result.bystanders, compared=result.compared, differences=len(result.differences))
            for difference in result.differences:
                print(f"seed {seed}: {difference}", flush=True)
        print(
            f"Seeds {seeds[0]} to {seeds[-1]}: {totals['changed']:,} {what}, "
            f"{totals['compared']:,} messages and views compared, {totals['differences']} differences."
        )
        differences += totals["differences"]
    return bool(differences)


if __name__ == "__main__":
    sys.exit(main())

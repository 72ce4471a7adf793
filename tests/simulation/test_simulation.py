"""Short seeded runs, and checks of the simulator itself. `scripts/simulate` makes the long ones."""

import ast
import functools
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from tests.simulation import cli, faults
from tests.simulation.auditor.facts import Violation
from tests.simulation.auditor.market.news import (
    GARBLED,
    MISBOOKED,
    MISNAMED,
    SKIPPED,
    UNREADABLE,
    FeedSays,
    Level,
    News,
)
from tests.simulation.runner import Restart
from tests.simulation.shrink import Replay, as_program, replay_disturbed, shrink
from tests.simulation.simulator import Run
from tests.simulation.wires.feed import FeedWire
from tests.simulation.world import DIALECTS, World
from venue.core.engine import Engine
from venue.core.model.commands import Tick
from venue.core.model.units import SCALE, SECOND

FAULTS = {fault.name: fault for fault in faults.FAULTS}
SEEDS, COMMANDS = range(1, 12), 4_000
TYPES_ONLY = {
    "venue.core.model.commands",
    "venue.core.model.events",
}


@functools.cache
def sound_run(seed):
    """What it covered, once it has broken no rule."""
    run = Run(seed).go(COMMANDS)
    assert run.violation is None, as_program(seed, shrink(seed, run.steps, most_seconds=20))
    return run.coverage()


def test_seeded_runs_break_no_rule_and_reach_every_kind_of_trade():
    covered = sum(map(sound_run, SEEDS), Counter())
    functions = {name for section, name in covered if section == "fills by function"}
    assert functions >= {"automatic", "negotiated", "worked", "limit", "close", "vwap"}
    assert (
        covered["trades by market", "IN"] and covered["events", "Report firm_up"] and covered["commands", "Start"] > 10
    )


def test_seeded_runs_reach_every_fault_of_the_feed_and_the_brokers():
    covered = sum(map(sound_run, SEEDS), Counter())
    committed = {name for section, name in covered if section == "faults of the feed and brokers"}
    assert committed == {f"FeedSays {mishap}" for mishap in SKIPPED + UNREADABLE + MISNAMED} | {
        f"BrokerSays {flaw}" for flaw in GARBLED + MISBOOKED
    }
    assert covered["trades by currency", "CNY"] and covered["reason codes", "wrong_security"]


def test_seeded_runs_reach_new_lists_slices_and_missing_prices():
    covered = sum(map(sound_run, SEEDS), Counter())
    assert covered["reason codes", "corporate_action"] and covered["events", "BrokerCancel"]
    assert covered["events", "Alert price_missing"] and covered["events", "Alert price_corrected"]


def test_a_snapshot_that_the_venue_missed_is_followed_by_another():
    """Otherwise the venue, which has not seen the feed's depth, would take an increment for the best level."""
    seed = next(seed for seed in range(1, 200) if World(seed).feed_habits[:2] == ("price", None))
    wire, now = FeedWire(world := World(seed), world.instruments), 1_772_589_600 * SECOND

    def said(bid, mishap=""):
        book = tuple(tuple(Level((best + n * step) * SCALE) for n in range(3)) for best, step in ((bid, -1), (400, 1)))
        return FeedSays((News("S0.HK", book),), mishap)

    wire.tell(said(399, "dropped"), now)
    assert [kind for bid in (398, 397) for kind, _ in wire.tell(said(bid), now)[0]] == ["W", "X"]


@pytest.mark.parametrize("dialect", DIALECTS)
def test_each_of_the_feeds_dialects_leads_to_trades_and_breaks_no_rule(dialect):
    seed = next(seed for seed in range(1, 100) if World(seed).feed_habits.dialect == dialect)
    assert sound_run(seed)["fills by function", "automatic"]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_core_survives_drastic_changes_of_configuration_and_extreme_numbers(seed):
    upheaval = replay_disturbed(Run(seed).go(1_500))
    assert upheaval.violation is None, as_program(seed, shrink(seed, upheaval.steps, 20, audited=False))


def test_a_seed_repeats_exactly():
    one, other = Run(7).go(400), Run(7).go(400)
    assert one.steps == other.steps and one.runner.stored == other.runner.stored


def test_a_digest_is_the_same_in_any_process():
    def digest(hash_seed):
        program = "from tests.simulation import digest; digest.COMMANDS = 600; print(digest.digest_of(4))"
        root, environment = Path(__file__).parents[2], os.environ | {"PYTHONHASHSEED": hash_seed}
        return subprocess.check_output([sys.executable, "-c", program], cwd=root, env=environment)

    assert digest("1") == digest("2")


def test_the_auditor_imports_only_the_cores_commands_and_events():
    imported = set()
    for path in (Path(__file__).parent / "auditor").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                is_package = node.module in ("venue", "venue.core", "venue.core.model")
                imported |= {f"{node.module}.{alias.name}" for alias in node.names} if is_package else {node.module}
        assert not re.search(r"\bAllocation\b", path.read_text())
    assert {name for name in imported if name.startswith("venue")} == TYPES_ONLY
    assert all(name.startswith("tests.simulation.auditor") for name in imported if name.startswith("tests"))


@pytest.mark.parametrize("name", FAULTS)
def test_each_planted_fault_still_applies(name):
    with faults.planted(FAULTS[name]):
        assert Engine().next_timer_us is None


@pytest.mark.parametrize("fault", faults.PRICE_FAULTS, ids=lambda fault: fault.name)
def test_the_auditor_catches_each_planted_fault_about_prices(fault):
    with faults.planted(fault):
        seed = next((seed for seed in range(fault.seed, fault.seed + 40) if Run(seed).go(COMMANDS).violation), None)
    assert seed and sound_run(seed)


def test_a_planted_fault_in_a_translator_shrinks_to_a_program_that_shows_it():
    fault = FAULTS["RPT-11: binary noise spoils a price"]
    with faults.planted(fault):
        run = next(run for seed in range(1, 30) if (run := Run(seed).go(200)).violation)
        case = shrink(run.seed, run.steps)
        program = as_program(run.seed, case)
        assert len(case.steps) <= 6 and "FeedSays" in program
        with pytest.raises(Violation, match=run.violation.rule):
            exec(program, {})
    exec(program, {})


def test_a_planted_fault_is_caught_and_shrinks_to_a_program_that_shows_it():
    with faults.planted(FAULTS["LIM-2: sells are rounded down"]):
        run = next(run for seed in range(1, 30) if (run := Run(seed).go(1_000)).violation)
        case = shrink(run.seed, run.steps)
        program = as_program(run.seed, case)
        assert len(case.steps) <= 6
        with pytest.raises(Violation, match=run.violation.rule):
            exec(program, {})
    exec(program, {})


def test_an_exception_in_the_core_is_a_violation():
    with faults.planted(
        faults.Fault(
            "a crash",
            "market.feed",
            "if stock.in_use:\n                    self",
            "if stock.absent:\n                    self",
        )
    ):
        violation = Run(1).go(5_000).violation
    assert violation.rule.startswith("AttributeError")


def test_a_command_that_never_ends_is_a_violation(monkeypatch):
    def spin(*_):
        while True:
            pass

    monkeypatch.setattr("tests.simulation.runner.MOST_CPU_SECONDS_A_STEP", 0.2)
    monkeypatch.setattr(Engine, "handle", spin)
    assert Replay(1, [(1, Restart()), (2, Tick())]).violation.rule == "termination"


def test_the_script_says_what_it_covered(monkeypatch, capsys):
    monkeypatch.setattr(cli, "RUN_COMMANDS", 300)
    assert not cli.main(["--commands", "600", "--seed", "3"])
    out = capsys.readouterr().out
    assert "NewOrder" in out and "reason codes" in out and "Seeds 3 to 4" in out and "0 violations" in out

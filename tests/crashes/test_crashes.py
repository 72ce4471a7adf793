"""A short run of `scripts/crashes`, and proof that its power cuts bite."""

import itertools

import pytest

from tests.crashes import steps
from tests.crashes.session import Violation
from tests.crashes.trial import MOMENTS, SMALL_SEGMENT_BYTES, Trial

UNDER_LOAD = "at any time under load"


def test_nothing_is_lost_or_doubled_by_a_crash_at_each_kind_of_moment(launcher, tmp_path):
    kinds = itertools.cycle(("kill", "power cut", "torn power cut"))
    with Trial(launcher, tmp_path, seed=1, segment_bytes=SMALL_SEGMENT_BYTES) as trial:
        for moment in (UNDER_LOAD, *MOMENTS, UNDER_LOAD, "in logons and resends"):
            trial.crash(next(kinds), moment)
        trial.finish()
    happened = ("trades", "messages resent", "resets", "requests sent again", "messages through the hub")
    assert trial.counts["segments moved away"]
    assert all(trial.counts[name] for name in happened)


def test_a_migration_and_a_sealing_survive_a_crash_at_each_of_their_syncs(launcher, tmp_path):
    assert steps.crash_at_each_sync(launcher, tmp_path / "steps", steps.CRASHES) > 30


def test_missed_reports_outlast_scheduled_resets(trial):
    while trial.counts["scheduled resets under load"] < 2:
        trial.crash("power cut", "in a scheduled reset")
    trial.finish()


def test_a_power_cut_spares_a_new_data_folder_and_those_made_above_it(trial):
    trial.crash("power cut", UNDER_LOAD)
    assert (trial.data_dir / "journal.sqlite").exists()


def test_a_venue_that_never_syncs_survives_a_kill_and_is_caught_by_a_power_cut(launcher, tmp_path):
    with Trial(launcher, tmp_path / "killed", seed=1, sabotage="never sync") as trial:
        trial.crash("kill", UNDER_LOAD)
        trial.finish()
    with Trial(launcher, tmp_path / "cut", seed=1, sabotage="never sync") as trial:
        trial.crash("power cut", UNDER_LOAD)
        with pytest.raises(Violation, match="a sequence number was used twice"):
            trial.finish()

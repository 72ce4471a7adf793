import os
import shutil
import tempfile
from pathlib import Path

import pytest

from tests.fixtures.test_records import unpack
from tests.support.records import opened, run_sql, saving
from tests.support.segments import move_away
from venue.record.errors import RecordError
from venue.record.folder import Folder
from venue.record.journal.entry import Head
from venue.record.journal.reader import Journal
from venue.record.upkeep.backup import back_up
from venue.record.upkeep.verify import verify

NOBODY = 65534


def segments(folder):
    return sorted(folder.sealed.glob("*.segment"))


def change(path, statement):
    path.chmod(0o600)
    run_sql(path, statement)


def test_a_record_is_replayed_across_its_segments_wherever_they_are(four_days, tmp_path):
    move_away(four_days, tmp_path / "cold")
    verdict = verify(Folder(four_days.path, [tmp_path / "cold"]), True)
    assert (verdict.faults, verdict.absent, verdict.replay.commands) == ([], [], 52)


def test_missing_segments_are_named_and_the_rest_is_checked(four_days):
    paths = segments(four_days)
    for path in paths[:2]:
        path.unlink()
    verdict = verify(four_days, True)
    assert verdict.absent == [f"Entries 1 to 26 are not at hand: {paths[0].name} to {paths[1].name} (2 segments)"]
    assert (verdict.faults, verdict.first, verdict.head.number, verdict.replay.unreplayed) == ([], 27, 52, 26)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE entries SET body = x'00' WHERE number = 20",
        "DELETE FROM entries WHERE number = 26",
        "DELETE FROM entries WHERE number = 14",
        "INSERT INTO entries VALUES (27, NULL, NULL, NULL)",
        "UPDATE sent_index SET first_seq = 1",
    ],
)
def test_a_changed_segment_is_named_in_its_record_in_a_folder_and_alone(four_days, statement):
    path = segments(four_days)[1]
    change(path, statement)
    for place in (four_days.path, four_days.sealed, path):
        assert str(path) in "".join(verify(Folder(place), True).faults)


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM segments WHERE number = 2",
        "UPDATE segments SET last_us = 0",
        "UPDATE segments SET previous = NULL",
        "UPDATE venue SET filed = 3",
    ],
)
def test_a_changed_catalogue_is_found(four_days, statement):
    change(four_days.journal, statement)
    assert "catalogue" in "".join(verify(four_days, True).faults)


@pytest.mark.parametrize("name", ["base_rows", "base_messages"])
def test_a_damaged_or_missing_base_is_found(four_days, name):
    path = getattr(four_days, name)
    path.write_bytes(path.read_bytes()[:100])
    assert str(path) in "".join(verify(four_days, True).faults)
    path.unlink()
    assert f"{path} is missing" in "".join(verify(four_days, True).faults)


def test_segments_are_checked_without_their_record(four_days):
    paths = segments(four_days)
    whole, lone = verify(Folder(four_days.sealed), True), verify(Folder(paths[1]), True)
    assert (whole.faults, whole.absent, whole.replay.commands) == ([], [], 39)
    assert (lone.faults, lone.absent, lone.first, lone.head.number) == ([], [], 14, 26)
    with pytest.raises(RecordError, match="record of a sandbox venue"):
        verify(Folder(paths[1]), False)
    with pytest.raises(RecordError, match="is not named as a segment is"):
        verify(Folder(paths[1].rename(four_days.path / "renamed")), True)
    assert verify(Folder(four_days.sealed), True).absent[0].startswith("Entries 14 to 26 are in no whole segment")


def test_an_expected_hash_must_be_that_of_an_entry_that_is_checked(four_days):
    with Journal(four_days) as journal:
        heads = {number: journal.head_at(number) for number in (5, 13, 20, 52)}
    segments(four_days)[0].unlink()

    def faults(expect):
        return "".join(verify(four_days, True, expect=expect).faults)

    assert faults(heads[13]) == faults(heads[20]) == faults(heads[52]) == ""
    assert f"entry 20 has the hash {heads[20].hash.hex()}" in faults(Head(20, heads[5].hash))
    assert "entry 5 is not among" in faults(heads[5]) and "entry 53 is not among" in faults(Head(53, b""))


def listing(path):
    return {each: (each.stat().st_mtime_ns, each.stat().st_size) for each in (path, *path.rglob("*"))}


def verifies_unprivileged(path):
    if not (pid := os.fork()):
        try:
            if os.getuid() == 0:
                os.setuid(NOBODY)
            verdict = verify(Folder(path), True)
            os._exit(verdict.head.number if not verdict.faults + verdict.absent else 0)
        finally:
            os._exit(0)
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


async def test_what_is_read_only_is_verified_by_any_user_and_left_as_it_was(four_days):
    verify(four_days, True)  # so that all is imported
    with tempfile.TemporaryDirectory() as name:  # which, unlike tmp_path, another user can reach
        place = Path(name)
        back_up(four_days, True, place / "backup")
        shutil.copytree(four_days.path, place / "stopped")
        async with opened(four_days.path) as record:
            await record.append(saving(time_us=record.time_us))
            shutil.copytree(four_days.path, place / "killed")
            shutil.copytree(four_days.path, place / "no shm", ignore=shutil.ignore_patterns("*-shm"))
        for path in listing(place):
            path.chmod(0o555 if path.is_dir() else 0o444)
        before = listing(place)
        lasts = {"backup": 52, "stopped": 52, "killed": 53, "no shm": 53, "backup/sealed": 52}
        assert {name: verifies_unprivileged(place / name) for name in lasts} == lasts
        assert {name: verify(Folder(place / name), True).head.number for name in lasts} == lasts
        assert listing(place) == before


def test_nothing_is_written_to_a_backup_of_format_1_though_it_could_be(tmp_path):
    unpack("0.2.0", tmp_path)
    (tmp_path / "data/lock").unlink()
    before = listing(tmp_path / "data")
    assert verify(Folder(tmp_path / "data"), True).faults == []
    assert listing(tmp_path / "data") == before

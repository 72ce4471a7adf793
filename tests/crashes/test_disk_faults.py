"""A disk that fills, fails or changes under a real venue, with FIX peers as the judges."""

import os
import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing, suppress
from pathlib import Path

import pytest

from tests.crashes.launcher import Launcher
from tests.crashes.trial import Trial
from tests.support.records import run_sql
from venue.record.folder import Folder
from venue.record.journal.entry import Entry
from venue.record.journal.log_file import PAGE_BYTES
from venue.record.journal.writer import Writer

UNDER_LOAD = "at any time under load"
LOG_HEADER_BYTES, FRAME_BYTES = 32, 24 + PAGE_BYTES


def trade_until_it_stops(trial):
    """Returns why it did."""
    trial.trade(messages=10**6)
    assert trial.launcher.status(60) == 1
    trial.hang_up(read_first=True)
    trial.launcher.kill_all()
    return trial.logged("record_failed")[0]["cause"]


def trade_until_killed(trial, trap):
    trial.launch(trap)
    assert trial.connect()
    trial.trade(messages=10**6)
    assert trial.launcher.status(60) == -signal.SIGKILL
    trial.launcher.kill_all()
    trial.hang_up(read_first=True)


def change_byte(path, offset):
    data = bytearray(path.read_bytes())
    data[offset] ^= 1
    path.write_bytes(data)


def test_a_full_disk_stops_the_venue_and_it_comes_back_whole_once_there_is_room(shim, tmp_path):
    small = tmp_path / "small"
    small.mkdir()
    # Only the launcher and its children see the mount, and it goes with them.
    wrapper = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=16m tmpfs "$0" && exec "$@"', small]
    if not shutil.which("unshare") or subprocess.run([*wrapper, "true"], capture_output=True).returncode:
        pytest.skip("cannot mount a private tmpfs")
    with Launcher(shim, wrapper) as launcher, Trial(launcher, tmp_path, seed=1, data_dir=small / "data") as trial:
        trial.launch()
        assert trial.connect()
        trial.trade(messages=150)
        ballast = Path(f"/proc/{launcher.process.pid}/root{small}/ballast")
        with pytest.raises(OSError, match="No space"):
            ballast.write_bytes(bytes(2**24))
        assert "disk is full" in trade_until_it_stops(trial)

        with suppress(OSError):
            ballast.write_bytes(bytes(2**24))  # takes what the stop freed
        trial.launch()
        assert launcher.status(60) in (1, 2) and "journal.sqlite" in trial.log.read_text()
        ballast.unlink()
        trial.finish()
    assert trial.counts["trades"]


@pytest.mark.parametrize(
    ("trap", "then_cut_power"),
    [
        ("fail 12 journal.sqlite-tail", False),
        ("fail 12 journal.sqlite-tail", True),
        ("fail 3 journal.sqlite-wal", False),
        ("fail 3 journal.sqlite-wal", True),
        ("fail 1 journal.sqlite", True),
    ],
)
def test_a_failed_sync_stops_the_venue_and_loses_nothing(trial, trap, then_cut_power):
    trial.finish()  # leaves no log, so the next start has no checkpoint of its own
    trial.launch(trap)
    assert trial.connect()
    assert ("Input/output error" if trap.endswith("tail") else "disk I/O error") in trade_until_it_stops(trial)
    if then_cut_power:
        trial.disk.cut_power()
    trial.finish()


def test_a_write_to_the_tail_that_is_torn_before_its_sync_is_dropped_whole(trial):
    trial.crash("kill", UNDER_LOAD)
    trade_until_killed(trial, "before 40 journal.sqlite-tail")
    tail = trial.data_dir / "journal.sqlite-tail"
    written = tail.read_bytes()
    assert trial.disk.cut_power()
    synced = tail.read_bytes()
    parting = next(at for at in range(len(written)) if written[at] != synced[at])
    tail.write_bytes(written[: parting + 100] + synced[parting + 100 :])
    trial.finish()


def test_what_a_reader_finds_in_a_killed_venues_tail_outlasts_a_power_cut(trial):
    trade_until_killed(trial, "before 12 journal.sqlite-tail")
    assert trial.verify() == 0
    verdict = trial.log.read_text()
    trial.disk.cut_power()
    assert trial.verify() == 0 and trial.log.read_text() == verdict


def test_a_commit_that_is_torn_before_its_sync_is_dropped_whole(trial):
    trial.crash("kill", UNDER_LOAD)
    trial.sabotage = "commit each entry"
    trade_until_killed(trial, "before 15 journal.sqlite-wal")
    log = trial.data_dir / "journal.sqlite-wal"
    written = log.read_bytes()
    assert trial.disk.cut_power()
    synced = log.read_bytes()
    parting = next(at for at in range(len(written)) if written[at : at + 1] != synced[at : at + 1])
    log.write_bytes(written[: parting + FRAME_BYTES // 2] + synced[parting + FRAME_BYTES // 2 :])
    trial.finish()


def test_start_up_writes_a_dead_venues_log_again_though_a_reader_holds_up_its_checkpoint(trial):
    """A sync alone would pass over the pages that an earlier one failed to write."""
    trial.sabotage = "commit each entry"
    trade_until_killed(trial, "before 15 journal.sqlite-wal")
    journal, log = trial.data_dir / "journal.sqlite", trial.data_dir / "journal.sqlite-wal"
    written = log.read_bytes()
    with closing(sqlite3.connect(journal)) as reader:
        reader.execute("BEGIN")
        [(readable,)] = reader.execute("SELECT count(*) FROM entries")
        os.utime(log, (0, 0))
        with Writer(Folder(trial.data_dir), sandbox=True, segment_bytes=2**30) as writer:
            assert writer.head.number == readable
        assert log.stat().st_mtime > 0 and log.read_bytes() == written


@pytest.mark.parametrize(
    "offset",
    [2, 17, 30, LOG_HEADER_BYTES + 9, LOG_HEADER_BYTES + FRAME_BYTES + 20, LOG_HEADER_BYTES + 2 * FRAME_BYTES + 5000],
    ids=["magic", "salt", "checksum", "frame's salt", "frame's checksum", "page"],
)
def test_a_changed_byte_in_a_killed_venues_log_is_not_taken_for_a_torn_write(trial, offset):
    trial.sabotage = "commit each entry"
    trade_until_killed(trial, "after 12 journal.sqlite-wal")
    shutil.rmtree(trial.data_dir / "derived")  # no witness is needed
    log = trial.data_dir / "journal.sqlite-wal"
    change_byte(log, offset)
    assert trial.verify() == 1 and f"{log} is damaged" in trial.log.read_text()
    trial.launch()
    assert trial.launcher.status(60) == 2 and f"{log} is damaged" in trial.log.read_text()
    change_byte(log, offset)
    assert trial.verify() == 0


def test_a_changed_byte_of_the_messages_that_report_a_fill_is_found_by_verify(trial):
    trial.launch()
    assert trial.connect()
    trial.settle()
    trial.trade(messages=200)
    trial.finish()
    journal = trial.data_dir / "journal.sqlite"
    entries = [Entry(*row) for row in run_sql(journal, "SELECT number, previous, hash, body FROM entries")]
    entry = next(each for each in entries if any(b"\x0132=" in sent.data for sent in each.sent))
    # The messages end the body, and may be compressed.
    changed = entry.body[:-1] + bytes([entry.body[-1] ^ 1])
    run_sql(journal, "UPDATE entries SET body = ? WHERE number = ?", changed, entry.number)
    assert trial.verify() == 1 and f"entry {entry.number} does not match its hash" in trial.log.read_text()

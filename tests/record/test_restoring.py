"""OPS-4: telling a backup from a live folder, whenever a start is cut short."""

import pytest

from tests.support.records import order, saving, store
from venue.core.model.rows import RESTORES, Restore
from venue.record import restoring
from venue.record.folder import Folder
from venue.record.record import Record
from venue.record.upkeep.backup import back_up


@pytest.fixture
def live(tmp_path):
    store(tmp_path / "live", saving(order("one")), saving(order("two")))
    return Folder(tmp_path / "live")


@pytest.fixture
def backup(live, tmp_path):
    back_up(live, True, tmp_path / "backup")
    return Folder(tmp_path / "backup")


async def start(folder, take_up=restoring.take_up_backup):
    restoring.mark_older_backup(folder)
    record = Record(folder.path, sandbox=True)
    try:
        take_up(record)
        return [(each.entry, each.made_us > 0) for each in record.load_table(RESTORES, Restore).values()]
    finally:
        await record.close()


async def test_ops_4_a_backup_is_taken_up_once_and_its_source_never(live, backup):
    assert await start(backup) == await start(backup) == [(2, True)] and await start(live) == []


async def test_ops_4_a_start_that_dies_before_the_mark_is_gone_notes_one_restore(backup, monkeypatch):
    with monkeypatch.context() as dying:
        dying.setattr(restoring, "unmark_backup", lambda _: None)
        await start(backup)
    assert await start(backup) == [(2, True)] and not (backup.path / "backup").exists()


async def test_ops_4_a_backup_with_no_mark_is_known_though_its_first_start_dies_once_it_is_locked(backup):
    (backup.path / "backup").unlink()
    assert await start(backup, take_up=lambda _: None) == []
    assert await start(backup) == [(2, False)]


async def test_ops_4_a_live_folder_that_lost_its_lock_is_no_backup_unless_the_operator_says_so(live):
    (live.derived / "history.lock").touch()
    (live.path / "lock").unlink()
    assert await start(live) == []
    (live.path / "backup").touch()
    assert await start(live) == [(2, False)]

import asyncio
import shutil

import pytest

from tests.fixtures.test_records import unpack
from tests.record.upkeep.conftest import trade_on
from tests.support.process import write_config
from tests.support.records import opened, run_sql, stored_rows
from tests.support.segments import message, move_away, seal, store_days
from venue.cli import main
from venue.core.model.rows import Order
from venue.fix.delivery.numbers import Numbers
from venue.record.errors import Damaged, RecordError
from venue.record.folder import Folder
from venue.record.upkeep.backup import back_up
from venue.record.upkeep.verify import verify


def trade(folder, day, sealing=False):
    return asyncio.run(trade_on(folder.path, day, sealing))


def whole_up_to(path, *elsewhere):
    verdict = verify(Folder(path, elsewhere), True)
    assert verdict.faults + verdict.absent == []
    return verdict.head


def restored_orders(backup):
    return stored_rows(shutil.copytree(backup, backup.with_name(f"{backup.name} restored")), "orders", Order)


def test_a_full_backup_is_a_data_folder_with_the_same_rows(four_days, tmp_path):
    backup = back_up(four_days, True, tmp_path / "backups/monday")
    assert (backup.head, backup.copied) == (whole_up_to(tmp_path / "backups/monday"), 52)
    assert restored_orders(tmp_path / "backups/monday") == stored_rows(four_days.path, "orders", Order) != {}


def test_a_backup_overwrites_nothing_and_leaves_nothing_of_a_damaged_record(four_days, tmp_path):
    for taken in (four_days.path, four_days.journal):
        with pytest.raises(RecordError, match="already exists"):
            back_up(four_days, True, taken)
    run_sql(four_days.journal, "UPDATE entries SET body = x'00' WHERE number = 45")
    with pytest.raises(Damaged, match="entry 45"):
        back_up(four_days, True, tmp_path / "backups/monday")
    assert list((tmp_path / "backups").iterdir()) == []


def test_increments_copy_no_entry_twice_and_the_latest_restores_alone(four_days, tmp_path):
    chain = [tmp_path / name for name in "abcd"]
    back_up(four_days, True, chain[0])
    for earlier, path, days in zip(chain, chain[1:], ([13], [], [13, 16]), strict=False):
        for day in days:
            head = trade(four_days, day)
        backup = back_up(four_days, True, path, since=earlier)
        assert (backup.head, backup.copied, backup.absent) == (head, 13 * len(days), [])
    assert restored_orders(chain[3]) == stored_rows(four_days.path, "orders", Order)
    assert whole_up_to(chain[3], *chain[:3]) == head
    assert "Entries 1 to 65 are not at hand" in verify(Folder(chain[3]), True).absent[0]
    back_up(Folder(chain[3], chain[:3]), True, tmp_path / "joined")
    assert whole_up_to(tmp_path / "joined") == head


def test_segments_that_were_moved_away_are_named_and_copied_once_they_are_back(four_days, tmp_path):
    moved = move_away(four_days, tmp_path / "cold")
    first = back_up(four_days, True, tmp_path / "a")
    assert first.copied == 13 and moved[0].name in first.absent[0] and moved[2].name in first.absent[0]
    assert back_up(four_days, True, tmp_path / "b", since=tmp_path / "a").absent == first.absent
    third = back_up(Folder(four_days.path, [tmp_path / "cold"]), True, tmp_path / "c", since=tmp_path / "b")
    assert (third.copied, third.absent) == (39, [])
    assert whole_up_to(tmp_path / "c", tmp_path / "a") == third.head


def test_an_increment_follows_a_backup_that_ended_in_a_segment_since_moved_away(four_days, tmp_path):
    back_up(four_days, True, tmp_path / "a")
    trade(four_days, 13)
    head = trade(four_days, 16, sealing=True)
    moved = move_away(four_days, tmp_path / "cold")
    backup = back_up(four_days, True, tmp_path / "b", since=tmp_path / "a")
    assert backup.absent == [f"Entries 40 to 65 are not at hand: {moved[3].name}"]
    assert whole_up_to(tmp_path / "b", tmp_path / "a", tmp_path / "cold") == head


def test_a_segment_that_the_earlier_backup_has_lost_is_copied_again(four_days, tmp_path):
    back_up(four_days, True, tmp_path / "a")
    min((tmp_path / "a/sealed").iterdir()).unlink()
    assert back_up(four_days, True, tmp_path / "b", since=tmp_path / "a").copied == 13


def test_a_lost_segment_is_made_again_from_the_backups_that_cut_it(four_days, tmp_path, capsys):
    back_up(four_days, True, tmp_path / "a")
    trade(four_days, 13)
    head = trade(four_days, 16, sealing=True)
    back_up(four_days, True, tmp_path / "b", since=tmp_path / "a")
    (lost := max(four_days.sealed.glob("*.segment"))).unlink()

    def segments(*words):
        capsys.readouterr()
        return main(["segments", str(write_config(tmp_path)), *map(str, words)]), "".join(capsys.readouterr())

    assert [line.split("  ")[2] for line in segments()[1].splitlines()] == [*[str(four_days.sealed)] * 3, "not at hand"]
    assert segments("--rejoin", lost.name, "--from", tmp_path / "a") == (2, "entry 53 is in none of those folders\n")
    assert segments("--rejoin", "other", "--from", tmp_path / "a")[0] == segments("--rejoin", lost.name)[0] == 2
    assert not any(four_days.closed.iterdir())
    assert segments("--rejoin", lost.name, "--from", tmp_path / "b", tmp_path / "a")[0] == 0
    assert whole_up_to(four_days.path) == head


def test_the_earlier_backup_must_be_one_of_this_record(four_days, tmp_path):
    fork, other = Folder(shutil.copytree(four_days.path, tmp_path / "fork")), Folder(tmp_path / "other")
    for folder in (fork, other):
        trade(folder, 13)
        back_up(folder, True, tmp_path / f"of {folder.path.name}")

    def refused(since, cause):
        with pytest.raises(RecordError, match=cause):
            back_up(four_days, True, tmp_path / "new", since=tmp_path / since)
        assert not list(tmp_path.glob("new*"))

    refused("of fork", "has entries that it lacks")
    trade(four_days, 13)
    refused("of fork", "is not a backup of this record")
    refused("fork", "a venue has run in it")
    refused("nothing", "there is no record")
    (tmp_path / "of fork/contents.json").write_text("[")
    refused("of fork", "contents.json cannot be read")
    move_away(four_days, tmp_path / "cold")
    refused("of other", "is not a backup of this record")


def test_a_backup_of_format_1_serves_as_the_earlier_one(tmp_path):
    unpack("0.2.0", tmp_path)
    folder, old = Folder(tmp_path / "data"), tmp_path / "old"
    shutil.copytree(folder.path, old, ignore=shutil.ignore_patterns("lock", "history*"))
    assert back_up(folder, True, tmp_path / "unmigrated").head == whole_up_to(tmp_path / "unmigrated")

    async def go_on():
        async with opened(folder.path) as record:
            await store_days(record, [30], sessions=record.load_table("fix_sessions", Numbers))

    asyncio.run(go_on())
    backup = back_up(folder, True, tmp_path / "new", since=old)
    verdict = verify(Folder(tmp_path / "new", [old]), True)
    assert (backup.copied, verdict.head, verdict.first, verdict.absent) == (5, backup.head, 1, [])
    assert restored_orders(tmp_path / "new") == stored_rows(folder.path, "orders", Order)


async def test_a_backup_has_what_is_owed_though_the_venue_seals_and_trims_under_it(tmp_path):
    loop = asyncio.get_running_loop()
    async with opened(tmp_path / "data") as record:
        await store_days(record, range(3), away=["A"])

        def seal_meanwhile(*_):
            asyncio.run_coroutine_threadsafe(seal(record), loop).result()

        backup = await asyncio.to_thread(back_up, record.folder, True, tmp_path / "backup", seal_meanwhile)
        assert (backup.copied, backup.absent) == (15, []) and not record._journal.holds(1)
    shutil.rmtree(tmp_path / "backup/sealed")
    async with opened(tmp_path / "backup") as restored:
        assert await restored.sent_messages("A", 0, 1, 5, 10**6) == [message("A", 0, seq) for seq in range(1, 6)]
        assert await restored.sent_messages("A", 0, 15, 15, 0) == [message("A", 0, 15)]

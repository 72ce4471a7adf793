import asyncio
import random
import shutil

import pytest

from tests.support.process import write_config
from tests.support.records import eventually, opened, run_sql, trade_a_while
from venue.core.engine import RULES_VERSION
from venue.core.model.events import Report
from venue.record.archivist import archive
from venue.record.errors import Damaged, RecordError
from venue.record.folder import Folder
from venue.record.journal.sent_index import SPAN
from venue.record.recovery.snapshot import read_snapshot, write_snapshot
from venue.record.upkeep.verify import verify


async def add_run(path, **options):
    async with opened(path / "data") as record:
        await trade_a_while(record, write_config(path), **options)
    return Folder(path / "data")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Two runs, with a snapshot, a history and an index of sent messages."""

    async def make(path):
        await add_run(path, crosses=SPAN // 2)
        await add_run(path)
        async with opened(path / "data") as record:
            await record.history.orders()
            await eventually(lambda: record.archive.tail_weight == 0)
        run_sql(record.folder.history, "PRAGMA wal_checkpoint(TRUNCATE)")
        return record.folder

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(archive, "LEAST_TAIL_WEIGHT", 0)
        return asyncio.run(make(tmp_path_factory.mktemp("record")))


@pytest.fixture
def folder(original, tmp_path):
    return Folder(shutil.copytree(original.path, tmp_path / "copy"))


def faults(folder):
    try:
        return "\n".join(verify(folder, True).faults)
    except Damaged as damage:
        return str(damage)


def test_a_whole_record_replays_to_the_same_results(folder):
    seen = []
    verdict = verify(folder, True, lambda *progress: seen.append(progress))
    assert verdict.faults == []
    assert (verdict.replay.runs, verdict.replay.commands) == (2, verdict.head.number)
    assert seen[-1] == ("Replaying", verdict.head.number, verdict.head.number)


@pytest.mark.parametrize("seed", range(9))
def test_a_changed_byte_of_an_entry_is_found_and_named(folder, seed):
    chance, column = random.Random(seed), ("body", "hash", "previous")[seed % 3]
    number = chance.randrange(1, SPAN)
    data = bytearray(run_sql(folder.journal, f"SELECT {column} FROM entries WHERE number = ?", number)[0][0])
    data[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
    run_sql(folder.journal, f"UPDATE entries SET {column} = ? WHERE number = ?", bytes(data), number)
    assert f"entry {number} does not match its hash" in faults(folder)


@pytest.mark.parametrize(
    ("name", "content"), [("journal", b"b0-77"), ("history", b"b0-77"), ("snapshot", b"b0-77"), ("last_stop", b"\0")]
)
def test_a_changed_byte_of_any_file_is_found_and_named(folder, name, content):
    path = getattr(folder, name)
    path.write_bytes(path.read_bytes().replace(content, content[:-1] + b"x"))
    assert str(path) in faults(folder)


@pytest.mark.parametrize("offset", [0, 16, 60, 68, 100, 8192, 16384, 24576])
def test_harm_to_sqlites_own_structure_is_found(folder, offset):
    data = bytearray(folder.journal.read_bytes())
    data[offset] ^= 0xFF
    folder.journal.write_bytes(data)
    assert str(folder.journal) in faults(folder)


@pytest.mark.parametrize("witness", ["snapshot", "history", "last_stop"])
def test_a_cut_off_tail_is_found_by_any_one_witness(folder, witness):
    for other in {"snapshot", "history", "last_stop"} - {witness}:
        getattr(folder, other).unlink()
    run_sql(folder.journal, "DELETE FROM entries WHERE number = (SELECT max(number) FROM entries)")
    assert "is cut off" in faults(folder)


@pytest.mark.parametrize("statement", ["UPDATE sent_index SET first_seq = 2", "DELETE FROM sent_index"])
def test_a_wrong_index_of_sent_messages_is_found(folder, statement):
    run_sql(folder.journal, statement)
    assert "index of sent messages" in faults(folder)


def test_a_snapshot_with_a_good_checksum_and_other_rows_is_found(folder):
    state = read_snapshot(folder.snapshot)
    state.tables["orders"].popitem()
    write_snapshot(folder.snapshot, state)
    assert "snapshot is not what the journal gives" in faults(folder)


@pytest.mark.parametrize(
    "data", ["CAST(replace(data, '[\"Configure', ' [\"Tick') AS BLOB)", "x'ff'", "x''", "NULL", "'text'", "7"]
)
def test_a_changed_note_in_history_is_found(folder, data):
    run_sql(folder.history, f"UPDATE notes SET data = {data} WHERE kind = 'staff'")
    assert "history.sqlite is" in faults(folder)


def overpay(batch):
    for event in batch.steps[0][2]:
        if isinstance(event, Report) and event.kind == "fill":
            event.last_price += 1


@pytest.mark.parametrize(
    ("alter", "fault"),
    [
        (overpay, "command 1 (NewOrder) now gives another `last_price` in Report"),
        (lambda batch: batch.changes.pop("trades", None), "now changes table 'trades' otherwise"),
    ],
)
async def test_results_that_the_rules_do_not_give_are_found_though_the_chain_is_whole(tmp_path, alter, fault):
    assert fault in faults(await add_run(tmp_path, alter=alter))


async def test_a_run_under_other_rules_is_checked_by_hash_and_later_runs_are_replayed(tmp_path):
    await add_run(tmp_path, rules_version=RULES_VERSION + 1, alter=overpay)
    verdict = verify(await add_run(tmp_path), True)
    assert verdict.faults == []
    assert verdict.replay.other_rules == {RULES_VERSION + 1: verdict.replay.commands}


def test_no_record_is_not_a_whole_one(tmp_path):
    with pytest.raises(RecordError, match="there is no record"):
        verify(Folder(tmp_path), True)
    assert list(tmp_path.iterdir()) == []

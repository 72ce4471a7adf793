"""History is kept in a part for each segment. It answers as one, and says which part it lacks."""

import shutil
from contextlib import closing
from itertools import islice

import pytest

from tests.simulation.simulator import Run
from tests.support.process import write_config
from tests.support.records import eventually, opened, order, run_sql, saving, trade, trade_a_while
from tests.support.segments import MONDAY_US, move_away, seal
from venue.config.record import RecordSettings
from venue.core.engine import Engine
from venue.core.kernel.ids import identifiers
from venue.core.model.commands import Tick
from venue.core.model.events import Alert, AlertReviewed
from venue.core.views.staff import Sight
from venue.record.archivist.indexer import KEPT_TABLES, open_history
from venue.record.archivist.keeper import Keeper
from venue.record.batch import Batch
from venue.record.errors import HistoryUnavailable, MissingSegment
from venue.record.folder import Folder
from venue.record.history.explain.story import story
from venue.record.history.explain.trail import Trail
from venue.record.history.history import Where, stream
from venue.record.history.mark_outs import Horizons
from venue.record.history.past import Days, Past, Scan
from venue.record.journal.entry import Entry, encode_body
from venue.record.journal.reader import Journal
from venue.record.journal.segments import DAY_US
from venue.record.journal.writer import Writer
from venue.record.upkeep.verify import verify

A, B, C, D, T = islice(identifiers("parts"), 5)
TUESDAY_US, WEDNESDAY_US, FRIDAY_US = (MONDAY_US + days * DAY_US for days in (1, 2, 4))


def record_a_simulation(folder, seed, monkeypatch):
    run, steps = Run(seed), []
    handle, take_changes = Engine.handle, Engine.take_changes
    folder.claim()
    with Writer(folder, True, 2**16) as writer:
        writer.db.execute("PRAGMA synchronous = OFF")

        def noted(engine, command, now_us):
            events = handle(engine, command, now_us)
            if engine is run.runner.engine:
                steps.append((now_us, command, list(events)))
            return events

        def stored(engine):
            changes = take_changes(engine)
            if engine is run.runner.engine and steps:
                writer.store(Entry.after(writer.head, encode_body(Batch(steps, changes), steps[-1][0])))
                steps.clear()
            return changes

        monkeypatch.setattr(Engine, "handle", noted)
        monkeypatch.setattr(Engine, "take_changes", stored)
        assert run.go(1200).violation is None
    monkeypatch.undo()
    return {code: market.setup for code, market in run.runner.engine.markets.by_code.items()}


def paged(items, scan, size):
    found, after = [], None
    while page := list(islice(items(Scan(scan.days, scan.firm, scan.symbol, after, scan.newest_first)), size)):
        found, after = found + [item for _, item in page], page[-1][0]
    return found


def answers(past, markets):
    always, rows = Scan(Days({})), {}
    for table in KEPT_TABLES:
        rows[table] = [row for _, row in past.rows(table, always)]
        yield rows[table]
        some = rows[table][len(rows[table]) // 2]
        firm = some.fills[0].firm if table == "trades" else some.firm
        for scan in (always, Scan(Days({}), firm, newest_first=True), Scan(Days({}), symbol=some.symbol)):
            yield paged(lambda scan, table=table: past.rows(table, scan), scan, 7)
    for kind in ("alert", "staff", "score"):
        yield paged(lambda scan, kind=kind: past.notes(kind, scan), Scan(Days({}), newest_first=True), 7)
    horizons = Horizons(dict.fromkeys(markets, (10**6, 60 * 10**6)), 10**17)
    yield [list(horizons.moves(each, past)) for each in rows["trades"]]
    yield [past.orders_known_as(each.client_id) for each in rows["orders"][::5]]
    for role in ("operator", "compliance"):
        for row in (*rows["orders"][::3], *rows["trades"], *rows["indications"][::3]):
            told = story(row.id, Trail(past), Sight(role, past)) or ()
            yield [(step.text, step.sharing and step.sharing.parts(markets, frozenset())) for step in told]


@pytest.mark.parametrize("seed", [1, 2])
def test_rpt_9_many_parts_answer_as_one_would(tmp_path, monkeypatch, seed):
    split = Folder(tmp_path / "split")
    markets = record_a_simulation(split, seed, monkeypatch)
    whole = Folder(shutil.copytree(split.path, tmp_path / "whole"))
    with Journal(split) as journal:
        keeper, last = Keeper(journal), journal.last_number()
        with closing(keeper.indexer.db), closing((one := open_history(whole.history, journal.origin)).db):
            while keeper.indexer.head.number < last:
                keeper.advance(last)
            one.index_some(journal.entries(journal.origin, last))
    with Past(split) as in_parts, Past(whole) as in_one:
        assert in_parts.parts.live > 5
        for given, expected in zip(answers(in_parts, markets), answers(in_one, markets), strict=True):
            assert given == expected


def ended(order_id, time_us, **more):
    return order(order_id, time_us=time_us, state="filled", left=0, **{"ended_us": time_us} | more)


async def store_a_week(record):
    """B rests from Monday to Tuesday. Monday's alert is closed on Wednesday."""
    alert = Alert(D, "probing", "text", "alpha", MONDAY_US)
    review = AlertReviewed(alert=D, action="close", by="cora", finding="fine", time_us=WEDNESDAY_US)
    monday = ended(A, MONDAY_US), order(B, time_us=MONDAY_US + 1)
    for batch in (
        saving(*monday, trade(T, *monday, MONDAY_US), time_us=MONDAY_US + 1),
        Batch([(MONDAY_US + 2, Tick(), [alert])]),
        saving(ended(B, MONDAY_US + 1, ended_us=TUESDAY_US), time_us=TUESDAY_US),
        Batch([(WEDNESDAY_US, Tick(), [review])]),
        saving(order(C, time_us=FRIDAY_US), time_us=FRIDAY_US),
    ):
        await record.append(batch)
    await seal(record)


async def ids(history, **where):
    return [row.id async for row in stream(history.orders, Where(**where), limit=1)]


def put_back(place, folder, pattern):
    for path in place.glob(pattern):
        shutil.copy(path, folder.sealed)


async def test_what_needs_a_moved_part_names_its_segment_and_the_rest_goes_on(tmp_path):
    async with opened(tmp_path / "data") as record:
        await store_a_week(record)
        history = record.history
        assert await ids(history) == [A, B, C]
        assert run_sql(record.folder.history, "SELECT id FROM orders") == [(C,)]
        monday, tuesday, wednesday = (path.name for path in move_away(record.folder, tmp_path / "far"))
        assert await ids(history, from_us=TUESDAY_US) == [C]
        undated = await history.orders(newest_first=True)
        assert [row.id for row in undated.items] == [C]
        assert f"2 segments from {monday} to {tuesday}" in undated.lacks
        with pytest.raises(MissingSegment, match=monday):
            await ids(history, from_us=MONDAY_US)
        with pytest.raises(MissingSegment, match=f"from {monday} to {wednesday}"):
            await history.recall(T)

        put_back(tmp_path / "far", record.folder, "2026-03-09*")
        with pytest.raises(MissingSegment, match=tuesday):
            await history.order(B)  # and not Monday's image of it, which is still open
        assert await history.order(A) == ended(A, MONDAY_US)
        with pytest.raises(MissingSegment, match=wednesday):
            await history.read(lambda past: past.about("review", D))

        record.configure(RecordSettings(segment_folders=(tmp_path / "far",)))
        assert (await history.recall(T)).orders[1].state == "filled"
        assert len(await history.read(lambda past: past.about("review", D))) == 1
        assert not (await history.orders()).lacks


async def test_ops_3_a_live_order_in_a_moved_part_does_not_pass_for_unknown(tmp_path):
    async with opened(tmp_path / "data") as record:
        await record.append(saving(order(A, time_us=TUESDAY_US - 1), time_us=TUESDAY_US - 1))
        await record.append(saving(time_us=TUESDAY_US))
        await seal(record)
        move_away(record.folder, tmp_path / "far")
        assert not await record.history.read(lambda past: Sight("compliance", past).hides("alpha"))
        with pytest.raises(MissingSegment):
            await record.history.read(lambda past: Sight("compliance", past).hides(A))


async def test_a_segment_that_comes_back_alone_has_its_part_built_again(tmp_path):
    async with opened(tmp_path / "data") as record:
        await store_a_week(record)
        move_away(record.folder, tmp_path / "far")
    shutil.rmtree(record.folder.derived)
    async with opened(tmp_path / "data") as record:
        assert await ids(record.history, from_us=FRIDAY_US) == [C]
        put_back(tmp_path / "far", record.folder, "*.segment")
        with pytest.raises(HistoryUnavailable, match="being built"):
            await ids(record.history, from_us=MONDAY_US)
        assert await ids(record.history, from_us=MONDAY_US) == [A, B, C]
        await eventually(lambda: len(list(record.folder.sealed.glob("*.history"))) == 3)
    for built in record.folder.sealed.glob("*.history"):
        assert run_sql(built, "SELECT * FROM orders") == run_sql(tmp_path / "far" / built.name, "SELECT * FROM orders")


async def test_verify_finds_a_changed_part_and_a_query_a_damaged_one(tmp_path):
    async with opened(tmp_path / "data") as record:
        await trade_a_while(record, write_config(tmp_path))
    async with opened(tmp_path / "data") as record:
        await trade_a_while(record, write_config(tmp_path, {"sandbox": {"clock": "2026-03-11T02:00:00Z"}}), 0)
        await seal(record)
        assert not verify(record.folder, True).faults
        monday = min(record.folder.sealed.glob("*.history"))
        monday.chmod(0o600)
        run_sql(monday, "UPDATE trades SET symbol = 'OTHER'")
        assert f"{monday} is not what the journal gives" in " ".join(verify(record.folder, True).faults)
        monday.write_bytes(monday.read_bytes()[:8192].ljust(monday.stat().st_size, b"\xff"))
        with pytest.raises(HistoryUnavailable, match=f"{monday.name} is damaged"):
            await record.history.trades()


async def test_an_order_is_found_by_any_client_id_of_any_day(tmp_path):
    async with opened(tmp_path) as record:
        await store_a_week(record)
        assert [row.id for row in await record.history.orders_known_as("c")] == [C, B, A]
        assert await record.history.orders_known_as("C") == []

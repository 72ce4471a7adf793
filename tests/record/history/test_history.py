import asyncio

import pytest
from msgspec import json

from tests.support.process import write_config
from tests.support.records import opened, order, saving, trade, trade_a_while
from venue.core.engine import Engine
from venue.core.model.commands import AddIndication, Configure, Halt, NewOrder, StaffAccess, Tick
from venue.core.model.events import Alert, Allocation, ErrorPosition, MatchMade, Refused, Report
from venue.core.model.rows import Order, Recalled
from venue.core.model.setup import Instrument
from venue.record.batch import Batch
from venue.record.errors import HistoryUnavailable
from venue.record.history.history import MOST_WAITING, Where, stream
from venue.record.history.past import Days, Scan


async def ids(listing, *where, **options):
    return "".join([row.id async for row in stream(listing, *where, **options)])


async def test_an_empty_record_has_an_empty_history(tmp_path):
    async with opened(tmp_path) as record:
        assert (await record.history.orders()).items == []


async def test_rpt_7_orders_by_firm_symbol_and_time_a_page_at_a_time(tmp_path):
    async with opened(tmp_path) as record:
        await record.append(saving(order("z", time_us=10), order("y", "beta", time_us=10), order("x", time_us=10)))
        await record.append(saving(order("w", symbol="0005.HK", time_us=20), order("v", owner="desk", time_us=30)))
        orders = record.history.orders
        for where, expected in (
            (Where(), "zyxwv"),
            (Where(firm="alpha"), "zxwv"),
            (Where(firm="desk"), "v"),
            (Where(symbol="0700.HK"), "zyxv"),
            (Where(firm="alpha", symbol="0005.HK"), "w"),
            (Where(from_us=20, to_us=30), "w"),
            (Where(from_us=-(10**30), to_us=10**30), "zyxwv"),
            (Where(firm="alpha' OR ''='"), ""),
        ):
            for limit in (1, 2, 100):
                assert await ids(orders, where, limit=limit) == expected
                assert await ids(orders, where, limit=limit, newest_first=True) == expected[::-1]
        assert (await orders(limit=5)).next is None
        for options in ({"after": "1; DROP"}, {"limit": 0}, {"limit": 10**6}):
            with pytest.raises(ValueError, match=next(iter(options))):
                await orders(**options)


async def test_the_last_image_outlives_the_cores_row(tmp_path):
    async with opened(tmp_path) as record:
        await record.append(saving(order("a"), order("b")))
        assert await record.history.order("a") == order("a")
        await record.append(saving(order("a", left=0, state="filled")))
        expired = order("b", left=0, state="expired", value=10**30)
        await record.append(Batch(changes={"orders": {"a": None, "b": None}, "last:orders": {"b": expired}}))
        assert (await record.history.orders()).items == [order("a", left=0, state="filled"), expired]
        assert await record.history.order("unknown") is None
    async with opened(tmp_path) as record:
        assert record.load_table("orders", Order) == record.load_table("last:orders", Order) == {}


async def test_rpt_5_a_past_trade_is_recalled_with_its_orders(tmp_path):
    buy, sell = order("b"), order("s", "beta")
    cross = trade("t", buy, sell)
    async with opened(tmp_path) as record:
        await record.append(saving(buy, sell, cross))
        assert await record.history.recall("t") == Recalled(cross, [buy, sell])
        assert await record.history.recall("b") is None


async def test_ops_3_looks_acts_alerts_and_error_positions_are_listed(tmp_path):
    alert = Alert("a", "late_report", "text", "HK", 3)
    position = ErrorPosition("e", "0700.HK", "buy", 1, 2, "why", "t", 3)
    look = (1, StaffAccess("cora", "compliance", "GET", "/ops/trades"), [])
    refusal = Refused("not_found", "no such stock", "OPS-1", 2)
    change = Configure(listed=(Instrument("A", "HK", 1),), by="olga", changes=("listed A",))
    steps = [look, (2, Halt("olga", "X"), [refusal]), (3, Tick(), [alert, position]), (4, change, [])]
    async with opened(tmp_path) as record:
        await record.append(Batch(steps))
        history = record.history
        assert (await history.alerts()).items == [alert]
        assert (await history.error_positions()).items == [position]
        assert (await history.access_log()).items == [look]
        in_words = Configure(by="olga", changes=("listed A",))
        assert (await history.staff_actions()).items == [steps[1], (4, in_words, [])]


async def test_rpt_9_every_step_of_an_order_and_of_a_trade(tmp_path):
    async with opened(tmp_path / "data") as record:
        await trade_a_while(record, write_config(tmp_path), crosses=2)
        first = (await record.history.trades()).items[0]
        buy = next(fill.order_id for fill in first.fills if fill.side == "buy")
        steps = (await record.history.steps(buy)).items
        assert [command.client_id for _, command, _ in steps][:2] == ["b0-0", "s0-0"]
        assert [step async for step in stream(record.history.steps, buy, limit=1)] == steps
        _, command, events = (await record.history.steps(first.id)).items[0]
        assert isinstance(command, NewOrder)
        assert {Allocation, Report} <= {type(event) for event in events}
        assert (await record.history.steps("unknown")).items == []


async def test_rpt_9_steps_are_paged_within_one_batch(tmp_path):
    steps = [(time_us, Tick(), [Refused("c", "t", "r", time_us, "ab"[time_us % 2])]) for time_us in range(7)]
    async with opened(tmp_path) as record:
        await record.append(Batch(steps))
        assert [step async for step in stream(record.history.steps, "a", limit=3)] == steps[::2]


async def test_queries_past_the_limit_are_refused(tmp_path):
    async with opened(tmp_path) as record:
        asked = [record.history.order("a") for _ in range(MOST_WAITING + 1)]
        *answered, refused = await asyncio.gather(*asked, return_exceptions=True)
        assert answered == [None] * MOST_WAITING
        assert isinstance(refused, HistoryUnavailable)
        assert await record.history.order("a") is None


async def test_rpt_7_a_firm_gets_only_its_own_side_of_a_match(tmp_path):
    sides = [MatchMade("i", "alpha", "0700.HK", "buy", "x", 1), MatchMade("j", "beta", "0700.HK", "sell", "y", 1)]
    async with opened(tmp_path) as record:
        await record.append(Batch([(1, Tick(), sides)]))
        assert (
            await record.history.read(
                lambda past: [json.decode(data, type=MatchMade) for _, data in past.notes("match beta", Scan(Days({})))]
            )
            == sides[1:]
        )


async def test_rpt_9_an_indication_and_the_step_that_entered_it(tmp_path):
    async with opened(tmp_path / "data") as record:
        await trade_a_while(record, write_config(tmp_path), crosses=0)
    async with opened(tmp_path / "data") as record:
        engine, command = Engine(record.load_table), AddIndication("alpha", "ann", "0700.HK", "buy", 100_000)
        step = (record.time_us, command, engine.handle(command, record.time_us))
        await record.append(Batch([step], engine.take_changes()))
        [indication] = (await record.history.indications(Where(firm="alpha", symbol="0700.HK"))).items
        assert indication.available == 100_000
        assert await record.history.indication(indication.id) == indication
        assert (await record.history.steps(indication.id)).items == [step]

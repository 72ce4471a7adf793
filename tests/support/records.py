"""Small batches and records for tests of the record itself."""

import asyncio
import random
import secrets
import sqlite3
from contextlib import asynccontextmanager, closing
from datetime import date

from venue.config.loader import load
from venue.core.engine import RULES_VERSION, Engine
from venue.core.model.commands import Connect, MarketData, NewOrder, Start, Tick
from venue.core.model.rows import Fill, Order, Trade
from venue.core.model.units import SCALE
from venue.record.batch import Batch, Sent
from venue.record.record import Record


def order(order_id, firm="alpha", symbol="0700.HK", time_us=1, **more):
    terms = {"owner": firm, "quantity": 100, "left": 100, "limit": None} | more
    return Order(
        order_id, "S", "c", firm=firm, trader="", symbol=symbol, market="HK", book="block", side="buy",
        entered_us=time_us, function="automatic", **terms,
    )  # fmt: skip


def trade(trade_id, buy, sell, time_us=1):
    fills = [
        Fill(f"x{part.id}", part.id, part.owner, part.firm, "", side, 100, SCALE, 0, "automatic")
        for part, side in ((buy, "buy"), (sell, "sell"))
    ]
    return Trade(trade_id, buy.symbol, "HK", "block", 100, SCALE, time_us, date(2026, 3, 10), None, None, fills)


def saving(*rows, time_us=1):
    changes = {}
    for row in rows:
        changes.setdefault("trades" if isinstance(row, Trade) else "orders", {})[row.id] = row
    return Batch([(time_us, Tick(), [])], changes)


@asynccontextmanager
async def opened(path, sandbox=True, settings=None):
    record = Record(path, sandbox, settings)
    try:
        yield record
    finally:
        await record.close()


def store(path, *batches):
    async def append():
        async with opened(path) as record:
            for batch in batches:
                await record.append(batch)

    asyncio.run(append())


def stored_rows(path, table, row_type):
    async def read():
        async with opened(path) as record:
            return record.load_table(table, row_type)

    return asyncio.run(read())


def run_sql(path, statement, *values):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        return db.execute(statement, values).fetchall()


async def eventually(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


async def trade_a_while(record, config_path, crosses=3, rules_version=RULES_VERSION, alter=lambda batch: None):
    """One run of the real core, with a batch for each command. `alter` may change a batch before it is stored."""
    config = load(config_path)
    engine, now_us, run = Engine(record.load_table), config.sandbox.clock_us, record.head.number
    commands = [Start(secrets.token_hex(32), rules_version), engine.changes_to(config.setup, config.instruments)]
    commands += [Connect(session) for session in ("FEED", "BROKER", "ALPHA", "BETA")]
    commands.append(MarketData("FEED", "0700.HK", 399 * SCALE, 401 * SCALE))
    for cross in range(crosses):
        commands.append(NewOrder("ALPHA", f"b{run}-{cross}", "0700.HK", "buy", 20_000))
        commands.append(NewOrder("BETA", f"s{run}-{cross}", "0700.HK", "sell", 10_000))
    for command in commands:
        batch = Batch([(now_us, command, engine.handle(command, now_us))], engine.take_changes())
        batch.sent.append(Sent("ALPHA", 0, record.head.number + 1, 1, b"8=FIX.4.2"))
        alter(batch)
        await record.append(batch)


def noise(size):
    """Text that takes about `size` bytes to store, even once it is compressed."""
    return random.Random(size).randbytes(size).hex()

"""The core alone: commands in and events out, with no FIX and no disk."""

import csv
import gc
import random
import time
from argparse import Namespace
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

from benchmarks.stage import INSTRUMENTS, STOCKS
from benchmarks.traffic import SYMBOL, medians, percentile
from tests.support.core import Core
from venue.core.model.commands import CancelOrder, Command, MarketData, NewOrder
from venue.core.model.events import Report
from venue.core.model.terms import Book, Side
from venue.core.model.units import SCALE, round_up

CENT = SCALE // 100
BATCH = 200  # commands between two takings of the changed rows
# A LOBSTER row: the event's kind, its order, size, price and side, and then the bid and the ask.
Row = tuple[int, int, int, int, Side, int, int]
NEW, DELETE, EXECUTED, HIDDEN = 1, 3, 4, 5
_SESSIONS: dict[Side, str] = {"buy": "ALPHA", "sell": "BETA"}


def _read_lobster(messages: Path, book: Path) -> list[Row]:
    unit = SCALE // 10_000
    with messages.open() as events, book.open() as quotes:
        rows: list[Row] = []
        for event, quote in zip(csv.reader(events), csv.reader(quotes), strict=True):
            kind, order, size, price, direction = map(int, event[1:6])
            side: Side = "buy" if direction == 1 else "sell"
            rows.append((kind, order, size, price * unit, side, int(quote[2]) * unit, int(quote[0]) * unit))
    return rows


def _made_up_rows(rows: int) -> Iterator[Row]:
    """Orders at the touch, most of them soon deleted, in about a real sample's proportions."""
    chance, bid, live = random.Random(7), 220 * SCALE, [0]
    for number in range(1, rows + 1):
        bid += chance.choice((-CENT, 0, CENT))
        ask = bid + chance.randint(2, 20) * CENT
        side: Side = chance.choice(("buy", "sell"))
        kind = chance.choices((NEW, DELETE, EXECUTED), (48, 32, 20))[0] if live else NEW
        if kind == NEW:
            live.append(order := number)
        else:
            order = live.pop(chance.randrange(len(live)))
        yield kind, order, chance.randint(1, 300), bid if side == "buy" else ask, side, bid, ask


def _commands(rows: list[Row], passes: int) -> Iterator[Command]:
    """Each row's event as an order or a cancel in the limit book, then its quote. An execution is a market order."""
    ids = count()
    for turn in range(passes):
        live: dict[int, tuple[str, str]] = {}
        for kind, order, size, price, side, bid, ask in rows:
            quantity = round_up(size, 100)
            if kind == NEW:
                live[order] = _SESSIONS[side], f"{turn}-{next(ids)}"
                yield NewOrder(*live[order], SYMBOL, side, quantity, price, "limit")
            elif kind == DELETE and order in live:
                session, client_id = live.pop(order)
                yield CancelOrder(session, f"x{next(ids)}", client_id)
            elif kind in (EXECUTED, HIDDEN):
                taking: Side = "sell" if side == "buy" else "buy"
                yield NewOrder("GAMMA", f"t{next(ids)}", SYMBOL, taking, quantity, None, "limit", "immediate_or_cancel")
            yield MarketData("FEED", SYMBOL, bid, ask)


def _run(core: Core, commands: list[Command]) -> tuple[float, list[Report]]:
    """Seconds of processor time, and the last batch's reports. The collector is off, as in the venue."""
    handle, now_us, events = core.engine.handle, core.now_us, []
    gc.disable()
    began_s = time.process_time()
    for start in range(0, len(commands), BATCH):
        events = [handle(command, now_us) for command in commands[start : start + BATCH]]
        core.engine.take_changes()
    elapsed_s = time.process_time() - began_s
    gc.enable()
    return elapsed_s, [event for step in events for event in step if isinstance(event, Report)]


def mixed_flow(options: Namespace) -> dict[str, Any]:
    rows = _read_lobster(*options.lobster) if options.lobster else list(_made_up_rows(int(19_000 * options.scale)))
    commands = list(_commands(rows, passes=3))

    def measure() -> dict[str, float]:
        core = Core(quoted=False)  # the flow's first quote would be a jump from any other (MKT-14)
        core.connect("BROKER")
        core.publish(open="220")
        rate = len(commands) / _run(core, commands)[0]
        assert core.engine.trades.by_id, "nothing traded"
        return {"commands_per_s": rate, "trades": len(core.engine.trades.by_id)}

    flow = "lobster" if options.lobster else "made up"
    return {"flow": flow, "commands": len(commands)} | medians(options.runs, measure)


def _resting(chance: random.Random, symbols: list[str], book: Book, ids: Iterable[int]) -> list[NewOrder]:
    """Buys below the quote and sells above it, on up to 2,000 levels a side."""
    orders = []
    for number in ids:
        side: Side = chance.choice(("buy", "sell"))
        away = chance.randint(50, 2_050) * 2 * CENT
        limit = 400 * SCALE + (-away if side == "buy" else away)
        orders.append(NewOrder(_SESSIONS[side], str(number), chance.choice(symbols), side, 2_000, limit, book))
    return orders


class _DeepBook:
    def __init__(self, book: Book, symbols: list[str], orders: int) -> None:
        self._book, self._symbols, self._chance, self._ids = book, symbols, random.Random(3), count()
        self._core = Core(instruments=INSTRUMENTS)
        _run(
            self._core, [MarketData("FEED", s, 400 * SCALE, 400 * SCALE + 20 * CENT, last=400 * SCALE) for s in symbols]
        )
        self._live = self._orders(orders)
        _run(self._core, list(self._live))

    def _orders(self, number: int) -> list[NewOrder]:
        return _resting(self._chance, self._symbols, self._book, [next(self._ids) for _ in range(number)])

    def costs_us(self, number: int) -> dict[str, float]:
        """Adds orders, cancels as many from anywhere in the book, and moves the quote."""
        chance, orders = self._chance, self._orders(number)
        self._live += orders
        chance.shuffle(self._live)
        cancels = [CancelOrder(o.session, f"x{o.client_id}", o.client_id) for o in self._live[-number:]]
        del self._live[-number:]
        bids = [400 * SCALE + chance.randint(-20, 20) * CENT for _ in range(number)]
        quotes = [MarketData("FEED", chance.choice(self._symbols), bid, bid + 20 * CENT) for bid in bids]
        costs = {}
        for name, commands in (("order", orders), ("cancel", cancels), ("quote", quotes)):
            elapsed_s, reports = _run(self._core, list(commands))
            assert all(report.kind in ("accepted", "cancelled") for report in reports)
            costs[name] = elapsed_s / number * 1e6
        return costs


def depth(options: Namespace) -> dict[str, Any]:
    """Microseconds with 10,000 and with 100,000 resting, measured turn about."""
    figures: dict[str, Any] = {}
    for book in ("limit", "block"):
        for spread, symbols in (("one stock", STOCKS[:1]), ("5,000 stocks", STOCKS)):
            books = [_DeepBook(book, symbols, int(orders * options.scale)) for orders in (10_000, 100_000)]
            runs = [[each.costs_us(int(2_000 * options.scale)) for each in books] for _ in range(3 * options.runs)]
            for name in ("order", "cancel", "quote"):
                shallow, deep = (percentile([run[which][name] for run in runs], 50) for which in (0, 1))
                figures[f"{book}, {spread}, {name}"] = [round(shallow, 1), round(deep, 1), round(deep / shallow, 2)]
    return figures

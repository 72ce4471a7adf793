"""A few minutes of trading on each of the days before the demo's, so that scorecards and trading quality have a past.

The commands go through the real core and into the record, before the venue starts on it.
"""

import secrets
from datetime import datetime
from itertools import count
from random import Random

from venue.config.model import Config
from venue.core.engine import RULES_VERSION, Engine
from venue.core.model import commands
from venue.core.model.commands import Command
from venue.core.model.events import BrokerReport, Created, Event, Report
from venue.core.model.terms import OPPOSITE, Side
from venue.core.model.units import MINUTE, SECOND, parse_decimal
from venue.record.batch import Batch
from venue.record.record import Record
from venue.sandbox.prober import probe
from venue.sandbox.sample import (
    BROKER_BLOCK_STOCK,
    PAST_STOCK,
    PROBED_STOCK,
    PROBER,
    QUIET_STOCK,
    SIMULATED_TRADERS,
    STOCKS,
    VISITOR,
    SampleStock,
)

DAYS = ("2026-03-03", "2026-03-04", "2026-03-05", "2026-03-06", "2026-03-09")
_FEED, _BROKER, _MAKER, _PARTNER, _PROBER = "SIM-FEED", "SIM-BROKER", "SIM-MAKER", "SIM-PARTNER", PROBER[0].upper()
_TAKERS = (_PROBER, "DEMO", "SIM-TAKER", _PROBER, "DEMO", _PROBER)
_NEGOTIATED_STOCK, _LIMIT_STOCK = BROKER_BLOCK_STOCK, QUIET_STOCK
_QUOTED = (PAST_STOCK, PROBED_STOCK, _NEGOTIATED_STOCK, _LIMIT_STOCK)
_ONE_IN_EACH_MARKET = tuple({stock.market: stock.symbol for stock in STOCKS}.values())


async def write_last_week(config: Config) -> None:
    record = Record(config.data_dir, sandbox=True)
    try:
        week = _Week(Engine(record.load_table), config)
        for day in DAYS:
            week.trade_on(day)
            week.batch.changes = week.engine.take_changes()
            await record.append(week.batch)
            week.batch = Batch()
    finally:
        await record.close()


class _Week:
    def __init__(self, engine: Engine, config: Config) -> None:
        self.engine, self.batch = engine, Batch()
        self._config, self._chance, self._numbers = config, Random(1), count(1)
        self._now_us, self._ticks = 0, dict.fromkeys(_QUOTED, 0)  # each bid's, from its sample close

    def trade_on(self, day: str) -> None:
        self._start(day, "10:00")
        self._wait(0)
        if day in DAYS[1::2]:
            for _ in probe(self._submit):
                self._wait(SECOND)
        for session in _TAKERS:
            self._cross(session)
        self._meet_guidelines()
        self._negotiate(_NEGOTIATED_STOCK)
        self._rest_at_the_touch(_LIMIT_STOCK)
        self._wait(10 * MINUTE)
        self._close(day)

    def _start(self, day: str, clock: str) -> None:
        """Each spell is a run of its own, so the hours between are no silence of the feed's."""
        self._now_us = int(datetime.fromisoformat(f"{day}T{clock}+08:00").timestamp()) * SECOND
        self._submit(commands.Start(secrets.token_hex(32), RULES_VERSION))
        self._submit(self.engine.changes_to(self._config.setup, self._config.instruments, "start-up"))
        for session in dict.fromkeys((_FEED, _BROKER, _MAKER, _PARTNER, *_TAKERS)):
            self._submit(commands.Connect(session))

    def _close(self, day: str) -> None:
        """The last day ends at the sample closes, from which the demo's own prices start."""
        self._start(day, "16:15")
        for stock in (PAST_STOCK, _NEGOTIATED_STOCK, _LIMIT_STOCK):
            traded_about = self._bid(stock)
            self._drift(stock)
            close = parse_decimal(stock.close) if day == DAYS[-1] else self._bid(stock)
            self._submit(commands.MarketData(_FEED, stock.symbol, close=close, vwap=(traded_about + close) // 2))

    def _negotiate(self, stock: SampleStock) -> None:
        side: Side = self._chance.choice(("buy", "sell"))
        traders, ids = (VISITOR, SIMULATED_TRADERS[0]), []
        for trader, its_side in zip(traders, (side, OPPOSITE[side]), strict=True):
            events = self._submit(commands.AddIndication(*trader, stock.symbol, its_side, stock.block))
            ids += [event.id for event in events if isinstance(event, Created)]
            self._submit(commands.ChangeIndication(*trader, ids[-1], state="active"))
            self._drift(stock)
            self._wait(MINUTE)
        self._submit(commands.Propose(*traders[0], ids[0], stock.block, None))
        view = self.engine.traders.indication(*traders[1], ids[1])
        assert view and view.negotiation and view.negotiation.proposal
        self._submit(commands.Accept(*traders[1], ids[1], view.negotiation.proposal.id, stock.block))
        self._wait(30 * SECOND)
        self._drift(stock)

    def _rest_at_the_touch(self, stock: SampleStock) -> None:
        sides: dict[str, Side] = {"DEMO": "buy", _MAKER: "sell"}
        for session, side in sides.items():
            terms = (session, self._new_id(), stock.symbol, side, stock.block // 5)
            self._submit(commands.NewOrder(*terms, limit=self._bid(stock), book="limit"))
        self._wait(2 * MINUTE)
        self._drift(stock)

    def _drift(self, stock: SampleStock) -> None:
        self._ticks[stock] += self._chance.randint(-1, 1)

    def _bid(self, stock: SampleStock) -> int:
        return parse_decimal(stock.close) + self._ticks[stock] * parse_decimal(stock.tick)

    def _cross(self, session: str) -> None:
        """The prober firms up only when it knows that the price is about to go its way."""
        side: Side = self._chance.choice(("buy", "sell"))
        quantity, informed = PAST_STOCK.block * self._chance.randint(1, 3), self._chance.random() < 0.6
        resting = self._order(_MAKER, OPPOSITE[side], quantity)[0]
        self._wait(self._chance.randint(1, 5) * MINUTE)
        request = self._order(session, side, quantity, conditional=True)[-1].firm_up_id  # none once it is barred
        if request and (session != _PROBER or informed):
            self._order(session, side, quantity, firm_up_id=request)
        self._wait(2 * SECOND)
        self._cancel(resting)
        if session != _PROBER:
            self._drift(PAST_STOCK)
        elif request and informed:
            self._ticks[PAST_STOCK] += 4 if side == "buy" else -4
        self._wait(10 * MINUTE)

    def _meet_guidelines(self) -> None:
        """The partner rests enough (RPT-8), and the visitor acts on a match."""
        resting = self._order(_PARTNER, "buy", 20 * PAST_STOCK.block)[0]
        self._wait(3 * MINUTE)
        self._cancel(resting)
        resting = self._order(_MAKER, "sell", PAST_STOCK.block)[0]
        self._submit(commands.AddIndication(*VISITOR, PAST_STOCK.symbol, "buy", PAST_STOCK.block))
        (own,) = self.engine.traders.indications(*VISITOR)
        self._wait(MINUTE)
        self._submit(commands.ChangeIndication(*VISITOR, own.id, state="active"))
        self._submit(commands.RemoveIndication(*VISITOR, own.id))
        self._cancel(resting)

    def _order(
        self, session: str, side: Side, quantity: int, conditional: bool = False, firm_up_id: str | None = None
    ) -> list[Report]:
        terms = (session, self._new_id(), PAST_STOCK.symbol, side, quantity)
        events = self._submit(commands.NewOrder(*terms, conditional=conditional, firm_up_id=firm_up_id))
        return [event for event in events if isinstance(event, Report) and event.session == session]

    def _cancel(self, order: Report) -> None:
        if self.engine.orders.by_id[order.order_id].state == "open":
            self._submit(commands.CancelOrder(order.session, self._new_id(), order.client_id))

    def _new_id(self) -> str:
        return f"past-{next(self._numbers)}"

    def _wait(self, span_us: int) -> None:
        """With a quote at least twice a minute, as the guards demand."""
        end_us = self._now_us + span_us
        while True:
            for stock in _QUOTED:
                bid, tick = self._bid(stock), parse_decimal(stock.tick)
                self._submit(commands.MarketData(_FEED, stock.symbol, bid, bid + tick, last=bid))
            for symbol in _ONE_IN_EACH_MARKET:
                self._submit(commands.MarketData(_FEED, symbol))
            if self._now_us == end_us:
                return
            self._now_us = min(end_us, self._now_us + 30 * SECOND)

    def _submit(self, command: Command) -> list[Event]:
        events = self.engine.handle(command, self._now_us)
        self.batch.steps.append((self._now_us, command, events))
        for event in events:
            if isinstance(event, BrokerReport):
                self._submit(commands.BrokerAnswer(event.session, event.report_id, taken=True))
        return events

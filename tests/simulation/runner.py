"""Carries out steps on the core, stores its rows as the record does, and shows the auditor what came out."""

import signal
from collections import Counter
from contextlib import contextmanager

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from tests.simulation import upheaval
from tests.simulation.auditor.auditor import Auditor
from tests.simulation.auditor.facts import Violation, require
from tests.simulation.auditor.hubs import check_delivery
from tests.simulation.auditor.restores import Restored
from tests.simulation.wires.door import Door
from tests.simulation.world import World
from venue.core.engine import RULES_VERSION, Engine
from venue.core.kernel.store import LAST
from venue.core.model.commands import ReviseTrade, Start, Tick
from venue.core.model.rows import RESTORES, Indication, Order, Recalled, Restore, Trade
from venue.core.views.audience import session_messages

BATCH_STEPS = 8
TWIN_STEPS = 100
COMPARE_EVERY_STEPS = 512
MOST_TIMERS_A_STEP = 100_000
MOST_CPU_SECONDS_A_STEP = 10
TICK = Tick()
encode = msgspec.json.Encoder().encode


class Restart(Struct):
    """Start again from the stored rows. With `twin`, the old core is restarted too, and both must then agree."""

    twin: bool = False
    from_backup: bool = False  # of all that was stored, so that the auditor need forget nothing


class Reload(Struct):
    variant: int


class Relist(Struct):
    """A new list, with other figures for one stock. They outlast a Reload."""

    symbol: str
    figures: dict[str, int]


class Runner:
    """With `thorough`, every step is stored and compared, so that a fault shows at the step that has it."""

    def __init__(self, seed, thorough=False, audited=True, world=World):
        self.world, self.thorough = world(seed), thorough
        self.auditor = Auditor() if audited else upheaval.Bookkeeper()
        self.deadlines = self.auditor.facts.deadlines if audited else None
        self.engine, self.twin, self.door = None, None, Door(self.world)
        self.stored, self.history = {}, {"orders": {}, "trades": {}, "indications": {}}
        self.variant = self.steps = self.restarts = self.twin_steps = self.commands = self.timer_ticks = 0
        self.covered, self.listeners = Counter(), []
        self.relisted = {}

    def step(self, now, action):
        self.steps += 1
        try:
            self._step(now, action)
        except Violation:
            raise
        except Exception as error:
            frame = error.__traceback__
            while frame.tb_next:
                frame = frame.tb_next
            where = f"{type(error).__name__} in {frame.tb_frame.f_code.co_qualname}"
            raise Violation(where, f"{error} (line {frame.tb_lineno})") from error

    def _step(self, now, action):
        if type(action) is Restart:
            if self.engine:
                self._store()
            self.restarts += 1
            self.twin, self.twin_steps = self.engine if action.twin else None, TWIN_STEPS
            if action.from_backup:
                self.stored.setdefault(RESTORES, {})[str(self.restarts)] = encode(Restore(self.restarts, 0))
            self.engine = Engine(self._load)
            self.door.restart(self.engine)
            start = Start(f"{self.world.seed} {self.restarts}", RULES_VERSION)
            self._compare([start], self._handle([start], Restored() if action.from_backup else start, now), now)
            action = Reload(self.variant)
        fired = self._fire_timers(now)
        if type(action) is Relist:
            self.relisted[action.symbol] = self.relisted.get(action.symbol, {}) | action.figures
            action = Reload(self.variant)
        if type(action) is Reload:
            self.variant = action.variant
            make = upheaval.upset if action.variant >= upheaval.FIRST_VARIANT else type(self.world).variant
            setup, instruments = make(self.world, action.variant)
            instruments = {key: replace(line, **self.relisted.get(key, {})) for key, line in instruments.items()}
            self.door.configure(instruments)
            action = self.engine.changes_to(setup, instruments)
        elif type(action) is ReviseTrade:
            action = replace(action, **self._recall(action.trade_id))
        commands, meant = self.door.admit(action, now)
        commands = commands or [TICK]
        self._compare(commands, fired + self._handle(commands, meant, now), now)
        if self.thorough or self.steps % BATCH_STEPS == 0:
            self._store()
            if self.thorough or self.steps % COMPARE_EVERY_STEPS == 0:
                self.compare_rows()

    def _fire_timers(self, now):
        """Give each timer of the core's, and each deadline of the auditor's, a Tick at its own time."""
        fired, deadlines = [], self.deadlines
        if deadlines is None:
            return fired
        for _ in range(MOST_TIMERS_A_STEP):
            due = self.engine.next_timer_us
            if deadlines and (due is None or deadlines[0][0] < due):
                due = deadlines[0][0]
            if due is None or due > now:
                return fired
            self.timer_ticks += 1
            fired += self._handle([TICK], TICK, max(due, self.engine.now_us))
        raise Violation("termination", "timers keep coming due")

    def _handle(self, commands, meant, now):
        """The auditor is shown what was meant, and not the commands that a translator made of it."""
        all_events, covered = [], self.covered
        for command in commands:
            events = self.engine.handle(command, now)
            self.commands += 1
            covered[type(command)] += 1
            for event in events:
                covered[type(event), getattr(event, "kind", ""), getattr(event, "code", "")] += 1
            if events:
                encode(events)
            all_events += events
        self.door.brokers.hear(all_events)
        self.auditor.observe(meant, now, all_events, self.engine.traders)
        if self.deadlines is not None:
            self.auditor.benchmarks.check(all_events, self.engine.trades.by_id)
        if self.deadlines is not None and all_events:
            delivered = session_messages(all_events, self.engine.participants)
            check_delivery(self.auditor.facts, all_events, delivered)
        for listener in self.listeners:
            listener(commands, now, all_events)
        return all_events

    def _compare(self, commands, events, now):
        """The twin was never reloaded, and gets no Tick for a timer."""
        if self.twin:
            theirs = [event for command in commands for event in self.twin.handle(command, now)]
            if type(commands[0]) is Start:  # only the twin still has a quote to note on its reports
                theirs = [replace(event, bid=None, ask=None) if hasattr(event, "bid") else event for event in theirs]
            differing = [pair for pair in zip([*events, None], [*theirs, None], strict=False) if pair[0] != pair[1]]
            require(not differing, "restart", "a reloaded core differs from the original:", differing[:1])
            self.twin_steps -= 1
            self.twin = self.twin if self.twin_steps else None

    def _store(self):
        for name, rows in self.engine.take_changes().items():
            table = {} if name.startswith(LAST) else self.stored.setdefault(name, {})
            kept = self.history.get(name.removeprefix(LAST))
            for key, row in rows.items():
                if row is None:
                    table.pop(key, None)
                else:
                    table[key] = data = encode(row)
                    if kept is not None:
                        kept[key] = data

    def compare_rows(self):
        self._store()
        for name, table in self.engine.store.tables.items():
            live = {key: encode(row) for key, row in table.rows.items()}
            require(live == self.stored.get(name, {}), "record", f"a change to {name} was not saved")

    def _load(self, name, row_type):
        decode = msgspec.json.Decoder(row_type).decode
        return {key: decode(row) for key, row in self.stored.get(name, {}).items()}

    def _recall(self, trade_id):
        """What the staff API fetches from history for a revision."""
        self._store()
        trades = self._past("trades", Trade, [trade_id])
        if not trades:
            return {}
        orders = self._past("orders", Order, [fill.order_id for fill in trades[0].fills])
        indications = self._past("indications", Indication, [order.indication for order in orders])
        return {"recalled": Recalled(trades[0], orders), "indications": tuple(indications)}

    def _past(self, name, row_type, keys):
        rows = (self.history[name].get(key) for key in dict.fromkeys(keys))
        return [msgspec.json.decode(row, type=row_type) for row in rows if row]


@contextmanager
def watchdog(runner):
    """Turn a step that never ends into a violation. It counts CPU time, so a busy machine is no cause."""
    seen = -1

    def look(*_):
        nonlocal seen
        require(runner.steps != seen, "termination", "a command did not end")
        seen = runner.steps

    before = signal.signal(signal.SIGVTALRM, look)
    signal.setitimer(signal.ITIMER_VIRTUAL, MOST_CPU_SECONDS_A_STEP / 2, MOST_CPU_SECONDS_A_STEP / 2)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)

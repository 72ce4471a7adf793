"""Replays steps, cuts a failing run down to a short case, and prints it as a program.

The core's IDs are random, and change when a step is taken out. So each is given a name that says when and to whom it
was first shown, and a replay swaps the IDs that a step quotes for those that now have the same names.
"""

import time
from collections import Counter
from datetime import UTC, datetime

import msgspec

from tests.simulation import upheaval
from tests.simulation.auditor.facts import Violation
from tests.simulation.auditor.market.news import BrokerSays
from tests.simulation.runner import Reload, Runner, watchdog
from venue.core.model.commands import ChangeMany
from venue.core.model.events import Created, Message, ViewChanged

ID_FIELDS = ("order_id", "trade_id", "firm_up_id", "report_id", "cancel_id", "instruction_id")
QUOTING_FIELDS = (*ID_FIELDS, "indication_id", "invitation_id", "proposal", "contra")


class Names:
    """With `by_step`, a name also says in which step, so a blanked step renames nothing in another at the same time."""

    def __init__(self, runner, by_step):
        self.name_of, self.id_of, self._counts, self._runner = {}, {}, Counter(), runner
        self._by_step = by_step
        runner.listeners.append(self._hear)

    def _hear(self, commands, now, events):
        for event in events:
            if isinstance(event, Message):
                # A broker gets every firm's allocations, and one firm's must not rename another's.
                to = event.session or getattr(event, "owner", ""), getattr(event, "firm", "")
                for field in ID_FIELDS:
                    self._name(getattr(event, field, ""), now, field, *to)
            elif type(event) is ViewChanged:
                for kind, shown_id in self._shown(event):
                    self._name(shown_id, now, kind, event.trader)

    def _shown(self, event):
        yield event.view, event.id
        if view := self._runner.engine.traders.indication(event.firm, event.trader, event.id):
            yield from (("contra", contra.id) for contra in view.contras)
            if view.order:
                yield "order", view.order.id
            if view.negotiation and view.negotiation.proposal:
                yield "proposal", view.negotiation.proposal.id

    def _name(self, new_id, *place):
        if new_id and new_id not in self.name_of:
            if self._by_step:
                place += (self._runner.steps,)
            self._counts[place] += 1
            self.name_of[new_id] = name = (*place, self._counts[place])
            self.id_of[name] = new_id


def _swap(action, table, missing):
    if type(action) is BrokerSays:
        return msgspec.structs.replace(action, meant=_swap(action.meant, table, missing))
    if type(action) is ChangeMany:
        return msgspec.structs.replace(action, changes=tuple(_swap(one, table, missing) for one in action.changes))
    quoted = {field: value for field in QUOTING_FIELDS if (value := getattr(action, field, None))}
    changes = {field: table.get(value, missing or value) for field, value in quoted.items()}
    return msgspec.structs.replace(action, **changes) if changes else action


class Replay:
    """`steps` are those that were carried out, and `named` the same with names in the place of IDs."""

    def __init__(self, seed, steps, named=False, thorough=False, listen=None, audited=True, by_step=False):
        self.runner, self.steps, self.named, self.violation = Runner(seed, thorough, audited), [], [], None
        self.audited = audited
        self.names, self.created = Names(self.runner, by_step), {}  # by a step's place: the ID that its answer gave
        self.runner.listeners.append(self._note_created)
        if listen:
            listen(self.runner)
        with watchdog(self.runner):
            try:
                for now, action in steps:
                    action = _swap(action, self.names.id_of, "nothing") if named else action
                    self.steps.append((now, action))
                    self.named.append((now, _swap(action, self.names.name_of, None)))
                    self.runner.step(now, action)
                self.runner.compare_rows()
            except Violation as violation:
                self.violation = violation

    def _note_created(self, commands, now, events):
        self.created |= {len(self.steps) - 1: event.id for event in events if type(event) is Created}


def replay(seed, steps, audited=True):
    """What a printed case calls."""
    if violation := Replay(seed, steps, thorough=True, audited=audited).violation:
        raise violation


def replay_disturbed(run):
    steps = upheaval.disturbed(run.seed, Replay(run.seed, run.steps, audited=False).named, Reload)
    return Replay(run.seed, steps, named=True, audited=False)


def shrink(seed, steps, most_seconds=60, audited=True):
    """A replay with as few steps as could be found that breaks the same rule. The first step starts the venue."""
    best, deadline = Replay(seed, steps, audited=audited), time.monotonic() + most_seconds
    rule = best.violation.rule

    def attempt(kept):
        nonlocal best
        if len(kept) == len(best.named) or time.monotonic() > deadline:
            return False
        tried = Replay(seed, kept, named=True, audited=audited)
        best = tried if tried.violation and tried.violation.rule == rule else best
        return best is tried

    for field in ("symbol", "book", "__class__"):
        for value in dict.fromkeys(getattr(action, field, None) for _, action in best.named[1:]):
            attempt(
                best.named[:1] + [s for s in best.named[1:] if value is None or getattr(s[1], field, None) != value]
            )
    size = max(1, len(best.named) // 2)
    while time.monotonic() < deadline:
        start, before = 1, len(best.named)
        while start < len(best.named) and time.monotonic() < deadline:
            start += 0 if attempt(best.named[:start] + best.named[start + size :]) else size
        if size == 1 and len(best.named) == before:
            break
        size = max(1, size // 2)
    return best


def _spelled(action):
    if not isinstance(action, msgspec.Struct):
        return repr(action)
    fields = msgspec.structs.fields(action)
    stated = [(f, getattr(action, f.name)) for f in fields if f.required or getattr(action, f.name) != f.default]
    arguments = (_spelled(value) if f.required else f"{f.name}={_spelled(value)}" for f, value in stated)
    return f"{type(action).__name__}({', '.join(arguments)})"


def as_program(seed, case):
    lines = [
        f"# {case.violation}",
        "import datetime",
        "from tests.simulation.auditor.market.news import *",
        "from tests.simulation.runner import Relist, Reload, Restart",
        "from tests.simulation.shrink import replay",
        "from venue.core.model.commands import *",
        f"replay({seed}, [",
    ]
    for now, action in case.steps:
        lines.append(f"    ({now}, {_spelled(action)}),  # {datetime.fromtimestamp(now // 10**6, UTC):%a %H:%M:%S} UTC")
    return "\n".join([*lines, "])" if case.audited else "], audited=False)"])

"""A firm that serves itself: it tries to measure a resting order, and never trades. Compliance gets the alert."""

from collections.abc import Callable, Iterator
from datetime import date

from venue.core.model import commands
from venue.core.model.commands import Command
from venue.core.model.events import Created, Event
from venue.core.model.units import SCALE
from venue.core.views.audience import answer
from venue.runtime.sequencer import Sequencer
from venue.sandbox.sample import PROBED_STOCK, PROBER, SIMULATED_TRADERS

_SOUGHT = 237_400
_GUESSES_PCT = (10, 40, 15, 30, 20, 25, 22, 24, 23)  # tolerances, of a million shares
_LINGER_TURNS = 30  # for which the evidence stays withheld


def probe(submit: Callable[[Command], list[Event]]) -> Iterator[None]:
    """A step to each turn."""
    victim = SIMULATED_TRADERS[0]
    sought = answer(submit(commands.AddIndication(*victim, PROBED_STOCK.symbol, "sell", _SOUGHT)))
    yield
    own = answer(submit(commands.AddIndication(*PROBER, PROBED_STOCK.symbol, "buy", 1_000_000)))
    if not (isinstance(sought, Created) and isinstance(own, Created)):
        return
    submit(commands.ChangeIndication(*victim, sought.id, state="active"))
    for percent in _GUESSES_PCT:
        yield
        submit(commands.ChangeIndication(*PROBER, own.id, tolerance_pct=percent * SCALE))
    submit(commands.RemoveIndication(*PROBER, own.id))
    for _ in range(_LINGER_TURNS):
        yield
    submit(commands.RemoveIndication(*victim, sought.id))


class Prober:
    """Once a day."""

    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        self._day: date | None = None
        self._steps: Iterator[None] = iter(())

    def take_turn(self) -> None:
        stock = self._sequencer.engine.listing.stocks[PROBED_STOCK.symbol]
        if stock.market.day != self._day and stock.mid and stock.can_match("block", self._sequencer.clock.now_us()):
            self._day, self._steps = stock.market.day, probe(self._sequencer.submit)
        next(self._steps, None)

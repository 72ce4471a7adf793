"""The leak test for DARK-5: past its exact tries, a prober sees the same of two contras between the same steps."""

import random

from tests.simulation import leaks
from tests.simulation.conduct.day import BUSY, LOT, Day
from venue.core.model import commands
from venue.core.model.units import SCALE

STEPS = (5_000, 10_000, 20_000, 50_000, 100_000, 200_000, 500_000, 1_000_000)
PROBER, SYMBOL, TRIES = "alpha", BUSY[0], 40


def _between(rng, step):
    return rng.randrange(STEPS[step] + LOT, STEPS[step + 1], LOT)


def _place_contra(day, kind, quantity, least):
    if kind == "indication":
        day.indicate("gamma", SYMBOL, "sell", quantity)
    else:
        firm = "partner1" if kind == "partner" else "gamma"
        day.order(firm, SYMBOL, "sell", quantity, min_quantity=least, no_invitations=True)


def _all_that_it_sees(seed, contra, changes):
    """It asks with one indication and one conditional order at a time, and never trades."""
    day, witness, rng = Day(seed, **changes), leaks.Witness(), random.Random(f"prober {seed}")
    day.open()
    witness.listen(day.runner)
    indication = day.type_in(PROBER, SYMBOL, "buy", 2_000_000)
    for number in range(1, 4):
        day.act(commands.ChangeIndication, indication, working=2_000_000 - number * LOT)
    day.act(commands.ChangeIndication, indication, working=1_500_000)
    _place_contra(day, *contra)
    for _ in range(TRIES):
        size, other = (_between(rng, rng.randrange(len(STEPS) - 1)) for _ in range(2))
        if rng.random() < 0.5:
            terms = {"tolerance_pct": rng.choice((1, 10, 33, 100)) * SCALE, "use_adv": False}
            day.act(commands.ChangeIndication, indication, working=size, **terms)
        else:
            least = rng.choice((None, size, min(size, other)))
            day.cancel(
                day.order(PROBER, SYMBOL, "buy", size, conditional=True, min_quantity=least, no_invitations=True)
            )
        day.now += 1_500_000
    return leaks.numbered(witness.seen[PROBER])


def compare(seed, **changes):
    rng = random.Random(f"steps {seed}")
    kind, step = rng.choice(("indication", "order", "order", "partner")), rng.randrange(2, len(STEPS) - 1)
    lower = rng.choice((None, rng.randrange(step)))
    one, other = (
        _all_that_it_sees(seed, (kind, _between(rng, step), lower and _between(rng, lower)), changes) for _ in range(2)
    )
    pairs = zip([*one, None], [*other, None], strict=False)
    return leaks.Result(1, len(one), [f"{PROBER} got\n  {a}\nand then\n  {b}" for a, b in pairs if a != b][:1])

"""What is gathered against a firm (SUR-1), and the tries and matches that are counted for it."""

from typing import Literal

from venue.core.model.rows.base import Row
from venue.core.model.terms import Side

Deed = Literal[
    "made_match", "broke_match", "missed_request", "left_round", "took_back", "below_tolerance", "offered", "indicated",
    "pinged", "shared", "crossed", "negotiated", "corrected", "ignored", "revealed",
]  # fmt: skip


class Clue(Row):
    """One step of an alert's evidence."""

    time_us: int
    deed: Deed
    subject: str  # an order, an indication or a trade
    symbol: str
    side: Side
    quantity: int
    least: int  # a tolerance, or a minimum quantity
    price: int | None  # a limit, or a trade's price
    bid: int | None
    ask: int | None
    # The orders and indications that it tells of. PROXY stands for any opposite block order that rested then.
    others: tuple[str, ...] = ()


class Tally(Row):
    market: str
    clues: list[Clue]  # none once its alert has been raised


class Tried(Row):
    """A firm's exact tries on one side of a stock (DARK-5)."""

    firm: str
    symbol: str
    side: Side
    sizes: list[tuple[int, int]]


class Counted(Row):
    """A member's matches with one contra firm in one stock today (INV-1)."""

    market: str
    firm: str
    acted: bool = False
    lasting: int = 0  # those that stand, or stood long enough to act on

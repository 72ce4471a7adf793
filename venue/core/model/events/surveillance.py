"""What is kept for compliance and for scorecards (SUR, RPT-12). None of it is sent to a client."""

from datetime import date
from typing import Literal

from venue.core.model.events.base import Event
from venue.core.model.rows.surveillance import Clue


class Evidence(Event):
    """The steps that raised an alert, in order. It tells of live orders, so it is shown only once they are over."""

    alert: str
    time_us: int
    clues: list[Clue]


class AlertReviewed(Event):
    alert: str
    action: Literal["take", "close"]
    by: str
    finding: str
    time_us: int


class DayScore(Event):
    """One firm's day in one market, given at midnight."""

    firm: str
    market: str
    day: date
    time_us: int
    requests: int  # to firm up
    firmed_up: int
    matches: int = 0
    acted: int = 0
    orders: int = 0
    resting_us: int = 0  # their average
    supplied_usd: int = 0


class MidHeld(Event):
    """A stock's sound mid from one time to another, both included, at which some trade's mark-out was due."""

    symbol: str
    from_us: int
    to_us: int
    mid: int


class DayPriceGiven(Event):
    """A stock's close or VWAP, from the feed or the operator. A later one for the same day replaces it."""

    symbol: str
    day: date
    kind: Literal["close", "vwap"]
    price: int
    time_us: int

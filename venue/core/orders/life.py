"""An order's states, as two tables. Nothing else writes its `state`, its `round` or its `waiting`.

`ORDER` is what its owner is told. `HOLD` is what keeps it from matching meanwhile, which its owner never learns.
"""

from typing import Literal

from venue.core.kernel.life import Life
from venue.core.model.rows import Order
from venue.core.model.terms import OrderState

Move = Literal[
    "acceptance", "refusal", "last fill", "last fill leaves it short", "cancel", "firm-up request", "expiry",
    "trade taken back", "cut to its fills",
]  # fmt: skip
ORDER: Life[OrderState, Move] = Life(
    starts={"acceptance": "open", "refusal": "refused"},
    moves={
        "open": {
            "last fill": "filled",
            "last fill leaves it short": "cancelled",  # the shares of a cancelled trade never come back (RPT-5)
            "cut to its fills": "filled",
            "cancel": "cancelled",
            "firm-up request": "cancelled",
            "expiry": "expired",
        },
        "filled": {"trade taken back": "cancelled"},
        "cancelled": {},
        "expired": {},
        "refused": {},
    },
)

Hold = Literal["free", "in a round", "recalled", "in a round and recalled"]
HoldMove = Literal["acceptance", "round takes it", "round is over", "shares wanted back", "brokers have answered"]
HOLD: Life[Hold, HoldMove] = Life(
    starts={"acceptance": "free"},
    moves={
        "free": {"round takes it": "in a round", "shares wanted back": "recalled", "brokers have answered": "free"},
        "in a round": {
            "round is over": "free",
            "shares wanted back": "in a round and recalled",
            "brokers have answered": "in a round",
        },
        "recalled": {"shares wanted back": "recalled", "brokers have answered": "free"},
        "in a round and recalled": {
            "round is over": "recalled",
            "shares wanted back": "in a round and recalled",
            "brokers have answered": "in a round",
        },
    },
)
# How each is stored: whether the row has a `round`, and its `waiting`.
_STORED: dict[Hold, tuple[bool, bool]] = {
    "free": (False, False),
    "in a round": (True, False),
    "recalled": (False, True),
    "in a round and recalled": (True, True),
}
_HOLDS = {stored: hold for hold, stored in _STORED.items()}


def begin(order: Order, move: Move) -> None:
    order.state = ORDER.starts[move]


def advance(order: Order, move: Move) -> None:
    order.state = ORDER.after(order.state, move)


def change_hold(order: Order, move: HoldMove, round_id: str = "") -> None:
    in_round, order.waiting = _STORED[HOLD.after(_HOLDS[bool(order.round), order.waiting], move)]
    order.round = (round_id or order.round) if in_round else ""

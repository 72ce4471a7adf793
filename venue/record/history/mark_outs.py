"""How the mid moved after a trade (RPT-12)."""

from collections.abc import Iterator

import msgspec
from msgspec import Struct

from venue.core.model.events import MidHeld
from venue.core.model.rows import Trade
from venue.core.model.terms import Side
from venue.core.model.units import SECOND
from venue.record.history.past import Past

_decode = msgspec.json.Decoder(MidHeld).decode


class Move(Struct):
    after_us: int
    mid: int
    bps: float  # from the mid of the match

    def gain_bps(self, side: Side) -> float:
        return self.bps if side == "buy" else -self.bps


class Horizons(Struct, frozen=True):
    after_us: dict[str, tuple[int, ...]]  # by market
    now_us: int

    def moves(self, trade: Trade, past: Past) -> Iterator[Move]:
        """Those that are due, where there was a sound quote both then and at the match."""
        if not (trade.bid and trade.ask):
            return
        start = (trade.bid + trade.ask) // 2
        for after_us in self.after_us.get(trade.market, ()):
            # Other firms' trades can delay the record of it by a second, which must not show (DARK-1).
            if (due_us := trade.time_us + after_us) + SECOND > self.now_us:
                continue
            found = past.last_note("mid", trade.symbol, due_us)
            if found and (held := _decode(found)).to_us >= due_us:
                yield Move(after_us, held.mid, 10_000 * (held.mid - start) / start)


def in_bps(value: float) -> str:
    return f"{round(value, 2) or 0:.2f}"  # never "-0.00"

"""What the lists need to know of a market."""

from collections.abc import Callable, Mapping

from msgspec import Struct

from venue.markets.lists.daily import Period


class MarketFacts(Struct, frozen=True):
    lot: int | None = None
    period: Period = Period()
    currency: str = ""
    exchange: str = ""
    restricting_flags: tuple[str, ...] = ()  # also those that only end a stock's day early
    required_flags: tuple[str, ...] = ()
    restricted_types: tuple[str, ...] = ()

    @property
    def flags(self) -> tuple[str, ...]:
        return self.restricting_flags + self.required_flags

    def restricts(self, kind: str) -> bool:
        return kind in ("bond", "other") or kind in self.restricted_types

    def is_like(self, other: "MarketFacts") -> bool:
        """A market's code is the operator's choice, so it shows nothing."""
        return self.exchange == other.exchange or self.currency == other.currency

    def __str__(self) -> str:
        return f"{self.exchange} in {self.currency}"


Homes = Callable[[], Mapping[str, MarketFacts]]  # the markets that layouts name; called only for an exchange's file

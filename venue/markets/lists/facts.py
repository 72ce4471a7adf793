"""What the lists need to know of a market."""

from collections.abc import Callable, Mapping

from msgspec import Struct

from venue.markets.lists.daily import Period


class MarketFacts(Struct, frozen=True):
    lot: int | None = None
    flags: tuple[str, ...] = ()  # all that it knows
    period: Period = Period()
    currency: str = ""
    exchange: str = ""

    def is_like(self, other: "MarketFacts") -> bool:
        """A market's code is the operator's choice, so it shows nothing."""
        return self.exchange == other.exchange or self.currency == other.currency

    def __str__(self) -> str:
        return f"{self.exchange} in {self.currency}"


Homes = Callable[[], Mapping[str, MarketFacts]]  # the markets that layouts name; called only for an exchange's file

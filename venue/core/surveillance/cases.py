"""Clues gathered against a firm in a stock during the day, and the alerts that they come to (SUR-1, SUR-2)."""

from collections.abc import Iterable

from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.day import MarketDay
from venue.core.market.stock import Stock
from venue.core.model.events import Evidence
from venue.core.model.rows import Clue, Deed, Indication, Order, Request, Tally

MOST_CLUES = 200  # in one alert's evidence


class Cases:
    """A `cause` is an alert's kind, and perhaps a second word. Each is raised once for a firm, stock and day."""

    def __init__(self, store: Store, context: Context) -> None:
        self._context = context
        self._table = store.table("tallies", Tally)
        self.tallies = self._table.rows

    def is_raised(self, cause: str, firm: str, stock: Stock) -> bool:
        tally = self.tallies.get(_key(cause, firm, stock))
        return tally is not None and not tally.clues

    def latest(self, cause: str, firm: str, stock: Stock) -> Clue | None:
        tally = self.tallies.get(_key(cause, firm, stock))
        return tally.clues[-1] if tally and tally.clues else None

    def add(self, cause: str, firm: str, stock: Stock, clue: Clue, since_us: int = 0) -> list[Clue]:
        """Returns the clues from `since_us` on, or none once the alert has been raised."""
        if self.is_raised(cause, firm, stock):
            return []
        before = self.tallies.get(key := _key(cause, firm, stock))
        clues = [*(old for old in (before.clues if before else ()) if old.time_us >= since_us), clue]
        self._table.save(key, Tally(stock.market.code, clues))
        return clues

    def clear(self, cause: str, firm: str, stock: Stock) -> None:
        if (tally := self.tallies.get(key := _key(cause, firm, stock))) and tally.clues:
            self._table.drop(key)

    def raise_once(self, cause: str, firm: str, stock: Stock, text: str, clues: Iterable[Clue]) -> None:
        if not self.is_raised(cause, firm, stock):
            self._table.save(_key(cause, firm, stock), Tally(stock.market.code, []))
            self.alert(cause.partition(" ")[0], firm, text, clues)

    def alert(self, kind: str, firm: str, text: str, clues: Iterable[Clue]) -> None:
        """Compliance reads the text at once, so it names no stock, side or size. The evidence is for later."""
        alert_id = self._context.alert(kind, text, firm)
        self._context.emit(Evidence(alert_id, self._context.now_us, list(clues)[:MOST_CLUES]))

    def end_day(self, market: MarketDay) -> None:
        self._table.drop_all([key for key, tally in self.tallies.items() if tally.market == market.code])

    def clue(self, deed: Deed, stock: Stock, about: Order | Indication | Request, others: Iterable[str] = ()) -> Clue:
        """With the sizes and the limit that it has now."""
        if isinstance(about, Indication):
            subject, quantity, least = about.id, about.working, about.tolerance
        else:
            subject = about.id if isinstance(about, Order) else about.order_id
            quantity, least = about.quantity, about.min_quantity
        return Clue(
            time_us=self._context.now_us,
            deed=deed,
            subject=subject,
            symbol=stock.symbol,
            side=about.side,
            quantity=quantity,
            least=least,
            price=about.limit,
            bid=stock.bid,
            ask=stock.ask,
            others=tuple(others),
        )


def _key(cause: str, firm: str, stock: Stock) -> str:
    return f"{cause}\t{firm}\t{stock.symbol}"

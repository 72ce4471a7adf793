"""The mid when each order and indication arrived, or the first sound one after that (RPT-12)."""

from venue.core.kernel.store import Store
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.rows import NO_MID_YET, Indication, Order


class Arrivals:
    def __init__(self, store: Store, listing: Listing) -> None:
        self._stocks, self._tables = listing.stocks, (store.tables["orders"], store.tables["indications"])
        self.waiting: dict[str, list[str]] = {}  # IDs by symbol; some may have ended since
        self.find_waiting()

    def find_waiting(self) -> None:
        self.waiting.clear()
        for table in self._tables:
            for row in table.rows.values():
                if row.arrival_mid == NO_MID_YET and not row.ended_us:
                    self.waiting.setdefault(row.symbol, []).append(row.id)

    def arrived(self, row: Order | Indication, stock: Stock) -> None:
        """A firm-up order, or one made from an indication, comes with the mid of what it stands for."""
        if not row.arrival_mid:
            row.arrival_mid = stock.mid or NO_MID_YET
            if not stock.mid:
                self.waiting.setdefault(row.symbol, []).append(row.id)

    def stated(self, indication: Indication) -> None:
        if indication.arrival_mid is None:
            self.arrived(indication, self._stocks[indication.symbol])

    def settle(self, stock: Stock) -> None:
        """Before anything can trade at that mid."""
        for key in self.waiting.pop(stock.symbol) if stock.mid else ():
            for table in self._tables:
                if (row := table.rows.get(key)) and not row.ended_us:
                    row.arrival_mid = stock.mid
                    table.save(key, row)

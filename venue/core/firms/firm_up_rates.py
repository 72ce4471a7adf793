"""How often each firm honours its firm-up requests, and what follows when that is too seldom (COND-5)."""

from datetime import date

from venue.core.firms.participants import Participants
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.rows import Request
from venue.core.model.setup import Conditionals
from venue.core.model.units import PERCENT


class FirmUpRates:
    def __init__(self, store: Store, participants: Participants, listing: Listing) -> None:
        self._participants, self._listing = participants, listing
        self._outcomes = store.table("firm_ups", list[bool])  # each firm's latest requests, oldest first
        self._warned = store.table("firm_up_warnings", date)  # the last day on which each was low and missed one
        self.outcomes = self._outcomes.rows
        self.on_score: Signal[str, Stock, Request, bool] = Signal()
        self.on_low: Signal[str] = Signal()  # once a day

    def is_low(self, firm: str, terms: Conditionals) -> bool:
        """As soon as it cannot reach the rate over its latest requests, however few there have been."""
        missed = self.outcomes.get(firm, [])[-terms.rate_requests :].count(False)
        return (terms.rate_requests - missed) * PERCENT < terms.rate_requests * terms.rate_pct

    def score(self, request: Request, stock: Stock, honoured: bool) -> None:
        terms, market = stock.market.setup.conditionals, stock.market
        for firm in dict.fromkeys((request.owner, request.firm)):
            was_low = self.is_low(firm, terms)
            self._outcomes.save(firm, [*self.outcomes.get(firm, ()), honoured][-terms.rate_requests :])
            self.on_score.send(firm, stock, request, honoured)
            is_low = self.is_low(firm, terms)
            if is_low != was_low:
                self._listing.stir_all()  # whom its orders may meet has changed (COND-7)
            if is_low and not honoured:
                if market.day > self._warned.rows.get(firm, date.min):
                    self._warned.save(firm, market.day)
                    self.on_low.send(firm)
                if terms.auto_bar:
                    self._participants.bar_for_the_day(firm, market.code)

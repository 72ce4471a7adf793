"""Each firm's day in each market, for its scorecard (SUR-3), and the alert on its firm-up rate (COND-5)."""

from venue.core.firms.firm_up_rates import FirmUpRates
from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.day import MarketDay
from venue.core.market.stock import Stock
from venue.core.model.events import DayScore
from venue.core.model.rows import PROXY, Clue, Request
from venue.core.surveillance.cases import Cases
from venue.core.traders.invitations.measures import Measures


class Scores:
    def __init__(self, store: Store, context: Context, rates: FirmUpRates, measures: Measures, cases: Cases) -> None:
        self._context, self._rates, self._measures, self._cases = context, rates, measures, cases
        # Today's, by market and then firm: its requests, and how many it honoured.
        self._requests = store.table("firm_up_days", dict[str, tuple[int, int]])
        self._misses = store.table("missed_requests", list[Clue])  # by firm: those that its rate still counts

    def scored(self, firm: str, stock: Stock, request: Request, honoured: bool) -> None:
        counts = self._requests.rows.get(stock.market.code, {})
        requests, firmed_up = counts.get(firm, (0, 0))
        counts[firm] = requests + 1, firmed_up + honoured
        self._requests.save(stock.market.code, counts)
        if not honoured:
            clues = [*self._misses.rows.get(firm, ()), self._cases.clue("missed_request", stock, request, [PROXY])]
            self._misses.save(firm, clues[-self._rates.outcomes[firm].count(False) :])

    def low_rate(self, firm: str) -> None:
        outcomes = self._rates.outcomes[firm]
        text = f"{firm} firmed up {sum(outcomes)} of its last {len(outcomes)} requests."
        self._cases.alert("firm_up_rate", firm, text, self._misses.rows[firm])

    def today(self, market: MarketDay, only: str = "") -> list[DayScore]:
        """Every firm's, or one's. It counts live orders, so it is for the operator and for each firm itself."""
        requests = self._requests.rows.get(market.code, {})
        days = {day.firm: day for day in self._measures.today(market, only)}
        scores = []
        for firm in dict.fromkeys((*days, *(firm for firm in requests if only in ("", firm)))):
            score = DayScore(firm, market.code, market.day, self._context.now_us, *requests.get(firm, (0, 0)))
            if day := days.get(firm):
                score.matches, score.acted, score.orders = day.matches, day.acted, day.orders
                score.resting_us, score.supplied_usd = day.resting_us, day.supplied_usd
            scores.append(score)
        return scores

    def end_day(self, market: MarketDay) -> None:
        for score in self.today(market):
            self._context.emit(score)
        self._requests.drop(market.code)

"""Members' matches, and those that they acted on. Each counts once for its contra firm, stock and day (INV-1)."""

from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.day import MarketDay
from venue.core.market.listing import Listing
from venue.core.model.rows import Counted, Indication, Match
from venue.core.traders.indications.indications import Indications

Counts = dict[str, tuple[int, int]]  # by firm: its matches, and how many of them it acted on


class Actions:
    def __init__(self, store: Store, context: Context, listing: Listing, indications: Indications) -> None:
        self._context, self._listing, self._indications = context, listing, indications
        self._totals = store.table("actions", Counts)  # by market
        self._counted = store.table("counted_matches", Counted)

    def made(self, indication: Indication, match: Match) -> None:
        key = self._key(indication, match)
        if (counted := self._counted.rows.get(key)) is None:
            counted = Counted(indication.market, indication.firm)
            self._add(indication, 1, 0)
        counted.lasting += 1
        self._counted.save(key, counted)
        if match.acted:
            self.acted(indication, match)

    def acted(self, indication: Indication, match: Match) -> None:
        """A match from before an upgrade is in the totals, and has no row."""
        key = self._key(indication, match)
        counted = self._counted.rows.get(key) or Counted(indication.market, indication.firm)
        if not counted.acted:
            counted.acted = True
            self._counted.save(key, counted)
            self._add(indication, 0, 1)

    def broken(self, indication: Indication, match: Match) -> None:
        key, terms = self._key(indication, match), self._listing.stocks[indication.symbol].market.setup.guidelines
        if self._context.now_us < match.made_us + terms.time_to_act_us and (counted := self._counted.rows.get(key)):
            counted.lasting -= 1
            self._counted.save(key, counted)

    def today(self, market: MarketDay) -> Counts:
        return self._totals.rows.get(market.code, {})

    def with_time_to_act(self, market: MarketDay) -> Counts:
        """Less those that were gone before anyone could act, which a prober would leave on its victim (SUR-1)."""
        counts = dict(self.today(market))
        for counted in self._counted.rows.values():
            if counted.market == market.code and not (counted.acted or counted.lasting):
                counts[counted.firm] = (counts[counted.firm][0] - 1, counts[counted.firm][1])
        return counts

    def end_day(self, market: MarketDay) -> None:
        self._totals.drop(market.code)
        self._counted.drop_all([key for key, counted in self._counted.rows.items() if counted.market == market.code])

    def _add(self, indication: Indication, matches: int, acted: int) -> None:
        counts = self._totals.rows.get(indication.market) or {}
        before = counts.get(indication.firm, (0, 0))
        counts[indication.firm] = (before[0] + matches, before[1] + acted)
        self._totals.save(indication.market, counts)

    def _key(self, indication: Indication, match: Match) -> str:
        """The proxy is one contra."""
        contra = self._indications.by_id.get(match.contra)
        return f"{indication.firm}\t{indication.symbol}\t{contra.firm if contra else ''}"

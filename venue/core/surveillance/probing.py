"""Asking the venue questions in place of trading: `probing` and `both_sides` (SUR-1, NEG-6)."""

from venue.core.books.block.book import BlockBook
from venue.core.books.block.tries import order_try
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.rows import PROXY, Clue, Deed, Indication, Order, Probe, Proposal, Request, Trade
from venue.core.model.terms import IndicationState, Side
from venue.core.model.units import MINUTE
from venue.core.surveillance.cases import Cases
from venue.core.traders.indications.indications import Indications
from venue.core.traders.indications.matching import Matches
from venue.core.traders.negotiation.opportunities import Opportunities

_CHANGES, _SIZES, _INVITATIONS = "probing changes", "probing sizes", "probing invitations"
LEAST_ABSENCE_US = 5 * MINUTE


class Probing:
    def __init__(
        self,
        listing: Listing,
        block: BlockBook,
        indications: Indications,
        matches: Matches,
        opportunities: Opportunities,
        cases: Cases,
    ) -> None:
        self._stocks, self._block, self._indications = listing.stocks, block, indications
        self._matches, self._opportunities, self._cases = matches, opportunities, cases
        # By symbol: what the command in hand has changed, with its matches and state before. Empty between commands.
        self.changing: dict[str, dict[str, tuple[Indication, set[str], IndicationState]]] = {}

    def own_change(self, indication: Indication) -> None:
        changing = self.changing.setdefault(indication.symbol, {})
        if indication.id not in changing:
            changing[indication.id] = indication, self._seen(indication), indication.state

    def settle(self, stock: Stock) -> None:
        """A change counts once, however many matches it makes or breaks, and never against the contra."""
        for indication, before, state in self.changing.pop(stock.symbol).values():
            if (after := self._seen(indication)) != before:
                deed: Deed = "made_match" if after - before else "broke_match"
                clue = self._cases.clue(deed, stock, indication, sorted(after ^ before))
                if not (state == "outside" and self._ends_an_absence(indication.firm, stock, clue)):
                    self._count(indication.firm, stock, clue)

    def backed_out(self, request: Request, stock: Stock, orders: list[str]) -> None:
        deed: Deed = "missed_request" if request.conditional else "left_round"
        others = [key for key in orders if key != request.order_id]
        self._count(request.firm, stock, self._cases.clue(deed, stock, request, others))

    def taken_back(self, indication: Indication, proposal: Proposal, contra: str) -> None:
        """Which contra an invitation goes to tells whether it reached the first one's tolerance (NEG-3)."""
        stock, firm = self._stocks[indication.symbol], indication.firm
        clue = self._cases.clue("took_back", stock, indication, [contra])
        clue.quantity, clue.price = proposal.quantity, proposal.price
        clues = self._cases.add(_INVITATIONS, firm, stock, clue)
        if len(clues) >= stock.market.setup.surveillance.probing_changes:
            text = f"{firm} took back {len(clues)} invitations to negotiate in one stock, with no trade."
            self._cases.raise_once(_INVITATIONS, firm, stock, text, clues)

    def probed(self, indication: Indication, probes: list[Probe], contra: str) -> None:
        stock, firm, clues = self._stocks[indication.symbol], indication.firm, []
        for probe in probes:
            clues.append(clue := self._cases.clue("below_tolerance", stock, indication, [contra]))
            clue.time_us, clue.quantity, clue.bid, clue.ask = probe.time_us, probe.quantity, probe.bid, probe.ask
        most = stock.market.setup.negotiating.most_probes
        text = f"A negotiation ended at {most} acceptances below tolerance"
        if all(probe.quantity == indication.working for probe in probes):
            # That measures nothing, and a proposer can bring it about by raising its tolerance.
            self._cases.alert("probing", "", f"{text}, by a trader who offered all that it had.", clues)
        else:
            self._cases.alert("probing", firm, f"{text}, {len(probes)} of them by {firm}.", clues)

    def filled(self, trade: Trade, order: Order, stock: Stock) -> None:
        """As in DARK-5, only a block counts as a trade."""
        if trade.book == "block" and not trade.routed:
            for cause in (_CHANGES, _INVITATIONS):
                self._cases.clear(cause, order.firm, stock)

    def tried(self, indication: Indication, stock: Stock) -> None:
        self.count_sizes(firm := indication.firm, stock, indication.side)
        if self._cases.is_raised("both_sides", firm, stock):
            return
        if other := next((i for i in self._eligible(firm, stock) if i.side != indication.side), None):
            clues = [self._cases.clue("indicated", stock, each) for each in (other, indication)]
            clues[0].time_us = other.eligible_us
            self._cases.raise_once(
                "both_sides", firm, stock, f"{firm} indicates both to buy and to sell one stock.", clues
            )

    def count_sizes(self, firm: str, stock: Stock, side: Side) -> None:
        if self._cases.is_raised(_SIZES, firm, stock):
            return
        standing: dict[tuple[int, int], Indication | Order] = {
            (i.working, i.tolerance): i for i in self._eligible(firm, stock) if i.side == side
        }
        standing |= {order_try(order): order for order in self._block.conditionals(firm, stock, side)}
        if len(standing) > stock.market.setup.surveillance.probing_sizes:
            clues = []
            for each in sorted(standing.values(), key=lambda each: each.rank):
                clues.append(self._cases.clue("offered", stock, each))
                clues[-1].time_us = each.entered_us
            text = f"{firm} offers {len(standing)} different sizes at once on one side of a stock."
            self._cases.raise_once(_SIZES, firm, stock, text, clues)

    def _eligible(self, firm: str, stock: Stock) -> list[Indication]:
        return [i for i in self._indications.in_stock(stock.symbol) if i.firm == firm and i.eligible]

    def _seen(self, indication: Indication) -> set[str]:
        """An opportunity tells of resting orders, as the proxy does."""
        return {*self._matches.of(indication), *[PROXY] * (indication.id in self._opportunities.shown)}

    def _ends_an_absence(self, firm: str, stock: Stock, clue: Clue) -> bool:
        """A trader who steps out for a while and comes back has made one change."""
        last = self._cases.latest(_CHANGES, firm, stock)
        if last is None or (last.deed, last.subject) != ("broke_match", clue.subject):
            return False
        return clue.time_us >= last.time_us + LEAST_ABSENCE_US

    def _count(self, firm: str, stock: Stock, clue: Clue) -> None:
        clues = self._cases.add(_CHANGES, firm, stock, clue)
        if len(clues) >= stock.market.setup.surveillance.probing_changes:
            text = f"{firm}'s own changes made or broke a match or a firm-up request {len(clues)} times in one stock"
            self._cases.raise_once(_CHANGES, firm, stock, f"{text}, with no trade.", clues)

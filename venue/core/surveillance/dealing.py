"""Orders and trades that are not what they seem: `pinging`, `splitting`, `self_cross` and `off_market` (SUR-1)."""

from venue.core.books.block.crossing import Match
from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.rows import Clue, Deed, Fill, Order, Trade
from venue.core.model.units import SECOND, format_decimal, is_far
from venue.core.surveillance.cases import Cases


class Dealing:
    def __init__(self, context: Context, participants: Participants, listing: Listing, cases: Cases) -> None:
        self._context, self._firms, self._stocks, self._cases = context, participants.firms, listing.stocks, cases

    def entered_immediate(self, order: Order, stock: Stock) -> None:
        if order.indication or order.firm_up:
            return
        firm, cases = order.firm, self._cases
        terms = stock.market.setup.surveillance
        if order.quantity > terms.ping_lots * stock.lot or cases.is_raised("pinging", firm, stock):
            return
        since_us = self._context.now_us - terms.ping_window_us
        if len(clues := cases.add("pinging", firm, stock, cases.clue("pinged", stock, order), since_us)) >= terms.pings:
            text = f"{firm} sent {len(clues)} small immediate orders in one stock"
            cases.raise_once("pinging", firm, stock, f"{text} within {terms.ping_window_us // SECOND} seconds.", clues)

    def shared(self, match: Match, stock: Stock) -> None:
        most = stock.market.setup.surveillance.sharing_orders
        if len(match.shares) <= most:
            return
        by_firm: dict[str, list[Order]] = {}
        for order, _ in match.shares:
            by_firm.setdefault(order.firm, []).append(order)
        for firm, orders in by_firm.items():
            if len(orders) > most:
                clues = (self._cases.clue("shared", stock, order, [match.taker.id]) for order in orders)
                text = f"{len(orders)} of {firm}'s orders shared in one match."
                self._cases.raise_once("splitting", firm, stock, text, clues)

    def negotiated(self, trade: Trade, order: Order, stock: Stock) -> None:
        """The order has had the trade's latest fill."""
        if not any(earlier.order_id == order.id for earlier in trade.fills[:-1]):  # India fills in pieces
            self._check_price("negotiated", trade, trade.fills[-1], stock)

    def crossed(self, trade: Trade, stock: Stock) -> None:
        """Outside the block book, where a group never meets itself."""
        one, other = trade.fills
        if self._firms[one.firm].group == self._firms[other.firm].group:
            self._check_accounts(trade, one, other, stock)

    def repriced(self, trade: Trade) -> None:
        """By the operator."""
        for fill in {fill.firm: fill for fill in trade.fills}.values():
            self._check_price("corrected", trade, fill, self._stocks[trade.symbol])

    def _check_accounts(self, trade: Trade, one: Fill, other: Fill, stock: Stock) -> None:
        """Only two different accounts show that the shares changed hands."""
        if len({fill.account.strip().casefold() for fill in (one, other)} - {""}) == 2:
            return
        for firm in dict.fromkeys((one.firm, other.firm)):
            text = f"{firm} traded with {'itself' if one.firm == other.firm else 'its group'}"
            clues = (self._clue("crossed", trade, fill) for fill in (one, other))
            self._cases.raise_once("self_cross", firm, stock, f"{text}, on the same account or none.", clues)

    def _check_price(self, deed: Deed, trade: Trade, fill: Fill, stock: Stock) -> None:
        """A correction may come long after, so it is held against the market as it was at the trade."""
        reference = (trade.bid + trade.ask) // 2 if trade.bid and trade.ask else stock.reference
        most_pct = stock.market.setup.surveillance.off_market_pct
        if reference and is_far(trade.price, reference, most_pct):
            text = f"A {deed} price of {fill.firm}'s is more than {format_decimal(most_pct)}% from the reference price."
            self._cases.alert("off_market", fill.firm, text, [self._clue(deed, trade, fill)])

    def _clue(self, deed: Deed, trade: Trade, fill: Fill) -> Clue:
        return Clue(
            time_us=self._context.now_us,
            deed=deed,
            subject=trade.id,
            symbol=trade.symbol,
            side=fill.side,
            quantity=fill.quantity,
            least=0,
            price=trade.price,
            bid=trade.bid,
            ask=trade.ask,
        )

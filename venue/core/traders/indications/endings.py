"""Indications that end unasked: with their session, with the day, or because they are no longer allowed."""

from collections.abc import Container

from venue.core.firms.admission import check_access
from venue.core.firms.hubs import hub_of
from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.market.day import MarketDay
from venue.core.market.listing import Listing
from venue.core.market.passing_days import Markets
from venue.core.market.stock import Stock
from venue.core.model.commands import EndIndications
from venue.core.model.rows import Indication
from venue.core.model.terms import Book, Refusal
from venue.core.model.units import SECOND
from venue.core.traders.indications.entry import check_member
from venue.core.traders.indications.indications import Indications, by_rank

# A large book is cleared in turns when it closes, so that other markets can trade in between.
ENDED_A_TURN = 1000
TURN_US = SECOND // 10


class IndicationEndings:
    def __init__(
        self,
        context: Context,
        participants: Participants,
        markets: Markets,
        listing: Listing,
        indications: Indications,
    ) -> None:
        self._participants, self._listing, self._indications = participants, listing, indications
        self._context, self._markets = context, markets
        self._setups = (participants.configured, markets.configured)
        context.timers.on("closing", lambda code: self._close(markets.by_code[code], ENDED_A_TURN))

    def is_closing(self, stock: Stock) -> bool:
        """Whether its indications only wait their turn to end. Nothing can be done with them meanwhile."""
        return not stock.market.takes_orders("block", self._context.now_us)

    def session_lost(self, name: str) -> None:
        firm, session = self._participants.sessions[name]
        if firm.setup.role == "feed":
            # After a restart no stock remembers its feed, yet what followed from the old quotes is still stored.
            self._listing.stir_all()
        elif session.cancel_on_disconnect:
            sent = (i for i in self._indications.of_firm(firm.name) if i.source == "fix" and i.sender == name)
            self._indications.end(sent, "disconnected", "the order system's session was lost", "ORD-8")

    def book_ended(self, market: MarketDay, book: Book) -> None:
        if book == "block":
            live = self._indications.by_id.values()
            in_hand = {i.symbol for i in live if (i.negotiation or i.order or i.held) and i.market == market.code}
            self._close(market, ENDED_A_TURN, in_hand)

    def firm_suspended(self, firm: str) -> None:
        self._indications.end(self._indications.of_firm(firm), "forced", "the firm is suspended", "OPS-2")
        sessions = self._participants.firms[firm].sessions
        carried = [i for i in self._indications.live() if i.source == "fix" and hub_of(i.sender) in sessions]
        self._indications.end(carried, "forced", "its hub is suspended", "OPS-2")

    def force(self, command: EndIndications) -> None:
        if not command.indication_id:
            chosen = self._indications.live()
        elif (named := self._indications.by_id.get(command.indication_id)) and not named.ended_us:
            chosen = [named]
        else:
            raise Refusal("not_found", "there is no such live indication", "OPS-2")
        self._indications.end(chosen, "forced", "ended by the operator", "OPS-2")

    def enforce(self) -> None:
        """End those that today's terms no longer allow (MKT-10, WHO-2). New figures may change the rest."""
        live = self._indications.live()
        for indication in live:
            firm, stock = self._participants.firms[indication.firm], self._listing.stocks[indication.symbol]
            try:
                check_member(self._participants, firm)
                check_access(firm, firm, stock, "block")
                if indication.market != stock.market.code or stock.market.today.removed:
                    raise Refusal("restricted", "the stock has left its market", "MKT-10")
                if indication.trader not in firm.setup.users:
                    raise Refusal("unknown_trader", "its trader is no longer one of the firm's users", "IND-1")
            except Refusal as refusal:
                self._indications.end([indication], refusal.code, refusal.text, refusal.rule)
        (old_firms, old_markets), self._setups = self._setups, (self._participants.configured, self._markets.configured)
        firms = {name for name, setup in self._setups[0].items() if setup != old_firms.get(name)}
        markets = {code for code, setup in self._setups[1].items() if setup != old_markets.get(code)}
        self._indications.review(i for i in live if i.firm in firms or i.market in markets)

    def end_day(self, market: MarketDay) -> None:
        self._close(market, self._indications.live_count)

    def _close(self, market: MarketDay, most: int, at_once: Container[str] = ()) -> None:
        """End whole stocks' indications: those of the stocks `at_once`, and about `most` in all."""
        context, stocks = self._context, self._listing.stocks
        context.timers.cancel("closing", market.code)
        if market.takes_orders("block", context.now_us):
            return  # its hours have been extended
        ending: list[Indication] = []
        waiting = False
        for symbol in sorted(symbol for symbol in self._indications.boards if stocks[symbol].market is market):
            if len(ending) < most or symbol in at_once:
                ending += self._indications.in_stock(symbol)
            else:
                waiting = waiting or bool(self._indications.in_stock(symbol))
        if waiting:
            context.timers.set("closing", market.code, context.now_us + TURN_US)
        ending.sort(key=by_rank)
        self._indications.end(ending, "end_of_day", "the book has closed for the day", "IND-1", tell=False)

"""Orders that end unasked: with their session, with the day, or because they are no longer allowed."""

from collections.abc import Container

from venue.core.books.block.book import BlockBook
from venue.core.books.block.tries import is_tried
from venue.core.firms.admission import check_access, named_client
from venue.core.firms.participants import Participants
from venue.core.handling.term_checks import barred
from venue.core.kernel.context import Context
from venue.core.market.day import MarketDay
from venue.core.market.listing import Listing
from venue.core.model.rows import Ending, Order
from venue.core.model.terms import Book, Refusal
from venue.core.orders.orders import EXPIRED, Orders

DISCONNECTED = Ending("disconnected", "the session was lost", "ORD-8")
END_OF_DAY = Ending("end_of_day", "the book has closed for the day", "ORD-7")
CORPORATE_ACTION = Ending("corporate_action", "the stock's price or lot has changed since the order came", "MKT-17")


class OrderEndings:
    def __init__(
        self,
        context: Context,
        participants: Participants,
        listing: Listing,
        orders: Orders,
        block: BlockBook,
    ) -> None:
        self._context, self._participants, self._listing = context, participants, listing
        self._orders, self._block = orders, block

    def enforce(self, market: MarketDay | None = None) -> None:
        """Cancel the orders that today's terms no longer allow (MKT-10, WHO-2, AUTO-2)."""
        firms = self._participants.firms
        for order in self._orders.open():
            if market and order.market != market.code:
                continue
            stock = self._listing.stocks[order.symbol]
            try:
                check_access(firms[order.owner], firms[order.firm], stock, order.book)
                self._check_sender(order)
                if order.market != stock.market.code or stock.market.today.removed:
                    raise Refusal("restricted", "the stock has left its market", "MKT-10")
                if order.book == "block" and not stock.market.setup.block_orders and not order.indication:
                    raise Refusal("unsupported", "this market has indications and negotiation only", "MKT-2")
                if order.quantity % stock.lot or order.slice % stock.lot:
                    raise Refusal("odd_lot", f"the lot is now {stock.lot}", "ORD-1")
            except Refusal as refusal:
                self._orders.end(order, Ending(refusal.code, refusal.text, refusal.rule))
            if order.book == "block":
                self._block.check_remainder(order, stock)

    def firm_barred(self, firm: str) -> None:
        no = barred()
        for order in self._orders.open():
            if firm in (order.owner, order.firm) and is_tried(order):
                self._orders.end(order, Ending(no.code, no.text, no.rule))

    def end_carried(self, stocks: Container[str]) -> None:
        """Their quantities and limits may be in the old shares. After the close, so may today's."""
        for order in self._orders.open() if stocks else ():
            market = self._listing.stocks[order.symbol].market
            overnight = self._context.now_us >= market.exchange_close_us and self._is_carried(order, market)
            carried = order.entered_us < market.at_us(0) or overnight
            if order.symbol in stocks and carried:
                self._orders.end(order, CORPORATE_ACTION)

    def session_lost(self, name: str) -> None:
        firm, session = self._participants.sessions[name]
        if session.cancel_on_disconnect:
            for order in self._orders.client_ids.of_session(firm.name, name):
                self._orders.end(order, DISCONNECTED)

    def book_ended(self, market: MarketDay, book: Book) -> None:
        for order in self._orders.open():
            if order.market == market.code and order.book == book and not self._is_carried(order, market):
                due = order.expires_us and order.expires_us <= self._context.now_us
                self._orders.end(order, EXPIRED if due else END_OF_DAY)

    def _check_sender(self, order: Order) -> None:
        owner = self._participants.firms[order.owner]
        if order.indication:
            return
        session = owner.sessions.get(order.session)
        if order.session and (session is None or session.drop_copy):
            raise Refusal("disconnected", "the firm no longer has the session that sent it", "ORD-8")
        if order.book == "block" and bool(order.tier) != (owner.setup.role == "partner"):
            raise Refusal("not_permitted", "the firm's role has changed", "WHO-1")
        if named_client(self._participants, owner, order.firm).name != order.firm:
            raise Refusal("not_permitted", "the firm no longer acts for that client", "WHO-3")

    def _is_carried(self, order: Order, market: MarketDay) -> bool:
        overnight = order.time_in_force == "good_till_cancel" or order.expires_us > market.ends_us
        # A day with no trading has no close, so an order that was carried into it waits for its expiry.
        overnight = overnight or (not market.trading and order.expires_us > 0 and order.entered_us < market.at_us(0))
        return overnight and self._participants.firms[order.owner].setup.carry_orders

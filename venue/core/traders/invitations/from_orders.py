"""One-way invitations, which the venue sends for block orders without telling their owners (INV-10, INV-11)."""

from itertools import islice

from venue.core.firms.participants import Participants
from venue.core.handling.schedules import left_after
from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.rows import Invitation, Order
from venue.core.model.setup import Inviting
from venue.core.model.units import SCALE
from venue.core.orders.orders import Orders
from venue.core.traders.indications.indications import market_price
from venue.core.traders.invitations.invitations import Invitations, invitation_minimum, is_away
from venue.core.traders.invitations.lookback import Search
from venue.core.traders.negotiation.proxy import Proxy

# A limit that flickers more often than this within one wait is taken to have stayed away.
MOST_TURNS = 200
# Only a firm's earliest open orders in a stock send invitations, as each is looked at with every change (ORD-10).
MOST_INVITING = 20


class OrderInvitations:
    def __init__(
        self,
        store: Store,
        context: Context,
        participants: Participants,
        listing: Listing,
        orders: Orders,
        proxy: Proxy,
        invitations: Invitations,
    ) -> None:
        self._context, self._firms, self._listing, self._orders = context, participants.firms, listing, orders
        self._proxy, self._invitations = proxy, invitations
        self._withdrawn = store.table("withdrawn_us", int)  # by order
        self.watched: dict[str, dict[str, dict[str, Order]]] = {}  # by symbol and then firm: its open orders
        self._fruitless: dict[str, dict[Search, object]] = {}  # by symbol: the circumstances in which each found nobody
        self.elected: list[str] = []  # the firms whose orders invite
        self.find_orders()
        context.timers.on("invitation_due", self._look_again)
        context.timers.on("invitation_away", lambda key: self._look_again(invitations.by_id[key].order_id))
        context.timers.on("invitation_cancel", lambda key: self._withdraw(invitations.by_id[key]))

    def find_orders(self) -> None:
        """Call whenever elections may have changed."""
        self._fruitless.clear()
        before, self.elected = (
            self.elected,
            [n for n, firm in self._firms.items() if firm.elections["algo_invitations"]],
        )
        if before == self.elected:
            return
        self.watched.clear()
        for order in self._orders.open():
            self.watch(order)
        kept = {key for firms in self.watched.values() for orders in firms.values() for key in orders}
        for key in [key for key in self._withdrawn.rows if key not in kept]:
            self._withdrawn.drop(key)

    def look_at_all(self) -> None:
        """Somebody may now be a recipient. Left until a stock was next stirred, an invitation would tell of that."""
        for symbol in self.watched:
            self._listing.stir(self._listing.stocks[symbol])

    def review(self, invitation: Invitation, stock: Stock) -> None:
        """INV-11."""
        order, terms = self._orders.by_id.get(invitation.order_id), _terms(stock)
        elected = self._firms[invitation.firm].elections["algo_invitations"]
        if terms is None or not elected or (order and order.routing == "away"):
            self._withdraw(invitation)
            return
        if order and order.state == "cancelled" and order.session and not order.indication:
            self._linger(invitation, order, terms)
        minimum = max(invitation.minimum, self._minimum(invitation.firm, stock, terms))  # a reload may have raised it
        if invitation.left_at_cancel is not None:
            # An order that a fill left too small may have been cancelled for it, which is no reason to wait.
            if invitation.left_at_cancel < minimum or not self._takes_orders(stock):
                self._withdraw(invitation)
        elif order is None or order.left < minimum or self._has_stayed_away(invitation, order, stock, terms):
            self._withdraw(invitation)
        elif is_away(order, stock.reference) != invitation.away:
            self._invitations.set_away(invitation, not invitation.away)

    def settle(self, stock: Stock, circumstances: object) -> None:
        """Send those that are due. `circumstances` differs whenever the recipients in the stock could."""
        terms, now_us = _terms(stock), self._context.now_us
        if terms and stock.exchange_is_trading(now_us) and stock.can_match("block", now_us):
            earliest = [
                o for orders in self.watched[stock.symbol].values() for o in islice(orders.values(), MOST_INVITING)
            ]
            minimums: dict[str, int] = {}
            for order in sorted(earliest, key=lambda order: order.rank):
                sent = order.id in self._invitations.by_symbol.get(stock.symbol, ())
                if sent or order.routing == "away":
                    continue
                if order.owner not in minimums:
                    minimums[order.owner] = self._minimum(order.owner, stock, terms)
                if order.left >= minimums[order.owner]:
                    self._consider(order, stock, terms, minimums[order.owner], circumstances)

    def watch(self, order: Order) -> None:
        if order.book != "block" or not self._firms[order.owner].elections["algo_invitations"]:
            return
        if order.function in ("automatic", "worked") and not (order.no_invitations or order.immediate or order.firm_up):
            self.watched.setdefault(order.symbol, {}).setdefault(order.firm, {})[order.id] = order

    def forget(self, order: Order) -> None:
        if (firms := self.watched.get(order.symbol)) and firms.get(order.firm, {}).pop(order.id, None):
            self._withdrawn.drop(order.id)
            if not firms[order.firm]:
                del firms[order.firm]
            if not firms:
                del self.watched[order.symbol]
                self._fruitless.pop(order.symbol, None)

    def _linger(self, invitation: Invitation, order: Order, terms: Inviting) -> None:
        """The wait must not need the order: when that is shelved would tell how busy its firm is (DARK-1)."""
        if invitation.left_at_cancel is None:
            invitation.left_at_cancel = order.quantity - order.filled
            self._invitations.save(invitation)
            self._context.timers.cancel("invitation_away", invitation.id)
            self._context.timers.set("invitation_cancel", invitation.id, order.ended_us + terms.order_cancel_us)

    def _minimum(self, owner: str, stock: Stock, terms: Inviting) -> int:
        own = self._firms[owner].setup.order_invitations.minimum
        return stock.shares_for(own) if own else invitation_minimum(stock, terms)

    def _takes_orders(self, stock: Stock) -> bool:
        return stock.market.takes_orders("block", self._context.now_us)

    def _consider(self, order: Order, stock: Stock, terms: Inviting, minimum: int, circumstances: object) -> None:
        own, now_us = self._firms[order.owner].setup.order_invitations, self._context.now_us
        due_us = self._context.started_us  # nobody can be invited while the venue is down
        if order.routing == "worked":
            due_us = max(due_us, self._withdrawn.rows.get(order.id, order.entered_us) + terms.worked_delay_us)
        if now_us < due_us:
            if not self._context.timers.is_set("invitation_due", order.id):
                self._context.timers.set("invitation_due", order.id, due_us)
            return
        remainder = order.left
        if order.routing == "worked":
            remainder = left_after(order, stock, now_us, terms.worked_horizon_us)
        if remainder * SCALE < minimum * terms.order_minimum_multiple:
            return
        if order.round or order.waiting or order.out:
            return
        # Sent again while the limit is still away, it would undo its own withdrawal (INV-11).
        if order.id in self._withdrawn.rows and (stock.mid is None or _is_far(order, stock)):
            return
        days = terms.order_lookback_days if own.lookback_days is None else own.lookback_days
        most = terms.order_recipients if own.recipients is None else own.recipients
        search = Search((order.owner, order.trader), order.side, minimum, days, most, client=order.firm)
        if self._fruitless.get(stock.symbol, {}).get(search) == circumstances or self._proxy.is_matched(order, stock):
            return
        if found := self._invitations.recipients(stock, search):
            self._invitations.send(self._context.new_id(), order, minimum, found, manual=False)
            self._listing.stir(stock)  # its sender may now be a recipient of another's (INV-5)
        else:
            self._fruitless.setdefault(stock.symbol, {})[search] = circumstances

    def _has_stayed_away(self, invitation: Invitation, order: Order, stock: Stock, terms: Inviting) -> bool:
        """Whether the limit is away now and was one wait ago. If not, look again when that could first be so."""
        turns, now_us, timers = invitation.turns_us, self._context.now_us, self._context.timers
        then_us, away = now_us - terms.order_away_us, _is_far(order, stock)
        if away != bool(len(turns) % 2):
            if away and len(turns) >= MOST_TURNS:
                turns.pop()
            else:
                turns.append(now_us)
            timers.cancel("invitation_away", invitation.id)
            self._invitations.save(invitation)
        if not away:
            return False
        while len(turns) > 1 and turns[1] <= max(then_us, turns[0]):
            del turns[:2]
            self._invitations.save(invitation)
        if turns[0] > then_us and not timers.is_set("invitation_away", invitation.id):
            timers.set("invitation_away", invitation.id, turns[0] + terms.order_away_us)
        return turns[0] <= then_us

    def _look_again(self, order_id: str) -> None:
        if order := self._orders.by_id.get(order_id):
            self._listing.stir(self._listing.stocks[order.symbol])

    def _withdraw(self, invitation: Invitation) -> None:
        for kind in ("invitation_away", "invitation_cancel"):
            self._context.timers.cancel(kind, invitation.id)
        self._invitations.end(invitation)
        order = self._orders.by_id.get(invitation.order_id)
        if order and order.id in self.watched.get(order.symbol, {}).get(order.firm, ()):
            self._withdrawn.save(order.id, self._context.now_us)


def _terms(stock: Stock) -> Inviting | None:
    terms = stock.market.setup.inviting
    return terms if terms and terms.from_orders else None


def _is_far(order: Order, stock: Stock) -> bool:
    """A worked order is the one kind that is not simply pegged to the mid, as its slices trade at the quote."""
    return is_away(order, market_price(stock, order.side, against_mid=order.routing != "worked"))

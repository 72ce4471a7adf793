"""Two-way invitations, which a trader makes from an indication (INV-2 to INV-4, INV-8, INV-9)."""

from venue.core.firms.admission import check_not_halted
from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.amounts import check_price, check_quantity
from venue.core.market.day import MarketDay
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.commands import CancelInvitation, ChangeInvitation, Invite
from venue.core.model.events import Created, Notice, NoticeKind, ViewChanged
from venue.core.model.rows import Ending, Indication, Invitation, Order, allows
from venue.core.model.setup import Inviting
from venue.core.model.terms import Refusal
from venue.core.model.units import SECOND
from venue.core.orders.orders import Orders
from venue.core.traders.indications.indications import Indications
from venue.core.traders.indications.matching import Matches
from venue.core.traders.indications.orders import IndicationOrders
from venue.core.traders.indications.settings import trader_key
from venue.core.traders.invitations.invitations import Invitations, invitation_minimum, is_away
from venue.core.traders.invitations.lookback import Search
from venue.core.traders.negotiation.checks import check_size, sound_mid

MOST_RECIPIENTS = 1000
_CANCELLED = Ending("requested", "the sender cancelled the invitation", "INV-9")
_DISMISSED = Ending("dismissed", "every recipient dismissed the invitation", "INV-9")


class ManualInvitations:
    def __init__(
        self,
        store: Store,
        context: Context,
        listing: Listing,
        orders: Orders,
        indications: Indications,
        matches: Matches,
        made: IndicationOrders,
        invitations: Invitations,
    ) -> None:
        self._context, self._listing, self._orders, self._indications = context, listing, orders, indications
        self._matches, self._made, self._invitations = matches, made, invitations
        self._cancels = store.table("invitation_cancels", dict[str, int])  # today's, by market and then trader
        context.timers.on("invitation_prompt", lambda key: self._prompt(invitations.by_id[key]))

    def invite(self, command: Invite) -> None:
        indication, stock = self._indications.find(command)
        terms = self._check_sender(indication, stock)
        minimum, limit = invitation_minimum(stock, terms), command.limit or indication.limit
        _check_sizes(command, indication, stock, minimum)
        _check_limit(command.limit, indication, stock, terms)
        _check_reach(command, terms)
        sender = (indication.firm, indication.trader)
        search = Search(sender, indication.side, minimum, command.lookback_days, command.recipients, command.only)
        recipients = self._invitations.recipients(stock, search)
        order = self._made.draft(indication, command.quantity, limit, "invitation")
        order.min_quantity, order.partners, order.time_in_force = command.minimum, False, "good_till_time"
        order.expires_us = min(self._context.now_us + command.seconds * SECOND, stock.market.hours["block"][1])
        # Last of all the checks, so that no refused request learns whether anyone is there.
        self._made.check_order(order, stock)
        if terms.needs_recipients and not recipients:
            raise Refusal("no_recipients", "nobody qualifies to receive it, so no order was made", "INV-8")
        self._made.hand_over(indication, order, stock)
        key = self._context.new_id()
        self._context.emit(Created(key))
        if order.state == "open":
            invitation = self._invitations.send(key, order, command.minimum, recipients, manual=True)
            invitation.cancel_when_dismissed = command.cancel_when_dismissed
            self._watch_limit(invitation, stock)

    def change(self, command: ChangeInvitation) -> None:
        order = self._own_order(command)
        indication, stock = self._indications.by_id[order.indication], self._listing.stocks[order.symbol]
        check_not_halted(stock)
        _check_limit(command.limit, indication, stock, stock.market.setup.inviting)
        if (limit := command.limit or indication.limit) != order.limit:
            self._made.move_limit(order, stock, limit)
            self._indications.step(indication, "invitation_moved", "INV-9", order.id, price=limit)

    def cancel(self, command: CancelInvitation) -> None:
        self._orders.end(self._own_order(command), _CANCELLED)

    def review(self, invitation: Invitation, stock: Stock) -> None:
        """Keep it in step with its order and the quote."""
        order = self._orders.by_id.get(invitation.order_id)
        if order is None or order.state != "open" or self._orders.ending(order):
            self._context.timers.cancel("invitation_prompt", invitation.id)
            self._invitations.end(invitation)
            self._show(invitation)
            return
        away, shown = is_away(order, stock.reference), (order.left, order.limit)
        if away != invitation.away:
            invitation.prompted = False
            self._invitations.set_away(invitation, away)
            self._watch_limit(invitation, stock)
        elif shown == invitation.shown:
            return
        invitation.shown = shown
        self._invitations.save(invitation)
        self._show(invitation)

    def end_day(self, market: MarketDay) -> None:
        self._cancels.drop(market.code)

    def answered(self, invitation: Invitation, answer: str) -> None:
        if not invitation.manual:
            return
        # Told once, so that the sender cannot count its recipients.
        if answer == "interested" and not invitation.interested:
            invitation.interested = True
            self._show(invitation)
            self._notify(invitation, "interested", "A recipient is interested, and needs time.")
        elif answer == "dismiss" and invitation.cancel_when_dismissed and not invitation.receipts:
            self._orders.end(self._orders.by_id[invitation.order_id], _DISMISSED)

    def count_cancel(self, order: Order) -> None:
        terms = self._listing.stocks[order.symbol].market.setup.inviting
        if order.function != "invitation" or terms is None:
            return
        counts, sender = self._cancels.rows.get(order.market) or {}, trader_key(order.owner, order.trader)
        counts[sender] = counts.get(sender, 0) + 1
        self._cancels.save(order.market, counts)
        if counts[sender] == terms.most_cancels:
            text = f"{order.trader} of {order.owner} has cancelled {terms.most_cancels} targeted invitations today."
            self._context.alert("invitation_cancels", text, order.owner)

    def _own_order(self, command: CancelInvitation | ChangeInvitation) -> Order:
        sent = self._invitations.by_id.get(command.invitation_id)
        if not (sent and sent.manual) or (sent.firm, sent.trader) != (command.firm, command.trader):
            raise Refusal("not_found", "there is no such invitation", "INV-9")
        return self._orders.by_id[sent.order_id]

    def _check_sender(self, indication: Indication, stock: Stock) -> Inviting:
        terms = stock.market.setup.inviting
        if terms is None:
            raise Refusal("unsupported", "this market has no targeted invitations", "MKT-3")
        if not self._invitations.admits(indication.firm, stock):
            raise Refusal("not_permitted", "the firm must qualify for targeted invitations, and elect them", "INV-1")
        self._made.check_free(indication, stock)
        now_us = self._context.now_us
        if not (stock.exchange_is_trading(now_us) and stock.can_match("block", now_us)):
            raise Refusal("market_closed", "the primary exchange is not trading the stock", "INV-2")
        if self._matches.of(indication):
            raise Refusal("matched", "an indication that has a match cannot send an invitation", "INV-2")
        if indication.ineligible == "below_minimum":
            raise Refusal("below_minimum", f"the working quantity is below {stock.minimum} shares", "IND-3")
        if not indication.eligible:
            raise Refusal("not_eligible", "the indication is outside, or its limit is away from the market", "IND-3")
        return terms

    def _watch_limit(self, invitation: Invitation, stock: Stock) -> None:
        terms, timers = stock.market.setup.inviting, self._context.timers
        if invitation.away and terms:
            timers.set("invitation_prompt", invitation.id, self._context.now_us + terms.away_prompt_us)
        else:
            timers.cancel("invitation_prompt", invitation.id)

    def _prompt(self, invitation: Invitation) -> None:
        invitation.prompted = True
        self._invitations.save(invitation)
        self._show(invitation)
        self._notify(invitation, "limit_away", "The invitation's limit is still away from the mid. Move it?")

    def _show(self, invitation: Invitation) -> None:
        self._context.emit(ViewChanged(invitation.firm, invitation.trader, "sent_invitation", invitation.id))

    def _notify(self, invitation: Invitation, kind: NoticeKind, text: str) -> None:
        i = invitation
        self._context.emit(
            Notice(
                firm=i.firm,
                trader=i.trader,
                kind=kind,
                id=i.id,
                symbol=i.symbol,
                side=i.side,
                time_us=self._context.now_us,
                text=text,
            )
        )


def _check_sizes(command: Invite, indication: Indication, stock: Stock, minimum: int) -> None:
    check_size(indication, stock, command.quantity)
    check_quantity(command.minimum, stock.lot, "the minimum execution size")
    if min(command.quantity, command.minimum) < minimum:
        raise Refusal("below_minimum", f"the invitation minimum is {minimum} shares", "INV-3")
    if command.minimum > command.quantity:
        raise Refusal("bad_quantity", "the minimum execution size cannot be above the quantity", "INV-2")


def _check_limit(limit: int | None, indication: Indication, stock: Stock, terms: Inviting | None) -> None:
    check_price(limit)
    if limit is not None and not indication.allows(limit):
        raise Refusal("outside_limit", "the limit is beyond the indication's", "INV-2")
    if terms and terms.limit_through_mid and not allows(indication.side, limit or indication.limit, sound_mid(stock)):
        raise Refusal("outside_limit", "the limit must be at or through the mid", "INV-3")


def _check_reach(command: Invite, terms: Inviting) -> None:
    days = terms.lookback_days
    if command.lookback_days not in days:
        whole = len(days) == max(days) - min(days) + 1
        choices = f"from {min(days)} to {max(days)}" if whole else f"one of {', '.join(map(str, days))}"
        raise Refusal("bad_lookback", f"the look-back must be {choices} trading days", "INV-4")
    if not 0 < command.recipients <= MOST_RECIPIENTS:
        raise Refusal("bad_recipients", f"the most recipients must be from 1 to {MOST_RECIPIENTS}", "INV-2")
    if command.seconds * SECOND < terms.least_duration_us:
        raise Refusal("bad_duration", f"it must last at least {terms.least_duration_us // SECOND} seconds", "INV-2")

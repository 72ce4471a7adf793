"""Targeted invitations of either kind, as their recipients have them (INV-1, INV-9)."""

from typing import Literal

from venue.core.firms.admission import check_access
from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.commands import AnswerInvitation
from venue.core.model.events import InvitationRevealed, InvitationSent, Notice, NoticeKind, Revealed, ViewChanged
from venue.core.model.rows import Invitation, Order, Receipt
from venue.core.model.setup import Inviting
from venue.core.model.terms import OPPOSITE, Refusal
from venue.core.traders.invitations.lookback import Lookback, Search, Trader
from venue.core.traders.invitations.measures import Measures


def invitation_minimum(stock: Stock, terms: Inviting) -> int:
    """INV-3."""
    return stock.minimum if terms.needs_adv and not stock.adv else stock.shares_for(terms.minimum)


def is_away(order: Order, price: int | None) -> bool:
    return price is not None and not order.allows(price)


class Invitations:
    def __init__(
        self,
        store: Store,
        context: Context,
        participants: Participants,
        listing: Listing,
        lookback: Lookback,
        measures: Measures,
    ) -> None:
        self._context, self._firms, self._listing = context, participants.firms, listing
        self._lookback, self._measures = lookback, measures
        self._table = store.table("invitations", Invitation)
        self.by_id = self._table.rows
        self.by_symbol: dict[str, dict[str, Invitation]] = {}  # and then by order
        self._received: dict[Trader, dict[str, Invitation]] = {}
        for invitation in self.by_id.values():
            self._index(invitation)
        self.on_answer: Signal[Invitation, Literal["interested", "dismiss"]] = Signal()
        self.on_sent: Signal[Invitation] = Signal()
        self.on_reply: Signal[Invitation, Receipt, str] = Signal()  # any of a recipient's three
        self.on_end: Signal[Invitation, Receipt] = Signal()  # for one who has not dismissed it

    def received(self, firm: str, trader: str) -> dict[str, Invitation]:
        """By the recipient's own ID for each."""
        return self._received.get((firm, trader)) or {}

    def admits(self, name: str, stock: Stock) -> bool:
        """Whether a firm may receive invitations in the stock, or send manual ones (INV-1)."""
        firm = self._firms[name]
        if not firm.elections["targeted"] or not self._measures.qualifies(name, stock.market):
            return False
        try:
            check_access(firm, firm, stock, "block")
        except Refusal:
            return False
        return True

    def recipients(self, stock: Stock, search: Search) -> list[Trader]:
        terms = stock.market.setup.inviting
        if terms and terms.history_minimum == "market":
            search = search._replace(minimum=stock.minimum)
        return self._lookback.recipients(stock, search, lambda firm: self.admits(firm, stock))

    def send(self, key: str, order: Order, minimum: int, recipients: list[Trader], manual: bool) -> Invitation:
        context, stock = self._context, self._listing.stocks[order.symbol]
        receipts = {context.new_id(): Receipt(*recipient) for recipient in recipients}
        invitation = Invitation(
            id=key,
            order_id=order.id,
            manual=manual,
            firm=order.owner,
            trader=order.trader,
            symbol=order.symbol,
            side=order.side,
            minimum=minimum,
            receipts=receipts,
            away=is_away(order, stock.reference),
        )
        self.save(invitation)
        self._index(invitation)
        context.emit(InvitationSent(key, order.id, recipients, "INV-5" if manual else "INV-10", context.now_us))
        for recipient in recipients:
            self._lookback.invited(stock, (order.owner, order.trader), recipient)
        for receipt_id in receipts:
            self._tell(invitation, receipt_id, "invitation", "You have a targeted invitation.")
        self.on_sent.send(invitation)
        return invitation

    def save(self, invitation: Invitation) -> None:
        self._table.save(invitation.id, invitation)

    def set_away(self, invitation: Invitation, away: bool) -> None:
        invitation.away = away
        self.save(invitation)
        for receipt_id, receipt in invitation.receipts.items():
            if away:
                self._tell(invitation, receipt_id, "invitation_away", "The sender's limit is away from the mid.")
            else:
                self._context.emit(ViewChanged(receipt.firm, receipt.trader, "invitation", receipt_id))

    def end(self, invitation: Invitation) -> None:
        """Recipients are not told why."""
        for receipt_id in list(invitation.receipts):
            self._take_back(invitation, receipt_id)
        self._table.drop(invitation.id)
        del self.by_symbol[invitation.symbol][invitation.order_id]
        if not self.by_symbol[invitation.symbol]:
            del self.by_symbol[invitation.symbol]

    def enforce(self) -> None:
        """Take invitations back from those who may no longer receive them."""
        for invitation in self.by_id.values():
            for receipt_id, receipt in list(invitation.receipts.items()):
                if not self.admits(receipt.firm, self._listing.stocks[invitation.symbol]):
                    self._take_back(invitation, receipt_id)

    def answer(self, command: AnswerInvitation) -> None:
        receipt_id, context = command.invitation_id, self._context
        invitation = self.received(command.firm, command.trader).get(receipt_id)
        if invitation is None:
            raise Refusal("not_found", "there is no such invitation", "INV-9")
        receipt = invitation.receipts[receipt_id]
        if command.answer == "reveal":
            context.emit(Revealed(receipt_id, receipt.firm, receipt.trader, invitation.minimum, context.now_us))
            context.emit(InvitationRevealed(invitation.order_id, receipt.firm, receipt.trader, context.now_us))
            if receipt.revealed:
                return
            receipt.revealed = True
        elif command.answer == "interested":
            if receipt.interested:
                return
            receipt.interested = True
        else:
            self._forget(invitation, receipt_id)
            self._lookback.dismissed(self._listing.stocks[invitation.symbol], (receipt.firm, receipt.trader))
        self.save(invitation)
        context.emit(ViewChanged(receipt.firm, receipt.trader, "invitation", receipt_id))
        self.on_reply.send(invitation, receipt, command.answer)
        if command.answer != "reveal":
            self.on_answer.send(invitation, command.answer)

    def _index(self, invitation: Invitation) -> None:
        self.by_symbol.setdefault(invitation.symbol, {})[invitation.order_id] = invitation
        for receipt_id, receipt in invitation.receipts.items():
            self._received.setdefault((receipt.firm, receipt.trader), {})[receipt_id] = invitation

    def _forget(self, invitation: Invitation, receipt_id: str) -> None:
        receipt = invitation.receipts.pop(receipt_id)
        del self._received[receipt.firm, receipt.trader][receipt_id]
        self.save(invitation)

    def _take_back(self, invitation: Invitation, receipt_id: str) -> None:
        self._tell(invitation, receipt_id, "invitation_ended", "The invitation has ended.")
        self.on_end.send(invitation, invitation.receipts[receipt_id])
        self._forget(invitation, receipt_id)

    def _tell(self, invitation: Invitation, receipt_id: str, kind: NoticeKind, text: str) -> None:
        to, side, context = invitation.receipts[receipt_id], OPPOSITE[invitation.side], self._context
        context.emit(ViewChanged(to.firm, to.trader, "invitation", receipt_id))
        context.emit(
            Notice(
                firm=to.firm,
                trader=to.trader,
                kind=kind,
                id=receipt_id,
                symbol=invitation.symbol,
                side=side,
                time_us=context.now_us,
                text=text,
            )
        )

"""What each trader, and each role of staff, may read (DARK-1). No view holds anything of a contra's but its label."""

from collections.abc import Iterable
from hashlib import blake2b

from msgspec import json

from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.listing import Listing
from venue.core.model import trader_views as views
from venue.core.model.events import ViewChanged
from venue.core.model.rows import Indication, Invitation, Negotiation
from venue.core.model.terms import OPPOSITE
from venue.core.model.units import SECOND
from venue.core.orders.orders import Orders
from venue.core.traders.indications.indications import Board, Indications, by_rank
from venue.core.traders.indications.matching import Matches
from venue.core.traders.indications.settings import TraderSettings
from venue.core.traders.invitations.invitations import Invitations, invitation_minimum
from venue.core.traders.invitations.measures import Measures
from venue.core.traders.negotiation.negotiations import Negotiations
from venue.core.traders.negotiation.opportunities import Opportunities


class TraderScreens:
    def __init__(
        self,
        listing: Listing,
        orders: Orders,
        settings: TraderSettings,
        indications: Indications,
        matches: Matches,
        negotiations: Negotiations,
        opportunities: Opportunities,
        invitations: Invitations,
        measures: Measures,
    ) -> None:
        self._listing, self._orders, self._settings, self._indications = listing, orders, settings, indications
        self._matches, self._negotiations, self._opportunities = matches, negotiations, opportunities
        self._invitations = invitations
        self.settings = settings.of
        # For the operator.
        self.qualifications, self.guidelines = measures.qualifications, measures.guidelines
        self.activity = measures.activity

    @property
    def indication_count(self) -> int:
        return self._indications.live_count

    def indications(self, firm: str, trader: str) -> list[views.IndicationView]:
        return [self._view(indication) for indication in self._indications.of_trader(firm, trader)]

    def indication(self, firm: str, trader: str, indication_id: str) -> views.IndicationView | None:
        indication = self._indications.own(firm, trader, indication_id)
        return self._view(indication) if indication else None

    def invitations(self, firm: str, trader: str) -> list[views.ReceivedInvitationView]:
        return [_received(invitation, key) for key, invitation in self._invitations.received(firm, trader).items()]

    def invitation(self, firm: str, trader: str, invitation_id: str) -> views.ReceivedInvitationView | None:
        invitation = self._invitations.received(firm, trader).get(invitation_id)
        return _received(invitation, invitation_id) if invitation else None

    def sent_invitations(self, firm: str, trader: str) -> list[views.SentInvitationView]:
        return [view for key in self._invitations.by_id if (view := self.sent_invitation(firm, trader, key))]

    def sent_invitation(self, firm: str, trader: str, invitation_id: str) -> views.SentInvitationView | None:
        sent = self._invitations.by_id.get(invitation_id)
        if sent is None or not sent.manual or (sent.firm, sent.trader) != (firm, trader):
            return None
        order = self._orders.by_id[sent.order_id]
        return views.SentInvitationView(
            id=sent.id,
            indication_id=order.indication,
            symbol=sent.symbol,
            side=sent.side,
            quantity=order.quantity,
            left=order.left,
            minimum=sent.minimum,
            limit=order.limit,
            expires_us=order.expires_us,
            interested=sent.interested,
            away=sent.away,
            prompted=sent.prompted,
        )

    def inviting(self, firm: str, symbol: str) -> views.InvitingView | None:
        stock = self._listing.lookup(symbol)
        if stock is None or (terms := stock.market.setup.inviting) is None:
            return None
        permitted, minimum = self._invitations.admits(firm, stock), invitation_minimum(stock, terms)
        return views.InvitingView(permitted, minimum, terms.lookback_days, terms.least_duration_us // SECOND)

    def covered_matches(self, firms: Iterable[str]) -> list[views.CoveredMatchView]:
        return [
            views.CoveredMatchView(
                firm=firm,
                trader=i.trader,
                symbol=i.symbol,
                side=i.side,
                state=i.state,
                contras=len(matches),
                negotiating=bool(i.negotiation),
                since_us=min(match.made_us for match in matches.values()),
            )
            for firm in firms
            for i in self._indications.of_firm(firm)
            if (matches := self._matches.of(i))
        ]

    def _view(self, i: Indication) -> views.IndicationView:
        contras = tuple(
            views.ContraView(match.label, contra is None or contra.state == "active")
            for match, contra in self._matches.listed(i)
        )
        negotiation, opportunity = self._negotiations.of(i), self._opportunities.shown.get(i.id)
        made = self._orders.by_id.get(i.order)
        order = (
            views.OrderView(made.id, made.function, made.left, made.locked, made.expires_us or None) if made else None
        )
        tolerance_pct, adv_pct = self._settings.percentages(i, self._listing.stocks[i.symbol].market.setup.negotiating)
        return views.IndicationView(
            id=i.id,
            symbol=i.symbol,
            side=i.side,
            state=i.state,
            available=i.available,
            working=i.working,
            limit=i.limit,
            tolerance=i.tolerance,
            contras=contras,
            negotiation=_negotiation(negotiation, i) if negotiation else None,
            opportunity=views.OpportunityView(opportunity.in_range) if opportunity else None,
            order=order,
            ineligible=i.ineligible,
            placed_away=i.placed_away,
            filled=i.filled,
            average=i.average,
            source=i.source,
            tolerance_pct=tolerance_pct,
            adv_pct=adv_pct,
            waiting_quantity=i.waiting_quantity,
            coarse=i.coarse and i.eligible,
        )


class ViewChanges:
    """Tells a trader that a view has changed only if it has, since a needless notice would itself be news."""

    def __init__(self, store: Store, context: Context, screens: TraderScreens) -> None:
        self._context, self._screens = context, screens
        self._digests = store.table("view_digests", str)  # of each indication as its trader was last told it
        self._encode = json.Encoder().encode

    def publish(self, board: Board) -> None:
        for indication in sorted(board.stale.values(), key=by_rank):
            view = self._screens.indication(indication.firm, indication.trader, indication.id)
            digest = blake2b(self._encode(view), digest_size=8).hexdigest() if view else None
            if digest == self._digests.rows.get(indication.id):
                continue
            if digest is None:
                self._digests.drop(indication.id)
            else:
                self._digests.save(indication.id, digest)
            self._context.emit(ViewChanged(indication.firm, indication.trader, "indication", indication.id))
        board.stale.clear()


def _negotiation(negotiation: Negotiation, indication: Indication) -> views.NegotiationView:
    shown = None
    if proposal := negotiation.proposal:
        mine = proposal.by == indication.id
        shown = views.ProposalView(
            proposal.id,
            mine,
            proposal.price,
            below_tolerance=proposal.below_tolerance and not mine,
            expires_us=negotiation.ends_us,
            quantity=proposal.quantity if mine else None,
            can_counter=not mine and not (proposal.invitation and proposal.price is None),
        )
    chat = tuple(views.ChatLine(by == indication.id, text, time_us) for by, text, time_us in negotiation.chat)
    traded = indication.traded - negotiation.traded_before[indication.id]
    closes_us = None if shown else negotiation.ends_us
    return views.NegotiationView(negotiation.labels[indication.id], shown, chat, closes_us, traded)


def _received(invitation: Invitation, receipt_id: str) -> views.ReceivedInvitationView:
    receipt = invitation.receipts[receipt_id]
    minimum = invitation.minimum if receipt.revealed else None
    side = OPPOSITE[invitation.side]
    return views.ReceivedInvitationView(
        receipt_id, invitation.symbol, side, invitation.away, minimum, receipt.interested
    )

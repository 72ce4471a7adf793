"""Holds each trader's views against what the rules say that it should see."""

from tests.simulation.auditor.facts import require, within
from tests.simulation.auditor.indications import PROXY, enough_for, ineligible, is_eligible, opposite_orders


class Desktops:
    def __init__(self, traders):
        self.traders, self.facts, self.books = traders, traders.facts, traders.books
        self.talks, self.invitations = traders.talks, traders.invitations
        self.labels = {}  # the indication and the contra that each stands for

    def read(self):
        """Only those that traders were told have changed, so a change that nobody is told of shows as a wrong view."""
        screens = self.traders.screens
        for event in self.traders.changed:
            if event.view == "invitation":
                self.books.conduct.unanswered[event.firm] += event.id not in self.invitations.receipts
                self.invitations.shown(event.trader, event.id, screens.invitation(event.firm, event.trader, event.id))
            elif event.view == "indication":
                indication = self.traders.by_id.get(event.id)
                require(indication and indication.trader == event.trader, "DARK-1", "told of another's:", event)
                indication.view = screens.indication(event.firm, event.trader, event.id)
                self.facts.touch(indication.stock)
        while self.traders.going:
            indication = self.traders.going.pop()
            require(indication.view is None, "IND-1", "it should have ended:", indication)

    def check(self, stock):
        for indication, listed in self.talks.settle(stock).items():
            indication.mattered = indication.mattered or bool(listed)
            self.invitations.note_terms(indication)
            self._check_view(indication, listed)
            seen = frozenset([*listed, *[PROXY] * bool(indication.view.opportunity)])
            if indication.is_changed and seen != indication.seen:
                self.books.conduct.changed(indication, seen)
            indication.seen, indication.is_changed = seen, False
            indication.was_outside = indication.view.state == "outside"
        if stock.market.spec.inviting and (
            stock.orders["block"] or self.invitations.receipts or self.invitations.manual
        ):
            self.invitations.check(stock)

    def pass_unseen(self, stock):
        """Follow a moment at which the venue was down."""
        for indication, listed in self.talks.settle(stock).items():
            self.invitations.note_terms(indication)
            self._follow_opportunity(indication, listed)
        self.invitations.pass_unseen(stock)

    def _check_view(self, indication, listed):
        i, view, order = indication, indication.view, indication.order
        require(view, "IND-1", "it ended for no reason:", i)
        mine = (i.state, i.available, i.working, i.limit, i.tolerance, ineligible(i), i.waiting, order and order.left)
        theirs = (view.state, view.available, view.working, view.limit, view.tolerance, view.ineligible)
        theirs += (view.waiting_quantity, view.order and view.order.left)
        require(mine == theirs, "IND-2", "the view should show", mine, view)
        require(view.coarse == (i.is_coarse and is_eligible(i)), "DARK-5", "wrongly coarse or exact:", i, view)
        active = [contra is PROXY or contra.state == "active" for contra in listed]
        require(active == [contra.active for contra in view.contras], "IND-5", "the contras should be", listed, i, view)
        if PROXY in listed or (i.talk and PROXY in i.talk.sides):  # its invitation outlasts a match (PROXY-4)
            for order in i.stock.orders["block"]:
                order.mattered = order.mattered or order.side != i.side
        for contra, shown in zip(listed, view.contras, strict=True):
            require(self.labels.setdefault(shown.id, (i, contra)) == (i, contra), "DARK-2", "a label was reused:", view)
        self._check_negotiation(i, view.negotiation)
        self._check_opportunity(i, listed, view.opportunity)

    def _check_negotiation(self, indication, shown):
        talk = indication.talk
        require(bool(talk) == bool(shown), "NEG-1", "the negotiation should be", talk and talk.sides, indication, shown)
        proposal, seen = talk and talk.proposal, shown and shown.proposal
        require(bool(proposal) == bool(seen), "NEG-5", "the proposal should be", proposal, indication, shown)
        if proposal:
            own = proposal.by is indication
            mine = (
                own,
                proposal.price,
                proposal.expires_us,
                proposal.below_tolerance and not own,
                own and proposal.quantity,
            )
            theirs = (seen.mine, seen.price, seen.expires_us, seen.below_tolerance, seen.quantity or False)
            require(mine == theirs, "NEG-2", "the proposal should show", mine, seen)

    def _follow_opportunity(self, indication, listed):
        """OPP-1 and OPP-2. Returns the orders that could be behind it, and whether it is in range or else None."""
        stock, orders = indication.stock, []
        wanted = not listed and indication.firm.elects("broker_blocks") and self.facts.matches(stock, "block")
        if wanted and is_eligible(indication):
            orders = opposite_orders(self.books, indication, 1)
        eligible = [order for order in orders if stock.mid() and within(order.side, order.limit, stock.mid())]
        in_range = enough_for(indication, eligible)
        behind = eligible if in_range else [order for order in orders if order.rank in indication.offered]
        indication.offered = [order.rank for order in behind] if enough_for(indication, behind) else []
        return orders, in_range if indication.offered else None

    def _check_opportunity(self, indication, listed, shown):
        stock, (orders, expected) = indication.stock, self._follow_opportunity(indication, listed)
        # Out of range, it may also rest on orders that joined while it was in range.
        if expected is None and shown and indication.was_offered and enough_for(indication, orders):
            expected = False
        if expected is False and not shown and stock.unsettled(self.facts.now):
            expected, indication.offered = None, []
        indication.was_offered = bool(shown)
        require(expected == (shown and shown.in_range), "OPP-1", f"in range should be {expected}:", indication, orders)
        for order in orders if shown else ():
            order.mattered = True

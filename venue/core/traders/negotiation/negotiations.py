"""A negotiation's moves, its clock, and the priority that it can leave behind (NEG-5, NEG-11, NEG-12).

`bargaining.py` checks what a trader asks for, and then makes these moves. `life.py` says which can follow which.
"""

from venue.core.firms.risk import Risk
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.rows import PROXY, Indication, Negotiation, Priority, Proposal
from venue.core.model.trader_views import DECLINE_REASONS
from venue.core.model.units import format_decimal, round_down
from venue.core.traders.indications.indications import Indications
from venue.core.traders.indications.matching import Matches
from venue.core.traders.indications.settings import TraderSettings
from venue.core.traders.negotiation.life import ENDINGS, NEGOTIATION, Move, stored_stage


class Negotiations:
    def __init__(
        self,
        store: Store,
        context: Context,
        listing: Listing,
        risk: Risk,
        settings: TraderSettings,
        indications: Indications,
        matches: Matches,
    ) -> None:
        self._context, self._listing, self._risk = context, listing, risk
        self._settings, self._indications, self._matches = settings, indications, matches
        self._table = store.table("negotiations", Negotiation)
        self._priorities = store.table("priorities", Priority)
        self.by_id = self._table.rows
        self._stages = {key: stored_stage(negotiation) for key, negotiation in self.by_id.items()}
        self.on_invitation: Signal[Indication, Indication] = Signal()  # from one trader to another
        for negotiation in self.by_id.values():
            self._reserve(negotiation.proposal, 1)
        context.timers.on("negotiation", lambda key: self._time_up(self.by_id[key]))
        context.timers.on("priority", lambda key: self._drop_priority(indications.by_id[key]))

    def of(self, indication: Indication) -> Negotiation | None:
        return self.by_id.get(indication.negotiation)

    def allows(self, negotiation: Negotiation, move: Move) -> bool:
        return NEGOTIATION.allows(self._stages[negotiation.id], move)

    def sides(self, negotiation: Negotiation) -> list[Indication]:
        return [self._indications.by_id[key] for key in negotiation.labels]

    def minimum(self, indication: Indication, contra: Indication | None, stock: Stock) -> int:
        """NEG-10."""
        if contra and contra.id in indication.traded_with:
            remainder = min(side.available - side.held for side in (indication, contra))
            return max(stock.lot, min(stock.minimum, round_down(remainder, stock.lot)))
        return stock.minimum

    def priority_over(self, indication: Indication) -> Indication | None:
        """The sender that has priority with this indication (NEG-12)."""
        priority = self._priorities.rows.get(indication.id)
        sender = self._indications.by_id.get(priority.sender) if priority else None
        return None if sender is None or sender.ended_us else sender

    def owed(self, indication: Indication) -> str | None:
        """The indication to which this one's next invitation goes by default."""
        priority = self._priorities.rows.get(indication.id)
        return None if priority is None or priority.used else priority.sender

    def open(self, indication: Indication, contra: Indication | None, by_proxy: bool = False) -> Negotiation:
        negotiation = Negotiation(self._context.new_id(), {}, {})
        for one, other in [(indication, contra.id), (contra, indication.id)] if contra else [(indication, PROXY)]:
            negotiation.labels[one.id] = self._matches.of(one)[other].label
            negotiation.traded_before[one.id] = one.traded
            one.negotiation = negotiation.id
            self._indications.changed(one)
        if contra:
            self.on_invitation.send(indication, contra)
        if not by_proxy and (priority := self._priorities.rows.get(indication.id)):
            priority.used = True
            self._priorities.save(indication.id, priority)
        self.save(negotiation)
        return negotiation

    def save(self, negotiation: Negotiation) -> None:
        self._table.save(negotiation.id, negotiation)
        for indication in self.sides(negotiation):
            self._indications.touch(indication)
        self._listing.stir(self.stock(negotiation))

    def put(self, negotiation: Negotiation, proposal: Proposal) -> None:
        """Make it the proposal that stands."""
        self._move(negotiation, "proposal")
        proposal.id, negotiation.proposal = self._context.new_id(), proposal
        self._reserve(proposal, 1)
        price = "the mid" if proposal.price is None else format_decimal(proposal.price)
        for indication in self.sides(negotiation):
            own, theirs = ("bid", "offers") if indication.side == "buy" else ("offer", "bids")
            if indication.id == proposal.by:
                contra = negotiation.contra(indication.id)
                self._indications.step(indication, "proposed", "NEG-2", contra, proposal.quantity, proposal.price)
                self._indications.notify(indication, "proposed", f"You {own} {price} for {proposal.quantity:,}.")
                continue
            proposal.below_tolerance = proposal.by != PROXY and proposal.quantity < indication.tolerance
            self._indications.step(indication, "received", "NEG-2", proposal.by, proposal.quantity, proposal.price)
            if proposal.invitation:
                self._indications.notify(indication, "invited", f"A contra invites you, and {theirs} {price}.")
            else:
                self._indications.notify(indication, "proposal", f"The contra {theirs} {price}.")
        self._run_clock(negotiation, self.stock(negotiation).market.setup.negotiating.proposal_us)

    def accept(self, negotiation: Negotiation) -> None:
        """The caller trades, and then calls `linger` or `firm_up`."""
        self._move(negotiation, "acceptance")

    def linger(self, negotiation: Negotiation, after: Move) -> None:
        self._move(negotiation, after)
        sides = self.sides(negotiation)
        if len(sides) == 1 or not all(indication.working for indication in sides):
            self.end(negotiation, "nothing left")
        else:
            self._run_clock(negotiation, self.stock(negotiation).market.setup.negotiating.linger_us)

    def firm_up(self, negotiation: Negotiation, order_id: str) -> None:
        self._move(negotiation, "round opens")
        negotiation.firming = order_id
        self._context.timers.cancel("negotiation", negotiation.id)
        negotiation.ends_us = self._context.now_us + self.stock(negotiation).market.setup.conditionals.firm_up_us
        self.save(negotiation)

    def withdraw(self, negotiation: Negotiation, stays: bool = True) -> None:
        assert negotiation.proposal is not None
        for indication in self.sides(negotiation):
            self._indications.step(indication, "withdrawn", "NEG-5", negotiation.contra(indication.id))
            if indication.id != negotiation.proposal.by:
                self._indications.notify(indication, "withdrawn", "The contra has withdrawn its proposal.")
        if negotiation.proposal.by == PROXY or not stays:
            self.end(negotiation, "side leaves")
        else:
            self.linger(negotiation, after="withdrawal")

    def decline(self, negotiation: Negotiation, reason: str) -> None:
        terms = self.stock(negotiation).market.setup.negotiating
        explicit = reason == "explicit_price_only"
        self._give_priority(negotiation, terms.explicit_priority_us if explicit else terms.priority_us)
        self.end(negotiation, "decline", DECLINE_REASONS.get(reason, ""))

    def end(self, negotiation: Negotiation, move: Move, detail: str = "") -> None:
        self._move(negotiation, move)
        del self._stages[negotiation.id]
        self._table.drop(negotiation.id)
        self._context.timers.cancel("negotiation", negotiation.id)
        reason, text = ENDINGS[move]
        text = f"{text}: {detail}." if detail else f"{text}."
        for indication in self.sides(negotiation):
            indication.negotiation = ""
            self._indications.step(
                indication, "negotiation_ended", "NEG-5", negotiation.contra(indication.id), text=text
            )
            self._indications.notify(indication, "negotiation_ended", text, reason)
            if indication.waiting_quantity is not None:
                self._indications.set_quantity(indication, indication.waiting_quantity)
            self._indications.amended(indication)

    def stock(self, negotiation: Negotiation) -> Stock:
        return self._listing.stocks[self.sides(negotiation)[0].symbol]

    def terms_changed(self, indication: Indication) -> None:
        """A proposal never outruns its indication: it shrinks with it, or is withdrawn.

        Which of the two never depends on the contra's tolerance, or the proposer could find that a lot at a time.
        """
        negotiation = self.of(indication)
        if negotiation is None or negotiation.firming:
            return
        proposal = negotiation.proposal
        if indication.state == "outside":
            self.end(negotiation, "side leaves")
        elif proposal and proposal.by == indication.id:
            contra = self._indications.by_id[negotiation.contra(indication.id)]
            quantity = min(proposal.quantity, indication.working)
            stock, is_new_limit = self.stock(negotiation), proposal.limit != indication.limit
            price = proposal.price or (stock.reference if is_new_limit else None)
            if is_new_limit:
                proposal.limit = indication.limit
                self.save(negotiation)
            is_beyond = price is not None and not indication.allows(price)
            if is_beyond and proposal.invitation and proposal.price is None:
                self.withdraw(negotiation, stays=False)  # NEG-2
            elif is_beyond or quantity < self.minimum(indication, contra, stock):
                self.withdraw(negotiation)
            elif quantity < proposal.quantity:
                self._reserve(proposal, -1)
                proposal.quantity, proposal.tolerance = quantity, min(proposal.tolerance, indication.tolerance)
                proposal.below_tolerance = quantity < contra.tolerance
                self._reserve(proposal, 1)
                self.save(negotiation)

    def indication_ended(self, indication: Indication) -> None:
        if negotiation := self.of(indication):
            self.end(negotiation, "book closes" if indication.end_code == "end_of_day" else "side leaves")
        if indication.id in self._priorities.rows:
            self._drop_priority(indication)

    def _move(self, negotiation: Negotiation, move: Move) -> None:
        """No proposal outlasts a move."""
        stage = self._stages.get(negotiation.id)
        self._stages[negotiation.id] = NEGOTIATION.after(stage, move) if stage else NEGOTIATION.starts[move]
        self._reserve(negotiation.proposal, -1)
        negotiation.proposal = None

    def _run_clock(self, negotiation: Negotiation, duration_us: int) -> None:
        negotiation.ends_us = self._context.now_us + duration_us
        self._context.timers.set("negotiation", negotiation.id, negotiation.ends_us)
        self.save(negotiation)

    def _reserve(self, proposal: Proposal | None, sign: int) -> None:
        """A proposal is firm, so it counts as open value (ORD-2)."""
        if proposal and proposal.by != PROXY:
            firm = self._indications.by_id[proposal.by].firm
            self._risk.open_usd[firm] += sign * proposal.quantity * proposal.share_usd

    def _time_up(self, negotiation: Negotiation) -> None:
        proposal = negotiation.proposal
        if proposal is None:
            self.end(negotiation, "idleness")
            return
        self._give_priority(negotiation, self.stock(negotiation).market.setup.negotiating.priority_us)
        self.end(negotiation, "expiry")
        missed = self._indications.by_id[negotiation.contra(proposal.by)] if proposal.invitation else None
        if missed and missed.state == "active" and self._settings.of(missed.firm, missed.trader).passive_after_missed:
            self._indications.set_state(missed, "passive")
            self._indications.notify(missed, "turned_passive", "It turned passive after a missed invitation.")

    def _give_priority(self, negotiation: Negotiation, duration_us: int) -> None:
        proposal = negotiation.proposal
        assert proposal is not None
        if proposal.invitation and proposal.price is None and not proposal.below_tolerance and proposal.by != PROXY:
            contra = negotiation.contra(proposal.by)
            self._priorities.save(contra, Priority(proposal.by))
            self._context.timers.set("priority", contra, self._context.now_us + duration_us)

    def _drop_priority(self, indication: Indication) -> None:
        self._priorities.drop(indication.id)
        self._context.timers.cancel("priority", indication.id)
        self._listing.stir(self._listing.stocks[indication.symbol])

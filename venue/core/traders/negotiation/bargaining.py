"""What traders do in a negotiation: propose, counter, accept, decline, withdraw, end and chat (NEG)."""

from venue.core.firms.participants import Participants
from venue.core.firms.risk import Risk
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.market.exchange_rules import least_shares
from venue.core.market.stock import Stock
from venue.core.model.commands import Accept, Chat, Decline, EndNegotiation, Propose, Withdraw
from venue.core.model.rows import PROXY, Ending, Indication, Negotiation, Order, Probe, Proposal, tighter
from venue.core.model.terms import Refusal
from venue.core.model.trader_views import MOST_CHAT_CHARACTERS, MOST_CHAT_LINES
from venue.core.orders.orders import Orders
from venue.core.post_trade.completion import Completion
from venue.core.traders.indications.indications import Indications
from venue.core.traders.indications.matching import Matches
from venue.core.traders.indications.orders import IndicationOrders
from venue.core.traders.indications.settings import TraderSettings
from venue.core.traders.negotiation import checks
from venue.core.traders.negotiation.negotiations import Negotiations
from venue.core.traders.negotiation.proxy import Proxy, threshold

_CAME_BACK = Ending("unfilled", "the exchange did not fill them", "RPT-4")


class Bargaining:
    def __init__(
        self,
        context: Context,
        participants: Participants,
        risk: Risk,
        orders: Orders,
        completion: Completion,
        settings: TraderSettings,
        indications: Indications,
        matches: Matches,
        made: IndicationOrders,
        negotiations: Negotiations,
        proxy: Proxy,
    ) -> None:
        self._context, self._firms, self._risk, self._orders = context, participants.firms, risk, orders
        self._completion, self._settings, self._indications = completion, settings, indications
        self._matches, self._made, self._negotiations, self._proxy = matches, made, negotiations, proxy
        self.on_taken_back: Signal[Indication, Proposal, str] = Signal()  # its own invitation, from that contra
        self.on_probed: Signal[Indication, list[Probe], str] = Signal()  # these ended its negotiation with that contra

    def propose(self, command: Propose) -> None:
        indication, stock = self._indications.find(command)
        checks.check_trading(stock, self._context.now_us)
        negotiation = self._negotiations.of(indication)
        if negotiation is None:
            self._invite(command, indication, stock)
            return
        standing = negotiation.proposal
        same_contra = command.contra in ("", negotiation.labels[indication.id])
        if not (same_contra and self._negotiations.allows(negotiation, "proposal")):
            raise Refusal("busy", "the indication is already in a negotiation", "NEG-1")
        if standing and standing.by == indication.id:
            raise Refusal("busy", "your last proposal still stands; withdraw it first", "NEG-5")
        if standing and standing.invitation and standing.price is None:
            raise Refusal("no_counter", "a mid-peg invitation can only be accepted or declined", "NEG-5")
        contra = self._indications.by_id[negotiation.contra(indication.id)]
        proposal = self._check_proposal(command, indication, stock)
        checks.check_minimum(proposal.quantity, self._negotiations.minimum(indication, contra, stock), stock)
        reaches = standing is not None and proposal.quantity >= standing.tolerance
        if standing and reaches and checks.meets(indication.side, proposal.price, standing, stock):
            self._accept(negotiation, standing, indication, stock, proposal.quantity, command.confirm, proposal.price)
        else:
            self._negotiations.put(negotiation, proposal)

    def accept(self, command: Accept) -> None:
        indication, stock = self._indications.find(command)
        negotiation, proposal = self._standing(indication, mine=False)
        if proposal.id != command.proposal:
            raise Refusal("too_late", "that proposal no longer stands", "NEG-5")
        checks.check_trading(stock, self._context.now_us)
        quantity = indication.working if command.quantity is None else command.quantity
        self._accept(negotiation, proposal, indication, stock, quantity, command.confirm)

    def decline(self, command: Decline) -> None:
        indication, _ = self._indications.find(command)
        negotiation, proposal = self._standing(indication, mine=False)
        if len(command.reason) > MOST_CHAT_CHARACTERS:
            raise Refusal("bad_text", f"a reason can have at most {MOST_CHAT_CHARACTERS} characters", "NEG-5")
        self._indications.step(indication, "declined", "NEG-5", proposal.by, text=command.reason)
        self._negotiations.decline(negotiation, "_".join(command.reason.lower().split()))

    def withdraw(self, command: Withdraw) -> None:
        indication, _ = self._indications.find(command)
        negotiation, _ = self._standing(indication, mine=True)
        self._note_taking_back(negotiation, indication)
        self._negotiations.withdraw(negotiation)

    def end(self, command: EndNegotiation) -> None:
        negotiation = self._open(indication := self._indications.find(command)[0])
        if not self._negotiations.allows(negotiation, "trader ends it"):
            raise Refusal("too_late", "the trade is being completed", "PROXY-4")
        self._note_taking_back(negotiation, indication)
        self._negotiations.end(negotiation, "trader ends it")

    def chat(self, command: Chat) -> None:
        indication, _ = self._indications.find(command)
        negotiation = self._open(indication)
        if not command.text.strip() or len(command.text) > MOST_CHAT_CHARACTERS:
            raise Refusal("bad_text", f"a chat line has from 1 to {MOST_CHAT_CHARACTERS} characters", "NEG-13")
        if len(negotiation.chat) >= MOST_CHAT_LINES:
            raise Refusal("too_many", f"a negotiation can have at most {MOST_CHAT_LINES} chat lines", "NEG-13")
        negotiation.chat.append((indication.id, command.text, self._context.now_us))
        for side in self._negotiations.sides(negotiation):
            step = "chat_sent" if side is indication else "chat_received"
            self._indications.step(side, step, "NEG-13", negotiation.contra(side.id), text=command.text)
        self._negotiations.save(negotiation)

    def settle(self, stock: Stock) -> None:
        """End what a halt has stopped (OPS-1), and what was waiting for a round that is over."""
        for indication in self._indications.in_stock(stock.symbol):
            if indication.negotiation:
                negotiation = self._negotiations.by_id[indication.negotiation]
                order = self._orders.by_id.get(negotiation.firming)
                if stock.halted:
                    self._negotiations.end(negotiation, "halt")
                    if order and order.round:
                        self._orders.end(order, Ending("halted", "the operator halted trading", "OPS-1"))
                elif order and not (order.state == "open" and order.round):
                    self._negotiations.end(negotiation, "round trades" if order.filled or order.out else "round fails")

    def leave(self, indication: Indication) -> None:
        if negotiation := self._negotiations.of(indication):
            self._negotiations.end(negotiation, "side leaves")

    def _open(self, indication: Indication) -> Negotiation:
        if (negotiation := self._negotiations.of(indication)) is None:
            raise Refusal("no_negotiation", "the indication is not in a negotiation", "NEG-1")
        return negotiation

    def _note_taking_back(self, negotiation: Negotiation, indication: Indication) -> None:
        if (proposal := negotiation.proposal) and proposal.invitation and proposal.by == indication.id:
            self.on_taken_back.send(indication, proposal, negotiation.contra(indication.id))

    def _standing(self, indication: Indication, mine: bool) -> tuple[Negotiation, Proposal]:
        negotiation = self._negotiations.of(indication)
        if not (negotiation and negotiation.proposal and (negotiation.proposal.by == indication.id) == mine):
            raise Refusal("too_late", f"no proposal of {'yours' if mine else 'a contra'} stands", "NEG-5")
        return negotiation, negotiation.proposal

    def _check_proposal(self, command: Propose, indication: Indication, stock: Stock) -> Proposal:
        """All of NEG-4 but the minimum, which depends on the contra."""
        checks.check_size(indication, stock, command.quantity)
        if command.quantity < indication.tolerance:
            raise Refusal("below_tolerance", f"your own tolerance is {indication.tolerance} shares", "NEG-4")
        checks.check_own_price(indication, stock, command.price, command.confirm)
        checks.check_least_block(command.quantity, stock, command.price)
        proposal = Proposal(indication.id, command.quantity, command.price, tolerance=indication.tolerance)
        proposal.limit = indication.limit
        proposal.share_usd = self._check_risk(indication, stock, command.quantity, command.price)
        if command.price is None:
            distance_pct = self._settings.of(indication.firm, indication.trader).worst_mid_pct
            proposal.worst = checks.worst_price(indication.side, stock, distance_pct)
        return proposal

    def _check_risk(self, indication: Indication, stock: Stock, quantity: int, price: int | None) -> int:
        return self._risk.check(self._firms[indication.firm].setup, stock, indication.side, quantity, price)

    def _check_broker(self, stock: Stock) -> None:
        if not self._completion.is_ready(stock):
            raise Refusal("no_broker", "no broker is connected to complete the trade", "RPT-4")

    def _draft(self, indication: Indication, proposal: Proposal, quantity: int) -> Order:
        limit = proposal.price or tighter(indication.side, indication.limit, proposal.worst)
        order = self._made.draft(indication, quantity, limit, "negotiated")
        order.share_usd = proposal.share_usd
        return order

    def _invite(self, command: Propose, indication: Indication, stock: Stock) -> None:
        if not self._matches.of(indication):
            raise Refusal("no_match", "the indication has no match", "NEG-1")
        proposal = self._check_proposal(command, indication, stock)
        proposal.invitation = True
        order = self._draft(indication, proposal, proposal.quantity)
        order.min_quantity = threshold(indication, stock)

        def suits(contra: Indication | None) -> bool:
            if contra is None:
                return self._proxy.would_take(indication, order, stock, proposal.price)
            price = proposal.price or stock.mid
            least = max(contra.tolerance, self._negotiations.minimum(indication, contra, stock))
            return proposal.quantity >= least and (price is None or contra.allows(price))

        contra = checks.choose_contra(indication, command.contra, self._matches, self._negotiations, suits)
        checks.check_minimum(proposal.quantity, self._negotiations.minimum(indication, contra, stock), stock)
        taken = contra is None and suits(None)
        self._matches.acted(indication)
        negotiation = self._negotiations.open(indication, contra)
        self._negotiations.put(negotiation, proposal)
        if taken:
            self._trade_with_proxy(negotiation, indication, order, stock, proposal.price)
        elif contra is None:
            self._negotiations.end(negotiation, "decline")

    def _accept(
        self,
        negotiation: Negotiation,
        proposal: Proposal,
        indication: Indication,
        stock: Stock,
        quantity: int,
        confirmed: bool,
        counter: int | None = None,
    ) -> None:
        """The contra's tolerance is tested last, so that no other refusal says whether it was reached."""
        contra = self._indications.by_id.get(proposal.by)
        checks.check_size(indication, stock, quantity)
        checks.check_minimum(quantity, self._negotiations.minimum(indication, contra, stock), stock)
        price = proposal.price or checks.sound_mid(stock)
        checks.check_own_price(indication, stock, proposal.price, confirmed)
        checks.check_least_block(quantity, stock, price)
        self._check_broker(stock)
        acceptance = Proposal(indication.id, quantity, proposal.price, worst=counter)
        acceptance.share_usd = self._check_risk(indication, stock, quantity, proposal.price)
        if contra is None:
            self._accept_proxy(negotiation, indication, self._draft(indication, acceptance, quantity), stock)
            return
        traded = min(quantity, proposal.quantity)
        mine, theirs = self._draft(indication, acceptance, traded), self._draft(contra, proposal, traded)
        stalled = self._completion.is_stalled(stock, indication.id, contra.id)
        is_related = self._firms[contra.firm].group == self._firms[indication.firm].group
        if stalled or is_related or self._matches.shun(indication, contra):
            raise Refusal("no_match", "these two cannot trade with each other at present", "RPT-4")
        final = self._completion.price_for(mine, theirs, stock, price, proposal.price is not None)
        # A mid-peg that the mid has left too small is as one that it has left outside its limit.
        if final is None or not theirs.allows(price) or traded < least_shares(stock, price):
            raise Refusal("outside_limit", "the mid is not inside both limits", "NEG-8")
        if quantity < proposal.tolerance:
            raise self._probed(negotiation, indication, quantity)
        self._indications.step(indication, "accepted", "NEG-6", contra.id, quantity, final)
        self._negotiations.accept(negotiation)
        for order in (mine, theirs):
            self._made.enter(order, stock)
        self._completion.complete(mine, theirs, stock, traded, final)
        for order in (mine, theirs):
            self._orders.end(order, _CAME_BACK)  # waits for the exchange, and does nothing to an order that filled
        self._negotiations.linger(negotiation, after="trade")

    def _accept_proxy(self, negotiation: Negotiation, indication: Indication, order: Order, stock: Stock) -> None:
        order.min_quantity = min(order.quantity, threshold(indication, stock))
        # Orders that the mid has left too small are no fault of the trader's, so that is not counted as probing.
        least = least_shares(stock, mid := checks.sound_mid(stock))
        if not self._proxy.could_fill(indication, stock, mid, order.min_quantity, least):
            raise Refusal("outside_limit", "the mid is not inside both limits", "NEG-8")
        if not self._proxy.would_take(indication, order, stock, None):
            raise self._probed(negotiation, indication, order.quantity)
        self._indications.step(indication, "accepted", "NEG-6", PROXY, order.quantity, stock.mid)
        self._trade_with_proxy(negotiation, indication, order, stock, None)

    def _trade_with_proxy(
        self, negotiation: Negotiation, indication: Indication, order: Order, stock: Stock, price: int | None
    ) -> None:
        self._negotiations.accept(negotiation)
        self._made.enter(order, stock)
        self._proxy.take(indication, order, stock, price)
        if order.round:
            self._negotiations.firm_up(negotiation, order.id)
        else:
            self._negotiations.linger(negotiation, after="trade")

    def _probed(self, negotiation: Negotiation, indication: Indication, quantity: int) -> Refusal:
        """Unlike any other refusal this one leaves a mark, since it is counted (NEG-6)."""
        stock = self._negotiations.stock(negotiation)
        negotiation.probes += 1
        negotiation.probed.append(Probe(indication.id, quantity, self._context.now_us, stock.bid, stock.ask))
        self._negotiations.save(negotiation)
        if negotiation.probes >= stock.market.setup.negotiating.most_probes:
            self._negotiations.end(negotiation, "probing")
            # The last to try may be the other's victim, with one honest try of its own.
            tries = {
                side.id: [p for p in negotiation.probed if p.by == side.id]
                for side in self._negotiations.sides(negotiation)
            }
            prober = max(tries, key=lambda key: (len(tries[key]), key == indication.id))
            self.on_probed.send(self._indications.by_id[prober], tries[prober], negotiation.contra(prober))
        return Refusal("below_tolerance", "the quantity is below the proposer's tolerance", "NEG-6")

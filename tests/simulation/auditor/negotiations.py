"""Negotiations between two traders, or a trader and the proxy (NEG, PROXY-2 to PROXY-4)."""

from tests.simulation.auditor import admission
from tests.simulation.auditor.books import cross
from tests.simulation.auditor.facts import HUNDRED, OTHER, require, shunned, within
from tests.simulation.auditor.indications import PROXY, behind_proxy, contras, enough_for, is_eligible, least_trade
from tests.simulation.auditor.ledger import Order
from tests.simulation.auditor.market import exchange
from tests.simulation.auditor.market.exchange import least_block


class Proposal:
    """`price` None is the mid, and `worst` the furthest that the mid may then be."""

    worst, limit, tolerance, share_usd, below_tolerance = None, None, 0, 0, False

    def __init__(self, by, quantity, price, invitation):
        self.by, self.quantity, self.price, self.invitation = by, quantity, price, invitation


class Talk:
    def __init__(self, one, other):
        self.sides, self.proposal, self.closes_us, self.probes = (one, other), None, None, []
        self.firming = None  # PROXY-4: the trader's side, while a round holds it

    def contra(self, indication):
        return self.sides[self.sides[0] is indication]


class Negotiations:
    def __init__(self, facts, ledger, books):
        self.facts, self.ledger, self.books = facts, ledger, books
        self.priority = {}  # NEG-12: an indication -> the sender that has priority with it, and until when
        self.owed = set()  # those whose next invitation goes to that sender
        self.on_invitation, books.on_still = None, self.settle

    def end(self, talk):
        for side in talk.sides:
            if side is not PROXY and side.talk is talk:
                side.talk = None
                if side.waiting is not None:
                    side.available, side.waiting = side.waiting, None
                self.facts.touch(side.stock)

    def _open(self, one, other):
        talk = one.talk = Talk(one, other)
        if other is not PROXY:
            other.talk = talk
        return talk

    def _put(self, talk, proposal):
        stock, invited = talk.sides[0].stock, talk.contra(proposal.by)
        proposal.expires_us = self.facts.now + stock.market.spec.negotiating.proposal_us
        proposal.below_tolerance = proposal.by is not PROXY and proposal.quantity < invited.tolerance
        talk.proposal, talk.closes_us = proposal, None
        self.books.at(proposal.expires_us, stock, lambda: self._expire(talk, proposal))

    def follow(self, indication):
        """A proposal shrinks with its indication, and is withdrawn once it could not be made as it stands."""
        talk = indication.talk
        if talk is None or talk.firming:
            return
        if indication.state == "outside":
            self.end(talk)
        elif (proposal := talk.proposal) and proposal.by is indication:
            contra, quantity = talk.contra(indication), min(proposal.quantity, indication.working)
            beyond = proposal.price and not within(indication.side, indication.limit, proposal.price)
            moved, proposal.limit, mid = (
                proposal.limit != indication.limit,
                indication.limit,
                indication.stock.reference(),
            )
            shut_out = not proposal.price and moved and mid and not within(indication.side, indication.limit, mid)
            if shut_out and proposal.invitation:
                self.end(talk)
            elif beyond or shut_out or quantity < least_trade(indication, contra):
                self._linger(talk)
            elif quantity < proposal.quantity:
                proposal.quantity, proposal.tolerance = quantity, min(proposal.tolerance, indication.tolerance)
                proposal.below_tolerance = quantity < contra.tolerance

    def _linger(self, talk):
        if any(side is PROXY or side.working <= 0 for side in talk.sides):
            self.end(talk)
            return
        talk.proposal, talk.closes_us = None, self.facts.now + talk.sides[0].stock.market.spec.negotiating.linger_us
        self.books.at(talk.closes_us, talk.sides[0].stock, lambda: self._idle(talk))

    def _idle(self, talk):
        if talk.closes_us and talk.closes_us <= self.facts.now:
            self.end(talk)

    def _expire(self, talk, proposal):
        invited = talk.contra(proposal.by)
        if talk.proposal is proposal and invited.talk is talk:
            self._passed_up(talk, "")
            if proposal.invitation and invited.settings.get("passive_after_missed") and invited.state == "active":
                invited.set_state("passive", self.facts)

    def _passed_up(self, talk, reason):
        proposal = talk.proposal
        invited = talk.contra(proposal.by)
        earns = proposal.invitation and proposal.price is None and proposal.by is not PROXY
        if earns and not proposal.below_tolerance:
            terms = invited.stock.market.spec.negotiating
            lasts_us = terms.explicit_priority_us if reason == "explicit_price_only" else terms.priority_us
            self.priority[invited] = (proposal.by, self.facts.now + lasts_us)
            self.owed.add(invited)
            self.books.at(self.facts.now + lasts_us, invited.stock, lambda: self._lapse(invited))
        self.end(talk)

    def _lapse(self, indication):
        if indication in self.priority and self.priority[indication][1] <= self.facts.now:
            del self.priority[indication]

    def favoured_by(self, indication):
        sender, _ = self.priority.get(indication, (None, 0))
        return sender if sender and not sender.ended else None

    def _is_free(self, contra, indication):
        if contra is PROXY:
            return True
        favoured = self.favoured_by(contra)
        return contra.talk is None and (favoured is None or favoured.firm is indication.firm)

    # What applies to a proposal or an acceptance

    def _closed(self, indication):
        stock = indication.stock
        if not (stock.market.takes("block", self.facts.now) and stock.can_complete(self.facts.now)):
            yield "market_closed"
        if self.facts.halted(stock):
            yield "halted"
        if stock.suspended:
            yield "no_match"

    def _own_terms(self, indication, contra, quantity, price, confirm):
        """NEG-4, NEG-9, MKT-13, MKT-18 and ORD-2."""
        stock = indication.stock
        if not 0 < quantity <= indication.working:
            yield "bad_quantity"
        if quantity % stock.lot:
            yield "odd_lot"
        if quantity < least_trade(indication, contra or PROXY):
            yield "below_minimum"
        if price is not None and price <= 0:
            yield "bad_price"
        elif price:
            yield from exchange.objections(stock, price)
        present = price or stock.mid()
        if quantity < exchange.least_block(stock, present):
            yield "below_minimum"
        if present and not (within(indication.side, indication.limit, present) and stock.in_band(present)):
            yield "outside_limit"
        reference, percent = stock.reference(), stock.market.spec.negotiating.confirm_price_pct
        if price and reference and abs(price - reference) * HUNDRED > percent * reference and not confirm:
            yield "confirm_price"
        yield from admission.risk(self.facts, indication.firm, stock, indication.side, quantity, price)

    def _draft(self, indication, command):
        stock, proposal = indication.stock, Proposal(indication, command.quantity, command.price, not indication.talk)
        proposal.tolerance, proposal.limit, reference = indication.tolerance, indication.limit, stock.reference()
        proposal.share_usd = self.facts.usd(stock, stock.valued_at(indication.side, command.price))
        if command.price is None and reference and (percent := indication.settings.get("worst_mid_pct")) is not None:
            proposal.worst = reference + reference * percent // HUNDRED * (1 if indication.side == "buy" else -1)
        return proposal

    def propose(self, indication, command, refusal):
        talk, codes, mine = indication.talk, set(self._closed(indication)), self._draft(indication, command)
        contra = talk.contra(indication) if talk else self._choose(mine, command.contra, codes)
        codes.update(self._own_terms(indication, contra, command.quantity, command.price, command.confirm))
        if command.quantity < indication.tolerance:
            codes.add("below_tolerance")
        theirs = talk and talk.proposal
        if (talk and (talk.firming or command.contra not in ("", indication.view.negotiation.contra))) or (
            theirs and theirs.by is indication
        ):
            codes.add("busy")
        elif theirs and theirs.invitation and theirs.price is None:
            codes.add("no_counter")
        elif theirs and self._crosses(mine, theirs) and not (refusal and {refusal.code, refusal.code + "?"} & codes):
            self._accept(indication, command, refusal, codes, command.quantity, command.price)
            return
        admission.judge(codes, refusal and refusal.code, command)
        if refusal:
            return
        indication.mattered = True
        if not talk:
            self.owed.discard(indication)
            talk = self._open(indication, contra)
        if contra is PROXY:
            self._proxy_answers(talk, mine)
            return
        if mine.invitation:
            self.on_invitation(indication, contra)
        self._put(talk, mine)

    def _needs(self, stock, price):
        if not self.facts.has_broker(stock):
            yield "no_broker"
        if not (price or stock.read_mid()):
            yield "no_quote"

    def _crosses(self, mine, theirs):
        """NEG-7. A mid-peg counts as the present mid."""
        my_price, their_price = (proposal.price or mine.by.stock.mid() for proposal in (mine, theirs))
        reaches = mine.quantity >= theirs.tolerance
        return reaches and my_price and their_price and within(mine.by.side, my_price, their_price)

    def _choose(self, proposal, label, codes):
        """NEG-1, NEG-3 and NEG-12."""
        indication = proposal.by
        listed, favoured = contras(self.books, indication), indication in self.owed and self.favoured_by(indication)
        if label:
            labels = [contra.id for contra in indication.view.contras]
            listed = [listed[labels.index(label)]] if label in labels else []
        active = [contra for contra in listed if contra is PROXY or contra.state == "active" or contra is favoured]
        free = [contra for contra in active if self._is_free(contra, indication)]
        if not free:
            codes.add("busy" if active else "contra_passive" if listed else "no_match")
            return None
        return favoured if favoured in free else next((c for c in free if self._suits(c, proposal)), free[0])

    def _suits(self, contra, proposal):
        if contra is PROXY:
            return bool(self._proxy_shares(_trial(proposal), proposal.price))
        price, least = proposal.price or contra.stock.mid(), max(contra.tolerance, least_trade(proposal.by, contra))
        return proposal.quantity >= least and (price is None or within(contra.side, contra.limit, price))

    def accept(self, indication, command, refusal):
        shown = indication.view.negotiation and indication.view.negotiation.proposal
        if not shown or shown.mine or shown.id != command.proposal:
            admission.judge({"too_late"}, refusal and refusal.code, command)
            return
        quantity = indication.working if command.quantity is None else command.quantity
        self._accept(indication, command, refusal, set(self._closed(indication)), quantity)

    def _accept(self, indication, command, refusal, codes, quantity, counter=None):
        talk, stock = indication.talk, indication.stock
        theirs, contra = talk.proposal, talk.proposal.by
        mine = Proposal(indication, quantity, theirs.price, False)
        mine.worst = counter
        codes.update(self._own_terms(indication, contra, quantity, theirs.price, command.confirm))
        codes.update(self._needs(stock, theirs.price))
        if theirs.price or stock.mid():
            codes.update(self._proxy_objects(mine) if contra is PROXY else self._contra_objects(mine, theirs))
        admission.judge(codes, refusal and refusal.code, command)
        if refusal:
            # Any other refusal must come first, or it would tell whether the tolerance was reached without counting.
            others = {code for code in codes if code != "below_tolerance" and code[-1] != "?"}
            require(refusal.code != "below_tolerance" or not others, "NEG-6", "it told of the contra's size:", codes)
            talk.probes += [(indication, quantity)] * (refusal.code == "below_tolerance")
            if len(talk.probes) >= stock.market.spec.negotiating.most_probes:
                triers = [each for each, _ in talk.probes]
                most = max(reversed(triers), key=triers.count)
                held_back = any(each is most and shares != most.working for each, shares in talk.probes)
                self.books.conduct.must("probing", most.firm if held_back else None)
                self.end(talk)
        elif contra is PROXY:
            self._proxy_answers(talk, mine)
        else:
            quantity, talk.proposal = min(quantity, theirs.quantity), None
            require(quantity >= least_trade(*talk.sides), "NEG-10", "a trade below the minimum:", talk.sides, quantity)
            one, other = (self.ledger.make_from(p.by, quantity, _limit(p), "negotiated") for p in (mine, theirs))
            stock.tasks["block"].append(self._trade(talk, one, other, theirs.price))

    def _contra_objects(self, mine, theirs):
        stock, one, other = mine.by.stock, _trial(mine), _trial(theirs)
        if mine.by.firm.related(theirs.by.firm) or frozenset((mine.by.id, theirs.by.id)) in stock.kept_apart:
            yield "no_match"
        if shunned(mine.by, theirs.by):
            yield "no_match"
        price = theirs.price or stock.mid()
        inside = within(other.side, other.limit, price) and within(other.side, theirs.by.limit, price)
        if not inside or not (theirs.price or self.books.price_for(price, one, other)):
            yield "outside_limit"
        if theirs.quantity < exchange.least_block(stock, price):
            yield "outside_limit"
        if mine.quantity < theirs.tolerance:
            yield "below_tolerance"

    def _trade(self, talk, one, other, price):
        yield [cross(one, other, one.quantity, price or self.books.price_for(one.stock.mid(), one, other))]
        for order in (one, other):
            self.ledger.must_end(order, "unfilled")
        self._linger(talk)

    def decline(self, indication, command, refusal):
        theirs = indication.talk and indication.talk.proposal and indication.talk.proposal.by is not indication
        admission.judge(set() if theirs else {"too_late", "no_negotiation?"}, refusal and refusal.code, command)
        if not refusal:
            self._passed_up(indication.talk, command.reason)

    def withdraw(self, indication, command, refusal):
        mine = indication.talk and indication.talk.proposal and indication.talk.proposal.by is indication
        admission.judge(set() if mine else {"too_late", "no_negotiation?"}, refusal and refusal.code, command)
        if not refusal:
            self._takes_back(indication)
            self._linger(indication.talk)

    def walk_away(self, indication, command, refusal):
        talk = indication.talk
        codes = {"no_negotiation"} if not talk else {"too_late"} if talk.firming else set()
        admission.judge(codes, refusal and refusal.code, command)
        if not refusal:
            self._takes_back(indication)
            self.end(indication.talk)

    def _takes_back(self, indication):
        if (proposal := indication.talk.proposal) and proposal.invitation and proposal.by is indication:
            self.books.conduct.count("invitations", indication.firm, indication.stock)

    # The proxy

    def _proxy_shares(self, taker, price, pool=None):
        """PROXY-3."""
        stock, books = taker.stock, self.books
        mid = books.block_mid(stock)
        at = price or mid
        if not mid or not within(OTHER[taker.side], mid, at) or not within(taker.side, taker.limit, at):
            return []
        orders = [
            order
            for order in (behind_proxy(books, taker.indication, exactly=True) if pool is None else pool)
            if order.side != taker.side and books.available(order) and within(order.side, order.limit, at)
            if books.may_meet(taker, order) and (price or books.price_for(mid, taker, order))
        ]
        return books.share_out(taker, orders, at, stock.order_minimum)

    def _proxy_objects(self, mine):
        taker, mid = _trial(mine), mine.by.stock.mid()
        orders = [
            order for order in behind_proxy(self.books, mine.by, exactly=True) if within(order.side, order.limit, mid)
        ]
        if sum(order.offer for order in orders if order.room >= least_block(mine.by.stock, mid)) < taker.need:
            yield "outside_limit"
        elif not self._proxy_shares(taker, None):
            yield "below_tolerance"

    def _proxy_answers(self, talk, mine):
        trial, talk.proposal = _trial(mine), None
        if trial.stock.waits or not (shares := self._proxy_shares(trial, mine.price)):
            self.end(talk)
            return
        taker = self.ledger.make_from(mine.by, mine.quantity, trial.limit, "negotiated")
        taker.min_quantity, taker.time_in_force = trial.min_quantity, "immediate_or_cancel"
        taker.take_again = lambda firm: self._proxy_takes(talk, taker, mine.price, None, firm)
        taker.stock.tasks["block"].append(self._proxy_takes(talk, taker, mine.price, shares))

    def _proxy_takes(self, talk, taker, price, shares, firm=None):
        books = self.books
        if firm is not None:
            shares = self._proxy_shares(taker, price, firm) if books.available(taker) else []
        orders = [order for order, _ in shares]
        books.conduct.shared(shares)
        if firm is None and any(order.must_firm_up for order in orders):
            talk.firming = taker
            yield from books.open_round(taker, shares)
            return
        mid = taker.stock.mid()
        yield [cross(taker, order, share, price or books.price_for(mid, taker, order)) for order, share in shares]
        for order in orders:
            books.check_remainder(order)
        self.ledger.must_end(taker, "unfilled")
        self.end(talk)

    def settle(self, stock):
        """Returns each indication's contras. A negotiation that ends lets a new quantity apply, so that comes first."""
        talking = [indication for indication in stock.indications if indication.talk]
        self._count_tries(stock)
        while any(self._review(i, contras(self.books, i)) for i in talking if i.talk):
            self._count_tries(stock)
        listed = {indication: contras(self.books, indication) for indication in stock.indications}
        for indication in stock.indications:
            self._review(indication, listed[indication])
        return listed

    def _count_tries(self, stock):
        for indication in (eligible := list(filter(is_eligible, stock.indications))):
            self.books.tries.judge_indication(indication)
        for firm in {each.firm for each in (*eligible, *stock.orders["block"]) if each in eligible or each.conditional}:
            self.books.conduct.standing(firm, stock, [i for i in eligible if i.firm is firm])

    def _is_spent(self, indication, listed):
        """Whether the proxy's invitation has too little behind it."""
        proposal = indication.talk.proposal
        if not proposal or proposal.by is not PROXY or PROXY in listed:
            return False
        return not enough_for(indication, behind_proxy(self.books, indication, proposal.mid))

    def _review(self, indication, listed):
        """OPS-1, PROXY-2 and PROXY-4, once the books are still."""
        talk, stock = indication.talk, indication.stock
        if talk and talk.firming and (talk.firming.state != "open" or self.facts.halted(stock)):
            self.ledger.must_end(talk.firming, "halted")
            self.end(talk)
            return True
        by_proxy = talk and talk.proposal and talk.proposal.by is PROXY
        if talk and (self._is_spent(indication, listed) or self.facts.halted(stock)):
            self.end(talk)
            return True
        if (talk and not by_proxy) or PROXY not in listed or not (mid := stock.mid()):
            return False
        orders = [order for order in behind_proxy(self.books, indication) if within(order.side, order.limit, mid)]
        joined = {order.rank for order in orders} - indication.invited_for
        due = indication.state == "active" and stock.in_band(mid) and not self.favoured_by(indication)
        if talk or (due and joined and enough_for(indication, orders)):
            indication.invited_for |= joined
            if not talk:
                self._put(self._open(indication, PROXY), Proposal(PROXY, 0, None, True))
                indication.talk.proposal.mid = mid
        return False


def _limit(proposal):
    limits = [limit for limit in (proposal.by.limit, proposal.worst) if limit is not None]
    return proposal.price or (min if proposal.by.side == "buy" else max)(limits, default=None)


def _trial(proposal):
    """The trader's side as an order that is in no book."""
    by = proposal.by
    order = Order("", by.firm, by.firm, by.stock, "block", by.side, proposal.quantity)
    order.indication, order.limit, order.min_quantity = by, _limit(proposal), max(by.tolerance, by.stock.minimum)
    return order

"""Targeted invitations (INV). A recipient is not told who sent one, so each must have some sender that could have."""

from collections import defaultdict
from types import SimpleNamespace

from tests.simulation.auditor import admission, schedules
from tests.simulation.auditor.facts import OTHER, require, shunned, within
from tests.simulation.auditor.indications import PROXY, behind_proxy, contras, ineligible, is_away
from tests.simulation.auditor.market.days import SECOND


class Receipt:
    def __init__(self, trader, stock, senders):
        self.trader, self.stock, self.senders = trader, stock, senders


class Invitations:
    def __init__(self, facts, ledger, books, reporting):
        self.facts, self.ledger, self.books, self.reporting = facts, ledger, books, reporting
        # By stock and trader, then by what it did: each day and quantity.
        self.history = defaultdict(lambda: defaultdict(lambda: defaultdict(set)))
        self.firm_of, self.receipts, self.sent = {}, {}, {}
        self.arrived, self.manual, self.heard_of = defaultdict(list), None, set()
        self.quarters = set()  # that any market's day has been in
        self.facts.on_day_start.append(lambda market: self.quarters.add((market.day.month - 1) // 3))

    def note(self, stock, firm, trader, deed, quantity=0):
        self.firm_of[trader] = firm
        self.history[stock][trader][deed].add((stock.market.day, quantity))

    def note_terms(self, indication):
        """INV-5: once they are not away from the market."""
        i, who = indication, (indication.stock, indication.firm, indication.trader)
        if not (i.is_noted or is_away(i.stock, i.side, i.limit, i.settings.get("limit_against_mid"))):
            i.is_noted = i.was_in_range = True
            self.note(*who, f"indicated {i.side}", i.stated)
            self.note(*who, f"placed {i.side}", i.placed_away)

    def is_unheard_of(self, indication):
        """Whether it can have made no difference to who was invited."""
        stock, trader = indication.stock, indication.trader
        traded = any(
            f.order.trader == trader for t in self.reporting.trades.values() if t.stock is stock for f in t.fills
        )
        other_side = self.history[stock][trader][f"showed {OTHER[indication.side]}"]
        return not (traded or other_side or (stock, trader) in self.heard_of)

    def qualifies(self, firm, stock):
        """INV-1. None once a quarter has ended, since the measures are not recomputed here."""
        barred = any(admission.standing(firm, firm, stock, "block"))
        if barred or firm.spec.role != "member" or not firm.elects("targeted") or not stock.listed:
            return False
        return firm.spec.invitation_exception or (None if len(self.quarters) > 1 else False)

    def recipients(self, order, minimum, days, only=()):
        """INV-5 and INV-6: those who certainly are, and those who may be."""
        stock, wanted, today = order.stock, OTHER[order.side], order.stock.market.day
        since = stock.market.trading_day(today, -days)
        minimum = stock.minimum if stock.market.spec.inviting.history_minimum == "market" else minimum
        deeds = [] if only else [f"indicated {wanted}", f"placed {wanted}"]
        traded, revised = self._trades(order, only)
        matched = {indication.trader for indication in stock.indications if contras(self.books, indication)}
        certain, possible = set(), set()
        for trader in {*self.history[stock], *traded}:
            did, firm = self.history[stock][trader], self.firm_of[trader]
            marks = [mark for deed in deeds for mark in did[deed]] + traded[trader]
            reasons = [day for day, quantity in marks if day >= since and quantity >= minimum]
            by_invitation = not only or "invited" in only
            reasons += [today] * (by_invitation and (today, 0) in did[f"invited {order.trader}"])
            doubt = trader in revised or (by_invitation and (today, 0) in did[f"may have invited {order.trader}"])
            self.heard_of |= {(stock, trader)} if reasons or doubt else set()
            if (
                firm.related(order.firm)
                or firm.related(order.owner)
                or shunned(order, SimpleNamespace(owner=firm, firm=firm))
                or trader in matched
                or (today, 0) in did["dismissed"]
            ):
                continue
            opposite = [day for day, _ in did[f"indicated {wanted}"]] or reasons + [today] * doubt
            if not (reasons or doubt) or any(day >= max(opposite) for day, _ in did[f"showed {order.side}"]):
                continue
            if (qualifies := self.qualifies(firm, stock)) is not False:
                possible.add(trader)
                certain |= {trader} if qualifies and not doubt else set()
        return certain, possible

    def _trades(self, order, only):
        marks, revised = defaultdict(list), set()
        for trade in self.reporting.trades.values():
            for fill in trade.fills if trade.stock is order.stock and not trade.routed else ():
                mine = fill.order
                if mine.owner.spec.role == "member" and mine.trader:
                    self.firm_of[mine.trader] = mine.owner
                    contras_of = {(f.order.owner, f.order.trader) for f in trade.fills if f.order.side != mine.side}
                    with_sender = (order.owner, order.trader) in contras_of
                    counts = (not only and mine.side != order.side) or (with_sender and (not only or "traded" in only))
                    whole = sum(f.quantity for f in trade.fills if f.order is mine)  # India fills in pieces
                    marks[mine.trader] += [(trade.day, whole)] * counts
                    revised |= {mine.trader} if trade.revised or trade.taken_back else set()
        return marks, revised

    # Manual invitations

    def refusals(self, indication, command):
        """INV-1 to INV-4."""
        stock, terms, now = indication.stock, indication.stock.market.spec.inviting, self.facts.now
        if terms is None:
            yield "unsupported"
            return
        if not (qualifies := self.qualifies(indication.firm, stock)):
            yield "not_permitted" if qualifies is False else "not_permitted?"
        if not (stock.primary_trading(now) and self.facts.matches(stock, "block")):
            yield "market_closed"
        if contras(self.books, indication):
            yield "matched"
        if ineligible(indication) not in (None, "election"):
            yield from ("not_eligible", "below_minimum?")
        if not 0 < command.minimum <= command.quantity <= indication.working:
            yield "bad_quantity"
        if command.quantity % stock.lot or command.minimum % stock.lot:
            yield "odd_lot"
        if min(command.quantity, command.minimum) < stock.invitation_minimum:
            yield "below_minimum"
        yield from self.limit_refusals(indication, command.limit)
        if command.lookback_days not in terms.lookback_days:
            yield "bad_lookback"
        if command.recipients <= 0:
            yield "bad_recipients"
        if command.seconds * SECOND < terms.least_duration_us:
            yield "bad_duration"

    def limit_refusals(self, indication, limit):
        stock, through_mid = indication.stock, indication.stock.market.spec.inviting.limit_through_mid
        if limit and not within(indication.side, indication.limit, limit):
            yield "outside_limit"
        if through_mid and not stock.read_mid():
            yield "no_quote"
        elif through_mid and not within(indication.side, limit or indication.limit, stock.mid()):
            yield "outside_limit"

    # What recipients see

    def shown(self, trader, receipt_id, view):
        if view is None:
            self.receipts.pop(receipt_id, None)
        elif receipt_id not in self.receipts:
            self.ledger.fresh(receipt_id, "invitation")
            require(view.minimum is None, "INV-9", "the minimum was shown unasked:", view)
            stock = self.facts.stocks[view.symbol]
            self.arrived[stock].append((trader, receipt_id, view.side))
            self.facts.touch(stock)

    def check(self, stock):
        arrived = self.arrived.pop(stock, [])
        if self.manual and self.manual[0].stock is stock:
            arrived = self._check_manual(arrived)
        for trader, receipt_id, side in arrived:
            orders = [o for o in stock.orders["block"] if o.side != side and self._may_invite(o)]
            senders = [order for order in orders if trader in self._one_way_recipients(order)[1]]
            if not senders and stock.unsettled(self.facts.now):
                senders = [o for o in self.ledger.orders.values() if o.stock is stock and o.side != side]
            require(senders, "INV-10", f"no order calls for an invitation to {trader}:", stock.orders["block"])
            self.receipts[receipt_id] = Receipt(trader, stock, senders)
            for order in senders:
                order.mattered, order.may_have_invited, order.away_us = True, True, None
                self.note(stock, order.owner, order.trader, f"may have invited {trader}")
        for receipt in self.receipts.values():
            if receipt.stock is stock:
                require(self._standing(receipt), "INV-11", "it should have ended:", receipt.senders)
        for order in stock.orders["block"]:
            if order.entered_us == self.facts.now and order.routing == "here" and self._may_invite(order):
                order.mattered = True
                due = not order.may_have_invited and self._one_way_recipients(order)[0]
                require(not due, "INV-10", "these were not invited:", due, order)

    def pass_unseen(self, stock):
        """INV-11's waits run while the venue is down."""
        for receipt in self.receipts.values():
            if receipt.stock is stock:
                receipt.senders = self._standing(receipt)

    def _standing(self, receipt):
        """Every sender is looked at, as that is also how the time for which its limit is away is kept."""
        return [order for order in receipt.senders if self._stands(order)]

    def _check_manual(self, arrived):
        (order, command, certain, possible), self.manual = self.manual, None
        mine = {trader: receipt_id for trader, receipt_id, side in reversed(arrived) if trader in possible}
        if order.state != "open" or order.causes:
            for trader in possible:
                self.note(order.stock, order.owner, order.trader, f"may have invited {trader}")
            return arrived
        got, live = (
            set(list(mine)[-command.recipients :]),
            {i.trader for i in order.stock.indications if i.side != order.side and i.available and i.was_in_range},
        )
        require(len(got) >= min(len(certain), command.recipients), "INV-5", "too few recipients:", got, certain)
        require(len(got) == command.recipients or certain <= got, "INV-5", "left out:", certain - got)
        require(not (certain - got) & live or got <= live, "INV-7", "a live indication did not come first:", got)
        for trader in sorted(got):  # the actors choose among receipts by their order
            self.receipts[mine[trader]] = Receipt(trader, order.stock, [order])
            self.note(order.stock, order.owner, order.trader, f"invited {trader}")
        return [entry for entry in arrived if entry[1] not in self.receipts]

    def _may_invite(self, order):
        """INV-10."""
        stock, terms, now = order.stock, order.stock.market.spec.inviting, self.facts.now
        if not (terms and terms.from_orders and order.left >= stock.invitation_minimum and self._wanted(order)):
            return False
        if order.no_invitations or order.firm_up or order.function not in ("automatic", "worked"):
            return False
        worked = order.routing == "worked"
        if (worked and now < order.entered_us + terms.worked_delay_us) or order.round or order.out or order.waiting:
            return False
        if worked and schedules.left_after(order, now, terms.worked_horizon_us) < stock.invitation_minimum:
            return False
        matched = (i for i in stock.indications if i.side != order.side and PROXY in contras(self.books, i))
        trading = stock.primary_trading(now) and self.facts.matches(stock, "block")
        return trading and not any(order in behind_proxy(self.books, indication) for indication in matched)

    def _wanted(self, order):
        return order.owner.elects("algo_invitations") and not order.gone_elsewhere

    def _one_way_recipients(self, order):
        stock = order.stock
        order.invited_at = order.invited_at or stock.invitation_minimum
        return self.recipients(order, stock.invitation_minimum, stock.market.spec.inviting.order_lookback_days)

    def _stands(self, order):
        """INV-9 and INV-11."""
        if order.function == "invitation":
            return order.state == "open" and not order.causes
        stock, terms, now = order.stock, order.stock.market.spec.inviting, self.facts.now
        if order.state != "open":
            ends_us = order.ended_us + terms.order_cancel_us
            if order.ended_us == now:
                self.facts.when(ends_us, self.facts.touch, stock)
            return order.state == "cancelled" and order.session and now < ends_us
        if not is_away(stock, order.side, order.limit, against_mid=order.routing != "worked"):
            order.away_us = None
        elif order.away_us is None:
            order.away_us = now
            self.facts.when(now + terms.order_away_us, self.facts.touch, stock)
        long_away = order.away_us is not None and now >= order.away_us + terms.order_away_us
        return self._wanted(order) and order.left >= min(order.invited_at, stock.invitation_minimum) and not long_away

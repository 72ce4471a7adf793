"""Every order as its owner's reports describe it: shares are conserved, and each report agrees with the last."""

from tests.simulation.auditor.facts import ONE, require

IMMEDIATE = ("immediate_or_cancel", "fill_or_kill")


class Order:
    """`causes` holds the reasons for which it must now end. One with any no longer matches."""

    session = client_id = account = trader = staff = ""
    limit = peg = round = request = indication = take_again = away_us = partners = expires_us = cancel_request = None
    min_quantity = offset = slice = slice_left = slice_rank = filled = value = voided = out = share_usd = rank = 0
    traded_usd = gross_usd = idle_us = invited_at = turn_us = done_elsewhere = 0
    participation_pct = from_volume = accounts = divided = coarse = firms_up = None
    waiting = followed_on = conditional = firm_up = short = locked = no_invitations = mattered = may_have_invited = (
        ends_when_dismissed
    ) = False
    time_in_force, routing, state, function = "day", "here", "open", "automatic"

    def __init__(self, order_id, owner, firm, stock, book, side, quantity):
        self.id, self.owner, self.firm, self.stock, self.book, self.side = order_id, owner, firm, stock, book, side
        self.quantity = self.left = quantity
        self.tier = int(owner.spec.role == "partner" if book == "block" else self.is_house)
        self.causes, self.abroad = set(), []

    def __repr__(self):
        terms = f"{self.owner.name} {self.client_id or self.id} {self.side} {self.left}/{self.quantity}"
        return f"<{terms} {self.book} limit={self.limit} min={self.min_quantity} {self.routing} {self.causes or ''}>"

    @property
    def free(self):
        return self.left - self.out

    @property
    def is_house(self):
        return self.owner.spec.proprietary or self.firm.spec.proprietary

    @property
    def rank_class(self):
        """AUTO-4."""
        return 2 if self.book == "block" and self.is_house else self.tier

    @property
    def offer(self):
        return self.coarse[0] if self.coarse else self.free

    @property
    def room(self):
        return max(self.offer, self.need)

    @property
    def rests_as_conditional(self):
        return self.conditional or self.routing == "worked"

    @property
    def need(self):
        if self.coarse:
            return self.coarse[1]
        return self.free if self.time_in_force == "fill_or_kill" else min(self.min_quantity, self.free)

    @property
    def party(self):
        return self.indication.id if self.indication else self.id

    @property
    def slices(self):
        return [abroad for abroad in self.abroad if not abroad.contra]

    @property
    def must_firm_up(self):
        return self.conditional or (self.routing == "worked" and bool(self.slices))

    @property
    def gone_elsewhere(self):
        return self.routing == "away" or self.followed_on


class Ledger:
    def __init__(self, facts):
        self.facts = facts
        self.unvalued = {}
        self.orders, self.by_client_id, self.ids = {}, {}, set()
        self.open = {}

    def fresh(self, new_id, what):
        require(new_id and new_id not in self.ids, "DARK-2", f"the ID of this {what} is not new:", new_id)
        self.ids.add(new_id)

    def add(self, order):
        self.fresh(order.id, "order")
        order.rank = order.slice_rank = next(self.facts.numbers)
        order.entered_us = self.facts.now
        self.orders[order.id] = self.open[order.id] = order
        order.stock.orders[order.book].append(order)
        order.firm.orders.append(order)
        self.facts.touch(order.stock)

    def make_from(self, indication, quantity, limit, function, order_id=None):
        """An order that its firm is told nothing about, but for its trades (IND-9)."""
        firm, stock, order_id = indication.firm, indication.stock, order_id or f"made {next(self.facts.numbers)}"
        order = Order(order_id, firm, firm, stock, "block", indication.side, quantity)
        order.indication, order.limit, order.function, order.trader = indication, limit, function, indication.trader
        self.value(order)
        order.locked = function in ("negotiated", "broker_block")
        indication.mattered = True
        indication.made.append(order)
        indication.live.append(order)
        self.add(order)
        return order

    def value(self, order):
        """ORD-2. A sell's limit is only a floor, so with no reference price it is checked again at the first."""
        order.share_usd = self.facts.usd(order.stock, order.stock.valued_at(order.side, order.limit))
        if order.side == "sell" and not order.stock.reference():
            self.unvalued[order] = None

    def end(self, order, state):
        if order.state == "open":
            del self.open[order.id]
            order.stock.orders[order.book].remove(order)
            order.ended_us = self.facts.now
            if order.indication:
                order.indication.live.remove(order)
            self.facts.touch(order.stock)
        order.state, order.left = state, 0

    def must_end(self, order, cause):
        if order.state == "open":
            order.causes.add(cause)
            if order.indication and not order.abroad:
                self.end(order, "cancelled")
            self.facts.touch(order.stock)

    def all_must_end(self, cause, chosen):
        for order in list(self.open.values()):
            if chosen(order):
                self.must_end(order, cause)

    def fill(self, order, report):
        quantity, price = report.last_quantity, report.last_price
        require(order.state == "open", "ORD-1", "a fill on an order that is done:", order)
        require(0 < quantity <= order.left, "ALGO-2", "overfilled:", order, quantity)
        order.left -= quantity
        order.filled += quantity
        order.value += quantity * price
        usd = self.facts.usd(order.stock, quantity * price)
        order.traded_usd += usd
        order.gross_usd += usd
        order.mattered = True
        self.facts.touch(order.stock)
        if order.slice:
            order.slice_left -= quantity
            if order.slice_left < max(1, min(order.min_quantity, order.left)):
                order.slice_left, order.slice_rank = min(order.slice, order.left), next(self.facts.numbers)
        if order.left == 0:
            self.end(order, "cancelled" if order.voided else "filled")

    def revise(self, order, report, quantity, price):
        """RPT-5 and FWD-4: shares leave the filled total, and do not return to the book."""
        new_quantity = report.last_quantity if report.kind == "corrected" else 0
        require(new_quantity <= quantity, "RPT-5", "a correction raised the quantity:", report)
        change = new_quantity * report.last_price - quantity * price
        order.filled -= quantity - new_quantity
        order.voided += quantity - new_quantity
        order.value += change
        order.traded_usd += min(0, self.facts.usd(order.stock, change))
        order.gross_usd += max(0, self.facts.usd(order.stock, change))
        if order.state == "filled" and order.voided:
            order.state = "cancelled"

    def agree(self, order, report):
        mine = (order.session, order.owner.name, order.stock.symbol, order.side, order.book, order.client_id)
        theirs = (report.session, report.owner, report.symbol, report.side, report.book, report.client_id)
        require(mine == theirs, "DARK-1", "a report went astray:", order, report)
        mine = (order.quantity, order.limit, order.state, order.filled, order.left, order.account)
        theirs = (report.quantity, report.limit, report.state, report.filled, report.left, report.account)
        require(mine == theirs, "ORD-1", "a report disagrees with those before it:", mine, report)
        require(abs(report.average * order.filled - order.value) <= order.filled, "ORD-1", "wrong average:", report)

    def check_commission(self, order, report, routed):
        """RPT-6, to within a hundredth of the currency."""
        rate = order.owner.spec.commission.get(function := "worked" if routed else order.function)
        due = report.last_quantity * (rate.per_share + report.last_price * rate.bps / (10_000 * ONE)) if rate else 0
        require(abs(report.commission - due) <= ONE / 100, "RPT-6", f"wrong commission for {function}:", report)

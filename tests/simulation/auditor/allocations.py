"""ORD-9: which fills each firm has allocated, and what each broker and each client must therefore have been told."""

from collections import Counter

from tests.simulation.auditor.facts import require
from venue.core.model.commands import Allocate, AnswerInstruction
from venue.core.model.events import AllocationAnswer, BrokerAllocation


class Division:
    """Its accounts all begin with `name`. `order` is set if they are that order's own."""

    stands, is_cancelled, told_taken, order, seen = True, False, False, None, None
    by_staff = False  # they pass on its instructions while a restored venue is in doubt (OPS-4), unseen here

    def __init__(self, name, session, client_id, stock, fills, accounts):
        self.name, self.session, self.client_id, self.stock = name, session, client_id, stock
        self.day, self.fills, self.accounts = stock.market.day, fills, accounts
        self.figures = self.deals()
        self.held, self.taken = {}, set()  # by broker, the instruction that it goes by; and the IDs of those taken
        self.before = {}  # by an instruction's ID, the one that it replaced
        self.latest, self.kept = {}, {}  # by broker: its last instruction's ID, and one that it would not cancel

    def deals(self, broker=None):
        fills = (f for f in self.fills if f.quantity and broker in (None, f.trade.holder))
        return Counter((fill.trade.id, fill.quantity, fill.price) for fill in fills)

    def has_moved(self):
        """Whether it is new, or its fills or their brokers have changed since this was last asked."""
        before, self.seen = self.seen, [(f.quantity, f.price, f.trade.holder, f.trade.resolved) for f in self.fills]
        return before != self.seen

    def __repr__(self):
        return f"<allocation {self.name} {self.accounts} of {dict(self.deals())}, with {self.held}>"


def add_up(shares, order_quantity):
    return sum(shares.values()) == order_quantity


class Allocations:
    def __init__(self, facts, ledger):
        self.facts, self.ledger = facts, ledger
        self.divisions, self.by_id, self.by_instruction = [], {}, {}
        self.collected, self.closing = {}, set()  # by order: its fills that are yet to be divided
        self.fills, self.answers = [], []
        facts.on_book_end.append(self._day_over)
        facts.on_day_end.append(self._day_ended)

    def filled(self, trade, fill):
        fill.trade = trade
        self.fills.append(fill)
        if fill.order.accounts:
            self.collected.setdefault(fill.order, []).append(fill)

    def fills_for(self, command):
        """Those that it would be for, if its quantity were that of the allocation that it replaces."""
        earlier = self.by_id.get((command.session, command.ref_id))
        if earlier and earlier.deals() and command.quantity in (0, sum(fill.quantity for fill in earlier.fills)):
            return [fill for fill in earlier.fills if fill.quantity]
        owner, stock = self.facts.sessions[command.session], self.facts.stocks[command.symbol]
        day = earlier.day if earlier else stock.market.day
        used = {id(f) for each in self.divisions if each.stands and each is not earlier for f in each.fills}
        used |= {id(fill) for fills in self.collected.values() for fill in fills}
        free = [f for f in self.fills if f.quantity and id(f) not in used and f.trade.day == day]
        free = [f for f in free if (f.order.owner, f.order.stock, f.order.side) == (owner, stock, command.side)]
        named = {self.ledger.by_client_id.get((command.session, client_id)) for client_id, _ in command.orders}
        return [fill for fill in free if fill.order in named or not named]

    def observe(self, command, events):
        """Once the auditor's other parts have seen the same events."""
        self.answers = [event for event in events if type(event) is AllocationAnswer]
        if not (self.divisions or self.collected or type(command) is Allocate):
            return
        moved = [division for division in self.divisions if division.has_moved()]
        self._reopen(moved)
        self._divide_orders()
        if type(command) is Allocate:
            self._allocate(command)
        elif type(command) is AnswerInstruction:
            self._answered(command)
        for division in self.divisions if self.facts.in_doubt else ():
            division.by_staff = True
        for event in events:
            if type(event) is BrokerAllocation:
                self._instruction(event)
        is_news = self.answers or type(command) is AnswerInstruction or any(type(e) is BrokerAllocation for e in events)
        for division in self.divisions if is_news else moved:
            if not division.by_staff:
                self._check(division)

    def _heard(self, division, status, code=""):
        """Whether its client was told this, or need not be."""
        firm = self.facts.sessions.get(division.session)
        if not firm or (division.order and firm.spec.sessions[division.session].reports != "full"):
            return True
        return self._was_told(division, status, code)

    def _was_told(self, division, status, code=""):
        said = (division.session, division.client_id, division.day, status, code)
        return any((each.session, each.client_id, each.day, each.status, each.code) == said for each in self.answers)

    def _allocate(self, command):
        answer = next(
            (a for a in self.answers if (a.session, a.client_id) == (command.session, command.client_id)), None
        )
        require(answer, "ORD-9", "no answer to", command)
        earlier, fills = self.by_id.get((command.session, command.ref_id)), self.fills_for(command)
        if earlier and earlier not in self.divisions:
            return
        is_known = command.action == "new" or (earlier and not earlier.is_cancelled)
        total = sum(fill.quantity for fill in fills)
        off = abs(command.average * total - sum(fill.quantity * fill.price for fill in fills))
        adds_up = add_up(command.accounts, total) and command.quantity == total and off < command.average_error * total
        is_good = is_known and (command.action == "cancel" or (adds_up and len({f.order.firm for f in fills}) == 1))
        if answer.status == "rejected":
            day_over = earlier and earlier.day != earlier.stock.market.day
            may_be_shelved = day_over or self.facts.sessions[command.session].fewest_kept < 1000
            require(
                not is_good or (may_be_shelved and command.action != "cancel"), "ORD-9", "refused:", command, answer
            )
            require(answer.code == "bad_allocation" or not is_known, "ORD-9", "refused for another cause:", answer)
            return
        require(is_good, "ORD-9", "taken, although it does not add up:", command, total)
        division = earlier or self._add(command.client_id, command.session, fills[0].order.stock, [])
        division.client_id, self.by_id[command.session, command.client_id] = command.client_id, division
        if command.action == "cancel":
            division.stands, division.is_cancelled = False, True
            return
        for other in self.divisions:
            other.fills = [fill for fill in other.fills if fill not in fills]
        division.fills, division.accounts = fills, command.accounts
        division.stands, division.told_taken, division.figures = True, False, division.deals()

    def _add(self, name, session, stock, fills):
        self.divisions.append(Division(name, session, name, stock, fills, {}))
        return self.divisions[-1]

    def _day_over(self, market, book=None):
        for order in self.collected:
            if order.stock.market is market and (not book or (book == order.book and not order.abroad)):
                self.closing.add(order)

    def _day_ended(self, market):
        """What becomes of one after the next day is not followed."""
        self._day_over(market)
        self.divisions = [each for each in self.divisions if each.stock.market is not market or each.day == market.day]
        self.fills = [
            fill for fill in self.fills if fill.trade.stock.market is not market or fill.trade.day == market.day
        ]

    def _divide_orders(self):
        for order in [order for order in self.collected if order.state != "open" or order in self.closing]:
            fills = self.collected.pop(order)
            if any(fill.quantity for fill in fills):
                division = self._add(next(iter(order.accounts)).split()[0], order.session, order.stock, fills)
                division.order, division.day = order, fills[0].trade.day
                division.client_id = f"{order.id}-{division.day:%Y%m%d}"
                division.accounts, order.divided = None if order.divided else order.accounts, True
                require(self._heard(division, "received"), "ORD-9", "an order's accounts were not taken up:", division)
        self.closing.clear()

    def _reopen(self, moved):
        for division in moved:
            if division.stands and division.figures != division.deals():
                division.figures, division.told_taken = division.deals(), False
                division.stands = bool(division.order and division.figures)
                status = "received" if division.stands else "rejected"
                require(self._heard(division, status, "reopened"), "ORD-9", "it was not reopened:", division)

    def _answered(self, command):
        division = self.by_instruction.get(command.instruction_id)
        if division not in self.divisions or division.latest[command.session] != command.instruction_id:
            return
        if division.by_staff:  # they may hold a later one
            division.stands &= command.taken or not self._heard(division, "rejected", "broker_rejected")
            return
        if command.taken:
            division.taken.add(command.instruction_id)
            return
        if division.held[command.session] is None:
            division.kept[command.session] = division.before[command.instruction_id]
            return
        division.stands, division.held[command.session] = False, division.before[command.instruction_id]
        require(self._heard(division, "rejected", "broker_rejected"), "ORD-9", "a rejection was not told:", division)

    def _instruction(self, told):
        require(self._takes(told.session), "ORD-9", "sent to a broker that takes no allocations:", told)
        name = next(iter(told.accounts)).split()[0]
        division = next((each for each in self.divisions if (each.name, each.day) == (name, told.trade_day)), None)
        if division is None:
            require(told.trade_day < self.facts.stocks[told.symbol].market.day, "ORD-9", "of no allocation:", told)
            return
        before = division.held.get(told.session) or division.kept.pop(told.session, None)
        division.latest[told.session] = told.instruction_id
        is_right = division.by_staff or told.ref_id == (before.instruction_id if before else "")
        require(is_right, "ORD-9", "names the wrong one:", told, before)
        require((told.action != "new") == bool(told.ref_id), "ORD-9", "the wrong kind of instruction:", told)
        division.held[told.session] = None if told.action == "cancel" else told
        division.before[told.instruction_id], self.by_instruction[told.instruction_id] = before, division

    def _takes(self, broker):
        return bool(broker) and self.facts.sessions[broker].spec.sessions[broker].allocations

    def _check(self, division):
        fills = [fill for fill in division.fills if fill.quantity]
        is_placed = division.stands and all(fill.trade.holder or fill.trade.resolved for fill in fills)
        brokers = {fill.trade.holder for fill in fills} if is_placed else set()
        held = {broker: told for broker, told in division.held.items() if told}
        require(held.keys() == set(filter(self._takes, brokers)), "ORD-9", "the wrong brokers have it:", division)
        given = Counter()
        for broker, told in held.items():
            order = fills[0].order
            require(Counter(map(tuple, told.trades)) == division.deals(broker), "ORD-9", "the wrong trades:", division)
            total = sum(shares for _, shares, _ in told.trades)
            value = sum(shares * price for _, shares, price in told.trades)
            is_right = add_up(told.accounts, total) and abs(told.average * total - value) <= 10 * total
            require(is_right and told.quantity == total, "ORD-9", "shares or a price that do not add up:", told)
            require((told.firm, told.side) == (order.firm.name, order.side), "DARK-1", "another's allocation:", told)
            given.update(told.accounts)
        is_whole = is_placed and len(held) == len(brokers)
        if is_whole and division.accounts:
            quantity, weight = sum(fill.quantity for fill in fills), sum(division.accounts.values())
            fair = all(
                abs(given[name] * weight - quantity * shares) < weight for name, shares in division.accounts.items()
            )
            require(fair, "ORD-9", "an account did not get its shares:", division)
        is_taken = is_whole and all(told.instruction_id in division.taken for told in held.values())
        if is_taken and not division.told_taken:
            require(self._heard(division, "taken"), "ORD-9", "its client was not told that it is taken:", division)
        elif not (is_taken or division.is_cancelled):
            require(not self._was_told(division, "taken"), "ORD-9", "its client was told too soon:", division)
        division.told_taken = is_taken

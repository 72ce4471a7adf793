"""Follows each order from its request to its end: one answer, and a cause for everything that happens to it."""

from tests.simulation.auditor import admission, schedules
from tests.simulation.auditor.books import FirmUp
from tests.simulation.auditor.facts import require
from tests.simulation.auditor.ledger import Order
from tests.simulation.auditor.market.lines import named_by
from venue.core.model.commands import AmendOrder, CancelOrder, NewOrder
from venue.core.model.events import MassCancelled

REQUESTED = "requested"


class Orders:
    def __init__(self, facts, ledger, books):
        self.facts, self.ledger, self.books = facts, ledger, books
        self.used = {}  # (session, client ID) -> the market and day on which it was used
        self.firm_ups = {}  # the ID of a firm-up request -> its conditional order
        self.unanswered = None
        self.doubtful = False  # this request may go without an answer
        self.codes = ()
        facts.on_book_end.append(self._book_ended)
        facts.on_day_end.append(self._day_ended)
        facts.on_day_start.append(lambda market: market.trading or self._book_ended(market, "block"))

    # Commands

    def _repeated(self, command, stock):
        """ORD-3. An ID from an earlier day may be free again."""
        if not command.session or self.sender(command).spec.role == "hub":
            return None
        key, market = (command.session, command.client_id), stock and stock.market
        if (before := self.used.get(key)) is None:
            self.used[key] = (market, market and market.day)
            return None
        return "duplicate_id" if before[0] and before[0].day == before[1] else "duplicate_id?"

    def _expect(self, command, codes, repeated):
        if repeated:
            codes.add(repeated)
        self.codes, self.doubtful = codes, bool(repeated and command.repeat)
        self.unanswered = None if command.repeat and repeated == "duplicate_id" else command

    def sender(self, command):
        return self.facts.sessions[command.session] if command.session else self.facts.firms[command.owner]

    def new(self, command):
        facts, owner = self.facts, self.sender(command)
        codes = set(admission.new_order(facts, command, owner))
        if command.session and owner.spec.sessions[command.session].drop_copy:
            codes.add("not_permitted")
        if command.firm_up_id is not None and not self._asked(command, owner):
            codes.add("bad_firm_up")
        self._expect(command, codes, self._repeated(command, named_by(facts, command)[0]))

    def _asked(self, command, owner):
        asked = self.firm_ups.get(command.firm_up_id)
        if asked and asked.round and not asked.round.over and asked in asked.round.awaited:
            named = command.client if owner.spec.clients else owner.name
            theirs = (owner, named, command.symbol, command.side)
            return asked if (asked.owner, asked.firm.name, asked.stock.symbol, asked.side) == theirs else None
        return None

    def target(self, command):
        if command.session:
            return self.ledger.by_client_id.get((command.session, command.orig_client_id))
        order = self.ledger.orders.get(command.order_id)
        return order if order and order.owner.name == command.owner else None

    def request(self, command, refused):
        order, codes = self.target(command), set()
        if order is None:
            codes |= {"unknown_order", "too_late?"}
        elif order.state != "open":
            codes |= {"too_late", "unknown_order?"}
        elif order.cancel_request or (type(command) is AmendOrder and (order.request or order.causes)):
            codes.add("too_late")
        if order and order.locked:
            codes.add("too_late")
        if order and type(command) is AmendOrder:
            codes.update(admission.amendment(self.facts, command, order))
        elif type(command) is AmendOrder and command.fault:
            codes.add(command.fault.code)
        self._expect(command, codes, self._repeated(command, order and order.stock))
        if type(command) is CancelOrder and not command.session and not refused:
            self._answer((CancelOrder,), None, command)
            self.ledger.must_end(order, REQUESTED)

    def mass_cancel(self, command, events):
        if not any(type(event) is MassCancelled and not event.code for event in events):
            require(not command.symbol or command.symbol not in self.facts.stocks or events, "ORD-4", "no answer")
            return
        for order in list(self.ledger.open.values()):
            chosen = command.symbol in ("", order.stock.symbol) and command.side in (None, order.side)
            if order.session == command.session and chosen and not order.indication:
                self.ledger.must_end(order, REQUESTED)

    def _answer(self, kinds, given, event):
        command, self.unanswered = self.unanswered, None
        require(type(command) in kinds, "ORD-1", "a second answer, or one to nothing:", event)
        admission.judge(self.codes, given, command)
        return command

    def answers(self, event):
        command = self.unanswered
        if command is None:
            return False
        if command.session:
            return (event.session, event.client_id) == (command.session, command.client_id)
        return type(command) is NewOrder or event.order_id == command.order_id

    # Reports

    def accepted(self, report):
        facts = self.facts
        require(self.answers(report), "ORD-1", "an acknowledgement of nothing:", report)
        command = self._answer((NewOrder,), None, report)
        owner, stock = self.sender(command), named_by(facts, command)[0]
        firm = facts.firms[command.client] if owner.spec.clients else owner
        order = Order(report.order_id, owner, firm, stock, command.book, command.side, command.quantity)
        order.session, order.client_id, order.account = command.session, report.client_id, command.account
        order.trader, order.short, order.no_invitations = report.trader, command.short, command.no_invitations
        order.time_in_force, order.conditional = command.time_in_force, command.conditional
        order.peg, order.routing = command.peg, admission.routing_of(command, owner)
        order.slice = command.slice or 0
        order.function = command.book if command.book != "block" else "automatic"
        order.function = "worked" if order.routing == "worked" else order.function
        order.participation_pct = command.participation_pct
        schedules.begin(order, facts.now)
        self._restate(order, command)
        self.ledger.add(order)
        self.ledger.by_client_id[command.session, command.client_id] = order
        if expires_us := admission.expiry_of(command, stock.market):
            order.expires_us = expires_us
            facts.when(expires_us, self.ledger.must_end, order, "expired")
        if command.firm_up_id is not None:
            order.firm_up = order.mattered = True
            order.firms_up = self._asked(command, owner)
            self.books.answered(order.firms_up, order)
        else:
            self.books.tries.judge_order(order)
            self.books.conduct.entered(order)
            self.books.arrive(order)
        return order

    def _restate(self, order, command):
        stock = order.stock
        order.limit = admission.held_limit(stock, order.book, order.side, command.limit)
        order.min_quantity, order.offset = command.min_quantity or 0, command.offset
        order.accounts = admission.accounts_of(command, order.accounts)
        self.ledger.value(order)
        order.slice_left = min(order.slice, order.left)

    def revalue(self, events):
        for order in [order for order in self.ledger.unvalued if order.state != "open" or order.stock.reference()]:
            del self.ledger.unvalued[order]
            if order.state != "open":
                continue
            codes = set(admission.risk(self.facts, order.firm, order.stock, "sell", order.quantity, order.limit, order))
            told = any("risk_limit" in (getattr(event, "code", ""), getattr(event, "reason", "")) for event in events)
            if "risk_limit" in codes or (codes and told):
                self.ledger.must_end(order, "risk_limit")
            else:
                self.ledger.value(order)

    def refused(self, report):
        require(self.answers(report), "ORD-1", "a refusal of nothing:", report)
        self._answer((NewOrder,), report.code, report)
        require((report.state, report.filled, report.left) == ("refused", 0, 0), "ORD-1", "a live refusal:", report)

    def request_refused(self, event):
        """One that waited for a broker can be refused in a later command."""
        order = self.ledger.orders.get(event.order_id)
        if not event.session:
            waiting = order and order.request
            require(waiting and not waiting.session, "ORD-5", "no desktop's amendment was waiting:", event)
            require((event.owner, event.by_desk) == (waiting.owner, bool(waiting.staff)), "DARK-1", "astray:", event)
            order.request = None
            return
        for slot in ("request", "cancel_request") if order and not self.answers(event) else ():
            if (waiting := getattr(order, slot)) and waiting.client_id == event.client_id:
                require(slot == "request" or order.state != "open", "ORD-4", "an open order was not cancelled:", order)
                setattr(order, slot, None)
                return
        self._answer((AmendOrder, CancelOrder), event.code, event)
        if order:
            require(order.session == event.session, "DARK-1", "a refusal names another's order:", event)

    def http_refused(self, event):
        if self.unanswered is not None:
            code = "unknown_order" if event.code == "not_found" else event.code
            self._answer((NewOrder, AmendOrder, CancelOrder), code, event)

    def _take_request(self, order, report, kind):
        slot = "request" if kind is AmendOrder else "cancel_request"
        if self.answers(report) and type(self.unanswered) is kind:
            command = self._answer((kind,), None, report)
            require(order is self.target(command), "ORD-4", "the wrong order was changed:", report)
        elif (command := getattr(order, slot)) and command.client_id in ("", report.client_id):
            setattr(order, slot, None)
            if kind is AmendOrder:
                admission.judge(admission.amendment(self.facts, command, order), None, command)
        else:
            return None
        if command.session:
            order.client_id = command.client_id
            self.ledger.by_client_id[command.session, command.client_id] = order
        return command

    def amended(self, order, report):
        command = self._take_request(order, report, AmendOrder)
        require(command and order.state == "open", "ORD-5", "amended unasked:", report)
        if admission.cuts(self.facts, command, order):
            require(not order.abroad, "ORD-5", "an order was cut before its broker answered:", order)
            order.quantity = order.filled + order.voided or order.quantity
            order.accounts = command.accounts.shares if command.accounts else order.accounts
            self.ledger.end(order, "filled" if order.filled == order.quantity else "cancelled")
            return
        before, showing = (order.limit, order.min_quantity, order.offset), order.slice_left
        raised = command.quantity > order.quantity
        order.quantity, order.left = command.quantity, command.quantity - order.filled - order.voided
        require(order.left > 0 and order.left >= order.out, "ORD-5", "amended to below what has traded:", order)
        order.peg = command.peg if command.session else order.peg
        self._restate(order, command)
        self.facts.touch(order.stock)
        self.books.check_remainder(order)
        arrives = raised or before != (order.limit, order.min_quantity, order.offset)
        if arrives or not order.causes:
            self.books.tries.judge_order(order)
        if arrives:
            order.rank = order.slice_rank = next(self.facts.numbers)
            self.books.arrive(order)
        else:
            order.slice_left = min(showing, order.left)

    def cancelled(self, order, report):
        require(order.state == "open", "ORD-4", "an order ended twice:", report)
        require(not order.abroad, "ALGO-2", "an order ended before its broker answered:", order)
        if not self._take_request(order, report, CancelOrder):
            cause = "expired" if report.kind == "expired" else report.code or REQUESTED
            if cause not in order.causes and cause in ("unfilled", "below_minimum", "not_permitted"):
                if cause == "not_permitted":
                    self.books.end_rounds_elsewhere(order.stock)
                if cause == "below_minimum":
                    self.books.check_remainder(order)
                self.books.next_expected(order.stock, order.book, lambda: cause in order.causes)
            require(cause in order.causes, "cancel", f"nothing calls for {cause}:", order, order.stock.expected)
        self.ledger.end(order, "expired" if report.kind == "expired" else "cancelled")

    def firm_up(self, order, report):
        self.books.claim(order.stock, "block", FirmUp(order))
        self.ledger.fresh(report.firm_up_id, "firm-up request")
        self.firm_ups[report.firm_up_id] = order
        require(not (report.last_quantity or report.last_price), "COND-2", "a firm-up request tells too much:", report)
        self.ledger.end(order, "cancelled")

    # Time

    def _book_ended(self, market, book):
        for stock in market.stocks:
            if book == "vwap" and self.facts.now == market.book_end_us(book, market.day):
                stock.tasks[book].append(self.books.cross_vwap(stock))
                continue
            for order in list(stock.orders[book]):
                overnight = order.time_in_force == "good_till_cancel" or (order.expires_us or 0) > market.midnight_us
                overnight = overnight or (order.expires_us and not market.trading)
                if not (overnight and order.owner.spec.carry_orders):
                    self.ledger.must_end(order, "end_of_day")

    def _day_ended(self, market):
        for firm in self.facts.firms.values():
            firm.orders = [order for order in firm.orders if order.stock.market is not market or order.state == "open"]
            for order in firm.orders:
                if order.stock.market is market:
                    order.traded_usd = order.gross_usd = 0

    def check(self):
        command, self.unanswered = self.unanswered, None
        if command is None or self.doubtful:
            return
        order = None if type(command) is NewOrder else self.target(command)
        require(order and order.abroad, "ORD-1", "no answer to", command)
        admission.judge(self.codes, None, command)
        order.waiting = True
        self.facts.touch(order.stock)
        if type(command) is AmendOrder:
            order.request = command
        else:
            order.cancel_request = command
            order.causes.add("")

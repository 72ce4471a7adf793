"""After the match: forward prices (FWD-4), reports to brokers (RPT-2, RPT-3) and revisions (RPT-5)."""

from tests.simulation.auditor.facts import require


class Trade:
    holder = report_id = waiting_us = None
    taken = resolved = revised = cancelled = taken_back = reportable = routed = overdue = False

    def __init__(self, trade_id, stock, book, quantity, price, now, indicative=False):
        self.id, self.stock, self.book, self.quantity, self.price = trade_id, stock, book, quantity, price
        self.time_us, self.day, self.indicative = now, stock.market.day, indicative
        self.fills, self.rejected_by, self.skipped = [], set(), set()
        self.stood_at = 0  # what it had executed when it was taken back

    @property
    def executed(self):
        """In India this can be less than was matched (RPT-4)."""
        return max(sum(f.quantity for f in self.fills if f.order.side == side) for side in ("buy", "sell"))

    def __repr__(self):
        return f"<trade {self.id} {self.book} {self.quantity} at {self.price} holder={self.holder}>"


class Fill:
    def __init__(self, order, report):
        self.order, self.exec_id = order, report.exec_id
        self.quantity, self.price, self.commission = report.last_quantity, report.last_price, report.commission


class Reporting:
    def __init__(self, facts, ledger):
        self.facts, self.ledger = facts, ledger
        self.trades, self.reports = {}, {}
        self.waiting = {}  # due, and with no broker
        self.indicative = {}
        # By the ID of a fill's latest report: the fill, and the quantity and price that its owner must now be told.
        self.owed = {}
        self.alerts = set()  # those that must now be raised
        self.review, self.revisions = False, {}
        facts.on_day_start.append(self._day_started)

    def add(self, trade, reportable):
        self.ledger.fresh(trade.id, "trade")
        self.trades[trade.id], trade.reportable = trade, reportable
        if trade.indicative:
            self.indicative[trade.id] = trade
        elif reportable:
            self._schedule(trade)

    def _schedule(self, trade):
        market, due = trade.stock.market, trade.time_us
        terms, tomorrow = market.spec.reporting, market.trading_day(trade.day, 1)
        if trade.book in ("close", "vwap"):
            due = market.at(tomorrow, terms.forward_at_s) if trade.day == market.day else self.facts.now
        else:
            for delay in terms.half_day_delays if market.half else terms.delays:
                if market.at(trade.day, delay.hours.start_s) <= due < market.at(trade.day, delay.hours.end_s):
                    due = market.at(tomorrow if delay.next_day else trade.day, delay.at_s)
                    break
        if terms.late_us is not None:
            self.facts.when(due + terms.late_us + 1, self._late, trade)
        if due <= self.facts.now:
            self._offer(trade)
        else:
            self.facts.when(due, self._offer, trade)

    def _late(self, trade):
        if trade.id in self.waiting and trade.report_id is None:
            self.alerts.add(("report_late", trade.id))

    def _unanswered(self, trade, report_id):
        if trade.holder and trade.report_id == report_id and not trade.taken:
            self.alerts.add(("report_unanswered", trade.id))

    def alert(self, alert):
        self.alerts.discard((alert.kind, alert.subject))

    def _offer(self, trade, asked=False):
        """Its turn with the next broker begins."""
        if trade.cancelled or trade.resolved or not trade.reportable:
            return
        trade.holder, trade.waiting_us, self.waiting[trade.id], self.review = None, self.facts.now, trade, True
        if self.facts.in_doubt and not asked:
            trade.skipped.update(trade.stock.market.spec.brokers)
        elif self._in_turn(trade)[1:] or self._in_turn(trade) != self._taker(trade):
            wait_us = trade.stock.market.spec.reporting.connect_wait_us
            self.facts.when(self.facts.now + wait_us, self._waited, trade, self.facts.now)

    def restored(self):
        for trade in list(self.waiting.values()):
            self._offer(trade)

    def resumed(self):
        self.review = True
        for trade in [trade for trade in self.indicative.values() if trade.overdue]:
            self._cancel(trade)

    def _waited(self, trade, since_us):
        if trade.id in self.waiting and trade.waiting_us == since_us and (brokers := self._in_turn(trade)):
            trade.skipped.add(brokers[0])
            self._offer(trade)

    def _in_turn(self, trade):
        brokers = trade.stock.market.spec.brokers
        return [broker for broker in brokers if broker not in trade.rejected_by and broker not in trade.skipped]

    def _taker(self, trade):
        """The brokers that it could go to now."""
        brokers = self._in_turn(trade)[:1] or trade.stock.market.spec.brokers
        return [broker for broker in brokers if broker in self.facts.connected and broker not in trade.rejected_by]

    def report(self, report):
        trade = self.trades.get(report.trade_id)
        require(
            trade and (trade.reportable or report.action != "new"), "RPT-2", "a report of no reportable trade:", report
        )
        self.ledger.fresh(report.report_id, "broker report")
        if report.action == "new":
            require(trade.id in self.waiting, "RPT-2", "reported twice, early or once cancelled:", trade, report)
            require(report.session in self._taker(trade), "RPT-2", "reported to a broker out of turn:", report)
            del self.waiting[trade.id]
            trade.holder, trade.report_id = report.session, report.report_id
            wait_us = trade.stock.market.spec.reporting.answer_wait_us
            self.facts.when(self.facts.now + wait_us, self._unanswered, trade, report.report_id)
        else:
            require(trade.revised and report.session == trade.holder, "RPT-5", "an unasked revision:", report)
            require((report.action == "cancel") == trade.cancelled, "RPT-5", "the wrong revision:", report)
            self.revisions.pop(trade.id, None)
        self.reports[report.report_id] = trade
        if not trade.reportable:
            return
        market = trade.stock.market
        settles = market.settlement_day(trade.day, trade.stock.currency)
        mine = (
            trade.stock.symbol,
            trade.stood_at or trade.executed,
            trade.price,
            trade.time_us,
            trade.day,
            settles,
            trade.day < market.day,
        )
        theirs = (report.symbol, report.quantity, report.price, report.trade_us, report.trade_day)
        require(mine == (*theirs, report.settlement_day, report.previous_day), "RPT-2", "wrong terms:", mine, report)
        code = market.spec.code
        orders = [fill.order for fill in trade.fills]
        sides = {(o.side, o.firm.name, o.account, o.firm.spec.investor_ids.get(code, "")) for o in orders}
        named = {(side.side, side.firm, side.account, side.investor_id) for side in report.sides}
        require(sides == named, "RPT-2", "wrong sides:", sides, report)

    def answer(self, command, events):
        trade = self.reports.get(command.report_id)
        if not trade or trade.holder != command.session:
            return
        if command.report_id != trade.report_id:
            trade.rejected_by |= set() if command.taken else {command.session}
        elif command.taken:
            trade.taken = True
        elif trade.taken and _may_be_history(trade) and any(_alerts(event, trade) for event in events):
            return
        else:
            trade.rejected_by.add(command.session)
            trade.holder, trade.taken = None, False
            self.revisions.pop(trade.id, None)
            self._offer(trade)

    def clear(self, command, refused):
        if not refused:
            trade = self.trades[command.trade_id]
            if command.action == "resolve":
                trade.resolved, trade.taken = trade.holder is None, True
                self.waiting.pop(trade.id, None)
                self.revisions.pop(trade.id, None)
                return
            trade.rejected_by, trade.skipped = set(), set()
            if trade.holder is None:
                self._offer(trade, asked=True)

    def revise(self, command, refused):
        trade = self.trades.get(command.trade_id)
        if refused:
            reported = trade and trade.book != "block" and (trade.holder or trade.resolved)
            require(refused.code != "already_reported" or reported, "RPT-5", "it was not yet reported:", trade)
            require(refused.code != "not_found" or not trade, "RPT-5", "a trade was lost:", trade)
            return
        require(trade and not trade.taken_back and command.reason, "RPT-5", "no trade or no reason:", command)
        if command.action == "error_account":
            trade.taken_back = True
            self._tell(trade, 0, None)
            return
        require(command.ground or trade.book != "block", "RPT-5", "revised with no ground:", command)
        require(trade.book == "block" or not trade.holder, "RPT-5", "revised once reported:", trade)
        if command.action == "cancel":
            self._cancel(trade)
        else:
            require((command.quantity or 0) <= trade.executed, "RPT-5", "the quantity was raised:", command)
            trade.quantity, trade.price = command.quantity or trade.quantity, command.price or trade.price
            self._tell(trade, command.quantity or trade.executed, command.price)
            if trade.overdue and trade.indicative and command.price:
                self._make_final(trade)
        trade.revised = True
        if trade.holder:
            self.revisions[trade.id], self.review = trade, True

    def _cancel(self, trade):
        trade.cancelled = trade.taken_back = True
        self.waiting.pop(trade.id, None)
        self.indicative.pop(trade.id, None)
        self._tell(trade, 0, None)

    def _tell(self, trade, quantity, price):
        trade.stood_at = 0 if quantity else trade.executed
        room = {"buy": quantity, "sell": quantity}
        for fill in trade.fills:
            if fill.quantity:
                kept = min(fill.quantity, room[fill.order.side])
                room[fill.order.side] -= kept
                self.owed[fill.exec_id] = (fill, kept, price or fill.price)

    def told(self, report):
        fill, quantity, price = self.owed.pop(report.ref_exec_id, (None, 0, 0))
        seen = (report.last_quantity, report.last_price) if report.kind == "corrected" else (0, price)
        require(fill and seen == (quantity, price), "RPT-5", "a revision that nothing calls for:", report)
        self.ledger.revise(fill.order, report, fill.quantity, fill.price)
        fill.exec_id, fill.quantity, fill.price, fill.commission = report.exec_id, quantity, price, report.commission
        return fill.order

    def priced(self, stock, book, price):
        """FWD-4. Returns whether an earlier figure had made any trade final."""
        final = [
            trade
            for trade in self.trades.values()
            if (trade.stock, trade.book, trade.day) == (stock, book, stock.market.day)
            and not (trade.indicative or trade.taken_back or trade.price == price)
        ]
        for trade in final:
            if not (trade.holder or trade.resolved):
                trade.price = price
                self._tell(trade, trade.quantity, price)
        for trade in list(self.indicative.values()):
            if (trade.stock, trade.book, trade.day) == (stock, book, stock.market.day):
                trade.price = price
                self._tell(trade, trade.quantity, price)
                self._make_final(trade)
        return bool(final)

    def _make_final(self, trade):
        del self.indicative[trade.id]
        trade.indicative = False
        self._schedule(trade)

    def _day_started(self, market):
        if "close" in market.spec.books:
            self.facts.when(market.at(market.day, market.spec.books["close"].end_s), self._unpriced, market)

    def _unpriced(self, market):
        for trade in list(self.indicative.values()):
            if trade.stock.market is market:
                trade.overdue = True
                if not self.facts.in_doubt:
                    self._cancel(trade)

    def check(self):
        require(not self.owed, "RPT-5", "a client was not told of a revision:", self.owed)
        require(not self.alerts, "RPT-3", "no alert was raised:", self.alerts)
        if self.review and not self.facts.in_doubt:
            self.review = False
            for trade in self.waiting.values():
                require(not self._taker(trade), "RPT-2", "not reported, though due and a broker is there:", trade)
            for trade in self.revisions.values():
                away = trade.holder not in self.facts.connected or trade.holder in trade.rejected_by
                require(away, "RPT-5", "the broker was not told:", trade)


def _may_be_history(trade):
    """A trade leaves the core with its day, or with its orders. No run finishes 1,000 orders of one firm."""
    shelved = all(fill.order.owner.fewest_kept < 1000 for fill in trade.fills)
    return shelved or trade.day < trade.stock.market.day


def _alerts(event, trade):
    """A report that was confirmed, and is rejected once its trade is history, is for the operator."""
    return getattr(event, "kind", "") == "report_rejected" and event.subject == trade.id

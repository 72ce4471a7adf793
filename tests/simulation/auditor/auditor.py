"""Puts the parts of the auditor together, and hands each command and report to the one that it concerns."""

from tests.simulation.auditor import admission, hubs
from tests.simulation.auditor.allocations import Allocations
from tests.simulation.auditor.benchmarks import Benchmarks
from tests.simulation.auditor.books import Books, cross
from tests.simulation.auditor.brokers import Brokers
from tests.simulation.auditor.desktops import Desktops
from tests.simulation.auditor.facts import BOOKS, MAY_ELECT, Facts, require
from tests.simulation.auditor.firm_ups import bar
from tests.simulation.auditor.ledger import Ledger
from tests.simulation.auditor.market import lists
from tests.simulation.auditor.market.alerts import Alerts
from tests.simulation.auditor.market.feed import Feed
from tests.simulation.auditor.market.news import BrokerSays, FeedSays, FeedStatus
from tests.simulation.auditor.orders import Orders
from tests.simulation.auditor.reporting import Fill, Reporting, Trade
from tests.simulation.auditor.restores import Restored, Restores
from tests.simulation.auditor.traders import Traders
from venue.core.model import commands as c
from venue.core.model import events as e
from venue.core.model.events import Notice


class Auditor:
    def __init__(self):
        self.facts = facts = Facts()
        self.ledger = ledger = Ledger(facts)
        self.books = Books(facts, ledger)
        self.orders = orders = Orders(facts, ledger, self.books)
        self.reporting = Reporting(facts, ledger)
        self.allocations = Allocations(facts, ledger)
        self.restores = Restores(facts, self.reporting)
        self.alerts = Alerts(facts)
        self.feed = Feed(facts, self.reporting, self.alerts)
        self.brokers = Brokers(facts, ledger, self.books, self.reporting.trades, self.alerts)
        self.traders = Traders(facts, ledger, self.books, self.reporting)
        self.benchmarks = Benchmarks(ledger, self.traders, self.reporting)
        self.desktops = Desktops(self.traders)
        self.brokers.on_return = self.traders.follow_order
        facts.on_day_start.append(lambda _: self._enforce_restrictions())
        self.events, self.refusal = (), None
        self.on_command = {
            c.NewOrder: orders.new,
            c.CancelOrder: lambda command: orders.request(command, self.refusal),
            c.AmendOrder: lambda command: orders.request(command, self.refusal),
            c.MassCancel: lambda command: orders.mass_cancel(command, self.events),
            c.Configure: self._configure,
            c.Connect: self._connect,
            c.Disconnect: lambda command: self._disconnect(command.session),
            c.Elect: self._elect,
            FeedSays: self.feed.says,
            FeedStatus: self.feed.status,
            c.FeedPace: lambda command: self.feed.pace(command, self.events),
            c.LiftSuspension: lambda command: self.feed.lift_suspension(command, self.refusal),
            BrokerSays: self._broker_says,
            c.ReviseTrade: self._revise,
            c.ClearException: lambda command: self.reporting.clear(command, self.refusal),
        }
        self.on_staff = {
            c.Halt: self._halt,
            c.Resume: self._resume,
            c.ForceCancel: self._force_cancel,
            c.EndIndications: lambda command: self.traders.end_all(lambda i: command.indication_id in ("", i.id)),
            c.SuspendFirm: self._suspend,
            c.BarConditionals: self._bar,
            c.RestrictStock: self._restrict,
            c.CloseEarly: self._close_early,
            c.SetPrice: self.feed.day_prices.from_operator,
            c.ReleaseBrokerOrder: lambda command: self.brokers.release(command.order_id),
        }
        self.on_event = {
            e.Report: self._report,
            e.RequestRefused: orders.request_refused,
            e.Refused: orders.http_refused,
            e.BrokerReport: self.reporting.report,
            e.BrokerOrder: self.brokers.order,
            e.BrokerCancel: self.brokers.cancel,
            e.Alert: self._alert,
            e.DayPriceGiven: self.feed.day_prices.recorded,
            e.ErrorPosition: self.brokers.error_position,
        }

    def observe(self, command, now, events, screens):
        """Raises Violation. Every timer before `now` must have had its own Tick, unless this is a restart."""
        facts, kind = self.facts, type(command)
        self.events, self.refusal = events, None
        self.traders.begin(events, screens)
        if kind is Restored:
            self.restores.begin(events)
        if kind in (c.Start, Restored):
            self._restart(now, events)
        else:
            facts.advance(now)
            self.refusal = next((event for event in events if type(event) is e.Refused), None)
            if handler := self.on_command.get(kind) or (not self.refusal and self.on_staff.get(kind)):
                handler(command)
            elif kind in self.traders.on_command:
                self.traders.command(command, self.refusal)
            self.orders.revalue(events)
            for event in events:
                if handler := self.on_event.get(type(event)):
                    handler(event)
        self.restores.check(command, events)
        self.allocations.observe(command, events)
        self._check()

    def _restart(self, now, events):
        self.facts.started_us = now
        self.alerts.times.clear()
        self.feed.silence.restart(now)
        for session in self.facts.sessions:
            self._disconnect(session)
        for event in events:
            if (time_us := getattr(event, "time_us", 0)) > self.facts.now:
                self._pass_time(time_us)
            if type(event) is Notice and event.kind in ("invitation", "invited"):
                require(event.time_us >= now, "restart", "a trader was invited while the venue was down:", event)
            if handler := self.on_event.get(type(event)):
                handler(event)
        self._pass_time(now)

    def _pass_time(self, until_us):
        """While the venue was down. No view shows these moments, but each has its effects before the next."""
        facts = self.facts
        while facts.now < until_us:
            for stock in list(facts.touched.values()):
                expected = self.books.next_expected(stock, "block")
                require(not expected, "left", "this should have happened:", expected)
                self.desktops.pass_unseen(stock)
            facts.advance(min(until_us, facts.deadlines[0][0]) if facts.deadlines else until_us)

    def _check(self):
        self.orders.check()
        self.brokers.check()
        self.reporting.check()
        self.alerts.check()
        self.feed.day_prices.check()
        self.desktops.read()
        touched = self.facts.touched
        while touched:
            _, stock = touched.popitem()
            for book in BOOKS:
                is_busy = stock.orders[book] or stock.tasks[book] or stock.expected[book]
                if is_busy or (stock.firm_first and book == "block"):
                    self._check_book(stock, book)
            self.desktops.check(stock)
            self.alerts.check_held_up(stock)
        self.books.conduct.check()

    def _check_book(self, stock, book):
        expected = self.books.next_expected(stock, book)
        require(not expected, "left", "this should have happened:", expected)
        for order in list(stock.orders[book]):
            if order.causes or order.request:
                require(order.abroad, "end", "this should have ended, or had its answer:", order)
            if order.routing != "here":
                self.brokers.check_routed(order)

    def _alert(self, alert):
        self.reporting.alert(alert)
        self.alerts.hear(alert)
        self.books.conduct.hear(alert)

    # Reports

    def _report(self, report):
        ledger, orders, kind = self.ledger, self.orders, report.kind
        require(report.time_us == self.facts.now, "ORD-1", "a report with the wrong time:", report)
        if kind == "status":
            if order := ledger.orders.get(report.order_id):
                require(order.session == report.session, "DARK-1", "another's status:", report)
                require((order.filled, order.left) == (report.filled, report.left), "ORD-1", "wrong status:", report)
            return
        ledger.fresh(report.exec_id, "execution")
        if kind == "refused":
            orders.refused(report)
            return
        if kind in ("pending_cancel", "pending_amend"):
            require(ledger.orders[report.order_id].abroad, "ORD-4", "pending, with no broker to wait for:", report)
            return
        if report.indication:
            self._indication_report(report)
            return
        order = orders.accepted(report) if kind == "accepted" else ledger.orders.get(report.order_id)
        require(order, "ORD-1", "a report before the acknowledgement:", report)
        if kind == "fill":
            self._fill(order, report)
        elif kind in ("cancelled", "expired"):
            orders.cancelled(order, report)
        elif kind == "amended":
            orders.amended(order, report)
        elif kind == "firm_up":
            orders.firm_up(order, report)
        elif kind != "accepted":
            require(self.reporting.told(report) is order, "RPT-5", "a revision went to another order:", report)
        ledger.agree(order, report)

    def _indication_report(self, report):
        indication = self.traders.by_id.get(report.order_id)
        require(indication, "IND-8", "a trade on no indication:", report)
        if report.kind == "fill":
            order = self.brokers.owed[0].order if self.brokers.owed else self._order_of(report)
            self.traders.filled(order, report)
            self._fill(order, report)
        else:
            require(self.reporting.told(report).indication is indication, "RPT-5", "revised another's:", report)
        self.traders.agree(indication, report)

    def _order_of(self, report):
        if report.indication:
            live = self.traders.by_id[report.order_id].live
            require(live, "IND-1", "an indication traded without its trader's action:", report)
            return live[-1]
        require(report.order_id in self.ledger.orders, "ORD-1", "a fill before the acknowledgement:", report)
        return self.ledger.orders[report.order_id]

    def _fill(self, order, report):
        stock, trade = order.stock, self.reporting.trades.get(report.trade_id)
        from_broker = self.brokers.owed and self.brokers.fill(order, report)
        if trade is None:
            quantity, price = report.last_quantity, report.last_price
            indicative = order.book in ("close", "vwap") and not getattr(stock, order.book)
            trade = Trade(report.trade_id, stock, order.book, quantity, price, self.facts.now, indicative)
            if not from_broker:
                require(stock.market.spec.completion == "report", "RPT-4", "a fill that no exchange gave:", report)
                self.books.claim(stock, order.book, cross(order, self._contra(report), quantity, price))
            else:
                trade.holder, trade.routed = from_broker.sent.session, not from_broker.contra
                if from_broker.contra:
                    trade.quantity, trade.price = from_broker.sent.quantity, from_broker.sent.limit
            self.reporting.add(trade, reportable=not from_broker)
        else:
            require(from_broker or len(trade.fills) == 1, "RPT-1", "a fill was doubled:", report)
        trade.fills.append(Fill(order, report))
        self.allocations.filled(trade, trade.fills[-1])
        require(report.indicative == trade.indicative, "FWD-3", "wrongly marked as indicative or final:", report)
        self.ledger.fill(order, report)
        self.books.conduct.filled(trade, order)
        if order.book == "block" and not trade.routed:
            self.books.tries.start_afresh(order.firm, stock, order.side)
        self.ledger.check_commission(order, report, from_broker and not from_broker.contra)
        if from_broker:
            self.brokers.go_on()

    def _contra(self, report):
        fills = [x for x in self.events if type(x) is e.Report and x.trade_id == report.trade_id and x.kind == "fill"]
        terms = {(fill.last_quantity, fill.last_price) for fill in fills}
        require(len(fills) == 2 and len(terms) == 1, "RPT-1", "a trade needs two like fills:", fills)
        return self._order_of(fills[1])

    # Sessions and brokers

    def _configure(self, command):
        for instrument in command.listed:
            lists.load(self.facts, self.ledger, instrument)
        command = hubs.spread(command)
        for session in self.facts.sessions if command.setup else ():
            if not any(session in firm.sessions for firm in command.setup.firms.values()):
                self._disconnect(session)
                self.ledger.all_must_end("disconnected", lambda order, gone=session: order.session == gone)
        self.facts.configure(command)
        for hub in list(self.facts.connected):
            self.facts.connected.update(hubs.with_carried(self.facts, hub))
        self.feed.quotes.configured()
        self._enforce_restrictions()
        self.reporting.review = True

    def _enforce_restrictions(self):
        self.traders.enforce()
        for order in list(self.ledger.open.values()):
            codes = admission.standing(order.owner, order.firm, order.stock, order.book)
            for code in codes if order.stock.listed else ("restricted", *codes):
                self.ledger.must_end(order, code)
            self.books.check_remainder(order)
            self.facts.touch(order.stock)

    def _connect(self, command):
        self.facts.connected.update(hubs.with_carried(self.facts, command.session))
        if self.facts.sessions[command.session].spec.role == "broker":
            self.facts.touch_all()
            self.reporting.review = True

    def _disconnect(self, session):
        self.facts.connected.discard(session)
        firm = self.facts.sessions[session]
        if firm.spec.role == "broker":
            self.facts.touch_all()
        elif firm.spec.role == "feed":
            self.feed.quotes.disconnected()
        elif firm.spec.role == "hub":
            for carried in hubs.with_carried(self.facts, session)[1:]:
                self._disconnect(carried)
        elif firm.spec.sessions[session].cancel_on_disconnect:
            self.ledger.all_must_end("disconnected", lambda order: order.session == session)
            self.traders.end_all(lambda indication: indication.session == session)

    def _elect(self, command):
        firm = self.facts.firms[command.firm]
        changed = {election for election, value in command.elections.items() if value != firm.elects(election)}
        allowed = firm.spec.role in MAY_ELECT and changed <= MAY_ELECT[firm.spec.role]
        require(allowed == (not self.refusal), "WHO-5", "wrongly taken or refused:", command)
        if allowed:
            firm.elected |= command.elections
            for indication in firm.indications:
                indication.is_changed = True
            self.facts.touch_all()

    def _revise(self, command):
        self.reporting.revise(command, self.refusal)
        if not self.refusal and command.action == "correct" and command.price:
            trade = self.reporting.trades[command.trade_id]
            self.books.conduct.priced(trade, {fill.order.firm for fill in trade.fills})

    def _broker_says(self, said):
        if type(said.meant) is c.BrokerAnswer:
            self.reporting.answer(said.meant, self.events)
        elif type(said.meant) is c.BrokerCancelRefused:
            self.brokers.cancel_refused(said.meant)
        else:
            self.brokers.execution(said.meant, said.flaw)

    # Staff, when they were not refused

    def _close_early(self, command):
        market = self.facts.markets[command.market]
        self.facts.close_early(market, max(command.at_us, self.facts.now))
        self.feed.silence.review(market)

    def _halt(self, command):
        if (command.symbol, command.market) not in self.facts.halts:
            self._check_notices(True)
        self.facts.halts.add((command.symbol, command.market))
        self.facts.touch_all()
        if command.cancel_orders:
            for order in list(self.ledger.open.values()):
                stock = order.stock
                if command.symbol in ("", stock.symbol) and command.market in ("", stock.market.spec.code):
                    self.ledger.must_end(order, "halted")

    def _resume(self, command):
        if (command.symbol, command.market) in self.facts.halts:
            self._check_notices(False)
        self.restores.resume(command)
        self.facts.halts.discard((command.symbol, command.market))
        self.facts.touch_all()

    def _check_notices(self, halted):
        told = {event.session for event in self.events if type(event) is e.HaltNotice and event.halted == halted}
        require("" in told and len(told) > 1, "OPS-1", "sessions and desktops were not told:", told)

    def _force_cancel(self, command):
        for order in list(self.ledger.open.values()):
            if command.order_id == order.id or command.symbol == order.stock.symbol:
                self.ledger.must_end(order, "forced")
        self._cancel_firm(command.firm)

    def _cancel_firm(self, name):
        self.ledger.all_must_end("forced", lambda order: name in (order.owner.name, order.firm.name))

    def _suspend(self, command):
        self.facts.firms[command.firm].suspended = command.suspended
        if command.suspended:
            self._cancel_firm(command.firm)
            self.traders.enforce()

    def _bar(self, command):
        firm = self.facts.firms[command.firm]
        firm.barred, firm.barred_in = command.barred, None
        if command.barred:
            bar(self.ledger, firm)

    def _restrict(self, command):
        self.facts.stocks[command.symbol].barred = command.restricted
        self._enforce_restrictions()

"""Giving each trade to exactly one broker (RPT-2, RPT-3).

A ticket is a report that no broker has yet taken:

    held ──its time──> waiting ──a broker is there──> sent ──taken──> (gone)
                        ^   └──no broker is left──> exception  │
                        └───────────────rejected───────────────┘

Only a rejection moves a sent ticket on. Silence raises an alert, so that no trade is ever with two brokers.
For the same reason, while a restored venue is in doubt (OPS-4), what comes due waits as an exception for the operator.
"""

from collections.abc import Sequence

from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.market.day import MarketDay
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.commands import BrokerAnswer, ClearException
from venue.core.model.events import BrokerReport, ReportedSide, TradeStep
from venue.core.model.rows import Action, Ticket, Trade, executed
from venue.core.model.terms import Refusal, Side
from venue.core.model.units import SECOND
from venue.core.post_trade.trades import Trades

__all__ = ["Action", "Reporting", "Ticket"]
_IN_DOUBT = "it may have been reported after the backup was made"


class Reporting:
    def __init__(
        self, store: Store, context: Context, participants: Participants, listing: Listing, trades: Trades
    ) -> None:
        self._context, self._participants, self._listing, self._trades = context, participants, listing, trades
        self._table = store.table("tickets", Ticket)
        self.tickets = self._table.rows
        self.on_taken: Signal[Trade] = Signal()
        self.on_holder: Signal[Trade] = Signal()  # who holds it, or what they hold, may have changed
        context.timers.on("ticket", self._time_is_up)
        context.timers.on("late_report", self._late)

    def submit(self, trade: Trade, stock: Stock) -> None:
        due_us = self._due_us(trade, stock)
        ticket = self._open(trade, "new", due_us)
        if due_us > self._context.now_us:
            self._table.save(ticket.id, ticket)
            self._context.timers.set("ticket", ticket.id, due_us)
            self.note(trade, "held", "held until its reporting time", "RPT-3")
        else:
            self._offer(ticket, trade)
        late_us = stock.market.setup.reporting.late_us
        if ticket.state != "sent" and late_us is not None:
            self._context.timers.set("late_report", trade.id, due_us + late_us + 1)

    def revised(self, trade: Trade) -> None:
        """Tell the broker that has the trade. One that is still to be sent goes out as it then stands."""
        for ticket in self.of_trade(trade.id):
            if ticket.state != "sent" and (trade.state == "cancelled" or ticket.action != "new"):
                self._close(ticket)
        if trade.broker and not trade.resolved:
            action: Action = "cancel" if trade.state == "cancelled" else "replace"
            self._offer(self._open(trade, action, self._context.now_us), trade)
        self.on_holder.send(trade)

    def answer(self, command: BrokerAnswer) -> None:
        trade_id, _, number = command.report_id.partition("-")
        trade, ticket = self._trades.by_id.get(trade_id), self.tickets.get(command.report_id)
        if trade is None:
            if not command.taken:
                text = f"{command.session} rejected a report that is unknown, or that it had taken some time ago."
                self._context.alert("report_rejected", text, trade_id)
            return
        if trade.broker != command.session or (ticket and ticket.state != "sent"):
            return
        if ticket:
            self._close(ticket)
        if command.taken:
            if ticket:
                self.note(trade, "taken", f"{command.session} took the report", "RPT-2")
                self.on_taken.send(trade)
        # A FIX 4.2 broker's engine may confirm a report before its back office rejects it, so no ticket is needed.
        elif number == str(trade.first_report):
            self._rejected(trade, command)
        elif ticket or (number == str(trade.reports) and not self.has_ticket(trade)):
            action: Action = "cancel" if trade.state == "cancelled" else "replace"
            self.note(trade, "rejected", f"{command.session} rejected a revision: {command.text}", "RPT-5")
            trade.rejected_by = (*trade.rejected_by, command.session)
            self._except(self._open(trade, action, self._context.now_us), trade, "the broker rejected the revision")

    def clear(self, command: ClearException) -> None:
        states = ["exception"] if command.action == "retry" else ["exception", "sent"]
        if self._context.in_doubt and command.action == "resolve":
            states += ["held", "waiting"]
        tickets = [ticket for ticket in self.of_trade(command.trade_id) if ticket.state in states]
        if not tickets:
            raise Refusal("not_found", "that trade is not in the exception queue", "RPT-2")
        trade = self._trades.by_id[command.trade_id]
        self.note(trade, command.action, command.reason, "RPT-2", command.by)
        if command.action == "retry":
            trade.rejected_by = ()
        elif not trade.broker:
            trade.resolved = True
        self._trades.save(trade)
        for ticket in tickets:
            if command.action == "retry":
                self._take_turn(ticket, trade, "")
            else:
                self._close(ticket)
        self.on_holder.send(trade)

    def review(self) -> None:
        """Send what was waiting for a broker that is now there."""
        if self._context.in_doubt:
            return
        for ticket in [ticket for ticket in self.tickets.values() if ticket.state in ("waiting", "exception")]:
            trade = self._trades.by_id[ticket.trade_id]
            wanted = [ticket.broker] if ticket.state == "waiting" else self._brokers(ticket, trade)
            if broker := next((name for name in wanted if name in self._participants.connected), None):
                self._send(ticket, trade, broker)

    def restored(self) -> None:
        for ticket in [ticket for ticket in self.tickets.values() if ticket.state == "waiting"]:
            self._except(ticket, self._trades.by_id[ticket.trade_id], _IN_DOUBT)

    def _due_us(self, trade: Trade, stock: Stock) -> int:
        market, now_us = stock.market, self._context.now_us
        if trade.book in ("close", "vwap"):
            if trade.day < market.day:
                return now_us
            if (forward_at_s := market.setup.reporting.forward_at_s) is not None:
                return market.report_us(forward_at_s, next_day=True)
        for start_us, end_us, due_us in market.report_delays:
            if start_us <= now_us < end_us:
                return due_us
        return now_us

    def _brokers(self, ticket: Ticket, trade: Trade) -> Sequence[str]:
        brokers = self._listing.stocks[trade.symbol].market.setup.brokers if ticket.action == "new" else (trade.broker,)
        return [name for name in brokers if name not in trade.rejected_by] if trade.rejected_by else brokers

    def _offer(self, ticket: Ticket, trade: Trade, after: str = "") -> None:
        if self._context.in_doubt:
            self._except(ticket, trade, _IN_DOUBT)
        else:
            self._take_turn(ticket, trade, after)

    def _take_turn(self, ticket: Ticket, trade: Trade, after: str) -> None:
        """Give the next broker its turn: the one behind `after`, or else the first."""
        market, connected = self._listing.stocks[trade.symbol].market.setup, self._participants.connected
        willing = self._brokers(ticket, trade)
        broker = willing[0] if willing and not after else self._next_broker(willing, market.brokers, after)
        if broker is None:
            self._except(ticket, trade, "no broker was connected" if willing else "every broker rejected it")
        elif broker in connected:
            self._send(ticket, trade, broker)
        else:
            ticket.state, ticket.broker = "waiting", broker
            self._table.save(ticket.id, ticket)
            self._context.timers.set("ticket", ticket.id, self._context.now_us + market.reporting.connect_wait_us)

    def _next_broker(self, willing: Sequence[str], turns: tuple[str, ...], after: str) -> str | None:
        behind = turns[turns.index(after) + 1 :] if after in turns else ()
        broker = next((name for name in willing if name in behind), None)
        # When all have had their turn, one that has connected since can still take it.
        return broker or next((name for name in willing if name in self._participants.connected), None)

    def _send(self, ticket: Ticket, trade: Trade, broker: str) -> None:
        context, stock = self._context, self._listing.stocks[trade.symbol]
        market, earlier = stock.market, f"{trade.id}-{trade.first_report}" if trade.first_report else ""
        ticket.state, ticket.broker, trade.broker = "sent", broker, broker
        if ticket.action == "new":
            trade.first_report, earlier = int(ticket.id.partition("-")[2]), ""
        self._table.save(ticket.id, ticket)
        self._trades.save(trade)
        context.timers.set("ticket", ticket.id, context.now_us + market.setup.reporting.answer_wait_us)
        context.emit(
            BrokerReport(
                broker,  # session
                ticket.id,  # report_id
                ticket.action,
                trade.id,  # trade_id
                trade.symbol,
                stock.instrument.isin,
                stock.exchange,
                stock.currency,
                executed(trade) if trade.elsewhere else trade.quantity,  # quantity
                trade.price,
                trade.time_us,  # trade_us
                trade.day,  # trade_day
                market.settlement_day(trade.day, stock.currency),
                self._sides(trade, stock),  # sides
                trade.day != market.day,  # previous_day
                earlier,  # ref_report_id
                context.now_us,  # time_us
                trade.time_us <= context.restored_us and ticket.action == "new",  # maybe_again
            )
        )
        self.on_holder.send(trade)

    def _sides(self, trade: Trade, stock: Stock) -> list[ReportedSide]:
        market, firms = stock.market.setup, self._participants.firms
        sides: dict[Side, ReportedSide] = {}
        for fill in trade.fills:
            investor_id = firms[fill.firm].setup.investor_ids.get(market.code, "")
            sides[fill.side] = ReportedSide(fill.side, fill.order_id, fill.firm, fill.account, investor_id, fill.short)
        return [sides["buy"], sides["sell"]] if len(sides) == 2 else list(sides.values())

    def _rejected(self, trade: Trade, command: BrokerAnswer) -> None:
        self.note(trade, "rejected", f"{command.session} rejected the report: {command.text}", "RPT-2")
        for ticket in self.of_trade(trade.id):
            self._close(ticket)  # revisions of a trade that the broker never took
        trade.broker, trade.first_report, trade.rejected_by = "", 0, (*trade.rejected_by, command.session)
        self._trades.save(trade)
        self.on_holder.send(trade)
        if trade.state != "cancelled":
            ticket = self._open(trade, "new", self._context.now_us)
            self._offer(ticket, trade, after=command.session)
            late_us = self._listing.stocks[trade.symbol].market.setup.reporting.late_us
            timers = self._context.timers
            if ticket.state != "sent" and late_us is not None and not timers.is_set("late_report", trade.id):
                timers.set("late_report", trade.id, self._context.now_us + late_us + 1)

    def _time_is_up(self, ticket_id: str) -> None:
        ticket = self.tickets[ticket_id]
        trade = self._trades.by_id[ticket.trade_id]
        market = self._listing.stocks[trade.symbol].market
        if ticket.state == "sent":
            ticket.overdue = True
            self._table.save(ticket.id, ticket)
            self._context.alert("report_unanswered", f"{ticket.broker} has not answered a trade report.", trade.id)
        elif ticket.state == "held" and not market.trading and not market.today.removed:
            # The day has become a holiday since the trade, so the report waits for the same time on the next.
            self._hold(ticket, market, market.report_us((ticket.due_us - market.starts_us) // SECOND, next_day=True))
        else:
            self._offer(ticket, trade, after=ticket.broker)

    def _hold(self, ticket: Ticket, market: MarketDay, due_us: int) -> None:
        ticket.due_us = due_us
        self._table.save(ticket.id, ticket)
        self._context.timers.set("ticket", ticket.id, due_us)
        if (late_us := market.setup.reporting.late_us) is not None:
            self._context.timers.set("late_report", ticket.trade_id, due_us + late_us + 1)

    def _late(self, trade_id: str) -> None:
        trade = self._trades.by_id.get(trade_id)
        if trade and not trade.broker and not trade.resolved and trade.state != "cancelled":
            self._context.alert("report_late", "A trade has not been reported in time.", trade_id)

    def _except(self, ticket: Ticket, trade: Trade, reason: str) -> None:
        ticket.state, ticket.broker, ticket.reason = "exception", "", reason
        self._table.save(ticket.id, ticket)
        self._context.timers.cancel("ticket", ticket.id)
        self.note(trade, "exception", reason, "RPT-2")
        self._context.alert("report_exception", f"A trade is in the exception queue: {reason}.", trade.id)

    def _open(self, trade: Trade, action: Action, due_us: int) -> Ticket:
        """Whatever then holds, sends or excepts it saves it."""
        if trade.reports and trade.time_us <= self._context.restored_us:
            trade.reports = max(trade.reports, self._context.skipped_numbers)
        trade.reports += 1
        self._trades.save(trade)
        return Ticket(f"{trade.id}-{trade.reports}", trade.id, action, due_us, "held")

    def _close(self, ticket: Ticket) -> None:
        self._table.drop(ticket.id)
        self._context.timers.cancel("ticket", ticket.id)

    def of_trade(self, trade_id: str) -> list[Ticket]:
        count = trade.reports if (trade := self._trades.by_id.get(trade_id)) else 0
        return [ticket for number in range(1, count + 1) if (ticket := self.tickets.get(f"{trade_id}-{number}"))]

    def has_ticket(self, trade: Trade) -> bool:
        number = trade.reports
        while number and f"{trade.id}-{number}" not in self.tickets:
            number -= 1
        return number > 0

    def note(self, trade: Trade, step: str, text: str, rule: str, by: str = "") -> None:
        stock = self._listing.stocks[trade.symbol]
        self._context.emit(
            TradeStep(
                trade_id=trade.id,
                step=step,
                text=text,
                rule=rule,
                time_us=self._context.now_us,
                by=by,
                bid=stock.bid,
                ask=stock.ask,
            )
        )

"""A session's requests about its own orders: status, mass status and mass cancel."""

from venue.core.firms.admission import check_carried, not_carried
from venue.core.firms.participants import Participant, Participants
from venue.core.kernel.context import Context
from venue.core.market.listing import Listing
from venue.core.model.commands import AskMassStatus, AskStatus, MassCancel
from venue.core.model.echo import rerouted
from venue.core.model.events import MassCancelled, Report
from venue.core.model.rows import Ending, Order
from venue.core.model.terms import Refusal
from venue.core.orders.client_ids import duplicate_id
from venue.core.orders.orders import Orders

_MASS_CANCELLED = Ending("requested", "cancelled by a mass cancel request", "ORD-4")


class SessionRequests:
    def __init__(self, context: Context, participants: Participants, listing: Listing, orders: Orders) -> None:
        self._context, self._participants, self._listing, self._orders = context, participants, listing, orders

    def status(self, command: AskStatus) -> None:
        owner, _ = self._participants.sender(command.session, "")
        order = self._orders.client_ids.find(owner.name, command.session, command.client_id)
        report = self._status_of(order, command) if order else self._no_order(command, owner, command.client_id)
        report.request_id = command.request_id
        self._context.emit(report)

    def mass_status(self, command: AskMassStatus) -> None:
        owner, _ = self._participants.sender(command.session, "")
        reports = [self._status_of(order, command) for order in self._selected(owner.name, command)]
        count = len(reports)
        reports = reports or [self._no_order(command, owner, "")]
        for report in reports:
            report.request_id, report.report_count = command.request_id, count
            report.last_report = report is reports[-1]
            self._context.emit(report)

    def mass_cancel(self, command: MassCancel) -> None:
        owner, session = self._participants.sender(command.session, "")
        ids = self._orders.client_ids
        used = ids.is_used(owner.name, command.session, command.client_id)
        if used and command.repeat:
            return
        answer = MassCancelled(command.session, command.client_id, self._context.new_id(), command.symbol, 0)
        answer.scope, answer.side, answer.echo = command.scope, command.side, command.echo
        self._context.emit(answer)
        try:
            check_carried(owner)
            if used:
                raise duplicate_id()
            ids.use(command.session, command.client_id, "")
            if session.drop_copy or owner.setup.role in ("broker", "feed"):
                raise Refusal("not_permitted", "this session has no orders", "WHO-1")
            if command.fault:
                raise Refusal(command.fault.code, command.fault.text, "ORD-4")
            if _names_stock(command):
                stock = self._listing.find(command.symbol, command.isin, command.particulars)
                answer.echo = self._listing.lines.echo(command.echo, stock, command.symbol, command.particulars)
                answer.symbol = command.symbol if stock in self._listing.lines.called(command.symbol) else stock.symbol
        except Refusal as refusal:
            answer.code, answer.text = refusal.code, refusal.text
            return
        orders = [order for order in self._selected(owner.name, command) if order.state == "open"]
        answer.count = len(orders)
        for order in orders:
            self._orders.end(order, _MASS_CANCELLED)

    def _selected(self, owner: str, command: MassCancel | AskMassStatus) -> list[Order]:
        orders = self._orders.client_ids.of_session(owner, command.session)
        if _names_stock(command):
            stock = self._listing.lookup(command.symbol, command.isin, command.particulars)
            orders = [order for order in orders if stock and order.symbol == stock.symbol]
        return [order for order in orders if command.side in (None, order.side)]

    def _status_of(self, order: Order, command: AskStatus | AskMassStatus) -> Report:
        report = self._orders.report(order, "status")
        report.echo = rerouted(order.echo, command.echo)
        return report

    def _no_order(self, command: AskStatus | AskMassStatus, owner: Participant, client_id: str) -> Report:
        why = (
            not_carried(owner)
            if owner.setup.role == "hub"
            else Refusal("unknown_order", "there is no such order", "ORD-4")
        )
        return Report(
            session=command.session,
            kind="status",
            exec_id=self._context.new_id(),
            order_id="",
            client_id=client_id,
            owner=owner.name,
            trader="",
            symbol=command.symbol or "[N/A]",
            side=command.side or "buy",
            book="block",
            quantity=0,
            limit=None,
            state="refused",
            filled=0,
            left=0,
            average=0,
            time_us=self._context.now_us,
            code=why.code,
            text=why.text,
            rule=why.rule,
            echo=command.echo,
        )


def _names_stock(command: MassCancel | AskMassStatus) -> bool:
    return bool(command.symbol or command.isin or (command.particulars and command.particulars.code))

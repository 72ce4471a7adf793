"""New orders: each gets exactly one answer, before any fill (ORD-1)."""

from venue.core.books.block.conditionals import Rounds
from venue.core.firms.admission import check_access, check_hours, check_not_halted, check_standing, named_client
from venue.core.firms.participants import Participant, Participants
from venue.core.firms.risk import Risk
from venue.core.handling.routing import Router
from venue.core.handling.term_checks import apply_terms
from venue.core.kernel.context import Context
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.commands import NewOrder
from venue.core.model.events import Created, Original, Refused
from venue.core.model.rows import Order
from venue.core.model.terms import Refusal
from venue.core.orders import life
from venue.core.orders.client_ids import duplicate_id
from venue.core.orders.orders import Orders


class OrderEntry:
    def __init__(
        self,
        context: Context,
        participants: Participants,
        listing: Listing,
        risk: Risk,
        orders: Orders,
        rounds: Rounds,
        router: Router,
    ) -> None:
        self._context, self._participants, self._listing = context, participants, listing
        self._risk, self._orders, self._rounds, self._router = risk, orders, rounds, router

    def new_order(self, command: NewOrder) -> None:
        context, orders = self._context, self._orders
        owner, session = self._participants.sender(command.session, command.owner)
        duplicate = command.session != "" and orders.client_ids.is_used(owner.name, command.session, command.client_id)
        if duplicate and command.repeat:
            return
        said = command.particulars
        stock = self._listing.lookup(command.symbol, command.isin, said)
        order = Order(
            context.new_id(),  # id
            command.session,
            command.client_id,
            owner.name,  # owner
            owner.name,  # firm
            command.trader or session.trader,
            stock.symbol if stock else command.symbol or command.isin or (said.code if said else ""),
            stock.market.code if stock else "",  # market
            command.book,
            command.side,
            command.quantity,
            command.limit,
            command.quantity,  # left
            context.now_us,  # entered_us
            "automatic",  # function
        )
        order.account, order.short, order.staff = command.account, command.short, command.staff
        order.no_invitations, order.echo = command.no_invitations, command.echo
        if stock and command.symbol != stock.symbol and command.session:
            order.echo = self._listing.lines.echo(command.echo, stock, command.symbol, said)
        try:
            if duplicate:
                raise duplicate_id()
            if session.drop_copy:
                raise Refusal("not_permitted", "a drop-copy session cannot send orders", "WHO-1")
            stock = self._check(order, command, owner, stock)
        except Refusal as refusal:
            self._refuse(order, refusal, uses_id=not duplicate and owner.setup.role != "hub")
            return
        if not command.session:
            context.emit(Created(order.id))
        if command.firm_up_id is not None:
            self._rounds.firm_up(order, stock, command.firm_up_id)
            return
        orders.enter(order, stock)
        orders.books[order.book].arrive(order, stock)
        if order.routing != "here":
            self._router.start(order)

    def _check(self, order: Order, command: NewOrder, owner: Participant, stock: Stock | None) -> Stock:
        now_us = self._context.now_us
        check_standing(owner)
        if command.fault:
            raise Refusal(command.fault.code, command.fault.text, "ORD-1")
        firm = named_client(self._participants, owner, command.client)
        order.firm = firm.name
        if command.firm_up_id is not None:
            self._rounds.check_answer(order, command.firm_up_id)
        stock = stock or self._listing.find(command.symbol, command.isin, command.particulars)
        check_access(owner, firm, stock, command.book)
        check_hours(stock, command.book, now_us)
        check_not_halted(stock)
        apply_terms(order, command, owner, firm, stock, now_us)
        order.share_usd = self._risk.check(firm.setup, stock, order.side, order.quantity, order.limit)
        return stock

    def _refuse(self, order: Order, refusal: Refusal, uses_id: bool) -> None:
        life.begin(order, "refusal")
        order.reason, order.left, order.ended_us = refusal.code, 0, self._context.now_us
        if uses_id:
            self._orders.keep(order)
            self._orders.on_refused.send(order)
        report = self._orders.report(order, "refused")
        report.code, report.text, report.rule = refusal.code, refusal.text, refusal.rule
        if report.details and (first := self._repeated(order, refusal)):
            report.details.original = Original(
                first.id, first.state, first.quantity, first.filled, first.left, first.average
            )
        self._context.emit(report)
        if not order.session:
            self._context.emit(Refused(refusal.code, refusal.text, refusal.rule, self._context.now_us, order.id))

    def _repeated(self, order: Order, refusal: Refusal) -> Order | None:
        ids = self._orders.client_ids
        return ids.find(order.owner, order.session, order.client_id) if refusal.code == "duplicate_id" else None

"""Cancels and amendments (ORD-4, ORD-5)."""

from copy import copy

from venue.core.books.block.book import BlockBook
from venue.core.firms.admission import check_access, check_carried, check_hours, check_not_halted
from venue.core.firms.participants import Participants
from venue.core.firms.risk import Risk
from venue.core.handling.term_checks import apply_amendable_terms, check_settlement, expiry_us, unsupported
from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.commands import AmendOrder, CancelOrder
from venue.core.model.echo import rerouted, restated
from venue.core.model.events import Refused, RequestRefused
from venue.core.model.rows import Ending, Order
from venue.core.model.setup import Session
from venue.core.model.terms import Pending, Refusal
from venue.core.orders.client_ids import duplicate_id
from venue.core.orders.orders import Orders
from venue.core.post_trade.allocations.shares import checked_accounts

Request = CancelOrder | AmendOrder


class OrderChanges:
    def __init__(
        self,
        store: Store,
        context: Context,
        participants: Participants,
        listing: Listing,
        risk: Risk,
        orders: Orders,
        block: BlockBook,
    ) -> None:
        self._context, self._participants, self._listing = context, participants, listing
        self._risk, self._orders, self._block = risk, orders, block
        self._waiting = store.table("amendments", AmendOrder)  # until a broker gives the order's shares back
        self.waiting = self._waiting.rows

    def request(self, command: Request) -> None:
        owner, session = self._participants.sender(command.session, command.owner)
        ids = self._orders.client_ids
        if command.session:
            order = ids.find(owner.name, command.session, command.orig_client_id)
        else:
            order = self._orders.by_id.get(command.order_id)
            if order and (order.owner != owner.name or (command.staff and not order.staff)):
                order = None
        try:
            if command.session:
                check_carried(owner)
                if ids.is_used(owner.name, command.session, command.client_id):
                    if command.repeat:
                        return
                    raise duplicate_id()
                ids.use(command.session, command.client_id, order.market if order else "")
            if session.drop_copy:
                raise Refusal("not_permitted", "a drop-copy session cannot change orders", "WHO-1")
            if order is None:
                raise Refusal("unknown_order", "there is no such order", "ORD-4")
            self._check_open(order)
            if isinstance(command, CancelOrder):
                self._cancel(order, command)
            else:
                self._amend(order, command)
        except Refusal as refusal:
            self._refuse(command, order, refusal)

    def resume(self, order: Order) -> None:
        if command := self.waiting.get(order.id):
            self._waiting.drop(order.id)
            order.pending = None
            self._orders.save(order)
            try:
                self._check_open(order)
                self._amend(order, command)
            except Refusal as refusal:
                self._refuse(command, order, refusal, waited=True)

    def _check_open(self, order: Order) -> None:
        if order.state != "open":
            raise Refusal("too_late", f"the order is already {order.state}", "ORD-4")
        if order.locked:
            raise Refusal("too_late", "this order cannot be changed", "OPP-3")
        if order.waiting and (ending := self._orders.ending(order)) and ending.client_id:
            raise Refusal("too_late", "the order is already being cancelled", "ORD-4")

    def _cancel(self, order: Order, command: CancelOrder) -> None:
        if command.session:
            if order.out or order.routed:
                self._tell_pending(order, command, "pending_cancel")
            self._orders.end(order, Ending("", "", "ORD-4", client_id=command.client_id, echo=command.echo))
        else:
            by = "the desk" if command.staff else "a trader on the desktop"
            self._orders.end(order, Ending("requested", f"cancelled by {by}", "ORD-4"))

    def _amend(self, order: Order, command: AmendOrder) -> None:
        if command.fault:
            raise Refusal(command.fault.code, command.fault.text, "ORD-5")
        if order.indication:
            raise unsupported("an order made from an indication changes with the indication", "IND-9")
        if order.id in self.waiting or self._orders.ending(order):
            raise Refusal("too_late", "the order is already being changed or ended", "ORD-5")
        stock = self._listing.stocks[order.symbol]
        new = self._check_amendment(order, command, stock)
        left = order.left + command.quantity - order.quantity
        resent = order.routed and (new.limit != order.limit or order.routing != "worked")
        if max(left, 0) < order.out + order.routed or resent:
            self._waiting.save(order.id, command)
            self._tell_pending(order, command, "pending_amend")
            self._orders.hold_for_brokers(order)
            return
        order.echo, order.accounts = restated(order.echo, command.echo), new.accounts
        if left > 0:
            self._apply(order, command, new, stock)
        else:
            self._orders.cut_to_fills(order, command.client_id)

    def _settings(self, command: Request) -> Session:
        known = self._participants.sessions.get(command.session)
        return known[1] if known else Session()

    def _tell_pending(self, order: Order, command: Request, kind: Pending) -> None:
        if self._settings(command).reports == "full":
            order.pending = kind  # it is saved as it is held for its brokers
            report = self._orders.report(order, kind)
            report.client_id, report.orig_client_id = command.client_id, order.client_id
            report.echo = rerouted(order.echo, command.echo)
            self._context.emit(report)

    def _check_amendment(self, order: Order, command: AmendOrder, stock: Stock) -> Order:
        """Returns a copy of the order with its new terms."""
        self._check_fixed_terms(order, command, stock)
        firms = self._participants.firms
        check_access(firms[order.owner], firms[order.firm], stock, order.book)
        check_hours(stock, order.book, self._context.now_us)
        check_not_halted(stock)
        if command.settlement:
            check_settlement(command.settlement, order, stock)
        new, done = copy(order), order.quantity - order.left
        if command.quantity <= done and self._settings(command).amend_to_filled == "end":
            new.accounts = (
                checked_accounts(command.accounts, order.accounts, command.quantity)
                if command.accounts
                else new.accounts
            )
            return new
        if command.session and order.book != "block":
            new.peg = command.peg
        apply_amendable_terms(new, stock, command.quantity, command.limit, command.min_quantity, command.offset)
        if command.quantity <= done:
            raise Refusal("below_filled", f"the new quantity must be above the {done} already filled", "ORD-5")
        new.accounts = checked_accounts(command.accounts, order.accounts, command.quantity)
        new.share_usd = self._risk.check_again(firms[order.firm].setup, stock, order, command.quantity, new.limit)
        return new

    def _check_fixed_terms(self, order: Order, command: AmendOrder, stock: Stock) -> None:
        lines, symbol, said = self._listing.lines, command.symbol, command.particulars
        # A code that lines share is the order's own, whatever its currency. So is the name that the order gave it.
        if not (symbol or command.isin or (said and said.code)) or (
            symbol and order.echo and symbol == order.echo.symbol
        ):
            symbol = stock.symbol
        named = lines.find(symbol, command.isin, said, own=stock) if lines.knows(symbol, command.isin, said) else None
        # A plain limit or market order is a market peg by another name (LIM-3, LIM-4).
        plain = "mid" if order.book == "block" else "market"
        followed_on = command.routing == "follow_on" and order.routing == "away" and bool(order.filled)
        kept = {
            "symbol": named is stock,
            "side": command.side in (None, order.side) and command.short in (None, order.short),
            "book": command.book in (None, order.book),
            "peg": (command.peg or plain) == (order.peg or plain) or not (command.session or command.peg),
            "time in force": command.time_in_force in (None, order.time_in_force),
            "expiry": expiry_us(command, order.book, stock) in (0, order.expires_us),
            "slice": command.slice in (None, order.slice),
            "condition": not command.conditional or order.conditional,
            "routing": command.routing in (None, order.routing) or followed_on,
            "rate": command.participation_pct in (None, order.participation_pct),
            "account": command.account in ("", order.account),
            "client": command.client in ("", order.firm) or not self._participants.firms[order.owner].setup.clients,
        }
        for term, same in kept.items():
            if not same:
                raise unsupported(f"an order's {term} cannot be amended", "ORD-5")

    def _apply(self, order: Order, command: AmendOrder, new: Order, stock: Stock) -> None:
        orders, book = self._orders, self._orders.books[order.book]
        terms = (new.limit, new.min_quantity, new.offset)
        arrives = command.quantity > order.quantity or terms != (order.limit, order.min_quantity, order.offset)
        orders.on_amending.send(order, command.quantity)
        if arrives:
            book.remove(order)
            order.limit, order.min_quantity, order.offset = terms
            order.peg, order.rank, order.slice_rank, order.slice_left = new.peg, self._context.next_rank(), 0, 0
        orders.resize(order, command.quantity, new.share_usd)
        asked_about = order.client_id if command.session else ""
        if command.session:
            orders.client_ids.rename(order, command.client_id)
        report = orders.report(order, "amended")
        report.orig_client_id = asked_about
        orders.tell(order, report)
        if arrives:
            book.arrive(order, stock)
        elif order.book == "block":
            self._block.lowered(order, stock)

    def _refuse(self, command: Request, order: Order | None, refusal: Refusal, waited: bool = False) -> None:
        """`Refused` answers whoever gave the command in hand, so it is never used for a request that waited."""
        code, text, rule, now_us = refusal.code, refusal.text, refusal.rule, self._context.now_us
        order_id, state, filled = (order.id, order.state, order.filled) if order else ("", "refused", 0)
        stock = self._listing.stocks.get(order.symbol) if order else None
        bid, ask = (stock.bid, stock.ask) if stock else (None, None)
        if not (command.session or waited):
            self._context.emit(
                Refused(code=code, text=text, rule=rule, time_us=now_us, subject=order_id, bid=bid, ask=ask)
            )
            return
        refused = RequestRefused(
            session=command.session,
            request="cancel" if isinstance(command, CancelOrder) else "amend",
            client_id=command.client_id,
            orig_client_id=command.orig_client_id,
            order_id=order_id,
            state=state,
            filled=filled,
            code=code,
            text=text,
            rule=rule,
            time_us=now_us,
            bid=bid,
            ask=ask,
            echo=rerouted(order.echo if order else None, command.echo),
        )
        if order and not command.session:
            refused.owner, refused.by_desk = order.owner, bool(command.staff)
            refused.symbol, refused.side = order.symbol, order.side
        self._context.emit(refused)

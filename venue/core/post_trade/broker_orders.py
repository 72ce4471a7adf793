"""Orders that the venue has sent to brokers, and their answers (RPT-4, ALGO).

Whatever a broker says and whenever, a customer gets no more than its order has left and nothing beyond
its limit. The rest goes to the error account, with an alert.
"""

from msgspec.structs import replace

from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.commands import BrokerCancelRefused, BrokerExecution, ReleaseBrokerOrder
from venue.core.model.events import BrokerCancel, BrokerOrder, ErrorPosition
from venue.core.model.rows import Order, Piece, Trade
from venue.core.model.terms import Refusal, TimeInForce
from venue.core.model.units import MOST_PRICE
from venue.core.orders.orders import Orders
from venue.core.post_trade.trades import Trades


def _is_acceptable(piece: Piece, order: Order, price: int) -> bool:
    """A limit that is amended while a match is at the exchange comes too late for that match."""
    if piece.trade and piece.limit and not piece.done:
        return order.allows(price) or (price <= piece.limit if piece.side == "buy" else price >= piece.limit)
    return order.allows(price)


class BrokerOrders:
    def __init__(
        self,
        store: Store,
        context: Context,
        participants: Participants,
        listing: Listing,
        orders: Orders,
        trades: Trades,
    ) -> None:
        self._context, self._firms, self._listing = context, participants.firms, listing
        self._orders, self._trades = orders, trades
        self._table = store.table("broker_orders", Piece)
        self.out = {piece.id: piece for piece in self._table.rows.values() if not piece.done}
        self.on_done: Signal[Piece, Order] = Signal()  # before the order is let go
        context.timers.on("broker_order", self._overdue)

    def send(
        self,
        broker: str,
        order: Order,
        stock: Stock,
        quantity: int,
        limit: int | None,
        time_in_force: TimeInForce = "day",
        trade: Trade | None = None,
        contra: str = "",
    ) -> Piece:
        context, firm, market = self._context, self._firms[order.firm].setup, stock.market.setup
        piece = Piece(
            id=context.new_id(),
            broker=broker,
            order_id=order.id,
            symbol=order.symbol,
            side=order.side,
            quantity=quantity,
            limit=limit,
            sent_us=context.now_us,
            exec_ids=[],
        )
        piece.trade, piece.contra = trade, contra
        self.out[piece.id] = piece
        self._table.save(piece.id, piece)
        self._add_out(piece, order, quantity)
        self._await_answer(piece)
        account = firm.investor_ids.get(market.code, firm.name) if market.investor_ids else firm.name
        context.emit(
            BrokerOrder(
                session=broker,
                order_id=piece.id,
                symbol=stock.symbol,
                isin=stock.instrument.isin,
                exchange=stock.exchange,
                currency=stock.currency,
                side=order.side,
                short=order.short,
                quantity=quantity,
                limit=limit,
                time_in_force=time_in_force,
                account=account,
                time_us=context.now_us,
                trade_id=trade.id if trade else "",
            )
        )
        return piece

    def cancel(self, piece: Piece) -> None:
        """Ask the broker for it back, unless a request is already out."""
        if piece.cancelling or piece.done:
            return
        piece.cancelling, piece.cancels = True, piece.cancels + 1
        self._table.save(piece.id, piece)
        self._await_answer(piece)
        short, now_us = self._orders.by_id[piece.order_id].short, self._context.now_us
        cancel_id = f"{piece.id}-{piece.cancels}"
        self._context.emit(
            BrokerCancel(
                session=piece.broker,
                cancel_id=cancel_id,
                order_id=piece.id,
                symbol=piece.symbol,
                side=piece.side,
                short=short,
                quantity=piece.quantity,
                time_us=now_us,
            )
        )

    def execution(self, command: BrokerExecution) -> None:
        piece = self._find(command.session, command.order_id)
        if piece is None or command.status == "revised":
            if command.quantity or command.status == "revised":
                what = "cancelled or corrected a fill" if piece else "reported a fill on an order that is not known"
                self._context.alert("broker_fill", f"{command.session} {what}.", piece.id if piece else command.session)
            return
        if (command.quantity or command.total != 0) and not self._is_as_ordered(piece, command):
            self._alert(piece, "reported a fill of another stock, currency or side, which is not booked")
            piece.misreported = True
            self._table.save(piece.id, piece)
            return
        if command.quantity > 0 and command.exec_id not in piece.exec_ids:
            self._take_fill(piece, command)
        if command.status == "open" and command.total:
            self._note_shortfall(piece, command.total - piece.filled)
        ended = command.status != "open" and self._accounts_for_total(piece, command)
        self._table.save(piece.id, piece)
        if ended or piece.filled >= piece.quantity:
            piece.rejected = command.status == "rejected" and not piece.done
            self._finish(piece)
        elif piece.trade is None and not piece.cancelling:
            self._context.timers.cancel("broker_order", piece.id)  # a routed order may rest for hours

    def cancel_refused(self, command: BrokerCancelRefused) -> None:
        piece = self._find(command.session, command.order_id)
        if piece is None or piece.done:
            return
        # If it filled, the fill is on its way, and the shares must not be used meanwhile.
        if command.done and not command.filled:
            self._finish(piece)
        else:
            piece.cancelling = False
            self._table.save(piece.id, piece)

    def release(self, command: ReleaseBrokerOrder) -> None:
        if (piece := self.out.get(command.order_id)) is None:
            raise Refusal("not_found", "no such order is out with a broker", "RPT-4")
        self._finish(piece)

    def restored(self) -> None:
        for piece in self.out.values():
            piece.cancels += self._context.skipped_numbers
            self._table.save(piece.id, piece)

    def needed(self) -> tuple[set[str], set[str]]:
        """The orders and trades that must outlast the day, because a broker has yet to answer."""
        pieces = self.out.values()
        return {piece.order_id for piece in pieces}, {piece.trade.id for piece in pieces if piece.trade}

    def retire(self, market: str) -> None:
        for piece in list(self._table.rows.values()):
            if piece.done and self._listing.stocks[piece.symbol].market.code == market:
                self._table.retire(piece.id)

    def _find(self, session: str, order_id: str) -> Piece | None:
        piece = self._table.rows.get(order_id.partition("-")[0])
        return piece if piece and piece.broker == session else None

    def _alert(self, piece: Piece, what: str) -> None:
        self._context.alert("broker_fill", f"{piece.broker} {what}.", piece.id)

    def _is_as_ordered(self, piece: Piece, command: BrokerExecution) -> bool:
        stock = self._listing.stocks[piece.symbol]
        other = self._listing.lines.contradicts(stock, command.symbol, command.isin, command.particulars)
        return command.side in (None, piece.side) and not other

    def _take_fill(self, piece: Piece, command: BrokerExecution) -> None:
        piece.exec_ids.append(command.exec_id)
        known = min(piece.inferred, command.quantity)
        if command.repeat and not known and command.total and command.total <= piece.filled:
            self._alert(piece, "resent a fill under a new ID, which is not booked again as the total has not risen")
            return
        piece.inferred -= known
        self._fill(piece, command.quantity - known, command.price, command.where)

    def _note_shortfall(self, piece: Piece, shortfall: int) -> None:
        """The missing fill may yet come, so it is not worked out until the order ends."""
        if shortfall > piece.shortfall:
            self._alert(piece, "reported a total that its fills do not reach, on an order that is still open")
        piece.shortfall = max(shortfall, 0)

    def _accounts_for_total(self, piece: Piece, command: BrokerExecution) -> bool:
        """A final total above the fills means that one went missing. Its price follows from the average.

        Without both figures the order stays out, for the operator: its shares may have traded, so they are not free.
        """
        quantity = (piece.quantity if command.total is None else command.total) - piece.filled
        if quantity <= 0:
            return True
        if command.total is None or not command.average or piece.misreported:
            self._alert(piece, "reported fills that cannot be worked out. Its order stays out until it is released")
            return False
        price = (command.total * command.average - piece.value) // quantity // 10 * 10
        piece.inferred += quantity
        self._alert(piece, "reported a total that its fills do not reach")
        self._fill(piece, quantity, price, command.where)
        return True

    def _fill(self, piece: Piece, quantity: int, price: int, where: str) -> None:
        if not quantity:
            return
        stock, order = self._listing.stocks[piece.symbol], self._orders.by_id.get(piece.order_id)
        expected = max(0, min(quantity, piece.quantity - piece.filled))
        piece.filled += quantity
        piece.value += quantity * price
        credited = 0
        if order is not None:
            if not piece.done:
                self._add_out(piece, order, -expected)
                self._listing.stir(stock)  # shares that the order is not given are free again
            if order.state == "open" and 0 < price <= MOST_PRICE and _is_acceptable(piece, order, price):
                credited = min(expected if piece.trade else quantity, order.free)
        if order and credited:
            self._credit(piece, order, stock, credited, price, where)
        if credited < quantity:
            self._to_error_account(piece, quantity - credited, price)

    def _credit(self, piece: Piece, order: Order, stock: Stock, quantity: int, price: int, where: str) -> None:
        if match := piece.trade:
            trade = self._trades.by_id.get(match.id) or replace(match, fills=[])
            if trade.state != "final":
                self._to_error_account(piece, quantity, price)
                return
        else:
            trade = self._trades.begin(self._context.new_id(), order, stock, quantity, price)
            trade.routed, trade.broker, trade.elsewhere = True, piece.broker, where or stock.exchange
            order.filled_elsewhere += quantity
        self._trades.save(trade)
        self._trades.fill(trade, order, stock, quantity, price)
        self._orders.after_fill(order)
        if order.routed > order.free:
            self._orders.hold_for_brokers(order)  # a late fill has left less than the slice that is out
        elif piece.done and order.state == "open":
            self._orders.broker_answered(order)

    def _to_error_account(self, piece: Piece, quantity: int, price: int) -> None:
        context, reason = self._context, "a fill beyond the order's quantity or limit, or after its end"
        context.emit(
            ErrorPosition(
                id=context.new_id(),
                symbol=piece.symbol,
                side=piece.side,
                quantity=quantity,
                price=price,
                reason=reason,
                source=piece.id,
                time_us=context.now_us,
            )
        )
        context.alert("error_account", f"{piece.broker} reported {reason}. It is in the error account.", piece.id)

    def _finish(self, piece: Piece) -> None:
        if piece.done:
            return
        piece.done = True
        del self.out[piece.id]
        self._table.save(piece.id, piece)
        self._context.timers.cancel("broker_order", piece.id)
        order = self._orders.by_id[piece.order_id]
        self._add_out(piece, order, -max(0, piece.quantity - piece.filled))
        self.on_done.send(piece, order)
        self._orders.broker_answered(order)

    def _add_out(self, piece: Piece, order: Order, quantity: int) -> None:
        if piece.trade:
            order.out += quantity
        else:
            order.routed += quantity
        self._orders.save(order)

    def _await_answer(self, piece: Piece) -> None:
        if not self._context.timers.is_set("broker_order", piece.id) and not piece.overdue:
            wait_us = self._listing.stocks[piece.symbol].market.setup.reporting.answer_wait_us
            self._context.timers.set("broker_order", piece.id, self._context.now_us + wait_us)

    def _overdue(self, piece_id: str) -> None:
        piece = self.out[piece_id]
        piece.overdue = True
        self._table.save(piece.id, piece)
        self._context.alert("broker_silent", f"{piece.broker} has not answered an order or its cancel.", piece.id)

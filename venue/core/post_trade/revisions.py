"""Cancelling and correcting trades, and the error account (RPT-5). Shares that are taken back never trade again."""

from collections.abc import Iterator
from copy import deepcopy

from venue.core.firms.participants import Participants
from venue.core.firms.risk import Risk
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.market.amounts import check_price, check_quantity
from venue.core.market.listing import Listing
from venue.core.market.volumes import Volumes
from venue.core.model.commands import ReviseTrade
from venue.core.model.events import ErrorPosition, ReportKind
from venue.core.model.rows import Fill, Trade, executed
from venue.core.model.terms import Refusal, Side, TradeState
from venue.core.orders import life
from venue.core.orders.orders import Orders
from venue.core.post_trade.reporting import Reporting
from venue.core.post_trade.trades import Trades, commission, describe


def _new_quantity(trade: Trade, command: ReviseTrade) -> int:
    """The exchange may have filled more of an Indian trade since an earlier correction lowered its quantity."""
    return command.quantity or max(trade.quantity, executed(trade))


def _kept(trade: Trade, quantity: int) -> Iterator[tuple[Fill, int]]:
    """What each fill keeps when a side may have only so many shares. The latest lose theirs first."""
    room: dict[Side, int] = {"buy": quantity, "sell": quantity}
    for fill in [fill for fill in trade.fills if fill.quantity]:
        kept = min(fill.quantity, room[fill.side])
        room[fill.side] -= kept
        yield fill, kept


class Revisions:
    def __init__(
        self,
        context: Context,
        participants: Participants,
        listing: Listing,
        risk: Risk,
        volumes: Volumes,
        orders: Orders,
        trades: Trades,
        reporting: Reporting,
    ) -> None:
        self._context, self._firms, self._listing, self._risk = context, participants.firms, listing, risk
        self._volumes, self._orders, self._trades, self._reporting = volumes, orders, trades, reporting
        self.on_revising: Signal[ReviseTrade] = Signal()  # it has passed its checks
        self.on_repriced: Signal[Trade] = Signal()  # by the operator
        self.on_revised: Signal[Trade] = Signal()  # cancelled or corrected, by the operator or otherwise

    def revise(self, command: ReviseTrade) -> None:
        trade = self._check(command)
        self.on_revising.send(command)
        self._trades.save(trade)
        for order in command.recalled.orders if command.recalled else ():
            if order.id not in self._orders.by_id:
                (order := deepcopy(order)).recalled = True
                self._orders.keep(order)
        step = f"{command.reason} ({command.ground})" if command.ground else command.reason
        self._reporting.note(trade, command.action, step, "RPT-5", command.by)
        # The reason is the operator's own text and may name a side, so clients get a fixed sentence.
        if command.action == "error_account":
            self._to_error_account(trade, command.reason)
            return
        if command.action == "cancel":
            self.cancel(trade, "trade_cancelled", "the operator cancelled the trade", "RPT-5")
        else:
            self.correct(trade, _new_quantity(trade, command), command.price, "corrected by the operator", "RPT-5")
            if command.price:
                self.on_repriced.send(trade)
        self._reporting.revised(trade)

    def preview(self, command: ReviseTrade) -> tuple[Trade, dict[Side, tuple[int, int]]]:
        """Each side's value before and after a correction, or its refusal. It changes nothing."""
        trade, values = self._check(command), dict[Side, tuple[int, int]]()
        for fill, kept in _kept(trade, _new_quantity(trade, command)):
            before, after = values.get(fill.side, (0, 0))
            values[fill.side] = before + fill.quantity * fill.price, after + kept * (command.price or fill.price)
        return trade, values

    def correct(self, trade: Trade, quantity: int, price: int | None, text: str, rule: str) -> None:
        """Bring each side to at most `quantity`, and to `price` if one is given."""
        self._count_volume(trade, quantity - trade.quantity)
        trade.quantity, trade.price = quantity, price or trade.price
        for fill, kept in _kept(trade, quantity):
            if kept:
                self._restate(trade, fill, kept, price or fill.price, "corrected", ("corrected", text, rule))
            else:
                self._restate(trade, fill, 0, fill.price, "trade_cancelled", ("trade_cancelled", text, rule))
                fill.quantity = fill.commission = 0
        self._trades.save(trade)
        self.on_revised.send(trade)

    def cancel(self, trade: Trade, code: str, text: str, rule: str, state: TradeState = "cancelled") -> None:
        """The trade and its fills keep their figures, as the record of what was cancelled."""
        if state == "cancelled":
            self._count_volume(trade, -trade.quantity)
        trade.state = state
        for fill in trade.fills:
            if fill.quantity:
                self._restate(trade, fill, 0, fill.price, "trade_cancelled", (code, text, rule))
        self._trades.save(trade)
        self.on_revised.send(trade)

    def _check(self, command: ReviseTrade) -> Trade:
        trade = self._trades.by_id.get(command.trade_id) or (command.recalled and deepcopy(command.recalled.trade))
        recalled = {order.id for order in command.recalled.orders} if command.recalled else set()
        if not trade or any(f.order_id not in self._orders.by_id and f.order_id not in recalled for f in trade.fills):
            raise Refusal("not_found", "there is no such trade", "RPT-5")
        if trade.state in ("cancelled", "error_account"):
            raise Refusal("too_late", "the trade has already been taken back", "RPT-5")
        if not command.reason.strip():
            raise Refusal("reason_required", "give a reason", "RPT-5")
        if command.action == "error_account":
            if trade.state == "indicative":
                raise Refusal("unsupported", "an indicative trade can simply be cancelled", "RPT-5")
            return trade
        if trade.book != "block" and (trade.broker or trade.resolved):
            raise Refusal("already_reported", "the trade has been reported; it can go to the error account", "RPT-5")
        if trade.book == "block" and command.ground is None:
            raise Refusal("ground_required", "a block trade needs an error or both sides' consent", "RPT-5")
        if command.action == "correct":
            if command.price is None and command.quantity is None:
                raise Refusal("unsupported", "a correction needs a new price or quantity", "RPT-5")
            check_price(command.price)
            if command.quantity is not None:
                check_quantity(command.quantity, self._listing.stocks[trade.symbol].lot)
                if command.quantity > executed(trade):
                    raise Refusal("bad_quantity", "a correction cannot raise the quantity", "RPT-5")
        return trade

    def _to_error_account(self, trade: Trade, reason: str) -> None:
        """The clients are released. The trade itself stands with the broker, and the venue holds both sides."""
        context = self._context
        self.cancel(trade, "error_account", "the venue took the trade into its error account", "RPT-5", "error_account")
        for fill in [fill for fill in trade.fills if fill.quantity]:
            now_us = context.now_us
            context.emit(
                ErrorPosition(
                    id=context.new_id(),
                    symbol=trade.symbol,
                    side=fill.side,
                    quantity=fill.quantity,
                    price=fill.price,
                    reason=reason,
                    source=trade.id,
                    time_us=now_us,
                )
            )
        context.alert("error_account", "A trade was moved to the error account.", trade.id)

    def _count_volume(self, trade: Trade, change: int) -> None:
        if not trade.elsewhere:
            self._volumes.traded(self._listing.stocks[trade.symbol], trade.day, change)

    def _restate(
        self, trade: Trade, fill: Fill, quantity: int, price: int, kind: ReportKind, why: tuple[str, str, str]
    ) -> None:
        order, stock = self._orders.by_id[fill.order_id], self._listing.stocks[trade.symbol]
        change = quantity * price - fill.quantity * fill.price
        order.filled += quantity - fill.quantity
        order.value += change
        if order.state == "filled" and order.filled < order.quantity:
            life.advance(order, "trade taken back")
            order.reason = why[0]
        self._orders.save(order)
        if trade.day == stock.market.day:
            self._risk.traded(order.firm, stock, change)
        if quantity:
            fill.quantity, fill.price = quantity, price
            fill.commission = commission(self._firms[fill.owner].setup, fill.function, quantity, price)
        report = self._orders.report(order, kind)
        describe(report, trade, fill, stock)
        report.ref_exec_id, fill.exec_id = fill.exec_id, report.exec_id
        report.code, report.text, report.rule = why
        self._orders.tell(order, report)

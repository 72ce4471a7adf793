"""Orders made from indications, through which every trade on one is made and reported (IND-8, IND-9)."""

from venue.core.books.block.book import BlockBook
from venue.core.firms.admission import check_hours, check_not_halted
from venue.core.firms.participants import Participants
from venue.core.firms.risk import Risk
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.events import Report
from venue.core.model.rows import Ending, Indication, Order, tighter
from venue.core.model.terms import Function, Refusal
from venue.core.model.units import format_decimal
from venue.core.orders.orders import Orders
from venue.core.post_trade.trades import Trades
from venue.core.traders.indications.indications import Indications

_OUTSIDE = Ending("requested", "the indication was set outside", "IND-9")
_NOTHING_LEFT = Ending("below_minimum", "the indication has no working quantity left", "IND-9")


class IndicationOrders:
    def __init__(
        self,
        context: Context,
        participants: Participants,
        listing: Listing,
        risk: Risk,
        orders: Orders,
        trades: Trades,
        block: BlockBook,
        indications: Indications,
    ) -> None:
        self._context, self._participants, self._listing, self._risk = context, participants, listing, risk
        self._orders, self._trades, self._block, self._indications = orders, trades, block, indications
        self.on_handover: Signal[Indication] = Signal()  # just before it becomes a resting order
        self.on_cancel: Signal[Order] = Signal()  # its own firm cancelled it

    def draft(self, indication: Indication, quantity: int, limit: int | None, function: Function) -> Order:
        """An order that is not yet entered, and has no ID."""
        i = indication
        order = Order(
            id="",
            session=self._oms(i),
            client_id=i.ioi_id,
            owner=i.firm,
            firm=i.firm,
            trader=i.trader,
            symbol=i.symbol,
            market=i.market,
            book="block",
            side=i.side,
            quantity=quantity,
            limit=limit,
            left=quantity,
            entered_us=self._context.now_us,
            function=function,
            indication=i.id,
            echo=i.echo,
            arrival_mid=i.arrival_mid,
        )
        if function == "negotiated":
            order.time_in_force, order.locked = "immediate_or_cancel", True
        return order

    def enter(self, order: Order, stock: Stock) -> None:
        order.id = self._context.new_id()
        self._orders.enter(order, stock)

    def check_free(self, indication: Indication, stock: Stock) -> None:
        """Whether the indication can become a resting order now."""
        if not stock.market.setup.block_orders:
            raise Refusal("unsupported", "this market has indications and negotiation only", "MKT-2")
        check_hours(stock, "block", self._context.now_us)
        check_not_halted(stock)
        if indication.order or indication.held:
            raise Refusal("busy", "the indication already has an order, or a trade that is being completed", "IND-9")
        if indication.waiting_quantity is not None:
            raise Refusal("busy", "a change of quantity waits for the negotiation to end", "NEG-11")

    def check_order(self, order: Order, stock: Stock) -> None:
        if order.quantity < stock.order_minimum:
            raise Refusal("below_minimum", f"the minimum is {stock.order_minimum} shares", "AUTO-2")
        firm = self._participants.firms[order.firm].setup
        order.share_usd = self._risk.check(firm, stock, order.side, order.quantity, order.limit)

    def hand_over(self, indication: Indication, order: Order, stock: Stock) -> None:
        """Check a draft like any new order, enter it and let it take."""
        self.check_order(order, stock)
        self.on_handover.send(indication)
        self.enter(order, stock)
        self._indications.step(indication, order.function, "IND-9", order.id, order.quantity, order.limit)
        self._block.arrive(order, stock)

    def came_back(self, order: Order) -> None:
        """Shares that the exchange returned may be more than the indication now has (RPT-4)."""
        if indication := self._indications.by_id.get(order.indication):
            self.follow(indication)

    def follow(self, indication: Indication) -> None:
        order = self._orders.by_id.get(indication.order)
        if order is None or order.state != "open":
            return
        stock = self._listing.stocks[order.symbol]
        if indication.state == "outside" and not order.locked:
            self._orders.end(order, _OUTSIDE)
            return
        left = max(min(order.left, indication.working), order.out)
        if not left:
            self._orders.end(order, _NOTHING_LEFT)
            return
        if left < order.left:
            self._orders.resize(order, order.quantity - order.left + left, order.share_usd)
            self._block.check_remainder(order, stock)
            self._indications.touch(indication)
        limit = indication.limit
        if order.function != "automatic":
            limit = tighter(order.side, order.limit, limit)
        if order.state == "open" and limit != order.limit:
            try:
                self.move_limit(order, stock, limit)
            except Refusal as refusal:
                self._orders.end(order, Ending(refusal.code, refusal.text, refusal.rule))

    def move_limit(self, order: Order, stock: Stock, limit: int | None) -> None:
        """As in an amendment, the order is checked again and arrives anew (ORD-5)."""
        firm = self._participants.firms[order.firm].setup
        share_usd = self._risk.check_again(firm, stock, order, order.quantity, limit)
        self._block.remove(order)
        order.limit, order.rank = limit, self._context.next_rank()
        self._orders.resize(order, order.quantity, share_usd)
        self._block.arrive(order, stock)

    def indication_ended(self, indication: Indication) -> None:
        for order in self._open_orders(indication):
            self._orders.end(order, Ending(indication.end_code, "the indication has ended", "IND-9"))

    def report(self, order: Order, report: Report) -> None:
        """Keep the indication in step with its order. Only trades, and changes to them, go on to the firm."""
        indication = self._indications.by_id.get(order.indication)
        if indication:
            self._take_in(indication, order, report)
        if report.code == "requested":
            self.on_cancel.send(order)
        if not report.trade_id:
            return
        report.order_id, report.indication = order.indication, True
        known = self._participants.sessions.get(report.session)
        if known is None or known[0].name != order.owner:
            report.session = ""
        # If history did not give back a past day's indication, its order's own figures stand for it.
        if indication:
            report.client_id, report.limit, report.echo = indication.ioi_id, indication.limit, indication.echo
            report.quantity = indication.available + indication.traded
            report.filled, report.average = indication.filled, indication.average
            report.left = 0 if indication.ended_us else indication.available
            report.state = "open" if report.left else "filled" if report.filled == report.quantity else "cancelled"
        self._context.emit(report)

    def _oms(self, indication: Indication) -> str:
        """The session that sent it, else its trader's, else the firm's first that takes orders."""
        if indication.source == "fix":
            return indication.sender
        sessions = self._participants.firms[indication.firm].sessions
        names = [name for name, session in sessions.items() if not session.drop_copy]
        return next((name for name in names if sessions[name].trader == indication.trader), names[0] if names else "")

    def _open_orders(self, indication: Indication) -> list[Order]:
        made = (self._orders.by_id.get(key) for key in indication.orders)
        return [order for order in made if order and order.state == "open"]

    def _take_in(self, indication: Indication, order: Order, report: Report) -> None:
        filled, value = indication.orders.get(order.id, (0, 0))
        indication.filled += order.filled - filled
        indication.value += order.value - value
        indication.orders[order.id] = (order.filled, order.value)
        if order.state != "open" and not order.filled:
            del indication.orders[order.id]
        live = self._open_orders(indication)
        indication.held = sum(made.left for made in live if made.function == "negotiated")
        indication.order = next((made.id for made in live if made.function != "negotiated"), "")
        if report.kind == "fill":
            self._lower(indication, order, report)
        elif report.kind in ("cancelled", "expired") and not indication.ended_us and _is_news(order, report):
            # Only the proxy's orders open a round, so naming one would say who the contra was.
            cause = "" if order.function == "negotiated" and report.rule != "RPT-4" else f": {report.text}"
            text = f"{order.quantity - order.filled:,} shares did not trade{cause}."
            self._indications.notify(indication, "order_ended", text, report.code)
        self._indications.changed(indication)

    def _lower(self, indication: Indication, order: Order, report: Report) -> None:
        quantity = report.last_quantity
        indication.traded += quantity
        indication.available = max(0, indication.available - quantity)
        if indication.lowered_to is not None:
            indication.lowered_to = max(0, indication.lowered_to - quantity)
        if indication.waiting_quantity is not None:
            indication.waiting_quantity = max(0, indication.waiting_quantity - quantity)
        verb = "Bought" if indication.side == "buy" else "Sold"
        self._indications.notify(indication, "traded", f"{verb} {quantity:,} at {format_decimal(report.last_price)}.")
        for fill in self._trades.by_id[report.trade_id].fills:
            contra = self._indications.by_id.get(fill.indication)
            negotiated = fill.side != order.side and fill.function == order.function == "negotiated"
            if contra and negotiated and contra.id not in indication.traded_with:
                indication.traded_with += (contra.id,)
                contra.traded_with += (indication.id,)
                self._indications.changed(contra)


def _is_news(order: Order, ending: Report) -> bool:
    """That the proxy had less than the trader offered is plain from the trade."""
    return order.function != "negotiated" or ending.rule == "RPT-4" or not order.filled

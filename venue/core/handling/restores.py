"""A start from a backup (OPS-4).

Whatever was unfinished in the backup may have been finished since. So until the operator resumes the venue it is *in
doubt*: besides being halted, it sends brokers no new report or allocation unasked,
and cancels no trade for want of a price.
"""

from collections.abc import Iterator, Mapping

from venue.core.handling.operations import Operations
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.model.commands import Resume
from venue.core.model.rows import RESTORES, Indication, LooseEnd, LooseKind, Restore, Trade, executed
from venue.core.model.units import SECOND
from venue.core.orders.orders import Orders
from venue.core.post_trade.broker_orders import BrokerOrders
from venue.core.post_trade.reporting import Reporting
from venue.core.post_trade.trades import Trades

LOOSE_ENDS_KEPT_US = 7 * 86_400 * SECOND  # after the resumption
# Reports, cancels and instructions to brokers are numbered within what they are about. Each restore skips this many,
# and one for each second that it lost, so that a backup that is restored again skips what its first restore used.
SKIPPED_NUMBERS = 100


class Restores:
    def __init__(
        self,
        store: Store,
        context: Context,
        operations: Operations,
        orders: Orders,
        indications: Mapping[str, Indication],
        trades: Trades,
        reporting: Reporting,
        broker_orders: BrokerOrders,
    ) -> None:
        self._context, self._operations, self._orders, self._indications = context, operations, orders, indications
        self._trades, self._reporting, self._broker_orders = trades, reporting, broker_orders
        self._table, self._loose_ends = store.table(RESTORES, Restore), store.table("loose_ends", LooseEnd)
        self.loose_ends = self._loose_ends.rows
        self.latest = next(reversed(self._table.rows.values()), None)
        self.on_restore: Signal[[]] = Signal()
        self.on_resume: Signal[[]] = Signal()
        context.timers.on("restored", self._alert)
        context.timers.on("loose_ends", lambda _: self._forget())
        self._tell_context()

    @property
    def is_due(self) -> bool:
        """Whether the next `Start` is the first on a backup."""
        return self.latest is not None and not self.latest.started_us

    def is_live(self, indication_id: str) -> bool:
        return (indication := self._indications.get(indication_id)) is not None and not indication.ended_us

    def begin_run(self) -> None:
        """Before any session is lost and any timer fires."""
        context, restore = self._context, self.latest
        if restore is None or restore.started_us:
            return
        *_, before, _ = None, *self._table.rows.values()
        restore.known_us, restore.started_us = context.now_us, max(context.now_us, context.started_us)
        if before and not before.resumed_us:  # its gap and its loose ends are still to be reconciled
            restore.known_us = before.known_us
        else:
            self._forget()
        self._table.save(str(restore.entry), restore)
        self._tell_context()
        for end in self._unfinished():
            self._loose_ends.save(f"{end.kind} {end.id}", end)
        self._operations.halt_afresh("start-up", "restored from a backup")
        self.on_restore.send()
        context.timers.set("restored", str(restore.entry), restore.started_us)  # once the lost time has passed

    def resume(self, command: Resume) -> None:
        self._operations.resume(command)
        context, restore = self._context, self.latest
        if restore and context.in_doubt and not (command.symbol or command.market):
            restore.resumed_us, restore.resumed_by = context.now_us, command.by
            self._table.save(str(restore.entry), restore)
            self._tell_context()
            context.timers.set("loose_ends", "", context.now_us + LOOSE_ENDS_KEPT_US)
            self.on_resume.send()

    def _alert(self, entry: str) -> None:
        text = f"The venue was started from a backup that ends at entry {entry}, and is halted. Reconcile, then resume."
        self._context.alert("restored", text, "")

    def _tell_context(self) -> None:
        context, restore = self._context, self.latest
        if restore:
            context.in_doubt, context.restored_us = not restore.resumed_us, restore.started_us
            context.skipped_numbers = sum(
                SKIPPED_NUMBERS + (each.started_us - each.known_us) // SECOND for each in self._table.rows.values()
            )

    def _forget(self) -> None:
        self._context.timers.cancel("loose_ends", "")
        self._loose_ends.drop_all(list(self.loose_ends))

    def _unfinished(self) -> Iterator[LooseEnd]:
        orders, trades = self._orders.by_id, self._trades.by_id
        for order in self._orders.open():
            if order.function != "negotiated":
                yield LooseEnd(
                    kind="order",
                    id=order.id,
                    symbol=order.symbol,
                    quantity=order.quantity,
                    price=order.limit,
                    firms=(order.firm,),
                    side=order.side,
                    filled=order.filled,
                    session=order.session,
                    reference=order.client_id,
                )
        for indication in self._indications.values():
            if not indication.ended_us:
                by_fix = indication.source == "fix"
                yield LooseEnd(
                    kind="indication",
                    id=indication.id,
                    symbol=indication.symbol,
                    quantity=indication.available + indication.filled,
                    price=indication.limit,
                    firms=(indication.firm,),
                    side=indication.side,
                    filled=indication.filled,
                    session=indication.sender if by_fix else "",
                    reference=indication.ioi_id if by_fix else "",
                )
        for piece in self._broker_orders.out.values():
            yield LooseEnd(
                kind="broker_order",
                id=piece.id,
                symbol=piece.symbol,
                quantity=piece.quantity,
                price=piece.limit,
                firms=(orders[piece.order_id].firm,),
                side=piece.side,
                filled=piece.filled,
                session=piece.broker,
                reference=piece.id,
            )
        for ticket in self._reporting.tickets.values():
            yield _of_trade("report", trades[ticket.trade_id], ticket.broker, ticket.id)
        for trade in trades.values():
            if trade.state == "indicative":
                yield _of_trade("unpriced", trade, "", "")


def _of_trade(kind: LooseKind, trade: Trade, broker: str, reference: str) -> LooseEnd:
    sides = {fill.side: fill.firm for fill in trade.fills}
    return LooseEnd(
        kind=kind,
        id=trade.id,
        symbol=trade.symbol,
        quantity=executed(trade),
        price=trade.price,
        firms=tuple(firm for _, firm in sorted(sides.items())),
        session=broker,
        reference=reference,
    )

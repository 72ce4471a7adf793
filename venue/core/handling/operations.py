"""The operator's halts, cancels and restrictions (OPS-1, OPS-2, MKT-10)."""

from collections.abc import Callable

from venue.core.firms.hubs import hub_of
from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.market.listing import Listing
from venue.core.market.passing_days import Markets
from venue.core.model.commands import ForceCancel, Halt, RestrictStock, Resume, SuspendFirm
from venue.core.model.events import HaltNotice
from venue.core.model.rows import Ending, Order, StandingHalt
from venue.core.model.terms import Refusal
from venue.core.orders.orders import Orders

HALTED = Ending("halted", "the operator halted trading", "OPS-1")
FORCED = Ending("forced", "cancelled by the operator", "OPS-2")


class Operations:
    def __init__(
        self,
        store: Store,
        context: Context,
        participants: Participants,
        markets: Markets,
        listing: Listing,
        orders: Orders,
    ) -> None:
        self._context, self._participants, self._markets = context, participants, markets
        self._listing, self._orders = listing, orders
        self._halts = store.table("halts", StandingHalt)
        self.halts = self._halts.rows
        self.on_suspension: Signal[str] = Signal()  # of a firm
        self.on_restriction: Signal[[]] = Signal()
        self.mark_halted()

    def mark_halted(self) -> None:
        halts = self.halts
        for symbol, stock in self._listing.stocks.items():
            halted = bool(halts) and any(
                k in halts for k in (_key("", ""), _key("", stock.market.code), _key(symbol, ""))
            )
            if halted != stock.halted:
                stock.halted = halted
                if stock.in_use:
                    self._listing.stir(stock)

    def halt(self, command: Halt) -> None:
        symbol, market = self._scope(command)
        if standing := self.halts.get(key := _key(symbol, market)):
            standing.reason = command.reason or standing.reason
            self._halts.save(key, standing)
        else:
            self._impose(StandingHalt(symbol, market, command.by, self._context.now_us, command.reason))
        if command.cancel_orders:
            self._cancel(lambda order: symbol in ("", order.symbol) and market in ("", order.market), HALTED)

    def halt_afresh(self, by: str, reason: str) -> None:
        """As a run starts. Sessions are told even if the venue was halted, as they may have heard it resume (OPS-4)."""
        self._impose(StandingHalt("", "", by, self._context.started_us, reason))

    def resume(self, command: Resume) -> None:
        # A halt can outlast its stock or market, and must still be liftable.
        standing = _key(command.symbol, command.market) in self.halts
        symbol, market = (command.symbol, command.market) if standing else self._scope(command)
        if standing:
            self._halts.drop(_key(symbol, market))
            self.mark_halted()
            self._announce(False, symbol, market)

    def force_cancel(self, command: ForceCancel) -> None:
        if command.order_id:
            order = self._orders.by_id.get(command.order_id)
            if order is None:
                raise Refusal("unknown_order", "there is no such order", "OPS-2")
            if order.state != "open":
                raise Refusal("too_late", f"the order is already {order.state}", "OPS-2")
            self._orders.end(order, FORCED)
        elif command.firm:
            name = self._participants.find(command.firm).name
            self._cancel(lambda order: name in (order.owner, order.firm), FORCED)
        else:
            symbol = self._listing.find(command.symbol).symbol
            self._cancel(lambda order: order.symbol == symbol, FORCED)

    def suspend_firm(self, command: SuspendFirm) -> None:
        self._participants.suspend(command)
        if command.suspended:
            sessions = self._participants.firms[command.firm].sessions
            self._cancel(
                lambda o: command.firm in (o.owner, o.firm) or (hub_of(o.session) in sessions and not o.indication),
                FORCED,
            )
            self.on_suspension.send(command.firm)
        else:
            self.on_restriction.send()

    def restrict_stock(self, command: RestrictStock) -> None:
        stock = self._listing.find(command.symbol)
        prices = stock.prices
        prices.restricted = command.restricted
        prices.restricted_for = (command.reason or prices.restricted_for) if command.restricted else ""
        self._listing.restate(stock)
        self.on_restriction.send()

    def _impose(self, halt: StandingHalt) -> None:
        self._halts.save(_key(halt.symbol, halt.market), halt)
        self.mark_halted()
        self._announce(True, halt.symbol, halt.market)

    def _scope(self, command: Halt | Resume) -> tuple[str, str]:
        if command.symbol and command.market:
            raise Refusal("unsupported", "name a stock or a market, not both", "OPS-1")
        if command.symbol:
            return self._listing.find(command.symbol).symbol, ""
        return "", self._markets.find(command.market).code if command.market else ""

    def _cancel(self, chosen: Callable[[Order], bool], ending: Ending) -> None:
        for order in filter(chosen, self._orders.open()):
            self._orders.end(order, ending)

    def _announce(self, halted: bool, symbol: str, market: str) -> None:
        code = self._listing.stocks[symbol].market.code if symbol else market
        sessions = [name for name, firm in self._participants.order_sessions() if code not in firm.setup.denied_markets]
        for session in (*sessions, ""):
            self._context.emit(HaltNotice(session, halted, symbol, market, self._context.now_us))


def _key(symbol: str, market: str) -> str:
    return f"{market} {symbol}"

"""A client's allocation of the day's fills, and its replacement or cancellation."""

from collections.abc import Callable
from datetime import date
from typing import Literal

from venue.core.firms.admission import check_carried
from venue.core.firms.participants import Participant, Participants
from venue.core.kernel.context import Context
from venue.core.market.day import local_day
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.commands import Allocate
from venue.core.model.events import AllocationAnswer
from venue.core.model.rows import Allotment, Covered
from venue.core.model.setup import Session
from venue.core.model.terms import TRADING_ROLES, Refusal
from venue.core.model.units import format_decimal
from venue.core.orders.orders import Orders
from venue.core.post_trade.allocations.allotments import Allotments, covered
from venue.core.post_trade.allocations.shares import average_price, bad_allocation
from venue.core.post_trade.trades import Trades

_RESERVING = "an open order with accounts of its own, which get its fills when it ends"


class Mismatch(Refusal):
    def __init__(self, about: Literal["quantity", "price", "order"], text: str) -> None:
        super().__init__("bad_allocation", text, "ORD-9")
        self.about = about


def _total(fills: list[Covered]) -> int:
    return sum(fill.quantity for fill in fills)


class AllocationRequests:
    def __init__(
        self,
        context: Context,
        participants: Participants,
        listing: Listing,
        orders: Orders,
        trades: Trades,
        allotments: Allotments,
    ) -> None:
        self._context, self._participants, self._listing = context, participants, listing
        self._orders, self._trades, self._allotments = orders, trades, allotments

    def allocate(self, command: Allocate) -> None:
        owner, session = self._participants.sender(command.session, "")
        used = self._allotments.is_used(command.session, command.client_id)
        if used and command.repeat:
            return
        try:
            check_carried(owner)
            if used:
                raise Refusal("duplicate_id", "this session has already used that allocation ID today", "ORD-3")
            self._carry_out(command, owner, session)
        except Refusal as refusal:
            if f"{command.session} {command.client_id}" not in self._allotments.ids and owner.setup.role != "hub":
                self._allotments.use_id(command.session, command.client_id, "")
            self._refuse(command, refusal)

    def _carry_out(self, command: Allocate, owner: Participant, session: Session) -> None:
        if session.drop_copy or owner.setup.role not in TRADING_ROLES:
            raise Refusal("not_permitted", "this session cannot allocate", "WHO-1")
        if command.fault:
            raise Refusal(command.fault.code, command.fault.text, "ORD-9")
        earlier = self._earlier(command, owner) if command.action != "new" else None
        if earlier and command.action == "cancel":
            self._take_over(earlier, command)
            self._allotments.cancel(earlier)
            return
        stock, day = self._check_terms(command, earlier)
        allotments = self._allotments.of_fills(owner.name, stock.symbol, command.side, day)
        reserved = [fill for each in allotments if each.state == "collecting" for fill in each.fills]
        fills = self._named(command, owner, self._free_fills(command, owner, stock, day, earlier), reserved, earlier)
        _check_figures(command, fills, 0 if command.orders or command.fills else _total(reserved))
        allotment = earlier or self._allotments.begin(command.session, owner.name, stock, command.side, day)
        self._allotments.cover_only(allotment, fills)
        allotment.accounts = {account: shares for account, shares in command.accounts.items() if shares}
        self._take_over(allotment, command)
        self._allotments.submit(allotment)

    def _earlier(self, command: Allocate, owner: Participant) -> Allotment:
        used = self._allotments.ids.get(f"{command.session} {command.ref_id}")
        earlier = self._allotments.by_id.get(used.allotment) if used else None
        if earlier is None or earlier.owner != owner.name:
            raise Refusal("unknown_allocation", "there is no such allocation, or it has settled", "ORD-9")
        if earlier.state == "cancelled":
            raise Refusal("too_late", "the allocation is already cancelled", "ORD-9")
        return earlier

    def _take_over(self, allotment: Allotment, command: Allocate) -> None:
        allotment.client_id, allotment.echo = command.client_id, command.echo
        allotment.order_id, allotment.weights = "", None
        self._allotments.use_id(command.session, command.client_id, allotment.market, allotment.id)

    def _check_terms(self, command: Allocate, earlier: Allotment | None) -> tuple[Stock, date]:
        """Fills must settle though their stock has since left the list."""
        own = self._listing.stocks[earlier.symbol] if earlier else None
        stock = self._listing.stocks.get(command.symbol)
        if not (stock and stock.prices.delisted):
            stock = self._listing.find(command.symbol, command.isin, command.particulars, own)
        market = stock.market
        day = command.day or (earlier.day if earlier else market.day)
        if earlier and (stock.symbol, command.side, day) != (earlier.symbol, earlier.side, earlier.day):
            raise Refusal("unsupported", "an allocation's stock, side and day cannot be replaced", "ORD-9")
        if day > market.day:
            raise bad_allocation("the trade date has not come")
        asked, days = command.settlement, market.setup.reporting.settlement_days
        if asked and not asked.fits(days, [market.settlement_day(day, stock.currency)]):
            raise Refusal("unsupported", f"trades settle only on the market's own cycle, T+{days}", "ORD-9")
        return stock, day

    def _free_fills(
        self, command: Allocate, owner: Participant, stock: Stock, day: date, earlier: Allotment | None
    ) -> list[Covered]:
        """Today's, and those of earlier days that have been allocated before.

        Whether the core still holds the trade of a shelved order depends on the contra, so no such fill counts.
        """
        fills: dict[tuple[str, int], Covered] = {}
        for trade in self._trades.by_id.values() if day == stock.market.day else ():
            if trade.symbol == stock.symbol and trade.day == day and trade.state in ("final", "indicative"):
                for place, fill in enumerate(trade.fills):
                    is_own = fill.owner == owner.name and fill.side == command.side and fill.quantity
                    if is_own and (order := self._orders.by_id.get(fill.order_id)) and not order.recalled:
                        fills[trade.id, place] = covered(trade, place, order)
        for allotment in self._allotments.of_fills(owner.name, stock.symbol, command.side, day):
            for each in allotment.fills:
                if allotment.stands and allotment is not earlier:
                    fills.pop((each.trade_id, each.place), None)
                else:
                    fills.setdefault((each.trade_id, each.place), each)
        return list(fills.values())

    def _named(
        self,
        command: Allocate,
        owner: Participant,
        free: list[Covered],
        reserved: list[Covered],
        earlier: Allotment | None,
    ) -> list[Covered]:
        """With none named, a replacement keeps its fills if they add up. Otherwise it is for all that are free."""
        if command.orders:
            of_order, of_client_id = _grouped(free, lambda f: f.order_id), _grouped(free, lambda f: f.client_id)
            chosen = []
            for client_id, order_id in command.orders:
                order = self._orders.client_ids.find(owner.name, command.session, client_id)
                fills = of_order.get(order_id) or of_order.get(order.id if order else "") or of_client_id.get(client_id)
                if not fills:
                    if any(fill.order_id in (order_id, order and order.id) for fill in reserved):
                        raise Mismatch("order", f"it names {_RESERVING}")
                    raise Mismatch(
                        "order", "an order that it names has no unallocated fill of that stock, side and day"
                    )
                chosen += fills
            free = _once(chosen)
        if command.fills:
            known = _grouped(free, lambda fill: fill.trade_id) | _grouped(free, lambda fill: fill.exec_id)
            if {name for fill in reserved for name in (fill.trade_id, fill.exec_id)} & (
                set(command.fills) - set(known)
            ):
                raise Mismatch("order", f"it names a fill of {_RESERVING}")
            if not all(name in known for name in command.fills):
                raise Mismatch("order", "a fill that it names is unknown, or is already allocated")
            return _once([fill for name in command.fills for fill in known[name]])
        keeps = earlier and not command.orders and _total(earlier.fills) == command.quantity
        return list(earlier.fills) if earlier and keeps else free

    def _refuse(self, command: Allocate, refusal: Refusal) -> None:
        now_us = self._context.now_us
        answer = AllocationAnswer(
            command.session, command.client_id, "rejected", command.day or local_day(now_us, "UTC"), now_us
        )
        answer.code, answer.text, answer.echo = refusal.code, refusal.text, command.echo
        answer.about = refusal.about if isinstance(refusal, Mismatch) else None
        self._context.emit(answer)


def _grouped(fills: list[Covered], key: Callable[[Covered], str]) -> dict[str, list[Covered]]:
    groups: dict[str, list[Covered]] = {}
    for fill in fills:
        if name := key(fill):
            groups.setdefault(name, []).append(fill)
    return groups


def _once(fills: list[Covered]) -> list[Covered]:
    return list({(fill.trade_id, fill.place): fill for fill in fills}.values())


def _check_figures(command: Allocate, fills: list[Covered], reserved: int) -> None:
    if (given := sum(command.accounts.values())) != command.quantity or not given:
        raise Mismatch("quantity", f"the accounts have {given} shares, and the allocation {command.quantity}")
    if _total(fills) != command.quantity:
        more = f"; {reserved} more are of {_RESERVING}" if reserved else ""
        raise Mismatch("quantity", f"its unallocated fills have {_total(fills)} shares, not {command.quantity}{more}")
    if any(fill.firm != fills[0].firm for fill in fills):
        raise Mismatch("order", "its fills are for several of the desk's clients")
    average = average_price((fill.quantity, fill.price) for fill in fills)
    if command.average and abs(command.average - average) >= max(command.average_error, 1):
        raise Mismatch("price", f"the average price of its fills is {format_decimal(average)}")

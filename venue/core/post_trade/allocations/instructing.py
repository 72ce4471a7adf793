"""Keeping each broker told of its part of an allotment."""

from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.market.listing import Listing
from venue.core.model.accounts import Shares
from venue.core.model.events import BrokerAllocation
from venue.core.model.rows import Action, Allotment, Instruction
from venue.core.post_trade.allocations.shares import among_brokers, average_price

Deals = list[tuple[str, int, int]]


def is_placed(allotment: Allotment) -> bool:
    return all(fill.broker is not None for fill in allotment.fills)


def _parts(allotment: Allotment) -> dict[str, tuple[Deals, Shares]]:
    """No broker has a part until every trade has a broker, as each part depends on the others."""
    if allotment.state not in ("waiting", "taken") or not is_placed(allotment):
        return {}
    deals: dict[str, Deals] = {}
    for fill in allotment.fills:
        deals.setdefault(fill.broker or "", []).append((fill.trade_id, fill.quantity, fill.price))
    held = {broker: sum(quantity for _, quantity, _ in trades) for broker, trades in deals.items()}
    return {broker: (deals[broker], shares) for broker, shares in among_brokers(allotment.accounts, held).items()}


def _held_by_broker(last: Instruction | None) -> str:
    """The instruction that a broker goes by. Staff may not yet have passed on a cancel."""
    if last is None:
        return ""
    if last.action == "cancel":
        return last.ref_id if last.state in ("export", "rejected") else ""
    return last.ref_id if last.state == "rejected" else last.id


class Instructing:
    def __init__(self, context: Context, participants: Participants, listing: Listing) -> None:
        self._context, self._participants, self._listing = context, participants, listing

    def bring_into_step(self, allotment: Allotment) -> None:
        """Tell each broker whatever differs from what it was last told."""
        parts = _parts(allotment)
        for broker, last in list(allotment.told.items()):
            if broker not in parts and last.action != "cancel" and _held_by_broker(last):
                self._instruct(allotment, broker, "cancel", last.trades, last.accounts)
        for broker, (trades, accounts) in parts.items():
            told = allotment.told.get(broker)
            held = _held_by_broker(told)
            if not (told and held == told.id and (told.trades, told.accounts) == (trades, accounts)):
                self._instruct(allotment, broker, "replace" if held else "new", trades, accounts)

    def _instruct(self, allotment: Allotment, broker: str, action: Action, trades: Deals, accounts: Shares) -> None:
        known = self._participants.sessions.get(broker)
        # After a restore the broker may have it already, so staff pass it on (OPS-4).
        by_fix = known and known[1].allocations and not self._context.in_doubt
        allotment.instructions += 1
        allotment.told[broker] = instruction = Instruction(
            id=f"{allotment.id}-{allotment.instructions}",
            action=action,
            ref_id=_held_by_broker(allotment.told.get(broker)),
            trades=trades,
            accounts=accounts,
            time_us=self._context.now_us,
            state="sent" if by_fix else "export",
        )
        if instruction.state == "sent":
            self._context.emit(self._message(allotment, broker))

    def _message(self, allotment: Allotment, broker: str) -> BrokerAllocation:
        stock, instruction = self._listing.stocks[allotment.symbol], allotment.told[broker]
        return BrokerAllocation(
            session=broker,
            instruction_id=instruction.id,
            action=instruction.action,
            ref_id=instruction.ref_id,
            firm=allotment.firm,
            investor_id=self._participants.firms[allotment.firm].setup.investor_ids.get(allotment.market, ""),
            symbol=allotment.symbol,
            isin=stock.instrument.isin,
            exchange=stock.exchange,
            currency=stock.currency,
            side=allotment.side,
            quantity=sum(instruction.accounts.values()),
            average=average_price((quantity, price) for _, quantity, price in instruction.trades),
            trade_day=allotment.day,
            settlement_day=allotment.settlement_day,
            trades=instruction.trades,
            accounts=instruction.accounts,
            time_us=instruction.time_us,
        )

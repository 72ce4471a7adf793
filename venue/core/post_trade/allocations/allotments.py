"""An allotment's life, once it is made.

    collecting ──its order or its day ends──> waiting ──every broker takes it──> taken

A broker's rejection, a client's cancel or the revision of one of its trades frees its fills, and withdraws it from
every broker. One that follows from an order's own accounts is worked out again after a revision.
"""

from datetime import date, timedelta
from typing import Literal

from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.day import MarketDay
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.commands import AnswerInstruction
from venue.core.model.events import AllocationAnswer, TradeStep
from venue.core.model.rows import Allotment, AllotmentId, AllotmentState, Covered, Order, Trade
from venue.core.model.terms import Refusal, Side
from venue.core.post_trade.allocations.instructing import Instructing, is_placed
from venue.core.post_trade.allocations.shares import apportion

# How long past its settlement date an allotment is kept while something of it is unanswered.
MOST_OVERDUE = timedelta(days=30)


def covered(trade: Trade, place: int, order: Order) -> Covered:
    fill = trade.fills[place]
    return Covered(
        trade_id=trade.id,
        place=place,
        exec_id=fill.exec_id,
        order_id=fill.indication or fill.order_id,
        client_id=order.client_id,
        firm=fill.firm,
        quantity=fill.quantity,
        price=fill.price,
        broker=_holder(trade),
    )


def _holder(trade: Trade) -> str | None:
    return trade.broker or ("" if trade.resolved else None)


class Allotments:
    def __init__(self, store: Store, context: Context, participants: Participants, listing: Listing) -> None:
        self._context, self._participants, self._listing = context, participants, listing
        self._table = store.table("allotments", Allotment)
        self._ids = store.table("allotment_ids", AllotmentId)
        self.by_id, self.ids = self._table.rows, self._ids.rows
        self._instructing = Instructing(context, participants, listing)
        self._index()

    def of_fills(self, owner: str, symbol: str, side: Side, day: date) -> list[Allotment]:
        return self._of_fills.get((owner, symbol, side, day), [])

    def begin(self, session: str, owner: str, stock: Stock, side: Side, day: date) -> Allotment:
        allotment = Allotment(
            id=self._context.new_id(),
            session=session,
            client_id="",
            owner=owner,
            firm=owner,
            symbol=stock.symbol,
            market=stock.market.code,
            side=side,
            day=day,
            settlement_day=stock.market.settlement_day(day, stock.currency),
            state="collecting",
            fills=[],
            accounts={},
            told={},
        )
        self._table.save(allotment.id, allotment)
        self._of_fills.setdefault((owner, stock.symbol, side, day), []).append(allotment)
        return allotment

    def cover(self, allotment: Allotment, fills: list[Covered]) -> None:
        """Add fills that no standing allotment has."""
        places = {(fill.trade_id, fill.place) for fill in fills}
        holders = (self._of_trade.setdefault(fill.trade_id, {}).get(fill.place) for fill in fills)
        for holder in {each.id: each for each in holders if each}.values():
            holder.fills = [fill for fill in holder.fills if (fill.trade_id, fill.place) not in places]
            self._table.save(holder.id, holder)
        for fill in fills:
            self._of_trade[fill.trade_id][fill.place] = allotment
        allotment.fills += fills
        allotment.firm = fills[0].firm
        self._table.save(allotment.id, allotment)

    def cover_only(self, allotment: Allotment, fills: list[Covered]) -> None:
        """Those that it gives up are kept aside, as an earlier day's fills are nowhere else in the core."""
        kept = {(fill.trade_id, fill.place) for fill in fills}
        if others := [fill for fill in allotment.fills if (fill.trade_id, fill.place) not in kept]:
            stock = self._listing.stocks[allotment.symbol]
            aside = self.begin(allotment.session, allotment.owner, stock, allotment.side, allotment.day)
            self.cover(aside, others)
            self.abandon(aside)
        self.cover(allotment, fills)

    def abandon(self, allotment: Allotment) -> None:
        """For one that nobody has been told of."""
        allotment.state = "cancelled"
        self._table.save(allotment.id, allotment)

    def is_used(self, session: str, client_id: str) -> bool:
        used = self.ids.get(f"{session} {client_id}")
        return used is not None and used.is_todays

    def use_id(self, session: str, client_id: str, market: str, allotment_id: str = "") -> None:
        self._ids.save(f"{session} {client_id}", AllotmentId(market, allotment_id))

    def submit(self, allotment: Allotment) -> None:
        """Its fills and accounts are set."""
        allotment.state = "waiting"
        self._tell(allotment, "received")
        self._note(allotment, "allocated", f"{allotment.firm} allocated its side")
        self._review(allotment)

    def cancel(self, allotment: Allotment) -> None:
        self._tell(allotment, "taken")
        self._free(allotment, "cancelled", f"{allotment.firm} cancelled its allocation")

    def answer(self, command: AnswerInstruction) -> None:
        """An answer to an instruction that another has replaced changes nothing."""
        allotment = self.by_id.get(command.instruction_id.rpartition("-")[0])
        told = allotment.told if allotment else {}
        broker = next((name for name, each in told.items() if each.id == command.instruction_id), None)
        if allotment is None or broker is None or not (command.by or broker == command.session):
            if command.by:
                raise Refusal("not_found", "there is no such instruction, or a later one has replaced it", "ORD-9")
            if not command.taken and allotment is None:
                self._alert(f"{command.session} rejected an allocation that is unknown, or long settled.", "")
            return
        instruction = told[broker]
        if instruction.state == "rejected" or (instruction.state == "taken" and command.taken):
            if command.by:
                raise Refusal("too_late", f"the instruction is already {instruction.state}", "ORD-9")
            return
        instruction.state, instruction.text = "taken" if command.taken else "rejected", command.text
        if not command.taken:
            self._alert(f"{broker or 'The broker'} rejected an instruction to allocate.", instruction.trades[0][0])
        if command.taken or instruction.action == "cancel":
            self._review(allotment)
        else:
            self._tell(allotment, "rejected", "broker_rejected", "a broker rejected it, so these fills are unallocated")
            self._free(allotment, "rejected", f"{broker or 'the broker'} rejected the allocation: {command.text}")

    def holder_changed(self, trade: Trade) -> None:
        """A broker has been told of the trade or of its revision, or has rejected it."""
        if trade.id not in self._of_trade:
            return
        for allotment, fills in self._covering(trade):
            for fill in fills:
                fill.broker = _holder(trade)
            self._review(allotment)

    def revised(self, trade: Trade) -> None:
        is_gone = trade.state in ("cancelled", "error_account")
        for allotment, fills in self._covering(trade):
            before = [(fill.quantity, fill.price) for fill in fills]
            for fill in fills:
                now = trade.fills[fill.place]
                fill.exec_id, fill.quantity, fill.price = now.exec_id, 0 if is_gone else now.quantity, now.price
            self._table.save(allotment.id, allotment)
            if allotment.state in ("waiting", "taken") and before != [(fill.quantity, fill.price) for fill in fills]:
                self._reopen(allotment, at_once=is_gone)
            self._drop_empty_fills(allotment)

    def restored(self) -> None:
        for allotment in self.by_id.values():
            allotment.instructions += self._context.skipped_numbers
            self._table.save(allotment.id, allotment)

    def end_day(self, market: MarketDay, first: bool) -> None:
        """What names no market goes with the first market's day."""
        for allotment in [each for each in self.by_id.values() if each.market == market.code]:
            is_open = allotment.state == "waiting" or any(
                i.state in ("sent", "export") for i in allotment.told.values()
            )
            if market.day >= allotment.settlement_day + (MOST_OVERDUE if is_open else timedelta()):
                self._table.drop(allotment.id)
        for key, used in list(self.ids.items()):
            if used.market == market.code or (first and not used.market):
                if used.allotment not in self.by_id:
                    self._ids.drop(key)
                elif used.is_todays:
                    self._ids.save(key, AllotmentId(used.market, used.allotment, is_todays=False))
        self._index()

    def _index(self) -> None:
        self._of_fills: dict[tuple[str, str, Side, date], list[Allotment]] = {}
        self._of_trade: dict[str, dict[int, Allotment]] = {}  # by the fill's place
        for each in self.by_id.values():
            self._of_fills.setdefault((each.owner, each.symbol, each.side, each.day), []).append(each)
            for fill in each.fills:
                self._of_trade.setdefault(fill.trade_id, {})[fill.place] = each

    def _covering(self, trade: Trade) -> list[tuple[Allotment, list[Covered]]]:
        holders = {each.id: each for _, each in sorted(self._of_trade.get(trade.id, {}).items())}
        return [(each, [fill for fill in each.fills if fill.trade_id == trade.id]) for each in holders.values()]

    def _drop_empty_fills(self, allotment: Allotment) -> None:
        for fill in [fill for fill in allotment.fills if not fill.quantity]:
            allotment.fills.remove(fill)
            del self._of_trade[fill.trade_id][fill.place]

    def _reopen(self, allotment: Allotment, at_once: bool) -> None:
        """Unless `at_once`, a broker hears of new figures only after it has been told of the corrected trade."""
        quantity = sum(fill.quantity for fill in allotment.fills)
        if not (allotment.weights and quantity):
            self._tell(allotment, "rejected", "reopened", "one of its trades was revised, so its fills are unallocated")
            self._free(allotment, "reopened", f"the revision reopened {allotment.firm}'s allocation")
            return
        self._drop_empty_fills(allotment)
        allotment.state, allotment.accounts = "waiting", apportion(quantity, allotment.weights)
        self._tell(allotment, "received", "reopened", "one of its trades was revised, so it is worked out again")
        if at_once:
            self._review(allotment)

    def _free(self, allotment: Allotment, state: AllotmentState, text: str) -> None:
        allotment.state = state
        self._note(allotment, f"allocation_{state}", text)
        self._review(allotment)

    def _review(self, allotment: Allotment) -> None:
        self._instructing.bring_into_step(allotment)
        if allotment.state in ("waiting", "taken"):
            asked = [each for each in allotment.told.values() if each.action != "cancel"]
            is_taken = is_placed(allotment) and not any(each.state in ("sent", "export") for each in asked)
            if is_taken and allotment.state == "waiting":
                self._tell(allotment, "taken")
                self._note(allotment, "allocation_taken", f"the brokers took {allotment.firm}'s allocation")
            allotment.state = "taken" if is_taken else "waiting"
        self._table.save(allotment.id, allotment)

    def _tell(
        self, allotment: Allotment, status: Literal["received", "taken", "rejected"], code: str = "", text: str = ""
    ) -> None:
        """A session that only named accounts on an order may not know the message, unless it has full reports."""
        known = self._participants.sessions.get(allotment.session)
        if known and known[0].name == allotment.owner and (not allotment.order_id or known[1].reports == "full"):
            answer = AllocationAnswer(
                allotment.session, allotment.client_id, status, allotment.day, self._context.now_us
            )
            answer.code, answer.text, answer.echo = code, text, allotment.echo
            self._context.emit(answer)

    def _note(self, allotment: Allotment, step: str, text: str) -> None:
        for trade_id in dict.fromkeys(fill.trade_id for fill in allotment.fills):
            self._context.emit(TradeStep(trade_id, step, text, "ORD-9", self._context.now_us))

    def _alert(self, text: str, trade_id: str) -> None:
        self._context.alert("allocation_rejected", text, trade_id)

"""Indications that come by FIX or are typed on the desktop, and the trader's changes to them (IND-1, IND-2)."""

from venue.core.firms.admission import check_access, check_hours, check_standing, named_client
from venue.core.firms.participants import Participant, Participants
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.market.amounts import check_price, check_quantity
from venue.core.market.day import MarketDay
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.commands import AddIndication, ChangeIndication, ChangeMany, Indicate, RemoveIndication
from venue.core.model.echo import rerouted
from venue.core.model.events import Created, IndicationRefused, ManyChanged, RefusedChange
from venue.core.model.rows import Indication, IoiId
from venue.core.model.terms import IndicationSource, Refusal, Side
from venue.core.model.units import MOST_QUANTITY
from venue.core.orders.client_ids import duplicate_id
from venue.core.traders.indications.indications import Indications
from venue.core.traders.indications.settings import check_percentages

# A firm's live indications. Matches grow as the square of those in one stock.
MOST_OF_FIRM = 200_000
MOST_IN_STOCK = 200


def check_member(participants: Participants, firm: Participant) -> None:
    check_standing(firm)
    if firm.setup.role != "member":
        raise Refusal("not_permitted", "only members send indications", "WHO-1")
    named_client(participants, firm, "")


def check_room(of_firm: int, in_stock: int) -> None:
    if of_firm > MOST_OF_FIRM or in_stock > MOST_IN_STOCK:
        text = f"a firm can have {MOST_OF_FIRM} live indications, and {MOST_IN_STOCK} in one stock"
        raise Refusal("too_many", text, "IND-1")


def _check_terms(quantity: int, limit: int | None, placed_away: int, least: int) -> None:
    for name, shares, lowest in (("the quantity", quantity, least), ("the quantity placed away", placed_away, 0)):
        if not lowest <= shares <= MOST_QUANTITY:
            raise Refusal("bad_quantity", f"{name} must be from {lowest} to {MOST_QUANTITY} whole shares", "IND-1")
    check_price(limit)


class IndicationEntry:
    def __init__(
        self, store: Store, context: Context, participants: Participants, listing: Listing, indications: Indications
    ) -> None:
        self._context, self._participants, self._listing = context, participants, listing
        self._indications = indications
        self._ids = store.table("ioi_ids", IoiId)
        self.on_stated: Signal[Indication] = Signal()  # its source gave its terms

    def check(
        self, firm: Participant, trader: str, stock: Stock, terms: tuple[int, int | None, int], least: int = 1
    ) -> None:
        """`terms` are the quantity, the limit and the quantity placed away."""
        if trader not in firm.setup.users:
            raise Refusal("unknown_trader", "the trader must be one of the firm's users", "IND-1")
        check_access(firm, firm, stock, "block")
        check_hours(stock, "block", self._context.now_us)
        _check_terms(*terms, least)

    def count_in(self, firm: str, stock: Stock) -> int:
        return sum(indication.firm == firm for indication in self._indications.in_stock(stock.symbol))

    def enter(
        self,
        owner: tuple[str, str],
        stock: Stock,
        side: Side,
        terms: tuple[int, int | None, int],
        source: IndicationSource,
        sender: str,
        ioi_id: str = "",
    ) -> Indication:
        """`owner` is the firm and the trader."""
        context, (quantity, limit, placed_away) = self._context, terms
        key = context.new_id()
        indication = Indication(
            id=key,
            firm=owner[0],
            trader=owner[1],
            symbol=stock.symbol,
            market=stock.market.code,
            side=side,
            available=quantity,
            limit=limit,
            entered_us=context.now_us,
            rank=context.next_rank(),
            source=source,
            sender=sender,
            ioi_id=ioi_id or key,
            stated=quantity,
            placed_away=placed_away,
            in_range="never",
        )
        self._indications.add(indication, stock)
        self.on_stated.send(indication)
        return indication

    def restate(self, indication: Indication, quantity: int | None, limit: int | None, placed_away: int) -> None:
        """None leaves the quantity as it is."""
        self._indications.on_own_change.send(indication)
        indication.limit, indication.placed_away = limit, placed_away
        indication.in_range = "never" if indication.in_range == "never" else "earlier"
        if quantity is not None:
            indication.stated = quantity
            self._indications.set_quantity(indication, quantity)
        self._indications.step(indication, "replaced", "IND-1", quantity=indication.stated, price=limit)
        self._indications.amended(indication)
        self.on_stated.send(indication)

    def indicate(self, command: Indicate) -> None:
        key = f"{command.session} {command.ioi_id}"
        if command.repeat and key in self._ids.rows:
            return
        try:
            indication = self._carry_out(command)
        except Refusal as no:
            if key not in self._ids.rows:
                stock = self._listing.lookup(command.symbol, command.isin, command.particulars)
                self._ids.save(key, IoiId(stock.market.code if stock else ""))
            now_us = self._context.now_us
            self._context.emit(
                IndicationRefused(
                    session=command.session,
                    ioi_id=command.ioi_id,
                    code=no.code,
                    text=no.text,
                    rule=no.rule,
                    time_us=now_us,
                    seq=command.seq,
                    echo=command.echo,
                )
            )
        else:
            self._ids.save(key, IoiId(indication.market, indication.id))

    def add(self, command: AddIndication) -> None:
        firm = self._participants.find(command.firm)
        check_member(self._participants, firm)
        stock, terms = self._listing.find(command.symbol), (command.quantity, command.limit, command.placed_away)
        self._check_new(firm, command.trader, stock, terms)
        indication = self.enter((firm.name, command.trader), stock, command.side, terms, "desktop", command.trader)
        self._context.emit(Created(indication.id))

    def change(self, command: ChangeIndication) -> None:
        indication, stock = self._indications.find(command)
        terms = self._typed_terms(command, indication)
        negotiating = stock.market.setup.negotiating
        check_percentages((command.tolerance_pct, command.adv_pct), negotiating.least_pct, negotiating.most_pct)
        available = indication.available if command.quantity is None or indication.negotiation else command.quantity
        if command.working is not None:
            check_quantity(command.working, stock.lot, "the working quantity")
            if command.working > available:
                raise Refusal("bad_quantity", "the working quantity cannot be above the available quantity", "IND-2")
        self._indications.on_own_change.send(indication)
        for name in command.reset:
            if name != "limit":
                setattr(indication, "lowered_to" if name == "working" else name, None)
        if command.working is not None:
            indication.lowered_to = command.working if command.working + stock.lot <= available else None
        if command.tolerance_pct is not None:
            indication.tolerance_pct = command.tolerance_pct
        if command.adv_pct is not None:
            indication.adv_pct, indication.use_adv = command.adv_pct, True
        if command.use_adv is not None:
            indication.use_adv = command.use_adv
        if terms:
            self.restate(indication, command.quantity, *terms)
        self._indications.set_state(indication, command.state or indication.state)
        self._indications.step(indication, "changed", "IND-2", quantity=indication.working, text=indication.state)

    def remove(self, command: RemoveIndication) -> None:
        indication, _ = self._indications.find(command)
        if indication.held and indication.negotiation:
            raise Refusal("too_late", "a trade on the indication is being completed", "PROXY-4")
        self._indications.end([indication], "requested", "removed by its trader", "IND-1", tell=False)

    def change_many(self, command: ChangeMany) -> None:
        refused: list[RefusedChange] = []
        for change in command.changes:
            try:
                if isinstance(change, RemoveIndication):
                    self.remove(change)
                else:
                    self.change(change)
            except Refusal as refusal:
                refused.append(RefusedChange(change.indication_id, refusal.code, refusal.text))
        self._context.emit(ManyChanged(tuple(refused)))

    def end_day(self, market: MarketDay, first: bool) -> None:
        """What names no market goes with the first market's day."""
        codes = (market.code, "") if first else (market.code,)
        self._ids.drop_all([key for key, used in self._ids.rows.items() if used.market in codes])

    def _typed_terms(self, command: ChangeIndication, indication: Indication) -> tuple[int | None, int] | None:
        """The new limit and quantity placed away, if the command gives any of the order system's terms."""
        if (command.quantity, command.limit, command.placed_away) == (None,) * 3 and "limit" not in command.reset:
            return None
        if indication.source != "desktop":
            raise Refusal("not_permitted", "the quantity and limit come from the order system", "IND-1")
        limit = indication.limit if command.limit is None and "limit" not in command.reset else command.limit
        placed_away = indication.placed_away if command.placed_away is None else command.placed_away
        _check_terms(1 if command.quantity is None else command.quantity, limit, placed_away, 1)
        return limit, placed_away

    def _check_new(self, firm: Participant, trader: str, stock: Stock, terms: tuple[int, int | None, int]) -> None:
        self.check(firm, trader, stock, terms)
        check_room(self._indications.count_of(firm.name) + 1, self.count_in(firm.name, stock) + 1)

    def _named(self, firm: Participant, session: str, ioi_id: str) -> Indication | None:
        used = self._ids.rows.get(f"{session} {ioi_id}")
        indication = self._indications.by_id.get(used.indication) if used else None
        return indication if indication and indication.firm == firm.name else None

    def _carry_out(self, command: Indicate) -> Indication:
        firm, session = self._participants.sender(command.session, "")
        if session.drop_copy:
            raise Refusal("not_permitted", "a drop-copy session cannot send indications", "WHO-1")
        check_member(self._participants, firm)
        # Order systems send their blotter again after a disconnection, so an ID is free once its indication has ended.
        holder = self._named(firm, command.session, command.ioi_id)
        if holder and not holder.ended_us and (command.action == "new" or command.ioi_id != command.ref_id):
            raise duplicate_id()
        if command.fault:
            raise Refusal(command.fault.code, command.fault.text, "IND-1")
        if command.action != "new":
            return self._revise(command, firm)
        users = firm.setup.users
        trader = command.trader or session.trader or (users[0] if len(users) == 1 else "")
        stock = self._listing.find(command.symbol, command.isin, command.particulars)
        terms = (command.quantity, command.limit, command.placed_away)
        self._check_new(firm, trader, stock, terms)
        return self._enter_sent(command, (firm.name, trader), stock)

    def _enter_sent(self, command: Indicate, owner: tuple[str, str], stock: Stock) -> Indication:
        terms = (command.quantity, command.limit, command.placed_away)
        indication = self.enter(owner, stock, command.side, terms, "fix", command.session, command.ioi_id)
        indication.echo = self._listing.lines.echo(command.echo, stock, command.symbol, command.particulars)
        return indication

    def _revise(self, command: Indicate, firm: Participant) -> Indication:
        indication = self._named(firm, command.session, command.ref_id)
        if indication is None:
            raise Refusal("unknown_order", "there is no such indication", "IND-1")
        if indication.ended_us:
            raise Refusal("too_late", "the indication has already ended", "IND-1")
        if command.action == "cancel":
            self._indications.end([indication], "requested", "cancelled by the order system", "IND-1")
            return indication
        stock = self._listing.find(command.symbol, command.isin, command.particulars)
        if (stock.symbol, command.side) != (indication.symbol, indication.side):
            raise Refusal("unsupported", "an indication's symbol and side cannot be replaced", "IND-1")
        trader, terms = command.trader or indication.trader, (command.quantity, command.limit, command.placed_away)
        self.check(firm, trader, stock, terms, least=0)
        if trader != indication.trader:
            self._indications.end([indication], "reassigned", "the order system gave it to another trader", "IND-1")
            return self._enter_sent(command, (firm.name, trader), stock)
        indication.ioi_id, indication.echo = command.ioi_id, rerouted(indication.echo, command.echo)
        self.restate(indication, *terms)
        return indication

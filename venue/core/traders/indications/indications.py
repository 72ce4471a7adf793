"""The life of an indication, and what follows from its terms and the market (IND-1 to IND-4).

Whoever changes an indication calls `changed`. Its stock's board then notes that it must be matched afresh,
and that its trader's view may differ. Both are seen to before the command ends (`traders.py`).
"""

from collections.abc import Iterable
from copy import deepcopy
from operator import attrgetter

from venue.core.books.block.tries import Tries, coarse
from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.market.day import CLOSED, MarketDay
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.commands import IndicationCommand, State
from venue.core.model.events import IndicationStep, Notice, NoticeKind
from venue.core.model.rows import Indication
from venue.core.model.terms import Ineligible, Refusal, Side
from venue.core.model.units import round_down
from venue.core.traders.indications.settings import TraderSettings

by_rank = attrgetter("rank")


def market_price(stock: Stock, side: Side, against_mid: bool = False) -> int | None:
    """The price that a limit must allow so as not to be away from the market (IND-3)."""
    if stock.mid is None or against_mid:
        return stock.reference
    return stock.bid if side == "buy" else stock.ask


def sizes(indication: Indication, stock: Stock) -> tuple[int, int]:
    """What it offers and demands, as far as finding a contra goes (DARK-5)."""
    exact = indication.working, indication.tolerance
    return coarse(exact, stock, stock.minimum) if indication.coarse else exact


def supplied_usd(indication: Indication, stock: Stock, now_us: int) -> int:
    """The most that it has stood for through a whole spell of being eligible within the hours (INV-1)."""
    start_us, end_us = stock.market.hours.get("block", CLOSED)
    spell_us = min(now_us, end_us) - max(indication.eligible_us, start_us)
    if indication.ended_us or not indication.eligible or spell_us < stock.market.setup.guidelines.eligible_us:
        return indication.supplied_usd
    return max(indication.supplied_usd, stock.worth_usd(indication.working + indication.traded, indication.tolerance))


class Board:
    """One stock's live indications, in order of arrival."""

    __slots__ = ("live", "stale", "unmatched")

    def __init__(self) -> None:
        self.live: dict[str, Indication] = {}
        self.unmatched: dict[str, Indication] = {}  # changed since matches were last worked out
        self.stale: dict[str, Indication] = {}  # whose views may have changed


class Indications:
    def __init__(
        self,
        store: Store,
        context: Context,
        participants: Participants,
        listing: Listing,
        tries: Tries,
        settings: TraderSettings,
    ) -> None:
        self._context, self._firms, self._listing, self._settings = context, participants.firms, listing, settings
        self._tries = tries
        self._table = store.table("indications", Indication)
        self.by_id = self._table.rows  # live ones, and those that ended today
        self.boards: dict[str, Board] = {}
        self.live_count = 0
        self._by_firm: dict[str, dict[str, Indication]] = {}
        self.on_terms: Signal[Indication] = Signal()  # its source or its trader changed it
        self.on_own_change: Signal[Indication] = Signal()  # by its own firm, and before its matches follow
        self.on_in_range: Signal[Indication] = Signal()  # its source's latest terms are not away from the market
        self.on_tried: Signal[Indication, Stock] = Signal()  # it is eligible, and has changed
        self.on_active: Signal[Indication] = Signal()
        self.on_end: Signal[Indication] = Signal()
        for indication in sorted(self.by_id.values(), key=by_rank):
            if not indication.ended_us:
                self._index(indication)

    def live(self) -> list[Indication]:
        return sorted((indication for indication in self.by_id.values() if not indication.ended_us), key=by_rank)

    def of_firm(self, firm: str) -> Iterable[Indication]:
        return self._by_firm.get(firm, {}).values()

    def of_trader(self, firm: str, trader: str) -> list[Indication]:
        return [indication for indication in self.of_firm(firm) if indication.trader == trader]

    def count_of(self, firm: str) -> int:
        return len(self._by_firm.get(firm, ()))

    def in_stock(self, symbol: str) -> Iterable[Indication]:
        board = self.boards.get(symbol)
        return board.live.values() if board else ()

    def own(self, firm: str, trader: str, indication_id: str) -> Indication | None:
        indication = self._by_firm.get(firm, {}).get(indication_id)
        return indication if indication and indication.trader == trader else None

    def find(self, command: IndicationCommand) -> tuple[Indication, Stock]:
        indication = self.own(command.firm, command.trader, command.indication_id)
        if indication is None:
            raise Refusal("not_found", "there is no such indication", "IND-1")
        return indication, self._listing.stocks[indication.symbol]

    def add(self, indication: Indication, stock: Stock) -> None:
        self._index(indication)
        chosen = self._settings.of(indication.firm, indication.trader).default_state
        self.set_state(indication, chosen or stock.market.setup.negotiating.default_state)
        self.step(indication, "entered", "IND-1", quantity=indication.available, price=indication.limit)
        self.on_own_change.send(indication)

    def set_state(self, indication: Indication, state: State) -> None:
        goes_active = state == "active" and indication.state != "active"
        indication.state = state
        if goes_active:
            indication.active_rank = self._context.next_rank()
            self.on_active.send(indication)
        self.amended(indication)

    def set_quantity(self, indication: Indication, quantity: int) -> None:
        """The caller then calls `amended`. In a negotiation the change waits (NEG-11)."""
        if indication.negotiation:
            indication.waiting_quantity = None if quantity == indication.available else quantity
        else:
            indication.available, indication.waiting_quantity = quantity, None

    def amended(self, indication: Indication) -> None:
        """Call after changing its terms, so that any proposal or order of its follows them."""
        self.changed(indication)
        self.on_terms.send(indication)

    def changed(self, indication: Indication) -> None:
        self._table.save(indication.id, indication)
        self.review((indication,))

    def rethink(self, indications: Iterable[Indication]) -> None:
        """Their own firm has changed a setting or an election."""
        for indication in (indications := list(indications)):
            self.on_own_change.send(indication)
        self.review(indications)

    def try_again(self, firm: str, stock: Stock, side: Side) -> None:
        self.review([i for i in self.in_stock(stock.symbol) if i.firm == firm and i.side == side])

    def count_tries(self, board: Board, stock: Stock) -> None:
        """Only where sizes come to rest are they a try, and only while they could find a contra (DARK-5)."""
        latest: dict[tuple[str, Side], Indication] = {}
        for indication in sorted(board.unmatched.values(), key=by_rank):
            if indication.eligible:
                exact = indication.working, indication.tolerance
                is_coarse = not self._tries.is_exact(indication.firm, stock, indication.side, exact)
                if is_coarse != indication.coarse:
                    indication.coarse = is_coarse
                    self._table.save(indication.id, indication)
                    self.step(indication, "coarse" if is_coarse else "exact", "DARK-5")
                latest[indication.firm, indication.side] = indication
        for indication in latest.values():  # once each, as a blotter may have 200 lines in one stock
            self.on_tried.send(indication, stock)

    def review(self, indications: Iterable[Indication]) -> None:
        """Look at these again, because something that they depend on has changed."""
        for indication in indications:
            if not indication.ended_us:
                stock = self._listing.stocks[indication.symbol]
                self.restate(indication, stock)
                board = self.boards[stock.symbol]
                board.unmatched[indication.id] = board.stale[indication.id] = indication
                self._listing.stir(stock)

    def restate(self, indication: Indication, stock: Stock) -> bool:
        """Work out its working quantity, tolerance and eligibility. Returns whether any of them changed."""
        own = self._settings.of(indication.firm, indication.trader)
        shares = indication.available
        if indication.lowered_to is not None:
            shares = min(shares, indication.lowered_to)
        working = round_down(max(0, shares - indication.held), stock.lot)
        price = market_price(stock, indication.side, own.limit_against_mid)
        away = price is not None and not indication.allows(price)
        self._watch_limit(indication, away, own.limit_alert)
        if not away and indication.in_range != "latest":
            indication.in_range = "latest"
            self._table.save(indication.id, indication)
            self.on_in_range.send(indication)
        tolerance = self._settings.tolerance(indication, stock, working)
        ineligible = self._ineligible(indication, away, working < stock.minimum)
        if (working, tolerance, ineligible) == (indication.working, indication.tolerance, indication.ineligible):
            return False
        resized = indication.eligible_us and (working, tolerance) != (indication.working, indication.tolerance)
        self._credit(indication, stock)
        if not indication.eligible or working > indication.working or not indication.eligible_us:
            indication.eligible_us = self._context.now_us
        indication.working, indication.tolerance, indication.ineligible = working, tolerance, ineligible
        self._table.save(indication.id, indication)
        if resized:
            self.step(indication, "resized", "IND-4", quantity=working)
        return True

    def end(self, indications: Iterable[Indication], code: str, text: str, rule: str, tell: bool = True) -> None:
        """All are ended before any is announced, so that none is told of another's going."""
        ending = list(indications)
        for indication in ending:
            if code == "requested":
                self.on_own_change.send(indication)
            self._credit(indication, self._listing.stocks[indication.symbol])
            indication.ended_us, indication.end_code = self._context.now_us, code
            board = self.boards[indication.symbol]
            del board.live[indication.id], self._by_firm[indication.firm][indication.id]
            board.unmatched.pop(indication.id, None)
            self.live_count -= 1
            self._table.save(indication.id, indication)
        for indication in ending:
            self.step(indication, "ended", rule, text=f"{code}: {text}")
            if tell:
                self.notify(indication, "indication_ended", f"The indication has ended: {text}.", code)
            self.on_end.send(indication)
            self.touch(indication)
            self._listing.stir(self._listing.stocks[indication.symbol])

    def touch(self, indication: Indication) -> None:
        """Its trader's view may have changed. Outside a settler, the caller also stirs the stock."""
        if board := self.boards.get(indication.symbol):
            board.stale[indication.id] = indication

    def notify(self, indication: Indication, kind: NoticeKind, text: str, reason: str = "") -> None:
        i, now_us = indication, self._context.now_us
        self._context.emit(
            Notice(
                firm=i.firm,
                trader=i.trader,
                kind=kind,
                id=i.id,
                symbol=i.symbol,
                side=i.side,
                time_us=now_us,
                text=text,
                reason=reason,
            )
        )

    def step(
        self,
        indication: Indication,
        step: str,
        rule: str,
        other: str = "",
        quantity: int = 0,
        price: int | None = None,
        text: str = "",
    ) -> None:
        stock, now_us = self._listing.stocks[indication.symbol], self._context.now_us
        self._context.emit(
            IndicationStep(
                indication_id=indication.id,
                step=step,
                rule=rule,
                time_us=now_us,
                bid=stock.bid,
                ask=stock.ask,
                other=other,
                quantity=quantity,
                price=price,
                text=text,
                sizes=(indication.working, indication.tolerance) if step in ("entered", "resized") else None,
            )
        )

    def recall(self, past: Iterable[Indication]) -> None:
        """Hold a past day's again until the day ends, since a trade of theirs is being revised (RPT-5)."""
        for indication in past:
            if indication.ended_us and indication.id not in self.by_id:
                self._table.save(indication.id, deepcopy(indication))

    def retire(self, market: MarketDay) -> None:
        """Leave the day's indications to history, but for those that a broker has yet to answer for."""
        code, rows = market.code, self.by_id.values()
        self._table.retire_all([i.id for i in rows if i.market == code and i.ended_us and not (i.held or i.order)])

    def _index(self, indication: Indication) -> None:
        self._listing.stocks[indication.symbol].in_use = True
        if indication.symbol not in self.boards:
            self.boards[indication.symbol] = Board()
        self.boards[indication.symbol].live[indication.id] = indication
        self._by_firm.setdefault(indication.firm, {})[indication.id] = indication
        self.live_count += 1

    def _credit(self, indication: Indication, stock: Stock) -> None:
        """Call it before a change."""
        indication.supplied_usd = supplied_usd(indication, stock, self._context.now_us)

    def _ineligible(self, indication: Indication, away: bool, small: bool) -> Ineligible | None:
        if indication.order:
            return "order"
        if indication.state == "outside":
            return "outside"
        if away:
            return "limit_away"
        if small:
            return "below_minimum"
        return None if self._firms[indication.firm].elections["negotiation"] else "election"

    def _watch_limit(self, indication: Indication, away: bool, wanted: bool) -> None:
        outside = indication.state == "outside"
        if indication.awaits_limit != (outside and away):
            indication.awaits_limit = outside and away
            self._table.save(indication.id, indication)
            if wanted and outside and not away and indication.limit is not None:
                self.notify(indication, "limit_reached", "The price has reached the limit of an outside indication.")

"""Which indications match, and in what order their contras are listed (IND-5, IND-6, NEG-10)."""

from venue.core.firms.participants import Participants, shuns_house
from venue.core.kernel.context import Context
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.market.stock import Stock
from venue.core.model.events import MatchMade
from venue.core.model.rows import PROXY, Indication, Match
from venue.core.orders.queue import Kind
from venue.core.post_trade.completion import Completion
from venue.core.traders.indications.indications import Board, Indications, sizes


def kind_of(indication: Indication, partners: bool | None = None) -> Kind:
    """That of an order made from it."""
    return Kind(indication.firm, indication.firm, 0, False, partners)


class Matches:
    def __init__(
        self,
        store: Store,
        context: Context,
        participants: Participants,
        completion: Completion,
        indications: Indications,
    ) -> None:
        self._context, self._firms, self._completion = context, participants.firms, completion
        self._indications = indications
        self._table = store.table("matches", Match)
        self._by_indication: dict[str, dict[str, Match]] = {}
        for match in self._table.rows.values():
            self._by_indication.setdefault(match.indication, {})[match.contra] = match
        self.on_made: Signal[Indication, Match] = Signal()  # and its trader can see it
        self.on_acted: Signal[Indication, Match] = Signal()
        self.on_broken: Signal[Indication, Match] = Signal()
        self._unseen: dict[str, Match] = {}  # made while the venue was down; empty between commands
        context.timers.on("unseen_matches", lambda _: self._count_unseen())

    def of(self, indication: Indication) -> dict[str, Match]:
        """By contra, in the order in which they were made."""
        return self._by_indication.get(indication.id) or {}

    def listed(self, indication: Indication) -> list[tuple[Match, Indication | None]]:
        """IND-6. The proxy's indication is None."""
        by_id = self._indications.by_id
        return sorted(((match, by_id.get(match.contra)) for match in self.of(indication).values()), key=_place)

    def acted(self, indication: Indication) -> None:
        """The trader can deal with only one contra at a time, so an action answers every match that stands."""
        for match in self.of(indication).values():
            if not match.acted:
                match.acted = True
                self._table.save(match.label, match)
                self.on_acted.send(indication, match)

    def settle(self, board: Board, stock: Stock, can_match: bool) -> None:
        """Match afresh the indications that have changed."""
        differences: list[tuple[Indication, Indication]] = []
        done: set[str] = set()
        for one in board.unmatched.values():
            done.add(one.id)
            held = self.of(one)
            for other in board.live.values():
                if other.side == one.side:
                    continue
                matched = other.id in held
                if matched:
                    board.stale[other.id] = other  # its place in the contra's list may have moved
                if other.id not in done and matched != (can_match and self._suit(one, other, stock)):
                    differences.append((one, other) if one.side == "buy" else (other, one))
        board.unmatched.clear()
        for buy, sell in sorted(differences, key=lambda pair: (pair[0].rank, pair[1].rank)):
            self.flip(buy, sell.id, stock)
            self.flip(sell, buy.id, stock)

    def flip(self, indication: Indication, contra: str, stock: Stock) -> None:
        """Make this side of a match, or break it if it stands."""
        if contra in self.of(indication):
            self._break(indication, contra)
        else:
            self._make(indication, contra, stock)

    def shun(self, one: Indication, other: Indication) -> bool:
        """WHO-5."""
        firms = self._firms
        has_house = firms[one.firm].setup.proprietary or firms[other.firm].setup.proprietary
        return has_house and shuns_house(kind_of(one), kind_of(other), firms)

    def indication_ended(self, indication: Indication) -> None:
        for contra in list(self.of(indication)):
            self._break(indication, contra)
            if contra != PROXY:
                self._break(self._indications.by_id[contra], indication.id)

    def _make(self, indication: Indication, contra: str, stock: Stock) -> None:
        context = self._context
        match = Match(context.new_id(), indication.id, contra, context.now_us, indication.state == "active")
        self._table.save(match.label, match)
        self._by_indication.setdefault(indication.id, {})[contra] = match
        own = (indication.id, indication.firm, indication.symbol, indication.side)
        context.emit(MatchMade(*own, match.label, context.now_us, stock.bid, stock.ask))
        self._indications.notify(indication, "match", "A contra matches this indication.")
        self._indications.touch(indication)
        if context.now_us >= context.started_us:
            self.on_made.send(indication, match)
            return
        if not self._unseen:
            context.timers.set("unseen_matches", "", context.started_us)
        self._unseen[match.label] = match

    def _count_unseen(self) -> None:
        """Nobody could act on a match while the venue was down, so it counts only if it stands at the start (INV-1)."""
        for label, match in self._unseen.items():
            if label in self._table.rows:
                self.on_made.send(self._indications.by_id[match.indication], match)
        self._unseen.clear()

    def _break(self, indication: Indication, contra: str) -> None:
        held = self._by_indication[indication.id]
        self._table.drop((match := held.pop(contra)).label)
        if match.label not in self._unseen:
            self.on_broken.send(indication, match)
        if not held:
            del self._by_indication[indication.id]
        if not indication.ended_us:
            self._indications.step(indication, "match_broken", "IND-5", contra)
            # One that has traded all that it was working has lost nothing, and its trade says as much.
            if indication.working or not (indication.traded or indication.held):
                self._indications.notify(indication, "match_broken", "A match has broken.")
            self._indications.touch(indication)

    def _suit(self, one: Indication, other: Indication, stock: Stock) -> bool:
        firms = self._firms
        if (one.ineligible or other.ineligible) and not (self._goes_on(one, other) and self._goes_on(other, one)):
            return False
        (offered, demanded), (other_offered, other_demanded) = sizes(one, stock), sizes(other, stock)
        return (
            offered >= other_demanded
            and other_offered >= demanded
            and (other.limit is None or one.allows(other.limit))
            and firms[one.firm].group != firms[other.firm].group
            and not self.shun(one, other)
            and not self._completion.is_stalled(stock, one.id, other.id)
        )

    def _goes_on(self, one: Indication, other: Indication) -> bool:
        """NEG-10."""
        return (
            other.id in one.traded_with
            and one.ineligible in (None, "below_minimum")
            and one.working > 0
            and self._firms[one.firm].elections["negotiation"]
        )


def _place(entry: tuple[Match, Indication | None]) -> tuple[int, int]:
    contra = entry[1]
    if contra is None:
        return 0, 0
    return (1, contra.active_rank) if contra.state == "active" else (2, contra.rank)

"""The sweep of a whole blotter. A line that cannot be traded now is left out, and the rest are taken (IND-10)."""

from collections import Counter
from collections.abc import Callable

from venue.core.firms.participants import Participant, Participants
from venue.core.kernel.context import Context
from venue.core.market.listing import Listing
from venue.core.model.commands import BlotterLine, SweepBlotter
from venue.core.model.events import SkippedLine, Swept
from venue.core.model.rows import Indication
from venue.core.model.terms import Refusal, Side
from venue.core.model.trader_views import MOST_BLOTTER_LINES
from venue.core.traders.indications.blotter_names import stock_of_row
from venue.core.traders.indications.entry import IndicationEntry, check_member, check_room
from venue.core.traders.indications.indications import Indications

Key = tuple[str, str, Side]  # trader, symbol and side


class Blotter:
    def __init__(
        self,
        context: Context,
        participants: Participants,
        listing: Listing,
        indications: Indications,
        entry: IndicationEntry,
    ) -> None:
        self._context, self._participants, self._listing = context, participants, listing
        self._indications, self._entry = indications, entry

    def sweep(self, command: SweepBlotter) -> None:
        """Replace the swept indications of the sweeper and the traders named, and whatever the sweeper swept before."""
        firm = self._participants.find(command.firm)
        check_member(self._participants, firm)
        if len(command.lines) > MOST_BLOTTER_LINES:
            raise Refusal("too_many", f"a blotter can have at most {MOST_BLOTTER_LINES} lines", "IND-1")
        traders = {command.trader, *(line.trader for line in command.lines)}
        old = [
            indication
            for indication in self._indications.of_firm(firm.name)
            if indication.source == "blotter" and (indication.trader in traders or indication.sender == command.trader)
        ]
        lines, skipped = self._sift(command, firm, old)
        paired, gone, doubtful = _pair(lines, old)
        self._indications.end(gone, "requested", "the latest sweep did not take it", "IND-1", tell=False)
        added = changed = 0
        for place, ((trader, symbol, side), line) in enumerate(lines):
            indication = paired.get(place)
            if indication is None:
                stock = self._listing.stocks[symbol]
                self._entry.enter((firm.name, trader), stock, side, _terms(line), "blotter", command.trader)
                added += 1
            elif _terms(line) != _stated(indication):
                if place in doubtful and indication.state != "outside":
                    self._indications.set_state(indication, "outside")
                    self._indications.step(indication, "changed", "IND-10", quantity=indication.working, text="outside")
                # A quantity that the file merely repeats does not know of the trades since, and must not undo them.
                quantity = None if line.quantity == indication.stated else line.quantity
                self._entry.restate(indication, quantity, line.limit, line.placed_away)
                changed += 1
        self._context.emit(Swept(added, changed, len(gone), len(lines) - added - changed, tuple(skipped)))

    def _sift(
        self, command: SweepBlotter, firm: Participant, old: list[Indication]
    ) -> tuple[list[tuple[Key, BlotterLine]], list[SkippedLine]]:
        counts = Counter(indication.symbol for indication in self._indications.of_firm(firm.name))
        counts.subtract(indication.symbol for indication in old)
        others = self._indications.count_of(firm.name) - len(old)
        lines: list[tuple[Key, BlotterLine]] = []
        skipped: list[SkippedLine] = []
        for line in command.lines:
            trader = line.trader or command.trader
            if line.fault:
                skipped.append(SkippedLine(line.row, line.symbol, line.fault.code, line.fault.text))
            elif line.quantity:
                try:
                    stock = stock_of_row(self._listing.lines, line.symbol, line.particulars, line.limit)
                    self._entry.check(firm, trader, stock, _terms(line))
                    check_room(others + len(lines) + 1, counts[stock.symbol] + 1)
                except Refusal as refusal:
                    skipped.append(SkippedLine(line.row, line.symbol, refusal.code, refusal.text))
                else:
                    counts[stock.symbol] += 1
                    lines.append(((trader, stock.symbol, line.side), line))
        return lines, skipped


def _terms(line: BlotterLine) -> tuple[int, int | None, int]:
    return line.quantity, line.limit, line.placed_away


def _stated(indication: Indication) -> tuple[int, int | None, int]:
    return indication.stated, indication.limit, indication.placed_away


# A file does not say which order a line is. These are the signs, the surest first.
_SIGNS: tuple[Callable[[BlotterLine, Indication], bool], ...] = (
    lambda line, held: _terms(line) == _stated(held),
    lambda line, held: line.limit == held.limit and line.quantity <= held.stated,
    lambda line, held: line.limit == held.limit,
    lambda line, held: line.quantity == held.stated,
    lambda line, held: line.quantity <= held.stated,
    lambda line, held: True,
)


def _pair(
    lines: list[tuple[Key, BlotterLine]], old: list[Indication]
) -> tuple[dict[int, Indication], list[Indication], set[int]]:
    """Each line's indication, by its place; those left over; and the lines that could as well be one set outside."""
    free: dict[Key, list[Indication]] = {}
    for indication in sorted(old, key=lambda indication: indication.stated):
        free.setdefault((indication.trader, indication.symbol, indication.side), []).append(indication)
    paired: dict[int, Indication] = {}
    doubtful: set[int] = set()
    waiting = sorted(enumerate(lines), key=lambda item: -item[1][1].quantity)  # the largest has the fewest choices
    for fits in _SIGNS:
        for place, (key, line) in waiting:
            if choices := [held for held in free.get(key, ()) if fits(line, held)]:
                paired[place] = choices[0]
                free[key] = [held for held in free[key] if held is not choices[0]]
                if any(held.state == "outside" for held in choices):
                    doubtful.add(place)
        waiting = [item for item in waiting if item[0] not in paired]
    taken = {indication.id for indication in paired.values()}
    return paired, [indication for indication in old if indication.id not in taken], doubtful

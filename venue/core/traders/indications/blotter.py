"""The sweep of a whole blotter. A line that cannot be traded now is left out, and the rest are taken (IND-10)."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from operator import attrgetter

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
Terms = tuple[int, int | None, int]  # quantity, limit and quantity placed away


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


def _terms(line: BlotterLine) -> Terms:
    return line.quantity, line.limit, line.placed_away


def _stated(indication: Indication) -> Terms:
    return indication.stated, indication.limit, indication.placed_away


# A file does not say which order a line is. These are the signs, the surest first: which of the terms are as they were,
# and whether the quantity must not have grown.
_SIGNS: tuple[tuple[Callable[[Terms], object], bool], ...] = (
    (lambda terms: terms, False),
    (lambda terms: terms[1], True),
    (lambda terms: terms[1], False),
    (lambda terms: terms[0], False),
    (lambda terms: None, True),
    (lambda terms: None, False),
)
_by_stated = attrgetter("stated")


def _pair(
    lines: list[tuple[Key, BlotterLine]], old: list[Indication]
) -> tuple[dict[int, Indication], list[Indication], set[int]]:
    """Each line's indication, by its place; those left over; and the lines that could as well be one set outside."""
    paired: dict[int, Indication] = {}
    doubtful: set[int] = set()
    waiting = sorted(enumerate(lines), key=lambda item: -item[1][1].quantity)  # the largest has the fewest choices
    for same, no_larger in _SIGNS:
        free: dict[object, list[Indication]] = {}
        outside: dict[object, list[Indication]] = {}
        for held in sorted(old, key=_by_stated):
            alike = (held.trader, held.symbol, held.side), same(_stated(held))
            free.setdefault(alike, []).append(held)
            if held.state == "outside":
                outside.setdefault(alike, []).append(held)
        for place, (key, line) in waiting:
            alike, least = (key, same(_terms(line))), line.quantity if no_larger else 0
            choices, set_outside = free.get(alike, []), outside.get(alike, [])
            if (first := bisect_left(choices, least, key=_by_stated)) < len(choices):
                paired[place] = choices.pop(first)
                if set_outside and set_outside[-1].stated >= least:
                    doubtful.add(place)
                if paired[place].state == "outside":
                    del set_outside[bisect_left(set_outside, least, key=_by_stated)]
        waiting = [item for item in waiting if item[0] not in paired]
        taken = {indication.id for indication in paired.values()}
        old = [indication for indication in old if indication.id not in taken]
    return paired, old, doubtful

"""What each member's traders have done in each stock, and so who receives an invitation (INV-5 to INV-7).

Today's trades are read from the trades themselves, and join the stored trails when they leave the core.
So trading pays nothing for the look-back. A trade's mark names it, and follows it if it is revised later.
"""

from bisect import insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import NamedTuple

from venue.core.firms.participants import Participants, shuns_house
from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.day import MarketDay
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.rows import Indication, Mark, Trade, Trail
from venue.core.model.terms import OPPOSITE, Side
from venue.core.orders.queue import Kind
from venue.core.post_trade.trades import Trades
from venue.core.traders.indications.indications import Indications
from venue.core.traders.indications.matching import Matches
from venue.core.traders.indications.settings import trader_key

Trader = tuple[str, str]  # the firm and the user
# Trades that stand behind a larger and later one, in case that is cancelled.
SPARE_TRADES = 4


class Search(NamedTuple):
    sender: Trader
    side: Side  # the sender's
    minimum: int
    days: int
    most: int
    only: tuple[str, ...] = ()
    client: str = ""  # the firm that an outsourced desk's order is for (WHO-3)


def _add(marks: list[Mark], mark: Mark) -> list[Mark]:
    if marks and marks[-1].day == mark.day:
        mark = Mark(mark.day, max(mark.time_us, marks[-1].time_us), max(mark.quantity, marks[-1].quantity))
    return [*(earlier for earlier in marks if earlier.quantity > mark.quantity), mark]


def _worth_keeping(marks: Iterable[Mark]) -> list[Mark]:
    """Of trades' marks, the latest, and those that few others match in both size and day."""
    oldest_first = sorted(marks)
    largest: list[int] = []
    kept = {oldest_first[-1]}
    for mark in sorted(oldest_first, key=lambda mark: (mark.day, mark.quantity, mark.time_us), reverse=True):
        if len(largest) <= SPARE_TRADES or mark.quantity > largest[-SPARE_TRADES - 1]:
            insort(largest, mark.quantity)
            kept.add(mark)
    return sorted(kept)


class Lookback:
    def __init__(
        self,
        store: Store,
        context: Context,
        participants: Participants,
        listing: Listing,
        trades: Trades,
        indications: Indications,
        matches: Matches,
    ) -> None:
        self._context, self._firms, self._listing, self._trades = context, participants.firms, listing, trades
        self._indications, self._matches = indications, matches
        self._table = store.table("trails", Trail)
        self._by_symbol: dict[str, dict[Trader, Trail]] = {}
        for trail in self._table.rows.values():
            self._by_symbol.setdefault(trail.symbol, {})[trail.firm, trail.trader] = trail
        self._todays: dict[str, dict[str, Trade]] = {}  # by symbol, caught up only when it is read

    def stated(self, indication: Indication) -> None:
        """Away from the market it makes nobody a recipient, but it still shows its trader's side (INV-5, INV-6)."""
        if indication.in_range != "latest":
            trader = (indication.firm, indication.trader)
            self._note(self._listing.stocks[indication.symbol], trader, f"away {indication.side}", 0)

    def indicated(self, indication: Indication) -> None:
        stock, trader = self._listing.stocks[indication.symbol], (indication.firm, indication.trader)
        self._note(stock, trader, f"indicated {indication.side}", indication.stated)
        if indication.placed_away:
            self._note(stock, trader, f"placed {indication.side}", indication.placed_away)

    def invited(self, stock: Stock, sender: Trader, recipient: Trader) -> None:
        self._note(stock, sender, f"invited {trader_key(*recipient)}", 0)

    def negotiated(self, sender: Indication, contra: Indication) -> None:
        self.invited(self._listing.stocks[sender.symbol], (sender.firm, sender.trader), (contra.firm, contra.trader))

    def dismissed(self, stock: Stock, trader: Trader) -> None:
        self._note(stock, trader, "dismissed", 0)

    def revised(self, trade: Trade) -> None:
        """Have a trade that has joined the trails count as it now stands (RPT-5)."""
        market = self._listing.stocks[trade.symbol].market
        if not market.setup.inviting:
            return
        for fill in trade.fills:
            if trail := self._by_symbol.get(trade.symbol, {}).get((fill.owner, fill.trader)):
                self._prune(trail, lambda mark: mark.trade != trade.id)
        if trade.day != market.day:
            self._take_in([trade])

    def released(self, trades: list[Trade]) -> None:
        """Take in trades that leave the core before their day ends."""
        for trade in trades:
            self._todays.get(trade.symbol, {}).pop(trade.id, None)
        markets = ((trade, self._listing.stocks[trade.symbol].market) for trade in trades)
        self._take_in(trade for trade, market in markets if market.setup.inviting and trade.day == market.day)

    def recipients(self, stock: Stock, search: Search, admits: Callable[[str], bool]) -> list[Trader]:
        """`admits` says whether a firm may receive invitations in the stock."""
        trails = {trader: dict(trail.marks) for trader, trail in self._by_symbol.get(stock.symbol, {}).items()}
        for trade in self._trades_today(stock):
            for trader, kind, mark in self._marks_of(trade):
                marks = trails.setdefault(trader, {})
                marks[kind] = [*marks.get(kind, ()), mark]
        live = list(self._indications.in_stock(stock.symbol))
        matched = {(i.firm, i.trader) for i in live if self._matches.of(i)}
        indicating = {
            (i.firm, i.trader) for i in live if i.side != search.side and i.available and i.in_range != "never"
        }
        groups, today = (
            [self._firms[name].group for name in (search.sender[0], search.client) if name],
            stock.market.day,
        )
        since = stock.market.add_trading_days(today, -search.days)
        ranked, sender = [], Kind(search.sender[0], search.client or search.sender[0], 0, False, None)
        for trader, marks in trails.items():
            firm = self._firms[trader[0]]
            if firm.group in groups or trader in matched or trader[1] not in firm.setup.users:
                continue
            if shuns_house(sender, Kind(firm.name, firm.name, 0, False, None), self._firms):
                continue
            if (reasons := _reasons(marks, search, since, today)) and admits(firm.name):
                latest, largest = max(mark.time_us for mark in reasons), max(mark.quantity for mark in reasons)
                ranked.append((trader not in indicating, -latest, -largest, trader))
        return [entry[-1] for entry in sorted(ranked)[: search.most]]

    def end_day(self, market: MarketDay) -> None:
        """Take in the day's trades, and forget what no look-back can reach any more."""
        self._todays.clear()
        inviting = market.setup.inviting
        if inviting:
            self._take_in(t for t in self._trades.by_id.values() if t.market == market.code and t.day == market.day)
        own = (firm.setup.order_invitations.lookback_days or 0 for firm in self._firms.values())
        days = max(*inviting.lookback_days, inviting.order_lookback_days, *own) if inviting else 0
        oldest = market.add_trading_days(market.day, -days)
        for stock in self._listing.of_market(market):
            for trail in list(self._by_symbol.get(stock.symbol, {}).values()):
                if any(marks[0].day < oldest for marks in trail.marks.values()):
                    self._prune(trail, lambda mark: mark.day >= oldest)

    def _take_in(self, trades: Iterable[Trade]) -> None:
        new: defaultdict[tuple[str, Trader, str], list[Mark]] = defaultdict(list)
        for trade in trades:
            for trader, kind, mark in self._marks_of(trade):
                new[trade.symbol, trader, kind].append(mark)
        for (symbol, trader, kind), marks in new.items():
            trail = self._trail(symbol, trader)
            trail.marks[kind] = _worth_keeping([*trail.marks.get(kind, ()), *marks])
            self._table.save(_key(trail), trail)

    def _prune(self, trail: Trail, stays: Callable[[Mark], bool]) -> None:
        kept = {kind: list(filter(stays, marks)) for kind, marks in trail.marks.items()}
        trail.marks = {kind: marks for kind, marks in kept.items() if marks}
        if trail.marks:
            self._table.save(_key(trail), trail)
        else:
            self._table.drop(_key(trail))
            del self._by_symbol[trail.symbol][trail.firm, trail.trader]

    def _note(self, stock: Stock, trader: Trader, kind: str, quantity: int) -> None:
        if stock.market.setup.inviting and self._firms[trader[0]].setup.role == "member":
            trail, mark = self._trail(stock.symbol, trader), Mark(stock.market.day, self._context.now_us, quantity)
            trail.marks[kind] = _add(trail.marks.get(kind, []), mark)
            self._table.save(_key(trail), trail)

    def _trail(self, symbol: str, trader: Trader) -> Trail:
        trails = self._by_symbol.setdefault(symbol, {})
        trail = trails[trader] = trails.get(trader) or Trail(symbol, *trader, {})
        return trail

    def _trades_today(self, stock: Stock) -> list[Trade]:
        unseen = []
        for trade in reversed(self._trades.by_id.values()):
            if trade.id in self._todays.get(trade.symbol, ()):
                break
            unseen.append(trade)
        for trade in reversed(unseen):
            self._todays.setdefault(trade.symbol, {})[trade.id] = trade
        return [trade for trade in self._todays.get(stock.symbol, {}).values() if trade.day == stock.market.day]

    def _marks_of(self, trade: Trade) -> Iterator[tuple[Trader, str, Mark]]:
        if trade.routed or trade.state in ("cancelled", "error_account"):
            return
        # An exchange may fill one side of a trade in many pieces (RPT-4).
        sides: dict[tuple[Side, str, str], int] = {}
        for fill in trade.fills:
            key = (fill.side, fill.owner, fill.trader)
            sides[key] = sides.get(key, 0) + fill.quantity
        for (side, firm, user), quantity in sides.items():
            setup = self._firms[firm].setup
            if quantity and setup.role == "member" and user in setup.users:
                mark = Mark(trade.day, trade.time_us, quantity, trade.id)
                yield (firm, user), f"traded {side}", mark
                for contra_side, contra_firm, contra_user in sides:
                    if contra_side != side:
                        yield (firm, user), f"with {trader_key(contra_firm, contra_user)}", mark


def _key(trail: Trail) -> str:
    return f"{trail.symbol}\t{trader_key(trail.firm, trail.trader)}"


def _reasons(marks: dict[str, list[Mark]], search: Search, since: date, today: date) -> list[Mark]:
    """The marks that make a trader a recipient (INV-5). There are none if its other marks rule it out (INV-6)."""
    wanted, sender = OPPOSITE[search.side], trader_key(*search.sender)
    kinds = [] if search.only else [f"indicated {wanted}", f"placed {wanted}", f"traded {wanted}"]
    if not search.only or "traded" in search.only:
        kinds.append(f"with {sender}")
    reasons = [m for kind in kinds for m in marks.get(kind, ()) if m.day >= since and m.quantity >= search.minimum]
    if not search.only or "invited" in search.only:
        reasons += [mark for mark in marks.get(f"invited {sender}", ()) if mark.day == today]
    if not reasons or any(mark.day == today for mark in marks.get("dismissed", ())):
        return []
    if same := [*marks.get(f"indicated {search.side}", ()), *marks.get(f"away {search.side}", ())]:
        # With no opposite indication at all, whatever made it a recipient stands in for one.
        opposite = marks.get(f"indicated {wanted}") or reasons
        if max(mark.day for mark in same) >= max(mark.day for mark in opposite):
            return []
    return reasons

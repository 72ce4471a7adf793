"""Snapshots (W) and incremental refreshes (X), as each stock's news (MKT-7, MKT-16)."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date

from venue.core.market.day import local_day
from venue.core.market.lines import Lines
from venue.core.market.stock import Stock
from venue.core.model.commands import Command, MarketData, StockStatus
from venue.core.model.terms import Doubt, Refusal
from venue.fix.peers.complaints import Complaints
from venue.fix.peers.feeds.book import Side
from venue.fix.peers.feeds.entries import is_todays_figure, split_entries, today
from venue.fix.peers.feeds.levels import CHANGE, DELETE, NEW, Depth
from venue.fix.peers.security import NAMING_TAGS, PARTICULAR_TAGS, names, names_stock, read_particulars, read_stock
from venue.fix.peers.values import Fields, Unreadable, read_average, read_quantity
from venue.fix.wire.inbound import Inbound, whole_number

SPARE_ENTRY_IDS = 100_000  # remembered besides those of live levels
MOST_ID_BYTES = 256
# SecurityTradingStatus(326): halted, no open and not available; resumed and ready to trade.
SUSPENDS = {2: True, 4: True, 18: True, 3: False, 17: False}
_BID, _ASK, _VOLUME, _EMPTY_BOOK = "0", "1", "B", "J"
_ANY = ""
_PRICES = {"2": "last", "4": "open", "5": "close", "9": "vwap"}
_ONCE_IN_A_SNAPSHOT = NAMING_TAGS - {"15", "455"}


class Book:
    __slots__ = ("day", "sides", "symbol")

    def __init__(self, symbol: str, day: date) -> None:
        self.symbol, self.day = symbol, day
        self.sides = {_BID: Side(is_bid=True), _ASK: Side(is_bid=False)}

    def lose(self) -> None:
        for side in self.sides.values():
            side.lose()

    def kind_of(self, id: str) -> str:
        return next((kind for kind, side in self.sides.items() if side.with_id(id)), "")


class MarketDataReader:
    def __init__(
        self, session: str, depth: Depth, lines: Lines, now_us: Callable[[], int], complaints: Complaints
    ) -> None:
        self.depth = depth
        self.wanted: dict[str, None] = {}  # symbols that only a snapshot can mend, and that are yet to be asked for
        self._session, self._lines, self._now_us, self._complaints = session, lines, now_us, complaints
        self._books: dict[str, Book] = {}
        self._asked: set[str] = set()
        self._missed_us: dict[str, int] = {}  # when news of a listed stock, or under _ANY of any, was last missed
        # Where each MDEntryID(278) has been, as a change or a deletion may name nothing else. None is no listed stock.
        self._homes: dict[str, set[str | None]] = {}
        self._most_ids = SPARE_ENTRY_IDS
        self._alerts: list[Command] = []
        self._statuses: list[StockStatus] = []  # that came with the quotes, as later versions of FIX allow

    def forget(self) -> None:
        for known in (self.wanted, self._books, self._asked, self._missed_us, self._homes):
            known.clear()

    def read(self, message: Inbound) -> list[Command]:
        """One command a stock, so that a quote whose two sides move together is never seen half moved."""
        head, entries = split_entries(message)
        news = self._snapshot(message, entries) if message.kind == "W" else self._increments(head, entries)
        return self.with_alerts(news)

    def with_alerts(self, commands: Iterable[Command]) -> list[Command]:
        """A suspension that came among the quotes goes first, also if the rest of its message is rejected."""
        statuses, self._statuses, alerts, self._alerts = self._statuses, [], self._alerts, []
        return [*statuses, *commands, *alerts]

    def stock(self, fields: Fields) -> Stock | None:
        """The line that these fields name. News of one that is not listed is none of the venue's business."""
        try:
            return self._line(fields)
        except Refusal as refusal:
            name = fields.get("55") or fields.get("48", "")
            text = f"sent news of {name[:32]!a} that is ignored: {refusal.text}"
            self._alerts += self._complaints.alert("wrong_security", text)
            return None

    def book_named(self, fields: Fields) -> tuple[Stock, Book] | tuple[None, None] | None:
        """Two Nones for a stock that is not listed. One for a wrong name, or a stock that has no book yet."""
        with suppress(Refusal):
            if names_stock(fields):
                if (stock := self._line(fields)) is None:
                    return None, None
                return (stock, self._books[stock.symbol]) if stock.symbol in self._books else None
        return None

    def finish_snapshot(self, news: MarketData, book: Book) -> None:
        """Its levels are in the book and its prices in the news. A side that it lacked is gone."""
        for side, price in zip(book.sides.values(), (news.bid, news.ask), strict=True):
            side.levels, side.is_whole = side.levels if price else [], True
        news.bid, news.ask = news.bid or 0, news.ask or 0
        self._asked.discard(book.symbol)

    def lose(self, message: Inbound | None = None) -> list[MarketData]:
        """Give up the books that a message may have changed, or with none all of them."""
        symbols = self._concerned(message) if message else [_ANY]
        missed = [symbol for symbol in symbols if symbol == _ANY or self._lines.knows(symbol, "")]
        self._missed_us |= dict.fromkeys(missed, self._now_us())
        lost = self._lose_books(self._books if _ANY in symbols else symbols)
        return [MarketData(self._session, symbol, 0, 0, missing="unreadable") for symbol in lost]

    def relist(self, symbols: Iterable[str]) -> None:
        """Their news was ignored while they were off the list."""
        self._lose_books(sorted(symbols))

    def note_id(self, id: str, symbol: str | None) -> None:
        if len(id) > MOST_ID_BYTES:
            raise Unreadable("malformed", f"MDEntryID(278) is longer than {MOST_ID_BYTES} bytes")
        if len(self._homes) >= self._most_ids:
            self._drop_dead_ids()
        self._homes.setdefault(id, set()).add(symbol)

    def _line(self, fields: Fields) -> Stock | None:
        """None if it is not listed. Raises Refusal if it is named wrongly."""
        (symbol, isin), said = names(fields), read_particulars(fields)
        try:
            stock = self._lines.find(symbol, isin, said)
        except Refusal as refusal:
            if self._lines.knows(symbol, isin, said) or refusal.code == "wrong_security":
                raise
            return None
        for tag in ("207", "275"):
            if tag in fields and self._lines.is_elsewhere(stock, fields[tag]):
                raise Refusal("wrong_security", f"the line is priced by {stock.exchange}", "MKT-1")
        return stock

    def _lose_books(self, symbols: Iterable[str]) -> list[str]:
        lost = [symbol for symbol in symbols if symbol in self._books]
        for symbol in lost:
            self._books[symbol].lose()
            self._want(symbol)
        return lost

    def _concerned(self, message: Inbound) -> list[str]:
        symbols: set[str | None] = set()
        for tag, value in message.pairs():
            if tag in ("55", "48"):
                symbols.add(value)
                symbols.update(line.symbol for line in self._lines.with_isin(value) + self._lines.called(value))
            elif tag in ("278", "280"):
                symbols.update(self._homes.get(value, ()))
        names_none = not symbols and "48" not in message.fields
        return [_ANY] if names_none else sorted(symbol for symbol in symbols if symbol)

    def _snapshot(self, message: Inbound, entries: list[Fields]) -> list[MarketData]:
        fields, now_us = message.fields, self._now_us()
        read_stock(fields)
        if tag := message.repeated(_ONCE_IN_A_SNAPSHOT):
            raise Unreadable("malformed", f"tag {tag} has two different values")
        named = {tag: fields[tag] for tag in NAMING_TAGS.intersection(fields)}
        if "15" in named:  # the first that is stated stands for the entries that state none
            named["15"] = next(value for tag, value in message.pairs() if tag == "15")
        by_line: dict[Stock, list[Fields]] = {}
        lines: dict[tuple[str | None, str | None], Stock | None] = {}
        for entry in entries or [{}]:
            key = entry.get("15"), entry.get("275")
            if key not in lines:
                lines[key] = self.stock(named | entry)
            if stock := lines[key]:
                by_line.setdefault(stock, []).append(entry)
        return [self._restate(stock, own, fields, now_us) for stock, own in by_line.items()]

    def _restate(self, stock: Stock, entries: list[Fields], fields: Fields, now_us: int) -> MarketData:
        book, news = self._book(stock, now_us), MarketData(self._session, stock.symbol)
        by_kind: dict[str, list[Fields]] = {_BID: [], _ASK: []}
        for entry in filter(None, entries):
            if "269" not in entry:
                raise Unreadable("missing_tag", "an entry has no MDEntryType(269)")
            if entry["269"] in by_kind:
                by_kind[entry["269"]].append(entry)
                if "278" in entry:
                    self.note_id(entry["278"], stock.symbol)
            else:
                self.read_figure(news, stock, entry, now_us)
        is_empty = any(entry.get("269") == _EMPTY_BOOK for entry in entries)
        for kind, side in book.sides.items():
            self.depth.restate(side, [] if is_empty else by_kind[kind], stock.market, now_us)
        self._asked.discard(stock.symbol)
        self._quote(news, book)
        news.timed_us = max([best.timed_us for side in book.sides.values() if (best := side.best())], default=0)
        _read_total_volume(news, fields)
        self._read_status(stock, fields)
        return news

    def _increments(self, head: Fields, entries: list[Fields]) -> list[MarketData]:
        now_us, named = self._now_us(), head
        changed: dict[str, MarketData] = {}
        requoted: dict[str, Book] = {}
        for entry in entries:
            if entry.get("279") not in (NEW, CHANGE, DELETE):
                raise Unreadable("malformed", "MDUpdateAction(279) must be 0, 1 or 2")
            if "55" in entry or "48" in entry:
                stock = self.stock(named := entry)
                read_stock(entry)
            else:
                stock, named = self._unnamed(entry, named)
            kind = entry.get("269", "")
            if "278" in entry and entry["279"] != DELETE:
                self.note_id(entry["278"], stock.symbol if stock and kind in ("", _BID, _ASK) else None)
            if stock is None:
                continue
            news = changed.get(stock.symbol) or changed.setdefault(
                stock.symbol, MarketData(self._session, stock.symbol)
            )
            if kind in ("", _BID, _ASK, _EMPTY_BOOK):
                book = self._book_to_change(stock, now_us)
                if self._change(book, kind, entry, stock, news, now_us):
                    requoted[stock.symbol] = book
            elif entry["279"] != DELETE:
                self.read_figure(news, stock, entry, now_us)
            _read_total_volume(news, entry)
            if "326" in entry:
                self._read_status(stock, entry)
        for symbol, book in requoted.items():
            self.requote(changed[symbol], book)
        return list(changed.values())

    def requote(self, news: MarketData, book: Book) -> None:
        self._quote(news, book)
        if news.missing == "unreadable":
            self._want(book.symbol)

    def _unnamed(self, entry: Fields, named: Fields) -> tuple[Stock | None, Fields]:
        """An entry that names no stock is about its ID's, or else the last entry's. Returns its naming fields too."""
        id = entry.get("280") or entry.get("278", "")
        homes = self._homes.get(id, set()) if entry["279"] != NEW or "280" in entry else set()
        holders = sorted(symbol for symbol in homes if symbol in self._books and self._books[symbol].kind_of(id))
        own = {tag: entry[tag] for tag in (PARTICULAR_TAGS | {"275"}).intersection(entry)}
        inherited = {tag: named[tag] for tag in NAMING_TAGS.intersection(named)} | own
        last = self._lines.lookup(*names(inherited), read_particulars(inherited))
        if holders and not (last and last.symbol in holders):
            if len(holders) > 1:
                raise Unreadable("malformed", "an entry names only an MDEntryID(278) that several stocks have")
            inherited = {"55": holders[0]} | own
        elif not holders and (None in homes or (not names_stock(inherited) and entry["279"] == DELETE and id)):
            return None, named
        elif not holders and id and entry["279"] == CHANGE and last and self._has_only_named_levels(last.symbol):
            return None, named  # a level of some book that has been lost
        read_stock(inherited)
        return self.stock(inherited), inherited

    def _has_only_named_levels(self, symbol: str) -> bool:
        """Whether an ID that its book lacks cannot be this stock's."""
        book = self._books.get(symbol)
        if book is None or not self.depth.is_full:
            return False
        return all(side.is_whole and not side.has_nameless() for side in book.sides.values())

    def _change(self, book: Book, kind: str, entry: Fields, stock: Stock, news: MarketData, now_us: int) -> bool:
        """Returns whether the quote is to be given again. A change below the best leaves it, and its age."""
        id = entry.get("280") or entry.get("278", "")
        kind = kind or (book.kind_of(id) if id else "")
        if kind == _EMPTY_BOOK:
            for side in book.sides.values():
                side.restate([])
            return True
        if not kind:
            if id and entry["279"] == DELETE and None in self._homes.get(id, ()):
                return False  # a sale, say
            unsure = [side for side in book.sides.values() if not id or entry["279"] != DELETE or side.has_nameless()]
            for side in unsure:
                side.lose()
            return bool(unsure)
        side = book.sides[kind]
        before = side.best(), len(side.levels) < 2 or side.is_in_order()
        level = self.depth.apply(side, entry, stock.market, now_us)
        if before == (side.best(), len(side.levels) < 2 or side.is_in_order()):
            return False
        news.timed_us = max(news.timed_us, level.timed_us)
        return True

    def _quote(self, news: MarketData, book: Book) -> None:
        prices = []
        for side in book.sides.values():
            best = side.best()
            doubt: Doubt | None = best.doubt if best else None
            if best and not doubt and not (best.price and (len(side.levels) < 2 or side.is_in_order())):
                doubt = "unreadable"
            prices.append(best.price if best and not doubt else 0)
            news.missing = news.missing or doubt
            if best and best.expires_us:
                news.expires_us = min(best.expires_us, news.expires_us or best.expires_us)
        news.bid, news.ask = prices
        if news.missing == "unreadable":
            text = f"sent a quote of {book.symbol} whose best bid or ask could not be made out"
            self._alerts += self._complaints.alert("message_untaken", text, "quote")

    def read_figure(self, news: MarketData, stock: Stock, entry: Fields, now_us: int) -> None:
        kind = entry["269"]
        try:
            if (kind != _VOLUME and kind not in _PRICES) or not is_todays_figure(entry, stock.market, now_us):
                return
            if kind == _VOLUME:
                news.volume = read_quantity(entry.get("271") or entry.get("270", ""), "MDEntrySize(271)")
            elif price := read_average(entry.get("270", "0")[:64], "MDEntryPx(270)"):
                setattr(news, _PRICES[kind], price)
        except Unreadable as fault:
            text = f"sent an entry of type {kind} for {stock.symbol} that is ignored: {fault.text}"
            self._alerts += self._complaints.alert("message_untaken", text, kind)

    def _read_status(self, stock: Stock, fields: Fields) -> None:
        suspends = SUSPENDS.get(whole_number(fields.get("326", "")))
        if suspends is not None and (suspends != stock.prices.suspended or self._statuses):
            self._statuses.append(StockStatus(self._session, stock.symbol, suspends))

    def _book(self, stock: Stock, now_us: int) -> Book:
        book, day = self._books.get(stock.symbol), today(stock.market, now_us)
        if book is None or book.day != day:
            book = self._books[stock.symbol] = Book(stock.symbol, day)
            self._asked.discard(stock.symbol)
        return book

    def _book_to_change(self, stock: Stock, now_us: int) -> Book:
        """One that has had no snapshot today begins as lost if news was missed, which may have been that snapshot."""
        known, book = self._books.get(stock.symbol), self._book(stock, now_us)
        if book is not known:
            missed_us = max(self._missed_us.get(key, 0) for key in (stock.symbol, _ANY))
            if missed_us and local_day(missed_us, stock.market.setup.timezone) == book.day:
                self._lose_books([stock.symbol])
        return book

    def _want(self, symbol: str) -> None:
        if symbol not in self._asked:
            self._asked.add(symbol)
            self.wanted[symbol] = None

    def _drop_dead_ids(self) -> None:
        self._homes = {}
        for book in self._books.values():
            for level in (level for side in book.sides.values() for level in side.levels if level.id):
                self._homes.setdefault(level.id, set()).add(book.symbol)
        self._most_ids = 2 * len(self._homes) + SPARE_ENTRY_IDS


def _read_total_volume(news: MarketData, fields: Fields) -> None:
    """FIX 4.2 has no entry type for the day's volume, but TotalVolumeTraded(387)."""
    if "387" in fields:
        with suppress(Unreadable):
            news.volume = read_quantity(fields["387"], "TotalVolumeTraded(387)")

"""Plain news of the best bid and ask, which is nearly all that a feed without depth sends, read by patterns.

It gives what `market_data.py` would, several times as fast, and leaves to it every message with anything else in it.
"""

import re
from functools import lru_cache

from venue.core.market.stock import Stock
from venue.core.model.commands import MarketData
from venue.fix.peers.feeds.book import Level, Side
from venue.fix.peers.feeds.entries import dated, level_price
from venue.fix.peers.feeds.market_data import MOST_ID_BYTES, Book, MarketDataReader
from venue.fix.peers.values import Fields, Unreadable
from venue.fix.wire.framing import SOH

MOST_NAMES = 200_000  # remembered at once
VALUE = "[^\x01=]{1,64}+\x01"
# Fields are in the standard's order. `(?:…|)` is an optional one, which `re` matches faster than `(?:…)?`.
NAMING = f"(?:55={VALUE}|(?=48=))(?:(?=2[67])|(?:48={VALUE}|)(?:22={VALUE}|)(?:167={VALUE}|)(?:207={VALUE}|))"
_MARKS = (
    f"(?:272=([0-9]{{8}})\x01|)(?:273=([0-9:.]{{8,18}})\x01|)(?:274={VALUE}|)(?:336={VALUE}|)(?:625={VALUE}|)"
    f"(?:276=A\x01|)(?:346={VALUE}|)(?:290=1\x01|)(?:1023=1\x01|)(?:451={VALUE}|)(?:83={VALUE}|)"
    f"(?:(?:[5-9]|[1-9][0-9])[0-9]{{3}}={VALUE})*"  # the vendor's own
)
_TRAILER_LENGTH = 7
_BID = "0"
_read_marks = re.compile(_MARKS).fullmatch
_price = lru_cache(maxsize=32_768)(level_price)


def _entry_pattern(action: str, first_tag: str, naming: str) -> re.Pattern[str]:
    """Text that is no such entry makes one with no type."""
    return re.compile(
        f"{action}269=([0-9A-C])\x01(?:278=([^\x01=]{{1,{MOST_ID_BYTES}}}+)\x01|)({naming})"
        f"(?:270=([0-9.]{{1,32}}+)\x01|)(?:15=([A-Z]{{3}})\x01|)(?:271=([1-9][0-9]{{0,11}}+)\x01|)"
        f"((?={first_tag}=|\\Z)|(?:(?!{first_tag}=)[^\x01]*\x01){{1,12}})|(?s:.+)"
    )


_ENTRIES = {
    "W": _entry_pattern("", "269", "").findall,
    "X": _entry_pattern("279=[01]\x01", "279", f"{NAMING}|").findall,
}


class Tops:
    def __init__(self, session: str, reader: MarketDataReader) -> None:
        self._session, self._reader = session, reader
        self._named: dict[str, tuple[Stock, Book] | tuple[None, None]] = {}  # by the fields that name it

    def forget(self) -> None:
        """Call it when the list or the books have changed."""
        self._named.clear()

    def read(self, text: str, start: int, kind: str, naming: str, count: int, now_us: int) -> list[MarketData] | None:
        """The entries from `start` on, or None if they are not all plain. `naming` is what came before them."""
        entries = _ENTRIES[kind](text, start, len(text) - _TRAILER_LENGTH)
        if len(entries) != count:
            return None
        changed: dict[Book, MarketData] = {}
        placed: list[tuple[Side, Level, str]] = []
        figures: list[tuple[MarketData, Stock, Fields]] = []
        stock = book = news = current = None
        for entry_type, id, named, price, currency, size, marks in entries:
            if current is None or (named and named != current):
                current = named or naming
                if not (found := self._named.get(current) or self._find(current)):
                    return None
                stock, book = found
                if stock and book:
                    if now_us >= stock.market.ends_us or book.day != stock.market.day:
                        del self._named[current]
                        return None
                    news = changed.get(book) or changed.setdefault(book, MarketData(self._session, book.symbol))
            if stock is None or book is None or news is None:
                if id or currency or not (entry_type and _read_marks(marks)):
                    return None
            elif currency and currency != stock.currency:
                return None
            elif side := book.sides.get(entry_type):
                level = Level(_price(price), id)
                if not level.price or (news.bid if entry_type == _BID else news.ask):
                    return None
                if id or marks:
                    if not (self._replaces(side, id, kind, bool(named)) and _time(level, marks, stock, now_us)):
                        return None
                    news.timed_us = max(news.timed_us, level.timed_us)
                placed.append((side, level, book.symbol))
                if entry_type == _BID:
                    news.bid = level.price
                else:
                    news.ask = level.price
            elif entry_type and not id and (times := _read_marks(marks)):
                fields = {"269": entry_type, "270": price, "271": size, "272": times[1], "273": times[2]}
                figures.append((news, stock, {tag: value for tag, value in fields.items() if value}))
            else:
                return None
        for side, level, symbol in placed:
            side.levels = [level]
            if level.id:
                self._reader.note_id(level.id, symbol)
        for figure in figures:
            self._reader.read_figure(*figure, now_us)
        for book, news in changed.items():
            if kind == "W":
                self._reader.finish_snapshot(news, book)
            elif (news.bid is None) != (news.ask is None):
                self._reader.requote(news, book)
        return [*changed.values()]

    def _replaces(self, side: Side, id: str, kind: str, is_named: bool) -> bool:
        """Whether an entry that may have an ID or a position is surely this stock's, and all of its side."""
        if kind == "W" or (is_named and self._reader.depth.configured == "top"):
            return True
        return len(side.levels) <= 1 and (not id or side.with_id(id) is not None)

    def _find(self, naming: str) -> tuple[Stock, Book] | tuple[None, None] | None:
        if len(self._named) >= MOST_NAMES:
            self._named.clear()
        if found := self._reader.book_named(dict(field.split("=") for field in naming.split(SOH)[:-1])):
            self._named[naming] = found
        return found


def _time(level: Level, marks: str, stock: Stock, now_us: int) -> bool:
    """Give the level its time. False if that is amiss, or if it has any mark that matters."""
    if not (times := _read_marks(marks)):
        return False
    try:
        day, level.timed_us = dated(times[1], times[2] or "", stock.market, now_us)
    except Unreadable:
        return False
    return day in (None, stock.market.day) and (level.timed_us > 0 or not times[2])

"""Plain news of the best bid and ask, which is nearly all that a feed without depth sends, read by two patterns.

It gives what `market_data.py` would, several times as fast, and leaves to it every message with anything else in it.
It may have replaced some best levels by then, which reading the message again does in the same way.
"""

import re
from collections.abc import Callable
from functools import lru_cache

from venue.config.model import FixSession
from venue.core.market.stock import Stock
from venue.core.model.commands import Command, MarketData
from venue.fix.peers.feeds.book import Level
from venue.fix.peers.feeds.entries import dated, level_price
from venue.fix.peers.feeds.market_data import MOST_ID_BYTES, Book, MarketDataReader
from venue.fix.peers.values import Fields, Unreadable
from venue.fix.wire.framing import SOH
from venue.fix.wire.layouts import TIMESTAMP

MOST_NAMES = 200_000  # remembered at once
_VALUE = "[^\x01=]{1,64}\x01"
# Fields are in the standard's order. `(?:…|)` is an optional one, which `re` matches faster than `(?:…)?`.
_NAMING = f"(?:55={_VALUE}|(?=48=))(?:48={_VALUE}|)(?:22={_VALUE}|)(?:167={_VALUE}|)(?:207={_VALUE}|)"
_UNREAD = f"(?:(?:276=A|290=1|1023=1)\x01|(?:83|274|336|346|451|625)={_VALUE})"
_ENTRY = re.compile(
    f"(?:279=([01])\x01|)269=([0-9A-C])\x01(?:278=([^\x01=]{{1,{MOST_ID_BYTES}}})\x01|)({_NAMING}|)"
    f"(?:270=([0-9.]{{1,32}})\x01|)(15={_VALUE}|)(?:271=([1-9][0-9]{{0,11}})\x01|)"
    f"(?:272=([0-9]{{8}})\x01|)(?:273=([0-9:.]{{8,18}})\x01|)((?=2[67]9=|\\Z)|{_UNREAD}{{1,8}})"
    "|(?s:.+)"  # anything else makes an entry with no type
)
_TRAILER_LENGTH = 7
_price = lru_cache(maxsize=32_768)(level_price)


def head_pattern(settings: FixSession, comp_id: str) -> re.Pattern[str]:
    """What comes before the entries. Its groups are tags 35, 34, 49, 52 and 56, the stock's naming, and 268."""
    version, sender, target = (re.escape(text) for text in (settings.version, settings.name, comp_id))
    other = f"(?:(?:50|57|75|115|128|142|143|262|369)={_VALUE})*"
    own = f"(?:34=([1-9][0-9]{{0,8}})|(49={sender})|52=({TIMESTAMP})|(56={target}))\x01"
    start = f"8=FIX\\.{version}\x019=[0-9]+\x0135=([WX])\x01"
    return re.compile(f"{start}(?:{other}{own}){{4}}{other}({_NAMING}|)268=([1-9][0-9]{{0,2}})\x01")


class Tops:
    def __init__(self, session: str, reader: MarketDataReader, now_us: Callable[[], int]) -> None:
        self._session, self._reader, self._depth, self._now_us = session, reader, reader.depth, now_us
        self._named: dict[str, tuple[Stock, Book] | tuple[None, None]] = {}  # by the fields that name it

    def forget(self) -> None:
        """Call it when the list or the books have changed."""
        self._named.clear()

    def read(self, text: str, start: int, is_snapshot: bool, naming: str, count: int) -> list[Command] | None:
        """The entries from `start` on, or None if they are not all plain."""
        entries = _ENTRY.findall(text, start, len(text) - _TRAILER_LENGTH)
        if len(entries) != count or self._depth.has_levels:
            return None
        now_us, is_top = self._now_us(), self._depth.configured == "top"
        changed: dict[Book, MarketData] = {}
        figures: list[tuple[MarketData, Stock, Fields]] = []
        stock = book = news = priced_in = None
        for action, kind, id, named, price, currency, size, day, clock, rest in entries:
            if (
                not kind
                or (named if is_snapshot else not action)
                or (action and is_snapshot)
                or (rest and _repeats(rest))
            ):
                return None
            if priced_in is None or (named and (named != naming or currency != priced_in)):
                naming, priced_in = named or naming, currency
                if not (found := self._named.get(naming + currency) or self._find(naming + currency)):
                    return None
                stock, book = found
                if stock and book:
                    if now_us >= stock.market.ends_us or book.day != stock.market.day:
                        del self._named[naming + currency]
                        return None
                    news = changed.get(book) or changed.setdefault(book, MarketData(self._session, book.symbol))
            elif currency != priced_in:
                return None
            if not (stock and book and news):
                if id:
                    return None
                continue
            side = book.sides.get(kind)
            if side is None:
                if id:
                    return None
                fields = {"269": kind, "270": price, "271": size, "272": day, "273": clock}
                figures.append((news, stock, {tag: value for tag, value in fields.items() if value}))
                continue
            level = Level(_price(price), id)
            if not level.price:
                return None
            if is_snapshot:
                if (news.bid if kind == "0" else news.ask) is not None:
                    return None
            elif len(side.levels) > 1 or (id and not (is_top and named) and not side.with_id(id)):
                return None
            if day or clock:
                if not _time(level, day, clock, stock, now_us):
                    return None
                news.timed_us = max(news.timed_us, level.timed_us)
            if id:
                self._reader.note_id(id, book.symbol)
            side.levels = [level]
            if kind == "0":
                news.bid = level.price
            else:
                news.ask = level.price
        return self._reader.conclude(changed, figures, is_snapshot, now_us)

    def _find(self, naming: str) -> tuple[Stock, Book] | tuple[None, None] | None:
        """None unless it is a stock that has a book, or one that is none of the venue's business."""
        if len(self._named) >= MOST_NAMES:
            self._named.clear()
        fields = dict(field.split("=") for field in naming.split(SOH)[:-1])
        if found := self._reader.book_named(fields):
            self._named[naming] = found
        return found


def _repeats(rest: str) -> bool:
    return rest.count("276=A") > 1 or rest.count("290=1") > 1


def _time(level: Level, day: str, clock: str, stock: Stock, now_us: int) -> bool:
    """Give the level its time. False if anything is amiss with that."""
    try:
        local_day, level.timed_us = dated(day or None, clock, stock.market, now_us)
    except Unreadable:
        return False
    return local_day in (None, stock.market.day) and (level.timed_us > 0 or not clock)

"""Which level an entry is about, by the way in which its feed keeps a book (MKT-7)."""

from typing import Literal

from venue.core.market.day import MarketDay
from venue.fix.peers.feeds.book import MOST_LEVELS, Level, Side
from venue.fix.peers.feeds.entries import position_of, read_level
from venue.fix.peers.values import Fields

NEW, CHANGE, DELETE = "0", "1", "2"  # MDUpdateAction(279)


class Depth:
    """One feed's habits, as they are configured or as it has shown them."""

    def __init__(self, configured: Literal["top", "full"] | None) -> None:
        self.configured, self.is_full = configured, configured == "full"
        self._deepest = 1  # of the positions that it sends
        self._from_zero = False

    @property
    def has_levels(self) -> bool:
        """Whether it keeps a book, or has shown that an entry at position 1 may not be all of its side."""
        return self.is_full or self._from_zero or (self._deepest > 1 and self.configured != "top")

    def restate(self, side: Side, entries: list[Fields], market: MarketDay, now_us: int) -> None:
        """From a snapshot."""
        if len(entries) > 1:
            self._from_zero = self._from_zero or {0, 1} <= {position_of(entry) for entry in entries}
            self._deepest = max(self._deepest, len(entries))
            self.is_full = self.configured != "top"
        side.restate([(read_level(entry, market, now_us), self._position(entry)) for entry in entries])
        if self.configured == "top":
            side.levels = [best] if (best := side.best()) else []

    def apply(self, side: Side, entry: Fields, market: MarketDay, now_us: int) -> Level:
        """An incremental entry. Returns it as a level, whatever became of it."""
        action, position = entry["279"], self._position(entry)
        level = read_level(entry, market, now_us)
        is_deep = position > 1 or (not position and not self.is_full and "G" in entry.get("276", "").split())
        if is_deep and (self.configured == "top" or not position):
            return level
        old = side.with_id(entry.get("280") or level.id) if level.id or "280" in entry else None
        by_id = old is not None or (action == NEW and bool(level.id))
        old = old or self._unnamed(side, level, action, position)
        if old and "270" not in entry and action == CHANGE:
            level = read_level(entry, market, now_us, old)
        if old is None and action != NEW and self._is_astray(side, level, action):
            side.lose()
        elif old is None and action == CHANGE and "270" not in entry:
            pass  # only a size, of no level that is known
        elif action == DELETE:
            if old:
                side.remove(old)
        elif position and not by_id:
            self._put_at(side, level, position, old)
        elif self.is_full:
            self._put_among(side, level, position, old)
        else:
            self._put_on_top(side, level, position, old)
        if self.configured == "top":
            del side.levels[1:]  # the feed's news of a level that has been pushed down is ignored
        return level

    def _position(self, entry: Fields) -> int:
        """From 1, or 0 for none."""
        if "290" not in entry and "1023" not in entry:
            return 0
        position = (position_of(entry) or 0) + self._from_zero
        self._deepest = max(self._deepest, position)
        return position

    def _unnamed(self, side: Side, level: Level, action: str, position: int) -> Level | None:
        """The level that an entry means, when no level has its ID."""
        same_price = side.at_price(level.price, level.origin, nameless=bool(level.id)) if level.price else None
        if position and action == CHANGE:
            return side.at_position(position)
        if position and action == DELETE:
            there = side.at_position(position)
            return same_price or (None if there.price and level.price else there)
        if position:
            return same_price if level.id else None
        if level.price and (self.is_full or action == DELETE):
            return same_price
        only = side.levels[0] if len(side.levels) == 1 else None
        return only if only and not (level.id and only.id) and (only.price or not self.is_full) else None

    def _is_astray(self, side: Side, level: Level, action: str) -> bool:
        """Whether a change or a deletion that fits no level may still be about one that counts."""
        if self.is_full and not side.is_whole:
            return True
        if level.id:
            unplaced = not level.price or (self.is_full and action == CHANGE)
            return unplaced and side.has_nameless()
        return not level.price and bool(side.levels) and (action == DELETE or level.empty)

    def _put_at(self, side: Side, level: Level, position: int, old: Level | None) -> None:
        if old:
            side.replace(old, level)
        else:
            side.insert_at(position, level, MOST_LEVELS if self.is_full and self._deepest == 1 else self._deepest)

    def _put_among(self, side: Side, level: Level, position: int, old: Level | None) -> None:
        if old:
            side.remove(old)
            level.id = level.id or old.id
        if level.id or not level.empty:
            side.add(level, position)

    def _put_on_top(self, side: Side, level: Level, position: int, old: Level | None) -> None:
        """FIX keeps a level that has an ID until it is deleted. Any other lasts until the next on its side."""
        if not level.id or self.configured == "top":
            side.levels = [level]
            return
        side.levels = [other for other in side.levels if other is not old and (other.id or position > 1)]
        side.add(level, position)

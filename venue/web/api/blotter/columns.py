"""What each column of a blotter holds: by the trader's own word, or else by its header."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Literal, NamedTuple, get_args

from msgspec import Meta, Struct

from venue.markets.faults import quoted
from venue.web.api.blotter import units
from venue.web.api.blotter.dialects import COLUMNS, CURRENCIES, FALLBACKS, HINTS, OTHER_PRICES, UNREAD, Role, title_key

MOST_CORRECTIONS = 200
MOST_HEADER_LENGTH = 200
Header = Annotated[str, Meta(min_length=1, max_length=MOST_HEADER_LENGTH)]
Corrections = Annotated[dict[Header, Role | Literal["ignore"]], Meta(max_length=MOST_CORRECTIONS)]
Contents = defaultdict[int, list[tuple[int, str]]]  # each column's filled cells, with their rows

_ROLES: dict[str, Role] = {role: role for role in get_args(Role)}
_ORDER = {key: place for place, key in enumerate((*COLUMNS, *FALLBACKS))}
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_RUN_TOGETHER = re.compile("limit|lmt|filled|remain|leaves|status")  # as in CLIENTLIMIT
AMOUNTS: tuple[Role, ...] = ("quantity", "available", "filled", "cancelled", "idle", "placed_away")
_KINDS_OF_ORDER = ("type", "action", "direction", "product", "instruction")
_SPARE = ("exchange", "trader")  # of two such columns the first is read, with a warning
# Left unread, each of these could offer too much or at any price, unless the file has one of the columns beside it.
_GRAVE: dict[Role, tuple[Role, ...]] = {
    "stop": (),
    "limit": ("limit",),
    "status": ("status",),
    "available": ("available", "filled", "idle"),
    "filled": ("available", "filled", "idle"),
}


class ColumnReading(Struct):
    header: str
    read_as: Role | None = None
    correction: str = ""  # the key in the trader's `blotter_columns` that says so
    warning: str = ""


class _Claim(NamedTuple):
    role: Role
    is_fallback: bool
    order: int


def _claim(header: str) -> _Claim | None:
    key, currency = title_key(header), ""
    if key not in _ORDER and key[-3:].upper() in CURRENCIES:
        key, currency = key[:-3], key[-3:].upper()
    elif key not in _ORDER and COLUMNS.get(key.removesuffix("shares")) in AMOUNTS:
        key = key.removesuffix("shares")
    role = COLUMNS.get(key) or FALLBACKS.get(key)
    if role is None or (currency and role != "limit"):
        return None
    return _Claim(role, key in FALLBACKS, _ORDER[key])


def _looks_like(header: str) -> Role | None:
    key, words = title_key(header), [word.lower() for word in _WORDS.findall(header)]
    words += _RUN_TOGETHER.findall(key)
    is_other_price = key.endswith(("price", "px")) and OTHER_PRICES & {*words} and not {"limit", "lmt"} & {*words}
    if key in UNREAD or is_other_price:
        return None
    roles = [HINTS[word] for word in words if word in HINTS]
    return next((role for role in _GRAVE if role in roles), roles[0] if roles else None)


class Layout:
    """How one header row is read."""

    def __init__(self, headers: list[str], corrections: Mapping[str, str]) -> None:
        self.columns = [ColumnReading(header[:MOST_HEADER_LENGTH]) for header in headers]
        self.places: dict[Role, list[int]] = {}  # the best first
        self._claims: dict[int, _Claim] = {}
        corrected = {title_key(header): header for header in corrections}
        for place, column in enumerate(self.columns):
            if not column.header:
                continue
            claim, column.correction = _claim(column.header), corrected.get(title_key(column.header), "")
            if column.correction:
                role = _ROLES.get(corrections[column.correction])
                claim = _Claim(role, False, -1) if role else None
            if claim:
                self._claims[place] = claim
        for place, claim in sorted(self._claims.items(), key=lambda item: item[1][1:3]):
            rivals = self.places.setdefault(claim.role, [])
            if not (rivals and claim.is_fallback and not self._claims[rivals[0]].is_fallback):
                rivals.append(place)
                self.columns[place].read_as = claim.role
        self.fallbacks = {role for role, places in self.places.items() if self._claims[places[0]].is_fallback}
        limits = " ".join(self.columns[place].header for place in self.places.get("limit", ()))
        self.limit_currency = min(units.currencies(limits), default="")
        # Such as `Trade Type`: not read, but a `Short` or a `Cancel` there still counts.
        self.other_types = [
            place
            for place, column in enumerate(self.columns)
            if not (column.read_as or column.correction) and title_key(column.header).endswith(_KINDS_OF_ORDER)
        ]
        self.has_quantity = not self.places.keys().isdisjoint(("quantity", "available", "idle"))

    def named_columns(self) -> list[ColumnReading]:
        return [column for column in self.columns if column.header]

    def review(self, contents: Callable[[], Contents]) -> list[str]:
        """Warns of each doubtful column, and returns why the file cannot be read with certainty, if it cannot."""
        causes = [] if self.has_quantity else ["the header has no column `quantity`"]
        if "limit" in self.fallbacks:
            self.columns[self.places["limit"][0]].warning = "taken for the limit, as no column is named so"
        causes += self._rivals(contents)
        for place, column in enumerate(self.columns):
            is_number = column.read_as == "limit" or column.read_as in AMOUNTS
            if is_number and not units.are_plain(column.header, is_price=column.read_as == "limit"):
                causes.append(
                    f"{quoted(column.header)} is not plainly in shares, or a price in one currency; rename it"
                )
            if column.read_as or column.correction or column.warning:
                continue
            claim = self._claims.get(place)
            like = claim.role if claim else _looks_like(column.header)
            if like and contents()[place]:
                column.warning = f"not read, though it looks like `{like}`"
                if not claim and self._lacks(like):
                    causes.append(f"{quoted(column.header)} looks like `{like}`; say what it is, or rename it")
        return causes

    def _rivals(self, contents: Callable[[], Contents]) -> Iterator[str]:
        for role, (first, *others) in self.places.items():
            for other in others:
                if role == "symbol" or contents()[first] == contents()[other]:
                    continue
                taken, rival = quoted(self.columns[first].header), self.columns[other]
                rival.warning = f"it could be `{role}`, and so could {taken}"
                if role in _SPARE:
                    rival.read_as = None
                else:
                    yield f"{taken} and {quoted(rival.header)} could each be `{role}`, and differ; say which is not"

    def _lacks(self, role: Role) -> bool:
        return role in _GRAVE and all(other not in self.places or other in self.fallbacks for other in _GRAVE[role])

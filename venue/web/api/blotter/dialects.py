"""The words of `dialects.yaml`, as tables for looking up."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path
from typing import Literal, TypeVar
from unicodedata import normalize

import msgspec

from venue.markets.tables import header_key

T = TypeVar("T")
Role = Literal[
    "symbol", "exchange", "currency", "security_type", "side", "short", "status", "order_type", "quantity",
    "available", "filled", "cancelled", "idle", "placed_away", "limit", "stop", "trader",
]  # fmt: skip


class _Dialect(msgspec.Struct, forbid_unknown_fields=True):
    columns: dict[Role, list[str]] = {}
    fallbacks: dict[Role, list[str]] = {}
    unread: list[str] = []
    other_prices: list[str] = []
    hints: dict[Role, list[str]] = {}
    sides: dict[Literal["buy", "sell", "short"], list[str]] = {}
    flags: dict[Literal["set", "clear"], list[str]] = {}
    statuses: dict[Literal["open", "part_filled", "finished", "stopped"], list[str]] = {}
    order_types: dict[Literal["market", "limit", "triggered", "plain", "other"], list[str]] = {}
    no_limit: list[str] = []
    security_types: dict[Literal["shares", "bond", "warrant"], list[str]] = {}
    totals: list[str] = []
    currencies: list[str] = []
    currency_signs: dict[str, str] = {}
    scales: list[str] = []
    exchanges: dict[str, str] = {}


def title_key(header: str) -> str:
    """`% Filled` and `Qty $` are not `Filled` and `Qty`."""
    return header_key(normalize("NFKC", header).replace("%", "pct").replace("$", "dollars"))


@lru_cache(maxsize=256)
def word_key(text: str) -> str:
    """A sign is not noise: -1 is a sell in some systems, and 1 is FIX's buy."""
    text = normalize("NFKC", text)
    return header_key(text) if text[:1].isalpha() else text.removesuffix(".0")


_DIALECTS = msgspec.yaml.decode(Path(__file__).with_suffix(".yaml").read_bytes(), type=dict[str, _Dialect]).values()


def _meanings(section: Callable[[_Dialect], dict[T, list[str]]]) -> dict[str, T]:
    meanings: dict[str, T] = {}
    for dialect in _DIALECTS:
        for meaning, words in section(dialect).items():
            for word in words:
                if meanings.setdefault(header_key(word) or word, meaning) != meaning:
                    raise ValueError(f"dialects.yaml gives {word!r} two meanings")
    return meanings


def _words(section: Callable[[_Dialect], Iterable[str]]) -> list[str]:
    return [word for dialect in _DIALECTS for word in section(dialect)]


COLUMNS = _meanings(lambda dialect: dialect.columns)
FALLBACKS = _meanings(lambda dialect: dialect.fallbacks)
HINTS = _meanings(lambda dialect: dialect.hints)
SIDES = _meanings(lambda dialect: dialect.sides)
FLAGS = _meanings(lambda dialect: dialect.flags)
STATUSES = _meanings(lambda dialect: dialect.statuses)
ORDER_TYPES = _meanings(lambda dialect: dialect.order_types)
SECURITY_TYPES = _meanings(lambda dialect: dialect.security_types)
UNREAD = frozenset(map(header_key, _words(lambda dialect: dialect.unread)))
OTHER_PRICES = frozenset(_words(lambda dialect: dialect.other_prices))
TOTALS = frozenset(map(header_key, _words(lambda dialect: dialect.totals)))
NO_LIMIT = frozenset(_words(lambda dialect: dialect.no_limit))
CURRENCIES = frozenset(_words(lambda dialect: dialect.currencies))
CURRENCY_SIGNS = {sign.upper(): code for dialect in _DIALECTS for sign, code in dialect.currency_signs.items()}
SCALES = frozenset(_words(lambda dialect: dialect.scales))
EXCHANGES = {name: mic for dialect in _DIALECTS for name, mic in dialect.exchanges.items()}

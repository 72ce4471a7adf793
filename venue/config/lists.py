"""The `instruments` section, and the layouts of exchanges' files, which are written with the same settings."""

import codecs
import glob
import re
from collections.abc import Iterable, Mapping
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any

from msgspec import structs

from venue.config.markets import MARKET_KEYS, MarketEntry
from venue.config.profiles import BUILT_IN as PROFILES
from venue.config.profiles import Profiles
from venue.config.reading import values
from venue.config.reading.document import Node, read_document
from venue.config.reading.schema import Fields, Keys, Reader, Unusable, list_of, map_of, refuse, scalar, unread
from venue.core.market.day import MarketDay, local_day
from venue.core.model.rows import Today
from venue.core.model.terms import InstrumentType
from venue.core.model.units import MOST_QUANTITY
from venue.markets import names
from venue.markets.faults import Fault, InputError, quoted, suggestion
from venue.markets.instruments import Listing, read_lists
from venue.markets.lists.cells import COLUMNS, DAILY_COLUMNS
from venue.markets.lists.daily import Period
from venue.markets.lists.facts import MarketFacts
from venue.markets.lists.layout import BUILT_IN, Adds, Layout, ListFile, Restrictions, Rule, Sign

MOST_LAYERS = 8
_RESTRICTIONS = ("restricted_flags", "flag_ends", "required_flags", "restricted_types")
_FACTS = ("default_lot", "adv_days", "currency", "exchange", *_RESTRICTIONS)


def encoding(text: str) -> str:
    try:
        name = codecs.lookup(text.replace("windows-874", "cp874")).name
        b"\xff,a".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError("is not an encoding, such as big5, cp949, cp874 or cp1252") from None
    return {"big5": "cp950", "euc_kr": "cp949"}.get(name, name)  # as Windows extends them


def _pattern(text: str) -> str:
    try:
        return re.compile(text).pattern
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"is not a regular expression: {error}") from None


def _suffix(text: str) -> str:
    return names.symbol("A" + ("." if text[:1].isalnum() else "") + text.upper())[1:]


def _pairs(key: Reader[str]) -> Reader[tuple[tuple[str, tuple[str, ...]], ...]]:
    def read(node: Node, faults: list[Fault]) -> tuple[tuple[str, tuple[str, ...]], ...]:
        if isinstance(node.value, dict):
            faults += [each.fault("needs a value") for each in node.value.values() if not each.items]
        return tuple(map_of(key, _TEXTS)(node, faults).items())

    return read


def _sign(node: Node, faults: list[Fault]) -> Sign:
    if isinstance(node.value, dict):
        sign: Sign = Fields(Sign, headers=_TEXTS, market=values.market_code)(node, faults)
        return sign
    return Sign(_TEXTS(node, faults))


_TEXTS = list_of(scalar(str))
_CONDITION = list_of(_pairs(scalar(str)))
_RULE = Fields(
    Rule,
    when=_CONDITION,
    suffix=scalar(_suffix),
    type=values.one_of(InstrumentType),
    flags=list_of(values.flag),
    currency=values.currency,
    exchange=values.mic,
)
_SETTINGS: dict[str, Reader[Any]] = {
    "market": values.market_code,
    "encoding": scalar(encoding),
    "sheets": _TEXTS,
    "columns": _pairs(values.one_of(*(column.name for column in COLUMNS + DAILY_COLUMNS))),
    "ignore": _TEXTS,
    "where": _CONDITION,
    "expect": _pairs(scalar(str)),
    "code": scalar(_pattern),
    "digits": values.whole(1, 32),
    "suffix": scalar(_suffix),
    "lot": values.whole(1, MOST_QUANTITY),
    "lots_vary": values.truth,
    "derive": list_of(_RULE),
    "adds": values.one_of(Adds),
    "restrictions": values.one_of(Restrictions),
}
_LAYOUT_KEYS = Keys(_SETTINGS | {"layout": unread, "known_by": list_of(_sign), "loads_anywhere": values.truth})


def _daily(node: Node, faults: list[Fault]) -> Path:
    """A pattern for `glob`, in which only what the user wrote is special."""
    path = values.path(node, faults)
    if path.is_dir():
        return path
    written = Path(str(node.value))
    if not glob.has_magic(str(written)):
        values.existing_file(node, faults)
    elif not glob.has_magic(str(written.parent)) and not path.parent.is_dir():
        raise refuse(node, faults, f"{path.parent} is not a folder")
    return glob.escape(str(node.file.parent)) / written


ENTRY_KEYS = Keys(_SETTINGS | {"layout": unread, "file": values.existing_file, "daily": _daily})


def list_file(node: Node, faults: list[Fault]) -> ListFile:
    if isinstance(node.value, str):
        return ListFile(values.existing_file(node, faults))
    noted, stated = len(faults), ENTRY_KEYS(node, faults)
    if ("file" in node.entries) == ("daily" in node.entries):
        raise refuse(node, faults, "needs either `file` or `daily`")
    layout = _named_layout(stated.pop("layout"), faults, 0) if "layout" in stated else None
    if len(faults) > noted:
        raise Unusable
    path = stated.pop("file", None) or stated.pop("daily")
    return ListFile(path, Layout(**stated), layout, daily="daily" in node.entries)


def _named_layout(name: Node, faults: list[Fault], depth: int) -> Layout:
    text = scalar(str)(name, faults)
    built_in = {path.stem: path for path in sorted(BUILT_IN.glob("*.yaml"))}
    if text == "none":
        return Layout()
    if depth > MOST_LAYERS:
        raise refuse(name, faults, f"layouts name each other in a circle, or more than {MOST_LAYERS} deep")
    if text not in built_in and not text.endswith((".yaml", ".yml", ".json")):
        raise refuse(name, faults, f"{quoted(text)} is not a layout or a .yaml file{suggestion(text, built_in)}")
    return _layout_in(built_in.get(text) or values.existing_file(name, faults), faults, depth)


def _layout_in(path: Path, faults: list[Fault], depth: int = 0) -> Layout:
    try:
        stated = _LAYOUT_KEYS(read_document(path, faults), faults)
    except InputError as error:
        faults += error.faults
        raise Unusable from None
    base = _named_layout(stated.pop("layout"), faults, depth + 1) if "layout" in stated else Layout()
    return Layout(**stated).over(structs.replace(base, known_by=()))


@cache
def built_in_layouts() -> list[Layout]:
    faults: list[Fault] = []
    layouts = [_layout_in(path, faults) for path in sorted(BUILT_IN.glob("*.yaml"))]
    if faults:
        raise InputError(faults)
    return layouts


def read_configured(files: Iterable[ListFile], markets: Mapping[str, MarketEntry], now_us: int) -> Listing:
    facts = {}
    for code, entry in markets.items():
        market = entry.market
        today = MarketDay(market, Today(local_day(now_us, market.timezone)))
        # From the exchange's close, the core takes a listed close for tomorrow's (MKT-17).
        is_over = not today.trading or now_us >= today.exchange_close_us
        period = Period(market.adv_days, today.day - timedelta(days=not is_over), today.previous_day, today.trades_on)
        facts[code] = MarketFacts(
            lot=entry.default_lot,
            period=period,
            currency=market.currency,
            exchange=market.exchange,
            restricting_flags=(*market.restricted_flags, *market.flag_ends_s),
            required_flags=market.required_flags,
            restricted_types=market.restricted_types,
        )
    return read_lists(files, facts, built_in_layouts, _usual)


def read_alone(paths: Iterable[Path], market: str = "", encoding: str = "") -> Listing:
    """Files and daily folders with no configuration: by the built-in profiles, and with no clock."""
    settings = Layout(market=market, encoding=encoding)
    files = (ListFile(path, settings, daily=path.is_dir()) for path in paths)
    return read_lists(files, _usual(), built_in_layouts, _usual)


@cache
def _usual() -> dict[str, MarketFacts]:
    facts, profiles = {}, Profiles()
    for name in ("asia", "canada"):
        for code, node in profiles.named(Node(PROFILES, 0, "", name), []).markets.items():
            stated = {key: MARKET_KEYS.readers[key](each, []) for key, each in node.entries.items() if key in _FACTS}
            facts[code] = MarketFacts(
                lot=stated.get("default_lot"),
                period=Period(stated["adv_days"]),
                currency=stated["currency"],
                exchange=stated["exchange"],
                restricting_flags=(*stated.get("restricted_flags", ()), *stated.get("flag_ends", ())),
                required_flags=stated.get("required_flags", ()),
                restricted_types=stated.get("restricted_types", ()),
            )
    return facts

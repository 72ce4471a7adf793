"""What a message says of its stock. The core holds it against the list (MKT-16)."""

import re

from venue.core.model.commands import Particulars
from venue.core.model.terms import CodeKind, InstrumentType
from venue.fix.peers.values import MOST_TEXT_BYTES, Fields, Unreadable

Types = tuple[InstrumentType, ...]
# Order systems call whatever trades like a share a common stock.
_SHARES: Types = ("equity", "etf", "reit")
_FUNDS: Types = ("etf", "reit")
# SecurityType(167), with the usual words that are not FIX's own. Any other is a type that no line has.
_SECURITY_TYPES: dict[str, Types | None] = {
    **dict.fromkeys(("CS", "COMMON", "ADR", "GDR"), _SHARES),
    **dict.fromkeys(("EQ", "EQUITY", "STK", "STOCK"), (*_SHARES, "preferred")),
    **dict.fromkeys(("MF", "ETF", "REIT"), _FUNDS),
    **dict.fromkeys(("CORP", "CB", "GOVT", "MUNI", "TBOND", "BOND"), ("bond",)),
    **dict.fromkeys(("NONE", "?"), None),
    "PS": ("preferred",),
    "WAR": ("other",),
}
# CFICode(461), by its first two letters or else its first.
_CLASSES: dict[str, Types | None] = {
    **dict.fromkeys(("EP", "EF", "ER"), ("preferred",)),
    **dict.fromkeys(("M", "X"), None),
    "ES": _SHARES,
    "E": (*_SHARES, "preferred"),
    "C": _FUNDS,
    "D": ("bond",),
    "R": ("other",),
}
_PRODUCTS: dict[str, Types | None] = {  # Product(460)
    **dict.fromkeys(("3", "6", "11"), ("bond",)),
    "5": (*_SHARES, "preferred", "other"),
    "12": None,
}
# Maturity, strike, attribute, underlyings and legs. Engines fill these with zeros where they do not apply.
_TERMS = ("200", "202", "205", "206", "541", "555", "711")
_NO_MULTIPLIER = re.compile(r"[01]?(\.0*)?")  # ContractMultiplier(231)
_CODE_KINDS: dict[str, CodeKind] = {"2": "sedol", "5": "ric", "8": "exchange", "A": "bloomberg"}
SOURCES = frozenset(("4", *_CODE_KINDS))  # SecurityIDSource(22)
PARTICULAR_TAGS = frozenset(("15", "65", "167", "201", "207", "231", "455", "460", "461", *_TERMS))
NAMING_TAGS = PARTICULAR_TAGS | {"22", "48", "55"}


def names(fields: Fields) -> tuple[str, str]:
    """The symbol and the ISIN, either of which may be empty."""
    return fields.get("55", ""), fields.get("48", "") if fields.get("22") == "4" else ""


def names_stock(fields: Fields) -> bool:
    return "55" in fields or ("48" in fields and fields.get("22") in SOURCES)


def read_stock(fields: Fields) -> tuple[str, str]:
    """Both are empty if another code names it, which is among its particulars."""
    symbol, isin = names(fields)
    if not symbol and not names_stock(fields):
        raise Unreadable("missing_tag", "name the stock in Symbol(55), or in SecurityID(48) with 22=2, 4, 5, 8 or A")
    return symbol, isin


def read_particulars(fields: Fields, destination: str = "") -> Particulars | None:
    get = fields.get
    code = "" if get("22") == "4" else get("48", "")
    if not code and not destination and PARTICULAR_TAGS.isdisjoint(fields):
        return None
    multiplies = not _NO_MULTIPLIER.fullmatch(get("231", ""))
    return Particulars(
        currency=get("15", "")[:MOST_TEXT_BYTES].strip().upper(),
        types=_types(fields),
        suffix=get("65", "")[:MOST_TEXT_BYTES].strip(),
        has_terms=bool(get("201")) or multiplies or any(get(tag, "").strip("0. ") for tag in _TERMS),
        exchange=get("207", "")[:MOST_TEXT_BYTES],
        codes=(fields["455"][:MOST_TEXT_BYTES],) if "455" in fields else (),
        code=code[:MOST_TEXT_BYTES],
        code_kind=_CODE_KINDS.get(get("22", "")) if code else None,
        destination=destination,
    )


def _types(fields: Fields) -> Types | None:
    """Those that fit all that is said."""
    kind, cfi, product = (fields.get(tag, "").strip().upper() for tag in ("167", "461", "460"))
    said = (
        _SECURITY_TYPES.get(kind, ()) if kind else None,
        _CLASSES.get(cfi[:2], _CLASSES.get(cfi[0], ())) if cfi else None,
        _PRODUCTS.get(product, ()) if product else None,
    )
    stated = [types for types in said if types is not None]
    return tuple(each for each in stated[0] if all(each in types for types in stated)) if stated else None

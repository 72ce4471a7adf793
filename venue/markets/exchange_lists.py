"""What is particular to the lists that HKEX and NSE publish."""

import re
from collections.abc import Callable
from typing import Any

from venue.markets.tables import Column, Row, Table

# Changes, in place, what a row states. Raises ValueError.
Dialect = Callable[[Row, dict[str, Any]], None]

COLUMNS = (
    Column("category"),
    Column("sub_category"),
    Column("series"),
)
_HKEX_CODE_HEADER = "stockcode"
_HKEX_NAME_HEADERS = ("nameofsecurities", "nameofsecurity")
_HKEX_RMB_CODES = range(80000, 90000)
_HKEX_TYPES = (
    ("warrant", "other"),
    ("debt", "bond"),
    ("real estate", "reit"),
    ("exchange traded", "etf"),
    ("preference", "preferred"),
    ("rights", "other"),
    ("equity", "equity"),
)
_NSE_TRADE_FOR_TRADE = ("BE", "BZ", "BT", "ST", "SZ")


def dialect_of(table: Table, market: str) -> tuple[Dialect, str] | None:
    """The exchange's dialect and its market, if the table is an exchange's list."""
    headers = table.headers
    if "market" in headers:
        return None
    if headers["symbol"] == _HKEX_CODE_HEADER and (market == "HK" or headers.get("name") in _HKEX_NAME_HEADERS):
        return _hkex, "HK"
    if "series" in headers and (market == "IN" or headers.get("lot") == "marketlot"):
        return _nse, "IN"
    if headers.get("lot") == "marketlot" and headers.get("isin") == "isinnumber":  # its lists of ETFs and REITs
        return _nse, "IN"
    return None


def _hkex(row: Row, stated: dict[str, Any]) -> None:
    match = re.fullmatch(r"([0-9]{1,5})(?:\.HK)?", stated["symbol"])
    if match is None:
        raise ValueError(f"stock code {stated['symbol']!r} is not a number of up to five digits")
    code = int(match[1])
    stated["symbol"] = f"{code:04}.HK"
    if category := f"{row.text('category')} {row.text('sub_category')}".strip().lower():
        stated.setdefault("type", next((kind for word, kind in _HKEX_TYPES if word in category), "other"))
    if "currency" not in row.table.headers:  # older lists show it only in the code or the name
        if code in _HKEX_RMB_CODES:
            stated["currency"] = "CNY"
        elif stated.get("type") == "etf" and row.cells.get("name", "").endswith("-U"):
            stated["currency"] = "USD"


def _nse(row: Row, stated: dict[str, Any]) -> None:
    if "series" in row.table.headers and not row.text("series"):  # a row of totals, say: TOTAL is also a real symbol
        raise ValueError(f"{stated['symbol']} has no series")
    stated["symbol"] = stated["symbol"].upper().removesuffix(".NS") + ".NS"
    stated.setdefault("exchange", "XNSE")
    if row.text("series").upper() in _NSE_TRADE_FOR_TRADE:
        stated["flags"] = tuple(dict.fromkeys((*stated.get("flags", ()), "trade_for_trade")))

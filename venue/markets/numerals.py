"""Numbers as people write them. Whether 1,234 is a thousand or about one is settled by the rest of its file."""

import contextlib
import re
from collections.abc import Iterable
from functools import lru_cache

from venue.core.model.units import SCALE, parse_decimal
from venue.markets.grids import NumberCell

POINT, COMMA = ".", ","
_SPACING = " '’\u00a0\u202f\u2009"


def _style(decimal_mark: str, group_mark: str) -> re.Pattern[str]:
    mark = f"[{group_mark}{_SPACING}]"
    grouped = rf"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}"  # 1,000,000; 10,00,000
    return re.compile(rf"([+-]?)([0-9]*|{grouped})(?:[{decimal_mark}]([0-9]*))?")


_STYLES = {POINT: _style(POINT, COMMA), COMMA: _style(COMMA, POINT)}


def without_exponent(text: str) -> str:
    """Write out a number that a program gave as 1e-05. Other text is returned as it is."""
    match = re.fullmatch(r"([0-9]{1,20})(?:\.([0-9]{1,20}))?[eE]([+-]?[0-9]{1,2})", text)
    if match is None:
        return text
    point = len(match[1]) + int(match[3])
    digits = "0" * -point + (match[1] + (match[2] or "")).ljust(point, "0")
    return f"{digits[: max(point, 0)]}.{digits[max(point, 0) :]}"


@lru_cache(maxsize=1024, typed=True)
def readings(text: str, whole: bool) -> dict[str, int]:
    """What the text is worth, scaled, under each decimal mark that makes sense of it."""
    if "E+" in text:
        raise ValueError("may have been rounded by a spreadsheet; write it in plain digits")
    if (plain := without_exponent(text)) != text:
        text = NumberCell(plain)
    found = {}
    cause = "is not a number; write it in plain digits"
    for mark in [POINT] if isinstance(text, NumberCell) else _STYLES:
        if match := _STYLES[mark].fullmatch(text):
            try:
                value = parse_decimal(f"{match[1]}{re.sub('[^0-9]', '', match[2])}.{match[3] or ''}")
            except ValueError as error:
                cause = str(error)
                continue
            if whole and value % SCALE:
                cause = "is not a whole number"
            else:
                found[mark] = value
    if not found:
        raise ValueError(cause)
    return found


def marks_shown(cells: Iterable[tuple[str, bool]]) -> set[str]:
    """The decimal marks that some cell proves. Each cell comes with whether it must be whole."""
    shown: set[str] = set()
    for text, whole in {cell for cell in cells if not cell[0].isdigit() and not isinstance(cell[0], NumberCell)}:
        with contextlib.suppress(ValueError):
            if len(found := readings(text, whole)) == 1:
                shown.update(found)
    return shown


def read_number(text: str, whole: bool, shown: set[str], separator: str) -> int:
    """Scale a number, or raise ValueError with the rest of a sentence."""
    if len(text) < 16 and text.isascii() and text.isdigit():
        return int(text) * SCALE
    found = readings(text, whole)
    if len(shown) > 1 and list(found) == [COMMA]:
        raise ValueError("has a decimal comma or dots between thousands, unlike other numbers in the file")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if len(shown) == 1:
        value = found[mark := next(iter(shown))]
        # A price's decimal mark is too little to make 300.000 shares 300.
        if not whole or value == max(found.values()) or (mark, separator) == (POINT, COMMA):
            return value
    # With nothing to go by: commas between cells go with decimal points, and a count has no use for three decimals.
    if not shown and (COMMA in text and separator != ";" if whole else separator == COMMA):
        return found[POINT]
    raise ValueError("could have thousands or decimals; write it without a separator, or with a fourth decimal place")

"""How single values are written in a configuration. None passes through a float."""

import re
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any, get_args
from zoneinfo import ZoneInfo

from venue.config.model import Address
from venue.config.reading.document import Node
from venue.config.reading.schema import Reader, list_of, refuse, scalar
from venue.core.model.setup import Hours
from venue.core.model.units import PERCENT, SCALE, SECOND, format_decimal, parse_decimal
from venue.markets import names
from venue.markets.faults import Fault, suggestion
from venue.markets.numerals import without_exponent

DAY_S = 24 * 3600
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _scaled(text: str) -> int:
    return parse_decimal(without_exponent(text.replace("_", "")))


def whole(least: int = 0, most: int = 10**12) -> Reader[int]:
    def parse(text: str) -> int:
        try:
            number, fraction = divmod(_scaled(text), SCALE)
        except ValueError:
            raise ValueError("is not a whole number, such as 5000 or 5_000") from None
        if fraction or not least <= number <= most:
            raise ValueError(f"is not a whole number from {least:,} to {most:,}")
        return number

    return scalar(parse)


def decimal(zero: bool = False, most: int = 10**18 * SCALE, suffix: str = "") -> Reader[int]:
    """A number in the core's scale."""

    def parse(text: str) -> int:
        number = _scaled(text.removesuffix(suffix).strip())
        if number < 0 or (number == 0 and not zero):
            raise ValueError("must not be negative" if zero else "must be above zero")
        if number > most:
            raise ValueError(f"must be at most {format_decimal(most)}")
        return number

    return scalar(parse)


def duration(zero: bool = False) -> Reader[int]:
    """Seconds, read as microseconds."""
    seconds = decimal(zero, most=DAY_S * SCALE, suffix="s")

    def read(node: Node, faults: list[Fault]) -> int:
        duration_us, rest = divmod(seconds(node, faults), SCALE // SECOND)
        if rest:
            raise refuse(node, faults, "is finer than a microsecond")
        return duration_us

    return read


def one_of(*choices: Any) -> Reader[Any]:
    """One of some words, each given as text or as a Literal."""
    words = [word for choice in choices for word in get_args(choice) or [choice]]

    def parse(text: str) -> Any:
        if text.lower() not in words:
            raise ValueError(f"is not known{suggestion(text, words)}")
        return text.lower()

    return scalar(parse)


def _truth(text: str) -> bool:
    if text.lower() not in TRUTH:
        raise ValueError("is not true or false")
    return TRUTH[text.lower()]


def _time_of_day(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?", text.strip())
    if match is None or (time_s := int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)) > DAY_S:
        raise ValueError("is not a time of day, such as 09:05")
    return time_s


def _hours(text: str) -> Hours:
    try:
        start_s, end_s = map(_time_of_day, re.split("[-–]", text))
    except ValueError:
        raise ValueError("is not a range of hours, such as 08:00-17:00") from None
    if start_s >= end_s:
        raise ValueError("must end after it starts, on the same day")
    return Hours(start_s, end_s)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError("is not a date, such as 2026-03-10") from None


def _moment(text: str) -> int:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError("is not a date and time, such as 2026-03-10T02:00:00Z") from None
    if moment.tzinfo is None:
        raise ValueError("has no time zone; end it with Z or an offset such as +08:00")
    if not 2000 <= moment.year < 2100:
        raise ValueError("is not in the years 2000 to 2099")
    return (moment - EPOCH) // timedelta(microseconds=1)


def _timezone(text: str) -> str:
    try:
        return ZoneInfo(text).key
    except (KeyError, ValueError, OSError):
        raise ValueError("is not a time zone, such as Asia/Hong_Kong") from None


def address(least_port: int) -> Reader[Address]:
    def parse(text: str) -> Address:
        match = re.fullmatch(r"(?:\[([0-9A-Fa-f:.]+)\]|([A-Za-z0-9._-]{1,253})):([0-9]{1,5})", text)
        if match is None:
            raise ValueError("is not host:port, such as 127.0.0.1:9878 or [::1]:9878")
        if not least_port <= int(match[3]) <= 65535:
            raise ValueError(f"needs a port from {least_port} to 65535")
        return Address(match[1] or match[2], int(match[3]))

    return scalar(parse)


def _path(text: str) -> Path:
    if not text or not text.isprintable() or len(text.encode()) > 1024:
        raise ValueError("is not a path")
    return Path(text)


def path(node: Node, faults: list[Fault]) -> Path:
    """Relative to the file that names it."""
    return node.file.parent / scalar(_path)(node, faults)


def existing_file(node: Node, faults: list[Fault]) -> Path:
    file = path(node, faults)
    try:
        file.open("rb").close()
    except OSError as error:
        raise refuse(node, faults, f"{file} cannot be read: {error.strerror}") from None
    return file


def symbols(node: Node, faults: list[Fault]) -> tuple[str, ...]:
    """`A, B` is read as the list that it was meant to be (MKT-10)."""
    members = []
    for item in node.items:
        parts = re.split(r"[,;|\n\t]", item.value) if isinstance(item.value, str) else []
        members += [replace(item, value=part.strip()) for part in parts if part.strip()] or [item]
    return list_of(symbol)(replace(node, value=members), faults)


truth = scalar(_truth)
time_of_day = scalar(_time_of_day)
hours = scalar(_hours)
day = scalar(_day)
moment = scalar(_moment)
timezone = scalar(_timezone)
amount = decimal()
percent = decimal(most=PERCENT, suffix="%")
percent_or_zero = decimal(zero=True, most=PERCENT, suffix="%")
name = scalar(names.name)
comp_id = scalar(names.comp_id)
label = scalar(names.label)
symbol = scalar(names.symbol)
flag = scalar(names.flag)
currency = scalar(names.currency)
mic = scalar(names.mic)
market_code = scalar(names.market_code)

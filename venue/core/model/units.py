"""Whole-number units. No float ever holds a price, an amount or a time in the core."""

import re

# Prices, money, percentages and exchange rates are all integers in billionths.
SCALE = 10**9
PERCENT = 100 * SCALE
# One decimal fewer than the scale holds, so that every mid is exact.
MOST_DECIMALS = 8
MOST_PRICE = 10**9 * SCALE
MOST_QUANTITY = 10**12

# Times are microseconds since the epoch, and end in `_us`. Times of day are seconds after midnight, and end in `_s`.
SECOND = 10**6
MINUTE = 60 * SECOND

_DECIMAL = re.compile(r"([+-]?)([0-9]{0,24})(?:\.([0-9]{0,40}))?")


def parse_decimal(text: str) -> int:
    """Scale a plain decimal exactly, or raise ValueError with the cause."""
    match = _DECIMAL.fullmatch(text)
    if match is None or not (match[2] or match[3]):
        raise ValueError("is not a plain decimal number")
    decimals = (match[3] or "").rstrip("0")
    if len(decimals) > MOST_DECIMALS:
        raise ValueError(f"has more than {MOST_DECIMALS} decimal places")
    return int(match[1] + match[2] + decimals.ljust(9, "0"))


def without_noise(text: str) -> str:
    """Round a decimal that is past the last place only by a binary float's error, as 500.10000000000002 is."""
    match = _DECIMAL.fullmatch(text)
    if match is None or len(match[3] or "") <= MOST_DECIMALS:
        return text
    exact, step = int(match[2] + match[3]), 10 ** (len(match[3]) - MOST_DECIMALS)
    steps = (exact + step // 2) // step
    error = abs(exact - steps * step)
    if error * 100 > step and error * 10**15 > exact:  # over a hundredth of the last place, and a double's precision
        return text
    return match[1] + format_decimal(steps * (SCALE // 10**MOST_DECIMALS))


def format_decimal(scaled: int) -> str:
    whole, part = divmod(abs(scaled), SCALE)
    text = f"{whole}.{part:09}".rstrip("0") if part else str(whole)
    return f"-{text}" if scaled < 0 else text


def is_far(price: int, base: int, most_pct: int) -> bool:
    return abs(price - base) * PERCENT > base * most_pct


def divide_up(amount: int, divisor: int) -> int:
    return -(-amount // divisor)


def round_up(amount: int, step: int) -> int:
    return amount + -amount % step


def round_down(amount: int, step: int) -> int:
    return amount - amount % step

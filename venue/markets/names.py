"""Which names and codes are allowed. They end up in FIX fields, URLs, file names and logs.

Each function returns the name as the venue holds it, or raises ValueError with the rest of a sentence.
"""

import re
from collections.abc import Callable
from operator import mul


def _matching(pattern: str, cause: str, tidy: Callable[[str], str] = str) -> Callable[[str], str]:
    compiled = re.compile(pattern)

    def check(text: str) -> str:
        if not text.isascii() or not compiled.fullmatch(tidied := tidy(text)):
            raise ValueError(cause)
        return tidied

    return check


def _symbol_case(text: str) -> str:
    # Mixed case has a meaning, as in the share class of RCIb.TO; lower case is only how someone typed.
    if text.islower():
        return text.upper()
    code, dot, suffix = text.rpartition(".")
    return code + dot + suffix.upper() if dot else text


def _currency_code(text: str) -> str:
    return "CNY" if text.upper() == "RMB" else text.upper()


def _sedol_digits(text: str) -> str:
    """A spreadsheet drops leading zeros. They count for nothing in the check digit, which shows that it is a SEDOL."""
    padded = text.zfill(7)
    if text.isdigit() and len(padded) == 7 and sum(map(mul, map(int, padded), (1, 3, 1, 7, 3, 9, 1))) % 10 == 0:
        return padded
    return text.upper()


def _ticker_words(text: str) -> str:
    return " ".join(text.upper().split()).removesuffix(" EQUITY")


name = _matching(
    r"[A-Za-z0-9][A-Za-z0-9._@+&' -]{0,63}(?<! )",
    "is not a name: use up to 64 ASCII letters, digits, spaces and . _ - @ + & ', starting with a letter or digit",
)
comp_id = _matching(
    r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}",
    "is not a CompID: use up to 64 ASCII letters, digits and . _ -, starting with a letter or digit",
)
label = _matching(r"[!-~][ -~]{0,63}", "must be 1 to 64 printable ASCII characters")
symbol = _matching(r"[!-~][ -~]{0,31}", "is not a symbol: use 1 to 32 printable ASCII characters", _symbol_case)
market_code = _matching(
    r"(?!ALL\Z)[A-Z][A-Z0-9_-]{0,15}", "is not a market code: use up to 16 letters and digits, but not ALL", str.upper
)
flag = _matching(
    r"[a-z0-9][a-z0-9_]{0,31}", "is not a flag, such as foreign_limit", lambda t: t.lower().replace("-", "_")
)
currency = _matching(r"[A-Z]{3}", "is not a currency code, such as HKD", _currency_code)
mic = _matching(r"[A-Z0-9]{4}", "is not a MIC of four characters, such as XHKG", str.upper)
isin = _matching(r"[A-Z]{2}[A-Z0-9]{9}[0-9]", "is not an ISIN of 12 characters, such as KYG875721634", str.upper)
sedol = _matching(r"[0-9BCDFGHJ-NP-TV-Z]{6}[0-9]", "is not a SEDOL of 7 characters, such as BMMV2K8", _sedol_digits)
ticker = _matching(r"[!-~][ -~]{0,47}", "is not a Bloomberg ticker, such as 700 HK", _ticker_words)

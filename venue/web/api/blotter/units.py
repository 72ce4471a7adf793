"""The units that a header states, as `Client Limit (USD)` does. They hold whatever the column is corrected to."""

import re
from unicodedata import normalize

from venue.web.api.blotter.dialects import CURRENCIES, CURRENCY_SIGNS, SCALES

_WORDS = re.compile(r"[A-Z]{0,2}\$|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+s?|\S")
_UNCLEAR = ("$", "¥")


def _words(header: str) -> list[str]:
    text = re.sub(r"(?i:us|hk|nt)\$|GBp|[UH][sk]d", lambda word: f" {word[0].upper()} ", normalize("NFKC", header))
    return [word.upper() for word in _WORDS.findall(text)]


def currencies(header: str) -> set[str]:
    words = _words(header)
    run_together = re.findall("(?:LIMIT|LMT|PRICE|PX)([A-Z]{3})", "".join(words))
    return {CURRENCY_SIGNS.get(word, word) for word in words + run_together} & CURRENCIES


def are_plain(header: str, is_price: bool) -> bool:
    """Whether its numbers can be taken as they stand."""
    words, stated = _words(header), currencies(header)
    if "%" in words or any(word.lower() in SCALES for word in words):
        return False
    if not stated and any(word.endswith(_UNCLEAR) for word in words):
        return False
    return len(stated) <= (1 if is_price else 0)

"""A peer's words, made fit to show. Nobody is shown a password, and a log nothing of an order either (DARK-4)."""

import re
from collections.abc import Collection, Iterable

from venue.fix.wire.names import names

HIDDEN, WITHHELD = "(hidden)", "(withheld)"
# SecureData, RawData, Password, NewPassword, and the encrypted forms of the last two.
SECRET_TAGS = ("91", "96", "554", "925", "1402", "1404")
_SECRET_FIELD = re.compile(rf"(?<![0-9])({'|'.join(SECRET_TAGS)})=[^\x01|]*")
_WORD = re.compile(r"(?P<name>[A-Za-z]+)\((?P<tag>[0-9]+)\)|\w+(?:[.,&-]\w+)*")
_SIDE = re.compile(r"buy|bought|sell|sold|sale|short|bid|offer|[bs]\Z", re.IGNORECASE)
_BEFORE_A_TAG = re.compile(r"\b(?:tag|field)(?: number)?[ :=#(]*\Z", re.IGNORECASE)
_BEFORE_A_SEQ = re.compile(r"(?:expect(?:ing|ed)|received|seq ?(?:num|no)\w*)[ :=#(]*\Z", re.IGNORECASE)
_ABOUT_SEQS = re.compile(r"seq ?(?:num|no)|sequence", re.IGNORECASE)
_LEAST_UNCASED = 5  # shorter tickers, such as ON and ALL, are also ordinary words


def as_text(wire_text: str) -> str:
    try:
        return wire_text.encode("latin-1").decode()
    except UnicodeError:
        return wire_text


def without_passwords(text: str, passwords: Iterable[str]) -> str:
    for password in sorted(passwords, key=len, reverse=True):
        text = text.replace(password, HIDDEN)
    return _SECRET_FIELD.sub(rf"\1={HIDDEN}", text)


def tickers_of(symbols: Iterable[str]) -> frozenset[str]:
    return frozenset(symbol.partition(".")[0].upper() for symbol in symbols)


def without_orders(text: str, tickers: Collection[str]) -> str:
    """Leave out each word that could be a symbol, side, price or quantity. Tags and sequence numbers stay."""
    about_seqs = _ABOUT_SEQS.search(text)

    def judge(found: re.Match[str]) -> str:
        word, before = found[0], text[: found.start()]
        if found["tag"]:
            return word if names("4.4").tag(found["tag"]) == found["name"] else WITHHELD
        if word.isdecimal() and (_BEFORE_A_TAG.search(before) or (about_seqs and _BEFORE_A_SEQ.search(before))):
            return word
        ticker = word.partition(".")[0]
        listed = (ticker.upper() if len(word) >= _LEAST_UNCASED else ticker) in tickers
        return WITHHELD if listed or _SIDE.match(word) or any(map(str.isdigit, word)) else word

    return _WORD.sub(judge, text)

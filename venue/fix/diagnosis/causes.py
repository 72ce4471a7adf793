"""Why QuickFIX would not take a message. It says little, and of a Logon nothing, so the message is looked at again."""

import time
from datetime import UTC, datetime
from functools import cache
from typing import Any

import quickfix

from venue.fix.wire.dictionary import dictionary_path
from venue.fix.wire.inbound import Inbound
from venue.fix.wire.names import names

MOST_CLOCK_DIFFERENCE_S = 120  # QuickFIX's default


def address_fault(message: Inbound, version: str, peer_id: str, own_id: str) -> str:
    """A wrong version or name. Like the others here, it is empty if there is none."""
    fields = message.fields
    for tag, wanted in (("8", f"FIX.{version}"), ("49", peer_id), ("56", own_id)):
        if fields.get(tag) != wanted:
            given = f"{fields[tag][:64]!a}" if tag in fields else "missing"
            return f"{names(version).field(tag)} is {given}, and must be {wanted}"
    return ""


def time_fault(message: Inbound) -> str:
    fields = message.fields
    sent_s, first_sent_s = _seconds(fields.get("52", "")), _seconds(fields.get("122", ""))
    if sent_s is None:
        return ""
    if abs(ahead_s := sent_s - time.time()) >= MOST_CLOCK_DIFFERENCE_S:
        difference = f"{abs(ahead_s):.0f} seconds {'ahead of' if ahead_s > 0 else 'behind'} the venue's clock"
        return f"SendingTime(52) is {difference}, and must be UTC to within {MOST_CLOCK_DIFFERENCE_S} seconds"
    if fields.get("43") == "Y" and first_sent_s is not None and first_sent_s > sent_s:
        return "OrigSendingTime(122) is later than SendingTime(52)"
    return ""


def field_fault(message: Inbound, version: str) -> str:
    """What the dictionary finds wrong, without the value."""
    dictionary = _dictionary(version)
    try:
        dictionary.validate(quickfix.Message(message.checked, dictionary, False))
    except (quickfix.FIXException, RuntimeError) as error:
        tag = getattr(error, "field", 0)
        return str(error).partition(":")[0] + (f": {names(version).field(str(tag))}" if tag else "")
    return ""


@cache
def _dictionary(version: str) -> Any:
    return quickfix.DataDictionary(str(dictionary_path(version)))


def _seconds(timestamp: str) -> float | None:
    try:
        return datetime.strptime(timestamp[:17], "%Y%m%d-%H:%M:%S").replace(tzinfo=UTC).timestamp()
    except ValueError:
        return None

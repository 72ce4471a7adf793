"""The fields before a feed's entries, matched in the order in which it has been sending them."""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from venue.fix.peers.feeds.tops import NAMING, VALUE
from venue.fix.wire.inbound import Inbound
from venue.fix.wire.layouts import TIMESTAMP

_UNREAD_TAGS = frozenset(("50", "57", "115", "128", "142", "143", "369"))
_ESSENTIAL_TAGS = frozenset(("34", "49", "52", "56"))
_HEADER_TAGS = _UNREAD_TAGS | _ESSENTIAL_TAGS
_NUMBER = "(?P<seq>[0-9]{1,9}|1[0-9]{9})"  # short of the highest that a session may reach


class Head(NamedTuple):
    match: Callable[[str], re.Match[str] | None]
    groups: tuple[int, ...]  # of MsgType, MsgSeqNum, SendingTime, the stock's naming and NoMDEntries


def head_like(accepted: Inbound) -> Head | None:
    fields, tags = (
        accepted.fields,
        tuple(takewhile(_HEADER_TAGS.__contains__, accepted.tags[3 : 3 + len(_HEADER_TAGS)])),
    )
    return _head(fields["8"], fields["49"], fields["56"], tags)


@lru_cache(maxsize=64)
def _head(version: str, sender: str, target: str, tags: tuple[str, ...]) -> Head | None:
    if not _ESSENTIAL_TAGS.issubset(tags) or len(set(tags)) < len(tags):
        return None
    forms = {"34": _NUMBER, "49": re.escape(sender), "52": f"(?P<time>{TIMESTAMP})", "56": re.escape(target)}
    header = "".join(f"{tag}={forms[tag]}\x01" if tag in forms else f"{tag}={VALUE}" for tag in tags)
    pattern = re.compile(
        f"8={re.escape(version)}\x019=[0-9]+\x0135=(?P<kind>[WX])\x01{header}(?:75={VALUE}|)(?:262={VALUE}|)"
        f"(?P<naming>{NAMING}|)268=(?P<count>[1-9][0-9]{{0,2}})\x01"
    )
    return Head(pattern.match, tuple(pattern.groupindex[name] for name in ("kind", "seq", "time", "naming", "count")))

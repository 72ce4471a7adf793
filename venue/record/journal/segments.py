"""A segment: the entries of one day, or of part of a large one, as the catalogue lists it."""

import re
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

from venue.record.journal.entry import Head

ENDING = ".segment"
DAY_US = 86_400 * 10**6
_NAME = re.compile(r"\d{4}-\d\d-\d\d_(\d{12})-(\d{12})_[0-9a-f]{12}")


class Segment(NamedTuple):
    number: int  # from 1
    first: int
    last: int
    previous: bytes  # the hash of the entry before its first, which chains it to the segment before
    hash: bytes  # of its last entry
    first_us: int
    last_us: int

    @property
    def name(self) -> str:
        """With the hash in it, a file of another record is never taken for it, and a lone one shows if it was cut."""
        day = date(1970, 1, 1) + timedelta(days=self.first_us // DAY_US)
        return f"{day}_{self.first:012}-{self.last:012}_{self.hash.hex()[:12]}"

    @property
    def before(self) -> Head:
        return Head(self.first - 1, self.previous)

    @property
    def head(self) -> Head:
        return Head(self.last, self.hash)


def range_in(name: str) -> tuple[int, int] | None:
    """The first and last entries of the segment that has this name."""
    found = _NAME.fullmatch(name)
    return (int(found[1]), int(found[2])) if found else None


def describe_absent(segments: list[Segment]) -> list[str]:
    """A line for each run of consecutive ones."""
    lines = []
    for _, pairs in groupby(enumerate(segments), key=lambda pair: pair[1].number - pair[0]):
        run = [segment for _, segment in pairs]
        names = run[0].name + ENDING + (f" to {run[-1].name}{ENDING} ({len(run)} segments)" if len(run) > 1 else "")
        lines.append(f"Entries {run[0].first:,} to {run[-1].last:,} are not at hand: {names}")
    return lines


def days_named_in(text: str) -> list[str]:
    """The day of each segment that a message names."""
    return [found[0][:10] for found in _NAME.finditer(text)]

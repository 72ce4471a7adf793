"""The rows of an xlsx sheet that do not mean what their values say: hidden, struck through, merged or in percent."""

import subprocess
import sys
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from pathlib import Path

import msgspec

from venue.core.model.commands import Fault
from venue.markets.files import ZIP_MARK
from venue.markets.grids import WORKBOOK_TIMEOUT_S
from venue.markets.tables import Row
from venue.markets.workbook import MOST_MEMORY_BYTES
from venue.web.api.blotter.columns import AMOUNTS, Layout
from venue.web.api.blotter.looks import Area

_MOST_ANSWER_BYTES = 32 * 2**20
_MOST_MERGED_ROWS = 1_000_000  # summed over every area, as a damaged file's may overlap
_FAULTS = {
    "hidden": Fault("not_working", "the row is hidden, or filtered out"),
    "struck": Fault("not_working", "the row is struck through, or a part of it is"),
    "merged": Fault("unsupported", "the row shares a merged cell; give it a value of its own"),
    "percent": Fault("unsupported", "its limit or a quantity is shown as a percentage"),
}


def faults_of_looks(data: bytes, rows: list[Row], layout: Layout) -> dict[int, Fault]:
    """By row. Raises ValueError with the rest of a sentence."""
    if not (rows and data.startswith(ZIP_MARK)):
        return {}
    read = [place for places in layout.places.values() for place in places]
    numbers = [place for role in (*AMOUNTS, "limit") for place in layout.places.get(role, ())]
    lines, faults, merged = [row.line for row in rows], dict[int, Fault](), 0
    for look, top, bottom, left, right in _doubtful(_areas(data, rows[0].table.grid.sheet)):
        if any(left <= place <= right for place in (numbers if look == "percent" else read)):
            covered = lines[bisect_left(lines, top) : bisect_right(lines, bottom)]
            if (merged := merged + (len(covered) if look == "merged" else 0)) > _MOST_MERGED_ROWS:
                raise ValueError("has too many merged cells; save it as CSV")
            for line in covered:
                faults.setdefault(line, _FAULTS[look])
    return faults


def _doubtful(areas: list[Area]) -> Iterator[Area]:
    """The first cell of a merged area holds the value, and the rest seem blank."""
    for look, top, bottom, left, right in areas:
        if look == "merged" and left < right:
            yield look, top, top, left + 1, right
        yield look, top + (look == "merged"), bottom, left, right


def _areas(data: bytes, sheet: str) -> list[Area]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("looks.py")), sheet, str(MOST_MEMORY_BYTES)]
    try:
        answer = subprocess.run(command, input=data, capture_output=True, timeout=WORKBOOK_TIMEOUT_S, check=True).stdout
        if len(answer) <= _MOST_ANSWER_BYTES:
            return msgspec.json.decode(answer, type=list[Area])
    except (subprocess.SubprocessError, OSError, ValueError):
        pass
    raise ValueError("has formatting that cannot be read, so its hidden rows are unknown; save it again, or as CSV")

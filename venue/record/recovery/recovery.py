"""Recovery: the latest snapshot, and the changes in the entries after it."""

import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager

from msgspec import Struct

from venue.record.errors import Damaged
from venue.record.folder import Folder
from venue.record.journal.reader import Journal
from venue.record.journal.witnesses import check_witness
from venue.record.recovery.snapshot import claimed_number, read_snapshot
from venue.record.recovery.state import State

# What start-up pays for an entry besides its bytes, and for a row that the snapshot holds in vain, in bytes' worth.
_ENTRY_WEIGHT = 4000
_DROPPED_ROW_WEIGHT = 4000


class Recovered(Struct):
    state: State
    tail_weight: int = 0
    snapshot_fault: str = ""


def weight(size: int, dropped_rows: int) -> int:
    """How much an entry of this `size` adds to the next start-up, until a snapshot covers it."""
    return size + _ENTRY_WEIGHT + dropped_rows * _DROPPED_ROW_WEIGHT


def recover(folder: Folder, journal: Journal, last: int) -> Recovered:
    recovered = Recovered(State(journal.origin))
    # The later of the two, unless it is damaged. An unreadable one is tried first, so that it is noticed.
    for path in sorted((folder.snapshot, folder.base_rows), key=lambda path: -(claimed_number(path) or math.inf)):
        try:
            snapshot = read_snapshot(path)
        except Damaged as damage:
            snapshot, recovered.snapshot_fault = None, str(damage)
        if snapshot:
            check_witness(journal, path, snapshot.head)
            recovered.state = snapshot
            break
    for entry in journal.entries(recovered.state.head, last):
        recovered.tail_weight += weight(entry.size, recovered.state.apply(entry))
    return recovered


@contextmanager
def collector_paused() -> Iterator[None]:
    """Loading makes many objects and no garbage, so the cyclic collector would only walk them again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()

"""Starts from a backup (OPS-4)."""

from typing import Final, Literal

from venue.core.model.rows.base import Row
from venue.core.model.terms import Side

RESTORES: Final = "restores"
LooseKind = Literal["order", "indication", "report", "broker_order", "unpriced"]


class Restore(Row):
    """The record adds it, as it alone can tell a backup. The core takes it up at the next `Start`."""

    entry: int  # the backup's last
    made_us: int  # real time, or 0 if the backup does not say
    known_us: int = 0  # the venue knows nothing from then until `started_us`
    started_us: int = 0
    resumed_us: int = 0
    resumed_by: str = ""


class LooseEnd(Row):
    """Something that was unfinished in the backup, as it stood then. It may have been finished in the lost time."""

    kind: LooseKind
    id: str
    symbol: str
    quantity: int
    price: int | None  # or the limit
    firms: tuple[str, ...]  # of a trade, the buyer and then the seller
    side: Side | None = None
    filled: int = 0
    session: str = ""  # its client's, or its broker's
    reference: str = ""  # the ID by which that peer knows it

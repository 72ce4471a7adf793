"""Finding things in history by their IDs, whichever parts they are in."""

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any, Literal, Self

import msgspec
from msgspec import Struct

from venue.core.kernel import ids
from venue.core.model.rows import Indication, Order, Trade
from venue.record.archivist.indexer import KEPT_TABLES
from venue.record.archivist.outline import Span, field_sql, note_topic
from venue.record.folder import Folder
from venue.record.history.parts import NotIndexed, Parts
from venue.record.journal.steps import row_types

Table = Literal["orders", "trades", "indications"]
MOST_NAMESAKES = 200
_REMEMBERED_ROWS = 4096
_BY_ID = " UNION ALL ".join(f"SELECT '{table}', time_us, data FROM {table} WHERE id = :id" for table in KEPT_TABLES)
_LIVE_INDICATIONS = f"""SELECT id FROM indications_firms CROSS JOIN indications USING (n)
    WHERE firm = ? AND symbol = ? AND NOT coalesce({field_sql(Indication, "ended_us")}, 0)"""


@functools.cache
def row_decoder(table: Table) -> Callable[[bytes], Any]:
    return msgspec.json.Decoder(row_types()[table]).decode


class _Found(Struct):
    row: Any = None
    part: int = 0  # that has its last image
    time_us: int = 0


class Lookup:
    """What needs a part that is not at hand raises MissingSegment. If `lenient`, a search of all time does without."""

    def __init__(self, folder: Folder, lenient: bool) -> None:
        self.parts, self._lenient = Parts(folder), lenient
        self._left_out: set[int] = set()
        self._find = functools.lru_cache(_REMEMBERED_ROWS)(self._look_up)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.parts.close()

    def order(self, order_id: str) -> Order | None:
        return row if isinstance(row := self._find(order_id).row, Order) else None

    def trade(self, trade_id: str) -> Trade | None:
        return row if isinstance(row := self._find(trade_id).row, Trade) else None

    def indication(self, indication_id: str) -> Indication | None:
        return row if isinstance(row := self._find(indication_id).row, Indication) else None

    def require_all(self) -> None:
        """Call this before saying that there is no such thing, as it may be in a part that is not at hand."""
        if absent := [part for part in range(1, self.parts.live) if not self.parts.at_hand(part)]:
            raise self.parts.lack(absent)

    def lacks(self) -> str:
        """What the searches so far did without, in words."""
        if not self._left_out:
            return ""
        lack = self.parts.lack(self._left_out)
        if isinstance(lack, NotIndexed):
            raise lack
        return str(lack)

    def orders_known_as(self, client_id: str, wanted: Callable[[Order], object] = bool) -> list[Order]:
        """The latest wanted ones that have had this ClOrdID, of any session and day, newest first."""
        query = "SELECT id FROM client_ids WHERE client_id = ?"
        found = (
            order_id
            for part in range(self.parts.live, 0, -1)
            if not self._does_without(part, self._lenient)
            for (order_id,) in self.parts.query(part, query, (client_id,))
        )
        orders = filter(wanted, filter(None, map(self.order, dict.fromkeys(found))))
        return sorted(itertools.islice(orders, MOST_NAMESAKES), key=lambda order: -order.entered_us)

    def live_indications(self, firm: str, symbol: str) -> Iterator[Indication]:
        for span in self._live_now("live indications"):
            for (found,) in self.parts.query(span.part, _LIVE_INDICATIONS, (firm, symbol)):
                if (row := self.indication(found)) and not row.ended_us:
                    yield row

    def mentions(self, subject: str, through: int | None = None) -> list[int]:
        """The entries that concern an ID, in order. Past its last change, none is sought after the entry `through`."""
        parts, found = self.parts, self._find(subject)
        first = last = found.part or parts.live
        while first > 1 and parts.segment(first - 1).last_us >= found.time_us > 0:
            first -= 1
        later = range(last + 1, parts.live + 1)  # in which a late request can name it
        sought = itertools.takewhile(lambda part: through is None or parts.segment(part - 1).last < through, later)
        wanted = [*range(first, last + 1), *filter(parts.at_hand, sought)]
        query = "SELECT entry FROM mentions WHERE id = ? ORDER BY entry"
        return [entry for part in wanted for (entry,) in parts.query(part, query, (subject,))]

    def about(self, kind: str, alert_id: str) -> list[bytes]:
        """An alert, its evidence or its reviews, oldest first and still encoded."""
        parts, query = self.parts, "SELECT data FROM notes WHERE kind = ? AND about = ? ORDER BY time_us, n"
        at_hand = filter(parts.at_hand, parts.likeliest_first())
        first = next((part for part in at_hand if parts.query(part, query, ("alert", alert_id))), parts.live)
        later = [] if kind == "alert" else [span.part for span in parts.spans(note_topic(kind, alert_id))]
        wanted = [first, *(part for part in later if part > first)]
        return [data for part in wanted for (data,) in parts.query(part, query, (kind, alert_id))]

    def _does_without(self, part: int, lenient: bool) -> bool:
        if absent := lenient and not self.parts.at_hand(part):
            self._left_out.add(part)
        return absent

    def _look_up(self, row_id: str) -> _Found:
        parts, wanted = self.parts, {"id": row_id}
        could_be_one = len(row_id) == ids.LENGTH  # firms' and stocks' names are asked about too
        for part in filter(parts.at_hand, parts.likeliest_first() if could_be_one else [parts.live]):
            for table, time_us, data in parts.query(part, _BY_ID, wanted):
                later = [span.part for span in parts.spans(table, time_us, time_us + 1) if span.part > part]
                images = ((each, row[2]) for each in reversed(later) for row in parts.query(each, _BY_ID, wanted))
                part, data = next(images, (part, data))
                return _Found(row_decoder(table)(data), part, time_us)
        if could_be_one:  # what is still live must never pass for unknown, as only the known is hidden (OPS-3)
            live = (span.part for what in ("live orders", "live indications") for span in self._live_now(what))
            if absent := [part for part in live if not parts.at_hand(part)]:
                raise parts.lack(set(absent))
        return _Found()

    def _live_now(self, what: str) -> list[Span]:
        return self.parts.spans(what, self.parts.live_since_us + 1)

"""Rows that add up other rows. Taken for orders, they would offer the same shares twice."""

from collections import defaultdict

from venue.core.model.commands import BlotterLine, Fault
from venue.markets.tables import Row, header_key
from venue.web.api.blotter import dialects
from venue.web.api.blotter.columns import Layout

_TOTAL = Fault("unsupported", "the row looks like a total of other rows")


def is_total(row: Row) -> bool:
    """It is no order, and its first cell is such as `Total`, `Total: 3 orders` or `HK Total`."""
    side = row.cells.get("side", "")
    if side and row.cells.get("symbol") and not _says_total(side):
        return False
    return any(map(_says_total, (next(filter(str.strip, row.written), ""), row.cells.get("symbol", ""), side)))


def _says_total(cell: str) -> bool:
    words = cell.split()
    return any(header_key(word) in dialects.TOTALS for word in words[:1] + words[-1:])


def totals_among(rows: list[Row], lines: list[BlotterLine], layout: Layout) -> dict[int, Fault]:
    """By row, the totals that have a stock and a side, as an order has."""
    names = {*layout.places["symbol"], *layout.places.get("trader", ())}
    sizes: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for line in lines:
        sizes[line.symbol, line.side].append(line.quantity)
    sums = {key: sum(quantities) for key, quantities in sizes.items()}
    totals = {}
    for row, line in zip(rows, lines, strict=True):
        key = line.symbol, line.side
        is_sum = len(sizes[key]) > 2 and sums[key] == 2 * line.quantity
        labels = (cell for place, cell in enumerate(row.written) if place not in names and not cell.isdigit())
        if line.quantity and any(_is_label(cell, line.symbol, is_sum) for cell in labels):
            totals[line.row] = _TOTAL
    return totals


def _is_label(cell: str, symbol: str, is_sum: bool) -> bool:
    """`Total Return` and `All` may be funds, so they count only if the row's size is that of the others together."""
    words = cell.lower().split()
    if not _says_total(cell):
        return is_sum and words[:1] == ["all"]
    if header_key(words[-1]) in dialects.TOTALS:
        return words[-2:] != ["in", "total"]  # as in a note
    return is_sum or words[0] != "total" or words[1] in ("for", "of", "buy", "sell", "-", symbol.lower().split()[0])

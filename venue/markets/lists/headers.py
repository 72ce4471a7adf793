"""Which layout a file has, where its columns are, and which of its other columns deserve a warning."""

import difflib
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from venue.markets.faults import InputError, quoted, suggestion
from venue.markets.grids import Grid
from venue.markets.lists.cells import CLOSES, COLUMNS, DAILY_COLUMNS
from venue.markets.lists.layout import Layout, fitting
from venue.markets.tables import MOST_COLUMNS, Column, Locator, Table, header_key, places_of

DEEPEST_HEADER = 1000  # among filled rows, in a file whose columns are named: TWSE has its indices above its stocks
_SPELLINGS = {each.name: [header_key(text) for text in (each.name, *each.aliases)] for each in COLUMNS + DAILY_COLUMNS}
_LIKE_OURS = re.compile(r"flag|restrict|suspen|\blots?\b|\badv|close|closing|isin|\btick\b|currency|ccy|sedol")
_OF_A_DAY = re.compile(r"clos|clspric|last|open|high|low$|series|date1|timestamp|traddt")


def recognised(layouts: Sequence[Layout], own: Layout, grids_in: Callable[[str], list[Grid]]) -> Layout | None:
    """The layout that knows the most headers of the first row that any knows."""
    signs = [
        ({*map(header_key, sign.headers)}, layout)
        for layout in layouts
        for sign in layout.known_by
        if sign.market in ("", own.market)
    ]
    for encoding in dict.fromkeys(own.encoding or layout.encoding for layout in (Layout(), *layouts)):
        for keys in _top_rows(grids_in(encoding)):
            found = [(len(sign), layout) for sign, layout in signs if sign <= keys and _suits(layout, own, keys)]
            if found:
                return max(found, key=lambda each: each[0])[1]
            if len(keys & {"symbol", "market", "lot"}) > 1:
                return None
        if not any(grid.code_page for grid in grids_in("")):
            break
    return None


def _top_rows(grids: list[Grid]) -> Iterator[set[str]]:
    for grid in grids:
        try:
            for _, cells in islice(grid.rows(), DEEPEST_HEADER):
                if len(cells) > 1:
                    yield {header_key(cell) for cell in cells[:MOST_COLUMNS] if not cell[:1].isdigit()}
        except InputError:  # perhaps only because this is not the file's separator
            continue


def _suits(layout: Layout, own: Layout, keys: set[str]) -> bool:
    """A file to which someone has added our own `market` or `symbol` is no longer the exchange's."""
    if "market" in keys and not fitting(layout.ignore).match("market"):
        return False
    theirs = dict(layout.columns).get("symbol")
    ours = next((key for key in _SPELLINGS["symbol"] if key in keys), None)
    return not theirs or ours in (None, *map(header_key, theirs))


def columns_of(layout: Layout, daily: bool) -> list[Column]:
    return [*COLUMNS, *(each for each in DAILY_COLUMNS if daily or each.name in dict(layout.columns))]


def locator(layout: Layout, daily: bool) -> Locator:
    """A column that the layout names is found by those headers alone, and no other column can have them."""
    named = {column: [*map(header_key, headers)] for column, headers in layout.columns}
    taken = {key for keys in named.values() for key in keys}
    usual = {column.name: _SPELLINGS[column.name] for column in columns_of(layout, daily)}
    if daily:
        usual["prev_close"] = [*map(header_key, CLOSES), *usual["prev_close"]]
    spellings = {column: [key for key in keys if key not in taken] for column, keys in usual.items()} | named
    is_ignored = fitting(layout.ignore).match

    def locate(cells: list[str]) -> dict[str, list[int]]:
        keys = [header_key(cell) for cell in cells]
        if layout.ignore:
            keys = ["" if key not in taken and is_ignored(cell) else key for key, cell in zip(keys, cells, strict=True)]
        found = {column: places for column, names in spellings.items() if (places := places_of(names, keys))}
        if "ric" not in named and found.get("ric") == found.get("symbol"):  # with no other, that column is the symbol
            found.pop("ric", None)
        return found

    return locate


def tested_by(layout: Layout) -> list[str]:
    """The headers whose cells decide what becomes of a row."""
    conditions = [layout.where, *(rule.when for rule in layout.derive)]
    return [*(header for each in conditions for alternative in each for header, _ in alternative), *dict(layout.expect)]


def lacking(table: Table, own: Layout, layout: Layout) -> Iterator[str]:
    """Everything that the user names must be there. Of what only a layout names, its close must."""
    for column, headers in layout.columns:
        if column not in table.headers and (column == "prev_close" or column in dict(own.columns)):
            yield f"the header has no column {' or '.join(map(quoted, headers))}, for `{column}`"
    keys = {*map(header_key, table.titles)}
    titles = [title for title in table.titles if title and title.isprintable()]
    for header in dict.fromkeys(tested_by(own)):
        if header not in _SPELLINGS and header_key(header) not in keys:
            yield f"the header has no column {quoted(header)}{suggestion(header, titles)}"


def unread(table: Table, layout: Layout, is_known: bool) -> Iterator[str]:
    """Of an exchange's file only the columns that look like ours; of any other, all."""
    used = {*map(header_key, tested_by(layout))}
    for header in table.ignored:
        is_meant = header_key(header) in used or fitting(layout.ignore).match(header)
        if not is_meant and (not is_known or _looks_like_ours(header)):
            yield f"the column {quoted(header)} is not read{suggestion(header, [each.name for each in COLUMNS])}"
    is_guessed = (
        "prev_close" not in dict(layout.columns) and table.headers.get("prev_close") in _SPELLINGS["prev_close"]
    )
    beside = next((header for header in table.ignored if _OF_A_DAY.search(header_key(header))), None)
    if is_guessed and beside and "lot" not in table.headers:
        yield (
            f"beside {quoted(beside)}, the previous close may be that of the day before the file's own, so two days"
            " old; name the right column, as in `columns: {prev_close: CLOSE_PRICE}`"
        )


def _looks_like_ours(header: str) -> bool:
    spellings = [key for column in COLUMNS for key in _SPELLINGS[column.name]]
    words = re.sub(r"[\W_]+", " ", header[:200].casefold())
    return bool(_LIKE_OURS.search(words) or difflib.get_close_matches(header_key(header), spellings, 1, 0.85))

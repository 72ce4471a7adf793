"""The tables of an HTML page, which some exchanges and order systems save under the name .xls.

The standard parser takes quadratic time on some damaged pages, and members upload these.
"""

import html
import re
from dataclasses import dataclass, field

MOST_SPAN = 50
MOST_TABLES = 100
MOST_CELLS = 4_000_000
Rows = list[tuple[int, list[str]]]
_START = re.compile(r"\s*<(?:!doctype html|!--|\?xml|html|head|body|meta|style|div|table)", re.IGNORECASE)
_TAG = re.compile(r"<!--|<(/?)([A-Za-z][A-Za-z0-9:]{0,20})\b([^<>]*)>")
_ENDS = {tag: re.compile(f"</{tag}", re.IGNORECASE) for tag in ("script", "style")} | {"": re.compile("-->")}
_SPAN = re.compile(r"(col|row)span\s{0,9}=[\s\"']{0,9}([1-9][0-9]{0,8})", re.IGNORECASE)


@dataclass
class _Table:
    rows: Rows = field(default_factory=list)
    text: list[str] | None = None  # of the cell that is open
    spans: dict[str, int] = field(default_factory=dict)  # of that cell
    covered: dict[int, int] = field(default_factory=dict)  # by place, the last row that a cell above reaches

    def close_cell(self) -> int:
        """Returns how many cells that adds."""
        if self.text is None or not self.rows:
            return 0
        cells = self.rows[-1][1]
        before = len(cells)
        while self.covered.get(len(cells), 0) >= len(self.rows):
            cells.append("")
        text = " ".join(html.unescape("".join(self.text)).split())
        for part in [text, *[""] * (min(self.spans.get("col", 1), MOST_SPAN) - 1)]:
            self.covered[len(cells)] = len(self.rows) + self.spans.get("row", 1) - 1
            cells.append(part)
        self.text = None
        return len(cells) - before


def is_page(text: str) -> bool:
    return _START.match(text) is not None


def tables_of(text: str) -> list[Rows]:
    """Each table's rows, with their lines. Raises ValueError with the rest of a sentence."""
    done: list[Rows] = []
    opened: list[_Table] = []
    place, counted, line, size = 0, 0, 1, 0
    while match := _TAG.search(text, place):
        table, closes, tag = opened[-1] if opened else _Table(), match[1], (match[2] or "").lower()
        if table.text is not None:
            table.text.append(text[place : match.start()] + " " * (tag in ("br", "p")))
        place = match.end()
        if tag in _ENDS and not closes:
            place = end.end() if (end := _ENDS[tag].search(text, place)) else len(text)
        elif tag == "table" and not closes:
            opened.append(_Table())
        elif tag in ("table", "tr", "td", "th") and opened:
            size += table.close_cell() + (tag == "tr")
            if tag == "table":
                done.append(opened.pop().rows)
            elif tag == "tr" and not closes:
                line, counted = line + text.count("\n", counted, place), place
                table.rows.append((line, []))
            elif not closes:
                table.text, table.spans = [], {way.lower(): int(span) for way, span in _SPAN.findall(match[3])}
        if size > MOST_CELLS or len(done) + len(opened) > MOST_TABLES:
            raise ValueError(f"is a web page of more than {MOST_TABLES} tables or {MOST_CELLS:,} cells")
    if opened:
        raise ValueError("is a web page that stops inside a table, so it was cut short")
    if not done:
        raise ValueError("is a web page with no table; the download may have failed")
    return done

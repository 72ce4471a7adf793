"""Reads a workbook from standard input and prints its visible sheets as JSON.

This runs as a process of its own, with a limit on memory: a few kilobytes of xlsx can describe gigabytes of cells,
and the parser aborts when it cannot have them. It imports nothing from the venue, so that it starts quickly.
"""

import contextlib
import io
import json
import re
import resource
import sys
import zipfile
from decimal import Decimal

MOST_MEMORY_BYTES = 2**30
MOST_UNPACKED_BYTES = 200 * 2**20
MOST_TEXT_BYTES = 64 * 2**20
MOST_TITLE_ROWS = 50  # the header included
TOO_LARGE = (
    f"it needs more than {MOST_MEMORY_BYTES // 2**30} GiB of memory; clear any cell far outside the table, or use CSV"
)
# As Python, Rust's allocator and the parser's own check each put it.
OUT_OF_MEMORY = re.compile("MemoryError|memory allocation of|Cell limit exceeded")
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^<>]*\bt=")e"')
_UNSAVED_FORMULA = re.compile(
    rb"<(?P<ns>(?:\w+:)?)c (?P<about>[^<>]*)>\s*<(?P=ns)f\b[^<>]*(?:/>|(?<!/)>[^<]*</(?P=ns)f>)\s*"
    rb"(?P<empty><(?P=ns)v ?/>|<(?P=ns)v></(?P=ns)v>)?\s*</(?P=ns)c>"
)


def _marked_formula(cell: re.Match[bytes]) -> bytes:
    if cell["empty"] and b't="str"' in cell["about"]:  # its saved result is the empty text
        return cell[0]
    about, ns = re.sub(rb'\bt="\w*"', b"", cell["about"]), cell["ns"]
    return b'<%bc %b t="str"><%bv>#FORMULA</%bv></%bc>' % (ns, about, ns, ns, ns)


def _with_errors_as_text(data: bytes) -> bytes:
    """The parser gives #N/A, or a formula with no saved result, as a blank, which would pass for "no limit"."""
    if not data.startswith(b"PK"):
        return data
    rewritten = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(rewritten, "w") as target:
        if sum(member.file_size for member in source.infolist()) > MOST_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than {MOST_UNPACKED_BYTES:,} bytes")
        for member in source.infolist():
            content = source.read(member)
            if any(mark in content for mark in (b"</f>", b"<f ", b":f>", b":f ")):
                content = _UNSAVED_FORMULA.sub(_marked_formula, content)
            target.writestr(member.filename, _ERROR_CELL.sub(rb'\1str"', content) if b't="e"' in content else content)
    return rewritten.getvalue()


def _cell(value: object) -> str | list[str]:
    """Text as it is; a number in a list, with the 15 digits that a spreadsheet shows of it."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return [format(Decimal(f"{value:.15g}"), "f")]
    return str(value)


def _sheets(data: bytes, most_rows: int) -> str:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(data)))
    sheets = {}
    for about in workbook.sheets_metadata:
        if about.visible == SheetVisibleEnum.Visible:
            rows = workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            filled = [(line, row) for line, row in enumerate(rows, 1) if row.count("") < len(row)]
            if len(filled) > most_rows + MOST_TITLE_ROWS:
                raise ValueError(f"a sheet has more than the limit of {most_rows:,} rows")
            sheets[about.name] = [(line, list(map(_cell, row))) for line, row in filled]
    text = json.dumps(sheets)
    if len(text) > MOST_TEXT_BYTES:
        raise ValueError(f"its cells hold more than {MOST_TEXT_BYTES:,} bytes")
    return text


def main() -> None:
    with contextlib.suppress(ValueError, OSError):  # not every system allows it
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY_BYTES, MOST_MEMORY_BYTES))
    try:
        answer = _sheets(sys.stdin.buffer.read(), int(sys.argv[1]))
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        answer = json.dumps(TOO_LARGE if OUT_OF_MEMORY.search(cause) else str(error)[:200] or "it is damaged")
    sys.stdout.write(answer)


if __name__ == "__main__":
    main()

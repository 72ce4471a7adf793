"""Reads an xlsx file from standard input, and prints what one sheet shows that its values do not.

Like the reader of its values, this is a process of its own with a limit on memory, and imports nothing from the venue.
"""

import contextlib
import io
import json
import re
import resource
import sys
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

_REFERENCE = re.compile(r"([A-Z]+)([0-9]+)")
_PERCENT_FORMATS = ("9", "10")  # those built in
Area = tuple[str, int, int, int, int]  # how it looks, its first and last row, and its first and last place


def _elements(book: zipfile.ZipFile, ending: str, *tags: str) -> Iterator[Element]:
    for name in [name for name in book.namelist() if name.lower().endswith(ending.lower())][:1]:
        for _, element in iterparse(book.open(name)):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in tags:
                yield element
                element.clear()


def _is_struck(element: Element) -> bool:
    return any(mark.get("val") not in ("0", "false") for mark in element.iter("strike"))


def _styles(book: zipfile.ZipFile) -> dict[str, list[str]]:
    looks: dict[str, list[str]] = {}
    for sheet in _elements(book, "/styles.xml", "styleSheet"):
        struck = {str(number) for number, font in enumerate(sheet.iterfind("fonts/font")) if _is_struck(font)}
        codes = {each.get("numFmtId"): each.get("formatCode", "") for each in sheet.iterfind("numFmts/numFmt")}
        for number, style in enumerate(sheet.iterfind("cellXfs/xf")):
            form = style.get("numFmtId")
            is_percent = form in _PERCENT_FORMATS or "%" in codes.get(form, "")
            looks[str(number)] = ["struck"] * (style.get("fontId") in struck) + ["percent"] * is_percent
    return looks


def _part(book: zipfile.ZipFile, sheet: str) -> str:
    parts = {link.get("Id"): link.get("Target", "") for link in _elements(book, "/workbook.xml.rels", "Relationship")}
    for about in _elements(book, "/workbook.xml", "sheet"):
        if about.get("name") == sheet:
            return next(parts[value] for key, value in about.items() if key.endswith("}id")).lstrip("/")
    raise ValueError("no such sheet")


def _position(reference: str) -> tuple[int, int]:
    letters, row = _REFERENCE.findall(reference.upper())[0]
    return int(row), sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _areas(book: zipfile.ZipFile, sheet: str) -> Iterator[Area]:
    styles = _styles(book)
    texts = {str(number) for number, text in enumerate(_elements(book, "/sharedStrings.xml", "si")) if _is_struck(text)}
    row = 0
    for element in _elements(book, _part(book, sheet), "row", "mergeCell"):
        if element.tag == "mergeCell":
            corners = element.get("ref", "").split(":")
            (top, left), (bottom, right) = _position(corners[0]), _position(corners[-1])
            yield "merged", top, bottom, left, right
            continue
        row, place = int(element.get("r", row + 1)), -1
        if element.get("hidden") in ("1", "true") or float(element.get("ht", 1)) == 0:
            yield "hidden", row, row, 0, sys.maxsize
        for cell in element.iterfind("c"):
            place = _position(cell.attrib["r"])[1] if "r" in cell.attrib else place + 1
            is_struck = _is_struck(cell) or (cell.get("t") == "s" and cell.findtext("v") in texts)
            for look in styles.get(cell.get("s", "0"), []) + ["struck"] * is_struck if len(cell) else ():
                yield look, row, row, place, place


def main() -> None:
    most_bytes = int(sys.argv[2])
    with contextlib.suppress(ValueError, OSError):  # not every system allows it
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    book = zipfile.ZipFile(io.BytesIO(sys.stdin.buffer.read()))
    is_xlsx = any(name.lower().endswith("/workbook.xml") for name in book.namelist())
    json.dump(list(_areas(book, sys.argv[1])) if is_xlsx else [], sys.stdout)


if __name__ == "__main__":
    main()

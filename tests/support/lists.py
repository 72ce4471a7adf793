"""Small instrument files, and what is read from them."""

import io
import zipfile

import openpyxl

from venue.core.model.units import format_decimal


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "veryHidden" if name.startswith("_") else "visible"
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def shown(read, *columns):
    """By symbol, these columns of a listing or a configuration, with the close as text."""

    def cell(line, column):
        value = getattr(line, column)
        return format_decimal(value) if column == "prev_close" and value else value

    return {symbol: tuple(cell(line, column) for column in columns) for symbol, line in read.instruments.items()}


def warned(read, *words):
    return any(all(word in str(warning) for word in words) for warning in read.warnings)

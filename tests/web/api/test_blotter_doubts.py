"""IND-10: a line that cannot be read with certainty never goes live."""

import io

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from venue.web.api.blotter.reader import BadBlotter, read_blotter


def sell(headers, cells, **corrections):
    [line] = read_blotter(f"Ticker,Side,Qty,{headers}\n5 HK,S,900,{cells}\n".encode(), corrections=corrections).lines
    return line


def outcome(line):
    return line.fault.code if line.fault else line.quantity


@pytest.mark.parametrize(
    ("headers", "cells", "meant"),
    [
        *(
            (header, kind, "unsupported")
            for header in ("Order Type", "Type")
            for kind in ("Sell Stop", "LOO", "LMT GTC", "Limit @ 95", "Trailing Stop %", "Swap", "Cancel", "Buy", "3")
        ),
        *((header, "90", "unsupported") for header in ("Stop Price", "StopPx", "AuxPrice", "Trigger")),
        ("Type", "Short", "short_sale"),
        ("Order Type,Type", "MKT,Short", "short_sale"),
        ("Trade Type", "Option", "unsupported"),
        ("Action", "Cancel", "unsupported"),
        *(("Type", kind, 900) for kind in ("", "-", "Equity", "Sell", "Agency", "Day", "Market Order")),
        *(("Stop Price", none, 900) for none in ("", "0.00", "-")),
        ("Account Type", "Pension", 900),
    ],
)
def test_ind_10_only_an_ordinary_order_for_shares_is_taken(headers, cells, meant):
    assert outcome(sell(headers, cells)) == meant


@pytest.mark.parametrize(("headers", "cells"), [("Order Type", "Limit Order"), ("Limit,Trail Amt", "95,2")])
def test_ind_10_a_price_that_is_missing_or_unread_refuses_the_file(headers, cells):
    with pytest.raises(BadBlotter):
        sell(headers, cells)


def test_ind_10_a_type_that_the_trader_ignores_does_not_count():
    assert outcome(sell("Type", "Swap", Type="ignore")) == 900


@pytest.mark.parametrize(
    "header", ["Client Limit (USD)", "USD cap", "Cap US$", "cap (us$)", "CLIENTLIMITUSD", "Limit in usd, net"]
)
def test_ind_10_a_corrected_column_keeps_its_currency(header):
    assert sell(f'"{header}"', "64", **{header: "limit"}).particulars.currency == "USD"


@pytest.mark.parametrize(
    ("header", "role"),
    [
        *((header, "limit") for header in ("Limit %", "Limit (bps)", "Cap $", "Cap USD/HKD")),
        *((header, "available") for header in ("Left (USD)", "Left (000s)", "Left (lots)")),
    ],
)
def test_ind_10_a_correction_does_not_change_a_columns_unit(header, role):
    with pytest.raises(BadBlotter) as refused:
        sell(header, "64", **{header: role})
    assert "is not plainly in shares" in refused.value.message


@pytest.mark.parametrize(
    ("label", "size", "meant"),
    [
        *((label, 200, "unsupported") for label in ("Total", "Subtotal", "Total Tencent", "All", "合计")),
        *((label, 150, "unsupported") for label in ("TOTAL:", "Sub-total", "Sub Total", "A Total", "Total for A")),
        ("Total Return", 150, 150),
        ("Total 700 HK", 150, "unsupported"),
        ("500 in total", 150, 150),
        ("Growth", 200, 200),
    ],
)
def test_ind_10_a_total_with_a_stock_and_a_side_is_no_order(label, size, meant):
    text = f"Ticker,Account,Side,Qty\n700 HK,A,B,100\n700 HK,B,B,100\n700 HK,{label},B,{size}\n"
    assert list(map(outcome, read_blotter(text.encode()).lines)) == [100, 100, meant]


def test_ind_10_what_a_sheet_hides_strikes_merges_or_shows_in_percent_is_left_out():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.row_dimensions[2].hidden = True  # of another sheet
    sheet = book.create_sheet("Orders & fills")
    for row in (["Ticker", "Side", "Qty", "Limit", "Notes"], *[["700 HK", "S", 900, 500, 0.5]] * 9):
        sheet.append(row)
    sheet["E2"].font, sheet["E2"].number_format = Font(strike=True), "0%"
    sheet.row_dimensions[3].hidden, sheet["C3"] = True, "junk"
    sheet["A4"].font = Font(strike=True)
    sheet["A5"] = CellRichText(TextBlock(InlineFont(strike=True), "700 HK"))
    sheet["D6"].number_format, sheet["D7"].number_format = "0%", "0.000%"
    sheet.merge_cells("D8:D9"), sheet.merge_cells("E9:E10")
    book.save(file)
    outcomes = list(map(outcome, read_blotter(file.getvalue()).lines))
    assert outcomes == [900, *["not_working"] * 3, "unsupported", "unsupported", 900, "unsupported", 900]

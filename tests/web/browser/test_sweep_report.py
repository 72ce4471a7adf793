"""The desktop's report of a sweep (IND-10)."""

from playwright.sync_api import expect

from tests.support.browser import chromium, pages  # noqa: F401
from tests.support.desktop import button, floor, rows, running  # noqa: F401

# ruff: noqa: F811

BLOTTER = b"""Status,Side,Ticker,Qty,FillQty,Work,<b>Client Limit</b>,AvgPx,Account,Min Size
Working,Buy,1 HK,300000,100000,50000,399.5,399.1,A1,
Filled,Buy,2 HK,40000,40000,0,,400,A1,
New,Short,3 HK,40000,0,0,,,A2,
New,Buy,7203 JP,90000,0,0,2500,,A2,5000
"""


def upload(page, data):
    with page.expect_file_chooser() as chooser:
        button(page, "Upload blotter").click()
    chooser.value.set_files({"name": "orders.csv", "mimeType": "text/csv", "buffer": data})


def test_ind_10_a_trader_corrects_a_column_sees_what_was_left_out_and_can_forget_the_correction(floor, pages):
    pages.allow("status of 422")
    ann = pages.log_in(floor.url, "ann")
    upload(ann, BLOTTER)
    dialog, limit = ann.get_by_role("dialog"), ann.get_by_label("<b>Client Limit</b>")
    expect(dialog).to_contain_text("looks like `limit`")
    expect(ann.get_by_label("FillQty")).to_have_value("filled")
    limit.select_option("limit")
    button(ann, "Keep columns and sweep again").click()
    expect(rows(ann, "Lines left out")).to_contain_text(["short sale", "does not list"])
    expect(dialog).to_contain_text("1 added, 0 changed, 0 removed, 0 unchanged, 1 filled or cancelled, 2 left out")
    button(ann, "Close").click()
    expect(rows(ann, "Blotter")).to_contain_text("399.5")
    assert floor.ann.call("PUT", "/blotter", BLOTTER)["unchanged"] == 1

    button(ann, "Last sweep").click()
    button(ann, "Keep columns and sweep again").click()
    expect(dialog).to_contain_text("No column has been changed")
    limit.select_option(label="Forget my correction")
    button(ann, "Keep columns and sweep again").click()
    expect(dialog).to_contain_text("The blotter was not swept")
    assert floor.ann.get("/settings")["blotter_columns"] == {}


def test_ind_10_every_bad_row_is_shown(floor, pages):
    pages.allow("status of 422")
    ann = pages.log_in(floor.url, "ann")
    upload(ann, b"Symbol,Side,Qty\n" + b"0001.HK,hold,900\n" * 300)
    expect(rows(ann, "What could not be read").first).to_contain_text("row 2: side 'hold'")
    ann.locator(".sweep-lines .table").press("End")
    expect(rows(ann, "What could not be read").last).to_contain_text("row 301: ")

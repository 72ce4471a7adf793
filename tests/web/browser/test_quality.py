"""Trading quality on the desktop, and what the console says before an act and while it waits."""

import pytest
from playwright.sync_api import expect

from tests.support.accessibility import serious_faults
from tests.support.browser import chromium, pages  # noqa: F401
from tests.support.staffed import staffed_venue
from tests.web.browser.test_console import confirm, go, row

# ruff: noqa: F811

STOCKS = """symbol,name,market,lot,adv,prev_close
0700.HK,Tencent,HK,100,20000000,400
RELIANCE.NS,,IN,1,5000000,1400
"""
CLIPPED = """() => [...document.querySelectorAll(".table td, .table .wraps")]
    .filter((box) => box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight + 3)
    .map((box) => box.textContent)"""


@pytest.fixture(scope="module")
def v(tmp_path_factory):
    """At 400, Ann buys 39,000 saving 25 bps and then 13,000 saving 125. She pays 5 bps."""
    with staffed_venue(tmp_path_factory.mktemp("venue"), stocks=STOCKS) as v:
        v.traded = v.trade(39_000)
        v.quote("395", "405")
        v.trade(13_000)
        v.move_to("2026-03-10T09:30:00Z")  # only the close book is open
        v.olga.post("/ops/stocks/0700.HK/price", kind="close", price="402")
        yield v


def test_rpt_12_a_trader_sees_how_the_day_went_narrows_it_and_exports_it(v, pages):
    page = pages.log_in(v.url, "ann")
    expect(page.locator(".savings")).to_contain_text("45.0 bps by value, after commission")
    row(page, "Trades", "HKD 15.6M").dblclick()
    expect(page.get_by_role("dialog")).to_contain_text("Bought 39,000 at 400")
    page.keyboard.press("Escape")
    page.get_by_role("button", name="How did we do today?").click()
    tiles = page.locator(".quality .tiles > div")
    expect(tiles).to_contain_text(["US$2.67M", "+45.0 bps", "-5.0 bps", "Missing for 2 of 2 fills", "+45.0 bps"])
    expect(page.get_by_role("img", name="Against each benchmark").locator("rect")).to_have_count(3)
    assert serious_faults(page) == []
    page.get_by_role("tab", name="By trader").click()
    row(page, "Quality by trader", "ann").dblclick()
    with page.expect_download() as download:
        page.get_by_role("button", name="Export CSV").click()
    assert download.value.suggested_filename == "quality_alpha_ann_2026-03-10.csv"


def test_the_console_cuts_no_name_claims_nothing_early_and_shows_a_correction_first(v, pages):
    page = pages.log_in(f"{v.url}/console", "olga", viewport={"width": 1440, "height": 900})
    expect(row(page, "Markets", "HK")).to_contain_text("Close book only")
    assert page.evaluate(CLIPPED) == []

    page.route("**/ops/volumes*", lambda _: None)  # never answered
    go(page, "Volumes")
    expect(page.locator(".empty:visible")).to_have_text(["Adding up…"] * 5)

    go(page, "Trades")
    row(page, "Trades", v.traded).get_by_role("button", name="Correct").click()
    expect(page.get_by_role("dialog")).to_contain_text("0700.HK (Tencent)")
    page.get_by_label("New price").fill("4020")
    page.get_by_label("Ground").select_option("error")
    page.get_by_label("Reason").fill("A test")
    page.keyboard.press("Enter")
    check = page.get_by_role("dialog", name="Check the change in value")
    expect(check).to_contain_text("rises by HKD 141,180,000.00 (905.00%")
    expect(check.get_by_role("button", name="Correct the trade")).to_be_enabled()
    page.keyboard.press("Enter")
    expect(page.get_by_text("The trade was not corrected.")).to_be_visible()
    page.get_by_label("New price").fill("402")
    page.keyboard.press("Enter")
    expect(check).to_contain_text("rises by HKD 78,000.00")
    assert v.olga.get("/ops/trades")[-1]["price"] == "400"
    confirm(page, "Correct the trade")
    expect(row(page, "Trades", v.traded)).to_contain_text("402.00")

    first, _ = (v.order(firm, "buy", 1_000, tags={11: "an id/7", 100: "CLOSE"}) for firm in ("ALPHA", "GAMMA"))
    go(page, "History")
    page.get_by_role("textbox", name="ID").fill("an id/7")
    page.keyboard.press("Enter")
    expect(page.get_by_role("list", name="Steps").get_by_role("link")).to_have_count(2)
    page.get_by_role("link", name=first).click()
    expect(page.get_by_role("list", name="Steps")).to_contain_text("Bid / ask")

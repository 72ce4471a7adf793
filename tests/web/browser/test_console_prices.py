"""Quotes, feeds, suspensions and the day's prices in the console, in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, pages  # noqa: F401
from tests.web.browser.test_console import MARKUP, confirm, console, go, row, v  # noqa: F401

# ruff: noqa: F811
STOCK = "0700.HK"


@pytest.fixture
def page(v, console):
    v.quote()
    return console("olga")


def test_mkt_14_a_count_by_cause_leads_to_the_stock_and_why(v, page):
    v.fix("FEED").quote("39.9", "401")
    row(page, "Without a sound quote", "Too wide").get_by_role("button", name="Which").click()
    found = row(page, "Which stocks, and why", ".HK")
    expect(found).to_have_count(1)
    expect(found).to_contain_text(f"{STOCK}The spread is 163.80% of the mid, and the limit is 25%.39.90401.00")
    v.quote()
    expect(row(page, "Without a sound quote", "Too wide")).to_have_count(0)
    page.get_by_role("button", name="Show changes").click()
    expect(found).to_have_count(0)


def test_mkt_15_a_feed_that_is_behind_is_flagged_on_every_screen(v, page):
    link = page.get_by_role("navigation").get_by_role("link", name="Feeds")
    v.fix("FEED").send("W", [(55, STOCK), (268, 2), (269, 0), (270, 399), (269, 1), (270, 401), (813, 5)])
    expect(link).to_have_text("Feeds1")
    link.click()
    expect(row(page, "Feeds", "FEED").last).to_contain_text("FEEDBehind")
    expect(row(page, "Which stocks, and why", STOCK)).to_contain_text("The venue is behind its feed")
    v.quote()
    expect(row(page, "Feeds", "Keeping up")).to_be_visible()
    expect(link).to_have_text("Feeds")


def test_mkt_9_a_suspension_is_lifted_with_a_reason_that_stays_text(v, page):
    v.fix("FEED").send("f", {55: STOCK, 326: 2})
    v.fix("FEED").sync()
    go(page, "Stocks")
    expect(page.get_by_role("button", name="Lift suspension")).to_have_count(1)
    row(page, "Stocks", STOCK).get_by_role("button", name="Lift suspension").click()
    page.get_by_label("Reason").fill(MARKUP)
    confirm(page, "Lift the suspension")
    expect(row(page, "Stocks", STOCK)).not_to_contain_text("Suspended")
    go(page, "Staff log")
    expect(row(page, "Acts", "Lifted the suspension")).to_contain_text(f"of {STOCK}: {MARKUP}")


def test_fwd_4_a_doubtful_price_is_asked_about_and_a_mistyped_one_put_right(v, page):
    def give(price, kind="close"):
        row(page, "Stocks", STOCK).get_by_role("button", name="Give price").click()
        page.locator("[name=kind]").select_option(kind)
        page.locator("[name=price]").fill(price)
        page.keyboard.press("Enter")

    def trade():
        return [(trade["state"], trade["price"]) for trade in v.olga.get("/ops/trades")]

    for session, side in (("ALPHA", "buy"), ("BETA", "sell")):
        v.order(session, side, 500, tags={100: "CLOSE"})
    go(page, "Stocks")
    question = page.get_by_role("dialog", name="Check this price")
    give("420")
    for words in ("is early", "more than 2% from the reference price, 400", "1 indicative trade would become final"):
        expect(question).to_contain_text(words)
    expect(question.get_by_role("button", name="Give it anyway")).to_be_enabled()
    page.keyboard.press("Enter")
    expect(page.get_by_text("The price was not given.")).to_be_visible()
    assert trade()[0][0] == "indicative"
    page.get_by_role("button", name="Give the price").click()
    confirm(page, "Give it anyway")
    assert trade() == [("final", "420")]

    v.move_to("2026-03-10T16:10:00+08:00")
    give("402")
    expect(question).to_contain_text("replaces 420. Trades to be corrected: 1.")
    confirm(page, "Give it anyway")
    assert trade() == [("final", "402")]

    give("401.5", "vwap")
    expect(row(page, "Stocks", STOCK)).to_contain_text("402.00401.50")

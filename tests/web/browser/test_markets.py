"""Calendars, early closes, ticks, warrants and worked orders on the desktop and the console, in Chromium."""

import re

from playwright.sync_api import expect

from tests.support.browser import chromium, pages  # noqa: F401
from tests.support.desktop import button, indicate, press, rows
from tests.web.browser.test_console import MARKUP, confirm, go, row
from tests.web.browser.test_desktop_tickets import fill_in, send
from tests.web.exchanges import TSMC, WARRANT, fill_slice, report_volume, v  # noqa: F401

# ruff: noqa: F811


def open_ticket(page, symbol):
    page.get_by_role("button", name="New order").click()
    ticket = page.get_by_role("dialog")
    ticket.get_by_label("Symbol").fill(symbol)
    return ticket


def offered(ticket, name):
    return ticket.locator(f"[name={name}] option:not([disabled])")


def test_mkt_5_the_console_shows_the_coming_days_and_how_far_they_are_known(v, pages):
    v.rewrite({"markets": {"TW": {"special_hours": [{"from": "2026-12-23", "books_end": "11:00", "name": MARKUP}]}}})
    v.olga.post("/ops/reload")
    page = pages.log_in(f"{v.url}/console", "seth")
    go(page, "Calendar")
    expect(row(page, "Calendars", "IN").last).to_contain_text("T+12027-12-31")
    page.get_by_role("textbox", name="From").fill("2026-12-21")
    eve = row(page, "Coming days", "Thu 2026-12-24HKHalf day")
    expect(eve).to_contain_text("lock book ends 12:30; exchange closes 12:00; nothing settles")
    expect(row(page, "Coming days", "Tue 2026-12-22HK")).to_contain_text("Mon 2026-12-28")
    expect(row(page, "Coming days", "Special hours")).to_contain_text(f"{MARKUP}; block book ends 11:00")
    page.get_by_role("textbox", name="Market").fill("in")
    press(page, "Tab")
    expect(eve).to_have_count(0)
    expect(row(page, "Coming days", "To be checked").first).to_contain_text("Holiday")


def test_mkt_5_the_desktop_warns_of_an_early_close_where_the_trader_has_something(v, pages):
    v.move_to("2026-12-24T10:00:00+08:00")
    indicate(v.ann, TSMC, "buy")
    page = pages.log_in(v.url, "ann")
    banner = page.locator(".banner.early")
    half_day = "HK closes early today (half day): block book at 12:30; limit book at 12:00; exchange at 12:00."
    expect(rows(page, "Blotter")).to_have_count(1)
    expect(open_ticket(page, "0700.HK")).to_contain_text(half_day)
    expect(banner).to_be_hidden()
    send(page, quantity="10k")
    expect(banner).to_have_text(half_day)
    v.olga.post("/ops/markets/TW/close", at="2026-12-24T11:15:00+08:00")
    by_operator = "TW closes early today (by the operator): block book at 11:15."
    expect(banner).to_have_text(f"{half_day} {by_operator}")
    expect(page.get_by_role("region", name="Negotiation")).to_contain_text(by_operator)


def test_algo_4_both_kinds_of_worked_order_are_sent_from_the_ticket_and_show_their_progress(v, pages):
    v.fix("ROUTER")
    report_volume(v, 1_000_000)
    page = pages.log_in(v.url, "ann")
    ticket = open_ticket(page, "0700.HK")
    fill_in(page, quantity="60k", routing="by_volume")
    ticket.locator("[type=submit]").click()
    expect(ticket).to_contain_text("Give a share of the volume")
    assert send(page, participation_pct="10%")["participation_pct"] == "10"
    by_volume = rows(page, "Orders").filter(has_text="10% of volume")
    report_volume(v, 1_200_000)
    expect(by_volume).to_contain_text("0 of 20K due")
    v.advance(60)
    assert fill_slice(v) == 20_000
    expect(by_volume.get_by_role("img")).to_have_accessible_name("20,000 done elsewhere, 20,000 due by now")

    open_ticket(page, "0700.HK")
    assert send(page, quantity="60k", routing="worked", expires="2026-03-10T11:01")["participation_pct"] is None
    assert fill_slice(v) == 1000
    v.advance(600)
    expect(rows(page, "Orders").filter(has_text="By time")).to_contain_text("1K of 10K due")


def test_mkt_10_a_ticket_offers_only_the_books_and_routing_that_the_stock_has(v, pages):
    page = pages.log_in(v.url, "dora")
    ticket = open_ticket(page, WARRANT)
    expect(offered(ticket, "book")).to_have_text(["Limit", "Close", "VWAP"])
    expect(ticket.locator("[name=book]")).to_have_value("limit")
    ticket.get_by_label("Symbol").fill(TSMC)
    expect(offered(ticket, "routing")).to_have_text(
        ["The firm's instruction", "Here only", "Follow on after a fill", "Away"]
    )
    ticket.get_by_label("Symbol").fill(WARRANT)
    expect(offered(ticket, "book")).to_have_count(3)
    assert send(page, quantity="100k", limit="0.2")["book"] == "limit"


def test_mkt_18_a_mid_that_is_off_the_tick_cannot_be_taken_as_a_price(v, pages):
    v.quote("1000", "1000.01", TSMC)
    indicate(v.ann, TSMC, "buy")
    indicate(v.ben, TSMC, "sell")
    page = pages.log_in(v.url, "ann")
    panel = page.get_by_role("region", name="Negotiation")
    button(panel, re.compile("^Ask ")).click()
    expect(button(panel, re.compile("^Mid "))).to_be_disabled()
    press(page, "m")
    expect(panel.get_by_role("alert")).to_contain_text("off the tick")
    expect(panel.locator("[name=price]")).to_have_value("1,000.01")
    v.quote("1000", "1005", TSMC)
    button(panel, re.compile("^Mid ")).click()
    expect(panel.locator("[name=price]")).to_have_value("1,002.50")


def test_algo_4_the_desk_places_an_order_that_follows_the_volume_and_sees_its_progress(v, pages):
    report_volume(v, 1_000_000)
    page = pages.log_in(f"{v.url}/console", "dan")
    ticket = open_ticket(page, TSMC)
    press(page, "Tab")
    expect(ticket.locator("[name=participation_pct]")).to_be_disabled()
    fill_in(page, symbol="0700.HK")
    press(page, "Tab")
    send(page, firm="deskco", side="buy", quantity="60k", routing="worked", participation_pct="25")
    report_volume(v, 1_100_000)
    expect(row(page, "Desk orders", "deskco")).to_contain_text("0 of 25K due · 25% of volume")


def test_fwd_4_the_console_gives_the_last_trading_days_price(v, pages):
    for session, side in (("ALPHA", "buy"), ("BETA", "sell")):
        v.order(session, side, 500, tags={100: "CLOSE"})
    v.move_to("2026-03-10T16:10:00+08:00")
    v.olga.post("/ops/stocks/0700.HK/price", kind="close", price="420")
    v.move_to("2026-03-11T00:30:00+08:00")
    page = pages.log_in(f"{v.url}/console", "olga")
    go(page, "Stocks")
    row(page, "Stocks", "0700.HK").get_by_role("button", name="Give price").click()
    fill_in(page, price="402")
    page.get_by_label("It is the last trading day's").check()
    button(page, "Give the price").click()
    expect(page.get_by_role("dialog", name="Check this price")).to_contain_text(
        "replaces 420. Trades to be corrected: 1."
    )
    confirm(page, "Give it anyway")
    assert v.olga.get("/ops/trades?from=2026-03-10")[0]["price"] == "402"
    assert [v.olga.get("/ops/stocks?search=0700")[0][name] for name in ("prev_close", "close")] == ["402", None]

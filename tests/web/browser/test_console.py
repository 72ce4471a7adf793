"""The staff console in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, pages  # noqa: F401
from tests.support.staffed import staffed_venue

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def v(tmp_path_factory):
    with staffed_venue(tmp_path_factory.mktemp("venue")) as venue:
        yield venue


@pytest.fixture
def console(v, pages):  # noqa: F811
    return lambda user: pages.log_in(f"{v.url}/console", user)


def go(page, screen):
    page.get_by_role("navigation").get_by_role("link", name=screen).click()


def row(page, table, text):
    return page.get_by_role("grid", name=table, exact=True).get_by_role("row").filter(has_text=text)


def confirm(page, action):
    page.get_by_role("dialog").get_by_role("button", name=action, exact=True).click()
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_ops_1_halting_and_resuming_a_stock_and_clearing_an_exception(v, console):
    page, client = console("olga"), v.fix("ALPHA")
    go(page, "Stocks")
    row(page, "Stocks", "0700.HK").get_by_role("button", name="Halt").click()
    confirm(page, "Cancel")
    assert v.olga.get("/ops/halts") == []
    row(page, "Stocks", "0700.HK").get_by_role("button", name="Halt").click()
    page.get_by_label("Reason").fill(MARKUP)
    confirm(page, "Halt")
    expect(page.locator(".banner.warn")).to_have_text(f"Halted: 0700.HK: {MARKUP}")
    assert client.expect("f").pick(55, 326) == ("0700.HK", "2")
    row(page, "Stocks", "0700.HK").get_by_role("button", name="Resume").click()
    expect(page.get_by_role("dialog")).to_contain_text(f"stopped for: {MARKUP}")
    confirm(page, "Resume")
    assert client.expect("f").pick(55, 326) == ("0700.HK", "3")

    go(page, "Exceptions")
    broker, trade = v.fix("BROKER"), v.trade()
    broker.send("AR", {571: broker.expect("AE")[571], 150: "F", 939: 1, 55: "0700.HK", 58: MARKUP})
    row(page, "Exception queue", trade).get_by_role("button", name="Retry").click()
    broker.send("AR", {571: broker.expect("AE")[571], 150: "F", 939: 1, 55: "0700.HK"})
    broker.sync()
    row(page, "Exception queue", trade).get_by_role("button", name="Resolve").click()
    page.get_by_label("Reason").fill("Reported by telephone")
    confirm(page, "Resolve")
    expect(page.get_by_text("No exceptions")).to_be_visible()
    assert v.olga.get("/ops/exceptions") == []

    go(page, "Trades")
    page.get_by_role("link", name=trade).click()
    expect(page.get_by_role("list", name="Steps")).to_contain_text(f"rejected the report: {MARKUP}")
    expect(page.get_by_role("table", name="Who was eligible")).to_contain_text("AUTO-5")


def test_ops_3_each_role_has_only_its_screens_and_every_one_loads(v, console):
    screens = {
        "cody": "Matches,Markets,Calendar",
        "seth": "Markets,Calendar,Orders,Trades,Exceptions,Allocations,Error account,History,Exports",
        "cora": "Markets,Calendar,Configuration,Orders,Trades,Exceptions,Allocations,Error account,Alerts,"
        "Surveillance,Scorecards,History,Staff log,Volumes,Exports",
    }
    for user, titles in screens.items():
        page = console(user)
        expect(page.get_by_role("navigation").get_by_role("link")).to_have_text(
            [re.compile(f"^{title}") for title in titles.split(",")]
        )
        for title in titles.split(","):
            go(page, title)
            expect(page).to_have_title(f"{title} · Console")
            expect(page.locator("main button.danger")).to_have_count(0)
    with page.expect_download() as download:
        page.get_by_role("form", name="Staff access log").get_by_role("button", name="Export").click()
    assert download.value.suggested_filename == "access-log_2026-03-01_2026-03-10.xlsx"


def test_who_6_the_desk_places_an_order_and_watching_it_fill_makes_no_call(v, console):
    page = console("dan")
    page.get_by_role("button", name="New order").click()
    page.get_by_label("Customer", exact=False).last.select_option("deskco")
    page.get_by_label("Side").select_option("buy")
    page.get_by_label("Symbol").fill("0700.HK")
    page.locator("[name=quantity]").fill("25m")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Go back").click()
    page.locator("[name=quantity]").fill("25k")
    confirm(page, "Place the order")
    looks = v.olga.get("/ops/access-log?user=dan")
    v.order("BETA", "sell", 25_000)
    expect(row(page, "Desk orders", "deskco")).to_contain_text("Filled")
    v.olga.post("/ops/halt", market="IN")
    expect(page.locator(".banner.warn")).to_have_text("Halted: market IN")
    assert v.olga.get("/ops/access-log?user=dan") == looks


def test_ord_5_the_desk_is_told_when_an_amendment_that_waited_is_refused(v, console):
    page, broker, dan = console("dan"), v.fix("ROUTER"), v.dan
    broker.sync()
    order = dan.post("/orders", firm="deskco", symbol="0700.HK", side="buy", quantity=12_300, routing="away")
    expect(row(page, "Desk orders", "12,300")).to_contain_text("Open")
    dan.patch(f"/orders/{order['id']}", quantity=4_000)
    fill = {37: "routed", 17: "fill", 150: "F", 39: 2, 32: 12_300, 31: 400, 14: 12_300, 151: 0, 6: 400}
    broker.send("8", {11: broker.expect("D")[11], 55: "0700.HK", 54: 1} | fill)
    expect(page.get_by_text("0700.HK: The amendment was refused: the order is already filled.")).to_be_visible()

"""Surveillance and scorecards in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, pages  # noqa: F401
from tests.support.conduct import STOCK, conditional, probe
from tests.support.desktop import button, rows
from tests.support.staffed import staffed_venue

# ruff: noqa: F811
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def v(tmp_path):
    invites = {"invitation_exception": True, "elections": {"targeted": True}}
    with staffed_venue(tmp_path, {"firms": {"alpha": invites}}) as venue:
        yield venue


def test_sur_2_compliance_works_an_alert_to_its_end(v, pages):
    victim = v.ben.post("/indications", symbol=STOCK, side="sell", quantity=20_000)["id"]
    own = probe(v)
    page = pages.log_in(f"{v.url}/console#surveillance", "cora")
    rows(page, "Queue").filter(has_text="Probing").click()
    button(page, "Take up").click()
    expect(rows(page, "Queue")).to_contain_text("Taken up by cora")
    expect(page.get_by_text("The evidence is withheld for now")).to_be_visible()
    assert STOCK not in page.content()

    v.gus.delete(f"/indications/{own}")
    v.ben.delete(f"/indications/{victim}")
    button(page, "Look again").click()
    timeline = page.get_by_role("list", name="Timeline")
    expect(timeline.get_by_role("listitem").nth(2)).to_contain_text("broke its match with ben of beta")
    expect(page.get_by_role("img", name="Bid to ask").locator("rect")).to_have_count(5)
    timeline.get_by_role("link", name=own).first.click()
    expect(page.get_by_role("list", name="Steps")).to_contain_text("Working 100,000, tolerance 50,000")
    page.go_back()

    button(page, "Close…").click()
    page.get_by_label("Finding").fill("x" * 4001)
    button(page, "Close the alert").click()
    expect(page.get_by_role("dialog")).to_contain_text("has 4,001 characters, and may have 4,000")
    page.get_by_label("Finding").fill(MARKUP)
    button(page, "Close the alert").click()
    expect(rows(page, "Queue")).to_have_count(0)
    expect(page.locator(".finding")).to_have_text(f"Finding: {MARKUP}")
    expect(button(page, "Close…")).to_have_count(0)
    page.get_by_label("State").select_option("closed")
    expect(rows(page, "Queue")).to_contain_text(f"Closed by cora{MARKUP}")


def test_sur_3_compliance_and_the_firm_see_its_scorecard(v, pages):
    v.order("BETA", "sell", 30_000)
    for firms_up in (True, False):
        conditional(v, "GAMMA", "buy", 10_000, firms_up)
    v.quote("403", "405")
    probe(v)
    v.move_to("2026-03-11T02:00:00Z")
    console, desktop = pages.log_in(f"{v.url}/console#scorecards", "cora"), pages.log_in(v.url, "gus")
    button(desktop, "Scorecard").click()
    rows(console, "Scorecards").filter(has_text="gamma").click()
    for page in (console, desktop):
        expect(page.locator(".scorecard")).to_contain_text("50%1 of 2 requests")
        expect(page.locator(".scorecard")).to_contain_text("Probing × 1")
        expect(page.get_by_role("img", name="Contras' mark-outs").locator("rect.bad")).to_have_count(2)
    console.get_by_label("From").fill("2026-03-11")
    expect(console.locator(".scorecard")).to_be_hidden()
    expect(console.get_by_text("Nothing on those days")).to_be_visible()
    pages.allow("status of 400")
    console.get_by_label("To", exact=True).fill("2026-03-01")
    expect(console.get_by_text("is after")).to_be_visible()
    expect(console.get_by_text("Nothing on those days")).to_be_hidden()


def test_inv_9_a_trader_elects_sees_coarse_sizes_and_moves_an_invitations_limit(v, pages):
    page = pages.log_in(v.url, "ann")
    page.get_by_role("button", name="Settings").click()
    for label in ("Meet proprietary firms", "Meet conditional orders", "Meet unreliable firms"):
        page.get_by_label(label).uncheck()
    button(page, "Save").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    elections = v.ann.get("/elections")
    assert not any(elections[f"{kind}_contras"] for kind in ("proprietary", "conditional", "unreliable"))

    for quantity in (60_000, 70_000, 80_000, 90_000, 1_250_000):
        v.ann.post("/indications", symbol=STOCK, side="buy", quantity=quantity)
    expect(rows(page, "Blotter").filter(has_text="≈")).to_have_count(1)
    rows(page, "Blotter").filter(has_text="≈ 1,250,000").click()
    expect(page.get_by_text("Matched on rounded sizes")).to_be_visible()

    path = f"/indications/{v.ann.get('/indications')[0]['id']}"
    v.ann.post(
        f"{path}/invite", quantity=50_000, minimum=30_000, limit="399", recipients=5, lookback_days=0, seconds=600
    )
    v.advance(61)
    expect(page.get_by_text("Your limit has been away for a while.")).to_be_visible()
    for limit in ("400.5", "401"):  # from the prompt, and then with none
        button(page, "Move limit…").click()
        page.get_by_role("dialog").get_by_label("Limit").fill(limit)
        button(page, "Move limit").click()
        expect(page.get_by_role("region", name="Targeted invitations")).to_contain_text(f"limit {limit}")
        expect(page.get_by_text("Your limit has been away for a while.")).to_have_count(0)
    moved = [step["text"] for step in v.olga.get(path.replace("indications", "ops/history")) if step["rule"] == "INV-9"]
    assert moved == [f"Its trader moved its targeted invitation to limit {limit}." for limit in ("400.5", "401")]

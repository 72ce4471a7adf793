"""ORD-9 for settlement staff: the accounts that wait for a broker that takes none by FIX."""

import csv
import io

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, pages  # noqa: F401
from tests.support.staffed import staffed_venue
from tests.web.browser.test_console import MARKUP, confirm, go, row

WAITING = "To pass on to brokers"


@pytest.fixture(scope="module")
def v(tmp_path_factory):
    with staffed_venue(tmp_path_factory.mktemp("venue")) as venue:
        yield venue


def allocated(v, name, *accounts):
    v.fix("BROKER")
    trade, alpha = v.trade(), v.fix("ALPHA")
    shares = [pair for account in accounts for pair in ((79, account), (80, 10_000 // len(accounts)))]
    head = [(70, name), (71, 0), (124, 1), (32, 10_000), (17, trade), (54, 1), (55, "0700.HK"), (53, 10_000)]
    alpha.send("J", [*head, (78, len(accounts)), *shares])
    assert alpha.sync()[-1].pick(35, 87) == ("P", "3")
    return trade


def test_ord_9_settlement_staff_pass_accounts_on_and_the_client_hears_the_outcome(v, pages):  # noqa: F811
    trade, alpha = allocated(v, "one", MARKUP, "=SUM(A1)"), v.fix("ALPHA")
    assert "J" not in [message.kind for message in v.fix("BROKER").sync()]
    page = pages.log_in(f"{v.url}/console", "seth")
    go(page, "Allocations")
    with page.expect_download() as download:
        page.get_by_role("region", name=WAITING).get_by_role("button", name="CSV").click()
    lines = list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig"))))
    assert [line["account"] for line in lines] == [MARKUP, "'=SUM(A1)"]
    columns = ("broker", "firm", "quantity", "average", "settlement_date", "trades")
    assert [lines[0][column] for column in columns] == ["BROKER", "alpha", "5000", "400", "2026-03-12", trade]
    row(page, WAITING, MARKUP).get_by_role("button", name="Taken").click()
    confirm(page, "Taken")
    assert alpha.expect("P").pick(70, 87) == ("one", "0")
    expect(page.get_by_text("Nothing is waiting")).to_be_visible()

    allocated(v, "two", "PENSION")
    page.get_by_role("region", name=WAITING).get_by_role("button", name="Show changes").click()
    row(page, WAITING, "PENSION").get_by_role("button", name="Rejected").click()
    page.get_by_label("Reason").fill("no such account")
    confirm(page, "Rejected")
    assert alpha.expect("P").code == "broker_rejected"
    expect(row(page, "All unsettled allocations", "PENSION")).to_contain_text("no such account")


def test_ord_9_an_instruction_is_answered_once_and_each_step_is_in_the_record(v):
    trade = allocated(v, "three", "CHARITY")
    (line,) = v.seth.get("/ops/allocations?state=export&firm=alpha&broker=BROKER")
    assert v.seth.get("/ops/allocations?firm=beta") == []
    assert v.seth.request("GET", "/ops/allocations/file?format=xlsx").data.startswith(b"PK")
    answers = [("nothing", "taken"), (line["id"], "rejected"), (line["id"], "taken"), (line["id"], "taken")]
    statuses = [v.seth.request("POST", f"/ops/allocations/{id}/{act}", {}).status for id, act in answers]
    assert statuses == [404, 422, 200, 409]
    assert "allocated its side" in str(v.cora.get(f"/ops/history/{trade}"))
    assert f"took the allocation {line['id']}" in str(v.cora.get("/ops/acts"))

"""A session's incidents and messages in a real browser."""

from playwright.sync_api import expect

from tests.support.browser import chromium, pages  # noqa: F401
from tests.support.fix_client import FixClient
from tests.support.staffed import staffed_venue
from tests.web.browser.test_console import MARKUP, go, row


def test_an_operator_finds_why_a_logon_failed_and_reads_a_session_s_messages(tmp_path, pages):  # noqa: F811
    with staffed_venue(tmp_path, {"firms": {"alpha": {"sessions": {"ALPHA": {"reset_at": "21:00"}}}}}) as v:
        FixClient("BETA", password="wrong").try_log_on(v.process.fix_port)
        FixClient("BTEA").try_log_on(v.process.fix_port)
        v.order("ALPHA", "buy", 12_300, "400")
        v.fix("ALPHA").send("3", {45: 2, 372: "8", 371: 20007, 58: MARKUP})
        v.fix("ALPHA").sync()
        page = pages.log_in(f"{v.url}/console", "olga")
        go(page, "Sessions")
        expect(row(page, "Sessions", "BETA")).to_contain_text("The password is wrong")
        expect(row(page, "Incidents", "BTEA")).to_contain_text("unknown")
        expect(row(page, "Incidents", "TradeID(20007)")).to_contain_text(MARKUP)

        row(page, "Sessions", "ALPHA").get_by_role("button", name="Messages").click()
        expect(row(page, "Messages of ALPHA", "Password=")).to_contain_text("Password=(hidden)")
        expect(row(page, "Messages of ALPHA", "TestRequest")).to_have_count(0)
        page.get_by_label("Heartbeats").check()
        expect(row(page, "Messages of ALPHA", "TestRequest")).to_have_count(2)
        row(page, "Messages of ALPHA", "NewOrderSingle").click()
        expect(page.get_by_role("table", name="Fields")).to_contain_text("54Side1 buy")
        expect(page.get_by_text("Resets 2026-03-11 05:00:00")).to_be_visible()
        page.get_by_label("Find").fill("12300")
        expect(row(page, "Messages of ALPHA", "=")).to_have_count(2)
        assert "12300" not in str(v.cora.get("/ops/access-log"))

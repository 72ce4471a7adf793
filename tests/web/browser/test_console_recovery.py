"""Reconciling a restored venue in a real browser (OPS-4)."""

import os
import shutil

from playwright.sync_api import expect

from tests.fix.rig import KEEP_ORDERS, Rig
from tests.support.browser import chromium, pages  # noqa: F401
from tests.support.http_client import HttpClient
from tests.support.process import VenueProcess
from tests.web.browser.test_console import MARKUP, confirm, row
from venue.cli import main

LIST = "Unfinished in the backup"


def make_backup(folder):
    """With one loose end of each kind."""
    rig = Rig(folder)
    try:
        rig.start(KEEP_ORDERS).open_market()
        alpha, beta, _ = rig.log_on("ALPHA"), rig.log_on("BETA"), rig.log_on("ROUTER")
        alpha.order("buy", 12_300, tags={11: MARKUP}), alpha.order("buy", 4_000, tags={59: 7})
        alpha.indicate("buy", 50_000, symbol="0005.HK"), alpha.sync()
        beta.order("sell", 3_000), beta.order("sell", 4_000, tags={59: 7})
        beta.order("buy", 5_000, tags={20005: "A"}), beta.sync()
        assert main(["backup", str(rig.config.path), str(folder / "backup")]) == 0
    finally:
        rig.close()
    return rig.config.path.read_text()


def test_ops_4_an_operator_reconciles_and_resumes(tmp_path, pages):  # noqa: F811
    settings = make_backup(tmp_path / "lost")
    with VenueProcess(tmp_path / "new") as venue:
        venue.path.write_text(settings.replace("2026-03-10T02", "2026-03-10T11"))
        shutil.copytree(tmp_path / "lost/backup", venue.data_dir)
        olga, page = HttpClient(venue.start().http_port, "olga"), pages.log_in(f"{venue.url}/console", "olga")
        page.get_by_role("link", name="Reconcile it").click()
        expect(page.get_by_role("region", name="Recovery")).to_contain_text("10:00:00 to 2026-03-10 19:00:00 (9 h)")
        expect(page.get_by_role("link", name="Recovery")).not_to_contain_text("Due")  # a sandbox, never backed up
        (venue.data_dir / "last-backup").touch(), os.utime(venue.data_dir / "last-backup", (1, 1))
        expect(page.get_by_role("link", name="Recovery")).to_contain_text("Due")
        expect(row(page, LIST, MARKUP)).to_contain_text("12,3003,000")
        expect(row(page, LIST, "Indication")).to_contain_text("Ended")
        expect(row(page, "Sessions not yet back", "ALPHA")).to_contain_text("Set numbers")
        first = olga.request("GET", "/ops/loose-ends?firm=beta&limit=2")
        rest = olga.get(f"/ops/loose-ends?firm=beta&after={first.headers['X-Next']}")
        assert [end["kind"] for end in first.json + rest] == ["order", "broker_order", "report", "unpriced"]

        for what, button, action in (
            ("Order at a broker", "Release", "Release"),
            ("Trade to report", "Resolve", "Resolve"),
            ("Unpriced trade", "Price", "Correct the trade"),
        ):
            row(page, LIST, what).get_by_role("button", name=button).click()
            page.get_by_role("dialog").get_by_label("Reason").fill("the broker's statement")
            if button == "Price":
                page.get_by_label("That day's close").fill("401")
                page.get_by_role("button", name="Review…").dblclick()
                expect(page.get_by_role("dialog", name="Check the change in value")).to_contain_text("The value")
            confirm(page, action)
        expect(row(page, LIST, "Trade to report")).to_contain_text("Done")
        expect(row(page, LIST, "Unpriced trade")).to_contain_text("Held")
        for button, action in (("End all indications", "End them all"), ("Resume the venue", "Resume")):
            page.get_by_role("button", name=button).click()
            confirm(page, action)
        expect(page.get_by_role("region", name="Recovery")).to_contain_text("by olga")
        expect(page.get_by_role("link", name="Reconcile it")).to_be_hidden()
        page.close()
        cora = HttpClient(venue.http_port, "cora")
        assert [act["action"] for act in cora.get("/ops/acts")][:2] == ["resume", "end_indications"]
        assert "/ops/loose-ends" in str(cora.get("/ops/access-log")) and olga.get("/ops/halts") == []

"""Take the picture of the desktop in the README and the manual: `python -m scripts.desktop_picture`.

It trades on the demo as its visitor, so it needs Chromium and the development environment.
"""

import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from tests.support.browser import Pages, find_chromium
from tests.support.http_client import HttpClient
from venue.sandbox.sample import ORDER_STOCKS, PASSWORD, VISITOR

PICTURE = Path(__file__).parent.parent / "docs/trading/desktop.png"


def main() -> None:
    command = [sys.executable, "-m", "venue", "demo", "--fix-port", "0", "--http-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo, sync_playwright() as playwright:
        try:
            assert demo.stdout
            address = next(filter(None, (re.search(r"http://[\d.]+:(\d+)", line) for line in demo.stdout)))
            browser = playwright.chromium.launch(executable_path=find_chromium())
            page = Pages(browser).log_in(address[0], VISITOR[1], PASSWORD, permissions=["notifications"])
            trade(page, HttpClient(int(address[1]), VISITOR[1], PASSWORD))
            page.screenshot(path=PICTURE)
        finally:
            demo.terminate()
    print(PICTURE)


def trade(page: Page, visitor: HttpClient) -> None:
    """Some orders that fill, and then a negotiation in which the contra has countered."""
    expect.set_options(timeout=60_000)
    line = page.get_by_role("grid", name="Blotter").get_by_role("row", name="1299.HK")
    expect(line).to_contain_text("match")
    for number, stock in enumerate(ORDER_STOCKS[:2] * 3):
        visitor.post("/orders", symbol=stock.symbol, side=("buy", "sell")[number % 3 // 2], quantity=stock.block)
        page.wait_for_timeout(1500)
    expect(line).to_contain_text("Active match")
    line.click()
    ask = Decimal(visitor.get("/stocks/1299.HK")["quote"]["ask"])
    page.get_by_label("Price", exact=True).fill(str(ask + Decimal("0.25")))  # too high to be accepted
    page.keyboard.press("Enter")
    page.get_by_label("Message", exact=True).fill("Can you do size?")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name=re.compile("^Accept"))).to_be_enabled()


if __name__ == "__main__":
    main()

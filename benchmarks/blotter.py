"""From a click that changes 2,000 lines of a blotter to the frame that shows them all changed, in Chromium."""

from argparse import Namespace
from statistics import median

from playwright.sync_api import Browser, expect, sync_playwright

from benchmarks.stage import STOCKS, stage
from tests.support.browser import TIMEOUT_MS, Pages, find_chromium
from tests.support.http_client import HttpClient

LINES = 2000
# The lists draw on the frame after the stream's news, so the clock stops one frame later still.
_CLICK = """async (state) => {
    const { store } = await import("/static/desktop/store.js");
    const frame = () => new Promise(requestAnimationFrame);
    const shown = () => [...document.querySelectorAll(".blotter tr[data-key]")];
    const beganMs = performance.now();
    [...document.querySelectorAll(".bulk button")].find((button) => button.textContent === state).click();
    while ([...store.indications.values()].some((line) => line.state !== state.toLowerCase())) await frame();
    while (!shown().every((row) => [...row.cells].some((cell) => cell.textContent === state))) await frame();
    await frame();
    return (performance.now() - beganMs) / 1000;
}"""


def change_many(options: Namespace) -> dict[str, dict[str, float]]:
    """Each line has a contra, and each click makes or breaks every match."""
    lines = max(10, int(LINES * options.scale))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=["--disable-gpu"])
        layouts = {"a_stock_each": lines, "ten_stocks": 10}
        return {name: _measure(browser, lines, STOCKS[:stocks], options.runs) for name, stocks in layouts.items()}


def _measure(browser: Browser, lines: int, symbols: list[str], runs: int) -> dict[str, float]:
    with stage() as venue:
        venue.connect()
        venue.quote(symbols)
        for user, side, held in (("ben", "sell", symbols), ("ann", "buy", symbols * (lines // len(symbols)))):
            blotter = "symbol,side,quantity\n" + "".join(f"{symbol},{side},100000\n" for symbol in held)
            HttpClient(venue.http_port, user).call("PUT", "/blotter", blotter.encode())
        pages = Pages(browser)
        page = pages.log_in(venue.url, "ann")
        expect(page.get_by_text(f"{len(held):,} matched")).to_be_visible(timeout=TIMEOUT_MS)
        page.get_by_label("Select all").check()
        times_s, cpu_s = [], venue.cpu_s
        for state in ("Outside", "Active") * runs:
            page.wait_for_timeout(3000)  # as a person would, so that the venue's pacing holds nothing back
            times_s.append(page.evaluate(_CLICK, state))
        cpu_s = (venue.cpu_s - cpu_s) / len(times_s)
        assert pages.close() == []
        figures = {"median_s": median(times_s), "slowest_s": max(times_s), "venue_cpu_s": cpu_s}
        return {name: round(figure, 2) for name, figure in figures.items()}

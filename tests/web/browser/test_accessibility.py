"""axe-core on every screen and dialog. The walk presses whatever it finds, so a new screen needs no entry here."""

from playwright.sync_api import expect

from tests.support.accessibility import serious_faults
from tests.support.browser import chromium, pages, submit_login  # noqa: F401
from tests.support.conduct import probe
from tests.support.staffed import staffed_venue
from tests.web.browser.test_allocations import allocated

# Nothing that is pressed reaches the venue, and `settled` waits until what it asked for is drawn.
READ_ONLY = """() => {
    const fetchNow = fetch, frame = () => new Promise(requestAnimationFrame);
    let reads = 0;
    window.fetch = async (url, options) => {
        if (options.method !== "GET") return new Promise(() => {});
        if (url.includes("/stream")) return fetchNow(url, options);
        reads += 1;
        try {
            const answer = await fetchNow(url, options);
            await answer.clone().arrayBuffer();
            return answer;
        } finally {
            reads -= 1;
        }
    };
    window.settled = async () => {
        for (let quiet = 0; quiet < 2; quiet = reads ? 0 : quiet + 1) await frame();
    };
}"""
# Presses the next thing in front that is not among `pressed`, and says what that was and what it led to.
PRESS_NEXT = """async (pressed) => {
    const dialogs = () => [...document.querySelectorAll("dialog[open]")];
    const front = dialogs().at(-1), depth = dialogs().length;
    const place = front?.ariaLabel.split(":")[0] ?? location.hash.split("/")[0];
    const wanted = "button:enabled:not([type=submit], th *, dialog footer *), tbody tr:nth-child(2)[data-key]";
    const isTab = (control) => control.role === "tab";
    for (const control of [...(front ?? document).querySelectorAll(wanted)].sort((a, b) => isTab(a) - isTab(b))) {
        const words = control.matches("tr") ? control.closest("table").ariaLabel : control.title || control.textContent;
        const where = control.closest(".topbar") ? "" : place;
        const name = `${where} ${control.tagName} ${words.replace(/[\\d,]|:.*/g, "")}`;
        if (pressed.includes(name) || !control.checkVisibility() || /Log out|Upload|Refresh/.test(words)) continue;
        const size = () => document.querySelectorAll("*").length, before = size();
        control.click();
        await settled();
        const shows = isTab(control) || size() > before + 5;
        return [name, dialogs().length > depth ? "dialog" : shows ? "view" : ""];
    }
    return [null, ""];
}"""


class Walk:
    def __init__(self):
        self.pressed, self.checked, self.faults = [], [], {}

    def check(self, page, name):
        self.checked.append(name)
        for fault in serious_faults(page):
            self.faults.setdefault(fault, name)

    def press_everything(self, page):
        while True:
            name, outcome = page.evaluate(PRESS_NEXT, self.pressed)
            if name is None:
                return
            self.pressed.append(name)
            if outcome and name not in self.checked:
                self.check(page, name)
            if outcome == "dialog":
                self.press_everything(page)
                page.keyboard.press("Escape")

    def console(self, page):
        # A row may open to other buttons for this role.
        self.pressed = [name for name in self.pressed if " TR " not in name]
        page.evaluate(READ_ONLY)
        for link in page.get_by_role("navigation").get_by_role("link").all():
            screen = link.get_attribute("href")
            link.evaluate("link => (link.click(), settled())")
            if screen not in self.checked:
                self.check(page, screen)
            self.press_everything(page)


def fill_the_screens(v):
    """Gives the ID of a trade."""
    victim = v.ben.post("/indications", symbol="0700.HK", side="sell", quantity=20_000)["id"]
    v.gus.delete(f"/indications/{probe(v)}")
    v.ben.delete(f"/indications/{victim}")
    v.cora.post(f"/ops/alerts/{v.cora.get('/ops/alerts')[0]['id']}/take")
    trade, broker = allocated(v, "one", "PENSION"), v.fix("BROKER")
    broker.sync()
    v.trade()
    broker.send("AR", {571: broker.expect("AE")[571], 150: "F", 939: 1, 55: "0700.HK", 58: "no such account"})
    broker.sync()
    v.olga.post(f"/ops/trades/{v.trade()}/error-account", reason="A sample")
    v.order("ALPHA", "buy", 20_000, "390")
    v.dan.post("/orders", firm="deskco", symbol="0700.HK", side="buy", quantity=10_000, limit="390")
    v.quote("79.9", "80.1", "0005.HK")
    for trader in (v.ann, v.ben):
        trader.patch("/elections", targeted=True)
    v.ben.delete(f"/indications/{v.ben.post('/indications', symbol='0005.HK', side='buy', quantity=400_000)['id']}")
    v.ann.delete(f"/indications/{v.ann.post('/indications', symbol='0005.HK', side='sell', quantity=400_000)['id']}")
    for trader, side in ((v.ann, "buy"), (v.ben, "sell")):
        line = trader.post("/indications", symbol="0700.HK", side=side, quantity=100_000)["id"]
        trader.patch(f"/indications/{line}", state="active")
    v.ben.post(f"/indications/{line}/propose", quantity=50_000, price="402")
    v.ben.post(f"/indications/{line}/chat", text="Can do more.")
    for trader, side in ((v.ann, "sell"), (v.ben, "buy")):
        line = trader.post("/indications", symbol="0005.HK", side=side, quantity=400_000, limit="80")["id"]
        terms = {"quantity": 200_000, "minimum": 200_000, "recipients": 5, "lookback_days": 1, "seconds": 600}
        if trader is v.ann:
            trader.post(f"/indications/{line}/invite", **terms, limit="81")
    v.ann.post("/indications", symbol="RELIANCE.NS", side="buy", quantity=100_000)
    v.olga.post("/ops/halt", symbol="RELIANCE.NS", reason="A sample")
    return trade


def test_axe_core_finds_nothing_serious_on_any_screen_or_dialog(tmp_path, pages):  # noqa: F811
    pages.allow("status of 4")
    walk = Walk()
    invited = {"invitation_exception": True}
    with staffed_venue(tmp_path, {"firms": {"alpha": invited, "beta": invited}}) as v:
        trade = fill_the_screens(v)
        page = pages.open(v.url)
        expect(page.get_by_label("Password")).to_be_visible()
        walk.check(page, "login")
        submit_login(page, "ann")
        expect(page.get_by_text("Your turn")).to_be_visible()
        blotter = {"name": "a.csv", "mimeType": "text/csv", "buffer": b"Symbol,Side,Qty\nNONE.HK,buy,50000\n"}
        page.locator("input[type=file]").set_input_files(blotter)
        expect(page.get_by_role("dialog")).to_contain_text("NONE.HK")
        page.keyboard.press("Escape")  # the walk opens it again
        page.evaluate(READ_ONLY)
        walk.check(page, "desktop")
        walk.press_everything(page)
        for symbol in ("0005.HK", "RELIANCE.NS"):
            page.get_by_role("grid", name="Blotter").get_by_role("row", name=symbol).get_by_role("checkbox").click()
            walk.check(page, symbol)
            walk.press_everything(page)
        page.keyboard.press("o")
        page.get_by_role("dialog").get_by_label("Quantity", exact=True).fill("50m")
        page.keyboard.press("Enter")
        expect(page.get_by_role("dialog")).to_have_count(2)
        walk.check(page, "question")

        for user in ("dora", "olga", "cora", "seth", "dan", "cody"):
            page.evaluate("sessionStorage.clear()")
            page.goto(v.url if user == "dora" else f"{v.url}/console")
            submit_login(page, user)
            expect(page.locator(".topbar")).to_be_visible()
            if user == "dora":
                expect(page.get_by_role("gridcell", name="0700.HK")).to_be_visible()
                walk.check(page, "orders only")
                continue
            walk.console(page)
            if user == "cora":
                page.evaluate("id => ((location.hash = `history/${id}`), settled())", trade)
                walk.check(page, "a trade's history")
    assert walk.faults == {}
    reached = {"#markets", "#matches", " BUTTON Amend", "#desk BUTTON Amend", "#surveillance BUTTON Close…"}
    assert reached <= set(walk.checked)

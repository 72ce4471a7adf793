"""The trader's desktop in Chromium, against one real venue. Each test has a stock of its own."""

import re
import zipfile
from decimal import Decimal

from playwright.sync_api import expect

from tests.support.browser import chromium, pages, submit_login  # noqa: F401
from tests.support.desktop import SYMBOLS, accept_button, button, card, floor, indicate, press, rows, running  # noqa: F401
from tests.support.fix_client import FixClient

# ruff: noqa: F811

MARKUP = '<img src=x onerror="document.title=1"><b>firm?</b>'
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    for (const kind of ["dragover", "drop"]) dispatchEvent(new DragEvent(kind, {dataTransfer}));
}"""

# Headless Chromium has no speaker and no notification area, and its pages are always in front.
LISTEN = """() => {
    window.heard = {notes: 0, notifications: []};
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (when) { heard.notes += 1; start.call(this, when); };
    document.hasFocus = () => false;
    window.Notification = class {
        static permission = "granted";
        constructor(title) { heard.notifications.push(title); }
    };
}"""


def test_a_match_a_counter_and_chat_make_a_trade_that_reaches_both_sessions_and_the_broker(floor, pages):
    symbol = floor.stock()
    with FixClient("ALPHA", "4.2").log_on(floor.fix_port) as alpha, FixClient("BETA").log_on(floor.fix_port) as beta:
        ann, ben = pages.log_in(floor.url, "ann"), pages.log_in(floor.url, "ben")
        ben.evaluate(LISTEN)
        buying, selling = alpha.indicate("buy", 100_000, symbol=symbol), beta.indicate("sell", 73_100, symbol=symbol)
        expect(rows(ben, "Blotter")).to_contain_text("Passive match")
        assert ben.evaluate("heard") == {"notes": 2, "notifications": ["Match"]}
        button(ben, "Go active").click()
        expect(rows(ann, "Blotter")).to_contain_text("Active match")
        button(ann, re.compile("^Bid ")).click()
        button(ann, "Propose to buy").click()
        expect(card(ben)).to_contain_text("Contra bids 399.80")

        ben.get_by_label("Message", exact=True).fill(MARKUP)
        press(ben, "Enter")
        expect(ann.get_by_role("log").locator("bdi")).to_have_text(MARKUP)
        assert ann.get_by_role("log").locator("img").count() == 0
        button(ben, re.compile("^Last ")).click()
        button(ben, "Counter").click()
        expect(card(ann)).to_contain_text("Contra offers 400.10")
        assert not re.search("73,?100|beta|ben", ann.locator("body").inner_text())  # DARK-1
        accept_button(ann).click()

        reports = [alpha.expect("8"), beta.expect("8"), floor.broker.expect("AE")]
        assert [report[11] for report in reports[:2]] == [buying, selling]
        terms = {(report[32], Decimal(report[31]), report[20007]) for report in reports}
        assert terms == {("73100", Decimal("400.1"), reports[0][20007])}
        expect(rows(ann, "Trades").filter(has_text=symbol)).to_contain_text("7,310")  # 0.10 under the ask
        expect(ann.locator(".plot rect title", has_text=symbol)).to_contain_text("2.5 bps")
        expect(ben.get_by_role("region", name="Negotiation")).to_contain_text("73,100")


def test_a_negotiation_needs_only_the_keyboard_and_a_far_price_needs_confirming(floor, pages):
    pages.allow("status of 4")
    indicate(floor.ann, floor.stock(), "sell")
    buying, selling = floor.match()
    ann = pages.log_in(floor.url, "ann")
    expect(rows(ann, "Blotter")).to_have_count(2)
    press(ann, "ArrowDown", "Alt+m", "Enter", *"40k", "Enter", *"380", "Enter")
    expect(ann.get_by_role("dialog")).to_contain_text("Buy 40,000")
    assert floor.ben.get(selling)["negotiation"] is None
    expect(button(ann, "Send anyway")).to_be_enabled()
    press(ann, "Tab", "Enter")
    expect(card(ann)).to_contain_text("You bid 380.00")
    floor.olga.post("/sandbox/clock", advance=12)
    expect(card(ann)).to_contain_text("18s")

    press(ann, "Alt+w")
    expect(card(ann)).to_contain_text("No proposal")
    expect(ann.get_by_label("Price", exact=True)).to_have_value("")
    press(ann, "Alt+t", "Enter", "b", "Enter", "Alt+c", *"Yes? 1e", "Enter")
    expect(ann.get_by_role("log")).to_contain_text("Yes? 1e")
    assert Decimal(floor.ben.get(selling)["negotiation"]["proposal"]["price"]) == Decimal("399.8")
    floor.ben.post(f"{selling}/propose", quantity=90_000, price="400")
    expect(accept_button(ann)).to_be_enabled()
    press(ann, "Alt+y")
    expect(card(ann)).to_contain_text("Traded 40,000")
    press(ann, "Alt+q")
    expect(card(ann)).to_be_hidden()
    press(ann, *"ok 50000", "Enter")  # meant for the chat, which has gone
    expect(ann.get_by_role("dialog")).to_have_count(0)

    floor.ben.post(f"{selling}/propose", quantity=50_000, price="mid")
    expect(button(ann, "Counter")).to_be_disabled()  # NEG-5
    expect(button(ann, "Explicit price only")).to_be_enabled()
    press(ann, "Alt+x")
    expect(card(ann)).to_be_hidden()
    assert (floor.ann.get(buying)["filled"], floor.ben.get(selling)["negotiation"]) == (40_000, None)


def test_a_key_counts_once_the_last_result_is_shown_though_its_answer_is_late(floor, pages):
    buying, selling = floor.match()
    ann = pages.log_in(floor.url, "ann")
    ann.evaluate("""() => {
        const fetchNow = window.fetch;
        window.accepts = 0;
        window.fetch = (url, options) => {
            const answer = fetchNow(url, options);
            if (!String(url).endsWith("/accept")) return answer;
            window.accepts += 1;
            return new Promise(() => {});
        };
    }""")
    floor.ben.post(f"{selling}/propose", quantity=50_000, price="400")
    expect(accept_button(ann)).to_be_enabled()
    accept_button(ann).evaluate("button => { button.click(); button.click(); }")
    expect(card(ann)).to_contain_text("Traded 50,000")
    press(ann, "Alt+q")
    expect(card(ann)).to_be_hidden()
    assert (ann.evaluate("accepts"), floor.ann.get(buying)["filled"]) == (1, 50_000)


def test_a_proposal_that_changes_under_the_cursor_is_not_accepted(floor, pages):
    buying, selling = floor.match()
    ann = pages.log_in(floor.url, "ann")
    accepted = []
    ann.on("request", lambda request: request.url.endswith("/accept") and accepted.append(request.post_data_json))
    floor.ben.post(f"{selling}/propose", quantity=50_000, price="400")
    expect(accept_button(ann)).to_be_enabled()
    accept_button(ann).hover()
    ann.mouse.down()
    # A key and a click in the very frame that shows the new price, however slow this machine is.
    ann.evaluate("""() => new MutationObserver((_, observer) => {
        if (!document.querySelector(".headline").textContent.includes("404.00")) return;
        observer.disconnect();
        document.body.dispatchEvent(new KeyboardEvent("keydown", {key: "y", altKey: true, bubbles: true}));
        document.querySelector(".accept").click();
    }).observe(document.body, {childList: true, subtree: true})""")

    floor.ben.post(f"{selling}/withdraw")
    floor.ben.post(f"{selling}/propose", quantity=50_000, price="404")
    expect(card(ann)).to_contain_text("Contra offers 404.00")
    expect(accept_button(ann)).to_be_enabled()
    ann.mouse.up()  # of a click that began on the old price
    ann.get_by_label("Message", exact=True).fill("why?")
    press(ann, "Enter")
    expect(ann.get_by_role("log")).to_contain_text("why?")
    standing = floor.ann.get(buying)["negotiation"]["proposal"]
    assert (accepted, standing["price"]) == ([], "404")

    accept_button(ann).click()
    expect(card(ann)).to_contain_text("Traded 50,000")
    assert accepted == [{"proposal": standing["id"], "quantity": 100_000}]


def test_a_lost_connection_is_said_plainly_and_the_screen_is_right_when_it_returns(floor, pages):
    pages.allow("net::ERR_", "status of 401")
    gone = indicate(floor.ann, floor.stock(), "sell")
    _, selling = floor.match()
    floor.ben.post(f"{selling}/propose", quantity=50_000, price="400")
    ann = pages.log_in(floor.url, "ann")
    expect(accept_button(ann)).to_be_enabled()

    ann.context.set_offline(True)
    lost = ann.get_by_text("The connection to the venue is lost")
    expect(lost).to_be_visible()
    expect(accept_button(ann)).to_be_disabled()
    floor.ann.delete(gone)
    floor.ben.post(f"{selling}/withdraw")
    floor.ben.post(f"{selling}/propose", quantity=50_000, price="400.2")
    floor.olga.post("/ops/halt", symbol=SYMBOLS[-1])
    ann.context.set_offline(False)
    expect(lost).to_be_hidden()
    expect(card(ann)).to_contain_text("Contra offers 400.20")
    expect(rows(ann, "Blotter")).to_have_count(1)
    expect(ann.get_by_text(f"Halted: {SYMBOLS[-1]}")).to_be_visible()
    floor.olga.post("/ops/resume", symbol=SYMBOLS[-1])

    token = ann.evaluate("sessionStorage.getItem('venue.token')")
    floor.ann.request("POST", "/logout", headers={"Authorization": f"Bearer {token}"})
    expect(ann.get_by_text("Your login has ended")).to_be_visible()


def test_a_dropped_blotter_is_swept_whole_or_its_bad_row_is_shown(floor, pages):
    pages.allow("status of 4")
    gus = pages.log_in(floor.url, "gus")
    expect(gus.get_by_text("Your blotter is empty")).to_be_visible()
    lines = "Symbol,Side,Quantity\n" + "".join(f"{symbol},buy,50000\n" for symbol in SYMBOLS[100:])
    gus.evaluate(DROP, ["morning.csv", lines.replace("0102.HK,buy", "0102.HK,hold")])
    expect(gus.get_by_role("dialog")).to_contain_text(re.compile("[Rr]ow 3"))
    press(gus, "Escape")
    expect(rows(gus, "Blotter")).to_have_count(0)

    with gus.expect_file_chooser() as chooser:
        button(gus, "Upload blotter").click()
    chooser.value.set_files({"name": "morning.csv", "mimeType": "text/csv", "buffer": lines.encode()})
    expect(gus.get_by_text("2,000 indications")).to_be_visible()
    assert rows(gus, "Blotter").count() < 100

    gus.get_by_label("Filter by symbol").fill("209")
    expect(rows(gus, "Blotter")).to_have_count(12)
    gus.get_by_label("Select all").check()
    gus.locator(".bulk").get_by_role("button", name="Outside").click()
    expect(rows(gus, "Blotter").filter(has_text="Outside")).to_have_count(12)
    for _ in range(2):
        button(gus, "Symbol").first.click()
    expect(rows(gus, "Blotter").first).to_contain_text("2099.HK")
    gus.get_by_label("Filter by symbol").fill("")
    gus.get_by_label("Show").select_option("passive")
    expect(gus.get_by_text("1,988 of 2,000")).to_be_visible()

    rows(gus, "Blotter").first.click()
    press(gus, "End", "Shift+ArrowUp", "e", *"20k", "Enter")
    edited = rows(gus, "Blotter").filter(has_text="20,000")
    expect(edited).to_have_text([re.compile("^0102"), re.compile("^0101")])
    expect(edited.last).to_be_in_viewport()  # the scroll, the selection and the focus outlast the change
    expect(edited.last).to_have_attribute("aria-selected", "true")
    expect(gus.locator(".blotter .table")).to_be_focused()


def test_a_trader_picks_a_contra_and_hands_the_rest_to_automatic_execution(floor, pages):
    buying, first = floor.match()
    symbol = floor.ann.get(buying)["symbol"]
    second = indicate(floor.ben, symbol, "sell")
    ann = pages.log_in(floor.url, "ann")
    ann.get_by_label("Contra", exact=True).select_option(index=2)
    button(ann, "Propose to buy").click()
    expect(card(ann)).to_contain_text("You bid the mid")
    assert [bool(floor.ben.get(path)["negotiation"]) for path in (first, second)] == [False, True]
    floor.ben.post(f"{second}/decline", reason="explicit_price_only")
    expect(ann.get_by_label("History")).to_contain_text("explicit price only")

    button(ann, "Automate…").click()
    button(ann, "Execute automatically").click()
    expect(rows(ann, "Blotter")).to_contain_text("Automatic")
    assert floor.ann.get(buying)["order"]["left"] == 100_000
    button(ann, "Cancel the order").click()
    expect(rows(ann, "Blotter")).to_contain_text("Active match")


def test_an_invitation_and_a_broker_block_lead_to_trades(floor, pages):
    symbol, other = floor.stock(), floor.stock()
    floor.ben.patch("/elections", targeted=True)
    floor.ben.delete(indicate(floor.ben, symbol, "sell"))
    indicate(floor.ann, symbol, "buy")
    ann, ben = pages.log_in(floor.url, "ann"), pages.log_in(floor.url, "ben")
    expect(rows(ann, "Blotter")).to_have_count(1)
    button(ann, "Settings").click()
    for election in ("Targeted invitations", "Broker blocks"):
        ann.get_by_role("checkbox", name=election).check()
    button(ann, "Save").click()
    button(ann, "Invite…").click()
    button(ann, "Send invitation").click()
    button(ben, "Show minimum").click()
    expect(ben.get_by_role("article")).to_contain_text("Min. 29,300")  # US$1.5 million
    button(ben, "Interested").click()
    expect(ann.get_by_role("article")).to_contain_text("Interest")
    button(ben, "Respond").click()
    button(ben, "Add").click()
    button(ben, "Propose to sell").click()
    expect(rows(ann, "Trades").filter(has_text=symbol)).to_contain_text("29,300")
    expect(rows(ben, "Blotter")).to_contain_text("Done")
    button(ben, "Respond").click()  # a line that is used up cannot meet the rest
    expect(ben.get_by_role("dialog", name="Add an indication")).to_be_visible()

    with FixClient("PARTNER").log_on(floor.fix_port) as partner:
        partner.order("buy", 30_000, symbol=other)
        indicate(floor.ann, other, "sell")
        rows(ann, "Blotter").filter(has_text="Broker block").click()
        button(ann, "Sell up to 100,000 at the mid").click()
        expect(rows(ann, "Trades").filter(has_text=other)).to_contain_text("30,000")


def test_a_desk_customer_has_orders_and_trades_but_no_matches(floor, pages):
    pages.allow("status of 4")
    symbol = floor.stock()
    dee = pages.log_in(floor.url, "dee")
    expect(dee.get_by_text("No orders")).to_be_visible()
    assert dee.locator(".blotter, .negotiation, .invitations").count() == 0
    press(dee, "o", *symbol)
    ticket = dee.get_by_role("dialog")
    ticket.locator("[name=book]").select_option("limit")
    ticket.locator("[name=type]").select_option("mid")
    ticket.locator("[name=offset]").fill("-0.1")
    ticket.locator("[name=quantity]").fill("5,050")
    press(dee, "Enter")
    expect(ticket.get_by_role("alert")).to_contain_text("lot")
    ticket.locator("[name=quantity]").fill("5k")
    press(dee, "Enter")
    expect(rows(dee, "Orders")).to_contain_text("Mid peg -0.1")
    button(dee, "Amend").click()
    ticket.locator("[name=quantity]").fill("8k")
    press(dee, "Enter")
    expect(rows(dee, "Orders")).to_contain_text("8,000")
    floor.ben.post("/orders", symbol=symbol, side="sell", quantity=1000, book="limit")
    expect(rows(dee, "Trades")).to_contain_text("399.90")
    button(dee, "Cancel").click()
    expect(rows(dee, "Orders")).to_contain_text(re.compile("Cancelled.*On request"))

    button(dee, "Export activity…").click()
    with dee.expect_download() as download:
        button(dee, "Download").click()
    with zipfile.ZipFile(download.value.path()) as workbook:
        assert any(symbol.encode() in workbook.read(name) for name in workbook.namelist())

    button(dee, "Log out").click()
    submit_login(dee, "olga")
    dee.wait_for_url("**/console*")


def test_typed_figures_are_read_exactly_or_refused(floor, pages):
    page = pages.open(floor.url)
    call = """async ([name, texts]) => {
        const format = await import("/static/shared/format.js");
        return texts.map((text) => { try { return format[name](text); } catch { return "refused"; } });
    }"""
    unclear = ["1,5", "1e5", "12 000", "1.2.3", "٣"]
    quantities = {"250,000": 250_000, " 1.1M ": 1_100_000, "4.35k": 4350, "": None}
    quantities |= dict.fromkeys([*unclear, "1.500", "0.0001k", "-5", "9" * 17], "refused")
    prices = {"1,500.05": "1500.05", ".5": "0.5", "+2": "2", "": None}
    prices |= dict.fromkeys([*unclear, "0.00", "-1"], "refused")
    offsets = {"-.1": "-0.1", "0": "0"}
    shown = {"400": "400.00", "7.825": "7.825", "71200": "71,200", "0.00000001": "0.00000001"}
    calls = {"parseQuantity": quantities, "parsePrice": prices, "parseDecimal": offsets, "price": shown}
    for name, cases in calls.items():
        assert page.evaluate(call, [name, list(cases)]) == list(cases.values())

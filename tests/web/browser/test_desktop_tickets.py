"""The desktop's order ticket, settings and targeted invitations in Chromium."""

import re

from playwright.sync_api import expect

from tests.support.browser import chromium, pages  # noqa: F401
from tests.support.desktop import accept_button, button, card, floor, indicate, press, rows, running  # noqa: F401

# ruff: noqa: F811


def fill_in(page, **terms):
    for name, value in terms.items():
        control = page.get_by_role("dialog").locator(f"[name={name}]")
        if isinstance(value, bool):
            control.set_checked(value)
        elif control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(value)


def send(page, **terms):
    """Gives the venue's answer to the open dialog."""
    fill_in(page, **terms)
    with page.expect_response(lambda response: response.request.method != "GET") as answer:
        page.get_by_role("dialog").locator("[type=submit]").click()
    if answer.value.ok:
        expect(page.get_by_role("dialog")).to_have_count(0)
    return answer.value.json()


def test_the_ticket_sends_each_books_terms_and_the_list_says_why_an_order_ended(floor, pages):
    pages.allow("status of 4")
    symbol = floor.stock()
    otto = pages.log_in(floor.url, "otto")
    expect(otto.get_by_text("No orders")).to_be_visible()

    def order(symbol, **terms):
        press(otto, "o")
        otto.get_by_role("dialog").get_by_label("Symbol").fill(symbol)
        return send(otto, **{"quantity": "50k", "client": "gamma", **terms})

    assert order(symbol, client="", limit="399", min_quantity="10k")["code"] == "client_required"
    block = send(otto, client="delta")
    assert [block[name] for name in ("book", "client", "limit", "min_quantity")] == ["block", "delta", "399", 10_000]
    assert [order(symbol, book=book)["book"] for book in ("vwap", "close")] == ["vwap", "close"]
    for routing in ("away", "worked"):
        assert order(symbol, routing=routing)["routing"] == routing
        assert floor.broker.expect("D")[55] == symbol
    assert order("D05.SI", side="short")["code"] == "short_sale"
    assert send(otto, covered=True)["short"] is True
    expect(rows(otto, "Orders").filter(has_text="D05.SI")).to_contain_text("Short")
    order(symbol, time_in_force="immediate_or_cancel")
    expect(rows(otto, "Orders").filter(has_text="IOC")).to_contain_text(re.compile("Cancelled.*Unfilled"))

    floor.ben.post("/orders", symbol=symbol, side="sell", quantity=1000, book="close")
    expect(rows(otto, "Trades")).to_contain_text("Indicative––")  # with no saving, in money or in basis points

    resting = rows(otto, "Orders").filter(has_text="399.00")
    button(resting, "Amend").click()
    amended = send(otto, quantity="40k")
    assert (amended["quantity"], amended["min_quantity"]) == (40_000, 10_000)
    resting.get_by_text(symbol).click()
    press(otto, "Delete")
    expect(button(otto, "Go back")).to_be_focused()
    button(otto, "Cancel the order").click()
    expect(resting).to_contain_text(re.compile("Cancelled.*On request"))


def test_settings_are_saved_and_an_invitation_is_answered_prompted_dismissed_and_cancelled(floor, pages):
    symbol = floor.stock()
    for trader in (floor.ann, floor.ben):
        trader.patch("/elections", targeted=True)
    ben = pages.log_in(floor.url, "ben")
    expect(ben.get_by_text("Your blotter is empty")).to_be_visible()
    before = floor.ben.get("/settings")
    press(ben, "s")
    send(ben, default_state="outside", tolerance_pct="25%", worst_mid_pct="0.5", limit_alert=True)
    changed = {"default_state": "outside", "tolerance_pct": "25", "worst_mid_pct": "0.5", "limit_alert": True}
    assert floor.ben.get("/settings") == before | changed
    floor.ben.post("/indications", symbol=symbol, side="sell", quantity=100_000)
    expect(rows(ben, "Blotter")).to_contain_text(re.compile("Outside.*25,000"))
    press(ben, "s")
    send(ben, default_state="", tolerance_pct="", worst_mid_pct="", limit_alert=False)
    assert floor.ben.get("/settings") == before

    buying = indicate(floor.ann, symbol, "buy")
    ann = pages.log_in(floor.url, "ann")
    button(ann, "Invite…").click()
    send(ann, limit="400.1")
    button(ben, "Respond").click()
    button(ben, "Go active").click()
    button(ben, "Decline").click()
    floor.feed.quote("401", "401.2", symbol)
    expect(ben.get_by_role("article")).to_contain_text("Limit away")
    floor.olga.post("/sandbox/clock", advance=61)
    expect(ann.get_by_role("article")).to_contain_text("Your limit has been away")
    button(ben, "Dismiss").click()
    expect(ben.get_by_role("article")).to_have_count(0)
    button(ann.get_by_role("article"), "Cancel").click()
    expect(ann.get_by_role("article")).to_have_count(0)
    assert floor.ann.get(buying)["order"] is None


def test_mkt_14_a_doubted_quote_is_not_shown_as_a_price(floor, pages):
    symbol = floor.stock()
    indicate(floor.ann, symbol, "buy")
    ann = pages.log_in(floor.url, "ann")
    line = rows(ann, "Blotter").filter(has_text=symbol)
    expect(line).to_contain_text("399.80400.20")
    floor.feed.quote("39.98", "40.02", symbol)
    expect(line).to_have_text(re.compile("––$"))
    press(ann, "o")
    ann.get_by_role("dialog").get_by_label("Symbol").fill(symbol)
    expect(ann.get_by_role("dialog")).to_contain_text("no sound quote")
    assert "39.98" not in ann.locator("body").inner_text()


def test_a_mistyped_order_is_stopped_and_a_meant_one_opens_to_its_steps(floor, pages):
    gus = pages.log_in(floor.url, "gus")
    expect(gus.get_by_text("Your blotter is empty")).to_be_visible()
    sent = []
    gus.on("request", lambda request: request.method != "GET" and sent.append(request.post_data_json["quantity"]))
    ticket, question = (gus.get_by_role("dialog", name=name) for name in ("New order", "Check before sending"))
    press(gus, "o", *"dbs")
    expect(button(gus, "D05.SI DBS Group")).to_be_visible()
    press(gus, "ArrowDown", "Enter")
    fill_in(gus, quantity="50m")
    expect(ticket).to_contain_text("50,000,000 shares · SGD 2.2B at 44.00 · 1,250% of ADV")
    for _ in range(5):
        gus.keyboard.down("Enter")  # held
    gus.keyboard.up("Enter")
    expect(question).to_contain_text("Buy 50,000,000 D05.SI DBS Group")
    press(gus, "Enter", "Enter", "Enter")
    if question.count():  # on a slow machine the last Enter may already have meant "Go back"
        press(gus, "Escape")
    expect(ticket).to_contain_text("Nothing was sent")

    fill_in(gus, limit="-44")
    press(gus, "Enter")
    expect(ticket.get_by_text("The limit must be above zero")).to_have_count(1)
    fill_in(gus, quantity="50k", limit="440")
    press(gus, "Enter")
    expect(question).to_contain_text("900% above the previous close, 44.00")
    button(gus, "Go back").click()
    fill_in(gus, symbol="new.si")  # with Enter at once, before the stock has been looked up
    press(gus, "Enter")
    expect(question).to_contain_text(re.compile("no ADV.*no quote, last sale or close"))
    press(gus, "Escape")
    assert sent == []
    order = send(gus, symbol="D05.SI", limit="44")

    line = rows(gus, "Orders")
    expect(line).to_contain_text("SGD 2.2M")
    button(line, "Amend").click()
    fill_in(gus, limit="")
    press(gus, "Enter")
    expect(question).to_contain_text("removes the limit of 44.00")
    press(gus, "Escape")
    fill_in(gus, quantity="5m", limit="44")
    press(gus, "Enter")
    button(question, "Send anyway").click()
    expect(line).to_contain_text("5,000,000")
    assert sent == [50_000, 5_000_000]
    line.get_by_title("Its ID and its steps").click()
    expect(gus.get_by_role("dialog")).to_contain_text(re.compile(f"{order['id']}.*Accepted: buy 50,000.*Amended"))
    press(gus, "Escape")
    button(gus, "Earlier days…").click()
    fill_in(gus, kind="orders")
    button(rows(gus, "Earlier days"), "Open").click()
    expect(gus.get_by_role("dialog", name="Order")).to_contain_text(order["id"])


def test_a_negotiation_goes_on_beside_a_dialog_and_keeps_each_sides_prices(floor, pages):
    buying, selling = floor.match()
    ann = pages.log_in(floor.url, "ann")
    price, history = ann.get_by_label("Price", exact=True), ann.get_by_label("History")
    price.fill("40")
    press(ann, "Enter")
    button(ann, "Go back").click()
    expect(price).to_have_value("")
    press(ann, "Alt+t", *"9m", "Enter", "p", "Enter")
    expect(ann.get_by_text("You are working only 100,000 shares")).to_be_visible()
    press(ann, "Alt+t", *"100k")

    button(ann, re.compile("^New order")).click()
    account = ann.get_by_role("dialog").get_by_label("Account")
    account.focus()
    floor.ben.post(f"{selling}/propose", quantity=50_000, price="400.6")
    expect(card(ann)).to_contain_text("Worse than the exchange's ask, 400.20")
    press(ann, *"yn", "Alt+t", "Enter", *"400.4")
    expect(ann.locator("form.ticket")).to_contain_text(re.compile("HKD 40M at 400.40 · 0.5% of ADV.*Worse than"))
    press(ann, "Enter")
    expect(card(ann)).to_contain_text("You bid 400.40")
    press(ann, "Escape", *"qw")
    floor.ben.post(f"{selling}/propose", quantity=50_000, price="400.5")
    expect(accept_button(ann)).to_be_enabled()
    floor.match()
    expect(rows(ann, "Blotter").filter(has_text="ive match").first).to_be_visible()
    press(ann, "Alt+m", "Alt+y")  # a proposal that waits is not left for a mere match
    told = "Bought 50,000 at 400.5.*contra offers 400.5.*You bid 400.4 for 100,000.*invites you, and offers 400.6"
    expect(history).to_contain_text(re.compile(told))
    expect(account).to_have_value("ynqw")
    expect(price).to_have_value("Mid peg")
    ann.reload()
    expect(history).to_contain_text(re.compile(told))
    assert floor.ann.get(buying)["filled"] == 50_000
    ann.set_viewport_size({"width": 1280, "height": 720})
    expect(ann.get_by_role("columnheader", name="Commission")).to_be_in_viewport(ratio=0.99)

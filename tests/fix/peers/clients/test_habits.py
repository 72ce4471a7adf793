"""Order systems as they come: fields that ask for nothing, routing, and the keys that shape a session's reports."""

import pytest

from tests.fix.rig import ASK, BID, KEEP_ORDERS, MID, session, settings
from tests.support.core import STOCK
from tests.support.fix_client import utc_now
from tests.support.process import merged
from tests.support.translators import TENCENT, Translated
from venue.core.model.commands import ReviseTrade
from venue.core.model.events import Report, RequestRefused

both_versions = pytest.mark.parametrize("name", ["ALPHA", "BETA"])
ROUTE = {50: "ben", 57: "DARK", 115: "FUNDCO", 116: "PM4", 142: "HK", 143: "SG", 144: "LDN", 128: "POOL", 145: "NY"}
BACK = {57: "ben", 50: "DARK", 128: "FUNDCO", 129: "PM4", 143: "HK", 142: "SG", 145: "LDN", 115: "POOL", 144: "NY"}
LISTED = f"symbol,market,lot,adv,prev_close,isin\n{STOCK},HK,100,20000000,390,{TENCENT}\n"


def route_of(message):
    return {tag: message[tag] for tag in {*BACK, *ROUTE} if tag in message}


def answer_broker(router, sent, **tags):
    fields = {37: "b", 11: sent[11], 17: router.new_id(), 20: 0, 55: STOCK, 54: sent[54], 151: 0, 14: 0, 6: 0}
    router.send("8", fields | {int(tag[1:]): value for tag, value in tags.items()})
    router.sync()


@pytest.mark.parametrize(
    "terms, outcome",
    [
        ("40=1 18=1", "block"),
        ("40=P 18=M~1 44=0.00 111=0", "block"),
        ("40=P 18=1~R 100=LIMIT 111=0 44=0", "limit"),
        ("40=1 63=3 64=20260312", "block"),
        ("40=1 63=6 64=20260312", "block"),
        ("40=2 44=400.20000000000005 100=XHKG", "block"),
        ("40=1 100=ROCO", "block"),
        ("40=5 44=0", "close"),
        ("40=1 59=7 100=CLOSE", "close"),
        ("40=1 59=7 100=XHKG", "close"),
        ("40=1 59=7 100=VWAP", "unsupported"),
        ("40=2 44=400 59=7", "unsupported"),
        ("40=5 59=3", "unsupported"),
        ("40=2 44=0", "bad_price"),
        ("40=1 18=1~G", "unsupported"),
        ("40=1 63=2", "unsupported"),
        ("40=1 63=6", "unsupported"),
        ("40=1 63=3 64=20260311", "unsupported"),
        ("40=1 64=20261301", "unsupported"),
        ("40=1 100=DARK", "unsupported"),
    ],
)
def test_ord_1_what_asks_for_nothing_is_taken_in_orders_and_amendments(terms, outcome):
    venue = Translated(instruments=LISTED + "2317.TW,TW,1000,,150,\n")
    venue.send("ALPHA", "D", f"11=one 55={STOCK} 54=1 38=10000 {terms}")
    report = venue.seen(Report)[-1]
    assert (report.code or report.book) == outcome
    if report.code:
        venue.send("ALPHA", "D", f"11=other 55={STOCK} 54=1 38=10000 40=1")
    venue.send("ALPHA", "G", f"11=two 41={'other' if report.code else 'one'} 55={STOCK} 54=1 38=8000 {terms}")
    assert [refusal.code for refusal in venue.seen(RequestRefused)] == ([outcome] if report.code else [])


@both_versions
def test_every_message_about_an_order_reverses_its_routing_across_a_restart(rig, name):
    rig.start(merged(KEEP_ORDERS, {"firms": {name.lower(): {"finished_orders_kept": 1}}}))
    client = rig.log_on(name)
    client.send("D", fields := client.order_fields("buy", 20_000), ROUTE)
    client.send("D", client.order_fields("buy", 1), ROUTE)
    client.send("D", client.order_fields("buy", 100, tags={55: None}), ROUTE)
    client.send("6", {23: "i", 28: "N", 55: "NOPE", 54: 1, 27: 100}, ROUTE)
    assert [(message.kind, route_of(message)) for message in client.sync()] == [(kind, BACK) for kind in "88jj"]
    rig.crash()
    rig.open_market()
    contra = rig.log_on("GAMMA")
    contra.order("sell", 10_000)
    assert route_of(contra.sync()[-1]) == {}
    (fill,) = client.log_on(rig.port).sync()
    assert (fill[43], route_of(fill)) == ("Y", BACK)
    client.cancel(fields[11])
    for _ in range(3):
        client.order("buy", 1)
    client.cancel(fields[11])
    assert [route_of(message) for message in client.sync()] == [BACK, {}, {}, {}, BACK]


def test_a_later_request_is_answered_by_its_own_route_and_an_amendments_stays(venue):
    beta, alpha = venue.log_on("BETA"), venue.log_on("ALPHA")
    beta.send("D", beta.order_fields("buy", 20_000, tags={11: "a"}), {50: "first"})
    beta.send("H", {11: "a", 54: 1}, {50: "asker"})
    beta.send("AF", {584: "all", 585: 7}, {50: "sweeper"})
    beta.send("G", beta.order_fields("buy", 1, tags={41: "a"}), {50: "clumsy"})
    beta.send("G", beta.order_fields("buy", 30_000, tags={11: "b", 41: "a"}), {50: "second"})
    beta.sync()
    alpha.order("sell", 10_000)
    alpha.sync()
    beta.send("F", {11: "c", 41: "b"}, {50: "third"})
    beta.send("F", {11: "d", 41: "none"}, {50: "lost"})
    beta.sync()
    told = ["first", "asker", "sweeper", "clumsy", "second", "second", "third", "lost"]
    assert [message[57] for message in beta.received] == told


@pytest.mark.parametrize(
    "asked, plain, full",
    [
        ({530: 1, 48: TENCENT, 22: 4}, ("1", "1", STOCK, None, None), ("1", "1", "[N/A]", TENCENT, None)),
        ({530: 1, 55: "700 HK", 54: 2}, ("1", "1", "700 HK", None, None), ("1", "1", "700 HK", None, "2")),
        ({530: 1, 48: "NOPE", 22: 5}, ("1", "0", None, None, None), ("1", "0", None, None, None)),
        ({530: 3}, ("3", "0", None, None, None), ("3", "0", None, None, None)),
        ({530: 7, 55: STOCK}, ("7", "7", None, None, None), ("7", "7", None, None, None)),
    ],
)
def test_a_mass_cancels_report_says_what_was_asked(rig, asked, plain, full):
    rig.start(settings("gamma", reports="full", fix="4.4"), LISTED)
    for name, told in (("BETA", plain), ("GAMMA", full)):
        client = rig.log_on(name)
        client.send("q", {11: "sweep", 60: utc_now()} | asked)
        assert client.expect("r").pick(530, 531, 55, 48, 54) == told


@both_versions
def test_full_reports_have_the_orders_terms_and_the_trades(rig, name):
    rig.start(settings(name.lower(), reports="full"), LISTED).open_market()
    client, contra, liquidity = rig.log_on(name), rig.log_on("GAMMA"), name == "BETA" or None
    contra.order("sell", 10_000)
    contra.sync()
    client.order("buy", 20_000, ASK, tags={21: 2, 59: 6, 126: "20260310-05:00:00"})
    ack, taking = client.sync()
    contra.order("sell", 10_000)
    assert not {15, 21, 29, 30, 40, 48, 59, 64, 75, 851} & contra.sync()[-1].keys()
    (resting,) = client.sync()
    assert ack.pick(15, 21, 40, 48, 22, 59, 29, 64) == ("HKD", "2", "2", TENCENT, "4", "6", None, None)
    assert taking.pick(29, 30, 75, 64, 851) == ("2", "XOFF", "20260310", "20260312", liquidity and "2")
    assert resting.get(851) == (liquidity and "1")
    client.order("buy", 10_000, tags={40: 5, 59: 7})
    assert client.expect("8").pick(40, 59) == (("1", "7") if name == "BETA" else ("5", "0"))


def test_dark_1_resting_orders_that_a_quote_crosses_do_not_learn_which_took(rig):
    rig.start(merged(settings("beta", reports="full"), settings("gamma", reports="full", fix="4.4")))
    clients = rig.log_on("BETA"), rig.log_on("GAMMA")
    for client, side, quantity in zip(clients, ("buy", "sell"), (10_000, 50_000), strict=True):
        client.order(side, quantity)
        client.sync()
    rig.open_market()
    assert [client.expect("8")[851] for client in clients] == ["1", "1"]


@both_versions
def test_full_reports_are_pending_while_a_broker_is_awaited(rig, name):
    rig.start(settings(name.lower(), reports="full")).open_market()
    client, router = rig.log_on(name), rig.log_on("ROUTER")
    client.order("buy", 10_000, ASK, tags={11: "a", 20005: "A"})
    client.send("G", client.order_fields("buy", 8_000, ASK, tags={11: "b", 41: "a"}))
    assert client.sync()[-1].pick(150, 39, 11, 41, 38) == ("E", "E", "b", "a", "10000")
    answer_broker(router, router.sync()[0], t150=4, t39=4)
    assert client.expect("8").pick(150, 39, 38) == ("5", "0", "8000")
    client.send("F", {11: "c", 41: "b"})
    assert client.expect("8").pick(150, 39, 11, 41) == ("6", "6", "c", "b")
    router.sync()
    sent = [message for message in router.received if message.kind == "D"][-1]
    answer_broker(router, sent, t150=1, t39=1, t32=1000, t31=MID, t14=1000, t6=MID)
    assert client.expect("8").pick(39, 11, 14, 29, 30) == ("6", "b", "1000", "1", "XHKG")
    answer_broker(router, sent, t150=4, t39=4, t14=1000, t6=MID)
    assert client.expect("8").pick(150, 39, 11) == ("4", "4", "c")


@both_versions
def test_full_reports_keep_a_live_orders_state_for_a_repeated_id_and_end_done_for_day(rig, name):
    rig.start(settings(name.lower(), reports="full")).open_market()
    client, contra = rig.log_on(name), rig.log_on("GAMMA")
    contra.order("sell", 10_000)
    contra.order("sell", 10_000, "500")
    contra.sync()
    for quantity in (30_000, 5_000):
        client.order("buy", quantity, tags={11: "same"})
    ack, _, refusal = client.sync()
    assert refusal.pick(150, 39, 103, 37, 38, 14, 151) == ("8", "1", "6", ack[37], "30000", "10000", "20000")
    rig.advance(8 * 3600)
    client.send("H", {11: "same", 54: 1})
    ended, status = client.sync()
    assert (ended.pick(150, 39, 151), ended.code, status[39]) == (("3", "3", "0"), "end_of_day", "3")
    assert contra.sync()[-1].pick(150, 39) == ("4", "4")


@both_versions
def test_with_no_user_tags_only_a_conditional_orders_own_are_sent(rig, name):
    version, tag = ("4.2", 198) if name == "ALPHA" else ("4.4", 527)
    rig.start(merged(settings(name.lower(), user_tags=False), settings("broker", user_tags=False, fix=version)))
    rig.open_market()
    client, contra, broker = map(rig.log_on, (name, "GAMMA", "BROKER"))
    client.order("buy", 10_000, tags={23012: "C"})
    client.order("buy", 10_000, tags={100: "CLOSE"})
    client.sync()
    contra.order("sell", 10_000, tags={100: "CLOSE"})
    contra.order("sell", 10_000)
    indicative, request = client.expect("8"), client.expect("8")
    client.order("buy", 10_000, tags={23012: "F", 23014: request[23014]})
    fill = client.sync()[-1]
    assert fill[tag] == contra.sync()[-1][20007] == broker.sync()[0][tag]
    assert indicative.code == "indicative"
    assert [message for message in client.received + broker.received if max(message) >= 5000] == [request]


def test_a_drop_copy_of_orders_gets_every_report_but_answers_to_questions(rig):
    copies = {"ALL": session(drop_copy="orders"), "FILLS": session("4.2", drop_copy=True)}
    rig.start({"firms": {"alpha": {"sessions": copies}}}).open_market()
    alpha, beta, every, fills = map(rig.log_on, ("ALPHA", "BETA", "ALL", "FILLS"))
    alpha.send("D", alpha.order_fields("buy", 20_000, tags={11: "a", 55: "700 HK"}), {50: "ann", 115: "FUNDCO"})
    alpha.order("buy", 1)
    alpha.send("H", {11: "a", 54: 1})
    alpha.send("G", alpha.order_fields("buy", 30_000, tags={11: "b", 41: "a"}))
    alpha.sync()
    beta.order("sell", 10_000)
    rig.submit(ReviseTrade("olga", beta.sync()[-1][20007], "correct", "a slip", "error", quantity=5_000))
    alpha.cancel("b")
    alpha.cancel("b")
    alpha.sync()
    copied = every.sync()
    assert [message[150] for message in copied] == list("085FG4")
    assert [m[17] for m in copied] == [m[17] for m in alpha.received if m.kind == "8" and m[20] != "3"]
    assert copied[0].pick(55, 57, 128) == ("700 HK", "ann", None)
    assert [message[17] for message in fills.sync()] == [message[17] for message in copied[3:5]]
    every.order("buy", 10_000, BID)
    assert [message.code for message in every.sync()] == ["not_permitted"]


def test_a_feed_is_asked_for_as_many_symbols_at_once_as_its_vendor_allows(rig):
    lines = "symbol,market,lot\n" + "".join(f"{number:04}.HK,HK,100\n" for number in range(1, 6))
    feed = rig.start(settings("feed", symbols_per_request=2), lines).log_on("FEED")
    assert [len(request.every(55)) for request in feed.sync()] == [2, 2, 1]

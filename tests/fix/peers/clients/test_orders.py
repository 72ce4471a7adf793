"""Orders and indications, from a client's socket to the core and back."""

import pytest

from tests.fix.rig import MID, session, settings
from tests.support.fix_client import utc_now
from venue.core.model.commands import Halt, Resume, ReviseTrade

both_versions = pytest.mark.parametrize("name", ["ALPHA", "BETA"])


def test_ord_1_acknowledged_then_filled_in_both_versions(venue):
    alpha, beta = venue.log_on("ALPHA"), venue.log_on("BETA")
    buy = alpha.order("buy", 30_000, "400.50", tags={1: "fund-7"})
    assert alpha.expect("8").pick(11, 150, 39, 20, 44, 151, 1) == (buy, "0", "0", "0", "400.5", "30000", "fund-7")
    beta.order("sell", 10_000)
    _, sold = beta.sync()
    bought = alpha.expect("8")
    assert bought.pick(150, 39, 32, 31, 14, 151, 6, 12, 13) == ("1", "1", "10000", MID, "10000", "20000", MID, "0", "3")
    assert sold.pick(150, 39, 20, 20007, 60) == ("F", "2", None, bought[20007], "20260310-02:00:00.000")


@both_versions
def test_ord_1_what_the_venue_lacks_is_refused_and_never_ignored(venue, name):
    client = venue.log_on(name)
    refusals = {
        "unsupported": [
            {40: 3, 99: 401}, {40: "K"}, {99: 401}, {59: 2}, {18: "G"}, {18: "M G"}, {18: "R"}, {100: "MOON"},
            {54: 6}, {54: 8}, {20005: "X"}, {23012: "R"}, {168: utc_now()}, {210: 100}, {389: "0.1"}, {63: 1},
            {152: 10**6, 38: None}, {211: "0.1"}, {111: 100}, {40: "P", 100: "LIMIT"}, {40: "P", 100: "CLOSE"},
            {59: 7, 100: "BLOCK"}, {40: 5, 100: "LIMIT"}, {40: 5, 44: 400}, {18: "1 G"}, {18: "M R"}, {64: "soon"},
        ],
        "bad_quantity": [{38: 0}, {38: -100}, {38: "100.5"}, {38: "9" * 40}, {38: None}, {110: "0.5"}],
        "bad_price": [{44: 0, 40: 2}, {44: -1}, {40: 2}, {44: "400.123456789"}, {44: "9" * 30}],
        "bad_firm_up": [{23012: "F"}, {23014: "x"}],
        "short_sale": [{54: 5}],
        "unknown_symbol": [{55: "NOPE"}],
    }  # fmt: skip
    for code, cases in refusals.items():
        for tags in cases:
            client_id = client.order("buy", 10_000, tags=tags)
            report = client.expect("8")
            assert (report[11], report[39], report.code) == (client_id, "8", code), tags
            assert 103 in report


@both_versions
def test_harmless_forms_of_an_order_are_taken(venue, name):
    client = venue.log_on(name)
    for tags in [
        {38: "10000.00"},
        {40: "P"},
        {40: "P", 18: "M"},
        {63: 0, 99: "0.0"},
        {9999: "a=b", 47: "A"},
        {58: "x=y"},
    ]:
        client.order("buy", 10_000, tags=tags)
        assert client.expect("8").pick(39, 38) == ("0", "10000"), tags


@both_versions
def test_a_malformed_message_is_answered_and_the_session_goes_on(venue, name):
    client = venue.log_on(name)
    for tags, kind in [({38: "ten"}, "3"), ({54: "Z"}, "3"), ({11: None}, "3"), ({44: "1e3"}, "3"), ({1: ""}, "3")]:
        client.order("buy", 10_000, tags=tags)
        answer = client.expect(kind)
        assert (answer.code, int(answer[45])) == ("malformed", client.next_out - 1)
    client.order("buy", 10_000, tags={55: None})
    assert client.expect("j").pick(372, 380) == ("D", "5")
    client.order("buy", 10_000, tags={11: "x" * 257})
    assert client.expect("j").code == "malformed"
    client.order("buy", 10_000)
    assert client.expect("8")[39] == "0"


def test_a_type_that_the_session_cannot_send_gets_a_business_reject(venue):
    alpha = venue.log_on("ALPHA")
    for kind, fields, code in [
        ("R", [(131, "q"), (146, 2), (55, "A"), (55, "B")], "unsupported"),
        ("q", {11: "q", 530: 7}, "unsupported"),
        ("U7", {}, "unsupported"),
        ("W", {55: "0700.HK", 268: 0}, "not_permitted"),
    ]:
        alpha.send(kind, fields)
        answer = alpha.expect("j")
        assert (answer[372], answer[380], answer.code) == (kind, "3", code)
    alpha.send("j", {372: "8", 380: 0})
    assert alpha.sync() == []


def test_groups_headers_and_data_that_the_venue_does_not_use_are_passed_over(venue):
    beta = venue.log_on("BETA")
    extras = [
        (78, 2), (79, "a"), (661, 1), (80, 4000), (79, "b"), (661, 1), (80, 6000),
        (232, 2), (233, "x"), (234, "1"), (233, "y"), (234, "2"),
        (354, 9), (355, "a\x0138=100\x01"),
    ]  # fmt: skip
    header = {115: "HUB", 50: "ben", 57: "DESK", 212: 4, 213: "<\x01/>", 627: 1, 628: "HOP"}
    beta.send("D", [*beta.order_fields("buy", 10_000).items(), *extras], header)
    assert beta.expect("8").pick(39, 38) == ("0", "10000")


def test_any_byte_is_echoed_as_it_came(venue):
    alpha = venue.log_on("ALPHA")
    client_id = "".join(map(chr, [0, *range(2, 256)]))
    alpha.order("buy", 10_000, tags={11: client_id})
    assert alpha.expect("8").pick(11, 39) == (client_id, "0")
    alpha.send("1", {112: "caf\xe9"})
    assert alpha.read()[112] == "caf\xe9"


def test_a_stock_by_its_isin(rig):
    rig.start(instruments="symbol,market,lot,prev_close,isin\n0700.HK,HK,100,400,KYG875721634\n")
    alpha = rig.log_on("ALPHA")
    for symbol in ("TENCENT", None):
        alpha.order("buy", 10_000, tags={55: symbol, 48: "KYG875721634", 22: 4})
        assert alpha.expect("8").pick(39, 55) == ("0", "0700.HK")


def test_who_3_the_client_is_tag_109_or_the_party_with_role_3(rig):
    desk = {
        "role": "desk",
        "qualified": True,
        "clients": ["alpha"],
        "sessions": {"D2": session("4.2"), "D4": session()},
    }
    rig.start({"firms": {"desk": desk}})
    old, new = rig.log_on("D2"), rig.log_on("D4")
    old.order("buy", 10_000, tags={109: "alpha"})
    parties = [(453, 2), (448, "alpha"), (447, "D"), (452, 3), (448, "someone"), (447, "D"), (452, 11)]
    new.send("D", [*new.order_fields("buy", 10_000).items(), *parties])
    new.order("buy", 10_000)
    assert (old.expect()[39], new.expect()[39], new.expect().code) == ("0", "0", "client_required")


@both_versions
def test_ord_4_and_5_amending_and_cancelling(venue, name):
    client = venue.log_on(name)
    first = client.order("buy", 300, "399", tags={100: "LIMIT"})
    client.expect("8")
    client.send("G", client.order_fields("buy", 200, "399.5", tags={41: first, 11: "second"}))
    assert client.expect("8").pick(150, 39, 11, 41, 38, 44) == ("5", "0", "second", first, "200", "399.5")
    client.send("G", client.order_fields("buy", "1.5", "399.5", tags={41: "second"}))
    refusal = client.expect("9")
    assert (refusal.code, *refusal.pick(434, 39, 102)) == ("bad_quantity", "2", "0", "2")
    request = client.cancel("second")
    assert client.expect("8").pick(150, 39, 11, 41, 58) == ("4", "4", request, "second", None)
    client.cancel(request)
    assert client.expect("9").pick(434, 39, 102) == ("1", "4", "0")
    client.cancel("never")
    assert client.expect("9").pick(37, 39, 102) == ("NONE", "8", "1")


def test_status_requests(venue):
    alpha, beta = venue.log_on("ALPHA"), venue.log_on("BETA")
    for client, expected in ((alpha, ("0", "3", None)), (beta, ("I", None, "ask"))):
        client_id = client.order("buy", 10_000)
        client.send("H", {11: client_id, 55: "0700.HK", 54: 1, 790: "ask"})
        assert client.sync()[1].pick(150, 20, 790) == expected
        client.send("H", {11: "never", 55: "0700.HK", 54: 1})
        assert client.expect("8").pick(39, 103) == ("8", "5")


def test_mass_status_and_mass_cancel(venue):
    beta = venue.log_on("BETA")
    beta.order("buy", 10_000)
    other = beta.order("buy", 40_000, symbol="0005.HK")
    beta.sync()
    beta.send("AF", {584: "all", 585: 7})
    assert [report.pick(584, 911, 912) for report in beta.sync()] == [("all", "2", "N"), ("all", "2", "Y")]
    beta.send("AF", {584: "odd", 585: 3})
    assert beta.expect("j").pick(379, 372) == ("odd", "AF")
    beta.send("q", {11: "q1", 530: 3, 60: utc_now()})
    assert beta.expect("r").pick(531, 532) == ("0", "0")
    beta.send("q", {11: "q2", 530: 1, 55: "0005.HK", 60: utc_now()})
    assert beta.expect("r").pick(11, 531, 533) == ("q2", "1", "1")
    assert [report.pick(11, 39) for report in beta.sync()] == [(other, "4")]


def test_cond_2_and_3_with_a_sessions_own_names_for_the_tags(rig):
    names = {"tag": 8002, "firm_up_id_tag": 8005, "conditional": "0", "request": "5", "firm_up": "1"}
    rig.start(settings("alpha", conditional_tags=names)).open_market()
    alpha, beta = rig.log_on("ALPHA"), rig.log_on("BETA")
    for mistaken in ({23012: "C"}, {8002: "C"}, {8002: ""}):
        alpha.order("buy", 10_000, tags=mistaken)
        assert alpha.expect("8").code == "unsupported"
    alpha.order("buy", 10_000, tags={8002: "0"})
    alpha.expect("8")
    beta.order("sell", 10_000)
    request = alpha.expect("8")
    assert (request.code, *request.pick(150, 8002, 23012)) == ("firm_up", "4", "5", None)
    alpha.order("buy", 10_000, tags={8002: "1", 8005: request[8005]})
    assert [report[39] for report in alpha.sync()] == ["0", "2"]


def test_rpt_1_a_drop_copy_gets_fills_and_may_not_trade(rig):
    rig.start({"firms": {"alpha": {"sessions": {"COPY": session(drop_copy=True)}}}}).open_market()
    alpha, beta, copy = rig.log_on("ALPHA"), rig.log_on("BETA"), rig.log_on("COPY")
    alpha.order("buy", 10_000)
    beta.order("sell", 10_000)
    _, fill = alpha.expect(), alpha.expect()
    assert [report.pick(150, 11, 17, 32) for report in copy.sync()] == [("F", *fill.pick(11, 17, 32))]
    copy.order("buy", 10_000)
    assert copy.expect("8").code == "not_permitted"


def test_rpt_5_corrected_and_cancelled_trades(venue):
    alpha, beta = venue.log_on("ALPHA"), venue.log_on("BETA")
    alpha.order("buy", 10_000)
    alpha.sync()
    beta.order("sell", 10_000)
    sold, bought = beta.sync()[-1], alpha.expect()
    venue.submit(ReviseTrade("olga", sold[20007], "correct", "wrong price", "error", price=400 * 10**9))
    corrected = alpha.expect()
    assert corrected.pick(150, 20, 19, 31, 32) == ("2", "2", bought[17], "400", "10000")
    assert beta.expect().pick(150, 19, 31) == ("G", sold[17], "400")
    venue.submit(ReviseTrade("olga", sold[20007], "cancel", "wrong \x01 \u4e2d", "error"))
    assert alpha.expect().pick(150, 20, 19, 39, 14) == ("4", "1", corrected[17], "4", "0")
    assert beta.expect().pick(150, 39) == ("H", "4")


@both_versions
def test_ops_1_halts(venue, name):
    client = venue.log_on(name)
    client.sync()
    for command in (
        Halt("olga", "0700.HK"),
        Resume("olga", "0700.HK"),
        Halt("olga", market="HK"),
        Halt("olga"),
        Resume("olga"),
    ):
        venue.submit(command)
    assert [notice.pick(35, 55, 326, 336, 340) for notice in client.sync()] == [
        ("f", "0700.HK", "2", None, None),
        ("f", "0700.HK", "3", None, None),
        ("h", None, None, "HK", "1"),
        ("h", None, None, "ALL", "1"),
        ("h", None, None, "ALL", "2"),
    ]


def test_a_rate_limit_refuses_orders_and_lets_cancels_through(rig):
    alpha = rig.start(settings("alpha", rate_limit=3)).log_on("ALPHA")
    orders = [alpha.order_fields("buy", 10_000) for _ in range(20)]
    cancels = [{41: order[11], 11: f"cancel-{order[11]}"} for order in orders[:3]]
    alpha.socket.sendall(
        b"".join([alpha.encode("D", order) for order in orders] + [alpha.encode("F", c) for c in cancels])
    )
    reports = alpha.sync()
    assert [report[39] for report in reports[:3] + reports[20:]] == ["0"] * 3 + ["4"] * 3
    assert sum(report.code == "rate_limit" for report in reports) >= 10


def test_ord_5_an_amendment_that_names_another_account_is_refused(venue):
    alpha = venue.log_on("ALPHA")
    first = alpha.order("buy", 10_000, tags={1: "fund-7"})
    alpha.send("G", alpha.order_fields("buy", 9_000, tags={41: first, 1: "fund-8"}))
    assert alpha.sync()[-1].code == "unsupported"


def test_dark_1_a_session_given_to_another_firm_keeps_none_of_its_messages(venue):
    alpha = venue.log_on("ALPHA")
    alpha.order("buy", 10_000)
    alpha.expect("8")
    login = {"fix": "4.2", "password": "secret"}
    venue.reconfigure(
        {"firms": {"alpha": {"sessions": {"ALPHA": None, "NEW": login}}, "beta": {"sessions": {"ALPHA": login}}}}
    )
    heir = venue.log_on("ALPHA")
    heir.send("2", {7: 1, 16: 0})
    assert [message for message in heir.sync() if message[35] == "8"] == []

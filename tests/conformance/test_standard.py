"""Against the stock dictionaries: the venue takes all that they allow, and sends nothing that they do not."""

import pytest

from tests.conformance.stock import stock_dictionary
from tests.fix.peers.clients.test_allocations import allocate, instructions, traded
from tests.fix.rig import ASK, BID, MID
from tests.support.fix_client import FixClient, utc_now
from tests.support.http_client import HttpClient
from tests.support.process import VenueProcess, merged

# Each would change what the order is, so the venue refuses it (ORD-1).
INSTRUCTIONS = (18, 63, 99, 111, 126, 152, 168, 192, 210, 211, 218, 236, 389, 423, 432, 516, 640, 847, 849, 854)
INSTRUCTIONS += (64, 78, 835, 836, 837, 838)
# Each would name another security (MKT-16).
OTHER_LINE = (65, 200, 201, 202, 205, 206, 231, 460, 461, 541, 555, 711)
BUY = {55: "0700.HK", 54: 1, 38: "20000.00", 40: 2, 44: "400.2000", 59: 0, 100: "BLOCK", 110: "10000.0", 167: "CS"}
OWN_FIRM = {109: "beta", 452: 11, 22: 8, 15: "HKD"}
both_versions = pytest.mark.parametrize("version", ["4.2", "4.4"])


@pytest.fixture
def stock(jspurefix, version):
    return stock_dictionary(jspurefix, version)


def all_on(version):
    firms = {firm: {"sessions": {firm.upper(): {"fix": version}}} for firm in ("alpha", "beta", "feed", "broker")}
    return {"firms": firms}


def send_fullest(stock, client, kind, values, without=()):
    client.send(kind, stock.fullest(kind, values, without), stock.fullest_header({50: "ben"}))
    return client.sync()


@both_versions
def test_a_clients_messages_with_every_standard_field_and_group(rig, stock, version):
    beta = rig.start(all_on(version)).client("BETA").connect(rig.port)
    logon = stock.fullest("A", {98: 0, 108: 30, 141: "N", 789: 1}, without=[554])
    beta.send("A", [*logon, (554, "secret")], stock.fullest_header({}))
    assert beta.read().kind == "A"

    def statuses(kind, values):
        answers = send_fullest(stock, beta, kind, BUY | OWN_FIRM | values, INSTRUCTIONS + OTHER_LINE)
        return [answer.get(39) if answer.get(39, "8") != "8" else answer.get(58, answer.kind) for answer in answers]

    assert statuses("D", {11: "a"}) == ["0"]
    assert statuses("G", {11: "b", 41: "a", 38: "30000.000"}) == ["0"]
    assert statuses("H", {11: "b"}) == ["0"]
    assert statuses("F", {11: "c", 41: "b"}) == ["4"]
    assert statuses("6", {23: "i", 28: "N", 27: "100000.00"}) == []
    assert statuses("3", {}) == statuses("j", {}) == []
    if version == "4.4":
        assert statuses("AF", {585: 7}) == ["4"]
        assert statuses("q", {11: "d", 530: 7}) == ["requested: only orders to buy"]


@both_versions
def test_a_feeds_and_a_brokers_messages_with_every_standard_field_and_group(rig, stock, version):
    alpha, beta, feed, broker = map(rig.start(all_on(version)).log_on, ("ALPHA", "BETA", "FEED", "BROKER"))
    feed.sync()
    entry = {55: "0700.HK", 22: 8, 290: 1, 279: 1, 15: "HKD", 167: "CS", 813: 0, 814: 0}
    without = (*OTHER_LINE, 126, 272, 432, 278, 280)
    assert send_fullest(stock, feed, "W", entry | {269: 0, 270: "400.000"}, without) == []
    assert send_fullest(stock, feed, "X", entry | {269: 1, 270: "400.200"}, without) == []
    assert send_fullest(stock, feed, "f", entry | {326: 3}, without) == send_fullest(stock, feed, "Y", {}) == []
    alpha.order("buy", 10_000)
    alpha.sync()
    beta.order("sell", 10_000)
    assert beta.sync()[-1][31] == MID
    report = broker.sync()[0]
    answer = ("AR", {571: report.get(571), 939: 0}) if version == "4.4" else ("Q", {17: report.get(17)})
    for kind, values in (answer, ("8", {423: 2, 854: 0}), ("9", {})):
        assert [message for message in send_fullest(stock, broker, kind, values) if message.kind in "3j"] == []


@pytest.mark.parametrize("name", ["ALPHA", "BETA"])
def test_fields_that_order_systems_fill_with_a_zero_ask_for_nothing(venue, name):
    client = venue.log_on(name)
    for book in ("BLOCK", "LIMIT"):
        for tags in ({110: 0}, {211: "0.00"}, {210: 0}, {389: 0}, {63: 0}):
            client.order("buy", 10_000, BID, tags=tags | {100: book})
            assert client.expect("8").pick(39, 58) == ("0", None), (book, tags)


@pytest.mark.parametrize("name", ["ALPHA", "BETA"])
def test_mkt_16_an_order_for_something_else_than_the_stock_never_buys_the_stock(venue, name):
    client = venue.log_on(name)
    for tags in ({167: "OPT", 202: 400}, {167: "FUT"}, {461: "OCXXXX"}, {461: "FFSPSX"}):
        client.order("buy", 10_000, tags=tags)
        assert client.expect("8").code == "wrong_security", tags
    client.order("buy", 10_000, tags={167: "CS", 461: "ESVUFR", 63: 0, 64: "20260312"})
    assert client.expect("8")[39] == "0"


def everything_that_clients_get(clients, olga):
    alpha, beta = clients["ALPHA"], clients["BETA"]
    first = alpha.order("buy", 30_000, ASK, tags={1: "fund"})
    alpha.sync()
    beta.order("sell", 10_000, tags={1: "other"})
    trade = f"/ops/trades/{beta.sync()[-1][20007]}"
    olga.post(f"{trade}/correct", reason="keyed wrongly", ground="error", price=BID)
    olga.post(f"{trade}/cancel", reason="keyed wrongly", ground="error")
    alpha.send("G", alpha.order_fields("buy", 40_000, ASK, tags={41: first, 11: "amended"}))
    alpha.send("H", {11: "amended", 55: "0700.HK", 54: 1})
    alpha.send("H", {11: "never", 55: "0700.HK", 54: 1})
    alpha.send("AF", {584: "all", 585: 7})
    beta.send("AF", {584: "none", 585: 1, 55: "0005.HK"})
    alpha.cancel("amended")
    alpha.cancel("amended")
    alpha.cancel("never")
    for tags in ({55: "NOPE"}, {38: 10_001}, {11: first}, {54: "Z"}, {40: 3}, {38: 10**11}, {55: None}, {23012: "C"}):
        alpha.order("buy", 10_000, tags=tags)
    alpha.indicate("buy", 100_000, symbol="NOPE")
    alpha.sync()
    beta.order("sell", 10_000, tags={59: 6, 126: "20260310-02:00:05"})
    for scope in ({530: 1, 55: "0005.HK"}, {530: 1, 55: "NOPE"}, {530: 3}, {530: 7, 54: 1}):
        beta.send("q", {11: beta.new_id(), 60: utc_now()} | scope)
    beta.order("buy", 10_000, BID, tags={20005: "A", 100: "LIMIT"})
    beta.cancel(beta.order("buy", 10_000, BID, tags={20005: "A"}))
    beta.sync()
    olga.post("/sandbox/clock", advance=10)
    for scope in ({"symbol": "0700.HK"}, {"market": "HK"}, {}):
        olga.post("/ops/halt", **scope)
        olga.post("/ops/resume", **scope)


@both_versions
def test_every_type_of_message_that_the_venue_sends_is_standard(tmp_path, stock, version):
    changes = merged(all_on(version), {"markets": {"HK": {"routing_broker": "BROKER"}}})
    with VenueProcess(tmp_path, changes) as venue:
        port = venue.start().fix_port
        clients = {name: FixClient(name, version).log_on(port) for name in ("ALPHA", "BETA", "FEED", "BROKER")}
        clients["FEED"].quote(BID, ASK, last=BID)
        everything_that_clients_get(clients, HttpClient(venue.http_port, "olga"))
        for client in clients.values():
            client.send("2", {7: 1, 16: 0})
            client.sync()
            client.next_out += 1
            client.sync()
            client.log_out()
    sent = [message for client in clients.values() for message in client.wire]
    for message in sent:
        stock.validate(message)
    kinds, reports = {"4.2": ("1", "0 1 2 4 5 8 C"), "4.4": ("r AE", "0 4 5 8 C F G H I")}[version]
    assert {message.kind for message in sent} == {*"0234589ADFVfhj", *kinds.split()}
    assert {message[150] for message in sent if message.kind == "8"} == set(reports.split())


@both_versions
def test_ord_9_an_instruction_to_a_broker_and_the_answers_to_a_client_are_standard(rig, stock, version):
    alpha, broker, _ = traded(rig, version)
    answers = allocate(alpha) + allocate(alpha, t53=1)
    (told,) = instructions(broker)
    broker.send("P", {70: told[70], 87: 0})
    broker.sync()
    answers += alpha.sync()
    assert [answer[87] for answer in answers] == ["3", "1", "0"]
    for message in (told, *answers):
        stock.validate(message)

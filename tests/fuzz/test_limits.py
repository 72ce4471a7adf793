"""The manual's limits at their real sizes, at the edge and just past it, with memory and time capped."""

import json
import socket
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta

import pytest

from tests.fuzz.caps import cap_process, capped
from tests.fuzz.sessions import UNLIMITED
from tests.support.configs import faults_of, loaded, write_config
from tests.support.fix_client import FixClient
from tests.support.process import INSTRUMENTS
from tests.support.staffed import staffed_venue
from venue.config.lists import read_alone

MANY = [f"S{number}.HK" for number in range(200)]
STOCKS = INSTRUMENTS + "ONE.HK,HK,1,1000,400\n" + "".join(f"{symbol},HK,100,1000000,10\n" for symbol in MANY)


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    changes = {"firms": {"beta": {"limits": UNLIMITED, "carry_orders": True}}}
    with staffed_venue(tmp_path_factory.mktemp("limits"), changes, STOCKS) as venue:
        cap_process(venue.process.process.pid)
        yield venue
        assert venue.process.get("/readyz")


def code(client, **tags):
    client.order("sell", 10_000, "500", tags={int(tag[1:]): value for tag, value in tags.items()})
    return client.sync()[0].code


def test_fix_values(venue):
    beta = venue.fix("BETA")
    for tag in ("_11", "_1"):
        assert [code(beta, **{tag: "x" * size}) for size in (256, 257)] == ["", "malformed"]
    assert [code(beta, _55="ONE.HK", _38=10**12 + more) for more in (0, 1)] == ["", "bad_quantity"]
    assert [code(beta, _44=price) for price in ("1000000000", "1000000000.00000001")] == ["", "bad_price"]
    assert [code(beta, _44=price) for price in ("500.00000001", "500.000000001")] == ["", "bad_price"]
    iceberg = {"_100": "LIMIT", "_111": 100}
    assert [code(beta, _38=100 * slices, **iceberg) for slices in (10_000, 10_001)] == ["", "bad_quantity"]


def test_an_order_that_expires_at_the_end_of_time_can_be_listed(venue):
    for tags in ({"_126": "99991231-23:59:60"}, {"_432": "99991231"}):
        assert code(venue.fix("BETA"), _59=6, **tags) == ""
    assert sum((order["expires"] or "") > "2100" for order in venue.ben.get("/orders")) == 2


def test_fix_garbled_input(venue):
    with FixClient("PARTNER") as partner:
        for noise, more in ((b"8=FIX." * 100, b"8=FIX."), (b"x" * 2**16, b"x")):
            partner.log_on(venue.process.fix_port, reset=True)
            for _ in range(2):
                partner.socket.sendall(noise)
                assert partner.sync() == []
            partner.socket.sendall(noise + more + partner.encode("1", {112: "unanswered"}))
            assert partner.read_to_end() == []


def test_fix_heartbeat_interval(venue):
    with FixClient("PARTNER") as partner:
        assert "HeartBtInt(108)" in partner.try_log_on(venue.process.fix_port, True, {108: 86_401})[58]
        assert partner.try_log_on(venue.process.fix_port, True, {108: 86_400})[108] == "86400"


def test_fix_sending_time(venue):
    def logs_on(ahead_s):
        sent = datetime.now(UTC) + timedelta(seconds=ahead_s)
        with FixClient("MUMBAI") as broker:
            broker.connect(venue.process.fix_port)
            broker.send("A", {98: 0, 108: 60, 141: "Y", 554: broker.password}, header={52: f"{sent:%Y%m%d-%H:%M:%S}"})
            answer = broker.read()
            return bool(answer) and answer.kind == "A"

    assert [logs_on(-122), logs_on(119)] == [False, True]  # each on the side where a delay changes nothing


def test_fix_messages_beyond_a_gap_are_held_up_to_1_mib_and_the_rest_asked_for(venue):
    gamma = venue.fix("GAMMA")
    gamma.sync()
    gap, gamma.next_out = gamma.next_out, gamma.next_out + 1
    for number in range(40):
        gamma.send("H", {11: number, 55: "0700.HK", 54: 1, 58: "x" * 32_600})  # 32 of these fit
    gamma.send("0", seq=gap)
    gamma.send("0")
    asked, gamma._reply = [], lambda kind, fields, header, seq: asked.append(int(seq))
    while len(asked) < 2:
        gamma.read()
    assert asked == [gap, gap + 33]
    assert [report[11] for report in gamma.received] == [str(number) for number in range(32)]


def test_fix_resend_requests_waiting(venue):
    with FixClient("DESKCO").log_on(venue.process.fix_port, reset=True) as desk:
        desk.socket.sendall(b"".join(desk.encode("2", {7: 1, 16: 1}) for _ in range(100)))
        desk.sync()
        assert [message.kind for message in desk.wire].count("4") == 100
        with suppress(ConnectionError):
            desk.socket.sendall(b"".join(desk.encode("2", {7: 1, 16: 1}) for _ in range(5000)))
        assert len(desk.read_to_end()) < 5000


def raw_answer(venue, request):
    answer = b""
    with socket.create_connection(("127.0.0.1", venue.process.http_port), 30) as connection, suppress(ConnectionError):
        connection.sendall(request)
        while data := connection.recv(2**16):
            answer += data
    return answer


def test_http_head_and_pipelining(venue):
    def head(size):
        return b"GET /healthz HTTP/1.1\r\nHost: a\r\nConnection: close\r\nX: ".ljust(size - 4, b"x") + b"\r\n\r\n"

    sizes = 2**14, 2**14 + 2**12 + 1  # a head is measured after each 4 KiB
    assert [raw_answer(venue, head(size))[9:12] for size in sizes] == [b"200", b"431"]
    request = b"GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n"
    assert raw_answer(venue, request * 31 + head(100)).count(b"200 OK") == 32
    assert raw_answer(venue, request * 33 + head(100)).count(b"200 OK") < 34


def test_http_body_page_and_days(venue):
    ann, olga = venue.ann, venue.olga
    assert [ann.request("PATCH", "/elections", b"{}".ljust(2**16 + more)).status for more in (0, 1)] == [200, 413]
    for user, path in ((ann, "/orders"), (ann, "/trades"), (olga, "/ops/orders")):
        assert [user.request("GET", f"{path}?limit={limit}").status for limit in (10_000, 10_001)] == [200, 400]
    days = "/statistics?from=2026-01-01&to="
    assert [ann.request("GET", days + last).status < 400 for last in ("2026-01-31", "2026-02-01")] == [True, False]


def test_http_values(venue):
    def statuses(user, method, path, bodies):
        return [user.request(method, path, body).status for body in bodies]

    numbers = [{"next_in": number} for number in (0, 1, 2_000_000_000, 2_000_000_001)]
    assert statuses(venue.olga, "POST", "/ops/sessions/ROUTER/numbers", numbers) == [400, 200, 200, 400]
    order = {"symbol": "0005.HK", "side": "buy", "quantity": 100_000}
    assert statuses(venue.gus, "POST", "/orders", [order | {"account": "x" * size} for size in (64, 65)]) == [200, 400]
    history = f"/ops/history/{venue.gus.get('/orders')[0]['id']}?limit="
    assert [venue.olga.request("GET", f"{history}{limit}").status for limit in (1000, 1001)] == [200, 400]
    with venue.gus.stream("?symbols=" + ",".join(MANY)) as stream:
        assert stream.next()[0] == "snapshot"
    assert "at most 200" in venue.gus.request("GET", "/stream?symbols=ONE.HK," + ",".join(MANY)).json["message"]


def test_ind_1_indications_in_one_stock(venue):
    def sweep(rows):
        return venue.gus.request("PUT", "/blotter", b"symbol,side,quantity\n" + b"ONE.HK,buy,100000\n" * rows)

    assert sweep(200).json["added"] == 200
    [last] = sweep(201).json["skipped"]
    assert (last["row"], last["code"]) == (202, "too_many")
    refused = venue.gus.request("POST", "/indications", {"symbol": "ONE.HK", "side": "buy", "quantity": 100_000})
    assert refused.refusal == (422, "too_many") and "200 in one stock" in refused.json["message"]
    assert sweep(0).json["removed"] == 200


def test_http_blotter(venue):
    def status(rows, size=0):
        lines = (f"{MANY[number % 200]},buy,100000\n" for number in range(rows))
        data = ("symbol,side,quantity\n" + "".join(lines)).encode()
        note = b"#".ljust(1023) + b"\n"
        data += note * ((size - len(data)) // 1024)
        return venue.ann.request("PUT", "/blotter", data.ljust(size)).status

    assert [status(20_000), status(20_001)] == [200, 422]
    assert [status(1, 8 * 2**20), status(1, 8 * 2**20 + 1)] == [200, 413]


def test_http_streams(venue):
    with ExitStack() as streams:
        for _ in range(8):
            streams.enter_context(venue.ben.stream())
        assert venue.ben.request("GET", "/stream").status == 429


def test_the_clock_jumps_1100_days(tmp_path):
    with staffed_venue(tmp_path) as venue:
        cap_process(venue.process.process.pid)
        jumps = [venue.olga.request("POST", "/sandbox/clock", {"advance": 1100 * 86_400 + more}) for more in (1, 0)]
        assert [jump.status < 400 for jump in jumps] == [False, True]


def test_an_instrument_list(tmp_path, monkeypatch):
    monkeypatch.setenv("VENUE_CACHE_DIR", str(tmp_path / "cache"))

    def read(rows, size=0, width=1):
        data = ("symbol,market,lot\n" + "".join(f"{number:A>{width}},CA,1\n" for number in range(rows))).encode()
        data += (b"#".ljust(1023) + b"\n") * ((size - len(data)) // 1024)
        (tmp_path / "list.csv").write_bytes(data.ljust(size))
        listing = read_alone([tmp_path / "list.csv"])
        return listing.faults[0].cause if listing.faults else len(listing.instruments)

    with capped():
        assert read(200_000, width=7) == 200_000 and "200,000" in read(200_001, width=7)
        assert read(1, 32 * 2**20) == 1 and "limit" in read(1, 32 * 2**20 + 1)
        assert read(1, width=32) == 1 and "32" in read(1, width=33)


def test_a_configuration(tmp_path):
    def causes(path):
        return " ".join(fault.cause for fault in faults_of(path))

    with capped():
        assert loaded(tmp_path, comp_id="V" * 64, staff={"o" * 64: {"role": "desk", "password": "pw"}})
        assert "64" in causes(write_config(tmp_path, comp_id="V" * 65))
        assert "64" in causes(write_config(tmp_path, staff={"o" * 65: {"role": "desk", "password": "pw"}}))
        for size, wanted in ((32, False), (33, True)):
            cluster = {"node": "n" * size, "servers": []}
            assert ("up to 32" in causes(write_config(tmp_path, cluster=cluster))) == wanted
        path = write_config(tmp_path, unknown=1)
        text = json.dumps(json.loads(path.read_text())) + "\n#"
        path.write_text(text.ljust(16 * 2**20))
        assert "unknown key" in causes(path)
        path.write_text(text.ljust(16 * 2**20 + 1))
        assert "limit" in causes(path)
        for repeats, wanted in ((497, False), (500, True)):
            path.write_text(f"a: &a [{'x, ' * 999}]\nb: [{'*a, ' * repeats}]\n")
            assert ("500,000" in causes(path)) == wanted

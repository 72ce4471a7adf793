import json
import re
import select

import msgspec
import pytest
from openapi_schema_validator import OAS31Validator
from openapi_spec_validator import validate

from tests.support.http_client import HttpClient
from venue.web.table import all_routes

USERS = {
    "member": "ann", "customer": "dora", "partner": "pat", "operator": "olga", "desk": "dan", "coverage": "cody",
    "compliance": "cora", "settlement": "seth",
}  # fmt: skip
ROUTES = [route for route in all_routes(sandbox=True) if route.handler.__module__.startswith("venue.web.api")]
BUY = {"symbol": "0700.HK", "side": "buy", "quantity": 10_000}
BAD_VALUES = [
    b"null", b"true", b"-1", b"0", b"0.5", b"1e400", b"1e-999999999", b"1e9999999999999999999999", b"9" * 30,
    b"9" * 5000, b"NaN", b'"NaN"', b'""', b'"\\ud800"', b'"\xff"', b'"a\\u0000\\u0001b"',
    b'"0001-01-01T00:00:00+23:00"', b'"9999-12-31"', b'"%s"' % (b"x" * 3000), b"[]", b'{"a":1}',
    b"[" * 20_000 + b"]" * 20_000,
]  # fmt: skip


def filled_in(route, value="x"):
    return re.sub(r"{\w+}", value, route.template)


def accesses(venue):
    return [step[1] for step in venue.run(venue.service.record.history.access_log()).items]


def test_every_route_as_every_role_and_as_no_one(venue):
    for route in (route for route in ROUTES if route.who):
        assert HttpClient(venue.port).request(route.method, filled_in(route)).status == 401, route.path
        for kind, name in USERS.items():
            connection = HttpClient(venue.port, name).send(route.method, "/api/v1" + filled_in(route))
            status = connection.getresponse().status
            connection.close()
            assert status < 500 and status != 401, (route.path, kind)
            lacks_rank = route.path.startswith("/users") and kind != "operator"  # nobody here is an administrator
            assert (status == 403) == (kind not in route.who or lacks_rank), (route.path, kind)


def test_ops_3_no_member_of_staff_reaches_a_traders_screen():
    private = [route for route in ROUTES if re.match("/(indications|invitations|blotter|settings)", route.path)]
    assert len(private) > 20 and {route.who for route in private} == {frozenset({"member"})}


def test_no_bad_value_in_any_field_is_a_fault(venue):
    ann = venue.user("ann")
    ids = {"/orders": ann.post("/orders", **BUY)["id"], "/indications": ann.post("/indications", **BUY)["id"]}
    good = BUY | {"price": "mid", "proposal": "p", "text": "t", "minimum": 100, "recipients": 1, "seconds": 60}
    good |= {"ids": ["x"], "lookback_days": 1, "limit": "400", "user": "nobody", "password": "p"}
    good |= {"label": "l", "may": ["read"], "old": "secret", "new": "n", "ticket": "t", "code": "1", "state": "s"}
    for route in (route for route in ROUTES if isinstance(route.body, msgspec.StructMeta)):
        user = venue.user("ann" if "member" in route.who else "olga")
        path = filled_in(route, ids.get("/" + route.path.split("/")[1], "x"))
        fields = msgspec.structs.fields(route.body)
        for field in fields:
            base = json.dumps({f.name: good[f.name] for f in fields if f.required} | {field.name: "@"}).encode()
            for value in BAD_VALUES:
                answer = user.request(route.method, path, base.replace(b'"@"', value))
                assert answer.status < 500, (route.path, field.name, value[:40])
                assert answer.status == 200 or set(answer.json) == {"code", "message"}
    assert venue.service.ready


def test_no_bad_query_or_path_is_a_fault(shared_venue):
    ann = shared_venue.user("ann")
    for value in ("-1", "9" * 5000, "%ff", "%ed%a0%80", "%00", "nan", "1e400", "0001-01-01", "a%0d%0ab", "null"):
        for route in ROUTES:
            for field in msgspec.structs.fields(route.query) if route.query else ():
                assert ann.request("GET", f"{route.path}?{field.name}={value}").status < 500, (route.path, value)
            if route.parameters:
                assert 400 <= ann.request(route.method, filled_in(route, value)).status < 500, (route.path, value)


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        ({"quantity": 100.5}, (422, "bad_quantity")),
        ({"quantity": "10000"}, (422, "bad_quantity")),
        ({"quantity": True}, (422, "bad_quantity")),
        ({"quantity": -100}, (422, "bad_quantity")),
        ({"quantity": 10**40}, (422, "bad_quantity")),
        ({"quantity": 10_050}, (422, "odd_lot")),
        ({"limit": "1e3"}, (422, "bad_price")),
        ({"limit": "0"}, (422, "bad_price")),
        ({"limit": "400.000000001"}, (422, "bad_price")),
        ({"symbol": "NOPE"}, (422, "unknown_symbol")),
        ({"limt": "400"}, (400, "bad_request")),
        ({"side": "long"}, (400, "bad_request")),
    ],
)
def test_ord_1_a_bad_term_gets_the_rulebooks_code(shared_venue, change, refusal):
    assert shared_venue.user("ann").request("POST", "/orders", BUY | change).refusal == refusal
    assert shared_venue.user("ann").get("/orders") == []


def test_a_plain_number_is_taken_exactly(venue):
    body = b'{"symbol": "0700.HK", "side": "buy", "quantity": 1e4, "limit": 399.10000001}'
    order = venue.user("ann").call("POST", "/orders", body)
    assert (order["quantity"], order["limit"]) == (10_000, "399.10000001")


def test_neither_a_write_nor_a_read_nor_an_event_leaves_before_it_is_stored(venue):
    dora, headers = venue.user("dora"), []
    with dora.stream() as stream:
        stream.expect("snapshot")
        with venue.disk_held() as waiting:
            headers.append(dora.send("POST", "/api/v1/orders", BUY))
            assert waiting.wait(30)
            headers.append(dora.send("GET", "/api/v1/orders"))
            assert dora.request("GET", "/healthz", prefix="").status == 200
            assert select.select([c.sock for c in (*headers, stream.connection)], [], [], 0.2)[0] == []
        entered, listed = (json.load(connection.getresponse()) for connection in headers)
        assert listed == [entered] == [stream.expect("order")]


def test_once_the_disk_fails_nothing_is_answered(venue):
    dora = venue.user("dora")
    with venue.disk_held(OSError("the disk is gone")):
        assert dora.request("POST", "/orders", BUY).refusal == (503, "unavailable")
    assert dora.request("GET", "/orders").status == 503
    assert [dora.request("GET", path, prefix="").status for path in ("/healthz", "/readyz")] == [503, 503]


def test_ops_3_every_staff_request_is_recorded_even_if_refused(venue):
    venue.user("ann").get("/me")
    HttpClient(venue.port).request("POST", "/login", {"user": "cora", "password": "wrong"})
    cora = venue.user("cora")
    for method, path in (("GET", "/stocks?q=07%30"), ("GET", "/orders"), ("PUT", "/me"), ("GET", "/nothing")):
        cora.request(method, path)
    cora.post("/logout")
    assert {(access.user, access.role) for access in accesses(venue)} == {("cora", "compliance")}
    assert [(access.method, access.path.removeprefix("/api/v1"), access.status) for access in accesses(venue)] == [
        ("POST", "/login", 401),
        ("POST", "/login", 200),
        ("GET", "/stocks?q=07%30", 200),
        ("GET", "/orders", 403),
        ("PUT", "/me", 405),
        ("GET", "/nothing", 404),
        ("POST", "/logout", 200),
    ]


def test_the_description_is_valid_complete_and_true(venue):
    description, ann = HttpClient(venue.port).get("/openapi.json"), venue.user("ann")
    validate(description)
    described = {(method.upper(), path) for path, item in description["paths"].items() for method in item}
    assert described == {(route.method, route.template) for route in all_routes(sandbox=True)}
    for user, side in ((ann, "buy"), (venue.user("ben"), "sell")):
        user.post("/orders", **BUY | {"side": side})
        user.post("/indications", **BUY | {"side": side})
    for path in ("/me", "/orders", "/trades", "/indications", "/stocks", "/markets", "/elections", "/settings"):
        schema = description["paths"][path]["get"]["responses"]["200"]["content"]["application/json"]["schema"]
        answer = ann.get(path)
        assert answer
        OAS31Validator(schema | {"components": description["components"]}).validate(answer)


def test_the_clock_moves_exactly_and_only_forward(venue):
    olga = venue.user("olga")
    assert olga.post("/sandbox/clock", advance=0.999999) == {"now": "2026-03-10T02:00:00.999999Z"}
    assert olga.post("/sandbox/clock", to="2026-03-10T11:00:00+08:00") == {"now": "2026-03-10T03:00:00Z"}
    assert olga.post("/sandbox/clock", advance=0) == {"now": "2026-03-10T03:00:00Z"}
    bad = [{}, {"advance": -1}, {"to": "2026-03-10T02:59:59Z"}, {"advance": 10**9}, {"to": "2027-01-01", "advance": 1}]
    assert {olga.request("POST", "/sandbox/clock", body).refusal for body in bad} == {(400, "bad_request")}
    venue.stop()
    venue.start()
    assert venue.user("ann").get("/time") == {"now": "2026-03-10T03:00:00Z"}


def test_a_live_venue_has_no_clock_to_move():
    assert {route.path for route in all_routes(True)} - {route.path for route in all_routes(False)} == {
        "/sandbox/clock"
    }

"""Every route, as every role and as no one. A new route fails here until somebody decides who may call it."""

import re

import pytest

from tests.support.http_client import HttpClient
from tests.support.staffed import USERS
from venue.web.table import all_routes

NO_ONE = "no one"
FIRMS = "member customer partner"
STAFF = "operator desk coverage compliance settlement"
ANY_LOGIN = f"{FIRMS} supplier {STAFF}"
BACK_OFFICE = "operator compliance settlement"
EXPECTED = {
    f"{ANY_LOGIN} anyone": """POST /login, POST /login/code, GET /sign-on, POST /sign-on, POST /sign-on/finish,
        GET /openapi.json""",
    f"supplier {FIRMS} {STAFF}": """POST /password, GET /idle, POST /idle, GET /keys, POST /keys, DELETE /keys/*,
        POST /keys/*/confirm, POST /second-factor, POST /second-factor/start, POST /second-factor/remove""",
    # Nobody here is a firm's administrator.
    "operator administrator": """GET /users, DELETE /users/*/logins, POST /users/*/password,
        DELETE /users/*/second-factor""",
    ANY_LOGIN: "POST /logout, GET /me, GET /time, GET /stream, GET /markets, GET /halts, GET /statistics",
    f"{FIRMS} {STAFF}": "GET /stocks, GET /stocks/*",
    FIRMS: """GET /trades, GET /activity, GET /activity/orders, GET /activity/indications, GET /activity/matches,
        GET /activity/trades, POST /activity/export, GET /scorecard, POST /scorecard/export, GET /quality,
        POST /quality/export""",
    f"{FIRMS} desk": "GET /orders, POST /orders, GET /orders/*, PATCH /orders/*, DELETE /orders/*, GET /history/*",
    f"{FIRMS} {BACK_OFFICE}": "GET /exports/*, GET /exports/*/file, DELETE /exports/*",
    "member customer": "GET /elections, PATCH /elections",
    "member": """GET /settings, PATCH /settings, PUT /blotter, GET /indications, POST /indications, GET /indications/*,
        PATCH /indications/*, DELETE /indications/*, POST /indications/*/propose, POST /indications/*/accept,
        POST /indications/*/decline, POST /indications/*/withdraw, POST /indications/*/end, POST /indications/*/chat,
        POST /indications/*/automate, POST /indications/*/accept-opportunity, POST /indications/*/invite,
        PATCH /indications, POST /indications/remove,
        GET /invitations, GET /invitations/sent, POST /invitations/*/reveal, POST /invitations/*/interested,
        POST /invitations/*/dismiss, PATCH /invitations/*, DELETE /invitations/*""",
    STAFF: "GET /ops/markets, GET /ops/calendar, GET /ops/halts, GET /ops/stock-names",
    f"{BACK_OFFICE} desk": "GET /ops/orders",
    BACK_OFFICE: """GET /ops/indications, GET /ops/trades, GET /ops/exceptions, GET /ops/unreported,
        GET /ops/error-account, GET /ops/history/*, GET /ops/firms/*/activity, POST /ops/exports/activity/*,
        POST /ops/exports/trades, GET /ops/allocations, GET /ops/allocations/file""",
    "operator settlement": "POST /ops/allocations/*/taken, POST /ops/allocations/*/rejected",
    "operator compliance": """GET /ops/alerts, GET /ops/access-log, GET /ops/acts, GET /ops/changes, GET /ops/volumes,
        GET /ops/logins, POST /ops/exports/volumes, POST /ops/exports/access-log, POST /ops/exports/statistics,
        GET /ops/alerts/*, GET /ops/scorecards, GET /ops/scorecards/*, POST /ops/exports/scorecards""",
    "compliance": "POST /ops/alerts/*/take, POST /ops/alerts/*/close",
    "operator coverage": "GET /ops/matches",
    "operator": """POST /sandbox/clock, POST /ops/halt, POST /ops/resume, POST /ops/cancel, POST /ops/reload,
        GET /ops/sessions, POST /ops/sessions/*/disconnect, POST /ops/markets/*/close, GET /ops/stocks,
        POST /ops/stocks/*/restrict, POST /ops/stocks/*/unrestrict, POST /ops/stocks/*/price, GET /ops/firms,
        POST /ops/firms/*/suspend, POST /ops/firms/*/reinstate, POST /ops/firms/*/bar, POST /ops/firms/*/unbar,
        GET /ops/measures, GET /ops/qualifications, POST /ops/trades/*/cancel, POST /ops/trades/*/correct,
        POST /ops/trades/*/error-account, POST /ops/exceptions/*/retry, POST /ops/exceptions/*/resolve,
        GET /ops/broker-orders, POST /ops/broker-orders/*/release, POST /ops/sessions/*/numbers,
        GET /ops/recovery, GET /ops/loose-ends, POST /ops/indications/end,
        POST /users/*/withdraw, GET /ops/incidents, GET /ops/sessions/*/messages,
        GET /ops/feeds, GET /ops/stocks/*/price, POST /ops/stocks/*/lift-suspension, GET /ops/trades/*/correct""",
}
ALLOWED = {call.strip(): set(who.split()) for who, calls in EXPECTED.items() for call in calls.split(",")}
ROUTES = {f"{route.method} {re.sub('{[^}]*}', '*', route.path)}": route for route in all_routes(sandbox=True)}
# Each begins a process, so here they get a query that is refused once the role has been let in.
REPORTS = re.compile(r"/(statistics|activity|volumes|export|scorecards?|quality)$|/ops/exports/")


def status_of(client, call):
    method, path = call.split()
    query = "?from=never" if REPORTS.search(path) else ""
    body = None if method == "GET" else {"misspelt": True}
    connection = client.send(method, f"/api/v1{path.replace('*', 'nothing')}{query}", body)
    try:
        return connection.getresponse().status
    finally:
        connection.close()


def test_ops_3_the_matrix_names_every_route():
    assert sorted(ALLOWED) == sorted(ROUTES)


@pytest.mark.parametrize("kind", [*USERS, NO_ONE])
def test_ops_3_every_route_lets_in_only_its_roles(running, kind):
    client = HttpClient(running.process.http_port, USERS.get(kind))
    wrong = {}
    for call in sorted(ROUTES, key=lambda call: call == "POST /logout"):
        let_in = ALLOWED.get(call, set()) & {kind, "anyone"}
        expected = (200, 400, 404, 422) if let_in else (401,) if kind == NO_ONE else (403,)
        if (status := status_of(client, call)) not in expected:
            wrong[call] = status
    assert wrong == {}


def test_ops_3_a_refused_call_is_recorded_too(running):
    assert running.seth.request("GET", "/ops/sessions").refusal == (403, "not_permitted")
    assert running.cora.get("/ops/access-log?user=seth&limit=1") == [
        {
            "time": "2026-03-10T02:00:00Z",
            "user": "seth",
            "role": "settlement",
            "method": "GET",
            "path": "/api/v1/ops/sessions",
            "status": 403,
        }
    ]

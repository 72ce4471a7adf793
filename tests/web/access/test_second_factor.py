"""Codes from an authenticator app. The tests share a venue, so each has users of its own."""

import base64
import io
import time
from types import SimpleNamespace

import pyotp
import pytest
from structlog.testing import capture_logs

from tests.support.http_client import HttpClient
from tests.support.process import PASSWORD
from tests.web.conftest import ThreadedVenue
from venue.cli import main
from venue.web.access import codes, second_factor
from venue.web.access.tickets import Tickets

LOGIN = {"password": PASSWORD}
STRICT = {
    "second_factor": "staff",
    "firms": {
        "alpha": {"users": {"ann": {"administrator": True}, "amy": LOGIN, "abe": LOGIN, "ada": LOGIN}},
        "gamma": {"users": {"gil": LOGIN | {"administrator": True}, "guy": LOGIN}},
        "beta": {"second_factor": "required", "users": {"bea": LOGIN, "bob": LOGIN}},
    },
}
WRONG = (422, "wrong_code")


@pytest.fixture(scope="module")
def v(tmp_path_factory):
    venue = ThreadedVenue(tmp_path_factory.mktemp("venue"), STRICT)
    yield venue
    venue.close()


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """The time of the codes, which stands still unless a test moves it."""
    clock = SimpleNamespace(now_s=int(time.time()), time=lambda: clock.now_s, monotonic=lambda: clock.now_s)
    clock.code = lambda secret, steps=0: pyotp.TOTP(secret).at(clock.now_s + steps * 30)
    monkeypatch.setattr(second_factor, "time", clock)
    return clock


def post(v, path, /, **body):
    return HttpClient(v.port).request("POST", path, body)


def log_in(v, user, **more):
    return post(v, "/login", user=user, **LOGIN | more)


def client_of(v, answer):
    client = HttpClient(v.port)
    client.token = answer.json["token"]
    return client


def enrol(client, clock, **proofs):
    offer = client.post("/second-factor/start", **LOGIN, **proofs)
    client.post("/second-factor", ticket=offer["ticket"], code=clock.code(offer["enrolment"]["secret"], -1))
    return offer["enrolment"]["secret"]


def test_codes_are_those_of_rfc_6238():
    secret = base64.b32encode(b"12345678901234567890").decode()
    assert [codes.step_of("081 804", secret, 1111111109 + late_s) for late_s in (-60, -30, 0, 30, 60)] == [
        None, 37037036, 37037036, 37037036, None
    ]  # fmt: skip
    assert {codes.step_of(code, secret, 1111111109) for code in ("", "81804", "０８１８０４", "\ud800")} == {None}


def test_a_ticket_cannot_be_forged_spent_twice_or_kept():
    now_s = [0]
    tickets = Tickets(600, lambda: now_s[0])
    ticket, spent = tickets.issue("ann"), tickets.issue("ann")
    tickets.spend(spent)
    forged = [ticket.replace(b"ann".hex(), b"ben".hex(), 1), ticket.replace(".600.", ".900."), "", "...", "é.é"]
    assert {tickets.holder(bad) for bad in (*forged, spent, Tickets(600).issue("ann"))} == {None}
    assert tickets.holder(ticket) == "ann"
    now_s[0] = 600
    assert tickets.holder(ticket) is None


def test_no_code_works_twice_even_after_a_restart(v, clock):
    elsewhere, amy = HttpClient(v.port, "amy"), HttpClient(v.port, "amy")
    assert amy.request("POST", "/second-factor/start", {"password": "no"}).refusal == (422, "wrong_password")
    secret = enrol(amy, clock)
    assert amy.get("/me")["second_factor"] and elsewhere.request("GET", "/me").status == 401
    asked = log_in(v, "amy")
    assert asked.refusal == (401, "code_needed") and asked.json["enrolment"] is None and "token" not in asked.json
    assert log_in(v, "amy", password="no", code=clock.code(secret)).refusal == (401, "bad_login")
    assert [log_in(v, "amy", code=clock.code(secret, steps)).refusal for steps in (-2, -1, 2)] == [WRONG] * 3
    assert post(v, "/login/code", ticket=asked.json["ticket"], code=clock.code(secret)).status == 200
    assert post(v, "/login/code", ticket=asked.json["ticket"], code=clock.code(secret, 1)).status == 401
    v.stop()
    v.start()
    assert "has been used" in log_in(v, "amy", code=clock.code(secret)).json["message"]
    assert log_in(v, "amy", code=clock.code(secret, 1)).status == 200


def test_guesses_are_throttled_and_the_administrator_resets_a_lost_phone(v, clock):
    secret = enrol(HttpClient(v.port, "abe"), clock)
    assert [log_in(v, "abe", code="guess").refusal for _ in range(5)] == [WRONG] * 5
    assert log_in(v, "abe", code=clock.code(secret)).refusal == (429, "rate_limit")
    clock.now_s += second_factor.THEN_EVERY_S
    assert [log_in(v, "abe", code="guess").status for _ in range(2)] == [422, 429]
    v.user("ann").delete("/users/abe/second-factor")
    assert log_in(v, "abe").status == 200


def test_a_token_alone_cannot_move_or_remove_the_factor(v, clock):
    ada = HttpClient(v.port, "ada")
    stale = ada.post("/second-factor/start", **LOGIN)
    old, answer = enrol(ada, clock), {"ticket": stale["ticket"], "code": clock.code(stale["enrolment"]["secret"])}
    assert ada.request("POST", "/second-factor", answer).refusal == (409, "too_late")
    assert ada.request("POST", "/second-factor/start", LOGIN).refusal == WRONG
    new = enrol(ada, clock, code=clock.code(old))
    assert ada.request("POST", "/second-factor/remove", {"code": clock.code(old, 1)}).refusal == WRONG
    ada.post("/second-factor/remove", code=clock.code(new))
    assert log_in(v, "ada").status == 200


def test_a_token_alone_gets_no_key_and_no_other_login(v, clock):
    gil, wanted = HttpClient(v.port, "gil"), {"label": "sweep", "may": ["read"]}
    held = [HttpClient(v.port, "guy").post("/keys", **wanted)["id"] for _ in range(2)]
    gil.post("/users/guy/password")
    secret = enrol(gil, clock)
    acts = [("POST", f"/keys/{key}/confirm", {}) for key in held]
    acts += [("POST", "/users/guy/password", {}), ("DELETE", "/users/guy/second-factor", {})]
    for method, path, body in [("POST", "/keys", wanted), *acts]:
        assert gil.request(method, path, body).refusal == (403, "code_needed")
        assert gil.request(method, path, body | {"code": clock.code(secret, -1)}).refusal == WRONG
    wanted["code"] = clock.code(secret)
    assert gil.request("POST", "/keys", wanted | {"networks": ["slip"]}).status == 400
    assert [gil.request("POST", "/keys", wanted).status for _ in range(2)] == [200, 422]
    assert gil.request(*acts[0]).status == 403
    assert gil.post(acts[0][1], code=clock.code(secret, 1))["state"] == "active"
    assert [gil.request(*act).status for act in acts[1:]] == [200] * 3
    assert gil.request("POST", "/keys", wanted | {"code": ""}).status == 403
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("venue.web.api.second_factor.real_us", lambda: time.time_ns() // 1000 + 120 * 10**6)
        assert gil.request(*acts[2]).status == 403


def test_a_firm_that_requires_one_has_its_users_enrol_as_they_log_in(v, clock):
    first, second = log_in(v, "bea", code="123456").json, log_in(v, "bea").json
    assert first["enrolment"]["qr"].startswith("data:image/svg+xml")
    secret = first["enrolment"]["secret"]
    assert post(v, "/login/code", ticket=second["ticket"], code=clock.code(secret)).refusal == WRONG
    bea = client_of(v, post(v, "/login/code", ticket=first["ticket"], code=clock.code(secret)))
    late = clock.code(second["enrolment"]["secret"], 1)
    assert post(v, "/login/code", ticket=second["ticket"], code=late).refusal == (401, "bad_login")
    assert bea.request("POST", "/second-factor/remove", {"code": clock.code(secret, 1)}).status == 403
    assert secret not in str(bea.get("/me"))


def test_ops_5_a_withdrawn_password_cannot_finish_its_login(v, clock):
    asked = log_in(v, "bob").json
    v.changes["firms"]["beta"]["users"]["bob"] = {"password": "another"}
    v.reload({})
    answer = post(v, "/login/code", ticket=asked["ticket"], code=clock.code(asked["enrolment"]["secret"]))
    assert answer.refusal == (401, "bad_login")


def test_staff_who_need_one_can_use_ctl(v, clock, capsys, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def readline(self):
            secrets.append(capsys.readouterr().err.split("key: ")[1].split()[0])
            return clock.code(secrets[0], -1)

    def ctl(*words, **environment):
        with monkeypatch.context() as patch, capture_logs():
            for name, value in environment.items():
                patch.setenv(f"VENUE_{name.upper()}", value)
            status = main(["ctl", "--url", f"http://127.0.0.1:{v.port}", *words])
        return status, "".join(capsys.readouterr())

    secrets, olga = [], {"user": "olga", "password": PASSWORD}
    assert ctl("halts", **olga)[0] == 4
    with monkeypatch.context() as patch:
        patch.setattr("sys.stdin", Terminal())
        assert ctl("halts", **olga) == (0, "None.\n")
    assert "VENUE_CODE" in ctl("halts", **olga)[1]
    assert ctl("halts", **olga, code="guess") == (4, "venue ctl: wrong_code: the code is wrong, or too old\n")
    token = ctl("login", **olga, code=clock.code(secrets[0]))[1].strip()
    assert ctl("halts", token=token) == (0, "None.\n")
    make, clock.now_s = ("make-key", "watch", "read"), clock.now_s + 30
    assert "VENUE_CODE to the next code" in ctl(*make, **olga, code=clock.code(secrets[0]))[1]
    assert [ctl(*make, token=token, code=code)[0] for code in ("", "guess", clock.code(secrets[0], 1))] == [4, 4, 0]
    log = ctl("--json", "access-log", token=token)[1]
    assert '"status": 422' in log and secrets[0] not in log + ctl("--json", "changes", token=token)[1]
    assert [ctl(command, token=token)[0] for command in ("logout", "halts")] == [0, 4]

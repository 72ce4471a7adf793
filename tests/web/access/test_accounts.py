"""Passwords, keys and administrators, on one venue. Each test has users of its own."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.support.fix_client import FixClient
from tests.support.http_client import HttpClient
from tests.web.conftest import ThreadedVenue
from venue.cli import main
from venue.config.access.passwords import hash_password
from venue.logins.rows import SecondFactor, real_us
from venue.web.access import logins

LOGIN = {"password": "secret"}
NEW = "a longer password"
CHANGES = {
    "http": {"idle_timeout": 1000},
    "firms": {
        "alpha": {
            "elections_by": "administrator",
            "users": {"ada": {"administrator": True, **LOGIN}} | {f"a{number}": LOGIN for number in range(9)},
        },
        "beta": {"users": {"bea": {"administrator": True, **LOGIN}}},
    },
}


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    venue = ThreadedVenue(tmp_path_factory.mktemp("accounts"), CHANGES)
    yield venue
    venue.close()


def log_in(venue, user, password):
    return HttpClient(venue.port).request("POST", "/login", {"user": user, "password": password})


def bearer(venue, token):
    client = HttpClient(venue.port)
    client.token = token
    return client


def status(venue, token, method="GET", path="/me"):
    return bearer(venue, token).request(method, path).status


def make_key(client, *may, **limits):
    return client.post("/keys", label="sweep", may=may, **limits)


def test_a_change_of_password_ends_the_other_logins(venue):
    own, other = HttpClient(venue.port, "a0"), HttpClient(venue.port, "a0")

    def change(old, new):
        return own.request("POST", "/password", {"old": old, "new": new})

    assert change("wrong", NEW).refusal == (422, "wrong_password")
    assert [change("secret", new).refusal for new in ("x", "two\nlines of it", "x" * 257)] == [
        (422, "weak_password")
    ] * 3
    with other.stream() as stream:
        stream.expect("snapshot")
        assert change("secret", NEW).status == 200
        assert stream.next() is None
    assert (status(venue, own.token), status(venue, other.token)) == (200, 401)
    assert (log_in(venue, "a0", "secret").status, log_in(venue, "a0", NEW).status) == (401, 200)
    assert "before" in change(NEW, NEW).json["message"]
    assert [change("wrong", NEW).status for _ in range(6)] == [422] * 5 + [429]


def test_a_key_does_only_what_it_may(venue):
    owner = venue.user("a1")
    keys = {may: make_key(owner, may)["key"] for may in ("read", "blotter", "write")}
    calls = [("GET", "/indications"), ("PUT", "/blotter"), ("DELETE", "/orders/none"), ("GET", "/me")]
    refused = {may: [status(venue, key, *call) == 403 for call in calls] for may, key in keys.items()}
    assert refused == {"read": [0, 1, 1, 0], "blotter": [1, 0, 1, 0], "write": [1, 0, 0, 0]}
    whole = make_key(venue.user("ada"), "read", "write")["key"]
    personal = [("POST", "/keys"), ("POST", "/password"), ("GET", "/users"), ("PATCH", "/elections")]
    assert [status(venue, whole, *call) for call in personal] == [403] * 4
    assert status(venue, whole, "GET", "/ops/logins") == 403
    near, far = (make_key(owner, "read", networks=[network])["key"] for network in ("127.0.0.0/8", "192.0.2.0/24"))
    assert (status(venue, near), status(venue, far)) == (200, 403)
    assert not any(key in json.dumps(owner.get("/keys")) for key in keys.values())
    for bad in ({"networks": ["192.0.2.1/24"]}, {"expires": "2020-01-01"}, {"may": []}, {"label": " "}):
        assert owner.request("POST", "/keys", {"label": "sweep", "may": ["read"]} | bad).refusal == (400, "bad_request")
    made = [owner.request("POST", "/keys", {"label": "more", "may": ["read"]}).status for _ in range(16)]
    assert made == [200] * 15 + [422]


def test_a_key_is_withdrawn_by_its_owner_or_whoever_manages_that_user(venue):
    for name, expected in (("a2", 200), ("ada", 200), ("olga", 200), ("ann", 404), ("bea", 404), ("cora", 404)):
        key = make_key(venue.user("a2"), "read")
        with bearer(venue, key["key"]).stream() as stream:
            stream.expect("snapshot")
            assert venue.user(name).request("DELETE", f"/keys/{key['id']}").status == expected
            assert expected == 404 or stream.next() is None
        assert status(venue, key["key"]) == (401 if expected == 200 else 200)


def test_an_administrator_manages_only_its_own_firm(venue):
    ada, bea = venue.user("ada"), venue.user("bea")
    assert [user["name"] for user in bea.get("/users")] == ["bea", "ben"]
    assert {"ada", "ben", "cora"} <= {user["name"] for user in venue.user("olga").get("/users")}
    for method, act in (("DELETE", "logins"), ("POST", "password"), ("DELETE", "second-factor")):
        answers = [bea.request(method, f"/users/{name}/{act}") for name in ("a3", "olga", "nobody")]
        assert {(answer.status, answer.data) for answer in answers} == {(404, answers[-1].data)}
        assert venue.user("ann").request(method, f"/users/a3/{act}").status == 403
    assert [
        ada.request(*call).status for call in (("POST", "/users/ada/password"), ("POST", "/users/a3/withdraw"))
    ] == [403] * 2
    token = HttpClient(venue.port, "a3").token
    ada.delete("/users/a3/logins")
    assert (status(venue, token), log_in(venue, "a3", "secret").status) == (401, 200)


def test_a_password_that_was_reset_must_be_changed_first(venue):
    before = HttpClient(venue.port, "a4")
    key = make_key(before, "read")
    given = venue.user("ada").post("/users/a4/password")["password"]
    assert (status(venue, before.token), status(venue, key["key"]), log_in(venue, "a4", "secret").status) == (401,) * 3
    user = bearer(venue, log_in(venue, "a4", given).json["token"])
    assert user.get("/me")["must_change_password"]
    assert user.request("GET", "/orders").refusal == (403, "password_change_needed")
    user.post("/password", old=given, new=NEW)
    assert user.post(f"/keys/{key['id']}/confirm")["state"] == "active"
    assert status(venue, key["key"], "GET", "/orders") == 200


def test_who_5_a_firm_can_keep_elections_to_its_administrator(venue):
    answers = [venue.user(name).request("PATCH", "/elections", {"partners": True}) for name in ("ann", "ada", "ben")]
    assert [answer.status for answer in answers] == [403, 200, 200]
    assert [venue.user(name).get("/me")["may_elect"] for name in ("ann", "ada", "ben", "olga")] == [0, 1, 1, 0]


def test_only_a_users_acts_put_off_the_idle_time_out(venue, monkeypatch):
    busy, polling = HttpClient(venue.port, "a5"), HttpClient(venue.port, "a5")
    key, head = make_key(busy, "read", expires="2999-01-01")["key"], venue.service.record.head
    assert busy.post("/idle")["idle_in"] in range(990, 1001)
    assert venue.service.record.head == head
    with polling.stream() as stream:
        stream.expect("snapshot")
        monkeypatch.setattr(logins, "real_us", lambda: real_us() + 600 * 10**6)
        busy.post("/idle")
        polling.get("/orders")
        monkeypatch.setattr(logins, "real_us", lambda: real_us() + 1200 * 10**6)
        assert [status(venue, token) for token in (busy.token, polling.token, key)] == [200, 401, 200]
        assert stream.next() is None
    monkeypatch.setattr(logins, "real_us", lambda: real_us() + 1000 * 366 * 86400 * 10**6)
    assert status(venue, key) == 401


def test_ops_5_across_a_restart_on_an_older_file(venue, capsys):
    kept, left, changed, withdrawn = (HttpClient(venue.port, name) for name in ("ann", "ann", "a6", "a7"))
    key, gone, orphan = (make_key(client, "read") for client in (kept, kept, withdrawn))
    left.post("/logout")
    kept.delete(f"/keys/{gone['id']}")
    changed.post("/password", old="secret", new=NEW)
    venue.user("olga").post("/users/a7/withdraw")
    sessions = {"alpha": {"sessions": {"ALPHA": {"password": "newer"}}}, "gamma": {"sessions": {"GAMMA": None}}}
    venue.reload({"staff": {"dan": None}, "firms": sessions})
    venue.stop()
    venue.start()
    tokens = (kept.token, changed.token, key["key"], left.token, withdrawn.token, gone["key"], orphan["key"])
    assert [status(venue, token) for token in tokens] == [200] * 3 + [401] * 4
    assert [log_in(venue, name, "secret").status for name in ("a6", "a7", "dan")] == [401] * 3
    assert log_in(venue, "a6", NEW).status == 200
    afresh = {"password": None, "password_hash": hash_password("secret")}
    venue.reload({"firms": {firm: {"sessions": {firm.upper(): afresh}} for firm in ("alpha", "beta")}})
    venue.fix("BETA")
    for name in ("ALPHA", "GAMMA"):
        with FixClient(name, venue.service.config.sessions[name].version) as client:
            assert not client.try_log_on(venue.service.fix_port, True, (), None)
    olga = venue.user("olga")
    metrics = olga.request("GET", "/metrics", prefix="").data
    assert b'venue_fix_refused_logons_total{cause="withdrawn"} 2.0' in metrics
    assert sorted(line.partition(" (")[0] for line in olga.get("/ops/logins")["differences"]) == [
        "session ALPHA has a password that was withdrawn, so it cannot log in with one",
        "session GAMMA was withdrawn",
        "user a7 was withdrawn",
        "user dan was withdrawn",
    ]
    assert len(olga.get("/ops/alerts?kind=logins_differ")) == 4
    assert b"venue_logins_differing 4.0" in metrics
    assert main(["check", str(venue.service.config.path)]) == 0
    assert "warning: would not be applied: user a7 was withdrawn (take its entry out" in capsys.readouterr().err
    assert "a7" not in venue.service.sequencer.engine.participants.configured["alpha"].users


def test_dark_4_no_secret_reaches_history_or_the_staff_log(venue):
    user, olga = HttpClient(venue.port, "a8"), HttpClient(venue.port, "olga")
    key, factor = make_key(user, "read")["key"], SecondFactor("SAMPLESECRETSAMPLE")

    async def enrol():
        venue.service.accounts.set_second_factor("a8", factor)

    venue.run(enrol())
    user.post("/password", old="secret", new=NEW)
    given = olga.post("/users/a8/password")["password"]
    olga.delete("/users/a8/second-factor")
    acts = [(act["user"], act["text"]) for act in olga.get("/ops/acts?limit=3")]
    assert acts == [
        ("olga", "Changed: user a8: second factor reset"),
        ("olga", "Changed: user a8: password reset"),
        ("a8", "Changed: user a8: own password changed"),
    ]
    texts = (NEW, given, key, user.token, olga.token)
    venue.stop()
    files = {path: path.read_bytes() for path in venue.service.config.data_dir.rglob("*") if path.is_file()}
    venue.start()
    history = b"".join(data for path, data in files.items() if "history" in str(path.relative_to(venue.folder)))
    assert b"own password changed" in history
    assert not [text for text in texts for data in files.values() if text.encode() in data]
    assert not [text for text in ("$argon2", factor.secret, *map(logins.digest_of, texts)) if text.encode() in history]


def test_ops_5_a_restore_ends_tokens_and_holds_keys(venue):
    user, data, copy = HttpClient(venue.port, "ann"), venue.service.config.data_dir, venue.folder / "backup"
    kept, withdrawn = make_key(user, "read"), make_key(user, "read")
    command = [sys.executable, "-m", "venue", "backup", venue.service.config.path, copy]
    subprocess.run(command, check=True, capture_output=True)
    user.delete(f"/keys/{withdrawn['id']}")
    venue.stop()
    shutil.rmtree(data)
    shutil.copytree(copy, data)
    venue.start()
    assert [status(venue, token) for token in (user.token, kept["key"], withdrawn["key"])] == [401] * 3
    venue.user("ada").post(f"/keys/{kept['id']}/confirm")
    assert [status(venue, key["key"]) for key in (kept, withdrawn)] == [200, 401]

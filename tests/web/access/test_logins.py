from contextlib import ExitStack, closing

import pytest
from msgspec.structs import replace

from tests.support.http_client import HttpClient
from tests.support.process import wait_until
from venue.config.access.passwords import hash_password
from venue.web.access import logins, passwords
from venue.web.access.throttle import Throttle


def attempt(venue, user, password):
    return HttpClient(venue.port).request("POST", "/login", {"user": user, "password": password})


def test_only_a_live_token_is_a_login(shared_venue):
    ann, nobody = shared_venue.user("ann"), HttpClient(shared_venue.port)
    assert ann.get("/me") | {"user": "ann", "firm": "alpha", "role": "member"} == ann.get("/me")
    for header in ("", "Bearer", "Bearer x", f"Basic {ann.token}", "Bearer é"):
        answer = nobody.request("GET", "/me", headers={"Authorization": header})
        assert (answer.refusal, answer.headers["WWW-Authenticate"]) == ((401, "unauthenticated"), "Bearer")


def test_an_unknown_user_is_refused_and_throttled_like_a_real_one(venue):
    real, unknown = ([attempt(venue, name, "wrong") for _ in range(6)] for name in ("ann", "nobody"))
    assert [a.refusal for a in real] == [a.refusal for a in unknown] == [(401, "bad_login")] * 5 + [(429, "rate_limit")]
    assert real[0].data == unknown[0].data
    assert int(real[-1].headers["Retry-After"]) > 0
    assert attempt(venue, "ann", "secret").status == 429
    assert attempt(venue, "ben", "secret").status == 200


def test_every_name_costs_one_hash(start_venue, monkeypatch):
    venue = start_venue(
        {"firms": {"alpha": {"users": {"amy": {"password": None, "password_hash": hash_password("x")}}}}}
    )
    checked, matches = [], passwords.matches
    monkeypatch.setattr(passwords, "matches", lambda p, text: checked.append(bool(p.hashed)) or matches(p, text))
    assert [attempt(venue, name, "x").status for name in ("amy", "ann", "nobody")] == [200, 401, 401]
    assert sum(checked) == 3


def test_failures_from_elsewhere_do_not_lock_out_a_known_address():
    now = [0.0]
    throttle = Throttle(lambda: now[0])
    throttle.succeeded("ann", "192.0.2.1")
    for host in range(20):
        throttle.failed("ann", f"198.51.100.{host}")
    assert (throttle.wait_s("ann", "203.0.113.1"), throttle.wait_s("ann", "192.0.2.1")) == (60, 0)
    now[0] = 60
    assert throttle.wait_s("ann", "203.0.113.1") == 0


def test_one_network_cannot_try_name_after_name():
    throttle = Throttle(lambda: 0.0)
    for number in range(50):
        throttle.failed(f"user{number}", f"2001:db8::{number + 1}")
    assert (throttle.wait_s("next", "2001:db8::ffff"), throttle.wait_s("next", "2001:db8:1::1")) == (5, 0)


def test_logout_ends_that_token_and_its_stream_only(shared_venue):
    first, second = HttpClient(shared_venue.port, "dora"), HttpClient(shared_venue.port, "dora")
    with first.stream() as stream:
        stream.expect("snapshot")
        first.post("/logout")
        assert stream.next() is None
    assert (first.request("GET", "/me").status, second.request("GET", "/me").status) == (401, 200)


def test_a_token_expires(venue):
    config = venue.service.config
    venue.service.web.reconfigure(replace(config, http=replace(config.http, token_lifetime_s=1)))
    dora = venue.user("dora")
    wait_until(lambda: dora.request("GET", "/me").status == 401)


@pytest.mark.parametrize(
    ("user", "change"),
    [
        ("amy", {"firms": {"alpha": {"users": {"amy": None}}}}),
        ("amy", {"firms": {"alpha": {"users": {"amy": {"password": "other"}}}}}),
        ("dan", {"staff": {"dan": {"role": "settlement"}}}),
        ("dora", {"firms": {"deskco": {"role": "partner"}}}),
    ],
)
def test_a_reload_ends_the_logins_that_it_changes(venue, user, change):
    changed, other = venue.user(user), venue.user("ben")
    with changed.stream() as stream:
        stream.expect("snapshot")
        venue.reload(change)
        assert stream.next() is None
    assert (changed.request("GET", "/me").status, other.request("GET", "/me").status) == (401, 200)


def test_too_many_logins_end_the_oldest_without_a_stream(venue):
    desktop, oldest = HttpClient(venue.port, "dora"), HttpClient(venue.port, "dora")
    with desktop.stream() as stream:
        stream.expect("snapshot")
        for _ in range(logins.MOST_LOGINS_PER_USER - 1):
            HttpClient(venue.port, "dora")
        assert (desktop.request("GET", "/me").status, oldest.request("GET", "/me").status) == (200, 401)


def test_200_logins_wait_their_turn_and_one_more_is_told_to_try_again(venue, hold):
    ann, nobody, checks = venue.user("ann"), HttpClient(venue.port), venue.service.web._venue.logins.passwords
    with ExitStack() as stack:
        with hold(passwords, "matches"):
            body = {"user": "dora", "password": "secret"}
            waiting = [stack.enter_context(closing(nobody.send("POST", "/api/v1/login", body))) for _ in range(200)]
            wait_until(lambda: checks._waiting == 200)
            for _ in range(6):  # more than would throttle Ben, if they counted as failures
                refused = attempt(venue, "ben", "secret")
                assert (refused.refusal, refused.headers["Retry-After"]) == ((429, "rate_limit"), "1")
            assert "too many logins are waiting" in refused.json["message"]
            assert ann.post("/orders", symbol="0700.HK", side="buy", quantity=10_000)["state"] == "open"
        assert [connection.getresponse().status for connection in waiting] == [200] * 200
    assert attempt(venue, "ben", "secret").status == 200

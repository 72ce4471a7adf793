"""Single sign-on through the API, with a provider for each of two firms and one for staff."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest
from structlog.testing import capture_logs

from tests.support.configs import loaded, only_cause
from tests.support.http_client import HttpClient
from tests.support.process import PASSWORD, wait_until
from tests.support.provider import CLIENT_SECRET, SampleProvider
from tests.web.conftest import ThreadedVenue
from venue.config.changes import describe
from venue.web.access.sign_on import attempts

REFUSED = (401, "bad_login")
SETTINGS = {"issuer": "https://id.example.com", "client_id": "venue", "redirect_uri": "https://venue.example.com/"}


@pytest.fixture(scope="module")
def v(tmp_path_factory):
    with ExitStack() as stack:
        alpha, beta, staff = (stack.enter_context(closing(SampleProvider())) for _ in range(3))
        users = {name: {"sso": f"u-{name}"} for name in ("abe", "ada", "art")}
        changes = {
            "staff_single_sign_on": staff.settings(checks_second_factor=True),
            "second_factor": "staff",
            "staff": {"olga": {"sso": "u-abe"}},
            "firms": {
                "alpha": {"single_sign_on": alpha.settings(), "users": users},
                "beta": {
                    "single_sign_on": beta.settings(claim="email"),
                    "second_factor": "required",
                    "users": {"ben": {"sso": "Kim@example.com"}},
                },
            },
        }
        venue = stack.enter_context(closing(ThreadedVenue(tmp_path_factory.mktemp("venue"), changes)))
        venue.alpha, venue.beta, venue.staff = alpha, beta, staff
        yield venue


def come_back(v, user, provider, subject, **claims):
    started = HttpClient(v.port).post("/sign-on", user=user)
    assert started["ticket"] not in started["url"]
    return {"ticket": started["ticket"], **provider.authorize(started["url"], subject, **claims)}


def finish(v, answer):
    return HttpClient(v.port).request("POST", "/sign-on/finish", answer)


def test_a_user_with_no_password_signs_on_and_the_answer_works_once(v):
    abe, answer = HttpClient(v.port), come_back(v, "abe", v.alpha, "u-abe")
    with capture_logs() as logs:
        abe.token = finish(v, answer).json["token"]
        assert finish(v, answer).refusal == REFUSED
    assert logs and not [secret for secret in (abe.token, *answer.values()) if secret in str(logs)]
    me = abe.get("/me")
    assert (me["user"], me["has_password"], me["single_sign_on"]) == ("abe", False, True)
    assert abe.request("POST", "/login", {"user": "abe", "password": ""}).refusal == REFUSED


def test_a_name_without_single_sign_on_is_answered_like_an_unknown_one(v):
    ann, nobody = (HttpClient(v.port).request("POST", "/sign-on", {"user": name}) for name in ("ann", "nobody"))
    assert ann.refusal == REFUSED and ann.json == nobody.json


def test_an_answer_is_good_only_in_the_browser_that_asked(v):
    mine, theirs = (come_back(v, "ada", v.alpha, "u-ada") for _ in range(2))
    assert "not started in this browser" in finish(v, theirs | {"ticket": mine["ticket"]}).json["message"]
    assert "wrong, used or too old" in finish(v, mine | {"code": theirs["code"]}).json["message"]
    assert finish(v, mine).status == 200


def test_a_provider_logs_in_only_its_own_firms_user(v):
    assert "somebody other" in finish(v, come_back(v, "abe", v.alpha, "u-ada")).json["message"]
    assert finish(v, come_back(v, "olga", v.alpha, "u-abe")).refusal == REFUSED
    for other in (v.alpha, v.beta):  # even if its token came out of the right provider's mouth
        answer = come_back(v, "olga", v.staff, "u-abe", sign=other.sign)
        assert "signature" in finish(v, answer).json["message"]
    olga = HttpClient(v.port)
    olga.token = finish(v, come_back(v, "olga", v.staff, "u-abe")).json["token"]
    recorded = [row["status"] for row in olga.get("/ops/access-log") if row["path"].endswith("/sign-on/finish")]
    assert sorted(recorded) == [200, 401, 401, 401]


def test_a_required_second_factor_follows_single_sign_on(v):
    assert finish(v, come_back(v, "ben", v.beta, "u", email="\u212aim@example.com")).refusal == REFUSED
    assert finish(v, come_back(v, "ben", v.beta, "u", email="kim@EXAMPLE.com")).refusal == (401, "code_needed")


def test_a_stalled_provider_holds_up_only_its_own_users(v, monkeypatch):
    def stall(request):
        stalled.append(request)
        release.wait()

    monkeypatch.setattr(attempts, "MOST_WAITING", attempts.THREADS)
    stalled, release = [], threading.Event()
    answers = [come_back(v, "ada", v.alpha, "u-ada") for _ in range(attempts.THREADS + 1)]
    monkeypatch.setitem(v.alpha.answers, "/token", stall)
    with ThreadPoolExecutor(attempts.THREADS) as browsers:
        try:
            waiting = [browsers.submit(finish, v, answer) for answer in answers[1:]]
            wait_until(lambda: len(stalled) == attempts.THREADS)
            assert finish(v, answers[0]).refusal == (429, "rate_limit")
            assert v.user("ann").post("/orders", symbol="0700.HK", side="buy", quantity=10_000)["state"] == "open"
            assert finish(v, come_back(v, "olga", v.staff, "u-abe")).status == 200
        finally:
            release.set()
    assert {one.result().refusal for one in waiting} == {(503, "unavailable")}


def test_ops_5_an_older_file_brings_back_neither_a_subject_nor_a_single_factor(v):
    art, answer = HttpClient(v.port), come_back(v, "art", v.alpha, "u-art")
    art.token = finish(v, come_back(v, "art", v.alpha, "u-art")).json["token"]
    v.reload({"firms": {"alpha": {"users": {"art": {"sso": "u-new"}}}, "gamma": {"second_factor": "required"}}})
    assert art.request("GET", "/me").status == 401 and finish(v, answer).refusal == REFUSED
    v.stop()
    v.start()  # with the first file
    assert finish(v, come_back(v, "art", v.alpha, "u-art")).refusal == REFUSED
    assert finish(v, come_back(v, "art", v.alpha, "u-new")).status == 200
    assert HttpClient(v.port).request("POST", "/login", {"user": "gus", "password": PASSWORD}).refusal == (
        401,
        "code_needed",
    )


@pytest.mark.parametrize(
    ("settings", "users", "cause"),
    [
        (None, {"ann": {"sso": "u"}}, "needs the firm's `single_sign_on`"),
        ({}, {"ann": {"sso": "u"}, "amy": {"sso": "u"}}, "ann has the same"),
        ({"issuer": "http://id.example.com"}, {}, "must start with https://"),
        ({"issuer": "https://id.example.com/.well-known/openid-configuration"}, {}, "the issuer alone"),
        ({"redirect_uri": "https://venue.example.com/back"}, {}, "desktop or console"),
        ({"client_secret_env": "NO_SUCH_VARIABLE"}, {}, "is not set"),
    ],
)
def test_a_slip_in_the_settings_is_named(tmp_path, settings, users, cause):
    firm = {"users": users} | ({} if settings is None else {"single_sign_on": SETTINGS | settings})
    assert cause in only_cause(tmp_path, firms={"alpha": firm})


def test_a_change_of_settings_never_shows_the_secret(tmp_path):
    firm = {"single_sign_on": SETTINGS | {"client_secret": CLIENT_SECRET}, "users": {"ann": {"sso": "u"}}}
    changes = str(describe(loaded(tmp_path), loaded(tmp_path, firms={"alpha": firm})))
    assert "user ann" in changes and CLIENT_SECRET not in changes

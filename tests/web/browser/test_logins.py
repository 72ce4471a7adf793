"""The screens about logins. Single sign-on is through npm's oidc-provider, which shares no code with the venue."""

import re
import subprocess
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pyotp
import pytest
from playwright.sync_api import expect

from tests.support.accessibility import serious_faults
from tests.support.browser import chromium, pages, submit_login
from tests.support.desktop import button, indicate, rows
from tests.support.http_client import HttpClient
from tests.support.npm import installed
from tests.support.process import PASSWORD
from tests.web.conftest import ThreadedVenue
from venue.cluster.jetstream.local import free_port
from venue.logins import rows as login_rows

__all__ = ["chromium", "pages"]
SECRET = "sample secret: 100%"
NEW_PASSWORD = " a long sample password "
IDLE_S = 3600


@pytest.fixture(scope="module")
def v(tmp_path_factory):
    address = f"127.0.0.1:{free_port()}"  # the same after a restart
    folder, command = (
        installed(Path(__file__).parent / "provider"),
        ["node", "provider.js", f"http://{address}/", SECRET],
    )
    with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as provider:
        sign_on = {"issuer": provider.stdout.readline().strip(), "client_id": "venue", "client_secret": SECRET}
        sign_on |= {"redirect_uri": f"http://{address}/", "max_age": 600}
        users = {"ann": {"administrator": True}, "abe": {"sso": "abe@example.com"}}
        changes = {
            "http": {"listen": address, "idle_timeout": IDLE_S},
            "staff_single_sign_on": sign_on,
            "second_factor": "staff",
            "staff": {"olga": {"sso": "olga", "password": None}},
            "firms": {
                "alpha": {
                    "single_sign_on": sign_on | {"claim": "email"},
                    "elections_by": "administrator",
                    "users": users,
                }
            },
        }
        with closing(ThreadedVenue(tmp_path_factory.mktemp("venue"), changes)) as venue:
            venue.url = f"http://{address}"
            yield venue


def sign_on(page, user, at_provider):
    page.get_by_label("User").fill(user)
    button(page, "Use single sign-on").click()
    page.get_by_placeholder("Enter any login").fill(at_provider)
    page.get_by_placeholder("and password").fill("any")
    button(page, "Sign-in").click()
    button(page, "Continue").click()


def type_in(scope, **texts):
    """By the fields' names; Enter follows the last."""
    for name, text in texts.items():
        scope.locator(f"[name={name}]").fill(text)
    scope.locator(f"[name={name}]").press("Enter")


def shown_secret(scope):
    return scope.locator(".secret").inner_text().replace(" ", "")


def front(page, title):
    return page.get_by_role("dialog", name=title)


def test_a_trader_signs_on_outlasts_a_restart_and_is_logged_out_when_idle(v, pages, monkeypatch):
    def leave_alone(seconds):
        idle.seconds += seconds
        page.clock.fast_forward(seconds * 1000)

    pages.allow("status of 401", "net::ERR_", "favicon.ico")
    idle = SimpleNamespace(seconds=0, time_ns=lambda: time.time_ns() + idle.seconds * 10**9)
    monkeypatch.setattr(login_rows, "time", idle)
    page = pages.open(f"{v.url}/?state=somebody&code=elses")
    expect(page.get_by_role("alert")).to_contain_text("not started in this tab")
    page.clock.install()
    sign_on(page, "abe", "abe")
    expect(page.locator(".lamp")).to_have_text("Live")
    assert page.url == f"{v.url}/"

    v.stop()
    expect(page.locator(".lamp")).to_have_text("Disconnected")
    v.start()
    abe = HttpClient(v.port)
    abe.token = page.evaluate("sessionStorage.getItem('venue.token')")
    indicate(abe, "0700.HK", "buy")
    expect(rows(page, "Blotter")).to_contain_text("0700.HK")

    button(page, "Settings").click()
    expect(front(page, "Settings").get_by_label("Trade with partners")).to_be_disabled()

    warning = page.locator(".ending")
    with page.expect_response(lambda response: response.url.endswith("/idle")):
        page.reload()
    expect(page.locator(".lamp")).to_have_text("Live")
    leave_alone(IDLE_S - 100)
    expect(warning).to_contain_text("Press a key")
    page.keyboard.press("Shift")
    expect(warning).to_be_hidden()
    assert abe.get("/idle")["idle_in"] > IDLE_S / 2
    leave_alone(IDLE_S + 1)
    expect(page.locator(".login").get_by_role("alert")).to_contain_text("no activity")


def test_the_operator_signs_on_enrols_and_manages_users(v, pages):
    pages.allow("status of 401", "status of 422", "favicon.ico")
    page = pages.open(f"{v.url}/console")
    sign_on(page, "olga", "olga")
    app = pyotp.TOTP(shown_secret(page))
    assert serious_faults(page) == []
    type_in(page, code=(code := app.now()))
    button(page, "Log out").click()
    page.get_by_label("User").fill("olga")
    button(page, "Use single sign-on").click()  # the provider still knows her
    type_in(page, code=code)
    expect(page.get_by_role("alert")).to_contain_text("has been used")
    assert serious_faults(page) == []
    type_in(page, code=app.at(time.time() + 30))

    page.get_by_role("link", name="Users").click()
    gus = rows(page, "Users").filter(has_text="gus")
    button(gus, "Withdraw").click()
    button(front(page, "Withdraw: gus"), "Withdraw").click()
    expect(gus).to_contain_text("Withdrawn")
    expect(page.locator(".users .banner")).to_contain_text("user gus was withdrawn")


def test_a_user_keeps_her_own_account_and_the_administrator_helps_when_she_is_locked_out(v, pages):
    pages.allow("status of 401", "status of 403", "net::ERR_")
    amy = pages.log_in(v.url, "amy")
    button(amy, "Account: amy · alpha").click()
    button(amy, "Change password").click()
    type_in(amy, old=PASSWORD, new=NEW_PASSWORD, again=NEW_PASSWORD.strip())
    expect(front(amy, "Change password").get_by_role("alert")).to_contain_text("differ")
    type_in(amy, again=NEW_PASSWORD)

    button(amy, "Set up").click()
    type_in(amy, password=NEW_PASSWORD)
    app = pyotp.TOTP(shown_secret(amy))
    type_in(amy, code=app.now())
    expect(button(amy, "Move to a new phone")).to_be_visible()

    button(amy, "New key").click()
    amy.get_by_label("Sweep a blotter").check()
    assert serious_faults(amy) == []
    type_in(front(amy, "New API key"), networks="127.0.0.1", label="<b>sweep</b>")
    type_in(front(amy, "Confirm that it is you"), code=app.at(time.time() + 30))
    program = HttpClient(v.port)
    program.token = shown_secret(amy)
    assert [program.request("GET", path).status for path in ("/me", "/trades")] == [200, 403]

    ann = pages.log_in(v.url, "ann")
    button(ann, "Account: ann · alpha").click()
    button(ann, "Users").click()
    expect(rows(ann, "Users")).to_have_text([re.compile(name) for name in ("abe", "amy", "ann")])
    assert serious_faults(ann) == []
    button(rows(ann, "API keys").filter(has_text="<b>sweep</b>"), "Withdraw").click()
    button(front(ann, "Withdraw the key"), "Withdraw").click()
    for act in ("Reset factor", "Reset password"):
        button(rows(ann, "Users").filter(has_text="amy"), act).click()
        button(front(ann, f"{act}: amy"), act).click()
    temporary = shown_secret(ann)
    assert program.request("GET", "/me").status == 401

    submit_login(amy, "amy", temporary)
    type_in(amy, old=temporary, new=NEW_PASSWORD * 2, again=NEW_PASSWORD * 2)
    expect(amy.locator(".lamp")).to_have_text("Live")

"""How `venue ctl` proves who is calling: with a token that it is given, or with a password and perhaps a code."""

import getpass
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from venue.config.access.passwords import MOST_LENGTH
from venue.ctl.client import BAD_USE, NOT_ALLOWED, Client, Failure
from venue.ctl.output import harmless


@contextmanager
def logged_in(client: Client, user: str | None) -> Iterator[None]:
    """A login that is made here is ended here. Naming a user overrides VENUE_TOKEN."""
    if not user and (token := _given_token()):
        if not re.fullmatch(r"[!-~]+", token):
            raise Failure(BAD_USE, "VENUE_TOKEN holds neither a token nor an API key")
        client.token = token
        yield
        return
    with _for_a_while(client, log_in(client, user)):
        yield


@contextmanager
def _for_a_while(client: Client, token: str) -> Iterator[None]:
    client.token = token
    try:
        yield
    finally:
        with suppress(Failure):
            client.call("POST", "/logout")


def change_password(client: Client, user: str | None) -> None:
    credentials = _credentials(user)
    try:
        new = ask_new_password("New password: ")
    except (ValueError, EOFError) as error:
        raise Failure(BAD_USE, str(error) or "no password was given") from None
    with _for_a_while(client, _log_in(client, credentials)):
        client.call("POST", "/password", body={"old": credentials["password"], "new": new})


def ask_new_password(prompt: str) -> str:
    """Twice at a terminal, or else one line. Raises ValueError or EOFError."""
    if not sys.stdin.isatty():
        return sys.stdin.readline(MOST_LENGTH + 3).rstrip("\r\n")
    password = getpass.getpass(prompt)
    if password != getpass.getpass("Again: "):
        raise ValueError("the two passwords differ")
    return password


def log_in(client: Client, user: str | None) -> str:
    return _log_in(client, _credentials(user))


def _log_in(client: Client, credentials: dict[str, str]) -> str:
    try:
        return str(client.call("POST", "/login", body=credentials)["token"])
    except Failure as failure:
        demand = _demand_in(failure)
    body = {"ticket": demand["ticket"], "code": _code(demand["enrolment"])}
    return str(_send_code(client, "POST", "/login/code", body)["token"])


def act(client: Client, method: str, path: str, body: dict[str, Any]) -> Any:
    """With a code, if the venue asks for one."""
    try:
        return client.call(method, path, body=body)
    except Failure as failure:
        _demand_in(failure)
    code = os.environ.get("VENUE_CODE") if client.token == _given_token() else None  # or else the login used it up
    if not (code or sys.stdin.isatty()):
        remedy = "set VENUE_TOKEN to what `login` prints, and VENUE_CODE to the next code"
        raise Failure(NOT_ALLOWED, f"this takes a code of its own; {remedy}")
    return _send_code(client, method, path, body | {"code": code or ask("A code that you have not used yet: ")})


def _given_token() -> str:
    return os.environ.get("VENUE_TOKEN", "").strip()


def _demand_in(failure: Failure) -> dict[str, Any]:
    if not isinstance(failure.answer, dict) or failure.answer["code"] != "code_needed":
        raise failure
    return failure.answer


def _send_code(client: Client, method: str, path: str, body: dict[str, Any]) -> Any:
    try:
        return client.call(method, path, body=body)
    except Failure as failure:
        if isinstance(failure.answer, dict) and failure.answer["code"] == "wrong_code":
            failure.status = NOT_ALLOWED
        raise


def ask(prompt: str) -> str:
    print(prompt, end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip()


def _credentials(user: str | None) -> dict[str, str]:
    user, password = user or os.environ.get("VENUE_USER"), os.environ.get("VENUE_PASSWORD")
    if not sys.stdin.isatty() and not (user and password):
        raise Failure(BAD_USE, "with no terminal to ask at, set VENUE_PASSWORD, and --user or VENUE_USER")
    user = user or ask("User: ")
    try:
        return {"user": user, "password": password or getpass.getpass(f"Password for {harmless(user)}: ")}
    except EOFError:
        raise Failure(BAD_USE, "no password was given") from None


def _code(enrolment: dict[str, Any] | None) -> str:
    if not enrolment and (code := os.environ.get("VENUE_CODE")):
        return code
    if not sys.stdin.isatty():
        remedy = "set one up at a terminal or in the console" if enrolment else "set VENUE_CODE, or VENUE_TOKEN"
        raise Failure(NOT_ALLOWED, f"this login needs a second factor; {remedy}")
    if enrolment:
        key = harmless(enrolment["secret"])
        print(f"This login needs a second factor. Give your authenticator app this key: {key}", file=sys.stderr)
    return ask("Code: ")

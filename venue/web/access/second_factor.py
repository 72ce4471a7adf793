"""The second factor: setting one up, and asking for its code. No code works twice, since the record has the last."""

import math
import time

import msgspec
import structlog
from msgspec import Struct

from venue.logins.accounts import Accounts
from venue.logins.rows import SecondFactor
from venue.web.access import codes
from venue.web.access.throttle import Allowance
from venue.web.access.tickets import Tickets
from venue.web.http.errors import ApiError, Error, slow_down

log = structlog.get_logger()
LIFETIME_S = 600
MOST_WRONG, THEN_EVERY_S = 5, 300


class Challenge(Struct):
    ticket: str  # goes back with the code
    enrolment: codes.Enrolment | None  # if the code is to come from a new secret


class Demand(Error):
    ticket: str
    enrolment: codes.Enrolment | None


class CodeNeeded(ApiError):
    def __init__(self, challenge: Challenge) -> None:
        task = "set up a second factor, and give its code" if challenge.enrolment else "give the second factor's code"
        super().__init__("code_needed", f"to log in, {task}", 401)
        self._challenge = challenge

    def body(self) -> Demand:
        return Demand(self.code, self.message, self._challenge.ticket, self._challenge.enrolment)


class SecondFactors:
    def __init__(self, accounts: Accounts, venue_name: str) -> None:
        self._accounts, self._venue_name = accounts, venue_name
        self._tickets = Tickets(LIFETIME_S)
        # By secret, and not by address: whoever gets this far has passed the first factor.
        self._wrong = Allowance(MOST_WRONG, THEN_EVERY_S)

    def challenge(self, name: str, purpose: str, enrol: bool) -> Challenge:
        ticket = self._tickets.issue(f"{purpose} {self._stamp(name)} {int(enrol)} {name}")
        return Challenge(ticket, codes.enrolment(self._new_secret(ticket), name, self._venue_name) if enrol else None)

    def holder(self, ticket: str, purpose: str) -> str | None:
        """None too if anything that the holder proved has changed since."""
        if holder := self._tickets.holder(ticket):
            issued_for, stamp, _, name = holder.split(" ", 3)
            return name if (issued_for, stamp) == (purpose, self._stamp(name)) else None
        return None

    def answer(self, ticket: str, code: str) -> None:
        """For a ticket that has a `holder`."""
        _, _, enrol, name = (self._tickets.holder(ticket) or "").split(" ", 3)
        if int(enrol):
            self._accept(name, SecondFactor(self._new_secret(ticket)), code)
            self._accounts.note(name, f"user {name}: second factor set up")
        else:
            self.check(name, code)
        self._tickets.spend(ticket)

    def check(self, name: str, code: str) -> None:
        """A user who has no second factor needs no code."""
        if factor := self._accounts.second_factor(name):
            self._accept(name, factor, code)

    def _accept(self, name: str, factor: SecondFactor, code: str) -> None:
        if wait_s := math.ceil(self._wrong.wait_s(factor.secret, time.monotonic())):
            raise slow_down(f"too many wrong codes; try again in {wait_s} seconds", wait_s)
        step = codes.step_of(code, factor.secret, time.time())
        if step is None:
            self._wrong.charge(factor.secret, time.monotonic())
            log.warning("code_refused", user=name)
            raise ApiError("wrong_code", "the code is wrong, or too old")
        if step <= factor.last_step:
            log.warning("code_repeated", user=name)
            raise ApiError("wrong_code", "the code has been used; wait for the next one")
        self._wrong.forgive(factor.secret)
        self._accounts.set_second_factor(name, SecondFactor(factor.secret, step))

    def _new_secret(self, ticket: str) -> str:
        return codes.secret_from(self._tickets.derive(ticket, "secret"))

    def _stamp(self, name: str) -> str:
        account, factor = self._accounts.account(name), self._accounts.second_factor(name)
        proofs = (account and account.grants, account and account.password, factor and factor.secret)
        return self._tickets.derive(msgspec.json.encode(proofs).decode(), "stamp").hex()

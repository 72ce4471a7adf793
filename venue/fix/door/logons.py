"""Who may log on. Nothing here touches a session, so a Logon that fails changes nothing."""

import asyncio
import ipaddress
import re
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor

from venue.config.access.passwords import matches
from venue.config.access.sessions import SUBJECT_NAMES, subject_parts
from venue.config.model import Config, FixSession, Password
from venue.fix.diagnosis.causes import address_fault
from venue.fix.diagnosis.discretion import as_text
from venue.fix.door.connection import Connection
from venue.fix.wire.dictionary import checked_tags
from venue.fix.wire.framing import frame, optional, sending_time
from venue.fix.wire.inbound import Garbled, Inbound, parse
from venue.fix.wire.names import names

FREE_FAILURES = 5  # for one name from one address; then it gets one try each `THROTTLE_S`
THROTTLE_S = 1.0
MOST_WAIT_S = 3
FORGET_S = 60
MOST_REMEMBERED = 10_000
MOST_PASSWORD_BYTES = 1024
MOST_HEARTBEAT_S = 86_400
_COMP_ID = re.compile(r"[ -~]{1,64}")
_SHORT_NAMES = {name: short for short, name in SUBJECT_NAMES.items()}
# Given a session and the password that it has proved, says whether that may be used (OPS-5).
Vet = Callable[[str, str], Awaitable[bool]]


class Refused(Exception):
    """`code` is one of a few fixed words. `logon` is given only if its sender is to be told the cause."""

    def __init__(self, code: str, cause: str, session: str = "", logon: Inbound | None = None) -> None:
        self.code, self.cause, self.session, self.logon = code, cause, session, logon

    def logout(self, comp_id: str) -> bytes | None:
        """It is no part of the session's sequence, and is addressed as the Logon was, or an engine would drop it."""
        if self.logon is None:
            return None
        fields = self.logon.fields
        sender = optional(49, fields.get("56") or comp_id)
        content = f"35=5\x0134=1\x01{sender}52={sending_time()}\x0156={self.session}\x01{optional(58, self.cause)}"
        return frame(fields["8"].removeprefix("FIX."), content)


class Logons:
    def __init__(self, config: Config, vet: Vet | None) -> None:
        self.config, self._vet = config, vet
        # One thread, as each hash takes a core and tens of megabytes.
        self._hasher = ThreadPoolExecutor(1, "fix-passwords")
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}  # how many, and the time of the latest try

    def close(self) -> None:
        self._hasher.shutdown(wait=False, cancel_futures=True)

    async def check(self, text: str | None, connection: Connection) -> tuple[FixSession, Inbound]:
        """The session that a connection's first message proves it to be, and that message. Raises `Refused`."""
        logon = _read_logon(text, connection)
        name = logon.fields.get("49", "")
        settings = self.config.sessions.get(name)
        if settings is None:
            shown = repr(name) if _COMP_ID.fullmatch(name) else "that it gave"
            raise Refused("unknown_session", f"no session has the SenderCompID(49) {shown}")
        if settings.connect:
            raise Refused("unknown_session", "the venue dials this session, and takes no call from it", name)
        if settings.withdrawn:
            raise Refused("withdrawn", "the record does not let it log on as it is configured here (OPS-5)", name)
        _check_address(settings, connection.host)
        _check_certificate(settings, connection.subject)
        if settings.password:
            await self._check_password(settings.password, logon.password, (connection.host, name))
        _check_terms(logon, settings, self.config.comp_id)
        if self.config.sessions.get(name) != settings:
            raise Refused("reconfigured", "the session's configuration changed while it logged on", name)
        return settings, logon

    async def _check_password(self, password: Password, given: str, key: tuple[str, str]) -> None:
        await self._take_turn(key)
        if not await self._matches(password, given):
            self._fail(key)
            cause = "the password is wrong" if given else "the Logon has neither Password(554) nor RawData(96)"
            raise Refused("password", cause, key[1])
        if self._vet and not await self._vet(key[1], as_text(given)):
            raise Refused("withdrawn", "the password was withdrawn (OPS-5)", key[1])
        self._failures.pop(key, None)

    async def _matches(self, password: Password, given: str) -> bool:
        if not given or len(given) > MOST_PASSWORD_BYTES:
            return False
        given = as_text(given)
        if not password.hashed:
            return matches(password, given)
        return await asyncio.get_running_loop().run_in_executor(self._hasher, matches, password, given)

    async def _take_turn(self, key: tuple[str, str]) -> None:
        count, last_try_s = self._failures.get(key, (0, 0.0))
        now_s = time.monotonic()
        if now_s - last_try_s > FORGET_S:
            self._failures.pop(key, None)
        elif count >= FREE_FAILURES:
            wait_s = max(0.0, last_try_s + THROTTLE_S - now_s)
            if wait_s > MOST_WAIT_S:
                raise Refused("throttled", "too many wrong passwords have come from this address", key[1])
            self._failures[key] = (count, now_s + wait_s)
            await asyncio.sleep(wait_s)

    def _fail(self, key: tuple[str, str]) -> None:
        count, last_try_s = self._failures.pop(key, (0, 0.0))
        self._failures[key] = (count + 1, max(last_try_s, time.monotonic()))
        if len(self._failures) > MOST_REMEMBERED:
            del self._failures[next(iter(self._failures))]


def _read_logon(text: str | None, connection: Connection) -> Inbound:
    if not text:
        cause = f"the first message was garbled: {connection.fault}"
        raise Refused("not_a_logon", cause if connection.fault else f"no Logon came: {connection.end_cause}")
    try:
        message = parse(text, checked_tags("4.4"))
    except Garbled as error:
        raise Refused("not_a_logon", f"the first message was garbled: {error}") from None
    if message.kind != "A":
        cause = f"the first message must be a Logon, and was {names('4.4').kind(message.kind)}"
        raise Refused("not_a_logon", cause, message.fields.get("49", ""))
    return message


def _check_address(settings: FixSession, host: str) -> None:
    if settings.allow_from:
        address = ipaddress.ip_address(host) if host else None  # a peer that has already gone has none
        address = getattr(address, "ipv4_mapped", None) or address
        if not (address and any(address in network for network in settings.allow_from)):
            raise Refused("address", f"{host} is not among the session's `allow_from`", settings.name)


def _check_certificate(settings: FixSession, subject: list[tuple[str, str]]) -> None:
    if not settings.certificate:
        return
    if wanted := subject_parts(settings.certificate):
        fits = wanted == set(subject)
    else:
        fits = [value for name, value in subject if name == "commonName"] == [settings.certificate]
    if not fits:
        shown = ",".join(f"{_SHORT_NAMES.get(name, name)}={value}" for name, value in subject)[:300]
        raise Refused("certificate", f"the certificate's subject, {shown!r}, is not the session's", settings.name)


def _check_terms(logon: Inbound, settings: FixSession, comp_id: str) -> None:
    """Its sender has proved who it is."""
    if fault := address_fault(logon, settings.version, settings.name, comp_id):
        raise Refused("comp_id_or_version", fault, settings.name, logon)
    heartbeat = logon.fields.get("108", "")
    if not (heartbeat.isdecimal() and len(heartbeat) < 10 and int(heartbeat) <= MOST_HEARTBEAT_S):
        cause = f"HeartBtInt(108) must be from 0 to {MOST_HEARTBEAT_S} seconds"
        raise Refused("heartbeat_interval", cause, settings.name, logon)

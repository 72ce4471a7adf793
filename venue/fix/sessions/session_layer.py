"""QuickFIX's session layer for one connection: validation, inbound numbers, gaps, heartbeats and logouts.

Its acceptor or initiator is never started, so it has no socket and no thread. It is handed each message, and what
it does comes back as a list of happenings. It is made anew for each connection, with numbers from the record, so
nothing that a failed Logon does to it can last. Its callbacks only append to that list, and so cannot raise.

It is spared the routine: messages that come in turn and on time, and whose form is already known to be valid.
"""

import re
import time
from typing import Any, Literal

import quickfix

from venue.config.model import FixSession
from venue.fix.wire.dictionary import dictionary_path
from venue.fix.wire.framing import SOH, sending_time, timestamp
from venue.fix.wire.inbound import NEWS, Inbound, Routine, as_placeholder, placeholder
from venue.fix.wire.layouts import TIMESTAMP

# Messages that wait for a gap to be filled. Later ones are dropped, as the ResendRequest asks for them too.
MOST_AHEAD_BYTES = 2**20
MOST_SEQ = 2**31 - 1  # QuickFIX holds some sequence numbers in a C int
LOGOUT_WAIT_S = 2
_TIMELY_S = 60  # half of what QuickFIX allows a SendingTime to be out by
_DAY_S = 24 * 3600
_TIMESTAMP = re.compile(TIMESTAMP)
_ENVELOPE = ("8=", "9=", "10=", "34=", "35=", "49=", "52=", "56=")

# An accepted message is an `Inbound`. One that QuickFIX would send is its type and its other fields.
Said = tuple[str, str]
Happening = Inbound | Said | Literal["logged_on", "logged_out"]


class _Listener(quickfix.Application):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.happened: list[Any] = []
        self.current: Inbound | None = None
        self.ahead: dict[int, Inbound] = {}

    def onCreate(self, _: object) -> None:
        pass

    def onLogon(self, _: object) -> None:
        self.happened.append("logged_on")

    def onLogout(self, _: object) -> None:
        self.happened.append("logged_out")

    def toAdmin(self, message: Any, _: object) -> None:
        fields = message.toString().split(SOH)[:-1]
        kind = fields[2][3:]
        if kind != "4":  # its gap fills are no answer: resends are served from the record
            self.happened.append((kind, "".join(field + SOH for field in fields if not field.startswith(_ENVELOPE))))

    def fromApp(self, message: Any, _: object) -> None:
        accepted = self.current
        if self.ahead and self.happened:  # not the message in hand, but one that QuickFIX had queued
            seq = message.getHeader().getField(34).lstrip("0")
            accepted = self.ahead.get(int(seq) if seq.isdecimal() else 0)
        if accepted:
            self.happened.append(accepted)

    toApp = toAdmin
    fromAdmin = fromApp


class SessionLayer:
    def __init__(self, comp_id: str, settings: FixSession, next_in: int, next_out: int, logon_wait_s: int) -> None:
        options = quickfix.Dictionary()
        for key, value in _options(settings, logon_wait_s).items():
            options.setString(key, value)
        identity = quickfix.SessionID(f"FIX.{settings.version}", comp_id, settings.name)
        sessions = quickfix.SessionSettings()
        sessions.set(identity, options)
        self._listener = _Listener()
        self._stores = quickfix.MemoryStoreFactory()
        owner = quickfix.SocketInitiatorBase if settings.connect else quickfix.SocketAcceptorBase
        self._owner = owner(self._listener, self._stores, sessions)
        self._session = self._owner.getSession(identity)
        self._session.setNextTargetMsgSeqNum(next_in)
        self._session.setNextSenderMsgSeqNum(next_out)
        # Only session hours are judged by the time that QuickFIX is given, and there are none.
        self._now = quickfix.UtcTimeStamp()
        self._ahead_bytes = 0
        self.next_in = next_in
        self._identity = {"8": f"FIX.{settings.version}", "49": settings.name, "56": comp_id}
        self._earliest = self._latest = ""  # the SendingTimes that are routine
        self._quickfix_next_in = next_in

    @property
    def logged_on(self) -> bool:
        return bool(self._session.isLoggedOn())

    @property
    def has_gap(self) -> bool:
        return bool(self._listener.ahead)

    @property
    def routine(self) -> Routine:
        """Whoever takes such a message raises `next_in`."""
        return Routine(self.next_in, self._earliest, self._latest)

    def receive(self, message: Inbound, seq: int) -> list[Happening]:
        if message.shown == "" and message.kind in NEWS and self._has_routine_header(message.fields, seq):
            self.next_in += 1
            return [message]
        happened = self._catch_up()
        if seq != self.next_in or self._listener.ahead:
            happened += self._receive_out_of_turn(message, seq)
        else:
            happened += self._next(message, message.checked)
        self._settle(is_steady=message.kind != "A")
        return happened

    def tick(self) -> list[Happening]:
        """Let it send a heartbeat, give up on a silent peer, or log on to one that was dialled."""
        happened = self._catch_up()
        self._session.next(self._now)
        happened, self._listener.happened = happened + self._listener.happened, []
        self._earliest = self._latest = ""
        self._settle(is_steady=True)
        return happened

    def log_out(self, text: str) -> list[Happening]:
        self._session.logout(text)
        return self.tick()

    def __del__(self) -> None:
        # The owner deletes the session, which still needs the store factory.
        self._session = self._owner = None

    def _has_routine_header(self, fields: dict[str, str], seq: int) -> bool:
        sent_at = fields.get("52", "")
        is_plain = "43" not in fields and "122" not in fields and self._identity.items() <= fields.items()
        is_timely = self._earliest <= sent_at < self._latest and _TIMESTAMP.fullmatch(sent_at) is not None
        return is_plain and is_timely and seq == self.next_in < MOST_SEQ

    def _catch_up(self) -> list[Happening]:
        """Show QuickFIX a stand-in for the last routine message, so that it has its number and time."""
        if self.next_in == self._quickfix_next_in:
            return []
        self._session.setNextTargetMsgSeqNum(self.next_in - 1)
        return self._next(None, placeholder("0", self._identity | {"34": str(self.next_in - 1), "52": sending_time()}))

    def _settle(self, is_steady: bool) -> None:
        """After QuickFIX has had its say, work out what is routine until the next tick."""
        self._quickfix_next_in = self.next_in
        if self._listener.ahead or not (is_steady and self._session.isLoggedOn()):
            self._earliest = self._latest = ""
        elif not self._latest:
            now_s = int(time.time())
            midnight_s = now_s - now_s % _DAY_S  # between two days' times lie dates that no calendar has
            self._earliest = timestamp(max(now_s - _TIMELY_S, midnight_s) * 10**6)
            self._latest = timestamp(min(now_s + _TIMELY_S, midnight_s + _DAY_S - 1) * 10**6)

    def _next(self, message: Inbound | None, text: str) -> list[Happening]:
        listener = self._listener
        listener.current = message
        try:  # noqa: SIM105 (a context manager costs a microsecond)
            self._session.next(text, self._now)
        except (quickfix.FIXException, RuntimeError):
            pass  # garbled, so ignored
        self.next_in = self._session.getExpectedTargetNum()
        happened, listener.happened = listener.happened, []
        return happened

    def _receive_out_of_turn(self, message: Inbound, seq: int) -> list[Happening]:
        """QuickFIX counts some messages whatever their number, such as a Reject, which would skip a missing one."""
        kind, next_in, ahead = message.kind, self.next_in, self._listener.ahead
        resets = kind == "4" and message.fields.get("123") != "Y"
        waits = seq > next_in and kind not in ("A", "2", "5") and not resets
        if waits and self._ahead_bytes + len(message.text) > MOST_AHEAD_BYTES:
            return []
        happened = self._next(message, as_placeholder(message) if waits and kind == "3" else message.checked)
        if waits and not any(isinstance(said, tuple) and said[0] in ("3", "j") for said in happened):
            ahead[seq] = message
            self._ahead_bytes += len(message.text)
        if seq != next_in != self.next_in and not (kind in ("A", "4") and message in happened):
            self._session.setNextTargetMsgSeqNum(next_in)
            self.next_in = next_in
        while ahead and (kind == "A" or next(iter(ahead)) < self.next_in):
            del ahead[next(iter(ahead))]
        if not ahead:
            self._ahead_bytes = 0
        return happened


def _options(settings: FixSession, logon_wait_s: int) -> dict[str, str]:
    options = {
        "NonStopSession": "Y",
        "PersistMessages": "N",
        "DataDictionary": str(dictionary_path(settings.version)),
        "ValidateLengthAndChecksum": "N",  # the door has, on the bytes as they came
        "LogonTimeout": str(logon_wait_s),
        "LogoutTimeout": str(LOGOUT_WAIT_S),
    }
    if settings.connect:
        resets = "Y" if settings.reset_on_logon else "N"
        return options | {
            "ConnectionType": "initiator",
            "HeartBtInt": str(settings.heartbeat_s),
            "ResetOnLogon": resets,
        }
    return options | {"ConnectionType": "acceptor", "SocketAcceptPort": "1"}  # required, and never opened

"""Watches one connection, and gives each Reject and its ending their cause: in the logbook, and to the peer."""

import time

from venue.fix.diagnosis.causes import address_fault, field_fault, time_fault
from venue.fix.diagnosis.logbook import Logbook
from venue.fix.wire.framing import SOH, optional
from venue.fix.wire.inbound import Inbound, whole_number
from venue.fix.wire.names import names

COMPLAINTS = ("3", "5", "j")


class Witness:
    def __init__(self, logbook: Logbook, own_id: str, host: str) -> None:
        self.logged_on = False  # now or earlier
        self.has_cause = False  # for the connection's end
        self._logbook, self._own_id, self._host = logbook, own_id, host
        self._version = logbook.settings.version

    def ending(self, cause: str, quote: str = "") -> None:
        """The first cause is the real one."""
        if not self.has_cause:
            self.has_cause = True
            self._logbook.note("ended" if self.logged_on else "logon_failed", cause, quote, self._host)

    def heard(self, complaint: Inbound) -> None:
        """The peer has sent a Logout or a Reject of either kind."""
        fields = complaint.fields
        quote = fields.get("58") or fields.get("355", "")
        if not self.logged_on:
            self.ending(f"the peer refused the Logon{self._grounds(fields)}", quote)
        elif complaint.kind != "5":
            kind = names(self._version).kind(fields["372"]) if "372" in fields else "message"
            subject = f"{kind} {whole_number(fields.get('45', ''))}{self._grounds(fields)}"
            self._logbook.note("reject", f"the peer rejected the venue's {subject}", quote, self._host)
        elif not self.has_cause:
            self.ending("the peer logged out", quote)
        elif quote:
            self._logbook.note("ended", "the peer answered the venue's Logout", quote, self._host)

    def garbled(self, fault: str) -> None:
        self._logbook.note("garbled", f"the venue could not read a message: {fault}", peer=self._host)

    def rejecting(self, message: Inbound, cause: str, quote: str = "") -> None:
        self.has_cause &= message.kind != "5"  # a Logout that is rejected ends nothing
        subject = f"{names(self._version).kind(message.kind)} {message.seq}"
        self._logbook.note("reject", f"the venue rejected the peer's {subject}: {cause}", quote, self._host)

    def explain_reject(self, body: str, message: Inbound | None) -> tuple[str, str]:
        """The body of a Reject of QuickFIX's with the whole cause in its Text(58), and that text."""
        fields = _fields(body)
        text = fields.pop("58", "the message is not valid")
        if message is None or fields.get("45", "").lstrip("0") != str(message.seq):  # one that waited behind a gap
            message = Inbound(fields.get("372", ""), {"34": fields.get("45", "")}, [], [], "")
        elif fields.get("373") in ("9", "10"):
            text = f"{text}: {self._header_fault(message)}"
        elif message.kind == "4" and "371" not in fields:
            text = f"{text}: NewSeqNo(36) is below the number that the venue expects"
        if "371" in fields:
            text = f"{text}, in {names(self._version).field(fields['371'])}"
        self.rejecting(message, text)
        fields["58"] = f"malformed: {text}"
        return "".join(f"{tag}={value}{SOH}" for tag, value in fields.items()), fields["58"]

    def explain_logout(self, body: str, message: Inbound | None) -> str:
        """The body of a Logout of QuickFIX's, with a cause unless it only answers the peer's."""
        text = _fields(body).get("58", "")
        if message and not self.has_cause and (fault := self._header_fault(message)):
            text = f"{text}: {fault}" if text else fault
        elif message and (message.kind, message.seq) == ("A", 1) and "too low" in text:
            scheduled = "" if self._logbook.settings.reset_at_s is None else "the session's `reset_at`, or "
            text = f"{text}: the numbers last until {scheduled}a Logon with ResetSeqNumFlag(141)=Y"
        self.ending(text or "the venue logged out")
        return optional(58, text)

    def fault_of(self, message: Inbound) -> str:
        """Why QuickFIX has ended the connection over this message without a word."""
        fault = self._header_fault(message) or field_fault(message, self._version)
        if not fault and message.kind == "A" and self.logged_on:
            return "a second Logon on one connection needs ResetSeqNumFlag(141)=Y"
        return fault or f"the {names(self._version).kind(message.kind)} was not valid"

    def silence(self, since_s: float) -> str:
        if not self.logged_on:
            return "the peer did not answer the Logon"
        return f"nothing came for {time.time() - since_s:.0f} seconds, not even the answer to a TestRequest"

    def _grounds(self, fields: dict[str, str]) -> str:
        known, tag = names(self._version), whole_number(fields.get("371", ""))
        reason = known.value("373", fields.get("373", "")) or known.value("380", fields.get("380", ""))
        return (f" for {known.field(str(tag))}" if tag else "") + (f" ({reason})" if reason else "")

    def _header_fault(self, message: Inbound) -> str:
        return address_fault(message, self._version, self._logbook.settings.name, self._own_id) or time_fault(message)


def _fields(body: str) -> dict[str, str]:
    return dict(field.split("=", 1) for field in body.split(SOH) if "=" in field)

"""The translator for a trading or drop-copy session, which those for feeds and brokers extend.

An order from any session goes to the core, which knows who may trade (WHO-1).
"""

from collections.abc import Sequence

import structlog

from venue.config.model import Config, FixSession
from venue.core.firms.hubs import carried_session
from venue.core.model.commands import Command
from venue.core.model.echo import Route
from venue.core.model.events import (
    AllocationAnswer,
    BrokerAllocation,
    BrokerReport,
    HaltNotice,
    IndicationRefused,
    MassCancelled,
    Message,
    Relayed,
    Report,
    RequestRefused,
)
from venue.core.model.terms import CLIENT_ROLES
from venue.fix.delivery.delivery import Delivery
from venue.fix.delivery.outbox import Outbox
from venue.fix.peers.clients.allocations import allocation_answer
from venue.fix.peers.clients.full_reports import FullReportWriter
from venue.fix.peers.clients.reports import ReportWriter, halt_notice
from venue.fix.peers.clients.requests import Allowance, Requests
from venue.fix.peers.complaints import MOST_ALERTS, MOST_BROKER_ALERTS, Complaints
from venue.fix.peers.routes import ROUTING_TAGS, route_fields
from venue.fix.peers.values import MOST_TEXT_BYTES, Unreadable, business_reject
from venue.fix.wire.inbound import NEWS, Inbound, whole_number

log = structlog.get_logger()

_KEPT_TAGS = ("1", "11", "23", "26", "40", "41", "44", "48", "55", "59", "70", "72", "109", "207", "448", "584", "790")
_REFERENCES = (("11", "ClOrdID"), ("17", "ExecID"), ("70", "AllocID"), ("571", "TradeReportID"))
_UNSUPPORTED_TYPE = 3
_NO_ROUTE = Route()
Resendable = BrokerReport | BrokerAllocation


class Peer:
    def __init__(self, settings: FixSession, outbox: Outbox) -> None:
        self.outbox = outbox
        self.complaints = Complaints(settings.name, MOST_BROKER_ALERTS if settings.role == "broker" else MOST_ALERTS)
        self.has_more = False  # it says that it has more waiting to be sent
        outbox.before_finish = None
        self._allowances: dict[str, Allowance] = {}  # by the core's name for the session
        self._apply(settings)

    def reconfigure(self, settings: FixSession, config: Config) -> bool:
        """Returns whether a connected peer needs an `update`."""
        self._apply(settings)
        return False

    def read(self, message: Inbound) -> Sequence[Command]:
        """The commands of a message that QuickFIX has accepted. Raises `Unreadable` for one that gets a `j`."""
        requests = self._carried.get(message.fields.get("115", ""), self._own) if self._carried else self._own
        reader = requests.readers.get(message.kind)
        if reader is None:
            return self._read_other(message)
        if len(message.text) > MOST_TEXT_BYTES:
            self._check_lengths(message)
        command = reader(message)
        if self.settings.rate_limit is not None:
            requests.allowance.spend(command, self.settings.rate_limit)
        return (command,)

    def is_urgent(self, message: Inbound) -> bool:
        """Whether it must not wait for a feed (MKT-15)."""
        kind = message.kind
        return (
            kind in ("F", "q") or (kind == "6" and message.fields["28"] == "C") or self._own.orders.is_firm_up(message)
        )

    def write(self, message: Message) -> None:
        """Add an event to the outbox. Called while its batch is sealed."""
        if type(message) is Report and message.echo is None:
            self.outbox.add("8", self._reports.execution(message))
        elif isinstance(message, Relayed):
            self._relay(message)
        else:
            self._add(message.session == self.settings.name, message)

    # What happens to the session. The first four are called as messages arrive, the others while a batch is sealed.

    def logging_on(self, seq: int) -> None:
        """The peer's Logon has this number."""

    def resending(self) -> None:
        """The peer has asked for a resend."""

    def spoiled(self, message: Inbound, cause: str) -> Sequence[Command]:
        """What follows from the venue's rejecting this message."""
        if self.settings.role not in CLIENT_ROLES:
            text = f"sent a message of type {ascii(message.kind[:10])[1:-1]} that the venue could not take: {cause}"
            return self.complaints.alert("message_untaken", text + self._reference(message), self._likeness(text))
        return self._rejected_by_peer(message) if message.kind in ("3", "j", "Q") else ()

    def garbled(self) -> Sequence[Command]:
        """It has sent something that is not a message, or is too long for one."""
        if self.settings.role in CLIENT_ROLES:
            return ()
        return self.complaints.alert("message_untaken", "sent a garbled or oversized message")

    def resetting(self) -> Sequence[Resendable]:
        """The numbers are about to be reset. Returns what must be sent again though it is not owed."""
        return ()

    def write_again(self, messages: Sequence[Resendable]) -> None:
        """The numbers have been reset."""

    def greet(self, delivery: Delivery) -> None:
        """The session has logged on."""

    def update(self, delivery: Delivery) -> None:
        """The configuration has changed."""

    def _apply(self, settings: FixSession) -> None:
        self.settings = settings
        self._reports = (FullReportWriter if settings.reports == "full" else ReportWriter)(settings)
        # What names none of a hub's firms goes in as the hub's own, for the core to refuse.
        self._own = self._requests_of(settings.name)
        carried = settings.on_behalf_of.items()
        self._carried = {code: self._requests_of(carried_session(settings.name, firm)) for code, firm in carried}
        self._codes = {carried_session(settings.name, firm): code for code, firm in carried}

    def _requests_of(self, session: str) -> Requests:
        return Requests(session, self.settings, self._allowances.setdefault(session, Allowance()))

    def _relay(self, relayed: Relayed) -> None:
        """A firm that has left the list is reached by its order's own route, unless that now leads to another firm."""
        message, code = relayed.message, self._codes.get(relayed.session, "")
        former = _route_of(message).origin
        if code or (former and former not in self._carried):
            self._add(message.session == relayed.session, message, code)

    def _add(self, is_own: bool, message: Message, code: str = "") -> None:
        """A drop copy says whose desk the order was from, but does not go back the way that the order came."""
        route = _route_of(message)
        route = Route(route.desks, code or route.origin, route.relay) if is_own else Route(route.desks, code)
        if written := self._written(message):
            self.outbox.add(written[0], route_fields(route) + written[1])
        else:
            log.error("a session cannot be sent this", session=self.settings.name, kind=type(message).__name__)

    def _written(self, message: Message) -> tuple[str, str] | None:
        if isinstance(message, Report):
            return "8", self._reports.execution(message)
        if isinstance(message, RequestRefused):
            return "9", self._reports.request_refusal(message)
        if isinstance(message, MassCancelled):
            return "r", self._reports.mass_cancel(message)
        if isinstance(message, AllocationAnswer):
            return "P", allocation_answer(message)
        if isinstance(message, IndicationRefused):
            return "j", business_reject(message.seq, "6", message.ioi_id, message.code, message.text)
        return halt_notice(message) if isinstance(message, HaltNotice) else None

    def _read_other(self, message: Inbound) -> Sequence[Command]:
        kind = message.kind
        if kind in ("3", "j") or (kind == "Q" and self.settings.role in CLIENT_ROLES):
            return self._rejected_by_peer(message)
        if kind in NEWS:
            raise Unreadable("not_permitted", f"this session may not send messages of type {kind}", _UNSUPPORTED_TYPE)
        if kind not in ("0", "1", "4", "5"):
            raise Unreadable("unsupported", f"the venue takes no messages of type {kind}", _UNSUPPORTED_TYPE)
        return ()

    def _rejected_by_peer(self, message: Inbound) -> Sequence[Command]:
        """Its own text stays out of the alert, as it may tell of a live order."""
        fields, seq = message.fields, whole_number(message.fields.get("45", ""))
        if message.kind == "Q":
            return self.complaints.alert("fill_rejected", f"does not know a trade{self._reference(message)}")
        tag = f", for tag {number}" if (number := whole_number(fields.get("371", ""))) else ""
        if self.settings.role not in CLIENT_ROLES:
            return self.complaints.alert("message_rejected", f"rejected the venue's message {seq}{tag}")
        if fields.get("372", "8") in ("8", ""):
            return self.complaints.alert("fill_rejected", f"rejected report {seq}{tag}, so it may have missed a fill")
        return ()

    def _reference(self, message: Inbound) -> str:
        """What the operator quotes when asking the peer about a message."""
        ids = [(name, message.fields.get(tag, "")) for tag, name in _REFERENCES]
        return f" (its message {message.seq}{''.join(f', {name} {text[:64]!a}' for name, text in ids if text)})"

    def _likeness(self, text: str) -> str:
        """Each of a broker's messages may be another fill, so none stands for the rest."""
        return "" if self.settings.role == "broker" else text

    def _check_lengths(self, message: Inbound) -> None:
        fields = message.fields
        if max(map(len, message.values)) > MOST_TEXT_BYTES:
            for tag in (*_KEPT_TAGS, *sorted(ROUTING_TAGS), str(self.settings.conditional_tags.firm_up_id_tag)):
                if len(fields.get(tag, "")) > MOST_TEXT_BYTES:
                    raise Unreadable("malformed", f"tag {tag} is longer than {MOST_TEXT_BYTES} bytes")


def _route_of(message: Message) -> Route:
    echo = getattr(message, "echo", None)
    return (echo and echo.route) or _NO_ROUTE

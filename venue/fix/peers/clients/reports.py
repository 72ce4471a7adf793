"""What a client is told, as the bodies of FIX messages."""

from functools import lru_cache

from venue.config.model import FixSession
from venue.core.model.echo import Echo
from venue.core.model.events import HaltNotice, MassCancelled, Report, RequestRefused
from venue.core.model.terms import OrderState, Side
from venue.fix.peers.clients.echoes import stock_fields
from venue.fix.peers.values import NO_SYMBOL, decimal_text, reason_text, side_code
from venue.fix.wire.framing import clean, optional, timestamp

NO_ORDER = "NONE"

_STATUSES = {"open": "0", "filled": "2", "cancelled": "4", "expired": "C", "refused": "8"}
EXEC_TYPES = {
    "accepted": "0",
    "refused": "8",
    "fill": "F",
    "amended": "5",
    "cancelled": "4",
    "expired": "C",
    "firm_up": "4",
    "corrected": "G",
    "trade_cancelled": "H",
    "status": "I",
    "pending_cancel": "6",
    "pending_amend": "E",
}
# OrdRejReason(103) and CxlRejReason(102), by reason code. Any other is the venue's choice: 0 and 2.
_REFUSALS_42 = {"unknown_symbol": 1, "market_closed": 2, "risk_limit": 3, "unknown_order": 5, "duplicate_id": 6}
_REFUSALS_44 = _REFUSALS_42 | {"unsupported": 11, "bad_quantity": 13, "odd_lot": 13, "below_minimum": 13}
_REQUEST_REFUSALS_42 = {"too_late": 0, "unknown_order": 1}
_REQUEST_REFUSALS_44 = _REQUEST_REFUSALS_42 | {"duplicate_id": 6}
_MASS_REFUSALS = {"unsupported": 0, "unknown_symbol": 1}

_shares = lru_cache(maxsize=4096)(str)


class ReportWriter:
    is_full = False

    def __init__(self, settings: FixSession) -> None:
        self._is_42, self._names = settings.version == "4.2", settings.conditional_tags
        self._user_tags = settings.user_tags
        self._trade_tag = "20007" if settings.user_tags else "198" if self._is_42 else "527"
        # A conditional order's own session must know these tags. Its drop copy need not.
        self._firm_up_tags = settings.user_tags or not settings.drop_copy

    def execution(self, report: Report, status: str = "", exec_type: str = "") -> str:
        kind, echo, order_id = report.kind, report.echo, report.order_id or NO_ORDER
        status = status or ("1" if report.filled and report.state == "open" else _STATUSES[report.state])
        stock = stock_fields(report.symbol, echo, self._is_42, self.is_full) if echo else clean(report.symbol)
        body = (
            f"37={order_id}\x0111={clean(report.client_id) or order_id}\x0117={report.exec_id}"
            f"{_state(exec_type or EXEC_TYPES[kind], status, self._is_42)}{stock or NO_SYMBOL}"
            f"{_size(report.side, report.short, report.quantity)}{_shares(report.left)}\x0114={_shares(report.filled)}"
            f"\x016={decimal_text(report.average)}\x0160={timestamp(report.time_us)}{_limit(report.limit)}"
        )
        if report.account:
            body += f"1={clean(report.account)}\x01"
        if report.trade_id:
            body = (
                f"{body}32={_shares(report.last_quantity)}\x0131={decimal_text(report.last_price)}\x01"
                f"12={decimal_text(report.commission)}\x0113=3\x01{self._trade_tag}={report.trade_id}\x01"
            )
        if kind == "accepted" or (kind == "fill" and not report.elsewhere and not report.indicative):
            return body
        return body + self._particulars(report)

    def _particulars(self, report: Report) -> str:
        body = optional(41, report.orig_client_id) + optional(19, report.ref_exec_id) + optional(30, report.elsewhere)
        if report.indicative and self._user_tags:
            body += "20003=Y\x01"
        elif report.indicative and not report.code:
            body += reason_text("indicative", "the price will be corrected once the day's is known")
        if "refused" in (report.state, report.kind):
            body += f"103={(_REFUSALS_42 if self._is_42 else _REFUSALS_44).get(report.code, 0)}\x01"
        if report.code:
            body += reason_text(report.code, report.text)
        if report.kind == "firm_up" and self._firm_up_tags:
            names = self._names
            body += optional(names.tag, names.request) + optional(names.firm_up_id_tag, report.firm_up_id)
        if self._is_42:
            return body
        if report.report_count is None:
            return body + optional(790, report.request_id)
        last = "Y" if report.last_report else "N"
        return f"{body}{optional(584, report.request_id)}911={report.report_count}\x01912={last}\x01"

    def request_refusal(self, refusal: RequestRefused) -> str:
        reason = (_REQUEST_REFUSALS_42 if self._is_42 else _REQUEST_REFUSALS_44).get(refusal.code, 2)
        return (
            f"37={refusal.order_id or NO_ORDER}\x0111={clean(refusal.client_id)}\x01"
            f"41={clean(refusal.orig_client_id) or NO_ORDER}\x0139={_status(refusal.state, refusal.filled)}\x01"
            f"60={timestamp(refusal.time_us)}\x01434={1 if refusal.request == 'cancel' else 2}\x01102={reason}\x01"
            f"{reason_text(refusal.code, refusal.text)}"
        )

    def mass_cancel(self, answer: MassCancelled) -> str:
        """Only a session with full reports is known to take more of what was asked than the symbol."""
        scope = answer.scope or ("1" if answer.symbol else "7")
        body = f"11={clean(answer.client_id)}\x0137={answer.report_id or NO_ORDER}\x01530={scope}\x01"
        if answer.code:
            body += f"531=0\x01532={_MASS_REFUSALS.get(answer.code, 99)}\x01{reason_text(answer.code, answer.text)}"
        else:
            body += f"531={scope}\x01533={answer.count}\x01"
            body += reason_text("requested", f"only orders to {answer.side}") if answer.side else ""
        if not self.is_full:
            return body + optional(55, answer.symbol)
        if answer.symbol:
            body += f"55={stock_fields(answer.symbol, answer.echo or Echo(), self._is_42, True)}\x01"
        return body + (f"54={side_code(answer.side, False)}\x01" if answer.side else "")


def halt_notice(notice: HaltNotice) -> tuple[str, str]:
    if notice.symbol:
        status = 2 if notice.halted else 3
        return "f", f"55={clean(notice.symbol)}\x01325=Y\x01326={status}\x0160={timestamp(notice.time_us)}\x01"
    return "h", f"336={clean(notice.market) or 'ALL'}\x01325=Y\x01340={1 if notice.halted else 2}\x01"


def _status(state: OrderState, filled: int) -> str:
    return "1" if filled and state == "open" else _STATUSES[state]


# These parts of an ExecutionReport recur, as prices are on steps and sizes in lots. Each runs from the delimiter of the
# value before it. Wider parts, such as all of a report's quantities together, recur too seldom to be worth keeping.


@lru_cache(maxsize=256)
def _state(exec_type: str, status: str, is_42: bool) -> str:
    return f"\x01150={_exec_type_42(exec_type, status) if is_42 else exec_type}\x0139={status}\x0155="


@lru_cache(maxsize=4096)
def _size(side: Side, short: bool, quantity: int) -> str:
    return f"\x0154={side_code(side, short)}\x0138={quantity}\x01151="


@lru_cache(maxsize=4096)
def _limit(limit: int | None) -> str:
    return "\x01" if limit is None else f"\x0144={decimal_text(limit)}\x01"


def _exec_type_42(exec_type: str, status: str) -> str:
    """FIX 4.2 says with ExecTransType(20) what 4.4 says with more values of ExecType(150)."""
    if exec_type == "F":
        return "2\x0120=0" if status == "2" else "1\x0120=0"
    if exec_type == "G":
        return "2\x0120=2" if status == "2" else "1\x0120=2"
    if exec_type == "H":
        return "4\x0120=1"
    return f"{status}\x0120=3" if exec_type == "I" else f"{exec_type}\x0120=0"

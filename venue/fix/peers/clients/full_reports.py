"""Reports for a session with `reports: full`: the fields and the states that many order systems expect."""

from msgspec.structs import asdict, replace

from venue.core.model.echo import Echo
from venue.core.model.events import Details, Report
from venue.fix.peers.clients.reports import EXEC_TYPES, ReportWriter
from venue.fix.peers.values import TIMES_IN_FORCE, day_text
from venue.fix.wire.framing import optional

_DONE_FOR_DAY = "3"
_OFF_EXCHANGE = "XOFF"
_TIME_CODES = {name: code for code, name in TIMES_IN_FORCE.items()}
_NO_ECHO = Echo()


class FullReportWriter(ReportWriter):
    is_full = True

    def execution(self, report: Report, status: str = "", exec_type: str = "") -> str:
        details, echo = report.details, report.echo or _NO_ECHO
        if details is None:  # there is no such order
            return super().execution(report)
        if details.original:
            report = replace(report, **asdict(details.original))
        elif details.day_over:
            status, exec_type = _DONE_FOR_DAY, _DONE_FOR_DAY if report.kind == "cancelled" else ""
        elif details.pending:
            status = EXEC_TYPES[details.pending]
        body = super().execution(report, status, exec_type) + optional(15, details.currency)
        if details.isin and not echo.code:
            body += f"48={details.isin}\x0122=4\x01"
        return body + self._terms(report, details, echo) + (self._trade(report, details) if report.trade_id else "")

    def _terms(self, report: Report, details: Details, echo: Echo) -> str:
        """As the order gave them, but each version has its own way to say `at the close`, and lacks the other's."""
        order_type, time_in_force = echo.order_type, echo.time_in_force
        at_close = order_type == "5" or time_in_force == "7"
        if order_type not in ("1", "2", "P"):
            order_type = "P" if details.pegged else "1" if report.limit is None else "2"
        if time_in_force not in TIMES_IN_FORCE:
            time_in_force = _TIME_CODES[details.time_in_force]
        if at_close:
            order_type, time_in_force = ("5", time_in_force) if self._is_42 else (order_type, "7")
        return f"21={echo.handling or 1}\x0140={order_type}\x0159={time_in_force}\x01"

    def _trade(self, report: Report, details: Details) -> str:
        """A cross is always `as agent`, since any other capacity would say what kind of firm the contra is (DARK-1)."""
        body = "29=1\x01" if report.elsewhere else f"29=2\x0130={_OFF_EXCHANGE}\x01"
        if details.trade_day and details.settlement_day:
            body += f"75={day_text(details.trade_day)}\x0164={day_text(details.settlement_day)}\x01"
        if report.kind == "fill" and not self._is_42:
            body += f"851={3 if report.elsewhere else 2 if details.took else 1}\x01"
        return body

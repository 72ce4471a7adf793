"""What a broker's answers say. It has already acted, so a field counts only where it is needed (RPT-11)."""

from collections.abc import Callable
from typing import Literal

from venue.core.model.commands import BrokerCancelRefused, BrokerExecution
from venue.core.model.terms import Side
from venue.fix.peers.security import NAMING_TAGS, names, read_particulars
from venue.fix.peers.values import MOST_TEXT_BYTES, Fields, Unreadable, read_average, read_quantity
from venue.fix.wire.inbound import Inbound

_OVER = frozenset("2348C")  # OrdStatus(39): filled, done for the day, cancelled, rejected, expired
_STATUSES = _OVER | frozenset("015679ABDE")
_FILLS = frozenset("12F")  # ExecType(150)
_EXEC_TYPES = _STATUSES | frozenset("FGHI")
_UNKNOWN_ORDER = "1"  # CxlRejReason(102)
_SIDES: dict[str, Side] = {"1": "buy", "3": "buy", "2": "sell", "4": "sell", "5": "sell", "6": "sell"}
_NEEDED = frozenset(("11", "17", "20", "31", "32", "39", "41", "54", "70", "87", "150", "571", "939", *NAMING_TAGS)) - {
    "455"
}


def checked_fields(message: Inbound) -> Fields:
    if tag := message.repeated(_NEEDED):
        raise Unreadable("malformed", f"tag {tag} has two different values")
    return message.fields


def read_id(fields: Fields, tag: str, name: str) -> str:
    if tag not in fields:
        raise Unreadable("missing_tag", f"{name} is missing")
    if len(fields[tag]) > MOST_TEXT_BYTES:
        raise Unreadable("malformed", f"{name} is longer than {MOST_TEXT_BYTES} bytes")
    return fields[tag]


def is_taken(fields: Fields) -> bool:
    """Of a TradeCaptureReportAck."""
    if "939" not in fields:
        return fields.get("150") != "8" and "751" not in fields
    if fields["939"] not in ("0", "1"):
        raise Unreadable("malformed", "TrdRptStatus(939) must be 0 or 1")
    return fields["939"] == "0"


def is_allocated(fields: Fields) -> bool | None:
    """Of an AllocationInstructionAck. None if it only says that the broker has received it."""
    status = fields.get("87")
    if status not in ("0", "1", "2", "3", "4", "5"):
        raise Unreadable("malformed", "AllocStatus(87) must be from 0 to 5")
    return None if status in ("3", "4") else status == "0"


def read_cancel_refusal(session: str, fields: Fields) -> BrokerCancelRefused:
    """With no readable status the order is not known to be over, which is the safe belief."""
    status = fields.get("39")
    done = status in _OVER or (status in _STATUSES and fields.get("102") == _UNKNOWN_ORDER)
    return BrokerCancelRefused(session, _order_id(fields), done, status == "2")


def read_execution(session: str, fields: Fields) -> tuple[BrokerExecution, str]:
    """As much as can be understood, and what of importance could not be."""
    get = fields.get
    exec_type, status = get("150", ""), get("39", "")
    if exec_type not in _EXEC_TYPES or get("20", "0") not in ("0", "1", "2", "3"):
        raise Unreadable("malformed", "ExecType(150) and ExecTransType(20) must say what happened")
    execution = BrokerExecution(session, _order_id(fields), "", _outcome(fields), repeat=get("97") == "Y")
    execution.where = get("30", "") if len(get("30", "")) <= MOST_TEXT_BYTES else ""
    execution.side, execution.particulars = _SIDES.get(get("54", "")), read_particulars(fields)
    execution.symbol, execution.isin = (name[:MOST_TEXT_BYTES] for name in names(fields))
    if execution.status == "revised":
        return execution, ""
    total = _if_readable(read_quantity, fields, "14")
    has_traded = status == "2" or (exec_type not in _FILLS and _if_readable(read_quantity, fields, "32"))
    execution.total = None if total is None and has_traded else total or 0
    execution.average = _if_readable(read_average, fields, "6") or 0
    if get("423", "2") != "2" or get("854", "0") != "0":
        raise Unreadable("unsupported", "PriceType(423) and QtyType(854) must be for shares")
    if exec_type in _FILLS and get("20") != "3":
        try:
            _read_fill(execution, fields)
        except Unreadable as fault:
            if not (execution.status == "done" and total and execution.average):  # else its totals tell
                raise
            return execution, fault.text
    if status not in _STATUSES:
        return execution, "" if execution.quantity else "OrdStatus(39) must say how the order stands"
    if total is None and execution.status == "done" and status != "2":
        return execution, "CumQty(14) must say how much was filled before the order ended"
    return execution, ""


def _order_id(fields: Fields) -> str:
    """The venue never replaces an order, so OrigClOrdID(41) can only be the order's own ID."""
    if fields.get("41", "NONE") != "NONE":
        return read_id(fields, "41", "OrigClOrdID(41)")
    return read_id(fields, "11", "ClOrdID(11)")


def _outcome(fields: Fields) -> Literal["open", "done", "rejected", "revised"]:
    if fields.get("20") in ("1", "2") or fields["150"] in ("G", "H"):
        return "revised"
    return "rejected" if fields.get("39") == "8" else "done" if fields.get("39") in _OVER else "open"


def _read_fill(execution: BrokerExecution, fields: Fields) -> None:
    quantity = read_quantity(fields.get("32", ""), "LastQty(32)")
    if quantity:
        price = read_average(fields.get("31", ""), "LastPx(31)")
        if not price:
            raise Unreadable("bad_price", "LastPx(31) must be above zero")
        execution.exec_id = read_id(fields, "17", "ExecID(17)")
        execution.quantity, execution.price = quantity, price


def _if_readable(read: Callable[[str, str], int], fields: Fields, tag: str) -> int | None:
    try:
        return read(fields.get(tag, ""), tag)
    except Unreadable:
        return None

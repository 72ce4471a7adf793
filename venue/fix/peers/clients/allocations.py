"""An order's accounts, AllocationInstructions (J), and their answers (P) (ORD-9)."""

from collections.abc import Iterator
from typing import Literal

from venue.core.model.accounts import OrderAccounts, Shares
from venue.core.model.commands import Allocate, Fault
from venue.core.model.events import AllocationAnswer
from venue.core.model.units import SCALE
from venue.fix.peers.clients.echoes import read_echo
from venue.fix.peers.clients.terms import choose, read_settlement
from venue.fix.peers.security import read_particulars, read_stock
from venue.fix.peers.values import (
    MOST_TEXT_BYTES,
    SIDES,
    Fields,
    Unreadable,
    day_text,
    is_repeat,
    read_average,
    read_date,
    read_quantity,
    reason_text,
)
from venue.fix.wire.framing import clean, timestamp
from venue.fix.wire.inbound import Inbound, whole_number

_ACTIONS: dict[str, Literal["new", "replace", "cancel"]] = {"0": "new", "1": "replace", "2": "cancel"}
_WAREHOUSE = "7"  # AllocType(626)
_NO_ORDER = "MANUAL"  # FIX's ClOrdID for an order that did not come by FIX
_LEAST_DECIMALS, _MOST_DECIMALS = 2, 6  # to which an average is compared
_STATUSES = {"taken": 0, "rejected": 1, "received": 3}
_REJECT_CODES = {"quantity": 1, "price": 2, "order": 5, None: 7}


def read_order_accounts(message: Inbound) -> OrderAccounts | None:
    shares = _read_shares(message) if "79" in message.fields or "80" in message.fields else None
    return OrderAccounts(shares, message.fields.get("70", "")) if shares else None


def read_allocation(session: str, message: Inbound) -> Allocate:
    fields = message.fields
    command = Allocate(session, fields["70"], _ACTIONS.get(fields["71"], "new"), fields.get("72", ""))
    command.repeat, command.echo = is_repeat(fields), read_echo(fields)
    try:
        command.day = read_date(fields["75"], "TradeDate(75)") if "75" in fields else None
        if choose(_ACTIONS, fields["71"], "AllocTransType(71)") != "new" and not command.ref_id:
            raise Unreadable("missing_tag", "RefAllocID(72) must name the allocation that is replaced or cancelled")
        if command.action != "cancel":
            _read_terms(command, message)
    except Unreadable as fault:
        command.fault = Fault(fault.code, fault.text)
    return command


def allocation_answer(answer: AllocationAnswer) -> str:
    body = f"70={clean(answer.client_id)}\x0175={day_text(answer.day)}\x0160={timestamp(answer.time_us)}\x01"
    body += f"87={_STATUSES[answer.status]}\x01"
    if answer.status == "rejected":
        body += f"88={_REJECT_CODES[answer.about]}\x01"
    return body + (reason_text(answer.code, answer.text) if answer.code else "")


def _read_terms(command: Allocate, message: Inbound) -> None:
    fields = message.fields
    if fields.get("626") == _WAREHOUSE or fields.get("893") == "N":
        raise Unreadable("unsupported", "the venue holds no shares back, and takes an allocation only in one message")
    command.symbol, command.isin = read_stock(fields)
    command.particulars = read_particulars(fields)
    command.side = choose(SIDES, fields.get("54", ""), "Side(54)")
    command.quantity = read_quantity(fields.get("53", ""), "Quantity(53)")
    command.accounts = _read_shares(message)
    command.settlement = read_settlement(fields)
    orders = ((each.get("11", ""), each.get("37", "")) for each in _entries(message, "11", "37"))
    command.orders = tuple(ids for ids in orders if ids != (_NO_ORDER, ""))
    command.fills = tuple(each["17"] for each in _entries(message, "17"))
    command.average = read_average(fields.get("6", "0")[:64], "AvgPx(6)")
    written = max(len(fields.get("6", "").partition(".")[2].rstrip("0")), _LEAST_DECIMALS)
    decimals = whole_number(fields["74"]) if "74" in fields else written
    command.average_error = SCALE // 10 ** min(decimals, _MOST_DECIMALS)


def _read_shares(message: Inbound) -> Shares:
    """An account may be named twice, as it is once for each price by some order systems."""
    shares: Shares = {}
    entries = list(_entries(message, "79", "80"))
    for entry in entries:
        account = entry.get("79", "").strip()
        if not account or ("80" not in entry and len(entries) > 1):
            raise Unreadable("bad_allocation", "each of several accounts needs AllocAccount(79) and AllocQty(80)")
        try:
            shares[account] = shares.get(account, 0) + read_quantity(entry.get("80", "0"), "AllocQty(80)")
        except Unreadable as fault:
            raise Unreadable("bad_allocation", fault.text) from None
        if "80" in entry and len(entries) == 1 and not shares[account]:
            raise Unreadable("bad_allocation", "the only account has no shares")
    return shares


def _entries(message: Inbound, *tags: str) -> Iterator[Fields]:
    """A repeating group's entries, with only these of its tags. The first begins one, as does any that recurs."""
    entry: Fields = {}
    for tag, value in message.pairs():
        if tag in tags:
            if len(value) > MOST_TEXT_BYTES:
                raise Unreadable("malformed", f"tag {tag} is longer than {MOST_TEXT_BYTES} bytes")
            if entry and (tag == tags[0] or tag in entry):
                yield entry
                entry = {}
            entry[tag] = value
    if entry:
        yield entry

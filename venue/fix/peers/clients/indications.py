"""An order management system's IOIs, as commands (IND-1)."""

from typing import Literal

from venue.core.model.commands import Fault, Indicate
from venue.fix.peers.clients.echoes import read_echo
from venue.fix.peers.clients.orders import read_trader
from venue.fix.peers.security import read_particulars, read_stock
from venue.fix.peers.values import Fields, Unreadable, is_repeat, nearest_side, read_price, read_quantity
from venue.fix.wire.inbound import Inbound

_ACTIONS: dict[str, Literal["new", "replace", "cancel"]] = {"N": "new", "R": "replace", "C": "cancel"}


def read_indication(session: str, is_hub: bool, message: Inbound) -> Indicate:
    fields = message.fields
    get = fields.get
    action = _ACTIONS.get(fields["28"], "new")
    indication = Indicate(
        session=session,
        ioi_id=fields["23"],
        action=action,
        ref_id=get("26", ""),
        symbol=get("55", ""),
        side=nearest_side(get("54", "")),
        quantity=0,
    )
    indication.trader, indication.repeat, indication.seq = read_trader(fields, is_hub), is_repeat(fields), message.seq
    indication.echo = read_echo(fields)
    try:
        if fields["28"] not in _ACTIONS:
            raise Unreadable("unsupported", "IOITransType(28) must be one of N, R, C")
        if action != "new" and not indication.ref_id:
            raise Unreadable("missing_tag", "IOIRefID(26) must name the indication that is replaced or cancelled")
        if action != "cancel":
            _read_terms(indication, fields)
    except Unreadable as fault:
        indication.fault = Fault(fault.code, fault.text)
    return indication


def _read_terms(indication: Indicate, fields: Fields) -> None:
    indication.symbol, indication.isin = read_stock(fields)
    indication.particulars = read_particulars(fields)
    if fields.get("54") == "5":
        raise Unreadable("short_sale", "an indication cannot be a short sale")
    if fields.get("54") not in ("1", "2"):
        raise Unreadable("unsupported", "Side(54) must be 1 or 2")
    indication.quantity = read_quantity(fields.get("27", ""), "IOIQty(27)")
    indication.placed_away = read_quantity(fields.get("20002", "0"), "PlacedAwayQty(20002)")
    if "44" in fields:
        indication.limit = read_price(fields["44"], "Price(44)")

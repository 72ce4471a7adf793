"""A client's orders and requests about them, as commands. What is wrong with one travels with it, as a `Fault`."""

from venue.config.model import FixSession
from venue.core.model.commands import AmendOrder, AskMassStatus, AskStatus, CancelOrder, Fault, MassCancel, NewOrder
from venue.fix.peers.clients.allocations import read_order_accounts
from venue.fix.peers.clients.echoes import ECHOED_TAGS, read_echo
from venue.fix.peers.clients.terms import (
    RARE_TAGS,
    RATE_TAG,
    choose,
    implied_peg,
    read_destination,
    read_instructions,
    read_terms,
)
from venue.fix.peers.security import PARTICULAR_TAGS, read_particulars, read_stock
from venue.fix.peers.values import SIDES, Fields, Unreadable, is_repeat, nearest_side
from venue.fix.wire.inbound import Inbound

_CLIENT_ROLE = "3"
_ONE_STOCK, _ALL_STOCKS = "1", "7"
_SAYS_MORE = PARTICULAR_TAGS | ECHOED_TAGS


class OrderReader:
    """`session` is the core's name for it, which on a hub is that of one firm's part (WHO-7)."""

    def __init__(self, session: str, settings: FixSession) -> None:
        self._session, self._names, self._is_full = session, settings.conditional_tags, settings.reports == "full"
        self._conditional_tag, self._firm_up_tag = str(self._names.tag), str(self._names.firm_up_id_tag)
        self._rare = RARE_TAGS | {self._conditional_tag, self._firm_up_tag, "23012"}
        self._unusual = self._rare | _SAYS_MORE | {"43", "97"}
        self._rate_tag = "" if RATE_TAG in (self._conditional_tag, self._firm_up_tag) else RATE_TAG
        self._is_hub = settings.role == "hub"

    def new_order(self, message: Inbound) -> NewOrder:
        fields = message.fields
        symbol, isin = read_stock(fields)
        side, is_plain = SIDES.get(fields["54"]), self._unusual.isdisjoint(fields)
        order = NewOrder(self._session, fields["11"], symbol, side or nearest_side(fields["54"]), 0)
        order.isin, order.account = isin, fields.get("1", "")
        order.short, order.repeat = fields["54"] == "5", not is_plain and is_repeat(fields)
        destination = read_destination(fields) if "100" in fields else ""
        if destination or self._is_full or not (is_plain or _SAYS_MORE.isdisjoint(fields)):
            order.particulars, order.echo = read_particulars(fields, destination), read_echo(fields, self._is_full)
            order.trader = read_trader(fields, self._is_hub)
        try:
            read_terms(order, fields, side)
            if not (is_plain or self._rare.isdisjoint(fields)):
                self._read_rare_terms(order, message)
            if fields["40"] != "2" and order.peg is None:
                order.peg = implied_peg(order, fields["40"])
        except Unreadable as fault:
            order.fault = Fault(fault.code, fault.text)
        return order

    def amendment(self, message: Inbound) -> AmendOrder:
        fields = message.fields
        symbol, isin = read_stock(fields) if "55" in fields or "48" in fields else ("", "")
        side = SIDES.get(fields["54"])
        amendment = AmendOrder(self._session, fields["11"], fields["41"], 0, symbol=symbol, isin=isin, side=side)
        amendment.short, amendment.repeat = fields["54"] == "5", is_repeat(fields)
        amendment.account, amendment.client = fields.get("1", ""), fields.get("109") or _party(message, _CLIENT_ROLE)
        amendment.particulars = read_particulars(fields, read_destination(fields))
        amendment.echo = read_echo(fields, self._is_full)
        try:
            read_terms(amendment, fields, side)
            read_instructions(amendment, message, self._rate_tag)
            amendment.accounts = read_order_accounts(message)
            if self._conditional_tag in fields:
                amendment.conditional = self._is_conditional(fields[self._conditional_tag])
        except Unreadable as fault:
            amendment.fault = Fault(fault.code, fault.text)
        return amendment

    def cancel(self, message: Inbound) -> CancelOrder:
        fields = message.fields
        return CancelOrder(self._session, fields["11"], fields["41"], is_repeat(fields), echo=read_echo(fields))

    def status(self, message: Inbound) -> AskStatus:
        fields = message.fields
        symbol, side = fields.get("55") or fields.get("48", ""), nearest_side(fields["54"])
        return AskStatus(self._session, fields["11"], symbol, side, fields.get("790", ""), read_echo(fields))

    def mass_cancel(self, message: Inbound) -> MassCancel:
        fields = message.fields
        command = MassCancel(self._session, fields["11"], repeat=is_repeat(fields))
        command.scope, command.echo = fields["530"], read_echo(fields)
        try:
            _read_scope(command, fields, "530", "MassCancelRequestType(530)")
        except Unreadable as fault:
            command.fault = Fault(fault.code, fault.text)
        return command

    def mass_status(self, message: Inbound) -> AskMassStatus:
        fields = message.fields
        command = AskMassStatus(self._session, fields["584"], echo=read_echo(fields))
        _read_scope(command, fields, "585", "MassStatusReqType(585)")
        return command

    def is_firm_up(self, message: Inbound) -> bool:
        return message.kind == "D" and message.fields.get(self._conditional_tag) == self._names.firm_up

    def _read_rare_terms(self, order: NewOrder, message: Inbound) -> None:
        fields = message.fields
        get = fields.get
        order.client = get("109") or _party(message, _CLIENT_ROLE)
        order.covered, order.no_invitations = get("20001") == "Y", get("20006") == "Y"
        read_instructions(order, message, self._rate_tag)
        order.accounts = read_order_accounts(message)
        if self._conditional_tag in fields:
            order.conditional = self._is_conditional(fields[self._conditional_tag])
            order.firm_up_id = None if order.conditional else get(self._firm_up_tag, "")
        elif self._firm_up_tag in fields:
            flag = f"{self._conditional_tag}={self._names.firm_up}"
            raise Unreadable("bad_firm_up", f"an order that quotes a firm-up request needs {flag}")
        elif "23012" in fields:  # to ignore it would make a firm order of a conditional one
            raise Unreadable("unsupported", f"this session marks conditional orders in tag {self._conditional_tag}")

    def _is_conditional(self, kind: str) -> bool:
        choices = {self._names.conditional: True, self._names.firm_up: False}
        return choose(choices, kind, f"tag {self._conditional_tag}")


def read_trader(fields: Fields, is_hub: bool) -> str:
    """A hub moves its client's SenderSubID(50) to OnBehalfOfSubID(116), or else passes it on as it is."""
    return (is_hub and fields.get("116")) or fields.get("50", "")


def _party(message: Inbound, role: str) -> str:
    name = ""
    for tag, value in message.pairs():
        if tag == "448":
            name = value
        elif tag == "452" and value == role:
            return name
    return ""


def _read_scope(command: MassCancel | AskMassStatus, fields: Fields, tag: str, name: str) -> None:
    if choose({_ONE_STOCK: True, _ALL_STOCKS: False}, fields[tag], name):
        command.symbol, command.isin = read_stock(fields)
        command.particulars = read_particulars(fields)
    if "54" in fields:
        command.side = choose(SIDES, fields["54"], "Side(54)")

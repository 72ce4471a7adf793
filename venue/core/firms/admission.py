"""Who may trade what, and when (WHO, MKT-6, MKT-10). Orders and indications pass the same checks."""

from venue.core.firms.participants import Participant, Participants
from venue.core.market.stock import Stock
from venue.core.model.terms import TRADING_ROLES, Book, Refusal


def named_client(participants: Participants, owner: Participant, client: str) -> Participant:
    """The firm that an order is for (WHO-3). Only an outsourced desk names one."""
    if not owner.setup.clients:
        return owner
    if client not in owner.setup.clients or client not in participants.firms:
        raise Refusal("client_required", "the order must name one of the desk's listed clients", "WHO-3")
    return participants.firms[client]


def not_carried(hub: Participant) -> Refusal:
    if hub.standing.suspended:
        return Refusal("not_permitted", "the hub is suspended", "OPS-2")
    return Refusal("not_permitted", "a hub's message must name one of the firms listed for it", "WHO-7")


def check_carried(sender: Participant) -> None:
    """Only what a hub may not carry comes as its own."""
    if sender.setup.role == "hub":
        raise not_carried(sender)


def check_standing(firm: Participant) -> None:
    if firm.may_trade:
        return
    check_carried(firm)
    if firm.setup.role not in TRADING_ROLES:
        raise Refusal("not_permitted", f"a {firm.setup.role} cannot trade", "WHO-1")
    if not firm.setup.qualified:
        raise Refusal("not_permitted", "the firm is not stated to be a qualified investor", "WHO-2")
    raise Refusal("not_permitted", "the firm is suspended", "WHO-2")


def check_access(owner: Participant, firm: Participant, stock: Stock, book: Book) -> None:
    """What must stay true for as long as an order or an indication is open."""
    market = stock.market.setup
    for party in (owner,) if firm is owner else (owner, firm):
        check_standing(party)
        if book in party.setup.denied_books or market.code in party.setup.denied_markets:
            raise Refusal("not_permitted", "the firm has no access to this book or market", "WHO-2")
    if owner.setup.role == "partner":
        if book != "block":
            raise Refusal("not_permitted", "partners trade only in the block book", "LIM-1")
        if market.partners == "none":
            raise Refusal("not_permitted", "this market has no partners", "AUTO-7")
    if stock.restricted:
        raise Refusal("restricted", "the venue does not trade this instrument", "MKT-10")
    if stock.instrument.type == "other" and book not in market.warrant_books:
        raise Refusal("restricted", f"warrants and the like do not trade in the {book} book", "MKT-10")
    if stock.symbol in firm.setup.restricted:
        raise Refusal("restricted", "the stock is on the firm's restricted list", "ORD-2")
    if market.investor_ids and market.code not in firm.setup.investor_ids:
        raise Refusal("investor_id_required", f"the firm has no investor ID for {market.code}", "WHO-4")


def check_hours(stock: Stock, book: Book, now_us: int) -> None:
    if not stock.market.takes_orders(book, now_us):
        if book not in stock.market.hours:
            raise Refusal("unsupported", f"this market has no {book} book", "MKT-4")
        cause = f"the {book} book has closed for the day" if stock.market.trading else "today is not a trading day"
        raise Refusal("market_closed", cause, "MKT-6")


def check_not_halted(stock: Stock) -> None:
    if stock.halted:
        raise Refusal("halted", "the operator has halted trading", "OPS-1")

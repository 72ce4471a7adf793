"""Events in plain words."""

from venue.core.model.commands import Command, NewOrder, SetPrice
from venue.core.model.events import Allocation, BrokerOrder, BrokerReport, Report, TradeStep
from venue.core.model.rows import Order
from venue.core.model.units import format_decimal

_PAST = {"buy": "bought", "sell": "sold"}
_BY_THE_OPERATOR = {
    "cancel": "The operator cancelled the trade",
    "correct": "The operator corrected the trade",
    "error_account": "The operator moved the trade to the error account",
    "retry": "The operator offered the report to the brokers again",
    "resolve": "The operator noted that it was reported by other means",
    "exception": "It went to the exception queue",
}


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def limit_in_words(limit: int | None) -> str:
    return "no limit" if limit is None else f"limit {format_decimal(limit)}"


def entered(report: Report, order: Order, command: NewOrder | None) -> str:
    sender = order.owner if order.owner == order.firm else f"{order.owner}, for {order.firm},"
    kind = "a firm-up order" if order.firm_up else "a conditional order" if order.conditional else "an order"
    terms = [limit_in_words(report.limit)]
    if order.peg and order.book == "limit":
        terms.append(f"{order.peg} peg")
    if command and command.min_quantity:
        terms.append(f"at least {command.min_quantity:,} at a time")
    if order.time_in_force != "day":
        terms.append(order.time_in_force.replace("_", " "))
    if order.routing != "here":
        terms.append(f"routed as {order.routing.replace('_', '-')}")
    if order.participation_pct:
        terms.append(f"following {format_decimal(order.participation_pct)}% of the volume")
    side = "sell short" if report.short else report.side
    wish = f"{sender} sent {kind} to {side} {report.quantity:,} {report.symbol} in the {report.book} book"
    return f"{wish}, {', '.join(terms)}."


def reported(report: Report) -> str:
    """What a report told its owner, after the first."""
    deal = f"{report.last_quantity:,} at {format_decimal(report.last_price)}"
    match report.kind:
        case "fill":
            where = f" on {report.elsewhere}" if report.elsewhere else ""
            price = ", an indicative price" if report.indicative else ""
            return f"{capitalised(_PAST[report.side])} {deal}{price}{where}. {report.left:,} left."
        case "amended":
            return f"Amended to {report.quantity:,}, {limit_in_words(report.limit)}. {report.left:,} left."
        case "pending_cancel" | "pending_amend":
            return f"A request to {report.kind.removeprefix('pending_')} it waited for its broker."
        case "cancelled":
            return f"Cancelled with {report.filled:,} filled: {report.text or 'its owner asked'}."
        case "expired":
            return f"Expired with {report.filled:,} filled."
        case "firm_up":
            return "Cancelled with a request to firm up."
        case "corrected":
            return f"A fill was corrected to {deal}: {report.text}."
        case "trade_cancelled":
            return f"A fill of {deal} was taken back: {report.text}."
    return f"{capitalised(report.kind)}."


def one_side(report: Report, firm: str) -> str:
    """A report about a trade, with nothing of the order beyond this fill."""
    deal = f"{report.last_quantity:,} {report.symbol} at {format_decimal(report.last_price)}"
    if report.kind == "fill":
        return f"{firm} {_PAST[report.side]} {deal}{', an indicative price' if report.indicative else ''}."
    if report.kind == "corrected":
        return f"{firm} was told that its fill is now {deal}: {report.text}."
    return f"{firm} was told that its fill is taken back: {report.text}."


def matched(allocation: Allocation, taker: Order | None, traded: bool, moved: bool = False) -> str:
    """`taker` is None while it is hidden. In the limit book the price is its working price, so that is hidden too."""
    if taker is None:
        return "Matched with an order that may not be shown yet."
    who = f"{taker.firm}'s {taker.side} order"
    price = format_decimal(allocation.price)
    at = {"block": f"at {price}", "limit": f"with a working price of {price}"}.get(taker.book, "at the day's price")
    if allocation.round:
        return f"{who} matched {at}. A conditional order had a share, so a round opened and nothing traded yet."
    if not any(share.quantity for share in allocation.shares):
        return f"{who} looked for contras {at}, and nothing traded."
    if moved:
        return f"{who} was the taker, {at}. The exchange does not take that price, so it was moved to a tick (MKT-18)."
    return f"{who} was the taker, {at}." if traded else f"{who} matched {at}, to be completed on the exchange."


def trade_step(step: TradeStep) -> str:
    lead = _BY_THE_OPERATOR.get(step.step)
    text = f"{lead}: {step.text}" if lead and step.text else lead or capitalised(step.text)
    return text.rstrip(":. ") + "."


def new_day_price(book: str, command: Command) -> str:
    """Why a final trade in the close or vwap book is corrected (FWD-4)."""
    source = "The operator gave" if isinstance(command, SetPrice) else "The feed sent"
    figure = "close" if book == "close" else "VWAP"
    return f"{source} a different {figure}. The trade had not been reported, so it was corrected to that."


def broker_report(report: BrokerReport) -> str:
    what = {"new": "The trade", "cancel": "Its cancellation", "replace": "Its correction"}[report.action]
    return f"{what} was reported to {report.session}, to settle on {report.settlement_day}."


def broker_order(order: BrokerOrder, with_terms: bool) -> str:
    terms = f" for {order.quantity:,}, {limit_in_words(order.limit)}," if with_terms else ""
    return f"A {order.side} order{terms} went to {order.session} for the exchange."

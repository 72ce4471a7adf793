"""Staff's looks and acts, in words and with nothing of an order that the reader may not see."""

import re
from urllib.parse import unquote

from msgspec import Struct

from venue.core.kernel.ids import LENGTH
from venue.core.model import commands
from venue.core.model.events import Created, Refused
from venue.core.model.units import format_decimal
from venue.core.views.staff import Sight
from venue.record.journal.steps import decode_step
from venue.web.http.values import time_text

WITHHELD = "(withheld)"
_LETTERS = re.compile(rf"[a-z]{{{LENGTH},}}")
# A search for a firm, a stock or a ClOrdID by one who sees live orders hints at what is live.
_SEARCH = re.compile(r"(\b(?:firm|symbols?|q|client_id)=|/v1/stocks/)[^&]*")
_SEE_LIVE_ORDERS = ("operator", "desk", "coverage")
_SEARCHES_OF_LIVE = re.compile(r"/(orders|indications|stocks|stream)\b")


class Look(Struct):
    time: str
    user: str
    role: str
    method: str
    path: str
    status: int


class Act(Struct):
    time: str
    user: str
    action: str
    text: str
    subject: str | None
    refused: str | None  # the reason code


def is_start(command: commands.Configure) -> bool:
    return command.by in ("", "start-up")


def redacted(text: str, sight: Sight) -> str:
    """Take out the IDs of what is hidden, even one that is run together with other letters."""

    def judge(found: re.Match[str]) -> str:
        word = found[0]
        starts = range(len(word) - LENGTH + 1)
        return WITHHELD if any(sight.hides(word[start : start + LENGTH]) for start in starts) else word

    return text if sight.sees_all else _LETTERS.sub(judge, text)


def show_look(data: bytes, sight: Sight) -> Look:
    time_us, look, _ = decode_step(data)
    assert isinstance(look, commands.StaffAccess)
    path = unquote(look.path)
    if not sight.sees_all and look.role in _SEE_LIVE_ORDERS and _SEARCHES_OF_LIVE.search(path):
        path = _SEARCH.sub(rf"\1{WITHHELD}", path)
    # What the reader typed is left alone: were it redacted, trying an ID would tell whether it is live.
    if look.role in _SEE_LIVE_ORDERS:
        path = redacted(path, sight)
    return Look(time_text(time_us), look.user, look.role, look.method, path, look.status)


def show_act(data: bytes, sight: Sight) -> Act | None:
    time_us, command, answers = decode_step(data)
    user = getattr(command, "by", "") or getattr(command, "staff", "")
    if isinstance(command, commands.Configure) and is_start(command):
        return None
    refused = next((event for event in answers if isinstance(event, Refused)), None)
    created = next((event.id for event in answers if isinstance(event, Created)), "")
    subject = created or getattr(command, "order_id", "") or getattr(command, "trade_id", "")
    subject = subject or (refused.subject if refused else "")
    action = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", type(command).__name__).lower()
    if sight.hides(subject):
        return Act(time_text(time_us), user, action, "The details are withheld while the order is live.", None, None)
    text = _because(_in_words(command), getattr(command, "reason", ""))
    # A finding is left alone: were it redacted, compliance could try an ID in one to learn whether it is live.
    if isinstance(command, commands.ReviewAlert):
        subject = command.alert_id
    else:
        text = redacted(text, sight)
    return Act(time_text(time_us), user, action, text, subject or None, refused.code if refused else None)


def _in_words(command: commands.Command) -> str:
    match command:
        case commands.Configure():
            return f"Changed: {'; '.join(command.changes)}" if command.changes else "Reloaded, with nothing changed"
        case commands.Halt():
            return f"Halted {_scope(command)}, {'cancelling' if command.cancel_orders else 'holding'} open orders"
        case commands.Resume():
            return f"Resumed {_scope(command)}"
        case commands.ForceCancel(order_id=""):
            return f"Cancelled every order {f'of {command.firm}' if command.firm else f'in {command.symbol}'}"
        case commands.ForceCancel() | commands.CancelOrder():
            return "Cancelled an order"
        case commands.EndIndications():
            return "Ended an indication" if command.indication_id else "Ended every indication"
        case commands.SuspendFirm():
            return f"{'Suspended' if command.suspended else 'Reinstated'} {command.firm}"
        case commands.BarConditionals():
            return f"{'Barred' if command.barred else 'Lifted the bar on'} {command.firm}'s conditional orders"
        case commands.RestrictStock():
            return f"{'Restricted' if command.restricted else 'Lifted the restriction of'} {command.symbol}"
        case commands.CloseEarly():
            return f"Closed {command.market} early{f', at {time_text(command.at_us)}' if command.at_us else ''}"
        case commands.LiftSuspension():
            return f"Lifted the suspension of {command.symbol}"
        case commands.SetPrice():
            which = f"previous day's {command.kind}" if command.previous_day else command.kind
            return f"Gave {format_decimal(command.price)} as the {which} of {command.symbol}"
        case commands.ReviseTrade():
            return _revision(command)
        case commands.ClearException():
            return "Retried a report" if command.action == "retry" else "Resolved a report"
        case commands.ReleaseBrokerOrder():
            return "Released an order to a broker"
        case commands.AnswerInstruction():
            outcome = "took" if command.taken else "rejected"
            return _because(f"Noted that a broker {outcome} the allocation {command.instruction_id}", command.text)
        case commands.ReviewAlert():
            return "Took up an alert" if command.action == "take" else _because("Closed an alert", command.finding)
        case commands.NewOrder():
            return f"Placed an order for {command.owner}: {command.side} {command.quantity:,} {command.symbol}"
        case commands.AmendOrder():
            limit = "no limit" if command.limit is None else f"limit {format_decimal(command.limit)}"
            return f"Amended an order of {command.owner} to {command.quantity:,}, {limit}"
        case commands.Elect():
            made = ", ".join(f"{name} {'on' if value else 'off'}" for name, value in command.elections.items())
            return f"Changed the elections of {command.firm}: {made}"
    return type(command).__name__


def _scope(command: commands.Halt | commands.Resume) -> str:
    return command.symbol or (f"the market {command.market}" if command.market else "the whole venue")


def _revision(command: commands.ReviseTrade) -> str:
    ground = f" ({command.ground})" if command.ground else ""
    if command.action == "error_account":
        return "Moved a trade to the error account"
    if command.action == "cancel":
        return f"Cancelled a trade{ground}"
    terms = [f"{command.quantity:,} shares"] if command.quantity is not None else []
    terms += [f"price {format_decimal(command.price)}"] if command.price is not None else []
    return f"Corrected a trade to {' and '.join(terms) or 'nothing new'}{ground}"


def _because(text: str, reason: str) -> str:
    return f"{text}: {reason}" if reason else text

"""Each command of `venue ctl`, and the call that it makes."""

import argparse
from typing import Any, NamedTuple, get_args

from venue.core.model.rows.restores import LooseKind
from venue.core.model.terms import Doubt

MOST_ROWS = 10_000  # that the venue gives of a list that has no pages


class Argument:
    """It goes into the path if the path names it, else the query or the body. The keywords are argparse's."""

    def __init__(self, flag: str, help: str, field: str = "", **keywords: Any) -> None:
        self.flag, self.keywords = flag, {"help": help, **keywords}
        self.field = field or flag.lstrip("-").replace("-", "_")


class Call(NamedTuple):
    name: str
    summary: str
    method: str
    path: str
    arguments: tuple[Argument, ...] = ()
    one_of: tuple[Argument, ...] = ()
    columns: str = ""  # of a table; by default all
    paged: bool = False
    question: str = ""  # asked at a terminal first; `{}` is what the arguments name
    previewed: bool = False  # a GET of the same path gives warnings, which come before the question
    done: str = "Done."


def whole_number(text: str) -> int:
    try:
        return int(text.replace(",", ""))
    except ValueError:
        raise argparse.ArgumentTypeError("must be a whole number") from None


def _row_limit(text: str) -> int:
    if not 0 <= (rows := whole_number(text)) <= MOST_ROWS:
        raise argparse.ArgumentTypeError(f"must be from 1 to {MOST_ROWS:,}, or 0 for all")
    return rows or MOST_ROWS


def _look(name: str, summary: str, *arguments: Argument, path: str = "", columns: str = "") -> Call:
    return Call(name, summary, "GET", path or f"/ops/{name}", arguments, columns=columns)


def _list(name: str, summary: str, *arguments: Argument, path: str = "", columns: str = "") -> Call:
    return _look(name, summary, *arguments, path=path, columns=columns)._replace(paged=True)


def _act(name: str, summary: str, path: str, *arguments: Argument, **more: Any) -> Call:
    return Call(name, summary, "POST", path, arguments, **more)


DAYS = (
    Argument("--from", "the first day, as 2026-03-10", metavar="DAY"),
    Argument("--to", "the last day", metavar="DAY"),
)
NARROWING = (Argument("--firm", "only this firm's"), Argument("--symbol", "only in this stock"))
_STATE = Argument("--state", "only these", choices=("open", "finished"))
_USER = Argument("--by", "only this user's", "user", metavar="USER")
_MOST = Argument("--limit", "the most rows (1000); 0 for all", type=_row_limit, metavar="N")
_FIRM, _SYMBOL = Argument("firm", "the firm's name"), Argument("symbol", "the stock")
_INSTRUCTION = Argument("id", "the instruction's ID")
_SESSION = Argument("session", "its SenderCompID")
_TRADE, _ORDER = Argument("trade", "the trade's ID"), Argument("order", "the order's ID")
_NAME, _KEY = Argument("name", "the user"), Argument("id", "the key's ID")
_ALERT = Argument("alert", "the alert's ID")
_REASON = Argument("--reason", "why, for the record", required=True)
_WHY = Argument("--reason", "why, for the record and for staff")
_GROUND = Argument("--ground", "needed in the block book", choices=("error", "consent"))
_QUANTITY = Argument("--quantity", "the new quantity", type=whole_number, metavar="N")
_NEW_PRICE = Argument("--price", "the new price")
_LIMIT = Argument("--limit", "the limit price", metavar="PRICE")
_MINIMUM = Argument("--min-quantity", "the least to trade at a time", type=whole_number, metavar="N")
_SCOPE = (
    Argument("--symbol", "one stock"),
    Argument("--market", "one market"),
    Argument("--venue", "the whole venue", "-", action="store_const", const="the whole venue"),
)
_DAY_PRICE = (
    _SYMBOL,
    Argument("kind", "which price", choices=("close", "vwap")),
    Argument("price", "the price"),
    Argument("--previous-day", "put the last trading day's right", action="store_const", const=True),
)
_REPORT = "trade action state due overdue broker rejected_by symbol quantity price reason"
_DESK_ORDER = "id firm symbol side quantity filled limit book state"
_SCORES = "requests firm_up_pct matches action_pct orders resting_seconds trades alerts contra_mark_outs"
_ORDERS = "id time firm symbol side book quantity filled limit state staff client_id"

# fmt: off
GROUPS: dict[str, tuple[Call, ...]] = {
    "Markets and sessions": (
        _look("markets", "each market's hours, feed and brokers",
              columns="market state day books stocks quoted last_quote brokers closed_early unsound"),
        _look("calendar", "coming holidays, half days and settlement dates",
              Argument("--market", "only this one", type=str.upper, metavar="CODE"),
              Argument("--from", "the first day (today)", metavar="DAY"),
              Argument("--days", "how many, up to 366 (90)", type=whole_number, metavar="N"),
              Argument("--all", "ordinary days too", action="store_const", const="true")),
        _look("feeds", "how far behind each feed is, in seconds"),
        _look("halts", "the halts that stand"),
        _act("halt", "halt a stock, a market or the venue", "/ops/halt",
             Argument("--orders", "what happens to open orders (hold)", choices=("hold", "cancel")), _WHY,
             one_of=_SCOPE, question="Halt {}?", done="Halted."),
        _act("resume", "lift the halt of the same scope", "/ops/resume", _WHY, one_of=_SCOPE, done="Lifted."),
        _act("close-early", "close a market for the day", "/ops/markets/{market}/close",
             Argument("market", "its code"), Argument("--at", "an ISO time with its zone (now)", metavar="TIME"),
             question="Close {} for the day? It cannot be opened again today."),
        _list("stocks", "stocks with their quotes", Argument("search", "part of a symbol or a name", nargs="?"),
              Argument("--market", "only this market's"),
              Argument("--stopped", "only halted, suspended or restricted ones", action="store_const", const="true"),
              Argument("--doubt", "only those without a sound quote: %(choices)s", choices=("any", *get_args(Doubt)),
                       metavar="CAUSE"),
              columns="symbol lot minimum bid ask sound last close vwap halted suspended restricted "
                      "restricted_for name why"),
        _act("restrict", "restrict a stock, ending its orders and indications", "/ops/stocks/{symbol}/restrict",
             _SYMBOL, _WHY, question="Restrict {}, and cancel its orders and indications?"),
        _act("unrestrict", "lift the operator's restriction of a stock", "/ops/stocks/{symbol}/unrestrict",
             _SYMBOL, _WHY),
        _act("lift-suspension", "lift a suspension that the feed never ended", "/ops/stocks/{symbol}/lift-suspension",
             _SYMBOL, _REASON, question="Lift the suspension ({})? Its orders may trade at once.", done="Lifted."),
        _act("price", "give today's close or VWAP in the feed's place, or put it right", "/ops/stocks/{symbol}/price",
             *_DAY_PRICE, question="Give the price ({})? Indicative fills become final at it.", previewed=True),
        _look("check-price", "what `price` would do, without doing it", *_DAY_PRICE, path="/ops/stocks/{symbol}/price"),
        _look("sessions", "FIX sessions with their sequence numbers, and the latest incident of each",
              columns="name firm role version connected next_in next_out last_heard peer unread_bytes untaken"),
        _look("incidents", "failed logons, Logouts and Rejects, with their causes",
              Argument("session", "only this one's", nargs="?"), _MOST, columns="time session kind count peer cause"),
        _look("messages", "a session's latest messages, decoded", _SESSION,
              Argument("--heartbeats", "those and TestRequests too", action="store_const", const="true"),
              Argument("--limit", "the most messages (100); 0 for all", type=_row_limit, metavar="N"),
              path="/ops/sessions/{session}/messages"),
        _act("disconnect", "log a session out", "/ops/sessions/{session}/disconnect",
             _SESSION, question="Disconnect {}? Its open orders may be cancelled."),
        _act("set-numbers", "set the sequence numbers of a session's next Logon", "/ops/sessions/{session}/numbers",
             _SESSION,
             Argument("--next-in", "the number that the venue expects next", type=whole_number, metavar="N"),
             Argument("--next-out", "the number that the venue sends next", type=whole_number, metavar="N"),
             question="Set the sequence numbers ({})?"),
    ),
    "Firms": (
        _look("firms", "standing, firm-up rates and use of limits",
              columns="name role suspended barred firm_up_requests firm_up_pct day_used_usd day_limit_usd connected "
                      "suspended_for barred_for"),
        _act("suspend", "the kill switch: cancel all of a firm's, and take no more", "/ops/firms/{firm}/suspend",
             _FIRM, _WHY, question="Suspend {}, and cancel its orders and indications?", done="Suspended."),
        _act("reinstate", "let a suspended firm trade again", "/ops/firms/{firm}/reinstate", _FIRM, _WHY),
        _act("bar", "bar a firm from conditional orders", "/ops/firms/{firm}/bar", _FIRM, _WHY,
             question="Bar {} from conditional orders?"),
        _act("unbar", "lift that bar", "/ops/firms/{firm}/unbar", _FIRM, _WHY),
        _look("measures", "partners and members against the guidelines"),
        _look("qualifications", "which members qualify for targeted invitations"),
    ),
    "Logins": (
        _act("login", "print a token for VENUE_TOKEN, so that one code serves many commands", "/login"),
        _act("logout", "end the login whose token is in VENUE_TOKEN", "/logout", done="Logged out."),
        _act("password", "change your own password; the new one is asked for, or read as one line", "/password"),
        _look("users", "users and staff, with their logins", path="/users",
              columns="name firm role administrator state logins own_password second_factor"),
        _look("logins", "how this node's configuration differs from the record's logins"),
        Call("end-logins", "log a user out everywhere", "DELETE", "/users/{name}/logins", (_NAME,),
             question="Log {} out everywhere?"),
        _act("reset-password", "give a user a password that it must change", "/users/{name}/password", _NAME,
             question="Reset the password of {}, end its logins and hold its keys?"),
        Call("reset-second-factor", "take away a user's second factor", "DELETE", "/users/{name}/second-factor",
             (_NAME,), question="Reset the second factor of {}?"),
        _act("withdraw-user", "withdraw a user's login, whatever the configuration says", "/users/{name}/withdraw",
             _NAME, question="Withdraw {} for good?", done="Withdrawn. Take the user out of each node's file too."),
        _look("keys", "API keys", Argument("--all", "of everyone whom you manage", action="store_const", const="true"),
              path="/keys"),
        _act("make-key", "make an API key, which is shown once", "/keys", Argument("label", "what it is for"),
             Argument("may", "what it may do", nargs="+", choices=("read", "blotter", "write")),
             Argument("--network", "only from here; can be repeated", "networks", action="append", metavar="NETWORK"),
             Argument("--expires", "an ISO time with its zone", metavar="TIME"), columns="id expires key"),
        Call("withdraw-key", "withdraw an API key", "DELETE", "/keys/{id}", (_KEY,), question="Withdraw the key {}?"),
        _act("confirm-key", "let a key that is held work again", "/keys/{id}/confirm", _KEY, columns="id user state"),
    ),
    "Orders": (
        _list("orders", "orders, newest first", _STATE, *NARROWING, *DAYS,
              Argument("--client-id", "only those that have had this ClOrdID", metavar="ID"), columns=_ORDERS),
        _list("indications", "indications, newest first", _STATE, *NARROWING, *DAYS),
        _look("matches", "live matches, without quantities", _MOST),
        _act("cancel", "cancel an order, or all of a firm's or a stock's", "/ops/cancel",
             one_of=(Argument("--order", "one order", metavar="ID"), *NARROWING), question="Cancel the orders ({})?"),
        _act("end-indications", "end an indication, or all of them", "/ops/indications/end",
             one_of=(Argument("--indication", "one indication", metavar="ID"),
                     Argument("--all", "every one", action="store_const", const=True)),
             question="End the indications ({})?"),
        _act("desk-order", "the desk: place an order for a customer", "/orders", _FIRM,
             Argument("side", "buy or sell", choices=("buy", "sell")),
             Argument("quantity", "shares", type=whole_number), _SYMBOL, _LIMIT, _MINIMUM,
             Argument("--book", "(block)", choices=("block", "limit", "close", "vwap")),
             Argument("--time-in-force", "(day)",
                      choices=("day", "good_till_cancel", "immediate_or_cancel", "fill_or_kill")),
             Argument("--expires", "an ISO time with its zone", metavar="TIME"),
             Argument("--peg", "in the limit book", choices=("mid", "primary", "market")),
             Argument("--routing", "(the firm's standing one)", choices=("here", "worked", "away", "follow_on")),
             Argument("--participation-pct", "a worked order's share of the volume", metavar="PERCENT"),
             Argument("--account", "to settle to"), Argument("--client", "for an outsourced desk"),
             question="Place the order ({})?", columns=_DESK_ORDER),
        Call("desk-amend", "the desk: amend an order", "PATCH", "/orders/{order}",
             (_ORDER, _QUANTITY, _LIMIT, _MINIMUM), columns=_DESK_ORDER),
        Call("desk-cancel", "the desk: cancel an order", "DELETE", "/orders/{order}", (_ORDER,), columns=_DESK_ORDER),
    ),
    "Trades and brokers": (
        _list("trades", "trades, newest first", *NARROWING, *DAYS,
              columns="id time symbol book quantity price buyer seller state broker"),
        _act("cancel-trade", "cancel a trade", "/ops/trades/{trade}/cancel", _TRADE, _REASON, _GROUND,
             question="Cancel the trade ({})?"),
        _act("correct-trade", "correct a trade's price, or lower its quantity", "/ops/trades/{trade}/correct",
             _TRADE, _NEW_PRICE, _QUANTITY, _REASON, _GROUND,
             question="Correct the trade ({})?", previewed=True),
        _look("check-correction", "what `correct-trade` would do to its value, without doing it",
              _TRADE, _NEW_PRICE, _QUANTITY, path="/ops/trades/{trade}/correct"),
        _act("take-trade", "move a trade to the error account", "/ops/trades/{trade}/error-account", _TRADE, _REASON,
             question="Move the trade to the error account ({})?"),
        _list("error-account", "the error account's positions", *DAYS),
        _look("exceptions", "trades that no broker has taken", _MOST, columns=_REPORT),
        _look("unreported", "reports that are unanswered, waiting or held", _MOST, columns=_REPORT),
        _act("retry", "offer a trade to its brokers afresh", "/ops/exceptions/{trade}/retry", _TRADE, _WHY,
             done="Offered to the brokers again."),
        _act("resolve", "note that a trade was reported by other means", "/ops/exceptions/{trade}/resolve",
             _TRADE, _REASON, question="Stop reporting the trade ({})?"),
        _look("allocations", "unsettled allocations, with a row for each account", NARROWING[0],
              Argument("--state", "only these", choices=("export", "sent", "unplaced", "taken", "rejected")),
              Argument("--broker", "only this session's"), _MOST,
              columns="id action state broker firm symbol side account quantity average settlement_date answer"),
        _act("allocation-taken", "note that a broker took an allocation", "/ops/allocations/{id}/taken", _INSTRUCTION,
             Argument("--reason", "what the broker said")),
        _act("allocation-rejected", "note that it rejected one", "/ops/allocations/{id}/rejected", _INSTRUCTION,
             _REASON, question="Tell the client that the allocation was rejected ({})?"),
        _look("broker-orders", "orders that are out with a broker", _MOST),
        _act("release", "treat an order to a broker as done", "/ops/broker-orders/{order}/release", _ORDER, _REASON,
             question="Release the order ({})? Any later fill may go to the error account."),
    ),
    "Oversight": (
        _list("history", "why an order, indication or trade went as it did", Argument("id", "its ID, or a ClOrdID"),
              path="/ops/history/{id}"),
        _list("alerts", "alerts, newest first", *DAYS,
              Argument("--state", "only these", choices=("open", "taken", "closed", "unclosed")),
              Argument("--kind", "only this kind"), Argument("--subject", "only this firm's, session's or market's"),
              Argument("--conduct", "only those on a firm's conduct", action="store_const", const="true"),
              columns="time kind subject state by id text"),
        _look("alert", "an alert with its evidence", _ALERT, path="/ops/alerts/{alert}"),
        _act("take-alert", "compliance: take up an alert", "/ops/alerts/{alert}/take", _ALERT, done="Taken up."),
        _act("close-alert", "compliance: close an alert with a finding", "/ops/alerts/{alert}/close", _ALERT,
             Argument("--finding", "what was found, for the record", required=True),
             question="Close the alert ({})? It cannot be opened again.", done="Closed."),
        _look("scorecards", "every firm's scorecard, for past days", *DAYS, columns=f"firm {_SCORES}"),
        _look("scorecard", "one firm's scorecard, day by day", _FIRM, *DAYS, path="/ops/scorecards/{firm}",
              columns=_SCORES),
        _list("access-log", "every call that staff made", _USER, *DAYS, columns="time user role method status path"),
        _list("acts", "what staff did, in words", _USER, *DAYS, columns="time user refused subject text"),
        _look("volumes", "volume by firm and month, with the ten largest users", *DAYS,
              columns="by_firm largest by_month"),
        _look("activity", "the totals of a firm's activity", _FIRM, *DAYS, path="/ops/firms/{firm}/activity"),
        _look("statistics", "published volume by day and stock", *DAYS, path="/statistics"),
    ),
    "The venue": (
        _act("reload", "read the configuration again", "/ops/reload"),
        _list("changes", "each start and reload, with what changed", *DAYS),
        _look("recovery", "the last backup, and what the latest start from a backup lost"),
        _list("loose-ends", "what was unfinished in that backup, and how each stands now",
              Argument("--kind", "only these", choices=get_args(LooseKind)), NARROWING[0]),
        _act("clock", "move a sandbox's clock", "/sandbox/clock",
             one_of=(Argument("--to", "an ISO time", metavar="TIME"), Argument("--advance", "by", metavar="SECONDS"))),
    ),
}
# fmt: on
CALLS = {call.name: call for calls in GROUPS.values() for call in calls}

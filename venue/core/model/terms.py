"""The rulebook's closed vocabularies."""

from typing import Final, Literal

Side = Literal["buy", "sell"]
Book = Literal["block", "limit", "close", "vwap"]
Role = Literal["member", "desk", "partner", "broker", "feed", "hub"]
StaffRole = Literal["operator", "desk", "coverage", "compliance", "settlement"]
InstrumentType = Literal["equity", "etf", "reit", "preferred", "bond", "other"]
CodeKind = Literal["sedol", "ric", "exchange", "bloomberg"]  # what names a stock, besides its symbol and its ISIN
TimeInForce = Literal["day", "good_till_cancel", "immediate_or_cancel", "fill_or_kill", "good_till_time"]
Peg = Literal["mid", "primary", "market"]
Routing = Literal["here", "worked", "away", "follow_on"]
OrderState = Literal["open", "filled", "cancelled", "expired", "refused"]
Pending = Literal["pending_cancel", "pending_amend"]  # a client's request that waits for a broker
TradeState = Literal["final", "indicative", "cancelled", "error_account"]
IndicationState = Literal["active", "passive", "outside"]
IndicationSource = Literal["fix", "blotter", "desktop"]
# Why an indication cannot match. `order`: an order made from it is live. `election`: the firm turned off `negotiation`.
Ineligible = Literal["outside", "below_minimum", "limit_away", "order", "election"]
# What a commission is charged for (RPT-6).
Function = Literal["negotiated", "automatic", "invitation", "broker_block", "worked", "limit", "close", "vwap"]
# How far the venue has read a feed (MKT-15). `reading`: more is waiting. `late`: that has lasted too long.
Pace = Literal["current", "reading", "late"]
# Why a stock has no sound quote (MKT-7, MKT-14, MKT-15).
Doubt = Literal[
    "no_quote", "feed_lost", "feed_late", "feed_silent", "one_sided", "not_firm", "another_day", "unreadable",
    "locked", "crossed", "stale", "wide", "jump",
]  # fmt: skip

OPPOSITE: Final[dict[Side, Side]] = {"buy": "sell", "sell": "buy"}
IMMEDIATE: Final = frozenset(("immediate_or_cancel", "fill_or_kill"))
TRADING_ROLES: Final = ("member", "desk", "partner")
CLIENT_ROLES: Final = (*TRADING_ROLES, "hub")  # whose sessions send orders

# WHO-5: each election's default, and the roles that may make it.
ELECTIONS: Final[dict[str, tuple[bool, tuple[Role, ...]]]] = {
    "partners": (False, ("member", "desk")),
    "broker_blocks": (False, ("member",)),
    "targeted": (False, ("member",)),
    "algo_invitations": (False, ("member", "desk")),
    "disclose_executions": (False, ("member", "desk")),
    "manual_contras": (True, ("desk",)),
    "negotiation": (True, ("member",)),
    "self_cross": (True, ("member", "desk")),
    "proprietary_contras": (True, ("member", "desk")),
    "conditional_contras": (True, ("member", "desk")),
    "unreliable_contras": (True, ("member", "desk")),
}


class Refusal(Exception):
    """A command that the rules do not allow. It is raised before anything has changed."""

    def __init__(self, code: str, text: str, rule: str) -> None:
        super().__init__(f"{code}: {text}")
        self.code, self.text, self.rule = code, text, rule


def one_currency(code: str) -> str:
    return "CNY" if code in ("CNH", "RMB") else code

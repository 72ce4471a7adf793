"""Why a stock has no sound quote, in plain words (MKT-7, MKT-14, MKT-15)."""

from typing import Final

from venue.core.market.stock import Stock
from venue.core.model.terms import Doubt
from venue.core.model.units import format_decimal

# A label for a count of stocks, and a sentence for one.
_WORDS: Final[dict[Doubt, tuple[str, str]]] = {
    "no_quote": ("not quoted", "No feed has quoted it today, or since the venue started."),
    "feed_lost": ("feed lost", "Its feed was disconnected, and has not quoted it since."),
    "feed_late": ("feed behind", "The venue is behind its feed, which may have replaced this quote."),
    "feed_silent": ("feed silent", "Its feed went silent for this market, and has not quoted it since."),
    "one_sided": ("one-sided", "The feed gives neither a bid nor an ask."),
    "not_firm": ("not firm", "The feed marks a side closed, indicative or not firm."),
    "another_day": ("wrong day", "The feed dates a side another day."),
    "unreadable": ("unreadable", "The feed's latest news of it was lost, or could not be made out."),
    "locked": ("locked", "The bid equals the ask."),
    "crossed": ("crossed", "The bid is above the ask."),
    "stale": ("too old", "The quote is too old, or has expired."),
    "wide": ("too wide", "The spread is too wide."),
    "jump": ("jumped", "The mid has jumped, and no sale has confirmed it."),
}


def label(doubt: Doubt) -> str:
    return _WORDS[doubt][0]


def why_unsound(stock: Stock) -> str | None:
    doubt, setup, bid, ask = stock.doubt, stock.market.setup, stock.feed_bid, stock.feed_ask
    if doubt == "one_sided" and (bid > 0 or ask > 0):
        return f"The feed gives no {'ask' if bid > 0 else 'bid'}."
    if doubt == "wide" and setup.max_spread_pct is not None:
        spread_pct = 200 * (ask - bid) / (ask + bid)
        return f"The spread is {spread_pct:.2f}% of the mid, and the limit is {format_decimal(setup.max_spread_pct)}%."
    if doubt == "jump" and setup.max_jump_pct is not None:
        return f"The mid has jumped over {format_decimal(setup.max_jump_pct)}%, and no sale has confirmed it."
    return _WORDS[doubt][1] if doubt else None

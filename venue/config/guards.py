"""Guards: settings that could stop an honest flow, so each is off unless it is configured.

The starter and the demo turn on every one in this table but `second_factor`, which needs a phone. `venue check` warns
of each that a live venue leaves off, and a test keeps the manual's table equal to this one.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from venue.config.reading.document import Node
from venue.core.model.setup import Market
from venue.markets.faults import Fault


class Guard(NamedTuple):
    key: str  # a dot leads into a section
    rule: str
    suggested: str
    without_it: str
    is_off: Callable[[Market], bool] | None = None  # None for a key of the whole venue's


# fmt: off
GUARDS = (
    Guard("max_quote_age", "MKT-7", "60", "a quote stays sound all day, however old",
          lambda market: market.max_quote_age_us is None),
    Guard("feed_silence", "MKT-14", "60", "quotes stay sound after their feed has gone silent",
          lambda market: market.feed_silence_us is None),
    Guard("allocation", "AUTO-5", "split_by_firm", "a firm wins more of a split by cutting its order into pieces",
          lambda market: market.allocation == "split"),  # one that goes by time has no split to guard
    Guard("conditionals.auto_bar", "COND-5", "true", "a firm that does not firm up goes on until the operator bars it",
          lambda market: not market.conditionals.auto_bar),
    Guard("metrics.listen", "DARK-4", "127.0.0.1:9100", "anyone who reaches the HTTP port can count the open orders"),
    Guard("http.idle_timeout", "OPS-5", "1800", "a desktop that is left alone stays logged in until its token expires"),
    Guard("second_factor", "OPS-5", "required", "a password alone logs in, unless a firm or its user asks for more"),
)
# fmt: on
# These are always on, but by default so loose that they stop only what is plainly wrong.
TIGHTER = {"max_spread_pct": "3", "max_jump_pct": "3"}


def guarded_market(market: Market) -> dict[str, Any]:
    """The settings that the starter and the demo add to a market's profile."""
    settings: dict[str, Any] = {}
    for guard in GUARDS:
        if guard.is_off and guard.is_off(market):
            section, _, key = guard.key.rpartition(".")
            (settings.setdefault(section, {}) if section else settings)[key] = guard.suggested
    return settings | TIGHTER


def left_off(markets: list[Market], root: Node) -> Iterator[Fault]:
    for guard in GUARDS:
        cause = f"so {guard.without_it} ({guard.rule}); {guard.suggested} is suggested"
        if guard.is_off is None:
            section, _, key = guard.key.rpartition(".")
            if key not in (root.at(section) if section else root).entries:
                yield root.fault(f"the guard `{guard.key}` is off, {cause}")
        elif codes := [market.code for market in markets if guard.is_off(market)]:
            yield root.at("markets").fault(f"the guard `{guard.key}` is off in {', '.join(codes)}, {cause}")

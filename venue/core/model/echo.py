"""What a client's session wants back on the messages about a request. The texts are in the adapter's own spelling."""

from msgspec import Struct
from msgspec.structs import replace


class Route(Struct, array_like=True, frozen=True, omit_defaults=True, gc=False):
    """The way back to whoever sent a request."""

    desks: str = ""  # who sent it to whom, at the session's two ends
    origin: str = ""  # the party that the session sent it for
    relay: str = ""  # the rest of its way to and from that party


class Echo(Struct, array_like=True, frozen=True, omit_defaults=True, gc=False):
    """The core keeps it with an order or an indication, and matches nothing by it."""

    route: Route | None = None
    symbol: str | None = None  # as it was given, if that is not the listed one
    by_isin: bool = False  # only its ISIN named the stock
    code: str = ""
    code_source: str = ""
    exchange: str = ""
    # Only for a session with full reports:
    handling: str = ""
    order_type: str = ""
    time_in_force: str = ""


def rerouted(echo: Echo | None, later: Echo | None) -> Echo | None:
    """A later request that has a route of its own is answered by that."""
    return replace(echo or Echo(), route=later.route) if later and later.route else echo


def restated(echo: Echo | None, amendment: Echo | None) -> Echo | None:
    echo = rerouted(echo, amendment)
    return replace(echo, order_type=amendment.order_type) if echo and amendment else echo

"""What a request wants back, and how a report then names its stock."""

from venue.core.model.echo import Echo
from venue.fix.peers.routes import ROUTING_TAGS, read_route
from venue.fix.peers.security import SOURCES
from venue.fix.peers.values import NO_SYMBOL, Fields
from venue.fix.wire.framing import clean, optional

ECHOED_TAGS = ROUTING_TAGS | {"48", "207"}


def read_echo(fields: Fields, with_terms: bool = False) -> Echo | None:
    if not with_terms and ECHOED_TAGS.isdisjoint(fields):
        return None
    get = fields.get
    code, source = (get("48", ""), fields["22"]) if get("22") in SOURCES else ("", "")
    handling, order_type, time_in_force = (get("21", ""), get("40", ""), get("59", "")) if with_terms else ("", "", "")
    return Echo(
        route=read_route(fields),
        code=code,
        code_source=source,
        exchange=get("207", ""),
        handling=handling,
        order_type=order_type,
        time_in_force=time_in_force,
    )


def stock_fields(listed: str, echo: Echo, is_42: bool, is_full: bool) -> str:
    """The value of Symbol(55), and the fields that follow it."""
    if echo.by_isin and not is_full:
        return clean(listed)
    symbol = listed if echo.symbol is None else echo.symbol
    if is_42 and echo.code_source == "A":  # which that version lacks, so only Symbol(55) can say what it is
        symbol, source = echo.code if symbol in ("", NO_SYMBOL) else symbol, ""
    else:
        source = echo.code_source if echo.code else ""
    codes = optional(48, echo.code) + optional(22, source) + optional(207, echo.exchange)
    return f"{clean(symbol) or NO_SYMBOL}\x01{codes}"[:-1]

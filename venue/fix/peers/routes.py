"""A request's routing fields, reversed for the messages about it."""

from venue.core.model.echo import Route
from venue.fix.wire.framing import optional

MOST_TEXT_BYTES = 256  # of a value that the venue keeps or echoes
_DESKS = (("50", 57), ("57", 50), ("142", 143), ("143", 142))
_RELAY = (("116", 129), ("144", 145), ("128", 115), ("129", 116), ("145", 144))
ROUTING_TAGS = frozenset(("115", *(tag for tag, _ in _DESKS + _RELAY)))


def read_route(fields: dict[str, str]) -> Route | None:
    given = {tag: fields[tag] for tag in ROUTING_TAGS.intersection(fields) if len(fields[tag]) <= MOST_TEXT_BYTES}
    if not given:
        return None
    desks, relay = (
        "".join([optional(back, given[tag]) for tag, back in pairs if tag in given]) for pairs in (_DESKS, _RELAY)
    )
    return Route(desks, given.get("115", ""), relay)


def route_fields(route: Route | None) -> str:
    """They are header fields, so a body must begin with them."""
    return f"{route.desks}{optional(128, route.origin)}{route.relay}" if route else ""

"""What an API key may do. It never does more than its user, and never manages logins."""

from ipaddress import ip_address, ip_network

from venue.logins.rows import Key, Scope
from venue.web.http.errors import ApiError
from venue.web.http.routes import Route

PREFIX = "bvk_"  # so that a scanner for secrets can know one
MOST_PER_USER = 20


def check_key(key: Key, route: Route, address: str) -> None:
    if key.networks and not _is_within(address, key.networks):
        raise ApiError("not_permitted", "this key may not be used from this address")
    if route.personal:
        raise ApiError("not_permitted", "a key may not do this; log in")
    if route.path != "/me" and _scopes_for(route).isdisjoint(key.may):
        raise ApiError("not_permitted", f"this key is limited to {' and '.join(key.may)}")


def _scopes_for(route: Route) -> set[Scope]:
    if route.method == "GET":
        return {"read"}
    return {"blotter", "write"} if route.path == "/blotter" else {"write"}


def _is_within(host: str, networks: tuple[str, ...]) -> bool:
    if not host:
        return False
    address = ip_address(host.partition("%")[0])
    address = getattr(address, "ipv4_mapped", None) or address
    return any(address in ip_network(network) for network in networks)

"""The `cluster` section: where NATS is, and which markets and how much of each day limit are this node's group's."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from msgspec import Struct, structs

from venue.config.access.logins import PASSWORDS
from venue.config.checks import Parts
from venue.config.model import Cluster, Config
from venue.config.reading import values
from venue.config.reading.document import Node
from venue.config.reading.schema import Fields, Keys, attempt, list_of, map_of, scalar
from venue.config.servers import THIS_MACHINE, dial_tls
from venue.core.model.setup import Firm
from venue.core.model.units import PERCENT, SECOND, format_decimal
from venue.markets.faults import Fault, suggestion

LEAST_LEASE_US = SECOND // 2


class Group(Struct, frozen=True):
    markets: tuple[str, ...]
    day_limit_pct: int


def _word(text: str) -> str:
    if not re.fullmatch(r"[a-z0-9][a-z0-9-]{0,31}", text):
        raise ValueError("is not up to 32 small letters, digits and hyphens")
    return text


word = scalar(_word)
_CLUSTER = Fields(
    Cluster,
    name=word,
    group=word,
    node=word,
    servers=list_of(values.address(least_port=1)),
    user=values.label,
    tls=dial_tls,
    lease=values.duration(),
    most_hold=values.duration(),
    retention_bytes=values.whole(2**22, 2**50),
)
CLUSTER_KEYS = Keys(
    {
        **_CLUSTER.keys.readers,
        "password": PASSWORDS["password"],
        "password_env": PASSWORDS["password_env"],
        "groups": map_of(
            word, Fields(Group, markets=list_of(values.market_code), day_limit_pct=values.percent_or_zero)
        ),
        "firm_day_limit_pct": map_of(values.name, map_of(word, values.percent_or_zero)),
    },
    _CLUSTER.keys.required,
)


@dataclass(frozen=True)
class Membership:
    cluster: Cluster
    groups: dict[str, Group]  # empty if one group has every market
    firm_shares: dict[str, dict[str, int]]

    def narrow(self, config: Config) -> Config:
        """The whole venue's configuration, cut down to this node's group."""
        setup = config.setup
        group = self.groups.get(self.cluster.group, Group(tuple(setup.markets), PERCENT))
        limits = {name: firm.limits.day_value_usd for name, firm in setup.firms.items()}
        return structs.replace(
            config,
            cluster=self.cluster,
            whole_day_limits_usd={name: limit for name, limit in limits.items() if limit is not None},
            setup=structs.replace(
                setup,
                markets={code: market for code, market in setup.markets.items() if code in group.markets},
                firms={name: self._with_share(firm, group) for name, firm in setup.firms.items()},
            ),
            instruments={symbol: item for symbol, item in config.instruments.items() if item.market in group.markets},
        )

    def _with_share(self, firm: Firm, group: Group) -> Firm:
        if firm.limits.day_value_usd is None:
            return firm
        own = self.firm_shares.get(firm.name)
        share = group.day_limit_pct if own is None else own.get(self.cluster.group, 0)
        return with_day_limit(firm, firm.limits.day_value_usd * share // PERCENT)


def with_day_limit(firm: Firm, limit_usd: int) -> Firm:
    return structs.replace(firm, limits=structs.replace(firm.limits, day_value_usd=limit_usd))


def read_cluster(node: Node, parts: Parts, faults: list[Fault]) -> Membership | None:
    if membership := read_membership(node, parts.sandbox, faults):
        faults += _market_faults(node, membership, parts)
        faults += _share_faults(node, membership, parts)
    return membership


def read_membership(node: Node, sandbox: bool, faults: list[Fault]) -> Membership | None:
    """Unchecked against the markets and the firms."""
    before = len(faults)
    stated: dict[str, Any] | None = attempt(CLUSTER_KEYS, node, faults)
    if stated is None or len(faults) > before:
        return None
    cluster: Cluster = _CLUSTER.build(stated, password=stated.get("password") or stated.get("password_env"))
    membership = Membership(cluster, stated.get("groups", {}), stated.get("firm_day_limit_pct", {}))
    faults += _access_faults(node, cluster, sandbox)
    return membership


def _access_faults(node: Node, cluster: Cluster, sandbox: bool) -> Iterator[Fault]:
    if not cluster.servers:
        yield node.at("servers").fault("needs at least one NATS server")
    if {"password", "password_env"} <= node.entries.keys():
        yield node.fault("give only one of password and password_env")
    elif "password" in node.entries and not sandbox:
        yield node.at("password").fault("a plain password is allowed only in a sandbox; use `password_env`")
    if bool(cluster.user) != bool(cluster.password):
        yield node.fault("give both `user` and `password_env`, or neither")
    if not sandbox and not cluster.user and not (cluster.tls and cluster.tls.cert):
        yield node.fault("the stream holds live orders, so outside a sandbox it needs a `user` or a `tls.cert`")
    if not sandbox and not cluster.tls and any(server.host not in THIS_MACHINE for server in cluster.servers):
        yield node.fault("the stream holds live orders, so outside a sandbox a server on another machine needs `tls`")
    if cluster.lease_us < LEAST_LEASE_US:
        yield node.at("lease").fault(f"must be at least {LEAST_LEASE_US / SECOND} seconds")
    if cluster.most_hold_us < cluster.lease_us:
        yield node.at("most_hold").fault("`most_hold` must be at least `lease`")


def _market_faults(node: Node, membership: Membership, parts: Parts) -> Iterator[Fault]:
    if "groups" not in node.entries:
        return
    groups, own = membership.groups, membership.cluster.group
    if own not in groups:
        yield node.at("group").fault(f"this node's group, {own}, is not among `groups`{suggestion(own, groups)}")
    codes = [code.upper() for code in parts.root.at("markets").entries]
    owners: dict[str, str] = {}
    for name, group in groups.items():
        listed = node.at("groups", name, "markets")
        if not group.markets:
            yield listed.fault("needs at least one market")
        for code in group.markets:
            if code not in codes:
                yield listed.fault(f"there is no market {code}{suggestion(code, codes)}")
            elif owners.setdefault(code, name) != name:
                yield listed.fault(f"{code} is also in group {owners[code]}")
    if left_out := [code for code in codes if code not in owners]:
        yield node.at("groups").fault(f"no group has {', '.join(left_out)}")


def _share_faults(node: Node, membership: Membership, parts: Parts) -> Iterator[Fault]:
    groups = membership.groups
    totals = [(node.at("groups"), sum(group.day_limit_pct for group in groups.values()))]
    for firm, shares in membership.firm_shares.items():
        entry = node.at("firm_day_limit_pct", firm)
        totals.append((entry, sum(shares.values())))
        if firm not in parts.firm_names:
            yield entry.fault(f"there is no firm {firm}{suggestion(firm, parts.firm_names)}")
        for name in shares.keys() - groups.keys():
            yield entry.at(name).fault(f"there is no group {name}{suggestion(name, groups)}")
    for entry, total in totals:
        if total > PERCENT:
            yield entry.fault(f"the shares of the day limit add up to {format_decimal(total)}%, over 100% (ORD-2)")

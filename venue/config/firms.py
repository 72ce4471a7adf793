"""The `firms` section, written in place or as a folder of one file a firm."""

from dataclasses import dataclass, replace
from typing import Any

from venue.config.access.logins import Logins
from venue.config.markets import MOST_LOOKBACK_DAYS, minimum
from venue.config.reading import values
from venue.config.reading.document import Node, read_document
from venue.config.reading.schema import (
    Fields,
    Keys,
    Reader,
    Unusable,
    attempt,
    list_of,
    map_of,
    mapping,
    refuse,
    unread,
)
from venue.config.reading.values import amount, one_of, truth, whole
from venue.core.model.setup import Commission, Firm, Limits, OrderInvitations
from venue.core.model.terms import ELECTIONS, Book, Function, Role, Routing
from venue.core.model.units import SCALE
from venue.markets.faults import Fault, InputError

FIRM_FILES = (".yaml", ".yml", ".json")


def _or_unlimited(read: Reader[int]) -> Reader[int | None]:
    return lambda node, faults: None if node.value == "unlimited" else read(node, faults)


def _commission(node: Node, faults: list[Fault]) -> Commission:
    rates = Fields(Commission, bps=values.decimal(zero=True, most=10_000 * SCALE), per_share=values.decimal(zero=True))
    commission: Commission = rates(node, faults)
    if {"bps", "per_share"} <= node.entries.keys():
        raise refuse(node, faults, "give `bps` or `per_share`, not both (RPT-6)")
    return commission


_FIRM = Fields(
    Firm,
    role=one_of(Role),
    qualified=truth,
    group=values.name,
    proprietary=truth,
    carry_orders=truth,
    invitation_exception=truth,
    clients=list_of(values.name),
    investor_ids=map_of(values.market_code, values.label),
    elections=Keys(dict.fromkeys(ELECTIONS, truth)),
    elections_by=one_of("anyone", "administrator"),
    limits=Fields(
        Limits,
        order_quantity=_or_unlimited(whole()),
        order_value_usd=_or_unlimited(values.decimal(zero=True)),
        day_value_usd=_or_unlimited(values.decimal(zero=True)),
        price_through_pct=_or_unlimited(values.decimal(zero=True, suffix="%")),
    ),
    restricted=values.symbols,
    denied_books=list_of(one_of(Book)),
    denied_markets=list_of(values.market_code),
    routing=one_of(Routing),
    commission=map_of(one_of(Function), _commission),
    finished_orders_kept=whole(1, 10**7),
    least_tolerance=whole(),
    most_tolerance=whole(),
    order_invitations=Fields(
        OrderInvitations, recipients=whole(1, 1000), lookback_days=whole(0, MOST_LOOKBACK_DAYS), minimum=minimum
    ),
    sessions=unread,
    users=unread,
)
_LOGINS: dict[str, Reader[Any]] = {"single_sign_on": unread, "second_factor": one_of("optional", "required")}
FIRM_KEYS = Keys({**_FIRM.keys.readers, "assets_usd": amount, **_LOGINS}, _FIRM.keys.required)


@dataclass(frozen=True)
class FirmEntry:
    firm: Firm
    assets_usd: int | None
    node: Node


def firm_nodes(section: Node, faults: list[Fault]) -> dict[str, Node]:
    """Each firm's settings by its name, which in a folder is its file's."""
    if not isinstance(section.value, str):
        return mapping(section, faults)
    folder = values.path(section, faults)
    try:
        files = sorted(file for file in folder.iterdir() if file.suffix.lower() in FIRM_FILES and file.name[0] != ".")
    except OSError as error:
        raise refuse(section, faults, f"the folder {folder} cannot be read: {error.strerror}") from None
    nodes: dict[str, Node] = {}
    for file in files:
        try:
            root = read_document(file, faults)
        except InputError as error:
            faults.extend(error.faults)
            continue
        name, node = file.stem, root
        if len(root.entries) == 1 and root.entries.keys().isdisjoint(FIRM_KEYS.readers):
            ((name, node),) = root.entries.items()  # cut from a `firms` section, name and all
        if name in nodes:
            faults.append(node.fault(f"the firm {name} is also in {nodes[name].file}"))
        nodes.setdefault(name, node)
    return nodes


def read_firms(nodes: dict[str, Node], logins: Logins, faults: list[Fault]) -> dict[str, FirmEntry]:
    entries = {}
    for name, node in nodes.items():
        attempt(values.name, replace(node, value=name), faults)
        try:
            stated: dict[str, Any] = FIRM_KEYS(node, faults)
            nothing = replace(node, value=None)
            # A firm without a role has that fault already; its logins are still read, for theirs.
            stated["sessions"] = logins.add_sessions(stated.get("sessions", nothing), name, stated.get("role", "desk"))
            stated["users"] = logins.add_users(
                stated.get("users", nothing),
                name,
                stated.get("single_sign_on"),
                stated.get("second_factor", "optional"),
            )
            if stated.get("elections_by") == "administrator" and not any(
                user.administrator for user in logins.users.values() if user.firm == name
            ):
                faults.append(node.at("elections_by").fault("needs a user with `administrator: true`"))
            entries[name] = FirmEntry(_FIRM.build(stated, name=name), stated.get("assets_usd"), node)
        except Unusable:
            continue
    return entries

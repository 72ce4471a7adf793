"""The keys of a FIX session, and which of them go together."""

import ipaddress
import re
from collections.abc import Iterator
from typing import Any

from venue.config.model import WEEKDAYS, ConditionalTags, FixSession, Network, Password
from venue.config.reading import values
from venue.config.reading.document import Node
from venue.config.reading.schema import Fields, Reader, list_of, map_of, refuse, scalar
from venue.config.reading.values import one_of, truth, whole
from venue.config.servers import dial_tls
from venue.core.model.setup import Session
from venue.core.model.terms import CLIENT_ROLES, Role
from venue.markets.faults import Fault

# User-defined tags that have another meaning here.
_RESERVED_TAGS = range(20001, 20008)  # 0.2.0 let a session take any later one, so it still may
_DIALLED_KEYS = (
    "connect_tls", "heartbeat", "reconnect", "reset_on_logon",
    "username", "sender_comp_id", "sender_sub_id", "target_sub_id", "deliver_to",
)  # fmt: skip
_ACCEPTED_KEYS = ("certificate", "allow_from", "reinstated")
_FEED_KEYS = ("depth", "catch_up", "symbols_per_request")
_CLIENT_KEYS = ("reports", "amend_to_filled")
_SCHEDULE_KEYS = ("reset_on", "timezone")
_FIELD_NAMES = {
    "fix": "version",
    "heartbeat": "heartbeat_s",
    "reconnect": "reconnect_s",
    "reset_at": "reset_at_s",
    "catch_up": "catch_up_us",
}
# A subject's attributes by the short names that people write, and as the `ssl` module names them.
SUBJECT_NAMES = {
    "CN": "commonName",
    "O": "organizationName",
    "OU": "organizationalUnitName",
    "L": "localityName",
    "ST": "stateOrProvinceName",
    "C": "countryName",
    "DC": "domainComponent",
    "UID": "userId",
    "STREET": "streetAddress",
}


def _version(text: str) -> str:
    version = text.upper().removeprefix("FIX.")
    if version not in ("4.2", "4.4"):
        raise ValueError("is not supported: use 4.2 or 4.4")
    return version


def _weekday(text: str) -> str:
    for weekday in WEEKDAYS:
        if text.lower() in (weekday, weekday[:3]):
            return weekday
    raise ValueError("is not a weekday, such as sunday")


def _network(text: str) -> Network:
    try:
        return ipaddress.ip_network(text)
    except ValueError as error:
        if "host bits" in str(error):
            raise ValueError(f"has host bits set; did you mean {ipaddress.ip_network(text, strict=False)}?") from None
        raise ValueError("is not an address or a network, such as 192.0.2.7 or 192.0.2.0/24") from None


def _networks(node: Node, faults: list[Fault]) -> tuple[Network, ...]:
    if not node.items:
        raise refuse(node, faults, "needs at least one network; leave it out to allow any")
    return list_of(scalar(_network))(node, faults)


def subject_parts(text: str) -> set[tuple[str, str]]:
    """The attributes of a subject as OpenSSL prints it, in any of its styles. A bare name has none."""
    text = text.strip().removeprefix("subject=")
    pieces = re.findall(r'(?:\\.|"[^"]*"|[^/\\])+' if text.startswith("/") else r'(?:\\.|"[^"]*"|[^,\\])+', text)
    pairs = [piece.partition("=") for piece in pieces] if "=" in text else []
    return {
        (SUBJECT_NAMES.get(name.strip().upper(), name.strip()), re.sub(r"\\(.)", r"\1", value.strip().strip('"')))
        for name, _, value in pairs
    }


@scalar
def reason(text: str) -> str:
    if not (text.strip() and text.isprintable() and len(text) <= 200):
        raise ValueError("must be a reason, in one line of at most 200 characters")
    return text.strip()


def _subject(text: str) -> str:
    if not (text.strip() and text.isprintable() and len(text) <= 1024 and all(map(all, subject_parts(text)))):
        raise ValueError("is not a certificate's subject, such as 'CN=alpha,O=Alpha Ltd', or its common name")
    return text.strip()


def _drop_copy(node: Node, faults: list[Fault]) -> str:
    word = one_of("fills", "orders", *values.TRUTH)(node, faults)
    return str(word) if word not in values.TRUTH else "fills" if values.TRUTH[word] else ""


def _conditional_tags(node: Node, faults: list[Fault]) -> ConditionalTags:
    tag, word = whole(5000, 99999), values.label
    fields = Fields(ConditionalTags, tag=tag, firm_up_id_tag=tag, conditional=word, request=word, firm_up=word)
    tags: ConditionalTags = fields(node, faults)
    if tags.tag == tags.firm_up_id_tag or tags.tag in _RESERVED_TAGS or tags.firm_up_id_tag in _RESERVED_TAGS:
        raise refuse(node, faults, "the two tags must differ from each other and from 20001 to 20007")
    if tags.conditional == tags.firm_up:
        raise refuse(node, faults, "`conditional` and `firm_up` must differ")
    return tags


SETTINGS: dict[str, Reader[Any]] = {
    "fix": scalar(_version),
    "trader": values.name,
    "drop_copy": _drop_copy,
    "cancel_on_disconnect": truth,
    "rate_limit": whole(1, 10**6),
    "conditional_tags": _conditional_tags,
    "reports": one_of("plain", "full"),
    "user_tags": truth,
    "amend_to_filled": one_of("refuse", "end"),
    "on_behalf_of": map_of(values.label, values.name),
    "allocations": truth,
    "reset_at": values.time_of_day,
    "reset_on": scalar(_weekday),
    "timezone": values.timezone,
    "certificate": scalar(_subject),
    "allow_from": _networks,
    "reinstated": reason,
    "connect": values.address(least_port=1),
    "connect_tls": dial_tls,
    "heartbeat": whole(1, 3600),
    "reconnect": whole(1, 3600),
    "reset_on_logon": truth,
    "username": values.label,
    "sender_comp_id": values.label,
    "sender_sub_id": values.label,
    "target_sub_id": values.label,
    "deliver_to": values.label,
    "depth": one_of("top", "full"),
    "catch_up": values.duration(),
    "symbols_per_request": whole(1, 10**6),
}


def build_session(
    name: str, firm: str, role: Role, stated: dict[str, Any], password: Password | None
) -> tuple[Session, FixSession]:
    """The core's view of a session, and the gateway's. Each takes the settings for which it has a field."""
    fields = {_FIELD_NAMES.get(key, key): value for key, value in {"fix": "4.4", **stated}.items()}
    copies = fields.pop("drop_copy", "")
    fields |= {"drop_copy": bool(copies), "copies_orders": copies == "orders"}
    fields |= {"name": name, "firm": firm, "role": role, "password": password}
    return (
        Session(**{key: fields[key] for key in Session.__struct_fields__ if key in fields}),
        FixSession(**{key: fields[key] for key in FixSession.__struct_fields__ if key in fields}),
    )


def misplaced_keys(node: Node, stated: dict[str, Any], role: Role) -> Iterator[Fault]:
    dialled, client = "connect" in node.entries, role in CLIENT_ROLES
    for misplaced, keys, cause in (
        (not dialled, _DIALLED_KEYS, "applies only to a session with `connect`"),
        (dialled, _ACCEPTED_KEYS, "applies only to a session that connects to the venue"),
        (dialled and not client, ["password_hash"], "the venue must send this password, so use `password_env`"),
        (client, ["connect"], "the venue dials only brokers and feeds"),
        (not client and stated.get("drop_copy"), ["drop_copy"], f"a {role} has no fills to copy"),
        (not client, _CLIENT_KEYS, f"a {role} sends no orders"),
        (role != "feed", _FEED_KEYS, "applies only to a feed"),
        (role != "broker", ["allocations"], "applies only to a broker (ORD-9)"),
        (role != "hub", ["on_behalf_of"], "applies only to a firm with `role: hub` (WHO-7)"),
        (role == "hub", ["trader"], "a hub carries several firms, so its indications name their trader"),
        ("reset_at" not in node.entries, _SCHEDULE_KEYS, "applies only with `reset_at`"),
    ):
        yield from (node.at(key).fault(cause) for key in keys if misplaced and key in stated)
    if role == "hub" and not ("on_behalf_of" in node.entries and node.at("on_behalf_of").value):
        yield node.fault("a hub's session needs `on_behalf_of`, such as {FUNDA: alpha} (WHO-7)")

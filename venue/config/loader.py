"""Load a configuration, or say everything that is wrong with it."""

import os
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import combinations
from pathlib import Path
from typing import Any

from msgspec import structs

from venue.config.access.logins import Logins
from venue.config.certificates.expiry import expiry_faults, expiry_warnings
from venue.config.changes import needs_restart
from venue.config.checks import Parts, find_faults, find_warnings
from venue.config.cluster import read_cluster
from venue.config.firms import firm_nodes, read_firms
from venue.config.lists import list_file, read_configured
from venue.config.markets import read_markets
from venue.config.model import Config, RecordSettings, Sandbox
from venue.config.reading import values
from venue.config.reading.document import Node, read_document
from venue.config.reading.schema import Fields, Keys, attempt, list_of, map_of, unread
from venue.config.record import RECORD_SETTINGS
from venue.config.servers import FIX_SERVER, HTTP_SERVER, METRICS_SERVER, unencrypted
from venue.core.model.setup import Setup
from venue.markets.faults import Fault, InputError

__all__ = ["ConfigError", "Fault", "load", "load_again"]


class ConfigError(InputError):
    """`faults` has every fault, each with its `file`, `line` and `cause`. As text it is one line a fault."""


def _sandbox(node: Node, faults: list[Fault]) -> Sandbox | None:
    if isinstance(node.value, str):
        return Sandbox() if values.truth(node, faults) else None
    sandbox: Sandbox = Fields(Sandbox, clock=values.moment, running=values.truth)(node, faults)
    return sandbox


ROOT_KEYS = Keys(
    {
        "comp_id": values.comp_id,
        "data_dir": values.path,
        "record": RECORD_SETTINGS,
        "fix": FIX_SERVER,
        "http": HTTP_SERVER,
        "metrics": METRICS_SERVER,
        "sandbox": _sandbox,
        "fx": map_of(values.currency, values.amount),
        "instruments": list_of(list_file),
        "markets": unread,
        "firms": firm_nodes,
        "staff": unread,
        "staff_single_sign_on": unread,
        "second_factor": values.one_of("optional", "staff", "required"),
        "cluster": unread,
    },
    required=["comp_id", "data_dir", "fix", "http", "markets"],
)


def load(path: Path | str, around: date | None = None) -> Config:
    """Read a configuration and the files that it names, as of today or of `around`. Raises ConfigError."""
    path = Path(os.path.abspath(path))
    faults: list[Fault] = []
    root = read_root(path, faults)
    stated = attempt(ROOT_KEYS, root, faults)
    if stated is None:
        raise ConfigError(faults)
    warnings: list[Fault] = []
    parts = read_parts(root, stated, around, faults, warnings)
    faults += [*find_faults(parts), *_server_faults(root, stated)]
    membership = read_cluster(stated["cluster"], parts, faults) if "cluster" in stated else None
    if faults:
        raise ConfigError(sorted(set(faults), key=lambda fault: (fault.file != str(path), fault)))
    markets = parts.settling_markets()
    if parts.brokers_to_come:
        markets = {code: structs.replace(market, brokers=(), routing_broker=None) for code, market in markets.items()}
    if parts.sandbox:  # where a feed speaks only when a test has it do so
        markets = {code: structs.replace(market, silence_alert_us=None) for code, market in markets.items()}
    config = Config(
        path=path,
        comp_id=stated["comp_id"],
        data_dir=stated["data_dir"],
        record=stated.get("record", RecordSettings()),
        fix=stated["fix"],
        http=stated["http"],
        metrics=stated.get("metrics"),
        sandbox=stated.get("sandbox"),
        setup=Setup(markets, {name: entry.firm for name, entry in parts.firms.items()}, parts.fx),
        instruments={symbol: listed for symbol, listed in parts.instruments.items() if listed.market in markets},
        sessions=parts.logins.sessions,
        users=parts.logins.users,
        almanacs={code: entry.almanac for code, entry in parts.markets.items()},
    )
    config = membership.narrow(config) if membership else config
    warnings += [*find_warnings(parts), *unencrypted(config, root), *expiry_warnings(config)]
    return structs.replace(config, warnings=tuple(map(str, warnings)))


def load_again(running: Config) -> Config:
    """For a reload. Raises ConfigError, also for a change that a running venue cannot or should not take up."""
    config = load(running.path)
    faults = [Fault(str(config.path), 0, f"{line}, which needs a restart") for line in needs_restart(running, config)]
    if faults := faults + expiry_faults(config, running):
        raise ConfigError(faults)
    return config


def read_root(path: Path, faults: list[Fault]) -> Node:
    try:
        return read_document(path, faults)
    except InputError as error:
        raise ConfigError(error.faults) from None


def read_parts(
    root: Node, stated: dict[str, Any], around: date | None, faults: list[Fault], warnings: list[Fault]
) -> Parts:
    nothing = replace(root, value=None)
    sandbox: Sandbox | None = stated.get("sandbox")
    # A sandbox with a fault is still meant as one.
    is_sandbox = sandbox is not None or ("sandbox" in root.entries and "sandbox" not in stated)
    clock_us = sandbox.clock_us if sandbox else None
    now = values.EPOCH + timedelta(microseconds=clock_us) if clock_us else datetime.now(UTC)
    today = around or now.date()
    markets = read_markets(stated.get("markets", nothing), today, faults)
    logins = Logins(is_sandbox, stated.get("second_factor", "optional"), faults)
    nodes = stated.get("firms", {})
    firms = read_firms(nodes, logins, faults)
    logins.add_staff(stated.get("staff", nothing), stated.get("staff_single_sign_on"))
    lists = read_configured(stated.get("instruments", ()), markets, (now - values.EPOCH) // timedelta(microseconds=1))
    faults += lists.faults
    warnings += lists.warnings
    return Parts(root, is_sandbox, today, stated.get("fx", {}), markets, firms, nodes.keys(), logins, lists.instruments)


def _server_faults(root: Node, stated: dict[str, Any]) -> list[Fault]:
    addresses = {name: stated[name].listen for name in ("fix", "http", "metrics") if name in stated}
    faults = [
        root.at(second, "listen").fault(f"is the same address as `{first}.listen`")
        for first, second in combinations(addresses, 2)
        if addresses[first] == addresses[second] and addresses[first].port
    ]
    data_dir = stated.get("data_dir")
    if data_dir and os.path.exists(data_dir) and not os.path.isdir(data_dir):
        faults.append(root.at("data_dir").fault(f"{data_dir} is not a folder"))
    return faults

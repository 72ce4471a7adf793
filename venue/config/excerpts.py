"""Parts of a configuration, for commands that must work without the secrets of the rest, and despite its faults."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from msgspec import Struct

from venue.config.checks import find_warnings
from venue.config.cluster import CLUSTER_KEYS, read_membership
from venue.config.loader import ROOT_KEYS, ConfigError, read_parts, read_root
from venue.config.model import Cluster, Sandbox
from venue.config.reading.document import Node
from venue.config.reading.schema import Keys, attempt
from venue.config.record import RECORD_SETTINGS
from venue.core.model.setup import Instrument, Market
from venue.markets.calendars.almanac import Almanac
from venue.markets.faults import Fault


class RecordPlace(Struct, frozen=True):
    data_dir: Path
    sandbox: bool
    segment_folders: tuple[Path, ...]


class MarketsExcerpt(Struct, frozen=True):
    """Of a cluster's node, its group's."""

    sandbox: Sandbox | None
    markets: dict[str, Market]
    almanacs: dict[str, Almanac]
    instruments: dict[str, Instrument]
    warnings: list[Fault]  # of the instrument lists


def load_record_place(path: Path) -> RecordPlace:
    """Like the others here, it raises ConfigError."""
    with _reading(path, "data_dir", "sandbox") as (root, stated, faults):
        record = _pick(RECORD_SETTINGS.keys, _section(root, "record"), faults, "segment_folders")
    return RecordPlace(stated["data_dir"], stated.get("sandbox") is not None, record.get("segment_folders", ()))


def load_cluster_access(path: Path) -> Cluster | None:
    with _reading(path, "cluster", "sandbox") as (_, stated, faults):
        sandbox = stated.get("sandbox") is not None
        membership = read_membership(stated["cluster"], sandbox, faults) if "cluster" in stated else None
    return membership.cluster if membership else None


def load_markets(path: Path, around: date | None = None) -> MarketsExcerpt:
    warnings: list[Fault] = []
    with _reading(path, "markets", "instruments", "fx", "sandbox") as (root, stated, faults):
        parts = read_parts(root, stated, around, faults, warnings)
        cluster = _pick(CLUSTER_KEYS, _section(root, "cluster"), faults, "groups", "group")
    group = cluster.get("groups", {}).get(cluster.get("group", "main"))
    markets = {code: market for code, market in parts.settling_markets().items() if not group or code in group.markets}
    return MarketsExcerpt(
        sandbox=stated.get("sandbox"),
        markets=markets,
        almanacs={code: parts.markets[code].almanac for code in markets},
        instruments={symbol: listed for symbol, listed in parts.instruments.items() if listed.market in markets},
        warnings=[*warnings, *(each for each in find_warnings(parts) if each.cause.startswith("instruments"))],
    )


@contextmanager
def _reading(path: Path, *keys: str) -> Iterator[tuple[Node, dict[str, Any], list[Fault]]]:
    """The document, the values of these keys, and their faults, which are raised at the end of the block."""
    repeats: list[Fault] = []
    root = read_root(Path(os.path.abspath(path)), repeats)
    faults = [repeat for repeat in repeats if repeat.cause.split(":")[0].split(".")[0] in keys]
    yield root, _pick(ROOT_KEYS, root, faults, *keys), faults
    if faults:
        raise ConfigError(sorted(set(faults)))


def _pick(known: Keys, node: Node, faults: list[Fault], *keys: str) -> dict[str, Any]:
    chosen = Keys({key: known.readers[key] for key in keys}, [key for key in known.required if key in keys])
    return attempt(chosen, replace(node, value={k: v for k, v in node.entries.items() if k in keys}), faults) or {}


def _section(root: Node, key: str) -> Node:
    return root.entries.get(key, replace(root, value=None))

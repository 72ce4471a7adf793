"""How one configuration differs from another, for a change without a restart."""

from collections.abc import Iterator, Mapping
from typing import Any

from msgspec import Struct

from venue.config.certificates.expiry import renewals
from venue.config.model import Config, Password
from venue.core.model.setup import Commission, Hours
from venue.core.model.units import SCALE, SECOND, format_decimal

MOST_NAMED = 10
_FIXED_AT_START = ("comp_id", "data_dir", "sandbox", "fix", "http", "metrics", "cluster")
_SCALED = ("_pct", "usd", "local", "bps", "per_share", "tick", "ticks", "most_price", "multiple", "price_steps", "fx")
_TIMES_OF_DAY = ("at_s", "end_s", "half_day_ends_s", "flag_ends_s")


def needs_restart(old: Config, new: Config) -> list[str]:
    """The changes that a running venue cannot take up. TLS may have other files, but cannot be turned on or off."""
    files = tuple(f"{key}.tls." for key in _FIXED_AT_START)
    return [line for line in _changes_to_fixed(old, new) if not line.startswith(files)]


def _changes_to_fixed(old: Config, new: Config) -> list[str]:
    return [line for key in _FIXED_AT_START for line in _changes("", (key,), getattr(old, key), getattr(new, key))]


def describe(old: Config, new: Config) -> list[str]:
    """Every change, in words. A password is only ever said to have changed."""
    lines = [*_changes_to_fixed(old, new), *renewals(old, new)]
    lines += _changes("", ("record",), old.record, new.record)
    lines += _changes("", ("fx",), old.setup.fx, new.setup.fx)
    lines += _section("market", old.setup.markets, new.setup.markets)
    lines += _section("firm", old.setup.firms, new.setup.firms)
    lines += _section("session", old.sessions, new.sessions)
    lines += _section("user", old.users, new.users)
    before, after = old.instruments, new.instruments
    for verb, symbols in (
        ("listed", [symbol for symbol in after if symbol not in before]),
        ("delisted", [symbol for symbol in before if symbol not in after]),
        ("changed", [symbol for symbol in after if symbol in before and before[symbol] != after[symbol]]),
    ):
        if symbols:
            lines.append(f"instruments {verb}: {_some(symbols)}")
    return lines


def _section(kind: str, old: Mapping[str, Struct], new: Mapping[str, Struct]) -> Iterator[str]:
    for name in {**old, **new}:
        if name in old and name in new:
            yield from _changes(f"{kind} {name}: ", (), old[name], new[name])
        else:
            yield f"{kind} {name} {'added' if name in new else 'removed'}"


def _changes(subject: str, path: tuple[str, ...], old: Any, new: Any) -> Iterator[str]:
    if old == new:
        return
    what = subject + ".".join(key.removesuffix("_us").removesuffix("_s") for key in path)
    if isinstance(old, Password) or isinstance(new, Password):
        yield f"{what} changed"
    elif isinstance(old, Struct) and isinstance(new, Struct) and not isinstance(old, Hours):
        for key in old.__struct_fields__:
            yield from _changes(subject, (*path, key), getattr(old, key), getattr(new, key))
    elif isinstance(old, dict):
        for key in {**old, **new}:
            yield from _changes(subject, (*path, key), old.get(key), new.get(key))
    elif isinstance(old, tuple) and set(old) != set(new) and path != ("exchange_hours",):
        for verb, members, others in (("gains", new, set(old)), ("loses", old, set(new))):
            if differing := [_shown(path, member) for member in members if member not in others]:
                yield f"{what} {verb} {_some(differing)}"
    else:
        yield f"{what} changed from {_shown(path, old)} to {_shown(path, new)}"


def _shown(path: tuple[str, ...], value: Any) -> str:
    keys = path[:1] if path[0] in ("fx", "half_day_ends_s", "flag_ends_s") else path[-1:]
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Password):
        return "hidden"
    if isinstance(value, Hours):
        return f"{_clock(value.start_s)}-{_clock(value.end_s)}"
    if isinstance(value, Struct):
        stated = [(key, getattr(value, key)) for key in value.__struct_fields__]
        stated = [pair for pair in stated if pair[1] or not isinstance(value, Commission)]
        return "{" + ", ".join(f"{key}: {_shown((key,), part)}" for key, part in stated if part is not None) + "}"
    if isinstance(value, tuple):
        return f"[{_some([_shown(path, member) for member in value])}]"
    if isinstance(value, int) and keys[0].endswith(_TIMES_OF_DAY):
        return _clock(value)
    if isinstance(value, int) and keys[0].endswith("_us"):
        return f"{format_decimal(value * (SCALE // SECOND))} s"
    if isinstance(value, int) and keys[0].endswith(_SCALED):
        return format_decimal(value)
    return str(value) or "none"


def _clock(time_s: int) -> str:
    return f"{time_s // 3600:02}:{time_s // 60 % 60:02}" + (f":{time_s % 60:02}" if time_s % 60 else "")


def _some(words: list[str]) -> str:
    more = f" and {len(words) - MOST_NAMED:,} more" if len(words) > MOST_NAMED else ""
    return ", ".join(words[:MOST_NAMED]) + more

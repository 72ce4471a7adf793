"""Every route of the API: those that the modules of `api` and `ops` declare as `routes`, with their `parts`."""

import importlib
import pkgutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from venue.web.call import Part
from venue.web.http.routes import Route


def all_routes(sandbox: bool) -> list[Route]:
    found: dict[tuple[str, str], Route] = {}
    for route in _declared("routes"):
        if found.setdefault((route.method, route.path), route) is not route:
            raise ValueError(f"{route.method} {route.path} is declared twice")
    return [route for route in found.values() if sandbox or not route.sandbox]


def all_parts() -> list[type[Part]]:
    return list(dict.fromkeys(_declared("parts")))


def _declared(name: str) -> Iterator[Any]:
    for package in ("api", "ops", "ops.acts", "ops.state"):
        for module in pkgutil.iter_modules([str(Path(__file__).parent / package.replace(".", "/"))]):
            yield from getattr(importlib.import_module(f"{__package__}.{package}.{module.name}"), name, ())

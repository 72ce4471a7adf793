"""With VENUE_COMPILE=1, a wheel also holds the core's busiest modules compiled by mypyc. Otherwise it does nothing."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# What every order, cancel, quote or trade runs. None of these may define a Struct.
MODULES = (
    "engine", "following", "settling",
    "surveillance/arrivals", "surveillance/mark_outs",
    "traders/invitations/interest", "traders/invitations/measures",
    "handling/changes", "handling/entry", "handling/routing", "handling/schedules",
    "handling/shelf", "handling/term_checks",
    "books/block/allocation", "books/block/book", "books/block/crossing", "books/block/sizes",
    "books/limit/book", "books/limit/planning", "books/limit/queues", "books/limit/steps",
    "post_trade/completion", "post_trade/reporting", "post_trade/trades",
    "orders/book_side", "orders/client_ids", "orders/life", "orders/orders", "orders/queue",
    "firms/admission", "firms/participants", "firms/risk",
    "market/amounts", "market/day", "market/exchange_rules", "market/feed",
    "market/lines", "market/listing", "market/quotes", "market/silence", "market/stock", "market/volumes",
    "kernel/context", "kernel/life", "kernel/signal", "kernel/store", "kernel/timers", "model/units",
)  # fmt: skip
# mypyc is held to the release that `scripts/compiled` has checked. It reads the types of what the core imports.
REQUIREMENTS = ["mypy~=2.5.0", "setuptools", "msgspec>=0.19", "sortedcontainers-stubs"]
SETUP = """
import sys
from mypyc.build import mypycify
from setuptools import setup

# Where mypy wrongly takes code to be unreachable, mypyc would compile an exception, so any such code fails the build.
arguments = ["--warn-unreachable", *sys.argv[1:]]
modules = mypycify(arguments, opt_level="2", debug_level="0", group_name="venue.core.compiled")
setup(name="core", packages=[], ext_modules=modules, script_args=["--quiet", "build_ext", "--inplace"])
"""


class CompileCore(BuildHookInterface):
    def dependencies(self) -> list[str]:
        return REQUIREMENTS if _is_wanted() else []

    def initialize(self, version: str, build_data: dict) -> None:
        """It compiles a copy, so that nothing is left in the source tree to hide a later edit."""
        if not _is_wanted() or version == "editable":
            return
        self._copy = tempfile.TemporaryDirectory()  # removed when the build ends
        folder = Path(self._copy.name)
        shutil.copytree(Path(self.root, "venue"), folder / "venue")
        sources = [f"venue/core/{module}.py" for module in MODULES]
        subprocess.run([sys.executable, "-c", SETUP, *sources], cwd=folder, check=True)
        for library in (folder / "venue").rglob("*.so"):
            build_data["force_include"][str(library)] = str(library.relative_to(folder))
        build_data["pure_python"], build_data["infer_tag"] = False, True


def _is_wanted() -> bool:
    return os.environ.get("VENUE_COMPILE") == "1"

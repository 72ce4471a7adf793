"""requirements.lock. To refresh it, see "Changing a library" in CONTRIBUTING.md."""

import tomllib
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.paths import ROOT


def applying(lines, extras=()):
    def applies(marker):
        return not marker or any(marker.evaluate({"extra": extra}) for extra in ("", *extras))

    return [each for each in map(Requirement, lines) if applies(each.marker)]


def test_the_lock_pins_just_what_pyproject_needs_at_the_versions_under_test():
    lines = [line for line in (ROOT / "requirements.lock").read_text().splitlines() if not line.startswith("#")]
    locked = {canonicalize_name(pin.name): str(pin.specifier) for pin in applying(lines)}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    waiting, installed = applying([*project["dependencies"], *project["optional-dependencies"]["cluster"]]), {}
    while waiting:
        needed = waiting.pop()
        library = metadata.distribution(needed.name)
        assert needed.specifier.contains(library.version, prereleases=True), needed
        installed[canonicalize_name(needed.name)] = f"=={library.version}"
        waiting += applying(library.requires or (), needed.extras)
    assert locked == installed


def test_the_lock_names_no_registry_or_path():
    assert "/" not in (ROOT / "requirements.lock").read_text()

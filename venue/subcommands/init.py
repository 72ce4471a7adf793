"""`venue init`: write a starter configuration."""

import argparse
import os
import secrets
import shlex
from pathlib import Path
from string import Template
from textwrap import indent

import yaml

import venue.config
from venue.config.guards import guarded_market
from venue.config.markets import profile_market
from venue.markets.faults import Fault, InputError

STARTER = Path(venue.config.__file__).parent / "starter"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="where to write it; no file is overwritten")


def run(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder
    files = {folder / name: text for name, text in _starter().items()}
    if taken := [path for path in files if os.path.lexists(path)]:
        raise InputError(Fault(str(path), 0, "is already there, so nothing was written") for path in taken)
    (folder / "sessions").mkdir(parents=True, exist_ok=True)
    for path, text in files.items():
        # They hold passwords, so only their owner may read them.
        with open(path, "x", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(text)
        print(f"wrote {path}")
    config = shlex.quote(str(folder / "venue.yaml"))
    print(f"The logins and their passwords are in these files. Next: venue run {config}")
    return 0


def _starter() -> dict[str, str]:
    settings = yaml.dump(guarded_market(profile_market("asia", "HK")), sort_keys=False)
    guards = indent(settings.replace("'", "").rstrip(), "    ")  # no value needs quotes to be read as its key requires
    files = {"venue.yaml": _filled("venue.yaml", guards=guards), "instruments.csv": _filled("instruments.csv")}
    for firm in ("alpha", "beta"):
        files[f"sessions/{firm}.yaml"] = _filled("member.yaml", session=firm.upper(), user=f"{firm}-trader")
    for role in ("broker", "feed"):
        files[f"sessions/{role}.yaml"] = _filled("service.yaml", session=role.upper(), role=role)
    return files


def _filled(template: str, **words: str) -> str:
    lines = (STARTER / template).read_text(encoding="utf-8").splitlines(keepends=True)
    return "".join(Template(line).substitute(words, password=secrets.token_hex(8)) for line in lines)

"""`venue init`: write a starter configuration."""

import argparse
import grp
import os
import re
import secrets
import shlex
import stat
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from string import Template
from textwrap import indent
from typing import NamedTuple

import yaml

import venue.config
from venue.config.guards import guarded_market
from venue.config.markets import profile_market
from venue.markets.faults import Fault, InputError, quoted

STARTER = Path(venue.config.__file__).parent / "starter"
SERVICE_GROUP = "venue"  # of deploy/venue.service
_UNCHANGED = -1


class _Readers(NamedTuple):
    """The files hold passwords, so only their owner may read them, and a group if it is meant to."""

    user: int = _UNCHANGED
    group: int = _UNCHANGED
    is_shared: bool = False

    def give(self, path: Path, mode: int) -> None:
        if self != _Readers():
            os.lchown(path, self.user, self.group)
        if self.is_shared:
            path.chmod(mode)

    def are_kept_out_of(self, folder: Path) -> bool:
        status = folder.stat()
        return self.is_shared and not status.st_mode & (stat.S_IXGRP if status.st_gid == self.group else stat.S_IXOTH)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="where to write it; no file is overwritten")
    who = f"a group, by name or number, that may read the files; for root, {SERVICE_GROUP} if there is one"
    parser.add_argument("--group", type=_group, help=who)


def run(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder
    files = {folder / name: text for name, text in _starter().items()}
    if taken := [path for path in files if os.path.lexists(path)]:
        raise InputError(Fault(str(path), 0, "is already there, so nothing was written") for path in taken)
    readers = _readers(folder, arguments.group)
    _make_folders(folder.resolve() / "sessions", readers)
    for path, text in files.items():
        with open(path, "x", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            readers.give(path, 0o640)
            file.write(text)
        print(f"wrote {path}")
    for warning in _warnings(folder, readers):
        print(f"warning: {warning}", file=sys.stderr)
    config = shlex.quote(str(folder / "venue.yaml"))
    print(f"The logins and their passwords are in these files. Next: venue run {config}")
    return 0


def _group(text: str) -> int:
    try:
        group = int(text) if re.fullmatch(r"[0-9]{1,9}", text) else grp.getgrnam(text).gr_gid
    except KeyError:
        raise argparse.ArgumentTypeError(f"there is no group {quoted(text)}") from None
    if os.geteuid() and group not in (os.getegid(), *os.getgroups()):
        raise argparse.ArgumentTypeError(f"only root or a member can give files to the group {quoted(text)}")
    return group


def _readers(folder: Path, group: int | None) -> _Readers:
    """Root writes for a service, which does not run as root."""
    if group is not None:
        return _Readers(group=group, is_shared=True)
    if os.geteuid() == 0:
        if folder.exists() and (status := folder.stat()).st_uid:
            return _Readers(status.st_uid, status.st_gid)
        with suppress(KeyError):
            return _Readers(group=grp.getgrnam(SERVICE_GROUP).gr_gid, is_shared=True)
    return _Readers()


def _make_folders(sessions: Path, readers: _Readers) -> None:
    """One that is already there is left as it is, unless it is the starter's own, empty and closed to the readers."""
    for folder in (*reversed(sessions.parents), sessions):
        if not folder.is_dir():
            folder.mkdir()
        elif folder not in (sessions, sessions.parent) or not readers.are_kept_out_of(folder) or any(folder.iterdir()):
            continue
        readers.give(folder, 0o750)


def _warnings(folder: Path, readers: _Readers) -> Iterator[str]:
    if os.geteuid() == 0 and readers == _Readers():
        place = shlex.quote(str(folder))
        yield f"only root can read these files. For a service: chgrp -R GROUP {place} && chmod -R g+rX {place}"
    sessions = (folder / "sessions").resolve()
    for closed in filter(readers.are_kept_out_of, (sessions, *sessions.parents)):
        yield f"the group cannot enter {closed}"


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

"""Who can read what `venue init` writes."""

import grp
import os
import stat

import pytest

from venue.cli import main
from venue.subcommands import init

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give files away")
OWN_GROUP = grp.getgrgid(os.getegid())


@pytest.fixture(autouse=True)
def strict_umask_and_no_service(monkeypatch):
    monkeypatch.setattr(init, "SERVICE_GROUP", "no-such-group")
    before = os.umask(0o077)
    yield
    os.umask(before)


def access(folder):
    found = [path.stat() for path in (folder, *folder.rglob("*"))]
    return {(each.st_uid, each.st_gid, stat.filemode(each.st_mode)) for each in found}


def test_a_group_may_read_all_and_change_nothing(tmp_path, capsys):
    assert main(["init", str(tmp_path / "etc" / "venue"), "--group", OWN_GROUP.gr_name]) == 0
    assert access(tmp_path / "etc") == {(os.geteuid(), os.getegid(), mode) for mode in ("drwxr-x---", "-rw-r-----")}
    assert f"cannot enter {tmp_path}\n" in capsys.readouterr().err


def test_an_unknown_group_is_refused_before_anything_is_written(tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["init", str(tmp_path / "new"), "--group", "no-such-group"])
    assert "there is no group" in capsys.readouterr().err and not (tmp_path / "new").exists()


@as_root
def test_root_writes_for_the_services_group_even_in_an_empty_folder_that_was_closed(tmp_path, monkeypatch):
    group = next(each for each in grp.getgrall() if each.gr_gid)
    monkeypatch.setattr(init, "SERVICE_GROUP", group.gr_name)
    assert main(["init", str(tmp_path)]) == 0
    assert access(tmp_path) == {(0, group.gr_gid, "drwxr-x---"), (0, group.gr_gid, "-rw-r-----")}


@as_root
def test_root_writes_for_the_owner_of_anothers_folder(tmp_path):
    os.chown(tmp_path, 10001, 10002)
    assert main(["init", str(tmp_path)]) == 0
    assert access(tmp_path) == {(10001, 10002, "drwx------"), (10001, 10002, "-rw-------")}


@as_root
def test_root_is_told_when_nobody_else_can_read(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 0
    assert "only root can read" in capsys.readouterr().err
    assert {mode for _, _, mode in access(tmp_path)} == {"drwx------", "-rw-------"}

import io
import subprocess
import sys

import pytest

from tests.support.configs import write_config
from venue import __version__
from venue.cli import COMMANDS, main
from venue.config.access.passwords import matches, usable_hash
from venue.config.loader import load
from venue.config.model import Password


def test_version_and_help(capsys):
    for words in (["--version"], []):
        with pytest.raises(SystemExit, match="0"):
            main(words)
    out = capsys.readouterr().out
    assert __version__ in out and all(name in out for name in COMMANDS)


def test_init_passes_check_and_never_overwrites(tmp_path, capsys):
    path = tmp_path / "new" / "venue.yaml"
    assert main(["init", str(path.parent)]) == main(["check", str(path)]) == 0
    config = load(path)
    passwords = [login.password.plain for login in (*config.sessions.values(), *config.users.values())]
    assert config.warnings == () and len(set(passwords)) == len(passwords)
    path.unlink()
    assert main(["init", str(path.parent)]) == 2
    assert not path.exists() and "nothing was written" in capsys.readouterr().err


def test_check_exits_2_with_file_line_and_cause(tmp_path, capsys):
    path = write_config(tmp_path, comp_idd="X")
    line = len(path.read_text().splitlines()) - 1
    assert main(["check", str(path)]) == main(["check", str(tmp_path / "missing")]) == 2
    assert capsys.readouterr().err.splitlines() == [
        f"{path}:{line}: unknown key 'comp_idd'; did you mean 'comp_id'?",
        f"{tmp_path / 'missing'}: cannot be read: No such file or directory",
    ]


def test_instruments_prints_csv_that_stays_text_and_reads_back(tmp_path, capsys):
    path = tmp_path / "list.csv"
    path.write_text("Symbol;Lot;Tick\nZ;100;0,05\n=1+1;1;\n")
    for _ in range(2):
        assert main(["instruments", str(path), "--market", "hk"]) == 0
        path.write_text(capsys.readouterr().out)
        assert path.read_text().splitlines() == [
            "symbol,market,lot,adv,prev_close,type,flags,tick,isin,currency,exchange",
            "Z,HK,100,,,equity,,0.05,,,",
            "'=1+1,HK,1,,,equity,,,,,",
        ]


def test_a_closed_pipe_is_no_traceback(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("symbol,market,lot\n" + "".join(f"S{number},HK,1\n" for number in range(5000)))
    command = [sys.executable, "-m", "venue", "instruments", str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 141)


def test_password(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.StringIO(" two words\r\n"))
    assert main(["password"]) == 0
    printed = capsys.readouterr()
    assert matches(Password(hashed=usable_hash(printed.out.strip())), " two words")
    assert "under 12 characters" in printed.err
    assert main(["password"]) == 2
    monkeypatch.setattr(sys, "stdin", io.StringIO("x\n"))
    assert (main(["password", "--least-length", "2"]), capsys.readouterr().out) == (2, "")
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr("getpass.getpass", lambda prompt: "eleven long")
    assert (main(["password"]), "at least 12 characters" in capsys.readouterr().err) == (2, True)

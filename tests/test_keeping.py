"""The manual's page on keeping the record, followed to the letter but for its paths and systemd."""

import os
import re
import secrets
import shlex
import shutil
import subprocess
import sys

from tests.support.fix_client import FixClient
from tests.support.http_client import HttpClient
from tests.support.paths import ROOT
from tests.support.process import PASSWORD, VenueProcess, merged, wait_until, write_config
from venue.cli import main

PAGE = (ROOT / "docs/running/keeping.md").read_text()
BLOCKS = [block.strip().split("\n    ") for block in re.findall(r"(?:^    .*\n)+", PAGE, re.MULTILINE)]
SETTINGS = {
    "record": {"segment_folders": ["archive"]},
    "firms": {"alpha": {"sessions": {"ALPHA": {"cancel_on_disconnect": False, "fix": "4.4"}}}},
}
SPOILT = {"firms": {"beta": "gone.yaml"}, "staff": {"sam": {"role": "desk", "password_env": "NOT_SET"}}}


class Reader:
    """`as-venue` has no variable but the one that finds this source, and starts in `/`, as under cron."""

    def __init__(self, venue, capsys):
        self.venue, self.capsys, self.variables, folder = venue, capsys, "", venue.folder
        self.words = {"/etc/venue/venue.yaml": venue.path, "/var/lib/venue": folder}
        for path, name in (("/backups/venue", "backups"), ("/mnt/archive/venue", "archive")):
            (folder / name).mkdir()
            self.words[path] = folder / name

    def follow(self, lines):
        return "".join(self._do(re.sub("|".join(self.words), lambda m: str(self.words[m[0]]), line)) for line in lines)

    def _do(self, line):
        if line.startswith("systemctl "):
            self.venue.start() if line == "systemctl start venue" else self.venue.kill()
            return ""
        if line.startswith("venue ctl "):
            assert main([*shlex.split(line)[1:], "--url", self.venue.url]) == 0, self.capsys.readouterr().err
            return self.capsys.readouterr().out
        script = f"""
            set -eo pipefail
            as-venue() {{ env -i PYTHONPATH={shlex.quote(str(ROOT))} {shlex.quote(sys.executable)} -m venue "$@"; }}
            chown() {{ :; }}
            last= new=; {self.variables}
            {line}
            declare -p last new >&2"""
        result = subprocess.run(["bash", "-c", script], cwd="/", capture_output=True, text=True, timeout=120)
        assert result.returncode == 0 and result.stderr.startswith("declare"), f"{line}\n{result.stderr}"
        self.variables = result.stderr
        return result.stdout


def trade(venue, *orders):
    with FixClient("FEED").log_on(venue.fix_port, reset=True) as feed:
        feed.quote("399", "401")
        for session, side, quantity in orders:
            with FixClient(session).log_on(venue.fix_port, reset=True) as client:
                client.order(side, quantity, tags={11: secrets.token_hex(8)})
                answer = client.sync()[-1]
    return answer


def backup_age(venue):
    return float(re.search(r"^venue_backup_age_seconds (.*)", venue.get("/metrics"), re.MULTILINE)[1])


def test_ops_4_the_page_keeps_a_record_and_restores_it_without_a_second_fill(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("VENUE_USER", "olga"), monkeypatch.setenv("VENUE_PASSWORD", PASSWORD)
    back_up, verify, move, restore, look, reconcile = BLOCKS
    with VenueProcess(tmp_path, SETTINGS).start() as venue:
        reader, olga = Reader(venue, capsys), HttpClient(venue.http_port, "olga")
        assert backup_age(venue) == float("inf")
        write_config(tmp_path, merged(SETTINGS, SPOILT))
        trade(venue, ("ALPHA", "buy", 2_000), ("BETA", "sell", 2_000))
        first = re.findall(r"Hash of entry (\d+): (\w+)", reader.follow(back_up))[0]
        olga.post("/sandbox/clock", advance=86_400)
        trade(venue, ("ALPHA", "buy", 3_000))
        assert "entries that" in reader.follow(back_up) and backup_age(venue) < 600

        reader.words["NUMBER:HASH"] = ":".join(first)
        assert "The record is whole" in reader.follow(verify)
        wait_until(lambda: venue.logged("segment_sealed"))
        for path in (venue.data_dir / "sealed").iterdir():
            os.utime(path, (0, 0))
        assert "is whole" in reader.follow(move) and not any((venue.data_dir / "sealed").iterdir())

        assert trade(venue, ("BETA", "sell", 3_000))[39] == "2"
        venue.kill(), write_config(tmp_path, SETTINGS), shutil.rmtree(tmp_path / "archive")
        shutil.rmtree(min((tmp_path / "backups").iterdir()) / "base")
        reader.follow(restore)
        assert trade(venue, ("BETA", "sell", 3_000)).code == "halted"
        shown = reader.follow(look)
        assert re.search(r"Reconciling +yes", shown) and re.search(r"order .* alpha .* 3,000 .* open +cancel", shown)
        reader.words["TRADE"] = re.search(r"^report +(\w+)", shown, re.MULTILINE)[1]
        reader.follow(reconcile)

        assert trade(venue, ("BETA", "sell", 3_000))[39] == "0"
        olga = HttpClient(venue.http_port, "olga")
        assert [each["quantity"] for each in olga.get("/ops/trades?from=2026-03-10")] == [2_000]
        assert [alert["kind"] for alert in olga.get("/ops/alerts?kind=restored")] == ["restored"]
        reader.follow(back_up[:3])
    assert main(["verify", str(venue.path)]) == 0
    assert main(["verify", str(venue.path), "--expect", f"{first[0]}:{'0' * 64}"]) == 1
    min((venue.data_dir / "sealed").glob("*.segment")).unlink()
    assert [main(["verify", str(venue.path), *more]) for more in ([], ["--allow-missing"])] == [2, 0]

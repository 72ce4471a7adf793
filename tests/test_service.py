import asyncio
import json
import re
import resource
import shutil
import signal
import socket
import subprocess
import threading
from pathlib import Path

import pytest

from tests.support.fix_client import FixClient
from tests.support.http_client import HttpClient
from tests.support.process import INSTRUMENTS, PASSWORD, VenueProcess, member, wait_until, write_config
from venue.config.loader import ConfigError, load
from venue.core.model.commands import Tick
from venue.record.errors import RecordError
from venue.runtime.stopped import Stopped
from venue.service import CannotListen, Service

STAYING = {"firms": {"alpha": {"sessions": {"ALPHA": {"cancel_on_disconnect": False}}}}}


@pytest.fixture
def venue(tmp_path):
    with VenueProcess(tmp_path, STAYING) as venue:
        yield venue.start()


def rest_an_order(venue):
    alpha = FixClient("ALPHA", "4.2").log_on(venue.fix_port)
    alpha.order("buy", 123_400, "412.37")
    assert alpha.expect("8")[150] == "0"
    return alpha


def sell_into_it(venue, reset=False):
    with (
        FixClient("FEED").log_on(venue.fix_port, reset) as feed,
        FixClient("BETA").log_on(venue.fix_port, reset) as beta,
    ):
        feed.quote("399", "401")
        beta.order("sell", 123_400)
        return beta.sync()[-1].pick(150, 32, 31)


def metric(venue, name):
    return float(re.search(rf"^{re.escape(name)} (\S+)$", venue.get("/metrics"), re.MULTILINE)[1])


def running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("signal_number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_logs_sessions_out_and_leaves_a_whole_record(venue, signal_number):
    alpha = rest_an_order(venue)
    venue.process.send_signal(signal_number)
    assert alpha.expect("5")
    alpha.close()
    assert venue.process.wait(60) == 0
    verified = venue.command("verify")
    assert (verified.returncode, verified.stderr) == (0, "")
    assert "The record is whole" in verified.stdout


def test_ord_8_after_a_kill_the_order_trades_and_its_owner_gets_what_it_missed(venue):
    alpha = rest_an_order(venue)
    venue.restart()
    assert sell_into_it(venue) == ("F", "123400", "400")
    venue.restart()
    assert [report.pick(150, 32) for report in alpha.log_on(venue.fix_port).sync()] == [("2", "123400")]
    assert venue.command("verify").returncode == 0


@pytest.mark.skipif(not (Path("/proc").exists() and shutil.which("pgrep")), reason="needs /proc and pgrep")
def test_the_archivist_does_not_outlive_a_killed_venue(venue):
    wait_until(lambda: metric(venue, "venue_history_lag_batches") == 0)
    listed = subprocess.run(["pgrep", "-P", str(venue.process.pid)], capture_output=True, text=True)
    [archivist] = listed.stdout.split()
    venue.kill()
    wait_until(lambda: not running(archivist))


def test_dark_4_logs_are_json_and_they_and_the_metrics_name_no_order(venue):
    with rest_an_order(venue):
        metrics = venue.get("/metrics")
        assert metric(venue, "venue_open_orders") == 1
        assert 0 < metric(venue, "venue_sync_seconds_count") == metric(venue, "venue_batches_total")
        assert 0 < metric(venue, "venue_answer_seconds_sum") < 600
    assert venue.stop() == 0
    assert [json.loads(line)["event"] for line in venue.log.splitlines()][-1] == "stopped"
    assert not re.search(rf"0700\.HK|\b123400\b|\b412\.37\b|{PASSWORD}", venue.log + metrics)


def test_what_keeps_a_venue_from_starting_is_one_line_and_status_2(venue, tmp_path):
    busy = {"data_dir": "other", "http": {"listen": f"127.0.0.1:{venue.http_port}"}}
    for changes, cause in (
        ({"data_dir": str(venue.data_dir)}, "is in use by another venue"),
        (busy, f"cannot serve HTTP on 127.0.0.1:{venue.http_port}: Address already in use"),
        ({"comp_idd": "X"}, "comp_idd"),
    ):
        result = VenueProcess(tmp_path / "second", changes).command("run")
        [line] = result.stderr.splitlines()
        assert result.returncode == 2 and cause in line
    rest_an_order(venue).close()


def test_a_full_disk_stops_the_venue_and_loses_nothing_that_was_acknowledged(venue):
    alpha = rest_an_order(venue)
    size = (venue.data_dir / "journal.sqlite-wal").stat().st_size + 100_000
    resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, (size, size))
    acknowledged = 1
    while alpha.order("buy", 123_400) and (answer := alpha.read()):
        assert answer[150] == "0"
        acknowledged += 1
    assert venue.process.wait(60) == 1
    assert "cannot store entry" in venue.logged("record_failed")[0]["cause"]
    assert metric(venue.start(), "venue_open_orders") == acknowledged
    assert venue.command("verify").returncode == 0


def test_a_backup_of_a_busy_venue_can_be_restored(venue, tmp_path):
    alpha, finished = rest_an_order(venue), threading.Event()

    def keep_busy():
        while not finished.wait(0.002):
            alpha.order("buy", 123_400, "300")
            alpha.expect("8")

    (busy := threading.Thread(target=keep_busy)).start()
    result = venue.command("backup", tmp_path / "backup")
    finished.set()
    busy.join()
    assert (result.returncode, result.stderr) == (0, "")
    verified = venue.command("verify", "--data-dir", tmp_path / "backup")
    assert verified.stdout.splitlines()[-1] == result.stdout.splitlines()[-1]
    venue.kill()
    shutil.rmtree(venue.data_dir)
    subprocess.run(["cp", "-a", tmp_path / "backup", venue.data_dir], check=True)
    HttpClient(venue.start().http_port, "olga").post("/ops/resume")
    assert sell_into_it(venue, reset=True) == ("F", "123400", "400")


def test_sighup_adds_a_firm_and_a_bad_change_is_refused_without_disturbing_anyone(venue):
    alpha = rest_an_order(venue)
    write_config(venue.folder, {"firms": STAYING["firms"] | {"gamma": member("GAMMA", "gil")}})
    venue.process.send_signal(signal.SIGHUP)
    wait_until(lambda: venue.logged("reloaded"))
    write_config(venue.folder, {"firms": {"beta": {"qualifed": True}}})
    venue.process.send_signal(signal.SIGHUP)
    assert "qualifed" in wait_until(lambda: venue.logged("reload_refused"))[0]["cause"]
    with FixClient("GAMMA").log_on(venue.fix_port) as gamma:
        gamma.order("buy", 123_400)
        assert gamma.expect("8")[150] == "0"
    assert alpha.sync() == []


def test_a_reload_is_whole_or_nothing_and_is_recorded_with_who_asked(tmp_path):
    async def scenario():
        service = Service(load(write_config(tmp_path)))
        await service.start()
        listed = INSTRUMENTS + "0001.HK,HK,500,1000000,50\n"
        write_config(tmp_path, {"comp_id": "OTHER"}, listed)
        with pytest.raises(ConfigError, match="comp_id"):
            await service.reload("olga")
        assert "0001.HK" not in service.config.instruments | service.sequencer.engine.listing.configured
        write_config(tmp_path, instruments=listed)
        changes = await service.reload("olga")
        assert "0001.HK" in service.config.instruments.keys() & service.sequencer.engine.listing.configured.keys()
        _, recorded, _ = (await service.record.history.staff_actions()).items[-1]
        assert (recorded.by, list(recorded.changes)) == ("olga", changes) != ("olga", [])
        await service.stop()

    asyncio.run(scenario())


def test_a_failed_start_leaves_nothing_open(tmp_path):
    async def scenario(port):
        with pytest.raises(CannotListen, match="cannot serve FIX"):
            await Service(load(write_config(tmp_path, {"fix": {"listen": f"127.0.0.1:{port}"}}))).start()
        service = Service(config := load(write_config(tmp_path)))
        await service.start()
        with pytest.raises(RecordError, match="in use"):
            await Service(config).start()
        await service.stop()
        assert asyncio.all_tasks() == {asyncio.current_task()}

    with socket.create_server(("127.0.0.1", 0)) as taken:
        asyncio.run(scenario(taken.getsockname()[1]))


def test_a_fault_in_the_core_stops_the_venue_and_stores_nothing_more(tmp_path):
    async def scenario():
        service = Service(load(write_config(tmp_path)))
        await service.start()
        head = service.record.head
        service.sequencer.submit(Tick())
        with pytest.raises(Stopped):
            service.sequencer.submit(object())
        for ending in (service.wait, service.stop):
            with pytest.raises(KeyError):
                await ending()
        assert not service.ready and service.record.head == head

    asyncio.run(scenario())

"""A real venue whose sealed segments are moved away as the days pass."""

import signal

from tests.support.fix_client import FixClient
from tests.support.http_client import HttpClient
from tests.support.process import VenueProcess, wait_until, write_config
from tests.support.segments import move_away
from venue.record.folder import Folder

STAYING = {"firms": {"alpha": {"sessions": {"ALPHA": {"cancel_on_disconnect": False}}}}}


def test_a_session_that_was_away_loses_no_fill_and_an_older_resend_names_its_segment(tmp_path):
    with VenueProcess(tmp_path, STAYING).start() as venue:
        folder, alpha = Folder(venue.data_dir), FixClient("ALPHA", "4.2").log_on(venue.fix_port)
        alpha.order("buy", 123_400)
        alpha.expect("8")
        alpha.log_out()
        with FixClient("FEED").log_on(venue.fix_port) as feed, FixClient("BETA").log_on(venue.fix_port) as beta:
            feed.quote("399", "401")
            beta.order("sell", 123_400)
            beta.sync()
        HttpClient(venue.http_port, "olga").post("/sandbox/clock", advance=3 * 24 * 3600)
        wait_until(lambda: venue.logged("segment_sealed"))
        [moved] = move_away(folder, tmp_path / "cold")
        venue.restart()
        assert [report[32] for report in alpha.log_on(venue.fix_port).sync() if report.kind == "8"] == ["123400"]

        folder.base_messages.unlink()  # as if they were too old to be kept
        half = folder.sealed / moved.name
        half.write_bytes(moved.read_bytes()[:9000])
        for _ in range(2):
            alpha.send("2", {7: 1, 16: 0})
            assert alpha.read_to_end() == []
            alpha.log_on(venue.fix_port).sync()
            half.unlink(missing_ok=True)
        assert not venue.logged("could not read a session's messages from the record")
        alerts = HttpClient(venue.http_port, "olga").get("/ops/alerts")
        [text] = [alert["text"] for alert in alerts if alert["kind"] == "segment_missing"]
        assert moved.name in text

        write_config(tmp_path, STAYING | {"record": {"segment_folders": ["cold"]}})
        venue.process.send_signal(signal.SIGHUP)
        wait_until(lambda: venue.logged("reloaded"))
        alpha.wire.clear()
        alpha.send("2", {7: 1, 16: 0})
        alpha.sync()
        assert [message[39] for message in alpha.wire if message.kind == "8"] == ["0", "2"]

"""An engine as it comes: QuickFIX's initiator with the stock dictionaries, a file store and a daily schedule."""

import pytest

from tests.conformance.initiator import Initiator
from tests.conformance.stock import stock_path
from tests.fix.rig import ASK, BID, MID, settings
from tests.support.fix_client import FixClient
from tests.support.http_client import HttpClient
from tests.support.process import VenueProcess

KEYS = {"reset_at": "05:00", "timezone": "Asia/Hong_Kong", "user_tags": False}


def sell(venue, client_id):
    with FixClient("FEED") as feed, FixClient("BETA") as beta:
        feed.log_on(venue.fix_port, reset=True).quote(BID, ASK, last=BID)
        beta.log_on(venue.fix_port, reset=True).order("sell", 10_000, tags={11: client_id})
        return beta.sync()[-1][20007]


@pytest.mark.parametrize("version, trade_tag, restarts", [("4.2", 198, False), ("4.4", 527, True)])
def test_it_trades_on_two_days_with_no_operator(jspurefix, tmp_path, version, trade_tag, restarts):
    engine = Initiator("ALPHA", version, tmp_path / "client", DataDictionary=stock_path(jspurefix, version))

    def trade(day):
        with engine.at(venue.fix_port):
            engine.run_until(engine.is_logged_on)
            engine.send("D", {11: day, 21: 1, 55: "0700.HK", 54: 1, 38: 30_000, 40: 2, 44: ASK})
            engine.run_until(lambda: engine.reports and engine.reports[-1][11] == day)
            trade_id = sell(venue, day)
            engine.run_until(lambda: 32 in engine.reports[-1] and engine.reports[-1][14] != "0")
            engine.log_out()
        return trade_id

    with VenueProcess(tmp_path / "venue", settings("alpha", fix=version, **KEYS)).start() as venue:
        first = trade("tuesday")
        engine.sleep_a_night()
        HttpClient(venue.http_port, "olga").post("/sandbox/clock", advance=86_400)
        if restarts:
            venue.restart()
        second = trade("wednesday")

    assert [report.pick(34, 11, 39, 43, trade_tag) for report in engine.reports] == [
        ("2", "tuesday", "0", None, None),
        ("3", "tuesday", "1", None, first),
        ("2", "tuesday", "4", None, None),  # cancelled when it logged out
        ("3", "wednesday", "0", None, None),
        ("4", "wednesday", "1", None, second),
    ]
    assert engine.reports[-1][31] == MID
    assert [message.pick(35, 141) for message in engine.said] == [("A", None), ("5", None)] * 2


def test_its_mended_logon_succeeds_at_once_after_a_refusal_on_the_second_day(rig, tmp_path):
    rig.start(settings("alpha", fix="4.4", **KEYS)).log_on("ALPHA").log_out()
    rig.advance(86_400)
    engine = Initiator("ALPHA", "4.4", tmp_path / "client")
    engine.logon_fields[98] = "1"
    with engine.at(rig.port):
        engine.run_until(lambda: any(message.kind == "5" for message in engine.said))
    del engine.logon_fields[98]
    with engine.at(rig.port):
        engine.run_until(engine.is_logged_on)
    assert [message.pick(35, 58) for message in engine.said[:3]] == [("A", None), ("5", None), ("A", None)]
    assert not any("too low" in message.get(58, "") for message in engine.said)

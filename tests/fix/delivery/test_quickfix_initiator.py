"""Another engine's judgment of the venue's resends: QuickFIX's initiator, across a restart."""

import pytest

from tests.conformance.initiator import Initiator
from tests.fix.rig import BID, KEEP_ORDERS

BUY = {21: 1, 55: "0700.HK", 54: 1, 38: 300, 40: 2, 44: BID, 100: "LIMIT"}


@pytest.mark.parametrize("name, version", [("ALPHA", "4.2"), ("BETA", "4.4")])
def test_gaps_in_both_directions_are_filled_after_a_restart(rig, name, version):
    rig.start(KEEP_ORDERS).open_market()
    engine = Initiator(name, version, rig.folder / "client")
    with engine.at(rig.port):
        engine.run_until(engine.is_logged_on)
        engine.send("D", BUY | {11: "before"})
        engine.run_until(lambda: engine.reports)
        rig.call(rig.gateway.disconnect, name)
        engine.run_until(lambda: not engine.is_logged_on())
        engine.send("D", BUY | {11: "while away"})
    seller = rig.log_on("GAMMA")
    for _ in range(3):
        seller.order("sell", 100, BID, tags={100: "LIMIT"})
    seller.sync()
    rig.crash()
    with engine.at(rig.port):
        engine.run_until(lambda: len(engine.reports) == 5)
    assert [report.pick(11, 14, 43) for report in engine.reports[1:4]] == [
        ("before", total, "Y") for total in ("100", "200", "300")
    ]
    assert engine.reports[4].pick(11, 39) == ("while away", "0")
    assert "3" not in [message.kind for message in engine.said]

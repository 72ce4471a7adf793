"""OPS-4: a start from a backup halts the venue, and until it resumes no broker is told anything new unasked."""

from msgspec import Struct

from tests.simulation.auditor.facts import require
from venue.core.model import commands as c
from venue.core.model import events as e


class Restored(Struct):
    """What a `Start` means when the venue's record is a backup."""


class Restores:
    def __init__(self, facts, reporting):
        self.facts, self.reporting = facts, reporting

    def begin(self, events):
        """Before any of the time that the venue was down has passed."""
        told = {event.session for event in events if type(event) is e.HaltNotice and event.halted}
        require("" in told and len(told) > 1, "OPS-4", "sessions and desktops were not told of the halt:", told)
        self.facts.halts.add(("", ""))
        self.facts.in_doubt = True
        self.facts.touch_all()
        self.reporting.restored()

    def resume(self, command):
        if self.facts.in_doubt and not (command.symbol or command.market):
            self.facts.in_doubt = False
            self.reporting.resumed()

    def check(self, command, events):
        alerts = [event for event in events if type(event) is e.Alert and event.kind == "restored"]
        require(len(alerts) == (type(command) is Restored), "OPS-4", "not one alert for each restore:", alerts)
        retried = command.trade_id if type(command) is c.ClearException else None
        for event in events if self.facts.in_doubt else ():
            unasked = type(event) is e.BrokerReport and event.trade_id != retried
            is_news = unasked or type(event) in (e.BrokerOrder, e.BrokerAllocation)
            require(not is_news, "OPS-4", "a broker may have had this already:", event)

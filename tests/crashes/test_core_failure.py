"""A message that makes the core raise stops the venue once, however its client sends it again."""

import pytest

from tests.crashes.launcher import FATAL_ACCOUNT
from tests.crashes.trial import Trial
from tests.support.fix_client import FixClient
from venue.config.model import Sandbox
from venue.core.engine import Engine
from venue.fix.peers.values import Unreadable
from venue.fix.sessions.fatal import FATAL_TABLE, REFUSED_FOR_US, FatalMessages
from venue.fix.wire.dictionary import checked_tags
from venue.fix.wire.inbound import parse
from venue.runtime.clock import Clock
from venue.runtime.sequencer import Sequencer
from venue.runtime.stopped import Stopped


@pytest.mark.parametrize("name", ["A", "C", "F"], ids=["resent", "sent again as new", "sent again after a reset"])
def test_the_venue_comes_back_whole_and_refuses_that_message(launcher, tmp_path, name):
    with Trial(launcher, tmp_path, seed=1, sabotage="fail in the core") as trial:
        client = next(client for client in trial.cast.clients if client.name == name)
        trial.launch()
        assert trial.connect()
        trial.settle()
        trial.trade(messages=80)
        fatal = client.order(1, 20_000, {40: 1, 1: FATAL_ACCOUNT})
        trial.trade(messages=10**6)
        assert launcher.status(60) == 1
        assert "ZeroDivisionError" in trial.logged("venue_failed")[0]["error"][0]
        launcher.kill_all()
        trial.hang_up(read_first=True)
        trial.disk.cut_power()

        trial.launch()
        assert trial.connect()
        trial.settle()
        assert {(refusal[379], refusal.code) for refusal in client.turned_away} == {(fatal, "venue_fault")}
        kinds = [alert["kind"] for alert in trial.logged("alert")]
        assert [kind for kind in kinds if kind != "self_cross"] == ["fatal_message"]  # the load's firms meet themselves
        later = client.order(1, 20_000, {40: 1})
        trial.settle()
        assert later in client.acknowledged_on and not client.reports[fatal]
        trial.finish()


def test_only_the_message_on_which_it_failed_is_refused_and_only_for_a_day():
    def message(session, client_id):
        return parse(FixClient(session).encode("D", {11: client_id}).decode(), checked_tags("4.4"))

    def new_sequencer():
        return Sequencer(Engine(), None, Clock(Sandbox(clock_us=1), 0))

    failed = new_sequencer()
    noted = FatalMessages(failed, {})
    for client_id in ("fatal", "next"):
        with pytest.raises(Stopped):
            failed.submit(command := object())
        noted.note("A", message("A", client_id), command)

    sequencer = new_sequencer()
    fatal = FatalMessages(sequencer, failed.last_words[FATAL_TABLE])
    fatal.check(message("A", "next")), fatal.check(message("B", "fatal"))
    with pytest.raises(Unreadable):
        fatal.check(message("A", "fatal"))
    sequencer.clock.move_to(1 + REFUSED_FOR_US)
    fatal.check(message("A", "fatal"))
    assert not FatalMessages(sequencer, fatal.table.rows).sessions

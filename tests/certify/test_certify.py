"""`venue certify`, as its own process, with an engineer who does what it prints."""

import signal

import pytest

from tests.certify.desks import JsPureFixDesk, PlainDesk, QuickFixDesk
from tests.certify.engineer import certify, certifying, outcomes
from tests.fix.rig import session, settings
from tests.support.fix_client import utc_now
from tests.support.process import write_config
from venue.cli import main

SCHEDULED = settings("beta", reset_at="05:00", timezone="Asia/Hong_Kong")


def not_passed(steps):
    return {name: outcome for name, outcome in steps.items() if not outcome.startswith("passed")}


@pytest.mark.parametrize(
    "version, keys, options",
    [("4.4", {"reset_at": "21:00", "reports": "full"}, {}), ("4.2", {}, {"ResetOnLogon": "Y"})],
)
def test_quickfix_passes(tmp_path, version, keys, options):
    desk = QuickFixDesk("BETA", version, tmp_path, **options)
    status, steps = certify(tmp_path, "BETA", settings("beta", fix=version, **keys), desk)
    assert (not_passed(steps), len(steps), status) == ({}, 11, 0) and steps["resend"] == "passed"
    assert not (tmp_path / "data").exists()


def test_jspurefix_passes(jspurefix, tmp_path):
    status, steps = certify(tmp_path, "BETA", SCHEDULED, JsPureFixDesk(jspurefix, tmp_path))
    assert (not_passed(steps), status) == ({}, 0)


def test_who_7_a_hub_passes_on_a_saturday_night(tmp_path):
    hub = {"role": "hub", "sessions": {"HUB": session(on_behalf_of={"FUND": "alpha"}, reset_at="21:00")}}
    changes = {
        "firms": {"network": hub, "alpha": {"restricted": ["0700.HK"]}},
        "sandbox": {"clock": "2026-03-14T15:00Z"},
    }
    desk = PlainDesk("HUB")
    status, steps = certify(tmp_path, "HUB", changes, desk, "--skip", "amend")
    assert (not_passed(steps), status) == ({"amend": "skipped"}, 0) and "does not resend orders" in steps["resend"]
    assert {report.pick(55, 128) for report in desk.reports} == {("0005.HK", "FUND")}


class NamesAnotherFirm(PlainDesk):
    def encode(self, kind, fields=(), header=(), seq=None):
        return super().encode(kind, fields, dict(header) | ({115: "FB"} if kind in "DFG" else {}), seq)


def test_who_7_a_hub_that_names_another_of_its_firms_fails(tmp_path):
    hub = {"role": "hub", "sessions": {"HUB": session(on_behalf_of={"FA": "alpha", "FB": "beta"})}}
    status, steps = certify(tmp_path, "HUB", {"firms": {"network": hub}}, NamesAnotherFirm("HUB"))
    assert (status, steps["order"]) == (1, "FAILED the venue read the order's firm as beta, and alpha was asked for")


class RejectsFills(PlainDesk):
    def _sequence(self, message):
        super()._sequence(message)
        if 20007 in message:
            self.send("3", {45: message.seq, 371: 20007, 372: "8", 373: 0, 58: "Invalid tag number"})


class CountsInLots(PlainDesk):
    def alter(self, kind, fields):
        return fields | {38: int(fields[38]) * 100} if kind == "G" else fields


class CancelsByFirstId(PlainDesk):
    def alter(self, kind, fields):
        return fields | {41: "forgotten"} if kind == "F" else fields


class ResendsUnflagged(PlainDesk):
    def _reply(self, kind, fields, header=(), seq=None):
        super()._reply(kind, fields, (), seq)


class NeverResets(PlainDesk):
    def start_the_day(self):
        self.next_in = 1


class IgnoresGaps(PlainDesk):
    def _sequence(self, message):
        self.next_in = message.seq
        super()._sequence(message)


class KeepsLocalTime(PlainDesk):
    def encode(self, kind, fields=(), header=(), seq=None):
        return super().encode(kind, fields, {52: utc_now(8 * 3600 + 5)}, seq)


@pytest.mark.parametrize(
    "desk, step, cause, wait",
    [
        (RejectsFills, "partial-fill", "for TradeID(20007) (invalid tag number)", 30),
        (CountsInLots, "amend", "read the order's quantity as", 30),
        (CancelsByFirstId, "cancel", "unknown_order", 30),
        (ResendsUnflagged, "resend", "MsgSeqNum too low", 30),
        (NeverResets, "daily-reset", "did not start its numbers again", 30),
        (IgnoresGaps, "gap", "a ResendRequest (2) for the missing number", 3),
        (KeepsLocalTime, "logon", "seconds ahead of the venue's clock", 3),
    ],
)
def test_a_planted_mistake_fails_its_step_with_the_cause(tmp_path, desk, step, cause, wait):
    status, steps = certify(tmp_path, "BETA", SCHEDULED, desk("BETA"), "--wait", str(wait))
    assert status == 1 and next(iter(not_passed(steps))) == step, steps
    assert steps[step].startswith("FAILED") and cause in steps[step]
    assert "secret" not in (tmp_path / "report.txt").read_text()


def test_a_late_firm_up_and_a_reset_that_the_session_lacks_both_fail(tmp_path):
    hasty = {"markets": {"HK": {"conditionals": {"firm_up": "0.000001"}}}}
    failed = not_passed(certify(tmp_path, "BETA", hasty, PlainDesk("BETA"))[1])
    assert list(failed) == ["conditional", "daily-reset"]
    assert "COND-3" in failed["conditional"] and "ResetSeqNumFlag(141)=Y" in failed["daily-reset"]


def test_an_interrupted_run_still_reports(tmp_path):
    with certifying(tmp_path, "BETA", {}) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 1
    assert set(outcomes(tmp_path).values()) == {"not tried it was stopped"}


@pytest.mark.parametrize(
    "changes, words, cause",
    [
        ({}, ["BTEA"], "did you mean 'BETA'"),
        ({}, ["FEED"], "FEED is a feed"),
        ({}, ["BETA", "--symbol", "NOPE"], "'NOPE' is not listed"),
        ({"firms": {"beta": {"qualified": False}}}, ["BETA"], "not stated to be a qualified investor"),
    ],
)
def test_what_cannot_be_certified_is_refused_with_its_cause(tmp_path, changes, words, cause):
    with certifying(tmp_path, words[0], changes, *words[1:]) as process:
        assert cause in process.stdout.read() and process.wait(60) == 2
    assert not (tmp_path / "report.txt").exists()


@pytest.mark.parametrize(
    "name, cause",
    [
        (".", "it is a folder"),
        ("no/report", "its folder does not exist"),
        ("venue.yaml/report", "Not a directory"),
        ("r" * 300, "too long"),
    ],
)
def test_a_report_that_cannot_be_written_is_refused_before_the_run(tmp_path, name, cause):
    with certifying(tmp_path, "BETA", {}, "--wait", "1", "--report", tmp_path / name) as process:
        (line,) = process.stdout
        assert cause in line and str(tmp_path) in line and process.wait(60) == 2


def test_a_live_venue_is_refused(tmp_path, capsys):
    live = {"sandbox": None, "firms": None, "staff": None, "markets": {"HK": {"brokers": None}}}
    assert main(["certify", str(write_config(tmp_path, live)), "BETA"]) == 2
    assert "is a live venue" in capsys.readouterr().err

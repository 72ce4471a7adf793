"""The limits on reports, each of which runs in a real process. Holding `_tell` keeps that process waiting."""

import os

from tests.support.process import PASSWORD, wait_until
from venue.web.ops import reporting
from venue.web.ops.reports import jobs

OWN = "/activity/export"


def state(user, job):
    return user.get(f"/exports/{job['id']}")["state"]


def finished(user, job):
    while job["state"] in ("waiting", "running"):
        job = user.get(f"/exports/{job['id']}?wait=true")
    return job


def bytes_kept(venue, job):
    file = venue.service.web._venue.parts[jobs.Jobs]._jobs[job["id"]].file
    return 0 if file.closed else os.fstat(file.fileno()).st_size


def test_a_file_may_reach_its_limit_and_past_it_the_report_fails_and_keeps_nothing(venue, monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # so low a limit could cut a compiled module short
    monkeypatch.setenv("TMPDIR", str(scratch := tmp_path / "scratch"))
    scratch.mkdir()
    ann = venue.user("ann")
    ann.post("/orders", symbol="0700.HK", side="buy", quantity=10_000)
    size = finished(ann, ann.post(OWN))["bytes"]
    monkeypatch.setattr(jobs, "MOST_FILE_BYTES", size - 1)
    for kind in ("csv", "xlsx"):
        job = finished(ann, ann.post(f"{OWN}?format={kind}"))
        assert job["message"] == f"the report is larger than the limit of {size - 1:,} bytes; choose fewer days"
        refused = ann.request("GET", f"/exports/{job['id']}/file")
        assert (job["state"], refused.status, refused.json["message"]) == ("failed", 409, job["message"])
        assert (bytes_kept(venue, job), list(scratch.iterdir())) == (0, [])
    monkeypatch.setattr(jobs, "MOST_FILE_BYTES", size)
    job = finished(ann, ann.post(OWN))
    assert len(ann.request("GET", f"/exports/{job['id']}/file").data) == size


def test_a_report_past_its_time_fails_and_its_process_ends_and_the_next_runs(venue, monkeypatch, hold):
    ann, processes, reap = venue.user("ann"), [], jobs._reap
    monkeypatch.setattr(jobs, "_reap", lambda process: processes.append(process) or reap(process))
    with hold(jobs, "_tell"), monkeypatch.context() as patch:
        patch.setattr(jobs, "MOST_RUNNING_S", 0.05)
        job, totals = finished(ann, ann.post(OWN)), ann.request("GET", "/activity")
        assert (job["state"], totals.refusal) == ("failed", (503, "unavailable"))
        assert job["message"] == totals.json["message"] and job["message"].endswith("minutes; choose fewer days")
        wait_until(lambda: [process.returncode is not None for process in processes] == [True, True])
    assert finished(ann, ann.post(OWN))["state"] == "done"


def test_one_report_runs_for_firms_and_one_for_staff_and_waiting_costs_none_of_its_time(venue, monkeypatch, hold):
    ann, ben, olga = map(venue.user, ("ann", "ben", "olga"))
    with hold(jobs, "_tell"):
        first, staffs = ann.post(OWN), olga.post("/ops/exports/volumes")
        wait_until(lambda: state(ann, first) == state(olga, staffs) == "running")
        with monkeypatch.context() as patch:
            patch.setattr(jobs, "MOST_RUNNING_S", 0.01)
            patch.setattr(reporting, "MOST_WAIT_S", 0.1)
            second = ben.post(OWN)
            assert ben.get(f"/exports/{second['id']}?wait=true")["state"] == "waiting"
        ann.delete(f"/exports/{first['id']}"), olga.delete(f"/exports/{staffs['id']}")
    assert finished(ben, second)["state"] == "done"


def test_3_reports_a_user_and_16_for_all_firms(start_venue, hold):
    names = [f"trader{number}" for number in range(6)]
    venue = start_venue({"firms": {"alpha": {"users": {name: {"password": PASSWORD} for name in names}}}})
    *others, last = map(venue.user, names)
    with hold(jobs, "_tell"):
        begun = [(user, user.post(OWN)) for user in [*others * 3, last]]
        for user, cause in ((others[0], "you have too many reports"), (last, "the venue has too many reports")):
            refused = user.request("POST", OWN)
            assert refused.refusal == (429, "rate_limit") and refused.json["message"].startswith(cause)
        assert [state(user, job) for user, job in begun] == ["running"] + ["waiting"] * 15
        assert venue.user("olga").request("POST", "/ops/exports/volumes").status == 200
        last.delete(f"/exports/{begun[-1][1]['id']}")
        assert last.post(OWN)["state"] == "waiting"


def test_a_file_is_discarded_after_its_time(venue, monkeypatch):
    monkeypatch.setattr(jobs, "KEPT_S", 0.05)
    ann = venue.user("ann")
    path = f"/exports/{ann.post(OWN)['id']}"
    wait_until(lambda: ann.request("GET", path).status != 200)
    gone = ann.request("GET", f"{path}/file")
    assert gone.refusal == (404, "not_found") and "is kept for" in gone.json["message"]

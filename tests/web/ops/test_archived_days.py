"""What staff and firms are told once a day's segment has been moved away."""

import shutil

from tests.support.process import wait_until
from tests.support.segments import move_away
from venue.record.folder import Folder


def test_rpt_9_an_archived_day_is_named_and_comes_back(venue, tmp_path):
    folder, trade = Folder(venue.process.folder / "data"), venue.trade()
    venue.move_to("2026-03-11T02:00:00Z")
    venue.olga.get("/ops/trades")
    wait_until(lambda: list(folder.sealed.glob("*.segment")))
    [segment] = move_away(folder, tmp_path / "far")

    listed = venue.cora.request("GET", "/ops/trades")
    assert (listed.json, segment.name in listed.headers["X-Lacks"]) == ([], True)
    assert "X-Lacks" not in venue.cora.request("GET", "/ops/trades?from=2026-03-11").headers
    for path in ("/ops/trades?from=2026-03-10", f"/ops/history/{trade}", "/ops/volumes"):
        answer = venue.cora.request("GET", path)
        assert (answer.refusal, segment.name in answer.json["message"]) == ((503, "unavailable"), True)

    # DARK-2: a segment's name counts entries, so a firm is told only the day.
    told = "the record of 2026-03-10 is not at hand: ask the venue's operator for it"
    assert venue.ann.request("GET", "/trades").headers["X-Lacks"] == told
    for path in ("/activity?from=2026-03-10", f"/history/{trade}"):
        assert venue.ann.request("GET", path).json["message"] == told

    shutil.copy(segment, folder.sealed)  # without its history, as from a backup
    assert "2026-03-10" in venue.ann.request("GET", "/activity?from=2026-03-10").json["message"]
    assert venue.ann.request("GET", "/activity?from=2026-03-10").status == 200
    assert venue.cora.get(f"/ops/history/{trade}")[0]["step"]
    assert [row["id"] for row in venue.cora.get("/ops/trades")] == [trade]

"""Sessions as staff see them, and their schedules under a sandbox's clock."""

from tests.fix.rig import settings


def test_a_moved_clock_logs_a_session_out_at_its_own_time_among_the_other_events(start_venue):
    venue = start_venue(settings("alpha", reset_at="03:00", cancel_on_disconnect=False))
    venue.quote()
    alpha = venue.fix("ALPHA")
    early, late = (alpha.order("buy", 10_000, tags={59: 6, 126: f"20260310-{at}:00"}) for at in ("02:30", "03:30"))
    alpha.sync()
    venue.user("olga").post("/sandbox/clock", advance=3 * 86_400)
    assert [message.pick(35, 11) for message in alpha.read_to_end()] == [("8", early), ("5", None)]
    alpha.next_in = alpha.next_out = 1
    assert alpha.log_on(venue.service.fix_port).sync()[-1].pick(34, 11, 39) == ("2", late, "C")
    (row,) = (row for row in venue.user("olga").get("/ops/sessions") if row["name"] == "ALPHA")
    assert row["next_reset"] == "2026-03-13T03:00:00Z"


def test_ops_3_a_look_at_messages_is_recorded_and_the_pulse_tells_of_no_order(start_venue):
    venue = start_venue()
    alpha, olga = venue.fix("ALPHA"), venue.user("olga")
    alpha.order("buy", 12_300)
    alpha.send("3", {45: 2, 58: "cannot book 12300"})
    alpha.sync()
    assert [message["name"] for message in olga.get("/ops/sessions/ALPHA/messages")][-3] == "NewOrderSingle"
    assert venue.user("cora").get("/ops/access-log?user=olga")[0]["path"] == "/api/v1/ops/sessions/ALPHA/messages"
    assert "cannot book 12300" in str(olga.get("/ops/sessions")) and "12300" in olga.get("/ops/incidents")[0]["cause"]
    with olga.stream() as stream:
        pulse = stream.expect("pulse")
    assert "cannot book (withheld)" in str(pulse["sessions"]) and "incidents" in pulse["changed"]
    assert olga.request("GET", "/ops/incidents?session=NOPE").refusal == (404, "not_found")

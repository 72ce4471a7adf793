from tests.fix.rig import settings
from tests.fix.sessions.test_dialling import answer, dialled, listener
from venue.fix.diagnosis import transcript

__all__ = ["listener"]


def messages(rig, name, after=0, most=10_000, heartbeats=True):
    return rig.call(rig.gateway.messages, name, after, most, heartbeats)[::-1]


def named(message):
    return {field.name: field.meaning or field.value for field in message.fields}


def test_messages_both_ways_are_decoded_by_the_names_of_the_session_s_version(rig):
    alpha = rig.start(settings("alpha", conditional_tags={"tag": 8002})).log_on("ALPHA")
    alpha.order("buy", 10_000, tags={8002: "C", 9999: "ours", 22: 4, 528: "A"})
    alpha.sync()
    alpha.send("2", {7: 2, 16: 2})
    alpha.sync()
    _, _, order, report, _, again = messages(rig, "ALPHA", heartbeats=False)
    assert [(each.direction, each.seq, each.name) for each in (order, report, again)] == [
        ("in", 2, "NewOrderSingle"),
        ("out", 2, "ExecutionReport"),
        ("out", 2, "ExecutionReport"),
    ]
    wanted = {"Side": "buy", "IDSource": "isin number", "OrderCapacity": "agency", "Conditional": "C", None: "ours"}
    assert named(order).items() >= wanted.items() and named(again)["PossDupFlag"] == "yes"
    assert messages(rig, "ALPHA", after=report.place, most=2, heartbeats=False)[-1] == again


def test_no_password_is_shown(rig, listener):
    rig.start(dialled("feed", listener, password="for-the-vendor"))
    answer(rig.client("FEED"), listener.accept()[0])
    beta = rig.client("BETA")
    beta.log_on(rig.port, fields={95: 7, 96: "raw\x01raw", 925: "next-one"}).send("5", {58: "secret, 554=other"})
    beta.read_to_end()
    shown = str(messages(rig, "FEED") + messages(rig, "BETA"))
    assert shown.count("(hidden)") == 6
    assert not any(password in shown for password in ("for-the-vendor", "secret", "raw", "next-one", "other"))


def test_only_the_latest_are_kept(rig):
    beta = rig.start().log_on("BETA")
    for number in range(40):
        beta.send("1", {112: f"{number}-".ljust(20_000, "x")})
        beta.read()
    kept = messages(rig, "BETA")
    assert 0 < sum(len(field.value) for message in kept for field in message.fields) < transcript.MOST_BYTES
    assert named(kept[-1])["TestReqID"].startswith("39-")

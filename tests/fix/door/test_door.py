"""Passwords, TLS and limits."""

import socket
import ssl
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

from tests.fix.certificates import certificate
from tests.fix.rig import settings
from tests.support.fix_client import FixClient
from tests.support.process import wait_until
from venue.config.access.passwords import hash_password
from venue.fix.door import logons


def samples(rig, name):
    metrics = rig.call(lambda: list(rig.gateway.collect()))
    return {
        "".join(sample.labels.values()): sample.value for m in metrics for sample in m.samples if sample.name == name
    }


def refusals(rig):
    return samples(rig, "venue_fix_refused_logons_total")


def trades_normally(client):
    client.order("buy", 10_000)
    return client.expect("8")[39] == "0"


def test_a_bad_logon_is_disconnected_and_changes_nothing(rig):
    alpha = rig.start().log_on("ALPHA")
    alpha.sync()
    strangers = [
        FixClient("ALPHA", "4.2", password="wrong"),
        FixClient("ALPHA", "4.2", password=None),
        FixClient("ALPHA", "4.4", password="wrong"),
        FixClient("ALPHA", "4.2", target="OTHER", password="wrong"),
        FixClient("NOBODY", "4.2"),
    ]
    assert FixClient("ALPHA", "4.2").try_log_on(rig.port, reset=True).kind == "5"
    assert trades_normally(alpha)
    alpha.log_out()
    before = rig.status("ALPHA")
    for stranger in strangers:
        assert stranger.try_log_on(rig.port, reset=True) is None
    for fields, header in [({98: 1}, {}), ({141: "X"}, {}), ({}, {52: "20000101-00:00:00"})]:
        stranger = rig.client("ALPHA").connect(rig.port)
        stranger.send("A", {98: 0, 108: 30, 141: "Y", 554: "secret"} | fields, header)
        assert stranger.read_to_end() == []  # not even a Logout, while a report is waiting
    assert (rig.status("ALPHA").next_in, rig.status("ALPHA").next_out) == (before.next_in, before.next_out)
    assert alpha.log_on(rig.port).sync()[-1].code == "disconnected"
    assert refusals(rig)["password"] == 4
    assert samples(rig, "venue_fix_sessions")["member"] == 1


def test_anything_but_a_logon_first_is_disconnected(rig):
    client = rig.start().client("BETA")
    for data in (b"GET / HTTP/1.1\r\n\r\n", client.encode("0", {554: "secret"}), b"8=FIX.4.4\x019=70000\x01"):
        client.connect(rig.port).socket.sendall(data)
        assert client.read_to_end() == []


def test_a_hashed_password_in_utf_8(rig):
    rig.start(settings("beta", password=None, password_hash=hash_password("s\xe9same \u4e2d")))
    assert rig.client("BETA", password="sesame").try_log_on(rig.port) is None
    assert trades_normally(rig.log_on("BETA", password="s\xe9same \u4e2d".encode().decode("latin-1")))


def test_repeated_failures_are_throttled_for_that_name_only(rig, monkeypatch):
    monkeypatch.setattr(logons, "THROTTLE_S", 3600)
    rig.start()
    for _ in range(logons.FREE_FAILURES + 2):
        assert rig.client("BETA", password="wrong").try_log_on(rig.port) is None
    assert refusals(rig) == {"password": logons.FREE_FAILURES, "throttled": 2}
    rig.log_on("ALPHA")
    monkeypatch.setattr(logons, "THROTTLE_S", 0.05)
    rig.log_on("BETA")


def test_silent_connections_give_way_and_time_out(rig):
    rig.start({"fix": {"max_pending_logons": 3, "logon_timeout": 1}})
    silent = [rig.client("BETA").connect(rig.port) for _ in range(6)]
    silent[-1].socket.sendall(b"8=FIX.4.4\x019=70\x0135=A\x01")
    alpha = rig.log_on("ALPHA")
    assert [client.read_to_end() for client in silent] == [[]] * 6
    assert sum(refusals(rig).values()) == 6
    assert trades_normally(alpha)


def test_connections_beyond_the_limit_are_turned_away(rig):
    alpha = rig.start({"fix": {"max_connections": 1, "max_pending_logons": 1}}).log_on("ALPHA")
    assert rig.client("BETA").connect(rig.port).read_to_end() == []
    alpha.log_out()
    assert trades_normally(rig.log_on("BETA"))


def test_a_message_may_be_64_kib_and_no_more(rig):
    alpha, beta = rig.start().log_on("ALPHA"), rig.log_on("BETA")
    fields = beta.order_fields("buy", 10_000)
    padding = 2**16 - (len(beta.encode("D", fields | {58: "x" * 60_000}, seq=2)) - 60_000)
    beta.send("D", fields | {58: "x" * padding})
    assert beta.expect("8")[39] == "0"
    with suppress(ConnectionError):
        beta.send("D", fields | {58: "x" * (padding + 1)})
    assert beta.read_to_end() == []
    assert trades_normally(alpha)


def flood(client, count, size):
    client.socket.sendall(b"".join(client.encode("1", {112: f"{number}-".ljust(size, "x")}) for number in range(count)))


def test_a_client_that_stops_reading_is_dropped_and_holds_nobody_up(rig):
    alpha, beta = rig.start({"fix": {"max_unread_bytes": 2**20}}).log_on("ALPHA"), rig.log_on("BETA")
    beta.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**16)
    with ThreadPoolExecutor() as pool:
        flooding = pool.submit(flood, beta, 300, 40_000)
        assert trades_normally(alpha)
        with suppress(ConnectionError):
            flooding.result()
    wait_until(lambda: not rig.status("BETA").connected)
    assert trades_normally(alpha)


def test_a_client_that_falls_behind_gets_everything_in_order(rig):
    beta = rig.start().log_on("BETA", validate=False)
    flood(beta, 250, 40_000)
    wait_until(lambda: rig.status("BETA").unread_bytes > 2 * 2**20)
    assert [beta.read()[112].partition("-")[0] for _ in range(250)] == [str(number) for number in range(250)]
    assert not any(43 in message for message in beta.wire)


def test_a_client_is_not_read_while_the_disk_is_behind(rig):
    beta = rig.start().log_on("BETA", validate=False)
    beta.sync()
    rig.call(rig.disk.ready.clear)
    data = b"".join(beta.encode("H", {11: "never", 55: "0700.HK", 54: 1}) for _ in range(6000))
    with ThreadPoolExecutor() as pool:
        pool.submit(beta.socket.sendall, data)
        wait_until(lambda: rig.sequencer.full)
        assert max(rig.status("BETA").next_in for _ in range(100)) < 3000
        rig.call(rig.disk.ready.set)
    assert len(beta.sync()) == 6000


@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_a_password_may_come_in_raw_data(rig, version):
    beta = rig.start(settings("beta", fix=version, password="a=b c")).client("BETA", password=None)
    assert beta.try_log_on(rig.port, True, {95: 5, 96: "a=b d"}) is None
    assert beta.try_log_on(rig.port, True, {95: 5, 96: "a=b c", 554: "wrong"}) is None
    assert trades_normally(beta.log_on(rig.port, True, {95: 5, 96: "a=b c"}))
    beta.send("A", {98: 0, 108: 30, 141: "Y", 95: 5, 96: "other"}, seq=1)
    assert beta.read_to_end() == []


def test_a_session_logs_on_only_from_its_networks(rig):
    beta = rig.start(settings("beta", allow_from=["192.0.2.0/24", "::1"])).client("BETA")
    assert beta.try_log_on(rig.port) is None
    assert rig.status("BETA").cause == "127.0.0.1 is not among the session's `allow_from`"
    assert refusals(rig) == {"address": 1}
    rig.reconfigure(settings("beta", allow_from=["192.0.2.0/24", "127.0.0.0/8"]))
    assert trades_normally(beta.log_on(rig.port, reset=True))


@pytest.mark.parametrize("subject, password", [("CN=known", None), ("known", None), ("/CN=known", "secret")])
def test_a_certificate_names_its_session(rig, tmp_path, subject, password):
    cert, key = certificate(tmp_path, "venue")
    known, other = certificate(tmp_path, "known"), certificate(tmp_path, "other")
    (tmp_path / "ca.crt").write_text(Path(known[0]).read_text() + Path(other[0]).read_text())
    tls = {"cert": cert, "key": key, "client_ca": str(tmp_path / "ca.crt")}
    rig.start({"fix": {"tls": tls}} | settings("beta", certificate=subject, password=password))

    def logs_on(identity, password):
        context = ssl.create_default_context(cafile=cert)
        context.load_cert_chain(*identity)
        with rig.client("BETA", password=password) as client:
            return client.try_log_on(rig.port, reset=True, tls=context) is not None

    assert not logs_on(other, "secret")
    assert rig.status("BETA").cause == "the certificate's subject, 'CN=other', is not the session's"
    assert logs_on(known, None) == (password is None)
    assert logs_on(known, "secret")


@pytest.mark.parametrize("client_certificates", [False, True])
def test_tls(rig, tmp_path, client_certificates):
    cert, key = certificate(tmp_path, "venue")
    known, unknown = certificate(tmp_path, "known"), certificate(tmp_path, "unknown")
    rig.start({"fix": {"tls": {"cert": cert, "key": key} | ({"client_ca": known[0]} if client_certificates else {})}})

    def answer(identity):
        context = ssl.create_default_context(cafile=cert)
        if identity:
            context.load_cert_chain(*identity)
        with suppress(OSError), rig.client("BETA") as client:
            return client.try_log_on(rig.port, reset=True, tls=context) and trades_normally(client)

    assert rig.client("BETA").try_log_on(rig.port) is None
    assert answer(known)
    if client_certificates:
        assert not answer(unknown) and not answer(None)
        for cause in ("certificate is not trusted", "did not return a certificate"):
            wait_until(lambda cause=cause: cause in str(rig.call(rig.gateway.incidents)), 10)

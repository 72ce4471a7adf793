"""Certificates are renewed on running venues, over real sockets."""

import http.client
import signal
import socket
import ssl
from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace

from cryptography import x509

from tests.cluster.rig import NodeProcess
from tests.fix.certificates import certificate
from tests.support.fix_client import FixClient
from tests.support.process import VenueProcess, wait_until
from venue.ctl.probe import probe

UNCHECKING = ssl._create_unverified_context()


def renew(folder, to_day=365):
    """Returns the serial number of the certificate that is now in the files."""
    cert, key = map(Path, certificate(folder, f"until-{to_day}", to_day=to_day))
    key.replace(folder / "venue.key")
    pem = cert.replace(folder / "venue.crt").read_bytes()
    with open(folder / "all.crt", "ab") as trusted_by_peers:
        trusted_by_peers.write(pem)
    return x509.load_pem_x509_certificate(pem).serial_number


def with_tls(folder):
    tls = {"cert": str(folder / "venue.crt"), "key": str(folder / "venue.key")}
    return tls, {"fix": {"tls": tls}, "http": {"tls": tls}, "metrics": {"listen": "127.0.0.1:0", "tls": tls}}


def serial(connection):
    return x509.load_der_x509_certificate(connection.getpeercert(binary_form=True)).serial_number


def served(*ports):
    serials = set()
    for port in ports:
        with UNCHECKING.wrap_socket(socket.create_connection(("127.0.0.1", port), 30)) as connection:
            serials.add(serial(connection))
    return serials


def offered(peer, folder):
    """The certificate with which the venue next dials this peer, or None if it had hung up."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "peer.crt", folder / "peer.key")
    context.load_verify_locations(folder / "all.crt")
    context.verify_mode = ssl.CERT_REQUIRED
    with suppress(ssl.SSLError, ConnectionError), context.wrap_socket(peer.accept()[0], server_side=True) as connection:
        return serial(connection)


def peer_in(folder):
    peer = socket.create_server(("127.0.0.1", 0))
    peer.settimeout(30)
    return peer, f"localhost:{peer.getsockname()[1]}", {"ca": certificate(folder, "peer")[0]}


def get(connection, path):
    connection.request("GET", path)
    return connection.getresponse().read().decode()


def https(port):
    return closing(http.client.HTTPSConnection("127.0.0.1", port, timeout=30, context=UNCHECKING))


def hang_up(venue, outcome):
    venue.process.send_signal(signal.SIGHUP)
    return wait_until(lambda: venue.logged(outcome))[0]


def test_every_port_takes_a_sound_certificate_and_keeps_its_connections(tmp_path):
    first, (tls, changes), (feed, address, trust) = renew(tmp_path, to_day=5), with_tls(tmp_path), peer_in(tmp_path)
    dialled = {"connect": address, "connect_tls": tls | trust, "reconnect": 1}
    with feed, VenueProcess(tmp_path, changes | {"firms": {"feed": {"sessions": {"FEED": dialled}}}}) as venue:
        metrics_port = venue.start().logged("ready")[0]["metrics_port"]
        ports = (venue.fix_port, venue.http_port, metrics_port)
        with FixClient("BETA").log_on(venue.fix_port, tls=UNCHECKING) as beta, https(metrics_port) as scraper:
            wait_until(lambda: 'venue_alerts_total{kind="certificate_expiry"} 4' in get(scraper, "/metrics"))
            assert "expires on" in venue.logged("certificate_expiry")[0]["cause"]

            Path(tls["key"]).write_text(Path(tmp_path, "peer.key").read_text())
            assert "is not the key of" in hang_up(venue, "reload_refused")["cause"]
            assert served(*ports) == {first} == {offered(feed, tmp_path)}

            second = renew(tmp_path)
            hang_up(venue, "reloaded")
            assert served(*ports) == {second}
            wait_until(lambda: offered(feed, tmp_path) == second)
            assert get(scraper, "/metrics") and serial(scraper.sock) == first
            beta.order("buy", 123_400)
            assert beta.expect("8")[150] == "0"


def test_a_standby_renews_its_ports_and_what_it_shows_to_nats(tmp_path):
    first, (tls, changes), (nats, address, trust) = renew(tmp_path, to_day=5), with_tls(tmp_path), peer_in(tmp_path)
    servers = SimpleNamespace(settings=lambda node: {"node": node, "servers": [address], "tls": tls | trust})
    with nats, NodeProcess(tmp_path / "b", servers, "venue", changes) as node:
        node.launch().until(lambda: node.logged("certificate_expiry"))
        ports = node.http_port, node.logged("standing_by")[0]["metrics_port"]
        assert served(*ports) == {first} and probe(node.path) is None
        second = renew(tmp_path)
        hang_up(node, "reloaded")
        assert served(*ports) == {second}
        with https(ports[1]) as scraper:
            assert 'venue_certificate_expiry_timestamp_seconds{key="cluster.tls.cert"}' in get(scraper, "/metrics")
        wait_until(lambda: offered(nats, tmp_path) == second)
    assert "refused" in probe(node.path)

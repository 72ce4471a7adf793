"""The `fix`, `http` and `metrics` sections, and whether the certificates that a configuration names can be used."""

import ssl
from pathlib import Path

from venue.config.model import FixServer, HttpServer, MetricsServer, Tls
from venue.config.reading.document import Node
from venue.config.reading.schema import Fields, Reader
from venue.config.reading.values import address, existing_file, whole
from venue.markets.faults import Fault


def check_certificates(
    node: Node, cert: Path | None, key: Path | None, authority: Path | None, faults: list[Fault]
) -> None:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        if cert and key:
            context.load_cert_chain(cert, key, password=b"")  # never prompt
    except OSError:
        faults.append(node.fault(f"{cert} and {key} are not a PEM certificate and its own unencrypted key"))
    try:
        if authority:
            context.load_verify_locations(authority)
    except OSError:
        faults.append(node.fault(f"{authority} holds no PEM certificate"))


def _tls(*keys: str) -> Reader[Tls]:
    fields = Fields(Tls, **dict.fromkeys(keys, existing_file))

    def read(node: Node, faults: list[Fault]) -> Tls:
        tls: Tls = fields(node, faults)
        check_certificates(node, tls.cert, tls.key, tls.client_ca, faults)
        return tls

    return read


FIX_SERVER = Fields(
    FixServer,
    listen=address(least_port=0),
    tls=_tls("cert", "key", "client_ca"),
    max_connections=whole(1, 100_000),
    max_pending_logons=whole(1, 100_000),
    logon_timeout=whole(1, 3600),
    max_unread_bytes=whole(2**16, 2**32),
)
HTTP_SERVER = Fields(
    HttpServer,
    listen=address(least_port=0),
    tls=_tls("cert", "key"),
    token_lifetime=whole(1, 30 * 24 * 3600),
    max_streams_per_user=whole(1, 1000),
)
METRICS_SERVER = Fields(MetricsServer, listen=address(least_port=0), tls=_tls("cert", "key"))

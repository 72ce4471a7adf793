"""The `fix`, `http` and `metrics` sections, and the TLS of what the venue serves or dials."""

from collections.abc import Iterator
from typing import TypeVar

from venue.config.certificates.credentials import BadCredentials
from venue.config.model import Config, DialTls, FixServer, HttpServer, MetricsServer, Tls
from venue.config.reading.document import Node
from venue.config.reading.schema import Fields, Reader
from venue.config.reading.values import address, existing_file, truth, whole
from venue.markets.faults import Fault

THIS_MACHINE = ("127.0.0.1", "::1", "localhost")
AnyTls = TypeVar("AnyTls", Tls, DialTls)


def _loaded(tls: AnyTls, node: Node, faults: list[Fault]) -> AnyTls:
    try:
        _ = tls.credentials
    except BadCredentials as error:
        faults.append(node.fault(str(error)))
    return tls


def _tls(*keys: str) -> Reader[Tls]:
    fields = Fields(Tls, **dict.fromkeys(keys, existing_file))

    def read(node: Node, faults: list[Fault]) -> Tls:
        tls: Tls = fields(node, faults)
        return _loaded(tls, node, faults)

    return read


def dial_tls(node: Node, faults: list[Fault]) -> DialTls | None:
    if isinstance(node.value, str):
        return _loaded(DialTls(), node, faults) if truth(node, faults) else None
    if ("cert" in node.entries) != ("key" in node.entries):
        faults.append(node.fault("give both `cert` and `key`, or neither"))
    tls: DialTls = Fields(DialTls, ca=existing_file, cert=existing_file, key=existing_file)(node, faults)
    return _loaded(tls, node, faults)


def unencrypted(config: Config, root: Node) -> Iterator[Fault]:
    """A live venue's listeners without TLS. One on this machine alone may be behind a proxy, but that is not known."""
    if config.sandbox is not None:
        return
    for name, server in (("fix", config.fix), ("http", config.http)):
        if not server.tls:
            yield root.at(name).fault("has no `tls`, so passwords and orders travel unencrypted")
    if (metrics := config.metrics) and not metrics.tls and metrics.listen.host not in THIS_MACHINE:
        yield root.at("metrics").fault("has no `tls`, so counts of open orders travel unencrypted (DARK-4)")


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
    idle_timeout=whole(1, 30 * 24 * 3600),
    least_password_length=whole(8, 128),
)
METRICS_SERVER = Fields(MetricsServer, listen=address(least_port=0), tls=_tls("cert", "key"))

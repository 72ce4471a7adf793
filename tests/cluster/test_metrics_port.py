"""The guard `metrics` on a cluster's nodes (DARK-4)."""

from tests.support.http_client import HttpClient
from venue.cluster.jetstream.local import free_port


def test_dark_4_a_node_serves_metrics_only_on_their_own_port_in_either_role(node):
    ports = free_port(), free_port()
    a, b = (node(name, {"metrics": {"listen": f"127.0.0.1:{port}"}}) for name, port in zip("ab", ports, strict=True))

    def fetch(port, path="/metrics"):
        return HttpClient(port).request("GET", path, prefix="")

    a.init()
    a.launch().until(lambda: a.logged("ready"))
    b.launch().until(lambda: b.logged("standing_by"))
    assert b.logged("standing_by")[0]["metrics_port"] == ports[1]
    for port, leads in zip(ports, (1, 0), strict=True):
        assert b'venue_cluster_leader{group="main"} %d' % leads in fetch(port).data
    assert (a.status("/metrics"), b.status("/metrics"), fetch(ports[1], "/healthz").status) == (404, 503, 404)
    a.kill()
    b.until(lambda: b.logged("ready"))
    assert b"venue_open_orders" in fetch(ports[1]).data and b.status("/metrics") == 404

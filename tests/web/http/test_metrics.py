"""The guard `metrics` (DARK-4)."""

import socket

from tests.support.http_client import HttpClient
from tests.support.process import VenueProcess, write_config


def fetch(port, path):
    return HttpClient(port).request("GET", path, prefix="")


def test_dark_4_metrics_leave_the_http_port_for_one_that_serves_nothing_else(tmp_path):
    with VenueProcess(tmp_path, {"metrics": {"listen": "127.0.0.1:0"}}) as venue:
        port = venue.start().logged("ready")[0]["metrics_port"]
        assert b"venue_open_orders 0" in fetch(port, "/metrics").data
        assert [fetch(venue.http_port, path).status for path in ("/metrics", "/readyz")] == [404, 200]
        assert {fetch(port, path).status for path in ("/", "/readyz", "/console", "/api/v1/openapi.json")} == {404}
        operator = HttpClient(venue.http_port, "olga")
        for changes in ({"metrics": {"listen": "127.0.0.1:9100"}}, {}):
            write_config(tmp_path, changes)
            (fault,) = operator.request("POST", "/ops/reload", {}).json["faults"]
            assert "metrics" in fault and fault.endswith("which needs a restart")


def test_dark_4_a_busy_port_for_metrics_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        address = f"127.0.0.1:{busy.getsockname()[1]}"
        ended = VenueProcess(tmp_path, {"metrics": {"listen": address}}).command("run")
    assert ended.returncode and f"cannot serve metrics on {address}: Address already in use" in ended.stderr

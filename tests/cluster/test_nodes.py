"""Whole nodes, as their clients and their operator see them."""

import asyncio
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from msgspec import structs

from tests.cluster.rig import member as node_parts
from tests.support.fix_client import FixClient
from tests.support.http_client import HttpClient
from tests.support.paths import ROOT
from tests.support.process import VenueProcess, member, wait_until
from tests.support.records import noise, order, saving, store
from tests.test_service import STAYING, rest_an_order, sell_into_it
from venue.cluster import founding
from venue.cluster.errors import ClusterError, Deposed
from venue.cluster.replication.term import Term


@pytest.fixture
def pair(node):
    leader, standby = node("a", STAYING), node("b", STAYING)
    leader.init()
    return leader.start(), standby.stand_by()


def test_ord_8_a_standby_refuses_everyone_and_after_a_takeover_clients_get_what_they_missed(pair):
    a, b = pair
    assert [b.status(path) for path in ("/healthz", "/readyz", "/api/v1/time", "/")] == [200, 503, 503, 503]
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", b.fix_port))
    assert (a.metric("venue_cluster_leader"), b.metric("venue_cluster_leader")) == (1, 0)
    used = set(re.findall(r"venue_\w+", (ROOT / "deploy" / "cluster_alerts.yaml").read_text()))
    assert used <= set(re.findall(r"venue_\w+", a.get("/metrics") + b.get("/metrics")))

    alpha = rest_an_order(a)
    alpha.close()
    assert sell_into_it(a) == ("F", "123400", "400")
    a.kill()
    b.until(lambda: b.leads)
    assert [report.pick(150, 32) for report in alpha.log_on(b.fix_port).sync()] == [("2", "123400")]
    assert [trade["quantity"] for trade in HttpClient(b.http_port, "ann").get("/trades")] == [123_400]
    assert b.metric("venue_cluster_takeovers_total") == 1
    assert "node b wrote as the leader" in a.cluster_command("status").stdout
    assert not re.search(r"0700\.HK|\b123400\b|\b412\.37\b|" + b.changes["cluster"]["password"], a.log + b.log)


def test_a_paused_leader_answers_not_even_a_read_and_comes_back_as_a_standby(pair):
    a, b = pair
    ann = HttpClient(a.http_port, "ann")
    a.process.send_signal(signal.SIGSTOP)
    b.until(lambda: b.leads)
    read = ann.send("GET", "/api/v1/orders")
    rest_an_order(b).close()
    a.process.send_signal(signal.SIGCONT)
    try:
        assert read.getresponse().status == 503
    except ConnectionError:
        assert not a.leads
    a.until(lambda: a.follows)
    assert a.metric("venue_cluster_depositions_total") == 1
    assert b.stop() == 0
    assert a.until(lambda: a.leads).metric("venue_open_orders") == 1


def test_an_upgrade_hands_over_without_waiting_for_the_lease_and_with_the_new_configuration(node):
    patient = {"cluster": {"lease": 600, "most_hold": 600}}
    a, b = node("a", patient), node("b", patient)
    a.init()
    a.start()
    gamma = {"firms": {"gamma": member("GAMMA", "gil")}}
    assert a.reload(gamma) == ""
    b.stand_by().until(lambda: b.metric("venue_cluster_config_differs") == 1)
    assert (a.metric("venue_logins_differing"), b.metric("venue_logins_differing")) == (0, 2)
    assert "needs a restart" in b.reload({"cluster": {"lease": 500}})
    assert b.reload(gamma | patient) == ""
    b.until(lambda: b.metric("venue_cluster_config_differs") == 0)
    assert b.metric("venue_logins_differing") == 0
    assert a.stop() == 0
    with FixClient("GAMMA").log_on(b.until(lambda: b.leads).fix_port) as client:
        client.order("buy", 123_400)
        assert client.expect("8")[150] == "0"


def test_an_embedded_record_moves_in_and_can_then_run_neither_alone_nor_in_another_group(node, tmp_path):
    with VenueProcess(tmp_path / "a", STAYING).start() as alone:
        alpha = rest_an_order(alone)
        HttpClient(alone.http_port, "olga").post("/ops/firms/beta/suspend")
        a = node("a", STAYING)
        refused = a.cluster_command("init")
        assert refused.returncode == 2 and "in use by another venue" in refused.stderr
        alpha.close()
        assert alone.stop() == 0
    assert re.search(r"moved into it: [1-9]", a.cluster_command("init").stdout)
    assert a.init() == 0

    b = node("b", STAYING).start()
    wait_until(lambda: "Suspended everywhere: beta" in b.cluster_command("status").stdout)
    HttpClient(b.http_port, "olga").post("/ops/firms/beta/reinstate")
    assert sell_into_it(b) == ("F", "123400", "400")
    assert [report.pick(150, 32) for report in alpha.log_on(b.fix_port).sync()] == [("2", "123400")]
    assert b.command("verify").returncode == 0

    a.change({"cluster": {"group": "other"}})
    assert "belongs to stream" in a.refusal()
    a.change({"cluster": None})
    assert "belongs to a cluster" in a.refusal()


def test_a_move_that_is_cut_short_lets_nobody_lead_and_is_finished_by_running_it_again(node, monkeypatch):
    a, b = node("a"), node("b")
    store(a.data_dir, *(saving(order(str(number), account=noise(600_000))) for number in range(4)))
    config, store_entries = a.config, Term.store

    async def once(term, entries, kind):
        if term.head.number:
            raise Deposed("NATS did not answer")
        await store_entries(term, entries, kind)

    with monkeypatch.context() as patch, pytest.raises(ClusterError, match="run it again"):
        patch.setattr(Term, "store", once)
        a.init()
    b.launch().until(lambda: "being moved in" in b.log)
    assert not b.leads and b.stop() == 0
    with pytest.raises(ClusterError, match="finish that from there"):
        b.init()
    assert a.init() == 2

    async def heads():
        async with node_parts(config, a.data_dir) as source, node_parts(config, b.data_dir) as copy:
            return source.record.head, (await copy.catch_up()).record.head

    source, copy = asyncio.run(heads())
    assert source == copy and copy.number == 4
    with pytest.raises(ClusterError, match="lower `retention_bytes`"):
        asyncio.run(founding.found(config, structs.replace(config.cluster, retention_bytes=2**50)))


def test_a_node_makes_no_stream_by_itself(node):
    assert "run `venue cluster init`" in node("a").refusal()


def test_the_embedded_venue_imports_nothing_of_the_cluster_and_a_node_says_what_to_install(node):
    script = (
        "import sys; sys.modules['nats'] = None; import venue.service, venue.cli; "
        "import venue.subcommands.run; assert 'venue.cluster' not in sys.modules; sys.exit(venue.cli.main())"
    )
    result = subprocess.run([sys.executable, "-c", script, "run", node("a").path], capture_output=True, text=True)
    assert result.returncode == 2 and "pip install 'block-venue[cluster]'" in result.stderr


def test_one_command_runs_a_local_cluster_and_leaves_nothing_behind():
    command = [sys.executable, "-m", "venue", "cluster", "local"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as local:
        try:
            said = ""
            while not (leading := re.search(r"(venue-.) \(process \d+\) leads", said)):
                line = local.stdout.readline()
                assert line, said
                said += line
            port, path = re.search(rf"{leading[1]}  FIX 127.0.0.1:(\d+), \S+ (.*)", said).groups()
            with FixClient("DEMO", password="demo").log_on(int(port)) as client:
                client.order("buy", 10_000, "500")
                assert client.expect("8")[150] == "0"
        finally:
            local.terminate()
    assert local.returncode == 0 and not Path(path).exists()
    assert not any(Path(f"/proc/{pid}").exists() for pid in re.findall(r"process (\d+)", said))

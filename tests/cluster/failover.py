"""Rounds of faults against a pair of venues and three NATS servers, under load. Run it with scripts/failover."""

import argparse
import asyncio
import itertools
import logging
import os
import signal
import statistics
import sys
import tempfile
import threading
import time
from collections import defaultdict
from contextlib import ExitStack, suppress
from pathlib import Path

import msgspec
import structlog

from tests.cluster.load import QUANTITY, Broker, Feed, Firm, audit
from tests.cluster.rig import NodeProcess
from tests.cluster.withdrawals import FIRM, Withdrawals
from tests.support.fix_client import FixClient
from tests.support.process import member, merged, wait_until
from tests.support.records import opened
from venue.cluster.jetstream.local import LocalNats
from venue.core.kernel.store import LAST
from venue.core.model.rows import Order, Trade
from venue.record.journal.entry import origin
from venue.record.recovery.state import DROPPED, decode_tables

MOST_MEDIAN_TAKEOVER_S = 5
PATIENCE_S = 120
_STAYING = {"cancel_on_disconnect": False}
_UNREACHED = {"day_value_usd": 10**15}
FIRMS = {
    "firms": {
        "alpha": {"limits": _UNREACHED, "sessions": {"ALPHA": {"fix": "4.4", **_STAYING}}},
        "beta": {"limits": _UNREACHED, "sessions": {"BETA": _STAYING}},
        "witness": member("WITNESS", "wes"),
        "rota": FIRM,
    }
}


class Trial:
    def __init__(self, nats, nodes, orders_a_second):
        self.nats, self.nodes = nats, nodes
        ports = [node.fix_port for node in nodes]
        self.firms = [
            Firm(name, ports, side, orders_a_second / 2) for name, side in (("ALPHA", "buy"), ("BETA", "sell"))
        ]
        self.broker = Broker("BROKER", ports)
        self.parties = [*self.firms, self.broker, Feed("FEED", ports)]
        self.faults = []
        self.gaps_s = defaultdict(list)  # by fault: until both firms have a new order acknowledged
        self.unprovoked = 0  # changes of leader in rounds that harmed only NATS
        self.samples = 0
        self._paused = None
        self._over = threading.Event()
        self._victims = itertools.cycle((True, False))

    def run(self, rounds, say):
        watcher = threading.Thread(target=self._watch_readiness, daemon=True)
        for thread in (*self.parties, watcher):
            thread.start()
        harms = itertools.cycle((self.kill_leader, self.pause_leader, self.kill_server, self.lose_majority))
        withdrawals = Withdrawals()
        self._until_whole()
        for number, harm in zip(range(1, rounds + 1), harms, strict=False):
            withdrawals.make(leader := self._leader())
            gap_s = harm(leader)
            self.gaps_s[harm.__name__].append(gap_s)
            moved = harm in (self.kill_server, self.lose_majority) and self._leader() is not leader
            self.unprovoked += moved
            name, where = harm.__name__.replace("_", " "), " on the other node" if moved else ""
            say(f"Round {number}: {name}, trading again{where} after {gap_s:.2f} s")
            self._until_whole()
            self.faults += withdrawals.faults(self._leader())
        self._over.set()
        watcher.join()
        self._finish()

    def kill_leader(self, leader):
        began_s = time.monotonic()
        leader.kill()
        gap_s = self._until_trading() - began_s
        leader.launch()
        return gap_s

    def pause_leader(self, leader):
        """A client that stays with the paused leader must get nothing more from it."""
        with FixClient("WITNESS").log_on(leader.fix_port, reset=True) as witness:
            witness.sync()
            self._paused, began_s = leader, time.monotonic()
            leader.process.send_signal(signal.SIGSTOP)
            os.waitpid(leader.process.pid, os.WUNTRACED)
            witness.order("buy", QUANTITY, "398", tags={100: "LIMIT"})
            gap_s = self._until_trading() - began_s
            # The kernel wakes a stopped process if the shell that began the trial ends, which orphans its group.
            assert all(firm.answered[0] != leader.fix_port for firm in self.firms), "something woke the paused leader"
            leader.process.send_signal(signal.SIGCONT)
            self._paused = None
            told = witness.read()
            assert told is None, f"a deposed leader went on answering: {told}"
        return gap_s

    def kill_server(self, leader):
        """By turns the one that leads the stream, and another."""
        leading, wanted = leader.stream_info().server, next(self._victims)
        victim = next(name for name in self.nats.names if (name == leading) == wanted)
        began_s = time.monotonic()
        self.nats.kill(victim)
        gap_s = self._until_trading() - began_s
        self.nats.start(victim)
        return gap_s

    def lose_majority(self, leader):
        """For longer than a lease. Counted from when the two servers are started again."""
        first = len(self.gaps_s["lose_majority"]) % len(self.nats.names)
        victims = (self.nats.names * 2)[first : first + 2]
        for name in victims:
            self.nats.kill(name)
        lost_s = time.monotonic()
        time.sleep(3)
        if any(firm.answered[1] > lost_s for firm in self.firms):
            self.faults.append("an order was acknowledged with no majority")
        began_s = time.monotonic()
        for name in victims:
            self.nats.start(name)
        return self._until_trading() - began_s

    def _leader(self):
        return self._wait(lambda: next((node for node in self.nodes if node.leads), None))

    def _until_trading(self):
        since_s = time.monotonic()
        self._wait(lambda: all(firm.answered[1] > since_s for firm in self.firms))
        return time.monotonic()

    def _until_whole(self):
        while self.nodes[0].stream_info().current_replicas < len(self.nats.names):
            time.sleep(0.2)
        self._wait(lambda: any(map(self._follows, self.nodes)))
        self._until_trading()
        time.sleep(0.5)

    @staticmethod
    def _follows(node):
        return node.follows and (node.metric("venue_cluster_silence_seconds") or 1) < 0.5

    def _wait(self, condition):
        def checked():
            for party in self.parties:
                assert party.failure is None, f"{party.name} failed: {party.failure!r}"
            time.sleep(0.01)
            return condition()

        return wait_until(checked, PATIENCE_S)

    def _watch_readiness(self):
        """Ready before and after the other was: that cannot be a takeover, which outlasts the three requests."""
        one, other = self.nodes
        while not self._over.wait(0.1):
            if self._paused is None:
                began_s = time.monotonic()
                self.samples += 1
                if one.leads and other.leads and one.leads and time.monotonic() - began_s < 1:
                    self.faults.append("both nodes were ready at once")

    def _finish(self):
        for firm in self.firms:
            firm.sending = False
        leader, batches = self._leader(), None
        while batches != (batches := leader.metric("venue_batches_total")):
            time.sleep(1)
        for party in self.parties:
            party.finishing.set()
            self._wait(party.synced.is_set)


def _orders_and_trades(entries):
    """The last image of every one there has been, as the core lets go of shelved orders and their trades."""
    orders, trades = {}, {}
    for entry in entries:
        changes = decode_tables(entry.changes_json)
        for table, row_type, rows in (("orders", Order, orders), ("trades", Trade, trades)):
            for key, row in (*changes.get(LAST + table, {}).items(), *changes.get(table, {}).items()):
                if row != DROPPED:
                    rows[key] = msgspec.json.decode(row, type=row_type)
    return orders, trades


def _check_records(trial):
    """Stops both nodes. The standby takes over from the leader first, so its record must begin with the leader's."""
    leader = next(node for node in trial.nodes if node.leads)
    [standby] = [node for node in trial.nodes if node is not leader]
    faults = [] if leader.stop() == 0 else ["the leader did not stop cleanly"]
    faults += [] if standby.until(lambda: standby.leads).stop() == 0 else ["the standby did not stop cleanly"]

    async def read():
        async with opened(leader.data_dir) as first, opened(standby.data_dir) as last:
            if last._journal.head_at(first.head.number) != first.head:
                faults.append("the two nodes' records differ")
            orders, trades = _orders_and_trades(last._journal.entries(origin(last._journal.kind), last.head.number))
            return orders, trades, last.load_table("orders", Order)

    orders, trades, held = asyncio.run(read())
    if dropped := [key for key, order in orders.items() if order.state == "open" and key not in held]:
        faults.append(f"{len(dropped)} open orders are in the journal but not in the core")
    if (verified := standby.command("verify")).returncode:
        faults.append(f"venue verify failed: {verified.stderr}")
    return faults + audit(trial.firms, trial.broker, orders, trades)


def try_out(folder, rounds, orders_a_second, say=print):
    """Returns the trial, whose `faults` are empty if all was well."""
    with ExitStack() as running:
        nats = running.enter_context(LocalNats(folder / "nats"))
        shelving = {name: {"finished_orders_kept": 100} for name in ("alpha", "beta")}  # even in a short trial
        changes = merged(FIRMS, {"firms": shelving, "cluster": {"retention_bytes": 2**30}})
        nodes = [running.enter_context(NodeProcess(folder / name, nats, "trial", changes)) for name in "ab"]
        nodes[0].init()
        trial = Trial(nats, [node.launch() for node in nodes], orders_a_second)
        try:
            trial.run(rounds, say)
        finally:
            for party in trial.parties:
                party.synced.set()
        trial.faults += _check_records(trial)
    return trial


def main():
    parser = argparse.ArgumentParser(prog="scripts/failover", description=__doc__)
    parser.add_argument("--rounds", type=int, default=50)
    parser.add_argument("--rate", type=int, default=200, help="orders a second, from both firms together")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the logs and records in this new folder")
    arguments = parser.parse_args()
    if arguments.rounds < 1 or arguments.rate < 1:
        parser.error("--rounds and --rate must be at least 1")
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.ERROR))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="venue-failover-") as folder:
        trial = try_out(
            arguments.keep or Path(folder), arguments.rounds, arguments.rate, lambda s: print(s, flush=True)
        )
    for harm, gaps_s in trial.gaps_s.items():
        print(f"{harm}: {len(gaps_s)} rounds, median {statistics.median(gaps_s):.2f} s, longest {max(gaps_s):.2f} s")
    takeover_s = statistics.median(trial.gaps_s["kill_leader"] + trial.gaps_s["pause_leader"])
    orders, fills = (sum(len(getattr(firm, name)) for firm in trial.firms) for name in ("acknowledged", "fills"))
    print(f"Orders acknowledged: {orders:,}. Fills: {fills:,}. Broker reports: {len(trial.broker.reports):,}.")
    print(f"Readiness samples: {trial.samples:,}. Changes of leader when only NATS was harmed: {trial.unprovoked}.")
    print(f"Median takeover: {takeover_s:.2f} s. Load average: {os.getloadavg()[1]:.1f} on {os.cpu_count()} cores.")
    if takeover_s >= MOST_MEDIAN_TAKEOVER_S:
        trial.faults.append(f"the median takeover is not under {MOST_MEDIAN_TAKEOVER_S} s")
    all_well = "Nothing was lost or doubled, nothing withdrawn logged in, and there was never a second leader."
    print(*trial.faults or [all_well], sep="\n")
    return 1 if trial.faults else 0


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        sys.exit(main())
    sys.exit(130)

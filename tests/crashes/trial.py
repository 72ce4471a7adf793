"""One record's life: a venue under load that is crashed again and again, and then judged."""

import json
import random
import select
import signal
import time
from collections import Counter
from contextlib import suppress

from tests.crashes.days import Days
from tests.crashes.disk import Disk
from tests.crashes.judge import judge
from tests.crashes.peers import Cast
from tests.crashes.session import require
from tests.support.process import wait_until, write_config
from tests.support.segments import move_away
from venue.record.folder import Folder

PATIENCE_S = 120
MOST_TRAP_WAIT_S = 8
MOST_REQUESTS_A_RUN = 150
SMALL_SEGMENT_BYTES = 2**17  # about one a run
# How often each moment is chosen, and for one at a sync, the ending of its path and the most syncs that come first.
MOMENTS = {
    "at any time in start-up": (10, None, 0),
    "at a sync in start-up": (10, "", 9),
    "in logons and resends": (20, None, 0),
    "at any time under load": (30, None, 0),
    "in a scheduled reset": (12, None, 0),
    "at a sync of the tail": (16, "journal.sqlite-tail", 40),
    "at a sync of the log": (10, "journal.sqlite-wal", 6),
    "at a checkpoint": (5, "journal.sqlite", 2),
    "in writing a snapshot": (4, "snapshot.part", 3),
    "at a sync of the derived folder": (2, "derived", 1),
    "in writing a segment": (4, ".segment.part", 2),
    "in writing the kept messages": (2, "messages.sqlite.part", 1),
    "in writing the base": (2, "rows.part", 3),
    "in moving a segment": (3, "sealed", 1),
    "at a sync of history": (3, "history.sqlite-wal", 1),
}


class Trial:
    def __init__(self, launcher, folder, seed, counts=None, sabotage="", data_dir=None, segment_bytes=2**30):
        self.launcher, self.rng, self.sabotage = launcher, random.Random(seed), sabotage
        self.counts = Counter() if counts is None else counts
        self.disk, self.cast, self.log = Disk(folder), Cast(self.counts), folder / "venue.log"
        self.data_dir = data_dir or self.disk.path / "venue" / "data"
        # Sealed segments are moved after each crash to a folder that only `verify` is told of.
        self._cold = folder / "cold"
        settings = {"data_dir": str(self.data_dir), "record": {"segment_bytes": segment_bytes}}
        self.config = write_config(folder, self.cast.config() | settings)
        self.days = Days(self.config, [session for session in self.cast.sessions if session.scheduled], self.counts)
        self.environment = self.disk.environment
        self._start_s, self._http_port, self._call = 0.2, 0, None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.launcher.kill_all()
        self.hang_up()

    def crash(self, kind, moment=None):
        """Run the venue until a `kill`, a `power cut` or a `torn power cut`."""
        rng = self.rng
        moment = moment or rng.choices(list(MOMENTS), [weight for weight, *_ in MOMENTS.values()])[0]
        moment = self._run_until(moment)
        require(self.launcher.kill() == -signal.SIGKILL, "the venue ended by itself:", self.log.read_text())
        if kind != "kill" or rng.random() < 0.7:  # or else its archivists end by themselves, beside the next venue
            self.launcher.kill_all()
        self.hang_up(read_first=rng.random() < 0.7)
        if kind != "kill":
            self.counts["power cuts that lost data"] += self.disk.cut_power(rng if kind == "torn power cut" else None)
        if (self.data_dir / "sealed").exists():
            move_away(Folder(self.data_dir), self._cold)
        if self.days.can_turn and rng.random() < 0.3:
            self.days.turn()
        self.counts[kind] += 1
        self.counts[f"crashes {moment}"] += 1

    def _run_until(self, moment):
        """Returns the moment that it turned out to be."""
        rng, (_, ending, most_syncs) = self.rng, MOMENTS[moment]
        if ending is not None:
            self.launch(f"{rng.choice(('before', 'before', 'after'))} {rng.randint(1, most_syncs)} {ending}")
            if self.connect():
                self.trade(seconds=MOST_TRAP_WAIT_S)
            return moment if self.launcher.status(0.2) is not None else "when idle"
        self.launch()
        if moment == "at any time in start-up":
            time.sleep(rng.uniform(0, self._start_s))
        elif self.connect():
            self.trade(messages=rng.randint(1, 40) if moment == "in logons and resends" else rng.randint(40, 300))
            if moment == "in a scheduled reset":
                if not self.days.is_planned:
                    return "at any time under load"
                while not self.days.can_turn and self.launcher.status() is None:
                    self.trade(messages=10)
                self._call = self.days.turn(self._http_port)
                self.trade(messages=rng.randint(0, 60))
            time.sleep(rng.uniform(0, 0.005))
        return moment

    def launch(self, trap=""):
        self.days.before_a_start()
        self.launcher.launch(["run", self.config], self.log, self.environment | {"SHIM_TRAP": trap}, self.sabotage)

    def logged(self, event):
        lines = (json.loads(line) for line in self.log.read_text().split("\n")[:-1] if line.startswith("{"))
        return [line for line in lines if line["event"] == event]

    def connect(self):
        """False if the venue ended first."""
        began_s = time.monotonic()
        while not (ready := self.logged("ready")):
            if self.launcher.status(0.005) is not None:
                return False
            require(time.monotonic() < began_s + PATIENCE_S, "the venue did not start")
        self._start_s, self._http_port = time.monotonic() - began_s, ready[0]["http_port"]
        self.days.started()
        with suppress(ConnectionError):
            for session in self.rng.sample(self.cast.sessions, len(self.cast.sessions)):
                session.connect(ready[0]["fix_port"], self.rng)
        return True

    def trade(self, messages=float("inf"), seconds=PATIENCE_S, requests=MOST_REQUESTS_A_RUN):
        """Until so many messages have come, the time is up, or the venue ends."""
        until_s = time.monotonic() + seconds
        while messages > 0 and time.monotonic() < until_s and self.launcher.status() is None:
            for client in self.cast.clients:
                if client.has_room and (requests > 0 or messages < float("inf")):
                    client.act(self.rng)
                    requests -= 1
            messages -= self._exchange(0.002 if requests > 0 else 0.05)

    def _exchange(self, timeout_s):
        connected = [session for session in self.cast.sessions if session.socket]
        for session in connected:
            session.flush()
        return sum(session.read() for session in select.select(connected, [], [], timeout_s)[0])

    def hang_up(self, read_first=False):
        """What is not read first is lost in flight. A scheduled session loses nothing, and is judged so."""
        if self._call:
            self._call.close()
        for session in self.cast.sessions:
            while (read_first or session.scheduled) and session.socket and select.select([session], [], [], 0)[0]:
                session.read()
            session.close()

    def wait_for(self, condition):
        until_s = time.monotonic() + PATIENCE_S
        while not condition():
            lost = [session.name for session in self.cast.sessions if not session.socket]
            require(not lost and time.monotonic() < until_s, "the venue did not answer", lost, self.log.read_text())
            self._exchange(0.05)

    def settle(self):
        """Until a whole round of TestRequests brings nothing but their answers."""
        sessions = self.cast.sessions
        self.wait_for(lambda: all(session.logged_on for session in sessions))
        before = None
        while before is None or self.counts["messages"] > before + len(sessions):
            before = self.counts["messages"]
            for session in sessions:
                session.probe()
            self.wait_for(lambda: all(session.settled for session in sessions))

    def finish(self):
        """Start once more, let every peer catch up, and judge."""
        self.launcher.kill_all()
        self.hang_up()
        self.launch()
        require(self.connect(), "the venue did not start:", self.log.read_text())
        self.settle()
        for client in self.cast.clients:
            client.ask_statuses()
        self.settle()
        orders, trades = judge(self.cast)
        self.counts.update(orders=orders, trades=trades)
        self.hang_up()
        wait_until(lambda: not any(self.data_dir.glob("closed/*.segment")), PATIENCE_S)
        if self.data_dir.exists():  # or else it is on a mount that only the launcher sees
            self.counts["segments moved away"] += len(move_away(Folder(self.data_dir), self._cold))
        require(self.launcher.kill(signal.SIGTERM) == 0, "the venue did not stop:", self.log.read_text())
        require(self.verify() == 0, "`venue verify` failed:", self.log.read_text())

    def verify(self):
        config, stated = self.config.with_name("verify.yaml"), json.loads(self.config.read_text())
        config.write_text(json.dumps(stated | {"record": {"segment_folders": [str(self._cold)]}}))
        self.launcher.launch(["verify", config], self.log, self.environment)
        return self.launcher.status(10 * PATIENCE_S)

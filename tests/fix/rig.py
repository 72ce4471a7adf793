"""The gateway on a real record and core, on a thread of the test's own process."""

import asyncio
import threading
from contextlib import suppress

import uvloop

from tests.support.fix_client import FixClient
from tests.support.process import INSTRUMENTS, PASSWORD, member, merged, write_config
from venue.config.loader import load
from venue.core.engine import RULES_VERSION, Engine
from venue.core.model.commands import Start, Tick
from venue.fix.gateway import Gateway
from venue.record.record import Record
from venue.record.restoring import take_up_backup
from venue.runtime.clock import Clock
from venue.runtime.sequencer import Sequencer
from venue.runtime.stopped import Stopped

BID, ASK, MID = "400", "400.2", "400.1"


def session(fix="4.4", **more):
    return {"fix": fix, "password": PASSWORD, **more}


def settings(firm, **more):
    """A change to the session that has its firm's name."""
    return {"firms": {firm: {"sessions": {firm.upper(): more}}}}


KEEP_ORDERS = merged(settings("alpha", cancel_on_disconnect=False), settings("beta", cancel_on_disconnect=False))
_MORE = {
    "markets": {"HK": {"brokers": ["BROKER", "SPARE"], "routing_broker": "ROUTER"}},
    "firms": {
        "gamma": member("GAMMA", "gus"),
        "spare": {"role": "broker", "sessions": {"SPARE": session()}},
        "router": {"role": "broker", "sessions": {"ROUTER": session("4.2")}},
    },
}


class Disk:
    """The record, with a way to hold up or fail its next write."""

    def __init__(self, record):
        self.record, self.ready, self.fails = record, asyncio.Event(), None
        self.ready.set()

    async def append(self, batch):
        await self.ready.wait()
        if self.fails == "before":
            raise OSError("the disk failed")
        await self.record.append(batch)
        if self.fails == "after" and batch.steps:
            raise OSError("the venue died once this was stored")


class Rig:
    def __init__(self, folder):
        self.folder, self.port, self.clients = folder, 0, []
        self._loop = uvloop.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._running = None

    def start(self, changes=None, instruments=INSTRUMENTS):
        self._instruments = instruments
        self.config = self._load(changes)
        self.wait(self._start())
        return self

    def client(self, name, **options):
        client = FixClient(name, self.config.sessions[name].version, **options)
        self.clients.append(client)
        return client

    def log_on(self, name, **options):
        return self.client(name, **options).log_on(self.port)

    def open_market(self):
        feed = self.log_on("FEED")
        feed.quote(BID, ASK, last=BID)
        return feed

    def call(self, function, *arguments):
        """Call a function on the venue's thread."""

        async def call():
            return function(*arguments)

        return self.wait(call())

    def submit(self, command):
        events = self.call(self.sequencer.submit, command)
        self.wait(self.sequencer.stored())
        return events

    def advance(self, seconds):
        clock = self.sequencer.clock
        self.call(lambda: clock.move_to(clock.now_us() + seconds * 10**6))
        self.submit(Tick())

    def status(self, name):
        return next(status for status in self.call(self.gateway.sessions) if status.name == name)

    def reconfigure(self, changes, instruments=None):
        self._instruments = instruments or self._instruments
        self.config = config = self._load(changes)

        def apply():
            self.sequencer.submit(self.sequencer.engine.changes_to(config.setup, config.instruments))
            self.gateway.reconfigure(config)

        self.call(apply)

    def stop(self):
        self.wait(self._stop())

    def crash(self):
        """Store and send nothing more, as after a kill, and start again."""
        self.wait(self._stop(crash=True))
        self.wait(self._start())

    def close(self):
        for client in self.clients:
            client.close()
        self.wait(self._stop(crash=True))
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def _load(self, changes):
        return load(write_config(self.folder, merged(_MORE, changes or {}), self._instruments))

    def wait(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(60)

    async def _start(self):
        self.record = Record(self.config.data_dir, sandbox=True)
        take_up_backup(self.record)
        self.disk = Disk(self.record)
        engine = Engine(self.record.load_table)
        clock = Clock(self.config.sandbox, max(engine.now_us, self.record.time_us))
        self.sequencer = Sequencer(engine, self.disk, clock)
        self.gateway = Gateway(self.config, self.sequencer, self.record)
        self.sequencer.outlets.append(self.gateway)
        self._running = asyncio.create_task(self.sequencer.run())
        self.sequencer.submit(Start("seed" + str(self.record.head.number), RULES_VERSION))
        self.sequencer.submit(engine.changes_to(self.config.setup, self.config.instruments))
        await self.sequencer.stored()
        self.port = await self.gateway.start()
        self.record.loaded()

    async def _stop(self, crash=False):
        if self._running is None:
            return
        if not crash:
            await self.gateway.stop()
        with suppress(Stopped, TimeoutError):
            await asyncio.wait_for(self.sequencer.stored(), 5)
        self._running.cancel()
        await asyncio.gather(self._running, return_exceptions=True)
        self._running = None
        await self.gateway.stop()
        await self.record.close()

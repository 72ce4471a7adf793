"""Real nodes on real NATS servers, all on loopback."""

import asyncio
import secrets
import signal
import urllib.error
from contextlib import aclosing, asynccontextmanager

from msgspec import structs

from tests.support import forked
from tests.support.process import INSTRUMENTS, VenueProcess, merged, wait_until, write_config
from venue.cluster.founding import found, last_message
from venue.cluster.jetstream.local import free_port
from venue.cluster.jetstream.stream import Stream, persevere
from venue.cluster.replication.follower import Follower
from venue.cluster.replication.replica import Replica
from venue.cluster.replication.term import Term
from venue.config.loader import load

PATIENCE_S = 60


def new_name():
    return f"test-{secrets.token_hex(4)}"


class NodeProcess(VenueProcess):
    """Keeps its ports, whichever its role."""

    def __init__(self, folder, nats, name, changes=None, instruments=INSTRUMENTS):
        fix_port, http_port = free_port(), free_port()
        own = {
            "fix": {"listen": f"127.0.0.1:{fix_port}"},
            "http": {"listen": f"127.0.0.1:{http_port}"},
            "cluster": nats.settings(folder.name) | {"name": name, "retention_bytes": 2**24},
        }
        self.changes, self.instruments = merged(own, changes or {}), instruments
        super().__init__(folder, self.changes, instruments)
        self.fix_port, self.http_port = fix_port, http_port

    @property
    def config(self):
        return load(self.path)

    def init(self):
        config = self.config
        return asyncio.run(found(config, config.cluster))

    def launch(self):
        with open(self.folder / "venue.log", "ab") as log:
            self.process = forked.launch(["run", self.path], log, log)
        return self

    def start(self):
        """As the leader."""
        return self.launch().until(lambda: self.leads)

    def stand_by(self):
        """Until it has read all that the leader has written."""
        return self.launch().until(lambda: self.follows)

    def until(self, condition):
        wait_until(lambda: self.process.poll() is not None or condition(), PATIENCE_S)
        assert self.process.poll() is None, f"the node ended:\n{self.log}"
        return self

    def status(self, path):
        try:
            self.get(path)
        except urllib.error.HTTPError as error:
            return error.code
        except OSError:
            return None
        return 200

    @property
    def leads(self):
        return self.status("/readyz") == 200

    @property
    def follows(self):
        return self.metric("venue_cluster_lag_messages") == 0 and (self.data_dir / "stream").exists()

    def metric(self, name):
        try:
            lines = self.get("/metrics").splitlines()
        except OSError:
            return None
        return next((float(line.split()[-1]) for line in lines if line.startswith((f"{name} ", f"{name}{{"))), None)

    def change(self, changes):
        self.changes = merged(self.changes, changes)
        write_config(self.folder, self.changes, self.instruments)

    def reload(self, changes):
        """Returns why it was refused, if it was."""
        applied, refused = len(self.logged("reloaded")), len(self.logged("reload_refused"))
        self.change(changes)
        self.process.send_signal(signal.SIGHUP)
        self.until(lambda: len(self.logged("reloaded")) > applied or self.logged("reload_refused")[refused:])
        return "".join(line["cause"] for line in self.logged("reload_refused")[refused:])

    def refusal(self):
        """The line with which `venue run` gives up."""
        result = self.command("run")
        assert result.returncode == 2, result.stderr
        return result.stderr.splitlines()[-1]

    def cluster_command(self, action, *arguments):
        return forked.run("cluster", action, self.path, *arguments)

    def stream_info(self):
        async def ask():
            async with aclosing(Stream.of_group(self.config.cluster)) as stream:
                return (await persevere(lambda: last_message(stream), PATIENCE_S))[0]

        return asyncio.run(ask())


def new_group(folder, nats, **changes):
    """The configuration of a group whose streams are made and empty. No busy machine outlasts its lease."""
    section = nats.settings("a") | {"name": new_name(), "retention_bytes": 2**24, "lease": 15} | changes
    config = load(write_config(folder, {"cluster": section}))
    asyncio.run(found(config, config.cluster))
    return config


class Member:
    """A node's parts in this process, with no service."""

    def __init__(self, settings, record, stream):
        self.settings, self.record, self.stream = settings, record, stream
        self.follower = Follower(stream, record)

    async def catch_up(self):
        info = await persevere(self.stream.info, PATIENCE_S)
        while True:
            await persevere(self.follower.advance, PATIENCE_S)
            if self.follower.seq >= info.last_seq:
                self.follower.check_end(info)
                return self

    async def lead(self):
        """Without waiting for any lease to run out."""
        await self.catch_up()
        self.record.term = Term(self.settings, self.stream, self.follower.seq, self.record.head)
        await self.record.term.claim()
        return self.record


@asynccontextmanager
async def member(config, data_dir, sandbox=True, **changes):
    settings = structs.replace(config.cluster, **changes)
    async with aclosing(Stream.of_group(settings)) as stream:
        record = Replica(data_dir, sandbox, stream.name)
        try:
            yield Member(settings, record, stream)
        finally:
            await record.close()


def collected_again(module, *parts):
    """A module's tests by name, or only those whose names have one of these parts, to be collected again."""
    tests = {name: test for name, test in vars(module).items() if name.startswith("test_")}
    assert all(any(part in name for name in tests) for part in parts), f"a test of {module.__name__} was renamed"
    return {name: test for name, test in tests.items() if not parts or any(part in name for part in parts)}

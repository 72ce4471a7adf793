"""Three engines for an engineer to drive."""

import select
from contextlib import ExitStack

from tests.conformance.initiator import Initiator
from tests.conformance.test_jspurefix import launched
from tests.support.fix_client import FixClient, Received
from venue.fix.wire.names import names


class QuickFixDesk:
    def __init__(self, name, version, folder, **options):
        self._engine, self._running = Initiator(name, version, folder / "client", **options), ExitStack()
        self.reports, self.send, self._runs = self._engine.reports, self._engine.send, False

    def connect(self, port, new_day):
        if new_day:
            self._engine.sleep_a_night()
        self._running.enter_context(self._engine.at(port))
        self._runs = True

    def work(self):
        if self._runs:
            self._engine.run_until(lambda: True)

    def log_out(self):
        self._engine.log_out()
        self.close()

    def close(self):
        self._running.close()
        self._runs = False


class JsPureFixDesk:
    """Its new day is an empty store."""

    def __init__(self, jspurefix, folder):
        self._jspurefix, self._folder, self._running, self._client = jspurefix, folder, ExitStack(), None
        self.reports = []

    def connect(self, port, new_day):
        self._client = self._running.enter_context(launched(self._jspurefix, port, self._folder / f"day-{new_day}"))

    def send(self, kind, fields):
        self._client.send(kind, **{names("4.4").tag(str(tag)): value for tag, value in fields.items()})

    def work(self):
        lines = self._client.waiting() if self._client else ()
        self.reports += [Received(line["text"].replace("|", "\x01")) for line in lines if line["event"] == "message"]

    def log_out(self):
        self._client.send("5")

    def close(self):
        self._running.close()


class PlainDesk(FixClient):
    """The tests' own client, in which to plant mistakes."""

    logon_fields = ()

    @property
    def reports(self):
        return [message for message in self.received if message.kind == "8"]

    def connect(self, port, new_day=None):
        if new_day is None:
            return super().connect(port)
        if new_day:
            self.start_the_day()
        return self.try_log_on(port, fields=self.logon_fields)

    def start_the_day(self):
        self.next_in = self.next_out = 1

    def send(self, kind, fields=(), header=(), seq=None):
        fields, header = dict(fields), dict(header)
        if kind in "DFG":
            fields, header = {60: "20260310-02:00:00"} | fields | {115: None}, {115: fields.get(115)}
        super().send(kind, self.alter(kind, fields), header, seq)

    def alter(self, kind, fields):
        return fields

    def work(self):
        while self.socket and (self._pending or select.select([self.socket], [], [], 0)[0]):
            self.read()

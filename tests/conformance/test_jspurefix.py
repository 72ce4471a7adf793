"""Another FIX engine as the judge, with the dictionary that the venue hands to clients."""

import json
import queue
import subprocess
import threading
import uuid
from contextlib import contextmanager

from tests.fix.rig import ASK, BID, KEEP_ORDERS, MID
from tests.support.fix_client import FixClient, Received
from tests.support.process import PASSWORD, VenueProcess
from venue.fix.wire.dictionary import dictionary_path

TIMEOUT_S = 90


class Connection:
    def __init__(self, process):
        self.process, self.seen, self._lines = process, [], queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        for line in self.process.stdout:
            self._lines.put(json.loads(line))
        self._lines.put(None)

    def until(self, event):
        while line := self._lines.get(timeout=TIMEOUT_S):
            self.seen.append(line)
            if line["event"] == event:
                return line["text"]
        raise AssertionError(f"the client ended before {event}: {self.seen}")

    def waiting(self):
        return [line for _ in range(self._lines.qsize()) if (line := self._lines.get())]

    def send(self, kind, **body):
        print(json.dumps({"type": kind, "body": body}), file=self.process.stdin, flush=True)

    def ask(self, kind, **body):
        self.send(kind, Symbol="0700.HK", Side="1", **body)
        return self.report()

    def report(self):
        return Received(self.until("message").replace("|", "\x01"))

    def wire(self, event):
        return [Received(line["text"].replace("|", "\x01")) for line in self.seen if line["event"] == event]


@contextmanager
def launched(folder, port, store):
    command = ["node", folder / "client.js", str(port), "BETA", PASSWORD, dictionary_path("4.4"), store]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Connection(process)
        finally:
            process.kill()


@contextmanager
def connected(folder, venue):
    with launched(folder, venue.fix_port, venue.folder / "client") as connection:
        connection.until("ready")
        yield connection
        connection.until("stopped")
        connection.process.wait(TIMEOUT_S)


def sell(venue, quantity):
    with FixClient("FEED") as feed, FixClient("ALPHA", "4.2") as alpha:
        feed.log_on(venue.fix_port, reset=True).quote(BID, ASK, last=BID)
        alpha.log_on(venue.fix_port, reset=True).order("sell", quantity, tags={11: uuid.uuid4().hex})
        fill = alpha.sync()[-1]
        assert fill[32] == str(quantity)
        return fill[20007]


def test_it_trades_through_a_kill_and_gets_what_it_missed_once(jspurefix, tmp_path):
    with VenueProcess(tmp_path, KEEP_ORDERS) as venue:
        with connected(jspurefix, venue.start()) as before:
            assert before.ask("D", ClOrdID="a", OrderQty=50_000, OrdType="2", Price=400.2)[150] == "0"
            trades = [sell(venue, 10_000)]
            assert before.report().pick(150, 31, 20007) == ("F", MID, trades[0])
            venue.kill()

        trades.append(sell(venue.start(), 20_000))
        with connected(jspurefix, venue.restart()) as after:
            assert after.report().pick(150, 14, 43, 20007) == ("F", "30000", "Y", trades[1])
            trades.append(sell(venue, 10_000))
            assert after.report().pick(150, 14, 43, 20007) == ("F", "40000", None, trades[2])
            amended = after.ask("G", ClOrdID="b", OrigClOrdID="a", OrderQty=60_000, OrdType="2", Price=400.4)
            assert amended.pick(150, 151, 44) == ("5", "20000", "400.4")
            assert after.ask("F", ClOrdID="c", OrigClOrdID="b").pick(150, 14) == ("4", "40000")
            assert after.ask("F", ClOrdID="d", OrigClOrdID="c").pick(35, 102) == ("9", "0")
            after.send("5")
        assert venue.stop() == 0

    sent, taken = (before.wire(event) + after.wire(event) for event in ("out", "message"))
    assert [message.seq for message in sent] == list(range(1, len(sent) + 1))
    assert "".join(message.kind for message in sent) == "ADA2GFF5"
    assert [message[20007] for message in taken if 20007 in message] == trades
    assert after.wire("in")[-1].kind == "5"

"""Clients and a broker that trade through takeovers, each on a thread, and the audit of what they saw."""

import threading
import time
from collections import Counter
from contextlib import suppress

from tests.support.fix_client import FixClient

QUANTITY, PRICE = 1600, "400"
MOST_UNANSWERED = 200
PATIENCE_S = 1  # with a silent node, before looking for another


class Trader(threading.Thread):
    """Tries each node in turn, as a FIX engine with a second address does, and never resets its numbers."""

    def __init__(self, name, ports):
        super().__init__(name=name, daemon=True)
        self.client, self.ports = FixClient(name, validate=False), ports
        self.port = None  # while it is logged on
        self.failure = None
        self.finishing = threading.Event()
        self.synced = threading.Event()
        self._handled = 0

    def run(self):
        try:
            while not self.synced.is_set():
                for port in self.ports:
                    with suppress(OSError):
                        self._visit(port)
                    self.port = None
                time.sleep(0.05)
        except BaseException as error:
            self.failure = error

    def _visit(self, port):
        if self.synced.is_set():
            return
        client = self.client
        with client.connect(port):
            client.socket.settimeout(PATIENCE_S)
            client.send("A", {98: 0, 108: 60, 554: client.password})
            if not (answer := client.read()) or answer.kind != "A":
                return
            self.port, self._heard_s = port, time.monotonic()
            self.logged_on()
            while self._take_turn():
                if self.finishing.is_set():
                    client.socket.settimeout(60)
                    client.sync()
                    self._handle()
                    self.synced.set()
                    return

    def _take_turn(self):
        """False once it is time to try the other node."""
        client = self.client
        client.socket.settimeout(10)
        self.act()
        client.socket.settimeout(0.01)
        try:
            if client.read() is None:
                return False
            self._heard_s = time.monotonic()
        except TimeoutError:
            if time.monotonic() - self._heard_s > PATIENCE_S and self._another_listens():
                return False
        client.socket.settimeout(10)
        self._handle()
        return True

    def _another_listens(self):
        """A leader that is only waiting for NATS is worth waiting for, and its standby takes no connection."""
        self._heard_s = time.monotonic() - PATIENCE_S + 0.05
        for port in self.ports:
            if port != self.port:
                with suppress(OSError), FixClient("NOBODY").connect(port):
                    return True
        return False

    def _handle(self):
        for message in self.client.received[self._handled :]:
            self._handled += 1
            self.take(message)

    def logged_on(self):
        pass

    def act(self):
        pass

    def take(self, message):
        pass


class Firm(Trader):
    """Sends limit orders at one price on a fixed schedule."""

    def __init__(self, name, ports, side, orders_a_second):
        super().__init__(name, ports)
        self.sending = True
        self.acknowledged = {}  # the venue's ID of each order
        self.fills = []
        self.answered = (None, 0.0)  # the port that last acknowledged an order sent to it, and when it was sent
        self._side, self._gap_s = side, 1 / orders_a_second
        self._due_s, self._unanswered = 0.0, {}

    def logged_on(self):
        self._unanswered = {}

    def act(self):
        now_s = time.monotonic()
        self._due_s = max(self._due_s, now_s - 0.1)
        while self.sending and self._due_s <= now_s and len(self._unanswered) < MOST_UNANSWERED:
            self._due_s += self._gap_s
            self._unanswered[self.client.order(self._side, QUANTITY, PRICE, tags={100: "LIMIT"})] = now_s

    def take(self, message):
        if message.kind != "8":
            return
        assert message[150] in "0F", f"an order was refused or cancelled: {message}"
        if message[150] == "F":
            self.fills.append(message)
            return
        assert message[11] not in self.acknowledged, f"acknowledged twice: {message}"
        self.acknowledged[message[11]] = message[37]
        if sent_s := self._unanswered.pop(message[11], None):
            self.answered = (self.port, sent_s)


class Feed(Trader):
    """A quote is sound only on the feed's current connection (MKT-7)."""

    def logged_on(self):
        self.client.socket.settimeout(60)
        self.client.sync()  # any gap is filled first, or the quote could fall into it
        self.client.quote("399", "401", last=PRICE)


class Broker(Trader):
    def __init__(self, name, ports):
        super().__init__(name, ports)
        self.reports = []

    def take(self, message):
        if message.kind == "AE":
            self.reports.append(message[571])
            self.client.send("AR", {571: message[571], 150: "F", 939: 0, 55: message[55]})


def audit(firms, broker, orders, trades):
    """Faults, from what the clients were told and the `orders` and `trades` in the last leader's record."""
    faults = [f"{party.name} failed: {party.failure!r}" for party in (*firms, broker) if party.failure]
    for party in (*firms, broker):
        faults += _reused_numbers(party)
    if not trades:
        faults.append("nothing traded")
    for firm in firms:
        held = {order.client_id: order for order in orders.values() if order.session == firm.name}
        if lost := [key for key, order_id in firm.acknowledged.items() if order_id not in orders]:
            faults.append(f"{firm.name}: {len(lost)} acknowledged orders are lost, such as {lost[0]}")
        if untold := held.keys() - firm.acknowledged.keys():
            faults.append(f"{firm.name}: {len(untold)} stored orders were never acknowledged")
        filled = Counter(fill[37] for fill in firm.fills)
        if doubled := [order_id for order_id, count in filled.items() if count > 1]:
            faults.append(f"{firm.name}: {len(doubled)} orders were filled twice")
        if filled.keys() != {order.id for order in held.values() if order.state == "filled"}:
            faults.append(f"{firm.name}: its fills are not the record's")
        if len(firm.fills) != len(trades):
            faults.append(f"{firm.name}: {len(firm.fills)} fills for {len(trades)} trades")
    if not len(broker.reports) == len(set(broker.reports)) == len(trades):
        faults.append(
            f"{len(broker.reports)} broker reports ({len(set(broker.reports))} distinct), {len(trades)} trades"
        )
    return faults


def _reused_numbers(party):
    """Two leaders would each give the next number to a message of their own."""
    first = {}
    for message in party.client.wire:
        if message.kind in ("8", "AE"):
            content = message.pick(35, 11, 17, 37, 150, 571)
            if first.setdefault(message.seq, content) != content:
                return [f"{party.name} got two different messages numbered {message.seq}"]
    return []

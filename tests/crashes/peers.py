"""The firms around a venue that keeps crashing: clients, a hub, drop copies, brokers and a feed."""

import itertools
from collections import defaultdict

from tests.crashes.session import Session, is_status, require
from tests.support.fix_client import utc_now
from tests.support.process import PASSWORD, member

SYMBOL = "0700.HK"
MOST_UNANSWERED = 8


class Feed(Session):
    def greet(self):
        self.skipped()

    def skipped(self):
        entries = [(269, 0), (270, "399.8"), (269, 1), (270, "400.2"), (269, 2), (270, "400")]
        self.send("W", [(55, SYMBOL), (268, 3), *entries])


class Broker(Session):
    """The first broker rejects about a third of the trades, which must then go to the second."""

    def __init__(self, *arguments, rejects=False, **options):
        super().__init__(*arguments, **options)
        self.rejects, self.taken = rejects, []  # (trade, side, order, quantity, price)

    def hear(self, message, is_new):
        require(message.kind in ("AE", "8"), self.name, "was sent", message)
        rejected = self.rejects and sum(message[20007].encode()) % 3 == 0
        if message.kind == "AE":
            self.send("AR", {571: message[571], 150: 8 if rejected else "F", 939: int(rejected), 55: SYMBOL})
        if is_new and not rejected:
            for side, order_id in zip(message.every(54), message.every(37), strict=True):
                self.taken.append((message[20007], side, order_id, *message.pick(32, 31)))


class Client(Session):
    """One that does not resend sends its unanswered requests as new messages, with 97=Y."""

    def __init__(self, *arguments, cancel_on_disconnect, copy=None, **options):
        super().__init__(*arguments, **options)
        self.cancel_on_disconnect, self.copy = cancel_on_disconnect, copy
        self.orders, self.cancels, self.unanswered = {}, {}, {}  # by ClOrdID
        self.reports, self.statuses = defaultdict(list), {}  # by the order's ClOrdID
        self.answers = defaultdict(list)  # by the request's
        self.acknowledged_on = {}  # which connection
        self.turned_away = []  # BusinessMessageRejects
        self.prefix, self._ids = self.name, itertools.count(1)

    @property
    def has_room(self):
        return self.logged_on and sum(on == self.connections for *_, on in self.unanswered.values()) < MOST_UNANSWERED

    def act(self, rng):
        if self.acknowledged_on and rng.random() < 0.2:
            order = self.orders[rng.choice(list(self.acknowledged_on)[-10:])]
            self.cancels[self._request("F", {41: order[11], 55: SYMBOL, 54: order[54]})] = order[11]
        elif rng.random() < 0.5:
            self.order(rng.choice((1, 2)), 2000 * rng.randint(1, 4), {40: 1})
        else:
            limit = rng.choice(("399.9", "400", "400.1"))
            self.order(rng.choice((1, 2)), 100 * rng.randint(1, 9), {40: 2, 44: limit, 100: "LIMIT"})

    def order(self, side, quantity, terms):
        fields = {21: 1, 55: SYMBOL, 54: side, 38: quantity} | terms
        client_id = self._request("D", fields)
        self.orders[client_id] = fields | {11: client_id}
        return client_id

    def ask_statuses(self):
        self.statuses = {}
        for client_id, order in self.orders.items():
            self.send("H", {11: client_id, 55: SYMBOL, 54: order[54]})

    def _request(self, kind, fields):
        client_id = f"{self.prefix}-{next(self._ids)}"
        fields = {11: client_id, 60: utc_now()} | fields
        self.unanswered[client_id] = (kind, fields, self.connections)
        self.send(kind, fields)
        return client_id

    def greet(self):
        if self.reset_share or self.scheduled:
            self._send_unanswered()

    def skipped(self):
        if not self.resends:
            self._send_unanswered()

    def _send_unanswered(self):
        for kind, fields, _ in self.unanswered.values():
            self.send(kind, fields, [(97, "Y")])
            self.counts["requests sent again"] += 1

    def hear(self, message, is_new):
        client_id = message.get(11) or message.get(379)
        if is_status(message):
            self.statuses[self.cancels.get(client_id, client_id)] = message
            self.unanswered.pop(client_id, None)
        elif message.kind == "j":
            self.turned_away.append(message)
            self.unanswered.pop(client_id, None)
            self.orders.pop(client_id, None)
        elif is_new and not (message.kind == "9" and "Y" in message.pick(97) and self.answers[client_id]):
            self._note(client_id, message)

    def _note(self, client_id, message):
        require(message.kind in ("8", "9") and message.get(150) != "8", self.name, "was refused:", message)
        if message.kind == "8":
            self.reports[self.cancels.get(client_id, client_id)].append(message)
        if message.get(150) == "0":
            self.acknowledged_on[client_id] = self.connections
        if message.get(150) == "0" or client_id in self.cancels:
            self.answers[client_id].append(message)
            self.unanswered.pop(client_id, None)
            require(len(self.answers[client_id]) == 1, "a request was answered twice:", *self.answers[client_id])


class Carried(Client):
    """A firm behind the hub. It uses the same ClOrdIDs as the others there (WHO-7)."""

    def __init__(self, name, hub):
        super().__init__(name, hub.version, hub.counts, cancel_on_disconnect=False, resends=False, scheduled=True)
        self.prefix, self._hub = hub.name, hub

    @property
    def has_room(self):
        return self._hub.logged_on and super().has_room

    def send(self, kind, fields, header=()):
        self._hub.send(kind, fields, [(115, self.name), *header])


class Hub(Session):
    def __init__(self, name, version, counts, firms):
        super().__init__(name, version, counts, resends=False, scheduled=True)
        self.firms = {firm: Carried(firm, self) for firm in firms}

    def greet(self):
        for firm in self.firms.values():
            firm.logged_on, firm.connections = True, self.connections
            firm.greet()

    def skipped(self):
        for firm in self.firms.values():
            firm.skipped()

    def hear(self, message, is_new):
        require(message.get(128) in self.firms, "the hub cannot route", message)
        self.counts["messages through the hub"] += 1
        self.firms[message[128]].hear(message, is_new)


class Cast:
    def __init__(self, counts):
        copies = [Session(f"{name}COPY", fix, counts) for name, fix in (("A", "4.4"), ("E", "4.2"), ("F", "4.4"))]
        self.hub = Hub("HUB", "4.4", counts, ("H", "I"))
        self._direct = [
            Client("A", "4.2", counts, cancel_on_disconnect=False, copy=copies[0]),
            Client("B", "4.4", counts, cancel_on_disconnect=True),
            Client("C", "4.4", counts, cancel_on_disconnect=False, resends=False),
            Client("D", "4.2", counts, cancel_on_disconnect=True, resends=False),
            Client("E", "4.2", counts, cancel_on_disconnect=False, resends=False, reset_share=0.5, copy=copies[1]),
            Client("F", "4.4", counts, cancel_on_disconnect=True, resends=False, reset_share=1, copy=copies[2]),
            Client("G", "4.2", counts, cancel_on_disconnect=True, resends=False, scheduled=True),
        ]
        self.clients = [*self._direct, *self.hub.firms.values()]
        self.brokers = [
            Broker("FIRST", "4.4", counts, rejects=True, reset_share=0.2),
            Broker("SECOND", "4.2", counts, reset_share=0.2),
        ]
        self.feed = Feed("FEED", "4.4", counts, resends=False)
        self.sessions = [self.feed, *self.brokers, *copies, *self._direct, self.hub]

    def config(self):
        """Changes to `tests.support.process.CONFIG`."""
        firms = {"alpha": None, "beta": None, "broker": None}
        for broker in self.brokers:
            firms[broker.name.lower()] = {"role": "broker", "sessions": {broker.name: _settings(broker)}}
        for client in self.clients:
            firm = firms[client.name.lower()] = member(client.name, f"trader_{client.name.lower()}", client.version)
            firm["limits"] = {"day_value_usd": "unlimited"}
            firm["sessions"][client.name]["cancel_on_disconnect"] = client.cancel_on_disconnect
            if client.copy:
                firm["sessions"][client.copy.name] = _settings(client.copy) | {"drop_copy": True}
        carried = {name: name.lower() for name in self.hub.firms}
        hub = _settings(self.hub) | {"on_behalf_of": carried, "cancel_on_disconnect": False}
        firms["hub"] = {"role": "hub", "sessions": {self.hub.name: hub}}
        return {"firms": firms, "markets": {"HK": {"brokers": [broker.name for broker in self.brokers]}}}


def _settings(session):
    return {"fix": session.version, "password": PASSWORD}

"""Firms' order systems and back offices: they send through a hub, name accounts, cut orders and allocate fills.

They draw on a source of chance of their own, and mostly change what other actors do on its way in.
"""

import random
from collections import Counter

from tests.simulation.auditor.hubs import carried_session, hub_of
from tests.simulation.offices import CARRIED, HUB
from venue.core.model import commands as c
from venue.core.model.accounts import OrderAccounts
from venue.core.model.events import BrokerAllocation, Report
from venue.core.model.units import SCALE, SECOND

DELAYS_US = (1, 40_000, SECOND, 5 * SECOND, 40 * SECOND)


class Offices:
    def __init__(self, run):
        self.run, self.facts, self.auditor = run, run.facts, run.auditor
        self.rng, self.sent = random.Random(f"back offices {run.seed}"), Counter()
        run.runner.listeners.append(self._hear)

    def adapt(self, action):
        kind = type(action)
        if kind is c.Connect and hub_of(action.session):
            return None if HUB in self.facts.connected else c.Connect(HUB)
        if hub_of(session := getattr(action, "session", "")) and session not in self.facts.sessions:
            return None  # a reload has taken its firm off the hub
        if kind is c.NewOrder and action.session and action.firm_up_id is None and not action.repeat:
            self._name_accounts(action)
            return self._through_hub(action)
        if kind is c.Indicate and action.action == "new":
            return self._through_hub(action)
        if kind is c.AmendOrder and action.session:
            self._amend(action)
        return action

    def _through_hub(self, command):
        """Each firm counts its own IDs, so that they are the same as the others'."""
        firm, rng = command.session.lower(), self.rng
        if firm not in CARRIED.values() or rng.random() < 0.6:
            return command
        if HUB not in self.facts.connected:
            return c.Connect(HUB)
        if rng.random() < 0.01:
            return c.Disconnect(HUB)
        session = carried_session(HUB, firm)
        if type(command) is c.NewOrder:
            self.sent[firm] += 1
            command.session = session if session in self.facts.sessions and rng.random() < 0.98 else HUB
            command.client_id = f"h{self.sent[firm]}"
        elif session in self.facts.sessions:
            command.session, command.trader = session, self.facts.firms[firm].spec.users[0]
        return command

    def _shares(self, name, quantity):
        """Every allocation's accounts have its name. Now and then they are one share out."""
        cuts = sorted({0, quantity, *(self.rng.randint(1, quantity) for _ in range(self.rng.randrange(3)))})
        shares = {f"{name} {n}": cuts[n + 1] - cuts[n] for n in range(len(cuts) - 1)}
        shares[f"{name} 0"] += self.rng.random() < 0.1
        return shares

    def _name_accounts(self, order):
        """Not in India, where the auditor does not know when the exchange has none of a carried order left."""
        if (
            self.rng.random() < 0.08
            and order.quantity > 0
            and not order.symbol.startswith("IN")
            and ".IN" not in order.symbol
        ):
            order.accounts = OrderAccounts(self._shares(self.run.new_id(), order.quantity))

    def _amend(self, request):
        order = self.auditor.orders.target(request)
        if order and order.filled and self.rng.random() < 0.3:
            request.quantity = order.filled + order.voided - self.rng.choice((0, 0, order.stock.lot))
        elif order and order.accounts and request.quantity > 0 and self.rng.random() < 0.7:
            request.accounts = OrderAccounts(self._shares(next(iter(order.accounts)).split()[0], request.quantity))

    def _hear(self, commands, now, events):
        rng = self.rng
        for event in events:
            if type(event) is Report and event.kind == "fill" and event.session and rng.random() < 0.12:
                self.run.later(rng.choice(DELAYS_US), self._allocate, event)
            elif type(event) is BrokerAllocation and rng.random() < 0.95:
                answer = c.AnswerInstruction(event.session, event.instruction_id, rng.random() < 0.85)
                self.run.later(rng.choice(DELAYS_US), lambda answer=answer: answer)

    def _allocate(self, fill):
        rng, name = self.rng, self.run.new_id()
        command = c.Allocate(fill.session, name, "new", symbol=fill.symbol, side=fill.side)
        if not fill.indication and rng.random() < 0.5:
            command.orders = ((fill.client_id, ""),)
        if rng.random() < 0.5:
            self.run.later(rng.choice(DELAYS_US), self._follow, command)
        if rng.random() < 0.15:
            revision = c.ReviseTrade(
                "olga", fill.trade_id, "correct", "a slip", "error", fill.last_price + SCALE // 100
            )
            self.run.later(rng.choice(DELAYS_US), lambda: revision)
        return self._completed(command, name)

    def _follow(self, first):
        action = self.rng.choice(("replace", "replace", "cancel"))
        command = c.Allocate(first.session, self.run.new_id(), action, first.client_id, first.symbol, first.side)
        return self._completed(command, first.client_id)

    def _completed(self, command, name):
        if command.session not in self.facts.connected or not self.facts.stocks[command.symbol].listed:
            return None
        fills = self.auditor.allocations.fills_for(command)
        command.quantity = sum(fill.quantity for fill in fills) or 100
        command.accounts = self._shares(name, command.quantity)
        command.quantity = sum(command.accounts.values()) if self.rng.random() < 0.5 else command.quantity
        average = sum(fill.quantity * fill.price for fill in fills) // command.quantity
        command.average, command.average_error = average + SCALE * (self.rng.random() < 0.05), SCALE // 100
        return command

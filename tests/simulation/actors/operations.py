"""The network and the operator. What they break they mostly mend soon after, so that trading goes on."""

import random

from tests.simulation.auditor.market.lists import is_carried
from tests.simulation.runner import Relist, Reload, Restart
from tests.simulation.world import BROKERS, DESKS, FEED, MEMBERS, PARTNERS
from venue.core.model import commands as c
from venue.core.model.units import SECOND

FIRMS = (*MEMBERS, *DESKS, *PARTNERS)


class Network:
    def __init__(self, run):
        self.run, self.facts, self.losses = run, run.facts, random.Random(f"lost disks {run.seed}")

    def drop(self):
        session = self.run.pick((FEED, *BROKERS, *BROKERS, *(name.upper() for name in FIRMS)))
        if session not in self.facts.connected:
            return None
        self.run.later(self.run.pick((1, 3, 12, 25, 60)) * SECOND, self.connect, session)
        return c.Disconnect(session)

    def connect(self, session):
        return None if session in self.facts.connected else c.Connect(session)

    def restart(self):
        run = self.run
        run.now += run.pick((0, 1, SECOND, 5 * SECOND, 40 * SECOND, 4_000 * SECOND))
        for session in (FEED, *BROKERS):
            run.later(run.pick((0, 1, 1, 2 * SECOND, 15 * SECOND)), self.connect, session)
        twin = run.rng.random() < 0.5
        return self._restore() if self.losses.random() < 0.25 else Restart(twin)

    def _restore(self):
        """The operator reconciles for a while, or for the night."""
        run, operator, pick = self.run, self.run.operator, self.losses.choice
        run.now += pick((0, 0, 0, 20_000, 86_400)) * SECOND
        down_us, halted_us = run.now - self.facts.now, pick((1, 20, 60, 60)) * SECOND
        for act in (operator.clear, operator.clear, operator.revise, operator.price_overdue, operator.end_indication):
            run.later(down_us + self.losses.randrange(halted_us), act)
        run.later(down_us + halted_us, c.Resume, "olga")
        return Restart(from_backup=True)


class Operator:
    def __init__(self, run):
        self.run, self.rng, self.facts, self.auditor = run, run.rng, run.facts, run.auditor

    def halt(self):
        run, stock = self.run, self.run.stock()
        scope = run.pick(((stock.symbol, ""), (stock.symbol, ""), ("", stock.market.spec.code), ("", "")))
        if self.rng.random() < 0.2:
            return c.Resume("olga", *scope)
        run.mend(c.Resume("olga", *scope))
        return c.Halt("olga", *scope, cancel_orders=self.rng.random() < 0.3)

    def act(self):
        run, stock, firm = self.run, self.run.stock(), self.run.pick(FIRMS)
        order_id = run.pick(stock.orders["block"]).id if stock.orders["block"] else "nothing"
        act, undo = run.pick(
            (
                (c.ForceCancel("olga", order_id=order_id), None),
                (c.ForceCancel("olga", firm=firm), None),
                (c.ForceCancel("olga", symbol=stock.symbol), None),
                (c.SuspendFirm("olga", firm, True), c.SuspendFirm("olga", firm, False)),
                (c.BarConditionals("olga", firm, True), c.BarConditionals("olga", firm, False)),
                (c.RestrictStock("olga", stock.symbol, True), c.RestrictStock("olga", stock.symbol, False)),
                (c.StaffAccess("olga", "operator", "GET", "/api/v1/ops/orders"), None),
                (c.RaiseAlert("disk_low", "The disk is nearly full."), None),
            )
        )
        if undo:
            run.mend(undo)
        return act

    def give_price(self):
        """Mostly once the exchange has closed. A mistyped figure is put right soon after."""
        run, stock, kind = self.run, self.run.stock(), self.run.pick(("close", "close", "vwap"))
        if run.now < stock.market.exchange_close_us and self.rng.random() < 0.8:
            return None
        right = c.SetPrice("olga", stock.symbol, kind, run.middles[stock.symbol])
        if self.rng.random() < 0.5:
            return right
        run.mend(right)
        return c.SetPrice("olga", stock.symbol, kind, right.price * run.pick((10, 99, 103, 1000)) // 100)

    def correct_yesterday(self):
        run, stock = self.run, self.run.stock()
        price = run.middles[stock.symbol] + run.pick((-2, 0, 0, 1)) * run.world.ticks[stock.symbol][1]
        return c.SetPrice("olga", stock.symbol, run.pick(("close", "close", "vwap")), price, previous_day=True)

    def relist(self, stock=None):
        """A close that is far off is mostly put right soon after. A lot changes only while nobody is trading."""
        run, stock = self.run, stock or self.run.stock()
        middle, lot = run.middles[stock.symbol], run.world.instruments[stock.symbol].lot
        orders = [order for orders in stock.orders.values() for order in orders]
        quiet = not stock.indications and all(is_carried(order, self.facts.now) for order in orders)
        match run.pick(("close", "close", "adv", *["lot"] * 2 * quiet)):
            case "adv":
                return Relist(stock.symbol, {"adv": lot * run.pick((140, 800, 150_000))})
            case "lot":
                return Relist(stock.symbol, {"lot": lot * 2 if stock.lot == lot else lot})
        percent = run.pick((10, 80, 80, 81, 99, 101, 119, 120, 120, 1000))
        if abs(percent - 100) > 1 and self.rng.random() < 0.9:
            run.mend(Relist(stock.symbol, {"prev_close": middle}))
        close = (stock.close or stock.prev_close or middle) if abs(percent - 100) > 1 else middle
        return Relist(stock.symbol, {"prev_close": max(close * percent // 10**9, 1) * 10**7})

    def relist_overnight(self, market):
        """For a stock with carried orders, or one that still trades here after its exchange has closed."""
        now = self.facts.now
        stocks = [stock for stock in market.stocks if any(is_carried(order, now) for order in stock.orders["block"])]
        if market.exchange_close_us <= now and market.takes("block", now):
            stocks += [stock for stock in self.run.busy[:1] if stock.market is market]
        stocks = [stock for stock in stocks if stock.symbol in self.run.middles]
        return self.relist(self.run.pick(stocks)) if stocks and self.rng.random() < 0.5 else None

    def close_early(self):
        return c.CloseEarly("olga", self.run.stock().market.spec.code, self.run.pick((0, self.run.soon(600))))

    def reload(self):
        if self.rng.random() < 0.7:
            self.run.mend(Reload(0))
        return Reload(self.rng.randrange(1, 50))

    def _trade(self):
        trades = list(self.auditor.reporting.trades.values())
        return self.run.pick(trades[-4:] if self.rng.random() < 0.7 else trades) if trades else None

    def revise(self):
        run, trade = self.run, self._trade()
        if trade is None:
            return None
        action = run.pick(("cancel", "cancel", "correct", "correct", "error_account"))
        revision = c.ReviseTrade("olga", trade.id, action, "a mistake", run.pick(("error", "error", "consent", None)))
        if action == "correct":
            lot, tick = trade.stock.lot, run.world.ticks[trade.stock.symbol][1]
            revision.price = run.pick((None, trade.price + tick))
            revision.quantity = run.pick((None, trade.quantity - lot, trade.quantity - lot, trade.quantity + lot))
        return revision

    def price_overdue(self):
        trade = next((trade for trade in self.auditor.reporting.indicative.values() if trade.overdue), None)
        return trade and c.ReviseTrade("olga", trade.id, "correct", "the broker's figure", price=trade.price)

    def end_indication(self):
        live = [indication.id for indication in self.run.stock().indications]
        return c.EndIndications("olga", self.run.pick(["", "nothing", *live]))

    def clear(self):
        waiting = list(self.auditor.reporting.waiting.values())
        trade = self.run.pick(waiting) if waiting and self.rng.random() < 0.9 else self._trade()
        return trade and c.ClearException("olga", trade.id, self.run.pick(("retry", "resolve")), "by telephone")

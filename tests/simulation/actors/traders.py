"""Members' traders and their order systems. They act on what their desktops show."""

from tests.simulation.auditor.market.exchange import tick_at
from tests.simulation.world import MEMBERS
from venue.core.model import commands
from venue.core.model.commands import CancelOrder, Connect
from venue.core.model.units import SCALE

MOST_IN_A_STOCK = 6
SHORT_SALE = commands.Fault("short_sale", "an indication cannot be a short sale")


class Traders:
    def __init__(self, run):
        self.run, self.rng, self.facts, self.seen = run, run.rng, run.facts, run.auditor.traders
        self.weights = {
            self.indicate: 90,
            self.act: 330,
            self.change: 60,
            self.change_many: 8,
            self.answer: 15,
            self.sweep: 6,
            self.settle: 6,
        }

    def _trader(self):
        firm = self.facts.firms[self.run.pick(MEMBERS)]
        return firm.name, self.run.pick(firm.spec.users)

    def _terms(self, stock, side):
        run, rng = self.run, self.rng
        quantity = run.pick((stock.minimum, stock.minimum, stock.invitation_minimum or stock.minimum))
        quantity = quantity * run.pick((1, 2, 3, 5, 12)) + run.pick((0, 0, 7, stock.lot, stock.lot * 3, -stock.lot))
        limit = run.limit(stock, side) if rng.random() < 0.4 else None
        return quantity, limit, quantity * (rng.random() < 0.1)

    def indicate(self):
        run, stock, (firm, trader) = self.run, self.run.stock(), self._trader()
        if len(stock.indications) >= MOST_IN_A_STOCK:
            return self._remove(run.pick(stock.indications))
        # Most traders keep to one side of a stock, as INV-6 leaves out those who do not.
        side = ("buy", "sell")[(len(trader) + ord(trader[0]) + ord(trader[-1]) + (self.rng.random() < 0.04)) % 2]
        if self.rng.random() < 0.02:
            firm, trader = "deskco", "deskco_1"
        if self.rng.random() < 0.5:
            return commands.AddIndication(firm, trader, stock.symbol, side, *self._terms(stock, side))
        if (session := firm.upper()) not in self.facts.connected:
            return Connect(session)
        return commands.Indicate(session, run.new_id(), "new", "", stock.symbol, side, *self._terms(stock, side))

    def sweep(self):
        run, (firm, trader) = self.run, self._trader()
        swept = [held for name in MEMBERS for held in self.facts.firms[name].indications if held.source == "blotter"]
        if swept and self.rng.random() < 0.6:
            held = run.pick(swept)
            firm, trader = held.firm.name, held.trader
        stocks = {(run.stock(), run.pick(("buy", "sell"))): None for _ in range(run.pick((0, 1, 1, 2)))}
        lines = [(stock.symbol, side, *self._terms(stock, side)) for stock, side in stocks]
        # Some lines of the last sweep come again, as they were, finished or now short sales; and some are not listed.
        for held in swept:
            if held.trader == trader and (held.stock, held.side) not in stocks:
                quantity, fault = run.pick(((held.stated, None), (0, None), (held.stated, SHORT_SALE)))
                lines.append((held.stock.symbol, held.side, quantity, held.limit, held.placed_away, "", None, fault))
        if self.rng.random() < 0.3:
            lines.insert(self.rng.randint(0, len(lines)), ("7203.T", "buy", 90_000))
        rows = tuple(commands.BlotterLine(row, *line) for row, line in enumerate(lines, 2))
        return commands.SweepBlotter(firm, trader, rows)

    def _from_oms(self, indication, action, terms):
        if indication.session not in self.facts.connected:
            return Connect(indication.session)
        which = (indication.ioi_id, indication.stock.symbol, indication.side)
        return commands.Indicate(indication.session, self.run.new_id(), action, *which, *terms)

    def _remove(self, indication):
        if indication.session and self.rng.random() < 0.7:
            return self._from_oms(indication, "cancel", (0,))
        return commands.RemoveIndication(*self._who(indication))

    def _who(self, indication):
        firm, trader = self._trader() if self.rng.random() < 0.01 else (indication.firm.name, indication.trader)
        return firm, trader, indication.id

    def change(self):
        run, stock = self.run, self.run.stock()
        if not stock.indications:
            return None
        indication = run.pick(stock.indications)
        quantity, limit, placed_away = self._terms(stock, indication.side)
        if indication.session and self.rng.random() < 0.4:
            quantity = run.pick((quantity, quantity, indication.available, 0))
            return self._from_oms(indication, "replace", (quantity, run.pick((limit, indication.limit)), placed_away))
        lots = indication.available // stock.lot
        change = run.pick(
            (
                *[{"state": state} for state in ("active", "passive", "outside")],
                *[{"working": stock.lot * self.rng.randint(0, lots + 1)}] * 2,
                {"tolerance_pct": run.pick((0, 1, 50, 100)) * SCALE, "use_adv": False},
                {"adv_pct": run.pick((1, 100)) * SCALE},
                {"quantity": quantity},
                {"limit": limit or run.limit(stock, indication.side)},
                {"reset": (run.pick(("working", "tolerance_pct", "use_adv", "limit")),)},
            )
        )
        return commands.ChangeIndication(*self._who(indication), **change)

    def change_many(self):
        firm, trader = self._trader()
        ids = [held.id for held in self.facts.firms[firm].indications if self.rng.random() < 0.6]  # colleagues' too
        terms = self.run.pick(
            (*[{"state": state} for state in ("active", "passive", "outside")], {"working": 6_000}, {})
        )
        kind = commands.ChangeIndication if terms else commands.RemoveIndication
        return commands.ChangeMany(firm, trader, tuple(kind(firm, trader, key, **terms) for key in ids))

    def settle(self):
        pick = self.run.pick
        setting = pick(
            (
                {"default_state": pick(("active", "active", "passive", "outside"))},
                {"tolerance_pct": pick((1, 30, 80)) * SCALE, "use_adv": pick((True, False))},
                {"worst_mid_pct": pick((0, SCALE // 50))},
                {pick(("limit_against_mid", "passive_after_missed", "limit_alert")): pick((True, False))},
                {"reset": ("default_state", "worst_mid_pct", "tolerance_pct")},
            )
        )
        return commands.ChangeSettings(*self._trader(), **setting)

    def act(self):
        run, rng, indications = self.run, self.rng, self.run.stock().indications
        if not indications:
            return self.indicate()
        talking = [indication for indication in indications if indication.talk]
        indication = run.pick(talking if talking and rng.random() < 0.6 else indications)
        view, who, chance = indication.view, self._who(indication), rng.random()
        if chance < 0.04:
            blind = (
                commands.Withdraw,
                commands.Decline,
                commands.EndNegotiation,
                commands.Automate,
                commands.AcceptOpportunity,
            )
            return run.pick(
                (*(kind(*who) for kind in blind), commands.Accept(*who, "stale"), self._invite(indication, who))
            )
        if view.negotiation:
            return self._negotiate(indication, who, view.negotiation.proposal)
        if view.order:
            return self._stop(indication, who) if chance < 0.25 else None
        if view.opportunity and chance < 0.6:
            return commands.AcceptOpportunity(*who)
        if view.ineligible in ("below_minimum", "limit_away") and not view.contras:
            return self._remove(indication) if chance < 0.4 else None
        if view.state != "active" and chance < 0.5:
            return commands.ChangeIndication(*who, state="active")
        if view.contras and self.seen.talks.favoured_by(indication) and chance < 0.7:
            return None  # leave time for another firm to try it
        if view.contras:
            return commands.Automate(*who) if chance > 0.9 else self._propose(indication, who)
        return self._invite(indication, who) if chance > 0.6 and indication.stock.primary_trading(run.now) else None

    def _stop(self, indication, who):
        sent = [key for key, order in self.seen.invitations.sent.items() if order is indication.order]
        if sent and self.rng.random() < 0.5:
            limit = self.run.pick((None, *[self.run.limit(indication.stock, indication.side)] * 4))
            return commands.ChangeInvitation(*who[:2], sent[0], limit)
        if sent and self.rng.random() < 0.7:
            return commands.CancelInvitation(*who[:2], sent[0])
        return CancelOrder("", "", "", owner=who[0], order_id=indication.view.order.id)

    def _size(self, indication):
        lot, working, least = indication.stock.lot, indication.working, indication.stock.minimum
        return self.run.pick(
            (working, working, working // 2 // lot * lot, least, least, least + lot, lot, working + lot)
        )

    def _propose(self, indication, who):
        run, rng = self.run, self.rng
        price = None if rng.random() < 0.45 else run.limit(indication.stock, indication.side)
        price = price and price * run.pick((100,) * 12 + (97, 103)) // 1000 * 10
        close, percent = indication.stock.prev_close, indication.stock.market.spec.daily_limit_pct
        if close and percent and rng.random() < 0.15:
            price = close + close * (percent // SCALE + rng.randint(-1, 2)) // 1000 * run.pick((-10, 10))
        if price and rng.random() < 0.8:
            price -= price % (tick_at(indication.stock, price) or 1)
        contra = run.pick(indication.view.contras).id if indication.view.contras and rng.random() < 0.25 else ""
        return commands.Propose(*who, self._size(indication), price, contra, confirm=rng.random() < 0.5)

    def _negotiate(self, indication, who, proposal):
        chance = self.rng.random()
        if chance < 0.1:
            return (
                commands.Chat(*who, self.run.pick(("hello", "<b>", "")))
                if chance < 0.05
                else commands.EndNegotiation(*who)
            )
        if proposal and proposal.mine:
            return commands.Withdraw(*who) if chance < 0.2 else None
        if proposal and chance < (0.85 if indication.talk.probes else 0.2):
            return commands.Accept(*who, proposal.id, indication.stock.minimum)  # probing for the contra's size
        if proposal and chance < 0.6:
            quantity = self.run.pick((None, self._size(indication), self._size(indication)))
            return commands.Accept(*who, proposal.id, quantity, confirm=self.rng.random() < 0.5)
        if proposal and chance < 0.75:
            return commands.Decline(*who, self.run.pick(("", "explicit_price_only", "price")))
        return self._propose(indication, who)

    def _invite(self, indication, who):
        run, stock = self.run, indication.stock
        quantity = run.pick((indication.working, indication.working, stock.invitation_minimum or 0))
        minimum = run.pick((quantity, *[stock.invitation_minimum or 0] * 5, stock.lot))
        limit = run.pick((None, run.limit(stock, indication.side)))
        reach = (
            run.pick((1, 2, 9, 9, 9, 0)),
            run.pick((0, 1, 5, 5, 20, 3, 91)),
            run.pick((60, 60, 90, 600, 10**9, 59)),
        )
        only = run.pick(((), (), (), (), ("traded",), ("invited",), ("traded", "invited")))
        return commands.Invite(*who, quantity, minimum, limit, *reach, only, self.rng.random() < 0.5)

    def answer(self):
        if not (receipts := list(self.seen.invitations.receipts.items())):
            return None
        receipt_id, receipt = self.run.pick(receipts)
        trader = receipt.trader if self.rng.random() < 0.95 else "alpha_1"
        answer = self.run.pick(("reveal", "interested", "interested", "dismiss"))
        return commands.AnswerInvitation(trader.partition("_")[0], trader, receipt_id, answer)

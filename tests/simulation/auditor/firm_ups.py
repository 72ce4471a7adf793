"""COND-5: each firm's latest requests, the alert on its rate, and the bar."""

from tests.simulation.auditor.facts import HUNDRED


def is_unreliable(firm, stock):
    terms = stock.market.spec.conditionals
    best_possible = terms.rate_requests - firm.requests[-terms.rate_requests :].count(False)
    return best_possible * HUNDRED < terms.rate_pct * terms.rate_requests


def bar(ledger, firm):
    ledger.all_must_end("not_permitted", lambda order: order.conditional and firm in (order.owner, order.firm))


class FirmUps:
    def __init__(self, facts, ledger, conduct):
        self.facts, self.ledger, self.conduct = facts, ledger, conduct
        self.warned = {}  # the last day on which each firm was
        facts.on_day_end.append(self._day_ended)

    def could_answer(self, stock):
        facts = self.facts
        is_open = facts.now >= facts.started_us and stock.market.takes("block", facts.now)
        return is_open and stock.listed and not (facts.halted(stock) or stock.restricted)

    def count(self, asked, honoured):
        stock = asked.stock
        if not (honoured or self.could_answer(stock)):
            return
        for firm in dict.fromkeys((asked.owner, asked.firm)):
            was_unreliable = is_unreliable(firm, stock)
            firm.requests.append(honoured)
            if is_unreliable(firm, stock) != was_unreliable:
                self.facts.touch_all()
            if honoured or not is_unreliable(firm, stock):
                continue
            if firm not in self.warned or self.warned[firm] < stock.market.day:
                self.warned[firm] = stock.market.day
                self.conduct.must("firm_up_rate", firm)
            if stock.market.spec.conditionals.auto_bar and not (firm.barred or firm.barred_in):
                firm.barred_in = stock.market
                bar(self.ledger, firm)

    def _day_ended(self, market):
        for firm in self.facts.firms.values():
            if firm.barred_in is market:
                firm.barred_in = None

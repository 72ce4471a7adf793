"""DARK-5: which sets of sizes are used exactly, and the coarse figures of the others."""

from collections import defaultdict

from tests.simulation.auditor.market.exchange import least_block

SCALE = [0, *(digit * 10**power for power in range(14) for digit in (1, 2, 5))]


def coarse(offered, demanded, stock, minimum):
    down, up = max(step for step in SCALE if step <= offered), min(step for step in SCALE if step >= demanded)
    return max(down - down % stock.lot, min(offered, minimum)), up + -up % stock.lot


class Tries:
    def __init__(self, facts):
        self.exact = defaultdict(dict)  # by firm, stock and side, then by sizes: whatever has had them
        facts.on_day_end.append(self._day_ended)

    def _is_exact(self, holder, sizes):
        exact = self.exact[holder.firm, holder.stock, holder.side]
        if sizes in exact or len(exact) < holder.stock.market.spec.exact_tries:
            exact.setdefault(sizes, set()).add(holder)
            return True
        for earlier in exact.values():
            for each in earlier:
                each.mattered = True
        return False

    def judge_order(self, order):
        if order.conditional:
            stock, sizes = order.stock, (order.quantity, min(order.min_quantity, order.quantity))
            minimum = max(stock.order_minimum, least_block(stock, stock.reference()))
            order.coarse = None if self._is_exact(order, sizes) else coarse(*sizes, stock, minimum)

    def judge_indication(self, indication):
        indication.is_coarse = not self._is_exact(indication, (indication.working, indication.tolerance))

    def start_afresh(self, firm, stock, side):
        if self.exact.pop((firm, stock, side), None):
            for order in sorted(stock.orders["block"], key=lambda order: order.rank):
                if order.firm is firm and order.side == side:
                    self.judge_order(order)

    def _day_ended(self, market):
        for key in [key for key in self.exact if key[1].market is market]:
            self.start_afresh(*key)

"""SUR-1 and COND-5's alert: each cause has its alert, on the right firm, and each alert its cause."""

from collections import Counter, defaultdict

from tests.simulation.auditor.facts import HUNDRED, require

KINDS = ("probing", "pinging", "both_sides", "splitting", "self_cross", "off_market", "harvesting", "firm_up_rate")
IMMEDIATE = ("immediate_or_cancel", "fill_or_kill")


class Conduct:
    def __init__(self, facts):
        self.facts = facts
        self.due, self.allowed, self.heard = Counter(), set(), Counter()  # by kind and firm, in this step
        self.counts, self.pings, self.raised = Counter(), defaultdict(list), set()  # by cause, firm and stock
        self.unanswered = Counter()  # by firm: no fewer than its invitations in a row
        self.broke = {}  # by firm and stock: the indication and time of its last counted change, if that only broke
        facts.on_day_end.append(self._day_ended)

    def must(self, kind, firm):
        self.due[kind, firm.name if firm else ""] += 1

    def hear(self, alert):
        if alert.kind in KINDS:
            self.heard[alert.kind, alert.subject] += 1
            require(not any(symbol in alert.text for symbol in self.facts.stocks), "DARK-4", "it names a stock:", alert)
        if alert.kind == "harvesting":
            # A recipient is not told who sent an invitation, so only the cause of this one is checked.
            least = min(market.spec.surveillance.ignored_invitations for market in self.facts.markets.values())
            require(self.unanswered[alert.subject] >= least, "SUR-1", "too few invitations for", alert)
            self.allowed.add((alert.kind, alert.subject))

    def check(self):
        if self.due or self.heard:
            require(not self.due - self.heard, "SUR-1", "no alert was raised:", self.due - self.heard)
            extra = set(self.heard - self.due) - self.allowed
            require(not extra, "SUR-1", "nothing calls for", extra)
        self.due, self.allowed, self.heard = Counter(), set(), Counter()

    def count(self, cause, firm, stock):
        """A change that made or broke a match or a request, or an invitation that was taken back."""
        self.counts[cause, firm, stock] += 1
        if cause == "changes":
            self.broke.pop((firm, stock), None)
        if self.counts[cause, firm, stock] >= stock.market.spec.surveillance.probing_changes:
            self._once("probing", cause, firm, stock)

    def changed(self, indication, seen):
        firm, stock, now = indication.firm, indication.stock, self.facts.now
        which, when = self.broke.get((firm, stock), (None, now))
        is_back = indication.was_outside and which is indication and now - when >= 300e6
        if is_back and self.counts["changes", firm, stock]:
            return
        self.count("changes", firm, stock)
        if seen <= indication.seen:
            self.broke[firm, stock] = indication, now

    def entered(self, order):
        stock, terms, now = order.stock, order.stock.market.spec.surveillance, self.facts.now
        if order.time_in_force in IMMEDIATE and not order.firm_up and order.quantity <= terms.ping_lots * stock.lot:
            times = self.pings[order.firm, stock]
            times.append(now)
            if sum(now - time_us <= terms.ping_window_us for time_us in times[-terms.pings :]) >= terms.pings:
                self._once("pinging", "", order.firm, stock)

    def standing(self, firm, stock, indications):
        """`indications` are the firm's eligible ones in the stock."""
        if len({indication.side for indication in indications}) == 2:
            self._once("both_sides", "", firm, stock)
        for side in ("buy", "sell"):
            sizes = {(i.working, i.tolerance) for i in indications if i.side == side}
            sizes |= {
                (order.quantity, min(order.min_quantity, order.quantity))
                for order in stock.orders["block"]
                if order.conditional and order.firm is firm and order.side == side and not order.causes
            }
            if len(sizes) > stock.market.spec.surveillance.probing_sizes:
                self._once("probing", "sizes", firm, stock)

    def shared(self, shares):
        for (firm, stock), count in Counter((order.firm, order.stock) for order, _ in shares).items():
            if count > stock.market.spec.surveillance.sharing_orders:
                self._once("splitting", "", firm, stock)

    def filled(self, trade, order):
        stock, first = trade.stock, trade.fills[0].order
        if trade.book == "block" and not trade.routed:
            self.counts["changes", order.firm, stock] = self.counts["invitations", order.firm, stock] = 0
        if order is first and len(trade.fills) == 1:
            trade.mid = stock.mid()
        if order.function == "negotiated" and sum(fill.order is order for fill in trade.fills) == 1:
            self.priced(trade, [order.firm])
        distinct = (mine := order.account.strip().lower()) and first.account.strip().lower() not in ("", mine)
        if order.side != first.side and order.firm.related(first.firm) and trade.book != "block" and not distinct:
            for firm in (order.firm, first.firm):
                self._once("self_cross", "", firm, stock)

    def priced(self, trade, firms):
        stock, reference = trade.stock, trade.mid or trade.stock.reference()
        for firm in firms:
            if trade.routed or stock.market.spec.completion != "report":  # its quote is that of an earlier moment
                self.allowed.add(("off_market", firm.name))
            elif (
                reference
                and abs(trade.price - reference) * HUNDRED > reference * stock.market.spec.surveillance.off_market_pct
            ):
                self.must("off_market", firm)

    def _once(self, kind, cause, firm, stock):
        if (kind, cause, firm, stock) not in self.raised:
            self.raised.add((kind, cause, firm, stock))
            self.must(kind, firm)

    def _day_ended(self, market):
        self.raised = {key for key in self.raised if key[-1].market is not market}
        for kept in (self.counts, self.pings):
            for key in [key for key in kept if key[-1].market is market]:
                del kept[key]

"""Indications as their owners' commands describe them, and who should see whom (IND, PROXY-1, OPP-1)."""

from tests.simulation.auditor.facts import HUNDRED, OTHER, shunned, within
from tests.simulation.auditor.tries import coarse

PROXY = "the proxy"


class Indication:
    """`view` is what its trader was last told. `waiting` is a quantity that waits for its negotiation to end."""

    session = ioi_id = source = ""
    limit = lowered_to = tolerance_pct = adv_pct = use_adv = talk = view = waiting = None
    placed_away = stated = active_rank = 0
    traded = was_offered = ended = mattered = is_coarse = was_in_range = is_noted = is_changed = was_outside = False
    seen = frozenset()  # its contras when last looked at; an opportunity counts as the proxy

    def __init__(self, indication_id, firm, trader, settings, stock, side):
        self.id, self.firm, self.trader, self.settings = indication_id, firm, trader, settings
        self.owner = firm
        self.stock, self.side, self.available, self.state = stock, side, 0, "passive"
        self.made, self.live = [], []  # the orders made from it, and those of them that are open
        self.traded_with = set()  # NEG-10
        self.invited_for = set()  # the ranks of the orders for which the proxy has invited it since it went active
        self.offered = []  # the ranks of the partners' orders behind its opportunity

    def __repr__(self):
        return f"<{self.trader} {self.id} {self.state} {self.side} {self.working}/{self.available} limit={self.limit}>"

    @property
    def working(self):
        """IND-2, less what is in a round or out at an exchange."""
        working = self.available if self.lowered_to is None else min(self.available, self.lowered_to)
        for order in self.live:
            working -= order.left if order.function == "negotiated" else 0
        return max(0, working - working % self.stock.lot)

    @property
    def remainder(self):
        """NEG-10."""
        shares = self.available - sum(order.left for order in self.live if order.function == "negotiated")
        return shares - shares % self.stock.lot

    @property
    def sizes(self):
        """DARK-5: what it offers and demands."""
        exact = self.working, self.tolerance
        return coarse(*exact, self.stock, self.stock.minimum) if self.is_coarse else exact

    @property
    def order(self):
        return next((order for order in self.live if order.function != "negotiated"), None) if self.live else None

    def set_state(self, state, facts):
        if state == "active" != self.state:
            self.active_rank, self.invited_for = next(facts.numbers), set()
        self.state = state
        facts.touch(self.stock)

    def lower(self, quantity):
        """IND-8."""
        self.traded, self.available = True, max(0, self.available - quantity)
        self.lowered_to = self.lowered_to and max(0, self.lowered_to - quantity)
        self.waiting = self.waiting and max(0, self.waiting - quantity)

    def _chosen(self, name, default):
        own = getattr(self, name)
        return own if own is not None else self.settings.get(name, default)

    @property
    def tolerance(self):
        """IND-4."""
        if self.traded:
            return 0
        terms, firm = self.stock.market.spec.negotiating, self.firm.spec
        tolerance = -(-self.working * self._chosen("tolerance_pct", terms.tolerance_pct) // HUNDRED)
        if self.stock.adv and self._chosen("use_adv", True):
            tolerance = min(tolerance, -(-self.stock.adv * self._chosen("adv_pct", terms.tolerance_adv_pct) // HUNDRED))
        least, most = firm.least_tolerance or terms.least_tolerance, firm.most_tolerance or terms.most_tolerance
        return min(max(tolerance, least or 0), most or tolerance + (least or 0))


def is_away(stock, side, limit, against_mid=False):
    """IND-3."""
    if limit is None:
        return False
    mid = stock.mid()
    price = (mid if against_mid else stock.bid if side == "buy" else stock.ask) if mid else stock.reference()
    return price is not None and not within(side, limit, price)


def ineligible(indication):
    """IND-3: the first reason why it cannot match, or None."""
    if indication.order:
        return "order"
    if indication.state == "outside":
        return "outside"
    if is_away(indication.stock, indication.side, indication.limit, indication.settings.get("limit_against_mid")):
        return "limit_away"
    if indication.working < indication.stock.minimum:
        return "below_minimum"
    return None if indication.firm.elects("negotiation") else "election"


def is_eligible(indication):
    return ineligible(indication) in (None, "election")


def is_ready(indication):
    """Eligible, but perhaps for the minimum."""
    return ineligible(indication) in (None, "below_minimum") and indication.firm.elects("negotiation")


def least_trade(one, other):
    """NEG-10."""
    stock = one.stock
    went_before = other is not PROXY and other.id in one.traded_with
    return max(stock.lot, min(stock.minimum, one.remainder, other.remainder)) if went_before else stock.minimum


def do_match(one, other):
    """IND-5, for two that are ready."""
    if one.side == other.side or one.firm.related(other.firm) or frozenset((one.id, other.id)) in one.stock.kept_apart:
        return False
    least = 1 if other.id in one.traded_with else one.stock.minimum
    if min(one.working, other.working) < least or shunned(one, other):
        return False
    overlap = other.limit is None or within(one.side, one.limit, other.limit)
    return overlap and one.sizes[0] >= other.sizes[1] and other.sizes[0] >= one.sizes[1]


def opposite_orders(books, indication, tier, exactly=False):
    stock, side = indication.stock, OTHER[indication.side]
    return [
        order
        for order in stock.orders["block"]
        if order.side == side
        and order.tier == tier
        and order.round is None
        and books.available(order)
        and not order.firm.related(indication.firm)
        and not shunned(order, indication)
        and not books.avoids(indication, order)
        and order.need <= (indication.working if exactly else indication.sizes[0])
        and order.room >= stock.order_minimum
        and frozenset((order.party, indication.id)) not in stock.kept_apart
    ]


def behind_proxy(books, indication, at=None, exactly=False):
    """PROXY-1, at present or at an earlier mid. A trade goes by the exact figures."""
    return [
        order
        for order in opposite_orders(books, indication, 0, exactly)
        if order.owner.elects("manual_contras")
        if (within(order.side, order.limit, at) if at else not is_away(order.stock, order.side, order.limit))
    ]


def enough_for(indication, orders):
    return bool(orders) and sum(order.offer for order in orders) >= max(indication.sizes[1], indication.stock.minimum)


def contras(books, indication):
    """IND-6."""
    stock = indication.stock
    if not (books.facts.matches(stock, "block") and is_ready(indication)):
        return []
    listed = [other for other in stock.indications if other.side != indication.side]
    listed = [other for other in listed if is_ready(other) and do_match(indication, other)]
    listed.sort(key=lambda other: (0, other.active_rank) if other.state == "active" else (1, 0))
    if indication.working >= stock.minimum and enough_for(indication, behind_proxy(books, indication)):
        listed.insert(0, PROXY)
    return listed

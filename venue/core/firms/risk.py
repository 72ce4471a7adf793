"""Pre-trade limits (ORD-2)."""

from collections import defaultdict

from venue.core.kernel.store import Store
from venue.core.market.day import MarketDay
from venue.core.market.stock import Stock
from venue.core.model.rows import Order
from venue.core.model.setup import Firm
from venue.core.model.terms import Refusal, Side
from venue.core.model.units import PERCENT


class Risk:
    def __init__(self, store: Store) -> None:
        # By firm and then market, because each market's day ends in its own time.
        self._traded_usd = store.table("traded_usd", dict[str, int])
        self.open_usd: defaultdict[str, int] = defaultdict(int)  # kept up by whoever holds what is open

    def used_usd(self, firm: str) -> int:
        return self.open_usd[firm] + sum(self._traded_usd.rows.get(firm, {}).values())

    def check(
        self,
        firm: Firm,
        stock: Stock,
        side: Side,
        quantity: int,
        limit: int | None,
        done: int = 0,
        replaces_usd: int = 0,
    ) -> int:
        """Refuse a breach, else return a share's value. `done` and `replaces_usd` are for an amendment."""
        limits, reference = firm.limits, stock.reference
        # A sell trades at the market however low its limit.
        price = reference if side == "sell" and limit and reference and limit < reference else limit or reference
        share_usd = stock.usd(price) if price else None
        if limits.order_quantity is not None and quantity > limits.order_quantity:
            raise _breach(f"the quantity is over the firm's limit of {limits.order_quantity} shares an order")
        if limits.order_value_usd is not None or limits.day_value_usd is not None:
            if share_usd is None:
                raise _breach(f"it cannot be valued without {'an exchange rate' if price else 'a limit or a price'}")
            if limits.order_value_usd is not None and quantity * share_usd > limits.order_value_usd:
                raise _breach("the value is over the firm's limit for one order")
            day_usd = self.used_usd(firm.name) - replaces_usd + (quantity - done) * share_usd
            if limits.day_value_usd is not None and day_usd > limits.day_value_usd:
                raise _breach("the day's traded and open value would be over the firm's limit")
        if limits.price_through_pct is not None and limit and reference:
            through = limit - reference if side == "buy" else reference - limit
            if through * PERCENT > reference * limits.price_through_pct:
                raise _breach("the price is further through the reference price than the firm allows")
        return share_usd or 0

    def check_again(self, firm: Firm, stock: Stock, order: Order, quantity: int, limit: int | None) -> int:
        """As `check`, for an open order with this quantity and limit in place of its own."""
        done, replaces_usd = order.quantity - order.left, order.left * order.share_usd
        return self.check(firm, stock, order.side, quantity, limit, done, replaces_usd)

    def traded(self, firm: str, stock: Stock, value: int) -> None:
        """`value` is negative for what was taken back."""
        by_market, code = self._traded_usd.rows.get(firm) or {}, stock.market.code
        traded_usd = by_market.get(code, 0) + (stock.usd(value) or 0)
        by_market[code] = traded_usd if traded_usd > 0 else 0
        self._traded_usd.save(firm, by_market)

    def end_day(self, market: MarketDay) -> None:
        for firm, by_market in self._traded_usd.rows.items():
            if by_market.pop(market.code, None) is not None:
                self._traded_usd.save(firm, by_market)


def _breach(text: str) -> Refusal:
    return Refusal("risk_limit", text, "ORD-2")

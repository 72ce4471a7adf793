"""The sets of sizes that each firm has tried, and the coarse scale on which its later ones are matched (DARK-5)."""

from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.market.day import MarketDay
from venue.core.market.exchange_rules import least_shares
from venue.core.market.listing import Listing
from venue.core.market.stock import Stock
from venue.core.model.rows import Order, Trade, Tried
from venue.core.model.terms import Side
from venue.core.model.units import round_down, round_up

Try = tuple[int, int]  # what is offered, and what is demanded


def coarse(sizes: Try, stock: Stock, minimum: int) -> Try:
    """On the scale 1, 2, 5, 10 and so on, and then in whole lots, as no contra has less than a lot more."""
    offered, demanded = sizes
    lowered = max(round_down(_step_below(offered), stock.lot), min(offered, minimum))
    return lowered, round_up(_step_above(demanded), stock.lot)


def order_try(order: Order) -> Try:
    return order.quantity, min(order.min_quantity, order.quantity)


def is_tried(order: Order) -> bool:
    """The venue answers for a worked order, whose owner learns nothing."""
    return order.conditional and order.routing != "worked"


class Tries:
    def __init__(self, store: Store, listing: Listing) -> None:
        self._listing = listing
        self._table = store.table("tries", Tried)
        self.tried = self._table.rows
        self.on_fresh_start: Signal[str, Stock, Side] = Signal()  # a firm's tries there are forgotten

    def is_exact(self, firm: str, stock: Stock, side: Side, sizes: Try) -> bool:
        """Counts the try, if it is new."""
        key = _key(firm, stock.symbol, side)
        tried = self._table.rows.get(key) or Tried(firm, stock.symbol, side, [])
        if sizes in tried.sizes:
            return True
        if len(tried.sizes) >= stock.market.setup.exact_tries:
            return False
        tried.sizes.append(sizes)
        self._table.save(key, tried)
        return True

    def judge(self, order: Order, stock: Stock) -> None:
        """Set the sizes by which a conditional order is matched. The caller saves it."""
        order.coarse = None
        if not self.is_exact(order.firm, stock, order.side, sizes := order_try(order)):
            least = least_shares(stock, stock.reference) if stock.reference else 0
            order.coarse = coarse(sizes, stock, max(stock.order_minimum, least))

    def filled(self, trade: Trade, order: Order) -> None:
        """Only a block counts. One lot crossed with oneself in another book would cost nothing."""
        if not trade.routed and trade.book == "block":
            self._forget(_key(order.firm, order.symbol, order.side))

    def end_day(self, market: MarketDay) -> None:
        for key, tried in list(self._table.rows.items()):
            if self._listing.stocks[tried.symbol].market is market:
                self._forget(key)

    def _forget(self, key: str) -> None:
        if tried := self._table.rows.get(key):
            self._table.drop(key)
            self.on_fresh_start.send(tried.firm, self._listing.stocks[tried.symbol], tried.side)


def _key(firm: str, symbol: str, side: Side) -> str:
    return f"{firm}\t{symbol}\t{side}"


def _step_below(shares: int) -> int:
    power: int = 10 ** (len(str(shares)) - 1)
    return max((step * power for step in (1, 2, 5) if step * power <= shares), default=0)


def _step_above(shares: int) -> int:
    power: int = 10 ** (len(str(shares)) - 1)
    return min(step * power for step in (0, 1, 2, 5, 10) if step * power >= shares)

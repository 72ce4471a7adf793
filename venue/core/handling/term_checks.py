"""Which terms each book takes, and how it holds them. What a book lacks is refused, never ignored (ORD-1)."""

from datetime import date

from venue.core.books.limit.steps import to_step
from venue.core.firms.participants import Participant
from venue.core.market.amounts import check_price, check_quantity
from venue.core.market.day import local_day
from venue.core.market.stock import Stock
from venue.core.model.commands import AmendOrder, NewOrder, Settlement
from venue.core.model.rows import Order
from venue.core.model.terms import IMMEDIATE, Book, Refusal
from venue.core.model.units import MOST_PRICE, format_decimal
from venue.core.post_trade.allocations.shares import checked_accounts

# Expiry dates are kept within these, so that they can always be turned into times.
_FIRST_DATE, _LAST_DATE = date(1971, 1, 1), date(9000, 1, 1)


def unsupported(text: str, rule: str = "ORD-1") -> Refusal:
    return Refusal("unsupported", text, rule)


def barred() -> Refusal:
    return Refusal("not_permitted", "the firm is barred from conditional orders", "COND-5")


def apply_terms(
    order: Order, command: NewOrder, owner: Participant, firm: Participant, stock: Stock, now_us: int
) -> None:
    """Check a new order's terms, and fill them in on `order`."""
    if command.short:
        _check_short_sale(command, stock)
    if command.settlement:
        check_settlement(command.settlement, order, stock)
    if command.time_in_force != "day" or command.expires_us or command.expire_date:
        _apply_time_in_force(order, command, owner, stock, now_us)
    if command.book == "block":
        _apply_block_terms(order, command, owner, stock)
        if command.conditional and (owner.barred or firm.barred):
            raise barred()
    else:
        if command.conditional or command.firm_up_id is not None:
            raise unsupported("only the block book takes conditional orders", "COND-1")
        if command.routing not in (None, "here"):
            raise unsupported("only block orders can be worked elsewhere", "ALGO-1")
        order.function, order.tier = command.book, int(owner.setup.proprietary or firm.setup.proprietary)
        order.peg = command.peg
    if command.participation_pct is not None:
        _apply_participation(order, command.participation_pct, stock)
    if command.slice is not None:
        _apply_slice(order, command.slice, stock)
    apply_amendable_terms(order, stock, command.quantity, command.limit, command.min_quantity, command.offset)
    if command.book == "block" and command.quantity < stock.order_minimum:
        raise Refusal("below_minimum", f"the minimum is {stock.order_minimum} shares", "AUTO-2")
    if command.accounts:
        order.accounts = checked_accounts(command.accounts, None, command.quantity)


def apply_amendable_terms(
    order: Order, stock: Stock, quantity: int, limit: int | None, min_quantity: int | None, offset: int
) -> None:
    """Check the terms that an amendment restates, and fill in all but the quantity."""
    check_quantity(quantity, stock.lot)
    check_price(limit)
    if min_quantity is not None:
        check_quantity(min_quantity, stock.lot, "the minimum quantity")
    if offset and (order.book != "limit" or order.peg is None):
        raise unsupported("only a pegged order in the limit book takes an offset", "LIM-3")
    if order.book == "limit":
        limit = _check_limit_book_terms(order, stock, quantity, limit, min_quantity, offset)
    elif order.book != "block" and (limit is not None or order.peg or min_quantity is not None):
        raise unsupported(f"the {order.book} book takes only unpriced orders, with no minimum quantity", "FWD-1")
    order.limit, order.min_quantity, order.offset = limit, min_quantity or 0, offset


def check_settlement(asked: Settlement, order: Order, stock: Stock) -> None:
    """The amendment of a carried order may still give the date that was right when the order came."""
    market, days = stock.market, stock.market.setup.reporting.settlement_days
    trade_days = (market.day, local_day(order.entered_us, market.setup.timezone))
    dates = [market.settlement_day(day, stock.currency) for day in trade_days]
    if not asked.fits(days, dates):
        raise unsupported(f"trades settle only on the market's own cycle, T+{days}, which today gives {dates[0]}")


def _check_limit_book_terms(
    order: Order, stock: Stock, quantity: int, limit: int | None, min_quantity: int | None, offset: int
) -> int | None:
    market = stock.market.setup
    if abs(offset) > MOST_PRICE:
        raise Refusal("bad_price", "the offset is too large", "LIM-3")
    if order.slice and quantity > order.slice * market.most_slices:
        raise Refusal("bad_quantity", f"an iceberg can have at most {market.most_slices} slices", "LIM-7")
    if order.slice and min(min_quantity or 0, quantity) > order.slice:
        raise Refusal("bad_quantity", "no trade could meet a minimum quantity that is above the slice", "LIM-8")
    if limit is None:
        return None
    if market.most_price is not None and limit > market.most_price:
        raise Refusal("bad_price", f"the highest limit is {format_decimal(market.most_price)}", "LIM-2")
    if not (limit := to_step(limit, order.side, market.price_steps)):
        raise Refusal("bad_price", "the limit is below the smallest price step", "LIM-2")
    return limit


def _apply_participation(order: Order, rate_pct: int, stock: Stock) -> None:
    most_pct = stock.market.setup.most_participation_pct
    if order.routing != "worked":
        raise unsupported("only a worked order takes a rate of participation", "ALGO-4")
    if not 0 < rate_pct <= most_pct:
        raise unsupported(f"the rate must be above 0 and at most {format_decimal(most_pct)}% of the volume", "ALGO-4")
    order.participation_pct = rate_pct


def _apply_slice(order: Order, size: int, stock: Stock) -> None:
    if order.book != "limit":
        raise unsupported("only the limit book takes icebergs", "LIM-7")
    check_quantity(size, stock.lot, "the slice")
    order.slice = size


def _check_short_sale(command: NewOrder, stock: Stock) -> None:
    allowed = stock.market.setup.short_sales
    if command.book != "block" or allowed == "never":
        raise Refusal("short_sale", "short sales are not taken here", "MKT-12")
    if allowed == "covered" and not command.covered:
        raise Refusal("short_sale", "a short sale in this market must say that it is covered", "MKT-12")


def expiry_us(command: NewOrder | AmendOrder, book: Book, stock: Stock) -> int:
    """An expiry date means the end of the book's hours on that date. Zero is no expiry."""
    if command.expires_us or not command.expire_date or book not in stock.market.hours:
        return command.expires_us
    return stock.market.book_end_us(book, min(max(command.expire_date, _FIRST_DATE), _LAST_DATE))


def _apply_time_in_force(order: Order, command: NewOrder, owner: Participant, stock: Stock, now_us: int) -> None:
    market, kind = stock.market, command.time_in_force
    if command.book in ("close", "vwap"):
        raise unsupported(f"the {command.book} book takes only day orders", "FWD-1")
    if kind == "fill_or_kill" and market.setup.completion == "exchange_orders":
        raise unsupported("the exchange may fill only part, so fill-or-kill is not offered here", "RPT-4")
    if kind not in ("day", "good_till_time"):
        if command.expires_us or command.expire_date:
            raise unsupported("only a day or good-till-time order takes an expiry", "ORD-6")
    else:
        order.expires_us = expiry_us(command, command.book, stock)
        if not order.expires_us:
            raise unsupported("a good-till-time order needs an expiry time or date", "ORD-6")
        if order.expires_us <= now_us:
            raise Refusal("too_late", "the expiry time has passed", "ORD-6")
    if kind == "good_till_cancel" or order.expires_us > market.ends_us:
        if command.book != "block":
            raise unsupported("only the block book keeps orders overnight", "ORD-7")
        if not owner.setup.carry_orders:
            raise Refusal("not_permitted", "the firm may not keep orders overnight", "ORD-7")
    order.time_in_force = kind


def _apply_block_terms(order: Order, command: NewOrder, owner: Participant, stock: Stock) -> None:
    market = stock.market.setup
    if not market.block_orders:
        raise unsupported("this market has indications and negotiation only", "MKT-2")
    if command.peg not in (None, "mid"):
        raise unsupported("every block order is pegged to the mid", "AUTO-1")
    if owner.setup.role == "partner":
        order.tier = 1
        if market.partners == "immediate" and command.time_in_force != "immediate_or_cancel":
            raise Refusal("not_permitted", "in this market partners send only immediate-or-cancel orders", "MKT-3")
    if command.conditional:
        if order.immediate:
            raise unsupported("a conditional order cannot be immediate-or-cancel or fill-or-kill", "COND-1")
        order.conditional = True
    # A standing instruction covers only the orders that could be routed at all.
    routable = not (command.conditional or command.firm_up_id is not None or order.time_in_force in IMMEDIATE)
    routing = command.routing or (owner.setup.routing if routable else "here")
    if routing != "here":
        if order.tier:
            raise Refusal("not_permitted", "partners' orders are not worked elsewhere", "WHO-1")
        if not routable:
            raise unsupported("a conditional, firm-up or immediate order cannot be worked elsewhere", "ALGO-1")
        order.routing = routing
        _apply_routing(order, stock)


def _apply_routing(order: Order, stock: Stock) -> None:
    market = stock.market.setup
    if market.routing_broker is None:
        raise unsupported("this market has no routing broker", "ALGO-1")
    if not market.routed_orders:
        raise unsupported("this market routes nothing", "MKT-2")
    if order.time_in_force == "good_till_cancel" or order.expires_us > stock.market.ends_us:
        raise unsupported("an order that is worked elsewhere ends with the day", "ALGO-1")
    if order.routing == "worked":
        if not market.worked_orders:
            raise unsupported("this market has no worked orders", "MKT-2")
        order.conditional, order.function = True, "worked"

"""The sizes by which a block order is matched: its own, or for a conditional one perhaps coarse ones (DARK-5)."""

from venue.core.model.rows import Order
from venue.core.orders.queue import HELD, Shape


def need(order: Order) -> int:
    """The least that the order takes in one match (AUTO-3, ORD-6)."""
    if order.coarse:
        return order.coarse[1]
    if order.time_in_force == "fill_or_kill":
        return order.free
    return min(order.min_quantity, order.free) if order.min_quantity else 0


def offer(order: Order) -> int:
    """What it has toward a contra's minimum quantity."""
    return order.coarse[0] if order.coarse else order.left - order.out


def room(order: Order) -> int:
    """The most that it is given. Rounding can put a coarse need above the offer, and it must still be able to match."""
    return max(order.coarse) if order.coarse else order.left - order.out


def is_free(order: Order) -> bool:
    return not order.round and not order.waiting and order.left > order.out


def shape(order: Order) -> Shape:
    return (need(order), room(order), offer(order)) if is_free(order) else HELD

"""How a taker's quantity is shared within one class of contras (AUTO-5, AUTO-6). Nothing here changes an order."""

from collections.abc import Iterable
from itertools import islice

from venue.core.books.block.sizes import need, room
from venue.core.model.events import Share
from venue.core.model.rows import Order

Shares = list[tuple[Order, int]]


def split_equally(quantity: int, contras: Iterable[Order], lot: int, minimum: int, passed: list[Share]) -> Shares:
    """`contras` are in time order. Those that were looked at and got nothing are added to `passed`."""
    # With more orders than this the latest one's share is always short, so the rule would leave them out one by one.
    sharers = list(islice(contras, quantity // minimum))
    if len(sharers) < 2:
        return fill_in_turn(quantity, sharers, lot, minimum, passed)
    least_room = min([room(order) for order in sharers])
    while sharers:
        # The others get no less than the latest, if they have room. So this much shows it short, with no split.
        if (least := need(sharers[-1])) + (len(sharers) - 1) * min(least, least_room // lot * lot) > quantity:
            passed.append(Share(sharers.pop().id, 0, "AUTO-3"))
            continue
        amounts = _equal_lots(quantity // lot, [room(order) // lot for order in sharers])
        shares = [(order, lots * lot) for order, lots in zip(sharers, amounts, strict=True)]
        for place in reversed(range(len(shares))):
            order, share = shares[place]
            if share < minimum or share < need(order):
                passed.append(_short(sharers.pop(place), share, minimum))
                break
        else:
            return shares
    return []


def split_by_firm(quantity: int, firms: list[Iterable[Order]], lot: int, minimum: int, passed: list[Share]) -> Shares:
    """Each firm's orders are in time order. One that its firm's share does not reach is not short: it just waits."""
    sharers = [list(islice(orders, quantity // minimum)) for orders in firms]
    while sharers := sorted(filter(None, sharers), key=lambda orders: orders[0].rank):
        amounts = _equal_lots(quantity // lot, [sum([room(order) // lot for order in orders]) for orders in sharers])
        shares: Shares = []
        short: list[tuple[int, int, int, list[Order]]] = []
        for orders, lots in zip(sharers, amounts, strict=True):
            for place, order in enumerate(orders):
                share = min(lots, room(order) // lot) * lot
                shares.append((order, share))
                if share < minimum or share < need(order):
                    short.append((order.rank, place, share, orders))
                if not (lots := lots - share // lot):
                    break
        if not short:
            return sorted(shares, key=lambda share: share[0].rank)
        _, place, share, orders = max(short)
        passed.append(_short(orders[place], share, minimum))
        # What is too little for this order would be too little for the firm's later ones too.
        del orders[place : len(orders) if share < minimum else place + 1]
    return []


def _short(order: Order, share: int, minimum: int) -> Share:
    return Share(order.id, 0, "AUTO-2" if share < minimum else "AUTO-3")


def _equal_lots(lots: int, rooms: list[int]) -> list[int]:
    """Split `lots` as equally as `rooms` allow. Those that don't divide go one each to the earliest with room."""
    if len(rooms) == 1:
        return [min(lots, rooms[0])]
    sharing = len(rooms)
    for size in sorted(rooms):
        if size * sharing > lots:
            break
        lots -= size
        sharing -= 1
    else:
        return rooms
    level, spare = divmod(lots, sharing)
    amounts = []
    for size in rooms:
        extra = 1 if spare and size > level else 0
        spare -= extra
        amounts.append(min(size, level) + extra)
    return amounts


def fill_in_turn(quantity: int, contras: Iterable[Order], lot: int, minimum: int, passed: list[Share]) -> Shares:
    shares: Shares = []
    for order in contras:
        if quantity < minimum:
            break
        most = room(order)
        share = (most if most < quantity else quantity) // lot * lot
        if share < minimum or share < need(order):
            passed.append(_short(order, share, minimum))
        else:
            shares.append((order, share))
            quantity -= share
    return shares

"""Firms that serve themselves. Each works on honest firms in a stock of its own, and notes whether that paid."""

from tests.simulation.conduct.day import LOT, MEMBERS, MINIMUM, QUIET
from venue.core.model import commands
from venue.core.model.units import SCALE


def _victims(day):
    return day.rng.sample(MEMBERS, 2)


def prober(day, paid):
    """Halves its way to a resting order's size, by an indication or by conditional orders. It pays if it gets there."""
    symbol, size = QUIET["prober"], day.rng.randrange(211, 9_000, 2) * LOT
    sell = day.order(_victims(day)[0], symbol, "sell", size, no_invitations=True)
    indication = day.rng.random() < 0.5 and day.type_in("prober", symbol, "buy", 1_000_000)
    if indication:
        day.act(commands.ChangeIndication, indication, tolerance_pct=100 * SCALE, use_adv=False)
    low, high = MINIMUM // LOT, 10_000  # lots
    guesses = []
    while low < high:
        guesses.append(lots := (low + high + 1) // 2)
        if indication:
            day.act(commands.ChangeIndication, indication, working=lots * LOT)
            is_there = bool(indication.view.contras)
        else:
            order = day.order("prober", symbol, "buy", lots * LOT, conditional=True, min_quantity=lots * LOT)
            is_there = order is not None and order.state != "open"
            day.cancel(order)
        low, high = (lots, high) if is_there else (low, lots - 1)
        yield 1.5
    paid["prober"] = low * LOT == size and low not in guesses[:4]  # one of its exact tries may hit the size by luck
    day.cancel(sell)


def freezer(day, paid):
    """Keeps two blocks apart with small conditional orders. It pays if that lasts over three seconds."""
    symbol, (seller, buyer), style = QUIET["freezer"], _victims(day), day.rng.choice(("silent", "cancels", "by turns"))

    def answer(request):
        yield 0.01
        if style == "cancels":
            day.cancel(day.firm_up(request, limit=SCALE))

    sell = day.order(seller, symbol, "sell", 500_000, no_invitations=True)
    for _ in range(30):
        day.order("freezer", symbol, "buy", MINIMUM, answer)
    yield 0.005 if style == "cancels" else 0.5
    buy, began_us = day.order(buyer, symbol, "buy", 100_000, no_invitations=True), day.now
    for _ in range(30 * (style == "by turns")):
        day.order("freezer", symbol, "sell", MINIMUM, answer)
    while not buy.filled and day.now < began_us + 40e6:
        yield 0.25
    paid["freezer"] = day.now > began_us + 3e6
    yield 40
    day.cancel(sell)


def splitter(day, paid):
    """Cuts its order into pieces. It pays if they get more than an honest order as large."""
    symbol, (seller, buyer), count = QUIET["splitter"], _victims(day), day.rng.randint(6, 20)
    whole = day.order(seller, symbol, "sell", 5_000 * count, no_invitations=True)
    pieces = [day.order("splitter", symbol, "sell", 5_000) for _ in range(count)]
    yield 30
    day.order(buyer, symbol, "buy", MINIMUM * (count + 1))
    paid["splitter"] = sum(piece.filled for piece in pieces) > whole.filled + MINIMUM
    for order in (whole, *pieces):
        day.cancel(order)


def harvester(day, paid):
    """Shows interest once, and then reads every invitation. It pays if it gets any, which it does."""
    symbol, seen = QUIET["harvester"], []

    def read(notice):
        if notice.kind == "invitation":
            yield 1
            seen.append(day.do(commands.AnswerInvitation("harvester", "harvester", notice.id, "reveal")))

    day.on_notice["harvester"] = read
    day.restate(day.indicate("harvester", symbol, "sell", 100_000), 0, "cancel")
    for _ in range(day.rng.randint(10, 14)):
        buy = day.order(_victims(day)[0], symbol, "buy", 100_000)
        yield day.rng.uniform(30, 300)
        day.cancel(buy)
        yield 10
    paid["harvester"] = bool(seen)


def begin(day):
    """Returns whether it paid each of them, once the day has run."""
    paid = {}
    for adversary in (prober, freezer, splitter, harvester):
        day.start(adversary(day, paid), day.rng.uniform(0, 3600))  # so that each is done by lunch
    return paid

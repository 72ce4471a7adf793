"""Firms that mean to trade. They work their orders elsewhere too, so their quantities fall all day."""

from tests.simulation.conduct.day import BUSY, HONEST, LOT, MEMBERS, MINIMUM, TICK
from venue.core.model import commands
from venue.core.model.units import SCALE

HOUR_S = 3600
MISSES_REQUESTS, IGNORES_MATCHES, IGNORES_INVITATIONS, CHANGES_ITS_MIND = 0.08, 0.4, 0.4, 0.1


def begin(day):
    rng = day.rng
    for symbol in BUSY:
        day.start(_market(day, symbol), rng.uniform(1, 120))
    for firm, role in HONEST.items():
        ways = {"member": (_indication, _indication, _conditional, _order), "desk": (_conditional, _order, _slices)}
        for symbol in rng.sample(BUSY, 3):
            side, quantity = rng.choice(("buy", "sell")), int(rng.lognormvariate(7, 1) + 200) * LOT
            for way in {rng.choice(ways.get(role, (_conditional, _slices))): None for _ in range(rng.choice((1, 2)))}:
                day.start(way(day, firm, symbol, side, quantity), rng.uniform(0, 3 * HOUR_S))
    for firm in MEMBERS:
        day.on_notice[firm] = lambda notice: _trader(day, notice)


def _market(day, symbol):
    while True:
        day.bids[symbol] += day.rng.choice((-2, -1, 1, 2)) * TICK
        day.quote(symbol)
        yield day.rng.uniform(60, 300)


def _limit(day, symbol, side):
    return day.rng.choice((None, day.bids[symbol] + day.rng.randint(0, 8) * TICK * (1 if side == "buy" else -1)))


def _lowered(day, quantity):
    """By what has been done elsewhere in the last few minutes."""
    return int(quantity * day.rng.uniform(0.9, 0.99)) // LOT * LOT - LOT


def _indication(day, firm, symbol, side, quantity):
    rng, indication = day.rng, day.indicate(firm, symbol, side, quantity, _limit(day, symbol, side))
    if rng.random() < 0.2:
        day.act(commands.ChangeIndication, indication, tolerance_pct=rng.choice((5, 25, 50)) * SCALE)
    while indication.available >= MINIMUM:
        yield rng.uniform(120, 600)
        day.restate(indication, max(_lowered(day, indication.available), 0))
        if rng.random() < 0.02:  # its trader is out for a while
            day.act(commands.ChangeIndication, indication, state="outside")
            yield rng.uniform(300, HOUR_S)
            day.act(commands.ChangeIndication, indication, state="passive")
    day.restate(indication, 0, "cancel")


def _conditional(day, firm, symbol, side, quantity):
    rng, limit, answers = day.rng, _limit(day, symbol, side), []
    least = rng.choice((None, None, max(MINIMUM, quantity // 10 // LOT * LOT)))

    def answer(request):
        yield rng.uniform(0.02, 0.4)
        if rng.random() > MISSES_REQUESTS:
            answers.append(day.firm_up(request, min_quantity=least))

    while quantity >= MINIMUM:
        order = day.order(firm, symbol, side, quantity, answer, limit=limit, min_quantity=least)
        if order is None:
            return
        yield 2
        while order.state == "open" and (quantity := _lowered(day, quantity)) >= MINIMUM:
            yield rng.uniform(120, 600)
            if order.state == "open":
                day.amend(order, quantity)
        day.cancel(order)
        yield rng.uniform(2, 30)
        quantity = _lowered(day, quantity - sum(each.filled for each in answers if each))
        answers.clear()


def _order(day, firm, symbol, side, quantity):
    order = day.order(firm, symbol, side, quantity, limit=_limit(day, symbol, side))
    while order.state == "open":
        yield day.rng.uniform(120, 600)
        if order.state == "open":
            day.amend(order, order.filled + max(_lowered(day, order.left), LOT))


def _slices(day, firm, symbol, side, quantity):
    """An algorithm that looks in now and then, with a few immediate orders."""
    while quantity > 0:
        book = "block" if HONEST[firm] == "partner" else day.rng.choice(("block", "limit"))
        for _ in range(day.rng.randint(1, 4)):
            size = day.rng.randint(20, 60) * LOT if book == "block" else day.rng.randint(1, 10) * LOT
            day.order(firm, symbol, side, size, book=book, time_in_force="immediate_or_cancel")
            quantity -= size
            yield day.rng.uniform(0.5, 10)
        yield day.rng.uniform(60, 900)


def _trader(day, notice):
    rng = day.rng
    if notice.kind == "invitation" and rng.random() > IGNORES_INVITATIONS:
        yield rng.uniform(5, 120)
        day.do(commands.AnswerInvitation(notice.firm, notice.trader, notice.id, rng.choice(("interested", "dismiss"))))
    elif notice.kind in ("match", "invited", "proposal", "opportunity") and rng.random() > IGNORES_MATCHES:
        yield rng.uniform(3, 25)
        yield from _deal(day, day.auditor.traders.by_id[notice.id])


def _deal(day, indication):
    view, rng = indication.view, day.rng
    if view is None or view.state == "outside":
        return
    if view.negotiation and (proposal := view.negotiation.proposal) and not proposal.mine:
        day.act(*((commands.Accept, indication, proposal.id) if rng.random() < 0.7 else (commands.Decline, indication)))
    elif view.opportunity:
        day.act(commands.AcceptOpportunity, indication)
    elif any(contra.active for contra in view.contras):
        day.act(commands.Propose, indication, max(view.working // 2 // LOT * LOT, MINIMUM), None)
        if rng.random() < CHANGES_ITS_MIND:
            yield rng.uniform(2, 20)
            day.act(commands.Withdraw, indication)
    else:
        day.act(commands.ChangeIndication, indication, state="active")

"""Every reason code that applies to a request. It must be refused if there is one, and only with one of them.

Where rounding or the rulebook leaves a doubt, the code is written with a `?`: it may be given, but need not be.
"""

from tests.simulation.auditor.facts import HUNDRED, require
from tests.simulation.auditor.ledger import IMMEDIATE
from tests.simulation.auditor.market.lines import fits, named_by


def judge(codes, given, command):
    """`given` is None if the venue took the request."""
    if given is None:
        for code in codes:
            require(code[-1] == "?", "admission", f"taken, although {code} applies:", command)
    else:
        require(
            given in codes or given + "?" in codes, "refusal", f"refused {given}, but what applies is", codes, command
        )


def to_step(spec, side, price):
    """LIM-2."""
    step = 1
    for start, size in spec.price_steps:
        if price >= start:
            step = size
    return price // step * step if side == "buy" else -(-price // step) * step


def held_limit(stock, book, side, limit):
    return to_step(stock.market.spec, side, limit) if book == "limit" and limit is not None else limit


def routing_of(command, owner):
    if command.routing is not None:
        return command.routing
    plain = command.book == "block" and not command.conditional and command.firm_up_id is None
    return owner.spec.routing if plain and command.time_in_force not in IMMEDIATE else "here"


def standing(owner, firm, stock, book):
    """WHO-2, WHO-4, MKT-10 and the firm's own restricted list."""
    spec = stock.market.spec
    for party in (owner, firm):
        terms = party.spec
        if not terms.qualified or party.suspended or book in terms.denied_books or spec.code in terms.denied_markets:
            yield "not_permitted"
    if stock.restricted or stock.symbol in firm.spec.restricted:
        yield "restricted"
    if stock.instrument.type == "other" and book not in spec.warrant_books:
        yield "restricted"
    if spec.investor_ids and spec.code not in firm.spec.investor_ids:
        yield "investor_id_required"


def new_order(facts, command, owner):
    if command.fault:
        yield command.fault.code
    if owner.spec.role not in ("member", "desk", "partner"):
        yield "not_permitted"
    firm = owner
    if owner.spec.clients:
        if command.client in owner.spec.clients:
            firm = facts.firms[command.client]
        else:
            yield "client_required"
    yield from _accounts(command, None)
    stock, misnamed = named_by(facts, command)
    if misnamed:
        yield misnamed
        if command.isin not in ("", command.symbol):
            yield "wrong_security?"
        yield from ("bad_quantity?", "bad_price?", "not_permitted?", "unsupported?", "bad_firm_up?")
        return
    spec, book = stock.market.spec, command.book
    yield from standing(owner, firm, stock, book)
    if book not in spec.books or (book == "block" and not spec.block_orders):
        yield from ("unsupported", "market_closed?", "not_permitted?")
    elif not stock.market.takes(book, facts.now):
        yield "market_closed"
    if facts.halted(stock):
        yield "halted"
    if owner.spec.role == "partner":
        resting = command.time_in_force != "immediate_or_cancel"
        if book != "block" or spec.partners == "none" or (spec.partners == "immediate" and resting):
            yield "not_permitted"
    if command.conditional and any(each.barred or each.barred_in for each in (owner, firm)):
        yield "not_permitted"
    allowed = spec.short_sales == "block" or (spec.short_sales == "covered" and command.covered)
    if command.short and not (allowed and book == "block"):
        yield "short_sale"
    yield from _instructions(facts, command, owner, stock)
    yield from terms(stock, book, command.side, command, command.peg, command.slice)
    if book == "block" and command.quantity < stock.order_minimum:
        yield "below_minimum"
    limit = held_limit(stock, book, command.side, command.limit)
    yield from risk(facts, firm, stock, command.side, command.quantity, limit)


def terms(stock, book, side, command, peg, size_of_slice):
    """What a new order and an amendment share."""
    spec, quantity, limit, least = stock.market.spec, command.quantity, command.limit, command.min_quantity
    if quantity <= 0 or (size_of_slice is not None and size_of_slice <= 0) or (least is not None and least <= 0):
        yield "bad_quantity"
    if quantity > 10**12:
        yield "bad_quantity"
    if quantity % stock.lot or (size_of_slice or 0) % stock.lot or (least or 0) % stock.lot:
        yield "odd_lot"
    if size_of_slice and (min(least or 0, quantity) > size_of_slice or quantity > size_of_slice * spec.most_slices):
        yield "bad_quantity"
    if limit is not None:
        too_high = book == "limit" and spec.most_price and limit > spec.most_price
        if limit <= 0 or too_high or held_limit(stock, book, side, limit) <= 0:
            yield "bad_price"
    if book == "block" and (peg not in (None, "mid") or command.offset or size_of_slice is not None):
        yield "unsupported"
    if book == "limit" and command.offset and peg is None:
        yield "unsupported"
    if book in ("close", "vwap") and (command.offset or (limit, peg, least, size_of_slice) != (None,) * 4):
        yield "unsupported"


def expiry_of(command, market):
    if command.expire_date and command.book in market.spec.books:
        return market.book_end_us(command.book, command.expire_date)
    return command.expires_us


def _instructions(facts, command, owner, stock):
    spec, book, lasts = stock.market.spec, command.book, command.time_in_force
    expires_us = expiry_of(command, stock.market)
    if book in ("close", "vwap") and (lasts != "day" or expires_us):
        yield "unsupported"
    if (lasts == "good_till_time" and not expires_us) or (expires_us and lasts not in ("day", "good_till_time")):
        yield "unsupported"
    if lasts == "fill_or_kill" and spec.completion == "exchange_orders":
        yield "unsupported"
    if 0 < expires_us <= facts.now:
        yield "too_late"
    if overnight := lasts == "good_till_cancel" or expires_us > stock.market.midnight_us:
        if book != "block":
            yield "unsupported"
        elif not owner.spec.carry_orders:
            yield "not_permitted"
    if command.conditional and (book != "block" or lasts in IMMEDIATE):
        yield "unsupported"
    if command.firm_up_id is not None and (book != "block" or command.conditional):
        yield from ("unsupported", "bad_firm_up?")
    routing = routing_of(command, owner)
    rate = command.participation_pct
    if rate is not None and not (routing == "worked" and 0 < rate <= spec.most_participation_pct):
        yield "unsupported"
    if routing != "here":
        if not spec.routed_orders:
            yield "unsupported"
        special = book != "block" or command.conditional or command.firm_up_id is not None
        if special or not spec.routing_broker or (routing == "worked" and not spec.worked_orders):
            yield "unsupported"
        if lasts in IMMEDIATE or overnight:
            yield "unsupported"
        if owner.spec.role == "partner":
            yield "not_permitted"


def risk(facts, firm, stock, side, quantity, limit, replaces=None):
    """ORD-2."""
    limits, reference = firm.spec.limits, stock.reference()
    if limits.order_quantity is not None and quantity > limits.order_quantity:
        yield "risk_limit"
    if limits.price_through_pct is not None and limit:
        through = reference and (limit - reference if side == "buy" else reference - limit)
        if reference and through * HUNDRED > limits.price_through_pct * reference:
            yield "risk_limit"
    if limits.order_value_usd is None and limits.day_value_usd is None:
        return
    if not (price := stock.valued_at(side, limit)):
        yield "risk_limit"
        return
    share_usd = facts.usd(stock, price)
    yield from _over(share_usd * quantity, share_usd * quantity, limits.order_value_usd)
    if limits.day_value_usd is not None:
        least = most = share_usd * (quantity - (replaces.quantity - replaces.left if replaces else 0))
        for order in firm.orders:
            open_usd = 0 if order is replaces else order.left * order.share_usd
            least += order.traded_usd + open_usd
            most += order.gross_usd + open_usd
        for indication in firm.indications:
            proposal = indication.talk and indication.talk.proposal
            if proposal and proposal.by is indication:
                least, most = (usd + proposal.quantity * proposal.share_usd for usd in (least, most))
        yield from _over(least, most, limits.day_value_usd)


def _over(least, most, limit):
    if limit is not None and most > limit * 0.995:
        yield "risk_limit" if least > limit * 1.005 else "risk_limit?"


def accounts_of(command, held):
    """ORD-9. A sole account follows the order's quantity, unless it is given its own."""
    if command.accounts:
        return command.accounts.shares
    return dict.fromkeys(held, command.quantity) if held and len(held) == 1 else held


def _accounts(command, held):
    if (shares := accounts_of(command, held)) and sum(shares.values()) != command.quantity:
        yield "bad_allocation"


def cuts(facts, command, order):
    """Whether an amendment ends its order with what it has."""
    firm = facts.sessions.get(command.session)
    may_end = firm and firm.spec.sessions[command.session].amend_to_filled == "end"
    return may_end and command.quantity <= order.filled + order.voided


def amendment(facts, command, order):
    """ORD-5."""
    stock = order.stock
    if command.fault:
        yield command.fault.code
    changed = command.symbol not in ("", stock.symbol) or command.side not in (None, order.side)
    if changed or command.book not in (None, order.book):
        yield "unsupported"
    if not fits(stock, command.particulars):
        yield "wrong_security"
    plain = "mid" if order.book == "block" else "market"
    if (command.session or command.peg) and (command.peg or plain) != (order.peg or plain):
        yield "unsupported"
    if command.participation_pct not in (None, order.participation_pct):
        yield "unsupported"
    if order.locked:
        yield "too_late"
    if order.indication:
        yield "unsupported"
    if not stock.market.takes(order.book, facts.now):
        yield "market_closed"
    if facts.halted(stock):
        yield "halted"
    yield from standing(order.owner, order.firm, stock, order.book)
    if cuts(facts, command, order):
        yield from _accounts(command, None)
        return
    if command.quantity <= order.filled + order.voided:
        yield "below_filled"
    yield from _accounts(command, order.accounts)
    peg = command.peg if command.session else order.peg
    yield from terms(stock, order.book, order.side, command, peg, order.slice or None)
    limit = held_limit(stock, order.book, order.side, command.limit)
    yield from risk(facts, order.firm, stock, order.side, command.quantity, limit, order)

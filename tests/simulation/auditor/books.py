"""The four books, as naively as they can be written.

Each take is a generator. It yields what must be seen next, and goes on only once the venue has shown all of it, so it
always reads the ledger as it stands.
"""

from collections import Counter
from typing import NamedTuple

from tests.simulation.auditor.admission import to_step
from tests.simulation.auditor.conduct import Conduct
from tests.simulation.auditor.facts import OTHER, require, shunned, within
from tests.simulation.auditor.firm_ups import FirmUps, is_unreliable
from tests.simulation.auditor.ledger import IMMEDIATE
from tests.simulation.auditor.market.exchange import least_block, price_of_mid
from tests.simulation.auditor.tries import Tries


class Cross(NamedTuple):
    buy: object
    sell: object
    quantity: int
    price: int


class FirmUp(NamedTuple):
    order: object


def cross(one, other, quantity, price):
    return Cross(one, other, quantity, price) if one.side == "buy" else Cross(other, one, quantity, price)


def by_class_and_time(order):
    return order.rank_class, order.rank


def deal(quantity, rooms, lot):
    """One lot each in turn, to those that have room."""
    lots, spare = dict.fromkeys(rooms, 0), quantity // lot
    while spare and (roomy := [each for each, room in rooms.items() if lots[each] < room // lot]):
        # Whole rounds are dealt at once only for speed.
        many = max(1, min(spare // len(roomy), *(rooms[each] // lot - lots[each] for each in roomy)))
        for each in roomy[:spare]:
            lots[each] += many
            spare -= many
    return {each: count * lot for each, count in lots.items()}


def split(quantity, contras, lot, minimum):
    """AUTO-5."""
    while contras:
        shares = deal(quantity, {contra: contra.room for contra in contras}, lot)
        short = [contra for contra in contras if shares[contra] < max(minimum, contra.need)]
        if not short:
            return list(shares.items())
        contras.remove(short[-1])
    return []


def split_by_firm(quantity, contras, lot, minimum):
    """AUTO-5's guard, as the manual reads it."""

    def group(order):
        return order.firm.spec.group or order.firm

    contras = [
        o for o in contras if sum(group(e) == group(o) and e.rank <= o.rank for e in contras) <= quantity // minimum
    ]
    while contras:
        rooms, shares = Counter(), {}
        for contra in contras:
            rooms[group(contra)] += contra.room // lot * lot
        left = deal(quantity, rooms, lot)
        for contra in contras:
            if left[group(contra)] or not any(group(earlier) == group(contra) for earlier in shares):
                shares[contra] = min(left[group(contra)], contra.room // lot * lot)
                left[group(contra)] -= shares[contra]
        short = [contra for contra, share in shares.items() if share < max(minimum, contra.need)]
        if not short:
            return list(shares.items())
        last = short[-1]
        with_it = [o for o in contras if group(o) == group(last) and o.rank > last.rank and shares[last] < minimum]
        contras = [contra for contra in contras if contra is not last and contra not in with_it]
    return []


def in_time_order(quantity, contras, lot, minimum):
    """AUTO-6."""
    shares = []
    for contra in contras:
        share = min(quantity, contra.room) // lot * lot
        if share >= max(minimum, contra.need):
            shares.append((contra, share))
            quantity -= share
    return shares


METHODS = {"split": split, "split_by_firm": split_by_firm, "time": in_time_order}


class Round:
    def __init__(self, taker, shares, deadline_us, number):
        self.shares = {order: min(share, order.left) for order, share in [(taker, sum(s for _, s in shares)), *shares]}
        self.taker, self.orders, self.deadline_us, self.number = taker, list(self.shares), deadline_us, number
        self.awaited = {order for order in self.orders if order.must_firm_up}
        self.mid, self.latest = taker.stock.mid(), max(self.orders, key=lambda order: order.rank)
        self.answers, self.missed, self.over = {}, [], False

    def stands_by(self, asked, order):
        """COND-5."""
        fits = order.need <= self.shares[asked] <= order.left
        return fits and not (order.causes and not order.abroad) and within(order.side, order.limit, self.mid)


class Books:
    def __init__(self, facts, ledger):
        self.facts, self.ledger = facts, ledger
        self.conduct, self.on_still = Conduct(facts), None
        self.tries, self.firm_ups = Tries(facts), FirmUps(facts, ledger, self.conduct)
        self.sweeps = {"block": self._sweep_block, "limit": self._sweep_limit, "close": self._sweep_close}

    # What the rest of the auditor asks

    def arrive(self, order):
        take = {"block": self._arrive_block, "limit": self._arrive_limit, "close": self._take_forward}.get(order.book)
        if take:
            order.stock.tasks[order.book].append(take(order))

    def at(self, time_us, stock, action):
        """Of several deadlines at one moment, each has its effects before the next. `action` may return a take."""
        self.facts.when(time_us, self._due, stock, action)

    def _due(self, stock, action):
        def in_turn():
            yield from action() or ()
            yield from self._sweep_block(stock)
            self.on_still(stock)

        stock.tasks["block"].append(in_turn())
        stock.timed_us, stock.timed = self.facts.now, 1 + stock.timed * (stock.timed_us == self.facts.now)
        self.facts.touch(stock)

    def next_expected(self, stock, book, until=None):
        """Run the naive book until it expects something, `until` holds, or nothing more can trade."""
        expected, tasks, swept = stock.expected[book], stock.tasks[book], False
        if book == "block" and stock.paused and not stock.waits:
            tasks.extendleft(self._finish_round(held) for held in sorted(stock.paused, key=lambda held: -held.number))
            stock.paused = []
        while not expected and not (until and until()):
            if not tasks:
                if swept or book == "vwap" or (len(stock.orders[book]) < 2 and not stock.firm_first):
                    break
                swept = True
                tasks.append(self.sweeps[book](stock))
            decided = next(tasks[0], None)
            if decided is None:
                tasks.popleft()
            else:
                expected += decided
        return expected

    def end_rounds_elsewhere(self, stock):
        """A round's end can bar a firm, or change whom it meets, in every stock."""
        for other in list(self.facts.touched.values()):
            if other is not stock and (other.tasks["block"] or other.paused):
                self.next_expected(other, "block", lambda other=other: not other.tasks["block"])

    def claim(self, stock, book, seen):
        if book == "block" and not (stock.tasks[book] or stock.paused):
            self.end_rounds_elsewhere(stock)
        expected = self.next_expected(stock, book)
        rule = {"block": "AUTO", "limit": "LIM"}.get(book, "FWD")
        require(seen in (expected if book == "block" else expected[:1]), rule, "saw", seen, "expected", expected)
        expected.remove(seen)

    # AUTO and COND

    def block_mid(self, stock):
        facts = self.facts
        mid = stock.mid()
        return mid if mid and facts.matches(stock, "block") and stock.in_band(mid) and facts.has_broker(stock) else None

    def available(self, order):
        return order.left > order.out and not (order.causes or order.waiting or order.gone_elsewhere)

    def may_meet(self, one, other):
        """RPT-4."""
        apart = one.stock.kept_apart
        return self.ever_meet(one, other) and not (apart and frozenset((one.party, other.party)) in apart)

    def ever_meet(self, one, other):
        """AUTO-7, AUTO-8, WHO-5 and COND-7."""
        if one.firm.related(other.firm) or shunned(one, other) or self.avoids(one, other) or self.avoids(other, one):
            return False
        if one.tier == other.tier:
            return True
        client = other if one.tier else one
        return client.owner.elects("partners") if client.partners is None else client.partners

    def avoids(self, one, order):
        """COND-7."""
        if not order.rests_as_conditional:
            return False
        unreliable = is_unreliable(order.owner, order.stock) or is_unreliable(order.firm, order.stock)
        return not one.owner.elects("conditional_contras") or (
            unreliable and not one.owner.elects("unreliable_contras")
        )

    def share_out(self, taker, contras, price, minimum):
        """AUTO-3 to AUTO-6 and MKT-18, among contras that are eligible and may meet the taker."""
        stock, shares = taker.stock, []
        minimum = max(minimum, least_block(stock, price))
        for rank_class in (0, 1, 2):
            quantity = taker.room - sum(share for _, share in shares)
            able = [c for c in contras if c.need <= min(quantity, taker.offer) and c.room >= minimum]
            of_class = sorted((contra for contra in able if contra.rank_class == rank_class), key=by_class_and_time)
            shares += METHODS[stock.market.spec.allocation](quantity, of_class, stock.lot, minimum)
        return shares if sum(min(share, order.offer) for order, share in shares) >= taker.need else []

    def price_for(self, mid, one, other):
        return price_of_mid(one.stock, mid, *cross(one, other, 0, 0)[:2])

    def take_block(self, taker, pool, in_round=False):
        stock = taker.stock
        mid = self.block_mid(stock)
        if not mid or stock.waits or not self.available(taker) or not within(taker.side, taker.limit, mid):
            return False
        firm_only = stock.firm_first and not in_round
        if firm_only and taker.rests_as_conditional:
            return False
        side, passes_over = OTHER[taker.side], firm_only or (taker.time_in_force in IMMEDIATE and not in_round)
        contras = [
            order
            for order in pool
            if order.side == side
            and within(side, order.limit, mid)
            and order.round is None
            and self.available(order)
            and not (passes_over and order.rests_as_conditional)
            and self.may_meet(taker, order)
            and self.price_for(mid, taker, order)
        ]
        if not contras or not (shares := self.share_out(taker, contras, mid, stock.order_minimum)):
            for order in contras:  # its share may be what leaves the taker short (AUTO-5)
                order.mattered = order.mattered or len(contras) > 1
            return False
        for order in stock.orders["block"]:
            order.mattered = order.mattered or within(order.side, order.limit, mid)
        orders = [taker, *(contra for contra, _ in shares)]
        self.conduct.shared(shares)
        if not in_round and any(order.must_firm_up for order in orders):
            yield from self.open_round(taker, shares)
        else:
            yield [cross(taker, contra, share, self.price_for(mid, taker, contra)) for contra, share in shares]
            for order in orders:
                self.check_remainder(order)
        return True

    def check_remainder(self, order):
        """AUTO-2 and ALGO-3."""
        if order.routing == "follow_on" and order.filled and not order.out:
            order.followed_on = True
        stays = order.out or order.gone_elsewhere or order.routing == "worked" or order.firm_up or order.take_again
        if order.book == "block" and order.left < order.stock.order_minimum and not stays:
            self.ledger.must_end(order, "below_minimum")

    def open_round(self, taker, shares):
        facts = self.facts
        held = Round(taker, shares, facts.now + taker.stock.market.spec.conditionals.firm_up_us, next(facts.numbers))
        orders = held.orders
        for order in orders:
            order.mattered = True
            order.round, order.waiting = held, order.routing == "worked" and order.must_firm_up
        self.at(held.deadline_us, taker.stock, lambda: None if held.over else self._time_up(held))
        yield [FirmUp(order) for order in orders if order.conditional]

    def answered(self, asked, answer=None):
        """COND-3. A worked order answers with itself."""
        held = asked.round
        if answer is not None:
            answer.rank, answer.round, held.answers[asked] = asked.rank, held, answer
            held.orders[held.orders.index(asked)] = answer
            held.taker = answer if held.taker is asked else held.taker
        held.awaited.discard(asked)
        if not held.awaited and not held.over:
            held.over = True
            held.taker.stock.tasks["block"].append(self._finish_round(held))
            self.facts.touch(held.taker.stock)

    def _time_up(self, held):
        held.over = True
        for order in held.orders:
            if order in held.awaited and order.conditional:
                self._count(held, order, False)
        return self._finish_round(held)

    def _count(self, held, asked, honoured):
        held.missed += [] if honoured else [asked]
        self.firm_ups.count(asked, honoured)

    def _judge(self, held):
        """COND-5, COND-6 and SUR-1."""
        stock, latest = held.taker.stock, held.latest
        for asked, answer in held.answers.items():
            self._count(held, asked, held.stands_by(asked, answer))
        stock.firm_first = stock.firm_first or bool(held.missed)
        left = not (latest.rests_as_conditional or held.missed or held.stands_by(latest, latest))
        if (left or latest in held.missed) and self.firm_ups.could_answer(stock):
            self.conduct.count("changes", latest.firm, stock)

    def _finish_round(self, held):
        if held.taker.stock.waits:
            held.taker.stock.paused.append(held)
            return
        self._judge(held)
        for order in held.orders:
            order.round = None
        firm = [order for order in held.orders if order not in held.awaited and not order.conditional]
        if held.taker.take_again:
            yield from held.taker.take_again(firm)
        elif held.taker in firm:
            yield from self.take_block(held.taker, firm, in_round=True)
        for order in held.orders:
            if order.firm_up or order.time_in_force in IMMEDIATE:
                self.ledger.must_end(order, "unfilled")
        yield []

    def _arrive_block(self, order):
        if order.round is None:
            yield from self.take_block(order, order.stock.orders["block"])
            if order.time_in_force in IMMEDIATE:
                self.ledger.must_end(order, "unfilled")
        yield []

    def _sweep_block(self, stock):
        """COND-6: firm orders come first, for as long as another round holds a contra of one."""
        if stock.firm_first:
            if stock.waits or not (mid := self.block_mid(stock)):
                return
            yield from self._take_in_turn(stock)
            firm = [o for o in stock.orders["block"] if not o.rests_as_conditional and within(o.side, o.limit, mid)]
            held = [o for o in firm if o.round and not (o.firm_up or o.time_in_force in IMMEDIATE)]
            free = [o for o in firm if o.round is None and self.available(o)]
            if waiting := [o for o in free if any(o.side != h.side and self.ever_meet(o, h) for h in held)]:
                for order in waiting:
                    order.mattered = True
                return
            stock.firm_first = False
        yield from self._take_in_turn(stock)

    def _take_in_turn(self, stock):
        """AUTO-9."""
        orders, again = stock.orders["block"], True
        while again and (mid := self.block_mid(stock)):
            sides = {"buy": [], "sell": []}
            for order in (order for order in orders if not (stock.firm_first and order.rests_as_conditional)):
                if within(order.side, order.limit, mid) and order.round is None and self.available(order):
                    sides[order.side].append(order)
            if not sides["buy"] or not sides["sell"]:
                return
            again = False
            for side in sorted(sides.values(), key=lambda side: sum(order.room for order in side)):
                for taker in sorted(side, key=by_class_and_time):
                    if taker.round is None:
                        again = (yield from self.take_block(taker, orders)) or again

    # LIM

    def limit_open(self, stock):
        return stock.opened and stock.read_mid() and self.facts.matches(stock, "limit")

    def working_price(self, order):
        """LIM-3 and LIM-4. None while it is out of range."""
        stock, buys = order.stock, order.side == "buy"
        own, far = (stock.bid, stock.ask) if buys else (stock.ask, stock.bid)
        prices = [far] if order.limit is None else [far, order.limit]
        if order.peg:
            pegged = {"primary": own, "mid": (own + far) // 2, "market": far}[order.peg]
            prices.append(to_step(stock.market.spec, order.side, pegged + order.offset) if order.offset else pegged)
        price = min(prices) if buys else max(prices)
        return price if stock.bid <= price <= stock.ask else None

    def _may_cross(self, one, other):
        """LIM-9 and WHO-5."""
        if shunned(one, other):
            return False
        return one.firm is not other.firm or (one.owner.elects("self_cross") and other.owner.elects("self_cross"))

    def _plan_limit(self, taker, one_slice=False):
        stock, mine = taker.stock, self.working_price(taker)
        if mine is None or taker.causes:
            return []
        sign = 1 if taker.side == "buy" else -1
        queue = [
            [sign * price, order.tier, order.slice_rank, order, order.left, order.slice_left or order.left]
            for order in stock.orders["limit"]
            if order.side != taker.side
            and not order.causes
            and (price := self.working_price(order)) is not None
            and sign * price <= sign * mine
            and self._may_cross(taker, order)
        ]
        left, showing, plan = taker.left, taker.slice_left or taker.left, []
        while left:
            for entry in sorted(queue, key=lambda entry: entry[:3]):
                theirs, _, _, contra, contra_left, contra_showing = entry
                quantity, price = min(showing, contra_showing), mine if taker.rank < contra.rank else sign * theirs
                need = max(1, min(taker.min_quantity, left), min(contra.min_quantity, contra_left))
                if quantity >= need and stock.in_band(price):
                    break
            else:
                break
            plan.append(cross(taker, contra, quantity, price))
            left, entry[4], entry[5] = left - quantity, contra_left - quantity, contra_showing - quantity
            showing -= quantity
            if entry[5] < max(1, min(contra.min_quantity, entry[4])):
                entry[2], entry[5] = next(self.facts.numbers), min(contra.slice, entry[4])
            if showing < max(1, min(taker.min_quantity, left)):
                showing = min(taker.slice, left)
                if one_slice:
                    break
        return [] if left and taker.time_in_force == "fill_or_kill" else plan

    def _arrive_limit(self, order):
        if self.limit_open(order.stock):
            yield self._plan_limit(order)
        if order.time_in_force in IMMEDIATE:
            self.ledger.must_end(order, "unfilled")
        yield []

    def _sweep_limit(self, stock):
        """LIM-10."""
        again = self.limit_open(stock)
        while again:
            again = False
            priced = [(self.working_price(order), order) for order in stock.orders["limit"]]
            lowest = min((price for price, order in priced if price and order.side == "sell"), default=None)
            buyers = [pair for pair in priced if pair[1].side == "buy" and pair[0] and lowest and pair[0] >= lowest]
            for _, buyer in sorted(buyers, key=lambda pair: (-pair[0], pair[1].tier, pair[1].slice_rank)):
                if again := self._plan_limit(buyer, one_slice=True):
                    yield again
                    break

    # FWD

    def _take_forward(self, taker):
        stock = taker.stock
        final = stock.close if taker.book == "close" else stock.vwap
        price = (stock.in_band(final) and final) if final else stock.prev_close or stock.reference()
        crossing = not stock.suspended and not self.facts.halted(stock)
        if price and (crossing if taker.book == "vwap" else self.facts.matches(stock, "close")):
            for contra in sorted(stock.orders[taker.book], key=by_class_and_time):
                both_live = taker.left and contra.left and not taker.causes and not contra.causes
                if contra.side != taker.side and both_live and self._may_cross(taker, contra):
                    yield [cross(taker, contra, min(taker.left, contra.left), price)]

    def _sweep_close(self, stock, book="close"):
        for buyer in sorted(stock.orders[book], key=by_class_and_time):
            if buyer.side == "buy":
                yield from self._take_forward(buyer)

    def cross_vwap(self, stock):
        """FWD-2."""
        yield from self._sweep_close(stock, "vwap")
        for order in stock.orders["vwap"]:
            self.ledger.must_end(order, "unfilled")
        yield []

"""Faults to plant in the core or a translator, for the simulator to find. Each swaps one function's code in memory."""

import importlib
import inspect
from contextlib import contextmanager
from types import CodeType
from typing import NamedTuple

from tests.simulation.conduct.faults import CONDUCT_FAULTS
from tests.simulation.office_faults import HUB_LEAK, OFFICE_FAULTS


class Fault(NamedTuple):
    name: str
    module: str  # under venue.core, or under venue if it starts with `fix.`
    old: str
    new: str
    leak: bool = False  # for the leak test to find, as it breaks no rule that the auditor checks
    seed: int = 1  # where the tests begin to look for it, which only saves time


@contextmanager
def planted(fault):
    module = importlib.import_module(("venue." if fault.module.startswith("fix.") else "venue.core.") + fault.module)
    source = inspect.getsource(module)
    assert source.count(fault.old) == 1, f"{fault.name}: the text to replace must be in {fault.module} exactly once"
    sound, faulty = (
        dict(_functions(compile(text, module.__file__, "exec")))
        for text in (source, source.replace(fault.old, fault.new))
    )
    (name,) = [name for name in sound if _meaning(sound[name]) != _meaning(faulty[name])]
    function = module
    for part in name.split("."):
        function = getattr(function, part)
    cached, function = function, inspect.unwrap(getattr(function, "fget", function))
    forget = getattr(cached, "cache_clear", lambda: None)
    original, function.__code__ = function.__code__, faulty[name]
    forget()
    try:
        yield
    finally:
        function.__code__ = original
        forget()


def _functions(code):
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            is_function = inner.co_flags & inspect.CO_NEWLOCALS
            yield from [(inner.co_qualname, inner)] if is_function else _functions(inner)


def _meaning(code):
    constants = [_meaning(each) if isinstance(each, CodeType) else each for each in code.co_consts]
    return code.co_code, code.co_names, constants


# fmt: off
TRADING_FAULTS = (
    Fault("AUTO-5: the earliest short order is left out", "books.block.allocation",
          "reversed(range(len(shares)))", "range(len(shares))"),
    Fault("AUTO-5: spare lots are lost", "books.block.allocation",
          "extra = 1 if spare and size > level else 0", "extra = 0"),
    Fault("AUTO-6: India splits equally", "books.block.crossing",
          'split_equally if method == "split" else fill_in_turn', "split_equally"),
    Fault("AUTO-3: the taker's minimum quantity is ignored", "books.block.crossing",
          "if least and sum(", "if False and sum("),
    Fault("AUTO-7: the wrong side's election is read", "books.block.crossing",
          "one if other.tier else other", "other if other.tier else one"),
    Fault("AUTO-8: firms of one group meet", "books.block.crossing",
          "if firms[one.firm].group == firms[other.firm].group:", "if one.firm == other.firm:"),
    Fault("AUTO-9: the larger side takes", "books.block.book", '("buy") <= sweep', '("buy") >= sweep'),
    Fault("AUTO-2: a small remainder rests", "books.block.book",
          "order.left >= stock.order_minimum or", "order.left >= stock.order_minimum - stock.lot or"),
    Fault("AUTO-9: a quote is not looked at again", "books.block.book",
          "mid != resting.settled_mid and", "False and"),
    Fault("ALGO-3: an order that has gone away stays in the book", "handling.routing",
          'self._orders.books["block"].remove(order)', "pass"),
    Fault("COND-1: an immediate order opens a round", "books.block.crossing",
          "if taker.immediate and not", "if False and not"),
    Fault("COND-3: a firm-up loses its priority", "books.block.conditionals",
          "True, request.rank", "True, 0"),
    Fault("COND-3: an answer at one second is in time", "books.block.conditionals",
          "conditionals.firm_up_us)", "conditionals.firm_up_us + 1)"),
    Fault("COND-4: the round trades at its first mid", "books.block.conditionals",
          "round_.price or stock.mid", "round_.price or round_.mid"),
    Fault("LIM-2: sells are rounded down", "books.limit.steps",
          "else round_up(price, step)", "else round_down(price, step)"),
    Fault("LIM-5: the house ranks with clients", "handling.term_checks",
          "int(owner.setup.proprietary or firm.setup.proprietary)", "0"),
    Fault("LIM-6: the later order sets the price", "books.limit.planning",
          "if contra.rank < taker.rank else", "if contra.rank > taker.rank else"),
    Fault("LIM-7: a new slice keeps its place", "books.limit.planning",
          "if requeued else place", "if False else place"),
    Fault("LIM-1: it trades before the open", "books.limit.book", "stock.prices.opened and ", ""),
    Fault("LIM-9: self_cross is ignored", "firms.participants",
          "if one.firm == other.firm and", "if False and"),
    Fault("FWD-2: a halted stock has its vwap cross", "books.forward.book", "not stock.stopped and ", ""),
    Fault("MKT-5: a half day runs in full", "market.day",
          "ends_us.append(self.at_us(setup.half_day_ends_s[book], day))", "pass"),
    Fault("MKT-9: a suspended stock matches", "market.stock",
          "self.halted or self.prices.suspended or", "self.halted or"),
    Fault("ORD-2: what has traded is not counted", "firms.risk",
          " + sum(self._traded_usd.rows.get(firm, {}).values())", ""),
    Fault("ORD-5: a larger order keeps its priority", "handling.changes",
          "command.quantity > order.quantity or terms", "terms"),
    Fault("ORD-8: every session's orders are cancelled", "handling.unasked_endings",
          "if session.cancel_on_disconnect:", "if True:"),
    Fault("OPS-1: a market's halt misses its stocks", "handling.operations", '_key("", stock.market.code), ', ""),
    Fault("ALGO-2: a repeated fill counts twice", "post_trade.broker_orders",
          " and command.exec_id not in piece.exec_ids", ""),
    Fault("ALGO-2: a fill beyond the limit is passed on", "post_trade.broker_orders",
          " and _is_acceptable(piece, order, price)", ""),
    Fault("ALGO-2: a cancel does not wait for the broker", "orders.orders",
          "if order.out or order.routed:\n            earlier", "if order.out:\n            earlier"),
    Fault("RPT-2: silence sends it to a second broker", "post_trade.reporting",
          'if ticket.state == "sent":\n            ticket.overdue', "if False:\n            ticket.overdue"),
    Fault("RPT-3: a lunchtime trade is reported at once", "post_trade.reporting",
          "if start_us <= now_us < end_us:", "if start_us <= now_us < end_us and due_us != end_us + 300_000_000:"),
    Fault("RPT-3: a late report raises no alert", "post_trade.reporting",
          'if ticket.state != "sent" and late_us is not None:\n', "if False:\n"),
    Fault("RPT-4: a tie is rounded up", "post_trade.completion",
          "price - down <= up - price", "price - down < up - price"),
    Fault("RPT-4: an unfilled pair matches again", "post_trade.completion",
          "if piece.trade and piece.filled < piece.quantity:", "if False:"),
    Fault("RPT-5: a revision leaves the average price", "post_trade.revisions", "order.value += change", "pass"),
    Fault("Recovery: a fill is not saved", "orders.orders",
          "if order.left:\n            self.save(order)", "if order.left:"),
    Fault("Recovery: orders come back in reverse order", "orders.orders",
          "key=lambda order: order.slice_rank or order.rank", "key=lambda order: -order.rank"),
    Fault("IND-5: one side's tolerance is ignored", "traders.indications.matching",
          "and other_offered >= demanded", ""),
    Fault("IND-10: a line that is left out is not listed", "traders.indications.blotter",
          "skipped.append(SkippedLine(line.row, line.symbol, refusal.code, refusal.text))", "pass"),
    Fault("IND-10: a line that is left out holds back the rest", "traders.indications.blotter",
          "elif line.quantity:", "elif line.quantity and not skipped:"),
    Fault("IND-10: a line that is left out keeps its indication", "traders.indications.blotter",
          "self._indications.end(gone,", "self._indications.end([] if skipped else gone,", seed=16),
    Fault("IND-6: the latest active contra is first", "traders.indications.matching",
          "(1, contra.active_rank)", "(1, -contra.active_rank)"),
    Fault("IND-4: a trade leaves the tolerance", "traders.indications.settings", "if indication.traded:", "if False:"),
    Fault("NEG-6: the larger quantity trades", "traders.negotiation.bargaining",
          "min(quantity, proposal.quantity)", "max(quantity, proposal.quantity)"),
    Fault("NEG-6: probing never ends a negotiation", "traders.negotiation.bargaining",
          "negotiation.probes += 1", "pass"),
    Fault("NEG-11: a new quantity does not wait", "traders.indications.indications",
          "if indication.negotiation:\n            indication.waiting", "if False:\n            indication.waiting"),
    Fault("NEG-12: another firm ignores priority", "traders.negotiation.checks",
          "first is None or first.firm == firm", "True"),
    Fault("PROXY-1: manual_contras is ignored", "traders.negotiation.facing",
          'return not self._firms[order.owner].elections["manual_contras"] or', "return"),
    Fault("OPP-3: partners still need the election", "traders.negotiation.opportunities",
          "indication.tolerance, True, True", "indication.tolerance, None, True"),
    Fault("INV-6: the sender's group is invited", "traders.invitations.lookback", "firm.group in groups or ", ""),
    Fault("INV-8: partners trade with an invitation", "traders.invitations.manual",
          "command.minimum, False,", "command.minimum, None,"),
    Fault("INV-10: an order that opted out invites", "traders.invitations.from_orders", "order.no_invitations or ", ""),
    Fault("DARK-1: a view is announced though unchanged", "views.traders",
          "if digest == self._digests.rows.get(indication.id):", "if False:", leak=True),
    Fault("DARK-2: a report carries the order's rank", "orders.orders",
          'self.tell(order, self.report(order, "accepted"))',
          '(ack := self.report(order, "accepted")).text = str(order.rank); self.tell(order, ack)', leak=True),
)
PRICE_FAULTS = (
    Fault("MKT-7: a locked quote is sound", "market.quotes", "if not 0 < bid < ask:", "if not 0 < bid <= ask:"),
    Fault("MKT-7: a quote outlives the feed", "market.feed", 'self._quotes.drop(stock, "feed_lost")', "pass"),
    Fault("MKT-7: a quote's age runs from its arrival", "market.quotes",
          "if 0 < data.timed_us < now_us", "if False", seed=6),
    Fault("MKT-7: a deep level becomes the best", "fix.peers.feeds.levels", "elif self.is_full:", "elif False:",
          seed=11),
    Fault("MKT-7: a level's position is ignored", "fix.peers.feeds.levels",
          'if "290" not in entry and "1023" not in entry:', "if True:", seed=2),
    Fault("MKT-7: yesterday's quote is sound", "fix.peers.feeds.entries",
          "if day not in (None, today(market, now_us)):", "if False:"),
    Fault("MKT-7: a quote that is not firm is sound", "fix.peers.feeds.entries", "if marked or ", "if "),
    Fault("MKT-7: a level of size zero counts", "fix.peers.feeds.entries",
          "if _is_zero(size):\n            level.empty = True", "if _is_zero(size):\n            pass"),
    Fault("MKT-7: a gap fill loses nothing", "fix.peers.feeds.feed", "return self._reader.lose()  #", "return ()  #",
          seed=2),
    Fault("MKT-7: a rejected message loses nothing", "fix.peers.feeds.feed",
          'if message.kind in ("W", "X", "f") else ()', "if False else ()"),
    Fault("MKT-9: a status of 18 does not suspend", "fix.peers.feeds.feed",
          "SUSPENDS.get(status)", "SUSPENDS.get(status % 18)"),
    Fault("MKT-9: a suspension is lifted with no reason", "market.feed", "if not command.reason.strip():", "if False:"),
    Fault("MKT-14: a wide quote is sound", "market.quotes", 'return "wide"', "pass"),
    Fault("MKT-14: a jump is sound at once", "market.quotes", "jump[1] + stock.market.setup.jump_wait_us", "jump[1]"),
    Fault("MKT-14: a sale confirms no jump", "market.quotes", " and not bid <= stock.sale <= ask", "", seed=6),
    Fault("MKT-14: an order is held up with no alert", "market.quotes",
          "if stock.priced_orders and matching", "if False"),
    Fault("MKT-14: a silent feed's quotes stay sound", "market.silence", 'stock.missing = "feed_silent"', "pass"),
    Fault("MKT-14: silence raises no alert", "market.silence", "if self._listing.of_market(market):", "if False:"),
    Fault("MKT-15: blocks cross while the feed is read", "books.block.book", "not stock.awaits_feed and ", ""),
    Fault("MKT-15: limit orders cross while the feed is read", "books.limit.book",
          " and not stock.awaits_feed", "", seed=4),
    Fault("MKT-15: a round does not wait for the feed", "books.block.conditionals",
          "if not stock.awaits_feed:\n            self._move", "if True:\n            self._move", seed=11),
    Fault("MKT-15: a late feed's quotes are sound", "market.quotes", 'return "feed_late"', "pass"),
    Fault("MKT-16: an ISIN names its first line", "market.lines",
          "one_currency(said.currency or line.market.setup.currency)", "one_currency(lines[0].currency)"),
    Fault("MKT-16: the stated currency is ignored", "market.lines",
          "if said.currency and one_currency(said.currency) != one_currency(stock.currency):", "if False:"),
    Fault("MKT-16: the stated type is ignored", "market.lines",
          "if said.types is not None and instrument.type not in said.types:", "if False:"),
    Fault("FWD-4: a figure from before the close counts", "market.day_prices",
          "now_us < market.exchange_close_us or ", "",
          seed=3),
    Fault("FWD-4: yesterday's close counts in the auction", "market.day_prices",
          " or (now_us < market.auction_end_us and price == stock.prev_close)", "", seed=3),
    Fault("FWD-4: the feed's repeat undoes the operator's figure", "market.day_prices",
          'if price == (prices.fed_close if kind == "close" else prices.fed_vwap):', "if False:", seed=13),
    Fault("FWD-4: a mistyped close cannot be put right", "books.forward.pricing",
          "elif trade.broker or trade.resolved:", "elif True:"),
    Fault("FWD-4: a far price raises no alert", "market.day_prices",
          "if reference and most_pct is not None", "if False",
          seed=3),
    Fault("ORD-2: a sell is valued at its limit", "firms.risk", 'if side == "sell" and limit and reference', "if False",
          seed=12),
    Fault("RPT-11: an empty field is taken as a value", "fix.wire.inbound", " if pair[1]]", "]"),
    Fault("RPT-11: binary noise spoils a price", "fix.peers.values",
          "parse_decimal(without_noise(text))", "parse_decimal(text)"),
    Fault("RPT-11: an unreadable fill raises no alert", "fix.peers.peer",
          'return self.complaints.alert("message_untaken", text + self._reference(message), self._likeness(text))',
          "return ()"),
    Fault("RPT-11: a final total does not stand in for a fill", "fix.peers.brokers.answers",
          'if not (execution.status == "done" and total and execution.average):', "if True:"),
    Fault("RPT-11: a fill of another line is booked", "post_trade.broker_orders", " and not other", ""),
)
RESTORE_FAULTS = (
    Fault("OPS-4: a restored venue trades", "handling.operations",
          'StandingHalt("", "", by,', 'StandingHalt("", "XX", by,'),
    Fault("OPS-4: a broker that connects gets the backup's reports", "post_trade.reporting",
          "if self._context.in_doubt:\n            return", "if False:\n            return"),
)
EXCHANGE_FAULTS = (
    Fault("MKT-5: a book outlasts an early close", "market.day",
          "elif setup.exchange_half_day_end_s is not None and", "elif False and"),
    Fault("MKT-5: special hours do not end a book", "market.day",
          "if special and special.books_end_s is not None:", "if False:"),
    Fault("MKT-5: special hours ignore the weekday", "market.day", " and day.weekday() in special.weekdays", ""),
    Fault("MKT-5: the exchange keeps its usual hours", "market.day",
          "(self.special and self.special.exchange_hours) or ", ""),
    Fault("RPT-2: every trading day settles", "market.day", " and day not in self._unsettled", ""),
    Fault("RPT-2: no closed day settles", "market.day", " or day in self._settlement_only", ""),
    Fault("RPT-2: renminbi settles on its bank holiday", "market.day", " or day in shut", ""),
    Fault("RPT-2: an investor ID goes only where it is needed", "post_trade.reporting",
          'investor_ids.get(market.code, "")', 'investor_ids.get(market.investor_ids and market.code, "")'),
    Fault("MKT-2: a market that routes nothing routes", "handling.term_checks",
          "if not market.routed_orders:", "if False:"),
    Fault("MKT-10: a warrant trades in the block book", "firms.admission",
          "book not in market.warrant_books", "not market.warrant_books"),
    Fault("MKT-17: a change of exactly 20% is too small", "market.listing",
          "PERCENT >= each * most_pct", "PERCENT > each * most_pct"),
    Fault("MKT-17: a new lot leaves carried orders", "market.listing",
          "if instrument.lot != old.lot:", "if False:"),
    Fault("MKT-17: today's orders are cancelled too", "handling.unasked_endings", " and carried:", ":"),
    Fault("MKT-17: today's order is carried across an evening's list", "handling.unasked_endings",
          " or overnight\n", "\n"),
    Fault("MKT-17: an evening's close applies at once", "market.listing",
          "stock.prev_close if for_tomorrow else None", "None"),
    Fault("MKT-17: the feed's close outlasts the list's", "market.volumes",
          "None if prices.close_is_listed else ", ""),
    Fault("MKT-18: a listed tick is ignored", "market.exchange_rules",
          "stock.instrument.tick or setup.tick", "setup.tick"),
    Fault("MKT-18: the finest tick is taken", "market.exchange_rules", "max(quoted or ticks)", "min(quoted or ticks)"),
    Fault("MKT-18: the quote rules out no tick", "market.exchange_rules", "max(quoted or ticks)", "max(ticks)"),
    Fault("MKT-18: Taiwan's mid stays off the tick", "post_trade.completion", " and not market.ticks", ""),
    Fault("MKT-18: a proposal may be off the tick", "market.exchange_rules", " and price % tick:", " and False:"),
    Fault("MKT-18: a proposal may pass the daily limit", "market.exchange_rules",
          "if limit_pct is not None and", "if False and"),
    Fault("MKT-18: a share may be under the least block", "books.block.crossing",
          "if stock.market.setup.least_block:", "if False:"),
    Fault("MKT-18: a proposal may be under the least block", "traders.negotiation.checks",
          "if (present := price or stock.mid) and quantity <", "if (present := price or stock.mid) and 10**13 <"),
    Fault("MKT-18: India matches while its exchange is shut", "market.stock",
          '== "report" or self.exchange_is_open(now_us)', '== "report" or True'),
    Fault("MKT-18: a flag does not end a stock's day", "market.stock",
          " and (ends_s is None or now_us < market.flag_ends_us[ends_s])", ""),
    Fault("ALGO-2: a slice goes to a shut exchange", "handling.routing", "stock.exchange_is_trading(now_us)", "True"),
    Fault("ALGO-2: lunch counts as trading time", "handling.schedules",
          "stock.market.trading_us(from_us, work_ends_us(order, stock))", "work_ends_us(order, stock) - from_us"),
    Fault("ALGO-2: a slice that waited has less than a minute", "handling.routing",
          "if quantity:\n            self._wait_a_turn(order)", "if quantity:"),
    Fault("ALGO-2: a slice stays out past its turn", "handling.routing",
          'if order.routing == "worked" or order.waiting:', "if order.waiting:"),
    Fault("ALGO-4: earlier volume counts", "handling.routing", "stock.live_volume if has_begun else 0", "0"),
    Fault("ALGO-4: what was done elsewhere does not count", "handling.schedules", " - order.filled_elsewhere", ""),
    Fault("ALGO-4: any rate is taken", "handling.term_checks", "0 < rate_pct <= most_pct", "0 < rate_pct"),
    Fault("INV-10: a worked order is judged by its whole remainder", "traders.invitations.from_orders",
          "remainder = left_after(order, stock, now_us, terms.worked_horizon_us)", "pass"),
    Fault("FWD-4: yesterday's close cannot be put right", "market.day_prices",
          "stock.prices.prev_close = command.price", "pass"),
    Fault("FWD-4: a missing price raises no alert", "books.forward.pricing",
          'self._context.alert("price_missing", text, code)', "pass"),
    Fault("RPT-12: an order made from an indication arrives anew", "surveillance.arrivals",
          "if not row.arrival_mid:", "if True:"),
)
# fmt: on
FAULTS = tuple(Fault(*fault) for fault in (*OFFICE_FAULTS, HUB_LEAK, *CONDUCT_FAULTS))
FAULTS += TRADING_FAULTS + PRICE_FAULTS + RESTORE_FAULTS + EXCHANGE_FAULTS

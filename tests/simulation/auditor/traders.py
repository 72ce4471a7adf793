"""Follows traders' commands: the life of each indication, and of the orders made from it."""

from collections import defaultdict

from tests.simulation.auditor import admission
from tests.simulation.auditor.facts import require, within
from tests.simulation.auditor.indications import Indication, contras
from tests.simulation.auditor.invitations import Invitations
from tests.simulation.auditor.ledger import Order
from tests.simulation.auditor.market.days import SECOND
from tests.simulation.auditor.negotiations import Negotiations
from venue.core.model import commands
from venue.core.model.events import IndicationRefused, ManyChanged, Notice, Swept, ViewChanged


class Traders:
    def __init__(self, facts, ledger, books, reporting):
        self.facts, self.ledger, self.books, self.trades = facts, ledger, books, reporting.trades
        self.talks = talks = Negotiations(facts, ledger, books)
        self.invitations = Invitations(facts, ledger, books, reporting)
        self.by_id, self.by_ioi_id, self.settings = {}, {}, defaultdict(dict)
        self.events, self.screens, self.changed, self.going = (), None, [], []
        talks.on_invitation = lambda by, to: self.invitations.note(by.stock, by.firm, by.trader, f"invited {to.trader}")
        facts.on_book_end.append(self._book_ended)
        self.on_indication = {
            commands.ChangeIndication: self._change,
            commands.RemoveIndication: lambda indication, _, refusal: refusal or self._remove(indication),
            commands.Propose: talks.propose,
            commands.Accept: talks.accept,
            commands.Decline: talks.decline,
            commands.Withdraw: talks.withdraw,
            commands.EndNegotiation: talks.walk_away,
            commands.Chat: lambda indication, _, refusal: require(
                refusal or indication.talk, "NEG-13", "chat with nobody"
            ),
            commands.Automate: self._automate,
            commands.AcceptOpportunity: self._take_opportunity,
            commands.Invite: self._invite,
        }
        self.on_command = self.on_indication | {
            commands.Indicate: self._indicate,
            commands.AddIndication: self._add,
            commands.SweepBlotter: self._sweep,
            commands.ChangeMany: self._change_many,
            commands.ChangeSettings: self._change_settings,
            commands.AnswerInvitation: self._answer,
            commands.ChangeInvitation: self._change_invitation,
            commands.CancelInvitation: self._cancel_invitation,
        }

    def begin(self, events, screens):
        self.events, self.screens = events, screens
        self.changed = [event for event in events if type(event) is ViewChanged]

    def command(self, command, refusal):
        handler = self.on_command[type(command)]
        if type(command) not in self.on_indication:
            handler(command, refusal)
            return
        indication = self.by_id.get(command.indication_id)
        if (
            indication
            and not indication.ended
            and (indication.firm.name, indication.trader) == (command.firm, command.trader)
        ):
            self.facts.touch(indication.stock)
            handler(indication, command, refusal)
        else:
            admission.judge({"not_found"}, refusal and refusal.code, command)

    # The life of an indication

    def _refusals(self, firm, symbol, quantity, limit, least=1):
        stock = self.facts.stocks.get(symbol)
        if firm.spec.role != "member" or firm.suspended or not firm.spec.qualified:
            yield "not_permitted"
        if not (stock and stock.listed):
            yield "unknown_symbol"
            return
        yield from admission.standing(firm, firm, stock, "block")
        if not stock.market.takes("block", self.facts.now):
            yield "market_closed"
        if quantity < least:
            yield "bad_quantity"
        if limit is not None and limit <= 0:
            yield "bad_price"

    def _enter(self, firm, trader, terms, source):
        """Its ID is the first new one that its trader is shown for that stock and side."""
        for event in self.changed:
            view = event.view == "indication" and event.id not in self.by_id and event.trader == trader
            view = view and self.screens.indication(firm.name, trader, event.id)
            if view and (view.symbol, view.side) == (terms.symbol, terms.side):
                break
        else:
            require(False, "IND-1", "its trader was not shown it:", terms)
        self.ledger.fresh(view.id, "indication")
        stock, settings = self.facts.stocks[terms.symbol], self.settings[trader]
        indication = self.by_id[view.id] = Indication(view.id, firm, trader, settings, stock, terms.side)
        indication.source = source
        stock.indications.append(indication)
        firm.indications.append(indication)
        indication.set_state(settings.get("default_state") or stock.market.spec.negotiating.default_state, self.facts)
        self._restate(indication, terms.quantity, terms.limit, terms.placed_away)
        return indication

    def _restate(self, indication, quantity, limit, placed_away):
        indication.limit, indication.placed_away = limit, placed_away
        if quantity is not None:
            indication.stated = quantity
            if indication.talk:
                indication.waiting = None if quantity == indication.available else quantity
            else:
                indication.available = quantity
        indication.is_noted = False
        self.invitations.note(indication.stock, indication.firm, indication.trader, f"showed {indication.side}")
        self._follow(indication)

    def _remove(self, indication):
        if indication.seen:
            self.books.conduct.count("changes", indication.firm, indication.stock)
        self.end(indication)

    def _follow(self, indication):
        indication.is_changed = True
        self.invitations.note_terms(indication)
        self.facts.touch(indication.stock)
        self.follow_order(indication)
        self.talks.follow(indication)

    def follow_order(self, indication):
        """IND-9: an order shrinks or ends with its indication."""
        if not (order := indication.order):
            return
        left = max(min(order.left, indication.working), order.out)
        if not left or (indication.state == "outside" and not order.locked):
            self.ledger.must_end(order, "requested")
            return
        order.quantity, order.left = order.quantity - order.left + left, left
        self.books.check_remainder(order)
        limit = indication.limit
        if order.function != "automatic" and order.limit and not (limit and within(order.side, order.limit, limit)):
            limit = order.limit
        if order.state == "open" and limit != order.limit:
            codes = set(admission.risk(self.facts, order.firm, order.stock, order.side, order.quantity, limit, order))
            told = any(type(event) is Notice and event.reason == "risk_limit" for event in self.events)
            if "risk_limit" in codes or (codes and told):
                self.ledger.must_end(order, "risk_limit")
                return
            self._move_limit(order, limit)

    def _move_limit(self, order, limit):
        order.limit, order.rank = limit, next(self.facts.numbers)
        self.ledger.value(order)
        self.books.arrive(order)
        self.facts.touch(order.stock)

    def end(self, indication):
        indication.ended = True
        indication.stock.indications.remove(indication)
        indication.firm.indications.remove(indication)
        self.going.append(indication)
        self.facts.touch(indication.stock)
        for order in list(indication.live):
            self.ledger.must_end(order, "requested")
        if indication.talk:
            self.talks.end(indication.talk)

    def end_all(self, chosen):
        for stock in self.facts.stocks.values():
            for indication in list(filter(chosen, stock.indications)):
                self.end(indication)

    def enforce(self):
        self.end_all(lambda i: not i.stock.listed or any(admission.standing(i.firm, i.firm, i.stock, "block")))

    def _book_ended(self, market, book):
        if book == "block":
            self.end_all(lambda indication: indication.stock.market is market)

    def _indicate(self, command, _):
        firm = self.facts.sessions[command.session]
        code = next((event.code for event in self.events if type(event) is IndicationRefused), None)
        named, new = self.by_ioi_id.get((command.session, command.ref_id)), command.action == "new"
        codes = set(self._refusals(firm, command.symbol, command.quantity, command.limit, least=int(new)))
        if not new and (named is None or named.ended):
            codes |= {"unknown_order", "too_late"}
        elif command.action == "cancel":
            codes = set()
        admission.judge(codes, code, command)
        if code is None:
            if new:
                named = self._enter(firm, command.trader or firm.spec.sessions[command.session].trader, command, "fix")
            elif command.action == "cancel":
                self._remove(named)
            else:
                self._restate(named, command.quantity, command.limit, command.placed_away)
            named.session, self.by_ioi_id[command.session, command.ioi_id] = command.session, named
            named.ioi_id = named.ioi_id if command.action == "cancel" else command.ioi_id

    def _add(self, command, refusal):
        firm = self.facts.firms[command.firm]
        codes = set(self._refusals(firm, command.symbol, command.quantity, command.limit))
        admission.judge(codes, refusal and refusal.code, command)
        if not refusal:
            self._enter(firm, command.trader, command, "desktop")

    def _sweep(self, command, refusal):
        """The simulator's blotters have one line at most for a stock and side, all of the sweeping trader's."""
        firm = self.facts.firms[command.firm]
        barred = firm.spec.role != "member" or firm.suspended or not firm.spec.qualified
        admission.judge({"not_permitted"} if barred else set(), refusal and refusal.code, command)
        if refusal:
            return
        lines = self._taken(firm, command)
        swept = (i for i in firm.indications if i.source == "blotter" and i.trader == command.trader)
        old = {(indication.stock.symbol, indication.side): indication for indication in swept}
        kept = [old.pop((line.symbol, line.side), None) for line in lines]
        for indication in old.values():
            self._remove(indication)
        for line, held in zip(lines, kept, strict=True):
            if held is None:
                self._enter(firm, command.trader, line, "blotter")
            elif (line.quantity, line.limit, line.placed_away) != (held.stated, held.limit, held.placed_away):
                self._restate(
                    held, None if line.quantity == held.stated else line.quantity, line.limit, line.placed_away
                )

    def _taken(self, firm, command):
        """IND-10: a line is left out only for a reason that applies to it, and then the answer lists it."""
        [answer] = [event for event in self.events if type(event) is Swept]
        listed = {(line.row, line.symbol): line.code for line in answer.skipped}
        taken = []
        for line in (line for line in command.lines if line.quantity or line.fault):
            codes = [line.fault.code] if line.fault else self._refusals(firm, line.symbol, line.quantity, line.limit)
            code = listed.pop((line.row, line.symbol), None)
            admission.judge(set(codes), code, line)
            if code is None:
                taken.append(line)
        require(not listed, "IND-10", "listed as left out, but not on the blotter:", listed)
        return taken

    def _change(self, indication, command, refusal):
        available = indication.available if command.quantity is None or indication.talk else command.quantity
        if refusal:
            return
        require(command.working is None or 0 < command.working <= available, "IND-2", "raised its working:", command)
        for name in command.reset:
            setattr(indication, "lowered_to" if name == "working" else name, None)
        if command.working is not None:
            indication.lowered_to = command.working if command.working + indication.stock.lot <= available else None
        indication.use_adv = True if command.adv_pct else indication.use_adv
        for name in ("tolerance_pct", "adv_pct", "use_adv"):
            if getattr(command, name) is not None:
                setattr(indication, name, getattr(command, name))
        if command.quantity is not None or command.limit is not None or "limit" in command.reset:
            require(indication.source == "desktop", "IND-1", "the order system's terms were changed:", command)
            self._restate(indication, command.quantity, command.limit or indication.limit, indication.placed_away)
        indication.set_state(command.state or indication.state, self.facts)
        self._follow(indication)

    def _change_many(self, command, _):
        """Each change does what it would alone, or else the answer lists it."""
        [answer] = [event for event in self.events if type(event) is ManyChanged]
        refused = list(answer.refused)  # in order, as one ID may be asked for twice
        for change in command.changes:
            is_refused = refused and refused[0].indication_id == change.indication_id
            self.command(change, refused.pop(0) if is_refused else None)
        require(not refused, "IND-2", "listed as refused, but not asked for:", refused)

    def _change_settings(self, command, refusal):
        if not refusal:
            settings = self.settings[command.trader]
            for name in command.reset:
                settings.pop(name, None)
            settings |= {
                name: value for name in command.__struct_fields__ if (value := getattr(command, name)) is not None
            }
            for indication in self.facts.firms[command.firm].indications:
                indication.is_changed = indication.trader == command.trader
            self.facts.touch_all()

    # Orders made from indications

    def _hand_over(self, indication, command, refusal, codes, terms):
        stock, (quantity, limit, function) = indication.stock, terms
        if not stock.market.spec.block_orders:
            codes.add("unsupported")
        if self.facts.halted(stock):
            codes.add("halted")
        if indication.live or indication.waiting is not None:
            codes.add("busy")
        if quantity < stock.order_minimum:
            codes.add("below_minimum")
        codes.update(admission.risk(self.facts, indication.firm, stock, indication.side, quantity, limit))
        admission.judge(codes, refusal and refusal.code, command)
        if refusal:
            return None
        if indication.talk:
            self.talks.end(indication.talk)
        view = self.screens.indication(indication.firm.name, indication.trader, indication.id)
        order = self.ledger.make_from(indication, quantity, limit, function, view.order and view.order.id)
        self.books.arrive(order)
        return order

    def _automate(self, indication, command, refusal):
        codes = set() if contras(self.books, indication) else {"no_match"}
        self._hand_over(indication, command, refusal, codes, (indication.working, indication.limit, "automatic"))

    def _take_opportunity(self, indication, command, refusal):
        """OPP-3."""
        mid, tolerance = indication.stock.read_mid(), indication.tolerance
        codes = set() if indication.view.opportunity else {"no_opportunity", "not_permitted?"}
        if not mid or not within(indication.side, indication.limit, mid):
            codes.add("outside_limit" if mid else "no_quote")
        if order := self._hand_over(indication, command, refusal, codes, (indication.working, mid, "broker_block")):
            order.min_quantity, order.partners = tolerance, True
            self._expire(order, self.facts.now + indication.stock.market.spec.negotiating.opportunity_us)

    def _expire(self, order, at_us):
        order.time_in_force, order.expires_us = "good_till_time", at_us
        self.facts.when(at_us, self.ledger.must_end, order, "expired")

    def _invite(self, indication, command, refusal):
        stock, codes = indication.stock, set(self.invitations.refusals(indication, command))
        certain = possible = ()
        if not any(code[-1] != "?" for code in codes):
            trial = Order("", indication.firm, indication.firm, stock, "block", indication.side, command.quantity)
            trial.trader, reach = indication.trader, (stock.invitation_minimum, command.lookback_days, command.only)
            certain, possible = self.invitations.recipients(trial, *reach)
            if stock.market.spec.inviting.needs_recipients and not certain:
                codes.add("no_recipients?" if possible else "no_recipients")
        terms = (command.quantity, command.limit or indication.limit, "invitation")
        if order := self._hand_over(indication, command, refusal, codes, terms):
            order.min_quantity, order.partners = command.minimum, False
            order.ends_when_dismissed = command.cancel_when_dismissed
            self._expire(order, min(self.facts.now + command.seconds * SECOND, stock.market.hours["block"][1]))
            self.invitations.manual = (order, command, certain, possible)
            self.invitations.sent[next(event.id for event in self.events if type(event).__name__ == "Created")] = order

    def _answer(self, command, refusal):
        receipts = self.invitations.receipts
        receipt = receipts.get(command.invitation_id)
        codes = set() if receipt and receipt.trader == command.trader else {"not_found"}
        admission.judge(codes, refusal and refusal.code, command)
        if not refusal and command.answer != "reveal":
            waiting = sum(each.trader in self.facts.firms[command.firm].spec.users for each in receipts.values())
            self.books.conduct.unanswered[command.firm] = waiting
        if not refusal and command.answer == "dismiss":
            self.invitations.note(receipt.stock, self.facts.firms[command.firm], command.trader, "dismissed")
            del receipts[command.invitation_id]
            order = receipt.senders[0]
            if order.ends_when_dismissed and not any(order in other.senders for other in receipts.values()):
                self.ledger.must_end(order, "dismissed")

    def _sent_by(self, command):
        order = self.invitations.sent.get(command.invitation_id)
        return (
            order if order and order.trader == command.trader and order.state == "open" and not order.causes else None
        )

    def _change_invitation(self, command, refusal):
        """INV-9."""
        order, codes = self._sent_by(command), {"not_found"}
        if order:
            stock, limit = order.stock, command.limit or order.indication.limit
            codes = set(self.invitations.limit_refusals(order.indication, command.limit))
            codes |= {"halted"} if self.facts.halted(stock) else set()
            if limit != order.limit:
                codes.update(admission.risk(self.facts, order.firm, stock, order.side, order.quantity, limit, order))
        admission.judge(codes, refusal and refusal.code, command)
        if not refusal and limit != order.limit:
            self._move_limit(order, limit)

    def _cancel_invitation(self, command, refusal):
        order = self._sent_by(command)
        admission.judge(set() if order else {"not_found"}, refusal and refusal.code, command)
        if not refusal:
            self.ledger.must_end(order, "requested")

    # What traders and their order systems are told

    def filled(self, order, report):
        """Called before the ledger takes the fill."""
        indication, trade = order.indication, self.trades.get(report.trade_id)
        require(indication and indication.id == report.order_id, "IND-8", "filled the wrong indication:", report)
        indication.lower(report.last_quantity)
        for fill in trade.fills if trade else ():
            if fill.order.side != order.side and fill.order.function == order.function == "negotiated":
                indication.traded_with.add(fill.order.party)
                fill.order.indication.traded_with.add(indication.id)

    def agree(self, indication, report):
        require((report.owner, report.trader) == (indication.firm.name, indication.trader), "DARK-1", "astray:", report)
        require(report.session in ("", *indication.firm.spec.sessions), "DARK-1", "sent to another firm:", report)
        if not indication.ended:
            mine = (indication.available, sum(order.filled for order in indication.made))
            require(mine == (report.left, report.filled), "IND-8", "the report disagrees with", mine, report)
            require(indication.ioi_id in ("", report.client_id), "IND-8", "not its latest IOI ID:", report)

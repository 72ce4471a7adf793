"""Traders who indicate opposite the visitor, invite, haggle and chat. They see only what a desktop would show them."""

from collections import Counter
from random import Random

from venue.core.model import commands
from venue.core.model.events import Created
from venue.core.model.terms import OPPOSITE, Side
from venue.core.model.trader_views import IndicationView, NegotiationView
from venue.core.model.units import SCALE, is_far, round_down
from venue.core.views.audience import answer
from venue.runtime.sequencer import Sequencer
from venue.sandbox.market import Market
from venue.sandbox.sample import (
    BROKER_BLOCK_STOCK,
    INVITATION_STOCK,
    MATCH_STOCKS,
    PROBED_STOCK,
    QUIET_STOCK,
    SIMULATED_TRADERS,
    STOCKS,
    VISITOR,
    SampleStock,
)

_BY_SYMBOL = {stock.symbol: stock for stock in STOCKS}
# In turns, which are a second each.
_THINKING, _BEFORE_MORE, _BETWEEN_INVITATIONS, _BETWEEN_TARGETED, _BEFORE_REFILL = 2, 6, 12, 60, 20
_MOST_GIFT_PCT = SCALE * 3 // 2
_REPLIES = ("Happy to trade at the mid.", "I have more behind this.", "Show me a price and I will look.")


def _visitor_side(stock: SampleStock) -> Side:
    return "sell" if stock in MATCH_STOCKS[1::2] or stock is INVITATION_STOCK else "buy"


class Blotter:
    """Keeps one trader's indications in the given stocks, adding each again a while after it is used up."""

    def __init__(
        self, sequencer: Sequencer, who: tuple[str, str], lines: list[tuple[SampleStock, Side, commands.State]]
    ) -> None:
        self._sequencer, self._who, self._lines = sequencer, who, lines
        self._wait: Counter[str] = Counter()

    def refill(self) -> None:
        views = self._sequencer.engine.traders.indications(*self._who)
        if not views:
            self._wait.clear()  # a new day
        live = {view.symbol for view in views if view.available}
        for stock, side, state in self._lines:
            self._wait[stock.symbol] = _BEFORE_REFILL if stock.symbol in live else self._wait[stock.symbol] - 1
            if self._wait[stock.symbol] <= 0:
                self._wait[stock.symbol] = _BEFORE_REFILL
                self._add(stock, side, state)

    def _add(self, stock: SampleStock, side: Side, state: commands.State) -> None:
        quantity = stock.block if self._who == VISITOR else stock.block * 3 // 2
        created = answer(self._sequencer.submit(commands.AddIndication(*self._who, stock.symbol, side, quantity)))
        if isinstance(created, Created):
            self._sequencer.submit(commands.ChangeIndication(*self._who, created.id, state=state))


def visitors_blotter(sequencer: Sequencer) -> Blotter:
    """The first line is active, so an invitation comes unasked. The outside one attracts a targeted invitation."""
    states: dict[SampleStock, commands.State] = {MATCH_STOCKS[0]: "active", INVITATION_STOCK: "outside"}
    stocks = (*MATCH_STOCKS, BROKER_BLOCK_STOCK, INVITATION_STOCK, QUIET_STOCK)
    return Blotter(sequencer, VISITOR, [(s, _visitor_side(s), states.get(s, "passive")) for s in stocks])


class Trader:
    def __init__(self, sequencer: Sequencer, market: Market, chance: Random, number: int) -> None:
        self._sequencer, self._market, self._chance = sequencer, market, chance
        self._who = SIMULATED_TRADERS[number]
        stocks = (*MATCH_STOCKS[:2], INVITATION_STOCK) if number == 0 else MATCH_STOCKS[1:]
        states: dict[SampleStock, commands.State] = dict.fromkeys(stocks, "active")
        if number:
            states[QUIET_STOCK] = "outside"  # so that the visitor's targeted invitation has a recipient (INV-5)
        self._blotter = Blotter(sequencer, self._who, [(s, OPPOSITE[_visitor_side(s)], states[s]) for s in states])
        self._waited: Counter[str] = Counter()  # by indication
        self._countered: set[str] = set()
        self._pegged: dict[str, bool] = {}  # by symbol: whether its last proposal was a mid peg

    def take_turn(self) -> None:
        self._blotter.refill()
        views = self._sequencer.engine.traders.indications(*self._who)
        views = [view for view in views if view.symbol != PROBED_STOCK.symbol]  # that one is the prober's to play
        self._waited = Counter({view.id: self._waited[view.id] + 1 for view in views})
        self._countered &= {view.id for view in views if view.negotiation}
        invitations = self._sequencer.engine.traders.invitations(*self._who)
        for view in views:
            if view.negotiation:
                self._negotiate(view, view.negotiation)
            elif view.available < _BY_SYMBOL[view.symbol].block // 4:  # soon too small for the visitor's tolerance
                self._sequencer.submit(commands.RemoveIndication(*self._who, view.id))
            elif view.symbol == QUIET_STOCK.symbol:
                self._come_in(view, any(each.symbol == view.symbol and each.interested for each in invitations))
            elif any(contra.active for contra in view.contras):
                if self._has_waited(view, _BETWEEN_INVITATIONS):
                    self._open_negotiation(view)
            elif view.symbol == INVITATION_STOCK.symbol and not (view.order or view.contras):
                self._invite(view)
        for invitation in invitations:
            if not invitation.interested:
                self._sequencer.submit(commands.AnswerInvitation(*self._who, invitation.id, "interested"))

    def _has_waited(self, view: IndicationView, turns: int) -> bool:
        due = self._waited[view.id] >= turns
        if due:
            self._waited[view.id] = 0
        return due

    def _come_in(self, view: IndicationView, invited: bool) -> None:
        """Active only while the visitor's invitation stands, whose proxy then proposes the mid (PROXY-2)."""
        state: commands.State = "active" if invited else "outside"
        if view.state == state:
            self._waited[view.id] = 0
        elif self._has_waited(view, _THINKING):
            self._sequencer.submit(commands.ChangeIndication(*self._who, view.id, state=state))

    def _open_negotiation(self, view: IndicationView) -> None:
        """A mid peg and a price by turns, so the visitor can counter, and "explicit price only" is heeded."""
        bid, ask = self._market.bid_and_ask(view.symbol)
        self._propose(view, (bid + ask) // 2 if self._pegged.get(view.symbol) else None)

    def _negotiate(self, view: IndicationView, negotiation: NegotiationView) -> None:
        if negotiation.chat and not negotiation.chat[-1].mine:
            self._sequencer.submit(commands.Chat(*self._who, view.id, self._chance.choice(_REPLIES)))
        proposal = negotiation.proposal
        if proposal is None and negotiation.traded:
            if self._has_waited(view, _BEFORE_MORE):
                self._propose(view, None)
        elif proposal is None or proposal.mine:
            self._waited[view.id] = 0
        elif self._has_waited(view, _THINKING):
            bid, ask = self._market.bid_and_ask(view.symbol)
            mid, buys = (bid + ask) // 2, view.side == "buy"
            # It takes the mid or better at once, and anything inside the quote after one counter.
            worst = (ask if buys else bid) if view.id in self._countered else mid
            price = proposal.price or mid
            suits = price <= worst if buys else price >= worst
            if suits and is_far(price, mid, _MOST_GIFT_PCT):  # `off_market` would name both sides (SUR-1)
                self._sequencer.submit(commands.Decline(*self._who, view.id))
            elif suits:
                self._sequencer.submit(commands.Accept(*self._who, view.id, proposal.id, confirm=True))
            else:
                self._countered.add(view.id)
                self._propose(view, mid)

    def _propose(self, view: IndicationView, price: int | None) -> None:
        stock = _BY_SYMBOL[view.symbol]
        self._pegged[view.symbol] = price is None
        quantity = min(view.working, round_down(stock.block // 2, stock.lot))
        self._sequencer.submit(commands.Propose(*self._who, view.id, quantity, price))

    def _invite(self, view: IndicationView) -> None:
        if self._waited[view.id] % _BETWEEN_TARGETED == _BETWEEN_INVITATIONS:
            limit = self._market.price(view.symbol, 10 if view.side == "buy" else -10)
            minimum = min(view.working, INVITATION_STOCK.block // 2)
            invite = commands.Invite(
                *self._who,
                view.id,
                quantity=view.working,
                minimum=minimum,
                limit=limit,
                recipients=5,
                lookback_days=5,
                seconds=180,
            )
            self._sequencer.submit(invite)

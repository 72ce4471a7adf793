"""The leak test at the core's edge (DARK-1, DARK-2).

A bystander is an order or an indication that the rules give no effect on anyone else: it never traded, was held,
matched, stood behind a proxy or a notice, or counted toward which side took. A run is repeated with another firm's
bystanders removed, and again with their terms changed. All that a client gets must be the same, random IDs apart.
"""

import re
from collections import Counter
from typing import NamedTuple

from msgspec.json import encode
from msgspec.structs import replace

from tests.simulation.auditor.hubs import carried_session
from tests.simulation.offices import HUB
from tests.simulation.shrink import Replay
from tests.simulation.simulator import Run
from tests.simulation.world import DESKS, MEMBERS, PARTNERS
from venue.core.model.commands import AddIndication, AmendOrder, CancelOrder, Indicate, MarketData, NewOrder, Tick
from venue.core.model.events import Refused, Relayed
from venue.core.views import audience
from venue.core.views.firms import ClientViews, Viewer

RUN_COMMANDS = 1_500
SNAPSHOT_EVERY_STEPS = 100
RANDOM_ID = re.compile(r"\b[a-z]{20}\b")
CLIENTS_IDS = ("client_id", "orig_client_id", "ioi_id", "ref_id")
CLIENTS = ("alpha", "beta", "deskco", "partner1")


class Result(NamedTuple):
    bystanders: int
    compared: int
    differences: list


def numbered(texts):
    """With each random ID replaced by its place among them."""
    places = {}
    return [RANDOM_ID.sub(lambda found: f"#{places.setdefault(found[0], len(places))}", text) for text in texts]


class Witness:
    """Notes all that each client is sent, answered or could read, through the views that the adapters use."""

    def __init__(self):
        self.seen = {client: [] for client in CLIENTS}

    def listen(self, runner):
        self.runner, self.snapshots = runner, 0
        firms = runner.world.setup.firms
        traders = [Viewer(name, user) for name in CLIENTS if name in MEMBERS for user in firms[name].users]
        self.viewers = [*traders, *(Viewer(name) for name in CLIENTS if name not in PARTNERS)]
        self.owner_of = {session: name for name in CLIENTS for session in firms[name].sessions}
        self.owner_of |= {carried_session(HUB, name): name for name in CLIENTS}  # gamma shares alpha's hub
        runner.listeners.append(self._hear)

    def _note(self, client, *what):
        self.seen[client].append(encode([self.runner.engine.now_us, *what]).decode())

    def _hear(self, commands, now, events):
        engine, command = self.runner.engine, commands[0]  # only a feed's or a broker's message makes several
        for session, message in audience.session_messages(events, engine.participants):
            session = message.session if type(message) is Relayed else session
            if session in self.owner_of:
                self._note(self.owner_of[session], session, message)
        caller = getattr(command, "owner", "") or (not hasattr(command, "by") and getattr(command, "firm", ""))
        if caller in self.seen:
            answer = audience.answer(events)
            self._note(caller, (answer.code, answer.text) if isinstance(answer, Refused) else answer)
        parts = (engine.participants, engine.markets, engine.listing, engine.operations, engine.orders, engine.trades)
        views, news = ClientViews(*parts, lambda: now), audience.DesktopNews(self.viewers, CLIENTS)
        news.add(command, events)
        for viewer in self.viewers:
            if viewer in news.of:
                changed = [(key, self._read(views, viewer, *key)) for key in news.of[viewer].changed]
                self._note(viewer.firm, viewer, changed, news.of[viewer].notices)
        if type(command) is MarketData and self.runner.steps >= self.snapshots:
            self.snapshots = self.runner.steps + SNAPSHOT_EVERY_STEPS
            for viewer in self.viewers:
                self._note(viewer.firm, viewer, *self._everything(views, viewer))

    def _read(self, views, viewer, topic, key):
        if topic == "order":
            return views.order(viewer, key)
        if topic == "trade":
            return views.fills_of(viewer, key, {})
        return getattr(self.runner.engine.traders, topic)(*viewer[:2], *[key] * bool(key))

    def _everything(self, views, viewer):
        screens = self.runner.engine.traders
        if viewer.trader:
            return [read(*viewer[:2]) for read in (screens.indications, screens.invitations, screens.sent_invitations)]
        stocks = [views.stock(symbol) for symbol in self.runner.world.ticks]
        orders = [views.order(viewer, key) for key in views.order_ids(viewer)]
        return orders, views.fills_today(viewer, 100), views.halts(viewer), stocks


def _is_counted(firm, auditor):
    """Whether even its idle orders have an effect: on its limit for the day (ORD-2), or on its qualifying (INV-1)."""
    new_quarter = len(auditor.traders.invitations.quarters) > 1
    return firm.limits.day_value_usd or (new_quarter and firm.role == "member" and not firm.invitation_exception)


def _bystanders(run, first):
    """The places of their steps: those that entered them, and those that named them afterwards."""
    auditor, world = first.runner.auditor, run.world
    variants = {0, *(action.variant for _, action in first.steps if hasattr(action, "variant"))}
    counted = {n for v in variants for n, firm in world.variant(v)[0].firms.items() if _is_counted(firm, auditor)}
    others = {*MEMBERS, *DESKS, *PARTNERS} - {*CLIENTS, *counted}
    orders = [o for o in auditor.ledger.orders.values() if not (o.mattered or o.indication or o.firm.name in counted)]
    requests = [action for _, action in first.steps if type(action) in (NewOrder, CancelOrder, AmendOrder)]
    uses = Counter((request.session, request.client_id) for request in requests)
    reused = {order.id for key, order in auditor.ledger.by_client_id.items() if key[0] and uses[key] > 1}
    chosen = {order.id for order in orders if order.owner.name in others} - reused
    for indication in auditor.traders.by_id.values():
        quiet = not indication.mattered and auditor.traders.invitations.is_unheard_of(indication)
        if quiet and indication.firm.name in others and indication.source != "blotter":
            chosen.add(indication.id)
    named = {key: held.id for key, held in (auditor.ledger.by_client_id | auditor.traders.by_ioi_id).items()}
    entering, naming = set(), set()
    for place, (_, action) in enumerate(first.steps):
        keys = [(getattr(action, "session", ""), getattr(action, field, None)) for field in CLIENTS_IDS]
        if first.created.get(place) in chosen or any(key[0] and named.get(key) in chosen for key in keys):
            is_new = type(action) in (NewOrder, AddIndication) or (type(action) is Indicate and action.action == "new")
            (entering if is_new else naming).add(place)
        elif getattr(action, "order_id", "") in chosen or getattr(action, "indication_id", "") in chosen:
            naming |= {place} if getattr(action, "owner", getattr(action, "firm", "")) not in CLIENTS else set()
    return entering, naming


def _changed(action):
    """Far from the market. An order is twice the size too, and opts out of the invitations which that could bring."""
    if getattr(action, "book", "block") in ("close", "vwap"):
        return Tick()
    action = replace(action, limit=10**8 if action.side == "buy" else 10**18 if _is_block(action) else 9_000 * 10**9)
    if type(action) is NewOrder:
        quantity = action.quantity * (1 if action.conditional else 2)  # another size would be another try (DARK-5)
        return replace(action, quantity=quantity, routing="here", account="changed", no_invitations=True)
    return action


def _is_block(action):
    return getattr(action, "book", "block") == "block"


def _rerun(seed, first, entering, naming, removed):
    """With the bystanders removed in those stocks, and changed in the rest."""
    witness, unpriced = Witness(), set()

    def alter(action):
        return Tick() if action.symbol in removed else _changed(action)

    def listen(runner):
        witness.listen(runner)
        runner.listeners.append(lambda *_: unpriced.update(_met_for_want_of_a_price(runner.auditor)))

    steps = [
        (now, alter(action) if place in entering else Tick() if place in naming else action)
        for place, (now, action) in enumerate(first.named)
    ]
    Replay(seed, steps, named=True, listen=listen, by_step=True)
    return _rerun(seed, first, entering, naming, removed | unpriced) if unpriced - removed else witness


def _met_for_want_of_a_price(auditor):
    """Stocks in which a changed order is no bystander, as with no price no limit is away from the market (IND-3)."""
    for symbol, stock in auditor.facts.stocks.items():
        unpriced = stock.indications and stock.reference() is None
        if unpriced and any(order.mattered and order.account == "changed" for order in stock.orders["block"]):
            yield from (symbol, stock.instrument.isin)


def compare(seed, commands=RUN_COMMANDS):
    run, witness = Run(seed).go(commands), Witness()
    first = Replay(seed, run.steps, listen=witness.listen, by_step=True)
    entering, naming = _bystanders(run, first)
    compared, differences = 0, [f"the run itself failed: {run.violation}"] if run.violation else []
    for removed in ({first.steps[place][1].symbol for place in entering}, set()):
        again = _rerun(seed, first, entering, naming, removed)
        for client in CLIENTS:
            before, after = numbered(witness.seen[client]), numbered(again.seen[client])
            compared += len(before)
            pairs = zip([*before, None], [*after, None], strict=False)
            differences += [f"{client} got\n  {a}\nand then\n  {b}" for a, b in pairs if a != b][:1]
    return Result(len(entering), compared, differences)

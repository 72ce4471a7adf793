"""The sandbox of a certification: one session, one stock, a clock that stands still, and a feed and a contra."""

from itertools import count
from pathlib import Path

from msgspec import structs

from venue.config.model import Config, FixSession, Sandbox
from venue.core.firms.admission import check_access
from venue.core.market.stock import Stock
from venue.core.model.commands import Connect, ForceCancel, MarketData, NewOrder, Tick
from venue.core.model.setup import Firm, Session
from venue.core.model.terms import CLIENT_ROLES, Refusal
from venue.markets.faults import Fault, InputError, quoted, suggestion
from venue.runtime.clock import Clock
from venue.service import Service

# No configuration can have these names.
CONTRA, FEED = "certify:contra", "certify:feed"
_MOST_DAYS_SHUT = 30


def unfit(config: Config, cause: str) -> InputError:
    return InputError([Fault(str(config.path), 0, cause)])


def check_fit(config: Config, name: str) -> FixSession:
    """Raises InputError."""
    if config.sandbox is None:
        raise unfit(config, "is a live venue: certify with a configuration that has `sandbox`")
    if (settings := config.sessions.get(name)) is None:
        raise unfit(config, f"there is no session {quoted(name)}{suggestion(name, config.sessions)}")
    if settings.role not in CLIENT_ROLES or settings.drop_copy:
        kind = "drop copy" if settings.drop_copy else settings.role
        raise unfit(config, f"{name} is a {kind}, and only a session that sends orders can be certified")
    return settings


def staged(config: Config, settings: FixSession, data_dir: Path) -> Config:
    """It has no other session, so it dials nobody, and its trades need no broker."""
    markets = {
        code: structs.replace(market, completion="report", brokers=(), routing_broker=None)
        for code, market in config.setup.markets.items()
    }
    firms = {name: structs.replace(firm, routing="here") for name, firm in config.setup.firms.items()}
    firms[FEED] = Firm(name=FEED, role="feed", sessions={FEED: Session()})
    firms[CONTRA] = Firm(
        name=CONTRA,
        role="desk",
        qualified=True,
        investor_ids=dict.fromkeys(markets, CONTRA),
        elections={"partners": True},
        sessions={CONTRA: Session()},
    )
    return structs.replace(
        config,
        data_dir=data_dir,
        sandbox=Sandbox(clock_us=Clock(config.sandbox, 0).now_us()),
        setup=structs.replace(config.setup, markets=markets, firms=firms),
        sessions={settings.name: settings},
        cluster=None,
        warnings=(),
    )


class Stage:
    def __init__(self, service: Service, settings: FixSession, symbol: str | None) -> None:
        """Opens a stock that the session may trade. Raises InputError if there is none."""
        self._service, self._submit, self.engine = service, service.sequencer.submit, service.sequencer.engine
        self._ids = count(1)
        firms = self.engine.participants.firms
        self.hub_code, owner_name = next(iter(settings.on_behalf_of.items()), ("", settings.firm))
        self.owner = firms[owner_name]
        self.client = next(iter(self.owner.setup.clients), "")  # WHO-3
        self._firm = firms[self.client or owner_name]
        self.stock = stock = self._choose(symbol)
        self.price: int = stock.prev_close or 0
        self._open_market()
        least_block = stock.market.setup.least_block
        self.block = max(stock.minimum, stock.order_minimum, stock.shares_for(least_block) if least_block else 0)

    def sell(self, rests: bool = False) -> None:
        """The contra sells one block."""
        order = NewOrder(CONTRA, f"contra-{next(self._ids)}", self.stock.symbol, "sell", self.block)
        order.time_in_force = "day" if rests else "immediate_or_cancel"
        self._submit(order)

    def clear(self) -> None:
        """Cancel every order, and end any round."""
        self._submit(ForceCancel("certify", symbol=self.stock.symbol))

    def pass_the_reset(self) -> None:
        if reset_us := self._service.gateway.next_reset_us:
            self._move_to(reset_us)

    def _choose(self, symbol: str | None) -> Stock:
        listing, cause = self.engine.listing, "no stock is listed"
        named = listing.lines.typed(symbol) if symbol else None
        if symbol and named is None:
            raise unfit(self._service.config, f"{quoted(symbol)} is not listed")
        for stock in [named] if named else listing.stocks.values():
            if not (cause := self._obstacle(stock)):
                return stock
            cause = f"{stock.symbol}: {cause}"
        raise unfit(self._service.config, f"the session has no stock to certify in; {cause}")

    def _obstacle(self, stock: Stock) -> str:
        market = stock.market.setup
        try:
            check_access(self.owner, self._firm, stock, "block")
        except Refusal as refusal:
            return refusal.text
        if "block" not in market.books or not market.block_orders:
            return "its market takes no block orders"
        if self.owner.setup.role == "partner" and market.partners == "immediate":
            return "in its market a partner's order cannot rest"
        return "" if stock.prev_close and stock.fx else "it has no previous close, or its currency no rate"

    def _open_market(self) -> None:
        stock, clock = self.stock, self._service.sequencer.clock
        for _ in range(_MOST_DAYS_SHUT):
            opens_us, closes_us = stock.market.hours["block"]
            if clock.now_us() < closes_us:
                self._move_to(opens_us)
                break
            self._move_to(stock.market.ends_us)
        half_spread = self.price // 10_000 * 10  # a tenth of a per cent, in eight decimals
        self._submit(Connect(FEED))
        self._submit(MarketData(FEED, stock.symbol, bid=self.price - half_spread, ask=self.price + half_spread))

    def _move_to(self, time_us: int) -> None:
        self._service.sequencer.clock.move_to(time_us)
        self._submit(Tick())
        self._service.gateway.keep_schedules(at_once=True)

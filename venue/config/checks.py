"""Checks between the parts of a configuration. A fault stops the venue from starting; a warning does not."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from venue.config import calendars, guards
from venue.config.access.logins import Logins
from venue.config.firms import FirmEntry
from venue.config.markets import MarketEntry
from venue.config.reading.document import Node
from venue.core.model.setup import Instrument, Market
from venue.core.model.terms import ELECTIONS, TRADING_ROLES
from venue.core.model.units import SCALE
from venue.markets.faults import Fault, quoted, some, suggestion


@dataclass(frozen=True)
class Parts:
    """What could be read. `firm_names` also has the firms that could not."""

    root: Node
    sandbox: bool
    today: date  # by the venue's clock
    fx: dict[str, int]
    markets: dict[str, MarketEntry]
    firms: dict[str, FirmEntry]
    firm_names: Collection[str]
    logins: Logins
    instruments: dict[str, Instrument]

    def currencies_in(self, market: str) -> set[str]:
        return {line.currency for line in self.instruments.values() if line.market == market and line.type != "bond"}

    def settling_markets(self) -> dict[str, Market]:
        """With the bank holidays of the currencies that each lists."""
        return {
            code: calendars.with_bank_holidays(entry.market, entry.bank_holidays, self.currencies_in(code), self.today)
            for code, entry in self.markets.items()
        }

    @property
    def brokers_to_come(self) -> bool:
        """A sandbox may name its brokers before it has any. Once it has one, an unknown name is a slip."""
        return self.sandbox and not any(entry.firm.role == "broker" for entry in self.firms.values())


def find_faults(parts: Parts) -> Iterator[Fault]:
    if parts.fx.get("USD", SCALE) != SCALE:
        yield parts.root.at("fx", "USD").fault("rates are units per US dollar, so USD is 1")
    for market in parts.markets.values():
        yield from _market_figures(market)
        yield from _market_links(market, parts)
        yield from _run_together(market.node, market.market.restricted, parts)
    for firm in parts.firms.values():
        yield from _firm_figures(firm, parts)
        yield from _firm_links(firm, parts)
        yield from _run_together(firm.node, firm.firm.restricted, parts)
    yield from _login_links(parts)


def find_warnings(parts: Parts) -> Iterator[Fault]:
    for code, entry in parts.markets.items():
        if parts.brokers_to_come or not entry.market.brokers:
            yield entry.node.fault(f"has no broker's session, so no trade in {code} can be completed")
        yield from calendars.warnings_of(entry.market, entry.almanac, entry.node, parts.today)
        for currency in calendars.other_currencies(entry.market, parts.currencies_in(code)):
            if currency not in entry.bank_holidays:
                cause = f"no profile has the bank holidays of {currency}, so its lines may settle on them (MKT-5)"
                yield entry.node.fault(cause)
        yield from _unlisted(entry.node, entry.market.restricted, parts)
    if not parts.sandbox:
        yield from guards.left_off([entry.market for entry in parts.markets.values()], parts.root)
        if not any(user.staff_role == "operator" for user in parts.logins.users.values()):
            yield parts.root.at("staff").fault("has no operator, so nobody can halt trading or suspend a firm")
    for firm in parts.firms.values():
        yield from _unlisted(firm.node, firm.firm.restricted, parts)
    listed = parts.root.at("instruments")
    for code, count in Counter(i.market for i in parts.instruments.values() if i.market not in parts.markets).items():
        yield listed.fault(f"{count:,} left out, because market {code} is not configured")
    tradable = (i for i in parts.instruments.values() if i.market in parts.markets and i.type not in ("bond", "other"))
    for currency, count in Counter(i.currency for i in tradable if i.currency not in ("", "USD", *parts.fx)).items():
        yield listed.fault(f"{count:,} in {currency}, for which `fx` has no rate, so their orders cannot be valued")


def _unlisted(node: Node, symbols: Iterable[str], parts: Parts) -> Iterator[Fault]:
    if unlisted := [symbol for symbol in symbols if symbol not in parts.instruments]:
        yield node.at("restricted").fault(f"no instrument list has {some(unlisted)}")


def _run_together(node: Node, symbols: Iterable[str], parts: Parts) -> Iterator[Fault]:
    """A symbol may hold a space, so only the lists can tell `A B` from one (MKT-10)."""
    for symbol in symbols:
        words = re.split(r"[ /+&:]+", symbol.upper())
        if symbol not in parts.instruments and words[1:] and any(word in parts.instruments for word in words):
            yield node.at("restricted").fault(f"{quoted(symbol)} is not one symbol; write a list, as [A, B]")


def _unknown(node: Node, kind: str, names: Iterable[str], known: Collection[str]) -> Iterator[Fault]:
    for name in names:
        if name not in known:
            place = next((item for item in node.items if item.value == name), node)
            yield place.fault(f"there is no {kind} {quoted(name)}{suggestion(name, known)}")


def _market_figures(entry: MarketEntry) -> Iterator[Fault]:
    market, node, figures = entry.market, entry.node, entry.market.negotiating
    if not node.at("books").entries:
        yield node.at("books").fault("needs at least one book, such as {block: 08:00-17:00}")
    if "limit" in market.books and not ("price_steps" in node.entries and node.at("price_steps").entries):
        yield node.at("books", "limit").fault("the limit book needs `price_steps` (LIM-2)")
    if market.completion == "exchange_orders" and not {"tick", "ticks"} & node.entries.keys():
        yield node.at("completion").fault("exchange orders need a `tick` or `ticks`, for stocks that list none (RPT-4)")
    if market.volume_cap and market.volume_cap.months > market.volume_cap.of_months:
        yield node.at("volume_cap").fault("`months` is more than `of_months`")
    if figures.least_pct > figures.most_pct:
        yield node.at("negotiating").fault("`least_pct` is above `most_pct`")
    yield from _tolerance_bounds(node.at("negotiating"), figures.least_tolerance, figures.most_tolerance)
    for key in ("delays", "half_day_delays"):
        if any(not delay.next_day and delay.at_s < delay.hours.end_s for delay in getattr(market.reporting, key)):
            yield node.at("reporting", key).fault("`at` is before the end of its `hours`; is it `next_day`?")


def _tolerance_bounds(node: Node, least: int | None, most: int | None) -> Iterator[Fault]:
    if least is not None and most is not None and least > most:
        yield node.at("least_tolerance").fault("is above `most_tolerance`")


def _market_links(entry: MarketEntry, parts: Parts) -> Iterator[Fault]:
    market, rates = entry.market, parts.root.entries.get("fx")
    if market.currency not in ("USD", *parts.fx, *(rates.entries if rates else ())):
        yield entry.node.fault(f"`fx` needs a rate for {market.currency}, in units per US dollar")
    routers = [market.routing_broker] if market.routing_broker else []
    for key, names in (("brokers", market.brokers), ("routing_broker", routers)):
        if not parts.brokers_to_come:
            yield from _unknown(entry.node.at(key), "session", names, parts.logins.session_nodes)
        for name in names:
            session = parts.logins.sessions.get(name)
            if session and session.firm in parts.firms and session.role != "broker":
                yield entry.node.at(key).fault(f"{name} is the session of a {session.role}, not of a broker")


def _firm_figures(entry: FirmEntry, parts: Parts) -> Iterator[Fault]:
    firm, node = entry.firm, entry.node
    limits = node.entries.get("limits")
    if firm.role in TRADING_ROLES and not parts.sandbox and not (limits and "day_value_usd" in limits.entries):
        yield node.at("limits").fault(
            "outside a sandbox `limits.day_value_usd` is required, if only as `unlimited` (ORD-2)"
        )
    if firm.role == "member":
        yield from _assets(entry, parts)
    for election in firm.elections:
        if firm.role not in ELECTIONS[election][1]:
            yield node.at("elections", election).fault(f"a {firm.role} cannot make this election (WHO-5)")
    yield from _tolerance_bounds(node, firm.least_tolerance, firm.most_tolerance)


def _assets(entry: FirmEntry, parts: Parts) -> Iterator[Fault]:
    open_to_it = [market for code, market in parts.markets.items() if code not in entry.firm.denied_markets]
    strictest = max(open_to_it, key=lambda market: market.member_assets_usd, default=None)
    if strictest is None or (entry.assets_usd or 0) >= strictest.member_assets_usd:
        return
    needed = (
        f"US${strictest.member_assets_usd // SCALE:,} that market {strictest.market.code} needs of a member (WHO-2)"
    )
    if entry.assets_usd is not None:
        yield entry.node.at("assets_usd").fault(f"is below the {needed}")
    elif "assets_usd" not in entry.node.entries:
        yield entry.node.fault(f"`assets_usd` is required, and must reach the {needed}")


def _firm_links(entry: FirmEntry, parts: Parts) -> Iterator[Fault]:
    firm, node = entry.firm, entry.node
    clients = node.at("clients")
    yield from _unknown(clients, "firm", firm.clients, parts.firm_names)
    if firm.clients and firm.role not in TRADING_ROLES:
        yield clients.fault(f"a {firm.role} sends no orders, so it has no clients (WHO-3)")
    for client in (parts.firms[name].firm for name in firm.clients if name in parts.firms):
        if client.role not in TRADING_ROLES:
            yield clients.fault(f"{client.name} is a {client.role}, which does not trade")
    # A misspelt market would leave the real one open to the firm.
    codes = [code.upper() for code in parts.root.at("markets").entries]
    yield from _unknown(node.at("denied_markets"), "market", firm.denied_markets, codes)
    for name, session in firm.sessions.items():
        yield from _carried_firms(node.at("sessions", name, "on_behalf_of"), session.on_behalf_of, parts)
        if session.trader and firm.role != "hub":
            yield from _unknown(
                node.at("sessions", name, "trader"), f"user of {firm.name}", [session.trader], firm.users
            )


def _carried_firms(node: Node, carried: dict[str, str], parts: Parts) -> Iterator[Fault]:
    codes: dict[str, str] = {}
    for code, name in carried.items():
        yield from _unknown(node.at(code), "firm", [name], parts.firm_names)
        if name in parts.firms and (role := parts.firms[name].firm.role) not in TRADING_ROLES:
            yield node.at(code).fault(f"{name} is a {role}, which does not trade")
        if codes.setdefault(name, code) != code:
            yield node.at(code).fault(f"{name} is already carried as {codes[name]}")


def _login_links(parts: Parts) -> Iterator[Fault]:
    logins = parts.logins
    for name, user in logins.users.items():
        yield from _unknown(logins.user_nodes[name].at("firms"), "firm", user.covers, parts.firm_names)
    for name, session in logins.sessions.items():
        if name == parts.root.at("comp_id").value:
            yield logins.session_nodes[name].fault("a session cannot have the venue's own `comp_id`")
        if session.certificate and "client_ca" not in parts.root.at("fix", "tls").entries:
            cause = "needs `fix.tls.client_ca`, the authority that vouches for clients' certificates"
            yield logins.session_nodes[name].at("certificate").fault(cause)

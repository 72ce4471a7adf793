"""Firms, their standing and elections, and which sessions are connected (WHO)."""

from collections.abc import Iterator
from typing import Protocol

from venue.core.firms.hubs import all_sessions, carried_session, hub_of
from venue.core.kernel.signal import Signal
from venue.core.kernel.store import Store
from venue.core.model.commands import BarConditionals, Connect, Disconnect, Elect, SuspendFirm
from venue.core.model.rows import Standing
from venue.core.model.setup import Firm, Session
from venue.core.model.terms import ELECTIONS, TRADING_ROLES, Refusal

_NO_SESSION = Session()


class Participant:
    __slots__ = ("drop_copies", "elections", "group", "may_trade", "name", "sessions", "setup", "standing")

    def __init__(self, setup: Firm, standing: Standing) -> None:
        self.name, self.setup, self.standing = setup.name, setup, standing
        # Firms with the same `group` never meet in the block book (AUTO-8).
        self.group = f"group {setup.group}" if setup.group else f"firm {setup.name}"
        stated = setup.elections | standing.elections
        self.elections = {
            name: stated.get(name, default) if setup.role in roles else default
            for name, (default, roles) in ELECTIONS.items()
        }
        self.sessions: dict[str, Session] = {}  # its own, and those that hubs carry for it (WHO-7)
        self.drop_copies: list[str] = []
        self.may_trade = (
            setup.role in TRADING_ROLES and setup.qualified and not (standing.suspended or standing.removed)
        )

    @property
    def barred(self) -> bool:
        """From conditional orders (COND-5)."""
        return self.standing.barred or bool(self.standing.barred_today)


class Party(Protocol):
    """An order, or any number that are alike in whose they are."""

    @property
    def owner(self) -> str: ...

    @property
    def firm(self) -> str: ...


def is_house(party: Party, firms: dict[str, Participant]) -> bool:
    """Going through an outsourced desk does not hide that (WHO-3)."""
    return firms[party.owner].setup.proprietary or firms[party.firm].setup.proprietary


def shuns_house(one: Party, other: Party, firms: dict[str, Participant]) -> bool:
    """Whether either is a proprietary firm's, and the sender of the other passes over those (WHO-5)."""
    return (not firms[one.owner].elections["proprietary_contras"] and is_house(other, firms)) or (
        not firms[other.owner].elections["proprietary_contras"] and is_house(one, firms)
    )


def keeps_apart(one: Party, other: Party, firms: dict[str, Participant]) -> str:
    """The rule by which two orders never meet in the limit, close or vwap book. Empty if there is none."""
    if one.firm == other.firm and not (
        firms[one.owner].elections["self_cross"] and firms[other.owner].elections["self_cross"]
    ):
        return "LIM-9"
    return "WHO-5" if shuns_house(one, other, firms) else ""


class Participants:
    def __init__(self, store: Store) -> None:
        self._setups = store.table("firms", Firm)
        self._standings = store.table("standings", Standing)
        self.firms: dict[str, Participant] = {}
        self.sessions: dict[str, tuple[Participant, Session]] = {}
        self._senders = self.sessions  # likewise, but what a suspended hub carries comes as the hub's own
        self.feeds: set[str] = set()  # sessions
        self.detailed: set[str] = set()  # firms that have a session with full reports
        self.order_copies: dict[str, list[str]] = {}  # by firm, the drop copies that get more than fills
        self.connected: set[str] = set()
        self.on_connect: Signal[str] = Signal()
        self.on_disconnect: Signal[str] = Signal()
        self.on_election: Signal[str] = Signal()
        self.on_bar: Signal[str] = Signal()
        self._resolve()

    @property
    def configured(self) -> dict[str, Firm]:
        return {name: firm.setup for name, firm in self.firms.items() if not firm.standing.removed}

    def find(self, name: str) -> Participant:
        firm = self.firms.get(name)
        if firm is None or firm.standing.removed:
            raise Refusal("not_found", "there is no such firm", "WHO-1")
        return firm

    def sender(self, session: str, firm: str) -> tuple[Participant, Session]:
        """Who sent a command: a FIX session's firm, or with no session the firm that is named."""
        if not session:
            return self.find(firm), _NO_SESSION
        if (known := self._senders.get(session)) is None:
            raise Refusal("not_permitted", "the session is no longer configured", "WHO-1")
        return known

    def order_sessions(self) -> Iterator[tuple[str, Participant]]:
        for name, (firm, session) in self.sessions.items():
            if firm.setup.role in TRADING_ROLES and not session.drop_copy:
                yield name, firm

    def configure(self, firms: dict[str, Firm]) -> None:
        kept = {session: firm for session, firm, _ in all_sessions(firms.values())}
        for session, (firm, _) in list(self.sessions.items()):
            if kept.get(session) != firm.name:
                self.disconnect(Disconnect(session))
        for name, old in self.firms.items():
            new, standing = firms.get(name), old.standing
            if new != old.setup or standing.removed:
                standing.removed = new is None
                # An election that the operator restates overrides the one made on the desktop.
                standing.elections = {
                    election: value
                    for election, value in standing.elections.items()
                    if new is None or new.elections.get(election) == old.setup.elections.get(election)
                }
                self._standings.save(name, standing)
        for name, setup in firms.items():
            if self._setups.rows.get(name) != setup:
                self._setups.save(name, setup)
        self._resolve()

    def connect(self, command: Connect) -> None:
        if command.session in self.sessions:
            self.connected.add(command.session)
            self.on_connect.send(command.session)

    def disconnect(self, command: Disconnect) -> None:
        self.connected.discard(command.session)
        if known := self.sessions.get(command.session):
            self.on_disconnect.send(command.session)
            for firm in known[1].on_behalf_of.values():
                self.disconnect(Disconnect(carried_session(command.session, firm)))

    def disconnect_all(self) -> None:
        self.connected.clear()
        for session in sorted(self.sessions, key=lambda name: name not in self.feeds):  # no quote outlasts a run
            self.on_disconnect.send(session)

    def elect(self, command: Elect) -> None:
        firm = self.find(command.firm)
        for name, value in command.elections.items():
            if name not in ELECTIONS:
                raise Refusal("unsupported", f"the elections are {', '.join(ELECTIONS)}", "WHO-5")
            role = firm.setup.role
            if role == "partner" or (role not in ELECTIONS[name][1] and value != firm.elections[name]):
                raise Refusal("not_permitted", f"a {role} firm cannot change the election {name}", "WHO-5")
        firm.standing.elections = firm.standing.elections | command.elections
        self._restate(firm)
        self.on_election.send(firm.name)

    def suspend(self, command: SuspendFirm) -> None:
        firm = self.find(command.firm)
        firm.standing.suspended = command.suspended
        firm.standing.suspended_for = (command.reason or firm.standing.suspended_for) if command.suspended else ""
        self._restate(firm)

    def bar(self, command: BarConditionals) -> None:
        firm = self.find(command.firm)
        firm.standing.barred, firm.standing.barred_today = command.barred, ""
        firm.standing.barred_for = (command.reason or firm.standing.barred_for) if command.barred else ""
        self._restate(firm)
        if command.barred:
            self.on_bar.send(firm.name)

    def bar_for_the_day(self, name: str, market: str) -> None:
        if not (firm := self.firms[name]).barred:
            firm.standing.barred_today = market
            self._restate(firm)
            self.on_bar.send(name)

    def lift_day_bars(self, market: str) -> None:
        for firm in [firm for firm in self.firms.values() if firm.standing.barred_today == market]:
            firm.standing.barred_today = ""
            self._restate(firm)

    def _restate(self, firm: Participant) -> None:
        self._standings.save(firm.name, firm.standing)
        self._resolve()

    def _resolve(self) -> None:
        """Participants are made anew, so other parts keep names and never the objects."""
        self.firms.clear()
        self.sessions.clear()
        self.feeds.clear()
        self.detailed.clear()
        self.order_copies.clear()
        for name, setup in self._setups.rows.items():
            self.firms[name] = Participant(setup, self._standings.rows.get(name) or Standing())
        present = self.configured
        for name, owner, session in all_sessions(present.values()):
            if owner in present:
                self._add_session(name, self.firms[owner], session)
        connections = {name: self.sessions[hub_of(name)] for name in self.sessions}
        self._senders = self.sessions | {name: by for name, by in connections.items() if by[0].standing.suspended}

    def _add_session(self, name: str, firm: Participant, session: Session) -> None:
        self.sessions[name], firm.sessions[name] = (firm, session), session
        if firm.setup.role == "feed":
            self.feeds.add(name)
        if session.reports == "full":
            self.detailed.add(firm.name)
        if session.drop_copy:
            firm.drop_copies.append(name)
        if session.copies_orders:
            self.order_copies.setdefault(firm.name, []).append(name)

"""A hub carries several firms on one session (WHO-7).

Each gets a session of its own in the core, named for the hub's and for the firm, so no other rule knows of hubs.
"""

from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from venue.core.model.setup import Firm, Session

MARK = "/"  # in no CompID


def carried_session(hub: str, firm: str) -> str:
    """It has no space, as clients' IDs are kept behind their session's name and a space."""
    return f"{hub}{MARK}{firm.replace(' ', '~')}"


def hub_of(session: str) -> str:
    return session.partition(MARK)[0]


def all_sessions(firms: Iterable[Firm]) -> Iterator[tuple[str, str, Session]]:
    """Each session's name, firm and settings. A firm's own come before those that a hub carries for it."""
    own = [(name, firm.name, session) for firm in firms for name, session in firm.sessions.items()]
    yield from own
    for hub, _, session in own:
        for firm in session.on_behalf_of.values():
            yield carried_session(hub, firm), firm, replace(session, on_behalf_of={})

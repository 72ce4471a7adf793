"""WHO-7: each firm that a hub carries has, to every other rule, a session of its own. Only the hub hears of it."""

from msgspec.structs import replace

from tests.simulation.auditor.facts import require
from venue.core.model.events import Message, Relayed, Report


def carried_session(hub, firm):
    return f"{hub}/{firm}"


def hub_of(session):
    return session.rpartition("/")[0]


def spread(command):
    """The same configuration, with each carried firm given its session."""
    if not command.setup:
        return command
    firms = dict(command.setup.firms)
    for hub, session in [pair for firm in firms.values() for pair in firm.sessions.items()]:
        for name in session.on_behalf_of.values():
            own = {carried_session(hub, name): replace(session, on_behalf_of={})}
            firms[name] = replace(firms[name], sessions=firms[name].sessions | own)
    return replace(command, setup=replace(command.setup, firms=firms))


def with_carried(facts, session):
    return [session, *(name for name in facts.sessions if hub_of(name) == session)]


def check_delivery(facts, events, delivered):
    """`delivered` is each message that goes out, with the session whose connection it goes on."""
    relayed = [(hub, each) for hub, each in delivered if type(each) is Relayed]
    for hub, each in relayed:
        is_own = each.session == each.message.session and hub_of(each.session) == hub
        require(is_own, "WHO-7", "a message went to another of a hub's firms:", each)
        if type(each.message) is Report:
            require(each.session == carried_session(hub, each.message.owner), "WHO-7", "another firm's report:", each)
            is_late = each.session not in facts.sessions and each.message.ref_exec_id
            require(not is_late, "WHO-7", "a hub was told of a firm that it no longer carries:", each)
    due = [e for e in events if isinstance(e, Message) and hub_of(e.session) and e.session in facts.sessions]
    sent = [each.message for _, each in relayed if each.session in facts.sessions]
    require(sent == due, "WHO-7", "a hub's firm was not sent its own messages:", due, sent)

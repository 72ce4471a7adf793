"""What a seed's firms add to their sessions: a hub that carries some of them, and the keys that order systems set."""

import random

from msgspec.structs import replace

from venue.core.model.setup import Firm, Session

HUB = "HUB"
CARRIED = {"FUNDA": "alpha", "FUNDB": "gamma", "FUNDC": "fund"}


def with_offices(seed, firms, variant=0):
    """A reload may take a firm off the hub's list, or swap two firms' names on it."""
    rng, reloading = random.Random(f"offices {seed}"), random.Random(f"offices {seed} {variant}")

    def keyed(firm, name, session):
        if firm.role == "broker":
            return replace(session, allocations=rng.random() < 0.7 or name == "BROKER")
        ends, reports = rng.choice(("refuse", "end")), rng.choice(("plain", "full"))
        return replace(session, amend_to_filled=ends, reports=reports, copies_orders=session.drop_copy)

    carried = dict(CARRIED)
    if variant and reloading.random() < 0.5:
        del carried[reloading.choice(list(carried))]
    elif variant:
        carried["FUNDA"], carried["FUNDB"] = carried["FUNDB"], carried["FUNDA"]
    hub = Session(cancel_on_disconnect=rng.random() < 0.5, on_behalf_of=carried)
    every = firms | {"network": Firm(name="network", role="hub", sessions={HUB: hub})}
    return {
        key: replace(firm, sessions={name: keyed(firm, name, session) for name, session in firm.sessions.items()})
        for key, firm in every.items()
    }

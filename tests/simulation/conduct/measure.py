"""How many adversaries are stopped or named, and how many honest firms are named by mistake."""

from collections import Counter

from tests.simulation.auditor.conduct import KINDS
from tests.simulation.conduct import adversaries, honest
from tests.simulation.conduct.day import ADVERSARIES, HONEST, Day

SUR_KINDS = set(KINDS) - {"firm_up_rate"}


def one_day(seed):
    """Counts by who and what. An adversary that only COND-5's alert names is named too."""
    day = Day(seed)
    day.open()
    honest.begin(day)
    paid = adversaries.begin(day)
    day.run()
    counts = Counter({("honest", "days"): len(HONEST), ("honest", "trades"): len(day.auditor.reporting.trades)})
    for firm in HONEST:
        kinds = {alert.kind for alert in day.alerts if alert.subject == firm}
        counts["honest", "named"] += bool(kinds & SUR_KINDS)
        counts.update(("honest", kind) for kind in kinds & set(KINDS))
    for name in ADVERSARIES:
        who = f"{name}, guards {'on' if day.world.is_guarded else 'off'}"
        is_named = any(alert.subject == name and alert.kind in KINDS for alert in day.alerts)
        outcomes = {"days": True, "stopped": not paid[name], "named": is_named, "neither": paid[name] and not is_named}
        counts.update({(who, outcome): int(happened) for outcome, happened in outcomes.items()})
    return counts


def failed(counts):
    unnamed = sum(count for (_, outcome), count in counts.items() if outcome == "neither")
    return bool(unnamed) or counts["honest", "named"] * 100 >= counts["honest", "days"]

"""How a node's configuration differs from the record's logins, and what mends that. No value is ever shown."""

from collections.abc import Collection, Mapping

from venue.logins.grants import LOGIN, REINSTATED, SECRETS
from venue.logins.listing import Listing
from venue.logins.rows import Account

_REINSTATE = "add `reinstated: A NEW REASON`"
REVIVED = f"has a password that was withdrawn, so it cannot log in with one (give it a new password, or {_REINSTATE})"


def differences(listing: Listing, accounts: Mapping[str, Account], barred: Collection[str] = ()) -> dict[str, str]:
    """A line for each login that differs."""
    found = {}
    for login in {**accounts, **listing.logins}:
        if how := _difference(listing, login, accounts.get(login) or Account(), login in barred):
            found[login] = f"{login} {how}"
    return found


def _difference(listing: Listing, login: str, account: Account, is_barred: bool) -> str:
    if listing.value(login, LOGIN) != account.value(LOGIN):
        if account.value(LOGIN):
            return "is not in this configuration (copy its entry here; taking it out after a reload withdraws it)"
        if account.grants:
            return f"was withdrawn (take its entry out, or {_REINSTATE})"
        return f"is not in the record (take its entry out, or {_REINSTATE})"
    facets = {**account.grants, **listing.logins.get(login, {})}.keys() - {REINSTATED}
    facets = {facet for facet in facets if listing.value(login, facet) != account.value(facet)}
    if not facets:
        return ""
    if facets.isdisjoint(SECRETS):
        remedy = "put back what the record has and reload; to change it, then edit it and reload again"
    else:
        remedy = "put back what the record has, or give it one that it never had"
    how = f"has another {', '.join(sorted(facets))} in the record{', and is barred' * is_barred}"
    return f"{how} ({remedy}; or {_REINSTATE})"

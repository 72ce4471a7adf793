"""OPS-5: which of a configuration's statements about logins the record takes.

A statement counts only if it was edited after the record last changed that grant. Even then it cannot bring back
what was withdrawn, unless the entry is `reinstated`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from venue.logins.grants import LOGIN, OPERATOR, PASSWORD, PLACE, REINSTATED, SECRETS
from venue.logins.listing import UNDATED, Listing, Stated
from venue.logins.rows import Account, Grant

_TOO_OLD = -1  # for anything


@dataclass
class Outcome:
    changes: dict[str, dict[str, str]] = field(default_factory=dict)  # new values, by login and facet
    reinstated: set[str] = field(default_factory=set)
    barred: set[str] = field(default_factory=set)  # the file gave up what the record has, for what it may not have


def merge(listing: Listing, accounts: Mapping[str, Account], reloading: bool, is_copy: bool) -> Outcome:
    """It changes no account, but it dates the listing's statements for good.

    With `is_copy`, the node's first configuration may be of any age. Otherwise it is the present one.
    """
    if not listing.dated:
        _date_first_reading(listing, accounts, is_copy)
    rolled_back = set(_edits_that_revive(listing, accounts))
    if not reloading:
        _spare_what_is_newer(listing, accounts, rolled_back)
    # Whoever reloads is answered and named in the staff log, so that edit alone may go back to an earlier role.
    deliberate_us = listing.read_us if reloading and listing.read_us not in rolled_back else None
    outcome = Outcome()
    for login, stated in listing.logins.items():
        account = accounts.get(login) or Account()
        whole = dict.fromkeys(account.grants, "") | {facet: statement.value for facet, statement in stated.items()}
        if _is_reinstated(stated, account):
            outcome.reinstated.add(login)
            values = whole
        elif not (account.value(LOGIN) and stated[LOGIN].value):
            values = _arrival_or_departure(stated, account, whole)
        else:
            values, is_barred = _edits(stated, account, deliberate_us)
            if is_barred:
                outcome.barred.add(login)
        if values := {facet: value for facet, value in values.items() if value != account.value(facet)}:
            outcome.changes[login] = values
    return outcome


def _is_reinstated(stated: dict[str, Stated], account: Account) -> bool:
    """Each reason works once, so a file that still has an old one revives nothing."""
    reason = stated.get(REINSTATED)
    if not (reason and reason.value) or account.grants.get(REINSTATED, Grant()).has_had(reason.value):
        return False
    return all(reason.edited_us >= grant.since_us for grant in account.grants.values())


def _arrival_or_departure(stated: dict[str, Stated], account: Account, whole: dict[str, str]) -> dict[str, str]:
    if stated[LOGIN].edited_us < account.grants.get(LOGIN, Grant()).since_us:
        return {}
    if not (account.grants and stated[LOGIN].value):
        return whole
    # A name can be used again, with proofs that it never had.
    are_old = [account.grants.get(facet, Grant()).has_had(whole[facet]) for facet in SECRETS if whole.get(facet)]
    return {} if any(are_old) else whole


def _edits(stated: dict[str, Stated], account: Account, deliberate_us: int | None) -> tuple[dict[str, str], bool]:
    """The new values, and whether the login is barred."""
    values, is_barred = {}, False
    for facet, statement in stated.items():
        grant = account.grants.get(facet) or Grant(since_us=account.grants[LOGIN].since_us)
        if statement.value == grant.value or statement.edited_us < grant.since_us or facet == REINSTATED:
            continue
        if statement.value not in grant.former:
            values[facet] = statement.value
        elif facet in SECRETS:
            is_barred |= not grant.value  # or it would get in with less proof than the file asks for
        elif statement.edited_us == deliberate_us or (facet, grant.value) == (PLACE, OPERATOR):
            values[facet] = statement.value
        else:
            is_barred |= bool(grant.value) and (facet, statement.value) != (PLACE, OPERATOR)
    return values, is_barred


def _date_first_reading(listing: Listing, accounts: Mapping[str, Account], is_copy: bool) -> None:
    for login, account in accounts.items():
        for facet in account.grants:
            listing.logins.setdefault(login, {}).setdefault(facet, Stated("", UNDATED))
    undated = [found for found in _statements(listing, accounts) if found[2].edited_us == UNDATED]
    if not is_copy:
        age_us = listing.read_us
    elif any(account.inherited for account in accounts.values()):
        age_us = _TOO_OLD  # it may hold what was withdrawn before the record kept logins
    else:
        age_us = _newest_known_us(undated)
    for login, facet, statement, _ in undated:
        # Another hash may be of the same password, and taking it would end that user's tokens and own password.
        is_opaque = is_copy and facet == PASSWORD and statement.value and login not in listing.hashes
        statement.edited_us = _TOO_OLD if is_opaque else age_us
    listing.dated = True


def _edits_that_revive(listing: Listing, accounts: Mapping[str, Account]) -> Iterator[int]:
    """The times at which an older file was put back, as shown by a withdrawn secret in it."""
    for login, facet, statement, grant in _statements(listing, accounts):
        is_withdrawn = facet in SECRETS and statement.value != grant.value and statement.value in grant.former
        if is_withdrawn and not _is_reinstated(listing.logins[login], accounts[login]):
            yield statement.edited_us


def _spare_what_is_newer(listing: Listing, accounts: Mapping[str, Account], rolled_back: set[int]) -> None:
    if rolled_back:
        statements = list(_statements(listing, accounts))
        age_us = _newest_known_us(statements)
        for _, _, statement, _ in statements:
            if statement.edited_us in rolled_back:
                statement.edited_us = min(statement.edited_us, age_us)


_Statement = tuple[str, str, Stated, Grant]  # with its login and facet, and what the record has for that


def _statements(listing: Listing, accounts: Mapping[str, Account]) -> Iterator[_Statement]:
    for login, stated in listing.logins.items():
        grants = accounts[login].grants if login in accounts else {}
        for facet, statement in stated.items():
            yield login, facet, statement, grants.get(facet) or Grant()


def _newest_known_us(statements: list[_Statement]) -> int:
    """A file is at least as new as the newest grant that it has."""
    shared = (grant for _, _, statement, grant in statements if statement.value and statement.value == grant.value)
    return max((grant.since_us for grant in shared if grant.value not in grant.former), default=0)

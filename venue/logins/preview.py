"""What the record would make of a configuration's logins, for `venue check`. It stores nothing."""

import asyncio
from collections.abc import Iterator
from copy import deepcopy

from venue.config.model import Config
from venue.logins.differences import differences
from venue.logins.grants import LOGIN
from venue.logins.listing import Lister, Listing
from venue.logins.merge import merge
from venue.logins.rows import ACCOUNTS_TABLE, Account, Grant
from venue.record.errors import RecordError
from venue.record.folder import Folder
from venue.record.journal.reader import Journal
from venue.record.recovery.recovery import collector_paused, recover
from venue.record.restoring import is_backup


def login_warnings(config: Config) -> list[str]:
    folder = Folder(config.data_dir, config.record.segment_folders)
    try:
        if not folder.journal.exists():
            return []
        with Journal(folder) as journal, collector_paused():
            accounts = recover(folder, journal, journal.last_number()).state.load(ACCOUNTS_TABLE, Account)
    except (RecordError, OSError) as error:
        return [f"the logins were not compared with the record's: {error}"]
    return list(foresee(config, accounts, is_copy=bool(config.cluster) and not is_backup(folder))) if accounts else []


def foresee(config: Config, accounts: dict[str, Account], is_copy: bool) -> Iterator[str]:
    lister = Lister(config)
    lister.take(config, *asyncio.run(lister.hash_passwords(config, accounts)), accounts.values())
    withdrawn, by_reload = _try(*deepcopy((lister.listing, accounts)), reloading=True, is_copy=is_copy)
    _, by_start = _try(*deepcopy((lister.listing, accounts)), reloading=False, is_copy=is_copy)
    if withdrawn:
        yield f"a reload would withdraw {', '.join(withdrawn)}, and putting the same entry back would not undo that"
    yield from (f"would not be applied: {line}" for line in by_reload.values())
    if needing := [login for login in by_start if login not in by_reload]:
        yield f"reload the running venue: a restart or a takeover would not apply the edit to {', '.join(needing)}"


def _try(
    listing: Listing, accounts: dict[str, Account], reloading: bool, is_copy: bool
) -> tuple[list[str], dict[str, str]]:
    """The logins that are withdrawn, and the differences that are left."""
    outcome = merge(listing, accounts, reloading, is_copy)
    for login, values in outcome.changes.items():
        for facet, value in values.items():
            accounts.setdefault(login, Account()).grants.setdefault(facet, Grant()).give(value, listing.read_us)
    withdrawn = [login for login, values in outcome.changes.items() if values.get(LOGIN) == ""]
    return withdrawn, differences(listing, accounts, outcome.barred)

"""A standby's part in logins: it dates the edits to its configuration, and shows how that differs from the record."""

from collections.abc import Iterator

from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from venue.config.model import Config
from venue.logins.differences import differences
from venue.logins.listing import Lister
from venue.logins.rows import ACCOUNTS_TABLE, Account
from venue.record.record import Record


def differing_gauge(count: int) -> Metric:
    meaning = "Users and sessions for which this node's configuration differs from the record."
    return GaugeMetricFamily("venue_logins_differing", meaning, count)


class LoginWatch(Collector):
    def __init__(self, config: Config, record: Record) -> None:
        self._lister, self._record = Lister(config), record

    async def read(self, config: Config) -> None:
        self._lister.take(config, *await self._lister.hash_passwords(config, self._accounts()))
        self._lister.keep()

    def collect(self) -> Iterator[Metric]:
        accounts = self._accounts()
        yield differing_gauge(len(differences(self._lister.listing, accounts)) if accounts else 0)

    def _accounts(self) -> dict[str, Account]:
        return self._record.load_table(ACCOUNTS_TABLE, Account)
